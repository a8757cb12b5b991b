"""Of the plans that a re-planning found, the few that are worth a choice, each for a stated merit."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.limits import Ints
from hmp_desktop.domain.model import Model, Plan
from hmp_desktop.domain.rolling.approval import Approval
from hmp_desktop.solver.exact.choices import Choices
from hmp_desktop.advice.steady import drift_risk

_DAYS_IN_HAND = 20
"""A delivery this far from both ends of its window outlasts most months' drift."""

_DISTINCT = 0.04
"""The share of the km between the calmest plan and the leanest by which a plan must differ from its neighbours."""
_STEADIER = 0.1
"""The moves that days in hand must be expected to save."""

Merit = Literal["", "fewest exceptions", "steady", "fewest changes", "between", "least loss", "only"]


@dataclass(frozen=True)
class Offer:
    evaluation: Evaluation
    moved: int
    """Filling a blank is no move."""
    exceptions: int
    """To the approved plan; 0 if there is none."""
    near_edge: int
    """Deliveries that a month's drift may well put outside their window."""
    likely_moves: float
    """This month's, and those that drift is expected to force."""
    merit: Merit = ""

    @property
    def excess(self) -> tuple[int, int]:
        return self.evaluation.rank[:2]

    @property
    def km(self) -> int:
        return self.evaluation.unused_km

    @property
    def figures(self) -> tuple[int, int, int]:
        return self.moved, self.exceptions, self.km


def offer_of(model: Model, plan: Plan, approval: Approval | None) -> Offer:
    moved, (low, high) = int((model.dated & (plan != model.written_plan)).sum()), _well_inside(model)
    near_edge = int(((plan < low) | (plan > high)).sum())
    likely_moves = moved + float(drift_risk(model, Choices(np.arange(len(plan)), plan)).sum())
    return Offer(evaluate(model, plan), moved, approval.count(plan) if approval else 0, near_edge, likely_moves)


def _well_inside(model: Model) -> tuple[Ints, Ints]:
    """A short window keeps its middle fifth. One that is open already has no near start."""
    in_hand = np.minimum((model.window_end - model.window_start).clip(0) * 2 // 5, _DAYS_IN_HAND)
    return np.where(model.window_start > 0, model.window_start + in_hand, 0), model.window_end - in_hand


def unbeaten(found: list[Offer]) -> list[Offer]:
    """Of those that break the limits least, each that no other beats or equals on every figure; the calmest first."""
    least = min((offer.excess for offer in found), default=None)
    kept: list[Offer] = []
    for offer in sorted((offer for offer in found if offer.excess == least), key=lambda offer: offer.figures):
        if not any(all(np.less_equal(other.figures, offer.figures)) for other in kept):
            kept.append(offer)
    return kept


def worth_offering(found: list[Offer]) -> tuple[Offer, ...]:
    if not (kept := unbeaten(found)):
        return ()
    calmest, leanest = kept[0], min(kept, key=lambda offer: offer.km)
    faithful = min(kept, key=lambda offer: offer.exceptions)
    chosen: list[tuple[Offer, Merit]] = [] if faithful in (calmest, leanest) else [(faithful, "fewest exceptions")]
    for offer in found:
        steadier = offer.likely_moves < calmest.likely_moves - _STEADIER and offer.near_edge <= calmest.near_edge
        if offer.merit == "steady" and offer.excess == calmest.excess and steadier:
            chosen.append((offer, "steady"))
    chosen.append((calmest, "only" if calmest is leanest else "fewest changes"))
    step, between = _DISTINCT * (calmest.km - leanest.km), 0
    for offer in kept:
        taken = any(offer is other for other, _merit in chosen)
        calmer = offer.moved <= leanest.moved
        if between < 2 and calmer and not taken and leanest.km + step < offer.km < chosen[-1][0].km - step:
            chosen.append((offer, "between"))
            between += 1
    if leanest is not calmest:
        chosen.append((leanest, "least loss"))
    return tuple(replace(offer, merit=merit) for offer, merit in chosen)
