"""Keeps a steered plan within each type's traffic. That is no daily limit, so a search does not see it.

A search would slow all the trains of a wave to fit them in, though one must run what another does not. So where a plan
leaves traffic unrun, each km that a train can take up in those months gets a price, and the search is run again. This
is a Lagrangian relaxation of the cuts of the flow in model/traffic.py.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hmp_desktop.model.arrays import Bools, Ints
from hmp_desktop.model.evaluate import Evaluation, evaluate
from hmp_desktop.model.model import Model
from hmp_desktop.model.traffic import MONTHS_OF_RESERVE, SHARE_OF_RANGE, Traffic, traffic_of
from hmp_desktop.model.visits import Plan, VisitId
from hmp_desktop.planning.budget import Budget, setup_seconds
from hmp_desktop.solver.search import MovePenalty, Restriction, Result

# A plan whose dates are meant to stay, which is one with a MovePenalty, keeps a reserve for the error of the forecast.
_PRICE = 0.3
"""In km, of each km that the reserve lacks."""

_PRICES = tuple(_PRICE * 1.2**number for number in range(16))
"""While there is a breach, each round adds the next."""
_PRICES_WITH_A_PENALTY = tuple(_PRICE * 3**number for number in range(3))
"""They rise faster, since a small price moves no date."""
_SHRINKING, _LEAST_FREE_SHARE = 0.6, 0.3
"""A price alone sends all trains out of one month and into the next, so after a failure fewer may move."""
_SHARE_OF_FIRST_ROUND, _SHARE_OF_A_LATER_ROUND = 0.4, 0.25
"""Of the time that is left. A later round also has that share of the iterations."""
_SETUPS_FOR_ROUNDS = 10
"""With less time than so many searches need to begin and end, one search gets it all."""


class _Cut(NamedTuple):
    """Months in which a type's trains together cannot take up its traffic."""

    traffic: Traffic
    months: Bools
    price: float = 0.0


class _Judged(NamedTuple):
    evaluation: Evaluation
    cuts: list[_Cut]
    merit: tuple[float, ...]
    """Lower is better."""


def search_with_traffic(
    budget: Budget,
    model: Model,
    start: Plan | None = None,
    penalty: MovePenalty | None = None,
    restriction: Restriction = Restriction(),  # noqa: B008 (it is frozen)
) -> Result:
    """The bounds are those of a search without prices, which leaves the traffic out, and so still hold."""
    parameters = budget.parameters
    if not model.terms.settings.steering or budget.left < _SETUPS_FOR_ROUNDS * setup_seconds(model):
        return budget.search(model, start, penalty, restriction)
    plain = budget.part(_SHARE_OF_FIRST_ROUND).search(model, start, penalty, restriction)
    if budget.over():
        return _with_plan(plain, plain.evaluation)
    best = _judged(plain.evaluation, penalty)
    if not (best.cuts or plain.is_settled or parameters.iterations):
        longer = budget.search(model, best.evaluation.plan, penalty, restriction)
        best = min(_judged(longer.evaluation, penalty), best, key=lambda each: each.merit)
        plain = longer if longer.objective_bound_km is not None or plain.objective_bound_km is None else plain
    if best.cuts and _is_allowed(standing := evaluate(model, start), restriction):
        best = min(best, _judged(standing, penalty), key=lambda each: each.merit)

    # Prices concern visit 1 alone.
    can_move = not plain.nothing_to_move and any(VisitId(train.id) not in restriction.held for train in model.planned)
    cuts, free_share = tuple[_Cut, ...](), 1.0
    random = np.random.default_rng(parameters.seed % 2**64)
    for number, price in enumerate(_PRICES if penalty is None else _PRICES_WITH_A_PENALTY):
        is_breach = bool(best.evaluation.unrun_traffic)
        if not best.cuts or budget.over() or not can_move or (number and not is_breach):
            break
        cuts += tuple(cut._replace(price=price) for cut in best.cuts)
        held = restriction.held.union(visit for visit in best.evaluation.plan if random.random() >= free_share)
        priced = replace(restriction, held=held, surcharge=_surcharge(cuts, best.evaluation))
        share = _SHARE_OF_A_LATER_ROUND if is_breach else 1
        iterations = parameters.iterations and max(round(parameters.iterations * share), 1)
        part = budget.part(share, method="anneal", iterations=iterations)
        found = _judged(part.search(model, best.evaluation.plan, penalty, priced).evaluation, penalty)
        if found.merit < best.merit:
            best = found
        else:
            free_share = max(_SHRINKING * free_share, _LEAST_FREE_SHARE)
    return _with_plan(plain, best.evaluation)


def _with_plan(plain: Result, plan: Evaluation) -> Result:
    proved = plain.proved_optimal and plan.plan == plain.evaluation.plan
    return replace(plain, evaluation=plan, proved_optimal=proved)


def _is_allowed(evaluation: Evaluation, restriction: Restriction) -> bool:
    """Whether a search could have returned this plan."""
    allowed = ((option.delivery, restriction.allowed_days.get(option.id)) for option in evaluation.options)
    return not evaluation.window_excess and all(days.first <= day <= days.last for day, days in allowed if days)


def _judged(evaluation: Evaluation, penalty: MovePenalty | None) -> _Judged:
    model, unrun = evaluation.model, evaluation.unrun_traffic
    cuts = []
    for traffic in traffic_of(model, evaluation.chains) if unrun else ():
        if firsts := [each.first for each in unrun if each.train_type == traffic.train_type]:
            cuts.append(_Cut(traffic, traffic.tight_months(int(traffic.edges.searchsorted(max(firsts))) + 1)[0]))
    if penalty is None:
        return _Judged(evaluation, cuts, evaluation.rank)

    km: float = evaluation.objective_km + sum(penalty.km(option.id, option.choice) for option in evaluation.options)
    for whole in traffic_of(model, evaluation.chains, MONTHS_OF_RESERVE):
        traffic = replace(whole, steering=whole.steering * SHARE_OF_RANGE)
        months, short_km = traffic.tight_months(MONTHS_OF_RESERVE)
        # A type with too few trains to stand in for even one can have no reserve.
        if short_km >= 1 and (len(traffic.trains) - 1) * traffic.steering >= 1:
            cuts.append(_Cut(traffic, months))
            km += _PRICE * short_km
    # A traffic breach that stays is weighed in km, so that no date moves for a trifle of it.
    km += sum(each.km for each in unrun)
    other_excess = evaluation.limit_excess - sum(each.train_days for each in unrun)
    return _Judged(evaluation, cuts, (evaluation.firm_excess, other_excess, evaluation.window_excess, bool(unrun), km))


def _surcharge(cuts: tuple[_Cut, ...], plan: Evaluation) -> Callable[[int, Ints], Ints]:
    """For each day of a visit 1, the price of the km that its train takes up less than on its best day. The stay is
    taken to be as long as in this plan."""
    places: dict[int, list[tuple[_Cut, int]]] = {}
    for cut in cuts:
        for place, train in enumerate(cut.traffic.trains):
            places.setdefault(train.id, []).append((cut, place))

    def surcharge(train_id: int, days: Ints) -> Ints:
        option, worth = plan.options_of(train_id)[0], np.zeros(len(days))
        stop, back = np.minimum(days, option.window.parked_from), days + option.back - option.delivery
        for (traffic, months, price), place in places.get(train_id, ()):
            worth += price * traffic.most_km_in(months, place, stop, back)
        return np.rint(worth.max() - worth).astype(np.int64)

    return surcharge
