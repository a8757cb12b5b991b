"""China's public holidays and make-up working days, as Calendar rows."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta
from functools import cache
from itertools import groupby
from typing import NamedTuple

from hmp_desktop.base.text import _, language, listing
from hmp_desktop.project.edits import marked
from hmp_desktop.project.rows import Period, Project, name_key
from hmp_desktop.project.sizes import FIRST_YEAR

_DAY = timedelta(1)
_LAST_KNOWN_YEAR = 2100
# For a festival on a Monday, a Tuesday, …: how many days before it the holiday begins.
_DAYS_BEFORE_SHORT_HOLIDAY = (2, 2, 0, 0, 0, 0, 1)
_DAYS_BEFORE_LABOUR_DAY = (2, 3, 0, 0, 0, 0, 1)
_WEDNESDAY = 2


class _Holiday(NamedTuple):
    name: str
    first: date
    last: date
    festivals: frozenset[str]
    """Its keys in festival_days. Mid-Autumn and National Day may share one holiday."""
    announced: bool


_Listed = list[tuple[_Holiday, Period]]
"""The holidays that some workshops have in the Calendar, each with its row, in date order."""


@cache
def festival_days(year: int) -> dict[str, date]:
    """Empty for a year that the calendar library does not reach."""
    # Named outright, so that the packaged program needs no other country's module.
    from holidays.calendars.chinese import _ChineseLunisolar

    lunar = _ChineseLunisolar()
    days = {
        "new year": date(year, 1, 1),
        "spring": lunar.lunar_new_year_date(year)[0],
        "tomb-sweeping": lunar.qingming_date(year)[0],
        "labour": date(year, 5, 1),
        "dragon boat": lunar.dragon_boat_date(year)[0],
        "mid-autumn": lunar.mid_autumn_date(year)[0],
        "national": date(year, 10, 1),
    }
    return {festival: day for festival, day in days.items() if day} if all(days.values()) else {}


def public_holidays(first: date, last: date) -> tuple[Period, ...]:
    """Those that touch these days, in date order. The State Council fixes each year's days in the autumn before. A
    year that the holidays package has no notice of follows the standing pattern, and is marked as assumed."""
    periods = [_row(holiday) for holiday in _holidays_between(first, last)]
    periods += [_make_up_row(day) for day in _make_up_days() if first <= day <= last]
    return tuple(sorted(periods, key=lambda period: period.first or first))


def with_public_holidays(project: Project, first: date, last: date) -> Project:
    """For all workshops. A holiday that the Calendar has for them stays as it is, unless its days are assumed."""
    calendar = list(project.calendar)
    for holiday in public_holidays(first, last):
        assert holiday.first and holiday.last
        same = [
            row
            for row in calendar
            if row.work == holiday.work and not row.workshops and _overlaps(row, holiday.first, holiday.last)
        ]
        if not same:
            calendar.append(holiday)
        elif _is_assumed(same[0]):
            calendar[calendar.index(same[0])] = _with_days_of(same[0], holiday)
    return replace(project, calendar=tuple(calendar))


def extended_holidays(calendar: tuple[Period, ...], first: date, last: date) -> tuple[Period, ...]:
    """The calendar with its holidays carried on through these days, for the workshops that have them.

    Only festivals that it has go on, and only after its last holiday, so one that was deleted does not return.
    Assumed days are replaced once they are announced."""
    by_workshops: dict[frozenset[str], list[Period]] = {}
    for row in calendar:
        if row.work and row.first and row.last:
            by_workshops.setdefault(frozenset(map(name_key, row.workshops)), []).append(row)
    renewed: dict[Period, Period] = {}
    added: list[Period] = []
    for rows in by_workshops.values():
        listed = sorted(
            ((holiday, row) for row in rows for holiday in _stands_for(row)), key=lambda pair: pair[0].first
        )
        for holiday, row in listed:
            if _is_assumed(row) and holiday.last >= first:
                renewed[row] = _with_days_of(row, _row_like_the_last(holiday, listed))
        later = [*_later_holidays(listed, first, last), *_later_make_up_days(rows, first, last)]
        added += [replace(row, workshops=rows[0].workshops) for row in later]
    added.sort(key=lambda row: row.first or first)
    return (*(renewed.get(row, row) for row in calendar), *added)


def _later_holidays(listed: _Listed, first: date, last: date) -> list[Period]:
    if not listed:
        return []
    kept = {festival for holiday, _row in listed for festival in holiday.festivals}
    later = _holidays_between(max(first, listed[-1][0].last + _DAY), last)
    return [_row_like_the_last(holiday, listed) for holiday in later if holiday.festivals & kept]


def _row_like_the_last(holiday: _Holiday, listed: _Listed) -> Period:
    """A plant that closed for longer than the public holiday does so again."""
    for then, row in reversed(listed):
        if then.festivals & holiday.festivals and row.first and row.last and not _is_assumed(row):
            before, after = max(then.first - row.first, timedelta(0)), max(row.last - then.last, timedelta(0))
            return _row(holiday._replace(first=holiday.first - before, last=holiday.last + after))
    return _row(holiday)


def _later_make_up_days(rows: list[Period], first: date, last: date) -> list[Period]:
    """Those announced since, if these workshops work on make-up days."""
    worked = [row.first for row in rows if row.work == "goes on" and row.first == row.last]
    newest = max((day for day in worked if day and day in _make_up_days()), default=date.max)
    return [_make_up_row(day) for day in _make_up_days() if day > newest and first <= day <= last]


def _stands_for(row: Period) -> list[_Holiday]:
    """The holidays whose festival the row covers. A much longer closure has another cause."""
    assert row.first and row.last
    length = row.last - row.first + _DAY
    if row.work != "stops" or length > timedelta(31):
        return []
    return [
        holiday
        for holiday in _holidays_between(row.first, row.last)
        if length <= 3 * (holiday.last - holiday.first + _DAY)
        and any(row.first <= festival_days(holiday.last.year)[name] <= row.last for name in holiday.festivals)
    ]


def _holidays_between(first: date, last: date) -> list[_Holiday]:
    years = range(first.year, min(last.year + 1, _LAST_KNOWN_YEAR) + 1)
    every = (holiday for year in years for holiday in _holidays_of(year, language()))
    return [holiday for holiday in every if holiday.first <= last and first <= holiday.last]


@cache
def _holidays_of(year: int, in_language: str) -> tuple[_Holiday, ...]:
    """Those that end in this year. New Year's may begin in the one before."""
    from holidays.countries.china import China

    words = "zh_CN" if in_language == "zh" else "en_US"
    names_of = China(years=year, language=words, expand=False, observed=False)
    announced = any(day.year == year for day in _make_up_days())
    around = range(year - 1, year + 2)
    days = _with_their_weekends(China(years=around, expand=False)) if announced else _standing_pattern(year)
    found = []
    for run in _runs(days):
        if run[-1].year == year:
            # A day off in exchange for a weekend is named after the date that is worked, which has digits.
            names = [name for day in run for name in names_of.get_list(day) if not any(map(str.isdigit, name))]
            festivals = frozenset(name for name, day in festival_days(year).items() if day in run)
            name = listing(dict.fromkeys(names)) or _("Public holiday")
            found.append(_Holiday(name=name, first=run[0], last=run[-1], festivals=festivals, announced=announced))
    return tuple(found)


