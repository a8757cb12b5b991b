"""Forecasts each train's Daily km from its own readings and its type's, as of today or of any past day.
docs/forecast.md explains the method."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from hmp_desktop.forecast import spreads
from hmp_desktop.forecast.dispatchers import dispatchers_of
from hmp_desktop.forecast.history import Running, running_of
from hmp_desktop.forecast.seasons import Season, is_proposed, learnt_seasons, season_rows, with_seasons
from hmp_desktop.forecast.spreads import LASTING_SPREAD, WEIGHT_OF_ASSUMPTIONS, with_learnt
from hmp_desktop.forecast.stays import with_learnt_stays
from hmp_desktop.model.arrays import Bools, Floats
from hmp_desktop.model.odometer import pace_of, seasons_of
from hmp_desktop.project import sizes
from hmp_desktop.project.dates import DAYS_A_MONTH
from hmp_desktop.project.edits import Draft
from hmp_desktop.project.names import ProjectNames
from hmp_desktop.project.rows import FleetRow, Project
from hmp_desktop.project.rulebook import Rulebook

_HALF_LIVES = 240, 120, 60
"""In days: the km of so long ago count half as much as today's. The first holds unless the record prefers another."""
_PLAINLY_BETTER, _MONTHS_COMPARED, _FEWEST_COMPARED = 0.98, 3, 100
_SLACK_DAYS = 5
"""By so many days a reading may miss the day from which a past forecast is replayed."""
_WEIGHT_OF_TIME_BEFORE_READINGS = 0.02
"""In a shared traffic. That time shows only the pace in service, so readings soon outweigh it."""
_FINE_KM = 1_000_000


@dataclass(frozen=True, eq=False)
class TypePast:
    """One type's stretches, with what the forecast makes of each."""

    running: Running
    usual_days: Floats
    """Its days, each counted by its mileage factor."""
    away_per_km: float

    @cached_property
    def habit(self) -> Bools:
        return self.running.in_service & ~self.running.steered

    @cached_property
    def months(self) -> Floats:
        return self.running.days / DAYS_A_MONTH

    @cached_property
    def share(self) -> Floats:
        """Its pace as a share of that of its type at the time."""
        pace = self.running.km / self.usual_days
        return pace / _pace_of_type_then(self.running, pace) if self.running.in_service.any() else pace

    def own_shares(self, weight: Floats) -> tuple[Floats, Floats]:
        """For each train, its weighted share, and the months of habit that this is worth."""
        total, shares, squares = (
            self.running.by_train(weight * self.months * each, self.habit) for each in (1, self.share, weight)
        )
        return np.where(total > 0, shares / np.maximum(total, 1e-30), 1), total**2 / np.maximum(squares, 1e-30)

    def weights(self, day: int, half_life: int) -> Floats:
        """The mean of 0.5 ** (age / half-life) over each stretch's days, and 0 for one that is not over by this day."""
        ages = np.maximum(day - np.array([self.running.end, self.running.first]), -_SLACK_DAYS) * np.log(2) / half_life
        weight = (np.exp(-ages[0]) - np.exp(-ages[1])) * half_life / np.log(2) / self.running.days
        return weight * (self.running.end <= day + _SLACK_DAYS)

    def type_pace(self, weight: Floats) -> float:
        """NaN if no train of the type has shown a pace."""
        running, ran, km = self.running, self.running.in_service, self.running.km
        if not (weight * ran).any():
            return np.nan
        if running.shares_traffic:
            earlier = running.before_readings & ran
            in_service = float(km[earlier].sum() / max(self.usual_days[earlier].sum(), 1))
            km = np.where(earlier, km / (1 + in_service * self.away_per_km), km)
            weight = weight * np.where(earlier, _WEIGHT_OF_TIME_BEFORE_READINGS, running.showing_type)
        else:
            weight = weight * ran
        daily_km = float(km @ weight) / float(self.usual_days @ weight)
        if running.shares_traffic and not running.steering:
            # The pace in service with the usual number of trains away, however many happen to be away just now.
            return daily_km / (1 - min(daily_km * self.away_per_km, 0.5))
        if running.steering and not running.shares_traffic:
            # Each train's share of the traffic, if the usual number are away.
            return daily_km / (1 + daily_km * self.away_per_km)
        return daily_km

    def between(self, first: int, end: int) -> Bools:
        """The stretches between two readings that lie within these days."""
        running = self.running
        return (running.first >= first - _SLACK_DAYS) & (running.end <= end + _SLACK_DAYS) & ~running.before_readings


