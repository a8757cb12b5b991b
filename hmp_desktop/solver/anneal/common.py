"""What the kernels of both annealers share: random numbers, and making a move."""

from typing import Any, NamedTuple

import numpy as np

from hmp_desktop.solver.jit import inner
from hmp_desktop.solver.layout import (
    BEGIN,
    BEGIN_FROM,
    CEILING,
    COST,
    END,
    END_FROM,
    EXCESS,
    FIRM,
    FIRST_SPAN,
    FLOOR,
    PARTS,
    SIZE,
    SLIDING_BEGIN,
    SLIDING_END,
    SLIDING_SPAN,
    SPAN_COUNT,
    WAITED,
    KernelTables,
)

U = np.uint64
"""Indexes are made unsigned, so that numba does not check for those that count from the end."""

UNSAVED, ACCEPTED = 2 * PARTS, 2 * PARTS + 1

Array = Any
Move = tuple[int, int, int]
"""A visit, its option and its new option."""
Shift = tuple[int, int, int, int, Any]
"""A span's old begin and end, its new begin and end, and its size."""


class Walk(NamedTuple):
    """Where a search stands."""

    chosen: Array
    best: Array
    unsaved: Array
    """The visits that have moved since `best` was last brought up to date."""
    is_unsaved: Array
    tally: Array
    """The rank of `chosen`, the rank of `best`, and the counts UNSAVED and ACCEPTED."""
    seed: Array
    over: Array
    """For each cell, its load less its room."""
    firm_gap: Array


@inner
def random_bits(seed: Array) -> Any:
    """SplitMix64."""
    seed[0] += U(0x9E3779B97F4A7C15)
    bits = seed[0]
    bits = (bits ^ (bits >> U(30))) * U(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> U(27))) * U(0x94D049BB133111EB)
    return bits ^ (bits >> U(31))


@inner
def random_below(bits: Any, count: int) -> Any:
    """From the top 24 bits."""
    return np.int64(((bits >> U(40)) * U(count)) >> U(24))


@inner
def has_choice_of_workshop(tables: KernelTables) -> bool:
    return not tables.all_slide and len(tables.sites) > len(tables.visits)


@inner
def span_count(tables: KernelTables, visit: int) -> Any:
    return U(tables.visits[U(visit), SPAN_COUNT])


@inner
def span_row(tables: KernelTables, visit: int, option: int, nth: Any) -> Any:
    if tables.all_slide:
        return U(tables.visits[U(visit), SLIDING_SPAN]) + nth
    return U(tables.options[U(option), FIRST_SPAN]) + nth


@inner
def cells_of(tables: KernelTables, option: int, row: Any) -> tuple[int, int]:
    """The begin and the end of one of the option's spans."""
    spans = tables.spans
    if tables.all_slide:
        begin, end = option + spans[row, SLIDING_BEGIN], option + spans[row, SLIDING_END]
    else:
        begin = tables.options[U(option), U(spans[row, BEGIN_FROM])] + spans[row, BEGIN]
        end = tables.options[U(option), U(spans[row, END_FROM])] + spans[row, END]
    floor, ceiling = spans[row, FLOOR], spans[row, CEILING]
    return min(max(begin, floor), ceiling), min(max(end, floor), ceiling)


@inner
def shift_of(tables: KernelTables, move: Move, nth: Any) -> Shift:
    row, new_row = span_row(tables, move[0], move[1], nth), span_row(tables, move[0], move[2], nth)
    a, b = cells_of(tables, move[1], row)
    # With one workshop for each visit the row is the same, and need not be read again.
    c, d = cells_of(tables, move[2], new_row) if has_choice_of_workshop(tables) else cells_of(tables, move[2], row)
    return a, b, c, d, np.int64(tables.spans[row, SIZE])


@inner
def _add(walk: Walk, begin: int, end: int, size: int) -> None:
    excess = firm = 0
    cell = U(begin)
    while cell < U(end):
        before, gap = walk.over[cell], walk.firm_gap[cell]
        excess += max(before + size, 0) - max(before, 0)
        firm += max(before + size, gap) - max(before, gap)
        walk.over[cell] = before + size
        cell += U(1)
    walk.tally[EXCESS] += excess
    walk.tally[FIRM] += firm


@inner
def changed_cells(shift: Shift) -> Any:
    """Two stretches, each as its begin, its end and its change of load. No other cell changes."""
    a, b, c, d, size = shift
    if c < a:
        a, b, c, d, size = c, d, a, b, -size
    if d < b:
        return (a, c, -size), (d, b, -size)
    return (a, min(b, c), -size), (max(b, c), d, size)


@inner
def shift_load(walk: Walk, shift: Shift) -> None:
    for begin, end, change in changed_cells(shift):
        _add(walk, begin, end, change)


@inner
def record_move(tables: KernelTables, walk: Walk, move: Move) -> None:
    """All of a move but its loads."""
    (visit, old, new), tally = move, walk.tally
    tally[WAITED] += tables.waits[new] - tables.waits[old]
    tally[COST] += tables.costs[new] - tables.costs[old]
    walk.chosen[visit] = new
    if not walk.is_unsaved[visit]:
        walk.is_unsaved[visit] = True
        walk.unsaved[tally[UNSAVED]] = visit
        tally[UNSAVED] += 1


@inner
def keep_if_best(walk: Walk) -> None:
    tally, part = walk.tally, 0
    while part < COST and tally[part] == tally[PARTS + part]:
        part += 1
    if tally[part] <= tally[PARTS + part]:
        for part in range(PARTS):
            tally[PARTS + part] = tally[part]
        for place in range(tally[UNSAVED]):
            visit = walk.unsaved[place]
            walk.best[visit], walk.is_unsaved[visit] = walk.chosen[visit], False
        tally[UNSAVED] = 0
