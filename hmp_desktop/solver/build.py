"""Writes the table of one search, from a model and what the search may not do."""

from dataclasses import replace

import numpy as np

from hmp_desktop.base.text import Message
from hmp_desktop.model.arrays import NO_LIMIT, Array, Ints, ranges
from hmp_desktop.model.model import Model
from hmp_desktop.model.odometer import NEVER, Pace
from hmp_desktop.model.prices import PARKED_DAY_KM
from hmp_desktop.model.trains import Train
from hmp_desktop.model.visits import Plan, VisitId
from hmp_desktop.model.windows import window_of
from hmp_desktop.project import sizes
from hmp_desktop.solver.lanes import Lanes, refuse_above
from hmp_desktop.solver.layout import (
    ANY_WORKSHOP,
    DAY_0,
    LEVEL_IV,
    LEVEL_V,
    NO_CAP,
    OPTIONS_A_LANE,
    QUEUE_DAYS,
    UNPLANNED,
    VISIT,
    Arrays,
)
from hmp_desktop.solver.reach import Link, Reach, reach_of
from hmp_desktop.solver.search import MovePenalty, Restriction, ShouldStop
from hmp_desktop.solver.table import Table, options_of

_HEAVY_DAYS = 100
"""What outranks km weighs about this many days of a train's mileage. Much more would freeze the search."""


class Abandoned(Exception):
    """The stop came before the table was written."""


