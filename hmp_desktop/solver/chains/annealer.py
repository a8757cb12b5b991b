"""A thread's annealing: all visits from scratch, and stretches of time in the best plan so far.

A run cools gently, which leaves a cheap plan with a few overloaded days. Short, harsher runs then clear those.
"""

from dataclasses import replace

import numpy as np

from hmp_desktop.domain.arrays import Ints
from hmp_desktop.solver.chains import layout as at
from hmp_desktop.solver.chains.state import CHAIN_MOVES_A_SECOND, ChainSearchState
from hmp_desktop.solver.chains.walker import ChainCooling, ChainWalker
from hmp_desktop.solver.solution import Solution

_UNGUIDED = ChainCooling(temperature=(1, 0.1), stiffness=(0.1, 30), step=(0.3, 0.1), cutoff=(100, 100))
_WHOLE = ChainCooling(temperature=(0.4, 0.05), stiffness=(0.03, 10), step=(0.15, 0.03), cutoff=(10, 60))
_STRETCH = ChainCooling(temperature=(0.3, 0.05), stiffness=(0.05, 10), step=(0.15, 0.03), cutoff=(8, 30))
_CLEARING = ChainCooling(temperature=(0.1, 0.05), stiffness=(10, 10), step=(0.02, 0.02), cutoff=(100, 100))
_CLEARING_GROWTHS = 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1
_CLEARING_SHARE, _CLEARING_DAYS = 0.08, 120
"""Each run that clears has this share of the moves, for the visits that are so near to an overloaded day."""
_UNGUIDED_MOVES, _WHOLE_MOVES, _STRETCH_MOVES = 60, 300, 1_000
"""For each visit."""
_GROWTH, _MOST_GROWTH = 2.5, 40
"""Of the runs from scratch."""
_STRETCH_STIFFER = 40
"""A stretch starts up to so many times stiffer, and so stays nearer to the best plan."""
_WHOLE_SHARE = 0.5
_STRETCH_TRAINS = 8, 30


class ChainAnnealer:
    def __init__(self, state: ChainSearchState, walker: ChainWalker, seed: np.random.SeedSequence) -> None:
        self._state, self._table, self._walker = state, state.table, walker
        self._chance = np.random.default_rng(seed)
        self._whole_runs, self._whole_moves, self._seconds = 0, 0, 0.0

    def make_first_plan(self) -> None:
        """A quick one that needs no prices, so that an early stop has something to keep."""
        movable = self._table.movable
        self._run(_UNGUIDED, movable, min(_UNGUIDED_MOVES * len(movable), 0.1 * self._affordable()))

    def step(self) -> None:
        """One run. Those from scratch grow longer and longer."""
        movable, walker, affordable = self._table.movable, self._walker, self._affordable()
        moves = _WHOLE_MOVES * len(movable) * min(_GROWTH**self._whole_runs, _MOST_GROWTH)
        is_due = self._whole_runs < 3 or self._whole_moves <= _WHOLE_SHARE * walker.moves
        if not self._whole_runs or (is_due and moves < 1.2 * affordable):
            before = walker.moves
            self._run(_WHOLE, movable, min(moves, 0.6 * affordable))
            self._whole_runs, self._whole_moves = self._whole_runs + 1, self._whole_moves + walker.moves - before
        else:
            active = self._stretch(self._state.best)
            stiffness = _STRETCH.stiffness[0] * _STRETCH_STIFFER ** self._chance.random()
            cooling = replace(_STRETCH, stiffness=(stiffness, _STRETCH.stiffness[1]))
            self._run(cooling, active, min(_STRETCH_MOVES * len(active), 0.6 * affordable))

    def _affordable(self) -> float:
        speed = (self._walker.moves + CHAIN_MOVES_A_SECOND * 0.005) / (self._seconds + 0.01)
        return self._state.moves_left(speed)

    def _days(self, chosen: Ints, visits: Ints) -> Ints:
        """An unplanned visit counts on the first day on which it could come."""
        arrays, options = self._table.arrays, chosen[visits]
        return np.where(options == at.UNPLANNED, arrays.visits[visits, at.FIRST], arrays.options[options, at.DAY])

    def _overloaded_days(self, chosen: Ints) -> Ints:
        return np.unique(np.flatnonzero(self._table.load(chosen) > self._table.room) % self._table.days)

    def _stretch(self, best: Solution) -> Ints:
        """All visits of the trains that have one near a day: often an overloaded day, if there is any."""
        movable, chance = self._table.movable, self._chance
        days, overloaded = self._days(best.chosen, movable), self._overloaded_days(best.chosen)
        middle = chance.choice(overloaded if len(overloaded) and chance.random() < 0.7 else days)
        fewest, most = _STRETCH_TRAINS
        count = int(fewest * (max(most, len(days) / 30) / fewest) ** chance.random())
        trains = self._table.arrays.visits[movable, at.TRAIN]
        return movable[np.isin(trains, trains[np.abs(days - middle).argsort(kind="stable")[:count]])]

    def _run(self, cooling: ChainCooling, active: Ints, moves: float) -> None:
        state, walker, start, began = self._state, self._walker, self._state.best, self._state.clock.seconds
        walker.stand_on(start.chosen)
        walker.follow(state.guide)
        walker.run(cooling, active, moves, self._pause)
        found = [walker.best]
        for growth in _CLEARING_GROWTHS:
            overloaded = self._overloaded_days(walker.options)
            beaten = state.fits(start.rank) and walker.rank.objective_km > start.rank.objective_km
            if state.over() or beaten or not len(overloaded):
                break
            days = self._days(walker.options, self._table.movable)
            near = overloaded.searchsorted(days - _CLEARING_DAYS) < overloaded.searchsorted(days + _CLEARING_DAYS)
            walker.forget_best()
            visits = self._table.movable[near] if near.any() else active
            walker.run(replace(_CLEARING, growth=growth), visits, _CLEARING_SHARE * moves, self._pause)
            found.append(walker.best)
            if state.fits(walker.best_rank):
                break
        self._seconds += state.clock.seconds - began
        self._offer(start, min(reversed(found), key=lambda each: each.rank))

    def _pause(self, moves: int) -> bool:
        self._state.count(moves)
        if self._walker.best_rank < self._state.best.rank:
            self._state.offer(self._walker.best)
        return self._state.over()

    def _offer(self, start: Solution, found: Solution) -> None:
        """If another thread has gained too, maybe in other years, both gains are tried together."""
        best, walker = self._state.best, self._walker
        self._state.offer(found)
        if found.rank < start.rank and best.rank < start.rank and best.rank != found.rank:
            walker.stand_on(np.where(found.chosen != start.chosen, found.chosen, best.chosen))
            self._state.offer(walker.best)
