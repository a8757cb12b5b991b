"""Reads the tables of an HTML page as Excel does: one below the other on one sheet, with the text between them."""

import email
import email.policy
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from hmp_desktop.base.text import Message
from hmp_desktop.workbook import delimited, limits
from hmp_desktop.workbook.web.sheet_builder import SheetBuilder

_UNSEEN = frozenset(("script", "style", "title", "xml", "select"))
_STRIKING = frozenset(("s", "strike", "del"))
_INLINE = _STRIKING | {"span", "font"}
_NEW_LINE = frozenset(("br", "p", "div", "li", "h1", "h2", "h3", "h4", "h5", "h6", "caption"))
_HIDDEN = re.compile(r"display\s*:\s*none", re.IGNORECASE)
_STRUCK_CLASS = re.compile(r"\.([\w-]+)\s*\{[^{}]*line-through")
_MOST_COLUMNS = 1_000
"""That one cell may span, as in browsers."""


@dataclass(slots=True)
class _HtmlCell:
    height: int
    width: int
    hidden: bool
    struck: bool
    texts: list[str] = field(default_factory=list)
    has_plain_text: bool = False
    """Some of its text is not struck out."""


@dataclass
class _HtmlTable:
    rows: list[list[_HtmlCell]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[bool] = field(default_factory=list)
    open_cell: _HtmlCell | None = None
    row_is_open: bool = False
    row_is_struck: bool = False


def pages_of_archive(data: bytes) -> str:
    """The HTML within a web archive (MHTML), which has one page for each sheet."""
    parts = email.message_from_bytes(data, policy=email.policy.compat32).walk()
    payloads = (part.get_payload(decode=True) for part in parts if part.get_content_type() == "text/html")
    decoded = (delimited.decode(payload) for payload in payloads if isinstance(payload, bytes))
    return "\n".join(each[0] for each in decoded if each)


def read_html(text: str, name: str) -> SheetBuilder:
    """Raises ValueError if the page is incomplete."""
    parser = _PageParser()
    # Not closed: that only reads a last unfinished tag as text, and can take minutes to do so.
    parser.feed(text)
    if not any(isinstance(part, _HtmlTable) and part.rows for part in parser.parts):
        cause = Message("This is a web page with no table in it. Export the report again, or save it as .xlsx.")
        raise limits.refusal("not-a-spreadsheet", cause)
    if parser.ends_within_a_table:
        raise ValueError("The download was cut short, so trains may be missing.")
    sheet = SheetBuilder(name)
    for part in parser.parts:
        if isinstance(part, _HtmlTable):
            _lay_out(part, sheet)
        else:
            sheet.put(len(sheet.rows), 0, _shown_text(part))
    return sheet


def _lay_out(table: _HtmlTable, sheet: SheetBuilder) -> None:
    top = len(sheet.rows)
    sheet.scan.hidden_rows.update(top + row for row in table.hidden_rows)
    sheet.scan.hidden_columns.update(column for column, hidden in enumerate(table.hidden_columns) if hidden)
    free_from_row: dict[int, int] = {}
    steps = 0
    for row, cells in enumerate(table.rows):
        column = 0
        for cell in cells:
            while free_from_row.get(column, 0) > row:
                column += 1
            height = min(cell.height, len(table.rows) - row)
            if height > 1:
                free_from_row.update(dict.fromkeys(range(column, column + cell.width), row + height))
            if cell.hidden:
                sheet.scan.hidden_columns.add(column)
            value = delimited.cell_of(_shown_text(cell.texts))
            sheet.put(top + row, column, value, height, cell.width, struck=not cell.has_plain_text)
            column += cell.width
        steps += column
        limits.check_cell_count(sheet.name, steps)


def _shown_text(pieces: list[str]) -> str:
    lines = (" ".join(line.split()) for line in "".join(pieces).split("\0"))
    return "\n".join(filter(None, lines))


class _PageParser(HTMLParser):
    """End tags may be left out, and tables may stand in each other's cells."""

    def __init__(self) -> None:
        super().__init__()
        self.parts: list[_HtmlTable | list[str]] = []
        """Tables, and the pieces of each line of text outside their cells."""
        self._open_tables: list[_HtmlTable] = []
        self._unseen = ""
        self._struck_classes: set[str] = set()
        self._inline_is_struck: list[bool] = []
        self._cell_count = 0

    @property
    def ends_within_a_table(self) -> bool:
        return bool(self._open_tables)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        if tag in _UNSEEN:
            self._unseen = tag
        elif tag == "table":
            self._unseen = ""
            self._open_tables.append(_HtmlTable())
            self.parts.append(self._open_tables[-1])
        elif tag in _INLINE:
            within = self._inline_is_struck[-1:] == [True]
            self._inline_is_struck.append(within or tag in _STRIKING or self._is_struck(attributes))
        elif tag in _NEW_LINE:
            self._break_line()
        elif self._open_tables:
            self._start_in_table(tag, attributes, self._open_tables[-1])

    def _start_in_table(self, tag: str, attributes: dict[str, str], table: _HtmlTable) -> None:
        hidden = "hidden" in attributes or bool(_HIDDEN.search(attributes.get("style", "")))
        if tag == "col" and len(table.hidden_columns) < _MOST_COLUMNS:
            table.hidden_columns += [hidden] * min(_count(attributes, "span"), _MOST_COLUMNS)
        if tag == "tr" or (tag in ("td", "th") and not table.row_is_open):
            table.rows.append([])
            table.row_is_open, table.open_cell = True, None
            table.row_is_struck = tag == "tr" and self._is_struck(attributes)
            if hidden and tag == "tr":
                table.hidden_rows.add(len(table.rows) - 1)
        if tag in ("td", "th"):
            height, width = _count(attributes, "rowspan"), min(_count(attributes, "colspan"), _MOST_COLUMNS)
            table.open_cell = _HtmlCell(height, width, hidden, table.row_is_struck or self._is_struck(attributes))
            table.rows[-1].append(table.open_cell)
            self._inline_is_struck.clear()
            self._cell_count += width
            limits.check_cell_count("", self._cell_count)

    def handle_endtag(self, tag: str) -> None:
        if tag == self._unseen:
            self._unseen = ""
        elif tag in _INLINE:
            del self._inline_is_struck[-1:]
        elif tag in _NEW_LINE:
            self._break_line()
        elif tag in ("body", "html"):
            self._open_tables.clear()
        elif self._open_tables and tag == "table":
            self._open_tables.pop()
        elif self._open_tables and tag in ("td", "th", "tr"):
            self._open_tables[-1].open_cell = None
            self._open_tables[-1].row_is_open &= tag != "tr"

    def handle_data(self, data: str) -> None:
        if self._unseen:
            self._struck_classes.update(_STRUCK_CLASS.findall(data) if self._unseen == "style" else ())
        elif self._open_tables and (cell := self._open_tables[-1].open_cell):
            cell.texts.append(data)
            if data.strip() and not cell.struck and self._inline_is_struck[-1:] != [True]:
                cell.has_plain_text = True
        elif data.strip():
            self._line_outside_cells().append(data)

    def _line_outside_cells(self) -> list[str]:
        """A caption belongs above its table."""
        above_table = bool(self._open_tables) and self.parts[-1] is self._open_tables[-1]
        place = len(self.parts) - above_table
        if place and isinstance(line := self.parts[place - 1], list) and line[-1:] != ["\0"]:
            return line
        line = []
        self.parts.insert(place, line)
        return line

    def _break_line(self) -> None:
        """Line ends in the source are mere spaces, so a real one is noted with another character."""
        if self._open_tables and (cell := self._open_tables[-1].open_cell):
            cell.texts.append("\0")
        elif self.parts and isinstance(self.parts[-1], list):
            self.parts[-1].append("\0")

    def _is_struck(self, attributes: dict[str, str]) -> bool:
        by_class = not self._struck_classes.isdisjoint(attributes.get("class", "").split())
        return by_class or "line-through" in attributes.get("style", "")

    def parse_marked_section(self, i: int, report: int = 1) -> int:
        """Office writes <![if …]> and worse. They are comments to a browser, but can be errors to this parser."""
        return self.parse_bogus_comment(i)


def _count(attributes: dict[str, str], name: str) -> int:
    text = attributes.get(name, "").strip()
    return max(int(text), 1) if text.isdecimal() and len(text) < 8 else 1
