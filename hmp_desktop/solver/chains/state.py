"""What the threads of one search share: the clock, the best plan so far, and what is proved."""

import math
import threading
from functools import partial

from hmp_desktop.domain.evaluate import Rank, evaluate
from hmp_desktop.solver.chains import layout as at
from hmp_desktop.solver.chains.table import ChainTable
from hmp_desktop.solver.chains.walker import ChainWalker, no_guide
from hmp_desktop.solver.clock import MOVES_A_SECOND, SearchClock
from hmp_desktop.solver.search import Progress, Result, SearchParameters
from hmp_desktop.solver.solution import LazyPlan, Solution

_SHARE_IF_IMPOSSIBLE = 0.6
"""Where no plan fits, the rest of the time is for saying why."""
_SECONDS_TO_JUDGE_A_VISIT = 5e-5
CHAIN_MOVES_A_SECOND = 2_000_000
"""About what one core makes."""


class ChainSearchState:
    def __init__(self, table: ChainTable, parameters: SearchParameters, first: ChainWalker, clock: SearchClock) -> None:
        """The first walker stands on the start."""
        self.table, self.parameters, self.walkers = table, parameters, [first]
        self.start = self.best = Solution(first.rank, first.options)
        self.guide, self.guided = no_guide(table), threading.Event()
        self.least_outside = int(table.arrays.trains[:, at.LEAST_OUTSIDE].sum())
        self.cost_bound = self.score_bound = 0
        """Among the plans that break no more than every plan must."""
        self.none_fits = False
        """It is proved that there is no such plan."""
        self.clock, self.stopped = clock, False
        self._lock, self._ended = threading.Lock(), threading.Event()
        self.end_if_settled()

    @property
    def moves(self) -> int:
        return sum(walker.moves for walker in self.walkers)

    @property
    def share_done(self) -> float:
        allowance = self._allowance
        return min(self.clock.spent / allowance, 1.0) if allowance > 0 else 1.0

    def count(self, moves: float) -> None:
        """Work, as moves of this annealer."""
        self.clock.count(moves * MOVES_A_SECOND / CHAIN_MOVES_A_SECOND)

    def moves_left(self, moves_a_second: float) -> float:
        speed = CHAIN_MOVES_A_SECOND if self.clock.counts_work else moves_a_second
        return max(self._allowance - self.clock.spent, 0) * speed

    def over(self) -> bool:
        return self._ended.is_set() or self.share_done >= 1

    def end(self) -> None:
        self._ended.set()

    def fits(self, rank: Rank) -> bool:
        """Whether it breaks no more than every plan must."""
        return rank.limit_excess == self.table.never_offered and rank.window_excess == self.least_outside

    @property
    def proved_optimal(self) -> bool:
        return self.fits(self.best.rank) and self.best.rank.objective_km <= self.cost_bound

    @property
    def proved_infeasible(self) -> bool:
        return bool(self.none_fits or self.table.fixed_excess or self.table.never_offered or self.least_outside)

    @property
    def has_bounds(self) -> bool:
        """They hold for the best plan, or for any feasible plan that may yet be found."""
        return self.fits(self.best.rank) or not self.proved_infeasible

    def offer(self, best: Solution) -> None:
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
        best_km = rank.objective_km - table.penalty_km(options)
        return Progress(
            stage="searching",
            seconds=self.clock.seconds,
            best_plan=LazyPlan(partial(table.plan_of, options)),
            energy=lead.energy if lead.moves else best_km,
            best_km=best_km,
            temperature=lead.temperature if lead.moves else None,
            acceptance=lead.acceptance if lead.moves else None,
            excess=table.fixed_excess + lead.rank.limit_excess,
            best_excess=table.fixed_excess + rank.limit_excess,
            lower_bound_km=self.objective_bound or None,
            moves=self.moves,
            share_done=self.share_done,
        )

    @property
    def objective_bound(self) -> int | None:
        return (self.score_bound if self.table.charged else self.cost_bound) if self.has_bounds else None

    def result(self) -> Result:
        table, seconds = self.table, self.clock.seconds
        # No visit moves for nothing.
        best = self.start if self.start.rank == self.best.rank else self.best
        evaluation = evaluate(table.model, table.plan_of(best.chosen))
        return Result(
            evaluation,
            seconds,
            score_bound_km=self.score_bound if self.has_bounds else None,
            objective_bound_km=self.objective_bound,
            proved_optimal=evaluation.feasible and self.proved_optimal,
            proved_infeasible=self.proved_infeasible,
            nothing_to_move=not len(table.movable),
            stopped=self.stopped,
            moves=self.moves,
            prices=table.by_limit_and_day(self.guide.prices) if self.guide.chains.size else None,
        )

    @property
    def _allowance(self) -> float:
        allowance = self.clock.allowance(_SHARE_IF_IMPOSSIBLE if self.none_fits else 1)
        to_judge = 0 if self.clock.counts_work else _SECONDS_TO_JUDGE_A_VISIT * len(self.table.visit_ids)
        return max(allowance - to_judge, 0.8 * allowance)
