"""Finds every table of a sheet, stacked or side by side, and the rows that belong to each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from hmp_desktop.importer.table import contents, headings, memory
from hmp_desktop.importer.table.found_table import FoundTable, split_number
from hmp_desktop.importer.table.heading_rows import MOST_ROWS, HeadingReader
from hmp_desktop.importer.table.rivals import with_rivals_settled
from hmp_desktop.workbook.cells import Cell, as_text
from hmp_desktop.workbook.grid import GridSheet

_ROWS_NEAR_THE_TOP = 50
_MOST_TITLE_ROWS = 10


@dataclass
class _Extent:
    """A table while the sheet is gone through. It runs on until another heading stands in its columns."""

    table: FoundTable
    stop: int
    followed: bool = False

    @property
    def read_span(self) -> range:
        places = self.table.columns.values() or self.table.span
        return range(min(places), max(places) + 1)


def find_tables(
    sheet: GridSheet, sheet_index: int, layouts: memory.Layouts, heading_row: int | None = None
) -> list[FoundTable]:
    """From the top down. `heading_row` is the planner's word on where one heading ends."""
    reader = HeadingReader(sheet, sheet_index, layouts)
    extents: list[_Extent] = []
    running: list[_Extent] = []
    for row in range(len(sheet.rows)):
        if row == heading_row:
            found = [reader.table_at(row, range(len(sheet.rows[row])), row_is_lowest=True)]
        else:
            found = list(_tables_starting(reader, sheet, row, running))
            found = [table for table in found if heading_row not in table.heading_rows]
        for table in found:
            running = [extent for extent in running if _outlasts(extent, table)]
            running.append(_Extent(table, len(sheet.rows)))
            extents.append(running[-1])
    tables = [replace(extent.table, rows=_rows_of(extent, reader)) for extent in extents]
    tables = [table for table in tables if table.rows or table.heading_row == heading_row] or tables[-1:]
    return [with_rivals_settled(table) for table in _with_titles(tables)]


def _tables_starting(reader: HeadingReader, sheet: GridSheet, row: int, running: list[_Extent]) -> Iterator[FoundTable]:
    cells = sheet.rows[row]
    for places in _free_places(cells, row, running):
        if row >= _ROWS_NEAR_THE_TOP and not any(map(reader.may_name_trains, cells[places.start : places.stop])):
            continue
        fields = {reader.field_of(cells[place]) for place in places} - {""}
        if not fields or len({cells[place] for place in places} - {""}) < 2:
            continue
        if "name" not in fields:
            # Headings that do not name the trains are believed if they are the first, or if many are known.
            believable = len(fields) >= 3 or not running
            lower = (line[place] for line in sheet.rows[row + 1 : row + MOST_ROWS] for place in places)
            if not believable or "name" in map(reader.field_of, lower):
                continue
        for table in reader.tables_at(row, places):
            if len(table.columns) > 1 or ("name" in table.columns and len(set(table.headings.values()) - {""}) > 1):
                yield table


def _free_places(cells: list[Cell], row: int, running: list[_Extent]) -> Iterator[range]:
    """The runs of columns in which no table has a train, or its own heading, in this row."""
    start = 0
    for extent in sorted(running, key=lambda each: each.table.span.start):
        table = extent.table
        if row <= table.heading_row:
            taken = table.span
        elif _holds_figures(cells, table):
            taken = extent.read_span
        else:
            continue
        if taken.start - start > 1:
            yield range(start, taken.start)
        start = taken.stop
    if len(cells) - start > 1:
        yield range(start, len(cells))


def _holds_figures(cells: list[Cell], table: FoundTable) -> bool:
    if contents.is_train_name(cells[table.place_of("name")]):
        return True
    return any(contents.shape(cells[place]) == "number" for place in table.columns.values())


def _outlasts(extent: _Extent, new: FoundTable) -> bool:
    """Ends the table if the new heading stands in the columns that it reads, and else gives way at its edge."""
    if _overlap(extent.read_span, new.span):
        extent.stop, extent.followed = new.heading_rows.start, True
        return False
    if _overlap(extent.table.span, new.span):
        own = {place: text for place, text in extent.table.headings.items() if place not in new.span}
        extent.table = replace(extent.table, headings=own)
    return True


def _overlap(one: range, other: range) -> bool:
    return one.start < other.stop and other.start < one.stop


