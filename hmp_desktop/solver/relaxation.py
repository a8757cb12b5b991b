"""The LP under the tree. It gets the row of a limit-day only once that is overloaded, and so stays small."""

import math
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from hmp_desktop.domain.arrays import Bools, Floats, Ints
from hmp_desktop.solver.highs import check, loaded
from hmp_desktop.solver.program import Program
from hmp_desktop.solver.search import ShouldStop
from hmp_desktop.solver.state import SearchClock

_PIVOTS_A_CALL = 1_000
"""A stop is heard between calls. A limit in seconds would make the path of the simplex depend on the clock."""
_MOST_ENTRIES_AT_ONCE = 1_000_000
_STATUS = highspy.HighsModelStatus
_DEVEX = 1
_SETTINGS: dict[str, int | str] = {
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": _DEVEX,
    "simplex_iteration_limit": _PIVOTS_A_CALL,
}


class Unsolved(Exception):
    """HiGHS was stopped, or gave up."""


@dataclass(frozen=True, eq=False)
class Vertex:
    value: float
    shares: Floats
    reduced_costs: Floats
    """What taking each variable would add to the value at least."""


class NodeRelaxation:
    """Of a program that was written without loads. Its values leave out the program's offset."""

    def __init__(self, program: Program, unit: float, likely_runs: Ints, clock: SearchClock) -> None:
        """`unit` is the size of a usual difference in cost. The likely runs get their rows at once."""
        self.program, self._unit, matrix = program, unit, program.matrix
        self.grain = max(int(np.gcd.reduce(matrix.cost.astype(np.int64))), 1)
        """Every plan's value is a multiple of this."""
        self.tolerance = min(1e-4 * unit, 0.4)
        self._clock = clock
        self._alive = np.ones(len(program.chains), bool)
        self._highs = loaded(replace(matrix, cost=matrix.cost / unit), _SETTINGS, whole=False)
        self._row_lengths = program.uses.load(len(program.runs.first), 1 / program.uses.size)
        self._add_loads(likely_runs)

    def add_sum(self, columns: Ints) -> int:
        """A free row for the sum of these columns."""
        distinct, counts = np.unique(columns, return_counts=True)
        entries = len(distinct), distinct.astype(np.int32), counts.astype(float)
        check(self._highs.addRow(-math.inf, math.inf, *entries), "a branching row")
        return int(self._highs.getNumRow()) - 1

    def hold(self, row: int, least: float, most: float) -> None:
        check(self._highs.changeRowBounds(row, least, most), "a branch")

    def allow(self, alive: Bools) -> None:
        changed = np.flatnonzero(alive != self._alive).astype(np.int32)
        self._highs.changeColsBounds(len(changed), changed, np.zeros(len(changed)), alive[changed].astype(float))
        self._alive = alive

    def basis(self) -> tuple[Any, int]:
        return self._highs.getBasis(), self._highs.getNumRow()

    def start_from(self, basis: Any, rows: int) -> None:
        if added := self._highs.getNumRow() - rows:
            basis.row_status = basis.row_status + [highspy.HighsBasisStatus.kBasic] * added
        self._highs.setBasis(basis)

    def solve(self, cutoff: float, should_stop: ShouldStop) -> Vertex | None:
        """None if no value is as low as the cutoff."""
        count = len(self._alive)
        self._highs.setOptionValue("objective_bound", cutoff / self._unit)
        while self._run(should_stop) and (value := self._highs.getObjectiveValue() * self._unit) <= cutoff:
            solution = self._highs.getSolution()
            values = np.array(solution.col_value)
            if not len(peaks := _peaks(self.program.overloads(values))):
                return Vertex(value, values[:count], np.array(solution.col_dual)[:count] * self._unit)
            self._add_loads(peaks)
        return None

    def _run(self, should_stop: ShouldStop) -> bool:
        retried, columns = False, len(self.program.matrix.cost)
        while not should_stop():
            self._highs.run()
            pivots = max(self._highs.getInfoValue("simplex_iteration_count")[1], 0)
            # About the annealing moves that take as long.
            self._clock.count(10_000 + 10 * columns + pivots * (400 + columns / 3), exact=True)
            status = self._highs.getModelStatus()
            if status in (_STATUS.kOptimal, _STATUS.kInfeasible, _STATUS.kObjectiveBound):
                return bool(status == _STATUS.kOptimal)
            if status != _STATUS.kIterationLimit:
                if retried:
                    break
                retried = True
                self._highs.clearSolver()
        raise Unsolved

    def _add_loads(self, runs: Ints) -> None:
        while len(runs) > 1 and self._row_lengths[runs].sum() > _MOST_ENTRIES_AT_ONCE:
            runs = runs[::2]
        rows = self.program.load_rows(runs)
        entries = len(rows.value), rows.start[:-1], rows.column, rows.value
        check(self._highs.addRows(len(runs), rows.lower, rows.upper, *entries), "the rows of a limit")


def _peaks(over: Floats) -> Ints:
    """Where an overload peaks: holding those runs usually holds their neighbours."""
    padded = np.concatenate(([0], over.round(7), [0]))
    over = padded[1:-1]
    return np.flatnonzero((over > 1e-5) & (over > padded[:-2]) & (over >= padded[2:]))
