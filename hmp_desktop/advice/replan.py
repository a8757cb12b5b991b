"""Calm re-planning: a few plans, from the fewest changes to the least mileage. None moves a frozen date."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hmp_desktop.domain.model import Bools, Model
from hmp_desktop.domain.rolling.approval import Approval, approval_of
from hmp_desktop.domain.rolling.freeze import with_closed_freeze, with_freeze
from hmp_desktop.advice.moving import Moving
from hmp_desktop.solver.exact.choices import Floats
from hmp_desktop.advice.offers import Offer, offer_of, unbeaten, worth_offering
from hmp_desktop.solver.search import Options, ShouldStop, Staying
from hmp_desktop.solver.solve import solve, warm_up
from hmp_desktop.advice.steady import drift_risk, fewest_moves

_ABOVE_ANY_KM = 10**8
_MOVES_PER_EXCEPTION = 3


@dataclass(frozen=True)
class _Aim:
    days_per_move: float | None
    """The days of running that a move must save; None if no mileage is worth a move."""
    share: float
    """Of the time."""
    keeps_approval: bool = True
    draws: bool = False
    """Searched as a repair is, which finds fewer moves than annealing but is less sure to make every train fit."""
    steady: bool = False
    """The moves that drift is likely to force count too."""


_AIMS = (_Aim(None, 1.5), _Aim(15, 1), _Aim(4, 1), _Aim(0, 1.5))
_LAST_AIMS = (_Aim(None, 1.5, keeps_approval=False, draws=True), _Aim(None, 1), _Aim(None, 2, draws=True, steady=True))
_UNAPPROVED = _Aim(0, 1.5, keeps_approval=False)


def seconds_for(model: Model) -> float:
    return 10.0 if len(model.planned) <= 500 else 30.0


def replan(
    model: Model,
    seconds: float,
    seed: int = 0,
    on_progress: Callable[[tuple[Offer, ...]], None] | None = None,
    should_stop: ShouldStop | None = None,
) -> tuple[Offer, ...]:
    """The calmest first. Progress is the offers so far."""
    model.require_sound()
    stop = should_stop or (lambda: False)
    warm_up(stop)
    approval, deadline = approval_of(model), time.monotonic() + seconds
    # The fewest changes are the hardest to find, and easier once the other searches have made every train fit.
    aims = (*_AIMS, *[_UNAPPROVED] * bool(approval), *_LAST_AIMS)
    ground, opened = with_closed_freeze(model), with_freeze(model)
    found: list[Offer] = []

    def search(aim: _Aim, within: Model, shares_left: float) -> Offer:
        options = Options(max(deadline - time.monotonic(), 0) * aim.share / shares_left, seed, "anneal")
        if aim.draws:
            moving = Moving(within)
            plan = fewest_moves(moving, _extra_moves(moving, aim, approval), options.seconds, seed, stop)
        else:
            staying = _staying(model, aim, approval)
            start = unbeaten(found)[0 if aim.days_per_move is None else -1].evaluation.plan if found else None
            plan = solve(within, options, should_stop=stop, staying=staying, start=start).evaluation.plan
        return replace(offer_of(model, plan, approval), merit="steady" if aim.steady else "")

    for place, aim in enumerate(aims):
        if stop():
            break
        shares_left = sum(each.share for each in aims[place:])
        found.append(search(aim, ground, shares_left))
        if not place and found[0].excess[0] and not np.array_equal(ground.first, opened.first):
            # A delivery at short notice is better than a broken limit.
            found.append(search(aim, opened, shares_left))
            if found[1].excess < found[0].excess:
                ground = opened
            else:
                found.pop()
        if on_progress:
            on_progress(worth_offering(found))
    return worth_offering(found)


def _staying(model: Model, aim: _Aim, approval: Approval | None) -> Staying:
    day_km = int(model.km_per_day.sum()) // max(len(model.planned), 1)
    # Even where only mileage counts, no train moves for nothing.
    move_km = _ABOVE_ANY_KM if aim.days_per_move is None else 1 + int(aim.days_per_move * day_km)
    staying = Staying(model.written_plan, np.where(model.dated, move_km, 0))
    if not (approval and aim.keeps_approval):
        return staying
    leave_km = _can_keep(model, approval) * _MOVES_PER_EXCEPTION * _ABOVE_ANY_KM
    return replace(staying, low=approval.low, high=approval.high, leave_km=leave_km)


def _extra_moves(moving: Moving, aim: _Aim, approval: Approval | None) -> Floats:
    model, train, day = moving.model, moving.choices.train, moving.choices.day
    extra = aim.steady * drift_risk(model, moving.choices)
    if approval:
        leaves = _can_keep(model, approval)[train] & ((day < approval.low[train]) | (day > approval.high[train]))
        # Where the moves come first, the approved days still settle a tie.
        extra += leaves * (_MOVES_PER_EXCEPTION if aim.keeps_approval else 0.2)
    return extra


def _can_keep(model: Model, approval: Approval) -> Bools:
    return approval.signed & (approval.low <= model.last) & (approval.high >= model.first)
