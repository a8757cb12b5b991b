"""Each train's past, as stretches between the days on which its odometer is known, and which of them show how it
usually runs. Days are ordinals here.
"""

from bisect import bisect_right
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import pairwise
from math import inf
from statistics import median_low
from typing import NamedTuple

import numpy as np

from hmp_desktop.model.arrays import Bools, Floats, Ints
from hmp_desktop.model.events import EventBook, TrainEvent, is_out_or_lent
from hmp_desktop.project import sizes
from hmp_desktop.project.counted import counted_readings
from hmp_desktop.project.dates import DAYS_A_MONTH, months_after
from hmp_desktop.project.names import ProjectNames
from hmp_desktop.project.rows import FinishedVisit, FleetRow, Project, name_key

MONTHS_USED = 25
"""The forecast looks so many months back from that of the newest reading, which gives it two whole years."""
FAST_DAILY_KM = 3_000
"""A train has jumped if it ran more than this a day, and more than twice its usual pace."""
_TOO_FAST, _FITTING = 1.6, 0.3
"""Shares of a train's usual pace: of a stretch beside a wrong reading, and by which both together may differ."""
_DOUBTED_PAST = 0.75
"""Below this share of the usual pace, the time before the first reading held a long stop or a wrong return date."""
_FEWEST_DAYS = 5
"""A pace over fewer days says too little."""

_PARKED_SHARE = 0.15
"""A train that ran less than this share of its type's usual pace stood still."""
_PARTLY_PARKED_SHARE = 0.6
"""One below this share of its own pace, next to such a stretch or after a long gap in readings, stood for a time."""
_DAY_0 = date(2000, 1, 1)
_FEWEST_MONTHS, _PLAINLY_STEADIER = 3, 0.9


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


