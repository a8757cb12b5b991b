"""A worker that anneals: all visits from scratch, and slices of the best plans so far."""

import numpy as np

from hmp_desktop.domain.arrays import Floats, Ints
from hmp_desktop.solver.anneal.markov import AnnealingRun, Cooling, MarkovChain
from hmp_desktop.solver.anneal.weights import SearchWeights
from hmp_desktop.solver.clock import MOVES_A_SECOND
from hmp_desktop.solver.solution import Solution
from hmp_desktop.solver.workers.pricer import Pricer
from hmp_desktop.solver.workers.slices import pick_slice
from hmp_desktop.solver.workers.state import SharedSearchState

_GREEDY = Cooling(temperature=(0.1, 0.05), stiffness=(0.5, 100), step=(0.3, 0.3), cutoff=1e9)
_WHOLE = Cooling(temperature=(0.08, 0.05), stiffness=(0.08, 20), step=(0.15, 0.03), cutoff=6)
_SLICE = Cooling(temperature=(0.06, 0.05), stiffness=(0.12, 20), step=(0.15, 0.03), cutoff=6)
_FOR_EXCESS = Cooling(temperature=(0.02, 0.01), stiffness=(0.02, 2), step=(0.15, 0.03), cutoff=4)
_GREEDY_MOVES, _FIRST_MOVES, _SLICE_MOVES = 400, 10_000, 8_000
"""For each visit."""
_SLICE_VISITS = 25
"""At least."""
_GROWTH = 1.15
"""Of the longest run from scratch, with each that is made."""
_SHARE_OF_ELITE = 0.5
"""Of slices, those that start from another good plan than the best."""
_EXCESS_DAYS = 30
"""The unit of a run for less excess, in days of a train's mileage."""


class Annealer:
    def __init__(self, state: SharedSearchState, pricer: Pricer, seed: np.random.SeedSequence) -> None:
        self._state, self._pricer, self._problem = state, pricer, state.problem
        self._random = np.random.default_rng(seed)
        self.chain = MarkovChain(state.problem, int(self._random.integers(2**63)))
        self._whole_runs, self._whole_moves, self._spent = 0, 0.0, 0.0

    def make_first_plan(self) -> None:
        """A quick one that needs no prices, so that an early stop has something to keep. It is no iteration."""
        weights, problem = self._pricer.weights, self._problem
        run = AnnealingRun(weights, _GREEDY, _GREEDY_MOVES * problem.size, weights.coarsest / weights.unit)
        self._run(self._state.best.chosen, run, problem.movable, counted=False)

    def step(self) -> None:
        """One run. Runs from scratch get half the moves, and come in all lengths: short ones vary, long ones refine."""
        state, chain, size = self._state, self.chain, self._problem.size
        longest = _FIRST_MOVES * size * _GROWTH ** min(self._whole_runs, 30)
        speed = MOVES_A_SECOND if state.clock.counts_work else (chain.moves + 1e5) / (self._spent + 0.01)
        affordable = speed * max(state.allowance - state.clock.spent, 0)
        moves = min(self._between(_FIRST_MOVES * size, longest), 0.6 * affordable)
        if not self._whole_runs or (2 * self._whole_moves <= chain.moves and moves >= _FIRST_MOVES * size / 2):
            start = Solution(state.best.rank, self._pricer.start)
            state.remember(self._plan_again(start, self._problem.movable, _WHOLE, moves))
            self._whole_runs, self._whole_moves = self._whole_runs + 1, self._whole_moves + moves
            return
        start = state.best
        if self._random.random() < _SHARE_OF_ELITE and state.bounds.has_least_excess(start.rank):
            elite = [each for each in state.elite if state.bounds.has_least_excess(each.rank)] or [start]
            start = elite[self._random.integers(len(elite))]
        count = int(self._between(_SLICE_VISITS, max(4 * _SLICE_VISITS, size / 2)))
        overloaded = not state.bounds.has_least_excess(start.rank) and self._random.random() < 0.7
        active = pick_slice(self._problem, start.chosen, count, self._random, overloaded)
        moves = min(_SLICE_MOVES * len(active), affordable)
        if (found := self._plan_again(start, active, _SLICE, moves)).rank < start.rank:
            state.remember(found, instead_of=start)

    def _plan_again(self, start: Solution, active: Ints, cooling: Cooling, moves: float) -> Solution:
        """While there is excess, some runs go for less of it, and some for km with the overloads left as they are."""
        state, pricer, luck = self._state, self._pricer, self._random.random()
        if start.rank.limit_excess and self._whole_runs:
            prices = pricer.excess_prices()
            least, early = state.bounds.has_least_excess(start.rank), state.clock.spent < state.allowance / 2
            hopeless = state.bounds.nothing_fits or not early
            if luck < (0.3 if not hopeless else 0.85 if early and not least else 0.5):
                run = AnnealingRun(self._for_excess(prices, least), _FOR_EXCESS, int(moves))
                return self._run(start.chosen, run, active)
            if hopeless and luck < 0.85:
                run = self._usual_run(pricer.weights_with_overloads(), cooling, moves)
                return self._run(state.best.chosen, run, active, allow_overloads=True)
        return self._run(start.chosen, self._usual_run(pricer.weights, cooling, moves), active)

    def _usual_run(self, weights: SearchWeights, cooling: Cooling, moves: float) -> AnnealingRun:
        return AnnealingRun(weights, cooling, int(moves), self._between(1, weights.coarsest / weights.unit))

    def _for_excess(self, prices: Floats, least: bool) -> SearchWeights:
        """Every unit of excess costs the same, and km little: at the least excess, enough to choose where it falls."""
        problem = self._problem
        unit, km = _EXCESS_DAYS * problem.day_km, problem.tables.costs - problem.charges.sum(axis=1)
        costs = km * (self._between(0.1, 1) if least else self._between(0.005, 0.3))
        cap = unit * self._between(0.7, 8)
        return SearchWeights(costs, unit, unit, cap, cap * prices)

    def _between(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self._random.random())

    def _run(
        self, start: Ints, run: AnnealingRun, active: Ints, allow_overloads: bool = False, counted: bool = True
    ) -> Solution:
        state, chain = self._state, self.chain
        began, moves_before = state.clock.spent, chain.moves

        def pause() -> bool:
            nonlocal moves_before
            if counted:
                state.clock.count(chain.moves - moves_before)
            moves_before = chain.moves
            if not allow_overloads and chain.best_rank < state.best.rank:
                state.offer(chain.walk.best)
            return state.over()

        chain.stand_on(start, allow_overloads)
        chain.run(run, active, pause)
        self._spent += state.clock.spent - began
        if allow_overloads or chain.best_rank <= state.best.rank:
            return state.offer(chain.walk.best)
        return Solution(chain.best_rank, chain.walk.best.copy())
