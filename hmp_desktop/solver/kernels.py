"""Gets the solver's kernels ready, by a search for one train."""

from datetime import date, timedelta
from typing import TYPE_CHECKING

import numpy as np

from hmp_desktop.base import kernel_cache
from hmp_desktop.model import arrays
from hmp_desktop.model.model import build_model
from hmp_desktop.outlook import futures
from hmp_desktop.project.rows import FleetRow, Project, Rule, Settings
from hmp_desktop.solver.search import PaperParameters

if TYPE_CHECKING:
    from hmp_desktop.solver.table import Table

_SOURCES = (
    *(f"solver/{name}.py" for name in ("layout", "links", "moves", "paths", "slack_moves")),
    *futures.KERNEL_SOURCES,
)


def _get_ready() -> None:
    from hmp_desktop.solver import moves, slack, workers  # noqa: F401 (so that no search waits for an import)

    # The simulator compiles at the same time.
    futures.warm_up(lambda: True)
    kernel_cache.load(moves.anneal.stats.cache_path, _SOURCES, _call_annealers, _call_paths, _call_slack)
    futures.warm_up()


_loader = kernel_cache.Loader(_get_ready)
warm_up, are_ready = _loader.warm_up, _loader.are_ready


def _one_train() -> tuple["Table", arrays.Ints]:
    from hmp_desktop.solver.build import build_table

    day = date(2030, 1, 1)
    fleet = (FleetRow(name="A", type="A", daily_km=1, level="III", next_level="III", due_date=day),)
    rule = Rule(type="*", level="III", interval_km=9, early_km=1, late_km=2, service_days=1)
    settings = Settings(plan_start=day, plan_end=day + timedelta(1), normal_rate=1, deliveries_per_day=1)
    return build_table(build_model(Project(fleet=fleet, rules=(rule,), settings=settings)), {})


def _call_annealers() -> None:
    from hmp_desktop.solver.walker import Cooling, Run, Walker

    table, options = _one_train()
    walker = Walker(table, 0)
    walker.stand_on(options)
    walker.run(Run(Cooling((1, 1), (1, 1), (1, 1)), 1, 1, 1), table.movable, bool)


def _call_paths() -> None:
    from hmp_desktop.solver.chains import ChainFinder
    from hmp_desktop.solver.paper import PaperAnnealer

    table, options = _one_train()
    if chains := ChainFinder(table).every_chain(100, bool):
        chains.soft_minimum(np.zeros(len(table.room)), 1)
    PaperAnnealer(table, options, PaperParameters(), 0)


def _call_slack() -> None:
    from hmp_desktop.solver.slack_table import without_futures
    from hmp_desktop.solver.slack_walker import SlackWalker

    table, options = _one_train()
    SlackWalker(without_futures(table), options, 0).sweep(1, 1.0, 1.0)
