"""Calls every kernel of this package as a search does, on one train, which compiles it or loads it from the cache."""

import contextlib
from datetime import date, timedelta

import numpy as np

from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import build_model
from hmp_desktop.domain.project import FleetRow, Project, Rule, Settings
from hmp_desktop.solver.chains.pool import Pool
from hmp_desktop.solver.chains.pricer import ChainPricer, ChainQuery
from hmp_desktop.solver.chains.table import chain_table
from hmp_desktop.solver.chains.walker import ChainCooling, ChainWalker
from hmp_desktop.solver.search import Restriction


def call_every_kernel() -> None:
    day = date(2030, 1, 1)
    fleet = (FleetRow(name="A", type="A", daily_km=1, level="III", next_level="III", due_date=day),)
    rule = Rule(type="*", level="III", interval_km=9, early_km=1, late_km=2, service_days=1)
    settings = Settings(
        plan_start=day, plan_end=day + timedelta(20), normal_rate=1, deliveries_per_day=1, follow_up_visits="plan"
    )
    model = build_model(Project(fleet=fleet, rules=(rule,), settings=settings))
    start = evaluate(model).plan
    table = chain_table(model, start, None, Restriction())
    walker, price_sums = ChainWalker(table, 0), np.zeros(len(table.room) + 1)
    pool = Pool(table, np.zeros((1, table.longest_chain), np.int64), np.zeros(1))
    calls = (
        lambda: walker.stand_near(table.wishes_of(start)),
        lambda: walker.run(ChainCooling((1, 1), (1, 1), (1, 1), (1, 1)), table.movable, 1, bool),
        lambda: ChainPricer(table).price(np.zeros(len(table.room), np.int64), ChainQuery(), np.zeros(1), bool),
        lambda: pool.stay_prices(price_sums),
        lambda: pool.soft_minimum(price_sums, 1),
        lambda: pool.soft_minimum(price_sums, 1),
    )
    for call in calls:
        # On a full disk, a kernel is compiled and then fails to be saved. It works from then on.
        with contextlib.suppress(OSError):
            call()
