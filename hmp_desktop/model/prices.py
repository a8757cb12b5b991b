"""The one table of prices. Each is in km, so that all that befalls a depot adds up to one loss. They are assumed.
docs/outlook.md lists them. A km that is left unused, or a km of traffic that is not run, costs 1."""

import numpy as np

from hmp_desktop.model.arrays import Floats, Ints
from hmp_desktop.model.windows import Due
from hmp_desktop.project.rows import Settings

PARKED_DAY_KM = 5_000
"""For each unit."""
CHANGED_DATE_KM = 15_000
SHORT_NOTICE_KM, SHORT_NOTICE_DAYS = 50_000, 60
"""On top of that, within so many days. Parts and places are booked by then."""
LATE_CHANGE_KM = CHANGED_DATE_KM + SHORT_NOTICE_KM
TURNED_AWAY_KM = 50_000
DAY_OVER_KM = 30_000
"""For each train over a limit."""
RUSH_DAY_OVER_KM = 30_000
"""On top of that, over the maintenance rate in a rush."""
STEERED_SHARE = 0.04
"""Of its km still to run, for a train that needs the whole range of steering."""

_SCALES = {"none": 0.0, "low": 0.4, "": 1.0, "normal": 1.0, "high": 2.5}
_HALF_LIFE_DAYS, _LEAST_WEIGHT = 100, 0.2


def caution_scale(settings: Settings) -> float:
    """By which a search multiplies the prices of what may go wrong."""
    return _SCALES[settings.caution]


def weights_by_day(days: int, is_discounted: bool) -> Floats:
    """Of what may go wrong on each day. A monthly update may weigh less what is far off, since later updates know more
    and can still mend it."""
    ahead = np.maximum(np.arange(days) - SHORT_NOTICE_DAYS, 0) * is_discounted
    return _LEAST_WEIGHT + (1 - _LEAST_WEIGHT) * 0.5 ** (ahead / _HALF_LIFE_DAYS)


def steering_km(due: Due, days: Ints) -> Ints:
    """What one unit is charged for the steering that it needs, if visit 1 is on each of these days."""
    if not due.steering:
        return np.zeros(len(days), np.int64)
    pace, steering = due.odometer.pace, float(due.steering)
    run = pace.steered_km_each(due.running_from, days)
    left = float(due.km_left(due.running_from)) - np.maximum(pace.km_by_each(days) - pace.km_by(due.running_from), 0)
    # Those in service stand in for those away, so running a little above the forecast needs no steering.
    steered = np.clip(left / np.maximum(run, 1), -steering, steering) - min(due.cover, steering)
    return np.rint(STEERED_SHARE * run * (steered / steering) ** 2).astype(np.int64)
