"""The names under which the planner's own sheets and columns are saved.

One that reading would take for the program's gets " (own)" after its name, and reading takes that off again.
"""

from dataclasses import replace

from hmp_desktop.domain.problems import BadInput
from hmp_desktop.domain.project import KeptSheet, Project
from hmp_desktop.workbook import schema
from hmp_desktop.workbook.cells import Cell
from hmp_desktop.workbook.columns import Column, Sheet
from hmp_desktop.workbook.formats import misfits
from hmp_desktop.workbook.grid import GridSheet
from hmp_desktop.workbook.headings import OWN, find_column, has_headings, is_called
from hmp_desktop.workbook.read_table import parse_columns, read_table


def saved_heading(project: Project, sheet: Sheet, name: str, file_format: int) -> str:
    if not find_column(sheet, name.removesuffix(OWN)):
        return name
    column = sheet.find(name)
    if file_format == 1 and column and column.since > 1 and _column_stays_own(project, sheet, column, name):
        return name
    return name + OWN


def saved_sheet_name(project: Project, own: KeptSheet, file_format: int) -> str:
    sheet = _new_sheet_called(own.name)
    if sheet is None or (file_format == 1 and _sheet_stays_own(project, sheet, own)):
        return own.name
    return own.name + OWN


def read_sheet_name(saved: str) -> str:
    plain = saved.removesuffix(OWN)
    return plain if _new_sheet_called(plain) else saved


def _new_sheet_called(name: str) -> Sheet | None:
    return next((sheet for sheet in schema.NEW_SHEETS if is_called(name, (sheet.english, sheet.chinese))), None)


def _column_stays_own(project: Project, sheet: Sheet, column: Column, name: str) -> bool:
    rows, field = project.rows(sheet.table), column.field
    if any(getattr(row, field) != column.blank for row in rows):
        return False
    cells: list[Cell] = [cell.value if (cell := dict(row.own).get(name)) else "" for row in rows]
    parsed = parse_columns(sheet, {field: [cells]}, date1904=False)
    if field not in parsed:
        return False
    as_read = tuple(
        replace(row, unread=unread, **{field: value})
        for row, unread, value in zip(rows, parsed["unread"], parsed[field], strict=True)
    )
    trial = replace(project, **{sheet.table: as_read[0] if sheet is schema.SETTINGS else as_read})  # type: ignore[arg-type]
    return bool(misfits(trial))


def _sheet_stays_own(project: Project, sheet: Sheet, own: KeptSheet) -> bool:
    if project.rows(sheet.table) or any(table == sheet.table for table, _heading in project.own_columns):
        return False
    cells = _as_grid(own)
    if not has_headings(cells, sheet):
        return True
    try:
        rows = read_table(sheet, cells, date1904=False).rows
    except BadInput:
        return True
    return bool(misfits(replace(project, **{sheet.table: rows})))  # type: ignore[arg-type]


def _as_grid(own: KeptSheet) -> GridSheet:
    height = max((row + 1 for row, _column, _cell in own.cells), default=0)
    width = max((column + 1 for _row, column, _cell in own.cells), default=0)
    rows: list[list[Cell]] = [[""] * width for _row in range(height)]
    for row, column, cell in own.cells:
        rows[row][column] = cell.value
    return GridSheet(own.name, rows)
