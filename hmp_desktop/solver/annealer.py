"""A thread's annealing: all visits from scratch, and slices of the best plans so far."""

from dataclasses import replace

import numpy as np

from hmp_desktop.model.arrays import Ints
from hmp_desktop.solver.bound import CAP_DAYS, Bounds
from hmp_desktop.solver.state import MOVES_A_SECOND, SearchState
from hmp_desktop.solver.table import Table
from hmp_desktop.solver.walker import Cooling, Run, Solution, Walker

_GREEDY = Cooling(temperature=(0.3, 0.05), stiffness=(0.3, 60), step=(0.3, 0.2))
_USUAL = Cooling(temperature=(0.07, 0.04), stiffness=(0.04, 20), step=(0.18, 0.04))
_MOST_HOTTER, _MOST_STIFFER = 8, 5
"""Where chains are long, a run starts up to so many times hotter. A slice starts up to so many times stiffer for each
visit of a chain, and so stays nearer to the plan that it is cut from."""
_FOR_EXCESS = Cooling(temperature=(0.02, 0.01), stiffness=(0.02, 2), step=(0.15, 0.03))
_CLEARING = Cooling(temperature=(0.1, 0.05), stiffness=(10, 10), step=(0.02, 0.02))
_CLEARING_GROWTHS = 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1
_CLEARING_SHARE, _CLEARING_DAYS = 0.05, 120
"""Each run that clears has this share of the moves, for the visits that are so near to an overloaded day."""
_GREEDY_MOVES, _FIRST_MOVES, _SLICE_MOVES = 200, 2_000, 8_000
"""For each visit."""
_WHOLE_SHARE = 0.5
"""Of the moves, for runs from scratch."""
_GROWTH, _MOST_GROWTH = 1.5, 200
"""Of the longest run from scratch, with each that is made."""
_SLICE_VISITS = 30
"""At least."""
_SHARE_OF_ELITE = 0.5
"""Of slices, those that start from another good plan than the best."""
_EXCESS_DAYS = 30
"""The unit of a run for less excess, in days of a train's mileage."""


def pick_trains(table: Table, options: Ints, count: int, random: np.random.Generator, overloaded: bool) -> Ints:
    """Those of so many visits around a random visit or, if asked, around a random overload."""
    trains = table.movable // table.longest
    if count < len(trains):
        days = table.delivery_days(options)
        centre = random.choice(days)
        if overloaded and len(cells := np.flatnonzero(table.load(options) > table.room)):
            centre = random.choice(cells) % table.days - random.uniform(0, 50)
        distance = np.abs(days - centre) + random.random(len(days)) * random.uniform(10, 60)
        trains = trains[np.argpartition(distance, count)[:count]]
    return np.unique(trains)


