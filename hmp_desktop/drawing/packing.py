"""Packs stays into lanes so that none overlap, and so that an edit moves as few of them as it can."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from heapq import heappop, heappush
from typing import NamedTuple

from hmp_desktop.domain.visits import VisitId

_MOST_EMPTY_LANES = 20
_MOST_LOOKS = 10_000
"""At lanes, in one packing. A solve moves so many stays that it is not worth sparing the rest."""


class Claim(NamedTuple):
    """One lane, from a first day up to `stop`, which is not included."""

    first: int
    stop: int
    visit: VisitId
    unit: int = 0
    """Where units are counted, each claims a lane of its own."""


class Closure(NamedTuple):
    """Days on which one place is missing."""

    first: int
    stop: int
    lane: int
    """The one that it takes if that is free."""


@dataclass
class PackedLane:
    stays: list[VisitId] = field(default_factory=list)
    closed: list[tuple[int, int]] = field(default_factory=list)
    free_from: int = 0


@dataclass
class Seating:
    """What one packing hands to the next. A group is the lanes that are packed together."""

    lane_of: dict[tuple[Hashable, VisitId, int], int] = field(default_factory=dict)
    """By group, visit and unit."""
    lanes: dict[Hashable, int] = field(default_factory=dict)
    """How many each group had. None is taken away until this is cleared."""
    held: Collection[VisitId] = ()
    """Visits that keep their lanes if they can at all, while their neighbours make way."""


class _FormerLanes:
    """The lanes that the stays of one group had before."""

    def __init__(self, stays: list[Claim], group: Hashable, places: int, seats: Seating) -> None:
        self._stays, self._places = stays, places
        self.lanes = [seats.lane_of.get((group, stay.visit, stay.unit), places) for stay in stays]
        self.looks = _MOST_LOOKS if min(self.lanes, default=places) < places else 0
        self._held: dict[int, list[Claim]] = defaultdict(list)
        for stay, lane in zip(stays, self.lanes, strict=True):
            if stay.visit in seats.held:
                self._held[lane].append(stay)

    def is_held(self, lane: int, first: int, stop: int) -> bool:
        """For a stay that arrives on one of these days."""
        return lane in self._held and any(first <= stay.first < stop for stay in self._held[lane])

    def least_in_the_way(self, free: set[int], first: int, stop: int) -> int:
        def merit(lane: int) -> tuple[bool, bool, int, int]:
            arrivals = self._arrivals[lane]
            at = bisect_left(arrivals, first)
            free_until = min([stop, *arrivals[at : at + 1]])
            return lane < self._places, not self.is_held(lane, first, stop), free_until, -lane

        self.looks -= len(free)
        return max(free, key=merit)

    @cached_property
    def _arrivals(self) -> dict[int, list[int]]:
        days = defaultdict(list)
        for stay, lane in zip(self._stays, self.lanes, strict=True):
            if lane < self._places:
                days[lane].append(stay.first)
        return days


class _Lanes:
    """The lanes of one group, as the days go by."""

    def __init__(self, count: int) -> None:
        self.all = [PackedLane() for _lane in range(count)]
        self.free = set(range(count))
        self._lowest_free = list(range(count))
        self._leaving: list[tuple[int, int]] = []

    def advance_to(self, day: int) -> None:
        while self._leaving and self._leaving[0][0] <= day:
            stop, lane = heappop(self._leaving)
            if stop == self.all[lane].free_from:
                self._set_free(lane)

    def add_if_full(self) -> None:
        if not self.free:
            self._set_free(len(self.all))
            self.all.append(PackedLane())

    def lowest_free(self) -> int:
        while (lane := heappop(self._lowest_free)) not in self.free:
            pass
        return lane

    def take(self, lane: int, stop: int) -> PackedLane:
        if lane in self.free or stop > self.all[lane].free_from:
            self.free.discard(lane)
            self.all[lane].free_from = stop
            heappush(self._leaving, (stop, lane))
        return self.all[lane]

    def close(self, closure: Closure, places: int) -> None:
        """If every place is taken, the closure lies under the stay that ends first."""
        self.advance_to(closure.first)
        lane = closure.lane
        if lane not in self.free:
            lanes = enumerate(self.all[:places])
            still_open = [at for at, each in lanes if not each.closed or each.closed[-1][1] <= closure.first]
            lane = min(still_open, key=lambda at: (max(self.all[at].free_from, closure.first), -at))
        self.take(lane, closure.stop).closed.append((closure.first, closure.stop))

    def _set_free(self, lane: int) -> None:
        self.free.add(lane)
        heappush(self._lowest_free, lane)


def lanes_shown(places: int, stays: int) -> int:
    return min(places, stays + _MOST_EMPTY_LANES)


def packed(
    stays: list[Claim], group: Hashable, places: int, seats: Seating, closures: Collection[Closure] = ()
) -> list[PackedLane]:
    """Taken in order of arrival, any free lane will do: one past `places` is needed only in an overload."""
    stays, to_close = sorted(stays), sorted(closures, reverse=True)
    lanes = _Lanes(max(lanes_shown(places, len(stays)), seats.lanes.get(group, 0)))
    former = _FormerLanes(stays, group, places, seats)
    for (first, stop, visit, unit), lane in zip(stays, former.lanes, strict=True):
        while to_close and to_close[-1].first <= first:
            lanes.close(to_close.pop(), places)
        lanes.advance_to(first)
        lanes.add_if_full()
        if lane >= places or lane not in lanes.free or (former.is_held(lane, first, stop) and visit not in seats.held):
            lane = former.least_in_the_way(lanes.free, first, stop) if former.looks > 0 else lanes.lowest_free()
        lanes.take(lane, stop).stays.append(visit)
        seats.lane_of[group, visit, unit] = lane
    while to_close:
        lanes.close(to_close.pop(), places)
    seats.lanes[group] = len(lanes.all)
    return lanes.all
