"""The chance that a train reaches its limit before its date, and what the solver is charged for risk, parking and
steering. The error of a forecast is taken to be normal."""

import math
from dataclasses import dataclass

import numpy as np

from hmp_desktop.domain.arrays import Floats, Ints
from hmp_desktop.domain.project import Settings
from hmp_desktop.domain.windows import Due, Window

ASSUMED_MONTHLY_SPREAD, ASSUMED_LASTING_SPREAD = 0.2, 0.06
_DAYS_A_MONTH = 30.4
_WEIGHT_OF_CAUTION = {"": 0.0, "low": 2.0, "normal": 5.0, "high": 12.0}
_RUNNING_DAYS_A_PARKED_DAY = 3
_KM_A_STEERED_KM = 0.15

_SCORES = np.linspace(-8, 8, 1601)
_TAIL = np.array([math.erfc(score / math.sqrt(2)) / 2 for score in _SCORES])
_MEAN_EXCESS = np.exp(-(_SCORES**2) / 2) / math.sqrt(2 * math.pi) - _SCORES * _TAIL


@dataclass(frozen=True)
class Risk:
    """All of it concerns visit 1 alone."""

    settings: Settings

    @property
    def is_charged(self) -> bool:
        return bool(self.settings.steering or self.settings.parking_days or self.settings.caution)

    def spread_km(self, due: Due, days: Ints) -> Floats:
        """The standard deviation of the odometer on each of these days."""
        monthly, lasting = self.settings.monthly_spread, self.settings.lasting_spread
        monthly_share = ASSUMED_MONTHLY_SPREAD if monthly is None else float(monthly)
        lasting_share = ASSUMED_LASTING_SPREAD if lasting is None else float(lasting)
        pace = due.odometer.pace
        run = np.maximum(pace.km_by_each(days) - pace.km_by(due.counted_from), 0).astype(float)
        return np.sqrt((lasting_share * run) ** 2 + monthly_share**2 * run * pace.daily_km * _DAYS_A_MONTH)

    def chance(self, due: Due, days: Ints) -> Floats:
        """Of reaching the km limit before each of these days."""
        return np.interp(self._km_in_hand(due, days) / np.maximum(self.spread_km(due, days), 1), _SCORES, _TAIL)

    def charges_km(self, due: Due, window: Window, days: Ints) -> Ints:
        """For one unit, delivered on each of these days."""
        pace, spread = due.odometer.pace, np.maximum(self.spread_km(due, days), 1)
        in_hand = np.maximum(self._km_in_hand(due, days), 0)
        charges = (
            _WEIGHT_OF_CAUTION[self.settings.caution] * spread * np.interp(in_hand / spread, _SCORES, _MEAN_EXCESS)
        )
        charges += _RUNNING_DAYS_A_PARKED_DAY * pace.daily_km * np.maximum(days - window.parked_from, 0)
        if due.steering:
            forecast = float(due.odometer.km_on_day_0) + pace.km_by_each(days)
            charges += _KM_A_STEERED_KM * np.abs(due.km_at_each(days) - forecast)
        return np.rint(charges).astype(np.int64)

    def _km_in_hand(self, due: Due, days: Ints) -> Floats:
        """To the limit, at the slowest pace that steering allows."""
        pace = due.odometer.pace
        run = pace.km_by_each(days) - pace.km_by(due.running_from)
        return float(due.km_left(due.running_from)) - run + float(due.steering) * np.maximum(run, 0)
