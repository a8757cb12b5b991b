"""Runs the workers of one search on threads, and keeps the caller informed. Both solvers use this."""

import os
import threading
from collections.abc import Callable, Sequence
from typing import Protocol

from hmp_desktop.solver.clock import SearchClock
from hmp_desktop.solver.search import OnProgress, Progress, ShouldStop

Worker = Callable[[], None]

_SECONDS_A_REPORT = 0.1
_SECONDS_A_LOOK = 0.01
_MOST_WORKERS = 8
"""More would mostly wait for the interpreter's lock, and make a window wait with them."""


class RunningSearch(Protocol):
    clock: SearchClock
    stopped: bool

    def over(self) -> bool: ...

    def end(self) -> None: ...

    def progress(self) -> Progress: ...


def cores() -> int:
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(count, _MOST_WORKERS)


def run_workers(
    search: RunningSearch, workers: Sequence[Worker], on_progress: OnProgress, should_stop: ShouldStop
) -> None:
    """Run each worker on a thread of its own until all return. The callbacks are called on this thread."""
    errors: list[BaseException] = []

    def work(worker: Callable[[], None]) -> None:
        try:
            worker()
        except BaseException as error:
            errors.append(error)
            search.end()

    threads = [threading.Thread(target=work, args=(worker,), name="search", daemon=True) for worker in workers]
    for thread in threads:
        thread.start()
    try:
        reported = 0.0
        while working := [thread for thread in threads if thread.is_alive()]:
            if not search.over() and should_stop():
                search.stopped = True
                search.end()
            if search.clock.seconds >= reported + _SECONDS_A_REPORT:
                reported = search.clock.seconds
                on_progress(search.progress())
            working[0].join(_SECONDS_A_LOOK)
    finally:
        search.end()
        for thread in threads:
            thread.join()
    if errors:
        raise errors[0]
    on_progress(search.progress())
