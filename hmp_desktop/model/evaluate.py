"""The one judge: every figure of a plan, on screen or in a file, comes from here."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from hmp_desktop.model.arrays import Ints, frozen, runs
from hmp_desktop.model.model import Model
from hmp_desktop.model.spans import Spans
from hmp_desktop.model.terms import cost_of
from hmp_desktop.model.traffic import UnrunTraffic, unrun_traffic
from hmp_desktop.model.visits import Choice, Option, Plan, VisitId
from hmp_desktop.project.rows import Number


@dataclass(frozen=True, slots=True)
class Breach:
    """One run of overloaded days on one limit, one visit that is outside its window or at the wrong workshop, or one
    month in which a type's traffic cannot be run."""

    limit: str
    """One of window, workshop, rate, intake, spacing, service and traffic, or a Capacity row's Name."""
    first: date
    last: date
    excess: int
    """Of traffic, in km."""
    trains: tuple[str, ...]
    train_ids: tuple[int, ...]
    limit_index: int | None
    """Into Model.limits. None for a breach of no daily limit."""
    visit_ids: tuple[VisitId, ...] = ()
    train_type: str = ""
    """Of a traffic breach."""


@dataclass(frozen=True, slots=True)
class Delivery:
    """A planned visit in dates."""

    train: str
    level: str
    due: date
    window_start: date
    window_end: date
    delivery: date
    return_date: date
    visit: int
    workshop: str
    earliest: date
    latest: date
    km: int | None
    """The odometer at delivery. None for a train that has only a due date."""


class YearFigures(NamedTuple):
    year: int
    visits: dict[str, int]
    """By level."""
    price: Number


class Rank(NamedTuple):
    """Lower is better. A repair puts the trains moved before the last figure."""

    firm_excess: int
    limit_excess: int
    window_excess: int
    objective_km: int


@dataclass(frozen=True, eq=False)
class Evaluation:
    model: Model
    chains: tuple[tuple[Option, ...], ...]
    """The planned visits of each of Model.trains."""
    options: tuple[Option, ...]
    """The same, end to end."""
    spans: Spans
    """Owned by `options`."""
    load: Ints
    """[limit, day], carried-over visits and trains out of service included."""
    firm_excess: int
    """The part of the limit excess that is over firm limits, or on days off."""
    limit_excess: int
    """Of all limits but `window`. Traffic that cannot be run counts in train-days."""
    window_excess: int
    mileage_loss_km: int
    unused_km: int
    """Like the mileage loss, of visit 1 alone."""
    score_km: int
    objective_km: int
    unrun_traffic: tuple[UnrunTraffic, ...] = ()

    @property
    def feasible(self) -> bool:
        return self.limit_excess == 0 and self.window_excess == 0

    @property
    def rank(self) -> Rank:
        return Rank(self.firm_excess, self.limit_excess, self.window_excess, self.objective_km)

    @property
    def cost(self) -> Decimal | None:
        """Of the mileage loss. None if Settings gives no money figures."""
        return cost_of(self.mileage_loss_km, self.model.project.settings)

    @cached_property
    def plan(self) -> dict[VisitId, Choice]:
        """Names every planned visit."""
        return {option.visit.id: option.choice for option in self.options}

    @cached_property
    def written(self) -> dict[VisitId, Choice]:
        """What the project has for the planned visits that have a date. A blank workshop stands for any."""
        return {option.id: written for option in self.options if (written := option.visit.written)}

    @cached_property
    def undated(self) -> tuple[Option, ...]:
        """The planned visits for which the project has no date."""
        return tuple(option for option in self.options if option.visit.written_day is None)

    def options_of(self, train_id: int) -> tuple[Option, ...]:
        return self.chains[self.model.row_of[train_id]]

    def option(self, visit: VisitId) -> Option | None:
        """None if this plan has no such visit."""
        options = self.options_of(visit.train_id) if visit.train_id in self.model.row_of else ()
        return options[visit.number - 1] if 0 < visit.number <= len(options) else None

    @cached_property
    def breaches(self) -> tuple[Breach, ...]:
        found = self._overloads(self.spans, self.load - self.model.room)
        for option in self.options:
            if outside := option.days_outside:
                first = option.delivery - outside + 1 if option.delivery > option.window.latest else option.delivery
                found.append(self._own_breach("window", option, first, outside))
            if not option.offered:
                found.append(self._own_breach("workshop", option, option.delivery, 1))
        found += map(self._traffic_breach, self.unrun_traffic)
        return tuple(sorted(found, key=lambda breach: breach.first))

    @cached_property
    def follow_up_clashes(self) -> tuple[Breach, ...]:
        """What follow-up visits would overload if Settings had them counted."""
        model = self.model
        if model.terms.settings.follow_up_visits != "warn":
            return ()
        spans = model.spans_of([option.stay for option in self.options], all_follow_ups=True)
        added = spans.where(spans.of_follow_up).load(model.room.shape)
        return tuple(self._overloads(spans, np.minimum(self.load + added - model.room, added)))

    @cached_property
    def trains_in_breach(self) -> frozenset[int]:
        """Their ids."""
        return frozenset().union(*(breach.train_ids for breach in self.breaches))

    @cached_property
    def deliveries(self) -> tuple[Delivery, ...]:
        """Of visit 1."""
        return tuple(self.delivery(options[0]) for options in self.chains if options)

    def delivery(self, option: Option) -> Delivery:
        visit, window, date_of = option.visit, option.window, self.model.date_of
        return Delivery(
            train=visit.train.name,
            level=visit.level,
            due=date_of(option.due.day),
            window_start=date_of(window.start),
            window_end=date_of(window.end),
            delivery=date_of(option.delivery),
            return_date=date_of(option.back),
            visit=visit.number,
            workshop=option.workshop,
            earliest=date_of(window.earliest),
            latest=date_of(window.latest),
            km=option.km if self.model.train(visit.train.id).has_odometer else None,
        )

    @cached_property
    def years(self) -> tuple[YearFigures, ...]:
        """Each year that has a delivery."""
        by_year: dict[int, list[Option]] = {}
        for option in self.options:
            by_year.setdefault(self.model.date_of(option.delivery).year, []).append(option)
        years = []
        for year, options in sorted(by_year.items()):
            levels = Counter(option.visit.level for option in options)
            years.append(YearFigures(year, dict(sorted(levels.items())), sum(each.price or 0 for each in options)))
        return tuple(years)

    def visits_on(self, limit: int, first: int, last: int, spans: Spans | None = None) -> list[VisitId]:
        """The visits that count against a limit on any of these days, in the order of the Fleet sheet."""
        model, days = self.model, (limit, first, last)
        visits = [self.options[owner].visit.id for owner in (spans or self.spans).owners_on(*days)]
        visits += [VisitId(model.carried_over[owner].id, 0) for owner in model.carried_spans.owners_on(*days)]
        return sorted(visits, key=lambda visit: (model.row_of[visit.train_id], visit.number))

    def trains_on(self, limit: int, first: int, last: int, visits: Iterable[VisitId] | None = None) -> tuple[int, ...]:
        """The ids of the trains of those visits, and of the trains that count there as out of service."""
        model = self.model
        ids = {visit.train_id for visit in visits or self.visits_on(limit, first, last)}
        if model.out_of_service:
            ids.update(model.out_of_service[owner].id for owner in model.event_spans.owners_on(limit, first, last))
        return tuple(sorted(ids, key=model.row_of.__getitem__))

    def _overloads(self, spans: Spans, over: Ints) -> list[Breach]:
        model, breaches = self.model, []
        for limit in np.flatnonzero((over > 0).any(axis=1)).tolist():
            on_limit = spans.where(spans.limit == limit)
            for first, stop in runs(over[limit] > 0):
                visits = tuple(self.visits_on(limit, first, stop - 1, on_limit))
                ids = self.trains_on(limit, first, stop - 1, visits)
                names = tuple(model.train(train_id).name for train_id in ids)
                dates, excess = (model.date_of(first), model.date_of(stop - 1)), int(over[limit, first:stop].sum())
                breaches.append(Breach(model.limits[limit].name, *dates, excess, names, ids, limit, visits))
        return breaches

    def _traffic_breach(self, unrun: UnrunTraffic) -> Breach:
        model = self.model
        options = (option for train_id in unrun.away for option in self.options_of(train_id))
        visits = tuple(each.id for each in options if each.stay.stop <= unrun.last and each.back > unrun.first)
        names = tuple(model.train(train_id).name for train_id in unrun.away)
        dates = model.date_of(unrun.first), model.date_of(unrun.last)
        return Breach("traffic", *dates, unrun.km, names, unrun.away, None, visits, unrun.train_type)

    def _own_breach(self, limit: str, option: Option, first: int, days: int) -> Breach:
        dates, train = (self.model.date_of(first), self.model.date_of(first + days - 1)), option.visit.train
        return Breach(limit, *dates, days, (train.name,), (train.id,), None, (option.id,))


