"""The table of options of visit 1, extended with the later visits and the links between them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hmp_desktop.domain import sizes
from hmp_desktop.domain.arrays import NO_LIMIT, Floats, Ints, ranges
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.odometer import Pace, exact, whole_km
from hmp_desktop.domain.project import name_key
from hmp_desktop.domain.trains import Train
from hmp_desktop.domain.visits import Choice, Plan, Visit, VisitId
from hmp_desktop.solver.chains import layout as at
from hmp_desktop.solver.chains.lanes import Lanes
from hmp_desktop.solver.chains.layout import NO_CAP
from hmp_desktop.solver.chains.reach import Reach, held_choices, later_visits
from hmp_desktop.solver.search import DayRange, MovePenalty, Restriction

HEAVY_DAYS = 100
"""What outranks km weighs about this many days of a train's mileage in the search."""
_ANY_DAY = DayRange(-NO_LIMIT, NO_LIMIT)


@dataclass(frozen=True, eq=False)
class ChainTable:
    model: Model
    """Its days reach every option."""
    arrays: at.Arrays
    visit_ids: tuple[VisitId, ...]
    workshops: tuple[str, ...]
    first_day: int
    """The model's day that the arrays call day 0."""
    limits: Ints
    """The places in Model.limits of those that can bind. Each has a row of cells."""
    room: Ints
    """Of each cell, after the carried-over visits. It is never less than held first visits take."""
    firm_gap: Ints
    """By how much a cell can be overloaded before the excess is firm."""
    fixed_excess: int
    """What carried-over visits and held first visits cause by themselves."""
    complete: bool
    """False if windows run on past the days that a model can have. A bound on this table then proves nothing."""

    @property
    def days(self) -> int:
        return self.arrays.paces.shape[1]

    @cached_property
    def day_km(self) -> int:
        """What a day costs a typical train: the unit of smoothings and prices."""
        return _day_km(self.model)

    @cached_property
    def charged(self) -> bool:
        return bool(self.arrays.visits[:, [at.MOVE_KM, at.LEAVE_KM]].any())

    @cached_property
    def costs_more_than_score(self) -> bool:
        return self.charged or bool(self.arrays.options[:, at.RISK].any())

    @cached_property
    def movable(self) -> Ints:
        """The visits that have a choice."""
        visits = self.arrays.visits
        choice = (visits[:, at.FIRST] < visits[:, at.LAST]) | (visits[:, at.END_LANE] > visits[:, at.FIRST_LANE] + 1)
        return np.flatnonzero(choice)

    @cached_property
    def never_offered(self) -> int:
        """How many first visits have only options that their workshop does not offer."""
        arrays = self.arrays
        lanes = arrays.lanes[arrays.visits[arrays.trains[:, at.FIRST_VISIT], at.FIRST_LANE]]
        return int((arrays.options[lanes[:, at.OFFSET] + lanes[:, at.LANE_FIRST], at.FAULT] == at.NOT_OFFERED).sum())

    @cached_property
    def longest_chain(self) -> int:
        return int((self.arrays.trains[:, at.END_VISIT] - self.arrays.trains[:, at.FIRST_VISIT]).max())

    def plan_of(self, options: Ints) -> dict[VisitId, Choice]:
        planned = np.flatnonzero(options != at.UNPLANNED)
        rows = self.arrays.options[options[planned]]
        columns = planned.tolist(), (rows[:, at.DAY] + self.first_day).tolist(), rows[:, at.WORKSHOP].tolist()
        return {self.visit_ids[v]: Choice(day, self.workshops[code]) for v, day, code in zip(*columns, strict=True)}

    def wishes_of(self, plan: Plan) -> Ints:
        """[visit, day | workshop]. A visit that the plan does not name goes as late as it can."""
        wishes = np.tile(np.array([NO_LIMIT, at.ANY_WORKSHOP]), (len(self.visit_ids), 1))
        codes = {name: code for code, name in enumerate(self.workshops)}
        for place, visit in enumerate(self.visit_ids):
            if choice := plan.get(visit):
                wishes[place] = choice.day - self.first_day, codes.get(choice.workshop, at.ANY_WORKSHOP)
        return wishes

    def chains_of(self, options: Ints) -> Ints:
        """A plan as [train, visit]."""
        trains = self.arrays.trains
        places = trains[:, [at.FIRST_VISIT]] + np.arange(self.longest_chain)
        return np.where(places < trains[:, [at.END_VISIT]], options[np.minimum(places, len(options) - 1)], at.UNPLANNED)

    def options_of(self, chains: at.Wholes) -> Ints:
        """The reverse of `chains_of`."""
        trains = self.arrays.trains
        return chains[np.arange(self.longest_chain) < trains[:, [at.END_VISIT]] - trains[:, [at.FIRST_VISIT]]].astype(
            np.int64
        )

    def penalty_km(self, options: Ints) -> int:
        """What a MovePenalty charges a plan."""
        planned = np.flatnonzero(options != at.UNPLANNED)
        return int(self._charges(planned, options[planned], at.MOVE_KM, at.LEAVE_KM).sum()) if self.charged else 0

    def unweighed_km(self, trains: Ints, chains: at.Wholes) -> Ints:
        """By how much a MovePenalty charges each of these chains more than the search weighs it."""
        chain, place = np.nonzero(chains != at.UNPLANNED)
        choices = self.arrays.trains[trains[chain], at.FIRST_VISIT] + place, chains[chain, place]
        more = self._charges(*choices, at.MOVE_KM, at.LEAVE_KM) - self._charges(
            *choices, at.MOVE_WEIGHT, at.LEAVE_WEIGHT
        )
        return np.bincount(chain, more, len(chains)).astype(np.int64)

    def _charges(self, visits: Ints, options: Ints, moving: int, leaving: int) -> Ints:
        rows, (day, workshop) = self.arrays.visits[visits].T, self.arrays.options[options][:, [at.DAY, at.WORKSHOP]].T
        elsewhere = (rows[at.ANCHOR_WORKSHOP] != at.ANY_WORKSHOP) & (rows[at.ANCHOR_WORKSHOP] != workshop)
        left = (day < rows[at.TOLERATED_FROM]) | (day > rows[at.TOLERATED_TO])
        return ((day != rows[at.ANCHOR_DAY]) | elsewhere) * rows[moving] + left * rows[leaving]

    def stays_of(self, options: at.Wholes) -> at.Wholes:
        """An unplanned visit has the stay after the last."""
        stays = np.where(options == at.UNPLANNED, len(self.arrays.pointer) - 1, self.arrays.options[options, at.STAY])
        return stays.astype(np.int32)

    def spans_of(self, options: Ints) -> tuple[Ints, at.Wholes]:
        """For each span of these options: the place of its option among them, and the span."""
        stays, pointer = self.arrays.options[options, at.STAY], self.arrays.pointer
        owner, place = ranges((pointer[stays + 1] - pointer[stays]).astype(np.int64))
        return owner, self.arrays.spans[pointer[stays][owner] + place]

    def load(self, options: Ints) -> Ints:
        return _load(self.spans_of(options[options != at.UNPLANNED])[1], len(self.room))

    def by_limit_and_day(self, cells: Floats) -> Floats:
        rows = np.zeros((len(self.model.limits), self.model.days))
        rows[self.limits] = cells.reshape(len(self.limits), self.days)[:, -self.first_day :]
        return rows


