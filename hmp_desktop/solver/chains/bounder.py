"""Finds prices for the limits' days, and with them the lower bound, by column generation.

Each round asks for every train's cheapest chains at the standing prices, which gives a bound, and then climbs the
prices over the chains known so far. A spring holds them near where they were, since unknown chains cannot object.
"""

import math
from collections.abc import Iterable

import numpy as np

from hmp_desktop.domain.arrays import Floats, Ints
from hmp_desktop.solver.ascent import Ascent
from hmp_desktop.solver.chains import paths
from hmp_desktop.solver.chains.pool import Pool
from hmp_desktop.solver.chains.pricer import ALL_COSTS, NO_COSTS, SCORE_ALONE, Counted, Pricer
from hmp_desktop.solver.chains.standing import Standing
from hmp_desktop.solver.chains.walker import Guide, Walker, firmness_of
from hmp_desktop.solver.search import ShouldStop

FIRST_HEATS = np.geomspace(2, 0.3, 6)
LATER_HEATS = np.geomspace(0.3, 0.03, 14)
"""In days of mileage: how evenly a train is spread over its cheap chains in each round."""
_EXCESS_HEATS = np.geomspace(100, 3, 16)
_CAP_DAYS, _EXCESS_CAP_DAYS = 3_000, 1_000
_SPRING_DAYS = 5
"""By how much a unit of overload moves a price against the spring."""
_STEPS_A_ROUND = 30
_CHAINS_A_ROUND, _CHAINS_KEPT, _CHAINS_SAMPLED = 16, 200, 16
_OUTSIDE_DAYS = 10_000
"""What a chain costs in the pool if it leaves a window. It is there for a train that has no other."""


class Bounder:
    def __init__(self, standing: Standing, walker: Walker, counted: Counted = ALL_COSTS) -> None:
        """It starts from the chains that the walker stands on."""
        table = standing.table
        self._standing, self._table, self._counted = standing, table, counted
        self._unit, self._looseness = table.day_km, firmness_of(table) ** 2
        costs = np.nan_to_num(walker.chain_costs * counted.km, nan=_OUTSIDE_DAYS * self._unit)
        self.pricer, self.pool = Pricer(table), Pool(table, table.chains_of(walker.options), costs)
        self._cap = self._unit * (_CAP_DAYS if counted.km else _EXCESS_CAP_DAYS)
        self._prices = np.minimum(walker.prices, self._cap) * counted.km
        self._unpriced = np.isnan(walker.chain_costs)
        self.bound, self.bound_prices = -math.inf, np.zeros(len(table.room), np.int64)
        self.least = np.zeros(len(costs), np.int64)
        """Of each train, at the prices of the bound."""

    def try_no_prices(self, should_stop: ShouldStop) -> Ints:
        """Each train's own best chain, as [train, visit], which is the answer where no limit binds."""
        self._price(np.zeros(len(self._prices), np.int64), 0, should_stop)
        return self.pool.sample(np.zeros(len(self._table.arrays.pointer)), 1e-3, 1)[:, 0]

    def climb(self, heats: Iterable[float], should_stop: ShouldStop) -> None:
        before = self.bound
        for heat in heats:
            if self._standing.none_fits and not self._counted.km:
                break
            self._prices = self._climbed(heat * self._unit, should_stop)
            if not self._price(self._prices.astype(np.int64), heat * self._unit, should_stop):
                break
            if self._counted.km:
                rents = self.pool.rents(np.concatenate(([0], self._prices.cumsum())))
                chains = self.pool.sample(rents, max(heat, 0.5) * self._unit, _CHAINS_SAMPLED)
                self._standing.guide = Guide(self._prices, chains)
        if self._counted.km and self._table.costs_more_than_score and self.bound > before:
            self._bound_score()

    def _price(self, prices: Ints, heat: float, should_stop: ShouldStop) -> bool:
        rents = self.pricer.rents(prices)
        known = np.where(self._unpriced, np.inf, self.pool.least(self.pool.values(rents)))
        priced = self.pricer.price(prices, self._counted, known, int(3 * heat), _CHAINS_A_ROUND, False, should_stop)
        if priced is None:
            return False
        self.pool.add(priced.trains, priced.chains, priced.costs, rents, _CHAINS_KEPT)
        self._unpriced = priced.least == paths.NO_CHAIN
        if self._unpriced.any() or (priced.bound > 0 and not self._counted.km):
            self._standing.prove(math.inf)
        elif self._counted.km and priced.bound > self.bound:
            self.bound, self.bound_prices, self.least = priced.bound, prices, priced.least
            self._standing.prove(priced.bound, 0 if self._table.costs_more_than_score else priced.bound)
        return True

    def _bound_score(self) -> None:
        priced = self.pricer.price(self.bound_prices, SCORE_ALONE, self.least, 0, 1, False, self._standing.over)
        if priced:
            self._standing.prove(0, priced.bound)

    def _climbed(self, heat: float, should_stop: ShouldStop) -> Floats:
        anchor = self._prices
        spring = 1 / (max(_SPRING_DAYS * self._unit, heat) * self._looseness)

        def spread(sums: Floats, heat: float) -> tuple[float, float, Floats]:
            soft, hard, change = self.pool.spread(sums, heat)
            stretch = np.diff(sums) - anchor
            pull = spring * stretch
            change[:-1] -= pull
            change[1:] += pull
            return soft - float((pull * stretch).sum()) / 2, hard, change

        ascent = Ascent(self._table.room, 40 * self._looseness, len(self.least), spread, self._cap, _STEPS_A_ROUND)
        ascent.prices = anchor
        return ascent.climb([heat], should_stop).prices


def prove_that_none_fits(standing: Standing, walker: Walker, should_stop: ShouldStop) -> None:
    """If chains cost nothing but their rent, a bound above 0 shows that every plan overloads some day."""
    Bounder(standing, walker, NO_COSTS).climb(_EXCESS_HEATS, should_stop)
