"""What is assumed of a depot until its record tells, and how a learnt figure stands in Settings."""

import math
from decimal import Decimal
from typing import Any

import numpy as np

from hmp_desktop.model.arrays import Floats
from hmp_desktop.project.edits import marked
from hmp_desktop.project.rows import Settings

MONTHLY_SPREAD, LASTING_SPREAD = 0.2, 0.06
TRAFFIC_SPREAD = 0.03
"""By which a whole type strays from its forecast, for a month and for good, as the timetable changes."""
STEERED_SPREAD, IGNORED_SHARE = 0.15, 0.2
"""By which dispatchers miss the km targets that they heed, and the share that they ignore."""
BREAKDOWNS_A_YEAR = 0.3
"""Of one train. Each costs it a random part of a month's km."""
OVERRUN, STAY_SPREAD = 0.1, 0.12
WEIGHT_OF_ASSUMPTIONS = 8
"""An assumed figure counts as so many observations."""

_SCORES = np.linspace(-6, 6, 2401)
_SHARES = np.array([math.erfc(-score / math.sqrt(2)) / 2 for score in _SCORES])


def normal_share_below(scores: Floats) -> Floats:
    return np.interp(scores, _SCORES, _SHARES)


def normal_score(shares: Floats) -> Floats:
    """Below which these shares of a standard normal distribution lie."""
    return np.interp(shares, _SHARES, _SCORES)


def typed(settings: Settings, name: str) -> float | None:
    return float(getattr(settings, name)) if settings.is_typed(name) else None


def in_force(settings: Settings, name: str, assumed: float) -> float:
    """Typed or learnt."""
    value = getattr(settings, name)
    return assumed if value is None else float(value)


def with_learnt(settings: Settings, name: str, share: float, is_told: bool) -> Settings:
    """A typed figure stays, and so does a cell that could not be read. Until the record has told, it is marked as
    assumed."""
    if settings.is_typed(name) or any(cell.field == name for cell in settings.unread):
        return settings
    value: dict[str, Any] = {name: Decimal(f"{min(share, 0.999):.3f}").normalize() + 0}
    return marked(settings, "derived" if is_told else "assumed", **value)
