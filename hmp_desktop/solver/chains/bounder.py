"""Finds prices for the limits' days, and with them the lower bound, by column generation.

Each round asks for every train's cheapest chains at the standing prices, which gives a bound, and then climbs the
prices over the chains known so far. A spring holds them near where they were, since unknown chains cannot object.
"""

import math
from collections.abc import Iterable

import numpy as np

from hmp_desktop.domain.arrays import Floats, Ints
from hmp_desktop.solver.chains import paths
from hmp_desktop.solver.chains.pool import Pool
from hmp_desktop.solver.chains.pricer import ALL_COSTS, NO_COSTS, SCORE_ALONE, ChainPricer, Counted
from hmp_desktop.solver.chains.state import ChainSearchState
from hmp_desktop.solver.chains.walker import ChainWalker, PriceGuide, firmness_of
from hmp_desktop.solver.dual import DualShape, LagrangianDual
from hmp_desktop.solver.search import ShouldStop

FIRST_SMOOTHINGS = np.geomspace(2, 0.3, 6)
LATER_SMOOTHINGS = np.geomspace(0.3, 0.03, 14)
"""In days of mileage: how evenly a train is spread over its cheap chains in each round."""
_EXCESS_SMOOTHINGS = np.geomspace(100, 3, 16)
_CAP_DAYS, _EXCESS_CAP_DAYS = 3_000, 1_000
_SPRING_DAYS = 5
"""By how much a unit of overload moves a price against the spring."""
_STEPS_A_ROUND = 30
_CELLS_A_MOVE, _MOVES_A_VISIT = 25, 100
"""How long a step of the prices and a search for chains take, as moves of the annealer."""
_CHAINS_A_ROUND, _CHAINS_KEPT, _CHAINS_SAMPLED = 16, 200, 16
_OUTSIDE_DAYS = 10_000
"""What a chain costs in the pool if it leaves a window. It is there for a train that has no other."""


class Bounder:
    def __init__(self, state: ChainSearchState, walker: ChainWalker, counted: Counted = ALL_COSTS) -> None:
        """It starts from the chains that the walker stands on."""
        table = state.table
        self._state, self._table, self._counted = state, table, counted
        self._unit, self._looseness = table.day_km, firmness_of(table) ** 2
        costs = np.nan_to_num(walker.chain_costs * counted.km, nan=_OUTSIDE_DAYS * self._unit)
        self.pricer, self.pool = ChainPricer(table), Pool(table, table.chains_of(walker.options), costs)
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

    def climb(self, smoothings: Iterable[float], should_stop: ShouldStop) -> None:
        before = self.bound
        for smoothing in smoothings:
            if self._state.none_fits and not self._counted.km:
                break
            self._prices = self._climbed(smoothing * self._unit, should_stop)
            if not self._price(self._prices.astype(np.int64), smoothing * self._unit, should_stop):
                break
            if self._counted.km:
                rents = self.pool.rents(np.concatenate(([0], self._prices.cumsum())))
                chains = self.pool.sample(rents, max(smoothing, 0.5) * self._unit, _CHAINS_SAMPLED)
                self._state.guide = PriceGuide(self._prices, chains)
        if self._counted.km and self._table.costs_more_than_score and self.bound > before:
            self._bound_score()

    def _price(self, prices: Ints, smoothing: float, should_stop: ShouldStop) -> bool:
        rents = self.pricer.rents(prices)
        known = np.where(self._unpriced, np.inf, self.pool.least(self.pool.values(rents)))
        priced = self.pricer.price(
            prices, self._counted, known, int(3 * smoothing), _CHAINS_A_ROUND, False, should_stop
        )
        if priced is None:
            return False
        self._state.count(_MOVES_A_VISIT * len(self._table.visit_ids))
        self.pool.add(priced.trains, priced.chains, priced.costs, rents, _CHAINS_KEPT)
        self._unpriced = priced.least == paths.NO_CHAIN
        if self._unpriced.any() or (priced.bound > 0 and not self._counted.km):
            self._state.prove(math.inf)
        elif self._counted.km and priced.bound > self.bound:
            self.bound, self.bound_prices, self.least = priced.bound, prices, priced.least
            self._state.prove(priced.bound, 0 if self._table.costs_more_than_score else priced.bound)
        return True

    def _bound_score(self) -> None:
        priced = self.pricer.price(self.bound_prices, SCORE_ALONE, self.least, 0, 1, False, self._state.over)
        if priced:
            self._state.prove(0, priced.bound)

    def _climbed(self, smoothing: float, should_stop: ShouldStop) -> Floats:
        anchor = self._prices
        spring = 1 / (max(_SPRING_DAYS * self._unit, smoothing) * self._looseness)

        def spread(price_sums: Floats, smoothing: float) -> tuple[float, float, Floats]:
            soft, hard, load = self.pool.spread(price_sums, smoothing)
            stretch = np.diff(price_sums) - anchor
            pull = spring * stretch
            return soft - float((pull * stretch).sum()) / 2, hard, load - pull

        table, chains = self._table, len(self.pool.costs)
        shape = DualShape(table.room, table.firm_gap, 40 * self._looseness, len(self.least), chains, 0)
        dual = LagrangianDual(shape, spread, self._cap, _STEPS_A_ROUND)
        dual.prices = anchor
        dual.maximise([smoothing], should_stop)
        self._state.count(dual.passes * (len(table.room) + chains) / _CELLS_A_MOVE)
        return dual.prices


def prove_that_none_fits(state: ChainSearchState, walker: ChainWalker, should_stop: ShouldStop) -> None:
    """If chains cost nothing but their rent, a bound above 0 shows that every plan overloads some day."""
    Bounder(state, walker, NO_COSTS).climb(_EXCESS_SMOOTHINGS, should_stop)
