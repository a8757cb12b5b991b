"""How many working days each stay takes in each future."""

from dataclasses import replace

import numpy as np

from hmp_desktop.forecast.spreads import normal_score, normal_share_below
from hmp_desktop.forecast.stays import Lengths, Stays, last_day_seen
from hmp_desktop.model.arrays import Array, Floats
from hmp_desktop.model.fleet_rows import last_stay
from hmp_desktop.model.trains import Train
from hmp_desktop.model.visits import Stay
from hmp_desktop.outlook.world import Scenario, last_seen_away

_LONG_OVERDUE = 0.99
"""If a stay has outlasted this share of all stays, their lengths say nothing of its end."""


def scores_of(count: int) -> Floats:
    """So many normal numbers, spread evenly over their distribution."""
    return normal_score((np.arange(count) + 0.5) / count)


def factors_of(lengths: Lengths, count: int) -> Floats:
    """So many shares of a stay's planned days, from the shortest to the longest."""
    return (1 + lengths.overrun) * np.exp(lengths.spread * scores_of(count))


def even_ranks(seed: int, number: int, rows: int, count: int) -> Array:
    """[row, future]: each row has every rank once, so that few futures are enough. This is a Latin hypercube."""
    ranks = np.tile(np.arange(count, dtype=np.int32), (rows, 1))
    return np.random.default_rng([seed, number + 2]).permuted(ranks, axis=1, out=ranks)


def drawn_lengths(scenario: Scenario, learnt: Stays, seed: int, count: int) -> Array:
    """[future, stay]"""
    model, rows, calendars = scenario.model, scenario.world.stays, scenario.world.calendars
    first, last = (
        calendars.worked_by[rows["calendar"], rows[day] - calendars.first_day] for day in ("delivery", "back")
    )
    seen = last_day_seen(model.project, model.terms)
    kinds = [learnt.of(each.workshop, each.level) for each in scenario.stays]
    factors = {kind: factors_of(kind, count) for kind in set(kinds)}
    ranks = {
        each: even_ranks(seed, each, len(scenario.keys), count) for each in {visit.number for visit in scenario.visits}
    }
    lengths = np.zeros((len(rows), count), np.int32)
    for place, (visit, stay, kind) in enumerate(zip(scenario.visits, scenario.stays, kinds, strict=True)):
        days = (last[place] - first[place]) * (factors[kind] if stay.back >= 0 else np.ones(count))
        train = model.train(visit.train_id)
        if not visit.number and (since := seen if stay.back >= 0 else last_seen_away(train, stay)) is not None:
            days = _of_a_stay_under_way(train, stay, since, kind, count)
        lengths[place] = np.floor(days + 0.5)[ranks[visit.number][scenario.keys[visit.train_id]]]
    return np.ascontiguousarray(lengths.T)


def _of_a_stay_under_way(train: Train, stay: Stay, seen: int, lengths: Lengths, count: int) -> Floats:
    """It is one of the stays that last at least as long as it has. Of a return that somebody has named, only the days
    that are left can stray."""
    row, working_days = train.row, train.terms.workshops.working_days(stay.workshop)

    def worked_until(day: int) -> int:
        return int(working_days.flags(stay.delivery + 1, max(day, stay.delivery)).sum())

    so_far, is_named = worked_until(seen), row.is_typed("last_return") or row.mark("last_return") == "imported"
    planned = last_stay(replace(row, last_return=None), train.terms) if row.is_guess("last_return") else stay
    usual = max(worked_until((planned or stay).back) * (1 + lengths.overrun), 1e-9)
    gone = normal_share_below(np.log(max(so_far - 0.5, 1e-9) / usual) / max(lengths.spread, 1e-9))
    if is_named or gone > _LONG_OVERDUE:
        return so_far + (worked_until(stay.back) - so_far) * factors_of(lengths, count)
    scores = normal_score(gone + (1 - gone) * (np.arange(count) + 0.5) / count)
    return np.maximum(usual * np.exp(lengths.spread * scores), so_far)
