"""Jitted: one future of the whole fleet. docs/outlook.md gives the rules.

No place depends on any km, so the stays come first. Then each train runs up to the day on which it really goes in.
"""

from typing import Any

from hmp_desktop.base.jit import U, inner, int64, kernel, scrambled
from hmp_desktop.model.arrays import NO_LIMIT, Array
from hmp_desktop.model.traffic import DAYS_OF_A_FREE_TRAIN
from hmp_desktop.outlook.layout import NONE, NORMALS, Calendars, Lives, Luck, Scratch, World
from hmp_desktop.project.dates import DAYS_A_MONTH

_LEAST_SHARE = 0.15
"""Of the usual pace, for a train whose target is ignored."""
_ROUNDING_KM = 1e-3


@inner
def return_day(calendars: Calendars, calendar: int, delivery: int, days: int) -> int:
    """After so many working days."""
    worked = calendars.worked_by[U(calendar), U(delivery - calendars.first_day)] + days
    return max(int64(calendars.nth_worked[U(calendar), U(min(worked, calendars.nth_worked.shape[1] - 1))]), delivery)


@inner
def _add_spans(world: World, stay: Array, days: tuple[int, int, int], is_place: int, over: Array) -> None:
    for place in range(stay.first_span, stay.end_span):
        span = world.spans[U(place)]
        if span.is_place == is_place:
            begin = min(max(days[span.begin_from] + span.begin, span.floor), span.clip)
            row, size = over[U(span.limit)], span.size
            for day in range(U(begin), U(min(max(days[span.end_from] + span.end, begin), span.clip))):
                row[day] += size


@inner
def _has_place(world: World, stay: Array, day: int, over: Array) -> bool:
    for place in range(stay.first_span, stay.end_span):
        span = world.spans[U(place)]
        if span.is_place and over[U(span.limit), U(day)] + span.size > 0:
            return False
    return True


@inner
def _send(world: World, luck: Luck, lives: Lives, future: int, place: int, day: int, over: Array) -> None:
    stay = world.stays[U(place)]
    back = return_day(world.calendars, stay.calendar, day, int64(luck.lengths[U(future), U(place)]))
    lives.stop[U(future), U(place)] = lives.delivery[U(future), U(place)] = day
    lives.back[U(future), U(place)] = back
    _add_spans(world, stay, (day, day, back), 1, over)


@inner
def _live_in_workshops(world: World, luck: Luck, lives: Lives, waiting: Array, future: int, over: Array) -> None:
    """A train with no place waits, and those that have waited longest go first."""
    stays, days, count, coming, day = world.stays, over.shape[1], int64(0), int64(0), int64(0)
    for place in range(len(stays)):
        # Unless it finds a place before the days end.
        lives.stop[future, place] = lives.delivery[future, place] = lives.back[future, place] = days
        if stays[place].has_begun:
            _send(world, luck, lives, future, int64(place), stays[place].delivery, over)
    while day < days and (count or coming < len(stays)):
        day = day if count else max(day, stays[U(coming)].delivery)
        while coming < len(stays) and stays[U(coming)].delivery <= day:
            waiting[U(count)] = coming
            count += not stays[U(coming)].has_begun
            coming += 1
        left = int64(0)
        for at in range(count):
            place = waiting[U(at)]
            after = stays[U(place)].after
            if (after == NONE or lives.back[U(future), U(after)] < day) and _has_place(
                world, stays[U(place)], day, over
            ):
                _send(world, luck, lives, future, place, day, over)
            else:
                waiting[U(left)] = place
                left += 1
        count, day = left, day + 1


@inner
def _bits(luck: Luck, future: int, key: int, step: int) -> Any:
    return scrambled(U(luck.seed) + U((future << 40) + (key << 16) + step + 1) * U(0x9E3779B97F4A7C15))


@inner
def _normal(luck: Luck, bits: Any) -> float:
    return luck.normals[bits & U(NORMALS - 1)]


