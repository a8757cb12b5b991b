"""Ranks turned into one energy: what each option costs the search, and the prices that go with those costs."""

from dataclasses import dataclass, replace

import numpy as np

from hmp_desktop.domain.arrays import Floats, Ints
from hmp_desktop.solver.anneal.softmin import soft_minimum
from hmp_desktop.solver.dual import CAP_DAYS, EXCESS_SMOOTHINGS, LagrangianDual, halvings, shape_of
from hmp_desktop.solver.reduced import ReducedProblem
from hmp_desktop.solver.search import ShouldStop

_HEAVY_DAYS = 60
"""What outranks km weighs about this many days of a train's mileage. Much more would freeze the search."""


@dataclass(frozen=True, eq=False)
class SearchWeights:
    costs: Floats
    """Of each option. Without waits, none is above the true cost, so that a bound on these holds for those."""
    unit: float
    """The finest difference in cost that matters."""
    coarsest: float
    cap: float
    """The most that a unit of excess costs, unless it is firm."""
    prices: Floats


class JittedSoftMinimum:
    """The dual's pass over the options of one problem."""

    def __init__(self, problem: ReducedProblem, costs: Floats) -> None:
        self._arrays = problem.tables, costs
        self._scratch = np.zeros(int(np.diff(problem.pointer).max()))
        self.cheapest: Ints = problem.pointer[1:] - 1
        """Each visit's cheapest option in the last pass."""

    def __call__(self, price_sums: Floats, smoothing: float) -> tuple[float, float, Floats]:
        change = np.zeros(len(price_sums))
        soft, least = soft_minimum(*self._arrays, price_sums, float(smoothing), (change, self.cheapest, self._scratch))
        return soft, least, change[:-1].cumsum()


def unpriced(problem: ReducedProblem) -> SearchWeights:
    unit, tables = problem.day_km, problem.tables
    heavy = _HEAVY_DAYS * unit
    costs, coarsest = tables.costs + heavy * tables.waits, heavy if problem.has_waits else unit
    if problem.is_charged:
        softened = np.minimum(problem.charges, heavy * (problem.charges / heavy) ** 0.3)
        costs -= (problem.charges - softened).sum(axis=1)
        coarsest = max(coarsest, softened.max())
    return SearchWeights(costs, unit, coarsest, CAP_DAYS * coarsest, np.zeros(len(problem.room)))


def priced(problem: ReducedProblem, should_stop: ShouldStop) -> tuple[SearchWeights, LagrangianDual, Ints]:
    """Also the dual, which can go on to a closer bound, and each visit's cheapest option at the prices."""
    weights = unpriced(problem)
    passes = JittedSoftMinimum(problem, weights.costs)
    dual = LagrangianDual(shape_of(problem), passes, weights.cap)
    dual.maximise(halvings(8 * weights.coarsest, weights.unit / 4), should_stop)
    return replace(weights, prices=dual.prices), dual, passes.cheapest.copy()


def dual_of_excess(problem: ReducedProblem, should_stop: ShouldStop) -> LagrangianDual:
    passes = JittedSoftMinimum(problem, np.zeros(len(problem.visit)))
    return LagrangianDual(shape_of(problem), passes, 1.0).maximise(EXCESS_SMOOTHINGS, should_stop)
