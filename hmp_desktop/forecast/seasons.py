"""The seasons that a year or more of readings show, as Calendar rows with an assumed Mileage factor."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

import numpy as np

from hmp_desktop.base.text import _
from hmp_desktop.forecast.history import MONTHS_USED, Running, running_of
from hmp_desktop.model.arrays import Floats
from hmp_desktop.project.dates import DAYS_A_MONTH, months_after
from hmp_desktop.project.edits import marked
from hmp_desktop.project.rows import Period, Project

_LEAST_CHANGE = 0.03
"""A month that differs from the usual one by less than this share is no season."""
_STANDARD_ERRORS = 3.0
"""Nor is one that differs by fewer standard errors."""
_LONGEST_STRETCH = 70
_YEAR_AFTER_THE_END = timedelta(365)


class Season(NamedTuple):
    factors: tuple[float, ...]
    """For January to December. The usual month has 1."""
    types: tuple[str, ...] = ()
    """Blank is all."""


class _Months(NamedTuple):
    """What the readings of some trains show, for each month that is kept."""

    level: Floats
    """The km a day as a share of their type's mean."""
    trains: Floats
    """How many whole months of one train that rests on."""
    spread: float
    """Of one train in one month."""
    shares_traffic: bool = False


def proposed_seasons(project: Project) -> tuple[Period, ...]:
    """From the month of the newest readings until a year after Plan end. None before there is a year of readings, and
    none in a month for which the planner has given a factor."""
    return _rows_ahead(project, learnt_seasons(running_of(project)))


def with_seasons(project: Project, seasons: Sequence[Season] | None = None) -> Project:
    """The project with the proposed rows in place of those that were proposed before and are still only assumed."""
    rows = proposed_seasons(project) if seasons is None else _rows_ahead(project, seasons)
    hidden = {(row.first, row.types) for row in project.calendar if row.hidden and is_proposed(row)}
    rows = tuple(replace(row, hidden=(row.first, row.types) in hidden) for row in rows)
    calendar = (*(row for row in project.calendar if not is_proposed(row)), *rows)
    return project if calendar == project.calendar else replace(project, calendar=calendar)


def is_proposed(row: Period) -> bool:
    """Whether the program wrote this row for a season, and the planner has neither confirmed it nor added to it."""
    bare = Period(name=row.name, first=row.first, last=row.last, mileage_factor=row.mileage_factor, types=row.types)
    return row.mark("mileage_factor") == "assumed" and replace(row, marks=(), hidden=False) == bare


def learnt_seasons(types: Sequence[Running]) -> list[Season]:
    """The whole fleet's, and apart from it those of each type that plainly differs."""
    newest = max((int(each.end.max()) for each in types if len(each.end)), default=None)
    if newest is None:
        return []
    months = [months_after(date.fromordinal(newest), count) for count in range(-MONTHS_USED, 2)]
    month_of_year = np.array([month.month - 1 for month in months[:-1]])
    shown = {each.train_type: _months_of(each, months) for each in types}
    shared = _factors(_pooled(list(shown.values())), month_of_year)
    if shared is None:
        return []
    own = {}
    for name, each in shown.items():
        rest = each._replace(level=each.level / shared[month_of_year], shares_traffic=False)
        beside = _factors(rest, month_of_year, 1.5 * _STANDARD_ERRORS)
        if len(shown) > 1 and beside is not None and (beside != 1).any():
            own[name] = _factors(each, month_of_year)
    others = tuple(name for name in shown if name not in own)
    seasons: list[tuple[Floats | None, tuple[str, ...]]] = [(factors, (name,)) for name, factors in own.items()]
    if others:
        pooled = _factors(_pooled([shown[name] for name in others]), month_of_year)
        seasons.append((pooled, others if own else ()))
    return [Season(tuple(factors.tolist()), names) for factors, names in seasons if factors is not None]


def season_rows(seasons: Sequence[Season], first: date, last: date, calendar: Sequence[Period]) -> tuple[Period, ...]:
    """For the whole months that touch these days."""
    given = [row for row in calendar if row.mileage_factor is not None and not is_proposed(row)]
    rows = [row for season in seasons for row in _rows_of(season, first, last, given)]
    return tuple(sorted(rows, key=lambda row: row.first or first))


