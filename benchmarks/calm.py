"""Calm re-planning against planning afresh, over a year in which due dates drift by a median of 12 days a month.

Each way of planning lives through its own year, with the same drift. Every visit goes as planned, and the calm
planner always takes the first offer. A fleet named "...-wide" has bands of 120,000 km either side of the target,
like the types on which that drift was seen; on narrower windows the same drift forces more moves.
Target: calm re-planning moves at most a third as many trains.
"""

import argparse
import random
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta

from benchmarks.common import load_fleet, machine, markdown_table
from hmp_desktop.domain import edits
from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import Model, Plan, build_model
from hmp_desktop.domain.project import Project
from hmp_desktop.domain.rolling.roll import Answer, open_visits, rolled
from hmp_desktop.advice.offers import offer_of
from hmp_desktop.advice.replan import replan
from hmp_desktop.solver.search import Options
from hmp_desktop.solver.solve import solve, warm_up

MONTH = timedelta(30)
SPREAD_DAYS = 12 / 0.6745
"""Of a normal drift whose median size is 12 days."""
LATER_SHARES = {"mostly later": 0.75, "either way": 0.5}


@dataclass
class Year:
    moves: int = 0
    forced: int = 0
    """Dates that the drift put outside their window."""
    mean_unused_km: int = 0
    months_in_breach: int = 0
    slowest_seconds: float = 0.0


def month_later(model: Model) -> Project:
    start = model.day0 + MONTH
    answers = {
        visit: Answer("back" if visit.back < start else "away", visit.delivery, visit.back)
        for visit in open_visits(model)
        if visit.delivery < start
    }
    return rolled(model, start, start + timedelta(365), answers)


def drifted(project: Project, later_share: float, seed: str) -> Project:
    """A train in the workshop does not run, so it does not drift."""
    away = {visit.train.id for visit in open_visits(build_model(project)) if visit.begun}
    fleet = []
    for train in project.fleet:
        pick = random.Random(f"{seed} {train.name}")
        days = round(abs(pick.gauss(0, SPREAD_DAYS))) * (1 if pick.random() < later_share else -1)
        runs = train.due_date and train.id not in away
        fleet.append(edits.marked(train, "derived", due_date=train.due_date + timedelta(days)) if runs else train)
    return replace(project, fleet=tuple(fleet))


def live(model: Model, plan_for: Callable[[Model], Plan], later_share: float, months: int, seed: int) -> Year:
    year = Year()
    for month in range(months):
        model = build_model(drifted(month_later(model), later_share, f"{seed} {month}"))
        began = time.monotonic()
        offer = offer_of(model, plan_for(model), None)
        year.slowest_seconds = max(year.slowest_seconds, time.monotonic() - began)
        year.moves += offer.moved
        year.forced += int((model.dated & (evaluate(model).days_outside > 0)).sum())
        year.mean_unused_km += offer.evaluation.unused_km // months
        year.months_in_breach += not offer.evaluation.feasible
        model = build_model(edits.with_plan(model, offer.evaluation.plan))
    return year


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fleets", nargs="*", default=["depot-60", "depot-124", "depot-60-wide", "depot-124-wide"])
    parser.add_argument("--seconds", type=float, default=4, help="for all of one month's offers; the window takes 10")
    parser.add_argument("--months", type=int, default=12)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    warm_up()

    def afresh(model: Model) -> Plan:
        return solve(model, Options(args.seconds / 4, args.seed, "anneal")).evaluation.plan

    def calmly(model: Model) -> Plan:
        return replan(model, args.seconds, args.seed)[0].evaluation.plan

    rows = []
    for name in args.fleets:
        project = load_fleet(name.removesuffix("-wide"))
        if name.endswith("-wide"):
            bands = {rule.id: {"early_km": 120_000, "late_km": 120_000} for rule in project.rules}
            project = edits.set_cells(project, "rules", bands)
        model = build_model(edits.set_settings(project, plan_end=project.settings.plan_start + timedelta(365)))
        model = build_model(edits.with_plan(model, afresh(model)))
        for drift, share in LATER_SHARES.items():
            calm, fresh = (live(model, way, share, args.months, args.seed) for way in (calmly, afresh))
            moves = f"{calm.moves} ({calm.forced})", str(fresh.moves), f"{calm.moves / max(fresh.moves, 1):.2f}"
            km = f"{calm.mean_unused_km:,}", f"{fresh.mean_unused_km:,}"
            breaches = f"{calm.months_in_breach} / {fresh.months_in_breach}"
            rows.append([name, drift, *moves, *km, breaches, f"{calm.slowest_seconds:.1f}"])
    headings = ["Fleet", "Drift", "Calm moves (forced)", "Afresh moves", "Ratio", "Calm unused km", "Afresh unused km"]
    print(machine("numba"), markdown_table([*headings, "Months in breach, calm / afresh", "Seconds"], rows), sep="\n\n")


if __name__ == "__main__":
    main()