def histories(project: Project) -> list[History]:
    """One for each Fleet row."""
    said, visits = counted_readings(project), dict[str, list[FinishedVisit]]()
    for visit in project.visits:
        visits.setdefault(name_key(visit.train), []).append(visit)
    days = sorted(row.reading_date for row in project.fleet if row.reading_date and _is_read(row))
    # From the middle one, so that one mistyped year cannot hide the others' past.
    oldest = months_after(days[len(days) // 2], -MONTHS_USED) if days else date.min
    events = EventBook(project.events, ProjectNames(project), _DAY_0)
    found = []
    for row in project.fleet:
        key = name_key(row.name)
        readings = {
            each.reading_date.toordinal(): float(each.total_km)
            for _day, each in said.get(key, ())
            if each.reading_date and each.reading_date >= oldest and each.total_km is not None
            if not (each.marks and each.is_guess("total_km"))
        }
        history = _history(row, readings, visits.get(key, []), days[-1] if days else date.min, oldest)
        found.append(_without_events(history, events.of(row)))
    return found


def _without_events(history: History, events: tuple[TrainEvent, ...]) -> History:
    """Days on which a train was out of service or lent say nothing of its usual pace."""
    if not events:
        return history
    day0 = _DAY_0.toordinal()
    usual = (each for each in history.stretches if not is_out_or_lent(events, each.first - day0, each.end - 1 - day0))
    return replace(history, stretches=tuple(usual))


def _without_contradicted(points: list[tuple[int, float]]) -> tuple[list[tuple[int, float]], float]:
    """A reading is wrong if the train would have run backwards or too fast on one side of it, while the readings on
    either side fit each other. Also gives the train's usual pace."""
    paces = [(km - km_before) / (day - day_before) for (day_before, km_before), (day, km) in pairwise(points)]
    usual = median_low([pace for pace in paces if pace > 0] or [0.0])
    if not paces or (min(paces) >= 0 and max(paces) <= _TOO_FAST * usual):
        return points, usual

    def misfit_km(at: int) -> float:
        """Of the two neighbours of a reading that is odd."""
        (day_before, km_before), (day, km), (day_after, km_after) = points[at - 1 : at + 2]
        sides = (km - km_before) / (day - day_before), (km_after - km) / (day_after - day)
        is_odd = min(sides) < 0 or (max(sides) > _TOO_FAST * usual and min(sides) < (2 - _TOO_FAST) * usual)
        off = abs(km_after - km_before - usual * (day_after - day_before))
        return off if is_odd and off <= _FITTING * usual * min(day_after - day_before, 3 * DAYS_A_MONTH) else inf

    while len(points) > 2 and misfit_km(wrong := min(range(1, len(points) - 1), key=misfit_km)) < inf:
        points = points[:wrong] + points[wrong + 1 :]
    return points, usual


def _is_read(row: FleetRow) -> bool:
    """Whether its Total km is a reading, and no estimate."""
    if row.total_km is None or row.reading_date is None:
        return False
    return not row.is_guess("total_km") and row.mark("reading_date") != "derived"


def _history(
    row: FleetRow, readings: dict[int, float], visits: list[FinishedVisit], today: date, oldest: date
) -> History:
    known = readings
    if row.reading_date and _is_read(row):
        known[row.reading_date.toordinal()] = float(row.total_km or 0)
    first_reading, last_reading = min(known, default=None), max(known, default=0)

    stays: dict[int, int] = {}
    # By the day of return, the km at each visit whose day of delivery nobody gave.
    undated: dict[int, float] = {}
    for visit in (each for each in visits if (each.return_date or oldest) >= oldest):
        if (
            visit.return_date
            and visit.total_km is not None
            and not visit.is_guess("total_km")
            and visit.return_date.toordinal() <= last_reading
        ):
            known.setdefault(visit.return_date.toordinal(), float(visit.total_km))
            if not visit.delivery_date or visit.is_guess("delivery_date"):
                undated[visit.return_date.toordinal()] = float(visit.total_km)
        if visit.return_date and (delivery := visit.delivery_date or visit.planned_date):
            stays[visit.return_date.toordinal()] = min(delivery, visit.return_date).toordinal()
    back = row.last_return.toordinal() if row.last_return else None
    if back is not None and back <= last_reading:
        if row.km_at_last_return is not None and not row.is_guess("km_at_last_return"):
            known.setdefault(back, float(row.km_at_last_return))
        # With no day of delivery, a stay of no length still marks the stretch that it spoils.
        stays.setdefault(back, row.last_delivery.toordinal() if row.last_delivery else back)
    elif row.last_delivery and row.last_delivery <= today and known:
        went, until = row.last_delivery.toordinal(), min(row.last_return or today, today).toordinal()
        if last_reading >= went - 1:
            # A report repeats the last reading of a train that stands in the workshop.
            known.setdefault(max(until, last_reading), known[last_reading])
        stays[until] = went

    stretches, (points, usual) = [], _without_contradicted(sorted(known.items()))
    for back, km in undated.items():
        # The odometer tells that day better than a planned date, which may not have been kept.
        if usual and (running := [point for point in points if point[0] < back and point[1] < km]):
            day, km_then = running[-1]
            next_known = next((each for each, _km in points if each > day), back)
            stays[back] = min(day + 1 + round((km - km_then) / usual), next_known + 1, back)
    fastest = min(max(FAST_DAILY_KM, 2 * usual), sizes.MAX_DAILY_KM // 4)
    for (first, km_then), (end, km_now) in pairwise(points):
        if not 0 <= km_now - km_then <= fastest * (end - first):
            continue
        away, goes_in = 0, False
        for back, went in stays.items():
            away += max(min(back, end) - max(went, first), 0)
            goes_in = goes_in or (went - 1 <= end and first < back)
        stretches.append(Stretch(first, end, km_now - km_then, min(away, end - first), goes_in))
    return History(row, tuple(stretches), first_reading)


@dataclass(frozen=True, eq=False)
class Running:
    """The arrays have one entry for each stretch. Those of one train lie together, in order."""

    train_type: str
    steering: bool
    histories: tuple[History, ...]
    train: Ints
    """A place in `histories`."""
    first: Ints
    end: Ints
    km: Floats
    in_workshop: Bools
    """It ends in the workshop, so its days in service may have been steered by hand, or spent waiting for a place."""
    before_readings: Bools
    """It runs from a return to the train's first reading. No such stretch holds a stay."""
    steered: Bools
    """The train had a km target."""

    @property
    def days(self) -> Ints:
        return self.end - self.first

    @cached_property
    def in_service(self) -> Bools:
        """The train was neither in the workshop nor parked."""
        pace, out = self.km / self.days, ~self.in_workshop
        if not (out & (pace > 0)).any():
            return np.zeros(len(pace), bool)
        stood = out & (pace < _PARKED_SHARE * np.median(pace[out & (pace > 0)]))
        ran = out & ~stood
        same_train = self.train[1:] == self.train[:-1]
        suspect = (self.days > 1.7 * max(np.median(self.days), DAYS_A_MONTH)) & ~self.before_readings
        suspect[1:] |= stood[:-1] & same_train
        suspect[:-1] |= stood[1:] & same_train
        km, days = self.by_train(self.km, ran & ~suspect), self.by_train(self.days, ran & ~suspect)
        own_pace = np.where(days > 0, km / np.maximum(days, 1), np.median(pace[ran]))
        ran &= ~(suspect & (pace < _PARTLY_PARKED_SHARE * own_pace[self.train]))
        read = ran & ~self.before_readings
        km, days = self.by_train(self.km, read), self.by_train(self.days, read)
        usual = np.where(days >= 1.5 * DAYS_A_MONTH, km / np.maximum(days, 1), np.median(pace[ran]))
        return ran & ~(self.before_readings & (pace < _DOUBTED_PAST * usual[self.train]))

    def by_train(self, values: np.ndarray, chosen: Bools) -> Floats:
        """The sum of the chosen stretches' values for each train."""
        return np.bincount(self.train[chosen], values[chosen], len(self.histories)).astype(float)

    @cached_property
    def shares_traffic(self) -> bool:
        """Whether the trains in service stand in for those that are away. They do if the km of the whole type are
        plainly steadier than the pace of a train in service. Under steering they do unless the opposite shows."""
        read = self.end[~self.before_readings]
        if not len(read) or read.max() - read.min() < (_FEWEST_MONTHS - 1.5) * DAYS_A_MONTH:
            return False
        of_type, in_service = (self.unsteadiness(each, self.days) for each in (~self.before_readings, self.in_service))
        return _PLAINLY_STEADIER * of_type <= in_service if self.steering else of_type < _PLAINLY_STEADIER * in_service

    @property
    def showing_type(self) -> Bools:
        """The stretches that measure the type: its traffic per train if that is shared, or else its pace in service."""
        return ~self.before_readings if self.shares_traffic else self.in_service

    def unsteadiness(self, chosen: Bools, days: np.ndarray) -> float:
        """The standard deviation of the chosen stretches' km a day from month to month, as a share."""
        chosen = chosen & ~self.before_readings
        if not chosen.any():
            return 0.0
        month = np.rint((self.end.max() - self.end[chosen]) / DAYS_A_MONTH).astype(np.int64)
        km, total_days = np.bincount(month, self.km[chosen]), np.bincount(month, days[chosen])
        is_whole = total_days >= total_days.max() / 2
        paces = km[is_whole] / total_days[is_whole]
        return float(paces.std() / paces.mean()) if len(paces) >= _FEWEST_MONTHS and paces.any() else 0.0


def running_of(project: Project) -> list[Running]:
    """One for each type. Trains that are stored are left out."""
    steered: dict[str, set[int]] = {}
    for target in project.km_targets:
        if target.month and target.daily_km is not None:
            steered.setdefault(target.train, set()).add(months_after(target.month, 0).toordinal())
    steered_months = {name_key(train): sorted(months) for train, months in steered.items()}
    by_type: dict[str, list[History]] = {}
    for history in histories(project):
        if not history.row.stored:
            by_type.setdefault(name_key(history.row.type), []).append(history)
    return [_running(tuple(group), steered_months, bool(project.settings.steering)) for group in by_type.values()]


def _running(group: tuple[History, ...], steered_months: dict[str, list[int]], steering: bool) -> Running:
    counts = [len(history.stretches) for history in group]
    train = np.repeat(np.arange(len(group)), counts)
    figures = np.array([stretch for history in group for stretch in history.stretches], float).reshape(-1, 5)
    first, end = figures[:, 0].astype(np.int64), figures[:, 1].astype(np.int64)
    first_reading = np.array([history.first_reading or 0 for history in group], np.int64)
    steered, at = np.zeros(len(train), bool), 0
    for history, count in zip(group, counts, strict=True):
        if months := steered_months.get(name_key(history.row.name)):
            # A day or two in a month with a target, as between two reports, do not count.
            begun = np.searchsorted(months, end[at : at + count] - 3)
            over = np.searchsorted(months, first[at : at + count] - DAYS_A_MONTH + 3)
            steered[at : at + count] = begun > over
        at += count
    own = figures[:, 2], figures[:, 4] > 0, end <= first_reading[train], steered
    return Running(group[0].row.type, steering, group, train, first, end, *own)
