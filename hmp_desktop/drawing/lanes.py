"""The stays packed into the places of each Capacity row, as the workshop sees them."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from heapq import heappop, heappush

from hmp_desktop.base.text import _, plural
from hmp_desktop.domain.arrays import NO_LIMIT
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.visits import VisitId
from hmp_desktop.drawing.rows import Heading, Lane, Line, heading

_Stay = tuple[int, int, VisitId, int]
"""First day, the day after the last, the visit, and which of its units where units are counted."""

_MOST_EMPTY_LANES = 20
_MOST_LOOKS = 10_000
"""At lanes, in one packing. A solve moves so many stays that it is not worth sparing the rest."""


@dataclass
class Seating:
    """What one packing hands to the next, so that an edit moves as little as it can."""

    lane_of: dict[tuple[int, VisitId, int], int] = field(default_factory=dict)
    """By limit, visit and unit."""
    lanes: dict[int, int] = field(default_factory=dict)
    """How many each limit had. None is taken away until this is cleared."""
    held: Collection[VisitId] = ()
    """Visits that keep their lanes if they can at all, while their neighbours make way."""


class _Claims:
    """The lanes that the stays of one limit had before."""

    def __init__(self, stays: list[_Stay], limit: int, places: int, seats: Seating) -> None:
        self._stays, self._places = stays, places
        self.lanes = [seats.lane_of.get((limit, *stay[2:]), places) for stay in stays]
        self.looks = _MOST_LOOKS if min(self.lanes, default=places) < places else 0
        self._held: dict[int, list[_Stay]] = defaultdict(list)
        for stay, lane in zip(stays, self.lanes, strict=True):
            if stay[2] in seats.held:
                self._held[lane].append(stay)

    def is_held(self, lane: int, first: int, stop: int) -> bool:
        """For a stay that arrives on one of these days."""
        return lane in self._held and any(first <= stay[0] < stop for stay in self._held[lane])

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
                days[lane].append(stay[0])
        return days


def lane_lines(
    evaluation: Evaluation, shown: Collection[int] | None = None, seats: Seating | None = None
) -> list[Line]:
    """Lanes for the trains with these ids, or for all."""
    model = evaluation.model
    seats = seats or Seating()
    lines: list[Line] = []
    housed: set[VisitId] = set()
    for index, limit in enumerate(model.limits):
        if limit.kind == "capacity":
            stays = sorted(_stays(evaluation, index))
            housed.update(stay[2] for stay in stays)
            room = model.room[index]
            places = int(room[room < NO_LIMIT].max(initial=0))
            title = f"{limit.title} · {plural('{count} place', '{count:,} places', places)}"
            lines += _group(title, _packed(stays, index, places, seats), places, shown)
    rest = [(each.delivery, each.back + 1, each.id, 0) for each in evaluation.options if each.id not in housed]
    if rest:
        lanes = _packed(sorted(rest), -1, seats.lanes.get(-1, 0), seats)
        title = heading(_("In no Capacity row"), list({stay[2].train_id for stay in rest})).text
        lines += _group(title, lanes, len(lanes), shown)
    return lines


def _stays(evaluation: Evaluation, limit: int) -> Iterator[_Stay]:
    model = evaluation.model
    for spans in (evaluation.spans, model.carried_spans):
        own = spans.where((spans.limit == limit) & (spans.end > spans.begin))
        columns = (column.tolist() for column in (own.begin, own.end, own.owner, own.of_follow_up, own.size))
        for first, stop, owner, of_follow_up, size in zip(*columns, strict=True):
            if spans is model.carried_spans:
                visit = VisitId(model.carried_over[owner].id, 0)
            else:
                visit = evaluation.options[owner].id
            for unit in range(size):
                yield first, stop, VisitId(visit.train_id, 2) if of_follow_up else visit, unit


def _packed(stays: list[_Stay], limit: int, places: int, seats: Seating) -> list[list[VisitId]]:
    """Taken in order of arrival, any free lane will do: one past `places` is needed only in an overload."""
    count = max(min(places, len(stays) + _MOST_EMPTY_LANES), seats.lanes.get(limit, 0))
    lanes: list[list[VisitId]] = [[] for _lane in range(count)]
    free, lowest_free = set(range(len(lanes))), list(range(len(lanes)))
    leaving: list[tuple[int, int]] = []
    claims = _Claims(stays, limit, places, seats)
    for (first, stop, visit, unit), before in zip(stays, claims.lanes, strict=True):
        while leaving and leaving[0][0] <= first:
            lane = heappop(leaving)[1]
            free.add(lane)
            heappush(lowest_free, lane)
        if not free:
            free.add(len(lanes))
            heappush(lowest_free, len(lanes))
            lanes.append([])
        lane = before
        if lane >= places or lane not in free or (claims.is_held(lane, first, stop) and visit not in seats.held):
            lane = claims.least_in_the_way(free, first, stop) if claims.looks > 0 else -1
            while lane not in free:
                lane = heappop(lowest_free)
        free.remove(lane)
        seats.lane_of[limit, visit, unit] = lane
        lanes[lane].append(visit)
        heappush(leaving, (stop, lane))
    seats.lanes[limit] = len(lanes)
    return lanes


def _group(title: str, lanes: list[list[VisitId]], places: int, shown: Collection[int] | None) -> list[Line]:
    if shown is not None:
        lanes = [[stay for stay in lane if stay.train_id in shown] for lane in lanes]
    lines: list[Line] = [
        Lane(_("Place {number}", number=number) if number <= places else _("No place left"), lane, number > places)
        for number, lane in enumerate(lanes, 1)
        if lane or shown is None
    ]
    visits = tuple(dict.fromkeys(visit for lane in lanes for visit in lane))
    return [Heading(title, visits), *lines] if lines else []
