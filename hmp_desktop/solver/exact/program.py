"""Writes the 0-1 program: a variable for each option, and a row for each stretch of days that can overflow.

Excess is counted beyond that of ReducedProblem.fixed. Costs and other values have one entry for each option of the
table.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hmp_desktop.domain.arrays import NO_LIMIT, Bools, Floats, Ints, ranges
from hmp_desktop.solver.exact.matrix import Matrix, MatrixWriter, Rows
from hmp_desktop.solver.layout import EXCESS, FIRM, WAITED
from hmp_desktop.solver.reduced import CellSpans
from hmp_desktop.solver.subset import OptionSubset

_DIRECT_ROWS_A_SPAN = 5
"""A limit whose spans cross no more rows than this, on average, gets plain sums, on which HiGHS finds better cuts.
The others are written as the change of load from row to row, which takes two entries a span."""
_NEVER_FIRM = NO_LIMIT // 2
"""A larger firm gap is that of a limit which is not firm."""


class Cap(NamedTuple):
    """A side condition: the values of the plan's options add up to at most `most`."""

    values: np.ndarray
    most: float


class CellRuns(NamedTuple):
    """Runs of cells that can overflow, and that have one room and carry one load whatever is chosen."""

    first: Ints
    length: Ints
    room: Ints
    firm_gap: Ints


class ExcessColumns(NamedTuple):
    """Each column holds excess of one run. A run has one for firm excess, one for the rest, or both."""

    run: Ints
    column: Ints


@dataclass(frozen=True, eq=False)
class Program:
    matrix: Matrix
    subset: OptionSubset
    """Its open entries are the variables, which come first among the columns."""
    runs: CellRuns
    uses: CellSpans
    """The spans of the variables, on runs in the place of cells."""
    excess: ExcessColumns
    price_at: Ints
    """Where each run has its dual value, among those of the rows followed by those of the columns."""

    @property
    def variables(self) -> Ints:
        """Their options."""
        return self.subset.options[self.subset.is_open]

    def chosen_by(self, values: Floats) -> Ints:
        """Each visit's option with the largest value."""
        weight = np.ones(len(self.subset))
        weight[self.subset.is_open] = values
        return self.subset.cheapest(-weight)

    def prices_of(self, duals: Floats) -> Floats:
        """[limit, day]"""
        problem, runs = self.subset.problem, self.runs
        prices, (run, offset) = np.zeros(len(problem.room)), ranges(runs.length)
        prices[runs.first[run] + offset] = (np.maximum(-duals[self.price_at], 0) / runs.length)[run]
        return problem.by_limit_and_day(prices)

    def overloads(self, values: Floats) -> Floats:
        """By how much these values of the columns would break the row of each run."""
        count = len(self.runs.first)
        allowed = self.runs.room + np.bincount(self.excess.run, values[self.excess.column], count)
        return self.uses.load(count, values[self.uses.owner]) - allowed

    def load_rows(self, runs: Ints) -> Rows:
        """The rows of these runs, for a program that was written without loads."""
        writer = MatrixWriter()
        _write_plain_loads(writer, runs, self.runs.room, self.uses, self.excess)
        return writer.rows()


