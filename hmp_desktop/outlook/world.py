"""Writes a plan, and what can befall it, as the simulator's arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, takewhile

import numpy as np

from hmp_desktop.forecast import spreads
from hmp_desktop.forecast.dispatchers import reserve_shares
from hmp_desktop.forecast.errors import SCORES
from hmp_desktop.model.arrays import NO_LIMIT, Array, Floats, Ints
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.model import Model
from hmp_desktop.model.odometer import Pace
from hmp_desktop.model.prices import DAY_OVER_KM, weights_by_day
from hmp_desktop.model.spans import stay_arrays
from hmp_desktop.model.traffic import MONTHS, traffic_of, traffic_of_types
from hmp_desktop.model.trains import Train
from hmp_desktop.model.visits import Option, Stay, VisitId
from hmp_desktop.outlook.experience import Experience
from hmp_desktop.outlook.layout import NONE, RUNNER, SPAN, STAY, STEP, Calendars, Habits, World
from hmp_desktop.project.dates import DAYS_A_MONTH, months_after
from hmp_desktop.project.rows import name_key

_DAYS_OF_DELAY = 90
"""For which a train may wait beyond its window."""
_MOST_DAYS_SINCE_READINGS = 730


@dataclass(frozen=True, eq=False)
class Scenario:
    """A World, with what its rows stand for."""

    world: World
    model: Model
    """With as many days as the futures."""
    visits: list[VisitId]
    stays: list[Stay]
    firsts: list[Option]
    """For each runner."""
    keys: dict[int, int]
    """Of each train's luck, by its id. They follow the names, so the order of Fleet does not matter."""
    weights: Floats
    """Of what goes wrong on each day."""


