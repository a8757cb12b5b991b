"""Finds prices for the limits' days, and with them the lower bound.

The prices are raised over a pool of chains. Where a fleet has few enough, the pool holds them all. Otherwise this is
column generation: each round adds every train's cheapest chains at the standing prices, and a proximal term holds the
prices near where they were, since the chains that are not yet known cannot object.
"""

import math
import threading
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hmp_desktop.model.arrays import Floats
from hmp_desktop.solver import paths
from hmp_desktop.solver.chains import ANY_COST, ChainFinder, Chains, Query
from hmp_desktop.solver.dual import LagrangianDual
from hmp_desktop.solver.moves import FIRM_WEIGHT
from hmp_desktop.solver.search import ShouldStop
from hmp_desktop.solver.state import NO_BREACH, Guide, SearchState
from hmp_desktop.solver.table import Table

CAP_DAYS = 1_000
"""The usual cap on a price, in units of the coarsest cost."""


class Round(NamedTuple):
    """Costs are in days of mileage."""

    smoothing: float
    """How evenly a train is shared among its cheap chains. With 0, the prices stay as they are."""
    give: float = math.inf
    """By how much a unit of overload moves a price against the proximal term."""
    margin: float = 0
    stride: int = 1
    width: int = 500
    """With `margin` and `stride`, as in paths.Pricing."""


_ROUGH_ROUNDS = (
    Round(0, 0, 60, 4),
    Round(3, 0.1, 30, 4),
    Round(2, 0.3, 20, 4),
    Round(2, 1, 10, 4),
    Round(1.5, 2, 6, 4),
    Round(1, 4, 4, 4),
    Round(0.7, 8, 3, 2),
)
"""They give the annealers rough prices."""
_FINE_ROUNDS = (
    Round(0.6, 8, 2, 1, width=20),
    Round(0.5, 8, 2, 2),
    *(Round(smoothing, 8, 4 * smoothing, 1) for smoothing in np.geomspace(0.4, 0.03, 18)),
)
"""The first of them gives a bound soon, and the others tighten it."""
_EXCESS_ROUNDS = tuple(
    Round(smoothing, 50, 3 * smoothing, 1 if number % 3 == 2 else 4)
    for number, smoothing in enumerate(np.geomspace(100, 3, 15))
)
_MOST_LISTED_SPANS = 2_000_000
_MOST_POOLED_SPANS = 4_000_000
_STEPS_IF_LISTED, _STEPS_A_ROUND = 150, 30
_CHAINS_A_ROUND, _CHAINS_KEPT, _CHAINS_SAMPLED = 16, 200, 32
_OPTIONS_A_ROUND = 1_000_000
"""For each that a rough round has beyond these, it tries fewer days."""
_OUTSIDE_DAYS = 10_000
"""What a chain costs in the pool if it leaves a window. It is there for a train that has no other."""
_MOVES_A_PASS, _ENTRIES_A_MOVE, _OPTIONS_A_MOVE = 2_000, 20, 2
"""How long a step of the prices and a search for chains take, as moves of the annealer."""
_SHARE_FOR_A_STAGE = 0.4
"""Of the allowance: the most that one stage of the bound may take."""
_SHARE_BEFORE_DOUBT, _SHARE_FOR_THE_DOUBT = 0.4, 0.2
_REST_BETWEEN_REPRICINGS = 6
"""Times as long as the last took."""


def _halvings(first: float, last: float) -> tuple[Round, ...]:
    return tuple(map(Round, np.geomspace(first, last, 1 + round(math.log2(first / last)))))


