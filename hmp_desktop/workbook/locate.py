"""Places problems in the file that was read: sheet, cells and the value found there."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from difflib import get_close_matches

from hmp_desktop.base.text import Message
from hmp_desktop.project.problems import Problem
from hmp_desktop.project.rows import Table
from hmp_desktop.workbook import schema
from hmp_desktop.workbook.cells import address
from hmp_desktop.workbook.columns import heading_key
from hmp_desktop.workbook.read_table import LoadedSheet

# A sheet that has the second column can do without the first.
_INSTEAD = {"due_date": "total_km", "due_km": "km_at_last_return"}


def locate(problems: Iterable[Problem], tables: dict[Table, LoadedSheet], language: str) -> tuple[Problem, ...]:
    """A sheet or column that is missing is named once, in place of what follows from it in every row."""
    placed: list[Problem] = []
    missing: set[Problem] = set()
    for problem in problems:
        if problem.table is None or problem.sheet:
            placed.append(problem)
            continue
        named = tables[problem.table].headings.known if problem.table in tables else {}
        if problem.field not in named and _INSTEAD.get(problem.field) in named:
            placed.append(_in_cells(replace(problem, field=_INSTEAD[problem.field]), tables[problem.table]))
        elif absent := _absent(problem, tables, language):
            placed += [] if absent in missing else [absent]
            missing.add(absent)
        else:
            placed.append(_in_cells(problem, tables[problem.table]))
    return tuple(placed)


def _absent(problem: Problem, tables: dict[Table, LoadedSheet], language: str) -> Problem | None:
    table, field = problem.table, problem.field
    assert table
    if problem.code == "no-rule":
        named = tables["rules"].headings.known if "rules" in tables else {}
        lacking = [name for name in ("type", "level") if name not in named]
        if lacking:
            table, field = "rules", lacking[0]
    sheet = schema.SHEETS[table]
    if table not in tables:
        cause = Message("The workbook has no sheet {sheet}.", sheet=sheet.name(language))
        return Problem("no-sheet", cause, table, sheet=sheet.name(language))
    found = tables[table]
    is_needed = problem.code == "blank" or table != problem.table
    if not is_needed or field in found.headings.known or field not in sheet.by_field:
        return None
    heading = sheet[field].heading(language)
    if table == "settings":
        cause = Message("The setting {setting} is missing. Add a row for it.", setting=heading)
    else:
        cause = Message("The column {column} is missing.", column=heading)
    return Problem("no-column", cause, table, field=field, sheet=found.cells.name)


def _in_cells(problem: Problem, found: LoadedSheet) -> Problem:
    lines = [found.lines[row] for row in (problem.other_row_id, problem.row_id) if row in found.lines]
    own_places = found.headings.known.get(problem.field)
    if not own_places and problem.code == "pin-without-date":
        own_places = found.headings.known.get("pinned")
    # A problem of the whole row, or of a column that is not there, points at the row's first cell.
    places = own_places or ([] if found.sheet is schema.SETTINGS else next(iter(found.headings.known.values()), []))
    cells = tuple(address(*found.place(line, at)) for line in lines for at in places)
    text = problem.found or (found.text(lines[-1], own_places[0]) if lines and own_places else "")
    return replace(problem, sheet=found.cells.name, cells=cells, found=text)


def file_warnings(tables: dict[Table, LoadedSheet], language: str) -> Iterator[Problem]:
    """What may silently change the plan: a missing sheet of limits, a misspelt heading, rows out of sight."""
    for sheet in (schema.CALENDAR, schema.CAPACITY):
        if sheet.table not in tables:
            cause = Message("The workbook has no sheet {sheet}, so it is taken as empty.", sheet=sheet.name(language))
            yield Problem("no-sheet", cause, severity="warning", sheet=sheet.name(language))
    for found in tables.values():
        yield from _misspelt(found)
        if found.sheet is not schema.SETTINGS and (count := len(found.cells.hidden_rows & {*found.lines.values()})):
            cause = Message("Hidden rows are read like the others: {count:,} here.", count=count)
            yield Problem("hidden-rows", cause, severity="warning", sheet=found.cells.name)


def _misspelt(found: LoadedSheet) -> Iterator[Problem]:
    absent = [column for column in found.sheet.columns if column.field not in found.headings.known]
    proper = {heading_key(name): name for column in absent for name in (column.english, column.chinese)}
    for at, name in found.headings.own.items():
        if found.sheet.find(name):
            continue
        key = heading_key(name)
        for near in get_close_matches(key.partition("(")[0], proper, n=1, cutoff=0.82):
            cause = Message("This heading is kept but not used. Did you mean {heading}?", heading=proper[near])
            cell = address(*found.place(found.heading_line, at))
            yield Problem("misspelt", cause, severity="warning", sheet=found.cells.name, cells=(cell,), found=name)
