"""Which search a press of Solve runs, and which each of the choices in its result. No Qt here."""

import time
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from hmp_desktop.advice.patience import with_patience
from hmp_desktop.advice.repair import keepable, repair
from hmp_desktop.advice.trials import RELUCTANCE_KM
from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.rolling import versions
from hmp_desktop.domain.visits import VisitId
from hmp_desktop.monthly.replanning import replan_month
from hmp_desktop.solver.search import OnProgress, Progress, Restriction, Result, SearchParameters, ShouldStop
from hmp_desktop.solver.solve import solve

Way = Literal["usual", "fewest moves", "save km", "afresh"]

_IDLE_SHARE = 0.2
"""Of the time limit: how long mending waits for a better plan."""


@dataclass(frozen=True)
class SolveRequest:
    way: Way = "usual"
    placed: frozenset[VisitId] = frozenset()
    """The visits that the planner has just put somewhere. They stay there, if they may."""
    only_trains: frozenset[int] | None = None


def search(
    standing: Evaluation,
    request: SolveRequest,
    parameters: SearchParameters,
    on_progress: OnProgress,
    should_stop: ShouldStop,
) -> Result:
    """Any bound or proof in the result holds for the whole project."""
    model, only = standing.model, request.only_trains
    held = keepable(standing, request.placed)
    if only is not None:
        held = frozenset(visit for visit in standing.plan if visit.train_id not in only)
    is_first_plan = model.unplanned and versions.approved(model.project) is None
    if only is None and (is_first_plan or request.way == "afresh"):
        return solve(model, parameters, on_progress, should_stop)
    if request.way == "fewest moves":
        return repair(model, parameters, on_progress, should_stop, held)

    def tell(progress: Progress) -> None:
        on_progress(replace(progress, lower_bound_km=None))

    km_per_move = _km_per_move(standing, request)
    replan = partial(replan_month, model, parameters, restriction=Restriction(held), km_per_move=km_per_move)
    if km_per_move is None:
        result = with_patience(replan, standing, _IDLE_SHARE * parameters.seconds, tell, should_stop)
    else:
        result = replan(tell, should_stop)
    if standing.feasible and not standing.undated and result.evaluation.rank >= standing.rank:
        # No date is changed for nothing.
        result = replace(result, evaluation=standing)
    return replace(result, lower_bound_km=None, score_bound_km=None, objective_bound_km=None, proved_optimal=False)


def _km_per_move(standing: Evaluation, request: SolveRequest) -> int | None:
    """None stands for all the charges of a monthly re-plan. A figure caps them, and drops that for short notice."""
    if request.way == "save km":
        return 1
    is_mostly_blank = 2 * sum(option.visit.number == 1 for option in standing.undated) > len(standing.model.planned)
    return RELUCTANCE_KM if is_mostly_blank else None


class BestSoFar:
    """Judges the best plan of a running search on the search's own thread, in at most a fifth of the time."""

    def __init__(self, standing: Evaluation) -> None:
        self._standing, self._not_before = standing, 0.0
        self._best: Evaluation | None = None

    def after(self, progress: Progress) -> Evaluation | None:
        began, plan = time.monotonic(), progress.best_plan
        if plan is not None and began >= self._not_before and plan != (self._best or self._standing).plan:
            self._best = evaluate(self._standing.model, plan)
            self._not_before = began + 5 * (time.monotonic() - began)
        return self._best
