"""Every way to carry out visit 1 of each train, as arrays, for the generated fleets and the other solvers.

It uses none of our solver's code. Each row agrees with Train.option, which the judge uses.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hmp_desktop.domain.arrays import Bools, Ints, frozen
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.spans import BACK, DELIVERY, PatternSpans, Spans
from hmp_desktop.domain.trains import Train
from hmp_desktop.domain.visits import Choice, Pattern, Plan, Visit, VisitId
from hmp_desktop.domain.workshops import Offer


@dataclass(frozen=True, eq=False)
class OptionTable:
    """The options of one visit lie together, by workshop and then by day. Each visit has at least one."""

    model: Model
    """Its days reach every option."""
    visits: tuple[Visit, ...]
    patterns: tuple[Pattern, ...]
    visit: Ints
    """This and the arrays below have one entry for each option. A place in `visits`."""
    pattern: Ints
    """A place in `patterns`. It names the workshop."""
    days: Ints
    """[option, STOP | DELIVERY | BACK]"""
    km: Ints
    """The odometer at delivery."""
    cost: Ints
    """Its part of `objective_km`."""
    days_outside: Ints
    """Of its window: above 0 only for a visit that is lapsed or held."""
    not_offered: Ints
    """1 for a `workshop` breach, which adds to the limit excess. Only where the visit has no other option."""

    def __len__(self) -> int:
        return len(self.visit)

    @property
    def delivery(self) -> Ints:
        return self.days[:, DELIVERY]

    @cached_property
    def pointer(self) -> Ints:
        """Visit v has the options pointer[v] to pointer[v + 1]."""
        return frozen(self.visit.searchsorted(np.arange(len(self.visits) + 1)))

    @cached_property
    def pattern_spans(self) -> PatternSpans:
        return self.model.pattern_spans(self.patterns)

    def spans(self, options: Ints) -> Spans:
        """Owned by the places in this array."""
        return self.pattern_spans.placed(self.pattern[options], self.days[options])

    def plan(self, options: Ints) -> dict[VisitId, Choice]:
        rows = zip(*(column[options].tolist() for column in (self.visit, self.delivery, self.pattern)), strict=True)
        return {self.visits[visit].id: Choice(day, self.patterns[pattern].workshop) for visit, day, pattern in rows}

    def nearest(self, plan: Plan) -> Ints:
        """For each visit, its option nearest to a plan that names them all: at the same workshop, if it has one."""
        choices = [plan[visit.id] for visit in self.visits]
        codes = {name: code for code, name in enumerate({pattern.workshop for pattern in self.patterns})}
        wanted = np.array([(choice.day, codes.get(choice.workshop, -1)) for choice in choices], np.int64).reshape(-1, 2)
        workshop = np.array([codes[pattern.workshop] for pattern in self.patterns], np.int64)[self.pattern]
        elsewhere = workshop != wanted[self.visit, 1]
        return self.least(np.abs(self.delivery - wanted[self.visit, 0]) + elsewhere * self.model.days)

    def least(self, values: np.ndarray) -> Ints:
        """For each visit, its first option with the least value."""
        if not len(self):
            return np.zeros(0, np.int64)
        best = np.flatnonzero(values == np.minimum.reduceat(values, self.pointer[:-1])[self.visit])
        return best[self.visit[best].searchsorted(np.arange(len(self.visits)))]

    def where(self, kept: Bools) -> "OptionTable":
        """These options alone. A visit that would have none left keeps all of its own."""
        kept = kept | (np.bincount(self.visit[kept], minlength=len(self.visits)) == 0)[self.visit]
        columns: dict = {each.name: frozen(getattr(self, each.name)[kept]) for each in fields(self)[3:]}
        return replace(self, **columns)


class _Run(NamedTuple):
    """The days that one offer has for a visit."""

    offer: Offer
    days: Ints
    offered: bool = True


def option_table(model: Model, held: Plan | None = None) -> OptionTable:
    """The visits that `held` names have that one option, like those that are pinned or frozen."""
    visits: list[Visit] = []
    patterns: dict[Pattern, int] = {}
    shared, blocks = [], [np.zeros((6, 0), np.int64)]
    for train in model.planned:
        visit = train.written[0].visit
        for run in _runs(train, visit, model, held or {}):
            pattern = patterns.setdefault(train.pattern(visit, run.offer.workshop), len(patterns))
            shared.append((len(visits), pattern, not run.offered, len(run.days)))
            blocks.append(_figures(train, visit, run))
        visits.append(visit)
    *columns, counts = np.array(shared, np.int64).reshape(-1, 4).T
    owner, pattern_of, not_offered = (frozen(np.repeat(column, counts)) for column in columns)
    figures = np.concatenate(blocks, axis=1)
    days = frozen(figures[:3].T)
    km, cost, days_outside = (frozen(row.copy()) for row in figures[3:])
    transfer = max((pattern.transfer_days for pattern in patterns), default=0)
    model = model.reaching(int(days[:, BACK].max(initial=0)) + transfer)
    own = owner, pattern_of, days, km, cost, days_outside, not_offered
    return OptionTable(model, tuple(visits), tuple(patterns), *own)


def _runs(train: Train, visit: Visit, model: Model, held: Plan) -> list[_Run]:
    written = train.written[0]
    if visit.held or visit.id in held:
        if not visit.held:
            written = train.options({visit.id: held[visit.id]})[0]
        offer = visit.offers.for_stay(written.workshop, written.delivery)
        return [_Run(offer, np.array([written.delivery]), written.offered)]
    offered = [run for workshop in visit.offers.workshops for run in _offered(train, visit, workshop, model)]
    if not offered:
        offer = visit.offers.cheapest(written.window.earliest)
        offered = [_Run(offer, _days_at(train, offer.workshop, model), offered=False)]
    # No solver delivers on a day off, unless the window has no other day.
    worked = []
    for run in offered:
        working_days = model.terms.workshops.working_days(run.offer.workshop)
        if not working_days.always:
            run = run._replace(days=run.days[working_days.flags(run.days[0], run.days[-1])])
        if len(run.days):
            worked.append(run)
    return worked or offered


def _days_at(train: Train, workshop: str, model: Model) -> Ints:
    assert train.due is not None
    window = train.window_at(train.due, workshop)
    last = max(model.last_day_of_queue, window.earliest) if window.lapsed else window.latest
    return np.arange(window.earliest, last + 1)


def _offered(train: Train, visit: Visit, workshop: str, model: Model) -> Iterator[_Run]:
    days = _days_at(train, workshop, model)
    for offer, first, last in visit.offers.in_force(workshop, int(days[0]), int(days[-1])):
        yield _Run(offer, days[first - days[0] : last + 1 - days[0]])


def _figures(train: Train, visit: Visit, run: _Run) -> Ints:
    """[stop | delivery | back | km | cost | days outside, day]"""
    due, terms, (offer, days, _offered) = train.due, train.terms, run
    assert due is not None and train.window is not None
    window, first = train.window_at(due, offer.workshop), int(days[0])
    working_days = terms.workshops.working_days(offer.workshop)
    back = working_days.return_days(first, int(days[-1]), train.service_days(visit, offer))[days - first]
    km = due.km_at_each(days)
    cost = np.zeros(len(days), np.int64)
    if not window.lapsed:
        cost = np.maximum(due.km_at(train.window.latest) - km, 0)
        if terms.risk.is_charged:
            cost += terms.risk.charges_km(due, days) + terms.risk.parking_km(due) * np.maximum(
                days - window.parked_from, 0
            )
    cost = train.units * cost + terms.price_in_km(train.units * offer.extra_price)
    return np.array((np.minimum(days, window.parked_from), days, back, km, cost, window.days_outside_each(days)))
