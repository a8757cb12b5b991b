"""Scans an .ods file for its size, error cells, hidden, struck-out and merged cells and the date system."""

from typing import IO
from xml.parsers import expat

from hmp_desktop.workbook import size_checks
from hmp_desktop.workbook.cells import ErrorCell
from hmp_desktop.workbook.readers.findings import Scan, SheetScan

_CELLS = ("table:table-cell", "table:covered-table-cell")
_MOST_REPEATS = 1000


def scan_ods(content: IO[bytes]) -> Scan:
    return _Scanner().read(content)


class _Scanner:
    def __init__(self) -> None:
        self._scan = Scan()
        self._parser = expat.ParserCreate()
        self._cell_count = 0
        self._style = ""
        self._struck_styles: set[str] = set()
        self._start_sheet("")

    def read(self, content: IO[bytes]) -> Scan:
        self._parser.StartElementHandler = self._start
        self._parser.ParseFile(content)
        self._check_size()
        return self._scan

    def _start_sheet(self, name: str) -> None:
        self._name, self._sheet = name, SheetScan()
        self._rows, self._column = range(0), 0
        self._column_styles: list[str] = []
        self._lowest = self._rightmost = (0, 0)

    def _check_size(self) -> None:
        self._cell_count = size_checks.check_rectangle(self._name, self._lowest, self._rightmost, self._cell_count)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self._cell(attributes)
        elif tag == "table:table-row":
            self._rows = range(self._rows.stop, self._rows.stop + int(attributes.get("table:number-rows-repeated", 1)))
            self._column = 0
            if attributes.get("table:visibility", "visible") != "visible":
                self._sheet.hidden_rows.update(self._rows[:_MOST_REPEATS])
        elif tag == "table:table-column":
            self._columns(attributes)
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:text-properties" and attributes.get("style:text-line-through-style", "none") != "none":
            self._struck_styles.add(self._style)
        elif tag == "table:table":
            self._check_size()
            self._start_sheet(attributes.get("table:name", ""))
            self._scan.sheets[self._name] = self._sheet
            size_checks.check_sheets(len(self._scan.sheets))
        elif tag == "table:null-date":
            self._scan.date1904 = attributes.get("table:date-value", "").startswith("1904")

    def _columns(self, attributes: dict[str, str]) -> None:
        first = len(self._column_styles)
        count = min(int(attributes.get("table:number-columns-repeated", 1)), _MOST_REPEATS - first)
        self._column_styles += [attributes.get("table:default-cell-style-name", "")] * count
        if attributes.get("table:visibility", "visible") != "visible":
            self._sheet.hidden_columns.update(range(first, first + count))

    def _cell(self, attributes: dict[str, str]) -> None:
        row, column = self._rows.start, self._column
        self._column += int(attributes.get("table:number-columns-repeated", 1))
        has_value = "office:value-type" in attributes
        if has_value or "table:formula" in attributes:
            self._lowest = (self._rows.stop - 1, column)
            if self._column - 1 > self._rightmost[1]:
                self._rightmost = (row, self._column - 1)
            if self._struck_styles:
                self._note_struck(row, range(column, min(self._column, _MOST_REPEATS)), attributes)
            if attributes.get("calcext:value-type") == "error":
                self._await_error(row, column)
            elif not has_value:
                self._sheet.broken[row, column] = ErrorCell("=" + attributes["table:formula"].partition("=")[2])
        if "table:number-rows-spanned" in attributes or "table:number-columns-spanned" in attributes:
            height, width = (int(attributes.get(f"table:number-{side}-spanned", 1)) for side in ("rows", "columns"))
            self._sheet.merged.append((row, column, row + height - 1, column + width - 1))

    def _note_struck(self, row: int, columns: range, attributes: dict[str, str]) -> None:
        for column in columns:
            of_column = self._column_styles[column] if column < len(self._column_styles) else ""
            if attributes.get("table:style-name", of_column) in self._struck_styles:
                self._sheet.struck.add((row, column))

    def _await_error(self, row: int, column: int) -> None:
        """The error's name is the next text in the file."""

        def take(text: str) -> None:
            if text.strip():
                self._sheet.broken[row, column] = ErrorCell(text.strip())
                self._parser.CharacterDataHandler = None

        self._parser.CharacterDataHandler = take
