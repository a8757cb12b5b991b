"""Units that stand above the numbers: in a heading, as 检修率(%), or in a row of their own under the headings."""

import re

from hmp_desktop.domain.project import name_key
from hmp_desktop.workbook.cells import UNIT_WORDS, Cell, CellError, as_text, is_blank, parse_number
from hmp_desktop.workbook.columns import Column, Sheet
from hmp_desktop.workbook.grid import GridSheet

_AFTER_NAME = re.compile(r"(.+?)(?:[(\[【](.+)[)\]】]|/(.+))")
_WRAPPING = re.compile(r"^[(\[【]?(?:单位:?|units?:)?|[)\]】]$")
_DATE_PATTERN = re.compile(r"date|日期|[ymd年月日]+(?:[-/.][ymd年月日]+)*")
UNIT_ROW_LABELS = ("单位", "unit", "units")
# More than any odometer shows, counted in 万.
_MOST_TEN_THOUSANDS = 2_000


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
