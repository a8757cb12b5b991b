"""A project compiled into trains and limits: the one form that the judge, the drag and every solver read."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from hmp_desktop.base.text import Message
from hmp_desktop.model.arrays import NO_LIMIT, Ints, frozen
from hmp_desktop.model.fleet_rows import read_train, train_warnings
from hmp_desktop.model.limits import Limit, fleet_sizes, limits_of, without_idle_limits
from hmp_desktop.model.prices import DAY_OVER_KM, RUSH_DAY_OVER_KM
from hmp_desktop.model.spans import PatternSpans, SpanMaker, Spans, stay_arrays
from hmp_desktop.model.terms import Terms
from hmp_desktop.model.trains import Train, pattern_of
from hmp_desktop.model.validate import project_problems, size_problems
from hmp_desktop.model.visits import Pattern, Stay
from hmp_desktop.model.workshops import days_of
from hmp_desktop.project import sizes
from hmp_desktop.project.problems import BadInput, Problem, errors
from hmp_desktop.project.rows import LaterVisit, Period, Project, Settings, name_key

_DAYS_AFTER_A_LONG_PLAN = 400
"""Room to drag the last visits, whose windows and stays run on past Plan end."""


@dataclass(frozen=True, eq=False)
class Model:
    project: Project
    problems: tuple[Problem, ...]
    """Rows with an error are left out, so that a half-finished project can still be shown."""
    terms: Terms
    trains: tuple[Train, ...]
    """One for each Fleet row."""
    limits: tuple[Limit, ...]
    days: int
    """The length of each row of daily room."""
    horizon: int
    """T: the latest end of a window of visit 1. Follow-up visits count through this day."""
    last_day_of_queue: int
    """By which every lapsed train can have gone in."""
    last_day_of_events: int
    """After it, trains that are out of service still take room from visits, but are no breach by themselves. An event
    may have no end, and the excess must not depend on `days`."""
    span_maker: SpanMaker = field(repr=False)
    _warnings: Mapping[int, tuple[Problem, ...]] = field(default_factory=dict, repr=False)

    @property
    def day0(self) -> date:
        return self.terms.day0

    @cached_property
    def planned(self) -> tuple[Train, ...]:
        """The trains that have a visit in this plan."""
        return tuple(train for train in self.trains if train.planned)

    @cached_property
    def row_of(self) -> Mapping[int, int]:
        """A train's place in `trains`, by its id."""
        return {train.row.id: place for place, train in enumerate(self.trains)}

    def train(self, train_id: int) -> Train:
        return self.trains[self.row_of[train_id]]

    @cached_property
    def unplanned(self) -> bool:
        """Whether there are trains to place, and none of them has a date yet. Pins do not make a plan."""
        free = [train.row for train in self.planned if not train.row.pinned]
        return bool(free) and not any(row.delivery_date for row in free)

    @cached_property
    def room(self) -> Ints:
        """[limit, day]"""
        return self._with_room_for_events([limit.room(self.days) for limit in self.limits])

    @cached_property
    def firm_room(self) -> Ints | None:
        """[limit, day]: the room that cannot give. None if no limit is firm and no workshop has a day off."""
        if not any(limit.has_firm_days for limit in self.limits):
            return None
        return self._with_room_for_events([limit.firm_room(self.days) for limit in self.limits])

    def _with_room_for_events(self, rows: list[Ints]) -> Ints:
        room, later = np.array(rows), slice(self.last_day_of_events + 1, None)
        if self.out_of_service:
            room[:, later] = np.maximum(room, self.event_spans.load(room.shape))[:, later]
        return frozen(room)

    @cached_property
    def rushes(self) -> tuple[Period, ...]:
        """The periods whose maintenance rate is below the normal one and that are not over, the earliest first."""
        normal, rated = self.terms.settings.normal_rate, {each.row_id for each in self.limits[0].overrides}
        rows = (row for row in self.project.calendar if row.id in rated and days_of(row, self.day0)[1] >= 0)
        lower = (row for row in rows if normal is None or (row.rate or 0) < normal)
        return tuple(sorted(lower, key=lambda row: days_of(row, self.day0)))

    @cached_property
    def over_prices_km(self) -> Ints:
        """[limit, day]: of each train over it."""
        prices = np.full(self.room.shape, DAY_OVER_KM)
        for first, last in (days_of(row, self.day0) for row in self.rushes):
            prices[0, max(first, 0) : last + 1] = DAY_OVER_KM + RUSH_DAY_OVER_KM
        return frozen(prices)

    @cached_property
    def fleet_sizes(self) -> list[tuple[int, int]]:
        """The size on day 0, and then each later day on which it changes with the size from then on."""
        return fleet_sizes(_sound_part(self.project, list(self.problems)))

    def fleet_size_on(self, day: int) -> int:
        return [size for since, size in self.fleet_sizes if since <= day][-1]

    @cached_property
    def out_of_service(self) -> tuple[Train, ...]:
        """The trains that an event takes out of service on day 0 or later."""
        return _out_of_service(self.trains, self.terms)

    @cached_property
    def event_spans(self) -> Spans:
        """Owned by `out_of_service`. They lie on the limits that count a train as away."""
        owners, stays = [], []
        for owner, train in enumerate(self.out_of_service):
            pattern = pattern_of(train.row, train.terms, "", "")._replace(transfer_days=0, out_of_service=(), lent=())
            stays += [Stay(pattern, first, first, stop - 1) for first, stop in train.effects.out_of_service]
            owners += [owner] * len(train.effects.out_of_service)
        spans = self.spans_of(stays)
        spans = spans.where(np.array([limit.counts == "away" for limit in self.limits])[spans.limit])
        return replace(spans, owner=np.array(owners, np.int64)[spans.owner])

    @cached_property
    def carried_over(self) -> tuple[Train, ...]:
        """The trains whose last visit can still count on day 0 or later."""
        reach = max(limit.held_days for limit in self.limits)
        stays = ((train, train.last_stay) for train in self.trains)
        return tuple(train for train, stay in stays if stay and stay.back + max(stay.pattern.transfer_days, reach) >= 0)

    @cached_property
    def carried_spans(self) -> Spans:
        """Owned by `carried_over`."""
        return self.spans_of([train.last_stay for train in self.carried_over if train.last_stay])

    @cached_property
    def carried_load(self) -> Ints:
        """[limit, day]: what the carried-over visits take, and the trains that are out of service."""
        load = self.carried_spans.load(self.room.shape)
        return frozen(load + self.event_spans.load(load.shape) if self.out_of_service else load)

    def pattern_spans(self, patterns: Sequence[Pattern], all_follow_ups: bool = False) -> PatternSpans:
        """With `all_follow_ups`, also those that Settings holds against no limit."""
        counted = all_follow_ups or self.terms.settings.follow_up_visits != "warn"
        return self.span_maker.pattern_spans(patterns, self.days, self.horizon if counted else None)

    def spans_of(self, stays: Sequence[Stay], all_follow_ups: bool = False) -> Spans:
        patterns, places, days = stay_arrays(stays)
        return self.pattern_spans(patterns, all_follow_ups).placed(places, days)

    def reaching(self, last_day_away: int) -> "Model":
        """The same model, with rows of room long enough for a train that is away until this day."""
        days = last_day_away + max(limit.held_days for limit in self.limits)
        return self if days <= self.days else replace(self, days=days)

    def date_of(self, day: int | np.integer) -> date:
        return self.terms.day0 + timedelta(int(day))

    def day_of(self, day: date) -> int:
        return self.terms.day_of(day)

    def poses_same_problem(self, other: "Model") -> bool:
        """Whether a bound on one holds for the other."""
        if len(self.trains) != len(other.trains) or self.terms.inputs != other.terms.inputs:
            return False
        return self.limits == other.limits and all(map(Train.poses_same_problem, self.trains, other.trains))

    def require_sound(self) -> None:
        if found := errors(self.problems):
            raise BadInput(found)