class Bounder:
    """With `km` False, chains cost nothing but their price of room, and the bound is on the excess."""

    def __init__(self, state: SearchState, km: bool = True) -> None:
        table = self._table = state.table
        self._state, self._km, self.finder = state, km, ChainFinder(table)
        self._spans_a_chain = table.longest * table.arrays.shapes.shape[1]
        self.cap = CAP_DAYS * (table.coarsest if km else table.day_km)
        self.prices = np.zeros(len(table.room))
        self.bound, self.bound_prices = -math.inf, np.zeros(len(table.room), np.int64)
        self.least = np.full(len(table.trains), ANY_COST)
        """Of each train, at the prices of the bound."""
        options, placed = table.placed(table.trains, state.best.options)
        self._has_sound_chain = ~(placed["outside"] + placed["not_offered"])[:, 1:].any(axis=1)
        costs = np.where(self._has_sound_chain, km * placed["weight"].sum(axis=1), int(_OUTSIDE_DAYS * table.coarsest))
        self.pool = Chains(table, table.trains, options, costs)
        listed = self.finder.every_chain(_MOST_LISTED_SPANS // self._spans_a_chain, state.over, km)
        self.is_listed = listed is not None
        if listed is not None:
            self.pool = listed.joined(self.pool.where(~np.isin(table.trains, listed.trains)))

    @property
    def rough_rounds(self) -> tuple[Round, ...]:
        if not self._km:
            return _halvings(CAP_DAYS, 2) if self.is_listed else _EXCESS_ROUNDS
        if self.is_listed:
            return Round(0), *_halvings(8 * self._table.coarsest / self._table.day_km, 1 / 4)
        thinner = 2 ** int(math.log(max(self._table.option_counts.sum() / _OPTIONS_A_ROUND, 1), 8))
        return tuple(each._replace(stride=each.stride * thinner) for each in _ROUGH_ROUNDS)

    @property
    def fine_rounds(self) -> tuple[Round, ...]:
        return _halvings(1 / 8, 1 / 64) if self.is_listed else _FINE_ROUNDS

    def improve(self, each: Round) -> None:
        """A round that has begun is finished, unless the whole search is over."""
        state, table, unit = self._state, self._table, self._table.day_km
        trial = self.prices
        if each.smoothing:
            self.prices, trial = self._raised(self.pool, table, self.prices, each, state.over)
        prices = trial.astype(np.int64)
        values = self.pool.costs + self.pool.price_of_room(prices)
        known = np.where(self._has_sound_chain, self.pool.least(values), ANY_COST)
        slots = 1 if self.is_listed else _CHAINS_A_ROUND
        query = Query(self._km, self._km, int(each.margin * unit), slots, each.width, each.stride)
        if (priced := self.finder.find(prices, query, known, state.over)) is None:
            return
        state.clock.count(table.option_counts.sum() / _OPTIONS_A_MOVE / each.stride)
        self._has_sound_chain[priced.chains.trains] = True
        if not self.is_listed:
            pool, kept = self.pool.joined(priced.chains), _MOST_POOLED_SPANS // self._spans_a_chain // len(known)
            self.pool = pool.lowest(pool.reduced_costs(prices), min(max(kept, _CHAINS_A_ROUND), _CHAINS_KEPT))
        if each.stride > 1:
            return
        if (priced.least == paths.NO_CHAIN).any():
            state.prove_infeasible()
        elif priced.bound > self.bound:
            self.bound, self.bound_prices, self.least = priced.bound, prices, priced.least
            # No price of a cell that is not firm exceeds the cap, which so bounds what a unit of excess explains.
            state.prove(NO_BREACH if self._km else (0,), priced.bound if self._km else priced.bound / self.cap)

    def bound_score(self) -> None:
        """Where the search minimises more than the score, the same prices give a bound on the score alone."""
        state, query = self._state, Query(charges=False, width=60)
        if priced := self.finder.find(self.bound_prices, query, self.least, lambda: state.stopped or not state.left):
            state.score_bound = max(priced.bound, 0)

    def prices_for(self, table: Table, should_stop: ShouldStop) -> Floats:
        """Rough ones for other room, from the chains at hand."""
        prices = np.zeros(len(table.room))
        for each in _halvings(8 * table.coarsest / table.day_km, 1 / 2):
            prices = self._raised(self.pool, table, prices, each, should_stop)[0]
        return prices

    def _raised(
        self, pool: Chains, table: Table, anchor: Floats, each: Round, should_stop: ShouldStop
    ) -> tuple[Floats, Floats]:
        """The prices at the end of the ascent, and those to take a bound from."""
        looseness = table.relative_stiffness**2 / table.relative_stiffness.min() ** 2
        pull = 1 / (each.give * table.day_km * looseness)

        def with_proximal_term(prices: Floats, smoothing: float) -> tuple[float, float, Floats]:
            soft, hard, load = pool.soft_minimum(prices, smoothing)
            force = pull * (prices - anchor)
            return soft - float((force * (prices - anchor)).sum()) / 2, hard, load - force

        cap = self.cap * np.where(table.firm_gap == 0, FIRM_WEIGHT, 1.0)
        if each.give == math.inf:
            dual = LagrangianDual(pool.soft_minimum, table.room, cap, table.price_scale, len(table.trains))
        else:
            dual = LagrangianDual(with_proximal_term, table.room, cap, 40 * looseness, len(table.trains))
        steps = _STEPS_IF_LISTED if self.is_listed else _STEPS_A_ROUND
        prices = dual.maximise(anchor, each.smoothing * table.day_km, steps, should_stop)
        self._state.clock.count(dual.passes * (_MOVES_A_PASS + (len(prices) + pool.spans.size) / _ENTRIES_A_MOVE))
        return prices, dual.best_prices if self.is_listed else prices


class Bounds:
    """The work on prices and bounds in one search. One thread does it, and the annealers read what it has found."""

    def __init__(self, state: SearchState) -> None:
        self._state, self._lock = state, threading.Lock()
        self.guided = threading.Event()
        self.excess_prices: Floats | float = 0.0
        """For the least excess whatever the km, with a unit of excess at 1."""
        self._is_excess_bounded = False
        self._with_overloads, self._reprice_at = np.zeros(0), 0.0

    @cached_property
    def of_km(self) -> Bounder:
        return Bounder(self._state)

    def find_prices(self, threads: int) -> None:
        try:
            bounder = self.of_km
            bounder.finder.threads = threads
            self._improve(bounder, bounder.rough_rounds, self._stage())
            bounder.finder.threads = 1
        finally:
            self.guided.set()

    def tighten(self, rounds: slice = slice(None)) -> None:
        state, bounder, is_over = self._state, self.of_km, self._stage()

        def should_stop() -> bool:
            return is_over() or state.nothing_fits or (bounder.bound > -math.inf and self.is_in_doubt)

        self._improve(bounder, bounder.fine_rounds[rounds], should_stop)
        if state.table.model.terms.has_charges and bounder.bound > -math.inf and not state.table.is_charged:
            bounder.bound_score()

    @property
    def is_in_doubt(self) -> bool:
        """Whether it is time to ask if any plan fits. That is quickly answered where all chains are listed."""
        state = self._state
        is_due = bool(state.elite) if self.of_km.is_listed else state.clock.share_done > _SHARE_BEFORE_DOUBT
        return is_due and state.best.rank.limit_excess > 0 and not self._is_excess_bounded

    def bound_excess(self) -> None:
        """A bound above 0 shows that every plan overloads some day."""
        bounder, self._is_excess_bounded = Bounder(self._state, km=False), True
        is_over = self._stage(_SHARE_FOR_THE_DOUBT)
        self._improve(bounder, bounder.rough_rounds, lambda: is_over() or not self._state.best.rank.limit_excess)
        self.excess_prices = bounder.prices / bounder.cap

    def prices_with_overloads(self) -> Floats:
        """For saving km where the overloads of the best plan count as room."""
        state, clock = self._state, self._state.clock
        with self._lock:
            if (began := clock.spent) >= self._reprice_at:
                self._with_overloads = self.of_km.prices_for(state.table.with_room_for(state.best.options), state.over)
                self._reprice_at = clock.spent + _REST_BETWEEN_REPRICINGS * (clock.spent - began)
            return self._with_overloads

    def _improve(self, bounder: Bounder, rounds: tuple[Round, ...], should_stop: ShouldStop) -> None:
        state, done = self._state, None
        for each in rounds:
            if should_stop():
                break
            bounder.improve(each)
            done = each
            # Where few limits bind, the trains' cheapest chains are the answer.
            if bounder is self.of_km and not (each.smoothing and bounder.is_listed):
                self._guide(each)
        if done and bounder is self.of_km and bounder.is_listed and not state.over():
            self._guide(done)

    def _guide(self, last: Round) -> None:
        state, pool, prices = self._state, self.of_km.pool, self.of_km.prices
        reduced_costs = pool.reduced_costs(prices)
        known = pool.sample(reduced_costs, max(last.smoothing, 1) * state.table.day_km, _CHAINS_SAMPLED)
        cheapest = state.offer(pool.options[pool.cheapest(reduced_costs)]).options
        state.guide = Guide(
            prices, np.ascontiguousarray(known.transpose(0, 2, 1)).reshape(-1, _CHAINS_SAMPLED), cheapest
        )

    def _stage(self, share: float = _SHARE_FOR_A_STAGE) -> ShouldStop:
        state, until = self._state, self._state.clock.share_done + share
        return lambda: state.over() or (state.clock.share_done > until and state.parameters.goal != "bound")
