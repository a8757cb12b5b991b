"""The first days of the plan are promised to the workshop, so no search changes them."""

from dataclasses import replace

import numpy as np

from hmp_desktop.domain.model import Bools, Model
from hmp_desktop.domain.project import FleetRow, Settings
from hmp_desktop.domain.spans import frozen


def is_frozen(train: FleetRow, settings: Settings) -> bool:
    """Whether it is dated within Freeze days of Plan start. Like a pin, such a date holds even outside its window,
    where it is a breach for the planner to settle. A date before Plan start was missed, and is free."""
    day, start = train.delivery_date, settings.plan_start
    return bool(day and start and 0 <= (day - start).days < (settings.freeze_days or 0))


def frozen_trains(model: Model) -> Bools:
    return np.array([is_frozen(visits.train, model.project.settings) for visits in model.planned], bool)


def with_freeze(model: Model) -> Model:
    """The model in which a solver leaves the frozen trains alone; the same object if none is."""
    held = frozen_trains(model) & ~model.pinned
    return model.holding(held, model.written_plan) if held.any() else model


def with_closed_freeze(model: Model) -> Model:
    """The same, and no later delivery is brought into the frozen days if its window lets it wait."""
    days, held = model.project.settings.freeze_days or 0, with_freeze(model)
    can_wait = model.dated & ~model.lapsed & (model.written_plan >= days) & (held.first < days) & (held.last >= days)
    return replace(held, first=frozen(np.where(can_wait, days, held.first))) if can_wait.any() else held
