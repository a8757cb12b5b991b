"""Reads a project workbook. A cell that cannot be read stays in its row as `Unread`, so nothing is lost."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, cast

from hmp_desktop.base.text import LANGUAGES, Message
from hmp_desktop.domain import sizes
from hmp_desktop.domain.problems import BadInput, Problem
from hmp_desktop.domain.project import KeptSheet, Project, Table, Version, name_key
from hmp_desktop.workbook import limits, schema, versions
from hmp_desktop.workbook.columns import Sheet
from hmp_desktop.workbook.grid import Grid, GridSheet, read_grid, read_sheet_names
from hmp_desktop.workbook.headings import filled_rows, heading_row
from hmp_desktop.workbook.locate import file_warnings, locate
from hmp_desktop.workbook.losses import Losses
from hmp_desktop.workbook.read_settings import read_settings
from hmp_desktop.workbook.read_table import Found, read_table

_NOT_A_PROJECT = Message(
    "This is not a project workbook, which has the sheets Fleet, Calendar, Capacity, Rules and Settings. "
    "To start from a mileage report or a list of trains, import it."
)
_OTHER_CONTENT = Message("Everything in the file: it is not a project workbook that this program can read")
_OTHER_KIND = Message("The file's .xls or .ods format, and any formulas, colours and pictures in it")


@dataclass(frozen=True)
class Reading:
    project: Project
    losses: tuple[Message, ...] = ()
    """What saving over this file would destroy."""
    warnings: tuple[Problem, ...] = ()
    """About the file rather than the project."""
    tables: dict[Table, Found] = field(default_factory=dict, repr=False, compare=False)

    def locate(self, problems: Iterable[Problem]) -> tuple[Problem, ...]:
        """The problems of this project, with their sheet, cells and the value found."""
        return locate(problems, self.tables, self.project.language)


def read_workbook(path: str | Path) -> Reading:
    """Raises BadInput only where there is no project to show."""
    most_rows = {
        name_key(schema.SHEETS[table].name(language)): most
        for table, most in sizes.MAX_ROWS.items()
        for language in LANGUAGES
    }
    grid = read_grid(path, most_rows)
    try:
        return _Reader(grid).read()
    except BadInput as error:
        raise BadInput(error.problems, str(path)) from None


def is_project(path: str | Path) -> bool:
    """Whether the file has the sheets of a project, even if it has faults or a newer format."""
    return _has_project_sheets(read_sheet_names(path))


def losses_of(path: str | Path) -> tuple[Message, ...]:
    """What saving a project over this file would destroy."""
    try:
        if not Path(path).is_file() or not Path(path).stat().st_size:
            return ()
        grid = read_grid(path)
        if _has_project_sheets([sheet.name for sheet in grid.sheets]):
            return _Reader(grid).read().losses
    except (BadInput, OSError):
        return (_OTHER_CONTENT,)
    # A blank workbook, or a word of text, only holds the name.
    filled = sum(cell != "" for sheet in grid.sheets for row in sheet.rows for cell in row)
    return (_OTHER_CONTENT, *grid.losses) if grid.losses or filled > (grid.kind == "csv") else ()


def _is_called(name: str, names: Iterable[str]) -> bool:
    return name_key(name) in map(name_key, names)


def _has_project_sheets(names: list[str]) -> bool:
    present = [
        sheet
        for sheet in schema.MAIN_SHEETS
        if any(_is_called(name, (sheet.english, sheet.chinese, *sheet.aliases)) for name in names)
    ]
    return len(present) >= (2 if schema.FLEET in present else 3)


class _Reader:
    """Takes the sheets that it knows, one by one. What is left is the planner's own."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._left = list(grid.sheets)
        self._lost = Losses()

    def read(self) -> Reading:
        # Settings first: a newer format may have changed everything else.
        tables = self._planning_tables()
        if not _has_project_sheets([sheet.name for sheet in self._grid.sheets]):
            raise limits.refusal("not-a-project", _NOT_A_PROJECT)
        _check_fleet(tables)
        saved = self._versions()
        for sheet in (schema.CALENDAR, schema.CAPACITY):
            if sheet.table not in tables and (cells := self._take_renamed(sheet)):
                tables[sheet.table] = self._table(sheet, cells)
        for sheet in schema.OPTIONAL_SHEETS:
            if cells := self._take_added(sheet):
                tables[sheet.table] = self._table(sheet, cells)
        project = replace(_project(tables), versions=saved, own_sheets=tuple(map(_kept_sheet, self._left)))
        losses = (*self._grid.losses, *self._lost.messages(), *([_OTHER_KIND] * (self._grid.kind != "xlsx")))
        return Reading(project, losses, tuple(file_warnings(tables, project.language)), tables)

    def _planning_tables(self, prefix: str = "") -> dict[Table, Found]:
        tables = {}
        for sheet in reversed(schema.MAIN_SHEETS):
            proper = [prefix + sheet.english, prefix + sheet.chinese]
            named = [cells for cells in self._left if _is_called(cells.name, proper)]
            named += [cells for cells in self._left if not prefix and _is_called(cells.name, sheet.aliases)]
            if named:
                tables[sheet.table] = self._table(sheet, self._take(named[0]))
        for sheet in schema.OPTIONAL_SHEETS if prefix else ():
            for cells in self._left:
                if _is_called(cells.name, (prefix + sheet.english, prefix + sheet.chinese)):
                    tables[sheet.table] = self._table(sheet, self._take(cells))
        return tables

    def _table(self, sheet: Sheet, cells: GridSheet) -> Found:
        if sheet is schema.SETTINGS:
            return read_settings(cells, self._grid.date1904, self._lost)
        return read_table(sheet, cells, self._grid.date1904, self._lost)

    def _take(self, cells: GridSheet) -> GridSheet:
        self._left = [each for each in self._left if each is not cells]
        return cells

    def _take_added(self, sheet: Sheet) -> GridSheet | None:
        """The planner may have a sheet of the same name; then the headings tell which is which."""
        for cells in self._left:
            if _is_called(re.sub(r" \(\d+\)$", "", cells.name), (sheet.english, sheet.chinese)) and _has_headings(
                cells, sheet, [column.field for column in sheet.columns[: 2 if sheet.since == 1 else 1]]
            ):
                return self._take(cells)
        return None

    def _take_renamed(self, sheet: Sheet) -> GridSheet | None:
        """A sheet of limits under another name would otherwise lift them all."""
        fields = ("name", "places") if sheet is schema.CAPACITY else ("first", "last", "rate")
        fitting = [cells for cells in self._left if not cells.hidden and _has_headings(cells, sheet, fields)]
        return self._take(fitting[0]) if len(fitting) == 1 else None

    def _versions(self) -> tuple[Version, ...]:
        cells = self._take_added(versions.VERSIONS)
        saved = []
        for entry in cast(tuple[versions.Entry, ...], self._table(versions.VERSIONS, cells).rows if cells else ()):
            tables = self._planning_tables(versions.prefix(entry.number or 0))
            saved.append(Version(entry.name, entry.saved_on, _project(tables), entry.kind))
        return tuple(saved)


