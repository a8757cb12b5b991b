"""Clear the breaches of a plan: keep the trains just placed, move the fewest others, then lose the least mileage."""

import itertools
import math
import threading
import time
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import Bools, Model, Plan
from hmp_desktop.advice.budget import Budget
from hmp_desktop.advice.fewest_moves import PricedMoves, priced_moves, sample
from hmp_desktop.advice.moving import Moving, keepable, moved
from hmp_desktop.solver.exact import solving
from hmp_desktop.solver.exact.choices import Choices
from hmp_desktop.solver.exact.ranked import solve_ranked
from hmp_desktop.solver.search import OnProgress, Options, Progress, Result, ShouldStop, Stage, Staying
from hmp_desktop.solver.solve import solve, warm_up

_PATIENCE = 0.07
"""The share of the time limit after which a depot's repair that fits is taken, proved or not."""
_DEPOT = 250
_SMALL = 500
"""So few choices go straight to the exact solver."""
_MOST_LP_CHOICES = 60_000
_FEW_BLANKS = 8
_MOVE_KM = 10**8


@dataclass(frozen=True)
class Repair(Result):
    proved_fewest: bool = False
    """That no plan with as little excess moves fewer trains."""
    blocked: bool = False
    """It is proved that some excess stays while the kept and pinned trains do."""


