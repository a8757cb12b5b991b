"""The two formats of a workbook. Release 1 knows only format 1, and refuses format 2.

Format 2 added sheets and columns. They are read in format 1 too, but there a planner may already have used one of
their names for something else. So in format 1, what does not fit its declaration stays the planner's own.
"""

from collections.abc import Callable, Iterator
from datetime import timedelta
from operator import attrgetter

from hmp_desktop.base.text import Message
from hmp_desktop.domain import sizes
from hmp_desktop.domain.problems import Problem
from hmp_desktop.domain.project import FleetRow, Period, Project, Table, Workshop, name_key
from hmp_desktop.domain.rulebook import Rulebook
from hmp_desktop.domain.validate import REQUIRED, row_problems
from hmp_desktop.workbook import schema
from hmp_desktop.workbook.columns import Sheet

NEWEST = 2


def format_needed(project: Project) -> int:
    """1 if release 1 would read the project and all its versions rightly, and otherwise 2."""
    for plan in (project, *(version.project for version in project.versions)):
        # A misfit, such as a cell with a typing error, would come back from format 1 as the planner's own.
        if _misleads_release_1(plan) or misfits(plan):
            return 2
    return 1


def _misleads_release_1(project: Project) -> bool:
    settings, rules = project.settings, Rulebook(project.rules)
    if settings.follow_up_visits == "plan" or settings.steering or settings.parking_days or settings.caution:
        return True
    if project.services or project.later_visits or any(row.firm for row in project.capacity):
        return True
    if any(map(_has_own_limits, project.workshops)) or any(map(_has_new_effect, project.calendar)):
        return True
    return any(_has_new_facts(train) or _was_read_in_workshop(train, rules) for train in project.fleet)


def _has_own_limits(row: Workshop) -> bool:
    intake = (row.deliveries_per_day, row.days_between_deliveries)
    return bool(row.transfer_days or row.rest_days) or intake != (None, None)


def _has_new_effect(row: Period) -> bool:
    return bool(row.work or row.trains_in_service or row.firm) or row.mileage_factor not in (None, 1)


def _has_new_facts(train: FleetRow) -> bool:
    if train.stored or train.in_service_from or train.retires_on:
        return True
    others = filter(None, (train.planned_workshop, train.last_workshop))
    return any(name_key(name) != name_key(train.workshop) for name in others)


def _was_read_in_workshop(train: FleetRow, rules: Rulebook) -> bool:
    """With no Due date, release 1 lets the odometer run from the reading on, although the train is not back yet."""
    if train.due_date or not train.reading_date:
        return False
    if train.last_return:
        return train.reading_date < train.last_return
    if train.last_delivery and (rule := rules.find(train.type, train.last_level)):
        stay = timedelta(min(max(rule.service_days or 0, 0), sizes.MAX_SERVICE_DAYS))
        return train.reading_date - train.last_delivery < stay
    return False


def misfits(project: Project) -> list[Problem]:
    """The first problem of each new sheet, and of each new column of an old sheet, that does not fit."""
    first: dict[tuple[Table | None, str], Problem] = {}
    for sheet in schema.SHEETS.values():
        for problem in (*_bad_cells(project, sheet), *_unknown_names(project, sheet)):
            first.setdefault((sheet.table, problem.field if sheet.since == 1 else ""), problem)
    return list(first.values())


def _bad_cells(project: Project, sheet: Sheet) -> Iterator[Problem]:
    fields = {column.field for column in sheet.columns if sheet.since > 1 or column.since > 1}
    if not fields:
        return
    values = attrgetter(*fields)
    blank = values(sheet.row_class())
    for row in project.rows(sheet.table):
        if sheet.table in REQUIRED and (row.unread or values(row) != blank):
            yield from (problem for problem in row_problems(sheet.table, row) if problem.field in fields)
        else:
            for cell in row.unread:
                if cell.field in fields:
                    yield Problem("unreadable", cell.cause, sheet.table, row.id, cell.field, found=cell.text)


def _unknown_names(project: Project, sheet: Sheet) -> Iterator[Problem]:
    """Any text passes for a name, so a column of names fits only if the project knows one of them."""
    for field, known_names in _NAME_COLUMNS.get(sheet.table, {}).items():
        filled = [row for row in project.rows(sheet.table) if getattr(row, field)]
        if not filled:
            continue
        if field == "types" and all(isinstance(row, Period) and row.mileage_factor is not None for row in filled):
            # These belong to the factors. Without them, a factor meant for another type would hold for every train.
            continue
        known = set(map(name_key, known_names(project)))
        if not any(name_key(name) in known for row in filled for name in _as_names(getattr(row, field))):
            cause = Message("No name in this column is used elsewhere in the project.")
            yield Problem("unmatched", cause, sheet.table, filled[0].id, field)


def _as_names(value: str | tuple[str, ...]) -> tuple[str, ...]:
    """A list may also be one name with a comma in it."""
    return (value,) if isinstance(value, str) else (*value, ",".join(value))


def _trains(project: Project) -> Iterator[str]:
    return (train.name for train in project.fleet)


def _types(project: Project) -> Iterator[str]:
    yield from (train.type for train in project.fleet)
    yield from (rule.type for rule in project.rules)


def _workshops(project: Project) -> Iterator[str]:
    yield from (train.workshop for train in project.fleet)
    yield from (row.name for row in project.workshops)
    yield from (row.workshop for row in project.services)
    yield from (name for row in project.capacity for name in _as_names(row.workshops))
    yield from (name for row in project.calendar for name in _as_names(row.workshops))


_NAME_COLUMNS: dict[Table, dict[str, Callable[[Project], Iterator[str]]]] = {
    "fleet": {"planned_workshop": _workshops, "last_workshop": _workshops},
    "calendar": {"types": _types, "trains_in_service": _trains},
    "later_visits": {"train": _trains},
}
