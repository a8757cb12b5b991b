"""Plan a fleet. Importing this loads neither numba nor HiGHS."""

import time
from dataclasses import replace
from functools import partial

import numpy as np

from hmp_desktop.domain.arrays import NO_LIMIT
from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.options import OptionTable, option_table
from hmp_desktop.domain.visits import Plan
from hmp_desktop.solver.bound import unused_and_score_bounds
from hmp_desktop.solver.chains.reach import has_later_visits
from hmp_desktop.solver.kernels import warm_up
from hmp_desktop.solver.long_range import solve_chains
from hmp_desktop.solver.search import MovePenalty, OnProgress, Restriction, Result, SearchParameters, ShouldStop
from hmp_desktop.solver.single import solve_table
from hmp_desktop.solver.traffic import solve_for_traffic

__all__ = ["restricted_table", "solve", "warm_up"]


def solve(
    model: Model,
    parameters: SearchParameters = SearchParameters(),  # noqa: B008 (it is frozen)
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
    penalty: MovePenalty | None = None,
    start: Plan | None = None,
    restriction: Restriction | None = None,
) -> Result:
    """The best plan by rank that is found, and never a worse one than the start once that is moved into the windows.
    The start is by default the project's dates.

    Both callbacks are called on this thread. A penalty needs our own annealer, whatever the method.
    """
    model.require_sound()
    if not model.terms.settings.steering:
        return _search(model, should_stop, penalty, parameters, on_progress, start, restriction)
    search = partial(_search, model, should_stop, penalty)
    on_progress = on_progress or (lambda progress: None)
    return solve_for_traffic(search, parameters, on_progress, penalty, start, restriction or Restriction())


def _search(
    model: Model,
    should_stop: ShouldStop | None,
    penalty: MovePenalty | None,
    parameters: SearchParameters,
    on_progress: OnProgress | None,
    start: Plan | None,
    restriction: Restriction | None,
) -> Result:
    began = time.perf_counter()
    if has_later_visits(model, restriction, start):
        return solve_chains(model, parameters, on_progress, should_stop, penalty, start, restriction, began)
    table = restricted_table(model, restriction, start)
    result = solve_table(table, parameters, on_progress, should_stop, penalty, start, began)
    unused, score = unused_and_score_bounds(model, result.objective_bound_km)
    return replace(result, lower_bound_km=unused, score_bound_km=score)


def restricted_table(model: Model, restriction: Restriction | None, start: Plan | None = None) -> OptionTable:
    if restriction is None:
        return option_table(model)
    standing = evaluate(model, start).plan
    table = option_table(model, {visit: standing[visit] for visit in restriction.held if visit in standing})
    table = restriction.surcharged(table)
    if not restriction.allowed_days:
        return table
    allowed = [restriction.allowed_days.get(visit.id, (-NO_LIMIT, NO_LIMIT)) for visit in table.visits]
    first, last = np.array(allowed, np.int64).reshape(-1, 2)[table.visit].T
    return table.where((first <= table.delivery) & (table.delivery <= last))
