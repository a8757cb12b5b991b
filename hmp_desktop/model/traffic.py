"""A type's traffic in each month, and how much of it the trains in service can take up within their range.

The traffic is the forecast km of all the type's trains, whichever of them are away, but for those that are lent. A
train has only so many km to run before visit 1, so what it takes up in one month it cannot in another: the most that
can be run is a maximum flow.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hmp_desktop.model.arrays import NO_LIMIT, Bools, Floats, Ints, merged
from hmp_desktop.model.model import Model
from hmp_desktop.model.odometer import Pace, whole_km
from hmp_desktop.model.trains import Train
from hmp_desktop.model.visits import Option
from hmp_desktop.project.dates import months_after
from hmp_desktop.project.rows import name_key

MONTHS = 12
"""How far ahead km targets are given and the traffic is judged."""
MONTHS_OF_RESERVE, SHARE_OF_RANGE = 18, 0.65
"""A plan with a reserve meets the traffic of so many months within this share of the range of steering."""
DAYS_OF_A_FREE_TRAIN = 730
"""A train takes a share of what the others leave of the traffic in proportion to the days that it has to make up for
it. One with no date counts as if its date were so far off."""
_NO_KM = 1e-6
_FINE_KM = 1_000_000
"""The km a day of a train whose pace gives the mileage factors without rounding."""


class UnrunTraffic(NamedTuple):
    """Km of one type's traffic in one month that no steering can have run."""

    train_type: str
    first: int
    last: int
    km: int
    train_days: int
    """The same in days of one train's running, rounded up."""
    away: tuple[int, ...]
    """The ids of the type's trains that do not run for all of the month."""


@dataclass(frozen=True, eq=False)
class Traffic:
    """Of one type. The tables are [train, month]. Km are the forecast's, and only "before" has a limit."""

    train_type: str
    trains: tuple[Train, ...]
    steering: float
    edges: Ints
    """The first day of each month, and the day after the last month."""
    factors: Pace
    """Of a train that runs a million km on a usual day."""
    daily_km: Floats
    in_fleet: Floats
    """The km that each train adds to the traffic."""
    before: Floats
    """The km before visit 1, of a train that has one in this plan."""
    after: Floats
    """All other km in service."""
    days_before: Ints
    days_after: Ints
    runs_from: Ints
    """For each train, the day from which it runs towards visit 1."""
    stop: Ints
    """For each train, the day on which it stops for visit 1."""
    km_left: Floats
    """For each train, to its limit, less those that it runs on loan before visit 1."""
    beyond: Floats
    """For each train, the km between the last month and visit 1."""

    @cached_property
    def km(self) -> Floats:
        """For each month."""
        return self.in_fleet.sum(axis=0)

    @cached_property
    def least_before(self) -> Floats:
        """At the slowest pace, and stopping at the limit."""
        run = np.minimum((self.before * (1 - self.steering)).cumsum(axis=1), self.km_left[:, None])
        return np.diff(run, axis=1, prepend=0)

    def filled(self, before: Floats, months: int) -> tuple[Floats, Floats]:
        """From these km before visit 1, km that leave the least unrun, and what they leave in each month. All other
        km are taken at the fastest pace. The earlier months are served first."""
        extra, _room, unrun = self._flow(before, months)
        return self.least_before + extra[:, :-1], np.maximum(unrun, 0)

    def tight_months(self, months: int) -> tuple[Bools, float]:
        """Of so many months, those with unrun km and all from which a train could bring km to them. And the km."""
        extra, room, unrun = self._flow(self.least_before, months)
        unrun[months:] = 0
        tight, linked = unrun > _NO_KM, _links(extra, room)[:-1, :-1]
        for _ in range(len(tight)):
            tight |= linked[:, tight].any(axis=1)
        return tight, float(unrun.clip(0).sum())

    def most_km_in(self, months: Bools, train: int, stop: Ints, back: Ints) -> Floats:
        """What a train could run in these months, for each of some stays of visit 1 from `stop` until `back`."""
        last_day = int(self.edges[-1])
        km_by = partial(replace(self.factors, unsteered=self.trains[train].effects.unsteered).steered_km_each, 0)
        on_each_day = np.diff(km_by(np.arange(last_day + 1))) * months.repeat(np.diff(self.edges))
        within = np.concatenate(([0], on_each_day.cumsum()))
        first, share = np.minimum(self.runs_from[train], stop), self.daily_km[train] / _FINE_KM
        before = share * (within[stop.clip(0, last_day)] - within[first.clip(0, last_day)])
        outside = share * (km_by(stop) - km_by(first)) - before
        after = share * (within[-1] - within[back.clip(0, last_day)])
        left = np.maximum(self.km_left[train] - outside * (1 - self.steering), 0)
        return np.minimum(before * (1 + self.steering), left) + after * (1 + self.steering)

    def _flow(self, before: Floats, months: int) -> tuple[Floats, Floats, Floats]:
        """Each train's km above its least in each month, the most that those may be, and each month's unrun km."""
        most, least = self.before * (1 + self.steering), self.least_before
        extra, room = before - least, most - least
        spare = np.maximum(self.km_left - before.sum(axis=1) - self.beyond * (1 - self.steering), 0)
        unrun = self.km - self.after.sum(axis=0) * (1 + self.steering) - before.sum(axis=0)
        # The last column holds the km that are not given to any month. A month with too many can give some up too.
        extra, room = np.column_stack((extra, spare)), np.column_stack((room, spare))
        for month in range(months):
            while unrun[month] > _NO_KM and (path := _path_to(month, extra, room, np.append(-unrun, np.inf))):
                source = path[0]
                offered = np.inf if source == len(unrun) else -unrun[source]
                moved = _move_along(path, extra, room, min(unrun[month], offered))
                unrun[month] -= moved
                if source < len(unrun):
                    unrun[source] += moved
        return extra, room, unrun


