"""Solves a program, whole or relaxed, within a time limit that holds."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hmp_desktop.base import child
from hmp_desktop.domain.arrays import Floats, Ints
from hmp_desktop.solver.exact import highs
from hmp_desktop.solver.exact.program import Program
from hmp_desktop.solver.search import ShouldStop

_LP_ENTRIES_IN_PROCESS = 400_000
"""A larger LP has a presolve that keeps a stop waiting."""
_MIP_ENTRIES_IN_PROCESS = 1_500
"""A program this small is solved before a child could start."""


@dataclass(frozen=True, eq=False)
class Relaxation:
    bound: float
    """On the objective. Infinite if no plan fits even with visits split over options; then the rest is empty."""
    prices: Floats
    """[limit, day], at least 0: what one more unit of room would take off the objective."""
    shares: Floats
    """For each entry of the subset, the part of its visit that takes it."""


@dataclass(frozen=True, eq=False)
class MipOutcome:
    chosen: Ints | None = None
    """The best that HiGHS has found. The caller has it judged."""
    bound: float = -math.inf
    """On the objective, among the program's options alone. Infinite if it is proved that none fits."""
    proved: bool = False
    """That the plan is the best among those options or, with no plan, that there is none."""

    @property
    def whole_bound(self) -> int | None:
        """The bound, where the objective is a whole number."""
        return whole(self.bound) if math.isfinite(self.bound) else None


def whole(bound: float) -> int:
    """Rounded up, but never past a whole number that it exceeds by HiGHS's tolerances alone."""
    return math.ceil(bound - min(1e-4 + 1e-7 * abs(bound), 0.5))


def warm_up() -> None:
    """Start a child for the first integer solve. Returns at once."""
    child.warm_up(highs.__name__, "highspy")


def solve_lp(
    program: Program, seconds: float, should_stop: ShouldStop | None = None, settings: highs.HighsSettings | None = None
) -> Relaxation | None:
    """The relaxation in which a visit may be split over options; None if it did not finish."""
    matrix, settings = program.matrix, {**(settings or {}), "time_limit": max(float(seconds), 0.0)}
    shares = np.ones(len(program.subset))
    if not program.subset.is_open.any():
        return Relaxation(_only_objective(program), np.zeros(program.subset.problem.room_shape), shares)
    relaxed = None
    if len(matrix.rows.value) <= _LP_ENTRIES_IN_PROCESS:
        relaxed = highs.run_lp(matrix, settings, should_stop)
    else:
        with contextlib.suppress(child.Interrupted, child.ChildDied):
            relaxed = child.run(highs.run_lp, matrix, settings, seconds=seconds, should_stop=should_stop)
    if relaxed is None:
        return None
    if relaxed.objective == math.inf:
        return Relaxation(math.inf, np.zeros(0), np.zeros(0))
    shares[program.subset.is_open] = relaxed.values[: len(program.variables)]
    return Relaxation(relaxed.objective, program.prices_of(relaxed.duals), shares)


def solve_mip(
    program: Program,
    seconds: float,
    should_stop: ShouldStop | None = None,
    *,
    start: Ints | None = None,
    on_news: Callable[[MipOutcome], None] | None = None,
    settings: highs.HighsSettings | None = None,
) -> MipOutcome:
    """The best plan among the program's options. `on_news` hears of each better plan or bound, on this thread.

    A start that is not among the options, or does not fit, is ignored. A child that dies leaves what it had found.
    """
    matrix, variables = program.matrix, len(program.variables)
    if not variables:
        bound = _only_objective(program)
        return MipOutcome(program.subset.options if bound < math.inf else None, bound, True)
    deadline, outcome = time.monotonic() + seconds, MipOutcome()

    def hear(found: highs.MipNews) -> None:
        nonlocal outcome
        if found.ones is not None:
            values = np.zeros(variables)
            values[found.ones[found.ones < variables]] = 1
            outcome = replace(outcome, chosen=program.chosen_by(values))
        outcome = replace(outcome, bound=max(outcome.bound, found.bound), proved=found.finished)
        if on_news:
            on_news(outcome)

    def over() -> bool:
        return time.monotonic() >= deadline or bool(should_stop and should_stop())

    taken = None if start is None else program.subset.taken(start)
    values = (
        taken[program.subset.is_open] if taken is not None and taken.sum() == len(program.subset.pointer) - 1 else None
    )
    # HiGHS is asked to end a little early, since a child that ends by itself is kept for the next solve.
    settings = {**(settings or {}), "time_limit": max(seconds - min(0.1 * seconds, 0.1), 0.0)}
    if len(matrix.rows.value) > _MIP_ENTRIES_IN_PROCESS:
        with contextlib.suppress(child.Interrupted, child.ChildDied):
            hear(child.run(highs.run_mip, matrix, settings, values, should_stop=over, on_partial=hear))
    elif not over():
        hear(highs.run_mip(matrix, settings, values, hear, over))
    return outcome


def _only_objective(program: Program) -> float:
    """Of a program with nothing to choose, which HiGHS calls empty without looking at its rows."""
    return program.matrix.offset if (program.matrix.rows.upper >= 0).all() else math.inf
