"""Ends a search early once its best plan is feasible and has stopped getting better. A planner is waiting for it."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.visits import Plan
from hmp_desktop.solver.search import OnProgress, Progress, Result, ShouldStop

Search = Callable[[OnProgress, ShouldStop], Result]


def with_patience(
    search: Search,
    standing: Evaluation,
    idle_seconds: float,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Result:
    """It waits so many seconds for a better plan, or as long as the last one took to find if that is longer. Blank
    dates to fill get all the time, since their km are at stake."""
    stopped = should_stop or (lambda: False)
    best: Plan | None = None
    give_up_at, gave_up = math.inf, False

    def hear(progress: Progress) -> None:
        nonlocal best, give_up_at, gave_up
        if progress.best_plan is not None and progress.best_plan != best:
            best, give_up_at = progress.best_plan, time.monotonic() + max(idle_seconds, progress.seconds)
        elif time.monotonic() > give_up_at and not standing.undated:
            # The judge is asked, because a search may be working on only a part of the plan.
            gave_up = evaluate(standing.model, best).feasible
            give_up_at = math.inf
        if on_progress:
            on_progress(progress)

    result = search(hear, lambda: gave_up or stopped())
    return replace(result, stopped=stopped())
