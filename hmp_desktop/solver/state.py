"""What the threads of one search share: the clock, the best plans so far, and what is proved."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from hmp_desktop.model.arrays import Floats, Ints
from hmp_desktop.model.evaluate import Rank, evaluate
from hmp_desktop.model.trains import Train
from hmp_desktop.model.visits import Choice, Plan, VisitId
from hmp_desktop.solver.layout import EXCESS
from hmp_desktop.solver.search import Progress, Result, SearchParameters
from hmp_desktop.solver.table import Table
from hmp_desktop.solver.walker import Solution, Walker

MOVES_A_VISIT, LEAST_MOVES = 100, 10_000
"""One iteration: so many proposed moves for each visit that can move, and at least so many in all."""
MOVES_A_SECOND = 15_000_000
"""About what one core makes. It lets one schedule, written in seconds, serve a search by iterations too."""

NO_EXCESS, NO_BREACH = (0, 0), (0, 0, 0)
"""The first parts of the rank of a plan that overloads nothing, and of one that breaks nothing."""

_SECONDS_TO_END, _SECONDS_TO_JUDGE_A_VISIT = 0.04, 7e-5
_SHARE_IF_IMPOSSIBLE = 0.6
"""Where no plan fits, the rest of the time is for saying why."""
_ELITE = 12


class SearchClock:
    """With `parameters.iterations`, time passes only when work is counted, so that every run takes the same steps."""

    def __init__(self, parameters: SearchParameters, visits: int, began: float) -> None:
        """`began` is a reading of time.perf_counter."""
        self._began, self._counted, self._counted_exact, self._is_paused = began, 0.0, 0.0, False
        self.counts_work = parameters.iterations is not None
        to_end = _SECONDS_TO_END + _SECONDS_TO_JUDGE_A_VISIT * visits
        self.allowance = max(parameters.seconds - to_end, 0.7 * parameters.seconds)
        """In the unit of `spent`."""
        if parameters.iterations is not None:
            self.allowance = parameters.iterations * max(MOVES_A_VISIT * visits, LEAST_MOVES) / MOVES_A_SECOND

    @property
    def seconds(self) -> float:
        """By the wall clock."""
        return time.perf_counter() - self._began

    @property
    def spent(self) -> float:
        return self._counted / MOVES_A_SECOND if self.counts_work else self.seconds

    @property
    def share_done(self) -> float:
        return min(self.spent / self.allowance, 1.0) if self.allowance else 1.0

    def count(self, moves: float, exact: bool = False) -> None:
        """Work that is not annealing is counted as the moves that would take about as long."""
        if not self._is_paused:
            self._counted += moves
            self._counted_exact += moves * exact

    @contextmanager
    def not_counting(self) -> Iterator[None]:
        self._is_paused = True
        yield
        self._is_paused = False

    @property
    def exact_share_is_spent(self) -> bool:
        """The exact search gets half of the iterations at most, since one hard LP could take them all."""
        return self.counts_work and 2 * self._counted_exact >= self.allowance * MOVES_A_SECOND


class Guide(NamedTuple):
    """What the bound has learnt, for the annealers."""

    prices: Floats
    known: Ints
    """[visit, any]: some of each train's cheapest chains at these prices."""
    start: Ints
    """The plan of the very cheapest."""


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


