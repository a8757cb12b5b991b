"""One time limit and one Stop, shared by any number of searches, which are reported as one."""

import math
import time
from copy import copy
from dataclasses import dataclass, replace

from hmp_desktop.model.evaluate import Evaluation, evaluate
from hmp_desktop.model.model import Model
from hmp_desktop.model.visits import Plan
from hmp_desktop.solver.search import (
    MovePenalty,
    OnProgress,
    Progress,
    Restriction,
    Result,
    SearchParameters,
    ShouldStop,
)
from hmp_desktop.solver.solve import solve

_GRACE_SECONDS = 0.7
"""Past the whole limit, for a first search to write its table. Even one of no seconds then mends the windows."""
_SETUP_SECONDS_A_VISIT = 1e-4


def setup_seconds(model: Model) -> float:
    """About what a search needs to begin and to end."""
    return _SETUP_SECONDS_A_VISIT * sum(len(train.written) for train in model.planned)


@dataclass
class _Whole:
    """What all parts of a budget share."""

    began: float
    seconds: float
    moves: int = 0
    overhead: float = 0.0
    """The seconds that the last search needed to begin and to end. No other is begun with less left."""


class Budget:
    def __init__(
        self,
        parameters: SearchParameters,
        should_stop: ShouldStop | None = None,
        on_progress: OnProgress | None = None,
    ) -> None:
        """With iterations there is no deadline, and each search gets them all."""
        self.parameters, self._on_progress = parameters, on_progress or (lambda progress: None)
        self.stopped: ShouldStop = should_stop or bool
        self._whole = _Whole(time.monotonic(), math.inf if parameters.iterations else parameters.seconds)
        self._deadline = self._whole.began + self._whole.seconds

    @property
    def spent(self) -> float:
        """Of the whole."""
        return time.monotonic() - self._whole.began

    @property
    def moves(self) -> int:
        return self._whole.moves

    @property
    def left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)

    def over(self) -> bool:
        return self.left == 0 or self._whole.seconds - self.spent < self._whole.overhead or self.stopped()

    def part(self, share: float = 1.0, most: float = math.inf, **parameters: object) -> "Budget":
        """A share of what is left, and at most so many seconds, for searches with these other parameters."""
        part = copy(self)
        part.parameters = replace(self.parameters, **parameters)  # type: ignore[arg-type]
        part._deadline = time.monotonic() + min(self.left * share, most)
        return part

    def with_patience(self, standing: Evaluation, idle_seconds: float) -> "Budget":
        """The same, but it stops once its best plan is feasible and has stopped getting better: for so many seconds,
        or for as long as that plan took to find. Blank dates get all the time, since their km are at stake."""
        if self.parameters.iterations or standing.undated:
            return self
        patient, began = copy(self), time.monotonic()
        best: Plan | None = None
        give_up_at, gave_up = math.inf, False

        def hear(progress: Progress) -> None:
            nonlocal best, give_up_at, gave_up
            now = time.monotonic()
            if progress.best_plan is not None and progress.best_plan != best:
                best, give_up_at = progress.best_plan, now + max(idle_seconds, now - began)
            elif now > give_up_at:
                # The judge is asked, because a search may be working on only a part of the plan.
                gave_up, give_up_at = evaluate(standing.model, best).feasible, math.inf
            self._on_progress(progress)

        patient._on_progress, patient.stopped = hear, lambda: gave_up or self.stopped()
        return patient

    def search(
        self,
        model: Model,
        start: Plan | None = None,
        penalty: MovePenalty | None = None,
        restriction: Restriction = Restriction(),  # noqa: B008 (it is frozen)
    ) -> Result:
        """One search, in all the time that is left. It reports only what it has proved of every plan of the model."""
        whole, began = self._whole, time.monotonic()
        if whole.overhead and self.over():
            return Result(evaluate(model, start))
        is_free = not (restriction.held or restriction.allowed_days)
        is_plain = is_free and not (penalty or restriction.surcharge)
        searching = [math.inf, 0.0]

        def report(progress: Progress) -> None:
            searching[:] = min(searching[0], time.monotonic()), time.monotonic()
            progress = self._of_the_whole(progress, progress.lower_bound_km if is_plain else None)
            # The km of a search with surcharges are not those of the plan.
            self._on_progress(replace(progress, best_km=None, energy=None) if restriction.surcharge else progress)

        def should_stop() -> bool:
            return self.stopped() or self.spent > whole.seconds + _GRACE_SECONDS

        parameters = self.parameters if self.parameters.iterations else replace(self.parameters, seconds=self.left)
        result = solve(model, parameters, report, should_stop, penalty, start, restriction)
        whole.moves += result.moves
        whole.overhead = time.monotonic() - began - max(searching[1] - searching[0], 0)
        if is_plain:
            return result
        return Result(
            result.evaluation,
            proved_infeasible=result.proved_infeasible and is_free,
            nothing_to_move=result.nothing_to_move,
            is_settled=result.is_settled,
            prices=result.prices,
        )

    def leave_slack(self, result: Result, penalty: MovePenalty, restriction: Restriction, is_monthly: bool) -> Result:
        """One search for the least expected loss, from this result and in all the time that is left."""
        from hmp_desktop.solver.slack import SlackSearch  # It loads numba.

        def report(progress: Progress) -> None:
            self._on_progress(self._of_the_whole(progress, result.objective_bound_km))

        parameters = self.parameters if self.parameters.iterations else replace(self.parameters, seconds=self.left)
        search = SlackSearch(parameters, penalty, restriction, is_monthly, report, self.stopped)
        plan = search.improved(result.evaluation)
        self._whole.moves += search.moves
        return replace(
            result, evaluation=plan, proved_optimal=result.proved_optimal and plan.rank == result.evaluation.rank
        )

    def _of_the_whole(self, progress: Progress, bound_km: int | None) -> Progress:
        if self._whole.seconds < math.inf:
            progress = replace(progress, share_done=min(self.spent / (self._whole.seconds or 1), 1))
        return replace(progress, seconds=self.spent, lower_bound_km=bound_km)


def seconds_budget(seconds: float, should_stop: ShouldStop | None = None) -> Budget:
    return Budget(SearchParameters(max(seconds, 0)), should_stop)