def repair(
    model: Model,
    options: Options = Options(),  # noqa: B008 (frozen)
    keep: Collection[int] = (),
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Repair:
    """`keep` holds train ids. One that stands outside its window is not kept, since no solver delivers there."""
    model.require_sound()
    kept = keepable(model, keep)
    if not model.dated.any():
        return Repair(**vars(solve(model, options, on_progress, should_stop)), proved_fewest=True)
    search = _Search(Moving(model.holding(kept, model.written_plan)), options, on_progress, should_stop)
    search.run()
    evaluation = evaluate(model, search.best.plan)
    return Repair(
        evaluation,
        search.budget.spent,
        proved_infeasible=search.blocked and not kept.any(),
        stopped=search.budget.stopped(),
        proved_fewest=search.proved or search.has_fewest(),
        blocked=search.blocked,
    )


class _Search:
    def __init__(
        self, moving: Moving, options: Options, on_progress: OnProgress | None, should_stop: ShouldStop | None
    ) -> None:
        self.moving, self.model, self.options, self.on_progress = moving, moving.model, options, on_progress
        self.budget = Budget(options.seconds, should_stop)
        self.patience = options.seconds * min(_PATIENCE * max(len(moving.start) / _DEPOT, 1), 0.8)
        self.best = evaluate(self.model, moving.start)
        self.least_moves = int(moved(self.model, moving.start).sum())
        self.blocked, self.proved = moving.fixed_excess > 0, False
        self.can_fit = True
        """Until it is proved that there must be more excess than the fixed one."""
        self.priced: PricedMoves | None = None
        self.began = self.improved = 0.0
        self._lock = threading.Lock()

    def run(self) -> None:
        model, free = self.model, self.model.first < self.model.last
        loose = free & (~model.dated | moved(model, self.moving.start))
        late = free & model.lapsed & (self.moving.start > model.first)
        if not (loose.any() or late.any()):
            if self.fits():
                return
            self.least_moves = 1
            if not self.blocked:
                self.offer(self.moving.single_move(self.budget.over))
                if self.fits() or self.budget.over():
                    return
                self.least_moves = 2
        if self.options.method == "exact":
            self.solve_exactly(self.moving.choices, self.budget)
            return
        if (model.last - model.first).sum() <= _SMALL:
            self.solve_exactly(self.moving.choices, self.budget.part(0.5))
        if self.proved or not self.prepare():
            return
        many_blanks = (free & ~model.dated).sum() > _FEW_BLANKS
        if many_blanks:
            self.anneal(self.budget.part(0.7))
        if not self.has_fewest():
            self.draw_days()
        if not self.fits():
            self.anneal(self.budget.part(0.8, math.inf if self.can_fit else self.patience))
        self.polish(loose, math.inf if many_blanks else min(0.2 * self.patience, 0.05 * self.options.seconds))

    def polish(self, loose: Bools, seconds: float) -> None:
        """The best days for the trains that move; then, with patience to spare, as few moves of other trains."""
        self.report("polishing")
        plan = self.best.plan
        self.solve_exactly(self.moving.around(plan, loose | (plan != self.moving.start)), self.budget.part(1, seconds))
        spare = self.budget.part(1, self.patience - self.budget.spent)
        if self.priced and self.fits() and not spare.over():
            self.offer(self.priced.fewer_km(self.best.plan, spare.left, spare.stopped))

    def prepare(self) -> bool:
        """Outside the time limit. False on a stop."""
        self.report("preparing")
        before, ready = time.monotonic(), warm_up(self.budget.stopped)
        solving.warm_up()
        self.budget.excuse(time.monotonic() - before)
        return ready

    def fits(self) -> bool:
        return self.best.limit_excess == self.moving.fixed_excess

    def has_fewest(self) -> bool:
        model, plan = self.model, self.best.plan
        waiting = (model.lapsed & (plan > model.first)).any()
        return self.fits() and not waiting and int(moved(model, plan).sum()) <= self.least_moves

    def offer(self, plan: Plan | None) -> None:
        if plan is not None:
            tried = evaluate(self.model, plan)
            with self._lock:
                if self.moving.rank(tried)[:3] < self.moving.rank(self.best)[:3]:
                    self.improved = self.budget.spent
                self.best = min(self.best, tried, key=self.moving.rank)

    def report(self, stage: Stage = "searching") -> None:
        if self.on_progress:
            best = self.best
            figures = {"best_km": best.unused_km, "best_excess": best.limit_excess}
            self.on_progress(Progress(stage, self.budget.spent, best.plan, **figures))

    def solve_exactly(self, choices: Choices, budget: Budget) -> None:
        moves = [self.moving.moves(choices)]
        ranked = solve_ranked(
            self.model, budget.left, budget.stopped, choices=choices, start=self.best.plan, before_km=moves
        )
        self.offer(ranked.best.plan)
        if len(choices) == len(self.moving.choices):
            self.proved, self.blocked = ranked.proved, ranked.least_excess > 0

    def anneal(self, budget: Budget) -> None:
        if not budget.over():
            staying = Staying(self.model.written_plan, _MOVE_KM * self.model.dated.astype(np.int64))
            options = Options(budget.left, self.options.seed, "anneal")
            result = solve(self.model, options, None, budget.stopped, staying, self.best.plan)
            self.offer(result.evaluation.plan)

    def draw_days(self) -> None:
        """The kernel on this core and HiGHS on the other."""
        from hmp_desktop.advice.restarts import Restarts

        restarts, done = Restarts(self.moving, self.options.seed), threading.Event()
        self.report()
        longer = self.budget.part(0.5)
        self.began = self.improved = self.budget.spent

        def over() -> bool:
            if done.is_set() or self.has_fewest():
                return True
            return self.out_of_patience() and (self.fits() or not self.can_fit or longer.over())

        def run(sweeps: int, priced: PricedMoves | None, harder: float) -> None:
            """It is cut short when prices arrive: a run with them is worth many without."""
            prices = priced.prices if priced else None
            found = restarts.run(sweeps, prices, lambda: over() or self.priced is not priced, harder)
            self.offer(found.plan)

        with ThreadPoolExecutor(1) as pool:
            whole_fleet = len(self.moving.choices) <= _MOST_LP_CHOICES
            helper = pool.submit(self.price_all if whole_fleet else self.price_samples, over)
            harder, lengths = 1.0, itertools.cycle((400, 800, 1600))
            try:
                while not over():
                    run(next(lengths) if self.priced else 300, self.priced, harder)
                    harder = 1.0 if self.fits() else min(harder * 2, 64)
                    self.report()
            finally:
                done.set()
            helper.result()

    def out_of_patience(self) -> bool:
        """A large fleet is given longer only for as long as its repair keeps getting better."""
        spent = self.budget.spent - self.began
        # On a slow or busy PC, a short wait is better than a repair that is plainly too large.
        poor = self.priced and self.can_fit and self.moving.rank(self.best)[2] > 1.3 * self.least_moves + 1.5
        if poor and spent < 4 * _PATIENCE * self.options.seconds:
            return self.budget.over()
        idle = self.budget.spent - self.improved > max(2 * _PATIENCE * self.options.seconds, 0.4 * spent)
        return spent > self.patience or idle or self.budget.over()

    def price_all(self, over: ShouldStop) -> None:
        priced = priced_moves(self.moving, self.moving.choices, self.budget.left, over)
        if priced and priced.least_moves == math.inf:
            self.blocked, self.can_fit = True, False
        elif priced:
            self.least_moves = max(self.least_moves, solving.whole(priced.least_moves))
        self.priced = priced
        for most_reduced, share in ((0.3, 0.3), (0.9, 5.0)):
            if priced and self.can_fit and not over():
                self.offer(priced.fewer_moves(self.best.plan, most_reduced, share * self.patience, over))

    def price_samples(self, over: ShouldStop) -> None:
        start, pick = evaluate(self.model, self.moving.start), np.random.default_rng(self.options.seed % 2**64)
        while not over():
            best = self.best.plan
            choices = sample(self.moving, start, best, pick)
            priced = priced_moves(self.moving, choices, 0.2 * self.patience, over)
            if priced and priced.least_moves < math.inf:
                self.offer(priced.fewer_moves(best, 0.9, 0.1 * self.patience, over))
