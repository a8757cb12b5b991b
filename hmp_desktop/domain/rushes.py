"""The usual travel rushes, as Calendar rows. Their rates are assumptions, and are marked so."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from functools import cache

from hmp_desktop.base.text import N_, translate
from hmp_desktop.domain.edits import marked
from hmp_desktop.domain.project import Number, Period, Project

ASSUMED_NORMAL_RATE = Decimal("0.15")
_YEARS_BACK = 15

# What each rush leaves of the normal maintenance rate.
_SPRING_SHARE, _SUMMER_SHARE, _HOLIDAY_SHARE = Decimal("0.4"), Decimal("0.65"), Decimal("0.75")


@cache
def lunar_new_year(year: int) -> date | None:
    """None for a year that the calendar library does not reach."""
    # Named outright, so that the packaged program needs no country's module.
    from holidays.calendars.chinese import _ChineseLunisolar

    return _ChineseLunisolar().lunar_new_year_date(year)[0]


def usual_rushes(year: int, normal_rate: Number | None = None) -> tuple[Period, ...]:
    """A year's rushes in date order, named in the current language, each allowing a share of the normal rate."""
    normal = ASSUMED_NORMAL_RATE if normal_rate is None else Decimal(normal_rate)
    return tuple(
        marked(
            Period(name=translate(name, year=year), first=first, last=last),
            "assumed",
            rate=_plain((normal * share).quantize(Decimal("0.001"), ROUND_HALF_UP)),
        )
        for name, first, last, share in _dates(year)
    )


def rushes_between(first: date, last: date, normal_rate: Number | None = None) -> tuple[Period, ...]:
    """The usual rushes that touch these days, each of them whole."""
    every = (rush for year in range(first.year, last.year + 1) for rush in usual_rushes(year, normal_rate))
    return tuple(rush for rush in every if _shared_days(rush, first, last) > 0)


def missing_rushes(calendar: Iterable[Period], rushes: Iterable[Period]) -> tuple[Period, ...]:
    """Those that the calendar lacks. Dates decide, not names: a rush may be renamed, shifted or in another language."""
    periods = tuple(calendar)
    return tuple(rush for rush in rushes if not any(_stands_for(period, rush) for period in periods))


def is_usual_rush(period: Period) -> bool:
    """Whether it stands for one of the rushes that come every year."""
    return period.last is not None and any(_stands_for(period, rush) for rush in usual_rushes(period.last.year))


def extended_rushes(project: Project, first: date, last: date) -> tuple[Period, ...]:
    """The rushes of these days that come after the last of their kind in the Calendar, each like that one: with its
    limits, and as much longer or shorter than usual. A rush that the Calendar never had is not added."""
    rated = [row for row in project.calendar if row.rate is not None]
    latest: dict[str, tuple[list[Period], date, date]] = {}
    added: dict[str, list[Period]] = {}
    for year in range(first.year - _YEARS_BACK, last.year + _YEARS_BACK):
        for name, begins, ends, _share in _dates(year):
            usual = Period(name=translate(name, year=year), first=begins, last=ends)
            if own := [row for row in rated if _stands_for(row, usual)]:
                latest[name], added[name] = (own, begins, ends), []
            elif name in latest and _shared_days(usual, first, last) > 0:
                models, began, ended = latest[name]
                added[name] += [_repeated(row, usual.name, begins - began, ends - ended) for row in models]
    return tuple(sorted((row for rows in added.values() for row in rows), key=lambda row: row.first or first))


def _repeated(rush: Period, name: str, first_later: timedelta, last_later: timedelta) -> Period:
    assert rush.first and rush.last
    row = Period(name=name, first=rush.first + first_later, last=rush.last + last_later, firm=rush.firm)
    row = replace(row, deliveries_per_day=rush.deliveries_per_day, workshops=rush.workshops, types=rush.types)
    for field in ("rate", "mileage_factor"):
        if (value := getattr(rush, field)) is not None:
            row = marked(row, "assumed" if rush.mark(field) == "assumed" else "derived", **{field: value})
    return row


def _dates(year: int) -> Iterator[tuple[str, date, date, Decimal]]:
    if new_year := lunar_new_year(year):
        yield N_("Spring Festival rush {year}"), new_year - timedelta(15), new_year + timedelta(24), _SPRING_SHARE
    yield N_("Labour Day {year}"), date(year, 4, 29), date(year, 5, 6), _HOLIDAY_SHARE
    yield N_("Summer rush {year}"), date(year, 7, 1), date(year, 8, 31), _SUMMER_SHARE
    yield N_("National Day {year}"), date(year, 9, 29), date(year, 10, 10), _HOLIDAY_SHARE


def _stands_for(period: Period, rush: Period) -> bool:
    """Whether the period covers half of the rush, and is neither a mere closure nor a season around it."""
    if not (period.first and period.last and rush.first and rush.last):
        return False
    says_other = period.deliveries_per_day is not None or period.mileage_factor is not None
    if period.rate is None and (says_other or period.work or period.trains_in_service):
        return False
    shared, length = _shared_days(period, rush.first, rush.last), (rush.last - rush.first).days + 1
    return 2 * shared >= length and (period.last - period.first).days + 1 <= 4 * length


def _shared_days(period: Period, first: date, last: date) -> int:
    assert period.first and period.last
    return (min(period.last, last) - max(period.first, first)).days + 1


def _plain(rate: Decimal) -> Number:
    return int(rate) if rate == int(rate) else rate.normalize()