def evaluate(model: Model, plan: Plan | None = None) -> Evaluation:
    """Judge a plan; by default the dates that stand in the project."""
    chains = [train.written for train in model.trains]
    if plan:
        last_day = 0
        for place in {model.row_of[visit.train_id] for visit in plan}:
            if any(plan.get(option.id, option.choice) != option.choice for option in chains[place]):
                chains[place] = model.trains[place].options(plan)
                last_day = max([last_day, *(each.back + each.stay.pattern.transfer_days for each in chains[place])])
        model = model.reaching(last_day)
    options = tuple(chain.from_iterable(chains))
    firsts = [each[0] for each in chains if each]
    spans = model.spans_of([option.stay for option in options])
    load = frozen(model.carried_load + spans.load(model.room.shape))
    not_offered = len(options) - sum(map(attrgetter("offered"), options))
    unrun = unrun_traffic(model, chains)
    return Evaluation(
        model=model,
        chains=tuple(chains),
        options=options,
        spans=spans,
        load=load,
        firm_excess=0 if model.firm_room is None else int(np.maximum(load - model.firm_room, 0).sum()),
        limit_excess=int(np.maximum(load - model.room, 0).sum()) + not_offered + sum(each.train_days for each in unrun),
        window_excess=sum(map(attrgetter("days_outside"), options)),
        mileage_loss_km=sum(map(attrgetter("loss_km"), firsts)),
        unused_km=sum(map(attrgetter("unused_km"), firsts)),
        score_km=sum(map(attrgetter("score_km"), options)),
        objective_km=sum(map(attrgetter("objective_km"), options)),
        unrun_traffic=unrun,
    )


def due_plan(model: Model) -> Plan:
    """Visit 1 of every train on its due day, or on day 0 if that is past."""
    return {VisitId(train.id): Choice(max(train.due.day, 0)) for train in model.planned if train.due}
