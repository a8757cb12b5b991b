"""The chances of a plan, as its futures show them. Every chance that the program states comes from here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from hmp_desktop.model.arrays import Bools, Ints
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.visits import VisitId
from hmp_desktop.model.workshops import days_of
from hmp_desktop.outlook.futures import Futures, draw_futures
from hmp_desktop.project.rows import Period

StaysFrom = Literal["typed", "learnt", "assumed"]

_DAYS_OF_OVERRUN = 45
"""A plan with no Plan end speaks for so many days after its last return."""
_MOST_CAUSES = 3
_LEAST_DAYS_OF_A_CAUSE = 0.1
"""On average, in the futures that are short."""


class Cause(NamedTuple):
    """A visit that keeps its train away on days when a rush is short of trains."""

    visit: VisitId
    train: str
    how: Literal["late", "parked", "planned"]
    """Mostly: "late" back, "parked" because its km ran out, or away as "planned"."""


@dataclass(frozen=True)
class RushOutlook:
    name: str
    first: date
    last: date
    chance_short: float
    """That on some day more trains are away than its rate allows."""
    train_days_short: float
    """The mean over all futures."""
    most_short: int
    days_short: int
    """With `most_short`, medians of the futures that are short: the trains missing on the worst day, and the days."""
    causes: tuple[Cause, ...]
    """Those that matter most, first."""


class VisitOutlook(NamedTuple):
    chance_turned_away: float
    return_by: int
    """The day by which it is back in 9 futures of 10."""
    risk: float | None
    """Of visit 1: the chance that the train reaches its km limit before its date."""


@dataclass(frozen=True, eq=False)
class Outlook:
    futures: int
    expected_loss_km: int
    """At the prices of normal Caution, whatever Caution is."""
    periods: tuple[RushOutlook, ...]
    visits: Mapping[VisitId, VisitOutlook] = field(repr=False)
    """Of the planned visits, and as visit 0 of those that are under way."""
    unused_km: int
    """The mean of what the next visits leave."""
    turned_away: float
    parked_days: float
    """With `turned_away`, the mean number in the whole plan."""
    low: Ints = field(repr=False)
    high: Ints = field(repr=False)
    """With `low`, like Evaluation.load: 9 futures in 10 have a load between the two."""
    stays_from: StaysFrom
    finished_visits: int
    """From which the overrun of stays is learnt."""

    def risk(self, train_id: int) -> float:
        return self.visits[VisitId(train_id)].risk or 0.0


_known: WeakKeyDictionary[Evaluation, Outlook] = WeakKeyDictionary()


def known_outlook(plan: Evaluation) -> Outlook | None:
    """If it has been worked out. This never waits, so the window's thread may ask."""
    return _known.get(plan)


def outlook_of(plan: Evaluation, should_stop: Callable[[], bool] = bool) -> Outlook:
    """The same every time. It takes a moment, and the first one compiles. Raises futures.Stopped."""
    if (outlook := _known.get(plan)) is None:
        outlook = _known[plan] = summed_up(draw_futures(plan, should_stop=should_stop))
    return outlook


