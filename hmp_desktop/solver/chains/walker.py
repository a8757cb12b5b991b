"""One annealing search: a run cools some of the visits, or all, and the other trains stay where they are."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hmp_desktop.domain.arrays import NO_LIMIT, Floats, Ints
from hmp_desktop.domain.evaluate import Rank
from hmp_desktop.solver.chains import layout as at
from hmp_desktop.solver.chains import moves
from hmp_desktop.solver.chains.table import HEAVY_DAYS, ChainTable
from hmp_desktop.solver.solution import Solution

_MOVES_A_ROUND = 1_000
"""Between two updates of the prices, at least."""
_MOVES_A_CALL = 60_000
"""The kernel returns about every 20 ms."""
_SWAP_DAYS = 60
"""About how far apart two visits are that swap places."""


@dataclass(frozen=True)
class ChainCooling:
    """Each pair runs geometrically from its first figure to its second. Costs are in days of mileage."""

    temperature: tuple[float, float]
    stiffness: tuple[float, float]
    step: tuple[float, float]
    """The share of its stiffness by which a unit of overload raises a cell's price in a round."""
    cutoff: tuple[float, float]
    """A move that costs more at the standing prices is not priced in full."""
    growth: float = 0.03
    """The share by which a cell grows stiffer in each round that it stays overloaded."""
    cap: float = 3_000
    """The most that a unit of excess costs."""


@dataclass(frozen=True, eq=False)
class PriceGuide:
    """What the bound has learnt."""

    prices: Floats
    chains: at.Wholes
    """[train, any, visit]: some of each train's cheapest chains at these prices."""


def no_guide(table: ChainTable) -> PriceGuide:
    return PriceGuide(np.zeros(len(table.room)), np.zeros((len(table.arrays.trains), 0, table.longest_chain), np.int32))


class ChainWalker:
    """The same seed and runs give the same plan, however the time goes."""

    def __init__(self, table: ChainTable, seed: int) -> None:
        self.table = table
        self.moves, self._known = 0, no_guide(table).chains
        self.temperature = self.acceptance = 0.0
        visits, trains, cells = len(table.visit_ids), len(table.arrays.trains), len(table.room)
        state, trial = np.zeros((2, visits, moves.STATE_COLUMNS), np.int64)
        state[:, moves.OPTION] = at.UNPLANNED
        lists = np.zeros((visits, 2), np.int64), np.zeros(visits, np.int64), np.zeros(trains, np.int64)
        tallies = np.zeros(trains, np.bool_), np.zeros(moves.TALLIES, np.int64), np.array([seed], np.uint64)
        self._walk = moves.ChainWalk(state, trial, *lists, *tallies)
        loads = (-table.room).astype(np.int32), table.firm_gap.astype(np.int32)
        price, stiffness, cap, multiplier = np.zeros((4, cells), np.float32)
        self._cells = moves.ChainCells(
            *loads, price, stiffness, cap, multiplier, relative_stiffness(table).astype(np.float32), np.zeros(cells + 1)
        )

    @property
    def rank(self) -> Rank:
        return Rank(*self._walk.tally[: moves.BEST].tolist())

    @property
    def options(self) -> Ints:
        return self._walk.state[:, moves.OPTION].copy()

    @property
    def best_rank(self) -> Rank:
        return Rank(*self._walk.tally[moves.BEST : moves.UNSAVED].tolist())

    @property
    def best(self) -> Solution:
        return Solution(self.best_rank, self._walk.best.copy())

    @property
    def chain_costs(self) -> Floats:
        """Of each train, as the search weighs them. NaN if it is further outside its windows than it must be."""
        trains = self.table.arrays.trains
        totals = self._walk.state[trains[:, at.END_VISIT] - 1]
        return np.where(totals[:, moves.OUTSIDE] > trains[:, at.LEAST_OUTSIDE], np.nan, totals[:, moves.WEIGHT])

    @property
    def energy(self) -> float:
        """The km, and the overloads at their prices."""
        return self.rank.objective_km + float((self._cells.price * np.maximum(self._cells.over, 0)).sum())

    def stand_near(self, wishes: Ints) -> None:
        """`wishes` is as ChainTable.wishes_of gives it."""
        walk = self._walk
        walk.wishes[:] = wishes
        moves.settle(self.table.arrays, walk, self._cells, np.arange(len(walk.marked)))
        self.forget_best()

    def forget_best(self) -> None:
        """The plan that it stands on counts as its best."""
        walk = self._walk
        walk.best[:], walk.marked[:] = walk.state[:, moves.OPTION], False
        walk.tally[moves.BEST : moves.UNSAVED], walk.tally[moves.UNSAVED] = self.rank, 0

    def stand_on(self, options: Ints) -> None:
        wishes = self.table.arrays.options[options][:, [at.DAY, at.WORKSHOP]]
        wishes[options == at.UNPLANNED] = NO_LIMIT, at.ANY_WORKSHOP
        self.stand_near(wishes)

    def follow(self, guide: PriceGuide) -> None:
        """The next run starts from these prices, and tries these chains."""
        self._cells.price[:], self._cells.penalty_multiplier[:], self._known = guide.prices, 1, guide.chains

    def run(self, cooling: ChainCooling, active: Ints, count: float, pause: Callable[[int], bool]) -> None:
        """About `count` moves of the active visits. `pause` hears of each batch of them, and True ends the run."""
        table, walk, unit = self.table, self._walk, self.table.day_km
        sweeps = max(1, round(max(_MOVES_A_ROUND, len(table.room) / 15) / len(active)))
        sweeps = min(sweeps, max(int(count / len(active) / 20), 1))
        rounds = np.zeros((max(round(count / sweeps / len(active)), 1), moves.SETTINGS))
        for column, ends in enumerate((cooling.temperature, cooling.stiffness, cooling.step, cooling.cutoff)):
            rounds[:, column] = np.geomspace(*ends, len(rounds)) * (1 if column == moves.STEP else unit)
        rounds[:, moves.GROWTH :] = cooling.growth, cooling.cap * unit, HEAVY_DAYS * unit
        at_once = max(_MOVES_A_CALL // (sweeps * len(active)), 1)
        for first in range(0, len(rounds), at_once):
            options = walk.state[active, moves.OPTION]
            days = np.where(options == at.UNPLANNED, NO_LIMIT, table.arrays.options[options, at.DAY])
            order = days.argsort(kind="stable")
            within = days[order].searchsorted(days + _SWAP_DAYS) - days[order].searchsorted(days)
            reach = 3 + int(within[options != at.UNPLANNED].sum()) // len(active)
            part, accepted = rounds[first : first + at_once], int(walk.tally[moves.ACCEPTED])
            moves.anneal(table.arrays, walk, self._cells, active[order], reach, self._known, part, sweeps)
            made = len(part) * sweeps * len(active)
            self.moves, self.temperature = self.moves + made, float(part[-1, moves.TEMPERATURE])
            self.acceptance = (int(walk.tally[moves.ACCEPTED]) - accepted) / made
            if pause(made):
                break


def relative_stiffness(table: ChainTable) -> Floats:
    """For each cell: the longest mean span of any limit, over the mean span of its own."""
    spans, limits = table.arrays.spans, len(table.limits)
    limit = np.minimum(spans[:, at.BEGIN] // table.days, limits - 1)
    days = np.bincount(limit, spans[:, at.END] - spans[:, at.BEGIN], limits)
    mean = np.maximum(days / np.maximum(np.bincount(limit, minlength=limits), 1), 1)
    return np.repeat(np.sqrt(mean.max() / mean), table.days)
