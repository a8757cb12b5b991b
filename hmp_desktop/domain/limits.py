"""Every limit is a row of daily room. This is the one place where a rate becomes a number of trains."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from hmp_desktop.base.text import _
from hmp_desktop.domain.odometer import exact
from hmp_desktop.domain.project import Capacity, FleetRow, Number, Period, Project, Settings, name_key

Ints = NDArray[np.int64]

NO_LIMIT = 1_000_000_000
"""The room on a day when a limit does not hold."""

LimitKind = Literal["rate", "intake", "spacing", "capacity"]


@dataclass(frozen=True, slots=True)
class Override:
    """Other room from one day to another, both included."""

    first: int
    last: int
    room: int
    row_id: int
    """Of the Calendar or Capacity row that says so."""


@dataclass(frozen=True, slots=True)
class Limit:
    kind: LimitKind
    name: str
    """As in JSON: the kind, or a Capacity row's Name."""
    usual_room: int
    overrides: tuple[Override, ...] = ()
    workshop: str = ""
    """Of an intake or spacing limit."""
    row: Capacity | None = None

    @property
    def title(self) -> str:
        """What a planner calls it."""
        if self.kind == "capacity":
            return self.name
        if self.kind == "rate":
            return _("Maintenance rate")
        title = _("Deliveries per day") if self.kind == "intake" else _("Days between deliveries")
        return _("{limit} ({workshop})", limit=title, workshop=self.workshop) if self.workshop else title

    def room(self, days: int) -> Ints:
        room = np.full(days, self.usual_room, np.int64)
        # Loosest first, so that the strictest holds where they overlap.
        for override in sorted(self.overrides, key=lambda override: -override.room):
            room[max(override.first, 0) : max(override.last + 1, 0)] = override.room
        return room

    def takes(self, train_type: str, level: str, workshop: str) -> bool:
        """Whether such a visit counts against this limit."""
        if self.row is not None:
            row = self.row
            return _among(level, row.levels) and _among(train_type, row.types) and _among(workshop, row.workshops)
        return self.kind == "rate" or name_key(workshop) == name_key(self.workshop)


def size_of(train: FleetRow, settings: Settings) -> int:
    """What a train counts against the rate and the capacity."""
    return (train.units or 1) if settings.count_by == "units" else 1


def fleet_size(project: Project) -> int:
    return project.settings.fleet_size or sum(size_of(train, project.settings) for train in project.fleet)


def rate_room(rate: Number, size: int) -> int:
    return exact(rate) * size // 1


def limits_of(project: Project, day0: date) -> tuple[Limit, ...]:
    """The limits of a project whose Calendar and Capacity rows are sound. The rate is always the first."""
    return (_rate(project, day0), *_capacities(project.capacity, day0), *_gates(project, day0))


def _among(name: str, names: tuple[str, ...]) -> bool:
    return not names or name_key(name) in map(name_key, names) or "*" in names


def _override(row: Period | Capacity, room: int, day0: date) -> Override:
    first = (row.first - day0).days if row.first else -NO_LIMIT
    return Override(first, (row.last - day0).days if row.last else NO_LIMIT, room, row.id)


def _rate(project: Project, day0: date) -> Limit:
    size, normal = fleet_size(project), project.settings.normal_rate
    rushes = (_override(row, rate_room(row.rate, size), day0) for row in project.calendar if row.rate is not None)
    return Limit("rate", "rate", NO_LIMIT if normal is None else rate_room(normal, size), tuple(rushes))


def _gates(project: Project, day0: date) -> Iterator[Limit]:
    settings = project.settings
    spellings = dict.fromkeys(train.workshop for train in project.fleet)
    workshops = {name_key(workshop): workshop for workshop in reversed(spellings)}
    usual = NO_LIMIT if settings.deliveries_per_day is None else settings.deliveries_per_day
    for workshop in sorted(workshops.values()) or [""]:
        overrides = tuple(
            _override(row, row.deliveries_per_day, day0)
            for row in project.calendar
            if row.deliveries_per_day is not None and _among(workshop, row.workshops)
        )
        yield Limit("intake", "intake", usual, overrides, workshop)
        if (settings.days_between_deliveries or 0) > 1:
            yield Limit("spacing", "spacing", 1, workshop=workshop)


def _capacities(rows: tuple[Capacity, ...], day0: date) -> Iterator[Limit]:
    undated = [row for row in rows if not (row.first or row.last)]
    overrides: dict[int, list[Override]] = {row.id: [] for row in undated}
    alone = []
    for dated in (row for row in rows if row.first or row.last):
        namesakes = [row for row in undated if name_key(row.name) == name_key(dated.name)]
        alike = [row for row in namesakes if _repeats_lists(dated, row, ("levels", "types", "workshops"))]
        for row in alike:
            overrides[row.id].append(_override(dated, dated.places or 0, day0))
        if not alike:
            # It names other visits than its namesake, or has none: on its days it is a limit in that one's place.
            alone.append(dated)
            for row in namesakes:
                if _repeats_lists(dated, row, ("workshops",)):
                    overrides[row.id].append(_override(dated, NO_LIMIT, day0))
    for row in undated:
        yield Limit("capacity", row.name, row.places or 0, tuple(overrides[row.id]), row=row)
    for row in alone:
        yield Limit("capacity", row.name, NO_LIMIT, (_override(row, row.places or 0, day0),), row=row)


def _repeats_lists(dated: Capacity, undated: Capacity, names: tuple[str, ...]) -> bool:
    """Whether each of these lists is blank in the dated row, or the same in both."""
    pairs = ((getattr(dated, name), getattr(undated, name)) for name in names)
    return all(not own or set(map(name_key, own)) == set(map(name_key, other)) for own, other in pairs)
