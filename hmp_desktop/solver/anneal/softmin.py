"""The jitted pass behind the prices: every visit is shared among its options, most of it on the cheapest."""

import math
from typing import Any

import numpy as np

from hmp_desktop.solver.anneal.common import Array, U, cells_of, span_count, span_row
from hmp_desktop.solver.jit import inner, kernel
from hmp_desktop.solver.layout import (
    CEILING,
    END_OPTION,
    FIRST_OPTION,
    FLOOR,
    SIZE,
    SLIDES,
    SLIDING_BEGIN,
    SLIDING_END,
    KernelTables,
)


@inner
def _decay(x: float) -> float:
    """exp(-x), closely enough, in a form that is computed for several options at once."""
    y = min(x, 16.0) / 32
    y = 1 - y * (1 - y * (1 / 2 - y * (1 / 6 - y * (1 / 24 - y / 120))))
    for _ in range(5):
        y *= y
    return y if x < 16 else 0.0


@inner
def _sliding_edge(tables: KernelTables, first: int, span: Any, is_end: int, count: int) -> tuple[int, Any, Any]:
    """Of an edge that moves one cell from option to option: its first cell, and the options where it is not cut."""
    spans = tables.spans
    at = first + spans[span, SLIDING_END if is_end else SLIDING_BEGIN]
    return at, U(min(max(spans[span, FLOOR] - at, 0), count)), U(min(max(spans[span, CEILING] - at, 0), count))


@inner
def _pay_sliding(tables: KernelTables, visit: int, first: int, nth: Any, sums: Array, row: Array) -> None:
    spans, span = tables.spans, span_row(tables, visit, first, nth)
    for is_end in range(2):
        at, low, high = _sliding_edge(tables, first, span, is_end, len(row))
        size = spans[span, SIZE] * (2 * is_end - 1)
        before, after = size * sums[spans[span, FLOOR]], size * sums[spans[span, CEILING]]
        for t in range(low):
            row[t] += before
        for t in range(low, high):
            row[t] += size * sums[U(at) + t]
        for t in range(high, U(len(row))):
            row[t] += after


@inner
def _load_sliding(
    tables: KernelTables, visit: int, first: int, nth: Any, total: float, change: Array, row: Array
) -> None:
    spans, span = tables.spans, span_row(tables, visit, first, nth)
    for is_end in range(2):
        at, low, high = _sliding_edge(tables, first, span, is_end, len(row))
        size = spans[span, SIZE] * (1 - 2 * is_end) / total
        before = after = 0.0
        for t in range(low):
            before += row[t]
        for t in range(low, high):
            change[U(at) + t] += size * row[t]
        for t in range(high, U(len(row))):
            after += row[t]
        change[spans[span, FLOOR]] += size * before
        change[spans[span, CEILING]] += size * after


@inner
def _pay(tables: KernelTables, visit: int, first: int, nth: Any, sums: Array, row: Array) -> None:
    size = tables.spans[span_row(tables, visit, first, nth), SIZE]
    for t in range(len(row)):
        begin, end = cells_of(tables, first + t, span_row(tables, visit, first + t, nth))
        row[t] += size * (sums[U(end)] - sums[U(begin)])


@inner
def _load(tables: KernelTables, visit: int, first: int, nth: Any, total: float, change: Array, row: Array) -> None:
    size = tables.spans[span_row(tables, visit, first, nth), SIZE] / total
    for t in range(len(row)):
        if row[t] > 0:
            begin, end = cells_of(tables, first + t, span_row(tables, visit, first + t, nth))
            change[U(begin)] += size * row[t]
            change[U(end)] -= size * row[t]


@kernel
def soft_minimum(tables: KernelTables, costs: Array, sums: Array, smoothing: float, out: Any) -> tuple[float, float]:
    """The sum over visits of the soft minimum cost, and of the least, at the prices whose running sum is `sums`.

    `out` gets the change of the shared load from cell to cell, and each visit's cheapest option. Visits that slide
    have loops of their own, which run on vectors: without them, a pass over national-2600 takes three times as long.
    """
    change, cheapest, scratch = out
    soft = hard = 0.0
    for visit in range(len(tables.visits)):
        first = np.int64(tables.visits[visit, FIRST_OPTION])
        row = scratch[: tables.visits[visit, END_OPTION] - first]
        for t in range(U(len(row))):
            row[t] = costs[U(first) + t]
        for nth in range(span_count(tables, visit)):
            if tables.visits[visit, SLIDES]:
                _pay_sliding(tables, visit, first, nth, sums, row)
            else:
                _pay(tables, visit, first, nth, sums, row)
        least, best, total = row[0], 0, 0.0
        for t in range(len(row)):
            least, best = (row[t], t) if row[t] <= least else (least, best)
        for t in range(len(row)):
            row[t] = _decay((row[t] - least) / smoothing)
            total += row[t]
        for nth in range(span_count(tables, visit)):
            if tables.visits[visit, SLIDES]:
                _load_sliding(tables, visit, first, nth, total, change, row)
            else:
                _load(tables, visit, first, nth, total, change, row)
        soft += least - smoothing * math.log(total)
        hard += least
        cheapest[visit] = first + best
    return soft, hard
