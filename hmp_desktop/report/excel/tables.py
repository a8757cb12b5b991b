"""Any table as a sheet: real dates and numbers, a filter, and headings that stay in view and repeat in print."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import zip_longest

from hmp_desktop.base.text import Message
from hmp_desktop.project.problems import BadInput, Problem
from hmp_desktop.project.rows import Kept
from hmp_desktop.report.content import Meter
from hmp_desktop.report.excel.page import (
    FLAG_FILL,
    HEADING,
    LINE_HEIGHT,
    NOTE,
    CellStyle,
    ReportBook,
    ReportSheet,
    lines_of,
)
from hmp_desktop.report.table import ColumnKind, ReportTable, Value, shown, width_of

HEADING_ROW = 4

_LOOKS: dict[ColumnKind, CellStyle] = {
    "text": CellStyle(boxed=True, indent=1),
    "label": CellStyle(boxed=True, align="center"),
    "number": CellStyle(boxed=True, align="right", number_format="#,##0_ "),
    "count": CellStyle(boxed=True, align="center", number_format="0"),
    "date": CellStyle(boxed=True, align="center", number_format="yyyy-mm-dd"),
    "month": CellStyle(boxed=True, align="center", number_format="yyyy-mm"),
}
_NARROWEST_TABLE = 76
_MOST_ROWS_ON_ONE_PAGE = 56
_MOST_CELLS = 3_500_000


def fits(rows: int, columns: int) -> bool:
    return rows * columns <= _MOST_CELLS


def too_large(sheet: str) -> Message:
    return Message(
        "“{sheet}” would have more than {most:,} cells. Export a range of dates or one workshop.",
        sheet=sheet,
        most=_MOST_CELLS,
    )


def add_table(
    book: ReportBook, name: str, table: ReportTable, meter: Meter, closing: Callable[[ReportSheet], None] | None = None
) -> ReportSheet:
    """`closing` adds what stands between the notes and the signatures."""
    if not fits(len(table.rows), len(table.columns)):
        raise BadInput([Problem("too-large", too_large(name))])
    widths = _widths(table)
    if table.below:
        widths = list(map(max, zip_longest(widths, _widths(table.below), fillvalue=0)))
    is_list = len(table.rows) > _MOST_ROWS_ON_ONE_PAGE or bool(table.below or closing)
    page = book.new_page(name, widths, f"A{HEADING_ROW + 1}", "list" if is_list else "table")
    page.head(table.title, table.subtitle, table.warning)
    _add_rows(page, table, widths, meter)
    last_row = page.rows
    if table.rows and not table.has_total and not table.subtotals:
        page.sheet.autofilter(HEADING_ROW - 1, 0, last_row - 1, len(table.columns) - 1)
    if table.has_total and len(table.rows) <= _MOST_ROWS_ON_ONE_PAGE:
        page.fit_one_page()
    # The headings would be wrong above charts or a second table.
    page.repeat_rows(HEADING_ROW - bool(table.below or table.subtotals))
    if not page.fits_across:
        page.sheet.repeat_columns("A:B")
    # A blank row, so that sorting and filtering leave alone what follows.
    page.add(height=6)
    for note in table.notes if table.rows else filter(None, (table.if_empty, *table.notes)):
        page.line(note, NOTE if table.rows else CellStyle(align="center"))
    if table.below:
        page.line(table.below.title, CellStyle(size=12, bold=True))
        first_row = page.rows
        _add_rows(page, table.below, widths, meter.part(1, 1))
        page.keep_together(first_row)
    if closing:
        closing(page)
    if table.signed:
        page.sign()
        page.keep_together(last_row)
    if table.signed or table.below:
        page.break_pages()
    return page


def _add_rows(page: ReportSheet, table: ReportTable, widths: list[float], meter: Meter) -> None:
    headings, widths = [column.heading for column in table.columns], widths[: len(table.columns)]
    # The filter's button takes a corner of each heading.
    page.add([(text, HEADING) for text in headings], _height(headings, [width - 2 for width in widths]) + 4)
    usual = [_LOOKS[column.kind] for column in table.columns]
    flagged = [replace(look, fill=FLAG_FILL) for look in usual]
    total = [replace(look, bold=True, fill=HEADING.fill) for look in usual]
    for at, row in enumerate(meter.over(table.rows, len(table.rows))):
        looks = total if table.is_total(at) else flagged if at in table.flagged else usual
        page.add(map(_cell, row, looks), _height(row, widths))


def _cell(value: Value, look: CellStyle) -> tuple[Value, CellStyle]:
    if isinstance(value, Decimal) and value % 1:
        return value, replace(look, number_format="#,##0.0##_ ")
    return value, look


def _widths(table: ReportTable) -> list[float]:
    widths = []
    for at, column in enumerate(table.columns):
        longest = max((_width_in_excel(value, column.kind) for value in {row[at] for row in table.rows}), default=0)
        most = 24 if column.kind == "label" else 44 if len(table.columns) > 7 else 64
        heading = width_of(column.heading)
        # A long heading takes two lines.
        heading = heading if heading <= 10 else min(max(heading // 2 + 2, 10), 24)
        widths.append(
            min(
                max(longest + (4 if column.kind == "text" else 2), heading + 3, 14 if column.kind == "text" else 6),
                most,
            )
        )
    stretch = max(_NARROWEST_TABLE / sum(widths), 1)
    return [round(width * stretch, 1) for width in widths]


def _width_in_excel(value: Value, kind: ColumnKind) -> int:
    """A date or number in the planner's own format may need more room than on paper, and shows ### without it."""
    width = width_of(shown(value, kind))
    if not isinstance(value, Kept) or value.number_format == "General":
        return width
    code = re.sub(r'\[.*?\]|["\\#,]', "", value.number_format.split(";")[0])
    if isinstance(value.value, date):
        return max(width, width_of(re.sub(r"m{4}|d{4}", "September", code)) + 2)
    if isinstance(value.value, int | float):
        return max(width, len(f"{value.value:,.0f}") + width_of(code))
    return width


def _height(row: Sequence[Value], widths: Sequence[float]) -> float:
    texts = ((shown(value), width) for value, width in zip(row, widths, strict=True) if isinstance(value, str | Kept))
    return max((lines_of(text, width) for text, width in texts), default=1) * LINE_HEIGHT + 4
