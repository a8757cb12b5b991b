"""A lower bound without a search and without numba, and the figures of a plan that a bound holds for."""

import math
import time
from dataclasses import dataclass

import numpy as np

from hmp_desktop.domain.arrays import Floats, Ints
from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.options import option_table
from hmp_desktop.domain.trains import Train
from hmp_desktop.solver.dual import CAP_DAYS, EXCESS_SMOOTHINGS, LagrangianDual, SoftMinimum, halvings, shape_of
from hmp_desktop.solver.reduced import reduce_table
from hmp_desktop.solver.search import ShouldStop
from hmp_desktop.solver.subset import OptionSubset, all_options

_MOST_OPTIONS = 1_000_000
"""With more, one pass in numpy would outlast a stop."""


@dataclass(frozen=True, eq=False)
class QuickBound:
    """Its bounds are those of a Result, and hold for every feasible plan."""

    lower_bound_km: int | None = None
    score_bound_km: int | None = None
    objective_bound_km: int | None = None
    proved_infeasible: bool = False
    prices: Floats | None = None


def quick_bound(model: Model, seconds: float, should_stop: ShouldStop | None = None) -> QuickBound:
    """The same figures every time, unless the seconds run out. A depot takes a few tenths of one.

    It looks at visit 1 alone. Later visits only add load and cost, so the bound holds with them too, but is weak."""
    deadline, table = time.monotonic() + seconds, option_table(model)
    problem = reduce_table(table)

    def over() -> bool:
        return time.monotonic() >= deadline or bool(should_stop and should_stop())

    if problem.has_fixed_breach:
        return QuickBound(proved_infeasible=True)
    km, prices = problem.fixed.objective_km, None
    if len(problem.room) and problem.option_count <= _MOST_OPTIONS:
        options, unit = all_options(problem), problem.day_km
        dual = LagrangianDual(shape_of(problem), soft_minimum_of(options, problem.tables.costs), CAP_DAYS * unit)
        dual.maximise(halvings(8 * unit, unit / 16), over)
        if problem.rank(table.nearest(evaluate(model).plan)).limit_excess:
            of_excess = LagrangianDual(shape_of(problem), soft_minimum_of(options, 0), 1.0).maximise(
                EXCESS_SMOOTHINGS, over
            )
            if of_excess.bound > 0:
                return QuickBound(proved_infeasible=True)
        km, prices = km + math.ceil(max(dual.bound, 0)), problem.by_limit_and_day(dual.bound_prices)
    return QuickBound(*unused_and_score_bounds(model, km), km, False, prices)


def unused_and_score_bounds(model: Model, objective_bound_km: int | None) -> tuple[int | None, int | None]:
    """A bound on the objective of every visit 1 holds for the unused km and the score, where those are the same."""
    if objective_bound_km is None or model.terms.risk.is_charged:
        return None, None
    return objective_bound_km if all(map(_scores_unused_km, model.planned)) else None, objective_bound_km


def _scores_unused_km(train: Train) -> bool:
    """Whether no workshop adds to the score, by its price or by more transfer days than another."""
    terms, offers = train.terms, train.written[0].visit.offers
    transfers = {terms.transfer_days(train.row, offer.workshop) for offer in offers}
    return len(transfers) <= 1 and not any(terms.price_in_km(train.units * offer.extra_price) for offer in offers)


def soft_minimum_of(options: OptionSubset, costs: Ints | int) -> SoftMinimum:
    """In numpy. anneal/softmin.py does the same faster, once numba is loaded."""

    def soft_minimum(price_sums: Floats, smoothing: float) -> tuple[float, float, Floats]:
        cost = costs + options.price_of_room(price_sums)
        least = options.least(cost)
        weight = np.exp(np.maximum((least[options.visit] - cost) / smoothing, -30))
        total = np.add.reduceat(weight, options.pointer[:-1])
        shares = weight / total[options.visit]
        load = options.spans.load(len(price_sums) - 1, shares[options.spans.owner])
        return least.sum() - smoothing * np.log(total).sum(), least.sum(), load

    return soft_minimum
