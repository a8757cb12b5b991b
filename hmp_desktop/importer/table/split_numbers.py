"""In a CSV file, 3,471,000 without quotation marks is three cells, and pushes the rest of its row to the right."""

import re

from hmp_desktop.importer.table import contents, headings
from hmp_desktop.importer.table.found_table import FoundTable
from hmp_desktop.workbook.cells import Cell

_GROUPED = re.compile(r"[1-9]\d{0,2}(?:,\d{3}(?![^,])){1,2}")


def split_number(cells: list[Cell], table: FoundTable) -> tuple[int, str] | None:
    """The column and the text of the row's first such number, if the row shows that it was pushed."""
    for field, place in table.columns.items():
        cell = cells[place]
        if not (isinstance(cell, str) and 0 < len(cell) <= 3 and headings.COLUMNS[field].kind == "number"):
            continue
        if (match := _GROUPED.match(",".join(map(str, cells[place : place + 3])))) and _is_pushed(cells, table, place):
            return place, match[0]
    return None


def _is_pushed(cells: list[Cell], table: FoundTable, start: int) -> bool:
    """Figures in 万公里 have three digits too, but they leave every cell under its own heading."""
    after = table.span.stop
    if after < len(cells) and cells[after] != "" and table.sheet.rows[table.heading_row][after] == "":
        return True
    kinds = ((place, headings.COLUMNS[field].kind) for field, place in table.columns.items() if place > start)
    return any(contents.contradicts(cells[place], kind) for place, kind in kinds if kind in ("date", "level"))
