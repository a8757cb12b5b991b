"""A model as the arrays of one search. A plan in them is [train, visit], with an option for each visit."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hmp_desktop.model.arrays import Array, Floats, Ints
from hmp_desktop.model.evaluate import Rank
from hmp_desktop.model.model import Model
from hmp_desktop.model.visits import Choice, VisitId
from hmp_desktop.solver import links
from hmp_desktop.solver.layout import DAY_0, OPTIONS_A_LANE, PLACED, SPAN, UNPLANNED, Arrays


def options_of(lanes: Ints, days: Ints) -> Ints:
    return np.where(lanes == UNPLANNED, UNPLANNED, lanes.astype(np.int64) * OPTIONS_A_LANE + DAY_0 + days)


def days_of(options: Ints) -> Ints:
    return options % OPTIONS_A_LANE - DAY_0


@dataclass(frozen=True, eq=False)
class Table:
    model: Model
    """Its days reach every option. The table's trains are its planned ones."""
    arrays: Arrays
    workshops: list[str]
    limits: Ints
    """The places in Model.limits of those that can bind. Each has a row of cells."""
    room: Ints
    """Of each cell, after the carried-over visits. It is never less than the visits take that cannot move."""
    firm_gap: Ints
    """By how much a cell can be overloaded before the excess is firm."""
    fixed_excess: int
    """What every plan has, and so no rank in the solver counts."""
    day_km: float
    """What a day costs a typical visit: the unit of every temperature and price."""
    complete: bool
    """False if windows run on past the days that a model can have. A bound on this table then proves nothing."""

    @property
    def days(self) -> int:
        return self.model.days

    @cached_property
    def visits(self) -> Array:
        """[train, visit]"""
        return self.arrays.visits.reshape(len(self.model.planned), -1)

    @cached_property
    def trains(self) -> Ints:
        return np.arange(len(self.visits))

    @property
    def longest(self) -> int:
        """The most visits of a chain."""
        return int(self.visits.shape[1])

    @cached_property
    def option_counts(self) -> Ints:
        """[train, visit]: how many each visit has at most."""
        visits = self.visits
        return (visits["last"] + 1 - visits["first"]).astype(np.int64) * (visits["end_lane"] - visits["first_lane"])

    @cached_property
    def movable(self) -> Ints:
        """The visits that have a choice, as places in Arrays.visits."""
        return np.flatnonzero(self.option_counts > 1)

    @cached_property
    def is_charged(self) -> bool:
        """Whether moving costs something of itself."""
        return bool(self.visits["move_km"].any() or self.visits["leave_km"].any())

    @property
    def has_fixed_breach(self) -> bool:
        """Whether every plan has a breach: of the visits that cannot move, or of a lapsed train."""
        return bool(self.fixed_excess or self.visits["least_outside"].any())

    @cached_property
    def has_waits(self) -> bool:
        """Whether some lapsed train is free to wait."""
        visits = self.arrays.visits[self.movable]
        return bool((visits["end"] < visits["start"]).any())

    @cached_property
    def coarsest(self) -> float:
        """The largest step in weight that one visit can meet."""
        visits, waits = self.arrays.visits[self.movable], self.has_waits * self.arrays.outside_km
        return float(
            max(self.day_km, waits, visits["move_weight"].max(initial=0), visits["leave_weight"].max(initial=0))
        )

    def plan_of(self, options: Ints) -> dict[VisitId, Choice]:
        train, number = np.nonzero(options != UNPLANNED)
        planned, ids = options[train, number], [each.id for each in self.model.planned]
        workshop = self.arrays.lanes["workshop"][planned // OPTIONS_A_LANE]
        rows = zip(train.tolist(), number.tolist(), days_of(planned).tolist(), workshop.tolist(), strict=True)
        return {VisitId(ids[train], number + 1): Choice(day, self.workshops[code]) for train, number, day, code in rows}

    def placed(self, trains: Ints, options: Ints) -> tuple[Ints, Array]:
        """The chains nearest to these that their trains can have: their options, and all that follows from those."""
        options, placed = options.copy(), np.zeros(options.shape, PLACED)
        placed["lane"] = UNPLANNED
        links.place_chains(self.arrays, trains, options, placed)
        return options, placed

    def spans(self, trains: Ints, options: Ints) -> Array:
        """[chain, visit and slot]"""
        spans = np.empty((*options.shape, self.arrays.shapes.shape[1]), SPAN)
        links.span_chains(self.arrays, trains, options, spans)
        return spans.reshape(len(trains), self.longest * spans.shape[2])

    def load_of(self, spans: Array) -> Ints:
        change, size = np.zeros(len(self.room) + 1, np.int64), spans["size"].ravel().astype(np.int64)
        np.add.at(change, spans["begin"].ravel(), size)
        np.subtract.at(change, spans["end"].ravel(), size)
        return change.cumsum(out=change)[:-1]

    def load(self, options: Ints) -> Ints:
        return self.load_of(self.spans(self.trains, options))

    def rank_of(self, placed: Array, over: Ints) -> Rank:
        """`over` is each cell's load less its room."""
        cells = np.flatnonzero(over > 0)
        return Rank(
            firm_excess=int(np.maximum(over[cells] - self.firm_gap[cells], 0).sum()),
            limit_excess=int(over[cells].sum() + placed["not_offered"].sum()),
            window_excess=int(placed["outside"].sum()),
            objective_km=int(placed["cost"].sum()),
        )

    def charged_km(self, options: Ints) -> int:
        """What a MovePenalty charges a plan."""
        if not self.is_charged:
            return 0
        return int(
            (self.placed(self.trains, options)[1]["cost"] - self._free.placed(self.trains, options)[1]["cost"]).sum()
        )

    def with_room_for(self, options: Ints) -> "Table":
        """The same, with the overloads of this plan allowed."""
        return replace(self, room=np.maximum(self.room, self.load(options)))

    def less_load(self, load: Ints) -> "Table":
        """The same with the room that this load leaves."""
        room, over = np.maximum(self.room - load, 0), np.maximum(load - self.room, 0)
        return replace(self, room=room, firm_gap=np.maximum(self.firm_gap - over, 0))

    def by_limit_and_day(self, cells: Floats) -> Floats:
        """One value a cell, laid out like Model.room."""
        rows = np.zeros(self.model.room.shape)
        rows[self.limits] = cells.reshape(len(self.limits), self.days)
        return rows

    @cached_property
    def relative_stiffness(self) -> Floats:
        """For each cell, how stiff its limit is beside others: stiffer if its spans are short and small."""
        _count, length, size = self._spans_by_limit
        return np.repeat((50 / length) ** 0.3 / size, self.days)

    @cached_property
    def price_scale(self) -> Floats:
        """For each cell, about how far its price must move to change its load."""
        count, length, size = self._spans_by_limit
        return np.repeat(self.days / (count * size**2 * length**0.3), self.days)

    @cached_property
    def _spans_by_limit(self) -> tuple[Floats, Floats, Floats]:
        """Their number, mean length and mean size, with each visit on its first day and shared among its lanes."""
        visits, lanes, limits = self.arrays.visits[self.movable], self.arrays.lanes, len(self.limits)
        share = 1 / (visits["end_lane"] - visits["first_lane"])
        begins, ends = (np.bincount(visits[edge], share, len(lanes) + 1) for edge in ("first_lane", "end_lane"))
        shapes, day = self.arrays.shapes[lanes["shape"]], self.visits["first"][0, 0]
        stay = (self.arrays.lane_days["back"][lanes["days"] + day] - day)[:, None]
        length = shapes["end"] - shapes["begin"] + stay * (shapes["ends_at_return"] - shapes["begins_at_return"])
        limit, weight = (shapes["floor"] // self.days).ravel(), (begins - ends).cumsum()[:-1, None] + 1e-9

        def total(values: np.ndarray) -> np.ndarray:
            return np.bincount(limit, (weight * values).ravel(), limits + 1)[:limits] + 1e-9

        count = total(np.ones(shapes.shape))
        return np.maximum(count, 1), np.maximum(total(length) / count, 1), np.maximum(total(shapes["size"]) / count, 1)

    @cached_property
    def _free(self) -> "Table":
        visits = self.arrays.visits.copy()
        visits["move_km"] = visits["leave_km"] = 0
        return replace(self, arrays=self.arrays._replace(visits=visits))

    def first_visits_alone(self) -> "Table":
        visits = self.visits[:, 0].copy()
        visits["later"] = 0
        return replace(self, arrays=self.arrays._replace(visits=visits))

    def delivery_days(self, options: Ints) -> Ints:
        """Of the movable visits. One that the plan does not reach counts on the first day on which it could come."""
        chosen = options.ravel()[self.movable]
        return np.where(chosen == UNPLANNED, self.arrays.visits["first"][self.movable], days_of(chosen))
