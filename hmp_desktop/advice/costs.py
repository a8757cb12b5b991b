"""What each limit costs: the LP's prices pick the dearest periods, and each is then solved with one more place."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.limits import NO_LIMIT
from hmp_desktop.domain.model import Model, Plan
from hmp_desktop.domain.problems import errors
from hmp_desktop.advice import changes
from hmp_desktop.advice.budget import Budget
from hmp_desktop.advice.changes import Changed, Proposal
from hmp_desktop.advice.conflict import Stretch, period_around
from hmp_desktop.advice.trials import SMALL, carried_plan, reaching_to
from hmp_desktop.solver.bound import quick_bound
from hmp_desktop.solver.exact.choices import Floats
from hmp_desktop.solver.exact.program import build_program
from hmp_desktop.solver.exact.ranked import solve_ranked
from hmp_desktop.solver.exact.solving import solve_lp, whole
from hmp_desktop.solver.search import Options, ShouldStop
from hmp_desktop.solver.solve import solve

_MOST_TRIED = 5
_MONTHS = 3
_MOST_LP_CHOICES = 60_000


@dataclass(frozen=True, eq=False)
class Saving:
    proposal: Proposal
    km: int
    """Against the best plan known under today's limits."""
    sure_km: int
    """Against the bound on every plan under today's limits. If it is 0, `km` may only be a luckier search."""


@dataclass(frozen=True, eq=False)
class Costs:
    today: Evaluation
    """The best plan known under today's limits. If it breaks one, there are no savings to tell."""
    savings: tuple[Saving, ...] = ()
    done: float = 1.0


def limit_costs(
    evaluation: Evaluation,
    seconds_each: float,
    on_progress: Callable[[Costs], None] | None = None,
    should_stop: ShouldStop | None = None,
) -> Costs:
    """It takes about eight times `seconds_each`. The largest saving comes first."""
    model, budget = evaluation.model, Budget(math.inf, should_stop)
    today, solved_bound = _solved(model, carried_plan(evaluation, model), budget.part(1, 2 * seconds_each))
    if today.limit_excess:
        return Costs(today)
    # A lapsed train would take any new room to go in sooner, which is not measured in km.
    prices, bound = _prices(model.holding(model.lapsed, today.plan), budget.part(1, seconds_each))
    bound = max(bound, solved_bound or 0)
    ideas = dearest(model, prices)[:_MOST_TRIED]
    proposals: list[Proposal] = []
    for nth, changed in enumerate(ideas):
        if on_progress:
            on_progress(_costs(today, bound, proposals, (nth + 3) / (len(ideas) + 3)))
        looser = reaching_to(changed.model, today.plan)
        plan = _solved(looser.holding(model.lapsed, today.plan), today.plan, budget.part(1, seconds_each))[0].plan
        if budget.stopped():
            break
        if (unaided := evaluate(model, plan)).limit_excess:
            proposals.append(Proposal(changed.changes, evaluate(looser, plan)))
        else:
            today = min(today, unaided, key=lambda each: each.rank)
    return _costs(today, bound, proposals, 1.0)


def dearest(model: Model, prices: Floats) -> list[Changed]:
    """One more place in each rush, and in the dearest months of each limit, by what the prices say it is worth."""
    priced = [
        (prices[days.limit, days.first : days.last + 1].sum(), days)
        for limit in np.flatnonzero(prices.sum(axis=1) >= 1).tolist()
        for days in _periods(model, limit, prices[limit])
    ]
    ideas: list[Changed] = []
    for worth, days in sorted(priced, key=lambda each: -each[0])[: 2 * _MOST_TRIED]:
        if model.limits[days.limit].kind == "spacing":
            changed = changes.with_closer_deliveries(Changed(model))
        else:
            changed = changes.with_more_room(Changed(model), days, 1)
        if worth >= 1 and not errors(changed.model.problems) and all(changed.changes != each.changes for each in ideas):
            ideas.append(changed)
    return ideas


def _periods(model: Model, limit: int, prices: Floats) -> Iterator[Stretch]:
    if model.limits[limit].kind == "spacing":
        yield Stretch(limit, 0, model.days - 1)
        return
    in_rush = np.zeros(model.days, bool)
    for day in np.flatnonzero(prices >= 1).tolist():
        if not in_rush[day] and (rush := period_around(model, limit, day)) and rush.last - rush.first < 31 * _MONTHS:
            in_rush[rush.first : rush.last + 1] = True
            yield rush
    # The other days go by calendar months, which a rush or a day with no limit cuts short.
    apart = in_rush | (model.room[limit] >= NO_LIMIT)
    months = (np.datetime64(model.day0) + np.arange(model.days)).astype("datetime64[M]").astype(np.int64)
    edges = [0, *(np.flatnonzero(np.diff(months) | np.diff(apart)) + 1).tolist(), model.days]
    for _best in range(2):
        spans = [(a, b) for at, a in enumerate(edges) for b in edges[at + 1 : at + 1 + _MONTHS] if not apart[a:b].any()]
        if spans:
            first, stop = max(spans, key=lambda span: (round(prices[span[0] : span[1]].sum()), span[0] - span[1]))
            apart[first:stop] = True
            yield Stretch(limit, first, stop - 1)


def _prices(model: Model, budget: Budget) -> tuple[Floats, int]:
    """And a bound on the unused km."""
    if (model.last - model.first).sum() <= _MOST_LP_CHOICES:
        relaxed = solve_lp(build_program(model), 3 * budget.left, budget.stopped)
        if relaxed and relaxed.bound < math.inf:
            return relaxed.prices, whole(relaxed.bound)
    rough = quick_bound(model, max(budget.left, 1), budget.stopped)
    return np.zeros(model.room.shape) if rough.prices is None else rough.prices, rough.km or 0


def _solved(model: Model, start: Plan, budget: Budget) -> tuple[Evaluation, int | None]:
    """And a bound on the unused km."""
    if (model.last - model.first).sum() <= SMALL:
        ranked = solve_ranked(model, budget.left, budget.stopped, start=start)
        return ranked.best, ranked.bound_km
    result = solve(model, Options(budget.left), None, budget.stopped, None, start)
    return result.evaluation, result.lower_bound_km


def _costs(today: Evaluation, bound: int, proposals: list[Proposal], done: float) -> Costs:
    savings = [
        Saving(each, today.unused_km - km, max(min(bound, today.unused_km) - km, 0))
        for each in proposals
        if (km := each.evaluation.unused_km) < today.unused_km
    ]
    return Costs(today, tuple(sorted(savings, key=lambda each: -each.km)), done)
