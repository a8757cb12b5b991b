"""Monthly km targets: they add up to each type's traffic, keep within the range of Steering, and bring each train
to visit 1 with almost no km left.
"""

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from hmp_desktop.forecast.dispatchers import reserve_shares
from hmp_desktop.forecast.history import MONTHS_USED, histories
from hmp_desktop.model.arrays import Floats
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.odometer import whole_km
from hmp_desktop.model.probe import pace_needed
from hmp_desktop.model.traffic import DAYS_OF_A_FREE_TRAIN, MONTHS, Traffic, months_ahead, traffic_of
from hmp_desktop.model.visits import Option
from hmp_desktop.project.dates import DAYS_A_MONTH, months_after
from hmp_desktop.project.edits import mark_of
from hmp_desktop.project.problems import errors
from hmp_desktop.project.rows import FleetRow, KmTarget, Mark, Number, Project, name_key


class Target(NamedTuple):
    train: str
    train_id: int
    month: date
    daily_km: int
    """For each day of the month on which the train is in service."""


class TargetAndRun(NamedTuple):
    train: str
    target: Number
    run: int | None
    """The km a day that it ran while it was in service. None if the readings do not tell."""


def km_targets(evaluation: Evaluation) -> tuple[Target, ...]:
    """For every train and each of the next twelve months in which it runs, in the order of Fleet and then by month."""
    model, targets = evaluation.model, []
    months = months_ahead(model.day0)
    for traffic in traffic_of(model, evaluation.chains):
        for train, paces in zip(traffic.trains, _daily_km(traffic, evaluation).tolist(), strict=True):
            by_month = zip(months, paces, strict=True)
            targets += [Target(train.name, train.id, month, km) for month, km in by_month if km >= 0]
    return tuple(sorted(targets, key=lambda target: model.row_of[target.train_id]))


def with_km_targets(evaluation: Evaluation) -> Project:
    """The model's project with this plan's targets. Past ones stay for as long as the forecast uses them, and a row
    with a figure or a note of the planner's stays for good."""
    project, day0 = evaluation.model.project, evaluation.model.day0
    oldest, present = months_after(day0, -MONTHS_USED), months_after(day0, 0)
    planned = km_targets(evaluation)
    targets = {(name_key(each.train), each.month): each.daily_km for each in planned}
    stored = project.km_targets
    if project.settings.steering and not any(row.marks for row in stored):
        # Release 2 wrote its targets with no mark.
        stored = tuple(_with_target(row, row.daily_km) for row in stored)
    past, new = [], []
    for row in stored:
        is_entered = bool(row.own or row.unread or row.is_typed("daily_km"))
        if row.month is None or row.month < present:
            past += [row] if is_entered or (row.month or oldest) >= oldest else []
        elif is_entered or row.hidden:
            km = targets.pop((name_key(row.train), row.month), None)
            if row.unread or row.is_typed("daily_km"):
                new.append(row)
            elif km is not None or row.own:
                new.append(_with_target(row, km))
    new += [
        KmTarget(train=each.train, month=each.month, daily_km=each.daily_km, marks=_marks(each.daily_km))
        for each in planned
        if (name_key(each.train), each.month) in targets
    ]
    places = {name_key(row.name): place for place, row in enumerate(project.fleet)}
    rows = (*past, *sorted(new, key=lambda row: (row.month, places.get(name_key(row.train), len(places)))))
    return project if rows == project.km_targets else replace(project, km_targets=rows)


def _with_target(row: KmTarget, daily_km: Number | None) -> KmTarget:
    return replace(row, daily_km=daily_km, marks=_marks(daily_km))


def _marks(daily_km: Number | None) -> tuple[Mark, ...]:
    return () if daily_km is None else (mark_of("daily_km", "derived", daily_km),)


def with_current_km_targets(evaluation: Evaluation) -> Project:
    """Brings the targets up to date after changes made by hand."""
    model = evaluation.model
    if not model.project.settings.steering or model.unplanned or errors(model.problems):
        return model.project
    return with_km_targets(evaluation)


