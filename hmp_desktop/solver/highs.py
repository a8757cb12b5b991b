"""Linear programs as bare arrays, and the calls into HiGHS. A child process needs no more, and so starts quickly."""

import contextlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hmp_desktop.base import child

HighsSettings = Mapping[str, bool | int | float | str]

_LP_ENTRIES_IN_PROCESS = 400_000
"""A larger LP has a presolve that keeps a stop waiting."""
_MIP_ENTRIES_IN_PROCESS = 1_500
"""A program this small is solved before a child could start."""
# No program here is unbounded.
_NO_SOLUTION = ("kInfeasible", "kUnboundedOrInfeasible", "kObjectiveBound")
_FEASIBLE = 2


@dataclass(frozen=True, eq=False)
class Rows:
    """lower <= Ax <= upper. Row r of A has the entries from start[r] up to start[r + 1]."""

    lower: np.ndarray
    upper: np.ndarray
    start: np.ndarray
    column: np.ndarray
    value: np.ndarray


@dataclass(frozen=True, eq=False)
class Matrix:
    """Least cost·x, with 0 <= x <= upper."""

    cost: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    rows: Rows


class MatrixWriter:
    def __init__(self) -> None:
        self.row_count = self.column_count = 0
        self._columns: list[tuple[np.ndarray, ...]] = []
        self._rows: list[tuple[np.ndarray, ...]] = []
        self._entries: list[tuple[np.ndarray, ...]] = []

    def add_columns(self, cost: np.ndarray, upper: ArrayLike, integer: bool) -> np.ndarray:
        self._columns.append(np.broadcast_arrays(cost, upper, integer))
        self.column_count += len(cost)
        return np.arange(self.column_count - len(cost), self.column_count)

    def add_rows(self, most: ArrayLike, equal: ArrayLike = False) -> np.ndarray:
        upper = np.asarray(most, float)
        self._rows.append((np.where(equal, upper, -np.inf), upper))
        self.row_count += len(upper)
        return np.arange(self.row_count - len(upper), self.row_count)

    def enter(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Entries on one place add up, as where a stay meets its follow-up. No other entry of their row may come
        between them."""
        self._entries.append(np.broadcast_arrays(rows, columns, values))

    def rows(self) -> Rows:
        lower, upper = map(np.concatenate, zip(*self._rows, strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        # numpy sorts 16-bit numbers in linear time.
        order = np.argsort(rows.astype(np.uint16) if self.row_count < 2**16 else rows, kind="stable")
        rows, columns, values = rows[order], columns[order], values[order].astype(float)
        distinct = np.flatnonzero(np.diff(rows, prepend=-1) | np.diff(columns, prepend=-1))
        sums = np.add.reduceat(values, distinct) if len(values) else values
        kept = distinct[sums != 0]
        start = rows[kept].searchsorted(np.arange(self.row_count + 1)).astype(np.int32)
        return Rows(lower, upper, start, columns[kept].astype(np.int32), sums[sums != 0])

    def matrix(self) -> Matrix:
        cost, upper, integer = map(np.concatenate, zip(*self._columns, strict=True))
        return Matrix(cost.astype(float), upper.astype(float), integer.astype(np.int32), self.rows())


@dataclass(frozen=True, eq=False)
class MipNews:
    """News of an integer solve, or its end."""

    ones: np.ndarray | None = None
    """The columns that are not zero in a solution."""
    bound: float = -math.inf
    """Infinite once it is proved that there is no solution."""


@dataclass(frozen=True, eq=False)
class LpSolution:
    objective: float
    duals: np.ndarray
    """Those of the rows, then those of the columns."""


def solve_lp(matrix: Matrix, should_stop: Callable[[], bool]) -> LpSolution | None:
    """None unless it was solved to the end: a stopped LP's objective is no bound."""
    if len(matrix.rows.value) <= _LP_ENTRIES_IN_PROCESS:
        return _run_lp(matrix, should_stop)
    with contextlib.suppress(child.Interrupted, child.ChildDied):
        return child.run(_run_lp, matrix, should_stop=should_stop)
    return None


def solve_mip(
    matrix: Matrix, settings: HighsSettings, hear: Callable[[MipNews], None], should_stop: Callable[[], bool]
) -> None:
    """`hear` is told of each better solution or bound, on this thread. HiGHS is slow to heed a stop, so all but a tiny
    program is solved in a child process. A child that dies leaves what it had found."""
    if len(matrix.rows.value) <= _MIP_ENTRIES_IN_PROCESS:
        hear(_run_mip(matrix, settings, hear, should_stop))
        return
    with contextlib.suppress(child.Interrupted, child.ChildDied):
        hear(child.run(_run_mip, matrix, settings, should_stop=should_stop, on_partial=hear))


def _run_lp(matrix: Matrix, should_stop: Callable[[], bool] = bool) -> LpSolution | None:
    highs = loaded(matrix, {"solver": "ipx"}, integer=False)
    for callback in (highs.cbIpmInterrupt, highs.cbSimplexInterrupt):
        callback.subscribe(lambda event: event.interrupt(should_stop()))
    highs.run()
    solution = highs.getSolution()
    if highs.getModelStatus().name != "kOptimal" or not solution.dual_valid:
        return None
    return LpSolution(highs.getInfo().objective_function_value, np.concatenate((solution.row_dual, solution.col_dual)))


def _run_mip(
    matrix: Matrix,
    settings: HighsSettings,
    tell: Callable[[MipNews], None] = child.send,
    should_stop: Callable[[], bool] = bool,
) -> MipNews:
    highs = loaded(matrix, {"mip_rel_gap": 0.0, **settings}, integer=True)
    bound = -math.inf

    def on_pause(event: Any) -> None:
        nonlocal bound
        if bound < event.data_out.mip_dual_bound < math.inf:
            bound = event.data_out.mip_dual_bound
            tell(MipNews(bound=bound))
        event.interrupt(should_stop())

    def on_solution(event: Any) -> None:
        tell(MipNews(_ones(event.data_out.mip_solution)))

    highs.cbMipInterrupt.subscribe(on_pause)
    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.run()
    status, info, solution = highs.getModelStatus().name, highs.getInfo(), highs.getSolution()
    if status in _NO_SOLUTION:
        return MipNews(bound=math.inf)
    # With no solution, the values are still a full list of zeros.
    if not (solution.value_valid and info.primal_solution_status == _FEASIBLE):
        return MipNews(bound=bound)
    final = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else bound
    return MipNews(_ones(solution.col_value), final)


def _ones(values: Any) -> np.ndarray:
    return np.flatnonzero(np.asarray(values) > 0.5)


def loaded(matrix: Matrix, settings: HighsSettings, integer: bool) -> Any:
    """A new solver each time, since a cancelled one stays cancelled."""
    import highspy

    highs = highspy.Highs()
    # HiGHS would refuse to run if other code had used it on this thread with another number of threads.
    highs.resetGlobalScheduler(True)
    for name, value in {"output_flag": False, **settings, "threads": 1}.items():
        check(highs.setOptionValue(name, value), f"the option {name}")
    rows = matrix.rows
    sizes = len(matrix.cost), len(rows.upper), len(rows.value)
    form = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
    bounds = np.zeros(sizes[0]), matrix.upper, rows.lower, rows.upper
    entries = rows.start, rows.column, rows.value
    check(
        highs.passModel(*sizes, *form, matrix.cost, *bounds, *entries, matrix.integer * np.int32(integer)), "the model"
    )
    return highs


def check(status: Any, what: str) -> None:
    if status.name == "kError":
        raise ValueError(f"HiGHS refused {what}")