def _links(extra: Floats, room: Floats) -> Bools:
    """[month, month]: whether some train can run less in the first and more in the second."""
    gives, takes = (extra > _NO_KM).astype(np.float32), (room - extra > _NO_KM).astype(np.float32)
    return gives.T @ takes > 0


def _path_to(month: int, extra: Floats, room: Floats, surplus: Floats) -> list[int] | None:
    """The fewest months, from one with a surplus to this one, in which some train can put off or bring forward km
    from each to the next."""
    linked = _links(extra, room)
    paths, seen = [[month]], {month}
    for path in paths:
        for source in np.flatnonzero(linked[:, path[0]])[::-1].tolist():
            if surplus[source] > _NO_KM:
                return [source, *path]
            if source not in seen:
                seen.add(source)
                paths.append([source, *path])
    return None


def _move_along(path: list[int], extra: Floats, room: Floats, wanted: float) -> float:
    """Changes `extra`, and says how many km it moved. The trains share each step in proportion to what they can."""
    steps = list(pairwise(path))
    able = [np.minimum(extra[:, giver], room[:, taker] - extra[:, taker]).clip(0) for giver, taker in steps]
    moved = min(wanted, *(float(each.sum()) for each in able))
    for (giver, taker), each in zip(steps, able, strict=True):
        shares = each * (moved / each.sum())
        extra[:, giver] -= shares
        extra[:, taker] += shares
    return moved


