"""Asks HiGHS whether a table of options has a plan with no excess."""

import math

import numpy as np

from hmp_desktop.advice.budget import Budget
from hmp_desktop.domain.arrays import Ints
from hmp_desktop.domain.options import OptionTable
from hmp_desktop.solver.exact.program import build_program
from hmp_desktop.solver.exact.solving import solve_lp, solve_mip
from hmp_desktop.solver.reduced import reduce_table
from hmp_desktop.solver.subset import all_options

_SCALE = 720_720
"""Turns the LP's fractions into whole weights. It has every number up to 16 as a factor."""


def proving_weights(table: OptionTable, budget: Budget) -> Ints | None:
    """[limit, day]: weights under which the visits need more room than there is, even if each may be split over its
    options. None if there are none, or none were found in time. The caller checks them."""
    program = build_program(all_options(reduce_table(table)), np.zeros(len(table)), excess_cost=1.0)
    relaxed = solve_lp(program, budget.left, budget.stopped, {"run_crossover": "on"})
    if relaxed is None or not 1e-6 < relaxed.bound < math.inf:
        return None
    return np.rint(relaxed.prices * _SCALE).astype(np.int64)


def has_no_plan(table: OptionTable, budget: Budget) -> bool:
    """False also if that was not proved in time."""
    problem = reduce_table(table)
    if problem.fixed.limit_excess:
        return True
    program = build_program(all_options(problem), np.zeros(len(table)))
    return solve_mip(program, budget.left, budget.stopped).bound == math.inf
