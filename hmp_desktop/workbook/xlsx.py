"""An .xlsx file under construction. openpyxl makes its sheets and styles; the cells are streamed in as XML,
because openpyxl's own cells cost many seconds and hundreds of megabytes for a large fleet.

XlsxWriter was timed in its place, writing only the values, with constant memory. It took three to four times as long:
1.3 s against 0.34 s of processor time for 2,600 trains with two years of readings, and 3.4 s against 1.0 s with ten
versions as well. Every save would wait for that, and the Excel report, which is built on this class,
needs openpyxl anyway.
"""

import io
import math
import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Real
from pathlib import Path
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.cell import Cell as StyledCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.styles.stylesheet import write_stylesheet
from openpyxl.worksheet.worksheet import Worksheet
from openpyxl.xml.functions import tostring

from hmp_desktop.base.text import Message
from hmp_desktop.domain.project import Kept
from hmp_desktop.workbook import limits, looks
from hmp_desktop.workbook.addresses import address
from hmp_desktop.workbook.cells import Cell
from hmp_desktop.workbook.scan.xlsx_styles import GENERAL
from hmp_desktop.workbook.xmltext import sheet_name, xml_safe

_DAY_0 = datetime(1899, 12, 30)
_DAY = timedelta(1)
_TIME_FORMATS = {date: "yyyy-mm-dd", datetime: "yyyy-mm-dd hh:mm:ss", time: "hh:mm:ss", timedelta: "[h]:mm:ss"}
# Excel spells a character as _x000D_, so text that looks like that needs its first character spelt so.
_LOOKS_SPELT = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


class XlsxFile:
    def __init__(self) -> None:
        self._workbook = Workbook()
        self._workbook.remove(self._workbook.worksheets[0])
        self._workbook.properties.creator = looks.SIGNATURE
        self._workbook.calculation.fullCalcOnLoad = False
        self._rows: list[tuple[str, Iterable[str]]] = []
        self._styles: dict[tuple[str, str, str, bool], int] = {}
        self._cell_count = 0

    def add_sheet(self, name: str, hidden: bool = False) -> Worksheet:
        """A new sheet, to be given its rows by `fill` before the next is added."""
        limits.check_sheets(len(self._rows) + 1)
        sheet = self._workbook.create_sheet(sheet_name(name, self._workbook.sheetnames))
        sheet.sheet_state = "hidden" if hidden else "visible"
        return sheet

    def fill(self, sheet: Worksheet, height: int, width: int, rows: Iterable[str]) -> None:
        """Give the sheet the XML of its rows. Raises BadInput if the file would be too large to open again."""
        corner = (max(height - 1, 0), max(width - 1, 0))
        self._cell_count = limits.check_rectangle(sheet.title, corner, corner, self._cell_count)
        self._rows.append((f"A1:{address(*corner)}", rows))

    def style(self, number_format: str = GENERAL, fill: str = "", align: str = "", heading: bool = False) -> int:
        key = (number_format, fill, align, heading)
        if key not in self._styles:
            cell = StyledCell(self._workbook.worksheets[0], row=1, column=1)
            cell.number_format = xml_safe(number_format)
            if fill:
                cell.fill = PatternFill("solid", fgColor="FF" + fill)
            if heading:
                colour = looks.WHITE if fill == looks.HEADING_FILL else looks.BLACK
                cell.font = Font(name="Calibri", size=11, bold=True, color="FF" + colour)
                cell.alignment = Alignment(horizontal="center", vertical="center", wrap_text=True)
            elif align:
                cell.alignment = Alignment(horizontal=align)
            self._styles[key] = cell.style_id
        return self._styles[key]

    def kept(self, cell: Kept | None) -> str:
        if cell is None:
            return ""
        code = _TIME_FORMATS.get(type(cell.value), GENERAL) if cell.number_format == GENERAL else cell.number_format
        return content(cell.value, self.style(code))

    def save(self, path: Path) -> None:
        # Making the rows names their styles, so the sheets go into the file before the list of styles is made.
        with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=2) as archive:
            rows = {f"xl/worksheets/sheet{number}.xml": each for number, each in enumerate(self._rows, 1)}
            skeleton = self._skeleton()
            for name in sorted(skeleton.namelist(), key=lambda name: name != "[Content_Types].xml"):
                if name in rows:
                    _write_sheet(archive, name, skeleton.read(name).decode(), *rows[name])
                elif name != "xl/styles.xml":
                    archive.writestr(name, skeleton.read(name))
            archive.writestr("xl/styles.xml", tostring(write_stylesheet(self._workbook)))
            unpacked = sum(part.file_size for part in archive.infolist())
        limits.check_file(path.stat().st_size)
        limits.check_unpacked(unpacked, path.stat().st_size)

    def _skeleton(self) -> ZipFile:
        buffer = io.BytesIO()
        self._workbook.save(buffer)
        return ZipFile(buffer)


def _write_sheet(archive: ZipFile, name: str, skeleton: str, extent: str, rows: Iterable[str]) -> None:
    skeleton = re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="{extent}"', skeleton, count=1)
    before, after = re.split(r"<sheetData ?/>|<sheetData></sheetData>", skeleton, maxsplit=1)
    with archive.open(name, "w") as part:
        part.write(f"{before}<sheetData>".encode())
        for piece in rows:
            part.write(piece.encode())
        part.write(f"</sheetData>{after}".encode())


def content(value: Cell, style: int = 0) -> str:
    """A cell's XML after its address; empty for a blank. Text stays text, whatever it starts with."""
    if type(value) is int:
        return f' s="{style}"><v>{value}</v></c>'
    if value is None or value == "":
        return ""
    if isinstance(value, str):
        text = escape(xml_safe(value))
        text = _LOOKS_SPELT.sub("_x005F_", text) if "_x" in text else text
        text = text.replace("\r", "&#13;")
        space = ' xml:space="preserve"' if text != text.strip() or "\n" in text else ""
        return f' s="{style}" t="inlineStr"><is><t{space}>{text}</t></is></c>'
    if isinstance(value, bool):
        return f' s="{style}" t="b"><v>{int(value)}</v></c>'
    return f' s="{style}"><v>{_number(value)}</v></c>'


def _number(value: Cell) -> object:
    if isinstance(value, datetime):
        return (value.replace(tzinfo=None) - _DAY_0) / _DAY - (value.replace(tzinfo=None) < datetime(1900, 3, 1))
    if isinstance(value, date):
        return value.toordinal() - _DAY_0.toordinal() - (value < date(1900, 3, 1))
    if isinstance(value, time):
        return (datetime.combine(_DAY_0, value, None) - _DAY_0) / _DAY
    if isinstance(value, timedelta):
        return value / _DAY
    if isinstance(value, Real | Decimal) and math.isfinite(value):
        return format(value, "f") if isinstance(value, Decimal) else value
    raise limits.refusal("not-a-number", Message("A cell cannot hold {value}.", value=value))


def row_xml(row: int, cells: Iterable[tuple[int, str]], attributes: str = "") -> str:
    """A row, counted from 0, of (column, content)."""
    inside = "".join([f'<c r="{address(row, column)}"{cell}' for column, cell in cells if cell])
    return f'<row r="{row + 1}"{attributes}>{inside}</row>'
