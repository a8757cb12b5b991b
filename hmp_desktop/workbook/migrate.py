"""All that the program knows of older formats. Saving always writes `schema.NEWEST_FORMAT`.

Format 1 is what release 1.0.0 saved, and what a workbook with no Format has. Formats 2 and 3 added sheets and columns,
and changed nothing else. These are read in an older format too, but there a planner may already have used one of their
names for something else. So in an older format, what does not fit its declaration stays the planner's own.

Recovery copies need no migration: each version has only added keys, and a missing key is a blank.
"""

from collections.abc import Callable, Collection, Iterator
from itertools import chain
from operator import attrgetter

from hmp_desktop.base.text import Message, listing
from hmp_desktop.model.validate import REQUIRED, row_problems
from hmp_desktop.project.problems import BadInput, Problem
from hmp_desktop.project.rows import Event, Period, Project, Table, name_key
from hmp_desktop.workbook import schema
from hmp_desktop.workbook.columns import Sheet
from hmp_desktop.workbook.grid import GridSheet
from hmp_desktop.workbook.headings import has_headings
from hmp_desktop.workbook.locate import locate
from hmp_desktop.workbook.read_table import (
    LoadedSheet,
    Tables,
    language_of,
    project_of,
    read_settings,
    read_table,
    stated_format,
)

_ADDED_SHEETS: dict[int, tuple[Table, ...]] = {
    2: ("workshops", "services", "later_visits", "readings", "km_targets"),
    3: ("events", "reports", "earlier_entries"),
}
_OF_THE_RECORD: dict[Table, tuple[str, ...]] = {
    "readings": tuple(column.field for column in schema.READINGS.columns if column.extra),
    "settings": ("record_check",),
}
"""What the program writes only once it has taken in a report."""
_ADDED_COLUMNS: dict[int, dict[Table, tuple[str, ...]]] = {
    2: {
        "fleet": ("planned_workshop", "last_workshop", "in_service_from", "retires_on", "stored", "visits_begun"),
        "calendar": ("mileage_factor", "types", "work", "trains_in_service", "firm"),
        "capacity": ("firm",),
        "settings": (
            "steering",
            "parking_days",
            "caution",
            "monthly_spread",
            "lasting_spread",
            "steered_spread",
            "bureau",
            "depot",
        ),
        "doubts": ("days",),
    },
    3: {
        "fleet": ("expected_return",),
        "capacity": ("trains",),
        "visits": ("approved_date", "due_km"),
        **_OF_THE_RECORD,
        "settings": (*_OF_THE_RECORD["settings"], "stay_overrun", "stay_spread"),
    },
}


def add_table(tables: Tables, sheet: Sheet, cells: GridSheet, date1904: bool) -> list[Problem]:
    """Reads the sheet into `tables`. If it is the planner's own, returns a warning instead."""
    may_be_own = _is_newer_sheet(tables, sheet.table)
    if may_be_own and not has_headings(cells, sheet):
        headings = listing(column.heading(language_of(tables)) for column in sheet.columns[:4])
        cause = Message("It does not have the headings of the program's sheet, such as {headings}.", headings=headings)
        return [_own_warning(Problem("no-headings", cause, sheet=cells.name), is_sheet=True)]
    try:
        tables[sheet.table] = read_table(sheet, cells, date1904)
    except BadInput as error:
        if not may_be_own:
            raise
        return [_own_warning(error.problems[0], is_sheet=True)]
    return []


def give_back_misfits(tables: Tables, date1904: bool) -> list[Problem]:
    """Takes out of `tables` the sheets and columns that are the planner's own. Returns a warning for each."""
    warnings = []
    own_fields: dict[Table, set[str]] = {}
    # Giving one back can leave another with names that nothing knows, so look again.
    while problems := _next_misfits(tables):
        table = problems[0].table
        assert table
        is_sheet = problems[0].field not in _newer_columns(tables, table)
        warnings += [_own_warning(each, is_sheet) for each in locate(problems, tables, language_of(tables))]
        if is_sheet:
            del tables[table]
        else:
            own_fields.setdefault(table, set()).update(problem.field for problem in problems)
            tables[table] = _read_again(tables[table], own_fields[table], date1904)
    return warnings


