"""What the workers of one solve share: the clock, the best plans so far, and what is proved."""

import threading
from functools import partial
from typing import Protocol

from hmp_desktop.domain.arrays import Floats, Ints
from hmp_desktop.domain.evaluate import Rank, evaluate
from hmp_desktop.domain.options import OptionTable
from hmp_desktop.solver.clock import SearchClock
from hmp_desktop.solver.proofs import NO_BREACH, ProvedBounds
from hmp_desktop.solver.reduced import ReducedProblem
from hmp_desktop.solver.search import Progress, Result, SearchParameters
from hmp_desktop.solver.solution import LazyPlan, Solution

_SHARE_IF_IMPOSSIBLE = 0.6
"""Where no plan fits, the rest of the time is for saying why."""
_ELITE = 12


class Watched(Protocol):
    temperature: float
    acceptance: float
    moves: int

    @property
    def rank(self) -> Rank: ...

    @property
    def energy(self) -> float: ...


class SharedSearchState:
    def __init__(
        self, table: OptionTable, problem: ReducedProblem, start: Ints, parameters: SearchParameters, clock: SearchClock
    ) -> None:
        self.table, self.problem, self.start, self.parameters, self.clock = table, problem, start, parameters, clock
        self.best = Solution(problem.rank(start), start)
        self.elite: list[Solution] = []
        """The best ends of runs from scratch, best first."""
        self.bounds = ProvedBounds()
        self.watched: list[Watched] = []
        """Progress shows the first."""
        self.prices: Floats | None = None
        self.stopped = False
        self._lock, self._ended = threading.Lock(), threading.Event()
        self.end_if_settled()

    @property
    def allowance(self) -> float:
        """In the unit of SearchClock.spent."""
        impossible = self.problem.fixed.limit_excess > 0 or self.bounds.nothing_fits
        return self.clock.allowance(_SHARE_IF_IMPOSSIBLE if impossible else 1)

    def over(self) -> bool:
        return self._ended.is_set() or self.clock.spent >= self.allowance

    def exact_search_is_over(self) -> bool:
        return self.over() or self.clock.exact_share_is_spent

    def end(self) -> None:
        self._ended.set()

    def end_if_settled(self) -> None:
        rank, bounds = self.best.rank, self.bounds
        if bounds.open_part(rank) is None or (self.parameters.goal == "fit" and bounds.has_least_excess(rank)):
            self.end()

    def offer(self, chosen: Ints) -> Solution:
        offered = Solution(self.problem.rank(chosen), chosen.copy())
        with self._lock:
            if offered.rank <= self.best.rank:
                self.best = offered
        self.end_if_settled()
        return offered

    def remember(self, found: Solution, instead_of: Solution | None = None) -> None:
        others = [each for each in self.elite if each.rank != found.rank and each is not instead_of]
        self.elite = sorted([found, *others], key=lambda each: each.rank)[:_ELITE]

    def prove(self, most: tuple[int, ...], bound: float) -> None:
        self.bounds.prove(most, bound)
        self.end_if_settled()

    def prove_nothing_fits(self) -> None:
        self.bounds.prove_nothing_fits()
        self.end_if_settled()

    def progress(self) -> Progress:
        fixed, (rank, chosen) = self.problem.fixed, self.best
        best_km, allowance = int(self.table.cost[chosen].sum()), self.clock.allowance()
        shown = self.watched[0] if self.watched and self.watched[0].moves else None
        return Progress(
            stage="searching",
            seconds=self.clock.seconds,
            best_plan=LazyPlan(partial(self.table.plan, chosen)),
            energy=fixed.objective_km + shown.energy if shown else best_km,
            best_km=best_km,
            temperature=shown.temperature if shown else None,
            acceptance=shown.acceptance if shown else None,
            excess=fixed.limit_excess + (shown.rank if shown else rank).limit_excess,
            best_excess=fixed.limit_excess + rank.limit_excess,
            lower_bound_km=self._bound_km(),
            moves=sum(each.moves for each in self.watched),
            share_done=min(self.clock.spent / allowance, 1.0) if allowance else 1.0,
        )

    def result(self) -> Result:
        problem, seconds = self.problem, self.clock.seconds
        # No visit moves for nothing.
        chosen = self.start if problem.rank(self.start) == self.best.rank else self.best.chosen
        evaluation = evaluate(self.table.model, self.table.plan(chosen))
        return Result(
            evaluation,
            seconds,
            objective_bound_km=self._bound_km(),
            proved_optimal=evaluation.feasible and self.bounds.open_part(self.best.rank) is None,
            proved_infeasible=self._infeasible(),
            nothing_to_move=not problem.size,
            stopped=self.stopped,
            moves=sum(each.moves for each in self.watched),
            prices=None if self.prices is None else problem.by_limit_and_day(self.prices),
        )

    def _infeasible(self) -> bool:
        return self.problem.has_fixed_breach or self.bounds.nothing_fits

    def _bound_km(self) -> int | None:
        known = NO_BREACH in self.bounds.known or not any(self.best.rank)
        if not known or self._infeasible():
            return None
        # With a penalty, a bound is on a sum that no one is shown.
        if self.problem.is_charged:
            return None
        return self.problem.fixed.objective_km + self.bounds.least(NO_BREACH)
