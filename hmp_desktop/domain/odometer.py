"""Exact arithmetic on km: the whole daily km, and the km at which a train is due."""

from fractions import Fraction
from typing import NamedTuple

from hmp_desktop.domain.project import FleetRow, Number, Rule, name_key

Exact = int | Fraction


def exact(value: Number | Fraction) -> Exact:
    return value if isinstance(value, int) else Fraction(value)


def whole_km(value: Number | Fraction) -> int:
    """Rounded to a whole km, halves up."""
    return (2 * exact(value) + 1) // 2


class DueKm(NamedTuple):
    km: Number
    uncapped_km: Number
    cycle_unknown: bool = False
    """The rule has a cycle, but where its counter was reset is not known, so no cap applies."""

    @property
    def capped(self) -> bool:
        return self.km < self.uncapped_km


def due_km(train: FleetRow, rule: Rule) -> DueKm | None:
    """The odometer figure at which the train is due, or None if its row does not say."""
    if train.due_km is not None:
        km = train.due_km
    elif train.km_at_last_return is not None and rule.interval_km is not None:
        km = train.km_at_last_return + rule.interval_km
    else:
        return None
    if rule.cycle_km is None:
        return DueKm(km, km)
    reset = _last_reset(train)
    if reset is None:
        run = train.total_km if train.km_at_last_return is None else train.km_at_last_return
        if run is None or run >= rule.cycle_km:
            return DueKm(km, km, cycle_unknown=True)
        reset = 0
    return DueKm(min(km, reset + rule.cycle_km), km)


def _last_reset(train: FleetRow) -> Number | None:
    level = name_key(train.level)
    if level == "iv" and train.km_at_last_iv is not None:
        # A V resets the counter of IV too.
        return max(train.km_at_last_iv, train.km_at_last_v or 0)
    return train.km_at_last_v if level in ("iv", "v") else None
