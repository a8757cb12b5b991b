"""Finds a table's heading row, tells the program's columns from the planner's own, and reads the units that stand in a
heading, as 检修率(%), or in a row of their own under it.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

from hmp_desktop.project.rows import name_key
from hmp_desktop.workbook import schema
from hmp_desktop.workbook.cells import UNIT_WORDS, Cell, CellError, as_text, column_letters, is_blank, parse_number
from hmp_desktop.workbook.columns import Column, Sheet, heading_key
from hmp_desktop.workbook.grid import GridSheet

_AFTER_NAME = re.compile(r"(.+?)(?:[(\[【](.+)[)\]】]|/(.+))")
_WRAPPING = re.compile(r"^[(\[【]?(?:单位:?|units?:)?|[)\]】]$")
_DATE_PATTERN = re.compile(r"date|日期|[ymd年月日]+(?:[-/.][ymd年月日]+)*")
UNIT_ROW_LABELS = ("单位", "unit", "units")
# More than any odometer shows, counted in 万.
_MOST_TEN_THOUSANDS = 2_000

_ROWS_SEARCHED = 50
OWN = " (own)"
"""Follows the saved name of a sheet or column of the planner's that reading would take for the program's."""


def scale_of(column: Column, unit: Cell) -> str | None:
    """万 or % where this unit changes what a bare number means, "" where not, and None if it is not the column's."""
    word = _WRAPPING.sub("", name_key(as_text(unit)))
    if column.kind == "share":
        return "%" if word in ("%", "百分比", "percent") else None
    if column.kind == "date":
        return "" if _DATE_PATTERN.fullmatch(word) else None
    words = UNIT_WORDS.get(column.unit, ())
    if column.unit in ("km", "km/day") and word[:1] in ("万", "萬") and word[1:] in ("", *words):
        return "万"
    return "" if word in words else None


def column_and_scale(sheet: Sheet, heading: Cell) -> tuple[Column | None, str]:
    """The column of a heading that may end in a unit."""
    if column := sheet.find(heading):
        return column, ""
    text = name_key(as_text(heading))
    match = _AFTER_NAME.fullmatch(text) if len(text) < 80 else None
    column = sheet.find(match[1]) if match else None
    scale = scale_of(column, match[2] or match[3]) if match and column else None
    return (None, "") if scale is None else (column, scale)


def scales_in_row(sheet: Sheet, line: list[Cell], known: dict[str, list[int]]) -> dict[int, str] | None:
    """By position, if the row holds only units or the headings again, perhaps in the other language; else None."""
    scales = {}
    for column, at in ((each, place) for each in sheet.columns for place in known.get(each.field, ())):
        if is_blank(line[at]) or name_key(as_text(line[at])).rstrip(":") in UNIT_ROW_LABELS:
            continue
        named, scale = column_and_scale(sheet, line[at])
        if (found := scale if named is column else scale_of(column, line[at])) is None:
            return None
        if column.kind != "text":
            scales[at] = found
    return scales or None


def scaled(cells: GridSheet, rows: list[int], column: int, scale: str) -> list[Cell]:
    """These cells of a column, with the unit from above written after each bare number."""
    shown = cells.shown(rows, column)
    if not scale:
        return shown
    formats = (cells.number_format(row, column) for row in rows)
    return [cell if "%" in code else _with_unit(cell, scale) for cell, code in zip(shown, formats, strict=True)]


def _with_unit(cell: Cell, scale: str) -> Cell:
    text = as_text(cell)
    try:
        number = parse_number(cell) if text[-1:].isdigit() else None
    except CellError:
        return cell
    if number is None:
        return cell
    # In brackets it is refused, with its cause: 0.05 under % may mean 5%, and 600000 under 万 may be plain km.
    in_doubt = 0 < number < 1 if scale == "%" else number >= _MOST_TEN_THOUSANDS
    return f"{text} ({scale})" if in_doubt else text + scale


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
