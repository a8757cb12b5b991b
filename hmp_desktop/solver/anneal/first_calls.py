"""Calls every kernel as a search does, on a fleet of two, which compiles it or loads it from the cache."""

import contextlib
from datetime import date

import numpy as np

from hmp_desktop.domain.model import build_model
from hmp_desktop.domain.options import option_table
from hmp_desktop.domain.project import FleetRow, Project, Rule, Settings
from hmp_desktop.solver.anneal.markov import AnnealingRun, Cooling, MarkovChain
from hmp_desktop.solver.anneal.paper import PaperAnnealer
from hmp_desktop.solver.anneal.weights import priced, unpriced
from hmp_desktop.solver.reduced import reduce_table
from hmp_desktop.solver.search import PaperParameters


def call_every_kernel() -> None:
    day = date(2030, 1, 1)
    fleet = tuple(FleetRow(name=name, type="A", daily_km=1, level="III", due_date=day) for name in "AB")
    rule = Rule(type="*", level="III", interval_km=9, early_km=1, late_km=2, service_days=1)
    settings = Settings(plan_start=day, normal_rate=1, deliveries_per_day=1)
    model = build_model(Project(fleet=fleet, rules=(rule,), settings=settings))
    problem = reduce_table(option_table(model))
    start, chain = problem.pointer[:-1], MarkovChain(problem, 0)
    chain.stand_on(start)
    calls = (
        lambda: priced(problem, bool),
        lambda: chain.run(AnnealingRun(unpriced(problem), Cooling((1, 1), (1, 1), (1, 1), 1), 1), problem.movable),
        lambda: PaperAnnealer(problem, start, PaperParameters(), np.ones(len(model.limits)), 0),
    )
    for call in calls:
        # On a full disk, a kernel is compiled and then fails to be saved. It works from then on.
        with contextlib.suppress(OSError):
            call()
