"""Reads a project workbook. A cell that cannot be read stays in its row as `Unread`, so nothing is lost."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, cast

from hmp_desktop.base.text import LANGUAGES, Message, listing
from hmp_desktop.domain import sizes
from hmp_desktop.domain.problems import BadInput, Problem
from hmp_desktop.domain.project import KeptSheet, Project, Table, Version, name_key
from hmp_desktop.workbook import formats, limits, own_names, schema, versions
from hmp_desktop.workbook.cells import is_blank
from hmp_desktop.workbook.columns import Sheet
from hmp_desktop.workbook.grid import Grid, GridSheet, read_grid, read_sheet_names
from hmp_desktop.workbook.headings import filled_rows, has_headings, is_called
from hmp_desktop.workbook.locate import file_warnings, locate
from hmp_desktop.workbook.losses import OUTSIDE, Losses
from hmp_desktop.workbook.read_settings import format_of, read_settings
from hmp_desktop.workbook.read_table import LoadedSheet, read_table

_NOT_A_PROJECT = Message(
    "This is not a project workbook, which has the sheets Fleet, Calendar, Capacity, Rules and Settings. "
    "To start from a mileage report or a list of trains, import it."
)
_OTHER_CONTENT = Message("Everything in the file: it is not a project workbook that this program can read")
_OTHER_KIND = Message("The file's .xls or .ods format, and any formulas, colours and pictures in it")


@dataclass(frozen=True)
class LoadedWorkbook:
    project: Project
    losses: tuple[Message, ...] = ()
    """What saving over this file would destroy."""
    warnings: tuple[Problem, ...] = ()
    """About the file rather than the project."""
    tables: dict[Table, LoadedSheet] = field(default_factory=dict, repr=False, compare=False)

    def locate(self, problems: Iterable[Problem]) -> tuple[Problem, ...]:
        """The problems of this project, with their sheet, cells and the value found."""
        return locate(problems, self.tables, self.project.language)


def read_workbook(path: str | Path) -> LoadedWorkbook:
    """Raises BadInput only where there is no project to show."""
    most_rows = {
        name_key(schema.SHEETS[table].name(language)): most
        for table, most in sizes.MAX_ROWS.items()
        if schema.SHEETS[table].since == 1
        for language in LANGUAGES
    }
    grid = read_grid(path, most_rows)
    try:
        return _WorkbookReader(grid).read()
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
            return _WorkbookReader(grid).read().losses
    except (BadInput, OSError):
        return (_OTHER_CONTENT,)
    # A blank workbook, or a word of text, only holds the name.
    filled = sum(cell != "" for sheet in grid.sheets for row in sheet.rows for cell in row)
    return (_OTHER_CONTENT, *grid.losses) if grid.losses or filled > (grid.kind == "csv") else ()


def _has_project_sheets(names: list[str]) -> bool:
    present = [
        sheet
        for sheet in schema.MAIN_SHEETS
        if any(is_called(name, (sheet.english, sheet.chinese, *sheet.aliases)) for name in names)
    ]
    return len(present) >= (2 if schema.FLEET in present else 3)


class _WorkbookReader:
    """Takes the sheets that it knows, one by one. What is left is the planner's own."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._left = list(grid.sheets)
        self._lost = Losses()

    def read(self) -> LoadedWorkbook:
        tables = self._main_tables()
        if not _has_project_sheets([sheet.name for sheet in self._grid.sheets]):
            raise limits.refusal("not-a-project", _NOT_A_PROJECT)
        _check_fleet(tables)
        saved = self._versions()
        warnings = self._add_new_tables(tables)
        for sheet in (schema.CALENDAR, schema.CAPACITY):
            if sheet.table not in tables and (cells := self._take_renamed(sheet)):
                tables[sheet.table] = self._table(sheet, cells)
        for sheet in schema.OPTIONAL_SHEETS:
            if sheet.since == 1 and (cells := self._take_numbered(sheet)):
                tables[sheet.table] = self._table(sheet, cells)
        warnings += self._give_back_misfits(tables)
        self._note_rows_outside(tables.values())
        project = replace(_project(tables), versions=saved, own_sheets=tuple(map(_kept_sheet, self._left)))
        losses = (*self._grid.losses, *self._lost.messages(), *([_OTHER_KIND] * (self._grid.kind != "xlsx")))
        return LoadedWorkbook(project, losses, (*warnings, *file_warnings(tables, project.language)), tables)

    def _main_tables(self, prefix: str = "") -> dict[Table, LoadedSheet]:
        tables = {}
        # Settings first: a newer format may have changed everything else.
        for sheet in reversed(schema.MAIN_SHEETS):
            cells = self._find(prefix + sheet.english, prefix + sheet.chinese)
            if cells is None and not prefix:
                cells = self._find(*sheet.aliases)
            if cells:
                tables[sheet.table] = self._table(sheet, self._take(cells))
        return tables

    def _add_new_tables(self, tables: dict[Table, LoadedSheet], prefix: str = "") -> list[Problem]:
        """Adds the sheets of format 2. Returns a warning for each sheet of such a name that stays the planner's."""
        warnings = []
        is_format_1 = format_of(tables.get("settings")) == 1
        for sheet in schema.NEW_SHEETS:
            named = [
                each for each in self._left if is_called(each.name, (prefix + sheet.english, prefix + sheet.chinese))
            ]
            if not named:
                continue
            cells = next((each for each in named if has_headings(each, sheet)), None)
            if cells is None and is_format_1:
                headings = listing(column.heading(_language(tables)) for column in sheet.columns[:4])
                cause = Message(
                    "It does not have the headings of the program's sheet, such as {headings}.", headings=headings
                )
                warnings.append(_own_warning(Problem("no-headings", cause, sheet=named[0].name), is_sheet=True))
                continue
            try:
                tables[sheet.table] = self._table(sheet, cells or named[0])
            except BadInput as error:
                if not is_format_1:
                    raise
                warnings.append(_own_warning(error.problems[0], is_sheet=True))
            else:
                self._take(tables[sheet.table].cells)
        return warnings

    def _give_back_misfits(self, tables: dict[Table, LoadedSheet]) -> list[Problem]:
        """In format 1, a new sheet or column that does not fit is the planner's own. Returns a warning for each."""
        if format_of(tables.get("settings")) > 1:
            return []
        warnings = []
        left_own: dict[Table, set[str]] = {}
        # Giving one back can leave another with names that nothing knows, so look again.
        while problems := formats.misfits(_project(tables)):
            problem = problems[0]
            assert problem.table
            loaded = tables[problem.table]
            (placed,) = locate([problem], tables, _language(tables))
            warnings.append(_own_warning(placed, is_sheet=loaded.sheet.since > 1))
            if loaded.sheet.since > 1:
                del tables[problem.table]
                left = {id(cells) for cells in (*self._left, loaded.cells)}
                self._left = [cells for cells in self._grid.sheets if id(cells) in left]
            else:
                left_own.setdefault(problem.table, set()).add(problem.field)
                tables[problem.table] = self._table(loaded.sheet, loaded.cells, left_own[problem.table])
        return warnings

    def _table(self, sheet: Sheet, cells: GridSheet, left_own: Collection[str] = ()) -> LoadedSheet:
        if sheet is schema.SETTINGS:
            return read_settings(cells, self._grid.date1904, left_own)
        return read_table(sheet, cells, self._grid.date1904, left_own)

    def _find(self, *names: str) -> GridSheet | None:
        return next((cells for cells in self._left if is_called(cells.name, names)), None)

    def _take(self, cells: GridSheet) -> GridSheet:
        self._left = [each for each in self._left if each is not cells]
        return cells

    def _take_numbered(self, sheet: Sheet) -> GridSheet | None:
        """Beside a sheet of the planner's with the same name, this one has a number. The headings tell them apart."""
        for cells in self._left:
            name = re.sub(r" \(\d+\)$", "", cells.name)
            if is_called(name, (sheet.english, sheet.chinese)) and has_headings(cells, sheet):
                return self._take(cells)
        return None

    def _take_renamed(self, sheet: Sheet) -> GridSheet | None:
        """A sheet of limits under another name would otherwise lift them all."""
        fitting = [cells for cells in self._left if not cells.hidden and has_headings(cells, sheet)]
        return self._take(fitting[0]) if len(fitting) == 1 else None

    def _versions(self) -> tuple[Version, ...]:
        cells = self._take_numbered(versions.VERSIONS)
        if cells is None:
            return ()
        listed = self._table(versions.VERSIONS, cells)
        self._note_rows_outside([listed])
        saved = []
        for row in cast(tuple[versions.VersionRow, ...], listed.rows):
            prefix = versions.prefix(row.number or 0)
            tables = self._main_tables(prefix)
            self._add_new_tables(tables, prefix)
            self._give_back_misfits(tables)
            self._note_rows_outside(tables.values())
            saved.append(Version(row.name, row.saved_on, _project(tables), row.kind))
        return tuple(saved)

    def _note_rows_outside(self, tables: Iterable[LoadedSheet]) -> None:
        for table in tables:
            for row in table.outside:
                if filled := [at for at, cell in enumerate(table.cells.rows[row]) if not is_blank(cell)]:
                    self._lost.add(OUTSIDE, table.cells.name, (row, filled[0]))


def _own_warning(problem: Problem, is_sheet: bool) -> Problem:
    if is_sheet:
        cause = Message("This sheet is kept as your own, and the plan does not use it. {why}", why=problem.cause)
    elif problem.table == "settings":
        cause = Message("This setting is kept as your own, and the plan does not use it. {why}", why=problem.cause)
    else:
        cause = Message("This column is kept as your own, and the plan does not use it. {why}", why=problem.cause)
    return Problem("own-name", cause, severity="warning", sheet=problem.sheet, cells=problem.cells, found=problem.found)


def _check_fleet(tables: dict[Table, LoadedSheet]) -> None:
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


def _language(tables: dict[Table, LoadedSheet]) -> str:
    """That of most headings."""
    in_english = [
        found.text(found.heading_line, places[0]).isascii()
        for found in tables.values()
        for places in found.headings.known.values()
    ]
    return "zh" if 2 * sum(in_english) < len(in_english) else "en"


def _project(tables: dict[Table, LoadedSheet]) -> Project:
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
    return KeptSheet(own_names.read_sheet_name(cells.name), tuple(kept), cells.hidden)
