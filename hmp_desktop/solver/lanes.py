"""The lanes of a table, with their days and the shapes of their spans. Visits of one kind share them."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hmp_desktop.base.text import Message
from hmp_desktop.model.arrays import NO_LIMIT, Array, Ints, ranges
from hmp_desktop.model.events import ExtraWork, extra_days
from hmp_desktop.model.model import Model
from hmp_desktop.model.spans import BACK, STOP, PatternSpans
from hmp_desktop.model.trains import Train
from hmp_desktop.model.visits import Choice, Pattern, Visit
from hmp_desktop.model.workshops import Offer, Offers, WorkingDays
from hmp_desktop.project import sizes
from hmp_desktop.project.problems import BadInput, Problem
from hmp_desktop.solver.layout import LANE, LANE_DAY, SHAPE

_DAYS_AT_ONCE = 1024


def refuse_above(most: int, count: int, what: Message) -> None:
    if count > most:
        cause = Message(
            "This plan is too large to solve. It has {count:,} {what}, and the limit is {most:,}.",
            count=count,
            what=what,
            most=most,
        )
        raise BadInput([Problem("too-large", cause)])


class Duration(NamedTuple):
    """All that decides the return of a stay, given its delivery."""

    working_days: WorkingDays
    service_days: int


class Lane(NamedTuple):
    first: int
    last: int
    workshop: str
    transfer_days: int
    not_offered: bool
    price_km: int
    duration: int
    """With `pattern`, a place among those of the table."""
    pattern: int


class Lanes:
    """Gives each visit its range of lanes, and at the end writes the arrays."""

    def __init__(self) -> None:
        self.rows: list[Lane] = []
        self._durations: dict[Duration, int] = {}
        self._patterns: dict[Pattern, int] = {}
        self._kinds: dict[object, range] = {}
        self._return_bounds = cache(self._returns_in_block)

    def of(self, train: Train, visit: Visit, held: Choice | None, extra_work: tuple[ExtraWork, ...]) -> range:
        """The cheapest come first."""
        row, pattern = train.row, _without_distance(train.pattern(visit, ""))
        of_visit = id(visit.offers), visit.own_service_days, visit.rule.service_days, held and held.workshop
        kind = pattern, of_visit, row.units, row.workshop, row.transfer_days, extra_work
        if kind not in self._kinds:
            workshops = (held.workshop,) if held else visit.offers.workshops or ("",)
            lanes = [lane for name in workshops for lane in self._at_workshop(train, visit, name, extra_work)]
            self._kinds[kind] = range(len(self.rows), len(self.rows) + len(lanes))
            self.rows += sorted(lanes, key=lambda lane: (lane.not_offered, lane.price_km))
            refuse_above(sizes.MAX_LANES, len(self.rows), Message("pairs of a kind of visit and a workshop"))
        if held is None:
            return self._kinds[kind]
        place = next(
            place for place in self._kinds[kind] if self.rows[place].first <= held.day <= self.rows[place].last
        )
        return range(place, place + 1)

    def returns(self, lanes: range, first: int, last: int) -> tuple[int, int]:
        """The soonest and the latest return in these lanes, for a delivery on these days."""
        soonest = self._return_bounds(lanes, first // _DAYS_AT_ONCE)[0][first % _DAYS_AT_ONCE]
        return int(soonest), int(self._return_bounds(lanes, last // _DAYS_AT_ONCE)[1][last % _DAYS_AT_ONCE])

    def days(self, first: int, last: int) -> Array:
        """`lane_days`, for deliveries on these days."""
        days = np.arange(first, last + 1)
        what = Message("days, counted once for each different length of stay and calendar")
        refuse_above(sizes.MAX_SEARCH_ENTRIES, len(self._durations) * len(days), what)
        table = np.empty((len(self._durations), len(days)), LANE_DAY)
        for row, (working_days, service_days) in zip(table, self._durations, strict=True):
            worked = working_days.flags(first, last)
            row["back"] = working_days.return_days(first, last, service_days)
            row["worked_before"] = np.maximum.accumulate(np.where(worked, days, -NO_LIMIT))
            row["worked_after"] = np.minimum.accumulate(np.where(worked, days, NO_LIMIT)[::-1])[::-1]
        return table.ravel()

    def arrays(self, model: Model, first: int, last: int, visits: Ints) -> tuple[Array, Array, Ints]:
        """`lanes` and `shapes`, and the places in Model.limits of those that can bind. `visits` is how many each lane
        may get. The days are those given to `days`."""
        lanes = np.zeros(len(self.rows), LANE)
        columns = {name: np.array([getattr(lane, name) for lane in self.rows]) for name in Lane._fields}
        for name in ("first", "last", "transfer_days", "not_offered", "price_km"):
            lanes[name] = columns[name]
        lanes["workshop"] = np.searchsorted(self.workshops, columns["workshop"])
        lanes["days"] = columns["duration"] * (last + 1 - first) - first

        spans = model.pattern_spans(list(self._patterns))
        pattern = ranges(np.diff(spans.pointer))[0]
        most_load = np.bincount(
            spans.limit, spans.size * np.bincount(columns["pattern"], visits)[pattern], len(model.limits)
        )
        can_bind = (model.room - model.carried_load).min(axis=1) < most_load
        can_bind[0] = True
        shapes = _shapes(spans, pattern, can_bind, model.days)
        alike: dict[bytes, int] = {}
        lanes["shape"] = np.array([alike.setdefault(row.tobytes(), at) for at, row in enumerate(shapes)])[
            columns["pattern"]
        ]
        return lanes, shapes, np.flatnonzero(can_bind)

    @property
    def workshops(self) -> list[str]:
        return sorted({lane.workshop for lane in self.rows})

    def _at_workshop(
        self, train: Train, visit: Visit, workshop: str, extra_work: tuple[ExtraWork, ...]
    ) -> Iterator[Lane]:
        terms, pattern = train.terms, _without_distance(train.pattern(visit, workshop))
        for offer, first, last, offered in _stretches(visit.offers, workshop, extra_work):
            service_days = train.service_days(visit, offer) + extra_days(extra_work, first)
            duration = Duration(terms.workshops.working_days(workshop), service_days)
            yield Lane(
                first=first,
                last=last,
                workshop=workshop,
                transfer_days=pattern.transfer_days,
                not_offered=not offered,
                price_km=terms.price_in_km(train.units * offer.extra_price),
                duration=self._durations.setdefault(duration, len(self._durations)),
                pattern=self._patterns.setdefault(pattern, len(self._patterns)),
            )

    def _returns_in_block(self, lanes: range, block: int) -> tuple[Ints, Ints]:
        every, first = list(self._durations), block * _DAYS_AT_ONCE
        durations = (every[place] for place in {self.rows[lane].duration for lane in lanes})
        returns = [working.return_days(first, first + _DAYS_AT_ONCE - 1, days) for working, days in durations]
        return np.min(returns, axis=0), np.max(returns, axis=0)


def _without_distance(pattern: Pattern) -> Pattern:
    """The days to a follow-up visit differ from train to train, so the visit holds them."""
    after = pattern.follow_up
    return pattern._replace(follow_up=after._replace(days_after_return=0)) if after else pattern


def _stretches(
    offers: Offers, workshop: str, extra_work: tuple[ExtraWork, ...]
) -> Iterator[tuple[Offer, int, int, bool]]:
    """All days, cut wherever the workshop's offer or the extra work changes: the offer, the first and last day, and
    whether it holds."""
    own = Offers(offer for offer in offers if offer.workshop == workshop)
    periods: list[Offer | ExtraWork] = [*own, *extra_work]
    edges = {edge for each in periods for edge in (each.first, each.last + 1)}
    for first, stop in pairwise(sorted(edges | {-NO_LIMIT, NO_LIMIT + 1})):
        yield own.for_stay(workshop, first), first, stop - 1, own.at(workshop, first) is not None


def _shapes(spans: PatternSpans, pattern: Ints, can_bind: Ints, days: int) -> Array:
    """A row for each pattern, and an empty one. `pattern` is that of each span."""
    kept = np.flatnonzero(can_bind[spans.limit])
    keys, key_count = 2 * spans.limit[kept] + spans.of_follow_up[kept], 2 * len(can_bind)
    # The pieces into which events cut one span follow each other.
    piece = ranges(np.diff(np.flatnonzero(np.diff(keys + key_count * pattern[kept], prepend=-1, append=-1))))[1]
    slot = _slots(keys + key_count * piece, pattern[kept])
    shapes = np.zeros((len(spans.pointer), slot.max(initial=0) + 1), SHAPE)
    shapes["floor"] = shapes["ceiling"] = can_bind.sum() * days
    origin, at = (can_bind.cumsum() - 1)[spans.limit[kept]] * days, (pattern[kept], slot)
    shapes["begin"][at], shapes["end"][at] = origin + spans.begin[kept], origin + spans.end[kept]
    shapes["floor"][at], shapes["ceiling"][at] = origin + spans.floor[kept], origin + spans.clip[kept]
    shapes["begins_at_stop"][at] = spans.begin_from[kept] == STOP
    shapes["begins_at_return"][at] = spans.begin_from[kept] == BACK
    shapes["ends_at_return"][at] = spans.end_from[kept] == BACK
    shapes["of_follow_up"][at], shapes["size"][at] = spans.of_follow_up[kept], spans.size[kept]
    return shapes


def _slots(keys: Ints, patterns: Ints) -> Ints:
    """A slot for each span: the same for spans with one key, and different ones within a pattern. This is a greedy
    colouring, so the limits of different workshops share their slots."""
    slots, taken = np.zeros(len(keys), np.int64), dict[int, int]()
    order = keys.argsort(kind="stable")
    for spans in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        owners, bits = patterns[spans].tolist(), 0
        for owner in owners:
            bits |= taken.get(owner, 0)
        lowest_free = ~bits & (bits + 1)
        slots[spans] = lowest_free.bit_length() - 1
        taken |= {owner: taken.get(owner, 0) | lowest_free for owner in owners}
    return slots
