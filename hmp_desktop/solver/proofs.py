"""What is proved about the parts of a rank."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field

from hmp_desktop.solver.layout import EXCESS

NO_EXCESS = (0, 0)
"""The first parts of the rank of a plan that overloads nothing."""
NO_BREACH = (0, 0, 0)

_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class ProvedBounds:
    """Each bound is on one part of the rank, among the plans whose earlier parts are at most some figures."""

    known: dict[tuple[int, ...], int] = field(default_factory=dict)

    def least(self, most: Sequence[int]) -> int:
        """No plan whose rank begins with at most these figures has less as its next figure."""
        return self.known.get(tuple(most), 0)

    def prove(self, most: Sequence[int], bound: float) -> None:
        with _lock:
            if bound > self.least(most):
                self.known[tuple(most)] = math.ceil(bound)

    def prove_nothing_fits(self) -> None:
        """A plan with no firm excess then has some other."""
        self.prove((0,), 1)

    @property
    def nothing_fits(self) -> bool:
        """Whether every plan is proved to have excess."""
        return self.least(()) > 0 or self.least((0,)) > 0

    def open_part(self, rank: Sequence[int]) -> int | None:
        """The first part of this rank that is not proved to be the least."""
        return next((part for part, figure in enumerate(rank) if figure > self.least(rank[:part])), None)

    def has_least_excess(self, rank: Sequence[int]) -> bool:
        part = self.open_part(rank)
        return part is None or part > EXCESS
