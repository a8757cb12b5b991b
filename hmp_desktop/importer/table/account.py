"""Where every filled cell of a file went: into a table that was read, or into a block that was not."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache

from hmp_desktop.base.text import _, listing, plural
from hmp_desktop.importer.table import contents, names
from hmp_desktop.importer.table.findings import Entry
from hmp_desktop.importer.table.found_table import FoundTable
from hmp_desktop.importer.table.source import Source
from hmp_desktop.workbook.cells import address, as_text, column_number, is_blank
from hmp_desktop.workbook.grid import GridSheet

# Four digits that are no part of a date or of a longer number.
_TRAIN_NUMBER = re.compile(r"(?<![\d.])\d{4}(?![\d年]|[-/.]\d\d?(?!\d))")
_ADDRESS = re.compile(r"([A-Z]+)(\d+)")
_TEXTS_SHOWN = 4


@dataclass
class UnreadBlock:
    """Filled cells that lie together, outside every table that was read."""

    sheet: GridSheet
    sheet_index: int
    left: int
    right: int
    cells: list[tuple[int, int]] = field(default_factory=list)
    """As (row, column), from the top down."""

    @property
    def area(self) -> str:
        corners = address(self.cells[0][0], self.left), address(self.cells[-1][0], self.right)
        return ":".join(dict.fromkeys(corners))

    @property
    def row_count(self) -> int:
        return len({row for row, _column in self.cells})

    def texts(self) -> Iterator[str]:
        return (as_text(self.sheet.rows[row][column]) for row, column in self.cells)

    def beginning(self) -> str:
        first = dict.fromkeys(text[:30] for text, _count in zip(self.texts(), range(50), strict=False))
        return " | ".join(list(first)[:_TEXTS_SHOWN])

    def train_numbers(self) -> set[str]:
        """The numbers of the trains that it may name."""
        texts = set(self.texts())
        numbers = {names.number_in(names.tidy(text)) for text in texts if contents.is_train_name(text)}
        return numbers | {names.number_in(found) for text in texts for found in _TRAIN_NUMBER.findall(text)}

    def may_hold_trains(self) -> bool:
        """Otherwise it is a title, a note or a signature."""
        if self.left == self.right and all(text.isdigit() and len(text) < 4 for text in self.texts()):
            # Row numbers without a heading.
            return False
        figures = sum(contents.shape(text) in ("number", "date") for text in self.texts())
        return figures > 1 or bool(self.train_numbers())


@dataclass(frozen=True)
class Account:
    read: tuple[tuple[FoundTable, int], ...]
    """Each table, with how many of its rows gave a train."""
    unread: tuple[UnreadBlock, ...]
    only_sheet: str
    """The sheet of the addresses that name none."""
    older_readings: int = 0
    """The rows that a newer one of the same train outdates."""

    def entry_at(self, cell: str, train: str) -> Entry | None:
        """The row of a doubt's cell, if it lies in a table. It has no values, and serves to correct that row."""
        sheet, _sign, place = cell.rpartition("!")
        if match := _ADDRESS.fullmatch(place):
            row, column = int(match[2]) - 1, column_number(match[1])
            for table, _count in self.read:
                if table.sheet.name == (sheet or self.only_sheet) and column in table.span and row in table.rows:
                    return Entry(table, row, {}, {}, name=train)
        return None

    def lines(self, most: int = 10) -> list[str]:
        """For the command line and the dialog."""
        read = [
            plural("{count:,} row of {place}", "{count:,} rows of {place}", count, place=place_name(table))
            for table, count in self.read
        ]
        lines = [_("Read: {parts}.", parts=listing(read, most))]
        if self.older_readings:
            lines.append(_("Older readings kept as history: {count:,}.", count=self.older_readings))
        if self.unread:
            lines.append(_("Not read: {parts}.", parts=listing(map(place_name, self.unread), most)))
        return lines


def place_name(part: FoundTable | UnreadBlock) -> str:
    return f"{part.sheet.name}!{part.area}"


def unread_blocks(source: Source, read: Sequence[FoundTable]) -> list[UnreadBlock]:
    return [
        block
        for index, sheet in enumerate(source.grid.sheets)
        for block in _blocks_of(sheet, index, [table for table in read if table.sheet_index == index])
    ]


def covered_places(tables: Sequence[FoundTable]) -> dict[int, tuple[int, ...]]:
    """By row, the columns that these tables of one sheet account for, titles and headings included."""
    covered: dict[int, tuple[int, ...]] = {}
    for table in tables:
        for rows, places in ((table.title_rows, tuple(table.span)), ((*table.heading_rows, *table.rows), table.places)):
            for row in rows:
                covered[row] = covered[row] + places if row in covered else places
    return covered


def _blocks_of(sheet: GridSheet, index: int, tables: list[FoundTable]) -> list[UnreadBlock]:
    covered = covered_places(tables)
    width = len(sheet.rows[0]) if sheet.rows else 0
    free_runs = cache(lambda taken: _runs(sorted(set(range(width)).difference(taken))))
    blocks: list[UnreadBlock] = []
    recent: list[UnreadBlock] = []
    for row, cells in enumerate(sheet.rows):
        if cells.count("") == width:
            continue
        for run in free_runs(covered.get(row, ())):
            filled = [place for place in run if cells[place] != "" and not is_blank(cells[place])]
            if not filled:
                continue
            # One empty row does not part a block, and a sheet with no table is one block.
            recent = [block for block in recent if block.cells[-1][0] >= row - 2 or not tables]
            near = (each for each in recent if not tables or (each.left <= filled[-1] and filled[0] <= each.right))
            block = next(near, None)
            if block is None:
                block = UnreadBlock(sheet, index, filled[0], filled[-1])
                blocks.append(block)
                recent.append(block)
            block.left, block.right = min(block.left, filled[0]), max(block.right, filled[-1])
            block.cells += [(row, place) for place in filled]
    return blocks


def _runs(places: list[int]) -> list[list[int]]:
    runs: list[list[int]] = []
    for place in places:
        if runs and runs[-1][-1] == place - 1:
            runs[-1].append(place)
        else:
            runs.append([place])
    return runs
