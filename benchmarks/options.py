"""The ways to carry out each visit, as arrays, for the generated fleets and the other solvers.

It uses none of our solver's code. Each option agrees with Train.option, which the judge uses.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hmp_desktop.model.arrays import NO_LIMIT, Bools, Ints
from hmp_desktop.model.model import Model
from hmp_desktop.model.spans import BACK, DELIVERY, PatternSpans, Spans
from hmp_desktop.model.trains import Train
from hmp_desktop.model.visits import Choice, Pattern, Plan, Visit, VisitId
from hmp_desktop.model.workshops import Offer


class Options(NamedTuple):
    """Of one visit, by workshop and then by day."""

    visit: Visit
    patterns: tuple[Pattern, ...]
    """One for each workshop."""
    pattern: Ints
    """A place in `patterns`."""
    days: Ints
    """[option, STOP | DELIVERY | BACK]"""
    price_km: Ints
    """The part of `score_km` that is the price."""

    def where(self, kept: Bools) -> "Options":
        return self._replace(pattern=self.pattern[kept], days=self.days[kept], price_km=self.price_km[kept])


def first_options(train: Train) -> Options:
    """Of visit 1, inside its windows. A lapsed train gets the first day on which it can go in."""
    visit = train.written[0].visit
    windows = {workshop: train.window_at(train.due, workshop) for workshop in workshops_of(visit)}
    days = {workshop: (each.earliest, max(each.earliest, each.latest)) for workshop, each in windows.items()}
    return options_between(train, visit, days, {workshop: each.parked_from for workshop, each in windows.items()})


def workshops_of(visit: Visit) -> Sequence[str]:
    if visit.held:
        return [visit.written_workshop or visit.offers.cheapest(visit.written_day).workshop]
    return list(visit.offers.workshops)


def options_between(
    train: Train, visit: Visit, days: Mapping[str, tuple[int, int]], parked_from: Mapping[str, int]
) -> Options:
    """`days` gives the first and the last day at each workshop. A visit that is held has its own day alone."""
    blocks = [np.zeros((5, 0), np.int64)]
    for place, (workshop, (first, last)) in enumerate(days.items()):
        if visit.held:
            first = last = visit.written_day
        for offer, deliveries, returns in _stays(train, visit, workshop, first, last):
            stops = np.minimum(deliveries, parked_from.get(workshop, NO_LIMIT))
            price_km = train.terms.price_in_km(train.units * offer.extra_price)
            blocks.append(np.array(np.broadcast_arrays(place, stops, deliveries, returns, price_km)))
    table = np.concatenate(blocks, axis=1)
    patterns = tuple(train.pattern(visit, workshop) for workshop in days)
    return Options(visit=visit, patterns=patterns, pattern=table[0], days=table[1:4].T, price_km=table[4])


def _stays(train: Train, visit: Visit, workshop: str, first: int, last: int) -> Iterator[tuple[Offer, Ints, Ints]]:
    """Each offer with its working days, and the return for each of those."""
    if last < first:
        return
    working_days = train.terms.workshops.working_days(workshop)
    for offer, begin, end in visit.offers.in_force(workshop, first, last):
        worked = working_days.flags(begin, end)
        returns = working_days.return_days(begin, end, train.service_days(visit, offer))
        yield offer, np.arange(begin, end + 1)[worked], returns[worked]


@dataclass(frozen=True, eq=False)
class OptionTable:
    """The options of many visits, end to end."""

    model: Model
    """Its days reach every option."""
    visits: tuple[Visit, ...]
    patterns: tuple[Pattern, ...]
    visit: Ints
    """This and the arrays below have one entry for each option. A place in `visits`."""
    pattern: Ints
    days: Ints

    def __len__(self) -> int:
        return len(self.visit)

    @cached_property
    def pointer(self) -> Ints:
        """Visit v has the options pointer[v] to pointer[v + 1]."""
        return self.visit.searchsorted(np.arange(len(self.visits) + 1))

    @cached_property
    def pattern_spans(self) -> PatternSpans:
        return self.model.pattern_spans(self.patterns)

    def spans(self, options: Ints) -> Spans:
        """Owned by the places in this array."""
        return self.pattern_spans.placed(self.pattern[options], self.days[options])

    def plan(self, options: Ints) -> dict[VisitId, Choice]:
        columns = self.visit[options].tolist(), self.days[options, DELIVERY].tolist(), self.pattern[options].tolist()
        rows = zip(*columns, strict=True)
        return {self.visits[visit].id: Choice(day, self.patterns[pattern].workshop) for visit, day, pattern in rows}

    def nearest(self, plan: Plan) -> Ints:
        """For each visit, its first option on the day that is nearest to the plan's."""
        chosen = []
        for place, visit in enumerate(self.visits):
            first, end = self.pointer[place : place + 2]
            chosen.append(first + np.abs(self.days[first:end, DELIVERY] - plan[visit.id].day).argmin())
        return np.array(chosen, np.int64)


def option_table(model: Model, visits: Sequence[Options]) -> OptionTable:
    places: dict[Pattern, int] = {}
    patterns = []
    for options in visits:
        own = [places.setdefault(pattern, len(places)) for pattern in options.patterns]
        patterns.append(np.array(own, np.int64)[options.pattern])
    days = np.concatenate([options.days for options in visits])
    transfer_days = max(pattern.transfer_days for pattern in places)
    return OptionTable(
        model=model.reaching(int(days[:, BACK].max(initial=0)) + transfer_days),
        visits=tuple(options.visit for options in visits),
        patterns=tuple(places),
        visit=np.repeat(np.arange(len(visits)), list(map(len, patterns))),
        pattern=np.concatenate(patterns),
        days=days,
    )
