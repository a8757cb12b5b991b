"""The figures of the mileage chart: a train's odometer from its last return up to one visit."""

from dataclasses import dataclass

import numpy as np

from hmp_desktop.forecast.errors import SCORES, KmErrors
from hmp_desktop.model.arrays import Floats, Ints
from hmp_desktop.model.model import Model
from hmp_desktop.model.trains import Train
from hmp_desktop.model.visits import Option
from hmp_desktop.model.windows import Due
from hmp_desktop.project.counted import readings_not_withdrawn
from hmp_desktop.project.rows import FleetRow, Reading, name_key

_NINE_IN_TEN = SCORES.searchsorted((-1.645, 1.645))
_DAYS_OF_READINGS = 190
_POINTS = 120

Point = tuple[int, float]
"""A day and the odometer on it."""


@dataclass(frozen=True)
class Mileage:
    readings: list[Point]
    days: Ints
    forecast: Floats
    band: Floats | None
    """[low | high, each of `days`]: nine trains in ten stay between these."""
    target: list[Point]
    """The even pace, and then the wait, that lead to the delivery. Empty unless it is steered or parked."""
    limit_km: float
    delivery: Point | None


def mileage_of(model: Model, train: Train, option: Option | None, errors: KmErrors | None = None) -> Mileage | None:
    """With no option, up to the window of a visit that is not in the plan. None if there is no odometer to show."""
    due, window = (option.due, option.window) if option else (train.due, train.window)
    if due is None or window is None or not train.has_odometer:
        return None
    first = due.counted_from
    last = max(window.end, window.latest, option.delivery if option else first, first + 10)
    days = np.unique(np.linspace(first, last + (last - first) // 25 + 2, _POINTS).round().astype(np.int64))
    forecast = _forecast(due, days)
    return Mileage(
        readings=_readings(model, train) if option is None or option.visit.number == 1 else [],
        days=days,
        forecast=forecast,
        # Under steering the errors are those of the type's traffic, and say nothing of one train.
        band=_band(errors, days, forecast) if errors and not model.terms.settings.steering else None,
        target=_target(option) if option else [],
        limit_km=float(due.limit_km),
        delivery=(option.delivery, option.km) if option else None,
    )


def _forecast(due: Due, days: Ints) -> Floats:
    return float(due.odometer.km_on_day_0) + due.odometer.pace.km_by_each(days).astype(float)


def _band(errors: KmErrors, days: Ints, forecast: Floats) -> Floats:
    ahead = (days - days[0]).astype(float)
    shares = errors.days_run(ahead)[:, _NINE_IN_TEN].T / np.maximum(ahead, 1)
    return forecast[0] + (forecast - forecast[0]) * shares


def _readings(model: Model, train: Train) -> list[Point]:
    """Those of the last half year."""
    key = name_key(train.name)
    rows: list[Reading | FleetRow] = [
        row for row in readings_not_withdrawn(model.project) if name_key(row.train) == key
    ]
    rows.append(train.row)
    read = {model.day_of(row.reading_date): row.total_km for row in rows if row.reading_date}
    points = sorted((day, float(km)) for day, km in read.items() if km is not None)
    return [point for point in points if point[0] >= points[-1][0] - _DAYS_OF_READINGS]


def _target(option: Option) -> list[Point]:
    due, stop = option.due, option.stay.stop
    if not (due.steering or stop < option.delivery) or option.delivery <= due.running_from:
        return []
    days = np.unique(np.linspace(due.running_from, max(stop, due.running_from), _POINTS).round().astype(np.int64))
    forecast = _forecast(due, days)
    run = forecast - forecast[0]
    steered = forecast[0] + run * (option.km - forecast[0]) / max(run[-1], 1)
    return [*zip(days.tolist(), steered.tolist(), strict=True), (option.delivery, option.km)]