@inner
def _uniform(bits: Any, nth: int) -> float:
    """One of three that do not depend on each other, or on `_normal`."""
    return (int64((bits >> U(16 * nth)) & U(0xFFFF)) + 0.5) * (1 / 0x10000)


@inner
def _begin_errors(world: World, luck: Luck, now: Array, future: int, key: int) -> None:
    own = _normal(luck, _bits(luck, future, key, -1))
    now.lasting = world.habits.own * own + world.habits.common * luck.common[U(future), U(len(world.steps))]
    now.monthly = now.days_run = 0.0


@inner
def _share_by_errors(world: World, luck: Luck, now: Array, future: int, at: int, bits: Any) -> float:
    """Of the forecast, in this step. The error up to its end has the distribution of the forecast's past errors."""
    step, columns = world.steps[U(at)], world.days_run.shape[1]
    drawn = world.habits.own * _normal(luck, bits) + world.habits.common * luck.common[U(future), U(at)]
    now.monthly += step.monthly * drawn
    column = int64((now.monthly + step.lasting * now.lasting) * step.columns_a_day + columns / 2)
    days = max(world.days_run[U(at), U(min(max(column, 0), columns - 1))] - now.days_run, 0.0)
    now.days_run += days
    return days / (step.end - step.first)


@inner
def _km(world: World, pace: int, first: int, end: int) -> float:
    return float(world.paces[U(pace + max(end, first))] - world.paces[U(pace + first)])


@inner
def _begin(world: World, luck: Luck, lives: Lives, runner: Array, now: Array, future: int, delivery: int) -> None:
    first_day = runner.first_day
    if runner.last_stay != NONE:
        first_day = max(lives.back[U(future), U(runner.last_stay)], world.steps[0].first)
    _begin_errors(world, luck, now, future, runner.key)
    now.first_day = first_day
    now.end_day = now.stands_from = min(delivery, runner.time_limit)
    now.km_left, now.runs_out = runner.km_left - runner.old_spread_km * now.lasting, NO_LIMIT
    if now.km_left < 0:
        now.km_left, now.runs_out, now.stands_from = 0.0, first_day, min(first_day, now.end_day)


@inner
def _is_running(now: Array, step: Array) -> bool:
    return now.runs_out == NO_LIMIT and now.end_day > step.first


@inner
def _aim(world: World, runner: Array, now: Array, step: Array, date: int) -> None:
    """Under steering, at an even pace that leaves the reserve on the planned date."""
    first, end = min(max(step.first, now.first_day), step.end), min(step.end, now.end_day)
    now.km = now.steered_km = _km(world, runner.pace, first, end)
    if step.is_steered:
        to_go, steering = _km(world, runner.steered_pace, first, date), world.habits.steering
        reserve = world.reserves[U(runner.type), U(max(date, 0))] * min(to_go, DAYS_A_MONTH * runner.daily_km)
        wanted = now.km_left - reserve - (_km(world, runner.pace, first, date) - to_go)
        now.steered_km = _km(world, runner.steered_pace, first, end)
        now.share = min(max(wanted / max(to_go, 1.0), 1 - steering), 1 + steering)
        now.weight = min(max(date - step.end, 0), DAYS_OF_A_FREE_TRAIN) * (1 / DAYS_OF_A_FREE_TRAIN)


@inner
def _draw(world: World, luck: Luck, lives: Lives, runner: Array, now: Array, future: int, at: int) -> None:
    step, habits, bits = world.steps[U(at)], world.habits, _bits(luck, future, runner.key, at)
    if not habits.steering:
        now.share = _share_by_errors(world, luck, now, future, at, bits) * world.cover[U(runner.type), U(at)]
    else:
        dispatch = lives.dispatch[U(future), U(runner.type), U(at)]
        if step.is_steered and _uniform(bits, 1) >= habits.ignored:
            target = min(max(now.share + dispatch.shift * now.weight, 1 - habits.steering), 1 + habits.steering)
            now.share = target * max(1 + habits.steered_spread * _normal(luck, bits), 0.0)
        else:
            now.share = dispatch.usual * max(1 + habits.monthly_spread * _normal(luck, bits), _LEAST_SHARE)
    if _uniform(bits, 2) < step.breakdown:
        now.share *= _uniform(bits, 3)


