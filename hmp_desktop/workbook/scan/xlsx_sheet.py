"""Scans one sheet of an .xlsx file. Patterns over pieces of its XML are ten times as fast as a parser."""

import html
import re
from collections.abc import Iterator
from itertools import compress
from operator import itemgetter
from typing import IO

from hmp_desktop.workbook import limits, looks, losses
from hmp_desktop.workbook.addresses import address, column_number
from hmp_desktop.workbook.cells import ErrorCell
from hmp_desktop.workbook.scan.findings import SheetScan
from hmp_desktop.workbook.scan.xlsx_styles import GENERAL, Style

# Small enough that no pattern keeps the window's thread waiting.
_PIECE_BYTES = 256 * 1024
_AT = rb'<c r="([A-Z]{1,3})(\d+)"'
_FILLED = re.compile(_AT + rb"([^>]*)>(?<!/>)(?!\s*</c>)")
_FORMULA = re.compile(_AT + rb"([^>]*)>\s*<f\b[^>]*?(?:/>|>([^<]*)</f>)\s*(?:<v\b[^>/]*>([^<]*)</v>|(<v\b|<is>))?")
_ERROR = re.compile(_AT + rb'[^>]* t="e"[^>]*>\s*(?:<f\b[^>]*?(?:/>|>[^<]*</f>)\s*)?<v>([^<]+)</v>')
_STYLE = re.compile(rb' s="(\d+)"')
_HIDDEN_ROW = re.compile(rb'<row r="(\d+)"[^>]* hidden="(?:1|true)"')
_MERGE = re.compile(rb'<mergeCell ref="([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)"')
_IRREGULAR = re.compile(rb'<(?:c|row)(?! r="[A-Z]{0,3}\d+")[\s/>]')
_ROW_OR_CELL = re.compile(rb"<(c|row)((?:\s[^>]*?)?)(/?)>")
_PLACE = re.compile(rb' r="\$?([A-Za-z]{0,3})\$?(\d+)"')
# What a spreadsheet puts in a header or footer unasked: its codes, and the words around a page number.
_PAGE_NUMBERING = re.compile(r'&"[^"]*"|&K\w{6}|&\d+|&.|Page|of|[第共页，,/\s]')
_FEATURES = {
    b"conditionalFormatting": losses.CONDITIONAL,
    b"<hyperlink ": losses.LINKS,
    b"sparklineGroup": losses.CHARTS,
    b"<tablePart ": losses.TABLES,
    b"<oleObject": losses.SHAPES,
    b"<control ": losses.SHAPES,
    b"<picture ": losses.PICTURES,
}


