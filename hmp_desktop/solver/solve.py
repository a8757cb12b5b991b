"""One search for the best plan of a model. Importing this loads neither numba nor HiGHS."""

import time
from dataclasses import replace

from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import Model
from hmp_desktop.model.visits import Plan
from hmp_desktop.solver.kernels import warm_up
from hmp_desktop.solver.search import MovePenalty, OnProgress, Restriction, Result, SearchParameters, ShouldStop

_SECONDS_BEFORE_A_STOP = 0.1
"""A small table is written all the same, so that even an early stop moves the dates into their windows."""


def solve(
    model: Model,
    parameters: SearchParameters = SearchParameters(),  # noqa: B008 (it is frozen)
    on_progress: OnProgress = lambda progress: None,
    should_stop: ShouldStop = bool,
    penalty: MovePenalty | None = None,
    start: Plan | None = None,
    restriction: Restriction | None = None,
) -> Result:
    """The best plan by rank that is found, and never a worse one than the start once that is moved into the windows.
    The start is by default the project's dates. It does not see the traffic.

    Both callbacks are called on this thread. The paper knows no penalty, so with one our own annealer runs.
    """
    model.require_sound()
    if not model.planned:
        return Result(evaluate(model), nothing_to_move=True, is_settled=True)
    if not warm_up(should_stop):
        return Result(evaluate(model, start), stopped=True)
    from hmp_desktop.solver.build import Abandoned, build_table
    from hmp_desktop.solver.state import SearchState
    from hmp_desktop.solver.workers import run_workers

    began = time.perf_counter()
    start = {option.id: option.choice for train in model.planned for option in train.written} | dict(start or {})
    if penalty is not None and parameters.method == "paper":
        parameters = replace(parameters, method="auto")

    def should_abandon() -> bool:
        return time.perf_counter() - began > _SECONDS_BEFORE_A_STOP and should_stop()

    try:
        table, options = build_table(model, start, penalty, restriction, should_abandon)
    except Abandoned:
        return Result(evaluate(model, start), time.perf_counter() - began, stopped=True)
    state = SearchState(table, options, parameters, began)
    if not state.over():
        run_workers(state, on_progress, should_stop)
    return state.result()
