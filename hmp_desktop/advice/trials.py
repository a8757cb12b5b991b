"""Short solves of a changed project, from the plan that is at hand."""

from typing import Literal

import numpy as np

from hmp_desktop.domain import edits
from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.limits import Ints
from hmp_desktop.domain.model import Model, Plan, build_model
from hmp_desktop.domain.rolling.freeze import with_freeze
from hmp_desktop.advice.budget import Budget
from hmp_desktop.solver.exact.choices import all_choices
from hmp_desktop.solver.exact.ranked import solve_ranked
from hmp_desktop.solver.search import Options, ShouldStop, Staying
from hmp_desktop.solver.solve import solve, warm_up

SMALL = 300
"""So few choices of days are solved exactly, sooner than the annealer would end."""
RELUCTANCE_KM = 10**8
"""More than any plan could gain by a move."""


def prepare(model: Model, should_stop: ShouldStop | None) -> None:
    """Compile what the trials will need, before their clock starts."""
    if np.maximum(model.last - model.first, model.window_end - model.window_start).sum() > SMALL:
        warm_up(should_stop)


def carried_plan(evaluation: Evaluation, model: Model) -> Plan:
    """A plan's days for the trains of another model, as near as that one allows."""
    days, index_of = model.written_plan.copy(), evaluation.model.index_of
    for index, visits in enumerate(model.planned):
        if visits.train.id in index_of:
            days[index] = evaluation.plan[index_of[visits.train.id]]
    return days.clip(model.first, model.last)


def reaching_to(model: Model, plan: Plan) -> Model:
    """More room shortens the queue that a model allows its lapsed trains. A written date is always within reach."""
    beyond = [model.planned[index].train.id for index in np.flatnonzero(plan > model.last)]
    return with_freeze(build_model(edits.with_plan(model, plan, beyond), model)) if beyond else model


def tried(
    model: Model,
    start: Plan,
    budget: Budget,
    goal: Literal["best", "fit"] = "best",
    within: tuple[Ints, Ints] | None = None,
) -> Evaluation:
    """Never worse than the start. As few trains as possible leave the first and last days of `within`."""
    if budget.over():
        return evaluate(model, start)
    low, high = within or (model.first, model.last)
    if (model.last - model.first).sum() <= SMALL:
        choices = all_choices(model)
        leaves = ((choices.day < low[choices.train]) | (choices.day > high[choices.train])).astype(np.int64)
        return solve_ranked(model, budget.left, budget.stopped, start=start, before_km=[leaves]).best
    staying = within and Staying(start, 0, low, high, RELUCTANCE_KM)
    options = Options(budget.left, method="anneal", goal="best" if within else goal)
    return solve(model, options, None, budget.stopped, staying, start).evaluation