def _rows_of(extent: _Extent, reader: HeadingReader) -> tuple[int, ...]:
    """Without the rows that have another layout, and without the title of the next table."""
    table, lines = extent.table, extent.table.sheet.rows
    left, right, trains = table.span.start, table.span.stop, table.place_of("name")
    below = range(table.heading_row + 1, extent.stop)
    by_filling = groupby(below, lambda row: lines[row][left:right].count("") < right - left)
    runs = [list(run) for filled, run in by_filling if filled]
    shapes = _expected_shapes(table)
    rows = [
        row
        for number, run in enumerate(runs)
        if number == 0 or not _is_another_table([lines[row] for row in run], table, shapes)
        for row in run
    ]
    fitting = [row for row in rows if not _is_out_of_step(lines[row], table, shapes)]
    # If no row fits, the columns are matched wrongly, and reading them tells the planner which.
    rows = fitting or rows
    while extent.followed and rows and not _holds_figures(lines[rows[-1]], table):
        cells = lines[rows[-1]]
        has_values = any(cells[place] not in ("", cells[trains]) for place in shapes)
        is_label = reader.field_of(cells[trains]) or any(sign in as_text(cells[trains]) for sign in ":：")
        if has_values and cells[trains] != "" and not is_label:
            break
        rows.pop()
    return tuple(rows)


def _expected_shapes(table: FoundTable) -> dict[int, str]:
    kinds = {place: headings.COLUMNS[field].kind for field, place in table.columns.items()}
    return {place: kind for place, kind in kinds.items() if kind in ("date", "number", "level")}


def _is_out_of_step(cells: list[Cell], table: FoundTable, shapes: dict[int, str]) -> bool:
    """Whether the row's cells stand under the wrong headings, as in a block that was pasted from elsewhere."""
    misplaced = sum(contents.contradicts(cells[place], kind) for place, kind in shapes.items())
    if not misplaced or split_number(cells, table):
        # A row with a split number stays, so that it is reported with its cause.
        return False
    if contents.is_train_name(cells[table.place_of("name")]):
        return misplaced > 1
    return any(map(contents.is_train_name, cells[table.span.start : table.span.stop]))


def _is_another_table(lines: list[list[Cell]], table: FoundTable, shapes: dict[int, str]) -> bool:
    """Whether rows after an empty one begin with unknown headings, are wider, or leave every needed column blank."""
    after = table.span.stop
    if after < len(lines[0]) and table.sheet.rows[table.heading_row + 1][after] == "":
        is_wider = all(contents.shape(line[after]) in ("number", "date") and line[after - 1] != "" for line in lines)
        if is_wider and table.sheet.rows[table.heading_row][after] == "" and not split_number(lines[0], table):
            return True
    if not any(line[place] != "" for line in lines for place in shapes):
        return len(lines) > 1
    first = [lines[0][place] for place in table.places if lines[0][place] != ""]
    is_text = all(contents.shape(cell) == "text" and not contents.is_train_name(cell) for cell in first)
    return is_text and len(lines) > 1 and len(set(first)) > max(1, len(table.places) // 2)


def _with_titles(tables: Sequence[FoundTable]) -> Iterator[FoundTable]:
    if not tables:
        return
    sheet, first_heading = tables[0].sheet, min(table.heading_rows.start for table in tables)
    every_place = range(len(sheet.rows[0]))
    at_the_top = _text_of(sheet, _title_rows(sheet, first_heading, every_place, 0), every_place)
    ends: dict[int, int] = {}
    for table in tables:
        rows = _title_rows(sheet, table.heading_rows.start, table.span, max(ends.get(at, 0) for at in table.span))
        title = _text_of(sheet, rows, table.span)
        yield replace(table, title_rows=rows, title=title, sheet_title=f"{sheet.name} {at_the_top}")
        ends.update(dict.fromkeys(table.span, max(table.rows, default=table.heading_row) + 1))


def _title_rows(sheet: GridSheet, stop: int, places: range, earliest: int) -> range:
    """The rows just above a heading that name no train."""
    start = stop
    while start > max(earliest, stop - _MOST_TITLE_ROWS):
        cells = sheet.rows[start - 1][places.start : places.stop]
        figures = sum(contents.shape(cell) in ("number", "date") for cell in cells)
        if any(map(contents.is_train_number, cells)) or (figures > 1 and any(map(contents.is_train_name, cells))):
            break
        start -= 1
    return range(start, stop)


def _text_of(sheet: GridSheet, rows: range, places: range) -> str:
    texts = (as_text(sheet.rows[row][place]) for row in rows for place in places)
    return " ".join(dict.fromkeys(filter(None, texts)))