def _rows_ahead(project: Project, seasons: Sequence[Season]) -> tuple[Period, ...]:
    start, end = project.settings.plan_start, project.settings.plan_end
    if start is None:
        return ()
    read = max((row.reading_date for row in project.fleet if row.reading_date), default=start)
    last = (end or start + _YEAR_AFTER_THE_END) + _YEAR_AFTER_THE_END
    return season_rows(seasons, min(read, start), last, project.calendar)


def _rows_of(season: Season, first: date, last: date, given: list[Period]) -> Iterator[Period]:
    def factor(month: date) -> float:
        end = months_after(month, 1)
        covering = (row for row in given if row.first and row.last and row.first < end and month <= row.last)
        is_given = any(not (row.types and season.types) or set(row.types) & set(season.types) for row in covering)
        return 1 if is_given else season.factors[month.month - 1]

    count = (last.year - first.year) * 12 + last.month - first.month + 1
    for value, group in groupby((months_after(first, number) for number in range(count)), key=factor):
        months = list(group)
        if value != 1:
            name = _("Busy season from {month}") if value > 1 else _("Quiet season from {month}")
            ends = months_after(months[-1], 1) - timedelta(1)
            row = Period(name=name.format(month=f"{months[0]:%Y-%m}"), first=months[0], last=ends, types=season.types)
            yield marked(row, "assumed", mileage_factor=Decimal(f"{value:.2f}").normalize())


def _months_of(running: Running, months: list[date]) -> _Months:
    chosen = running.showing_type & (running.days <= _LONGEST_STRETCH) & ~running.before_readings
    edges = np.array([month.toordinal() for month in months])
    pace = (running.km / running.days)[chosen]
    if not pace.any():
        return _Months(np.ones(len(edges) - 1), np.zeros(len(edges) - 1), 0.0)
    days = np.diff(np.clip(edges, running.first[chosen, None], running.end[chosen, None]))
    mean = running.km[chosen].sum() / running.days[chosen].sum()
    level = pace @ days / np.maximum(days.sum(axis=0), 1) / mean

    # What neither the month nor the train explains is chance.
    rest = pace / mean - days @ level / np.maximum(days.sum(axis=1), 1)
    ran = running.in_service[chosen] & (days.sum(axis=1) > 0)
    train, rest = running.train[chosen][ran], rest[ran]
    rest -= (np.bincount(train, rest) / np.maximum(np.bincount(train), 1))[train]
    spread = float(rest.std()) if len(set(train.tolist())) > 1 else float(pace.std() / mean)
    return _Months(level, days.sum(axis=0) / DAYS_A_MONTH, spread, running.shares_traffic)


def _pooled(types: list[_Months]) -> _Months:
    trains = np.sum([each.trains for each in types], axis=0)
    level = np.sum([each.level * each.trains for each in types], axis=0) / np.maximum(trains, 1e-9)
    variance = sum(each.spread**2 * each.trains.sum() for each in types) / max(trains.sum(), 1e-9)
    return _Months(level, trains, variance**0.5, all(each.shares_traffic for each in types))


def _factors(months: _Months, month_of_year: np.ndarray, standard_errors: float = _STANDARD_ERRORS) -> Floats | None:
    """For January to December. None unless each of them has been seen."""
    seen = months.trains >= max(np.median(months.trains[months.trains > 0]) / 2, 0.5) if months.trains.any() else None
    if seen is None or len(set(month_of_year[seen].tolist())) < 12:
        return None
    level, trains, month_of_year = months.level[seen], months.trains[seen], month_of_year[seen]
    weight = np.bincount(month_of_year, trains)
    mean = np.bincount(month_of_year, level * trains) / weight
    usual = float(np.median(mean))
    if usual <= 0:
        return None
    change = mean / usual - 1
    # The usual month is itself only an estimate.
    error = 1.15 * months.spread / np.sqrt(weight)
    if months.shares_traffic:
        # What one train runs less another runs more, so the ordinary months show how small chance is.
        error = np.minimum(error, 2 * np.median(np.abs(change)))
    is_season = np.abs(change) >= np.maximum(standard_errors * error, _LEAST_CHANGE)
    # A change that one year shows and another does not is a change of the timetable.
    is_season[month_of_year[(level / usual - 1) * np.sign(change[month_of_year]) < _LEAST_CHANGE / 2]] = False
    return np.where(is_season, np.round(1 + change, 2).clip(0.1, 3), 1.0)
