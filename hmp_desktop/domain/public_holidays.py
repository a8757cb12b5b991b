"""China's public holidays and make-up working days, as Calendar rows."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby

from hmp_desktop.base.text import _, language, listing
from hmp_desktop.domain.edits import marked
from hmp_desktop.domain.project import Period, Project

_DAY = timedelta(1)
_LAST_KNOWN_YEAR = 2100


def public_holidays(first: date, last: date) -> tuple[Period, ...]:
    """Those that touch these days, in date order. The State Council fixes each year's days in the autumn before. For
    a year that the holidays package has no notice of, they are the statutory days, and are marked as assumed."""
    from holidays.countries.china import China

    years = range(first.year - 1, min(last.year + 1, _LAST_KNOWN_YEAR) + 1)
    words = "zh_CN" if language() == "zh" else "en_US"
    days_off = China(years=years, language=words, expand=False)
    festivals = China(years=years, language=words, expand=False, observed=False)
    worked = set(days_off.weekend_workdays)
    announced = {day.year for day in worked}

    periods = []
    for begin, end in _runs(_with_their_weekends(days_off, worked)):
        days = (begin + step * _DAY for step in range((end - begin).days + 1))
        # A day off in exchange for a weekend is named after the date that is worked, which has digits.
        names = [name for day in days for name in festivals.get_list(day) if not any(map(str.isdigit, name))]
        name = listing(dict.fromkeys(names)) or _("Public holiday")
        period = Period(name=name, first=begin, last=end, work="stops")
        periods.append(period if end.year in announced else marked(period, "assumed", first=begin, last=end))
    periods += [Period(name=_("Make-up working day"), first=day, last=day, work="goes on") for day in worked]
    touching = [period for period in periods if _overlaps(period, first, last)]
    return tuple(sorted(touching, key=lambda period: period.first or first))


def with_public_holidays(project: Project, first: date, last: date) -> Project:
    """A holiday that the Calendar has for all workshops stays as it is, unless its days were assumed and have been
    announced since."""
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
        elif _is_assumed(same[0]) and not _is_assumed(holiday):
            announced = replace(same[0], first=holiday.first, last=holiday.last, marks=())
            calendar = [announced if row is same[0] else row for row in calendar]
    return replace(project, calendar=tuple(calendar))


def _with_their_weekends(holidays: Iterable[date], worked: set[date]) -> set[date]:
    """A notice counts the weekend next to a holiday as part of it, and that matters to a plant that works weekends."""
    days = set(holidays)
    for holiday in list(days):
        for step in (_DAY, -_DAY):
            day = holiday + step
            while day.weekday() >= 5 and day not in worked:
                days.add(day)
                day += step
    return days


def _runs(days: set[date]) -> list[tuple[date, date]]:
    groups = groupby(enumerate(sorted(days)), lambda pair: pair[1].toordinal() - pair[0])
    runs = [[day for _place, day in group] for _key, group in groups]
    return [(run[0], run[-1]) for run in runs]


def _overlaps(period: Period, first: date, last: date) -> bool:
    return bool(period.first and period.last and period.first <= last and first <= period.last)


def _is_assumed(period: Period) -> bool:
    return period.mark("first") == period.mark("last") == "assumed"
