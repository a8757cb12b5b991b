"""What a picture of a plan shows. Every look-up is made for one train at a time, so only visible rows cost anything."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from hmp_desktop.drawing.theme import LIGHT, Theme
from hmp_desktop.model.arrays import Bools, Ints, runs
from hmp_desktop.model.evaluate import Breach, Evaluation
from hmp_desktop.model.events import TrainEvent
from hmp_desktop.model.limits import Limit
from hmp_desktop.model.model import Model
from hmp_desktop.model.probe import Move
from hmp_desktop.model.trains import Train
from hmp_desktop.model.visits import Option, Stay, VisitId
from hmp_desktop.outlook.outlook import Outlook
from hmp_desktop.project.names import among
from hmp_desktop.project.rows import EventKind, Period, name_key
from hmp_desktop.report.event_text import events_shown, events_with_trains

VisitKind = Literal["planned", "carried-over", "follow-up"]
Days = tuple[int, int]
"""A first day, and the day after the last."""
Overload = tuple[int, int, int]
"""A first day, the day after the last, and the limit that is broken on those days."""

_days_off: WeakKeyDictionary[Model, dict[str, list[Days]]] = WeakKeyDictionary()
_names: WeakKeyDictionary[Model, dict[str, Train]] = WeakKeyDictionary()


class Bar(NamedTuple):
    kind: VisitKind
    stay: Stay
    id: VisitId = VisitId(0)
    """A carried-over visit has the number 0, and a follow-up visit the number 2."""
    option: Option | None = None
    """Of a planned visit."""
    overloaded: tuple[Overload, ...] = ()
    misplaced: bool = False
    """Outside its window, or at a workshop that does not offer it."""
    undated: bool = False
    pinned: bool = False
    short_of_traffic: bool = False
    """It is away in a month whose traffic the other trains of its type cannot take up."""

    @property
    def in_breach(self) -> bool:
        return self.misplaced or self.short_of_traffic or bool(self.overloaded)

    @property
    def decided_by(self) -> VisitId:
        """The visit that a click on this bar selects."""
        return self.id if self.kind == "planned" else VisitId(self.id.train_id)


@dataclass(frozen=True, eq=False)
class Chart:
    evaluation: Evaluation
    theme: Theme = LIGHT
    baseline: Evaluation | None = None
    today: date | None = None
    origin: Evaluation | None = None
    """The plan that moved bars came from."""
    selection: frozenset[VisitId] = frozenset()
    move: Move | None = None
    """Of the selected visits, whose windows are then shaded."""
    shift: int = 0
    lifted: VisitId | None = None
    """A visit that is being dragged over another workshop. Its own lane shows only where it came from."""
    dates_beside_bars: bool = True
    workshop: str = ""
    """Of a report for one workshop: the stays and periods of the others are not drawn."""
    outlook: Outlook | None = None
    """It gives the bars their tails, and the occupancy its band."""
    outlook_plan: Evaluation | None = None
    """If the outlook is that of an earlier plan. What still fits of it is then drawn fainter."""
    _overloads: dict[int, list[Days]] = field(default_factory=dict, init=False, repr=False)

    @property
    def model(self) -> Model:
        return self.evaluation.model

    @cached_property
    def selected_trains(self) -> frozenset[int]:
        return frozenset(visit.train_id for visit in self.selection)

    @cached_property
    def load(self) -> Ints:
        return self.move.load(self.shift) if self.move and self.move.changes(self.shift) else self.evaluation.load

    @cached_property
    def over(self) -> Bools:
        return self.load > self.model.room

    @cached_property
    def event_kinds(self) -> set[EventKind]:
        return {event.kind for event, _trains in events_with_trains(self.evaluation, self.model.trains, self.workshop)}

    def events(self, train_id: int) -> list[TrainEvent]:
        """The longest first, so that the others lie on top of it."""
        events = events_shown(self.evaluation, self.model.train(train_id), self.workshop)
        return sorted(events, key=lambda event: event.first - event.last)

    def options_of(self, train_id: int) -> tuple[Option, ...]:
        """As they are shown, which during a drag is not as they stand in the project."""
        return self.move.options_of(train_id, self.shift) if self.move else self.evaluation.options_of(train_id)

    def taken(self, train_id: int) -> Option | None:
        """The train's first visit that is in the move, as it stands before the move."""
        return self.move.moved[train_id][0] if self.move and train_id in self.move.moved else None

    def bars(self, train_id: int) -> list[Bar]:
        """From first to last."""
        numbers = range(max(len(self.options_of(train_id)), 2) + 1)
        bars = (bar for number in numbers if (bar := self.bar(VisitId(train_id, number))))
        return [bar for bar in bars if self.workshop in ("", bar.stay.workshop)]

    def bar(self, visit: VisitId) -> Bar | None:
        if visit.number == 0:
            stay = self.model.train(visit.train_id).last_stay
            return Bar("carried-over", stay, visit, None, self._overloaded(stay)) if stay else None
        options = self.options_of(visit.train_id)
        if visit.number <= len(options):
            option = options[visit.number - 1]
            misplaced = bool(option.days_outside) or not option.offered
            states = misplaced, self._is_undated(option), option.visit.pinned, visit in self._visits_short_of_traffic
            return Bar("planned", option.stay, visit, option, self._overloaded(option.stay), *states)
        if visit.number == 2 and options and (after := options[0].stay.follow_up):
            return Bar("follow-up", after, visit, None, self._overloaded(options[0].stay, of_follow_up=True))
        return None

    @cached_property
    def is_outlook_stale(self) -> bool:
        return self.outlook_plan not in (None, self.evaluation)

    def return_by(self, visit: VisitId) -> int:
        """As the outlook has it, or -1."""
        chances = self.outlook.visits.get(visit) if self.outlook else None
        return chances.return_by if chances else -1

    def tail_end(self, bar: Bar) -> int | None:
        """None if it is back on time 9 times in 10, or has moved since the outlook was worked out."""
        last, plan = self.return_by(bar.id), self.outlook_plan or self.evaluation
        if last <= max(bar.stay.back, -1) or bar.kind == "follow-up":
            return None
        if not (self.is_outlook_stale or (self.move and bar.id.train_id in self.move.moved)):
            return last
        was = option.stay if (option := plan.option(bar.id)) else plan.model.train(bar.id.train_id).last_stay
        return last if was == bar.stay and plan.model.day0 == self.model.day0 else None

    def band(self, limit: int) -> tuple[Ints, Ints] | None:
        """The lowest and the highest load of 9 futures in 10."""
        model = (self.outlook_plan or self.evaluation).model
        if self.outlook is None or model.day0 != self.model.day0 or len(model.limits) != len(self.model.limits):
            return None
        return self.outlook.low[limit], self.outlook.high[limit]

    def may_touch(self, visit: VisitId, stretches: Sequence[Days]) -> bool:
        """A quick test, which errs towards yes: whether the visit's bar or tail is on these days or counts on them."""
        options = self.options_of(visit.train_id)
        if not 0 < visit.number <= len(options):
            return True
        stay = options[visit.number - 1].stay
        margin = max(stay.pattern.transfer_days, self._most_held_days)
        first, last = stay.stop - margin, max(stay.back + margin, self.return_by(visit))
        return any(begin <= last and end > first for begin, end in stretches)

    def stay_in(self, other: Evaluation | None, option: Option) -> Stay | None:
        """The same visit's stay in another plan, in the days of this one. It must be of the same level."""
        if other is None:
            return None
        row, model = option.visit.train, other.model
        same_rows = model.project is self.model.project
        train = model.train(row.id) if same_rows else _trains_by_name(model).get(name_key(row.name))
        if train is None:
            return None
        begun_since = (row.visits_begun or 0) - (train.row.visits_begun or 0)
        was = other.option(VisitId(train.id, option.visit.number + begun_since))
        if was is None or name_key(was.visit.level) != name_key(option.visit.level):
            return None
        offset = self.model.day_of(model.day0)
        return Stay(was.stay.pattern, was.stay.stop + offset, was.delivery + offset, was.back + offset)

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

    def rushes_in(self, days: range) -> list[tuple[int, int, Period]]:
        """Those that limit the whole fleet. A mileage factor, days off or one workshop's intake make no rush."""
        names = self.model.terms.names.workshops
        return [
            (first, stop, row)
            for first, stop, row in periods_in(self.model, days)
            if row.rate is not None or (row.deliveries_per_day is not None and not row.workshops)
            if not self.workshop or among(self.workshop, names.chosen(row.workshops))
        ]

    def overloads(self, limit: int) -> list[Days]:
        if limit not in self._overloads:
            self._overloads[limit] = runs(self.over[limit])
        return self._overloads[limit]

    @cached_property
    def traffic_breaches(self) -> list[Breach]:
        """As judged before any drag."""
        breaches = self.evaluation.breaches if self.evaluation.unrun_traffic else ()
        return [breach for breach in breaches if breach.limit == "traffic" and breach.limit_index is None]

    @cached_property
    def _visits_short_of_traffic(self) -> frozenset[VisitId]:
        return frozenset(visit for breach in self.traffic_breaches for visit in breach.visit_ids)

    @cached_property
    def _most_held_days(self) -> int:
        return max(limit.held_days for limit in self.model.limits)

    @cached_property
    def _limits_overloaded(self) -> frozenset[int]:
        return frozenset(np.flatnonzero(self.over.any(axis=1)).tolist())

    def _is_undated(self, option: Option) -> bool:
        """A solver's proposal, or a bar in the hand, has a date even though the project has none yet."""
        if option.visit.written_day is not None or (self.origin is not None and self.origin is not self.evaluation):
            return False
        return not (self.move and self.move.changes(self.shift) and option.id in self.selection)

    def _overloaded(self, stay: Stay, of_follow_up: bool = False) -> tuple[Overload, ...]:
        model = self.model
        if not self._limits_overloaded or (of_follow_up and model.terms.settings.follow_up_visits == "warn"):
            return ()
        days, found = (stay.stop, stay.delivery, stay.back), []
        for row in model.span_maker.rows_of(stay.pattern):
            limit, begin_from, begin, end_from, end, _size, follow_up, floor, clip = row
            if limit not in self._limits_overloaded or follow_up != of_follow_up:
                continue
            first, stop = max(days[begin_from] + begin, floor), min(days[end_from] + end, clip)
            overloads = self.overloads(limit)
            if of_follow_up:
                stop = min(stop, model.horizon + 1)
            at = bisect_right(overloads, first, key=lambda run: run[1])
            while at < len(overloads) and overloads[at][0] < stop and first < stop:
                found.append((max(overloads[at][0], first), min(overloads[at][1], stop), limit))
                at += 1
        return tuple(found)


