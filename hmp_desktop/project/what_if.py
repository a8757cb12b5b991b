"""What if: edits that change a project's future from some day on. The plan's dates are left for a solve to mend."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import count, islice
from statistics import median_low
from typing import TypeVar

from hmp_desktop.base.text import _
from hmp_desktop.project import edits
from hmp_desktop.project.names import KnownNames, ProjectNames, among
from hmp_desktop.project.rows import Capacity, FleetRow, Number, Period, Project, Row, Rule, Workshop, name_key
from hmp_desktop.project.rulebook import Rulebook

_DAY = timedelta(1)
_AFTER_THE_PLAN = timedelta(3 * 366)
"""A Calendar row needs a last day. Windows and stays run on past Plan end, but not as far as this."""

Dated = TypeVar("Dated", Period, Capacity)


def with_traffic(project: Project, change: Decimal, first: date) -> Project:
    """Every train runs more by this share, or less if it is negative. Seasons keep their shape."""
    factor, types = 1 + change, KnownNames(row.type for row in project.fleet)
    calendar: list[Period] = []
    for row in project.calendar:
        if row.mileage_factor is None:
            calendar.append(row)
        else:
            before, after = _cut_at(row, first)
            calendar += before + [replace(each, mileage_factor=_plain(row.mileage_factor * factor)) for each in after]
    # Where periods overlap the largest factor holds, so new rows may only fill the days that have none.
    types_by_gaps: dict[tuple[tuple[date, date | None], ...], list[str]] = {}
    for train_type in train_types(project):
        own = (row for row in calendar if row.mileage_factor is not None and among(train_type, types.chosen(row.types)))
        types_by_gaps.setdefault(tuple(_gaps(own, first)), []).append(train_type)
    name, end = _("Traffic {change:+.0%}", change=change), _far_end(project, first)
    for gaps, names in types_by_gaps.items():
        listed = tuple(names) if len(types_by_gaps) > 1 else ()
        calendar += [
            Period(name=name, first=begin, last=last or end, mileage_factor=_plain(factor), types=listed)
            for begin, last in gaps
            if begin <= end
        ]
    return replace(project, calendar=tuple(calendar))


def with_new_trains(project: Project, train_type: str, number: int, first: date) -> Project:
    """They enter service together, and run like the middle train of their type."""
    alike = [row for row in project.fleet if name_key(row.type) == name_key(train_type)]
    taken = {name_key(row.name) for row in project.fleet}
    names = (_("{type} new {number}", type=train_type, number=each) for each in count(1))
    workshops = {row.workshop for row in alike}
    model_train = FleetRow(
        type=train_type,
        units=alike[0].units,
        daily_km=median_low(row.daily_km for row in alike if row.daily_km),
        level="III",
        in_service_from=first,
        reading_date=first,
        total_km=0,
        km_at_last_iv=0,
        km_at_last_v=0,
        # Without Services no solve chooses a workshop.
        workshop=alike[0].workshop if len(workshops) == 1 or not project.services else "",
    )
    free_names = islice((name for name in names if name_key(name) not in taken), number)
    return edits.insert_rows(project, "fleet", (_copy(model_train, name=name) for name in free_names))


def with_longer_interval(project: Project, train_type: str, km: int) -> Project:
    """Of every level, for one type or, if that is blank, for all. The cycles grow in step, and each Due km by as much
    as the interval. Time limits and typed due dates stay."""

    def concerns(row: FleetRow | Rule) -> bool:
        return not train_type or name_key(row.type) == name_key(train_type)

    def longer(rule: Rule) -> Rule:
        if not rule.interval_km:
            return rule
        interval = rule.interval_km + km
        cycle = rule.cycle_km and round(Decimal(rule.cycle_km) * interval / rule.interval_km)
        return edits.changed(rule, interval_km=interval, cycle_km=cycle)

    rules, book = list(project.rules), Rulebook(project.rules)
    for level in dict.fromkeys(rule.level for rule in project.rules):
        # A type that shares the row for any type needs one of its own.
        if (rule := book.find(train_type, level)) and not concerns(rule):
            rules.append(_copy(rule, type=train_type))
    fleet = (
        edits.changed(row, due_km=row.due_km + km) if row.due_km and concerns(row) else row for row in project.fleet
    )
    return replace(project, rules=tuple(longer(rule) if concerns(rule) else rule for rule in rules), fleet=tuple(fleet))


def with_more_places(project: Project, name: str, more: int, first: date) -> Project:
    """For the Capacity row of this name. Fewer, if `more` is negative. Planned closures still count."""
    capacity: list[Capacity] = []
    for row in project.capacity:
        if name_key(row.name) == name_key(name) and (row.first or row.last):
            before, after = _cut_at(row, first)
            capacity += before + [replace(each, places=max((row.places or 0) + more, 0)) for each in after]
        else:
            capacity.append(row)
    namesakes = [row for row in capacity if name_key(row.name) == name_key(name)]
    gaps = list(_gaps((row for row in namesakes if row.first or row.last), first))
    for row in namesakes:
        if not (row.first or row.last):
            places = max((row.places or 0) + more, 0)
            capacity += [_copy(row, first=begin, last=last, places=places) for begin, last in gaps]
    return replace(project, capacity=tuple(capacity))


def with_new_workshop(project: Project, name: str, like: str, places: int, first: date) -> Project:
    """It offers what the workshop `like` does, on the same terms."""
    own_row = next((row for row in project.workshops if name_key(row.name) == name_key(like)), Workshop())
    services = [
        _copy(row, workshop=name, first=max(row.first or first, first))
        for row in project.services
        if name_key(row.workshop) == name_key(like) and (row.last or first) >= first
    ]
    known = ProjectNames(project).workshops
    holidays = [row for row in project.calendar if row.work and name_key(like) in (known.chosen(row.workshops) or ())]
    project = edits.set_cells(project, "calendar", {row.id: {"workshops": (*row.workshops, name)} for row in holidays})
    return replace(
        project,
        workshops=(*project.workshops, _copy(own_row, name=name)),
        services=(*project.services, *services),
        capacity=(*project.capacity, Capacity(name=name, places=places, workshops=(name,))),
    )


def with_closed_workshop(project: Project, name: str, first: date) -> Project:
    """It takes no delivery from this day on, but finishes the trains that it has."""
    closure = Period(
        name=_("{workshop} closed", workshop=name),
        first=first,
        last=_far_end(project, first),
        deliveries_per_day=0,
        workshops=(name,),
        firm=True,
    )
    # A train that is tied to it may go wherever Services has a row for it.
    tied = (row for row in project.fleet if project.services and name_key(row.workshop) == name_key(name))
    project = edits.set_cells(project, "fleet", {row.id: {"workshop": ""} for row in tied})
    return edits.insert_rows(project, "calendar", [closure])


def train_types(project: Project) -> list[str]:
    return sorted({name_key(row.type): row.type for row in project.fleet if row.type}.values())


def _copy(row: edits.AnyRow, /, **values: object) -> edits.AnyRow:
    """Another row, with an identity of its own."""
    return replace(edits.changed(row, **values), id=Row().id)


def _cut_at(row: Dated, day: date) -> tuple[list[Dated], list[Dated]]:
    """The part of a row before this day, and the part from it on. Either list may be empty."""
    if row.last and row.last < day:
        return [row], []
    if row.first and row.first >= day:
        return [], [row]
    return [replace(row, last=day - _DAY)], [_copy(row, first=day)]


def _gaps(rows: Iterable[Period | Capacity], first: date) -> Iterator[tuple[date, date | None]]:
    """The stretches from this day on that none of the rows covers. The last has no end."""
    for row in sorted(rows, key=lambda row: row.first or date.min):
        if row.first and row.first > first:
            yield first, row.first - _DAY
        if row.last is None:
            return
        first = max(first, row.last + _DAY)
    yield first, None


def _far_end(project: Project, first: date) -> date:
    settings = project.settings
    return max(settings.plan_end or (settings.plan_start or first) + _AFTER_THE_PLAN, first) + _AFTER_THE_PLAN


def _plain(number: Number) -> Number:
    return int(number) if number == int(number) else Decimal(number).normalize()