def _newer_formats(tables: Tables) -> range:
    stated = stated_format(tables["settings"]) if "settings" in tables else None
    return range((stated or 1) + 1, schema.NEWEST_FORMAT + 1)


def _is_newer_sheet(tables: Tables, table: Table) -> bool:
    return any(table in _ADDED_SHEETS[number] for number in _newer_formats(tables))


def _newer_columns(tables: Tables, table: Table) -> list[str]:
    """The fields that the sheet has a heading for, though the workbook's format had none."""
    added = (field for number in _newer_formats(tables) for field in _ADDED_COLUMNS[number].get(table, ()))
    return [field for field in added if table in tables and field in tables[table].headings.known]


def _read_again(loaded: LoadedSheet, own_fields: set[str], date1904: bool) -> LoadedSheet:
    if loaded.sheet is schema.SETTINGS:
        return read_settings(loaded.cells, date1904, own_fields)
    return read_table(loaded.sheet, loaded.cells, date1904, own_fields)


def _own_warning(problem: Problem, is_sheet: bool) -> Problem:
    if is_sheet:
        cause = Message("This sheet is kept as your own, and the plan does not use it. {why}", why=problem.cause)
    elif problem.table == "settings":
        cause = Message("This setting is kept as your own, and the plan does not use it. {why}", why=problem.cause)
    else:
        cause = Message("This column is kept as your own, and the plan does not use it. {why}", why=problem.cause)
    return Problem("own-name", cause, severity="warning", sheet=problem.sheet, cells=problem.cells, found=problem.found)


def _next_misfits(tables: Tables) -> list[Problem]:
    """Why one sheet, or some columns of one sheet, are not the program's. Empty if everything fits."""
    project = project_of(tables)
    for table in _OF_THE_RECORD:
        fields = [field for field in _newer_columns(tables, table) if field in _OF_THE_RECORD[table]]
        # A planner's own Level or Remarks beside the readings would fit, and then count as what a report said.
        if fields and not {each.report for each in project.readings} & {each.number or 0 for each in project.reports}:
            cause = Message("No reading belongs to a report that the program has taken in.")
            first = next((row.id for row in project.rows(table)), None)
            return [Problem("unmatched", cause, table, first, field) for field in fields]
    for table, sheet in schema.SHEETS.items():
        is_doubted = table in tables and _is_newer_sheet(tables, table) and not _holds_events(tables[table])
        if fields := list(sheet.by_field) if is_doubted else _newer_columns(tables, table):
            for problem in chain(_bad_cells(project, sheet, fields), _unknown_names(project, sheet, fields)):
                return [problem]
    return []


def _holds_events(loaded: LoadedSheet) -> bool:
    """Such a sheet is surely the program's. A slip in it is an error, since a plan without its events is unsafe."""
    has_every_heading = loaded.sheet is schema.EVENTS and loaded.sheet.by_field.keys() <= loaded.headings.known.keys()
    return has_every_heading or all(isinstance(row, Event) and row.kind for row in loaded.rows)


def _bad_cells(project: Project, sheet: Sheet, fields: Collection[str]) -> Iterator[Problem]:
    values = attrgetter(*fields)
    blank = values(sheet.row_class())
    for row in project.rows(sheet.table):
        if sheet.table in REQUIRED and (row.unread or values(row) != blank):
            yield from (problem for problem in row_problems(sheet.table, row) if problem.field in fields)
        else:
            for cell in row.unread:
                if cell.field in fields:
                    yield Problem("unreadable", cell.cause, sheet.table, row.id, cell.field, found=cell.text)


def _unknown_names(project: Project, sheet: Sheet, fields: Collection[str]) -> Iterator[Problem]:
    """Any text passes for a name, so a column of names fits only if the project knows one of them."""
    for field, known_names in _NAME_COLUMNS.get(sheet.table, {}).items():
        filled = [row for row in project.rows(sheet.table) if getattr(row, field)]
        if field not in fields or not filled:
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
    "capacity": {"trains": _trains},
    "later_visits": {"train": _trains},
}
