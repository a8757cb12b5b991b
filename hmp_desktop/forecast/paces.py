"""Forecasts each train's Daily km from its own readings and its type's, and says how far such a forecast strays.
docs/forecast.md explains the method."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from statistics import median
from typing import Any

import numpy as np

from hmp_desktop.forecast.history import Running, running_of
from hmp_desktop.forecast.seasons import Season, is_proposed, learnt_seasons, season_rows, with_seasons
from hmp_desktop.model.arrays import Floats
from hmp_desktop.model.odometer import pace_of, seasons_of
from hmp_desktop.model.risk import ASSUMED_LASTING_SPREAD, ASSUMED_MONTHLY_SPREAD, ASSUMED_STEERED_SPREAD, DAYS_A_MONTH
from hmp_desktop.project import sizes
from hmp_desktop.project.dates import months_after
from hmp_desktop.project.edits import Draft, marked
from hmp_desktop.project.names import ProjectNames
from hmp_desktop.project.rows import FleetRow, Project, Settings, name_key
from hmp_desktop.project.rulebook import Rulebook

_HALF_LIFE_DAYS = 240
"""In a type's pace, the km of so long ago count half as much as today's."""
_TYPE_DRIFT = 0.03
"""The share by which a whole type's pace is assumed to stray from its past, as the timetable changes."""
_WEIGHT_OF_ASSUMPTIONS = 8
"""An assumed spread counts as so many observations."""
_WEIGHT_OF_TIME_BEFORE_READINGS = 0.02
"""In a shared traffic. That time shows only the pace in service, so readings soon outweigh it."""
_FINE_KM = 1_000_000


@dataclass(frozen=True)
class _TypeEstimate:
    daily_km: float | None
    """None if no train of the type has shown a pace."""
    own_share: Floats
    """For each train, its pace as a share of that of its type at the time."""
    own_months: Floats
    """The months of habit that this rests on."""
    monthly_squares: float
    monthly_count: int
    """With `monthly_squares`: how single months strayed from their train's own share."""
    unsteadiness: float = 0.0
    """How the pace of the whole type strayed from month to month."""


def with_forecast(project: Project) -> Project:
    """The project with the seasons that its readings show, a forecast Daily km wherever the planner has not typed one,
    and the spreads of that forecast."""
    steering, types = bool(project.settings.steering), running_of(project)
    seasons = learnt_seasons(types)
    book = Rulebook(project.rules)
    estimates = [_estimate(each, _usual_days(each, project, seasons), book) for each in types]

    squares, count = sum(each.monthly_squares for each in estimates), sum(each.monthly_count for each in estimates)
    monthly = _spread(squares, count, ASSUMED_MONTHLY_SPREAD)
    between, compared = _spread_between_trains(estimates, monthly)
    paces: dict[int, int] = {}
    errors: list[float] = []
    for running, estimate in zip(types, estimates, strict=True):
        # The more months a train has shown, and the more trains differ, the more its own past counts.
        shown = between**2 * estimate.own_months
        trust = np.zeros(len(shown)) if steering else shown / np.maximum(shown + monthly**2, 1e-12)
        # A type's months stray together for a while, as when many of its trains are away, so half of that lasts.
        errors += (between**2 * (1 - trust) + (estimate.unsteadiness / 2) ** 2).tolist()
        if of_type := estimate.daily_km:
            daily_km = np.rint(of_type * (1 + trust * (estimate.own_share - 1))).clip(1, sizes.MAX_DAILY_KM)
            paces |= {history.row.id: int(km) for history, km in zip(running.histories, daily_km, strict=True)}
    # A km target overrides a train's habit.
    lasting = (_TYPE_DRIFT**2 + (0 if steering else sum(errors) / max(len(errors), 1))) ** 0.5

    settings = _with_spread(project.settings, "monthly_spread", monthly, count)
    settings = _with_spread(settings, "lasting_spread", lasting, 0 if steering else compared)
    if steering:
        squares, count = _misses_of_targets(project, types)
        settings = _with_spread(settings, "steered_spread", _spread(squares, count, ASSUMED_STEERED_SPREAD), count)
    fleet = tuple(_with_pace(row, paces.get(row.id)) for row in project.fleet)
    return with_seasons(replace(project, fleet=fleet, settings=settings), seasons)


def _usual_days(running: Running, project: Project, seasons: list[Season]) -> Floats:
    """For each stretch, its days, each counted by its mileage factor."""
    if not len(running.first):
        return np.zeros(0)
    first, last = date.fromordinal(int(running.first.min())), date.fromordinal(int(running.end.max()))
    given = [row for row in project.calendar if not is_proposed(row) and (row.mileage_factor or 0) > 0]
    calendar = (*given, *season_rows(seasons, first, last, given))
    pace = pace_of(_FINE_KM, seasons_of(running.train_type, calendar, ProjectNames(project).types, first))
    km_by_first, km_by_end = (pace.km_by_each(days - first.toordinal()) for days in (running.first, running.end))
    return np.maximum(km_by_end - km_by_first, 1) / _FINE_KM