def unrun_traffic(model: Model, chains: Sequence[tuple[Option, ...]]) -> tuple[UnrunTraffic, ...]:
    """Judged only where Steering is set, and only in the months that begin by Plan end."""
    found, plan_end = [], model.terms.plan_end
    for traffic in traffic_of(model, chains):
        edges = traffic.edges.tolist()
        months = sum(plan_end is None or first <= plan_end for first in edges[:-1])
        unrun = traffic.filled(traffic.least_before, months)[1]
        for month in np.flatnonzero(unrun[:months] >= 0.5).tolist():
            km = int(unrun[month] + 0.5)
            away = traffic.in_fleet[:, month] - traffic.before[:, month] - traffic.after[:, month] > 0.5
            ids = tuple(traffic.trains[place].id for place in np.flatnonzero(away))
            train_days = -(-km // max(round(traffic.daily_km.mean()), 1))
            found.append(UnrunTraffic(traffic.train_type, edges[month], edges[month + 1] - 1, km, train_days, ids))
    return tuple(found)


def months_ahead(day0: date) -> list[date]:
    """The first day of the month of Plan start, and of the months after it."""
    return [months_after(day0, count) for count in range(MONTHS)]


def traffic_of(model: Model, chains: Sequence[tuple[Option, ...]], months: int = MONTHS) -> list[Traffic]:
    """One for each type. None at all without Steering."""
    return traffic_of_types(model, chains, months) if model.terms.settings.steering else []


def traffic_of_types(model: Model, chains: Sequence[tuple[Option, ...]], months: int) -> list[Traffic]:
    edges = np.array([0, *(model.day_of(months_after(model.day0, count + 1)) for count in range(months))])
    by_spelling: dict[str, list[int]] = {}
    for place, train in enumerate(model.trains):
        if train.row.daily_km and not (train.errors or train.row.stored):
            by_spelling.setdefault(train.row.type, []).append(place)
    by_type: dict[str, list[int]] = {}
    for spelling, places in by_spelling.items():
        by_type.setdefault(name_key(spelling), []).extend(places)
    return [
        _traffic(model, tuple(model.trains[at] for at in places), [chains[at] for at in places], edges)
        for places in by_type.values()
    ]


def _traffic(model: Model, trains: tuple[Train, ...], chains: list[tuple[Option, ...]], edges: Ints) -> Traffic:
    train_type, last_day = trains[0].row.type, int(edges[-1])
    factors = model.terms.pace(train_type, _FINE_KM)
    figures, stays, loans, unsteered_beyond = [], [], [], np.zeros(len(trains), np.int64)
    for place, (train, options) in enumerate(zip(trains, chains, strict=True)):
        row, last_stay, effects = train.row, train.last_stay, train.effects
        enters = model.day_of(row.in_service_from) if row.in_service_from else 0
        leaves = model.day_of(row.retires_on) if row.retires_on else NO_LIMIT
        runs_from, stop, left = max(last_stay.back if last_stay else 0, enters, 0), 0, 0.0
        if options:
            stop, left = options[0].stay.stop, float(options[0].due.km_left(runs_from))
        away = [(last_stay.stop, last_stay.back)] if last_stay and last_stay.back > 0 else []
        away += [(option.stay.stop, option.stay.back) for option in options if option.stay.stop < last_day]
        if effects.unsteered:
            away = list(merged([*away, *effects.unsteered]))
            loans += [(place, *days) for days in effects.lent]
            left -= train.pace.unsteered_between(runs_from, stop)[1]
            own_factors = replace(factors, unsteered=effects.unsteered)
            unsteered_beyond[place] = own_factors.unsteered_between(max(enters, last_day), stop)[1]
        figures.append((whole_km(row.daily_km or 0), enters, leaves, runs_from, stop, max(left, 0)))
        stays += [(place, *days) for days in away]
    daily_km, *days, km_left = np.array(figures, float).T
    enters, leaves, first_days, stop = (each.astype(np.int64) for each in days)

    def running(first: Ints, end: Ints, breaks: list[tuple[int, int, int]]) -> tuple[Floats, Ints]:
        """The km and the days of each train and month between two days of that train, these breaks aside."""
        owner, stay_first, stay_end = np.array(breaks, np.int64).reshape(-1, 3).T
        whole = np.clip(edges, first[:, None], np.maximum(first, end)[:, None])
        away = np.clip(whole[owner], stay_first[:, None], stay_end[:, None])
        km, count = np.diff(factors.km_by_each(whole)), np.diff(whole)
        np.subtract.at(km, owner, np.diff(factors.km_by_each(away)))
        np.subtract.at(count, owner, np.diff(away))
        return km.clip(0) * daily_km[:, None] / _FINE_KM, count.clip(0)

    before, days_before = running(enters, np.minimum(stop, leaves), stays)
    after, days_after = running(np.maximum(enters, stop), leaves, stays)
    beyond = (factors.km_by_each(stop) - factors.km_by_each(np.maximum(enters, last_day))).clip(0) - unsteered_beyond
    return Traffic(
        train_type=train_type,
        trains=trains,
        steering=float(model.terms.settings.steering or 0),
        edges=edges,
        factors=factors,
        daily_km=daily_km,
        in_fleet=running(enters, leaves, loans)[0],
        before=before,
        after=after,
        days_before=days_before,
        days_after=days_after,
        runs_from=first_days,
        stop=stop,
        km_left=km_left,
        beyond=beyond * daily_km / _FINE_KM,
    )
