"""Every limit is a row of daily room. This is the one place where a rate becomes a number of trains."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import accumulate
from typing import Literal

import numpy as np

from hmp_desktop.base.text import _
from hmp_desktop.model.arrays import NO_LIMIT, Ints
from hmp_desktop.model.events import EventBook, days_in_fleet
from hmp_desktop.model.odometer import NEVER, exact
from hmp_desktop.model.terms import Terms, size_of
from hmp_desktop.model.trains import Train
from hmp_desktop.model.visits import Pattern
from hmp_desktop.model.workshops import WorkingDays, days_of
from hmp_desktop.project.names import Chosen, ProjectNames, among
from hmp_desktop.project.rows import Capacity, Number, Period, Project, name_key

LimitKind = Literal["rate", "intake", "spacing", "capacity", "service"]

Counts = Literal["away", "stay", "delivery", "return"]
"""The days of a visit that a limit counts: all days out of service, the days in the workshop, or one day."""

_MOST_KEPT_UNSEEN = 50
"""So few cost nothing, and a planner may want to see their load."""


@dataclass(frozen=True, slots=True)
class Override:
    """Other room from one day to another, both included."""

    first: int
    last: int
    room: int
    row_id: int
    """Of the Calendar, Capacity or Events row that says so."""
    firm: bool = False


@dataclass(frozen=True, slots=True)
class Limit:
    kind: LimitKind
    name: str
    """As in JSON: the kind, or a Capacity row's Name."""
    counts: Counts
    usual_room: int
    overrides: tuple[Override, ...] = ()
    later_usual_room: tuple[tuple[int, int], ...] = ()
    """Of the rate: each day on which the fleet size changes, and the usual room from then on."""
    firm: bool = False
    """Whether the usual room cannot give."""
    held_days: int = 1
    """For how many days a delivery or a return counts."""
    levels: Chosen = None
    types: Chosen = None
    workshops: Chosen = None
    trains: Chosen = None
    workshop: str = ""
    """Of an intake or spacing limit."""
    train: str = ""
    """Of a service limit. Blank for the one that keeps all trains that are lent out of the workshops."""
    working_days: WorkingDays = WorkingDays()  # noqa: RUF009 (it is frozen)
    """The room is 0 on any other day, and that is firm."""
    row: Capacity | None = None

    @property
    def title(self) -> str:
        """What a planner calls it."""
        if self.kind == "rate":
            return _("Maintenance rate")
        if self.is_of_loans:
            return _("Trains that are lent")
        if self.kind == "service":
            return _("{train} in service", train=self.train)
        if self.kind not in ("intake", "spacing"):
            return self.name
        title = _("Deliveries per day") if self.kind == "intake" else _("Days between deliveries")
        return _("{limit} ({workshop})", limit=title, workshop=self.workshop) if self.workshop else title

    @property
    def is_of_loans(self) -> bool:
        return self.kind == "service" and not self.train

    @property
    def is_a_place(self) -> bool:
        """Whether a train has to wait if this has no room for it."""
        return self.counts in ("stay", "delivery")

    @property
    def has_firm_days(self) -> bool:
        return self.firm or not self.working_days.always or any(override.firm for override in self.overrides)

    def room(self, days: int) -> Ints:
        room = np.full(days, self.usual_room, np.int64)
        for day, usual in self.later_usual_room:
            room[day:] = usual
        # Loosest first, so that the strictest holds where they overlap.
        for override in sorted(self.overrides, key=lambda override: -override.room):
            room[max(override.first, 0) : max(override.last + 1, 0)] = override.room
        if not self.working_days.always:
            room[~self.working_days.flags(0, days - 1)] = 0
        return room

    def firm_room(self, days: int) -> Ints:
        """The room that cannot give. On the days of a row that is not firm, a firm usual room still holds, unless
        that row allows more."""
        usual = self.usual_room if self.firm else NO_LIMIT
        overrides = tuple(each if each.firm else replace(each, room=max(each.room, usual)) for each in self.overrides)
        return replace(self, usual_room=usual, later_usual_room=(), overrides=overrides).room(days)

    def takes(self, pattern: Pattern) -> bool:
        """Whether such a stay counts against this limit."""
        if self.kind == "service":
            return pattern.named_train == name_key(self.train) if self.train else bool(pattern.lent)
        lists = (pattern.level, self.levels), (pattern.train_type, self.types), (pattern.workshop, self.workshops)
        return among(pattern.named_train, self.trains) and all(among(name, chosen) for name, chosen in lists)


