"""What a picture of a plan shows. Every look-up is made for one train at a time, so only visible rows cost anything."""

from bisect import bisect_right
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from hmp_desktop.domain.evaluate import Evaluation, runs
from hmp_desktop.domain.limits import Ints
from hmp_desktop.domain.model import Bools, Model, Plan
from hmp_desktop.domain.probe import Move
from hmp_desktop.domain.project import FleetRow, name_key
from hmp_desktop.domain.spans import Spans
from hmp_desktop.domain.visits import TrainVisits, Visit
from hmp_desktop.drawing.theme import LIGHT, Theme

VisitKind = Literal["planned", "carried-over", "follow-up"]
Days = tuple[int, int]
"""A first day, and the day after the last."""
Overload = tuple[int, int, int]
"""The same, and the limit that is broken on those days."""

_names: WeakKeyDictionary[Model, dict[str, int]] = WeakKeyDictionary()
_fleet_rows: WeakKeyDictionary[Model, dict[int, int]] = WeakKeyDictionary()


@dataclass(frozen=True, slots=True)
class Bar:
    kind: VisitKind
    visit: Visit
    overloaded: tuple[Overload, ...] = ()
    outside_window: bool = False
    undated: bool = False
    pinned: bool = False

    @property
    def in_breach(self) -> bool:
        return self.outside_window or bool(self.overloaded)


@dataclass(frozen=True, eq=False)
class Chart:
    evaluation: Evaluation
    theme: Theme = LIGHT
    baseline: Evaluation | None = None
    today: date | None = None
    origin: Evaluation | None = None
    """The plan that moved bars came from."""
    selection: frozenset[int] = frozenset()
    move: Move | None = None
    """Of the selected trains, whose windows are then shaded."""
    shift: int = 0
    dates_beside_bars: bool = True
    _overloads: dict[int, list[Days]] = field(default_factory=dict, init=False, repr=False)

    @property
    def model(self) -> Model:
        return self.evaluation.model

    @cached_property
    def plan(self) -> Plan:
        return self.move.plan(self.shift) if self.move and self.shift else self.evaluation.plan

    @cached_property
    def load(self) -> Ints:
        return self.move.load(self.shift) if self.move and self.shift else self.evaluation.load

    @cached_property
    def over(self) -> Bools:
        return self.load > self.model.room

    def is_moving(self, train: FleetRow) -> bool:
        return self.move is not None and train.id in self.selection and not train.pinned

    def bars(self, visits: TrainVisits) -> list[Bar]:
        kinds: tuple[VisitKind, ...] = ("carried-over", "follow-up", "planned")
        return [bar for kind in kinds if (bar := self.bar(visits, kind))]

    def bar(self, visits: TrainVisits, kind: VisitKind) -> Bar | None:
        model, train = self.model, visits.train
        if kind == "carried-over":
            if visits.carried_over is None:
                return None
            if visits.carried_over.back < 0:
                return Bar(kind, visits.carried_over)
            return Bar(kind, visits.carried_over, self._overloaded(model.carried_spans, _fleet_row(model, train), 0))
        index = model.index_of.get(train.id)
        if index is None:
            return None
        day = int(self.plan[index])
        if kind == "follow-up":
            after = visits.follow_up_after(day)
            return Bar(kind, after, self._overloaded(model.spans, index, day, follow_up=True)) if after else None
        outside = not model.window_start[index] <= day <= model.window_end[index]
        # A solver's proposal, or a bar in the hand, has a date even though the project has none yet.
        proposed = self.origin is not None and self.origin is not self.evaluation
        undated = train.delivery_date is None and not proposed and day == model.written_plan[index]
        return Bar(kind, visits.stay(day), self._overloaded(model.spans, index, day), outside, undated, train.pinned)

    def stay_in(self, other: Evaluation | None, train: FleetRow) -> Visit | None:
        """The train's stay at the same level in another plan, in the days of this one."""
        if other is None:
            return None
        model = other.model
        index = model.index_of[train.id] if model is self.model else _index_by_name(model).get(name_key(train.name))
        if index is None or name_key(model.planned[index].train.level) != name_key(train.level):
            return None
        return model.planned[index].stay(int(other.plan[index]) + self.model.day_of(model.day0))

    def baseline_load(self, limit: int) -> Ints | None:
        """The baseline's load on the limit of the same name, in the days of this plan; -1 where it has none."""
        if self.baseline is None:
            return None
        model, other = self.model, self.baseline.model
        keys = [[(each.kind, name_key(each.title)) for each in side.limits] for side in (model, other)]
        namesakes = [index for index, key in enumerate(keys[1]) if key == keys[0][limit]]
        if not namesakes:
            return None
        match = namesakes[min(keys[0][:limit].count(keys[0][limit]), len(namesakes) - 1)]
        offset = model.day_of(other.day0)
        load = np.full(max(other.days + offset, 0), -1, np.int64)
        load[max(offset, 0) :] = self.baseline.load[match, max(-offset, 0) :]
        return load

    def overloads(self, limit: int) -> list[Days]:
        if limit not in self._overloads:
            self._overloads[limit] = runs(self.over[limit])
        return self._overloads[limit]

    def _overloaded(self, spans: Spans, owner: int, day: int, follow_up: bool = False) -> tuple[Overload, ...]:
        own = slice(spans.pointer[owner], spans.pointer[owner + 1])
        columns = (column[own].tolist() for column in (spans.limit, spans.begin, spans.stop, spans.clip))
        found = []
        visit = 0
        for limit, begin, stop, clip in zip(*columns, strict=True):
            # Each visit's spans begin with the rate, which is limit 0; the follow-up is the second visit.
            visit += limit == 0
            if (visit > 1) != follow_up:
                continue
            first, end, overloads = day + begin, min(day + stop, clip), self.overloads(limit)
            at = bisect_right(overloads, first, key=lambda run: run[1])
            while at < len(overloads) and overloads[at][0] < end and first < end:
                found.append((max(overloads[at][0], first), min(overloads[at][1], end), limit))
                at += 1
        return tuple(found)


def plan_days(evaluation: Evaluation) -> tuple[int, int]:
    """The first and the last day that a picture of the whole plan needs: every window and every planned stay."""
    model = evaluation.model
    if not len(evaluation.plan):
        return 0, max(model.days - 1, 364)
    last_return = int((evaluation.plan + model.service_days).max())
    return min(int(evaluation.plan.min()), 0), max(last_return, model.horizon)


def _index_by_name(model: Model) -> dict[str, int]:
    if model not in _names:
        _names[model] = {name_key(visits.train.name): index for index, visits in enumerate(model.planned)}
    return _names[model]


def _fleet_row(model: Model, train: FleetRow) -> int:
    if model not in _fleet_rows:
        _fleet_rows[model] = {each.id: row for row, each in enumerate(model.project.fleet)}
    return _fleet_rows[model][train.id]
