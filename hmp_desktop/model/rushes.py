"""The usual travel rushes as Calendar rows, and how the Calendar goes on when the plan's period does."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from hmp_desktop.base.text import N_, translate
from hmp_desktop.model.model import Model
from hmp_desktop.project import sizes
from hmp_desktop.project.edits import marked
from hmp_desktop.project.public_holidays import extended_holidays, festival_days
from hmp_desktop.project.rows import Number, Period, Project

ASSUMED_NORMAL_RATE = Decimal("0.15")
_PAST_THE_END = timedelta(365)
"""A window that opens by Plan end, and the stay that follows it, reach into the next year."""

# What each rush leaves of the normal maintenance rate.
_SPRING_SHARE, _SUMMER_SHARE, _HOLIDAY_SHARE = Decimal("0.4"), Decimal("0.65"), Decimal("0.75")


class _Rush(NamedTuple):
    kind: str
    """Its English name, with the year still to be filled in."""
    first: date
    last: date
    share: Decimal

    @property
    def name(self) -> str:
        return translate(self.kind, year=self.last.year)


def calendar_days(project: Project, model: Model) -> tuple[date, date]:
    """The first and the last day that the project's Calendar should cover. The model stands in for a blank date."""
    first = project.settings.plan_start or model.day0
    end = project.settings.plan_end or model.date_of(model.horizon)
    return first, min(end + _PAST_THE_END, first + timedelta(sizes.MAX_DAYS), date(sizes.LAST_YEAR, 12, 31))


def with_calendar_extended(project: Project, model: Model) -> Project:
    """For a period that has moved or grown: the rushes and the holidays that the Calendar has go on with it."""
    first, last = calendar_days(project, model)
    calendar = (*project.calendar, *later_rushes(project.calendar, first, last))
    calendar = extended_holidays(calendar, first, last)
    fits = len(calendar) <= sizes.MAX_ROWS["calendar"]
    return replace(project, calendar=calendar) if fits and calendar != project.calendar else project


def usual_rushes(first: date, last: date, normal_rate: Number | None = None) -> tuple[Period, ...]:
    """Those that touch these days, each of them whole, and each allowing an assumed share of the normal rate."""
    return tuple(_assumed(rush, normal_rate) for rush in _rushes_between(first, last))


def later_rushes(calendar: tuple[Period, ...], first: date, last: date) -> tuple[Period, ...]:
    """The rushes of these days that come after the calendar's last one, so one that was deleted does not return."""
    listed = _listed(calendar)
    end = max((rush.last for rush in listed), default=date.max)
    return _repeated(listed, [rush for rush in _rushes_between(first, last) if rush.first > end])


def rushes_to_add(project: Project, first: date, last: date) -> tuple[Period, ...]:
    """What the planner gets by asking for the usual rushes of these days: the later rushes, and those of a year that
    has none. A Calendar with one rush at most shows no choice among the kinds, so it gets them all."""
    listed = _listed(project.calendar)
    lacking = [rush for rush in _rushes_between(first, last) if rush not in listed]
    if len(listed) > 1:
        end, years = max(rush.last for rush in listed), {rush.last.year for rush in listed}
        return _repeated(listed, [rush for rush in lacking if rush.first > end or rush.last.year not in years])
    rate = project.settings.normal_rate
    return tuple(row for rush in lacking for row in _repeated(listed, [rush]) or [_assumed(rush, rate)])


def is_usual_rush(period: Period) -> bool:
    """Whether it stands for one of the rushes that come every year."""
    return bool(_listed((period,)))


def _listed(calendar: tuple[Period, ...]) -> dict[_Rush, list[Period]]:
    """The usual rushes that the calendar has, each with its rows. Dates decide, not names: a rush may be renamed,
    shifted or in another language."""
    listed: dict[_Rush, list[Period]] = {}
    for row in calendar:
        says_other = row.deliveries_per_day is not None or row.mileage_factor is not None
        is_closure_or_season = row.rate is None and (says_other or row.work or row.trains_in_service)
        if is_closure_or_season or not (row.first and row.last) or (row.last - row.first).days > 365:
            continue
        for rush in _rushes_between(row.first, row.last):
            length, shared = (
                _length(rush.first, rush.last),
                _length(max(row.first, rush.first), min(row.last, rush.last)),
            )
            if 2 * shared >= length and _length(row.first, row.last) <= 4 * length:
                listed.setdefault(rush, []).append(row)
    return listed


def _repeated(listed: dict[_Rush, list[Period]], rushes: list[_Rush]) -> tuple[Period, ...]:
    """Each rush like the latest of its kind that has a rate. A kind that has none is left out."""
    rated = {rush: [row for row in rows if row.rate is not None] for rush, rows in listed.items()}
    latest = {rush.kind: rush for rush in sorted(rated, key=lambda rush: rush.first) if rated[rush]}
    known = [(rush, latest[rush.kind]) for rush in rushes if rush.kind in latest]
    return tuple(_moved(row, then, rush) for rush, then in known for row in rated[then])


def _moved(old: Period, then: _Rush, now: _Rush) -> Period:
    """A new row with the limits of the old one, and as much longer or shorter than usual."""
    assert old.first and old.last
    row = Period(
        name=now.name,
        first=old.first + (now.first - then.first),
        last=old.last + (now.last - then.last),
        deliveries_per_day=old.deliveries_per_day,
        workshops=old.workshops,
        types=old.types,
        firm=old.firm,
    )
    for field in ("rate", "mileage_factor"):
        if (value := getattr(old, field)) is not None:
            row = marked(row, "assumed" if old.mark(field) == "assumed" else "derived", **{field: value})
    return row


def _assumed(rush: _Rush, normal_rate: Number | None) -> Period:
    normal = ASSUMED_NORMAL_RATE if normal_rate is None else Decimal(normal_rate)
    rate = (normal * rush.share).quantize(Decimal("0.001"), ROUND_HALF_UP)
    row = Period(name=rush.name, first=rush.first, last=rush.last)
    return marked(row, "assumed", rate=int(rate) if rate == int(rate) else rate.normalize())


def _rushes_between(first: date, last: date) -> list[_Rush]:
    every = (rush for year in range(first.year, last.year + 1) for rush in _rushes_of(year))
    return [rush for rush in every if rush.first <= last and first <= rush.last]


def _rushes_of(year: int) -> Iterator[_Rush]:
    if day := festival_days(year).get("spring"):
        yield _Rush(N_("Spring Festival rush {year}"), day - timedelta(15), day + timedelta(24), _SPRING_SHARE)
    yield _Rush(N_("Labour Day {year}"), date(year, 4, 29), date(year, 5, 6), _HOLIDAY_SHARE)
    yield _Rush(N_("Summer rush {year}"), date(year, 7, 1), date(year, 8, 31), _SUMMER_SHARE)
    yield _Rush(N_("National Day {year}"), date(year, 9, 29), date(year, 10, 10), _HOLIDAY_SHARE)


def _length(first: date, last: date) -> int:
    return (last - first).days + 1