def _estimate(running: Running, usual_days: Floats, book: Rulebook) -> _TypeEstimate:
    trains, ran = len(running.histories), running.in_service
    if not ran.any():
        return _TypeEstimate(None, np.ones(trains), np.zeros(trains), 0.0, 0)
    pace, habit = running.km / usual_days, ran & ~running.steered
    share = pace / _pace_of_type_then(running, pace)
    months = running.days / DAYS_A_MONTH
    own_months = running.by_train(months, habit)
    own_share = np.where(own_months > 0, running.by_train(share * months, habit) / np.maximum(own_months, 1e-9), 1)
    squares = float((months * (share - own_share[running.train]) ** 2)[habit].sum())
    count = int(habit.sum() - (own_months > 0).sum())

    # The mean of the weight 0.5 ** (age / half-life) over each stretch's days.
    ages = (running.end.max() - np.array([running.end, running.first])) * np.log(2) / _HALF_LIFE_DAYS
    weight = (np.exp(-ages[0]) - np.exp(-ages[1])) / (ages[1] - ages[0])
    away_per_km = book.days_away_per_km(running.train_type)
    if running.shares_traffic:
        earlier = running.before_readings & ran
        in_service = float(running.km[earlier].sum() / max(usual_days[earlier].sum(), 1))
        share_in_service = 1 / (1 + in_service * away_per_km)
        km = np.where(earlier, running.km * share_in_service, running.km)
        weight *= np.where(earlier, _WEIGHT_OF_TIME_BEFORE_READINGS, running.showing_type)
    else:
        km, weight = running.km, weight * ran
    days = float(usual_days @ weight)
    daily_km = float(km @ weight) / days if days else None
    if daily_km and running.shares_traffic and not running.steering:
        # The pace in service with the usual number of trains away, however many happen to be away just now.
        daily_km /= 1 - min(daily_km * away_per_km, 0.5)
    elif daily_km and running.steering and not running.shares_traffic:
        # Each train's share of the traffic, if the usual number are away.
        daily_km /= 1 + daily_km * away_per_km
    return _TypeEstimate(daily_km, own_share, own_months, squares, count, running.unsteadiness(ran, usual_days))


def _pace_of_type_then(running: Running, pace: Floats) -> Floats:
    """For each stretch, the mean pace of the type's trains that were in service on its days."""
    ran, day0 = running.in_service, running.first.min()
    first, end = running.first - day0, running.end - day0
    length = int(end.max()) + 1

    def on_each_day(values: Floats) -> Floats:
        return (np.bincount(first[ran], values[ran], length) - np.bincount(end[ran], values[ran], length)).cumsum()

    # The mean of a few trains would be their own chance, so it leans on the mean of all days.
    mean = np.average(pace[ran], weights=running.days[ran])
    lean = _WEIGHT_OF_ASSUMPTIONS
    daily = (on_each_day(pace) + lean * mean) / (on_each_day(np.ones(len(pace))) + lean)
    total = np.concatenate(([0], daily.cumsum()))
    return (total[end] - total[first]) / running.days


def _spread(squares: float, count: int, assumed: float) -> float:
    return float(np.sqrt((squares + _WEIGHT_OF_ASSUMPTIONS * assumed**2) / (count + _WEIGHT_OF_ASSUMPTIONS)))


def _spread_between_trains(estimates: list[_TypeEstimate], monthly: float) -> tuple[float, int]:
    """How far trains' long-run paces differ within a type, beyond what chance explains, and the trains compared."""
    shares, months = [np.zeros(0)], [np.zeros(0)]
    for each in estimates:
        if (shown := each.own_months >= 1).sum() > 1:
            shares.append(each.own_share[shown])
            months.append(each.own_months[shown])
    chance = monthly**2 / np.concatenate(months)
    if not len(chance):
        return ASSUMED_LASTING_SPREAD, 0
    beyond_chance = (np.concatenate(shares) - 1) ** 2 - chance
    variance = max(float(np.average(beyond_chance, weights=1 / (ASSUMED_LASTING_SPREAD**2 + chance) ** 2)), 0)
    return _spread(variance * len(chance), len(chance), ASSUMED_LASTING_SPREAD), len(chance)


def _misses_of_targets(project: Project, types: list[Running]) -> tuple[float, int]:
    """The sum of the squared shares by which the past year's km targets were missed, and their number."""
    known = {name_key(history.row.name): history for running in types for history in running.histories}
    start = project.settings.plan_start or date.today()
    months = {months_after(start, -count): months_after(start, 1 - count).toordinal() for count in range(1, 13)}
    misses = []
    for target in project.km_targets:
        if target.month in months and target.daily_km and (history := known.get(name_key(target.train))):
            run = history.daily_km_between(target.month.toordinal(), months[target.month])
            if run:
                misses.append(abs(run / float(target.daily_km) - 1))
    if not misses:
        return 0.0, 0
    # A train that broke down says nothing of the dispatchers.
    most = 6 * median(misses)
    usual = [miss for miss in misses if miss <= most]
    return sum(miss**2 for miss in usual), len(usual)


def _with_pace(row: FleetRow, daily_km: int | None) -> FleetRow:
    is_typed = row.daily_km is not None and row.mark("daily_km") is None
    if daily_km is None or is_typed or any(cell.field == "daily_km" for cell in row.unread):
        return row
    if row.daily_km == daily_km and row.mark("daily_km") == "derived":
        return row
    draft = Draft(row)
    draft.put("derived", daily_km=daily_km)
    return draft.train()


def _with_spread(settings: Settings, name: str, spread: float, observations: int) -> Settings:
    if getattr(settings, name) is not None and settings.mark(name) is None:
        return settings
    value: dict[str, Any] = {name: Decimal(f"{min(max(spread, 0.001), 0.999):.3f}").normalize()}
    return marked(settings, "derived" if observations > _WEIGHT_OF_ASSUMPTIONS else "assumed", **value)
