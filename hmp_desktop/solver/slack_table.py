"""The table of a search, with drawn futures: what each option is expected to lose, and the load in each future."""

from dataclasses import dataclass, replace

import numpy as np

from hmp_desktop.model import prices
from hmp_desktop.model.arrays import Array, Floats, ranges
from hmp_desktop.model.traffic import MONTHS_OF_RESERVE, SHARE_OF_RANGE, traffic_of
from hmp_desktop.outlook.futures import Futures, Stopped
from hmp_desktop.outlook.layout import NONE
from hmp_desktop.outlook.lengths import even_ranks, factors_of
from hmp_desktop.outlook.world import calendars_of
from hmp_desktop.solver import slack_moves
from hmp_desktop.solver.search import ShouldStop
from hmp_desktop.solver.table import Table

_MOST_ENTRIES = {128: 150_000, 64: 600_000, 32: 3_000_000}
"""A table with at most so many cells, spans and days of windows gets so many futures."""
_DAYS_BETWEEN_TRIALS = 10
"""A train's own futures are run for dates so far apart, and interpolated between them."""
_WAITING_KM = 0.6 * prices.DAY_OVER_KM
"""Stands in for the queue, on each day of an overlap in a workshop: the train is likely to stand, and is back later."""
_FAR_BELOW = -20_000
"""No load is counted that is further below its room."""


@dataclass(frozen=True, eq=False)
class SlackTable:
    table: Table
    """Its visits 1 cost what they are expected to lose by their own km."""
    drawn: slack_moves.Drawn
    cells: Array
    over: Array
    """[cell, future], before any planned visit."""
    spare_km: Floats
    """Under the plan whose futures these are."""


def futures_that_fit(table: Table) -> int:
    """0 if the plan is too large for any."""
    entries = len(table.room) + len(table.arrays.first_costs) + 2 * table.arrays.shapes.shape[1] * table.visits.size
    return next((count for count, most in _MOST_ENTRIES.items() if entries <= most), 0)


def without_futures(table: Table, count: int = 1) -> SlackTable:
    """In which all goes as planned and no load costs anything."""
    arrays, model = table.arrays, table.model
    runners, cells = np.zeros(len(table.trains), slack_moves.RUNNER), np.zeros(len(table.room), slack_moves.CELL)
    runners["type"], cells["firm_gap"] = NONE, table.firm_gap
    drawn = slack_moves.Drawn(
        parked=np.zeros((len(arrays.first_costs) + 1, count), np.uint8),
        ranks=np.zeros((len(arrays.visits), count), np.int32),
        factors=np.ones((len(arrays.lanes), count), np.float32),
        calendars=calendars_of(model, table.workshops, arrays.first_day),
        runners=runners,
        edges=np.zeros(1, np.int64),
        slow=1.0,
        fast=1.0,
        unrun_price=1.0,
    )
    over = (model.carried_load - model.room)[table.limits].ravel().clip(_FAR_BELOW, -_FAR_BELOW).astype(np.int16)
    return SlackTable(table, drawn, cells, over[:, None].repeat(count, axis=1), np.zeros((0, 2, 0)))


