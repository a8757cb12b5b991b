"""One Markov chain: a run cools some of the visits, or all, and the other trains stay where they are."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hmp_desktop.model.arrays import NO_LIMIT, Floats, Ints
from hmp_desktop.model.evaluate import Rank
from hmp_desktop.solver import moves
from hmp_desktop.solver.layout import PLACED, SPAN, UNPLANNED
from hmp_desktop.solver.table import Table, options_of

_MOVES_A_ROUND, _CELLS_A_MOVE = 1_400, 10
"""Between two updates of the prices come at least so many moves, and one for every so many cells."""
_SPANS_A_CALL = 1_000_000
"""Times moves: the kernel returns about every 20 ms."""
_SWAP_DAYS = 50
"""About how far apart two visits are that swap places."""


class Solution(NamedTuple):
    rank: Rank
    options: Ints
    """[train, visit]"""


@dataclass(frozen=True)
class Cooling:
    """Each pair runs geometrically from its first figure to its second. Costs are in the run's unit."""

    temperature: tuple[float, float]
    stiffness: tuple[float, float]
    step: tuple[float, float]
    """The share of its stiffness by which a unit of overload raises a cell's price in a round."""
    growth: float = 0.03
    """The share by which a cell grows stiffer in each round that it stays overloaded."""


@dataclass(frozen=True)
class Run:
    cooling: Cooling
    moves: float
    unit: float
    """The finest difference in cost that matters."""
    cap: float
    """The most that a unit of excess costs, unless it is firm."""
    coarseness: float = 1.0
    """How many units the run takes for one at first."""
    km_share: float = 1.0
    """How much the visits' own costs count."""


class Walker:
    """The same seed and runs give the same plans, however the time goes."""

    def __init__(self, table: Table, seed: int) -> None:
        self.table, self.moves = table, 0
        self.temperature = self.acceptance = 0.0
        visits, cells = table.visits.size, len(table.room)
        self.known = np.zeros((visits, 0), np.int64)
        """[visit, any]: chains that are worth a try."""
        self.walk = moves.Walk(
            placed=np.zeros(visits + 2 * table.longest, PLACED),
            spans=np.zeros((visits + 2 * table.longest, table.arrays.shapes.shape[1]), SPAN),
            longest=table.longest,
            best=np.zeros(visits, np.int64),
            unsaved=np.zeros(visits, np.int64),
            is_unsaved=np.zeros(visits, np.bool_),
            tally=np.zeros(moves.TALLIES, np.int64),
            seed=np.array([seed], np.uint64),
        )
        self.cells = moves.Cells(
            over=np.zeros(cells, np.int32),
            firm_gap=table.firm_gap.astype(np.int32),
            price=np.zeros(cells, np.float32),
            stiffness=np.zeros(cells, np.float32),
            cap=np.zeros(cells, np.float32),
            penalty_multiplier=np.ones(cells, np.float32),
            relative_stiffness=table.relative_stiffness.astype(np.float32),
            sums=np.zeros(2 * cells + 2),
        )

    @property
    def rank(self) -> Rank:
        return Rank(*self.walk.tally[: moves.BEST].tolist())

    @property
    def best_rank(self) -> Rank:
        return Rank(*self.walk.tally[moves.BEST : moves.UNSAVED].tolist())

    @property
    def options(self) -> Ints:
        placed = self.walk.placed[: self.table.visits.size]
        return options_of(placed["lane"], placed["day"]).reshape(self.table.visits.shape)

    @property
    def best(self) -> Solution:
        return Solution(self.best_rank, self.walk.best.reshape(self.table.visits.shape).copy())

    @property
    def energy(self) -> float:
        """The km, and the overloads at their prices."""
        cells = np.flatnonzero(self.cells.over > 0)
        return self.rank.objective_km + float((self.cells.price[cells] * self.cells.over[cells]).sum())

    def days(self, visits: Ints) -> Ints:
        """NO_LIMIT for those that its plan does not reach."""
        placed = self.walk.placed
        return np.where(placed["lane"][visits] == UNPLANNED, NO_LIMIT, placed["day"][visits])

    def stand_on(self, options: Ints, allow_overloads: bool = False) -> None:
        """With `allow_overloads`, the overloads of this plan count as room."""
        table, walk = self.table, self.walk
        options, placed = table.placed(table.trains, options)
        spans = table.spans(table.trains, options)
        over = table.load_of(spans) - table.room
        self.cells.over[:] = np.minimum(over, 0) if allow_overloads else over
        walk.placed[: options.size], walk.spans[: options.size] = placed.ravel(), spans.reshape(options.size, -1)
        walk.best[:], walk.is_unsaved[:] = options.ravel(), False
        walk.tally[:] = (*2 * table.rank_of(placed, self.cells.over), 0, 0)

    def take_prices(self, prices: Floats | float) -> None:
        self.cells.price[:], self.cells.penalty_multiplier[:] = prices, 1

    def run(self, run: Run, active: Ints, pause: Callable[[int], bool]) -> None:
        """`pause` hears of each batch of moves, and ends the run if it answers True."""
        table, walk, moves_a_sweep = self.table, self.walk, len(active) * moves.TRIES
        moves_a_round = min(max(_MOVES_A_ROUND, len(table.room) / _CELLS_A_MOVE), run.moves / 20)
        sweeps = max(round(moves_a_round / moves_a_sweep), 1)
        rounds = max(int(run.moves / (sweeps * moves_a_sweep)), 2)
        work = sweeps * moves_a_sweep * walk.spans.shape[1] * table.longest + len(table.room) // 2
        at_once = max(_SPANS_A_CALL // work, 1)
        for first in range(0, rounds, at_once):
            settings = _settings(run, np.arange(first, min(first + at_once, rounds)) / (rounds - 1))
            days = self.days(active)
            order = days.argsort(kind="stable")
            days = days[order][days[order] < NO_LIMIT]
            reach = 3 + int((days.searchsorted(days + _SWAP_DAYS) - days.searchsorted(days)).sum()) // len(active)
            walk.tally[moves.ACCEPTED] = 0
            moves.anneal(table.arrays, walk, self.cells, active[order], reach, self.known, settings, sweeps)
            made = len(settings) * sweeps * moves_a_sweep
            self.moves, self.temperature = self.moves + made, float(settings["temperature"][-1])
            self.acceptance = int(walk.tally[moves.ACCEPTED]) / made
            if pause(made):
                return


def _settings(run: Run, done: Floats) -> np.ndarray:
    """For the rounds at these shares of the run."""
    cooling, coarse, settings = run.cooling, run.unit * run.coarseness, np.zeros(len(done), moves.ROUND)
    for name in ("temperature", "stiffness", "step"):
        first, last = getattr(cooling, name)
        settings[name] = first * (last / first) ** done
    settings["temperature"] *= run.unit * run.coarseness ** (1 - done)
    settings["stiffness"] *= coarse
    settings["growth"], settings["cap"], settings["km_share"] = cooling.growth, run.cap, run.km_share
    return settings
