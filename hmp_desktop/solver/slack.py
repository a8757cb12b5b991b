"""Leaves slack in a plan where it pays: annealing for the least expected loss. docs/method.md explains it."""

import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from hmp_desktop.model.arrays import Ints
from hmp_desktop.model.evaluate import Evaluation, Rank, evaluate
from hmp_desktop.model.prices import caution_scale
from hmp_desktop.outlook.futures import Stopped, draw_futures, futures_for
from hmp_desktop.outlook.world import with_days_for_delays
from hmp_desktop.solver.build import Abandoned, build_table, options_in
from hmp_desktop.solver.search import MovePenalty, OnProgress, Progress, Restriction, SearchParameters, ShouldStop
from hmp_desktop.solver.slack_table import SlackTable, futures_that_fit, with_futures
from hmp_desktop.solver.slack_walker import SlackWalker
from hmp_desktop.solver.state import MOVES_A_VISIT, LazyPlan
from hmp_desktop.solver.workers import cores

_ROUNDS, _SETUPS_A_ROUND = 2, 5
"""A further round is only worth its set-up if it lasts so many times as long."""
_JUDGING_SHARE = 0.4
"""Of the futures that the outlook has."""
_MOST_MOVES_A_VISIT, _MOVES_A_PAIR = 20_000, 400
"""A search ends early after these. With few visits, it ends after so many moves for each pair of them."""
_MOST_THREADS = 4
_HOT, _COLD = 10.0, 0.15
"""Temperatures, in days of a train's mileage."""
_MOVES_FOR_FULL_HEAT = 1_000
"""For each visit. A shorter run starts colder, since it could not recover."""
_MOVES_FOR_OVERLOADS = 300
"""With fewer for each visit, it could not clear the overloads that it passes through."""
_SWEEPS, _MOST_MOVES_A_SWEEP = 200, 1_000
_MOST_GROWTH = 2.0
"""By the end of a run, the share by which the penalty of an overloaded day grows with each sweep."""
_DEARER_TRAFFIC = 5
"""After a round whose plans leave traffic unrun, the next pays so many times as much for that."""
_SECONDS_A_REPORT, _SECONDS_A_LOOK = 0.1, 0.01


class _Judged(NamedTuple):
    merit: tuple[int, ...]
    """Lower is better. It ends with the expected loss and what moving is charged."""
    plan: Evaluation
    loss_km: int


@dataclass
class _Run:
    walker: SlackWalker
    best_rank: Rank
    best: Ints
    temperature: float = 0.0
    moves: int = 0
    done: float = 0.0


