"""Finds the prices that steer a solve's workers, and publishes the bounds that they give."""

import threading

import numpy as np

from hmp_desktop.domain.arrays import Floats
from hmp_desktop.solver.anneal.weights import SearchWeights, dual_of_excess, priced, unpriced
from hmp_desktop.solver.dual import LagrangianDual, halvings
from hmp_desktop.solver.proofs import NO_BREACH
from hmp_desktop.solver.workers.state import SharedSearchState

_SHARE_FOR_PRICES = 0.4
_REST_BETWEEN_REPRICINGS = 8
_MOVES_A_PASS, _OPTIONS_A_MOVE = 4_000, 4
"""A pass of the dual takes about as long as so many moves, and one more for so many options."""


class Pricer:
    def __init__(self, state: SharedSearchState) -> None:
        self._state = state
        self.weights = unpriced(state.problem)
        self._dual: LagrangianDual
        self.start = state.best.chosen
        """Where a run from scratch starts: at last, each visit on its cheapest option."""
        self.bound_prices = self.weights.prices
        """Those of the best bound."""
        self.ready = threading.Event()
        self._lock = threading.Lock()
        self._excess_prices: Floats | None = None
        self._with_overloads, self._reprice_at = self.weights, 0.0

    def find_prices(self) -> None:
        state = self._state
        try:
            late = _SHARE_FOR_PRICES * state.allowance
            self.weights, self._dual, self.start = priced(
                state.problem, lambda: state.over() or state.clock.spent > late
            )
            self._publish()
        finally:
            self.ready.set()

    def tighten_bound(self) -> None:
        unit = self.weights.unit
        for smoothing in halvings(unit / 8, unit / 64):
            if self._state.bounds.nothing_fits:
                return
            self._dual.maximise([smoothing], self._state.over)
            self._publish()

    def excess_prices(self) -> Floats:
        """For the least excess whatever the km, with a unit of excess at 1. They may prove that no plan fits."""
        with self._lock:
            if self._excess_prices is None:
                dual = dual_of_excess(self._state.problem, self._state.over)
                self._state.prove((0,), dual.bound)
                self._excess_prices = dual.bound_prices
            return self._excess_prices

    def weights_with_overloads(self) -> SearchWeights:
        """For saving km where the overloads of the best plan count as room."""
        state, clock = self._state, self._state.clock
        with self._lock:
            if (began := clock.spent) >= self._reprice_at:
                self._with_overloads, dual, _cheapest = priced(
                    state.problem.with_room_for(state.best.chosen), state.over
                )
                clock.count(dual.passes * (_MOVES_A_PASS + state.problem.option_count / _OPTIONS_A_MOVE))
                self._reprice_at = clock.spent + _REST_BETWEEN_REPRICINGS * (clock.spent - began)
            return self._with_overloads

    def _publish(self) -> None:
        state, problem = self._state, self._state.problem
        self.bound_prices = self._dual.bound_prices
        # A lapsed train's wait is in the costs with a made-up weight, so that bound is on nothing real.
        if not problem.has_waits:
            state.prices = self.bound_prices
            state.prove(NO_BREACH, self._dual.bound)
            dearest_plan = np.maximum.reduceat(problem.tables.costs, problem.pointer[:-1]).sum()
            if self._dual.bound > dearest_plan:
                state.prove_nothing_fits()
