"""Writes a project's tables and its settings as sheets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from operator import attrgetter, ne
from typing import Any

from hmp_desktop.domain.project import Kept, Project, Row
from hmp_desktop.domain.validate import REQUIRED
from hmp_desktop.workbook import layout, looks, own_names, records, schema, sources
from hmp_desktop.workbook.addresses import address, column_letters
from hmp_desktop.workbook.cells import CellError, as_text
from hmp_desktop.workbook.columns import Column, Sheet
from hmp_desktop.workbook.xlsx import XlsxFile, content, row_xml

_ROWS_AT_ONCE = 500
_LAST_ROW = 1_048_576
_MAIN_FIELDS = {
    "fleet": ("daily_km", "level", "due_date", "delivery_date"),
    "calendar": ("name",),
}


class _CellWriter:
    """Makes the XML of the cells of one sheet."""

    def __init__(self, book: XlsxFile, sheet: Sheet, language: str, align: str = "") -> None:
        self._book, self._sheet, self._language, self._align = book, sheet, language, align
        self._dates: dict[Any, str] = {}

    def heading(self, text: str, fill: str = looks.HEADING_FILL) -> str:
        return content(text, self._book.style(fill=fill, heading=True))

    def column(self, column: Column, rows: Sequence[Row]) -> list[str]:
        """A column repeats itself, so each different value is made once."""
        values = list(map(attrgetter(column.field), rows))
        made = self._dates if column.kind == "date" else {}
        new = set(values).difference(made)
        if column.kind == "number" and (whole := [value for value in new if type(value) is int]):
            # Odometers do not repeat, but they share one style.
            style = self._style(column, 0)
            made.update({value: content(value, style) for value in whole})
        made.update({value: self.value(column, value) for value in new.difference(made)})
        return [made[value] for value in values]

    def value(self, column: Column, value: Any, fill: str = "") -> str:
        if value is None or value is False:
            return ""
        is_word = column.kind in ("yes", "choice", "list", "levels", "weekdays")
        return content(column.format(value, self._language) if is_word else value, self._style(column, value, fill))

    def _style(self, column: Column, value: Any, fill: str = "") -> int:
        return self._book.style(layout.number_format(column, value), fill, self._align or layout.alignment(column))

    def marked(self, row: Row) -> Iterator[tuple[str, str]]:
        """The row's assumed and unread cells, which stand out, by field."""
        for mark in row.marks:
            if mark.kind == "assumed" and row.mark(mark.field) == "assumed":
                yield mark.field, self.value(self._sheet[mark.field], getattr(row, mark.field), looks.ASSUMED_FILL)
        for cell in row.unread:
            yield cell.field, content(cell.text, self._book.style(fill=looks.UNREAD_FILL))

    def sources(self, row: Row, record_word: str = "") -> str:
        if not (row.marks or row.unread or record_word):
            return ""
        unread = tuple((cell.field, cell.text) for cell in row.unread if _parses(self._sheet[cell.field], cell.text))
        text = sources.to_text(sources.Sources(row.marks, unread), self._sheet, self._language)
        lead = sources.word(record_word, self._language) if record_word else ""
        return content(" | ".join(filter(None, (lead, text))))


def _parses(column: Column, text: str) -> bool:
    try:
        column.parse(text)
    except CellError:
        return False
    return True


def _own_names(project: Project, sheet: Sheet, in_rows: Iterator[str]) -> list[str]:
    return list(dict.fromkeys((*(name for table, name in project.own_columns if table == sheet.table), *in_rows)))