def _has_headings(cells: GridSheet, sheet: Sheet, fields: Iterable[str]) -> bool:
    top = heading_row(cells, sheet)
    return top is not None and {sheet[name] for name in fields} <= set(map(sheet.find, cells.rows[top]))


def _check_fleet(tables: dict[Table, Found]) -> None:
    """Without its Level column every train would quietly count as not due."""
    if "fleet" not in tables:
        name = schema.FLEET.name(_language(tables))
        raise limits.refusal("no-sheet", Message("The workbook has no sheet {sheet}.", sheet=name), name)
    fleet = tables["fleet"]
    if fleet.rows and "level" not in fleet.headings.known:
        needed = [schema.FLEET[name] for name in ("name", "type", "daily_km", "level")]
        causes = (
            Message("The column {column} is missing.", column=column.heading(_language(tables)))
            for column in needed
            if column.field not in fleet.headings.known
        )
        raise BadInput(Problem("no-column", cause, sheet=fleet.cells.name) for cause in causes)


def _language(tables: dict[Table, Found]) -> str:
    """That of most headings."""
    in_english = [
        found.text(found.heading_line, places[0]).isascii()
        for found in tables.values()
        for places in found.headings.known.values()
    ]
    return "zh" if 2 * sum(in_english) < len(in_english) else "en"


def _project(tables: dict[Table, Found]) -> Project:
    parts: dict[str, Any] = {
        table: found.rows[0] if table == "settings" else found.rows for table, found in tables.items()
    }
    own = tuple((table, name) for table in schema.SHEETS if table in tables for name in tables[table].own_columns)
    return Project(**parts, own_columns=own, language=_language(tables))


def _kept_sheet(cells: GridSheet) -> KeptSheet:
    covered = {
        (row, column)
        for top, left, bottom, right in cells.merged
        for row in range(top, bottom + 1)
        for column in range(left, right + 1)
        if (row, column) != (top, left) and cells.rows[top][left] != ""
    }
    kept = [
        (row, column, cell)
        for row in filled_rows(cells)
        for column in range(len(cells.rows[row]))
        if (cell := cells.kept(row, column)) and (row, column) not in covered
    ]
    return KeptSheet(cells.name, tuple(kept), cells.hidden)