class Annealer:
    def __init__(self, state: SearchState, bounds: Bounds, seed: np.random.SeedSequence) -> None:
        self._state, self._bounds, self._table = state, bounds, state.table
        self._random = np.random.default_rng(seed)
        self.walker = Walker(state.table, int(self._random.integers(2**63)))
        self._whole_runs, self._whole_moves, self._spent = 0, 0, 0.0

    def make_first_plan(self) -> None:
        """A quick one that needs no prices, so that an early stop has something to keep."""
        table = self._table
        moves = _GREEDY_MOVES * len(table.movable) / table.longest
        if not self._state.clock.counts_work:
            moves = min(moves, 0.3 * self._affordable())
        self.walker.stand_on(self._state.best.options)
        found = self._run(
            replace(self._usual_run(_GREEDY, moves), coarseness=table.coarsest / table.day_km), table.movable
        )
        self._cleared(found, 3 * moves)

    def step(self) -> None:
        """One run. Runs from scratch get half the moves, and come in all lengths: short ones vary, long ones refine."""
        state, table, walker, affordable = self._state, self._table, self.walker, self._affordable()
        least = _FIRST_MOVES * len(table.movable) / table.longest
        longest = least * min(_GROWTH**self._whole_runs, _MOST_GROWTH)
        moves = min(self._between(max(least, longest / 8), longest), 0.6 * affordable)
        if not self._whole_runs or (self._whole_moves <= _WHOLE_SHARE * walker.moves and moves >= longest / 8):
            before, cooling = walker.moves, self._cooling(stiffer=2)
            state.remember(
                self._plan_again(state.best._replace(options=state.guide.start), table.movable, cooling, moves)
            )
            self._whole_runs, self._whole_moves = self._whole_runs + 1, self._whole_moves + walker.moves - before
            return
        start = best = state.best
        if self._random.random() < _SHARE_OF_ELITE and state.has_least_excess(start.rank):
            elite = [each for each in state.elite if state.has_least_excess(each.rank)] or [start]
            start = elite[self._random.integers(len(elite))]
        fewest = _SLICE_VISITS / table.longest**0.5
        count = int(self._between(fewest, max(4 * fewest, len(table.movable) / 2 / table.longest**2)))
        overloaded = not state.has_least_excess(start.rank) and self._random.random() < 0.7
        trains = pick_trains(table, start.options, count, self._random, overloaded)
        active = table.movable[np.isin(table.movable // table.longest, trains)]
        moves = min(_SLICE_MOVES * len(active) / table.longest, 0.6 * affordable)
        found = self._plan_again(start, active, self._cooling(_MOST_STIFFER * table.longest), moves)
        if found.rank < start.rank:
            state.remember(found, instead_of=start)
            if start is best and state.best.rank != found.rank:
                # Another thread has gained too, maybe in other months.
                state.offer(np.where(found.options != start.options, found.options, state.best.options))

    def _cooling(self, stiffer: float) -> Cooling:
        """Fleets differ in what suits them, so runs differ too."""
        (hot, cold), (soft, stiff) = _USUAL.temperature, _USUAL.stiffness
        hot *= self._between(1, min(self._table.longest**2, _MOST_HOTTER))
        return replace(_USUAL, temperature=(hot, cold), stiffness=(soft * self._between(1, stiffer), stiff))

    def _affordable(self) -> float:
        speed = (self.walker.moves + 0.003 * MOVES_A_SECOND / self._table.longest) / (self._spent + 0.01)
        return self._state.left * (MOVES_A_SECOND if self._state.clock.counts_work else speed)

    def _plan_again(self, start: Solution, active: Ints, cooling: Cooling, moves: float) -> Solution:
        """While there is excess, some runs go for less of it, and some for km with the overloads left as they are."""
        state, walker, luck = self._state, self.walker, self._random.random()
        walker.known = state.guide.known
        if start.rank.limit_excess and self._whole_runs:
            least, early = state.has_least_excess(start.rank), state.clock.share_done < 0.5
            hopeless = state.nothing_fits or not early
            if luck < (0.3 if not hopeless else 0.85 if early and not least else 0.5):
                # Every unit of excess costs the same, and km little: at the least excess, enough to choose its days.
                unit = _EXCESS_DAYS * self._table.day_km
                km_share = self._between(0.1, 1) if least else self._between(0.005, 0.3)
                km_share *= min(unit / self._table.coarsest, 1)
                run = Run(_FOR_EXCESS, moves, unit, unit * self._between(0.7, 8), km_share=km_share)
                walker.stand_on(start.options)
                walker.take_prices(run.cap * self._bounds.excess_prices)
                return self._run(run, active)
            if hopeless and luck < 0.85:
                walker.take_prices(self._bounds.prices_with_overloads())
                walker.stand_on(state.best.options, allow_overloads=True)
                return self._run(self._usual_run(cooling, moves), active, allows_overloads=True)
        walker.stand_on(start.options)
        walker.take_prices(state.guide.prices)
        return self._cleared(self._run(self._usual_run(cooling, moves), active), moves)

    def _cleared(self, found: Solution, moves: float) -> Solution:
        """A run may leave a cheap plan with a few overloaded days. Short, harsher runs then clear those."""
        state, table, walker = self._state, self._table, self.walker
        for growth in _CLEARING_GROWTHS:
            overloaded = np.unique(np.flatnonzero(walker.cells.over > 0) % table.days)
            is_beaten = not state.best.rank.limit_excess and walker.rank[2:] > state.best.rank[2:]
            days = walker.days(table.movable)
            near = overloaded.searchsorted(days - _CLEARING_DAYS) < overloaded.searchsorted(days + _CLEARING_DAYS)
            if state.over() or state.nothing_fits or is_beaten or not near.any():
                break
            run = self._usual_run(replace(_CLEARING, growth=growth), _CLEARING_SHARE * moves)
            found = min(self._run(run, table.movable[near]), found, key=lambda each: each.rank)
        return found

    def _usual_run(self, cooling: Cooling, moves: float) -> Run:
        unit, coarsest = self._table.day_km, self._table.coarsest
        return Run(cooling, moves, unit, CAP_DAYS * coarsest, self._between(1, coarsest / unit))

    def _between(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self._random.random())

    def _run(self, run: Run, active: Ints, allows_overloads: bool = False) -> Solution:
        state, walker, began = self._state, self.walker, self._state.clock.seconds

        def pause(moves: int) -> bool:
            state.clock.count(moves)
            if not allows_overloads and walker.best_rank < state.best.rank:
                state.offer(walker.best.options)
            return state.over()

        walker.run(run, active, pause)
        self._spent += state.clock.seconds - began
        if allows_overloads or walker.best_rank <= state.best.rank:
            return state.offer(walker.best.options)
        return walker.best