@cache
def _make_up_days() -> frozenset[date]:
    """Of every year that is announced."""
    from holidays.countries.china import China

    return frozenset(China(years=range(FIRST_YEAR, _LAST_KNOWN_YEAR + 1)).weekend_workdays)


def _standing_pattern(year: int) -> set[date]:
    """The days off as they have been given since 2025. Which weekends are worked in exchange cannot be foreseen."""
    festivals = festival_days(year)
    days: set[date] = set()
    for festival, day in festivals.items():
        joins_national_day = -2 <= (festivals["mid-autumn"] - festivals["national"]).days <= 7
        if festival == "spring":
            first, length = day - _DAY, 8
        elif festival == "labour":
            first, length = day - _DAYS_BEFORE_LABOUR_DAY[day.weekday()] * _DAY, 5
        elif festival in ("mid-autumn", "national") and joins_national_day:
            first, length = min(festivals["mid-autumn"], festivals["national"]), 8
        elif festival == "national":
            first, length = day, 7
        else:
            first = day - _DAYS_BEFORE_SHORT_HOLIDAY[day.weekday()] * _DAY
            length = 1 if day.weekday() == _WEDNESDAY else 3
        days.update(first + step * _DAY for step in range(length))
    return days


def _with_their_weekends(holidays: Iterable[date]) -> set[date]:
    """A notice counts the weekend next to a holiday as part of it, and that matters to a plant that works weekends."""
    days = set(holidays)
    for holiday in list(days):
        for step in (_DAY, -_DAY):
            day = holiday + step
            while day.weekday() >= 5 and day not in _make_up_days():
                days.add(day)
                day += step
    return days


def _runs(days: set[date]) -> list[list[date]]:
    groups = groupby(enumerate(sorted(days)), lambda pair: pair[1].toordinal() - pair[0])
    return [[day for _place, day in group] for _key, group in groups]


def _row(holiday: _Holiday) -> Period:
    row = Period(name=holiday.name, first=holiday.first, last=holiday.last, work="stops")
    return row if holiday.announced else marked(row, "assumed", first=holiday.first, last=holiday.last)


def _make_up_row(day: date) -> Period:
    return Period(name=_("Make-up working day"), first=day, last=day, work="goes on")


def _with_days_of(row: Period, holiday: Period) -> Period:
    other_marks = tuple(mark for mark in row.marks if mark.field not in ("first", "last"))
    return replace(row, first=holiday.first, last=holiday.last, marks=other_marks + holiday.marks)


def _overlaps(period: Period, first: date, last: date) -> bool:
    return bool(period.first and period.last and period.first <= last and first <= period.last)


def _is_assumed(period: Period) -> bool:
    return period.mark("first") == period.mark("last") == "assumed"
