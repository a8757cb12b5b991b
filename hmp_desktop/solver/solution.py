"""A plan as a solver holds it, and as it is handed to a report of progress."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from hmp_desktop.domain.arrays import Ints
from hmp_desktop.domain.evaluate import Rank
from hmp_desktop.domain.visits import Choice, Plan, VisitId


class Solution(NamedTuple):
    rank: Rank
    chosen: Ints
    """An option for each visit."""


class LazyPlan(Mapping[VisitId, Choice]):
    """Most reports of progress are never drawn, and the plan of a large fleet takes milliseconds to write out."""

    def __init__(self, write_out: Callable[[], Plan]) -> None:
        self._write_out = write_out

    @cached_property
    def _plan(self) -> Plan:
        return self._write_out()

    def __getitem__(self, visit: VisitId) -> Choice:
        return self._plan[visit]

    def __iter__(self) -> Iterator[VisitId]:
        return iter(self._plan)

    def __len__(self) -> int:
        return len(self._plan)
