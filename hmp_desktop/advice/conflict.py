"""A conflict is a few trains, limits and days that no plan can reconcile. Each is proved before it is told."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hmp_desktop.domain import sizes
from hmp_desktop.domain.limits import Ints
from hmp_desktop.domain.model import Bools, Model
from hmp_desktop.domain.visits import TrainVisits

Kind = Literal["crowd", "total", "check_days", "squeeze", "pinned", "lapsed"]
"""Too many trains on each day of a period; too many train-days over a period; too many on a few days between them;
too many on some day of a period, unless another limit gives way; a pin outside its window; a window that is over."""


@dataclass(frozen=True, slots=True)
class Stretch:
    """Days on one limit, both included."""

    limit: int
    first: int
    last: int

    def meets(self, other: "Stretch") -> bool:
        return self.limit == other.limit and self.first <= other.last and other.first <= self.last


@dataclass(frozen=True, eq=False)
class Conflict:
    kind: Kind
    model: Model
    trains: tuple[TrainVisits, ...]
    stretches: tuple[Stretch, ...] = ()
    needed: int | None = None
    allowed: int | None = None
    """With `needed`, the two sides of a count: on one day for a crowd or a squeeze, else summed over the days."""
    carried_over: frozenset[int] = frozenset()
    """The ids of the trains that take part by a carried-over visit."""
    whole: "Conflict | None" = None
    """For a squeeze: all the trains and limits that its proof takes."""

    @property
    def first(self) -> int:
        return min(each.first for each in self.stretches) if self.stretches else min(self._window_days())

    @property
    def last(self) -> int:
        return max(each.last for each in self.stretches) if self.stretches else max(self._window_days())

    def _window_days(self) -> list[int]:
        days = self.model.window_end if self.kind == "lapsed" else self.model.written_plan
        return [int(days[self.model.index_of[visits.train.id]]) for visits in self.trains]


def conflict_of(
    kind: Kind, model: Model, planned: Ints, carried: Ints, stretches: list[Stretch], *count: int
) -> Conflict:
    """`planned` indexes Model.planned and `carried` Model.fleet."""
    already_in = [model.fleet[row] for row in carried]
    trains = {visits.train.id: visits for visits in (*already_in, *(model.planned[index] for index in planned))}
    needed, allowed = count or (None, None)
    ids = frozenset(visits.train.id for visits in already_in)
    return Conflict(kind, model, tuple(trains.values()), tuple(stretches), needed, allowed, ids)


def period_around(model: Model, limit: int, day: int) -> Stretch | None:
    """The days of the Calendar or dated Capacity row that sets the room on this day, if one does."""
    for each in model.limits[limit].overrides:
        if each.first <= day <= each.last and each.room == model.room[limit, day]:
            return Stretch(limit, max(each.first, 0), min(each.last, sizes.MAX_DAYS))
    return None


def held_outside(model: Model) -> Bools:
    """The trains that a pin or the freeze keeps out of a window which is still open."""
    return ((model.last < model.window_start) | (model.first > model.window_end)) & ~model.lapsed


def window_conflicts(model: Model) -> list[Conflict]:
    nobody = np.zeros(0, np.int64)
    found: dict[Kind, np.ndarray] = {"pinned": held_outside(model), "lapsed": model.lapsed}
    return [conflict_of(kind, model, np.flatnonzero(each), nobody, []) for kind, each in found.items() if each.any()]
