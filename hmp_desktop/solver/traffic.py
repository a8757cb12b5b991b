"""Searches again where a plan leaves traffic unrun. That is no daily limit, so the search itself does not see it.

In the months that are short, each option lets its train run only so many km. The km that an option forgoes there get a
price, which rises from round to round until the judge finds no such month. The best plan by the judge is kept.
"""

import time
from dataclasses import replace

import numpy as np

from hmp_desktop.domain.arrays import Bools, Floats, Ints
from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.options import OptionTable
from hmp_desktop.domain.spans import BACK, STOP
from hmp_desktop.domain.traffic import Traffic, traffic_of
from hmp_desktop.domain.visits import Plan
from hmp_desktop.solver.search import MovePenalty, OnProgress, Progress, Result, SearchParameters, ShouldStop
from hmp_desktop.solver.single import solve_table

_FIRST_SHARE, _ROUND_SHARE = 0.6, 0.1
"""Of the time that is left: for the first search, and for each later one."""
_ROUNDS = 24
_FIRST_PRICE, _GROWTH = 0.2, 1.2
"""Of the price that a round adds, in km charged for each km forgone."""
_SHRINKING, _LEAST_FREE_SHARE = 0.6, 0.2
"""A price alone sends all trains out of one month and into the next, so after a failure fewer may move."""


def solve_with_traffic(
    table: OptionTable,
    parameters: SearchParameters,
    on_progress: OnProgress | None,
    should_stop: ShouldStop | None,
    penalty: MovePenalty | None,
    start: Plan | None,
    began: float,
) -> Result:
    """As `solve_table`. The bounds are those of the first search, which leaves the traffic out, and so still hold."""
    report = on_progress or (lambda progress: None)

    def report_first(progress: Progress) -> None:
        report(replace(progress, share_done=_FIRST_SHARE * progress.share_done))

    def rank(evaluation: Evaluation) -> tuple[int, ...]:
        charged = sum(penalty.km(*each) for each in evaluation.plan.items()) if penalty else 0
        return *evaluation.rank[:-1], evaluation.objective_km + charged

    shorter = replace(parameters, seconds=_FIRST_SHARE * parameters.seconds)
    first = solve_table(table, shorter, report_first, should_stop, penalty, start, began)
    if not first.evaluation.unrun_traffic or first.nothing_to_move:
        return first
    model = table.model
    best = min(evaluate(model, table.plan(table.nearest(evaluate(model, start).plan))), first.evaluation, key=rank)
    charges, free_share = np.zeros(len(table)), 1.0
    random = np.random.default_rng(parameters.seed % 2**64)
    seconds, moves, stopped = first.seconds, first.moves, first.stopped
    for done in range(_ROUNDS):
        out_of_time = parameters.iterations is None and seconds >= parameters.seconds
        if stopped or out_of_time or not best.unrun_traffic:
            break
        round_began, share = time.perf_counter(), _FIRST_SHARE + (1 - _FIRST_SHARE) * done / _ROUNDS
        progress = Progress("polishing", seconds, best.plan, moves=moves, share_done=share)
        report(replace(progress, best_km=best.objective_km, best_excess=best.limit_excess))
        charges += _FIRST_PRICE * _GROWTH**done * _km_forgone(table, best)
        brief = replace(
            parameters,
            method="anneal",
            seconds=_ROUND_SHARE * (parameters.seconds - seconds),
            iterations=parameters.iterations and max(parameters.iterations // _ROUNDS, 1),
        )
        priced = replace(table, cost=table.cost + charges.round().astype(np.int64))
        kept = (random.random(len(table.visits)) < free_share)[table.visit]
        kept[table.nearest(best.plan)] = True
        latest = solve_table(priced.where(kept), brief, None, should_stop, penalty, best.plan)
        if rank(latest.evaluation) < rank(best):
            best = latest.evaluation
        else:
            free_share = max(_SHRINKING * free_share, _LEAST_FREE_SHARE)
        seconds += time.perf_counter() - round_began
        moves, stopped = moves + latest.moves, latest.stopped
    proved = best.feasible and best.objective_km == first.objective_bound_km
    return replace(first, evaluation=best, seconds=seconds, proved_optimal=proved, stopped=stopped, moves=moves)


def _km_forgone(table: OptionTable, evaluation: Evaluation) -> Floats:
    """For each option, the km by which it lessens what its train can run in the months that are short in this plan."""
    model, km = evaluation.model, np.zeros(len(table))
    place_of = {visit.train.id: place for place, visit in enumerate(table.visits)}
    for traffic in traffic_of(model, evaluation.chains):
        firsts = [unrun.first for unrun in evaluation.unrun_traffic if unrun.train_type == traffic.train_type]
        if not firsts:
            continue
        short = _short_months(traffic, np.isin(traffic.edges[:-1], firsts))
        days = np.arange(max(table.model.days, traffic.edges[-1]) + 1)
        is_short = np.append(short, False)[traffic.edges.searchsorted(days[:-1], "right") - 1]
        for train, km_left in zip(traffic.trains, traffic.km_left, strict=True):
            if (place := place_of.get(train.id)) is not None:
                options = slice(*table.pointer[place : place + 2])
                daily_km = np.diff(train.pace.km_by_each(days))
                daily_km[: max(train.last_stay.back, 0) if train.last_stay else 0] = 0
                most = _most_km(daily_km, is_short, table.days[options].clip(0), km_left, traffic.steering)
                km[options] = most.max() - most
    return km


def _short_months(traffic: Traffic, short: Bools) -> Bools:
    """These months, and each from which a train could shift km into them: the short side of the minimum cut."""
    km = traffic.filled(traffic.least_before, int(np.flatnonzero(short)[-1]) + 1)[0]
    can_give, can_take = km > traffic.least_before + 1, km < traffic.before * (1 + traffic.steering) - 1
    for _ in short:
        short = short | can_give[can_take[:, short].any(axis=1)].any(axis=0)
    return short


def _most_km(daily_km: Ints, is_short: Bools, stays: Ints, km_left: float, steering: float) -> Floats:
    """What a train can run on the short days, with each of these stays: slowly on other days, and fast on those."""
    km_by, short_km_by = np.append(0, daily_km.cumsum()), np.append(0, (daily_km * is_short).cumsum())
    stop, back = stays[:, STOP], stays[:, BACK]
    left = np.maximum(km_left - (1 - steering) * (km_by[stop] - short_km_by[stop]), 0)
    before = np.minimum((1 + steering) * short_km_by[stop], left)
    return before + (1 + steering) * (short_km_by[-1] - short_km_by[back])
