"""Reads the headings that meet one row of a sheet. They may fill several rows, and head several tables side by side."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from hmp_desktop.importer.table import contents, headings, memory
from hmp_desktop.importer.table.found_table import FoundTable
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
