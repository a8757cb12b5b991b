"""Keeps a steered plan within each type's traffic.

A search sees each train by itself, and would slow all the trains of a wave to fit them in, though one must run what
another does not. So where a plan leaves traffic unrun, each km that a train can take up in those months gets a price,
and the search is run again. This is a Lagrangian relaxation of the cuts of the flow in domain/traffic.py.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import NamedTuple

import numpy as np

from hmp_desktop.domain.arrays import Bools, Ints
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.options import OptionTable
from hmp_desktop.domain.spans import BACK, STOP
from hmp_desktop.domain.traffic import Traffic, traffic_of
from hmp_desktop.domain.visits import Plan
from hmp_desktop.solver.search import MovePenalty, OnProgress, Progress, Restriction, Result, SearchParameters

_MONTHS = 18
"""Further than the judge looks, so that next month does not begin with a breach."""
_SHARE_OF_RANGE = 0.7
"""The rest of the range of steering is kept in hand for the error of the forecast."""
_KM_FOR_A_KM_NOT_IN_HAND = 0.3
_PRICES_AGAINST_A_BREACH = (0.7, 2.0, 6.0)
"""The first round with prices uses the figure above. While there is a breach, each further round adds one of these."""
_SHARE_OF_FIRST_ROUND = 0.4

Search = Callable[[SearchParameters, OnProgress, Plan | None, Restriction], Result]
"""With these parameters, from this start."""


class _Cut(NamedTuple):
    """Months in which a type's trains together cannot take up its traffic."""

    traffic: Traffic
    months: Bools
    unrun_km: float
    price: float = 0.0


def solve_for_traffic(
    search: Search,
    parameters: SearchParameters,
    on_progress: OnProgress,
    penalty: MovePenalty | None,
    start: Plan | None,
    restriction: Restriction,
) -> Result:
    """Bounds are those of the searches without prices, which hold for every plan."""
    spent, moves = 0.0, 0

    def run(share: float, start: Plan | None, cuts: list[_Cut]) -> Result:
        """With this share of the time that is left."""
        nonlocal spent, moves
        own = replace(parameters, seconds=max(parameters.seconds - spent, 0) * share)
        report = partial(_report, on_progress, spent, parameters, bool(cuts))
        result = search(own, report, start, replace(restriction, surcharge=partial(_surcharge, cuts) if cuts else None))
        spent, moves = spent + result.seconds, moves + result.moves
        return result

    def checked(result: Result) -> list[_Cut]:
        nonlocal spent
        began = perf_counter()
        cuts = _cuts_of(result.evaluation)
        spent += perf_counter() - began
        return cuts

    best = last = plain = run(_SHARE_OF_FIRST_ROUND, start, [])
    cuts, priced = checked(plain), list[_Cut]()
    best_merit = _merit(plain.evaluation, cuts, penalty)
    is_settled = plain.proved_optimal or plain.nothing_to_move or plain.stopped or parameters.iterations
    if not (cuts or is_settled or (parameters.goal == "fit" and plain.evaluation.feasible)):
        last = plain = run(1, plain.evaluation.plan, [])
        if (merit := _merit(plain.evaluation, checked(plain), penalty)) <= best_merit:
            best, best_merit = plain, merit

    prices = (_KM_FOR_A_KM_NOT_IN_HAND, *_PRICES_AGAINST_A_BREACH)
    for number, price in enumerate(prices):
        is_breach = bool(last.evaluation.unrun_traffic)
        is_late = parameters.iterations is None and spent >= parameters.seconds
        if not cuts or last.stopped or plain.nothing_to_move or is_late or (number and not is_breach):
            break
        priced += [cut._replace(price=price) for cut in cuts]
        last = run(1 / (len(prices) - number if is_breach else 1), last.evaluation.plan, priced)
        cuts = checked(last)
        if (merit := _merit(last.evaluation, cuts, penalty)) < best_merit:
            best, best_merit = last, merit

    result = replace(plain, evaluation=best.evaluation, seconds=spent, moves=moves, stopped=last.stopped)
    is_plain = best.evaluation.plan == plain.evaluation.plan
    return replace(result, proved_optimal=plain.proved_optimal and is_plain and not best.evaluation.unrun_traffic)


def _merit(evaluation: Evaluation, cuts: list[_Cut], penalty: MovePenalty | None) -> tuple[float, ...]:
    """Lower is better. A traffic breach that stays is weighed in km, so that no date moves for a trifle of it."""
    unrun = evaluation.unrun_traffic
    km = evaluation.objective_km + sum(each.km for each in unrun)
    if penalty:
        km += sum(penalty.km(option.id, option.choice) for option in evaluation.options)
    other_excess = evaluation.limit_excess - sum(each.train_days for each in unrun)
    not_in_hand = _KM_FOR_A_KM_NOT_IN_HAND * sum(cut.unrun_km for cut in cuts)
    return evaluation.firm_excess, other_excess, evaluation.window_excess, bool(unrun), km + not_in_hand


def _cuts_of(evaluation: Evaluation) -> list[_Cut]:
    cuts = []
    for whole in traffic_of(evaluation.model, evaluation.chains, _MONTHS):
        # With too few trains to stand in for even one, no plan avoids the breach.
        if (len(whole.trains) - 1) * whole.steering >= 1:
            traffic = replace(whole, steering=whole.steering * _SHARE_OF_RANGE)
            months, unrun_km = traffic.tight_months()
            if unrun_km >= 1:
                cuts.append(_Cut(traffic, months, unrun_km))
    return cuts


def _surcharge(cuts: list[_Cut], table: OptionTable) -> Ints:
    """For each option, the price of the km that it takes up less than its visit's best."""
    worth = np.zeros(len(table))
    for traffic, months, _unrun_km, price in cuts:
        places = {train.id: place for place, train in enumerate(traffic.trains)}
        train = np.array([places.get(visit.id.train_id, -1) for visit in table.visits])[table.visit]
        own = np.flatnonzero(train >= 0)
        worth[own] += price * traffic.most_km_in(months, train[own], table.days[own, STOP], table.days[own, BACK])
    if not len(table):
        return np.zeros(0, np.int64)
    return np.rint(np.maximum.reduceat(worth, table.pointer[:-1])[table.visit] - worth).astype(np.int64)


def _report(on_progress: OnProgress, spent: float, parameters: SearchParameters, priced: bool, now: Progress) -> None:
    """As one search. The km of a round with prices are not those of the plan, so they are left out."""
    now = now.as_part_of(parameters, spent)
    on_progress(replace(now, best_km=None, energy=None, lower_bound_km=None) if priced else now)