@inner
def _run(world: World, lives: Lives, runner: Array, now: Array, future: int, at: int) -> None:
    """A train runs what km it has left, and stands from the next day."""
    step, share = world.steps[U(at)], now.share
    if world.habits.steering:
        dispatch = lives.dispatch[U(future), U(runner.type), U(at)]
        share = min(share * dispatch.scale, max(share, dispatch.fastest))
    km = now.km + (share - 1) * now.steered_km
    if km > now.km_left + _ROUNDING_KM:
        first = day = max(step.first, now.first_day)
        most = (now.km_left + _ROUNDING_KM) * now.km / km
        while _km(world, runner.pace, first, day + 1) <= most:
            day += 1
        now.runs_out, now.stands_from = day, day + (most - _km(world, runner.pace, first, day) >= 1)
    now.km_left = max(now.km_left - km, 0.0)


@inner
def _set_targets(world: World, lives: Lives, scratch: Scratch, future: int, at: int) -> None:
    """The trains with no date ahead take up what the runners leave of the traffic. Then those with far dates do."""
    slow, fast, habits, step = 1 - world.habits.steering, 1 + world.habits.steering, world.habits, world.steps[U(at)]
    for kind in range(len(scratch.totals)):
        total, dispatch, traffic = scratch.totals[kind], lives.dispatch[U(future), kind, U(at)], world.traffic[kind, at]
        dispatch.usual, dispatch.shift = 1.0, 0.0
        if step.is_steered:
            free = max(scratch.free_km[kind, at], 0.0)
            share = min(max((traffic - total.wanted) / max(free, 1.0), slow), fast)
            dispatch.usual = min(max(traffic / max(free + total.km, 1.0), slow), fast)
            dispatch.shift = (traffic - total.wanted - share * free) / max(total.weight, 1.0)
            total.free = free * (share + habits.ignored * (dispatch.usual - share)) * (1 - step.breakdown / 2)
            lives.unrun_km[future] += step.is_judged * max(traffic - fast * free - total.most, 0.0)
        total.wanted = 0.0


@inner
def _meet_traffic(world: World, luck: Luck, lives: Lives, scratch: Scratch, future: int, at: int) -> None:
    """Whatever the targets say, the trains in service run the real traffic, as far as their range goes."""
    for kind in range(len(scratch.totals)):
        total, dispatch = scratch.totals[kind], lives.dispatch[U(future), kind, U(at)]
        now, bits = scratch.progress[len(world.runners) + kind], _bits(luck, future, _key_of_type(kind), at)
        dispatch.scale = real = _share_by_errors(world, luck, now, future, at, bits)
        dispatch.fastest = real * (1 + world.habits.steering)
        if world.steps[U(at)].is_steered:
            dispatch.scale = real * world.traffic[kind, at] / max(total.free + total.wanted, 1.0)


@inner
def _key_of_type(kind: int) -> int:
    return (1 << 23) + kind


@inner
def _count_late_returns(world: World, lives: Lives, free_km: Array, future: int) -> None:
    for kind in range(len(free_km)):
        for at in range(len(world.steps)):
            free_km[kind, at] = world.free_km[kind, at]
    at = int64(0)
    for place in range(len(world.stays)):
        stay = world.stays[place]
        if stay.type != NONE and world.steps[0].first <= stay.back < world.steps[len(world.steps) - 1].end:
            while stay.back >= world.steps[U(at)].end:
                at += 1
            while stay.back < world.steps[U(at)].first:
                at -= 1
            late = lives.back[U(future), place] - lives.delivery[U(future), place] - (stay.back - stay.delivery)
            free_km[U(stay.type), U(at)] -= late * stay.daily_km


