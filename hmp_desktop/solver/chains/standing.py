"""What the threads of one search share: the clock, the best plan so far, and what is proved."""

import math
import threading
import time
from typing import NamedTuple

from hmp_desktop.domain.arrays import Ints
from hmp_desktop.solver.chains import layout as at
from hmp_desktop.solver.chains.table import ChainTable, Rank
from hmp_desktop.solver.chains.walker import Walker, no_guide
from hmp_desktop.solver.search import Progress, SearchParameters

_SHARE_IF_IMPOSSIBLE = 0.6
"""Where no plan fits, the rest of the time is for saying why."""
_SECONDS_TO_END, _SECONDS_TO_JUDGE_A_VISIT = 0.03, 6e-5


class Best(NamedTuple):
    rank: Rank
    options: Ints


class Standing:
    def __init__(self, table: ChainTable, parameters: SearchParameters, first: Walker, began: float) -> None:
        """The first walker stands on the start."""
        self.table, self.parameters, self.walkers = table, parameters, [first]
        self.start = self.best = Best(first.rank, first.options)
        self.guide = no_guide(table)
        self.least_outside = int(table.arrays.trains[:, at.LEAST_OUTSIDE].sum())
        self.cost_bound = self.score_bound = 0
        """Among the plans that break no more than every plan must."""
        self.none_fits = False
        """It is proved that there is no such plan."""
        self._began, self._lock, self._ended = began, threading.Lock(), threading.Event()
        self.end_if_settled()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def moves(self) -> int:
        return sum(walker.moves for walker in self.walkers)

    @property
    def spent(self) -> float:
        """The share of the iterations, or else of the time."""
        if self.parameters.iterations is not None:
            return self.moves / max(self.parameters.iterations * len(self.table.movable), 1e-9)
        return self.seconds / self._budget

    def moves_left(self, moves_a_second: float) -> float:
        if self.parameters.iterations is not None:
            return self.parameters.iterations * len(self.table.movable) - self.moves
        return (self._budget - self.seconds) * moves_a_second

    def over(self) -> bool:
        return self._ended.is_set() or self.spent >= 1

    def end(self) -> None:
        self._ended.set()

    def fits(self, rank: Rank) -> bool:
        """Whether it breaks no more than every plan must."""
        return rank.limit_excess == self.table.never_offered and rank.window_excess == self.least_outside

    @property
    def proved_optimal(self) -> bool:
        return self.fits(self.best.rank) and self.best.rank.cost <= self.cost_bound

    @property
    def proved_infeasible(self) -> bool:
        return bool(self.none_fits or self.table.fixed_excess or self.table.never_offered or self.least_outside)

    @property
    def has_bounds(self) -> bool:
        """They hold for the best plan, or for any feasible plan that may yet be found."""
        return self.fits(self.best.rank) or not self.proved_infeasible

    def offer(self, best: Best) -> None:
        with self._lock:
            if best.rank <= self.best.rank:
                self.best = best
        self.end_if_settled()

    def prove(self, cost: float = 0, score: float = 0) -> None:
        """An infinite cost says that no plan fits."""
        if not self.table.complete:
            return
        with self._lock:
            if cost == math.inf:
                self.none_fits = True
            else:
                self.cost_bound, self.score_bound = max(self.cost_bound, int(cost)), max(self.score_bound, int(score))
        self.end_if_settled()

    def end_if_settled(self) -> None:
        fitted = self.parameters.goal == "fit" and self.best.rank.limit_excess == self.table.never_offered
        if fitted or self.proved_optimal or not len(self.table.movable):
            self.end()

    def progress(self) -> Progress:
        table, (rank, options), lead = self.table, self.best, self.walkers[0]
        best_km = rank.cost - table.penalty_km(options)
        return Progress(
            stage="searching",
            seconds=self.seconds,
            best_plan=table.plan_of(options),
            energy=lead.energy if lead.moves else best_km,
            best_km=best_km,
            temperature=lead.heat if lead.moves else None,
            acceptance=lead.acceptance if lead.moves else None,
            excess=table.fixed_excess + lead.rank.limit_excess,
            best_excess=table.fixed_excess + rank.limit_excess,
            lower_bound_km=self.objective_bound or None,
            moves=self.moves,
        )

    @property
    def objective_bound(self) -> int | None:
        return (self.score_bound if self.table.charged else self.cost_bound) if self.has_bounds else None

    @property
    def _budget(self) -> float:
        seconds = self.parameters.seconds * (_SHARE_IF_IMPOSSIBLE if self.none_fits else 1)
        to_end = _SECONDS_TO_END + _SECONDS_TO_JUDGE_A_VISIT * len(self.table.visit_ids)
        return max(seconds - to_end, 0.8 * seconds, 1e-9)
