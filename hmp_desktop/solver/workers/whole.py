"""The method `exact`: the whole 0-1 model in HiGHS, in a child process."""

import contextlib
import math
from collections.abc import Callable

from hmp_desktop.base import child
from hmp_desktop.domain.arrays import Ints
from hmp_desktop.solver.exact.ranked import RankedOutcome, solve_ranked
from hmp_desktop.solver.reduced import ReducedProblem
from hmp_desktop.solver.search import ShouldStop
from hmp_desktop.solver.workers.state import SharedSearchState

_MOST_OPTIONS_HERE = 40_000
"""With more, even writing the program would keep a stop waiting, so a child does that too."""


def solve_whole(state: SharedSearchState) -> None:
    def hear(news: RankedOutcome) -> None:
        for most, bound in news.bounds.known.items():
            state.prove(most, bound)
        # A tie is left out: the search may end at any moment once a plan is proved, and must end on the same one.
        if news.rank < state.best.rank:
            state.offer(news.chosen)

    seconds = math.inf if state.clock.counts_work else state.allowance - state.clock.spent
    task = state.problem, state.best.chosen, seconds, state.parameters.iterations
    if state.problem.option_count <= _MOST_OPTIONS_HERE:
        _solve(*task, state.over, hear)
        return
    with contextlib.suppress(child.Interrupted, child.ChildDied):
        child.run(_solve, *task, should_stop=state.over, on_partial=hear)


def _solve(
    problem: ReducedProblem,
    start: Ints,
    seconds: float,
    most_nodes: int | None,
    should_stop: ShouldStop | None = None,
    tell: Callable[[RankedOutcome], None] = child.send,
) -> None:
    tell(solve_ranked(problem, seconds, should_stop, start=start, on_news=tell, most_nodes=most_nodes))
