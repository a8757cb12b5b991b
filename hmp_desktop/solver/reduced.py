"""A table of options cut down to what a search can change: the spans and limit-days that can meet an overload."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hmp_desktop.domain.arrays import NO_LIMIT, Bools, Floats, Ints, ranges
from hmp_desktop.domain.evaluate import Rank
from hmp_desktop.domain.options import OptionTable
from hmp_desktop.solver import layout
from hmp_desktop.solver.layout import KernelTables
from hmp_desktop.solver.search import MovePenalty


class CellSpans(NamedTuple):
    """Span s puts size[s] on the cells from begin[s] up to end[s]."""

    owner: Ints
    begin: Ints
    end: Ints
    size: Ints

    def where(self, kept: Bools) -> "CellSpans":
        return CellSpans(*(column[kept] for column in self))

    def load(self, cells: int, shares: Floats | int = 1) -> Floats:
        sizes = self.size * shares
        change = np.bincount(self.begin, sizes, cells + 1) - np.bincount(self.end, sizes, cells + 1)
        return change[:cells].cumsum(dtype=float)


@dataclass(frozen=True, eq=False)
class ReducedProblem:
    """Arrays alone, so that it can be sent to a child process. layout.py says what cells and sites are.

    A plan is given as `chosen`: for each visit of the table, the place of its option in the table."""

    tables: KernelTables
    visit: Ints
    """Of each option."""
    charges: Ints
    """[option, for moving | for leaving the tolerated days]: what a MovePenalty adds, less what no option avoids."""
    reach: CellSpans
    """For each visit and key, all the cells that any of its options can cover."""
    room: Ints
    """For each cell, what the visits that cannot move leave."""
    firm_gap: Ints
    """For each cell, the excess that it takes before that counts as firm."""
    cells: Ints
    """Each cell's place in the flattened Model.room."""
    room_shape: tuple[int, ...]
    kinds: Ints
    """A number for each site, shared by those that load the limits alike."""
    day_km: float
    """What a day costs a typical visit: the unit of every temperature and price."""
    fixed: Rank
    """What every plan has. All other ranks and costs in the solver count from here."""

    @cached_property
    def pointer(self) -> Ints:
        """Visit v has the options pointer[v] to pointer[v + 1]."""
        return np.append(self.tables.visits[:, layout.FIRST_OPTION].astype(np.int64), len(self.visit))

    @cached_property
    def movable(self) -> Ints:
        """The visits that have more than one option."""
        return np.flatnonzero(np.diff(self.pointer) > 1)

    @property
    def size(self) -> int:
        return len(self.movable)

    @property
    def option_count(self) -> int:
        """Of the movable visits."""
        return len(self.visit) - (len(self.tables.visits) - self.size)

    @property
    def spans_a_visit(self) -> int:
        return 1 + len(self.reach.owner) // max(self.size, 1)

    @cached_property
    def delivery(self) -> Ints:
        return self.tables.options[:, layout.DELIVERY].astype(np.int64)

    @property
    def has_fixed_breach(self) -> bool:
        """Whether every plan has a breach: of the visits that cannot move, or of a lapsed train."""
        return self.fixed.limit_excess + self.fixed.window_excess > 0

    @cached_property
    def is_charged(self) -> bool:
        """Whether moving costs something of itself."""
        return bool(self.charges.any())

    @cached_property
    def has_waits(self) -> bool:
        """Whether the days outside windows depend on the plan."""
        return bool(self.tables.waits.any())

    @cached_property
    def relative_stiffness(self) -> Floats:
        """For each cell, how stiff its limit is beside others: stiffer if its spans are short and small."""
        count = self._sum_by_limit(1)
        length = self._sum_by_limit(self._span_lengths) / count
        return (50 / length) ** 0.3 * count / self._sum_by_limit(self.reach.size)

    @cached_property
    def price_response(self) -> Floats:
        """For each cell, how strongly its limit's load answers a price."""
        return self._sum_by_limit(self.reach.size**2 * self._span_lengths**0.3)

    def spans_of(self, options: Ints) -> CellSpans:
        """Owned by the places in this array. Some cover no cell."""
        owner, spans = self._span_rows(options)
        begin, end = self._uncut_edges(options[owner], spans)
        floor, ceiling = spans[:, layout.FLOOR], spans[:, layout.CEILING]
        return CellSpans(owner, begin.clip(floor, ceiling), end.clip(floor, ceiling), spans[:, layout.SIZE].astype(int))

    def load(self, options: Ints) -> Ints:
        return self.spans_of(options).load(len(self.room)).astype(np.int64)

    def excess(self, over: Ints) -> tuple[int, int]:
        """The firm excess and all excess, where each cell's load is this much over its room."""
        return int(np.maximum(over - self.firm_gap, 0).sum()), int(np.maximum(over, 0).sum())

    def rank(self, chosen: Ints) -> Rank:
        own = int(self.tables.waits[chosen].sum()), int(self.tables.costs[chosen].sum())
        return Rank(*self.excess(self.load(chosen) - self.room), *own)

    def above_least(self, values: Ints) -> Ints:
        """One value an option, less the least of its visit."""
        return values - _least(values, self.pointer)[self.visit]

    def with_room_for(self, chosen: Ints) -> "ReducedProblem":
        """The same, with the overloads of this plan allowed."""
        return replace(self, room=np.maximum(self.room, self.load(chosen)))

    def by_limit_and_day(self, values: Floats) -> Floats:
        """One value a cell, laid out like Model.room."""
        table = np.zeros(self.room_shape)
        table.flat[self.cells] = values
        return table

    def _span_rows(self, options: Ints) -> tuple[Ints, np.ndarray]:
        tables = self.tables
        owner, nth = ranges(tables.visits[self.visit[options], layout.SPAN_COUNT])
        return owner, tables.spans[tables.options[options, layout.FIRST_SPAN][owner] + nth]

    def _uncut_edges(self, options: Ints, spans: np.ndarray) -> tuple[Ints, Ints]:
        days = self.tables.options
        begin = days[options, spans[:, layout.BEGIN_FROM]] + spans[:, layout.BEGIN].astype(np.int64)
        return begin, days[options, spans[:, layout.END_FROM]] + spans[:, layout.END].astype(np.int64)

    @cached_property
    def _span_lengths(self) -> Ints:
        """For each span of `reach`, how long it is on the first day at a workshop; the longest of the workshops."""
        firsts = np.flatnonzero(np.diff(self.tables.options[:, layout.SITE], prepend=-1))
        owner, spans = self._span_rows(firsts)
        begin, end = self._uncut_edges(firsts[owner], spans)
        nth = np.arange(len(owner)) - owner.searchsorted(owner)
        lengths = np.ones(len(self.reach.owner), np.int64)
        np.maximum.at(lengths, self.reach.owner.searchsorted(self.visit[firsts[owner]]) + nth, end - begin)
        return lengths

    def _sum_by_limit(self, values: np.ndarray | int) -> Floats:
        """For each cell, the sum of one value for each span of `reach` that is on its limit."""
        limit = self.cells // self.room_shape[1]
        return np.bincount(limit[self.reach.begin], values * np.ones(len(self.reach.begin)))[limit].astype(float)


