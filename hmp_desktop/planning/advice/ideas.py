"""The ideas that are tried when no plan fits. Each loosens something and solves; its remedy is what that plan needs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial

import numpy as np

from hmp_desktop.model.arrays import NO_LIMIT, Bools
from hmp_desktop.model.evaluate import Evaluation, evaluate
from hmp_desktop.model.model import Model, build_model
from hmp_desktop.model.visits import Option, Plan, Visit
from hmp_desktop.planning.advice import changes
from hmp_desktop.planning.advice.changes import Changed, Proposal
from hmp_desktop.planning.advice.more_room import making_room
from hmp_desktop.planning.advice.reasons import Reason, is_held_wrongly
from hmp_desktop.planning.advice.stretches import (
    LimitDays,
    cells_of,
    excess_of,
    highest_room,
    overloads_of,
    period_around,
)
from hmp_desktop.planning.advice.trials import fits, keeps_open_windows, tried, with_room
from hmp_desktop.planning.budget import Budget
from hmp_desktop.project import edits
from hmp_desktop.project.problems import errors
from hmp_desktop.project.rows import Number, Service
from hmp_desktop.solver.search import OUTRANKS_KM, DayRange, MovePenalty, Restriction, Tolerated, fewest_moves_from

Idea = Callable[[Budget], Proposal | None]

_MOST_SINGLE_PINS = 3
_PARKING_DAYS = 3, 7, 14, 21, 30, 45
_STEERING = tuple(Decimal(percent) / 100 for percent in (5, 10, 15, 20, 25))
_RISES = 1, 2, 3, 5
_LONGEST_RUSH = 366


class Ideas:
    def __init__(self, evaluation: Evaluation, reasons: Sequence[Reason], budget: Budget) -> None:
        """The budget is for a first solve, which is needed unless it is proved that no plan fits these limits."""
        self._reasons = [each for each in reasons if each.stretches]
        # No room helps a visit that is held outside its window, so every remedy begins by letting it go.
        wrong = [option.visit for option in evaluation.options if is_held_wrongly(option)]
        self._start = changes.unpinned(Changed(evaluation.model), [visit for visit in wrong if visit.pinned])
        if any(visit.frozen for visit in wrong):
            self._start = changes.unfrozen(self._start)
        self._best = evaluate(self._start.model, evaluation.plan)
        if not (self._reasons and keeps_open_windows(self._best)) or self._start.changes:
            self._best = tried(self._start.model, self._best.plan, budget)

    def as_it_stands(self) -> Proposal | None:
        """Room for the plan at hand, which needs no search."""
        return making_room(self._start, self._best.plan)

    def to_try(self) -> Iterator[Idea]:
        """The likeliest to be of use first, since time may run out."""
        options, settings = self._best.options, self._best.model.project.settings
        if waiting := [each for each in options if each.window.lapsed and each.delivery > each.window.earliest]:
            yield partial(self._lapsed_at_once, waiting)
        if not self._best.limit_excess:
            return
        proofs = (each.full_proof or each for each in self._reasons)
        involved = self._best.trains_in_breach.union(visit.train_id for each in proofs for visit in each.visits)
        rooms = [partial(self._with_room, cells) for cells in self._places_for_room()]
        if free := with_free_workshops(self._best, involved):
            yield partial(self._at_other_workshops, free)
        yield from self._letting_go(involved)
        if days := [each for each in _PARKING_DAYS if each > (settings.parking_days or 0)]:
            yield partial(self._with_least, changes.with_parking, days)
        yield from rooms[:2]
        if shares := [each for each in _STEERING if each > (settings.steering or 0)]:
            yield partial(self._with_least, changes.with_steering, shares)
        narrowed = [each for each in options if each.visit.train.earliest_date or each.visit.train.latest_date]
        if narrowed:
            yield partial(self._without_own_dates, [each for each in narrowed if each.visit.number == 1])
        limits = self._best.model.limits
        for limit in dict.fromkeys(each.limit for each in self._stretches() if limits[each.limit].kind == "spacing"):
            yield partial(self._after, changes.with_closer_deliveries(self._start, limits[limit]))
        if settings.pace_margin or settings.reserve_days:
            yield partial(self._after, changes.without_margin(self._start))
        yield from rooms[2:7]

    def room_in_one_limit(self) -> list[Idea]:
        """Those of the ideas that raise a single limit."""
        places = self._places_for_room() if self._best.limit_excess else []
        return [partial(self._with_room, cells) for cells in places if cells.any(axis=1).sum() == 1]

    def _letting_go(self, involved: frozenset[int]) -> Iterator[Idea]:
        visits = [option.visit for option in self._best.options]
        pinned = [visit for visit in visits if visit.pinned and not visit.frozen]
        in_breach = {visit for breach in self._best.breaches for visit in breach.visit_ids}
        suspects = sorted(
            (each for each in pinned if each.train.id in involved), key=lambda each: each.id not in in_breach
        )
        for visit in suspects[:_MOST_SINGLE_PINS]:
            yield partial(self._unpinning, self._start, [visit])
        if pinned and (len(pinned) > 1 or not suspects):
            yield partial(self._unpinning, self._start, pinned)
        if any(visit.frozen for visit in visits):
            unfrozen = changes.unfrozen(self._start)
            yield partial(self._after, unfrozen)
            # Such a visit is held twice over, so neither change frees it alone.
            if held_twice := [visit for visit in visits if visit.pinned and visit.frozen]:
                yield partial(self._unpinning, unfrozen, held_twice)

    def _stretches(self) -> list[LimitDays]:
        """Of the reasons as they are told, of the worst overloads, and of the rest of the proofs."""
        told = [LimitDays(each.stretches[0].limit, each.first, each.last) for each in self._reasons]
        rest = [stretch for each in self._reasons if each.full_proof for stretch in each.full_proof.stretches]
        return [*told, *overloads_of(self._best)[:4], *rest]

    def _places_for_room(self) -> list[Bools]:
        """The cells of one named period, of one limit outside its named periods, or of one whole limit."""
        model = self._best.model
        stretches = [each for each in self._stretches() if model.limits[each.limit].kind != "spacing"]
        places = []
        for days in stretches:
            rush = period_around(model, days.limit, days.first)
            if rush and days.last <= rush.last < rush.first + _LONGEST_RUSH:
                places.append(cells_of(model, [rush]))
                continue
            ordinary = cells_of(model, [LimitDays(days.limit, 0, model.days)])
            for each in model.limits[days.limit].overrides:
                if each.last < each.first + _LONGEST_RUSH:
                    ordinary[days.limit, max(each.first, 0) : max(each.last + 1, 0)] = False
            places.append(ordinary)
        whole_limits = [LimitDays(each.limit, 0, model.days) for each in stretches]
        places += [cells_of(model, [each]) for each in whole_limits]
        places.insert(1, cells_of(model, whole_limits))
        can_give = highest_room(model) > model.room
        distinct = {np.packbits(cells & can_give).tobytes(): cells & can_give for cells in places}
        # Where the plan at hand needs only one more, and only there, it is that remedy already.
        excess = excess_of(self._best)
        return [cells for cells in distinct.values() if cells.any() and (excess > cells).any()]

    def _with_room(self, cells: Bools, budget: Budget) -> Proposal | None:
        """First the least rise of these cells with which a plan fits. That raised room is then made firm, so that the
        solver goes over today's room only here, and on as few days as it can."""
        model, plan, excess = self._best.model, self._best.plan, excess_of(self._best)
        highest = highest_room(model)
        # The plan at hand may show that a large rise is needed.
        for by in sorted({*_RISES, int(excess.max())}):
            raised = np.where(cells, np.minimum(model.room + by, highest), model.room)
            found = tried(with_room(model, raised), plan, budget.part(0.35))
            plan = found.plan
            if fits(found):
                fewest_days = tried(with_room(model, model.room, raised), plan, budget)
                return making_room(self._start, fewest_days.plan)
        return None

    def _if_better(self, changed: Changed, plan: Plan) -> Proposal | None:
        helps = not errors(changed.model.problems) and evaluate(changed.model, plan).rank[:2] < self._best.rank[:2]
        return making_room(changed, plan) if helps else None

    def _after(self, changed: Changed, budget: Budget) -> Proposal | None:
        if errors(changed.model.problems):
            return None
        return self._if_better(changed, tried(changed.model, self._best.plan, budget).plan)

    def _with_least(
        self, change: Callable[[Changed, Number], Changed], values: Sequence[Number], budget: Budget
    ) -> Proposal | None:
        """The least of these rising values of a setting with which a plan fits. The largest is tried first."""
        remedy, plan = None, self._best.plan
        low, high = 0, len(values) - 1
        place = high
        while low <= high and not budget.over():
            changed = change(self._start, values[place])
            if errors(changed.model.problems):
                break
            found = tried(changed.model, plan, budget.part(0.4))
            if fits(found):
                remedy, plan, high = Proposal(changed.changes, found), found.plan, place - 1
            else:
                low = place + 1
            place = (low + high) // 2
        return remedy

    def _unpinning(self, base: Changed, visits: Sequence[Visit], budget: Budget) -> Proposal | None:
        """Unpin them all, and then only those that the plan moves."""
        standing = self._best.plan
        penalty = fewest_moves_from({visit.id: standing[visit.id] for visit in visits})
        plan = tried(changes.unpinned(base, visits).model, standing, budget, "best", penalty).plan
        moved = [visit for visit in visits if visit.id not in plan or plan[visit.id].has_moved_from(standing[visit.id])]
        return self._if_better(changes.unpinned(base, moved), plan) if moved else None

    def _without_own_dates(self, options: Sequence[Option], budget: Budget) -> Proposal | None:
        """Clear them all, and then only those that the plan goes beyond."""
        days = {each.id: Tolerated(DayRange(each.window.earliest, each.window.latest), OUTRANKS_KM) for each in options}
        loose = changes.without_own_dates(self._start, [each.visit for each in options]).model
        penalty = MovePenalty(tolerated=days)
        plan = tried(loose, self._best.plan, budget, "best", penalty).plan
        beyond = [each.visit for each in options if each.id in plan and penalty.km(each.id, plan[each.id])]
        return self._if_better(changes.without_own_dates(self._start, beyond), plan) if beyond else None

    def _at_other_workshops(self, free: Model, budget: Budget) -> Proposal | None:
        found, workshops = tried_elsewhere(self._best, free, budget.part(0.7))
        changed = changes.sent_elsewhere(self._start, workshops)
        if not workshops or errors(changed.model.problems):
            return None
        # The solve puts every visit at a workshop that the changed project allows.
        return None if budget.over() else self._if_better(changed, tried(changed.model, found.plan, budget).plan)

    def _lapsed_at_once(self, waiting: Sequence[Option], budget: Budget) -> Proposal | None:
        changed = changes.unpinned(self._start, [each.visit for each in waiting if each.visit.pinned])
        if any(each.visit.frozen for each in waiting):
            changed = changes.unfrozen(changed)
        first_days = {each.id: DayRange(each.window.earliest, each.window.earliest) for each in waiting}
        found = tried(changed.model, self._best.plan, budget, restriction=Restriction(allowed_days=first_days))
        return making_room(changed, found.plan)


