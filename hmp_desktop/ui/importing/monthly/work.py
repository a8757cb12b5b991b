"""What the dialog has worked out off the window's thread. Nothing here touches the document, or knows Qt."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from hmp_desktop.base.text import Message, _
from hmp_desktop.document.document import judged_edit
from hmp_desktop.forecast.km_targets import with_current_km_targets
from hmp_desktop.forecast.seasons import is_proposed
from hmp_desktop.forecast.stays import LearntDays, learnt_service_days, with_service_days
from hmp_desktop.importer.importing import Choices, Imported
from hmp_desktop.importer.table.source import Source
from hmp_desktop.model.evaluate import Evaluation, evaluate
from hmp_desktop.model.model import Model, build_model
from hmp_desktop.model.rushes import with_calendar_extended
from hmp_desktop.planning import month_report
from hmp_desktop.planning.month import MovedDate, finish_month
from hmp_desktop.planning.month_report import Movement, TakenReport
from hmp_desktop.planning.plan import Request, plan
from hmp_desktop.project.doubts import DoubtGroup, group_doubts
from hmp_desktop.project.problems import errors
from hmp_desktop.record.answers import Answer, OpenVisit, objection_to, open_visits, with_answers
from hmp_desktop.record.approval import approval_of
from hmp_desktop.record.compare import Change, Comparison
from hmp_desktop.record.update_preview import Changes, changes
from hmp_desktop.report.news import News, news_of
from hmp_desktop.report.wording import caution_lines, frozen_text, verdict_text
from hmp_desktop.solver.search import OnProgress, SearchParameters, ShouldStop

VisitKey = tuple[str, bool]
"""The train's name, and whether the visit has begun."""


@dataclass(frozen=True)
class MonthRequest:
    before: Evaluation
    source: Source | None
    """None if there is no report."""
    choices: Choices
    """With no report, only `start` counts."""
    answers: Mapping[VisitKey, Answer] = field(default_factory=dict)
    replans: bool = True
    takes_service_days: bool = False

    def choosing(self, **choices: Any) -> "MonthRequest":
        return replace(self, choices=replace(self.choices, **choices))


@dataclass(frozen=True)
class Questions:
    """The visits that the planner can say something about."""

    start: date
    visits: Mapping[VisitKey, OpenVisit]
    proposed: Mapping[VisitKey, Movement] = field(default_factory=dict)
    taken: TakenReport | None = None

    def objection(self, key: VisitKey, answer: Answer) -> Message | None:
        if self.taken and key in self.proposed:
            return month_report.objection(self.taken, key[0], answer)
        return objection_to(self.visits[key], answer, self.start)


@dataclass(frozen=True)
class Review:
    after: Evaluation
    outcome: Imported | None
    changes: Changes
    moved: tuple[MovedDate, ...]
    joined_or_left: list[Change]
    """The visits that are newly planned, and those that left the plan without taking place."""
    doubts: list[DoubtGroup]
    learnt: tuple[LearntDays, ...]
    error_count: int
    """With any, nothing was re-planned."""
    has_new_seasons: bool
    verdict: str
    cautions: list[str]
    news: News


def questions_of(request: MonthRequest) -> Questions:
    if request.source is None:
        model = request.before.model
        return Questions(request.choices.start or model.day0, _open_visits(model))
    taken = month_report.take_report(request.source, request.before.model.project, request.choices)
    proposed = {_key(movement.visit): movement for movement in taken.movements}
    asked = {name for name, _begun in proposed}
    visits = {key: movement.visit for key, movement in proposed.items()}
    visits |= {key: visit for key, visit in _open_visits(taken.model).items() if key[0] not in asked}
    return Questions(taken.model.day0, visits, proposed, taken)


def review_of(
    request: MonthRequest,
    questions: Questions,
    parameters: SearchParameters,
    on_progress: OnProgress,
    should_stop: ShouldStop,
) -> Review:
    model, outcome = _with_answers(request, questions)
    learnt = learnt_service_days(model.project)
    if request.takes_service_days:
        model = build_model(with_service_days(model.project, learnt), model)
    project, error_count = model.project, len(errors(model.problems))
    moved: tuple[MovedDate, ...] = ()
    proved_infeasible = False
    if request.replans and not error_count:
        month = finish_month(plan(model, Request("monthly", parameters), on_progress, should_stop))
        project, moved = month.project, month.moved
        proved_infeasible = month.result.proved_infeasible
    else:
        project = with_current_km_targets(evaluate(model))
    after, before = judged_edit(project, model), request.before.model
    new_doubts = {doubt.id for group in outcome.questions for doubt in group.doubts} if outcome else set()
    cautions = [_approval_text(after), *caution_lines(after), frozen_text(model)]
    news = news_of(request.before, after)
    return Review(
        after,
        outcome,
        changes(before, model, outcome.missing if outcome else ()),
        moved,
        [] if before.unplanned else _joined_or_left(news.comparison),
        group_doubts(doubt for doubt in project.doubts if doubt.id in new_doubts),
        learnt,
        error_count,
        any(map(is_proposed, project.calendar)) and not any(map(is_proposed, before.project.calendar)),
        verdict_text(after, proved_infeasible),
        [line for line in cautions if line],
        news,
    )


def _joined_or_left(comparison: Comparison) -> list[Change]:
    return [each for each in comparison.changes if not (each.old and each.new) and not each.began]


def _approval_text(after: Evaluation) -> str:
    approval = approval_of(after.model)
    count = approval.count(after) if approval else 0
    return _("Visits that need new approval: {count:,}.", count=count) if count else ""


def _with_answers(request: MonthRequest, questions: Questions) -> tuple[Model, Imported | None]:
    """The project in its new period, with the report and the planner's word in it."""
    before = request.before.model
    if request.source is None:
        project = with_current_km_targets(request.before)
        end = project.settings.plan_end and project.settings.plan_end + (questions.start - before.day0)
        model = _answered(build_model(project, before), questions.start, end, request.answers)
        if questions.start > before.day0:
            model = build_model(with_calendar_extended(model.project, model), model)
        return model, None
    corrected = {key[0]: answer for key, answer in request.answers.items() if key in questions.proposed}
    taken = month_report.take_report(request.source, before.project, request.choices, corrected)
    model = taken.model
    if others := {key: answer for key, answer in request.answers.items() if key not in questions.proposed}:
        model = _answered(model, model.day0, model.project.settings.plan_end, others)
    return model, taken.outcome


def _answered(model: Model, start: date, end: date | None, answers: Mapping[VisitKey, Answer]) -> Model:
    visits = _open_visits(model)
    given = {visits[key]: answer for key, answer in answers.items() if key in visits}
    return build_model(with_answers(model, start, end, given), model)


def _open_visits(model: Model) -> dict[VisitKey, OpenVisit]:
    return {_key(visit): visit for visit in open_visits(model)}


def _key(visit: OpenVisit) -> VisitKey:
    return visit.train.name, visit.begun
