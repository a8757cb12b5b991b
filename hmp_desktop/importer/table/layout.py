"""Finds every table of a sheet, stacked or side by side, with its headings and its rows. Headings may fill several
rows.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from hmp_desktop.importer.table import contents, headings, memory
from hmp_desktop.importer.table.found_table import FoundTable, split_number
from hmp_desktop.importer.table.rivals import with_rivals_settled
from hmp_desktop.workbook.cells import Cell, as_text
from hmp_desktop.workbook.columns import heading_key
from hmp_desktop.workbook.grid import GridSheet

MOST_ROWS = 4
"""Of one heading: three of names, and one of units."""
_WORD_FOR_TRAIN = re.compile(
    "[车車]组|車組|[车車列编編][号號]|列车|名称|train|set|emu|unit|vehicle|fleet|name|number", re.IGNORECASE
)
# 车型：CRH380B and 注：车组号见下页 hold a heading's words, but are titles and notes.
_LABELLED_TEXT = re.compile(r"^[^(（]*[:：].")

_ROWS_NEAR_THE_TOP = 50
_MOST_TITLE_ROWS = 10


class HeadingReader:
    def __init__(self, sheet: GridSheet, sheet_index: int, layouts: memory.Layouts) -> None:
        self._sheet = sheet
        self._sheet_index = sheet_index
        self._layouts = layouts
        self._remembered_names = {key for layout in layouts for key, field in layout.items() if field == "name"}

    def field_of(self, cell: Cell) -> str:
        """What this cell would mean as a heading."""
        if not isinstance(cell, str) or contents.shape(cell) != "text" or _LABELLED_TEXT.match(cell):
            return ""
        if self._remembered_names and heading_key(cell) in self._remembered_names:
            return "name"
        return headings.meaning(cell).field

    def may_name_trains(self, cell: Cell) -> bool:
        """A quick first look, for the many rows of a long sheet."""
        if not isinstance(cell, str) or not 0 < len(cell) < 60:
            return False
        return bool(self._remembered_names or _WORD_FOR_TRAIN.search(cell)) and self.field_of(cell) == "name"

    def tables_at(self, row: int, places: range) -> list[FoundTable]:
        """The tables whose headings meet this row within these columns, as yet without their rows."""
        tables: list[FoundTable] = []
        last = range(0)
        for part in self._parts(row, places):
            table = self.table_at(row, part)
            if tables and _continues(tables[-1], table, after_gap=part.start > last.stop):
                last = range(last.start, part.stop)
                tables[-1] = self.table_at(row, last)
            else:
                last = part
                tables.append(table)
        return tables

    def table_at(self, row: int, places: range, row_is_lowest: bool = False) -> FoundTable:
        """One table. Its heading takes in the rows above and below that make it clearer."""
        bottom = row
        while not row_is_lowest and bottom - row < MOST_ROWS - 1 and self._goes_on_below(row, bottom + 1, places):
            bottom += 1
        top = row
        while bottom - top < MOST_ROWS - 1 and self._names_groups(top - 1, places):
            top -= 1
        # Of equally clear ones, max takes the first: the least from above, and the most from below.
        spans = [range(first, last + 1) for first in range(row, top - 1, -1) for last in range(bottom, row - 1, -1)]
        table = max((self._table(rows, places) for rows in spans), key=_clarity)
        if table.matched_by_planner or not table.columns:
            return table
        below = self._sheet.rows[table.heading_row + 1 : table.heading_row + 1 + contents.SAMPLE_ROWS]
        return replace(table, columns=contents.with_trains_found(table.columns, below, places))

    def _parts(self, row: int, places: range) -> Iterator[range]:
        """The columns, cut at each empty one and before each further column of trains."""
        lines = self._sheet.rows[row : row + MOST_ROWS + 1]
        for filled, group in groupby(places, lambda place: any(line[place] != "" for line in lines)):
            run, cells = self._without_neighbours(list(group), lines) if filled else [], lines[0]
            if not run:
                continue
            start, stop = run[0], run[-1] + 1
            trains = [place for place in run if self.field_of(cells[place]) == "name"]
            for before, here, after in zip(trains, trains[1:], [*trains[2:], stop], strict=False):
                keys = [self.field_of(cell) or heading_key(cell) for cell in cells[start:after]]
                cut = start + _cut_between(keys, before - start, here - start)
                yield range(start, cut)
                start = cut
            yield range(start, stop)

    def _without_neighbours(self, run: list[int], lines: list[list[Cell]]) -> list[int]:
        """Without a block of trains right beside the headings, or a table that begins there a row or two lower."""
        known = [place for place in run if self.field_of(lines[0][place])]
        if not known:
            return []
        lower = [place for line in lines[1:] for place in run if self.field_of(line[place]) == "name"]
        trains = [place for place in known if self.field_of(lines[0][place]) == "name"]
        # In these lines the table has no train of its own yet.
        heading = [lines[0], *(line for line in lines[1:3] if trains and all(line[place] == "" for place in trains))]
        foreign = lower + [place for line in heading for place in run if contents.is_train_number(line[place])]
        first = known[0] if any(place < known[0] for place in foreign) else run[0]
        last = known[-1] if any(place > known[-1] for place in foreign) else run[-1]
        return list(range(first, last + 1))

    def _goes_on_below(self, row: int, lower: int, places: range) -> bool:
        if lower >= len(self._sheet.rows):
            return False
        upper, cells = self._sheet.rows[row], self._sheet.rows[lower]
        for place in places:
            if self.field_of(upper[place]) == "name" and cells[place] not in ("", upper[place]):
                # 车组号 may have "Train" below it, but anything else there is the first train.
                if self.field_of(cells[place]) != "name":
                    return False
            elif contents.shape(cells[place]) == "number" or contents.is_train_name(cells[place]):
                return False
        return any(cells[place] != "" for place in places)

    def _names_groups(self, row: int, places: range) -> bool:
        """Whether this row can be the upper part of a heading. One text from the left edge on is a title."""
        cells = self._sheet.rows[row][places.start : places.stop] if row >= 0 else []
        if any(contents.shape(cell) == "number" or contents.is_train_name(cell) for cell in cells):
            return False
        texts = {as_text(cell) for cell in cells} - {""}
        if any(map(_LABELLED_TEXT.match, texts)):
            return False
        return len(texts) > 1 or (len(texts) == 1 and cells[0] == "")

    def _table(self, rows: range, places: range) -> FoundTable:
        lines = [[_heading_text(self._sheet.rows[row][place]) for place in places] for row in rows]
        stacks = dict(zip(places, _stacks(lines), strict=True))
        texts = {place: " ".join(stack) for place, stack in stacks.items()}
        meanings = {place: headings.meaning_of_stack(stack) for place, stack in stacks.items()}
        remembered = memory.columns_of(texts, self._layouts)
        columns = remembered or headings.match(texts, meanings)
        return FoundTable(
            self._sheet, self._sheet_index, rows, texts, meanings, columns, matched_by_planner=bool(remembered)
        )


def _cut_between(keys: list[str], left_trains: int, right_trains: int) -> int:
    """Where the right one of two tables begins, if nothing parts them. `keys` stand for their headings."""
    cut = right_trains
    while cut - 1 > left_trains and (key := keys[cut - 1]):
        leads = (key == "type" or headings.is_row_number(key)) and key not in keys[cut:]
        if not (leads or key in keys[: cut - 1]):
            break
        cut -= 1
    # An earlier cut is better only if it leaves fewer headings twice in one table.
    return max(range(cut, left_trains, -1), key=lambda place: len(set(keys[:place])) + len(set(keys[place:])))


def _heading_text(cell: Cell) -> str:
    """A train's number is no heading, but a cell of some block beside the table."""
    return "" if contents.is_train_number(cell) else " ".join(as_text(cell).split())


def _stacks(lines: list[list[str]]) -> Iterator[tuple[str, ...]]:
    """Each column's texts from the top down. A CSV file leaves a merged heading in its first column only."""
    left: list[str] = []
    for column in zip(*lines, strict=True):
        stack = list(column)
        first_filled = next((level for level, text in enumerate(stack) if text), 0)
        if any(left[first_filled:]):
            stack[:first_filled] = left[:first_filled]
        left = stack
        yield tuple(dict.fromkeys(filter(None, stack)))


def _clarity(table: FoundTable) -> tuple[bool, int, int, int]:
    read = table.columns.values()
    # A further row may add nothing but the unit, 万公里.
    scaled = sum(headings.km_scale(table.headings[place]) != 1 for place in read)
    return table.matched_by_planner, len(read), sum(table.meanings[place].sureness for place in read), scaled


def _continues(left: FoundTable, right: FoundTable, after_gap: bool) -> bool:
    """Whether the right part is only more columns of the left one."""
    if all(part.has_readings or part.has_deliveries for part in (left, right)):
        return False
    if not after_gap:
        return True
    return bool(left.columns and right.columns) and not left.columns.keys() & right.columns.keys()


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
