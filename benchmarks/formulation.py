"""The 0-1 model that the general solvers are given, made from the table of options and from none of our solver's code.

There is one variable for each option. A limit has rows only on the days when it can bind. The load of long
spans is a variable of its own, written as its change from one such day to the next: two entries a span, not one a day.
"""

from dataclasses import dataclass

import numpy as np

from benchmarks.options import OptionTable
from hmp_desktop.domain.arrays import Ints
from hmp_desktop.domain.spans import Spans

SHORT_SPAN = 3
"""Up to this many days, an entry for each day is as sparse as a load variable."""


@dataclass(frozen=True)
class Formulation:
    """Minimise cost·x over whole x in 0..upper, with row_lower <= A x <= row_upper. A is stored by rows."""

    visit: Ints
    """Of each 0-1 column, which is an option of the table. The load columns come after them."""
    cost: Ints
    upper: Ints
    row_lower: Ints
    row_upper: Ints
    row_start: Ints
    column: Ints
    value: Ints

    def chosen(self, solution) -> Ints:
        return np.flatnonzero(np.asarray(solution)[: len(self.visit)] > 0.5)


def _ranges(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Every number of every range, and before that the range that each came from."""
    source = np.repeat(np.arange(len(first)), stop - first)
    return source, np.arange(len(source)) - np.cumsum(stop - first)[source] + stop[source]


def formulate(table: OptionTable) -> Formulation:
    model, options, visits = table.model, np.arange(len(table)), len(table.visits)
    spans = table.spans(options)
    free = np.maximum(model.room - model.carried_load, 0)
    entries = [(table.visit, options, np.ones_like(options))]
    upper, row_lower, row_upper = [np.ones_like(options)], [np.ones(visits, int)], [np.ones(visits, int)]
    for limit in range(len(model.limits)):
        own = spans.where(spans.limit == limit)
        binding = np.flatnonzero(_most_load(table, own) > free[limit])
        if not len(binding):
            continue
        column, size, room, rows = own.owner, own.size, free[limit, binding], sum(map(len, row_upper))
        first, stop = np.searchsorted(binding, own.begin), np.searchsorted(binding, own.end)
        if (stop - first).max() <= SHORT_SPAN:
            source, row = _ranges(first, stop)
            entries.append((rows + row, column[source], size[source]))
            row_upper.append(room)
        else:
            steps = np.arange(len(binding))
            load, one = sum(map(len, upper)) + steps, np.ones_like(steps)
            changes = (first, column, size), (stop, column, -size), (steps, load, -one), (steps + 1, load, one)
            for row, columns, values in changes:
                inside = row < len(binding)
                entries.append((rows + row[inside], columns[inside], values[inside]))
            upper.append(room)
            row_upper.append(np.zeros_like(room))
        row_lower.append(np.zeros_like(room))

    columns, rows = sum(map(len, upper)), sum(map(len, row_upper))
    cost = np.zeros(columns, np.int64)
    cost[options] = table.cost
    bounds = map(np.concatenate, (upper, row_lower, row_upper))
    return Formulation(table.visit, cost, *bounds, *_by_rows(entries, rows, columns))


def _most_load(table: OptionTable, spans: Spans) -> Ints:
    """What these spans of one limit would put on each day if every visit that can reach it did."""
    days = table.model.days
    stays, first, stay = np.unique(
        2 * table.visit[spans.owner] + spans.of_follow_up, return_index=True, return_inverse=True
    )
    begin, end = np.full(len(stays), days), np.zeros(len(stays), np.int64)
    np.minimum.at(begin, stay, spans.begin)
    np.maximum.at(end, stay, spans.end)
    sizes = spans.size[first]
    return (np.bincount(begin, sizes, days + 1) - np.bincount(end, sizes, days + 1)).cumsum()[:-1]


def _by_rows(entries: list[tuple[Ints, Ints, Ints]], rows: int, columns: int) -> tuple[Ints, Ints, Ints]:
    row, column, value = map(np.concatenate, zip(*entries, strict=True))
    cells, cell = np.unique(row * columns + column, return_inverse=True)
    sums = np.bincount(cell, value).astype(np.int64)
    row, column = np.divmod(cells[sums != 0], columns)
    return np.searchsorted(row, np.arange(rows + 1)), column, sums[sums != 0]