def with_free_workshops(best: Evaluation, train_ids: frozenset[int]) -> Model | None:
    """A model for a trial, in which these trains may choose. None if none of them has a choice."""
    model = best.model
    if len(model.terms.workshops.names) < 2:
        return None
    bound = [train for train in model.planned if train.id in train_ids and train.row.workshop]
    cells = {train.id: {"workshop": ""} for train in bound if not train.written[0].visit.held}
    project = edits.set_cells(model.project, "fleet", cells)
    if not project.services:
        # With no Services sheet, a workshop is taken to offer the types and levels that it is given today.
        given = {(each.workshop, each.visit.train.type, each.visit.level) for each in best.options}
        services = (Service(workshop=name, types=(kind,), levels=(level,)) for name, kind, level in sorted(given))
        project = replace(project, services=tuple(services))
    free = build_model(project)
    if errors(free.problems):
        return None
    visits = (option.visit for train_id in cells for option in free.train(train_id).written)
    return free if any(len(visit.offers.workshops) > 1 for visit in visits) else None


def tried_elsewhere(best: Evaluation, free: Model, budget: Budget) -> tuple[Evaluation, dict[int, str]]:
    """The plan, and by train id the workshop of each train that left its own. As few as possible do."""
    own = {train.id: best.model.terms.workshops.spelling(train.row.workshop) for train in best.model.planned}
    at_home = {
        visit: Tolerated(DayRange(-NO_LIMIT, NO_LIMIT), OUTRANKS_KM, own[visit.train_id])
        for visit in best.plan
        if own[visit.train_id]
    }
    found = tried(free, best.plan, budget, "best", MovePenalty(tolerated=at_home))
    elsewhere = (each for each in reversed(found.options) if own[each.id.train_id] not in ("", each.workshop))
    return found, {option.id.train_id: option.workshop for option in elsewhere}
