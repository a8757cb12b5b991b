"""A report's workbook, and one sheet of it with its print set-up."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from hmp_desktop.base.text import _, language
from hmp_desktop.project.rows import Kept
from hmp_desktop.report.parts import Paper
from hmp_desktop.report.table import Value, shown, signatures, width_of
from hmp_desktop.workbook.xlsx import XlsxFile, write_cell, xml_safe

INK, MUTED, RULE, BREACH = "1C2530", "5F6B7A", "9AA5B1", "B23C0C"
HEADING_FILL, FLAG_FILL, RUSH_FILL = "DCE6F2", "FBE3D6", "FBEECB"
LINE_HEIGHT = 14

_DIGITS_ACROSS = {"a4": (92, 138), "a3": (138, 202)}
"""What fits between the margins at full size: upright, and on its side."""
_POINTS_DOWN = {"a4": (748, 501), "a3": (1097, 748)}
_SMALLEST_SCALE = 0.65
_SMALLEST_GRID_SCALE = 0.58
"""Two months, day by day, then fit across A4."""
_TALLEST_ROW = 409
_PIXELS_PER_DIGIT = 7


@dataclass(frozen=True, slots=True)
class CellStyle:
    size: int = 10
    bold: bool = False
    colour: str = INK
    fill: str = ""
    align: Literal["left", "center", "right"] = "left"
    indent: int = 0
    wrap: bool = True
    boxed: bool = False
    number_format: str = ""


PLAIN = CellStyle()
HEADING = CellStyle(bold=True, fill=HEADING_FILL, align="center", boxed=True)
NOTE = CellStyle(size=9, colour=MUTED)
SheetCell = tuple[Value, CellStyle] | None
Shape = Literal["table", "list", "grid"]
"""A table lies on its side when it is wide. A long list shrinks to stay upright, and a grid always lies."""


class ReportBook:
    """The sheets of a report, with its paper, footer and looks."""

    def __init__(self, file: XlsxFile, paper: Paper, footer: str = "") -> None:
        self.file, self.paper, self.footer = file, paper, footer
        self._styles: dict[CellStyle, Format] = {}

    @property
    def is_empty(self) -> bool:
        return not self.file.workbook.worksheets()

    def new_page(self, name: str, widths: Sequence[float], frozen: str = "", shape: Shape = "table") -> "ReportSheet":
        return ReportSheet(self, self.file.add_sheet(name), widths, frozen, shape)

    def cell(self, value: Value, look: CellStyle) -> tuple[object, Format]:
        """What the cell holds, and its style."""
        if isinstance(value, Kept):
            is_time = value.number_format == "General" and not isinstance(value.value, str | int | float)
            style = self._style_of(replace(look, number_format=value.number_format))
            return shown(value) if is_time else value.value, style
        if isinstance(value, date) and not look.number_format:
            look = replace(look, number_format="yyyy-mm-dd")
        return value, self._style_of(look)

    def _style_of(self, look: CellStyle) -> Format:
        if (style := self._styles.get(look)) is None:
            style = self._styles[look] = self.file.style(
                look.number_format or "General",
                font_name="宋体" if language() == "zh" else "Arial",
                font_size=look.size,
                font_color=f"#{look.colour}",
                bold=look.bold,
                fill=look.fill,
                align=look.align,
                valign="vcenter",
                indent=look.indent,
                text_wrap=look.wrap,
                border=int(look.boxed),
                border_color=f"#{RULE}",
            )
        return style


class ReportSheet:
    """A sheet, filled from the top."""

    def __init__(self, book: ReportBook, sheet: Worksheet, widths: Sequence[float], frozen: str, shape: Shape) -> None:
        self.book, self.sheet, self.columns, self.repeated_rows = book, sheet, len(widths), 0
        self._heights: list[float] = []
        self._joined: set[int] = set()
        self._widths = widths
        pixels = [round(width * _PIXELS_PER_DIGIT) for width in widths]
        self.pixels_across = sum(pixels)
        self._smallest = _SMALLEST_GRID_SCALE if shape == "grid" else _SMALLEST_SCALE
        upright, across = _DIGITS_ACROSS[book.paper]
        widest_upright = {"table": upright * 1.1, "list": upright / self._smallest, "grid": 0}[shape]
        self._is_lying = sum(widths) > widest_upright
        self.fits_across = sum(widths) * self._smallest <= across
        """Whether it can shrink to the width of one page and still be read."""
        for column, width in enumerate(pixels):
            sheet.set_column_pixels(column, column, width)
        sheet.hide_gridlines(2)
        if frozen:
            sheet.freeze_panes(frozen)
        self._set_up_printing()

    @property
    def rows(self) -> int:
        return len(self._heights)

    def add(self, cells: Iterable[SheetCell] = (), height: float = 6) -> None:
        row = self.rows
        self._heights.append(min(height, _TALLEST_ROW))
        self.sheet.set_row(row, self._heights[-1])
        # XlsxWriter passes over a row that has no cell.
        self.sheet.write_blank(row, 0, None, self.book.file.style())
        for column, cell in enumerate(cells):
            if cell:
                write_cell(self.sheet, row, column, *self.book.cell(*cell))

    def merge(self, first: int, last: int, rows: int = 1) -> None:
        """Columns, counted from 1, of the row just added and of those to come."""
        if last > first or rows > 1:
            # With no value and no style, the cells stay as they were written.
            self.sheet.merge_range(self.rows - 1, first - 1, self.rows + rows - 2, last - 1, None)

    def line(self, text: str, look: CellStyle = PLAIN) -> None:
        """Text across the first printed page. Excel does not fit a merged row to its text, so we do."""
        last, width = self._across()
        lines = lines_of(text, width * 10 / look.size * (0.9 if look.bold else 1))
        self.add([(text, look)], lines * (look.size + 4) + 4)
        self.merge(1, last)

    def head(self, title: str, subtitle: str, warning: str) -> None:
        """Always three rows, so that a table starts in the same place whatever it has to say."""
        self.line(title, CellStyle(size=16, bold=True, align="center"))
        self.line(subtitle, CellStyle(colour=MUTED, align="center"))
        if warning:
            self.line(warning, CellStyle(bold=True, colour=BREACH, align="center"))
        else:
            self.add(height=6)

    def keep_together(self, first_row: int) -> None:
        """No page may end between this row, counted from 1, and the last so far."""
        self._joined.update(range(first_row, self.rows))

    def break_pages(self) -> None:
        """Excel cannot keep rows together, so every break is set by hand, a little before its own would come."""
        scale = max(min(_DIGITS_ACROSS[self.book.paper][self._is_lying] / sum(self._widths), 1), self._smallest)
        room = _POINTS_DOWN[self.book.paper][self._is_lying] * 0.94 / scale
        repeated = sum(self._heights[: self.repeated_rows])
        used, group, last_end = 0.0, 0.0, 0
        breaks = []
        for row, height in enumerate(self._heights, 1):
            group += height
            if row not in self._joined:
                # Some of the margin is given up rather than print a page with a row or two.
                most = room * 1.04 if used - repeated < room / 10 else room
                if used + group > most and last_end > self.repeated_rows:
                    breaks.append(last_end)
                    used = repeated
                used, group, last_end = used + group, 0.0, row
        self.sheet.set_h_pagebreaks(breaks)

    def repeat_rows(self, count: int) -> None:
        """On every printed page."""
        self.repeated_rows = count
        self.sheet.repeat_rows(0, count - 1)

    def fit_one_page(self) -> None:
        if self.fits_across:
            self.sheet.fit_to_pages(1, 1)

    def print_only(self, rows: int, why: str) -> None:
        """These first rows, and no more columns than one page takes."""
        columns = self._across()[0]
        if rows < self.rows or columns < self.columns:
            self.sheet.print_area(0, 0, rows - 1, columns - 1)
            self.sheet.set_header(f"&C&9 {why}")

    def sign(self) -> None:
        roles = signatures()
        blanks = [_("{role}: ______________", role=role) for role in roles]
        dates = [_("{role}: ______________", role=_("Date"))] * len(roles)
        last, width = self._across()
        self.add(height=14)
        if last < len(roles) or width < 28 * len(roles):
            for blank, day in zip(blanks, dates, strict=True):
                self.add([(f"{blank}   {day}", CellStyle(wrap=False))], 30)
            return
        starts = self._shares(len(roles), last, width)
        for texts in (blanks, dates):
            cells = dict(zip(starts, texts, strict=True))
            self.add([(cells[at], CellStyle(wrap=False)) if at in cells else None for at in range(last)], 30)

    def _shares(self, count: int, last: int, width: float) -> list[int]:
        """The columns, from 0, that come nearest to cutting the page into equal parts."""
        starts = [0]
        for part in range(1, count):
            free = range(starts[-1] + 1, last - (count - 1 - part))
            starts.append(min(free, key=lambda at: abs(sum(self._widths[:at]) - width * part / count)))
        return starts

    def _across(self) -> tuple[int, float]:
        most, width = _DIGITS_ACROSS[self.book.paper][1] / self._smallest, 0.0
        if sum(self._widths) > most:
            # Fonts decide where the first page ends, and a title must not be cut there.
            most *= 0.7
        for column, each in enumerate(self._widths):
            if width + each > most:
                return column, width
            width += each
        return len(self._widths), width

    def _set_up_printing(self) -> None:
        sheet = self.sheet
        sheet.set_paper(8 if self.book.paper == "a3" else 9)
        if self._is_lying:
            sheet.set_landscape()
        if self.fits_across:
            sheet.fit_to_pages(1, 0)
            sheet.center_horizontally()
        else:
            sheet.set_print_scale(round(_SMALLEST_SCALE * 100))
        sheet.set_margins(left=0.5, right=0.5, top=0.6, bottom=0.7)
        # &L and &R begin the left and right parts, and &9 sets the size. Excel takes 255 characters in all.
        left = xml_safe(self.book.footer)[:100].replace("&", "&&")
        right = _("Page {page} of {pages}", page="&P", pages="&N")
        sheet.set_footer(f"&L&9 {left}&R&9 {right}", {"margin": 0.35})


def lines_of(text: str, width: float) -> int:
    """How many lines the text takes in a cell this many digits wide, with a little to spare for whole words."""
    room = max(width - 1, 1)
    widths = map(width_of, text.splitlines() or [""])
    return sum(1 if each <= room else math.ceil(each * 1.1 / room) for each in widths)
