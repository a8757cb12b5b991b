"""Lays out the options of each visit in lanes: one lane for each workshop, with an entry for every day."""

from dataclasses import dataclass

import numpy as np

from hmp_desktop.domain.arrays import Ints
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.options import option_table
from hmp_desktop.domain.spans import BACK, DELIVERY, STOP
from hmp_desktop.domain.trains import Train
from hmp_desktop.domain.visits import Pattern, Plan, Visit
from hmp_desktop.solver.chains import layout as at
from hmp_desktop.solver.chains.reach import Reach
from hmp_desktop.solver.search import Restriction

# A block has a row for each day of a lane: the columns of `options`, with the pattern for the stay, and then this.
_STOP = at.RISK + 1


@dataclass
class _Shared:
    """The days of later visits of one kind at one workshop. Any of those visits can stand for all."""

    train: Train
    visit: Visit
    workshop: str
    first: int
    last: int


class Lanes:
    """Visits are added one by one. Each gets back its FIRST_LANE, END_LANE, FIRST and LAST."""

    def __init__(self, model: Model, held: Plan, restriction: Restriction, last_day: int) -> None:
        self.workshops: dict[str, int] = {}
        self._held, self._allowed, self._last_day = held, restriction.allowed_days, last_day
        plain = option_table(model, held)
        self._firsts = restriction.surcharged(plain)
        self._surcharges = self._firsts.cost - plain.cost
        self._patterns = {pattern: place for place, pattern in enumerate(self._firsts.patterns)}
        self._blocks: list[Ints | _Shared] = []
        self._shared: dict[object, int] = {}
        self._lanes: list[tuple[int, int, int, int, int]] = []
        """As the columns of `lanes`, with the block for the offset."""

    def code(self, workshop: str) -> int:
        return self.workshops.setdefault(workshop, len(self.workshops))

    def add_first(self, place: int, train: Train) -> tuple[int, int, int, int]:
        table, visit, since = self._firsts, self._firsts.visits[place], len(self._lanes)
        rows = np.arange(table.pointer[place], table.pointer[place + 1])
        if allowed := self._allowed.get(visit.id):
            inside = (table.delivery[rows] >= allowed.first) & (table.delivery[rows] <= allowed.last)
            rows = rows[inside] if inside.any() else rows
        for own in np.split(rows, np.flatnonzero(np.diff(table.pattern[rows])) + 1):
            pattern, days = table.patterns[table.pattern[own[0]]], table.days[own]
            # Each gap repeats the option before it.
            every_day = np.arange(days[0, DELIVERY], days[-1, DELIVERY] + 1)
            own = own[days[:, DELIVERY].searchsorted(every_day, "right") - 1]
            fault = np.where(table.delivery[own] == every_day, table.not_offered[own] * at.NOT_OFFERED, at.GAP)
            risk = _risk(train, pattern.workshop, table.delivery[own]) + self._surcharges[own]
            figures = fault, table.cost[own], table.km[own], table.days_outside[own], risk
            self._add_block(pattern, self._block(pattern, table.days[own].T, *figures))
        return self._added(since)

    def add_later(self, train: Train, reach: Reach) -> tuple[int, int, int, int]:
        visit, since = reach.visit, len(self._lanes)
        first, last = min(reach.first, self._last_day), min(reach.last, self._last_day)
        workshops = visit.offers.workshops or ("",)
        if visit.id in self._held:
            workshops = (self._held[visit.id].workshop,)
        elif visit.held:
            workshops = (visit.written_workshop or visit.offers.cheapest(first).workshop,)
        for workshop in workshops:
            pattern = train.pattern(visit, workshop)
            kind = pattern, visit.offers, visit.own_service_days, visit.rule.service_days, train.units
            block = self._shared.setdefault(kind, len(self._blocks))
            if block == len(self._blocks):
                self._blocks.append(_Shared(train, visit, workshop, first, last))
            shared = self._blocks[block]
            assert isinstance(shared, _Shared)
            shared.first, shared.last = min(shared.first, first), max(shared.last, last)
            self._lanes.append((first, last, block, pattern.transfer_days, self.code(workshop)))
        return self._added(since)

    def reaching(self, model: Model) -> tuple[Model, int]:
        """Once all are added: the model with days enough for them, and the first day of any, or 0."""
        blocks = [self._later_block(block) if isinstance(block, _Shared) else block for block in self._blocks]
        self._starts = np.cumsum([0, *map(len, blocks)])[:-1]
        self._rows = np.concatenate(blocks)
        self._blocks.clear()
        transfer = max(pattern.transfer_days for pattern in self._patterns)
        last_day = max(int(self._rows[:, at.RETURN].max()) + transfer, model.terms.plan_end or 0)
        return model.reaching(last_day + 1), min(int(self._rows[:, at.DAY].min()), 0)

    def arrays(self, model: Model, first_day: int, limits: Ints) -> tuple[Ints, Ints, at.Wholes, at.Wholes]:
        """After `reaching`: the lanes, options, pointer and spans of layout.Arrays."""
        rows, lanes = self._rows, np.array(self._lanes, np.int64)
        stay, pointer, spans = self._stays(model, first_day, limits)
        starts = self._starts[lanes[:, at.OFFSET]]
        first_of_block = rows[starts, at.DAY]
        lanes[:, at.OFFSET] = starts - (first_of_block - first_day)
        lanes[:, [at.LANE_FIRST, at.LANE_LAST]] -= first_day
        options = rows[:, :_STOP].copy()
        options[:, at.STAY] = stay
        options[:, [at.DAY, at.RETURN]] -= first_day
        return lanes, options, pointer, spans

    def _stays(self, model: Model, first_day: int, limits: Ints) -> tuple[Ints, at.Wholes, at.Wholes]:
        """Each option's stay, and the spans of the stays as cells."""
        rows, patterns = self._rows, model.pattern_spans(list(self._patterns))
        columns = patterns.limit, patterns.begin_from, patterns.begin, patterns.end_from, patterns.end, patterns.size
        shapes = np.split(np.column_stack(columns), patterns.pointer[1:-1])
        alike: dict[bytes, int] = {}
        key = np.array([alike.setdefault(shape.tobytes(), len(alike)) for shape in shapes])[rows[:, at.STAY]]
        for figure in (
            rows[:, at.DAY] - rows[:, _STOP],
            rows[:, at.RETURN] - rows[:, at.DAY],
            rows[:, at.DAY] - first_day,
        ):
            key = key * (int(figure.max()) + 1) + figure
        _keys, example, stay = np.unique(key, return_index=True, return_inverse=True)
        placed = patterns.placed(rows[example, at.STAY], rows[example][:, [_STOP, at.DAY, at.RETURN]])
        placed = placed.where(np.isin(placed.limit, limits))
        row = limits.searchsorted(placed.limit) * (model.days - first_day) - first_day
        spans = np.column_stack((row + placed.begin, row + placed.end, placed.size)).astype(np.int32)
        return stay, placed.owner.searchsorted(np.arange(len(example) + 1)).astype(np.int32), spans

    def _added(self, since: int) -> tuple[int, int, int, int]:
        lanes = self._lanes[since:]
        return since, len(self._lanes), min(lane[0] for lane in lanes), max(lane[1] for lane in lanes)

    def _add_block(self, pattern: Pattern, block: Ints) -> None:
        first = int(block[0, at.DAY])
        lane = first, first + len(block) - 1, len(self._blocks), pattern.transfer_days, self.code(pattern.workshop)
        self._lanes.append(lane)
        self._blocks.append(block)

    def _block(self, pattern: Pattern, days: Ints, *figures: Ints | int) -> Ints:
        """`days` is [STOP | DELIVERY | BACK, day], and the figures are those from FAULT to RISK."""
        place = self._patterns.setdefault(pattern, len(self._patterns))
        columns = place, days[DELIVERY], days[BACK], self.code(pattern.workshop), *figures, days[STOP]
        block = np.empty((days.shape[1], len(columns)), np.int64)
        for column, values in enumerate(columns):
            block[:, column] = values
        return block

    def _later_block(self, shared: _Shared) -> Ints:
        train, visit, workshop, first, last = shared.train, shared.visit, shared.workshop, shared.first, shared.last
        working_days, days = train.terms.workshops.working_days(workshop), np.arange(first, last + 1)
        back, cost = np.zeros((2, len(days)), np.int64)
        fault = np.full(len(days), at.NOT_OFFERED)
        # On the days that it does not offer, a stay is as the workshop's first row says.
        usual = next((each for each in visit.offers if each.workshop == workshop), None)
        stretches = [(usual or visit.offers.for_stay(workshop, first), first, last)]
        stretches += visit.offers.in_force(workshop, first, last)
        for number, (offer, begin, end) in enumerate(stretches):
            within = slice(begin - first, end + 1 - first)
            back[within] = working_days.return_days(begin, end, train.service_days(visit, offer))
            cost[within] = train.terms.price_in_km(train.units * offer.extra_price)
            if number:
                fault[within] = np.where(working_days.flags(begin, end), at.SOUND, at.DAY_OFF)
        return self._block(train.pattern(visit, workshop), np.array((days, days, back)), fault, cost, 0, 0, 0)


def _risk(train: Train, workshop: str, days: Ints) -> Ints | int:
    assert train.due is not None
    window, risk = train.window_at(train.due, workshop), train.terms.risk
    return train.units * risk.charges_km(train.due, window, days) if risk.is_charged and not window.lapsed else 0
