"""The search for all visits of all trains together. Importing this loads neither numba nor HiGHS."""

from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.visits import Plan
from hmp_desktop.solver.chains.table import chain_table
from hmp_desktop.solver.clock import SearchClock
from hmp_desktop.solver.kernels import are_ready, warm_up
from hmp_desktop.solver.search import (
    MovePenalty,
    OnProgress,
    Progress,
    Restriction,
    Result,
    SearchParameters,
    ShouldStop,
)
from hmp_desktop.solver.threads import run_workers


def solve_chains(
    model: Model,
    parameters: SearchParameters,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
    penalty: MovePenalty | None = None,
    start: Plan | None = None,
    restriction: Restriction | None = None,
    began: float | None = None,
) -> Result:
    """As `solve`. The seconds count from `began`, a reading of time.perf_counter; by default from now."""
    on_progress, should_stop = on_progress or (lambda progress: None), should_stop or bool
    standing = evaluate(model, start)
    clock = SearchClock(parameters, len(standing.options), began)
    if not are_ready("chains"):
        with clock.paused():
            on_progress(Progress("preparing"))
            if not warm_up(should_stop, "chains"):
                return Result(standing, stopped=True)

    from hmp_desktop.solver.chains.state import ChainSearchState
    from hmp_desktop.solver.chains.walker import ChainWalker
    from hmp_desktop.solver.chains.workers import workers_of

    table = chain_table(model, standing.plan, penalty, restriction or Restriction())
    walker = ChainWalker(table, parameters.seed % 2**64)
    walker.stand_near(table.wishes_of(standing.plan))
    state = ChainSearchState(table, parameters, walker, clock)
    if not state.over():
        run_workers(state, workers_of(state), on_progress, should_stop)
    return state.result()