def chain_table(model: Model, start: Plan, penalty: MovePenalty | None, restriction: Restriction) -> ChainTable:
    """`start` names every visit that it reaches."""
    held = held_choices(restriction, start)
    later = [list(later_visits(model, train, held)) for train in model.planned]
    last_day = min(sizes.MAX_DAYS, max(sizes.MAX_LIMIT_DAYS // len(model.limits), model.days))
    complete = all(reach.last <= last_day for each in later for reach in each)
    lanes = Lanes(model, held, restriction, last_day)
    visit_ids: list[VisitId] = []
    train_rows, visit_rows, paces = [], [], dict[Pace, int]()
    heavy = HEAVY_DAYS * _day_km(model)
    for place, (train, reaches) in enumerate(zip(model.planned, later, strict=True)):
        train_rows.append(_train_row(train, len(visit_ids), len(reaches), paces.setdefault(train.pace, len(paces))))
        visits = [train.written[0].visit, *(reach.visit for reach in reaches)]
        is_held = [visit.held or visit.id in held for visit in visits]
        # Only a held visit that the start reaches must stay in the plan.
        kept = [flag and visit.id in start for flag, visit in zip(is_held, visits, strict=True)]
        for number, visit in enumerate(visits):
            own = lanes.add_later(train, reaches[number - 1]) if number else lanes.add_first(place, train)
            resets = {"iv": at.LEVEL_IV, "v": at.LEVEL_V}.get(name_key(visit.level), at.NO_RESET)
            allowed = restriction.allowed_days.get(visit.id, _ANY_DAY)
            charges = _charges(visit, penalty, lanes, heavy)
            link = _link(reaches[number - 1]) if number else (0,) * 7
            ahead = sum(kept[number:]), *_counters_that_matter(train, reaches[number:])
            visit_rows.append((place, *own, resets, is_held[number], *allowed, *charges, *link, *ahead))
            visit_ids.append(visit.id)

    model, first_day = lanes.reaching(model)
    days = np.arange(first_day, model.days)
    trains, visit_table = np.array(train_rows, np.int64), np.array(visit_rows, np.int64)
    trains[:, [at.RETIRES, at.DAY_0, at.PLAN_END]] -= first_day
    with_days = at.FIRST, at.LAST, at.ALLOWED_FROM, at.ALLOWED_TO, at.ANCHOR_DAY, at.TOLERATED_FROM, at.TOLERATED_TO
    visit_table[:, with_days] -= first_day
    limits = np.flatnonzero((model.room < NO_LIMIT).any(axis=1) | (np.arange(len(model.limits)) == 0))
    pace_table = np.array([pace.km_by_each(days) for pace in paces], np.int32)
    arrays = at.Arrays(trains, visit_table, *lanes.arrays(model, first_day, limits), pace_table)
    trains[:, at.LEAST_OUTSIDE] = _least_outside(arrays)
    cells = _cells(model, arrays, first_day, limits)
    return ChainTable(model, arrays, tuple(visit_ids), tuple(lanes.workshops), first_day, limits, *cells, complete)


def _day_km(model: Model) -> int:
    return max(int(np.median([train.units * train.pace.daily_km for train in model.planned])), 1)


def _least_outside(arrays: at.Arrays) -> Ints:
    """For each train. A lane's first day is the nearest to its window."""
    on_first_day = arrays.options[arrays.lanes[:, at.OFFSET] + arrays.lanes[:, at.LANE_FIRST], at.OUTSIDE]
    return np.minimum.reduceat(on_first_day, arrays.visits[:, at.FIRST_LANE])[arrays.trains[:, at.FIRST_VISIT]]


def _train_row(train: Train, first_visit: int, later: int, pace: int) -> tuple[int, ...]:
    terms, retires = train.terms, train.row.retires_on
    resets = (NO_CAP if reset is None else reset for reset in train.resets)
    running = pace, train.pace.daily_km, train.units, terms.day_of(retires) if retires else NO_CAP
    return first_visit, first_visit + 1 + later, *running, *resets, 0, terms.plan_end or 0, 0


def _link(reach: Reach) -> tuple[int, ...]:
    rule = reach.visit.rule
    full_run = whole_km(exact((rule.interval_km or 0) + (rule.late_km or 0)))
    return *reach.runs, reach.shortest_run, full_run, NO_LIMIT if rule.interval_days is None else rule.interval_days


def _counters_that_matter(train: Train, following: list[Reach]) -> tuple[int, int]:
    by_plan_end = train.pace.km_by(train.terms.plan_end or 0)
    found: dict[str, int] = {}
    for reach in following:
        level = name_key(reach.visit.level)
        capped = reach.runs.least_in_cycle < NO_CAP // 2
        found.setdefault(level, by_plan_end - reach.runs.least_in_cycle + 2 if capped else -NO_CAP)
        if level == "v":
            break
    return found.get("iv", -NO_CAP), found.get("v", -NO_CAP)


def _charges(visit: Visit, penalty: MovePenalty | None, lanes: Lanes, heavy: int) -> tuple[int, ...]:
    if penalty is None:
        return 0, at.ANY_WORKSHOP, 0, 0, *_ANY_DAY, 0, 0

    def weight(km: int) -> int:
        return min(km, round(heavy * (km / heavy) ** 0.25))

    day, workshop = penalty.anchor.get(visit.id, Choice(0))
    moving, leaving = penalty.km_for_moving(visit.id), penalty.km_for_leaving(visit.id)
    anchor = day, lanes.code(workshop) if workshop else at.ANY_WORKSHOP
    return *anchor, moving, weight(moving), *penalty.tolerated.get(visit.id, _ANY_DAY), leaving, weight(leaving)


def _cells(model: Model, arrays: at.Arrays, first_day: int, limits: Ints) -> tuple[Ints, Ints, int]:
    """The room, the firm gap and the fixed excess."""

    def left(room: Ints) -> Ints:
        before_day_0 = (0, 0), (-first_day, 0)
        return np.pad((room - model.carried_load)[limits], before_day_0, constant_values=NO_LIMIT).ravel()

    room = left(model.room)
    firsts = arrays.visits[arrays.trains[:, at.FIRST_VISIT]]
    lanes = arrays.lanes[firsts[firsts[:, at.HELD] == 1, at.FIRST_LANE]]
    stays = arrays.options[lanes[:, at.OFFSET] + lanes[:, at.LANE_FIRST], at.STAY]
    owner, place = ranges(np.diff(arrays.pointer)[stays].astype(np.int64))
    fixed = _load(arrays.spans[arrays.pointer[stays][owner] + place], len(room))
    raised = np.maximum(room, fixed)
    firm_gap = (
        np.full(len(room), NO_LIMIT) if model.firm_room is None else np.maximum(left(model.firm_room) - raised, 0)
    )
    return raised, firm_gap, int((raised - room).sum())


def _load(spans: at.Wholes, cells: int) -> Ints:
    begins, ends = (np.bincount(spans[:, edge], spans[:, at.SIZE], cells + 1) for edge in (at.BEGIN, at.END))
    return (begins - ends).astype(np.int64).cumsum()[:cells]
