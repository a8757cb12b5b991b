"""A deadline and a Stop button as one question."""

import time

from hmp_desktop.solver.search import ShouldStop


class Budget:
    def __init__(self, seconds: float, should_stop: ShouldStop | None = None) -> None:
        self._start, self._seconds = time.monotonic(), seconds
        self.stopped: ShouldStop = should_stop or (lambda: False)

    @property
    def spent(self) -> float:
        return time.monotonic() - self._start

    @property
    def left(self) -> float:
        return max(self._seconds - self.spent, 0.0)

    def over(self) -> bool:
        return self.left == 0 or self.stopped()

    def part(self, share: float = 1.0, most: float = float("inf")) -> "Budget":
        """A share of what is left, and at most so many seconds."""
        return Budget(min(self.left * share, most), self.stopped)