def plan_days(evaluation: Evaluation) -> tuple[int, int]:
    """The first and the last day that a picture of the whole plan needs: every window and every planned stay."""
    model, chains = evaluation.model, [options for options in evaluation.chains if options]
    if not chains:
        return 0, max(model.days - 1, 364)
    first_delivery = min(options[0].stay.delivery for options in chains)
    last_return = max(options[-1].stay.back for options in chains)
    return min(first_delivery, 0), max(last_return, model.horizon)


def today_in(model: Model) -> int:
    """Plan start, if the plan has not begun or is over."""
    day = model.day_of(date.today())
    return day if 0 <= day < model.days else 0


def periods_in(model: Model, days: range) -> list[tuple[int, int, Period]]:
    """The Calendar rows that touch these days, longest first, each with its first day and the day after its last."""
    rows = model.project.calendar
    dated = [(model.day_of(row.first), model.day_of(row.last) + 1, row) for row in rows if row.first and row.last]
    touching = (each for each in dated if max(each[0], days.start) < min(each[1], days.stop))
    return sorted(touching, key=lambda each: each[0] - each[1])


def room_as_drawn(model: Model, limit: Limit) -> Ints:
    """The model's days end with the last stay, but a picture may go on."""
    return limit.room(model.days + 366)


def days_off(model: Model, workshop: str) -> list[Days]:
    """The days on which the workshop does not work, or for which the Calendar gives it no deliveries."""
    known = _days_off.setdefault(model, {})
    if workshop not in known:
        intakes = (limit for limit in model.limits if limit.kind == "intake" and limit.workshop == workshop)
        known[workshop] = [days for limit in intakes for days in runs(room_as_drawn(model, limit) == 0)]
    return known[workshop]


def days_in_service(model: Model, train: Train) -> list[Days]:
    """The periods in which the Calendar needs this train."""
    if name_key(train.name) not in model.terms.needed_trains:
        return []
    limits = (limit for limit in model.limits if limit.train == train.name)
    return [(period.first, period.last + 1) for limit in limits for period in limit.overrides]


def _trains_by_name(model: Model) -> dict[str, Train]:
    if model not in _names:
        _names[model] = {name_key(train.name): train for train in model.planned}
    return _names[model]
