"""Calls every kernel of this package as a search does, on one train, which compiles it or loads it from the cache."""

import contextlib
from collections.abc import Callable
from datetime import date, timedelta

import numpy as np

from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import build_model
from hmp_desktop.domain.project import FleetRow, Project, Rule, Settings
from hmp_desktop.solver.chains.pool import Pool
from hmp_desktop.solver.chains.pricer import ChainPricer, ChainQuery
from hmp_desktop.solver.chains.table import ChainTable, chain_table
from hmp_desktop.solver.chains.walker import ChainCooling, ChainWalker
from hmp_desktop.solver.search import Restriction


def call_annealer() -> None:
    table = _table()
    walker, cooling = ChainWalker(table, 0), ChainCooling((1, 1), (1, 1), (1, 1), (1, 1))
    _call(lambda: walker.stand_near(table.wishes_of({})), lambda: walker.run(cooling, table.movable, 1, bool))


def call_paths() -> None:
    table = _table()
    pool = Pool(table, np.zeros((1, table.longest_chain), np.int64), np.zeros(1))
    prices, price_sums = np.zeros(len(table.room), np.int64), np.zeros(len(table.room) + 1)
    # The soft minimum calls three kernels.
    three_times = [lambda: pool.soft_minimum(price_sums, 1)] * 3
    _call(lambda: ChainPricer(table).price(prices, ChainQuery(), np.zeros(1), bool), *three_times)


def _table() -> ChainTable:
    day = date(2030, 1, 1)
    fleet = (FleetRow(name="A", type="A", daily_km=1, level="III", next_level="III", due_date=day),)
    rule = Rule(type="*", level="III", interval_km=9, early_km=1, late_km=2, service_days=1)
    settings = Settings(
        plan_start=day, plan_end=day + timedelta(20), normal_rate=1, deliveries_per_day=1, follow_up_visits="plan"
    )
    model = build_model(Project(fleet=fleet, rules=(rule,), settings=settings))
    return chain_table(model, evaluate(model).plan, None, Restriction())


def _call(*calls: Callable[[], object]) -> None:
    for call in calls:
        # On a full disk, a kernel is compiled and then fails to be saved. It works from then on.
        with contextlib.suppress(OSError):
            call()
