"""Each train's past, as stretches between the days on which its odometer is known. Days are ordinals here."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from hmp_desktop.domain import sizes
from hmp_desktop.domain.months import months_after
from hmp_desktop.domain.project import FinishedVisit, FleetRow, OdometerReading, Project, name_key

MONTHS_KEPT = 25
"""Readings are kept for so many months before that of the newest, which leaves two whole years."""
_FEWEST_DAYS = 5
"""A pace over fewer days says too little."""


class Stretch(NamedTuple):
    """The days from one known odometer figure up to the next."""

    first: int
    end: int
    km: float
    days_away: int
    """Those of its days that the train spent in the workshop."""
    ends_in_workshop: bool

    @property
    def days(self) -> int:
        return self.end - self.first

    @property
    def days_in_service(self) -> int:
        return self.days - self.days_away


@dataclass(frozen=True)
class History:
    row: FleetRow
    stretches: tuple[Stretch, ...]
    """In order. One over which the odometer went back or jumped is left out."""
    first_reading: int | None

    def daily_km_between(self, first: int, end: int) -> float | None:
        """While in service. None unless stretches that lie mostly within these days tell it."""
        km, days = 0.0, 0
        at = bisect_right(self.stretches, first, key=lambda stretch: stretch.end)
        for stretch in self.stretches[at:]:
            if stretch.first >= end:
                break
            shared = min(stretch.end, end) - max(stretch.first, first)
            if 3 * shared >= 2 * stretch.days:
                km, days = km + stretch.km, days + stretch.days_in_service
        return km / days if days >= _FEWEST_DAYS else None


def with_readings(project: Project, rows: Iterable[FleetRow]) -> Project:
    """The project with the readings that these rows show added to Readings, and without those that are too old.
    A second reading of a day replaces the first."""
    new = {(name_key(row.name), row.reading_date): row for row in rows if _is_read(row)}
    if not new:
        return project
    readings = []
    for old in project.readings:
        row = new.pop((name_key(old.train), old.reading_date), None)
        readings.append(old if row is None or row.total_km == old.total_km else replace(old, total_km=row.total_km))
    for row in new.values():
        readings.append(OdometerReading(train=row.name, reading_date=row.reading_date, total_km=row.total_km))
    # Counted from these rows, so that one mistyped year in the sheet cannot clear it.
    days = sorted(row.reading_date for row in new.values() if row.reading_date)
    oldest = months_after(days[len(days) // 2], -MONTHS_KEPT) if days else date.min
    added = len(readings) - len(new)
    kept = [each for each in readings[:added] if (each.reading_date or oldest) >= oldest]
    return replace(project, readings=(*kept, *readings[added:]))


def histories(project: Project) -> list[History]:
    """One for each Fleet row."""
    readings: dict[str, dict[int, float]] = {}
    for each in project.readings:
        if each.reading_date and each.total_km is not None:
            readings.setdefault(each.train, {})[each.reading_date.toordinal()] = float(each.total_km)
    by_key: dict[str, dict[int, float]] = {}
    for spelling, known in readings.items():
        by_key.setdefault(name_key(spelling), {}).update(known)
    visits: dict[str, list[FinishedVisit]] = {}
    for visit in project.visits:
        visits.setdefault(name_key(visit.train), []).append(visit)
    today = max((row.reading_date for row in project.fleet if row.reading_date and _is_read(row)), default=date.min)
    keys = [name_key(row.name) for row in project.fleet]
    return [
        _history(row, by_key.get(key, {}), visits.get(key, []), today)
        for row, key in zip(project.fleet, keys, strict=True)
    ]


def _is_read(row: FleetRow) -> bool:
    """Whether its Total km is a reading, and no estimate."""
    if row.total_km is None or row.reading_date is None:
        return False
    return row.mark("total_km") != "assumed" and row.mark("reading_date") != "derived"


def _history(row: FleetRow, readings: dict[int, float], visits: list[FinishedVisit], today: date) -> History:
    known = dict(readings)
    if row.reading_date and _is_read(row):
        known[row.reading_date.toordinal()] = float(row.total_km or 0)
    first_reading, last_reading = min(known, default=None), max(known, default=0)

    stays: dict[int, int] = {}
    for visit in visits:
        if visit.return_date and visit.total_km is not None and visit.return_date.toordinal() <= last_reading:
            known.setdefault(visit.return_date.toordinal(), float(visit.total_km))
        if visit.return_date and (delivery := visit.delivery_date or visit.planned_date):
            stays[visit.return_date.toordinal()] = min(delivery, visit.return_date).toordinal()
    back = row.last_return.toordinal() if row.last_return else None
    if back is not None and back <= last_reading:
        if row.km_at_last_return is not None and row.mark("km_at_last_return") != "assumed":
            known.setdefault(back, float(row.km_at_last_return))
        # With no day of delivery, a stay of no length still marks the stretch that it spoils.
        stays.setdefault(back, row.last_delivery.toordinal() if row.last_delivery else back)
    elif row.last_delivery and row.last_delivery <= today and known:
        went, until = row.last_delivery.toordinal(), min(row.last_return or today, today).toordinal()
        if last_reading >= went - 1:
            # A report repeats the last reading of a train that stands in the workshop.
            known.setdefault(max(until, last_reading), known[last_reading])
        stays[until] = went

    stretches = []
    for (first, km_then), (end, km_now) in pairwise(sorted(known.items())):
        if not 0 <= km_now - km_then <= sizes.MAX_DAILY_KM // 4 * (end - first):
            continue
        away, goes_in = 0, False
        for back, went in stays.items():
            away += max(min(back, end) - max(went, first), 0)
            goes_in = goes_in or (went - 1 <= end and first < back)
        stretches.append(Stretch(first, end, km_now - km_then, min(away, end - first), goes_in))
    return History(row, tuple(stretches), first_reading)
