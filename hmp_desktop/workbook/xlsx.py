"""An .xlsx file under construction, for a project or a report. XlsxWriter writes it; text always stays text."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from hmp_desktop.base.text import Message
from hmp_desktop.project.rows import Kept
from hmp_desktop.workbook import looks, size_checks
from hmp_desktop.workbook.readers.xlsx_styles import BUILT_IN_FORMATS, GENERAL

_MAX_SHEET_NAME = 31
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TIME_FORMATS = {date: "yyyy-mm-dd", datetime: "yyyy-mm-dd hh:mm:ss", time: "hh:mm:ss", timedelta: "[h]:mm:ss"}
# Excel shows these dates and times as the computer's region does, but only if they are saved by their number.
_REGIONAL_FORMATS = {BUILT_IN_FORMATS[number]: number for number in range(14, 23)}


class XlsxFile:
    """Each row goes to disk when the next begins. So set a sheet's columns first, then write its rows from the top."""

    def __init__(self, path: Path) -> None:
        self.workbook = Workbook(path, {"constant_memory": True, "tmpdir": path.parent, "remove_timezone": True})
        self.workbook.set_properties({"author": looks.SIGNATURE})
        # Otherwise Excel asks whether to save a file that was only looked at.
        self.workbook.calc_on_load = False
        self._styles: dict[tuple[object, ...], Format] = {}
        self._cell_count = 0

    def add_sheet(self, name: str) -> Worksheet:
        size_checks.check_sheets(len(self.workbook.worksheets()) + 1)
        return self.workbook.add_worksheet(sheet_name(name, self.workbook.sheetnames))

    def count_cells(self, sheet: Worksheet, height: int, width: int) -> None:
        """Raises BadInput if a sheet of this size makes the file too large to open again."""
        corner = (max(height - 1, 0), max(width - 1, 0))
        self._cell_count = size_checks.check_rectangle(sheet.name, corner, corner, self._cell_count)

    def style(self, number_format: str = GENERAL, fill: str = "", **properties: object) -> Format:
        """`fill` is a colour such as FFF2CB. `properties` are those of an XlsxWriter format."""
        key = (number_format, fill, *properties.items())
        if key not in self._styles:
            code = _REGIONAL_FORMATS.get(number_format, xml_safe(number_format))
            self._styles[key] = self.workbook.add_format({"num_format": code, **properties})
            if fill:
                self._styles[key].set_bg_color(f"#{fill}")
        return self._styles[key]

    def write_kept(self, sheet: Worksheet, row: int, column: int, cell: Kept) -> None:
        code = _TIME_FORMATS.get(type(cell.value), GENERAL) if cell.number_format == GENERAL else cell.number_format
        write_cell(sheet, row, column, cell.value, self.style(code))


@contextmanager
def new_file(path: Path) -> Iterator[XlsxFile]:
    """`path` is a draft in a folder of its own, from `replacing`. Raises BadInput if it is too large to open again."""
    book = XlsxFile(path)
    try:
        with book.workbook:
            yield book
    except FileCreateError as error:
        raise error.args[0] from None  # The system's own error, which tells a full disk.
    with ZipFile(path) as archive:
        unpacked = sum(part.file_size for part in archive.infolist())
    size_checks.check_file(path.stat().st_size)
    size_checks.check_unpacked(unpacked, path.stat().st_size)


def write_cell(sheet: Worksheet, row: int, column: int, value: Any, style: Format | None = None) -> None:
    """Counted from 0. Worksheet.write would make a formula or a link of some texts."""
    if value is None or value == "":
        sheet.write_blank(row, column, None, style)
    elif isinstance(value, str):
        sheet.write_string(row, column, xml_safe(value), style)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, (date, time, timedelta)):
        sheet.write_datetime(row, column, value, style)
    elif math.isfinite(value):
        sheet.write_number(row, column, value, style)
    else:
        raise size_checks.refusal("not-a-number", Message("A cell cannot hold {value}.", value=value))


def xml_safe(text: str) -> str:
    """Without what XML forbids."""
    return text if text.isprintable() else _FORBIDDEN.sub("", text)


def sheet_name(name: str, taken: Iterable[str] = ()) -> str:
    """The name, or the nearest one that Excel allows and that differs from those taken."""
    name = _cut(re.sub(r"[\\/?*:\[\]\t\r\n]", "_", xml_safe(name)), _MAX_SHEET_NAME).strip("'") or "Sheet"
    used = {each.casefold() for each in taken}
    free, copy = name, 1
    while free.casefold() in used:
        copy += 1
        suffix = f" ({copy})"
        free = _cut(name, _MAX_SHEET_NAME - len(suffix)) + suffix
    return free


def _cut(text: str, length: int) -> str:
    """Excel counts in UTF-16, where a rare Chinese character takes two places."""
    return text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore")
