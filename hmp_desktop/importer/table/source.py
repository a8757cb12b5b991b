"""A file to import, with the tables that were found or chosen in it."""

from dataclasses import dataclass, replace
from pathlib import Path

from hmp_desktop.base.text import Message, listing
from hmp_desktop.importer.table import memory
from hmp_desktop.importer.table.found_table import FoundTable
from hmp_desktop.importer.table.layout import find_tables
from hmp_desktop.project.problems import BadInput, Problem
from hmp_desktop.project.rows import name_key
from hmp_desktop.workbook.grid import Grid, read_grid

TableKey = tuple[int, int, int]


@dataclass(frozen=True, eq=False)
class Source:
    path: Path
    grid: Grid
    tables: tuple[FoundTable, ...]
    """In the order of the file. There is at least one, though it may have no known column."""
    left_out: frozenset[TableKey] = frozenset()
    """The tables that the planner does not want read."""
    asked_for: frozenset[TableKey] = frozenset()
    """The tables that the planner wants read, even on a hidden sheet."""
    only_sheet: int | None = None

    @property
    def wanted(self) -> list[FoundTable]:
        return [table for table in self.tables if table.key not in self.left_out]

    @property
    def likeliest(self) -> FoundTable:
        """The table to speak of when none can be used."""
        return max(
            self.wanted or self.tables,
            key=lambda table: ("name" in table.columns, not table.sheet.hidden, len(table.columns)),
        )

    def problem(self, code: str, cause: Message, cell: str = "", found: str = "", sheet: str = "") -> Problem:
        """`cell` may name its sheet, as 三月!B3."""
        named, _sign, cell = cell.rpartition("!")
        sheet = "" if self.grid.kind == "csv" else named or sheet
        return Problem(code, cause, sheet=sheet, cells=(cell,) if cell else (), found=found)

    def refusal(self, *problems: Problem) -> BadInput:
        return BadInput(problems, str(self.path))

    def with_heading_row(self, sheet_index: int, heading_row: int) -> "Source":
        """With a heading of this sheet where the planner says that it is."""
        found = find_tables(self.grid.sheets[sheet_index], sheet_index, memory.recall(), heading_row)
        others = [table for table in self.tables if table.sheet_index != sheet_index]
        tables = tuple(sorted((*others, *found), key=lambda table: table.key))
        return replace(
            self,
            tables=tables or self.tables,
            asked_for=self.asked_for | {table.key for table in found if table.heading_row == heading_row},
        )

    def matching(self, table: FoundTable, place: int, field: str) -> "Source":
        """With this column read as this field in every table that has the same headings; "" leaves it out."""
        tables = (each.matching(place, field) if each.headings == table.headings else each for each in self.tables)
        return replace(self, tables=tuple(tables))

    def reading(self, table: FoundTable, wanted: bool) -> "Source":
        if wanted:
            return replace(self, left_out=self.left_out - {table.key}, asked_for=self.asked_for | {table.key})
        return replace(self, left_out=self.left_out | {table.key}, asked_for=self.asked_for - {table.key})

    def remember(self) -> None:
        """Keep the matches that the planner changed, for the next file with the same headings."""
        changed = {tuple(table.headings.values()): table for table in self.tables if table.matched_by_planner}
        for table in changed.values():
            memory.remember(table.headings, table.columns)


def open_source(path: Path, sheet: str | None = None) -> Source:
    path = Path(path)
    grid, layouts = read_grid(path), memory.recall()
    names = [each.name for each in grid.sheets]
    chosen = [index for index, name in enumerate(names) if sheet is None or name_key(name) == name_key(sheet)]
    if not chosen:
        cause = Message("There is no sheet “{sheet}”. The file has: {names}.", sheet=sheet or "", names=listing(names))
        raise BadInput([Problem("no-sheet", cause)], str(path))
    tables = [table for index in chosen for table in find_tables(grid.sheets[index], index, layouts)]
    tables = tables or _without_known_headings(grid, chosen, layouts)
    if not tables:
        raise BadInput([Problem("empty", Message("The file is empty."))], str(path))
    return Source(path, grid, tuple(tables), only_sheet=None if sheet is None else chosen[0])


def _without_known_headings(grid: Grid, sheets: list[int], layouts: memory.Layouts) -> list[FoundTable]:
    """The first row with several texts is offered, so that the planner can match its columns by hand."""
    for fewest in (2, 1):
        for index in sheets:
            for row, cells in enumerate(grid.sheets[index].rows):
                if len(set(cells) - {""}) >= fewest:
                    return find_tables(grid.sheets[index], index, layouts, row)
    return []