def reduce_table(table: OptionTable, penalty: MovePenalty | None = None) -> ReducedProblem:
    model, pointer = table.model, table.pointer
    movable = np.diff(pointer) > 1
    fixed_load = (model.carried_load + table.spans(pointer[:-1][~movable]).load(model.room.shape)).ravel()
    left = model.room.ravel() - fixed_load
    firm_left = np.full(len(left), NO_LIMIT) if model.firm_room is None else model.firm_room.ravel() - fixed_load
    room = np.maximum(left, 0)

    sites = _Sites(table)
    spans, reach, cells = _binding_spans(table, sites, movable, room)
    span_counts = np.bincount(reach.owner, minlength=len(movable))
    site_counts = span_counts[sites.visit]
    first_span = site_counts.cumsum() - site_counts
    options = np.column_stack((table.days, first_span[sites.of_option], sites.of_option)).astype(np.int32)

    charges = _charges(table, penalty)
    charges -= _least(charges, pointer)[table.visit]
    costs = table.cost + charges.sum(axis=1)
    least_cost, least_wait = _least(costs, pointer), _least(table.days_outside, pointer)
    first_site = sites.visit.searchsorted(np.arange(len(pointer)))
    anchor = np.where(np.bincount(table.visit, charges[:, 0], len(movable)) > 0, table.least(charges[:, 0]), -1)
    visits = np.column_stack((pointer[:-1], pointer[1:], first_site[:-1], first_site[1:], span_counts, anchor))
    sliding_visits, sliding_spans = _sliding_columns(options, pointer, spans, np.repeat(sites.first, site_counts))
    visits, spans = (
        np.hstack((visits, sliding_visits), dtype=np.int32),
        np.hstack((spans, sliding_spans), dtype=np.int32),
    )
    own = table.days_outside - least_wait[table.visit], costs - least_cost[table.visit]

    fixed_excess = np.maximum(-left, 0).sum() + _least(table.not_offered, pointer).sum()
    fixed = np.maximum(-firm_left, 0).sum(), fixed_excess, least_wait.sum(), least_cost.sum()
    site_rows, option_on = sites.days_and_options()
    return ReducedProblem(
        tables=KernelTables(visits, options, site_rows, spans, option_on, *own, bool(visits[:, layout.SLIDES].all())),
        visit=table.visit,
        charges=charges,
        reach=reach,
        room=room[cells],
        firm_gap=np.maximum(firm_left - room, 0)[cells],
        cells=cells,
        room_shape=model.room.shape,
        kinds=sites.kinds(),
        day_km=_day_km(table, sites),
        fixed=Rank(*map(int, fixed)),
    )