class SheetScanner:
    def __init__(self, name: str, styles: list[Style], found: losses.Losses, never_calculated: bool) -> None:
        self.scan = SheetScan()
        self.cell_count = 0
        self._name = name
        self._styles = styles
        self._losses = found
        self._never_calculated = never_calculated
        self._lowest = self._rightmost = (0, 0)
        self._row, self._column = 0, -1
        self._row_count = 0
        self._markings = [
            (losses.COLOURS, {b"%d" % n for n, style in enumerate(styles) if style.coloured}),
            (losses.EMPHASIS, {b"%d" % n for n, style in enumerate(styles) if style.emphasised}),
        ]

    def read(self, file: IO[bytes], cells_before: int, most_rows: int) -> None:
        """Raises BadInput as soon as the sheet is seen to be too large."""
        for piece in _pieces(file):
            if _IRREGULAR.search(piece):
                piece = _ROW_OR_CELL.sub(self._with_address, piece)
            self._filled_cells(piece)
            self.cell_count = limits.check_rectangle(self._name, self._lowest, self._rightmost, cells_before)
            limits.check_rows(self._name, self._row_count, most_rows)
            self._broken_cells(piece)
            self._marked_cells(piece)
            self.scan.hidden_rows.update(int(row) - 1 for row in _HIDDEN_ROW.findall(piece))
            if not (piece.startswith(b"<row") and piece.endswith(b"</row>")):
                self._features(piece)

    def _with_address(self, tag: re.Match[bytes]) -> bytes:
        """A row or a cell may leave its address out, or give it late; the patterns want it first."""
        attributes = re.sub(rb"\s+", b" ", tag[2]).replace(b"'", b'"')
        place = _PLACE.search(attributes)
        if tag[1] == b"row":
            self._row, self._column = int(place[2]) if place else self._row + 1, -1
            given = str(self._row)
        else:
            self._column = column_number(place[1].upper()) if place and place[1] else self._column + 1
            given = address((int(place[2]) if place else self._row) - 1, self._column)
        return b'<%s r="%s"%s%s>' % (tag[1], given.encode(), _PLACE.sub(b"", attributes), tag[3])

    def _filled_cells(self, piece: bytes) -> None:
        if not (cells := _FILLED.findall(piece)):
            return
        letters, rows, attributes = (list(map(itemgetter(part), cells)) for part in range(3))
        row_of = {row: int(row) - 1 for row in set(rows)}
        self._row_count += len(row_of)
        lowest = rows.index(max(row_of, key=row_of.__getitem__))
        rightmost = letters.index(max(set(letters), key=column_number))
        self._lowest = max(self._lowest, (row_of[rows[lowest]], column_number(letters[lowest])))
        if (column := column_number(letters[rightmost])) > self._rightmost[1]:
            self._rightmost = (row_of[rows[rightmost]], column)
        format_of = {each: self._number_format(each) for each in set(attributes)}
        formats = {each: self.scan.formats.setdefault(column_number(each), {}) for each in set(letters)}
        for letter, row, each in compress(cells, map(format_of.__getitem__, attributes)):
            formats[letter][row_of[row]] = format_of[each]

    def _number_format(self, attributes: bytes) -> str:
        style = _STYLE.search(attributes)
        code = self._styles[int(style[1])].number_format if style and int(style[1]) < len(self._styles) else GENERAL
        return "" if code.lower() == "general" else code

    def _broken_cells(self, piece: bytes) -> None:
        for letters, row, attributes, formula, value, other in _FORMULA.findall(piece) if b"<f" in piece else ():
            cell = (int(row) - 1, column_number(letters))
            if formula not in (b"TRUE()", b"FALSE()"):  # As LibreOffice saves a plain TRUE or FALSE.
                self._losses.add(losses.FORMULAS, self._name, cell)
            # A program that cannot calculate stores nothing, or a 0 and a request to calculate on opening.
            has_result = value or b't="str"' in attributes or other == b"<is>"
            if not has_result or (self._never_calculated and value == b"0"):
                self.scan.broken[cell] = ErrorCell("=" + _text(formula))
        for letters, row, value in _ERROR.findall(piece) if b't="e"' in piece else ():
            self.scan.broken[int(row) - 1, column_number(letters)] = ErrorCell(_text(value))

    def _marked_cells(self, piece: bytes) -> None:
        if not any(styles for _kind, styles in self._markings):
            return
        used = set(_STYLE.findall(piece) + re.findall(rb' style="(\d+)"', piece))
        for kind, styles in self._markings:
            if marked := used & styles:
                numbers = b"|".join(sorted(marked))
                for cell in re.finditer(_AT + rb'[^>]* s="(?:%s)"' % numbers, piece):
                    # Bold headings are the usual look of a table, and the writer's too.
                    is_heading = kind == losses.EMPHASIS and cell[2] == b"1"
                    if not is_heading and not self._losses.add(kind, self._name, _text(cell[1] + cell[2])):
                        break
                if kind == losses.COLOURS and re.search(rb'<(?:row|col) [^>]*\b(?:s|style)="(?:%s)"' % numbers, piece):
                    self._losses.add(kind, self._name)

    def _features(self, piece: bytes) -> None:
        """What stands before and after the cells."""
        for left, top, right, bottom in _MERGE.findall(piece):
            self.scan.merged.append((int(top) - 1, column_number(left), int(bottom) - 1, column_number(right)))
            self._losses.add(losses.MERGES, self._name, _text(left + top))
        around = piece.partition(b"<row")[0] + piece.rpartition(b"</row>")[2]
        for marker, kind in _FEATURES.items():
            if marker in around:
                self._losses.add(kind, self._name)
        if any(looks.SIGNATURE.encode() not in tag for tag in re.findall(rb"<(?:x14:)?dataValidation [^>]*", around)):
            self._losses.add(losses.VALIDATIONS, self._name)
        if re.search(rb'<sheetProtection [^>]*sheet="(?:1|true)"', around):
            self._losses.add(losses.PROTECTION, self._name)
        for printed in re.findall(rb"<(?:odd|even|first)(?:Header|Footer)[^>]*>([^<]+)", around):
            if _PAGE_NUMBERING.sub("", _text(printed)):
                self._losses.add(losses.FOOTERS, self._name)
        if b"<tabColor " in around:
            self._losses.add(losses.COLOURS, self._name)


def _pieces(file: IO[bytes]) -> Iterator[bytes]:
    """The XML, cut between rows, and without the prefix that some programs put on every tag."""
    data = file.read(_PIECE_BYTES)
    root = re.search(rb"<([\w.-]+:)?worksheet\b", data)
    prefix = root[1] if root and root[1] else b""
    row_end = b"</%srow>" % prefix
    waiting: list[bytes] = []
    while data:
        following = file.read(_PIECE_BYTES)
        head, end, rest = data.rpartition(row_end) if following else (data, b"", b"")
        waiting += (head, end)
        if end or not following:
            piece, waiting = b"".join(waiting).lstrip(), []
            yield piece.replace(b"<" + prefix, b"<").replace(b"</" + prefix, b"</") if prefix else piece
        waiting.append(rest)
        data = following


def _text(xml: bytes) -> str:
    return html.unescape(xml.decode(errors="replace"))