@dataclass(frozen=True)
class TableWriter:
    """Adds the sheets of one project, or of one of its versions, to a file."""

    book: XlsxFile
    project: Project
    file_format: int
    hidden: bool = False

    def write(self, name: str, sheet: Sheet) -> None:
        if sheet is schema.SETTINGS:
            self._write_settings(name)
        else:
            self.write_rows(name, sheet, self.project.rows(sheet.table))

    def write_rows(self, name: str, sheet: Sheet, rows: Sequence[Row]) -> None:
        book, project, hidden, language = self.book, self.project, self.hidden, self.project.language
        page, cells = book.add_sheet(name, hidden), _CellWriter(book, sheet, language)
        own = _own_names(project, sheet, (heading for row in rows for heading, _cell in row.own))
        samples = {column: _sample(column, rows) for column in sheet.columns}
        unread = {cell.field for row in rows for cell in row.unread}
        filled = [column for column in sheet.columns if samples[column] or column.field in unread]
        written = [column for column in sheet.columns if column.since == 1 or column in filled]
        headings = [cells.heading(column.heading(language), _heading_fill(sheet, column)) for column in written]
        for at, column in enumerate(written):
            texts = ["2027-01-01"] if column.kind == "date" else map(column.display, set(samples[column]))
            width = layout.width(column.heading(language), texts)
            layout.set_column(page, at, width, column, column.extra and column not in filled)
            if not hidden:
                layout.add_hint(page, address(0, at), column)
                below = f"{address(1, at)}:{address(_LAST_ROW - 1, at)}"
                layout.add_drop_down(page, below, layout.offered(column, project))
        for heading in own:
            texts = [as_text(cell.value) for row in rows[:300] for name, cell in row.own if name == heading]
            layout.set_column(page, len(headings), layout.width(heading, texts))
            headings.append(cells.heading(self._own_heading(sheet, heading), looks.OWN_HEADING_FILL))
        record_words = records.rows_to_mark(sheet, rows)
        if record_words or any(row.marks or row.unread for row in rows):
            layout.set_column(page, len(headings), 60, folded=True)
            layout.add_hint(page, address(0, len(headings)), schema.SOURCES)
            headings.append(cells.heading(schema.SOURCES.heading(language), looks.OWN_HEADING_FILL))
        layout.set_page(page, "B2", f"A1:{address(len(rows), len(headings) - 1)}")

        head = row_xml(0, enumerate(headings), layout.HEADING_HEIGHT)
        body = _rows_xml(book, cells, written, rows, filled, own, record_words)
        book.fill(page, len(rows) + 1, len(headings), chain([head], body))

    def _write_settings(self, name: str) -> None:
        book, project, hidden = self.book, self.project, self.hidden
        settings, sheet, language = project.settings, schema.SETTINGS, project.language
        page, cells = book.add_sheet(name, hidden), _CellWriter(book, sheet, language, align="left")
        marked = dict(cells.marked(settings))
        lines = [(schema.FORMAT.field, schema.FORMAT.heading(language), cells.value(schema.FORMAT, self.file_format))]
        written = [
            column
            for column in sheet.columns
            if column.since == 1 or column.field in marked or getattr(settings, column.field) != column.blank
        ]
        for column in written:
            value = marked.get(column.field) or cells.value(column, getattr(settings, column.field))
            blank = f' s="{book.style(layout.number_format(column), align="left")}"/>'
            lines.append((column.field, column.heading(language), value or blank))
        for row, column in enumerate(() if hidden else (schema.FORMAT, *written), 1):
            layout.add_hint(page, address(row, 0), column)
            layout.add_drop_down(page, address(row, 1), layout.offered(column, project))
        lines += [(own, self._own_heading(sheet, own), book.kept(cell)) for own, cell in settings.own]
        if note := cells.sources(settings):
            lines.append((schema.SOURCES.field, schema.SOURCES.heading(language), note))
            layout.add_hint(page, address(len(lines), 0), schema.SOURCES)

        titles = _own_names(project, sheet, (title for _key, title, _cell in settings.beside))
        beside: dict[tuple[str, str], Kept] = {(key, title): cell for key, title, cell in settings.beside}
        headings = [cells.heading(column.heading(language)) for column in (schema.SETTING, schema.VALUE)]
        headings += [cells.heading(title, looks.OWN_HEADING_FILL) for title in titles]
        xml = [row_xml(0, enumerate(headings), layout.HEADING_HEIGHT)]
        for row, (key, label, value) in enumerate(lines, 1):
            own_cells = (book.kept(beside.get((key, title))) for title in titles)
            xml.append(row_xml(row, enumerate((content(label), value, *own_cells))))
        for at in range(len(headings)):
            layout.set_column(page, at, 30)
        layout.set_page(page, "A2")
        book.fill(page, len(xml), len(headings), xml)

    def _own_heading(self, sheet: Sheet, name: str) -> str:
        return own_names.saved_heading(self.project, sheet, name, self.file_format)


def _sample(column: Column, rows: Sequence[Row]) -> list[Any]:
    """The first values that are not blank."""
    return list(islice(filter(partial(ne, column.blank), map(attrgetter(column.field), rows)), 300))


def _heading_fill(sheet: Sheet, column: Column) -> str:
    main = (*REQUIRED[sheet.table], *_MAIN_FIELDS.get(sheet.table, ())) if sheet.table in REQUIRED else sheet.by_field
    return looks.HEADING_FILL if column.field in main else looks.OPTIONAL_HEADING_FILL


def _rows_xml(
    book: XlsxFile,
    cells: _CellWriter,
    written: list[Column],
    rows: Sequence[Row],
    filled: list[Column],
    own: Sequence[str],
    record_words: dict[int, str],
) -> Iterator[str]:
    places = [*map(written.index, filled), *range(len(written), len(written) + len(own) + 1)]
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        block = rows[start : start + _ROWS_AT_ONCE]
        columns = {column.field: cells.column(column, block) for column in filled}
        for at, row in enumerate(block):
            for field, cell in cells.marked(row):
                if cell:
                    columns[field][at] = cell
        own_cells = [dict(row.own) for row in block]
        own_columns = [[book.kept(each.get(heading)) for each in own_cells] for heading in own]
        notes = [cells.sources(row, record_words.get(row.id, "")) for row in block]
        yield _block_xml(start + 2, places, [*columns.values(), *own_columns, notes])


def _block_xml(first_number: int, places: list[int], columns: list[list[str]]) -> str:
    """Whole columns at a time, which is several times as fast as cell by cell."""
    numbers = [str(first_number + at) for at in range(len(columns[0]))]
    addressed = [
        [f'<c r="{letters}{number}"{cell}' if cell else "" for number, cell in zip(numbers, column, strict=True)]
        for letters, column in zip(map(column_letters, places), columns, strict=True)
    ]
    return "".join(
        [f'<row r="{number}">{"".join(row)}</row>' for number, *row in zip(numbers, *addressed, strict=True)]
    )
