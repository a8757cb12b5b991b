"""Clear the breaches of a plan: keep the visits just placed, move the fewest others, and then save the most km."""

from collections.abc import Collection
from dataclasses import replace

from hmp_desktop.advice.trials import RELUCTANCE_KM
from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.visits import Choice, Option, VisitId
from hmp_desktop.solver.search import MovePenalty, OnProgress, Restriction, Result, SearchParameters, ShouldStop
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
    anchor = standing_choices(standing)
    if not anchor:
        return solve(model, parameters, on_progress, should_stop)
    kept = keepable(standing, keep)
    penalty = MovePenalty(anchor, RELUCTANCE_KM)
    result = solve(model, parameters, on_progress, should_stop, penalty, restriction=Restriction(kept))
    no_bounds = replace(result, lower_bound_km=None, score_bound_km=None, objective_bound_km=None)
    return replace(no_bounds, proved_optimal=False, proved_infeasible=result.proved_infeasible and not kept)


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
        if option.visit.written_day is not None and option.offered and allowed:
            kept.add(option.id)
    return frozenset(kept)
