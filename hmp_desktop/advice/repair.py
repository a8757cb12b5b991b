"""Clear the breaches of a plan: keep the visits just placed, move the fewest others, and then save the most km."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from hmp_desktop.advice.patience import with_patience
from hmp_desktop.advice.trials import RELUCTANCE_KM
from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.visits import Choice, Option, VisitId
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


def repair(
    model: Model,
    parameters: SearchParameters = SearchParameters(),  # noqa: B008 (it is frozen)
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
    keep: Collection[VisitId] = (),
) -> Result:
    """The result claims no bound: it is not the plan of the fewest km."""
    model.require_sound()
    standing = evaluate(model)
    if standing.feasible and not standing.undated:
        return Result(standing)
    if len(standing.undated) == len(standing.options):
        return solve(model, parameters, on_progress, should_stop)
    kept = keepable(standing, keep)
    search = _Repair(standing, parameters, on_progress, should_stop)
    in_trouble = {option.id.train_id for option in standing.undated} | standing.trains_in_breach
    # A few trains are far easier to search than all, and are often enough. Not so for a lapsed train: any other
    # train that moves may let it in sooner, and that comes before the number of moves.
    if not any(option.window.lapsed and not option.visit.held for option in standing.options):
        search.run(kept, in_trouble, share=0.3)
    whole = None
    if not search.has_one_move():
        whole = search.run(kept, None, share=0.9)
        moved = {option.id.train_id for option in (*moved_visits(search.best), *search.best.undated)}
        search.run(kept, moved, share=1.0)
    return Result(
        search.best,
        search.seconds,
        proved_infeasible=bool(whole and whole.proved_infeasible and not kept),
        nothing_to_move=bool(whole and whole.nothing_to_move),
        stopped=bool(should_stop and should_stop()),
        moves=search.moves,
    )


class _Repair:
    """Solves with a charge for each move, each time from the best plan so far."""

    def __init__(
        self,
        standing: Evaluation,
        parameters: SearchParameters,
        on_progress: OnProgress | None,
        should_stop: ShouldStop | None,
    ) -> None:
        self._standing, self._parameters = standing, parameters
        self._on_progress, self._should_stop = on_progress, should_stop
        self._penalty = MovePenalty(standing_choices(standing), RELUCTANCE_KM)
        self.best, self.seconds, self.moves = standing, 0.0, 0

    def run(self, kept: frozenset[VisitId], train_ids: Collection[int] | None, share: float) -> Result:
        """Only these trains may move, or all. It takes at most this share of the time left."""
        others = (visit for visit in self.best.plan if train_ids is not None and visit.train_id not in train_ids)
        restriction = Restriction(kept.union(others))
        parameters = replace(self._parameters, seconds=share * max(self._parameters.seconds - self.seconds, 0))
        model, penalty, start = self._standing.model, self._penalty, self.best.plan
        search = partial(solve, model, parameters, penalty=penalty, start=start, restriction=restriction)
        if parameters.iterations is None and parameters.method != "exact":
            idle_seconds = max(self._parameters.seconds * (0.1 if train_ids is None else 0.03), 0.3)
            result = with_patience(search, self._standing, idle_seconds, self._tell, self._should_stop)
        else:
            result = search(self._tell, self._should_stop)
        self.best = result.evaluation
        self.seconds += result.seconds
        self.moves += result.moves
        return result

    def has_one_move(self) -> bool:
        """Then no repair has fewer, and the train that moves was in a breach, so the first search had it."""
        return self.best.feasible and not self._standing.undated and len(moved_visits(self.best)) <= 1

    def _tell(self, progress: Progress) -> None:
        """As one search, and with no bound: that of a part says nothing of the whole."""
        if self._on_progress:
            seconds = self.seconds + progress.seconds
            done = progress.share_done if self._parameters.iterations else seconds / (self._parameters.seconds or 1)
            self._on_progress(replace(progress, seconds=seconds, share_done=min(done, 1), lower_bound_km=None))


def standing_choices(standing: Evaluation) -> dict[VisitId, Choice]:
    """Of the visits that have a date. A blank workshop stands for any."""
    visits = (option.visit for option in standing.options)
    return {each.id: Choice(each.written_day, each.written_workshop) for each in visits if each.written_day is not None}


def moved_visits(evaluation: Evaluation) -> list[Option]:
    """Those that this plan takes off the day or the workshop that the project has. To fill a blank is no move."""
    return [
        option
        for option in evaluation.options
        if option.visit.written_day is not None
        and (option.visit.written_day != option.delivery or option.visit.written_workshop not in ("", option.workshop))
    ]


def keepable(standing: Evaluation, visits: Collection[VisitId]) -> frozenset[VisitId]:
    """Those of these visits that stand on a day and at a workshop which a solver may choose."""
    kept = set()
    for option in filter(None, map(standing.option, visits)):
        window = option.window
        allowed = option.delivery >= window.earliest if window.lapsed else not option.days_outside
        is_worked = standing.model.terms.workshops.working_days(option.workshop).works_on(option.delivery)
        if option.visit.written_day is not None and option.offered and allowed and is_worked:
            kept.add(option.id)
    return frozenset(kept)
