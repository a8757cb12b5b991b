"""A report's workbook, and one sheet of it with its print set-up."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any, Literal

from openpyxl.cell import Cell as StyledCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from hmp_desktop.base.text import _, language
from hmp_desktop.domain.project import Kept
from hmp_desktop.report.parts import Paper
from hmp_desktop.report.table import Value, shown, signatures, width_of
from hmp_desktop.workbook import xlsx
from hmp_desktop.workbook.xmltext import xml_safe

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


class ReportBook(xlsx.XlsxFile):
    """The project's own writer, with a report's looks."""

    def __init__(self, paper: Paper, footer: str = "") -> None:
        super().__init__()
        self.paper, self.footer = paper, footer
        self._pages: list[ReportSheet] = []
        self._looks: dict[CellStyle, int] = {}

    @property
    def is_empty(self) -> bool:
        return not self._pages

    def new_page(self, name: str, widths: Sequence[float], frozen: str = "", shape: Shape = "table") -> "ReportSheet":
        self._pages.append(ReportSheet(self, self.add_sheet(name), widths, frozen, shape))
        return self._pages[-1]

    def cell(self, value: Value, look: CellStyle) -> str:
        """A cell's XML after its address."""
        if isinstance(value, Kept):
            code = value.number_format
            if code == "General" and not isinstance(value.value, str | int | float):
                value = Kept(shown(value))
            return xlsx.content(value.value, self._style_of(replace(look, number_format=code))) or self.cell(None, look)
        if isinstance(value, date) and not look.number_format:
            look = replace(look, number_format="yyyy-mm-dd")
        style = self._style_of(look)
        return xlsx.content(value, style) or f' s="{style}"/>'

    def save(self, path: Path) -> None:
        for page in self._pages:
            self.fill(page.sheet, page.rows, page.columns, page.xml)
        super().save(path)

    def _style_of(self, look: CellStyle) -> int:
        if (style := self._looks.get(look)) is None:
            style = self._looks[look] = _styled(StyledCell(self._pages[0].sheet, row=1, column=1), look).style_id
        return style


class ReportSheet:
    """A sheet, filled from the top."""

    def __init__(self, book: ReportBook, sheet: Any, widths: Sequence[float], frozen: str, shape: Shape) -> None:
        self.sheet, self.columns, self.repeated_rows = sheet, len(widths), 0
        self.xml: list[str] = []
        self._heights: list[float] = []
        self._joined: set[int] = set()
        self._book, self._widths = book, widths
        self._smallest = _SMALLEST_GRID_SCALE if shape == "grid" else _SMALLEST_SCALE
        for column, width in enumerate(widths, 1):
            self.sheet.column_dimensions[get_column_letter(column)].width = width
        self.sheet.sheet_view.showGridLines = False
        self.sheet.freeze_panes = frozen or None
        self._set_up_printing(shape)

    @property
    def rows(self) -> int:
        return len(self.xml)

    def add(self, cells: Iterable[SheetCell] = (), height: float = 6) -> None:
        contents = (self._book.cell(*cell) if cell else "" for cell in cells)
        size = f' ht="{min(height, _TALLEST_ROW)}" customHeight="1"'
        self._heights.append(min(height, _TALLEST_ROW))
        self.xml.append(xlsx.row_xml(self.rows, enumerate(contents), size))

    def merge(self, first: int, last: int, rows: int = 1) -> None:
        """Columns, counted from 1, of the row just added and of those to come."""
        if last > first or rows > 1:
            corners = get_column_letter(first), self.rows, get_column_letter(last), self.rows + rows - 1
            self.sheet.merged_cells.add("{}{}:{}{}".format(*corners))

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
        lying = self.sheet.page_setup.orientation == "landscape"
        scale = max(min(_DIGITS_ACROSS[self._book.paper][lying] / sum(self._widths), 1), self._smallest)
        room = _POINTS_DOWN[self._book.paper][lying] * 0.94 / scale
        repeated = sum(self._heights[: self.repeated_rows])
        used, group, last_end = 0.0, 0.0, 0
        for row, height in enumerate(self._heights, 1):
            group += height
            if row not in self._joined:
                # Some of the margin is given up rather than print a page with a row or two.
                most = room * 1.04 if used - repeated < room / 10 else room
                if used + group > most and last_end > self.repeated_rows:
                    self.sheet.row_breaks.append(Break(id=last_end))
                    used = repeated
                used, group, last_end = used + group, 0.0, row

    def repeat_rows(self, count: int) -> None:
        """On every printed page."""
        self.repeated_rows, self.sheet.print_title_rows = count, f"1:{count}"

    def print_only(self, rows: int, why: str) -> None:
        """These first rows, and no more columns than one page takes."""
        columns = self._across()[0]
        if rows < self.rows or columns < self.columns:
            self.sheet.print_area = f"A1:{get_column_letter(columns)}{rows}"
            self.sheet.oddHeader.center.text, self.sheet.oddHeader.center.size = why, 9
            self.sheet.page_margins.header = 0.3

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
        most, width = _DIGITS_ACROSS[self._book.paper][1] / self._smallest, 0.0
        if sum(self._widths) > most:
            # Fonts decide where the first page ends, and a title must not be cut there.
            most *= 0.7
        for column, each in enumerate(self._widths):
            if width + each > most:
                return column, width
            width += each
        return len(self._widths), width

    def _set_up_printing(self, shape: Shape) -> None:
        sheet, setup, width = self.sheet, self.sheet.page_setup, sum(self._widths)
        upright, across = _DIGITS_ACROSS[self._book.paper]
        setup.paperSize = 8 if self._book.paper == "a3" else 9
        widest_upright = {"table": upright * 1.1, "list": upright / self._smallest, "grid": 0}[shape]
        setup.orientation = "landscape" if width > widest_upright else "portrait"
        if width * self._smallest <= across:
            sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
            setup.fitToWidth, setup.fitToHeight = 1, 0
            sheet.print_options.horizontalCentered = True
        else:
            # Too wide to shrink onto one page and still be read.
            setup.scale = round(_SMALLEST_SCALE * 100)
        margins = sheet.page_margins
        margins.left = margins.right = 0.5
        margins.top, margins.bottom, margins.footer = 0.6, 0.7, 0.35
        sheet.oddFooter.left.text = self._book.footer.replace("&", "&&") or None
        sheet.oddFooter.left.size = sheet.oddFooter.right.size = 9
        sheet.oddFooter.right.text = _("Page {page} of {pages}", page="&P", pages="&N")


def lines_of(text: str, width: float) -> int:
    """How many lines the text takes in a cell this many digits wide, with a little to spare for whole words."""
    room = max(width - 1, 1)
    widths = map(width_of, text.splitlines() or [""])
    return sum(1 if each <= room else math.ceil(each * 1.1 / room) for each in widths)


def _styled(cell: Any, look: CellStyle) -> Any:
    cell.font = Font(
        name="宋体" if language() == "zh" else "Arial", size=look.size, bold=look.bold, color="FF" + look.colour
    )
    cell.alignment = Alignment(horizontal=look.align, vertical="center", wrap_text=look.wrap, indent=look.indent)
    cell.number_format = xml_safe(look.number_format) or "General"
    if look.fill:
        cell.fill = PatternFill("solid", fgColor="FF" + look.fill)
    if look.boxed:
        side = Side("thin", color="FF" + RULE)
        cell.border = Border(side, side, side, side)
    return cell
