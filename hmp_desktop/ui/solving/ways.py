"""Which search a press of Solve runs, and which each of the choices in its result. No Qt here."""

import time
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from hmp_desktop.advice.patience import with_patience
from hmp_desktop.advice.repair import keepable, moved_visits, repair
from hmp_desktop.advice.trials import RELUCTANCE_KM
from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.rolling import versions
from hmp_desktop.domain.rolling.approval import approval_of
from hmp_desktop.domain.visits import VisitId
from hmp_desktop.monthly.replanning import replan_month
from hmp_desktop.solver.search import OnProgress, Progress, Restriction, Result, SearchParameters, ShouldStop
from hmp_desktop.solver.solve import solve

Way = Literal["usual", "fewest moves", "save km", "afresh"]

_IDLE_SHARE = 0.2
"""Of the time limit: how long mending waits for a better plan."""
_SHARE_FOR_TRAINS_IN_BREACH = 0.3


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

    replanner = _Replanner(standing, parameters, _km_per_move(standing, request), on_progress, should_stop)
    if request.way == "usual" and not standing.feasible and not standing.undated:
        return _mended(standing, held, replanner)
    result = replanner.run(held, share=1.0)
    if standing.feasible and not standing.undated and result.evaluation.rank >= standing.rank:
        # No date is changed for nothing.
        return replace(result, evaluation=standing)
    return result


class _Replanner:
    """Runs the monthly re-planner, once or more within one time limit. It claims no bound."""

    def __init__(
        self,
        standing: Evaluation,
        parameters: SearchParameters,
        km_per_move: int | None,
        on_progress: OnProgress,
        should_stop: ShouldStop,
    ) -> None:
        self._standing, self._parameters, self._km_per_move = standing, parameters, km_per_move
        self._on_progress, self._should_stop = on_progress, should_stop
        self._spent = 0.0

    def run(self, held: frozenset[VisitId], share: float) -> Result:
        """With this share of the time that is left."""
        parameters = replace(self._parameters, seconds=share * max(self._parameters.seconds - self._spent, 0))
        model, restriction = self._standing.model, Restriction(held)
        replan = partial(replan_month, model, parameters, restriction=restriction, km_per_move=self._km_per_move)
        if self._km_per_move is None:
            idle_seconds = _IDLE_SHARE * parameters.seconds
            result = with_patience(replan, self._standing, idle_seconds, self._tell, self._should_stop)
        else:
            result = replan(self._tell, self._should_stop)
        self._spent += result.seconds
        return Result(
            result.evaluation, self._spent, proved_infeasible=result.proved_infeasible, stopped=result.stopped
        )

    def _tell(self, progress: Progress) -> None:
        seconds = self._spent + progress.seconds
        share_done = min(seconds / self._parameters.seconds, 1)
        self._on_progress(replace(progress, seconds=seconds, share_done=share_done, lower_bound_km=None))


def _mended(standing: Evaluation, held: frozenset[VisitId], replanner: _Replanner) -> Result:
    """The trains in a breach are tried alone first, so that one breach does not stir up the whole plan."""
    approval = approval_of(standing.model)

    def exceptions(plan: Evaluation) -> int:
        return approval.count(plan) if approval else 0

    def upheaval(result: Result) -> tuple[int, ...]:
        plan = result.evaluation
        return *plan.rank[:3], exceptions(plan), len(moved_visits(plan))

    others = frozenset(visit for visit in standing.plan if visit.train_id not in standing.trains_in_breach)
    if others <= held:
        return replanner.run(held, share=1.0)
    local = replanner.run(held | others, _SHARE_FOR_TRAINS_IN_BREACH)
    if local.stopped or (local.evaluation.feasible and exceptions(local.evaluation) <= exceptions(standing)):
        return local
    whole = replanner.run(held, share=1.0)
    return replace(whole, evaluation=min(whole, local, key=upheaval).evaluation)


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
