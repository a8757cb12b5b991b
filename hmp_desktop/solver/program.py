"""Writes the 0-1 program: a variable for each of some chains, and a row for each stretch of days that can overflow."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hmp_desktop.model.arrays import NO_LIMIT, Bools, Floats, Ints, ranges
from hmp_desktop.solver.chains import Chains
from hmp_desktop.solver.highs import Matrix, MatrixWriter, Rows
from hmp_desktop.solver.layout import COST, EXCESS, FIRM, WAITED

_DIRECT_ROWS_A_SPAN = 5
"""A limit whose spans cross no more rows than this, on average, gets plain sums, on which HiGHS finds better cuts.
The others are written as the change of load from row to row, which takes two entries a span."""
_NEVER_FIRM = NO_LIMIT // 2
"""A larger firm gap is that of a limit which is not firm."""


class Uses(NamedTuple):
    """Use s puts size[s] on the runs from begin[s] up to end[s], if the column owner[s] is taken."""

    owner: Ints
    begin: Ints
    end: Ints
    size: Ints

    def where(self, kept: Bools) -> "Uses":
        return Uses(*(column[kept] for column in self))

    def load(self, runs: int, shares: Floats | int = 1) -> Floats:
        sizes = self.size * shares
        change = np.bincount(self.begin, sizes, runs + 1) - np.bincount(self.end, sizes, runs + 1)
        return change[:runs].cumsum(dtype=float)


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
    chains: Chains
    """They come first among the columns."""
    offset: int
    """What every solution costs besides."""
    runs: CellRuns
    uses: Uses
    excess: ExcessColumns
    price_at: Ints
    """Where each run has its dual value, among those of the rows followed by those of the columns."""

    def prices_of(self, duals: Floats) -> Floats:
        """For each cell."""
        prices, (run, offset) = np.zeros(len(self.chains.table.room)), ranges(self.runs.length)
        prices[self.runs.first[run] + offset] = (np.maximum(-duals[self.price_at], 0) / self.runs.length)[run]
        return prices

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


def program_for(chains: Chains, most: Sequence[int], with_loads: bool = True) -> Program:
    """Picks a chain for each of these trains. It minimises one part of the rank, with the parts before it at most
    `most`. Without loads, the caller adds `load_rows` as needed."""
    part, table, writer = len(most), chains.table, MatrixWriter()
    waits = chains.placed["outside"].sum(axis=1)
    costs = {WAITED: waits, COST: chains.costs}.get(part, np.zeros(len(chains), np.int64))
    least = chains.least(costs)
    columns = writer.add_columns(costs - least[chains.owner], 1, integer=True)
    writer.enter(writer.add_rows(np.ones(len(least)), equal=True)[chains.owner], columns, 1)
    if part > WAITED and waits.any():
        writer.enter(writer.add_rows([most[WAITED]]), columns, waits)

    spans = chains.spans.ravel()
    spans = Uses(columns.repeat(chains.spans.shape[1]), *(spans[name].astype(np.int64) for name in Uses._fields[1:]))
    runs = _runs(spans, table.room, table.firm_gap, table.days)
    uses = spans._replace(begin=runs.first.searchsorted(spans.begin), end=runs.first.searchsorted(spans.end))
    uses = uses.where(uses.begin < uses.end)
    excess = _write_excess(writer, runs, most)
    price_at = np.zeros(0, np.int64)
    if with_loads:
        price_at = _write_loads(writer, runs, runs.first // table.days, uses, excess)
    return Program(writer.matrix(), chains, int(least.sum()), runs, uses, excess, price_at)


def _runs(spans: Uses, room: Ints, firm_gap: Ints, days: int) -> CellRuns:
    can_bind = spans.load(len(room)) > room
    starts = np.zeros(len(room) + 1, bool)
    starts[::days] = starts[spans.begin] = starts[spans.end] = True
    for values in (room, np.minimum(firm_gap, _NEVER_FIRM), can_bind):
        starts[1:-1] |= values[1:] != values[:-1]
    edges = np.flatnonzero(starts)
    kept = can_bind[edges[:-1]]
    first = edges[:-1][kept]
    return CellRuns(first, np.diff(edges)[kept], room[first], firm_gap[first])


def _write_excess(writer: MatrixWriter, runs: CellRuns, most: Sequence[int]) -> ExcessColumns:
    part = len(most)
    most_firm, most_excess = (most[at] if at < part else None for at in (FIRM, EXCESS))
    soft = np.flatnonzero((runs.firm_gap > 0) & (most_excess != 0))
    firm = np.flatnonzero((runs.firm_gap < _NEVER_FIRM) & (most_excess != 0) & (most_firm != 0))
    gaps = np.where(runs.firm_gap < _NEVER_FIRM, runs.firm_gap, np.inf)
    soft_columns = writer.add_columns(runs.length[soft] * (part == EXCESS), gaps[soft], integer=True)
    firm_columns = writer.add_columns(runs.length[firm] * (part <= EXCESS), np.inf, integer=True)
    excess = ExcessColumns(np.append(soft, firm), np.append(soft_columns, firm_columns))
    if most_excess:
        writer.enter(writer.add_rows([most_excess]), excess.column, runs.length[excess.run])
    if most_firm:
        writer.enter(writer.add_rows([most_firm]), firm_columns, runs.length[firm])
    return excess


def _write_loads(writer: MatrixWriter, runs: CellRuns, limit: Ints, uses: Uses, excess: ExcessColumns) -> Ints:
    """Returns Program.price_at."""
    limits, on_limit = int(limit.max(initial=0)) + 1, limit[uses.begin]
    crossed, spans = np.bincount(on_limit, uses.end - uses.begin, limits), np.bincount(on_limit, minlength=limits)
    by_change = (crossed > _DIRECT_ROWS_A_SPAN * spans)[limit]
    price_at = np.zeros(len(limit), np.int64)
    price_at[~by_change] = _write_plain_loads(writer, np.flatnonzero(~by_change), runs.room, uses, excess)
    load_columns = _write_load_changes(writer, by_change, runs.room, limit, uses, excess)
    price_at[by_change] = writer.row_count + load_columns
    return price_at


def _write_plain_loads(writer: MatrixWriter, runs: Ints, room: Ints, uses: Uses, excess: ExcessColumns) -> Ints:
    """For each of these runs: the load, less the excess, is at most the room. Returns the rows."""
    rows = writer.add_rows(room[runs])
    rows_before = np.bincount(runs + 1, minlength=len(room) + 1).cumsum()
    use, offset = ranges(rows_before[uses.end] - rows_before[uses.begin])
    writer.enter(rows[rows_before[uses.begin][use] + offset], uses.owner[use], uses.size[use])
    written = rows_before[excess.run + 1] > rows_before[excess.run]
    writer.enter(rows[rows_before[excess.run[written]]], excess.column[written], -1)
    return rows


def _write_load_changes(
    writer: MatrixWriter, wanted: Bools, room: Ints, limit: Ints, uses: Uses, excess: ExcessColumns
) -> Ints:
    """For each wanted run: what comes in, less what leaves, is its load less the load before. A load is the excess
    plus a column that is at most the room. Returns those columns."""
    runs = np.flatnonzero(wanted)
    row = np.zeros(len(wanted), np.int64)
    row[runs] = writer.add_rows(np.zeros(len(runs)), equal=True)
    within_room = writer.add_columns(np.zeros(len(runs)), room[runs], integer=False)
    has_one_before = np.append(np.diff(limit, prepend=-1) == 0, False)

    def enter(spans: Uses) -> None:
        spans = spans.where(wanted[spans.begin])
        # Each span's two entries stay together, so that those of one column do.
        kept = np.column_stack((np.ones(len(spans.end), bool), has_one_before[spans.end]))
        at, sizes = np.column_stack((spans.begin, spans.end)), np.column_stack((spans.size, -spans.size))
        writer.enter(row[at[kept]], np.column_stack((spans.owner, spans.owner))[kept], sizes[kept])

    enter(uses)
    run, column = np.append(runs, excess.run), np.append(within_room, excess.column)
    enter(Uses(column, run, run + 1, np.full(len(run), -1)))
    return within_room
