"""The stretches of all the trains of one type as arrays, and which of them show how a train usually runs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hmp_desktop.domain.arrays import Bools, Floats, Ints
from hmp_desktop.domain.forecast.history import History, histories
from hmp_desktop.domain.months import months_after
from hmp_desktop.domain.project import Project, name_key
from hmp_desktop.domain.risk import DAYS_A_MONTH

_PARKED_SHARE = 0.15
"""A train that ran less than this share of its type's usual pace stood still."""
_PARTLY_PARKED_SHARE = 0.6
"""One below this share of its own pace, next to such a stretch or after a long gap in readings, stood for a time."""
_FEWEST_MONTHS, _PLAINLY_STEADIER = 3, 0.9


@dataclass(frozen=True, eq=False)
class Running:
    """The arrays have one entry for each stretch. Those of one train lie together, in order."""

    train_type: str
    steering: bool
    histories: tuple[History, ...]
    train: Ints
    """A place in `histories`."""
    first: Ints
    end: Ints
    km: Floats
    in_workshop: Bools
    """It ends in the workshop, so its days in service may have been steered by hand, or spent waiting for a place."""
    before_readings: Bools
    """It runs from a return to the train's first reading. No such stretch holds a stay."""
    steered: Bools
    """The train had a km target."""

    @property
    def days(self) -> Ints:
        return self.end - self.first

    @cached_property
    def in_service(self) -> Bools:
        """The train was neither in the workshop nor parked."""
        pace, out = self.km / self.days, ~self.in_workshop
        if not (out & (pace > 0)).any():
            return np.zeros(len(pace), bool)
        stood = out & (pace < _PARKED_SHARE * np.median(pace[out & (pace > 0)]))
        ran = out & ~stood
        same_train = self.train[1:] == self.train[:-1]
        suspect = (self.days > 1.7 * max(np.median(self.days), DAYS_A_MONTH)) & ~self.before_readings
        suspect[1:] |= stood[:-1] & same_train
        suspect[:-1] |= stood[1:] & same_train
        km, days = self.by_train(self.km, ran & ~suspect), self.by_train(self.days, ran & ~suspect)
        own_pace = np.where(days > 0, km / np.maximum(days, 1), np.median(pace[ran]))
        return ran & ~(suspect & (pace < _PARTLY_PARKED_SHARE * own_pace[self.train]))

    def by_train(self, values: np.ndarray, chosen: Bools) -> Floats:
        """The sum of the chosen stretches' values for each train."""
        return np.bincount(self.train[chosen], values[chosen], len(self.histories)).astype(float)

    @cached_property
    def shares_traffic(self) -> bool:
        """Whether the trains in service stand in for those that are away. They do if the km of the whole type are
        plainly steadier than the pace of a train in service. Under steering they do unless the opposite shows."""
        read = self.end[~self.before_readings]
        if not len(read) or read.max() - read.min() < (_FEWEST_MONTHS - 1.5) * DAYS_A_MONTH:
            return False
        of_type, in_service = (self.unsteadiness(each, self.days) for each in (~self.before_readings, self.in_service))
        return _PLAINLY_STEADIER * of_type <= in_service if self.steering else of_type < _PLAINLY_STEADIER * in_service

    @property
    def showing_type(self) -> Bools:
        """The stretches that measure the type: its traffic per train if that is shared, or else its pace in service."""
        return ~self.before_readings if self.shares_traffic else self.in_service

    def unsteadiness(self, chosen: Bools, days: np.ndarray) -> float:
        """The standard deviation of the chosen stretches' km a day from month to month, as a share."""
        chosen = chosen & ~self.before_readings
        if not chosen.any():
            return 0.0
        month = np.rint((self.end.max() - self.end[chosen]) / DAYS_A_MONTH).astype(np.int64)
        km, total_days = np.bincount(month, self.km[chosen]), np.bincount(month, days[chosen])
        is_whole = total_days >= total_days.max() / 2
        paces = km[is_whole] / total_days[is_whole]
        return float(paces.std() / paces.mean()) if len(paces) >= _FEWEST_MONTHS and paces.any() else 0.0


def running_of(project: Project) -> list[Running]:
    """One for each type. Trains that are stored are left out."""
    steered: dict[str, set[int]] = {}
    for target in project.km_targets:
        if target.month and target.daily_km is not None:
            steered.setdefault(target.train, set()).add(months_after(target.month, 0).toordinal())
    steered_months = {name_key(train): sorted(months) for train, months in steered.items()}
    by_type: dict[str, list[History]] = {}
    for history in histories(project):
        if not history.row.stored:
            by_type.setdefault(name_key(history.row.type), []).append(history)
    return [_running(tuple(group), steered_months, bool(project.settings.steering)) for group in by_type.values()]


def _running(group: tuple[History, ...], steered_months: dict[str, list[int]], steering: bool) -> Running:
    counts = [len(history.stretches) for history in group]
    train = np.repeat(np.arange(len(group)), counts)
    figures = np.array([stretch for history in group for stretch in history.stretches], float).reshape(-1, 5)
    first, end = figures[:, 0].astype(np.int64), figures[:, 1].astype(np.int64)
    first_reading = np.array([history.first_reading or 0 for history in group], np.int64)
    steered, at = np.zeros(len(train), bool), 0
    for history, count in zip(group, counts, strict=True):
        if months := steered_months.get(name_key(history.row.name)):
            # A day or two in a month with a target, as between two reports, do not count.
            begun = np.searchsorted(months, end[at : at + count] - 3)
            over = np.searchsorted(months, first[at : at + count] - DAYS_A_MONTH + 3)
            steered[at : at + count] = begun > over
        at += count
    own = figures[:, 2], figures[:, 4] > 0, end <= first_reading[train], steered
    return Running(group[0].row.type, steering, group, train, first, end, *own)
