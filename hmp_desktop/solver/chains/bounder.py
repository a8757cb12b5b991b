"""Finds prices for the limits' days, and with them the lower bound, by column generation.

Each round asks for every train's cheapest chains at the standing prices, which gives a bound, and then climbs the
prices over the chains known so far. A spring holds them near where they were, since unknown chains cannot object.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hmp_desktop.domain.arrays import Floats
from hmp_desktop.solver.chains import paths
from hmp_desktop.solver.chains.pool import Pool
from hmp_desktop.solver.chains.pricer import ALL_COSTS, NO_COSTS, SCORE_ALONE, ChainPricer, ChainQuery, Counted
from hmp_desktop.solver.chains.state import ChainSearchState
from hmp_desktop.solver.chains.walker import ChainWalker, PriceGuide, relative_stiffness
from hmp_desktop.solver.dual import DualShape, LagrangianDual
from hmp_desktop.solver.search import ShouldStop


class Round(NamedTuple):
    """Costs are in days of mileage."""

    smoothing: float
    """How evenly a train is shared among its cheap chains."""
    spring: float
    """By how much a unit of overload moves a price against the spring."""
    margin: float
    stride: int
    width: int = 500
    """With `margin` and `stride`, as in paths.Pricing."""


FIRST_ROUNDS = (
    Round(0, 0, 60, 4),
    Round(3, 0.1, 30, 4),
    Round(2, 0.3, 20, 4),
    Round(2, 1, 10, 4),
    Round(1.5, 2, 6, 4),
    Round(1, 4, 4, 4),
    Round(0.7, 8, 3, 2),
)
"""They give the annealers rough prices. The very first has none."""
LATER_ROUNDS = (
    Round(0.6, 8, 2, 1, width=20),
    Round(0.5, 8, 2, 2),
    *(Round(smoothing, 8, 4 * smoothing, 1) for smoothing in np.geomspace(0.4, 0.03, 18)),
)
"""The first of them gives a bound soon, and the others tighten it."""
_EXCESS_ROUNDS = tuple(
    Round(smoothing, 50, 3 * smoothing, 1 if number % 3 == 2 else 4)
    for number, smoothing in enumerate(np.geomspace(100, 3, 15))
)
_CAP_DAYS, _EXCESS_CAP_DAYS = 3_000, 1_000
_STEPS_A_ROUND = 30
_CELLS_A_MOVE, _MOVES_A_VISIT = 25, 100
"""How long a step of the prices and a search for chains take, as moves of the annealer."""
_CHAINS_A_ROUND, _CHAINS_KEPT, _CHAINS_SAMPLED = 16, 200, 32
_LEAST_SAMPLED_DAYS = 1
_OUTSIDE_DAYS = 10_000
"""What a chain costs in the pool if it leaves a window. It is there for a train that has no other."""


class Bounder:
    def __init__(self, state: ChainSearchState, walker: ChainWalker, counted: Counted = ALL_COSTS) -> None:
        """It starts from the chains that the walker stands on."""
        table = state.table
        self._state, self._table, self._walker, self._counted = state, table, walker, counted
        self._unit, self._looseness = table.day_km, relative_stiffness(table) ** 2
        costs = np.nan_to_num(walker.chain_costs * counted.km, nan=_OUTSIDE_DAYS * self._unit)
        self.pricer, self.pool = ChainPricer(table), Pool(table, table.chains_of(walker.options), costs)
        self._cap = self._unit * (_CAP_DAYS if counted.km else _EXCESS_CAP_DAYS)
        self._prices = np.zeros(len(table.room))
        self._unpriced = np.isnan(walker.chain_costs)
        self.bound, self.bound_prices = -math.inf, np.zeros(len(table.room), np.int64)
        self.least = np.zeros(len(costs), np.int64)
        """Of each train, at the prices of the bound."""

    def improve(self, rounds: Iterable[Round], should_stop: ShouldStop) -> None:
        """A round that has begun is finished, unless the whole search is over."""
        for each in rounds:
            if should_stop() or self._state.none_fits:
                break
            if each.spring:
                self._prices = self._climbed(each.smoothing * self._unit, each.spring * self._unit)
            self._find_chains(each)
            if self._counted.km:
                self._guide(each)

    def _find_chains(self, each: Round) -> None:
        state, prices = self._state, self._prices.astype(np.int64)
        stay_prices = self.pricer.stay_prices(prices)
        known = np.where(self._unpriced, np.inf, self.pool.least(self.pool.values(stay_prices)))
        query = ChainQuery(self._counted, int(each.margin * self._unit), _CHAINS_A_ROUND, each.width, each.stride)
        priced = self.pricer.price(prices, query, known, state.over)
        if priced is None:
            return
        state.count(_MOVES_A_VISIT * len(self._table.visit_ids) / each.stride)
        self.pool.add(priced.trains, priced.chains, priced.costs, stay_prices, _CHAINS_KEPT)
        self._unpriced[priced.trains] = False
        if each.stride > 1:
            return
        if (priced.least == paths.NO_CHAIN).any() or (priced.bound > 0 and not self._counted.km):
            state.prove(math.inf)
        elif self._counted.km and priced.bound > self.bound:
            self.bound, self.bound_prices, self.least = priced.bound, prices, priced.least
            state.prove(priced.bound, 0 if self._table.costs_more_than_score else priced.bound)

    def _guide(self, each: Round) -> None:
        """Hands the annealers the prices. Where few limits bind, the trains' cheapest chains are the answer."""
        stay_prices = self.pool.stay_prices(np.concatenate(([0], self._prices.cumsum())))
        chains = self.pool.sample(stay_prices, max(each.smoothing, _LEAST_SAMPLED_DAYS) * self._unit, _CHAINS_SAMPLED)
        self._state.guide = PriceGuide(self._prices, chains)
        self._walker.stand_on(self._table.options_of(self.pool.sample(stay_prices, 0.01, 1)[:, 0]))
        self._state.offer(self._walker.best)

    def bound_score(self) -> None:
        """Where the search minimises more than the score, the same prices give a bound on the score alone."""
        if self._table.costs_more_than_score and self.bound > -math.inf:
            priced = self.pricer.price(
                self.bound_prices, ChainQuery(SCORE_ALONE, width=60), self.least, self._state.over
            )
            self._state.prove(0, priced.bound if priced else 0)

    def _climbed(self, smoothing: float, give: float) -> Floats:
        anchor, spring = self._prices, 1 / (give * self._looseness)

        def soft_minimum(price_sums: Floats, smoothing: float) -> tuple[float, float, Floats]:
            soft, hard, load = self.pool.soft_minimum(price_sums, smoothing)
            stretch = np.diff(price_sums) - anchor
            pull = spring * stretch
            return soft - float((pull * stretch).sum()) / 2, hard, load - pull

        table, chains = self._table, len(self.pool.costs)
        shape = DualShape(table.room, table.firm_gap, 40 * self._looseness, len(self.least), chains, 0)
        dual = LagrangianDual(shape, soft_minimum, self._cap, _STEPS_A_ROUND)
        dual.prices = anchor
        dual.maximise([smoothing], self._state.over)
        self._state.count(dual.passes * (len(table.room) + chains) / _CELLS_A_MOVE)
        return dual.prices


def prove_that_none_fits(state: ChainSearchState, walker: ChainWalker, should_stop: ShouldStop) -> None:
    """If chains cost nothing but their price of room, a bound above 0 shows that every plan overloads some day."""
    Bounder(state, walker, NO_COSTS).improve(_EXCESS_ROUNDS, should_stop)
