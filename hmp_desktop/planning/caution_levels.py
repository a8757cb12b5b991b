"""What each level of Caution costs and buys: the project is planned once at each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from hmp_desktop.model.evaluate import Evaluation, evaluate
from hmp_desktop.model.model import Model, build_model
from hmp_desktop.outlook.futures import Stopped
from hmp_desktop.outlook.outlook import Outlook, outlook_of
from hmp_desktop.planning.plan import Request, plan, planned_project, way_of_solve, with_caution
from hmp_desktop.project.rows import Caution
from hmp_desktop.solver.search import Progress, SearchParameters, ShouldStop

LEVELS: tuple[Caution, ...] = ("none", "low", "normal", "high")


@dataclass(frozen=True)
class LevelPlan:
    level: Caution
    plan: Evaluation
    """Its project has the level and the dates written in."""
    outlook: Outlook
    moved: int
    """Of the dates that stood."""


def plan_each_level(
    model: Model,
    parameters: SearchParameters,
    on_progress: Callable[[tuple[float, tuple[LevelPlan, ...]]], None] = lambda progress: None,
    should_stop: ShouldStop = bool,
) -> tuple[LevelPlan, ...]:
    """Each level gets a search with these parameters. Progress is the share done, and the levels so far. A level that
    a stop has cut short is left out, since it would look worse than it is."""
    # With "few changes", a lower level would keep the slack that the plan has, and so seem to cost the same.
    request = Request("afresh" if way_of_solve(model.project) == "afresh" else "save km", parameters)
    found: tuple[LevelPlan, ...] = ()

    def hear(done: tuple[LevelPlan, ...], progress: Progress) -> None:
        on_progress(((len(done) + progress.share_done) / len(LEVELS), done))

    for level in LEVELS:
        result = plan(
            build_model(with_caution(model.project, level), model), request, partial(hear, found), should_stop
        )
        if should_stop():
            break
        written = evaluate(build_model(planned_project(result), result.evaluation.model))
        try:
            outlook = outlook_of(written, should_stop)
        except Stopped:
            break
        found += (LevelPlan(level, written, outlook, sum(each.has_moved for each in result.evaluation.options)),)
        on_progress((len(found) / len(LEVELS), found))
    return found
