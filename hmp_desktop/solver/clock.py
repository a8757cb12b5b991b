"""How much of a search's allowance is spent: by the wall clock, or by counting its work."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from hmp_desktop.solver.search import SearchParameters

MOVES_A_VISIT, LEAST_MOVES = 100, 10_000
"""One iteration: so many proposed moves for each visit that can move, and at least so many in all."""

MOVES_A_SECOND = 20_000_000
"""About what one core makes. It lets one schedule, written in seconds, serve both kinds of allowance."""
_SECONDS_TO_END = 0.04


class SearchClock:
    """With `parameters.iterations`, time passes only when work is counted, so that every run takes the same steps."""

    def __init__(self, parameters: SearchParameters, movable: int, began: float | None = None) -> None:
        """`began` is a reading of time.perf_counter."""
        self._parameters, self._counted = parameters, 0.0
        self._counted_exact = 0.0
        self._began = time.perf_counter() if began is None else began
        self.most_moves: int | None = None
        if parameters.iterations is not None:
            self.most_moves = parameters.iterations * max(MOVES_A_VISIT * movable, LEAST_MOVES)

    @property
    def counts_work(self) -> bool:
        return self.most_moves is not None

    @property
    def seconds(self) -> float:
        """By the wall clock."""
        return time.perf_counter() - self._began

    @property
    def spent(self) -> float:
        return self._counted / MOVES_A_SECOND if self.counts_work else self.seconds

    def allowance(self, share_of_seconds: float = 1.0) -> float:
        """In the unit of `spent`. Iterations are always given in full."""
        if self.most_moves is not None:
            return self.most_moves / MOVES_A_SECOND
        seconds = self._parameters.seconds * share_of_seconds
        return max(seconds - _SECONDS_TO_END, 0.9 * seconds)

    def count(self, moves: float) -> None:
        """Work that is not annealing is counted as the moves that would take about as long."""
        self._counted += moves

    def count_exact(self, moves: float) -> None:
        """Work of the exact search."""
        self._counted_exact += moves
        self.count(moves)

    @property
    def exact_share_is_spent(self) -> bool:
        """The exact search gets half of the iterations at most, since one hard LP could take them all."""
        return self.most_moves is not None and 2 * self._counted_exact >= self.most_moves

    @contextmanager
    def paused(self) -> Iterator[None]:
        seconds = self.seconds
        yield
        self._began = time.perf_counter() - seconds