def fleet_sizes(project: Project) -> list[tuple[int, int]]:
    """The size on day 0, and then each later day on which it changes with the size from then on."""
    settings = project.settings
    day0 = settings.plan_start or date.today()
    changes: Counter[int] = Counter({0: settings.fleet_size or 0})
    for row in () if settings.fleet_size else project.fleet:
        first, stop = days_in_fleet(row, day0)
        changes[first] += size_of(row, settings)
        if stop < NO_LIMIT:
            changes[stop] -= size_of(row, settings)
    if loans := tuple(row for row in project.events if row.kind == "lent"):
        book = EventBook(loans, ProjectNames(project), day0)
        for row in project.fleet:
            for first, stop in book.effects_on(row).lent:
                changes[first] -= size_of(row, settings)
                changes[stop] += size_of(row, settings)
    days = sorted(day for day in changes if day < NEVER)
    return [(day, max(size, 0)) for day, size in zip(days, accumulate(changes[day] for day in days), strict=True)]


def fleet_size(project: Project) -> int:
    """On day 0."""
    return fleet_sizes(project)[0][1]


def rate_room(rate: Number, size: int) -> int:
    return exact(rate) * size // 1


def limits_of(project: Project, terms: Terms) -> tuple[Limit, ...]:
    """The limits of a project whose Calendar and Capacity rows are sound. The rate is always the first."""
    kinds = (_capacities, _gates, _trains_in_service, _loans)
    return (_rate(project, terms), *(limit for kind in kinds for limit in kind(project, terms)))


def _override(row: Period | Capacity, room: int, terms: Terms) -> Override:
    return Override(*days_of(row, terms.day0), room, row.id, row.firm)


def _rate(project: Project, terms: Terms) -> Limit:
    steps, normal = fleet_sizes(project), project.settings.normal_rate
    firsts = [-NO_LIMIT, *(day for day, _size in steps[1:])]
    lasts = [*(day - 1 for day in firsts[1:]), NO_LIMIT]
    rushes = []
    for row in project.calendar:
        begin, end = days_of(row, terms.day0)
        for first, last, (_day, size) in zip(firsts, lasts, steps, strict=True):
            if row.rate is not None and first <= end and begin <= last:
                rushes.append(Override(max(begin, first), min(end, last), rate_room(row.rate, size), row.id, row.firm))
    usual = [(day, NO_LIMIT if normal is None else rate_room(normal, size)) for day, size in steps]
    return Limit("rate", "rate", "away", usual[0][1], tuple(rushes), tuple(usual[1:]))


def _gates(project: Project, terms: Terms) -> Iterator[Limit]:
    settings, book = project.settings, terms.workshops
    periods = [row for row in project.calendar if row.deliveries_per_day is not None]
    for workshop in book.names:
        own, only_this = book.row(workshop), frozenset([name_key(workshop)])
        usual = settings.deliveries_per_day if own.deliveries_per_day is None else own.deliveries_per_day
        overrides = tuple(
            _override(row, row.deliveries_per_day or 0, terms)
            for row in periods
            if among(workshop, terms.names.workshops.chosen(row.workshops))
        )
        intake = Limit("intake", "intake", "delivery", NO_LIMIT if usual is None else usual, overrides)
        yield replace(intake, workshops=only_this, workshop=workshop, working_days=book.working_days(workshop))
        apart = settings.days_between_deliveries if own.days_between_deliveries is None else own.days_between_deliveries
        if apart is not None and apart > 1:
            yield Limit("spacing", "spacing", "delivery", 1, held_days=apart, workshops=only_this, workshop=workshop)


def _trains_in_service(project: Project, terms: Terms) -> Iterator[Limit]:
    if not terms.needed_trains:
        return
    overrides: dict[str, list[Override]] = {}
    for row in project.calendar:
        for name in terms.names.trains.whole(row.trains_in_service):
            overrides.setdefault(name_key(name), []).append(_override(row, 0, terms))
    for train in project.fleet:
        if own := overrides.pop(name_key(train.name), None):
            yield Limit("service", "service", "away", NO_LIMIT, tuple(own), train=train.name)


def _loans(project: Project, terms: Terms) -> Iterator[Limit]:
    """One limit serves them all, since a stay counts against it only on the days of its own train's loans."""
    loans = (event for event in terms.events.all if event.kind == "lent" and event.last >= 0)
    if overrides := tuple(Override(event.first, event.last, 0, event.row.id) for event in loans):
        yield Limit("service", "service", "away", NO_LIMIT, overrides)