class Forecast:
    """Days are ordinals here."""

    def __init__(self, project: Project) -> None:
        types, book = running_of(project), Rulebook(project.rules)
        self.steering, self.seasons = bool(project.settings.steering), learnt_seasons(types)
        self.types = [
            TypePast(each, _usual_days(each, project, self.seasons), book.days_away_per_km(each.train_type))
            for each in types
        ]
        self.today = max((int(each.end.max()) for each in types if len(each.end)), default=0)
        firsts = (each.first[~each.before_readings].min(initial=self.today) for each in types)
        self.months_read = round((self.today - min(firsts, default=0)) / DAYS_A_MONTH)

        own = [past.own_shares(np.ones(len(past.months))) for past in self.types]
        squares, self.months_compared = 0.0, 0
        for past, (share, months) in zip(self.types, own, strict=True):
            squares += float((past.months * (past.share - share[past.running.train]) ** 2)[past.habit].sum())
            self.months_compared += int(past.habit.sum() - (months > 0).sum())
        self.monthly = _spread(squares, self.months_compared, spreads.MONTHLY_SPREAD)
        """How far single months stray from their train's own share."""
        self.between, self.trains_compared = _spread_between_trains(own, self.monthly)

    def months_ago(self, count: int) -> int:
        return self.today - round(count * DAYS_A_MONTH)

    @cached_property
    def half_life(self) -> int:
        """The one by which past forecasts came nearest to the months that followed."""
        misses = {days: self._misses(days) for days in _HALF_LIVES} if self.months_read > _MONTHS_COMPARED else {}
        best = _HALF_LIVES[0]
        for days, missed in misses.items():
            if len(missed) >= _FEWEST_COMPARED and missed.mean() < _PLAINLY_BETTER * misses[best].mean():
                best = days
        return best

    def paces(self, past: TypePast, day: int, half_life: int) -> tuple[Floats, Floats]:
        """For each train, its Daily km from the readings up to this day, and how far its own past was trusted."""
        weight = past.weights(day, half_life)
        share, months = past.own_shares(weight)
        # The more months a train has shown, and the more trains differ, the more its own past counts. A km target
        # overrides a train's habit.
        shown = self.between**2 * months * (not self.steering)
        trust = shown / np.maximum(shown + self.monthly**2, 1e-12)
        return past.type_pace(weight) * (1 + trust * (share - 1)), trust

    def _misses(self, half_life: int) -> Floats:
        misses = [np.zeros(0)]
        for ago in range(_MONTHS_COMPARED, self.months_read - 1):
            for past in self.types:
                day, running = self.months_ago(ago), past.running
                later = past.between(day, self.months_ago(ago - _MONTHS_COMPARED)) & past.habit
                forecast = self.paces(past, day, half_life)[0] * running.by_train(past.usual_days, later)
                misses.append(np.abs(running.by_train(running.km, later) - forecast)[forecast > 0])
        return np.concatenate(misses)