def build_table(
    model: Model,
    start: Plan,
    penalty: MovePenalty | None = None,
    restriction: Restriction | None = None,
    should_stop: ShouldStop = bool,
) -> tuple[Table, Ints]:
    """Also the plan nearest to `start`, which names every visit that it reaches. The model has a planned train.

    Raises BadInput past the limits of size."""
    restriction, lanes = restriction or Restriction(), Lanes()
    _refuse_if_too_large(model)
    held = {visit: start[visit] for visit in restriction.held if visit in start}
    chains, figures = [], []
    for train in model.planned:
        if should_stop():
            raise Abandoned
        chains.append(reach_of(model, train, held, lanes))
        figures.append(_first_figures(train, chains[-1][0], restriction))
    longest = max(map(len, chains))
    _refuse_visits(len(chains) * longest)
    table = np.zeros((len(chains), longest), VISIT)
    is_real = np.arange(longest) < np.array(list(map(len, chains)))[:, None]
    reaches = [reach for chain in chains for reach in chain]

    heavy = _HEAVY_DAYS * int(np.median([train.units * train.pace.daily_km for train in model.planned]))
    visits = _visit_rows(model, chains, start, restriction)
    _enter_penalty(visits, reaches, penalty or MovePenalty(), lanes.workshops, heavy)
    most_days = min(sizes.MAX_DAYS, max(sizes.MAX_LIMIT_DAYS // len(model.limits), model.days))
    complete = bool(visits["last"].max() <= most_days)
    for edge in ("first", "last"):
        visits[edge] = np.where(visits["earlier"] > 0, np.minimum(visits[edge], most_days), visits[edge])
    first_day, last_delivery = min(int(visits["first"].min()), 0), int(visits["last"].max())
    lane_days = lanes.days(first_day, last_delivery)
    last_back = max(int(lane_days["back"].max()), model.terms.plan_end or 0 if longest > 1 else 0)
    model = model.reaching(last_back + max(lane.transfer_days for lane in lanes.rows) + 1)
    begins, ends = (np.bincount(visits[edge], minlength=len(lanes.rows) + 1) for edge in ("first_lane", "end_lane"))
    lane_rows, shapes, limits = lanes.arrays(model, first_day, last_delivery, (begins - ends).cumsum()[:-1])
    refuse_above(sizes.MAX_SEARCH_ENTRIES, table.size * shapes.shape[1], Message("pairs of a visit and a limit"))

    table[is_real] = visits
    first_km, first_scores, first_costs = np.concatenate(figures, axis=1)
    widths = table["last"][:, 0] + 1 - table["first"][:, 0]
    table["figures"][:, 0] = widths.cumsum() - widths - table["first"][:, 0]
    arrays = Arrays(
        visits=table.ravel(),
        lanes=lane_rows,
        lane_days=lane_days,
        shapes=shapes,
        first_km=first_km,
        first_scores=first_scores,
        first_costs=first_costs,
        paces=_enter_paces(table, model, np.arange(first_day, model.days if longest > 1 else first_day)),
        first_day=first_day,
        last_day=model.days - 1,
        outside_km=heavy,
    )
    room = (model.room - model.carried_load)[limits].ravel()
    draft = Table(
        model=model,
        arrays=arrays,
        workshops=lanes.workshops,
        limits=limits,
        room=room,
        firm_gap=room,
        fixed_excess=0,
        day_km=_day_km(table, first_costs),
        complete=complete,
    )
    options = options_in(draft, start)
    _enter_least_breaches(draft)
    options = draft.placed(draft.trains, options)[0]
    return _with_room_for_fixed_visits(draft, options), options


def _refuse_if_too_large(model: Model) -> None:
    """What can be told at once."""
    _refuse_visits(len(model.planned) * max(len(train.written) for train in model.planned))
    windows = [train.window for train in model.planned if train.window]
    days = sum(
        max((model.last_day_of_queue if each.lapsed else each.latest) + 1 - each.earliest, 1) for each in windows
    )
    refuse_above(sizes.MAX_SEARCH_ENTRIES, days, Message("days in the windows of its next visits"))


def _refuse_visits(count: int) -> None:
    refuse_above(sizes.MAX_SEARCHED_VISITS, count, Message("visits, counted as if each train had the most"))


def _first_figures(train: Train, reach: Reach, restriction: Restriction) -> Ints:
    """[km | score | cost, day] of visit 1, as Train.option has them but for the workshop's price and parking."""
    due, window, days = train.due, train.window, np.arange(reach.first, reach.last + 1)
    assert due is not None and window is not None
    km = due.km_at_each(days)
    cost = score = train.units * np.maximum(due.km_at(window.latest) - km, 0) * (not window.lapsed)
    if due.steering and not window.lapsed:
        cost = cost + train.units * train.steering_km(reach.first, reach.last)
    if restriction.surcharge and not reach.held:
        cost = cost + restriction.surcharge(train.id, days)
    return np.array((km, score, cost))


def _visit_rows(model: Model, chains: list[list[Reach]], start: Plan, restriction: Restriction) -> Array:
    """One for each reach, end to end."""
    reaches, counts = [reach for chain in chains for reach in chain], np.array(list(map(len, chains)))
    visits = np.zeros(len(reaches), VISIT)
    owner, visits["earlier"] = ranges(counts)
    visits["later"], visits["queue_days"] = counts[owner] - 1 - visits["earlier"], QUEUE_DAYS
    for name in ("first", "last", "shortest_run"):
        visits[name] = [getattr(reach, name) for reach in reaches]
    for name, column in zip(Link._fields, np.array([reach.link for reach in reaches]).T, strict=True):
        visits[name] = column
    visits["first_lane"], visits["end_lane"] = np.array([(reach.lanes.start, reach.lanes.stop) for reach in reaches]).T
    allowed = [restriction.allowed_days.get(reach.visit.id, (-NO_LIMIT, NO_LIMIT)) for reach in reaches]
    visits["allowed_from"], visits["allowed_to"] = np.array(allowed).T
    # Only a held visit that the start reaches must stay in the plan.
    kept = np.cumsum([0, *(reach.held is not None and reach.visit.id in start for reach in reaches)])
    visits["held_ahead"] = kept[counts.cumsum()][owner] - kept[:-1]
    visits["runs_out"] = NO_LIMIT
    visits["must_open_by"] = [model.train(each.visit.id.train_id).must_open_by(each.visit) for each in reaches]

    of_trains = [_train_fields(train) for train in model.planned]
    for name in of_trains[0]:
        visits[name] = np.array([each[name] for each in of_trains])[owner]
    of_firsts = [_first_fields(train, chain[0]) for train, chain in zip(model.planned, chains, strict=True)]
    for name in of_firsts[0]:
        visits[name][visits["earlier"] == 0] = [each[name] for each in of_firsts]
    pairs = zip(model.planned, chains, strict=True)
    visits["iv_matters"], visits["v_matters"] = np.array(
        [row for pair in pairs for row in _counters_that_matter(*pair)]
    ).T
    return visits


def _train_fields(train: Train) -> dict[str, int]:
    iv, v = train.resets
    return {
        "daily_km": train.pace.daily_km,
        "units": train.units,
        "retires": train.leaves,
        "reset_iv": NO_CAP if iv is None else iv,
        "reset_v": NO_CAP if v is None else v,
    }


def _first_fields(train: Train, reach: Reach) -> dict[str, int]:
    due, follow_up = train.due, train.written[0].stay.pattern.follow_up
    assert due is not None
    if reach.held:
        window, transfer = (
            train.window_at(due, reach.held.workshop),
            train.terms.transfer_days(train.row, reach.held.workshop),
        )
    else:
        # Transfer days do not bring a Latest date forward. The visit's last day keeps to that date.
        window, transfer = window_of(due._replace(latest_date=NO_LIMIT), 0), 0
    return {
        "start": window.earliest,
        "end": window.latest + transfer * (not window.lapsed),
        "queue_days": reach.last - window.earliest,
        "runs_out": window.parked_from + transfer,
        "parking_km": 0 if window.lapsed else train.units * PARKED_DAY_KM,
        "follow_up_days": follow_up.days_after_return if follow_up else 0,
    }


def _counters_that_matter(train: Train, chain: list[Reach]) -> list[tuple[int, int]]:
    """`iv_matters` and `v_matters` of each visit, which the next IV and the next V decide."""
    by_plan_end, rows = train.pace.km_by(train.terms.plan_end or 0), []
    iv = v = -NO_CAP
    for link in (reach.link for reach in reversed(chain)):
        rows.append((iv, v))
        matters = by_plan_end - link.least_in_cycle + 2 if link.least_in_cycle < NO_CAP // 2 else -NO_CAP
        if link.resets == LEVEL_IV:
            iv = matters
        elif link.resets == LEVEL_V:
            iv, v = -NO_CAP, matters
    return rows[::-1]


def _enter_penalty(visits: Array, reaches: list[Reach], penalty: MovePenalty, workshops: list[str], heavy: int) -> None:
    # A workshop that no lane has gets a code of its own, so that every option is elsewhere.
    codes, unknown = {name: code for code, name in enumerate(workshops)} | {"": ANY_WORKSHOP}, len(workshops)
    for row, visit in zip(visits, (reach.visit.id for reach in reaches), strict=True):
        if anchor := penalty.anchor.get(visit):
            row["anchor_day"], row["anchor_workshop"] = anchor.day, codes.get(anchor.workshop, unknown)
            row["move_km"] = penalty.move_km[visit]
        if tolerated := penalty.tolerated.get(visit):
            row["tolerated_from"], row["tolerated_to"] = tolerated.days
            row["tolerated_workshop"], row["leave_km"] = codes.get(tolerated.workshop, unknown), tolerated.leave_km
    for km, weight in (("move_km", "move_weight"), ("leave_km", "leave_weight")):
        visits[weight] = np.minimum(visits[km], heavy * (visits[km] / heavy) ** 0.25)


def _enter_paces(visits: Array, model: Model, days: Ints) -> Array:
    """Gives `paces`."""
    places: dict[Pace, int] = {}
    place = np.array([places.setdefault(train.pace, len(places)) for train in model.planned])
    refuse_above(2 * sizes.MAX_SEARCH_ENTRIES, len(places) * len(days), Message("days, counted once for each Daily km"))
    visits["pace"] = place[:, None] * len(days) - days[:1].sum()
    visits["runs_again"] = np.array([NEVER * (pace.stands_from < model.days) for pace in places])[place, None]
    paces = np.empty((len(places), len(days)), np.int32)
    for row, pace in zip(paces, places if len(days) else (), strict=False):
        row[:] = pace.km_by_each(days)
    return paces.ravel()


def options_in(table: Table, plan: Plan) -> Ints:
    """The options nearest to a plan's choices."""
    lanes, codes = table.arrays.lanes, {name: code for code, name in enumerate(table.workshops)}
    rows = np.array([lanes[name] for name in ("workshop", "first", "last")]).T.tolist()
    visits = np.array([table.visits[name] for name in ("later", "first_lane", "end_lane", "first", "last")])
    options, by_workshop = np.full(table.visits.shape, UNPLANNED), dict[tuple[int, int], dict[int, list[int]]]()
    for place, (train, chain) in enumerate(zip(table.model.planned, visits.transpose(1, 2, 0).tolist(), strict=True)):
        for number, (_later, first_lane, end_lane, first, last) in enumerate(chain[: chain[0][0] + 1]):
            if (choice := plan.get(VisitId(train.id, number + 1))) is None:
                continue
            if (first_lane, end_lane) not in by_workshop:
                by_workshop[first_lane, end_lane] = {}
                for lane in range(first_lane, end_lane):
                    by_workshop[first_lane, end_lane].setdefault(rows[lane][0], []).append(lane)
            own = by_workshop[first_lane, end_lane].get(codes.get(choice.workshop, -1), ())
            lane = next((each for each in own if rows[each][1] <= choice.day <= rows[each][2]), first_lane)
            options[place, number] = lane * OPTIONS_A_LANE + DAY_0 + min(max(choice.day, first), last)
    return options


def _enter_least_breaches(table: Table) -> None:
    """What each visit 1 breaks at the least. A lapsed one is tried on the first day of each of its lanes."""
    firsts = table.visits[:, 0]
    trains, nth = ranges(np.where(firsts["end"] < firsts["start"], firsts["end_lane"] - firsts["first_lane"], 1))
    options = options_of(firsts["first_lane"][trains] + nth, firsts["first"][trains])
    placed = table.first_visits_alone().placed(trains, options[:, None])[1][:, 0]
    firsts["least_outside"] = np.minimum.reduceat(placed["outside"], np.flatnonzero(nth == 0))
    firsts["never_offered"] = placed["not_offered"][nth == 0]


def _with_room_for_fixed_visits(table: Table, options: Ints) -> Table:
    """Excess that no plan can change is set aside, so that the other visits are planned as usual around it."""
    model, fixed = table.model, np.full(options.shape, UNPLANNED)
    fixed[:, 0] = np.where(table.option_counts[:, 0] == 1, options[:, 0], UNPLANNED)
    room, firm_gap = np.maximum(table.room, table.load(fixed)), np.full(len(table.room), NO_LIMIT)
    if model.firm_room is not None:
        firm_gap = np.maximum((model.firm_room - model.carried_load)[table.limits].ravel() - room, 0)
    fixed_excess = int((room - table.room).sum() + table.visits["never_offered"].sum())
    return replace(table, room=room, firm_gap=firm_gap, fixed_excess=fixed_excess)


def _day_km(visits: Array, first_costs: Ints) -> float:
    """The mean km a day of the visits that can move, or less if their costs change by less from day to day."""
    firsts, mileage = visits[:, 0], (visits["daily_km"] * visits["units"]).astype(float)
    starts, steps = firsts["figures"] + firsts["first"], np.abs(np.diff(first_costs, prepend=0))
    steps[starts] = 0
    changes = np.add.reduceat(steps > 0, starts, dtype=np.int64)
    mean_step = np.add.reduceat(steps, starts) / np.maximum(changes, 1)
    mileage[:, 0] = np.minimum(mileage[:, 0], np.where(changes, mean_step, np.inf))
    moves = visits["first"] < visits["last"]
    return max(float(mileage[moves].mean()), 1.0) if moves.any() else float(mileage[:, 0].mean())