class SlackSearch:
    """Each round draws futures of the best plan and anneals on them. The simulator then judges what came of it on
    other futures, so that no luck of the draw is taken for a gain."""

    def __init__(
        self,
        parameters: SearchParameters,
        penalty: MovePenalty,
        restriction: Restriction,
        is_monthly: bool,
        on_progress: OnProgress,
        should_stop: ShouldStop,
    ) -> None:
        """If it `is_monthly`, what is far off weighs less, and excess that cannot be cleared counts by its price."""
        self._parameters, self._penalty, self._restriction = parameters, penalty, restriction
        self._is_monthly, self._on_progress, self._should_stop = is_monthly, on_progress, should_stop
        self._random = np.random.default_rng([parameters.seed % 2**64, 1])
        self._judging_seed = self._seed()
        self._deadline = math.inf if parameters.iterations else time.perf_counter() + parameters.seconds
        self._threads = 1 if parameters.iterations else min(cores(), _MOST_THREADS)
        self._rounds_done = self.moves = 0

    def improved(self, plan: Evaluation) -> Evaluation:
        """Never a worse plan: see `_judged`."""
        try:
            model = with_days_for_delays(plan.model)
            table = build_table(model, plan.plan, self._penalty, self._restriction, self._is_over)[0]
            if not ((count := futures_that_fit(table)) and len(table.movable)):
                return plan
            began = time.perf_counter()
            best, unrun_price = self._judged(plan, self._is_over), 1.0
            judging = self._threads * (time.perf_counter() - began)
            while self._rounds_done < _ROUNDS:
                began = time.perf_counter()
                futures = draw_futures(best.plan, count, self._seed(), self._is_over, self._is_monthly)
                slack = with_futures(table, futures, unrun_price, self._is_over)
                left, setup = self._deadline - time.perf_counter(), time.perf_counter() - began + judging
                rounds = int(min(_ROUNDS - self._rounds_done, max(left / (_SETUPS_A_ROUND * setup), 1)))
                runs = self._annealed(slack, best, left / rounds - 1.2 * judging)
                found = [self._judged(evaluate(plan.model, table.plan_of(run.best))) for run in runs]
                if all(each.plan.unrun_traffic for each in found) and not best.plan.unrun_traffic:
                    unrun_price *= _DEARER_TRAFFIC
                best = min(best, *found, key=lambda each: each.merit)
                plan, self._rounds_done = best.plan, _ROUNDS + 1 - rounds
        except (Abandoned, Stopped):
            pass
        return plan

    def _seed(self) -> int:
        return int(self._random.integers(1, 2**62))

    def _is_over(self) -> bool:
        return time.perf_counter() > self._deadline or self._should_stop()

    def _merit(self, rank: Rank) -> Rank:
        return rank._replace(limit_excess=min(rank.limit_excess, 1)) if self._is_monthly else rank

    def _judged(self, plan: Evaluation, should_stop: ShouldStop = bool) -> _Judged:
        """Traffic that cannot be run is a breach, but how much of it counts only by its km."""
        count = futures_for(plan, _JUDGING_SHARE)
        futures = draw_futures(plan, count, self._judging_seed, should_stop, self._is_monthly)
        km = round(futures.loss_km(caution_scale(plan.model.terms.settings)))
        charged = sum(self._penalty.km(option.id, option.choice) for option in plan.options)
        excess = plan.limit_excess - sum(each.train_days for each in plan.unrun_traffic)
        breaches = self._merit(plan.rank._replace(limit_excess=excess))[:3]
        return _Judged((*breaches, bool(plan.unrun_traffic), km + charged), plan, km)

    def _annealed(self, slack: SlackTable, start: _Judged, seconds: float) -> list[_Run]:
        table, visits = slack.table, len(slack.table.movable)
        options = options_in(table, start.plan.plan)
        each = min(
            (self._parameters.iterations or math.inf) * MOVES_A_VISIT, _MOST_MOVES_A_VISIT, _MOVES_A_PAIR * visits
        )
        walkers = [SlackWalker(slack, options, self._seed()) for _thread in range(self._threads)]
        runs = [_Run(walker, self._merit(walker.rank), options) for walker in walkers]
        # The annealer's own figure differs a little from the simulator's, so it is shown from the same start.
        offset_km = start.loss_km - runs[0].best_rank.objective_km + table.charged_km(options)
        ended, reported = threading.Event(), 0.0
        with ThreadPoolExecutor(len(runs), "search") as pool:
            working = [pool.submit(self._anneal, run, each * visits / _ROUNDS, seconds, ended) for run in runs]
            try:
                while wait(working, _SECONDS_A_LOOK).not_done and not self._should_stop():
                    if time.perf_counter() > reported + _SECONDS_A_REPORT:
                        self._report(runs, offset_km)
                        reported = time.perf_counter()
            finally:
                ended.set()
        for finished in working:
            finished.result()
        self._report(runs, offset_km)
        self.moves += sum(run.moves for run in runs)
        return runs

    def _anneal(self, run: _Run, moves: float, seconds: float, ended: threading.Event) -> None:
        walker, table, began, hot = run.walker, run.walker.table, time.perf_counter(), _COLD
        day_km = float(table.arrays.visits["daily_km"][table.movable].mean())
        at_once = max(int(min(moves / _SWEEPS, _MOST_MOVES_A_SWEEP)), 1)
        growth = 0.0 if self._is_monthly and run.best_rank.limit_excess else _MOST_GROWTH
        moves_a_visit = 0.0
        while run.done < 1 and not ended.is_set():
            if run.moves == at_once:
                # The first sweep has shown how many moves there will be.
                moves_a_visit = at_once / run.done / len(table.movable)
                hot = max(_HOT * min(moves_a_visit / _MOVES_FOR_FULL_HEAT, 1), _COLD)
            run.temperature = day_km * hot * (_COLD / hot) ** run.done
            walker.sweep(
                at_once, run.temperature, growth * run.done**2, growth > 0 and moves_a_visit < _MOVES_FOR_OVERLOADS
            )
            if (rank := self._merit(walker.rank)) < run.best_rank:
                run.best_rank, run.best = rank, walker.options
            run.moves += at_once
            run.done = max(run.moves / moves, (time.perf_counter() - began) / max(seconds, 1e-3))

    def _report(self, runs: list[_Run], offset_km: int) -> None:
        shown, table, leader = runs[0], runs[0].walker.table, min(runs, key=lambda run: run.best_rank)
        rank, options = leader.best_rank, leader.best
        progress = Progress(
            stage="weighing",
            best_plan=LazyPlan(partial(table.plan_of, options)),
            energy=shown.walker.rank.objective_km + offset_km - table.charged_km(shown.walker.options),
            best_km=rank.objective_km + offset_km - table.charged_km(options),
            temperature=shown.temperature,
            acceptance=shown.walker.acceptance,
            excess=table.fixed_excess + shown.walker.rank.limit_excess,
            best_excess=table.fixed_excess + rank.limit_excess,
            moves=self.moves + sum(run.moves for run in runs),
            share_done=min((self._rounds_done + shown.done) / _ROUNDS, 1),
        )
        self._on_progress(progress)
