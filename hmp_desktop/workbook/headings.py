"""Finds a table's heading row, and tells the program's columns from the planner's own."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

from hmp_desktop.domain.project import name_key
from hmp_desktop.workbook import schema
from hmp_desktop.workbook.addresses import column_letters
from hmp_desktop.workbook.cells import Cell, as_text
from hmp_desktop.workbook.columns import Column, Sheet, heading_key
from hmp_desktop.workbook.grid import GridSheet
from hmp_desktop.workbook.units import column_and_scale

_ROWS_SEARCHED = 50
OWN = " (own)"
"""Follows the saved name of a sheet or column of the planner's that reading would take for the program's."""


@dataclass
class HeadingPlaces:
    """Which positions along a row (in Settings, down a column) hold what."""

    known: dict[str, list[int]] = field(default_factory=dict)
    """By field; more than one if a heading is repeated."""
    own: dict[int, str] = field(default_factory=dict)


def is_called(name: str, names: Iterable[str]) -> bool:
    return name_key(name) in map(name_key, names)


def is_named(column: Column, heading: Cell, aliases: bool = True) -> bool:
    names = (*column.proper_headings, *(column.aliases if aliases else ()))
    return heading_key(heading) in map(heading_key, names)


def find_column(sheet: Sheet, heading: Cell) -> Column | None:
    """Like Sheet.find, but it also knows units in headings, and the columns that hold no field of the planner's."""
    added = (schema.SOURCES, schema.FORMAT) if sheet is schema.SETTINGS else (schema.SOURCES,)
    return column_and_scale(sheet, heading)[0] or next((each for each in added if is_named(each, heading)), None)


def filled_rows(cells: GridSheet, start: int = 0) -> Iterable[int]:
    return (row for row in range(start, len(cells.rows)) if cells.rows[row].count("") < len(cells.rows[row]))


def heading_row(cells: GridSheet, sheet: Sheet) -> int | None:
    """The first of the rows near the top that name most columns, if they name two or more."""
    best, most = None, 1
    for row in islice(filled_rows(cells), _ROWS_SEARCHED):
        texts = (cell for cell in cells.rows[row] if isinstance(cell, str) and cell)
        count = len({column_and_scale(sheet, text)[0] for text in texts} - {None})
        if count > most:
            best, most = row, count
    return _lone_heading_row(cells, sheet) if best is None and len(sheet.key_fields) == 1 else best


def _lone_heading_row(cells: GridSheet, sheet: Sheet) -> int | None:
    """A sheet that needs only one column may be a plain list under that heading."""
    top = next(iter(filled_rows(cells)), None)
    is_heading = top is not None and sheet[sheet.key_fields[0]] in map(sheet.find, cells.rows[top])
    return top if is_heading else None


def has_headings(cells: GridSheet, sheet: Sheet) -> bool:
    """Whether the headings are this sheet's. One of them among others, as in a list of telephones, is too little."""
    top = heading_row(cells, sheet)
    if top is None:
        return False
    columns = {column_and_scale(sheet, cell)[0] for cell in cells.rows[top] if cell != ""}
    if None in columns and len(columns) < 3:
        return False
    return {sheet[field] for field in sheet.key_fields} <= columns


def match_headings(sheet: Sheet, headings: dict[int, Cell], left_own: Collection[str] = ()) -> HeadingPlaces:
    """An alias counts only where the proper heading is absent: beside Level, 等级 is the planner's own.

    The headings of the fields in `left_own` are the planner's too.
    """
    found = HeadingPlaces()
    columns = {at: column for at, heading in headings.items() if (column := find_column(sheet, heading))}
    columns = {at: column for at, column in columns.items() if column.field not in left_own}
    proper = {at for at, column in columns.items() if is_named(column, headings[at], aliases=False)}
    named_properly = {columns[at] for at in proper}
    for at, heading in headings.items():
        column = columns.get(at)
        is_second_remark = column and column.field == "remarks" and column.field in found.known
        if column and not is_second_remark and (at in proper or column not in named_properly):
            found.known.setdefault(column.field, []).append(at)
        else:
            found.own[at] = _own_name(sheet, as_text(heading) or f"({column_letters(at)})", found.own.values())
    return found


def unique(name: str, taken: Sequence[str]) -> str:
    free, copy = name, 1
    while free in taken:
        copy += 1
        free = f"{name} ({copy})"
    return free


def saved_heading(sheet: Sheet, own_heading: str) -> str:
    return own_heading + OWN if find_column(sheet, own_heading.removesuffix(OWN)) else own_heading


def saved_sheet_name(own_name: str) -> str:
    return own_name + OWN if _is_taken(own_name) else own_name


def own_sheet_name(saved_name: str) -> str:
    plain = saved_name.removesuffix(OWN)
    return plain if _is_taken(plain) else saved_name


def _is_taken(sheet_name: str) -> bool:
    return any(is_called(sheet_name, (sheet.english, sheet.chinese)) for sheet in schema.NAMED_SHEETS)


def _own_name(sheet: Sheet, heading: str, taken: Iterable[str]) -> str:
    plain = heading.removesuffix(OWN)
    return unique(plain if find_column(sheet, plain.removesuffix(OWN)) else heading, list(taken))
