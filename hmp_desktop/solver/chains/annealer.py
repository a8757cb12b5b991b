"""A thread's annealing: all visits from scratch, and then stretches of time in the best plan so far."""

import numpy as np

from hmp_desktop.domain.arrays import Ints
from hmp_desktop.solver.chains import layout as at
from hmp_desktop.solver.chains.state import ChainSearchState
from hmp_desktop.solver.chains.walker import ChainCooling, ChainWalker
from hmp_desktop.solver.solution import Solution

_FIRST = ChainCooling(temperature=(1, 0.1), stiffness=(0.1, 100), step=(0.3, 0.3), sieve=(1e6, 1e6))
_WHOLE = ChainCooling(temperature=(0.5, 0.05), stiffness=(0.03, 10), step=(0.15, 0.03), sieve=(10, 100))
_STRETCH = ChainCooling(temperature=(0.3, 0.05), stiffness=(0.05, 10), step=(0.15, 0.03), sieve=(10, 100))
_FIRST_MOVES, _WHOLE_MOVES, _STRETCH_MOVES = 150, 1_000, 3_000
"""For each visit."""
_GROWTH = 2
"""Of the runs from scratch."""
_STRETCH_VISITS = 25, 200


class ChainAnnealer:
    def __init__(self, state: ChainSearchState, walker: ChainWalker, seed: np.random.SeedSequence) -> None:
        self._state, self._table, self._walker = state, state.table, walker
        self._chance = np.random.default_rng(seed)
        self._whole_runs, self._whole_moves, self._seconds = 0, 0.0, 0.0

    def make_first_plan(self) -> None:
        """A quick one that needs no prices, so that an early stop has something to keep."""
        movable = self._table.movable
        self._run(self._state.best, _FIRST, movable, min(_FIRST_MOVES * len(movable), 0.3 * self._affordable()))

    def step(self) -> None:
        """One run. Runs from scratch get half the moves, and grow longer."""
        movable, best, affordable = self._table.movable, self._state.best, self._affordable()
        moves = _WHOLE_MOVES * len(movable) * _GROWTH ** min(self._whole_runs, 6)
        if not self._whole_runs or (2 * self._whole_moves <= self._walker.moves and moves < affordable):
            moves = min(moves, 0.7 * affordable)
            self._run(best, _WHOLE, movable, moves)
            self._whole_runs, self._whole_moves = self._whole_runs + 1, self._whole_moves + moves
        else:
            active = self._stretch(best)
            self._run(best, _STRETCH, active, min(_STRETCH_MOVES * len(active), affordable))

    def _affordable(self) -> float:
        return self._state.moves_left((self._walker.moves + 1e4) / (self._seconds + 0.01))

    def _stretch(self, best: Solution) -> Ints:
        """The visits nearest to a day: often an overloaded one, if there is any."""
        table, chance = self._table, self._chance
        options = best.chosen[table.movable]
        planned = table.arrays.options[options, at.DAY]
        days = np.where(options == at.UNPLANNED, table.arrays.visits[table.movable, at.FIRST], planned)
        overloaded = np.flatnonzero(table.load(best.chosen) > table.room) if best.rank.limit_excess else ()
        middle = (
            chance.choice(overloaded) % table.days if len(overloaded) and chance.random() < 0.7 else chance.choice(days)
        )
        fewest, most = _STRETCH_VISITS
        count = int(fewest * (max(most, len(days) / 3) / fewest) ** chance.random())
        return np.sort(table.movable[np.abs(days - middle).argsort(kind="stable")[:count]])

    def _run(self, start: Solution, cooling: ChainCooling, active: Ints, moves: float) -> None:
        state, walker, began = self._state, self._walker, self._state.clock.seconds

        def pause(moves: int) -> bool:
            state.count(moves)
            if walker.best_rank < state.best.rank:
                state.offer(Solution(walker.best_rank, walker.best_options))
            return state.over()

        walker.stand_on(start.chosen)
        walker.run(cooling, state.guide, active, moves, pause)
        self._seconds += state.clock.seconds - began
        found, best = Solution(walker.best_rank, walker.best_options), state.best
        state.offer(found)
        if found.rank < start.rank and best.rank < start.rank and best.rank != found.rank:
            # Another thread has gained too, maybe in other years.
            walker.stand_on(np.where(found.chosen != start.chosen, found.chosen, best.chosen))
            state.offer(Solution(walker.rank, walker.options))