@inner
def _live_on_the_line(world: World, luck: Luck, lives: Lives, scratch: Scratch, future: int) -> None:
    runners, running, count = world.runners, scratch.running, int64(len(world.runners))
    for place in range(count):
        runner, running[place] = runners[place], place
        _begin(world, luck, lives, runner, scratch.progress[place], future, lives.delivery[U(future), U(runner.stay)])
    for kind in range(len(scratch.totals)):
        _begin_errors(world, luck, scratch.progress[count + kind], future, _key_of_type(kind))
    _count_late_returns(world, lives, scratch.free_km, future)
    for at in range(len(world.steps)):
        step, left = world.steps[at], int64(0)
        for kind in range(len(scratch.totals)):
            total = scratch.totals[kind]
            total.km = total.wanted = total.weight = total.most = 0.0
        for nth in range(count):
            place = running[nth]
            runner, now = runners[U(place)], scratch.progress[U(place)]
            if _is_running(now, step):
                running[U(left)] = place
                left += 1
                _aim(world, runner, now, step, world.stays[U(runner.stay)].delivery)
                if step.is_steered:
                    total = scratch.totals[U(runner.type)]
                    total.km += now.steered_km
                    total.weight += now.weight * now.steered_km
                    total.wanted += min(now.share * now.steered_km, now.km_left)
                    total.most += min((1 + world.habits.steering) * now.steered_km, now.km_left)
        count = left
        _set_targets(world, lives, scratch, future, int64(at))
        for nth in range(count):
            runner, now = runners[U(running[nth])], scratch.progress[U(running[nth])]
            _draw(world, luck, lives, runner, now, future, int64(at))
            if step.is_steered:
                scratch.totals[U(runner.type)].wanted += min(now.share * now.steered_km, now.km_left)
        _meet_traffic(world, luck, lives, scratch, future, int64(at))
        for nth in range(count):
            _run(world, lives, runners[U(running[nth])], scratch.progress[U(running[nth])], future, int64(at))
    for place in range(len(runners)):
        runner, now = runners[place], scratch.progress[place]
        lives.runs_out[U(future), place], lives.km_left[U(future), place] = now.runs_out, now.km_left
        lives.stop[U(future), U(runner.stay)] = now.stands_from


@kernel
def live(world: World, luck: Luck, lives: Lives, scratch: Scratch, first_future: int, end_future: int) -> None:
    for future in range(first_future, end_future):
        over = lives.over[min(future, len(lives.over) - 1)]
        for limit in range(len(over)):
            row, room = over[limit], world.room[limit]
            for day in range(U(len(row))):
                row[day] = -room[day]
        _live_in_workshops(world, luck, lives, scratch.waiting, future, over)
        _live_on_the_line(world, luck, lives, scratch, future)
        for place in range(len(world.stays)):
            days = lives.stop[future, place], lives.delivery[future, place], lives.back[future, place]
            _add_spans(world, world.stays[place], (int64(days[0]), int64(days[1]), int64(days[2])), 0, over)
        km = int64(0)
        for limit in range(len(over)):
            row, prices = over[limit], world.over_prices[limit]
            for day in range(U(len(row))):
                km += max(row[day], 0) * prices[day]
        lives.over_km[future] = km
        for day in range(U(over.shape[1])):
            lives.over_rate[future, day] = over[0, day]


@kernel
def run_alone(world: World, luck: Luck, lives: Lives, now: Array, places: Array, dates: Array, late: Array) -> None:
    """Had each of these runners gone in on another date, with the rest of each future as it was. `late` is [runner and
    date, future]: by how many days its km ran out before that date, or, below 0, how many more they would last."""
    for nth in range(len(places)):
        runner, date = world.runners[U(places[nth])], int64(dates[nth])
        for future in range(late.shape[1]):
            _begin(world, luck, lives, runner, now[0], int64(future), date)
            for at in range(len(world.steps)):
                if not _is_running(now[0], world.steps[at]):
                    break
                _aim(world, runner, now[0], world.steps[at], date)
                _draw(world, luck, lives, runner, now[0], int64(future), int64(at))
                _run(world, lives, runner, now[0], int64(future), int64(at))
            parked = date - max(now[0].stands_from, 0)
            late[nth, future] = parked - 0.5 if parked > 0 else -now[0].km_left / runner.daily_km
