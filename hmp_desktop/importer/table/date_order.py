"""Dates that are not what they seem: those with the year last, and those of another time zone."""

import re
from collections.abc import Sequence
from datetime import date

from hmp_desktop.workbook.cells import Cell, CellError, parse_date

_YEAR_LAST = re.compile(r"\s*(\d\d?)[-/.](\d\d?)[-/.](\d{4})(?!\d)", re.ASCII)
_WITH_ZONE = re.compile(r"\s*(\d{4}[-/]\d\d?[-/]\d\d?)[T ]\d[\d:. ]*[ZUG+-].*", re.IGNORECASE)
_FEWEST_PROOFS = 3


def put_year_first(columns: Sequence[list[Cell]]) -> tuple[str, str] | None:
    """03/04/2027 alone is ambiguous, but a file that also has 25/03/2027 has shown that it puts the day first.

    Rewrites the dates if all that can tell agree on the order. Gives an ambiguous one and its new form.
    """
    found = [
        (cells, place, match)
        for cells in columns
        for place, cell in enumerate(cells)
        if isinstance(cell, str) and (match := _YEAR_LAST.match(cell))
    ]
    day_first, month_first = (sum(int(match[part]) > 12 for _cells, _place, match in found) for part in (1, 2))
    if (day_first and month_first) or day_first + month_first < _FEWEST_PROOFS:
        return None
    example = None
    for cells, place, match in found:
        day, month = (int(match[part]) for part in ((1, 2) if day_first else (2, 1)))
        cells[place] = text = f"{match[3]}-{month:02}-{day:02}"
        if day <= 12 and day != month:
            example = example or (match[0].strip(), text)
    return example


def day_if_shifted(cell: Cell) -> date | None:
    """The day in China of a time with a zone, if that is not the day that is written."""
    match = _WITH_ZONE.fullmatch(cell) if isinstance(cell, str) and len(cell) > 16 else None
    try:
        return day if match and (day := parse_date(cell)) != parse_date(match[1]) else None
    except CellError:
        return None