def summed_up(futures: Futures) -> Outlook:
    plan, lives, scenario = futures.plan, futures.lives, futures.scenario
    model, world, stays = plan.model, scenario.world, futures.experience.stays
    risks = np.full(len(scenario.visits), None)
    dates = world.stays["delivery"][world.runners["stay"]]
    risks[world.runners["stay"]] = ((lives.runs_out < dates) | (world.runners["km_left"] < 0)).mean(axis=0).tolist()
    return_by = np.sort(lives.back, axis=0)[-(-9 * futures.count // 10) - 1]
    figures = zip(futures.turned_away.mean(axis=0).tolist(), return_by.tolist(), risks, strict=True)
    ordered, tail = np.sort(lives.over[:, :, : model.days], axis=0), len(lives.over) // 20
    return Outlook(
        futures=futures.count,
        expected_loss_km=round(futures.loss_km()),
        periods=tuple(_rush(futures, row) for row in model.rushes if _is_covered(plan, row)),
        visits={visit: VisitOutlook(*each) for visit, each in zip(scenario.visits, figures, strict=True)},
        unused_km=round(futures.unused_km),
        turned_away=float(futures.turned_away.sum() / futures.count),
        parked_days=float(futures.parked_days.sum() / futures.count),
        low=ordered[tail] + scenario.model.room[:, : model.days],
        high=ordered[-1 - tail] + scenario.model.room[:, : model.days],
        stays_from=_stays_from(futures),
        finished_visits=stays.finished,
    )


def _stays_from(futures: Futures) -> StaysFrom:
    if futures.plan.model.terms.settings.is_typed("stay_overrun"):
        return "typed"
    return "learnt" if futures.experience.stays.is_told else "assumed"


def _is_covered(plan: Evaluation, rush: Period) -> bool:
    """Whether it begins within the plan's period. A later one would look safe, as its visits are not planned."""
    model, (first, last) = plan.model, days_of(rush, plan.model.day0)
    if model.terms.plan_end is not None:
        return first <= model.terms.plan_end
    follow_ups = (after for each in plan.options if (after := each.stay.follow_up))
    is_whole = not any(after.delivery <= last and after.back >= first for after in follow_ups)
    return first <= model.horizon or (is_whole and any(first <= each.back + _DAYS_OF_OVERRUN for each in plan.options))


def _rush(futures: Futures, rush: Period) -> RushOutlook:
    lives, model = futures.lives, futures.scenario.model
    first, last = days_of(rush, model.day0)
    first, end = max(first, 0), min(last + 1, model.days)
    over = np.maximum(lives.over_rate[:, first:end], 0)
    is_short = over.any(axis=1)
    return RushOutlook(
        name=rush.name,
        first=rush.first or model.day0,
        last=rush.last or model.date_of(end - 1),
        chance_short=float(is_short.mean()),
        train_days_short=float(over.sum() / futures.count),
        most_short=int(np.ceil(np.median(over[is_short].max(axis=1)))) if is_short.any() else 0,
        days_short=int(np.ceil(np.median((over[is_short] > 0).sum(axis=1)))) if is_short.any() else 0,
        causes=_causes(futures, over[is_short] > 0, np.flatnonzero(is_short), first) if is_short.any() else (),
    )


def _causes(futures: Futures, is_short: Bools, chosen: Ints, first: int) -> tuple[Cause, ...]:
    """By the short days on which a train is away against the plan. Days away as planned only count after those.
    `is_short` is [future, day], for the chosen futures and from the first day on."""
    lives, scenario = futures.lives, futures.scenario
    transfer = np.array([stay.pattern.transfer_days for stay in scenario.stays])
    begin, end = lives.stop[chosen] - transfer, lives.back[chosen] + transfer + 1
    near = np.flatnonzero(((begin < first + is_short.shape[1]) & (end > first)).any(axis=0))
    begin, end, stays, transfer = begin[:, near], end[:, near], scenario.world.stays[near], transfer[near]
    as_planned = (np.clip(day, begin, end) for day in (stays["delivery"] - transfer, stays["back"] + transfer + 1))
    short_before = np.pad(is_short.cumsum(axis=1), ((0, 0), (1, 0)))
    edges = ((day - first).clip(0, is_short.shape[1]) for day in (begin, *as_planned, end))
    counts = [np.take_along_axis(short_before, day, axis=1).sum(axis=0) for day in edges]
    parked, planned, late = np.diff(counts, axis=0) / len(chosen)
    against = np.where(parked + late >= _LEAST_DAYS_OF_A_CAUSE, parked + late, 0)
    causes = []
    for at in np.lexsort((-planned, -against))[:_MOST_CAUSES].tolist():
        visit = scenario.visits[near[at]]
        name = scenario.model.train(visit.train_id).name
        if against[at]:
            causes.append(Cause(visit, name, "parked" if parked[at] > late[at] else "late"))
        elif planned[at] >= _LEAST_DAYS_OF_A_CAUSE:
            causes.append(Cause(visit, name, "planned"))
    return tuple(causes)