def build_model(project: Project, before: Model | None = None) -> Model:
    """Compile a project. Given the model from before an edit, only the changed trains are read again."""
    if too_large := size_problems(project):
        return _refused(project, too_large)
    problems = project_problems(project)
    sound = _sound_part(project, problems)
    terms = _terms(sound, problems)
    if before and (before.terms.inputs != terms.inputs or any(each.code == "too-large" for each in before.problems)):
        before = None
    trains, warnings = _read_trains(sound, terms, before)
    problems += [problem for train in trains for problem in train.errors or warnings[train.row.id]]

    horizon = max([0, *(train.window.end for train in trains if train.planned and train.window)])
    last_day_of_events = _last_day_of_events(trains, terms, horizon)
    last_day = max([last_day_of_events, *(train.last_busy_day for train in trains)])
    if terms.plans_later_visits:
        last_day = max(last_day, (terms.plan_end or 0) + _DAYS_AFTER_A_LONG_PLAN)
    limits = without_idle_limits(limits_of(sound, terms), trains, horizon, last_day + 1)
    maker = before.span_maker if before and _same_spans(before.limits, limits) else SpanMaker(limits)
    model = Model(project, tuple(problems), terms, trains, limits, 1, horizon, 0, last_day_of_events, maker, warnings)
    model = _with_queue(model.reaching(last_day))
    if len(limits) * model.days > sizes.MAX_LIMIT_DAYS:
        cause = Message(
            "{limits:,} limits over {days:,} days are more than the program takes: {most:,} limit-days.",
            limits=len(limits),
            days=model.days,
            most=sizes.MAX_LIMIT_DAYS,
        )
        return _refused(project, [*problems, Problem("too-large", cause, "capacity")])
    return model


def terms_of(project: Project) -> Terms:
    """Those of its model, without reading its trains."""
    problems = project_problems(project)
    return _terms(_sound_part(project, problems), problems)


def _terms(sound: Project, problems: list[Problem]) -> Terms:
    return Terms(sound, frozenset(each.row_id or 0 for each in errors(problems) if each.table == "rules"))


