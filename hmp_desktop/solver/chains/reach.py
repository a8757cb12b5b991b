"""Which later visits some plan could reach, and on which days. No plan that keeps to the windows reaches more."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.odometer import exact
from hmp_desktop.domain.project import name_key
from hmp_desktop.domain.trains import Train
from hmp_desktop.domain.visits import Plan, Visit
from hmp_desktop.solver.chains.layout import NO_CAP, QUEUE_DAYS
from hmp_desktop.solver.search import Restriction


class Runs(NamedTuple):
    """A rule in whole km: the least and the most from the visit before, and from the reset of the level's cycle."""

    least: int
    most: int
    least_in_cycle: int
    most_in_cycle: int


class Reach(NamedTuple):
    visit: Visit
    runs: Runs
    shortest_run: int
    """After which its window can open, where the cycle cap comes soonest."""
    first: int
    last: int
    """With `first`, its delivery days."""


def has_later_visits(model: Model, restriction: Restriction | None = None, start: Plan | None = None) -> bool:
    """False only if no plan that a solver may choose gives any train a second visit."""
    if not model.terms.plans_later_visits:
        return False
    if any(len(train.written) > 1 for train in model.planned):
        return True
    held = held_choices(restriction, evaluate(model, start).plan) if restriction else {}
    return any(next(later_visits(model, train, held), None) for train in model.planned)


def held_choices(restriction: Restriction, start: Plan) -> Plan:
    return {visit: start[visit] for visit in restriction.held if visit in start}


def runs_of(visit: Visit) -> Runs:
    rule = visit.rule
    interval, early, late = (exact(km or 0) for km in (rule.interval_km, rule.early_km, rule.late_km))
    cycle = NO_CAP if rule.cycle_km is None or name_key(visit.level) not in ("iv", "v") else exact(rule.cycle_km)
    return Runs(math.ceil(interval - early), (interval + late) // 1, math.ceil(cycle - early), (cycle + late) // 1)


def later_visits(model: Model, train: Train, held: Plan) -> Iterator[Reach]:
    """Each comes soonest if the one before came back soonest with the most km on its counters."""
    due, window, plan_end, visit = train.due, train.window, model.terms.plan_end, train.visit(1)
    assert due is not None and window is not None and plan_end is not None and visit is not None
    pace, retires = train.pace, train.row.retires_on
    first, last = window.earliest, max(window.earliest, model.last_day_of_queue if window.lapsed else window.latest)
    if (day := _held_day(visit, held)) is not None:
        first = last = day
    km = max(due.km_at(first), due.km_at(last))
    # The most km since each reset, and the most by which the V counter can be ahead of the IV counter.
    iv, v = (-NO_CAP if reset is None else km - reset for reset in train.resets)
    ahead = v - iv
    while True:
        level = name_key(visit.level)
        if level == "iv":
            iv, ahead = 0, v
        elif level == "v":
            iv = v = ahead = 0
        soonest_back, latest_back = _returns(train, visit, first, last)
        if (visit := train.visit(visit.number + 1)) is None:
            return
        runs, level, time_limit = runs_of(visit), name_key(visit.level), visit.rule.interval_days
        used = max(iv if level == "iv" else v, -NO_CAP // 2)
        shortest = min(runs.least, runs.least_in_cycle - used)
        first = pace.last_day_within(pace.km_by(soonest_back) + shortest - 1) + 1
        soonest_end = pace.last_day_within(pace.km_by(soonest_back) + min(runs.most, runs.most_in_cycle - used))
        last = pace.last_day_within(pace.km_by(latest_back) + runs.most)
        if time_limit is not None:
            soonest_end, last = min(soonest_end, soonest_back + time_limit), min(last, latest_back + time_limit)
        first = max(min(first, soonest_end), soonest_back + 1, 0)
        if first > plan_end or (retires and model.day_of(retires) <= max(soonest_end, 0)):
            return
        # Its window opens by Plan end, which bounds where it can end.
        last = min(last, pace.last_day_within(pace.km_by(plan_end) + runs.most - runs.least + 1))
        last = max(last, min(max(latest_back + 1, 0), plan_end) + QUEUE_DAYS)
        if (day := _held_day(visit, held)) is not None:
            first = last = day
        yield Reach(visit, runs, shortest, first, last)
        iv, v = iv + runs.most, v + runs.most
        if level == "iv" and iv > 0:
            v = min(v, ahead + runs.most_in_cycle)


def _held_day(visit: Visit, held: Plan) -> int | None:
    if visit.id in held:
        return held[visit.id].day
    return visit.written_day if visit.held else None


def _returns(train: Train, visit: Visit, first: int, last: int) -> tuple[int, int]:
    """The soonest and the latest return, for a delivery on these days."""
    stays = {(offer.workshop, train.service_days(visit, offer)) for offer in visit.offers}
    # A held visit can be at a workshop that has no offer for it.
    elsewhere = visit.offers.for_stay(visit.written_workshop, first)
    stays |= (
        {(elsewhere.workshop, train.service_days(visit, elsewhere))} if visit.written_workshop or not stays else set()
    )
    calendars = [(train.terms.workshops.working_days(workshop), days) for workshop, days in stays]
    soonest = min(working.return_day(first, days) for working, days in calendars)
    return soonest, max(working.return_day(last, days) for working, days in calendars)