def _least(values: np.ndarray, pointer: Ints) -> np.ndarray:
    return np.minimum.reduceat(values, pointer[:-1]) if len(values) else values


def _sliding_columns(options: np.ndarray, pointer: Ints, spans: np.ndarray, span_option: Ints) -> tuple[Ints, Ints]:
    """The last columns of `visits` and of `spans`. `span_option` is, for each span, the first option of its site."""
    first = pointer[:-1]
    is_uneven = np.diff(options[:, layout.SITE], prepend=0) != 0
    for column in (layout.STOP, layout.DELIVERY, layout.BACK):
        is_uneven[1:] |= np.diff(options[:, column]) != 1
    is_uneven[first] = False
    delivery, back = options[first, layout.DELIVERY], options[first, layout.BACK]
    of_visits = _least(~is_uneven, pointer), options[first, layout.FIRST_SPAN], delivery - first, back - delivery
    begin = options[span_option, spans[:, layout.BEGIN_FROM]] - span_option + spans[:, layout.BEGIN]
    end = options[span_option, spans[:, layout.END_FROM]] - span_option + spans[:, layout.END]
    return np.column_stack(of_visits), np.column_stack((begin, end))


class _Sites:
    def __init__(self, table: OptionTable) -> None:
        self._table = table
        begins = (np.diff(table.visit, prepend=-1) != 0) | (np.diff(table.pattern, prepend=-1) != 0)
        self.of_option = begins.cumsum() - 1
        self.first = np.flatnonzero(begins)
        self.visit, pattern = table.visit[self.first], table.pattern[self.first]
        pointer = np.append(self.first, len(table))
        self.least_days, self.most_days = _least(table.days, pointer), -_least(-table.days, pointer)
        self._shortest = _least(table.days[:, layout.BACK] - table.delivery, pointer)
        spans = table.pattern_spans
        self.span_site, nth = ranges(np.diff(spans.pointer)[pattern])
        self.span_row = spans.pointer[pattern][self.span_site] + nth
        """With `span_site`, every span of every site, as a row of the table's `pattern_spans`."""

    def days_and_options(self) -> tuple[np.ndarray, np.ndarray]:
        """`sites` and `option_on` of the KernelTables."""
        table = self._table
        first, last = self.least_days[:, layout.DELIVERY], self.most_days[:, layout.DELIVERY]
        widths = last - first + 1
        day_0 = widths.cumsum() - widths - first
        option_on = np.zeros(widths.sum(), np.int32)
        option_on[day_0[self.of_option] + table.delivery] = np.arange(len(table))
        workshops = np.unique([pattern.workshop for pattern in table.patterns], return_inverse=True)[1]
        rows = np.column_stack((first, last, day_0, workshops[table.pattern[self.first]]))
        return rows.astype(np.int32), np.maximum.accumulate(option_on)

    def kinds(self) -> Ints:
        spans, site, row = self._table.pattern_spans, self.span_site, self.span_row
        counts = self.least_days[site, spans.begin_from[row]] + spans.begin[row] < spans.clip[row]
        # A hash is enough, since kinds only steer the branching.
        edges = 2**0.5 * spans.begin[row] + 3**0.5 * spans.end[row]
        length = 7**0.5 * self._shortest[site] * (spans.end_from[row] == layout.BACK)
        hashes = np.sin(spans.limit[row] + edges + length + 5**0.5 * spans.size[row])
        return np.unique(np.bincount(site, hashes * counts, len(self.first)), return_inverse=True)[1]


