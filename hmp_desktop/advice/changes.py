"""The changes that advice can propose. Each is a pure edit of the project."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, Literal, TypeVar

from hmp_desktop.base.text import _, speaking
from hmp_desktop.domain import edits
from hmp_desktop.domain.evaluate import Evaluation, runs
from hmp_desktop.domain.limits import NO_LIMIT, Limit, fleet_size, rate_room
from hmp_desktop.domain.model import Model, build_model
from hmp_desktop.domain.project import Capacity, FleetRow, Number, Period, Project
from hmp_desktop.domain.rolling.freeze import with_freeze
from hmp_desktop.advice.conflict import Stretch, period_around

Dated = TypeVar("Dated", Period, Capacity)

_DAY = timedelta(1)


@dataclass(frozen=True)
class Change:
    kind: Literal["more_room", "closer_deliveries", "unpin", "unfreeze", "clear_dates", "drop_margin"]
    limit: Limit | None = None
    first: date | None = None
    last: date | None = None
    by: int | None = None
    """How much more room there is on each of these days."""
    value: Number | None = None
    """The new rate, places or days, where that is one figure."""
    period: str = ""
    """The name of the Calendar row, if the change is to the whole of one."""
    trains: tuple[FleetRow, ...] = ()


@dataclass(frozen=True, eq=False)
class Changed:
    """A model, and the changes that led to it."""

    model: Model
    changes: tuple[Change, ...] = ()

    def then(self, change: Change, project: Project) -> "Changed":
        return Changed(with_freeze(build_model(project, self.model)), (*self.changes, change))


@dataclass(frozen=True, eq=False)
class Proposal:
    """Changes together with a plan for the changed project, as the judge sees it."""

    changes: tuple[Change, ...]
    evaluation: Evaluation

    @property
    def project(self) -> Project:
        return edits.with_plan(self.evaluation.model, self.evaluation.plan)


def unpinned(base: Changed, trains: Sequence[FleetRow]) -> Changed:
    project = edits.with_pins(base.model, [train.id for train in trains], False)
    return base.then(Change("unpin", trains=tuple(trains)), project) if trains else base


def without_own_dates(base: Changed, trains: Sequence[FleetRow]) -> Changed:
    cells = {train.id: {"earliest_date": None, "latest_date": None} for train in trains}
    project = edits.set_cells(base.model.project, "fleet", cells)
    return base.then(Change("clear_dates", trains=tuple(trains)), project) if trains else base


def unfrozen(base: Changed) -> Changed:
    return base.then(Change("unfreeze"), edits.set_settings(base.model.project, freeze_days=0))


def without_margin(base: Changed) -> Changed:
    return base.then(Change("drop_margin"), edits.set_settings(base.model.project, pace_margin=0, reserve_days=0))


def with_closer_deliveries(base: Changed) -> Changed:
    days = (base.model.project.settings.days_between_deliveries or 2) - 1
    project = edits.set_settings(base.model.project, days_between_deliveries=days)
    earlier = tuple(change for change in base.changes if change.kind != "closer_deliveries")
    return replace(base, changes=earlier).then(Change("closer_deliveries", value=days), project)


def with_more_room(base: Changed, days: Stretch, by: int) -> Changed:
    """The strictest row holds, so a row that covers some of these days is cut, and its piece on them is raised."""
    model, limit = base.model, base.model.limits[days.limit]
    first, last = model.date_of(days.first), model.date_of(days.last)
    room = limit.room(days.last + 1)[days.first :]
    overrides = {
        each.row_id: each.room for each in limit.overrides if each.first <= days.last and each.last >= days.first
    }
    rows: list[Any] = []
    raised = []
    table: Literal["capacity", "calendar"] = "capacity" if limit.kind == "capacity" else "calendar"
    for row in getattr(model.project, table):
        if overrides.get(row.id, NO_LIMIT) < NO_LIMIT:
            raised.append(row)
            rows += _cut(row, first, last, _cell(model, limit, overrides[row.id] + by))
        else:
            rows.append(row)
    uncovered = replace(limit, usual_room=-1).room(days.last + 1)[days.first :] < 0
    for begin, stop in runs(uncovered & (room < NO_LIMIT)):
        raised.append(_new_row(model, limit, first + begin * _DAY, first + (stop - 1) * _DAY, limit.usual_room + by))
        rows.append(raised[-1])
    if limit.kind == "intake" and any(len(row.workshops) != 1 for row in raised):
        # Such a row holds for the other workshops too, so the change must not be told as one workshop's.
        limit = replace(limit, workshop="")
    value = next(iter(_cell(model, limit, int(room[0]) + by).values())) if room.min() == room.max() else None
    whole = table == "calendar" and period_around(model, days.limit, days.first) == days and value is not None
    period = next(row.name for row in raised if overrides.get(row.id) == room[0]) if whole else ""
    return base.then(
        Change("more_room", limit, first, last, by, value, period), edits.with_rows(model.project, table, rows)
    )


def rate_for(room: int, size: int) -> Decimal:
    """The roundest rate that gives exactly this room in a fleet of this size."""
    for digits in range(2, 12):
        rate = Decimal(-(-room * 10**digits // size)).scaleb(-digits)
        if rate_room(rate, size) == room:
            break
    return rate


def _cell(model: Model, limit: Limit, room: int) -> dict[str, Any]:
    if limit.kind == "rate":
        rate = rate_for(room, fleet_size(model.project))
        return {"rate": int(rate) if rate == int(rate) else rate.normalize()}
    return {"places" if limit.kind == "capacity" else "deliveries_per_day": room}


def _cut(row: Dated, first: date, last: date, cell: dict[str, Any]) -> Iterator[Dated]:
    before, after = row.first is None or row.first < first, row.last is None or row.last > last
    if before:
        yield edits.changed(_twin(row), last=first - _DAY)
    yield edits.changed(row, first=first if before else row.first, last=last if after else row.last, **cell)
    if after:
        yield edits.changed(_twin(row), first=last + _DAY)


def _twin(row: Dated) -> Dated:
    """The same row under a new id."""
    return type(row)(**{each.name: getattr(row, each.name) for each in fields(row) if each.name != "id"})


def _new_row(model: Model, limit: Limit, first: date, last: date, room: int) -> Period | Capacity:
    values = {"first": first, "last": last, **_cell(model, limit, room)}
    if row := limit.row:
        return Capacity(name=row.name, levels=row.levels, types=row.types, workshops=row.workshops, **values)
    with speaking(model.project.language):
        return Period(name=_("Extra room"), workshops=(limit.workshop,) if limit.workshop else (), **values)
