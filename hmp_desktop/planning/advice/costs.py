"""What each limit costs: the solver's prices pick the dearest periods, and each is then solved with one more place."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from hmp_desktop.model.arrays import NO_LIMIT, Floats, runs
from hmp_desktop.model.evaluate import Evaluation, evaluate
from hmp_desktop.model.model import Model
from hmp_desktop.planning.advice.changes import Changed, Proposal, with_closer_deliveries
from hmp_desktop.planning.advice.more_room import with_more_room
from hmp_desktop.planning.advice.stretches import LimitDays, highest_room, override_on, setting_rows
from hmp_desktop.planning.advice.trials import tried
from hmp_desktop.planning.budget import Budget, seconds_budget
from hmp_desktop.planning.traffic import search_with_traffic
from hmp_desktop.project.problems import errors
from hmp_desktop.report.wording import unused_km
from hmp_desktop.solver.search import Restriction, Result, ShouldStop

_MOST_TRIED = 5
_MONTHS = 3
_SHIFT_DAYS = 10


@dataclass(frozen=True, eq=False)
class LimitSaving:
    proposal: Proposal
    km: int
    """Fewer left unused than in the best plan known under today's limits."""
    confirmed: bool
    """Its plan beats the bound on every plan under today's limits. If not, it may only be a luckier search."""
    sure_km: int
    """Against that bound. 0 where the search weighs more than unused km, so that the bound is not on those."""


@dataclass(frozen=True, eq=False)
class Costs:
    today: Evaluation
    """The best plan known under today's limits. If it breaks one, there are no savings to tell."""
    savings: tuple[LimitSaving, ...] = ()
    finished: bool = True


def limit_costs(
    evaluation: Evaluation,
    seconds_each: float,
    on_progress: Callable[[Costs], None] | None = None,
    should_stop: ShouldStop | None = None,
) -> Costs:
    """It takes about eight times `seconds_each`. The largest saving comes first."""
    model, budget = evaluation.model, seconds_budget(100 * seconds_each, should_stop)
    solved = search_with_traffic(budget.part(1, 2 * seconds_each), model, evaluation.plan)
    today, bound = solved.evaluation, solved.objective_bound_km or 0
    if today.limit_excess:
        return Costs(today)
    # A lapsed train would take any new room to go in sooner, which is not measured in km.
    lapsed_stay = Restriction(frozenset(option.id for option in today.options if option.window.lapsed))
    proposals: list[Proposal] = []
    for changed in dearest(today.model, _prices(solved, budget.part(1, 2 * seconds_each))):
        if on_progress:
            on_progress(_costs(today, bound, proposals, finished=False))
        found = tried(changed.model, today.plan, budget.part(1, seconds_each), "best", restriction=lapsed_stay)
        if budget.stopped():
            break
        if (unaided := evaluate(model, found.plan)).limit_excess:
            proposals.append(Proposal(changed.changes, found))
        else:
            today = min(today, unaided, key=lambda each: each.rank)
    return _costs(today, bound, proposals, finished=True)


def dearest(model: Model, prices: Floats) -> list[Changed]:
    """One more place in each rush, and in the dearest months of each limit, by what the prices say it is worth."""
    prices = prices * (highest_room(model) > model.room)
    limits = np.flatnonzero(prices.sum(axis=1) >= 1).tolist()
    worth = {days: prices[days.cells].sum() for limit in limits for days in _periods(model, limit, prices[limit])}
    ideas: list[Changed] = []
    for days in sorted(worth, key=lambda each: -worth[each])[:_MOST_TRIED]:
        if model.limits[days.limit].kind == "spacing":
            changed = with_closer_deliveries(Changed(model), model.limits[days.limit])
        else:
            changed = with_more_room(Changed(model), {days: 1})
        if worth[days] >= 1 and not errors(changed.model.problems):
            ideas.append(changed)
    return ideas


def _prices(solved: Result, budget: Budget) -> Floats:
    """For the days of its plan's model. A solve that ends at once has no prices of its own."""
    model, known = solved.evaluation.model, solved.prices
    if known is None:
        known = budget.part(goal="bound").search(model).prices
    prices = np.zeros(model.room.shape)
    if known is not None:
        days = min(known.shape[1], model.days)
        prices[:, :days] = known[:, :days]
    return prices


def _periods(model: Model, limit: int, prices: Floats) -> Iterator[LimitDays]:
    if model.limits[limit].kind == "spacing":
        yield LimitDays(limit, 0, model.days - 1)
        return
    months = (np.datetime64(model.day0) + np.arange(model.days)).astype("datetime64[M]").astype(np.int64)
    row = setting_rows(model, limit)
    # With one more place the stays shift, and then need it on the days around the dear ones too.
    nearby = np.convolve(prices, np.ones(2 * _SHIFT_DAYS + 1))[_SHIFT_DAYS:-_SHIFT_DAYS]
    for number in np.unique(row[prices > 0]):
        ((first, stop),) = runs(row == number)
        if override_on(model, limit, first) and stop - first <= 31 * _MONTHS:
            yield LimitDays(limit, first, stop - 1)
        elif model.room[limit, first:stop].max() < NO_LIMIT:
            edges = [first, *(first + 1 + np.flatnonzero(np.diff(months[first:stop]))).tolist(), stop]
            spans = [(a, b) for at, a in enumerate(edges) for b in edges[at + 1 : at + 1 + _MONTHS]]
            # The dearest few months, and the dearest beside those. Of equals, the shortest.
            for _best in range(2):
                if spans:
                    begin, end = max(spans, key=lambda span: (round(nearby[slice(*span)].sum()), span[0] - span[1]))
                    spans = [(a, b) for a, b in spans if b <= begin or a >= end]
                    yield LimitDays(limit, begin, end - 1)


def _costs(today: Evaluation, bound: int, proposals: list[Proposal], finished: bool) -> Costs:
    savings, today_km = [], unused_km(today.options)
    for proposal in proposals:
        plan, km = proposal.evaluation, unused_km(proposal.evaluation.options)
        if km < today_km and plan.objective_km < today.objective_km:
            weighs_km_alone = (plan.objective_km, today.objective_km) == (km, today_km)
            sure_km = max(bound - km, 0) if weighs_km_alone else 0
            savings.append(LimitSaving(proposal, today_km - km, plan.objective_km < bound, sure_km))
    return Costs(today, tuple(sorted(savings, key=lambda each: -each.km)), finished)