def with_forecast(project: Project) -> Project:
    """The project with the seasons that its readings show, a forecast Daily km wherever the planner has not typed one,
    and the spreads that its record shows."""
    forecast = Forecast(project)
    paces: dict[int, int] = {}
    errors: list[float] = []
    for past in forecast.types:
        running = past.running
        daily_km, trust = forecast.paces(past, int(running.end.max(initial=0)), forecast.half_life)
        # A type's months stray together for a while, as when many of its trains are away, so half of that lasts.
        unsteadiness = running.unsteadiness(running.in_service, past.usual_days)
        errors += (forecast.between**2 * (1 - trust) + (unsteadiness / 2) ** 2).tolist()
        if daily_km[0] > 0:
            daily_km = np.rint(daily_km).clip(1, sizes.MAX_DAILY_KM)
            paces |= {history.row.id: int(km) for history, km in zip(running.histories, daily_km, strict=True)}
    lasting = (spreads.TRAFFIC_SPREAD**2 + (0 if forecast.steering else sum(errors) / max(len(errors), 1))) ** 0.5

    learnt = [
        ("monthly_spread", forecast.monthly, forecast.months_compared),
        ("lasting_spread", lasting, 0 if forecast.steering else forecast.trains_compared),
    ]
    settings = project.settings
    for name, spread, count in learnt:
        settings = with_learnt(settings, name, spread, count > WEIGHT_OF_ASSUMPTIONS)
    if forecast.steering:
        heeding = dispatchers_of(replace(project, settings=settings), [past.running for past in forecast.types])
        settings = with_learnt(settings, "steered_spread", heeding.spread, heeding.targets > WEIGHT_OF_ASSUMPTIONS)
    fleet = tuple(_with_pace(row, paces.get(row.id)) for row in project.fleet)
    return with_learnt_stays(with_seasons(replace(project, fleet=fleet, settings=settings), forecast.seasons))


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


def _pace_of_type_then(running: Running, pace: Floats) -> Floats:
    """For each stretch, the mean pace of the type's trains that were in service on its days."""
    ran, day0 = running.in_service, running.first.min()
    first, end = running.first - day0, running.end - day0
    length = int(end.max()) + 1

    def on_each_day(values: Floats) -> Floats:
        return (np.bincount(first[ran], values[ran], length) - np.bincount(end[ran], values[ran], length)).cumsum()

    # The mean of a few trains would be their own chance, so it leans on the mean of all days.
    mean = np.average(pace[ran], weights=running.days[ran])
    lean = WEIGHT_OF_ASSUMPTIONS
    daily = (on_each_day(pace) + lean * mean) / (on_each_day(np.ones(len(pace))) + lean)
    total = np.concatenate(([0], daily.cumsum()))
    return (total[end] - total[first]) / running.days


def _spread(squares: float, count: int, assumed: float) -> float:
    return float(np.sqrt((squares + WEIGHT_OF_ASSUMPTIONS * assumed**2) / (count + WEIGHT_OF_ASSUMPTIONS)))


def _spread_between_trains(types: list[tuple[Floats, Floats]], monthly: float) -> tuple[float, int]:
    """How far trains' long-run paces differ within a type, beyond what chance explains, and the trains compared."""
    shares, months = [np.zeros(0)], [np.zeros(0)]
    for own_share, own_months in types:
        if (shown := own_months >= 1).sum() > 1:
            shares.append(own_share[shown])
            months.append(own_months[shown])
    chance = monthly**2 / np.concatenate(months)
    if not len(chance):
        return LASTING_SPREAD, 0
    beyond_chance = (np.concatenate(shares) - 1) ** 2 - chance
    variance = max(float(np.average(beyond_chance, weights=1 / (LASTING_SPREAD**2 + chance) ** 2)), 0)
    return _spread(variance * len(chance), len(chance), LASTING_SPREAD), len(chance)


def _with_pace(row: FleetRow, daily_km: int | None) -> FleetRow:
    is_typed = row.daily_km is not None and row.mark("daily_km") is None
    if daily_km is None or is_typed or any(cell.field == "daily_km" for cell in row.unread):
        return row
    if row.daily_km == daily_km and row.mark("daily_km") == "derived":
        return row
    draft = Draft(row)
    draft.put("derived", daily_km=daily_km)
    return draft.train()
