"""The first step of a month: read the report, move the period, and propose which trains went and came back."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

from hmp_desktop.base.text import Message
from hmp_desktop.forecast.km_targets import with_current_km_targets
from hmp_desktop.forecast.paces import with_forecast
from hmp_desktop.importer.importing import Choices, Imported, import_table
from hmp_desktop.importer.table.source import Source
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import Model, build_model
from hmp_desktop.project.rows import Project, name_key
from hmp_desktop.record import roll
from hmp_desktop.record.roll import Answer, OpenVisit, State
from hmp_desktop.record.update_preview import Changes, changes

_OF_A_GUESSED_STAY = ("workshop", "gone", "seen-running", "overrun", "report-lags", "stopped-pinned")


@dataclass(frozen=True, slots=True)
class Movement:
    """What is taken to have become of one visit that was under way, or was to begin before the new Plan start."""

    train: str
    level: str
    state: State
    delivery: date
    """For a train that has not gone, the date that it missed."""
    back: date | None
    """For a train that is away, the expected return."""
    certain: bool
    """The report or the planner says so. Otherwise it is a guess from the odometer."""
    visit: OpenVisit


@dataclass(frozen=True)
class TakenReport:
    before: Model
    outcome: Imported
    model: Model
    """In its new period and with its forecast, but not yet re-planned."""
    changes: Changes
    movements: tuple[Movement, ...]
    """As they are proposed, before any answer. The guesses come first."""


def take_report(
    source: Source, project: Project, choices: Choices, answers: Mapping[str, Answer] | None = None
) -> TakenReport:
    """`answers` correct the proposed movements, by train. Raises BadInput if the report cannot be used at all, and
    ValueError for an answer to which there is an objection."""
    before, choices = build_model(project), replace(choices, moves_period=True, kind="report")
    if project.settings.steering:
        # The month that has passed is compared with the targets of the plan as it last stood.
        project = with_current_km_targets(evaluate(before))
    outcome = import_table(source, project, choices)
    model = _rolled(outcome.model, {})
    movements = _movements(before, model)
    proposed = {movement.train: movement for movement in movements}
    answers = {train: answer for train, answer in (answers or {}).items() if train in proposed}

    # Only the importer can take back a stay, since the report alone still knows the visit before it.
    denied = {train for train, answer in answers.items() if answer.state == "not gone" and proposed[train].visit.begun}
    if denied:
        in_workshop = {**choices.in_workshop, **dict.fromkeys(denied, False)}
        outcome = import_table(source, project, replace(choices, in_workshop=in_workshop))
        model = _rolled(outcome.model, {})
    if answers:
        rows = {row.name: row for row in model.project.fleet}
        given = {}
        for train, answer in answers.items():
            visit = proposed[train].visit
            taken_back = train in denied and rows[train].level == visit.level
            given[replace(visit, train=rows[train], begun=visit.begun and not taken_back)] = answer
        model = _rolled(model, given)
        answered = _with_doubts_answered(model.project, answers)
        model = build_model(with_forecast(answered) if choices.pace == "forecast" else answered, model)

    return TakenReport(before, outcome, model, changes(before, model, outcome.missing), movements)


def objection(taken: TakenReport, train: str, answer: Answer) -> Message | None:
    """Why this cannot be what became of the train's visit."""
    movement = next(each for each in taken.movements if each.train == train)
    visit, row = movement.visit, movement.visit.train
    if answer.state == "not gone" and visit.begun:
        if movement.state == "back":
            return Message("The report shows that this visit is over.")
        was_known = any(
            each.name == train and each.last_delivery == row.last_delivery for each in taken.before.project.fleet
        )
        if row.mark("last_delivery") == "assumed" or not was_known:
            visit = replace(visit, begun=False)
    return roll.objection(visit, answer, taken.model.day0)


def _rolled(model: Model, answers: Mapping[OpenVisit, Answer]) -> Model:
    """The period has been moved already. This records the answers, and keeps away the trains that are not back."""
    project = roll.rolled(model, model.day0, model.project.settings.plan_end, answers)
    return build_model(replace(project, settings=model.project.settings), model)


def _with_doubts_answered(project: Project, answers: Mapping[str, Answer]) -> Project:
    doubts = (each for each in project.doubts if not (each.train in answers and each.kind in _OF_A_GUESSED_STAY))
    return replace(project, doubts=tuple(doubts))


def _movements(before: Model, model: Model) -> tuple[Movement, ...]:
    """One for each train at most: the latest thing that it did, or failed to do."""
    found: dict[int, Movement] = {}
    known = {visit.id for visit in before.project.visits}
    came_back = {name_key(visit.train) for visit in model.project.visits if visit.id not in known}
    for train in model.trains:
        row, stay = train.row, train.last_stay
        if stay and name_key(row.name) in came_back:
            visit = OpenVisit(row, True, model.date_of(stay.delivery), model.date_of(stay.back))
            found[row.id] = _movement(visit, "back", certain=row.mark("last_return") != "assumed")
    for visit in roll.open_visits(model):
        row = visit.train
        if visit.begun:
            guessed = "assumed" in (row.mark("last_delivery"), row.mark("last_return"))
            found[row.id] = _movement(visit, "away", certain=not guessed)
        elif row.delivery_date and row.delivery_date < model.day0:
            found[row.id] = _movement(visit, "not gone", certain=False)
    return tuple(sorted(found.values(), key=lambda each: (each.certain, each.delivery)))


def _movement(visit: OpenVisit, state: State, certain: bool) -> Movement:
    back = None if state == "not gone" else visit.back
    return Movement(visit.train.name, visit.level, state, visit.delivery, back, certain, visit)
