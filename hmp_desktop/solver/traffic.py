"""Keeps a steered plan within each type's traffic. That is no daily limit, so a search does not see it.

A search would slow all the trains of a wave to fit them in, though one must run what another does not. So where a plan
leaves traffic unrun, each km that a train can take up in those months gets a price, and the search is run again. This
is a Lagrangian relaxation of the cuts of the flow in domain/traffic.py.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter
from typing import NamedTuple

import numpy as np

from hmp_desktop.domain.arrays import Bools, Ints
from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.options import OptionTable
from hmp_desktop.domain.spans import BACK, STOP
from hmp_desktop.domain.traffic import Traffic, traffic_of
from hmp_desktop.domain.visits import Plan, VisitId
from hmp_desktop.solver.search import MovePenalty, OnProgress, Progress, Restriction, Result, SearchParameters

# A plan whose dates are meant to stay, which is one with a MovePenalty, keeps a reserve for the error of the forecast.
_MONTHS_OF_RESERVE = 18
_SHARE_OF_RANGE = 0.7
"""The traffic should be met within this share of the range of steering."""
_PRICE = 0.3
"""In km, of each km by which it is not."""

_PRICES = tuple(_PRICE * 1.2**number for number in range(16))
"""While there is a breach, each round adds the next."""
_PRICES_WITH_A_PENALTY = tuple(_PRICE * 3**number for number in range(3))
"""They rise faster, since a small price moves no date."""
_SHRINKING, _LEAST_FREE_SHARE = 0.6, 0.3
"""A price alone sends all trains out of one month and into the next, so after a failure fewer may move."""
_SHARE_OF_FIRST_ROUND, _SHARE_OF_A_LATER_ROUND = 0.4, 0.25
"""Of the time that is left. A later round also has that share of the iterations."""

Search = Callable[[SearchParameters, OnProgress, Plan | None, Restriction], Result]
"""With these parameters, from this start."""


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


@dataclass
class _Rounds:
    """Several searches within one allowance of time, reported as one."""

    search: Search
    parameters: SearchParameters
    on_progress: OnProgress
    penalty: MovePenalty | None
    restriction: Restriction
    spent: float = 0.0
    moves: int = 0
    stopped: bool = False

    @property
    def over(self) -> bool:
        return self.stopped or (self.parameters.iterations is None and self.spent >= self.parameters.seconds)

    def run(
        self, share: float, start: Plan | None, cuts: tuple[_Cut, ...] = (), held: frozenset[VisitId] = frozenset()
    ) -> tuple[Result, _Judged]:
        """With this share of the time that is left."""
        parameters = replace(self.parameters, seconds=max(self.parameters.seconds - self.spent, 0) * share)
        restriction = self.restriction
        if cuts:
            iterations = parameters.iterations and max(round(parameters.iterations * share), 1)
            parameters = replace(parameters, method="anneal", iterations=iterations)
            restriction = replace(restriction, held=restriction.held | held, surcharge=partial(_surcharge, cuts))
        result = self.search(parameters, partial(self._report, bool(cuts)), start, restriction)
        began = perf_counter()
        judged = _judged(result.evaluation, self.penalty)
        self.spent += result.seconds + perf_counter() - began
        self.moves, self.stopped = self.moves + result.moves, result.stopped
        return result, judged

    def _report(self, is_priced: bool, progress: Progress) -> None:
        """The km of a round with prices are not those of the plan, so they are left out."""
        progress = progress.as_part_of(self.parameters, self.spent)
        self.on_progress(replace(progress, best_km=None, energy=None, lower_bound_km=None) if is_priced else progress)


def solve_for_traffic(
    search: Search,
    parameters: SearchParameters,
    on_progress: OnProgress,
    penalty: MovePenalty | None,
    start: Plan | None,
    restriction: Restriction,
) -> Result:
    """The bounds are those of a search without prices, which leaves the traffic out, and so still hold."""
    rounds = _Rounds(search, parameters, on_progress, penalty, restriction)
    plain, best = rounds.run(_SHARE_OF_FIRST_ROUND, start)
    is_settled = (
        plain.proved_optimal or parameters.iterations or (parameters.goal == "fit" and best.evaluation.feasible)
    )
    if not (best.cuts or is_settled or plain.nothing_to_move or rounds.over):
        plain, longer = rounds.run(1, best.evaluation.plan)
        best = min(longer, best, key=lambda each: each.merit)
    if best.cuts and _is_allowed(standing := evaluate(plain.evaluation.model, start), restriction):
        best = min(best, _judged(standing, penalty), key=lambda each: each.merit)

    # Prices concern visit 1 alone.
    can_move = any(VisitId(train.id) not in restriction.held for train in plain.evaluation.model.planned)
    cuts, free_share = tuple[_Cut, ...](), 1.0
    random = np.random.default_rng(parameters.seed % 2**64)
    for number, price in enumerate(_PRICES if penalty is None else _PRICES_WITH_A_PENALTY):
        is_breach = bool(best.evaluation.unrun_traffic)
        if not best.cuts or rounds.over or plain.nothing_to_move or not can_move or (number and not is_breach):
            break
        cuts += tuple(cut._replace(price=price) for cut in best.cuts)
        plan = best.evaluation.plan
        held = frozenset(visit for visit in plan if random.random() >= free_share)
        found = rounds.run(_SHARE_OF_A_LATER_ROUND if is_breach else 1, plan, cuts, held)[1]
        if found.merit < best.merit:
            best = found
        else:
            free_share = max(_SHRINKING * free_share, _LEAST_FREE_SHARE)

    evaluation = best.evaluation
    proved = plain.proved_optimal and evaluation.plan == plain.evaluation.plan and not evaluation.unrun_traffic
    result = replace(plain, evaluation=evaluation, proved_optimal=proved)
    return replace(result, seconds=rounds.spent, moves=rounds.moves, stopped=rounds.stopped)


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
    for whole in traffic_of(model, evaluation.chains, _MONTHS_OF_RESERVE):
        traffic = replace(whole, steering=whole.steering * _SHARE_OF_RANGE)
        months, short_km = traffic.tight_months(_MONTHS_OF_RESERVE)
        # A type with too few trains to stand in for even one can have no reserve.
        if short_km >= 1 and (len(traffic.trains) - 1) * traffic.steering >= 1:
            cuts.append(_Cut(traffic, months))
            km += _PRICE * short_km
    # A traffic breach that stays is weighed in km, so that no date moves for a trifle of it.
    km += sum(each.km for each in unrun)
    other_excess = evaluation.limit_excess - sum(each.train_days for each in unrun)
    return _Judged(evaluation, cuts, (evaluation.firm_excess, other_excess, evaluation.window_excess, bool(unrun), km))


def _surcharge(cuts: tuple[_Cut, ...], table: OptionTable) -> Ints:
    """For each option, the price of the km that it takes up less than its visit's best."""
    worth = np.zeros(len(table))
    for traffic, months, price in cuts:
        places = {train.id: place for place, train in enumerate(traffic.trains)}
        train = np.array([places.get(visit.id.train_id, -1) for visit in table.visits], np.int64)[table.visit]
        own = np.flatnonzero(train >= 0)
        worth[own] += price * traffic.most_km_in(months, train[own], table.days[own, STOP], table.days[own, BACK])
    return np.rint(worth[table.least(-worth)][table.visit] - worth).astype(np.int64)