def with_days_for_delays(model: Model) -> Model:
    """Overruns add up along a queue, so a longer plan gets more."""
    return model.reaching(model.days + _DAYS_OF_DELAY + model.days // 6)


def last_seen_away(train: Train, stay: Stay) -> int | None:
    """Of a last stay that was to end shortly before Plan start, but that nobody has seen end: the day of the train's
    reading, or else of its delivery. None for any other."""
    row = train.row
    read = train.terms.day_of(row.reading_date) if row.reading_date else stay.delivery
    may_go_on = row.last_return is None and stay.delivery - stay.back <= stay.back < 0 and read <= stay.back
    return max(read, stay.delivery) if may_go_on else None


def scenario_of(plan: Evaluation, experience: Experience, is_monthly: bool) -> Scenario:
    model = with_days_for_delays(plan.model)
    is_assumed = not (experience.stays.is_told or model.terms.settings.is_typed("stay_overrun"))
    weights = weights_by_day(model.days + 1, is_monthly and is_assumed)
    carried = {train.id for train in model.carried_over}
    dated = [
        (VisitId(train.id, 0), stay)
        for train in model.trains
        if (stay := train.last_stay) and (train.id in carried or last_seen_away(train, stay) is not None)
    ]
    dated += [(option.id, option.stay) for option in plan.options]
    keys = {train.id: key for key, train in enumerate(sorted(model.trains, key=lambda train: train.name))}
    dated.sort(key=lambda each: (each[1].delivery, keys[each[0].train_id], each[0].number))
    visits, stays = [each[0] for each in dated], [each[1] for each in dated]
    firsts = [options[0] for options in plan.chains if options]

    edges = _edges(model, firsts)
    steered_from = int(edges.searchsorted(0))
    types = sorted(traffic_of(model, plan.chains, len(edges) - 1 - steered_from), key=lambda each: each.train_type)
    type_of = {train.id: place for place, traffic in enumerate(types) for train in traffic.trains}
    traffic, free_km = np.zeros((2, len(types), len(edges) - 1))
    reserves = np.zeros((len(types), model.days + 1))
    for place, each in enumerate(types):
        traffic[place, steered_from:], free_km[place, steered_from:] = each.km, each.after.sum(axis=0)
        reserves[place] = reserve_shares(plan, each.daily_km.mean()).take(np.arange(model.days + 1), mode="clip")

    workshops = sorted({stay.workshop for stay in stays})
    rows, spans, room = _stays(model, stays, workshops)
    rows["has_begun"] = [not visit.number or stay.delivery < 0 for visit, stay in dated]
    place_of = {visit: place for place, visit in enumerate(visits)}
    rows["after"] = [place_of.get(VisitId(train_id, number - 1), NONE) for train_id, number in visits]
    rows["type"] = [type_of.get(visit.train_id, NONE) for visit in visits]
    rows["daily_km"] = [float(model.train(visit.train_id).row.daily_km or 0) for visit in visits]
    runners, paces = _runners(model, firsts, place_of, edges, experience)
    runners["key"] = [keys[option.id.train_id] for option in firsts]
    runners["most_km_left"] = [_most_km_left(option) for option in firsts]
    cover, covering = _cover(plan, experience, edges)
    runners["type"] = [(type_of or covering).get(option.id.train_id, 0) for option in firsts]
    steps, days_run = _steps(model, edges, experience)
    world = World(
        stays=rows,
        spans=spans,
        calendars=calendars_of(model, workshops, int(rows["delivery"].min(initial=0))),
        room=room,
        over_prices=np.rint(model.over_prices_km * weights[:-1]).astype(np.int32),
        runners=runners,
        paces=paces,
        steps=steps,
        days_run=days_run,
        traffic=traffic,
        free_km=free_km,
        cover=cover,
        reserves=reserves,
        habits=_habits(model, experience),
    )
    return Scenario(world, model, visits, stays, firsts, keys, weights)


def calendars_of(model: Model, workshops: Sequence[str], first_day: int) -> Calendars:
    """One for each workshop. A stay that would end after the model's days ends with them."""
    worked_by, nth_worked = np.zeros((2, len(workshops), model.days + 1 - first_day), np.int32)
    for place, name in enumerate(workshops):
        worked_by[place] = model.terms.workshops.working_days(name).flags(first_day, model.days).cumsum()
        nth_worked[place] = np.minimum(first_day + worked_by[place].searchsorted(range(worked_by.shape[1])), model.days)
    return Calendars(worked_by, nth_worked, first_day)


def _edges(model: Model, firsts: list[Option]) -> Ints:
    """Of the steps: from the usual day of the readings to the last on which a train could run towards visit 1."""
    read = int(np.median([min(option.due.counted_from, 0) for option in firsts] or [0]))
    first = max(read, -_MOST_DAYS_SINCE_READINGS)
    last = min(max([0, *(max(each.delivery, each.window.latest) for each in firsts)]) + _DAYS_OF_DELAY, model.days)
    months = (model.day_of(months_after(model.date_of(first), number)) for number in count(1))
    inner = list(takewhile(lambda day: day < last, months))
    end = model.day_of(months_after(model.date_of(max([0, *inner])), 1))
    return np.unique([first, 0, *inner, end])


def _cover(plan: Evaluation, experience: Experience, edges: Ints) -> tuple[Floats, dict[int, int]]:
    """And each train's row in it. Row 0 is for the types whose trains run the same however many are away."""
    model, ahead = plan.model, edges[:-1] >= 0
    rows, row_of = [np.ones(len(edges) - 1)], dict[int, int]()
    is_shared = experience.sharing_types and not model.terms.settings.steering
    is_known = edges[:-1][ahead] <= (model.horizon if model.terms.plan_end is None else model.terms.plan_end)
    for each in traffic_of_types(model, plan.chains, int(ahead.sum())) if is_shared else ():
        if name_key(each.train_type) in experience.sharing_types:
            away = 1 - (each.before + each.after).sum(axis=0) / np.maximum(each.km, 1)
            away = np.minimum(away * (1 + experience.stays.overall.overrun) + spreads.BREAKDOWNS_A_YEAR / 24, 0.3)
            cover = 1 / (1 - away) / (1 + each.daily_km.mean() * model.terms.rulebook.days_away_per_km(each.train_type))
            # Few are away in a rush because it has more traffic, even if the Calendar gives no factor for that.
            in_rush = model.over_prices_km[0].take(each.edges[:-1] + 15, mode="clip") > DAY_OVER_KM
            is_plain = np.diff(each.factors.km_by_each(each.edges)) <= each.factors.daily_km * np.diff(each.edges)
            rows.append(rows[0].copy())
            rows[-1][ahead] = np.where(is_known, np.maximum(cover, in_rush & is_plain), 1)
            row_of |= dict.fromkeys((train.id for train in each.trains), len(rows) - 1)
    return np.array(rows), row_of


def _stays(model: Model, stays: list[Stay], workshops: list[str]) -> tuple[Array, Array, Array]:
    """And their spans, and the room. Follow-up visits that are only counted stay as they are planned."""
    patterns, pattern, days = stay_arrays(stays)
    every = model.pattern_spans(patterns)
    placed = every.placed(pattern, days)
    fixed = placed.where(placed.of_follow_up).load(model.room.shape)
    if model.out_of_service:
        fixed += model.event_spans.load(fixed.shape)
    own = ~every.of_follow_up
    spans = np.zeros(own.sum(), SPAN)
    for name in SPAN.names[:-1] if SPAN.names else ():
        spans[name] = getattr(every, name)[own]
    spans["is_place"] = np.array([limit.is_a_place for limit in model.limits])[spans["limit"]]
    pointer = np.append(0, own.cumsum())[every.pointer]

    rows = np.zeros(len(stays), STAY)
    rows["delivery"], rows["back"] = days[:, 1], days[:, 2]
    rows["first_span"], rows["end_span"] = pointer[pattern], pointer[pattern + 1]
    rows["calendar"] = [workshops.index(stay.workshop) for stay in stays]
    return rows, spans, (model.room - fixed).astype(np.int32)


def _runners(
    model: Model, firsts: list[Option], place_of: dict[VisitId, int], edges: Ints, experience: Experience
) -> tuple[Array, Array]:
    """And `paces`."""
    days = np.arange(edges[0], max(edges[-1], model.days) + 2)
    tables: dict[tuple[Pace, bool], int] = {}

    def pace_row(pace: Pace, steered: bool) -> int:
        return tables.setdefault((pace, steered and bool(pace.unsteered)), len(tables)) * len(days) - int(days[0])

    rows = []
    for option in firsts:
        due, pace, last_stay = option.due, option.due.odometer.pace, model.train(option.id.train_id).last_stay
        first_day, is_away = max(due.counted_from, int(edges[0])), last_stay and 0 <= last_stay.back == due.counted_from
        rows.append(
            (
                place_of[option.id],
                place_of[VisitId(option.id.train_id, 0)] if is_away else NONE,
                first_day,
                NO_LIMIT if due.time_limit is None else due.time_limit,
                pace_row(pace, False),
                pace_row(pace, bool(due.steering)),
                float(due.km_left(first_day)) - _transfer_km(option),
                (pace.km_by(first_day) - pace.km_by(due.counted_from)) / pace.daily_km,
                pace.daily_km,
            )
        )
    runners, (*columns, age, daily_km) = np.zeros(len(firsts), RUNNER), np.array(rows, float).reshape(-1, 9).T
    names = "stay", "last_stay", "first_day", "time_limit", "pace", "steered_pace", "km_left"
    for name, column in zip(names, columns, strict=True):
        runners[name] = column
    runners["old_spread_km"], runners["daily_km"] = experience.km.deviation(age) * daily_km, daily_km
    paces = [pace.steered_km_each(0, days) if steered else pace.km_by_each(days) for pace, steered in tables]
    return runners, np.array(paces, np.int32).ravel()


def _transfer_km(option: Option) -> int:
    """What the window keeps in hand by ending so many days sooner."""
    pace = option.due.odometer.pace
    return pace.km_by(option.delivery + option.stay.pattern.transfer_days) - pace.km_by(option.delivery)


def _most_km_left(option: Option) -> float:
    """A time limit can open a window before the km do."""
    due = option.due
    if due.time_limit is not None and due.odometer.km_on(due.time_limit) < due.first_km:
        return np.inf
    return float(due.limit_km - due.first_km) - _transfer_km(option)


def _steps(model: Model, edges: Ints, experience: Experience) -> tuple[Array, Floats]:
    """And `days_run`."""
    errors, steering, days = experience.km, model.terms.settings.steering, (edges - edges[0]).astype(float)
    steps = np.zeros(len(edges) - 1, STEP)
    steps["first"], steps["end"] = edges[:-1], edges[1:]
    steps["is_steered"] = (edges[:-1] >= 0) & bool(steering)
    steps["is_judged"] = steps["is_steered"].cumsum() <= MONTHS
    steps["is_judged"] &= edges[:-1] <= (NO_LIMIT if model.terms.plan_end is None else model.terms.plan_end)
    steps["monthly"], steps["lasting"] = np.sqrt(np.diff(errors.monthly_variance(days))), errors.lasting * days[1:]
    steps["columns_a_day"] = 1 / (SCORES[1] - SCORES[0]) / np.maximum(errors.deviation(days[1:]), 1e-9)
    a_month = experience.dispatchers.breakdowns if steering else spreads.BREAKDOWNS_A_YEAR / 12 * (1 - errors.learnt)
    steps["breakdown"] = a_month * np.diff(days) / DAYS_A_MONTH
    return steps, errors.days_run(days[1:])


def _habits(model: Model, experience: Experience) -> Habits:
    settings, dispatchers, common = model.terms.settings, experience.dispatchers, experience.km.common
    monthly = spreads.in_force(settings, "monthly_spread", spreads.MONTHLY_SPREAD)
    steering = float(settings.steering or 0)
    # Part of a miss is the error of the whole type's traffic, which is drawn by itself.
    of_traffic = experience.km.days_run(np.array([DAYS_A_MONTH]))[0, np.abs(SCORES) == 1] / DAYS_A_MONTH
    own = max(dispatchers.spread**2 - (np.ptp(of_traffic) / 2) ** 2, dispatchers.spread**2 / 4) ** 0.5
    return Habits(steering, float(own), dispatchers.ignored, monthly, (1 - common) ** 0.5, common**0.5)
