"""Stretches of days on one limit: where a plan is overloaded, and which row of the project sets the room there."""

from dataclasses import dataclass

import numpy as np

from hmp_desktop.model.arrays import NO_LIMIT, Bools, Ints, runs
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.limits import Override
from hmp_desktop.model.model import Model


@dataclass(frozen=True, slots=True)
class LimitDays:
    """Days on one limit, both included."""

    limit: int
    first: int
    last: int

    @property
    def cells(self) -> tuple[int, slice]:
        """Its place in an array of [limit, day]."""
        return self.limit, slice(self.first, self.last + 1)

    def meets(self, other: "LimitDays") -> bool:
        return self.limit == other.limit and self.first <= other.last and other.first <= self.last


def stretches_of(cells: Bools) -> list[LimitDays]:
    limits = np.flatnonzero(cells.any(axis=1)).tolist()
    return [LimitDays(limit, first, stop - 1) for limit in limits for first, stop in runs(cells[limit])]


def cells_of(model: Model, stretches: list[LimitDays]) -> Bools:
    cells = np.zeros(model.room.shape, bool)
    for stretch in stretches:
        cells[stretch.cells] = True
    return cells


def excess_of(evaluation: Evaluation) -> Ints:
    """[limit, day]"""
    return np.maximum(evaluation.load - evaluation.model.room, 0)


def overloads_of(evaluation: Evaluation) -> list[LimitDays]:
    """The worst first."""
    excess = excess_of(evaluation)
    return sorted(stretches_of(excess > 0), key=lambda each: -excess[each.cells].sum())


def override_on(model: Model, limit: int, day: int) -> Override | None:
    """The Calendar or dated Capacity row that sets the room on this day, if one does."""
    in_force = [each for each in model.limits[limit].overrides if each.first <= day <= each.last]
    return min(in_force, key=lambda each: each.room, default=None)


def period_around(model: Model, limit: int, day: int) -> LimitDays | None:
    """The days of that row."""
    override = override_on(model, limit, day)
    if override is None:
        return None
    return LimitDays(limit, max(override.first, 0), min(override.last, model.days - 1))


def period_name(model: Model, limit: int, day: int) -> str:
    """The name of that row, if it is in the Calendar."""
    override = override_on(model, limit, day)
    return next((row.name for row in model.project.calendar if override and row.id == override.row_id), "")


def setting_rows(model: Model, limit: int) -> Ints:
    """For each day a number, which changes wherever another row, or another fleet size, begins to set the room."""
    own = model.limits[limit]
    row = np.full(model.days, -1)
    # Loosest first, so that the strictest holds where they overlap.
    for place, override in sorted(enumerate(own.overrides), key=lambda each: -each[1].room):
        row[max(override.first, 0) : max(override.last + 1, 0)] = place
    changes = np.diff(row, prepend=row[0]) != 0
    changes[[day for day, _room in own.later_usual_room if day < model.days]] = True
    return changes.cumsum()


def highest_room(model: Model) -> Ints:
    """[limit, day]: how far a remedy may raise the room. A firm limit, a day off and a train that must be in service
    never give."""
    highest = np.full(model.room.shape, NO_LIMIT) if model.firm_room is None else model.firm_room.copy()
    in_service = [limit.kind == "service" for limit in model.limits]
    highest[in_service] = model.room[in_service]
    return highest
