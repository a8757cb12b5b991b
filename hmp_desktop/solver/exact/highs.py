"""The calls into HiGHS. They know bare matrices only, so that a child process starts quickly."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hmp_desktop.base import child
from hmp_desktop.solver.exact.matrix import Matrix

HighsSettings = Mapping[str, bool | int | float | str]


@dataclass(frozen=True, eq=False)
class MipNews:
    """News of an integer solve, or its end."""

    ones: np.ndarray | None = None
    """The columns that are not zero in a solution."""
    bound: float = -math.inf
    """Infinite once it is proved that there is no solution."""
    finished: bool = False


@dataclass(frozen=True, eq=False)
class LpSolution:
    objective: float
    """Infinite if there is no solution, and then the arrays are empty."""
    values: np.ndarray
    duals: np.ndarray
    """Those of the rows, then those of the columns."""


def run_lp(matrix: Matrix, settings: HighsSettings, should_stop: Callable[[], bool] | None = None) -> LpSolution | None:
    """None unless it was solved to the end: a stopped LP's objective is no bound."""
    highs = loaded(matrix, {"solver": "ipx", "run_crossover": "off", **settings}, whole=False)
    if should_stop:
        for callback in (highs.cbIpmInterrupt, highs.cbSimplexInterrupt):
            callback.subscribe(lambda event: event.interrupt(should_stop()))
    highs.run()
    status = highs.getModelStatus().name
    if status == "kUnknown" and "run_crossover" not in settings:
        # Without a vertex, undoing the presolve can leave duals that HiGHS will not vouch for.
        left = highs.getOptions().time_limit - highs.getRunTime()
        return run_lp(matrix, {**settings, "run_crossover": "on", "time_limit": max(left, 0.0)}, should_stop)
    if status in _NO_SOLUTION:
        return LpSolution(math.inf, np.zeros(0), np.zeros(0))
    solution = highs.getSolution()
    if status != "kOptimal" or not solution.dual_valid:
        return None
    duals = np.concatenate((solution.row_dual, solution.col_dual))
    return LpSolution(highs.getInfo().objective_function_value, np.array(solution.col_value), duals)


def run_mip(
    matrix: Matrix,
    settings: HighsSettings,
    start: np.ndarray | None,
    tell: Callable[[MipNews], None] = child.send,
    should_stop: Callable[[], bool] | None = None,
) -> MipNews:
    """`start` gives the first columns of a solution; HiGHS works out the others."""
    highs = loaded(matrix, {"mip_rel_gap": 0.0, **settings}, whole=True)
    if start is not None:
        check(highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start.astype(float)), "the start")
    bound = -math.inf

    def on_pause(event: Any) -> None:
        nonlocal bound
        if bound < event.data_out.mip_dual_bound < math.inf:
            bound = event.data_out.mip_dual_bound
            tell(MipNews(bound=bound))
        if should_stop:
            event.interrupt(should_stop())

    def on_solution(event: Any) -> None:
        tell(MipNews(_ones(event.data_out.mip_solution)))

    highs.cbMipInterrupt.subscribe(on_pause)
    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.run()
    status, info, solution = highs.getModelStatus().name, highs.getInfo(), highs.getSolution()
    if status in _NO_SOLUTION:
        return MipNews(bound=math.inf, finished=True)
    # With no solution, the values are still a full list of zeros.
    if not (solution.value_valid and info.primal_solution_status == _FEASIBLE):
        return MipNews(bound=bound)
    final = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else bound
    return MipNews(_ones(solution.col_value), final, status == "kOptimal")


# No program here is unbounded.
_NO_SOLUTION = ("kInfeasible", "kUnboundedOrInfeasible")
_FEASIBLE = 2


def _ones(values: Any) -> np.ndarray:
    return np.flatnonzero(np.asarray(values) > 0.5)


def loaded(matrix: Matrix, settings: HighsSettings, whole: bool) -> Any:
    """A new solver each time, since a cancelled one stays cancelled."""
    import highspy

    highs = highspy.Highs()
    # The number of threads can never change within a process.
    for name, value in {"output_flag": False, **settings, "threads": 1}.items():
        check(highs.setOptionValue(name, value), f"the option {name}")
    rows = matrix.rows
    sizes = len(matrix.cost), len(rows.upper), len(rows.value)
    form = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), matrix.offset
    bounds = np.zeros(sizes[0]), matrix.upper, rows.lower, rows.upper
    entries = rows.start, rows.column, rows.value
    check(highs.passModel(*sizes, *form, matrix.cost, *bounds, *entries, matrix.whole * np.int32(whole)), "the model")
    return highs


def check(status: Any, what: str) -> None:
    if status.name == "kError":
        raise ValueError(f"HiGHS refused {what}")