def with_futures(table: Table, futures: Futures, unrun_price: float, should_stop: ShouldStop) -> SlackTable:
    """Raises Stopped."""
    plain, model, count = without_futures(table, futures.count), table.model, futures.count
    weights = prices.caution_scale(model.terms.settings) * futures.scenario.weights.take(range(table.days), mode="clip")
    visits, costs, known = table.arrays.visits.copy(), np.zeros_like(table.arrays.first_costs), set[range]()
    for place, train in enumerate(model.planned):
        if should_stop():
            raise Stopped
        first, last, figures = (int(table.visits[name][place, 0]) for name in ("first", "last", "figures"))
        late, days = _days_late(futures, place, first, last), slice(figures + first, figures + last + 1)
        plain.drawn.parked[days] = parked = np.ceil(late).clip(0, 255)
        km_left = np.maximum(-late, 0) * train.pace.daily_km
        too_soon = km_left > futures.scenario.world.runners["most_km_left"][place]
        wrong = train.units * prices.PARKED_DAY_KM * parked.mean(axis=1) + prices.LATE_CHANGE_KM * too_soon.mean(axis=1)
        costs[days] = train.units * (km_left.mean(axis=1) + train.steering_km(first, last))
        costs[days] += np.rint(wrong * weights.take(range(first, last + 1), mode="clip")).astype(np.int64)
        for number, row in enumerate(table.visits[place], 1):
            if (lanes := range(row["first_lane"], row["end_lane"])) not in known and (visit := train.visit(number)):
                known.add(lanes)
                for lane in lanes:
                    workshop = table.workshops[table.arrays.lanes["workshop"][lane]]
                    plain.drawn.factors[lane] = factors_of(futures.experience.stays.of(workshop, visit.level), count)
    visits["parking_km"] = 0
    table = replace(table, arrays=table.arrays._replace(visits=visits, first_costs=costs))

    is_place = np.array([model.limits[limit].is_a_place for limit in table.limits])[:, None]
    over_km = np.where(is_place, _WAITING_KM, model.over_prices_km[table.limits])
    plain.cells["over_km"] = (over_km * weights / count).ravel()
    plain.cells["turned_away_km"] = (is_place * prices.TURNED_AWAY_KM * weights / count).ravel()
    _add_late_returns(plain.over, table, futures)
    ranks = even_ranks(futures.luck.seed, -2, len(visits), count)
    drawn = plain.drawn._replace(ranks=ranks, unrun_price=unrun_price)
    return _with_traffic(replace(plain, table=table, drawn=drawn), futures)


def _days_late(futures: Futures, runner: int, first: int, last: int) -> Array:
    """[day, future]: see simulator.run_alone."""
    dates = np.unique(np.append(np.arange(first, last, _DAYS_BETWEEN_TRIALS), last))
    late = futures.run_alone(np.full(len(dates), runner), dates.clip(0))
    at = np.interp(np.arange(first, last + 1), dates, np.arange(len(dates)))
    before, part = at.astype(int), (at % 1).astype(np.float32)[:, None]
    return late[before] * (1 - part) + late[np.minimum(before + 1, len(dates) - 1)] * part


def _add_late_returns(over: Array, table: Table, futures: Futures) -> None:
    """Of the visits that are under way."""
    scenario, model = futures.scenario, table.model
    for place, (visit, stay) in enumerate(zip(scenario.visits, scenario.stays, strict=True)):
        if not visit.number:
            backs = [stay.back, *futures.lives.back[:, place].tolist()]
            days = np.array([(stay.stop, stay.delivery, back) for back in backs])
            spans = model.pattern_spans([stay.pattern]).placed(np.zeros(len(days), np.int64), days)
            spans = spans.where(np.isin(spans.limit, table.limits))
            span, day = ranges(spans.end - spans.begin)
            cells = table.limits.searchsorted(spans.limit[span]) * table.days + spans.begin[span] + day
            future, size = spans.owner[span] - 1, spans.size[span].astype(np.int16)
            over[cells[future >= 0], future[future >= 0]] += size[future >= 0]
            over[cells[future < 0]] -= size[future < 0, None]


def _with_traffic(slack: SlackTable, futures: Futures) -> SlackTable:
    plan, runners = futures.plan, slack.drawn.runners
    types, place_of = traffic_of(plan.model, plan.chains, MONTHS_OF_RESERVE), dict[int, tuple]()
    if not types:
        return slack
    steering, spare_km = types[0].steering, np.zeros((len(types), 2, MONTHS_OF_RESERVE))
    slow, fast = 1 - steering, 1 + SHARE_OF_RANGE * steering
    for kind, each in enumerate(types):
        run, left = each.before.cumsum(axis=1), each.km_left[:, None]
        most = np.minimum(fast * run, left - slow * (run[:, -1:] - run + each.beyond[:, None]))
        after = fast * each.after.sum(axis=0) - each.km
        spare_km[kind, 0] = np.maximum(most, np.minimum(slow * run, left)).sum(axis=0) + after.cumsum()
        spare_km[kind, 1] = fast * each.before.sum(axis=0) + after
        rows = zip(each.runs_from, each.km_left, each.daily_km, strict=True)
        place_of |= {train.id: (kind, *row) for train, row in zip(each.trains, rows, strict=True)}
    runners[:] = [place_of.get(train.id, (NONE, 0, 0, 0)) for train in plan.model.planned]
    return replace(slack, drawn=slack.drawn._replace(edges=types[0].edges, slow=slow, fast=fast), spare_km=spare_km)
