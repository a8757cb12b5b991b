"""Every visit is spans on the rows of daily room."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from hmp_desktop.domain.limits import NO_LIMIT, Ints, Limit, size_of
from hmp_desktop.domain.project import FleetRow, Settings
from hmp_desktop.domain.visits import Visit

SpanCells = tuple[int, ...]
"""Five numbers a span: limit, begin, stop, size, and 1 for a follow-up."""


@dataclass(frozen=True, eq=False)
class Spans:
    """Span s of a train delivered on day t puts size[s] on limit[s] for the days
    max(t + begin[s], 0) <= day < min(t + stop[s], clip[s]). Owner i has the spans pointer[i] to pointer[i + 1]."""

    pointer: Ints
    owner: Ints
    limit: Ints
    begin: Ints
    stop: Ints
    size: Ints
    clip: Ints

    def placed(self, plan: Ints) -> tuple[Ints, Ints]:
        """The first day of each span under this plan, and the day after its last; equal if it is empty."""
        at = plan[self.owner]
        first = np.clip(at + self.begin, 0, self.clip)
        return first, np.clip(at + self.stop, first, self.clip)

    def load(self, plan: Ints, shape: tuple[int, ...]) -> Ints:
        """What these spans put on each limit and day."""
        limits, days = shape
        first, stop = self.placed(plan)
        row, cells = self.limit * (days + 1), limits * (days + 1)
        change = np.bincount(row + first, self.size, cells) - np.bincount(row + stop, self.size, cells)
        return change.astype(np.int64).reshape(limits, days + 1).cumsum(axis=1)[:, :days].copy()

    def of(self, owners: Ints) -> "Spans":
        """The spans of these owners alone, who are numbered afresh in the order given."""
        counts = self.pointer[owners + 1] - self.pointer[owners]
        pointer = np.concatenate(([0], counts.cumsum())).astype(np.int64)
        owner = np.repeat(np.arange(len(owners), dtype=np.int64), counts)
        kept = np.arange(pointer[-1]) - pointer[owner] + self.pointer[owners][owner]
        columns = (self.limit, self.begin, self.stop, self.size, self.clip)
        return Spans(frozen(pointer), frozen(owner), *(frozen(column[kept]) for column in columns))


def frozen(values: object, dtype: type = np.int64) -> np.ndarray:
    array: np.ndarray = np.ascontiguousarray(values, dtype)
    array.flags.writeable = False
    return array


def pack(owners: Sequence[SpanCells], days: int, horizon: int) -> Spans:
    """One array form for the spans of many owners. A follow-up counts up to the horizon only."""
    counts = np.fromiter(map(len, owners), np.int64, len(owners)) // 5
    cells = np.fromiter(chain.from_iterable(owners), np.int64, int(counts.sum()) * 5).reshape(-1, 5)
    limit, begin, stop, size, follow_up = map(frozen, cells.T)
    pointer = frozen(np.concatenate(([0], counts.cumsum())))
    owner = frozen(np.repeat(np.arange(len(owners)), counts))
    return Spans(pointer, owner, limit, begin, stop, size, frozen(np.where(follow_up, horizon + 1, days)))


class SpanMaker:
    """Turns a visit into spans. A new kind of limit is one more branch here; no solver changes."""

    def __init__(self, limits: tuple[Limit, ...], settings: Settings) -> None:
        self._limits = limits
        self._settings = settings
        self._taking: dict[tuple[str, str, str], list[int]] = {}

    def spans(self, train: FleetRow, visit: Visit | None, follow_up: bool = False) -> SpanCells:
        if visit is None:
            return ()
        size, transfer = size_of(train, self._settings), train.transfer_days or 0
        begin, stop = visit.delivery, visit.back + 1
        cells: list[int] = []
        for index in self._limits_taking(train.type, visit.level, train.workshop):
            kind = self._limits[index].kind
            if kind == "rate":
                cells += (index, begin - transfer, stop + transfer, size, follow_up)
            elif kind == "capacity":
                cells += (index, begin, stop, size, follow_up)
            elif not follow_up:
                held = 1 if kind == "intake" else self._settings.days_between_deliveries or 1
                cells += (index, begin, begin + held, 1, False)
        return tuple(cells)

    def days_of_queue(self, cells: SpanCells) -> float:
        """How long these spans keep their scarcest limit to themselves, in normal times."""
        longest = 0.0
        for at in range(0, len(cells), 5):
            limit, begin, stop, size, follow_up = cells[at : at + 5]
            rooms = [self._limits[limit].usual_room, *(other.room for other in self._limits[limit].overrides)]
            room = rooms[0] if rooms[0] < NO_LIMIT else min(rooms)
            longest = max(longest, 0 if follow_up else (stop - begin) / max(room // size, 1))
        return longest

    def _limits_taking(self, train_type: str, level: str, workshop: str) -> list[int]:
        key = (train_type, level, workshop)
        if key not in self._taking:
            self._taking[key] = [index for index, limit in enumerate(self._limits) if limit.takes(*key)]
        return self._taking[key]
