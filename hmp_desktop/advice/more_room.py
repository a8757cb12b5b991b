"""Raises limits on some days, and leaves every other day and every other period as it is."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, Literal

from hmp_desktop.advice.changes import Changed, ProposedChange
from hmp_desktop.advice.stretches import LimitDays, override_on, period_name
from hmp_desktop.base.text import _, speaking
from hmp_desktop.domain import edits
from hmp_desktop.domain.limits import Limit, fleet_sizes, rate_room
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.project import Capacity, Number, Period

_DAY = timedelta(1)

_Pieces = dict[int, list[Any]]
"""What has become of each row of a table, by its id."""


def with_more_room(base: Changed, rises: Mapping[LimitDays, int]) -> Changed:
    """One row must set the room on all days of a stretch: see `setting_rows`. That row is cut, and its piece on
    those days is raised. Where there is none, one is added."""
    model = base.model
    tables: dict[Literal["calendar", "capacity"], _Pieces] = {
        "calendar": {row.id: [row] for row in model.project.calendar},
        "capacity": {row.id: [row] for row in model.project.capacity},
    }
    changes = []
    for days, by in rises.items():
        pieces = tables["capacity" if model.limits[days.limit].kind == "capacity" else "calendar"]
        changes.append(_raise(model, pieces, days, by))
    project = model.project
    for table, pieces in tables.items():
        project = edits.with_rows(project, table, [row for rows in pieces.values() for row in rows])
    return base.then(project, *changes)


def rate_for(room: int, size: int) -> Decimal:
    """The roundest rate that gives exactly this room in a fleet of this size."""
    for digits in range(2, 12):
        rate = Decimal(-(-room * 10**digits // size)).scaleb(-digits)
        if rate_room(rate, size) == room:
            break
    return rate


def _raise(model: Model, pieces: _Pieces, days: LimitDays, by: int) -> ProposedChange:
    limit, first, last = model.limits[days.limit], model.date_of(days.first), model.date_of(days.last)
    room = int(model.room[days.cells].max()) + by
    column, value = _cell(model, limit, days.first, room)
    workshop = limit.workshop
    for override in limit.overrides:
        # The strictest row holds, so every row that allows less than the new room must give.
        if override.room < room and override.first <= days.last and days.first <= override.last:
            rows = pieces[override.row_id]
            if limit.kind == "intake" and len(rows[0].workshops) != 1:
                # Such a row holds for other workshops too, so the change must not be told as one workshop's.
                workshop = ""
            pieces[override.row_id] = [piece for row in rows for piece in _cut(row, first, last, column, value)]
    if override_on(model, days.limit, days.first) is None:
        row = _new_row(model, limit, {"first": first, "last": last, column: value})
        pieces[row.id] = [row]
    return ProposedChange(
        "more_room", limit, first, last, by, value, period_name(model, days.limit, days.first), workshop
    )


def _cell(model: Model, limit: Limit, day: int, room: int) -> tuple[str, Number]:
    if limit.kind != "rate":
        return "places" if limit.kind == "capacity" else "deliveries_per_day", room
    size = [size for since, size in fleet_sizes(model.project) if since <= day][-1]
    rate = rate_for(room, max(size, 1))
    return "rate", int(rate) if rate == int(rate) else rate.normalize()


def _cut(row: Period | Capacity, first: date, last: date, column: str, value: Number) -> Iterator[Period | Capacity]:
    if (row.first and row.first > last) or (row.last and row.last < first) or getattr(row, column) >= value:
        yield row
        return
    before, after = row.first is None or row.first < first, row.last is None or row.last > last
    if before:
        yield edits.changed(_twin(row), last=first - _DAY)
    yield edits.changed(row, first=first if before else row.first, last=last if after else row.last, **{column: value})
    if after:
        yield edits.changed(_twin(row), first=last + _DAY)


def _twin(row: Period | Capacity) -> Period | Capacity:
    """The same row under a new id."""
    return type(row)(**{each.name: getattr(row, each.name) for each in fields(row) if each.name != "id"})


def _new_row(model: Model, limit: Limit, values: dict[str, Any]) -> Period | Capacity:
    if row := limit.row:
        return replace(Capacity(name=row.name, levels=row.levels, types=row.types, workshops=row.workshops), **values)
    with speaking(model.project.language):
        return Period(name=_("Extra room"), workshops=(limit.workshop,) if limit.workshop else (), **values)