def daily_km_needed(option: Option) -> int | None:
    """The km a day from now that bring a train to this visit with the km that the plan expects. None for a visit
    that is not steered, or that leaves no day to steer."""
    due = option.due
    unsteered_days, unsteered_km = due.odometer.pace.unsteered_between(due.running_from, option.stay.stop)
    days = option.stay.stop - due.running_from - unsteered_days
    if not due.steering or days <= 0:
        return None
    return max(int((option.km - due.odometer.km_on(due.running_from) - unsteered_km) // days), 0)


def targets_against_run(project: Project, month: date) -> tuple[TargetAndRun, ...]:
    """Each target that was given for this day's month."""
    first, end = months_after(month, 0), months_after(month, 1)
    known, found = {name_key(each.row.name): each for each in histories(project)}, []
    for row in project.km_targets:
        if row.month == first and row.daily_km is not None:
            history = known.get(name_key(row.train))
            run = history.daily_km_between(first.toordinal(), end.toordinal()) if history else None
            found.append(TargetAndRun(row.train, row.daily_km, None if run is None else round(run)))
    return tuple(found)


def _daily_km(traffic: Traffic, plan: Evaluation) -> np.ndarray:
    """[train, month] in whole km, and -1 where the train does not run."""
    reserves = reserve_shares(plan, traffic.daily_km.mean()).take(traffic.stop, mode="clip")
    before = traffic.filled(_km_before_visit(traffic, reserves), MONTHS)[0]
    # The trains with no date ahead take up the rest.
    rest = (traffic.km - before.sum(axis=0)) / np.maximum(traffic.after.sum(axis=0), 1)
    after = traffic.after * np.clip(rest, 1 - traffic.steering, 1 + traffic.steering)

    # A train that goes and comes back within one month has one target, and that must keep it within its limit.
    is_before = traffic.days_before > 0
    days = np.where(is_before, traffic.days_before, traffic.days_after)
    forecast = np.where(is_before, traffic.before, traffic.after) / np.maximum(days, 1)
    slowest = np.ceil(forecast * (1 - traffic.steering) - 1e-6)
    fastest = np.floor(forecast * (1 + traffic.steering) + 1e-6)
    wanted = np.where(is_before, before, after) / np.maximum(days, 1)
    whole = np.where(is_before, np.floor(wanted + 1e-6), np.rint(wanted))
    return np.where(days > 0, np.clip(whole, slowest, fastest), -1).astype(np.int64)


def _km_before_visit(traffic: Traffic, reserves: Floats) -> Floats:
    """[train, month]. Month by month, each train aims at an even pace to its date, and then gives or takes a share of
    what is needed to meet the traffic."""
    slow, fast = 1 - traffic.steering, 1 + traffic.steering
    left, run = traffic.km_left.copy(), np.zeros_like(traffic.before)
    for month in range(MONTHS):
        now, free = traffic.before[:, month], traffic.after[:, month].sum()
        later = traffic.before[:, month + 1 :].sum(axis=1) + traffic.beyond
        least, most = np.minimum(slow * now, left), np.minimum(fast * now, left)
        aim = left - reserves * np.minimum(now + later, DAYS_A_MONTH * traffic.daily_km)
        even = np.clip(aim * now / np.maximum(now + later, 1), least, most)
        # Between these, a train can still meet its aim in the months that remain.
        low, high = np.clip(aim - fast * later, least, even), np.clip(aim - slow * later, even, most)
        days_later = (traffic.stop - traffic.edges[month + 1]).clip(0, DAYS_OF_A_FREE_TRAIN)

        usual = np.clip(traffic.km[month] / max(now.sum() + free, 1), slow, fast)
        shares = _shared_out(
            traffic.km[month],
            wishes=np.append(even, usual * free),
            weights=np.append(now * days_later, free * DAYS_OF_A_FREE_TRAIN),
            low=np.append(low, slow * free),
            high=np.append(high, fast * free),
        )
        km = shares[:-1]
        if (surplus := shares.sum() - traffic.km[month]) > 0:
            # There is too little traffic for all to reach their limits.
            km -= (km - least) * min(surplus / max((km - least).sum(), 1), 1)
        run[:, month] = km
        left -= km
    return run


def _shared_out(total: float, wishes: Floats, weights: Floats, low: Floats, high: Floats) -> Floats:
    """The wishes, raised or lowered in proportion to the weights until they add up to the total, or none can move."""
    km = wishes.copy()
    bound = high if total > km.sum() else low
    while abs(gap := total - km.sum()) > 0.01 and (open_weights := weights * (km != bound)).any():
        km = np.clip(km + gap * open_weights / open_weights.sum(), low, high)
    return km


@dataclass(frozen=True, slots=True)
class PaceLimit:
    train: FleetRow
    delivery: date
    counted_from: date
    km_left: int
    """To the late limit on that day; negative past it."""
    most_daily_km: int
    """From that day until the delivery; 0 if it must stand still."""

    @property
    def recent_daily_km(self) -> int | None:
        return None if self.train.recent_daily_km is None else whole_km(self.train.recent_daily_km)

    @property
    def over_by(self) -> int:
        """How much faster it ran between its last two readings; 0 if it did not, or if that is not known."""
        return max((self.recent_daily_km or 0) - self.most_daily_km, 0)

    @property
    def is_over(self) -> bool:
        """A train past its late limit must stand still, whatever its latest month was."""
        return self.over_by > 0 or self.km_left < 0


def pace_limits(evaluation: Evaluation) -> list[PaceLimit]:
    """For each delivery that is still ahead, unless the train is lent or out of service until then; those that are
    over come first, the worst on top. The limit is the rule's own: the margin is there to be used up."""
    model, limits = evaluation.model, []
    for option, *_later in filter(None, evaluation.chains):
        now = option.due.running_from
        unsteered_days = option.due.odometer.pace.unsteered_between(now, option.delivery)[0]
        if option.delivery >= now and not 0 < unsteered_days == option.delivery - now:
            km_left, most = option.due.km_left(now) // 1, pace_needed(option, option.delivery).daily_km or 0
            dates = model.date_of(option.delivery), model.date_of(now)
            limits.append(PaceLimit(option.visit.train, *dates, km_left, most))
    return sorted(limits, key=lambda limit: (limit.km_left >= 0, -limit.over_by, limit.delivery))