def _binding_spans(table: OptionTable, sites: _Sites, movable: Bools, room: Ints) -> tuple[np.ndarray, CellSpans, Ints]:
    """`spans` of the KernelTables, and `reach` and `cells` of the ReducedProblem."""
    patterns, (limits, days) = table.pattern_spans, table.model.room.shape
    site, row = sites.span_site, sites.span_row
    earliest = np.clip(sites.least_days[site, patterns.begin_from[row]] + patterns.begin[row], 0, patterns.clip[row])
    latest = np.clip(sites.most_days[site, patterns.end_from[row]] + patterns.end[row], 0, patterns.clip[row])
    real = (earliest < latest) & movable[sites.visit[site]]
    site, row = site[real], row[real]
    origin = patterns.limit[row] * days

    # A visit is at one workshop only, so its spans with one key count once, however many sites have them.
    key = patterns.limit[row] + limits * patterns.of_follow_up[row]
    names, example, group = np.unique(sites.visit[site] * 2 * limits + key, return_index=True, return_inverse=True)
    begin, end = np.full(len(names), len(room)), np.zeros(len(names), np.int64)
    np.minimum.at(begin, group, origin + earliest[real])
    np.maximum.at(end, group, origin + latest[real])
    reach = CellSpans(sites.visit[site[example]], begin, end, patterns.size[row[example]])

    # Only the cells from a span's first possible overload to its last are kept.
    tight = np.flatnonzero(reach.load(len(room)) > room)
    low, high = tight.searchsorted(begin), tight.searchsorted(end)
    binds = low < high
    reach = reach.where(binds)._replace(begin=tight[low[binds]], end=tight[high[binds] - 1] + 1)
    cells = np.flatnonzero(reach.load(len(room)))
    dropped = reach.begin - cells.searchsorted(reach.begin)
    reach = reach._replace(begin=reach.begin - dropped, end=reach.end - dropped)

    # Every site gets a row for each key of its visit. It is empty unless the site has that span.
    first_of_visit = reach.owner.searchsorted(np.arange(len(movable) + 1))
    counts = np.diff(first_of_visit)[sites.visit]
    owner, nth = ranges(counts)
    place = first_of_visit[sites.visit[owner]] + nth
    spans = np.zeros((len(place), 8), np.int32)
    spans[:, [layout.BEGIN, layout.END]] = -NO_LIMIT
    spans[:, layout.FLOOR :] = np.column_stack((reach.begin, reach.end, reach.size, key[example][binds]))[place]
    kept = binds[group]
    site, row, place = site[kept], row[kept], (binds.cumsum() - 1)[group[kept]]
    at = (counts.cumsum() - counts)[site] + place - first_of_visit[sites.visit[site]]
    shift = origin[kept] - dropped[place]
    edges = patterns.begin_from[row], patterns.begin[row] + shift, patterns.end_from[row], patterns.end[row] + shift
    spans[at, : layout.FLOOR] = np.column_stack(edges)
    return spans, reach, cells


def _charges(table: OptionTable, penalty: MovePenalty | None) -> Ints:
    """MovePenalty.km for every option, in its two parts."""
    charges = np.zeros((len(table), 2), np.int64)
    if penalty is None:
        return charges
    workshops = np.array([pattern.workshop for pattern in table.patterns], object)
    for visit, first, end in zip(table.visits, table.pointer[:-1], table.pointer[1:], strict=True):
        days = table.delivery[first:end]
        if km := penalty.km_for_moving(visit.id):
            anchor = penalty.anchor[visit.id]
            moved = days != anchor.day
            if anchor.workshop:
                moved |= workshops[table.pattern[first:end]] != anchor.workshop
            charges[first:end, 0] = km * moved
        if km := penalty.km_for_leaving(visit.id):
            tolerated = penalty.tolerated[visit.id]
            charges[first:end, 1] = km * ((days < tolerated.first) | (days > tolerated.last))
    return charges


def _day_km(table: OptionTable, sites: _Sites) -> float:
    """The mean km a day of the trains that can move, or less if the costs change by less from day to day."""
    steps = np.abs(np.diff(table.cost))
    changes = (steps > 0) & (np.diff(sites.of_option) == 0)
    owners = table.visit[1:][changes]
    counts = np.bincount(owners)
    visits = np.flatnonzero(counts) if len(owners) else np.flatnonzero(np.diff(table.pointer) > 1)
    if not len(visits):
        return 1.0
    trains = (table.visits[visit].train for visit in visits)
    mileage = np.array([(train.daily_km or 1) * (train.units or 1) for train in trains], float)
    if len(owners):
        mileage = np.minimum(mileage, np.bincount(owners, steps[changes])[visits] / counts[visits])
    return float(mileage.mean())
