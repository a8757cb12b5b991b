"""The search for one visit of each train, on a table of options. Importing this loads neither numba nor HiGHS."""

from dataclasses import replace
from functools import partial

import numpy as np

from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.options import OptionTable
from hmp_desktop.domain.visits import Plan
from hmp_desktop.solver.clock import SearchClock
from hmp_desktop.solver.kernels import are_ready, warm_up
from hmp_desktop.solver.reduced import reduce_table
from hmp_desktop.solver.search import MovePenalty, OnProgress, Progress, Result, SearchParameters, ShouldStop
from hmp_desktop.solver.subset import all_options
from hmp_desktop.solver.threads import run_workers
from hmp_desktop.solver.workers.state import SharedSearchState
from hmp_desktop.solver.workers.whole import solve_whole

_HEAD_START_SHARE, _HEAD_START_SECONDS, _HEAD_START_ITERATIONS = 0.1, 1.0, 1_000


def solve_table(
    table: OptionTable,
    parameters: SearchParameters,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
    penalty: MovePenalty | None = None,
    start: Plan | None = None,
    began: float | None = None,
) -> Result:
    """As `solve`, among the options of this table and by its costs. Its one bound is `objective_bound_km`.

    The seconds count from `began`, a reading of time.perf_counter; by default from now.
    """
    on_progress, should_stop = on_progress or (lambda progress: None), should_stop or bool
    if penalty is not None and parameters.method in ("paper", "exact"):
        parameters = replace(parameters, method="auto")
    clock = SearchClock(parameters, int((np.diff(table.pointer) > 1).sum()), began)
    problem = reduce_table(table, penalty)
    state = SharedSearchState(table, problem, table.nearest(evaluate(table.model, start).plan), parameters, clock)
    _offer_own_best(state)
    if not state.over() and not are_ready("anneal"):
        with clock.paused():
            on_progress(Progress("preparing"))
            state.stopped = not warm_up(should_stop, "anneal")
    if state.stopped or state.over():
        return state.result()
    if parameters.method == "exact":
        _give_head_start(state, should_stop)
        run_workers(state, [partial(solve_whole, state)], on_progress, should_stop)
    else:
        from hmp_desktop.solver.workers.methods import workers_of

        run_workers(state, workers_of(state), on_progress, should_stop)
    return state.result()


def _offer_own_best(state: SharedSearchState) -> None:
    """Where no limit binds, each visit's own best option is the answer."""
    problem = state.problem
    above_best = problem.tables.waits + problem.tables.costs
    own_best = np.where(above_best[state.start] == 0, state.start, all_options(problem).cheapest(above_best))
    if not any(problem.rank(own_best)):
        state.offer(own_best)


def _give_head_start(state: SharedSearchState, should_stop: ShouldStop) -> None:
    """On a tight fleet HiGHS alone may find no plan at all, so it is handed one to better."""
    if not state.best.rank.limit_excess:
        return
    table, parameters = state.table, state.parameters
    brief = replace(
        parameters,
        method="anneal",
        goal="fit",
        seconds=min(parameters.seconds * _HEAD_START_SHARE, _HEAD_START_SECONDS),
        iterations=parameters.iterations and _HEAD_START_ITERATIONS,
    )
    found = solve_table(table, brief, None, should_stop, start=table.plan(state.start))
    state.offer(table.nearest(found.evaluation.plan))
