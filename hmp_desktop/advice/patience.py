"""Ends a search early once its best plan fits and has stopped getting better. A planner is waiting for it."""

import time
from collections.abc import Callable
from dataclasses import replace

from hmp_desktop.solver.search import OnProgress, Progress, Result, ShouldStop

Search = Callable[[OnProgress, ShouldStop], Result]


def with_patience(
    search: Search, idle_seconds: float, on_progress: OnProgress | None = None, should_stop: ShouldStop | None = None
) -> Result:
    """It waits so many seconds for a better plan, or as long as the last one took to find if that is longer."""
    stopped = should_stop or (lambda: False)
    best: Progress | None = None
    give_up_at = float("inf")

    def hear(progress: Progress) -> None:
        nonlocal best, give_up_at
        if progress.best_plan is not None and (best is None or progress.best_plan != best.best_plan):
            best = progress
            wait = float("inf") if progress.best_excess else max(idle_seconds, progress.seconds)
            give_up_at = time.monotonic() + wait
        if on_progress:
            on_progress(progress)

    result = search(hear, lambda: stopped() or time.monotonic() > give_up_at)
    return replace(result, stopped=stopped())