class SearchState:
    def __init__(self, table: Table, start: Ints, parameters: SearchParameters, began: float) -> None:
        self.table, self.parameters = table, parameters
        self.clock = SearchClock(parameters, len(table.movable), began)
        self.start = self.best = self._judged(start)
        self.elite: list[Solution] = []
        """The best ends of runs from scratch, best first."""
        self.walkers: list[Walker] = []
        """Progress shows the first."""
        self.guide = Guide(np.zeros(len(table.room)), np.zeros((start.size, 0), np.int64), start)
        self.score_bound = 0
        self.stopped = False
        self._bounds: dict[tuple[int, ...], int] = {}
        """Each is on one part of the rank, among the plans whose earlier parts are at most these figures."""
        self._is_infeasible = table.has_fixed_breach
        self._lock, self._ended = threading.Lock(), threading.Event()
        self._end_if_settled()

    @property
    def left(self) -> float:
        """In the unit of SearchClock.spent."""
        impossible = (self.table.fixed_excess or self.nothing_fits) and not self.clock.counts_work
        return max(self.clock.allowance * (_SHARE_IF_IMPOSSIBLE if impossible else 1) - self.clock.spent, 0)

    def over(self) -> bool:
        return self._ended.is_set() or not self.left

    def end(self) -> None:
        self._ended.set()

    def offer(self, options: Ints) -> Solution:
        offered = self._judged(options)
        with self._lock:
            if offered.rank <= self.best.rank:
                self.best = offered
        self._end_if_settled()
        return offered

    def remember(self, found: Solution, instead_of: Solution | None = None) -> None:
        others = [each for each in self.elite if each.rank != found.rank and each is not instead_of]
        self.elite = sorted([found, *others], key=lambda each: each.rank)[:_ELITE]

    def least(self, most: Sequence[int]) -> int:
        """No plan whose rank begins with at most these figures has less as its next figure."""
        return self._bounds.get(tuple(most), 0)

    def prove(self, most: Sequence[int], bound: float) -> None:
        if self.table.complete:
            with self._lock:
                self._bounds[tuple(most)] = max(math.ceil(bound), self.least(most))
            self._end_if_settled()

    def prove_infeasible(self) -> None:
        self._is_infeasible |= self.table.complete

    @property
    def nothing_fits(self) -> bool:
        """Whether every plan is proved to have excess."""
        return self.least(()) > 0 or self.least((0,)) > 0

    def open_part(self, rank: Rank) -> int | None:
        """The first part of this rank that is not proved to be the least."""
        return next((part for part, figure in enumerate(rank) if figure > self.least(rank[:part])), None)

    def has_least_excess(self, rank: Rank) -> bool:
        part = self.open_part(rank)
        return part is None or part > EXCESS

    def progress(self) -> Progress:
        table, (rank, options) = self.table, self.best
        best_km = rank.objective_km - table.charged_km(options)
        shown = self.walkers[0] if self.walkers and self.walkers[0].moves else None
        return Progress(
            stage="searching",
            seconds=self.clock.seconds,
            best_plan=LazyPlan(partial(table.plan_of, options)),
            energy=shown.energy if shown else best_km,
            best_km=best_km,
            temperature=shown.temperature if shown else None,
            acceptance=shown.acceptance if shown else None,
            excess=table.fixed_excess + (shown.rank if shown else rank).limit_excess,
            best_excess=table.fixed_excess + rank.limit_excess,
            lower_bound_km=self._bound_km,
            moves=sum(each.moves for each in self.walkers),
            share_done=self.clock.share_done,
        )

    def result(self) -> Result:
        table, bound = self.table, self._bound_km
        # No visit moves for nothing.
        best = self.start if self.start.rank == self.best.rank else self.best
        evaluation = evaluate(table.model, table.plan_of(best.options))
        score_bound = self.score_bound if table.model.terms.has_charges and bound is not None else bound
        is_unused_km = table.longest == 1 and all(map(_scores_unused_km, table.model.planned))
        return Result(
            evaluation,
            self.clock.seconds,
            lower_bound_km=score_bound if is_unused_km else None,
            score_bound_km=score_bound,
            objective_bound_km=bound,
            proved_optimal=evaluation.feasible and bound is not None and self.open_part(best.rank) is None,
            proved_infeasible=self.proved_infeasible,
            nothing_to_move=not len(table.movable),
            is_settled=self._is_settled,
            stopped=self.stopped,
            moves=sum(each.moves for each in self.walkers),
            prices=table.by_limit_and_day(self.guide.prices) if self.guide.known.size else None,
        )

    def _judged(self, options: Ints) -> Solution:
        table = self.table
        options, placed = table.placed(table.trains, options)
        return Solution(table.rank_of(placed, table.load(options) - table.room), options)

    @property
    def _is_settled(self) -> bool:
        rank = self.best.rank
        has_fitted = self.parameters.goal == "fit" and self.has_least_excess(rank)
        return has_fitted or self.open_part(rank) is None or not len(self.table.movable)

    def _end_if_settled(self) -> None:
        if self._is_settled:
            self.end()

    @property
    def proved_infeasible(self) -> bool:
        return self._is_infeasible or self.nothing_fits or self.least(NO_EXCESS) > 0

    @property
    def _bound_km(self) -> int | None:
        """With a penalty, a bound is on a sum that no one is shown."""
        known = NO_BREACH in self._bounds or (not any(self.best.rank) and len(self.table.movable))
        return self.least(NO_BREACH) if known and not (self.proved_infeasible or self.table.is_charged) else None


def _scores_unused_km(train: Train) -> bool:
    """Whether no workshop adds to the score, by its price or by more transfer days than another."""
    terms, offers = train.terms, train.written[0].visit.offers
    transfers = {terms.transfer_days(train.row, offer.workshop) for offer in offers}
    return len(transfers) <= 1 and not any(terms.price_in_km(train.units * offer.extra_price) for offer in offers)
