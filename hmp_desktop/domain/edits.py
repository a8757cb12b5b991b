"""Edits are pure functions from a project to a project, shared by the window, the remedies and the command line."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from hmp_desktop.domain.project import (
    PLANNING_TABLES,
    FleetRow,
    Kept,
    Mark,
    MarkKind,
    Project,
    Row,
    Table,
    mark_text,
    name_key,
)

AnyRow = TypeVar("AnyRow", bound=Row)


def changed(row: AnyRow, /, **values: Any) -> AnyRow:
    """The row with values that the planner gave: they lose their marks and replace any unreadable text."""
    if isinstance(row, FleetRow) and _moves_last_visit(row, values):
        values["last_workshop"] = row.workshop
    marks = tuple(mark for mark in row.marks if mark.field not in values)
    unread = tuple(cell for cell in row.unread if cell.field not in values)
    new = replace(row, **{"marks": marks, "unread": unread, **values})
    return row if new == row else new


def _moves_last_visit(row: FleetRow, values: Mapping[str, Any]) -> bool:
    """A blank Last workshop means Workshop, so a new Workshop would take a visit that has begun along with it."""
    follows_workshop = row.last_delivery is not None and not row.last_workshop and "last_workshop" not in values
    return follows_workshop and bool(row.workshop) and values.get("workshop", row.workshop) != row.workshop


def marked(row: AnyRow, kind: MarkKind, /, **values: Any) -> AnyRow:
    """The row with values that the program supplied, marked as such."""
    row = changed(row, **values)
    return replace(row, marks=row.marks + tuple(Mark(name, kind, mark_text(value)) for name, value in values.items()))


def with_own_cell(row: AnyRow, heading: str, cell: Kept | None) -> AnyRow:
    cells = {**dict(row.own), heading: cell}
    return replace(row, own=tuple((name, each) for name, each in cells.items() if each is not None))


def with_rows(project: Project, table: Table, rows: Iterable[Row]) -> Project:
    """The project with this as the whole table."""
    rows = tuple(rows)
    values: dict[str, Any] = {table: rows[0] if table == "settings" else rows}
    return replace(project, **values)


def set_cells(project: Project, table: Table, changes: Mapping[int, Mapping[str, Any]]) -> Project:
    """Apply {row id: {field: value}}."""
    rows = (changed(row, **changes[row.id]) if row.id in changes else row for row in project.rows(table))
    edited = with_rows(project, table, rows)
    if table == "fleet" and any("name" in cells for cells in changes.values()):
        return _with_history_renamed(edited, project.fleet)
    return edited


def _with_history_renamed(project: Project, old_fleet: tuple[FleetRow, ...]) -> Project:
    """Other sheets know a train by its name, so they follow a new one, unless a row still bears the old."""
    in_use = {name_key(row.name) for row in project.fleet}
    pairs = zip(old_fleet, project.fleet, strict=True)
    names = {name_key(old.name): new.name for old, new in pairs if new.name and name_key(old.name) not in in_use}
    tables: dict[str, Any] = {
        table: tuple(replace(row, train=names.get(name_key(row.train), row.train)) for row in getattr(project, table))
        for table in ("later_visits", "visits", "readings", "km_targets")
    }
    return replace(project, **tables) if names else project


def set_settings(project: Project, /, **values: Any) -> Project:
    return replace(project, settings=changed(project.settings, **values))


def insert_rows(project: Project, table: Table, rows: Iterable[Row], at: int | None = None) -> Project:
    old = project.rows(table)
    at = len(old) if at is None else at
    return with_rows(project, table, (*old[:at], *rows, *old[at:]))


def remove_rows(project: Project, table: Table, ids: Collection[int]) -> Project:
    gone = set(ids)
    return with_rows(project, table, (row for row in project.rows(table) if row.id not in gone))


def assumed_values(project: Project) -> list[tuple[Table, Row, str]]:
    """Every (table, row, field) that still holds an assumed value."""
    first: tuple[Table, ...] = ("settings", "rules", "capacity", "calendar")
    tables = dict.fromkeys(first + PLANNING_TABLES)
    return [
        (table, row, mark.field)
        for table in tables
        for row in project.rows(table)
        for mark in row.marks
        if mark.kind == "assumed" and row.mark(mark.field) == "assumed"
    ]


def confirm(project: Project, values: Iterable[tuple[Table, Row, str]]) -> Project:
    """Make assumed values the planner's own."""
    changes: dict[Table, dict[int, dict[str, Any]]] = {}
    for table, row, name in values:
        changes.setdefault(table, {}).setdefault(row.id, {})[name] = getattr(row, name)
    for table, cells in changes.items():
        project = set_cells(project, table, cells)
    return project
