"""What would make a plan fit. An idea loosens something and is solved; its remedy is what that plan then needs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.model import Bools, Model
from hmp_desktop.domain.problems import errors
from hmp_desktop.domain.project import FleetRow
from hmp_desktop.domain.rolling.freeze import frozen_trains
from hmp_desktop.advice import changes
from hmp_desktop.advice.budget import Budget
from hmp_desktop.advice.changes import Changed, Proposal
from hmp_desktop.advice.conflict import Conflict, Stretch, held_outside, period_around
from hmp_desktop.advice.explain import overloads_of
from hmp_desktop.advice.making_room import making_room
from hmp_desktop.advice.trials import carried_plan, tried

_MOST_REMEDIES = 5
_MOST_SINGLE_PINS = 3
_SECONDS_A_TRY = 0.004
"""For each train."""


def remedies_for(evaluation: Evaluation, conflicts: Sequence[Conflict], budget: Budget) -> list[Proposal]:
    """The smallest first. Each has a plan that keeps every limit; only lapsed trains may still be late in it.
    With no time left there is still the one that needs no search: room for the plan as it stands."""
    search = _Search(evaluation, conflicts)
    found = [search.as_it_stands(budget.part(0.3, 2 * search.try_seconds))]
    ideas = list(search.ideas())
    trying = budget.part(0.65)
    for nth, idea in enumerate(ideas):
        if not trying.over():
            found.append(idea(trying.part(1 / min(len(ideas) - nth, 4), 2 * search.try_seconds)))
    best = _smallest([each for each in found if each and each.evaluation.rank[:2] < evaluation.rank[:2]])
    for nth, remedy in enumerate(best):
        time = budget.part(1 / (len(best) - nth), search.try_seconds)
        first = remedy.evaluation
        polished = tried(first.model, carried_plan(first, first.model), time)
        best[nth] = replace(remedy, evaluation=min(first, polished, key=lambda each: each.rank))
    return [remedy for nth, remedy in enumerate(best) if not any(_repeats(remedy, each) for each in best[:nth])]


def _smallest(found: list[Proposal]) -> list[Proposal]:
    kept: list[Proposal] = []
    for remedy in sorted(found, key=lambda each: (len(each.changes), _room_days(each), each.evaluation.rank)):
        if not any(_outdoes(each, remedy) for each in kept):
            kept.append(remedy)
    return kept[:_MOST_REMEDIES]


def _room_days(remedy: Proposal) -> int:
    dated = ((each.by, each.last - each.first) for each in remedy.changes if each.by and each.first and each.last)
    return sum(by * (length.days + 1) for by, length in dated)


def _outdoes(smaller: Proposal, larger: Proposal) -> bool:
    """Whether the larger only asks for more of the same, or for far more changes."""

    def targets(remedy: Proposal) -> set[object]:
        return {(each.kind, each.limit and each.limit.title, each.period, each.trains) for each in remedy.changes}

    more = targets(smaller) <= targets(larger) or len(larger.changes) > 2 * len(smaller.changes)
    return more and smaller.evaluation.window_excess <= larger.evaluation.window_excess


def _repeats(later: Proposal, earlier: Proposal) -> bool:
    """Whether a list of changes is the same list over more days, for no better a plan. A single change to a whole
    rush stays, since it is the easier one to ask for."""

    def targets(remedy: Proposal) -> set[object]:
        return {(each.kind, each.limit and each.limit.title, each.trains) for each in remedy.changes}

    alike = len(later.changes) > 1 and targets(later) == targets(earlier)
    return alike and later.evaluation.rank >= earlier.evaluation.rank


_Idea = Callable[[Budget], Proposal | None]


@dataclass
class _Search:
    base: Evaluation
    conflicts: Sequence[Conflict]

    def __post_init__(self) -> None:
        # No room helps a train that is pinned outside its window, so every remedy begins by letting it go.
        model = self.base.model
        self.start = changes.unpinned(Changed(model), _trains(model, held_outside(model) & model.pinned))
        if held_outside(self.start.model).any():
            self.start = changes.unfrozen(self.start)
        self.model = self.start.model
        self.base = evaluate(self.model, carried_plan(self.base, self.model))
        self.try_seconds = max(_SECONDS_A_TRY * len(self.model.planned), 0.5)

    def as_it_stands(self, budget: Budget) -> Proposal | None:
        """Unless it is proved that no plan fits these limits, one is looked for first."""
        if self.start.changes or not any(conflict.stretches for conflict in self.conflicts):
            self.base = tried(self.model, self.base.plan, budget.part(0.6), "fit")
        return making_room(self.start, self.base.plan, budget)

    def ideas(self) -> Iterator[_Idea]:
        model, settings = self.model, self.model.project.settings
        if (model.lapsed & (self.base.plan > model.window_start)).any():
            yield self._lapsed_at_once
        if not self.base.limit_excess:
            return
        wholes = [each.whole or each for each in self.conflicts if each.stretches]
        involved = self.base.trains_in_breach.union(visits.train.id for each in wholes for visits in each.trains)
        trains = [visits.train for visits in model.planned]
        pinned = [train for train in trains if train.pinned]
        suspects = [train for train in pinned if train.id in involved]
        yield from (partial(self._freeing, changes.unpinned, [train]) for train in suspects[:_MOST_SINGLE_PINS])
        if pinned and (len(pinned) > 1 or not suspects):
            yield partial(self._freeing, changes.unpinned, pinned)
        if frozen_trains(model).any():
            thawed = changes.unfrozen(self.start)
            yield partial(self._after, thawed)
            # Such a train is held twice over, so neither change frees it alone.
            if held_twice := _trains(model, frozen_trains(model) & model.pinned):
                yield partial(self._freeing, lambda _start, some: changes.unpinned(thawed, some), held_twice)
        rooms = [partial(self._with_room, days) for days in self._periods(wholes)]
        yield from rooms[:3]
        if narrowed := [train for train in trains if train.earliest_date or train.latest_date]:
            yield partial(self._freeing, changes.without_own_dates, narrowed)
        if any(model.limits[each.limit].kind == "spacing" for each in self._stretches(wholes)):
            yield partial(self._after, changes.with_closer_deliveries(self.start))
        if settings.pace_margin or settings.reserve_days:
            yield partial(self._after, changes.without_margin(self.start))
        yield from rooms[3:8]

    def _stretches(self, wholes: Sequence[Conflict]) -> list[Stretch]:
        told = [Stretch(each.stretches[0].limit, each.first, each.last) for each in self.conflicts if each.stretches]
        return [*told, *(days for each in wholes for days in each.stretches), *overloads_of(self.base)[:4]]

    def _periods(self, wholes: Sequence[Conflict]) -> list[tuple[Stretch, ...]]:
        """Where more room may help: a whole rush, a part of a limit, or each broken limit over all its overloads."""
        model, overloads = self.model, overloads_of(self.base)
        periods: list[tuple[Stretch, ...]] = []
        for days in self._stretches(wholes):
            if model.limits[days.limit].kind != "spacing":
                rush = period_around(model, days.limit, days.first)
                if rush and days.last <= rush.last < days.last + 366:
                    periods.append((rush,))
                elif days not in overloads:
                    periods.append((days,))
        broken = [
            limit for limit in sorted({each.limit for each in overloads}) if model.limits[limit].kind != "spacing"
        ]
        if len(overloads) > 1 and broken:
            periods.insert(1, tuple(Stretch(limit, 0, model.days - 1) for limit in broken))
        return list(dict.fromkeys(periods))

    def _with_room(self, periods: tuple[Stretch, ...], budget: Budget) -> Proposal | None:
        model, judged = self.model, self.base
        for by in (1, 2, 4):
            room = model.room.copy()
            for days in periods:
                room[days.limit, days.first : days.last + 1] += by
            judged = tried(replace(model, room=room), judged.plan, budget.part(0.5), "fit")
            if not any(each.meets(days) for each in overloads_of(judged) for days in periods):
                break
        return (
            making_room(self.start, judged.plan, budget, periods)
            if judged.limit_excess < self.base.limit_excess
            else None
        )

    def _after(self, changed: Changed, budget: Budget) -> Proposal | None:
        if errors(changed.model.problems):
            return None
        judged = tried(changed.model, carried_plan(self.base, changed.model), budget, "fit")
        return making_room(changed, judged.plan, budget) if judged.limit_excess < self.base.limit_excess else None

    def _freeing(
        self, free: Callable[[Changed, Sequence[FleetRow]], Changed], trains: Sequence[FleetRow], budget: Budget
    ) -> Proposal | None:
        """Free them all, and then only those that the plan takes off their old days."""
        old, loose = self.model, free(self.start, trains).model
        if errors(loose.problems) or loose.index_of != old.index_of:
            return None
        judged = tried(loose, carried_plan(self.base, loose), budget, "fit", within=(old.first, old.last))
        left = (judged.plan < old.first) | (judged.plan > old.last)
        needed = free(self.start, [train for train in _trains(old, left) if train in trains])
        return making_room(needed, judged.plan, budget) if judged.limit_excess < self.base.limit_excess else None

    def _lapsed_at_once(self, budget: Budget) -> Proposal | None:
        waiting = self.model.lapsed & (self.base.plan > self.model.window_start)
        changed = changes.unpinned(self.start, _trains(self.model, waiting & self.model.pinned))
        if (waiting & frozen_trains(self.model)).any():
            changed = changes.unfrozen(changed)
        held = changed.model.holding(waiting, changed.model.window_start)
        return making_room(changed, tried(held, carried_plan(self.base, held), budget, "fit").plan, budget)


def _trains(model: Model, which: Bools) -> list[FleetRow]:
    return [model.planned[index].train for index in np.flatnonzero(which)]
