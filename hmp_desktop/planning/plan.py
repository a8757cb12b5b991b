"""The one way from a model to a plan, for the window, the commands and Python."""

import contextlib
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

from hmp_desktop.forecast.km_targets import with_km_targets
from hmp_desktop.model.evaluate import Evaluation, evaluate
from hmp_desktop.model.model import Model
from hmp_desktop.model.plan_edits import with_current_due_dates, with_plan
from hmp_desktop.model.prices import caution_scale
from hmp_desktop.model.visits import VisitId
from hmp_desktop.planning.budget import Budget
from hmp_desktop.planning.repair import keepable, mend, repair
from hmp_desktop.planning.replanning import replan
from hmp_desktop.planning.slack import share_before_slack, with_slack
from hmp_desktop.planning.traffic import search_with_traffic
from hmp_desktop.project.edits import set_settings
from hmp_desktop.project.problems import BadInput
from hmp_desktop.project.rows import Caution, Project
from hmp_desktop.record import versions
from hmp_desktop.solver import kernels
from hmp_desktop.solver.search import OnProgress, Progress, Result, SearchParameters, ShouldStop

Way = Literal["few changes", "monthly", "fewest moves", "save km", "afresh"]
"""docs/advice.md says what each does. All but "monthly" plan afresh if there are no dates and no approval."""
WAYS: tuple[Way, ...] = get_args(Way)
_SHARE_FOR_A_SECOND_TRY = 0.6


@dataclass(frozen=True)
class Request:
    way: Way = "few changes"
    parameters: SearchParameters = field(default_factory=SearchParameters)
    placed: frozenset[VisitId] = frozenset()
    """The visits that the planner has just put somewhere. They stay there, if they may."""
    only_trains: frozenset[int] | None = None

    def __post_init__(self) -> None:
        if self.way not in WAYS:
            raise ValueError(f"way must be one of {', '.join(WAYS)}")


def way_of_solve(project: Project) -> Way:
    """For `hmp solve` and `hmp.solve`, unless they are told another: a draft is planned afresh, a signed plan not."""
    return "few changes" if versions.approved(project) else "afresh"


def with_caution(project: Project, caution: Caution | None) -> Project:
    """With None, the project's own stays."""
    if caution not in (None, *get_args(Caution)):
        raise ValueError("caution must be none, low, normal or high")
    return project if caution is None else set_settings(project, caution=caution)


def plan(
    model: Model, request: Request, on_progress: OnProgress | None = None, should_stop: ShouldStop | None = None
) -> Result:
    """Any bound or proof in the result holds for the whole project. Compiling does not count against the seconds.

    Raises BadInput if the project has errors, or is too large."""
    model.require_sound()
    standing = evaluate(model)
    if on_progress and not kernels.are_ready():
        on_progress(Progress("preparing"))
    if model.planned and not kernels.warm_up(should_stop or bool):
        return Result(standing, stopped=True, unsearched=True)
    budget = Budget(request.parameters, should_stop, on_progress)
    held = keepable(standing, request.placed)
    if request.only_trains is not None:
        held = frozenset(visit for visit in standing.plan if visit.train_id not in request.only_trains)
    is_first_plan = len(standing.undated) == len(standing.options) or model.unplanned
    way = request.way
    if request.only_trains is not None:
        way = "save km" if way == "afresh" else way
    elif way != "monthly" and is_first_plan and not versions.approved(model.project):
        way = "afresh"

    def as_planned(budget: Budget) -> Result:
        if way == "monthly":
            return replan(budget, model, held, is_monthly=True)
        if way == "afresh":
            return search_with_traffic(budget, model)
        if way == "fewest moves":
            return repair(budget, standing, held)
        return mend(budget, standing, held, saves_km=way == "save km")

    parameters = request.parameters
    if not caution_scale(model.terms.settings) or parameters.method == "paper" or parameters.goal != "best":
        result = as_planned(budget)
    else:
        result = as_planned(budget.part(share_before_slack(standing, way)))
        has_breach = any(each.limit != "traffic" for each in result.evaluation.breaches)
        if way == "afresh" and has_breach and not (result.is_settled or parameters.iterations or budget.over()):
            # Fewer breaches come before any slack.
            result = search_with_traffic(budget.part(_SHARE_FOR_A_SECOND_TRY), model, result.evaluation.plan)
        if model.planned and not budget.stopped():
            result = with_slack(budget, result, standing, way, held)
    stopped = budget.stopped()
    unsearched = stopped and not budget.moves and result.evaluation.plan == standing.plan
    return replace(result, seconds=budget.spent, moves=budget.moves, stopped=stopped, unsearched=unsearched)


def quick_bound(model: Model, should_stop: ShouldStop | None = None) -> Result:
    """What can be proved of a model with no search, for a report. It is the same every time, unless the few seconds
    run out. A model that is too large to solve gets no bound."""
    parameters = SearchParameters(min(1 + len(model.planned) / 500, 6), goal="bound")
    with contextlib.suppress(BadInput):
        if kernels.warm_up(should_stop or bool):
            return Budget(parameters, should_stop).search(model)
    return Result(evaluate(model))


def planned_project(result: Result, only: Collection[VisitId] | None = None) -> Project:
    """As `project_with`, but a search that was stopped before it had a plan writes no date."""
    return project_with(result.evaluation, () if result.unsearched else only)


def project_with(evaluation: Evaluation, only: Collection[VisitId] | None = None) -> Project:
    """The model's project with this plan written in, and with the due dates and km targets that go with it."""
    model = evaluation.model
    current = replace(model, project=with_current_due_dates(model))
    project = with_plan(replace(evaluation, model=current), only)
    if not model.project.settings.steering:
        return project
    return replace(project, km_targets=with_km_targets(evaluation).km_targets)