def build_program(
    subset: OptionSubset,
    cost: np.ndarray,
    *,
    excess_cost: float | Floats | None = None,
    firm_excess_cost: float = 0.0,
    most_excess: int | None = None,
    most_firm_excess: int | None = None,
    caps: Sequence[Cap] = (),
    with_loads: bool = True,
) -> Program:
    """The program that picks the options of least cost.

    It allows no excess, unless `excess_cost` prices a unit of it (one figure, or a table [limit, day]) or `most_excess`
    caps it. A unit that is firm costs `firm_excess_cost` more. Without loads, the caller adds `load_rows` as needed.
    """
    problem, is_open = subset.problem, subset.is_open
    variables, held = subset.options[is_open], subset.options[~is_open]
    held_over = problem.load(held) - problem.room
    held_firm, held_excess = problem.excess(held_over)
    room = np.maximum(-held_over, 0)
    firm_gap = np.maximum(problem.firm_gap - np.maximum(held_over, 0), 0)

    writer = MatrixWriter()
    columns = writer.add_columns(cost[variables], 1, whole=True)
    free, row = np.unique(problem.visit[variables], return_inverse=True)
    writer.enter(writer.add_rows(np.ones(len(free)), equal=True)[row], columns, 1)
    for cap in caps:
        most = cap.most - cap.values[held].sum()
        if most < 0 or cap.values[variables].any():
            writer.enter(writer.add_rows([most]), columns, cap.values[variables])

    spans = problem.spans_of(variables)
    excess_costs = np.broadcast_to(0.0 if excess_cost is None else excess_cost, problem.room_shape).flat[problem.cells]
    runs = _runs(subset, spans, room, firm_gap, excess_costs)
    uses = spans._replace(begin=runs.first.searchsorted(spans.begin), end=runs.first.searchsorted(spans.end))
    uses = uses.where(uses.begin < uses.end)

    if most_excess is None and excess_cost is None:
        most_excess = 0
    left = None if most_excess is None else most_excess - held_excess
    firm_left = None if most_firm_excess is None else most_firm_excess - held_firm
    excess = _write_excess(writer, runs, excess_costs[runs.first], firm_excess_cost, left, firm_left)
    price_at = np.zeros(0, np.int64)
    if with_loads:
        price_at = _write_loads(writer, runs, problem.cells[runs.first] // problem.room_shape[1], uses, excess)
    offset = cost[held].sum() + (excess_costs * np.maximum(held_over, 0)).sum() + firm_excess_cost * held_firm
    return Program(writer.matrix(float(offset)), subset, runs, uses, excess, price_at)


def program_for_part(
    subset: OptionSubset, most: Sequence[int], costs: Sequence[Ints], with_loads: bool = True
) -> Program:
    """Minimises one part of a rank, with the parts before it at most `most`. A rank is the firm excess, all excess,
    and then each of these costs."""
    part, nothing = len(most), np.zeros(len(subset.problem.visit))
    if part == FIRM:
        return build_program(subset, nothing, excess_cost=0.0, firm_excess_cost=1.0, with_loads=with_loads)
    if part == EXCESS:
        return build_program(subset, nothing, excess_cost=1.0, most_firm_excess=most[FIRM], with_loads=with_loads)
    return build_program(
        subset,
        costs[part - WAITED],
        most_excess=most[EXCESS],
        most_firm_excess=most[FIRM],
        caps=[Cap(*pair) for pair in zip(costs, most[WAITED:], strict=False)],
        with_loads=with_loads,
    )


def _runs(subset: OptionSubset, spans: CellSpans, room: Ints, firm_gap: Ints, excess_costs: Floats) -> CellRuns:
    problem, count = subset.problem, len(room)
    reach = problem.reach.where((np.diff(subset.pointer) > 1)[problem.reach.owner])
    can_bind = np.minimum(reach.load(count), spans.load(count)) > room
    starts = np.zeros(count + 1, bool)
    starts[[0, count]] = True
    for values in (room, np.minimum(firm_gap, _NEVER_FIRM), can_bind, excess_costs):
        starts[1:-1] |= values[1:] != values[:-1]
    starts[spans.begin] = starts[spans.end] = True
    edges = np.flatnonzero(starts)
    kept = can_bind[edges[:-1]]
    first = edges[:-1][kept]
    return CellRuns(first, np.diff(edges)[kept], room[first], firm_gap[first])


def _write_excess(
    writer: MatrixWriter, runs: CellRuns, costs: Floats, firm_cost: float, most: int | None, most_firm: int | None
) -> ExcessColumns:
    soft = np.flatnonzero((runs.firm_gap > 0) & (most != 0))
    firm = np.flatnonzero((runs.firm_gap < _NEVER_FIRM) & (most != 0) & (most_firm != 0))
    gaps = np.where(runs.firm_gap < _NEVER_FIRM, runs.firm_gap, np.inf)
    soft_columns = writer.add_columns((costs * runs.length)[soft], gaps[soft], whole=True)
    firm_columns = writer.add_columns(((costs + firm_cost) * runs.length)[firm], np.inf, whole=True)
    excess = ExcessColumns(np.append(soft, firm), np.append(soft_columns, firm_columns))
    if most:
        writer.enter(writer.add_rows([most]), excess.column, runs.length[excess.run])
    if most_firm:
        writer.enter(writer.add_rows([most_firm]), firm_columns, runs.length[firm])
    return excess


def _write_loads(writer: MatrixWriter, runs: CellRuns, limit: Ints, uses: CellSpans, excess: ExcessColumns) -> Ints:
    """Returns Program.price_at."""
    limits, on_limit = int(limit.max(initial=0)) + 1, limit[uses.begin]
    crossed, spans = np.bincount(on_limit, uses.end - uses.begin, limits), np.bincount(on_limit, minlength=limits)
    by_change = (crossed > _DIRECT_ROWS_A_SPAN * spans)[limit]
    price_at = np.zeros(len(limit), np.int64)
    price_at[~by_change] = _write_plain_loads(writer, np.flatnonzero(~by_change), runs.room, uses, excess)
    load_columns = _write_load_changes(writer, by_change, runs.room, limit, uses, excess)
    price_at[by_change] = writer.row_count + load_columns
    return price_at


def _write_plain_loads(writer: MatrixWriter, runs: Ints, room: Ints, uses: CellSpans, excess: ExcessColumns) -> Ints:
    """For each of these runs: the load, less the excess, is at most the room. Returns the rows."""
    rows = writer.add_rows(room[runs])
    rows_before = np.bincount(runs + 1, minlength=len(room) + 1).cumsum()
    use, offset = ranges(rows_before[uses.end] - rows_before[uses.begin])
    writer.enter(rows[rows_before[uses.begin][use] + offset], uses.owner[use], uses.size[use])
    written = rows_before[excess.run + 1] > rows_before[excess.run]
    writer.enter(rows[rows_before[excess.run[written]]], excess.column[written], -1)
    return rows


def _write_load_changes(
    writer: MatrixWriter, wanted: Bools, room: Ints, limit: Ints, uses: CellSpans, excess: ExcessColumns
) -> Ints:
    """For each wanted run: what comes in, less what leaves, is its load less the load before. A load is the excess
    plus a column that is at most the room. Returns those columns."""
    runs = np.flatnonzero(wanted)
    row = np.zeros(len(wanted), np.int64)
    row[runs] = writer.add_rows(np.zeros(len(runs)), equal=True)
    within_room = writer.add_columns(np.zeros(len(runs)), room[runs], whole=False)
    has_one_before = np.append(np.diff(limit, prepend=-1) == 0, False)

    def enter(spans: CellSpans) -> None:
        spans = spans.where(wanted[spans.begin])
        # Each span's two entries stay together, so that those of one column do.
        kept = np.column_stack((np.ones(len(spans.end), bool), has_one_before[spans.end]))
        at, sizes = np.column_stack((spans.begin, spans.end)), np.column_stack((spans.size, -spans.size))
        writer.enter(row[at[kept]], np.column_stack((spans.owner, spans.owner))[kept], sizes[kept])

    enter(uses)
    run, column = np.append(runs, excess.run), np.append(within_room, excess.column)
    enter(CellSpans(column, run, run + 1, np.full(len(run), -1)))
    return within_room