def _read_trains(
    project: Project, terms: Terms, before: Model | None
) -> tuple[tuple[Train, ...], dict[int, tuple[Problem, ...]]]:
    later: dict[str, dict[int, LaterVisit]] = {}
    for visit in project.later_visits if terms.plans_later_visits else ():
        later.setdefault(name_key(visit.train), {})[visit.number or 0] = visit
    known = {train.row.id: train for train in before.trains} if before else {}
    no_rows: dict[int, LaterVisit] = {}
    has_events = bool(project.events or (before and before.project.events))
    trains, warnings = [], {}
    for row in project.fleet:
        later_rows = later.get(name_key(row.name), no_rows) if later else no_rows
        train = known.get(row.id)
        is_same = train and train.row is row and _same_rows(train.later_rows, later_rows)
        if before and train and is_same and not (has_events and _events_differ(train, terms)):
            warnings[row.id] = before._warnings[row.id]
        else:
            train = read_train(row, later_rows, terms)
            warnings[row.id] = train_warnings(train)
        trains.append(train)
    return tuple(trains), warnings


def _same_rows(old: Mapping[int, LaterVisit], new: Mapping[int, LaterVisit]) -> bool:
    return len(old) == len(new) and all(old.get(number) is row for number, row in new.items())


def _events_differ(train: Train, terms: Terms) -> bool:
    """By identity, since equal rows may have different ids."""
    return [id(event.row) for event in train.events] != [id(event.row) for event in terms.events.of(train.row)]


def _out_of_service(trains: tuple[Train, ...], terms: Terms) -> tuple[Train, ...]:
    return tuple(train for train in trains if train.effects.out_of_service) if terms.events.all else ()


def _last_day_of_events(trains: tuple[Train, ...], terms: Terms, horizon: int) -> int:
    """The horizon, or Plan end if that is later. With no Plan end, the last day that such an event names."""
    days = [each for train in _out_of_service(trains, terms) for each in train.effects.out_of_service]
    if days and terms.plan_end is not None:
        return max(horizon, min(terms.plan_end, sizes.MAX_DAYS, max(stop for _first, stop in days) - 1))
    return max([horizon, *(stop - 1 if stop < sizes.MAX_DAYS else first for first, stop in days)])


def _sound_part(project: Project, problems: list[Problem]) -> Project:
    """The project without the settings, and the rows outside Fleet and Rules, that have an error."""
    broken = [problem for problem in errors(problems) if problem.table not in ("fleet", "rules")]
    if not broken:
        return project
    ids, blank = {problem.row_id for problem in broken}, Settings()
    cleared = {problem.field: getattr(blank, problem.field) for problem in broken if problem.table == "settings"}
    tables: dict = {
        table: tuple(row for row in getattr(project, table) if row.id not in ids)
        for table in ("calendar", "capacity", "workshops", "services", "later_visits", "events")
    }
    return replace(project, settings=replace(project.settings, **cleared), **tables)


def _same_spans(old: tuple[Limit, ...], new: tuple[Limit, ...]) -> bool:
    """Whether every stay has the same spans on both. The room on a limit does not matter."""

    def shape(limit: Limit) -> tuple[object, ...]:
        return (
            limit.kind,
            limit.counts,
            limit.held_days,
            limit.levels,
            limit.types,
            limit.workshops,
            limit.train,
            limit.trains,
        )

    return list(map(shape, old)) == list(map(shape, new))


def _with_queue(model: Model) -> Model:
    """A lapsed train goes in as soon as the limits allow, which is at worst after all the others."""
    stays = [train.written[0].stay for train in model.planned if train.window and train.window.lapsed]
    if not stays:
        return model
    spans = model.spans_of(stays)
    spans = spans.where(~spans.of_follow_up)
    rooms = np.array([_usual_or_least_room(limit) for limit in model.limits])
    # How long each stay keeps its scarcest limit to itself, in normal times.
    longest = np.zeros(len(stays))
    np.maximum.at(longest, spans.owner, (spans.end - spans.begin) / np.maximum(rooms[spans.limit] // spans.size, 1))
    last = min(_end_of_restrictions(model) + math.ceil(longest.sum()), sizes.MAX_DAYS)
    length = max(stay.back - stay.delivery + stay.pattern.transfer_days for stay in stays)
    return replace(model, last_day_of_queue=last).reaching(last + length)


def _usual_or_least_room(limit: Limit) -> int:
    if limit.usual_room < NO_LIMIT:
        return limit.usual_room
    return min([NO_LIMIT, *(override.room for override in limit.overrides)])


def _end_of_restrictions(model: Model) -> int:
    """The day from which no other visit, and no period that runs on from those days, can keep a lapsed train out."""
    periods = [(each.first, each.last + 1) for limit in model.limits for each in limit.overrides]
    periods += [days for train in model.out_of_service for days in train.effects.out_of_service]
    day = model.days
    for first, stop in sorted(periods):
        if first <= day + 366:
            day = max(day, stop if stop <= sizes.MAX_DAYS else first)
    return day


def _refused(project: Project, problems: list[Problem]) -> Model:
    """A model that plans nothing, for a project past the limits of size."""
    empty = build_model(Project(settings=project.settings))
    trains = tuple(Train(row, empty.terms) for row in project.fleet)
    return replace(empty, project=project, problems=tuple(problems), trains=trains)
