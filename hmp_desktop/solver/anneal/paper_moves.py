"""The jitted core of the paper's annealer: one visit to a random option, under fixed penalties."""

import math
from typing import Any

from hmp_desktop.solver.anneal.common import (
    Array,
    Move,
    U,
    Walk,
    keep_if_best,
    random_below,
    random_bits,
    record_move,
    shift_load,
    shift_of,
    span_count,
    span_row,
)
from hmp_desktop.solver.jit import inner, kernel
from hmp_desktop.solver.layout import END_OPTION, EXCESS, FIRM, FIRST_OPTION, KEY, KernelTables

ENERGY, UPHILL, UPHILL_MOVES = range(3)
"""The entries of `sums`."""


@inner
def _shift_loads(tables: KernelTables, betas: Array, firm_weight: float, walk: Walk, move: Move) -> float:
    """Returns the rise in penalty."""
    penalty, tally = 0.0, walk.tally
    for nth in range(span_count(tables, move[0])):
        excess, firm = tally[EXCESS], tally[FIRM]
        shift_load(walk, shift_of(tables, move, nth))
        beta = betas[tables.spans[span_row(tables, move[0], move[1], nth), KEY]]
        penalty += beta * (tally[EXCESS] - excess + firm_weight * (tally[FIRM] - firm))
    return penalty


@kernel
def metropolis(
    problem: Any, walk: Walk, sums: Array, temperature: float, most_tried: int, most_accepted: int
) -> tuple[int, int]:
    """Moves at one temperature, until so many are tried or accepted. Returns both counts."""
    tables, movable, costs, betas, firm_weight = problem
    tried = accepted = 0
    while tried < most_tried and accepted < most_accepted:
        tried += 1
        bits = random_bits(walk.seed)
        visit = movable[random_below(bits, len(movable))]
        first, old = tables.visits[visit, FIRST_OPTION], walk.chosen[visit]
        new = first + random_below(bits << U(24), tables.visits[visit, END_OPTION] - first - 1)
        new += new >= old
        rise = costs[new] - costs[old] + _shift_loads(tables, betas, firm_weight, walk, (visit, old, new))
        if rise > 0:
            sums[UPHILL] += rise
            sums[UPHILL_MOVES] += 1
            if (random_bits(walk.seed) >> U(11)) * 2.0**-53 >= math.exp(-rise / temperature):
                _shift_loads(tables, betas, firm_weight, walk, (visit, new, old))
                continue
        accepted += 1
        sums[ENERGY] += rise
        record_move(tables, walk, (visit, old, new))
        keep_if_best(walk)
    return tried, accepted