def _capacities(project: Project, terms: Terms) -> Iterator[Limit]:
    def limit_of(row: Capacity, usual_room: int, overrides: list[Override]) -> Limit:
        names = terms.names
        return Limit(
            "capacity",
            row.name,
            "stay",
            usual_room,
            tuple(overrides),
            firm=row.firm and usual_room < NO_LIMIT,
            levels=names.levels.chosen(row.levels),
            types=names.types.chosen(row.types),
            workshops=names.workshops.chosen(row.workshops),
            trains=names.trains.chosen(row.trains) if row.trains else None,
            row=row,
        )

    undated = [row for row in project.capacity if not (row.first or row.last)]
    by_name: dict[str, list[Capacity]] = {}
    for row in undated:
        by_name.setdefault(name_key(row.name), []).append(row)
    overrides: dict[int, list[Override]] = {row.id: [] for row in undated}
    alone = []
    for dated in (row for row in project.capacity if row.first or row.last):
        namesakes = by_name.get(name_key(dated.name), [])
        alike = [row for row in namesakes if _repeats_lists(dated, row, ("levels", "types", "workshops", "trains"))]
        for row in alike:
            overrides[row.id].append(_override(dated, dated.places or 0, terms))
        if not alike:
            # It names other visits than its namesake, or has none: on its days it is a limit in that one's place.
            alone.append(dated)
            for row in namesakes:
                if _repeats_lists(dated, row, ("workshops", "trains")):
                    overrides[row.id].append(_override(dated, NO_LIMIT, terms))
    for row in undated:
        yield limit_of(row, row.places or 0, overrides[row.id])
    for row in alone:
        yield limit_of(row, NO_LIMIT, [_override(row, row.places or 0, terms)])


def _repeats_lists(dated: Capacity, undated: Capacity, names: tuple[str, ...]) -> bool:
    """Whether each of these lists is blank in the dated row, or the same in both."""
    pairs = ((getattr(dated, name), getattr(undated, name)) for name in names)
    return all(not own or set(map(name_key, own)) == set(map(name_key, other)) for own, other in pairs)


def without_idle_limits(
    limits: tuple[Limit, ...], trains: Sequence[Train], horizon: int, days: int
) -> tuple[Limit, ...]:
    """A limit is idle if it has room for every train that could be in a workshop on its days, under the written
    plan or any that a solver can choose."""

    def is_dated_alone(limit: Limit) -> bool:
        return limit.kind == "capacity" and limit.usual_room == NO_LIMIT

    if sum(map(is_dated_alone, limits)) <= _MOST_KEPT_UNSEEN:
        return limits
    # By type and level, the most that can be in on each day. The last day stands for all later ones.
    most: dict[tuple[str, str], Ints] = {}
    for train in trains:
        for level, first, last in _possible_days(train, horizon):
            if (train.row.type, level) not in most:
                most[train.row.type, level] = np.zeros(days + 1, np.int64)
            within = slice(min(max(first, 0), days), max(last + 1, 0))
            most[train.row.type, level][within] += size_of(train.row, train.terms.settings)

    def can_bind(limit: Limit) -> bool:
        (override,) = limit.overrides
        within = slice(min(max(override.first, 0), days), max(override.last + 1, 0))
        loads = [
            load[within]
            for (train_type, level), load in most.items()
            if among(train_type, limit.types) and (not level or among(level, limit.levels))
        ]
        return bool(np.any(np.sum(loads, axis=0) > override.room))

    return tuple(limit for limit in limits if not is_dated_alone(limit) or can_bind(limit))


def _possible_days(train: Train, horizon: int) -> Iterator[tuple[str, int, int]]:
    """Each stay's level, blank for any, and the first and last day that it can cover."""
    if train.last_stay:
        yield train.last_stay.level, train.last_stay.delivery, train.last_stay.back
    if not train.written or train.window is None:
        return
    option = train.written[0]
    first, last = min(train.window.earliest, option.delivery), max(train.last_busy_day, option.back)
    yield option.stay.level, first, NO_LIMIT if train.window.lapsed else last
    if train.terms.plans_later_visits:
        yield "", first, NO_LIMIT
    elif after := option.stay.pattern.follow_up:
        last += after.days_after_return + after.service_days
        yield after.level, first + after.days_after_return, horizon if train.window.lapsed else min(last, horizon)
