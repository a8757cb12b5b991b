"""Calls every kernel as a search does, on a fleet of two, which compiles it or loads it from the cache."""

import contextlib
from datetime import date

import numpy as np

from hmp_desktop.domain.model import build_model
from hmp_desktop.domain.project import FleetRow, Project, Rule, Settings
from hmp_desktop.solver.anneal.chain import Chain, Cooling, Run
from hmp_desktop.solver.anneal.paper import PaperChain
from hmp_desktop.solver.anneal.stance import priced, unpriced
from hmp_desktop.solver.anneal.sweeps import rehearse_sweep
from hmp_desktop.solver.puzzle import puzzle_of
from hmp_desktop.solver.search import PaperParameters


def rehearse() -> None:
    day = date(2030, 1, 1)
    fleet = tuple(FleetRow(name=name, type="A", daily_km=1, level="III", due_date=day) for name in "AB")
    rule = Rule(type="*", level="III", interval_km=9, early_km=1, late_km=2, service_days=1)
    settings = Settings(plan_start=day, normal_rate=1, deliveries_per_day=1)
    model = build_model(Project(fleet=fleet, rules=(rule,), settings=settings))
    puzzle = puzzle_of(model)
    days, chain = puzzle.days_of(model.written_plan), Chain(puzzle, 0)
    chain.stand_on(days)
    calls = (
        lambda: priced(puzzle, bool),
        lambda: chain.run(Run(unpriced(puzzle), Cooling((1, 1), (1, 1), (1, 1), 1), 1), np.arange(2)),
        lambda: PaperChain(puzzle, days, PaperParameters(), 0),
        rehearse_sweep,
    )
    for call in calls:
        # On a full disk, a kernel is compiled and then fails to be saved. It works from then on.
        with contextlib.suppress(OSError):
            call()
