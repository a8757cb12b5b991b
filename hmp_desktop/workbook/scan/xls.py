"""Scans the records of an .xls file for broken, hidden and struck-out cells, number formats and the date system."""

import io
import struct
from collections.abc import Iterator

import olefile

from hmp_desktop.workbook import limits
from hmp_desktop.workbook.cells import ErrorCell
from hmp_desktop.workbook.scan.findings import Scan, SheetScan
from hmp_desktop.workbook.scan.xlsx_styles import BUILT_IN_FORMATS

_BOF, _EOF, _DATE_MODE, _FORMAT, _STYLE, _SHEET, _ROW = 0x809, 0x0A, 0x22, 0x41E, 0xE0, 0x85, 0x208
_FORMULA, _BOOL_OR_ERROR, _NUMBERS = 0x06, 0x205, 0xBD
_PASSWORD, _FONT, _COLUMNS = 0x2F, 0x31, 0x7D
_CELLS = frozenset((_FORMULA, _BOOL_OR_ERROR, _NUMBERS, 0x203, 0x27E, 0xFD, 0x204))
_EXCEL_97 = b"\x00\x06"
_MOST_COLUMNS = 256
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def scan_xls(data: bytes) -> Scan:
    with olefile.OleFileIO(io.BytesIO(data)) as container:
        stream = container.openstream("Workbook" if container.exists("Workbook") else "Book").read()
    scan = Scan()
    codes, sheets = dict(BUILT_IN_FORMATS), []
    styles: list[int] = []
    # Older files spell their text otherwise; they are read without the scan's help.
    has_unicode = stream[4:6] == _EXCEL_97
    struck_fonts: list[bool] = []
    struck_styles = set()
    for kind, body in _records(stream, 0):
        if kind == _PASSWORD:
            raise limits.password_refusal()
        if kind == _FONT:
            # No font has the number 4.
            struck_fonts += [bool(body[2] & 0x08)] * (2 if len(struck_fonts) == 4 else 1)
        elif kind == _DATE_MODE:
            scan.date1904 = body[0] == 1
        elif kind == _STYLE:
            if struck_fonts[_word(body, 0) :][:1] == [True]:
                struck_styles.add(len(styles))
            styles.append(_word(body, 2))
        elif kind == _FORMAT and has_unicode:
            codes[_word(body, 0)] = _text(body[4:], _word(body, 2))
        elif kind == _SHEET and has_unicode and body[5] == 0:
            sheets.append((_text(body[7:], body[6]), int.from_bytes(body[:4], "little")))
    formats = {n: codes[code] for n, code in enumerate(styles) if codes.get(code, "general").lower() != "general"}
    limits.check_sheets(len(sheets))
    cell_count = 0
    for name, start in sheets:
        scan.sheets[name], lowest, rightmost = _scan_sheet(_records(stream, start), formats, struck_styles)
        cell_count = limits.check_rectangle(name, lowest, rightmost, cell_count)
    return scan


def _scan_sheet(
    records: Iterator[tuple[int, bytes]], formats: dict[int, str], struck_styles: set[int]
) -> tuple[SheetScan, tuple[int, int], tuple[int, int]]:
    scan = SheetScan()
    lowest = rightmost = (0, 0)
    without_result, has_results = [], False
    for kind, body in records:
        if kind == _COLUMNS and (body[8] & 1 or not _word(body, 4)):
            scan.hidden_columns.update(range(_word(body, 0), min(_word(body, 2) + 1, _MOST_COLUMNS)))
        if kind == _ROW and body[12] & 0x20:
            scan.hidden_rows.add(_word(body, 0))
        if kind not in _CELLS:
            continue
        row, first, style = struct.unpack_from("<HHH", body)
        run = [_word(body, at) for at in range(4, len(body) - 2, 6)] if kind == _NUMBERS else (style,)
        for column, style in enumerate(run, first):
            if style in formats:
                scan.formats.setdefault(column, {})[row] = formats[style]
            if style in struck_styles:
                scan.struck.add((row, column))
        if row > lowest[0]:
            lowest = (row, column)
        if column > rightmost[1]:
            rightmost = (row, column)
        if kind == _BOOL_OR_ERROR and body[7]:
            scan.broken[row, column] = ErrorCell(_ERRORS.get(body[6], "#N/A"))
        elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
            scan.broken[row, column] = ErrorCell(_ERRORS.get(body[8], "#N/A"))
        elif kind == _FORMULA and _may_lack_result(body):
            without_result.append((row, column))
        elif kind == _FORMULA:
            has_results = True
    if not has_results:
        scan.broken.update(dict.fromkeys(without_result, ErrorCell("=…")))
    return scan, lowest, rightmost


def _may_lack_result(formula: bytes) -> bool:
    """A program that cannot calculate stores an empty text, or a 0 and a request to calculate on opening.

    Either can be a true result too, so this is believed only of a sheet in which no formula has another.
    """
    result, flags, tokens = formula[6:14], formula[14], formula[22:]
    if result[0] == 3 and result[6:] == b"\xff\xff":
        is_shared, has_empty_text = tokens[:1] == b"\x01", b"\x17\x00" in tokens
        return not (is_shared or has_empty_text)
    return not any(result) and bool(flags & 0x02)


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that starts here, without those of the charts inside it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        at += 4 + size
        if kind in (_BOF, _EOF):
            depth += 1 if kind == _BOF else -1
            if depth <= 0:
                return
        elif depth == 1:
            yield kind, stream[at - size : at]


def _word(body: bytes, at: int) -> int:
    return body[at] | body[at + 1] << 8


def _text(body: bytes, length: int) -> str:
    if body[0] & 1:
        return body[1 : 1 + 2 * length].decode("utf-16-le", "replace")
    return body[1 : 1 + length].decode("latin-1")
