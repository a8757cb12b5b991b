"""The part of a judged plan that a report covers: all of it, a range of dates, or one workshop."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from hmp_desktop.base.text import Message, _, listing
from hmp_desktop.domain.evaluate import Breach, Evaluation
from hmp_desktop.domain.limits import NO_LIMIT, Limit
from hmp_desktop.domain.problems import BadInput, Problem
from hmp_desktop.domain.project import FleetRow, Project, name_key
from hmp_desktop.domain.visits import TrainVisits, Visit


@dataclass(frozen=True)
class Scope:
    first: date | None = None
    last: date | None = None
    workshop: str = ""

    def touches(self, first: date, last: date) -> bool:
        return (self.first is None or last >= self.first) and (self.last is None or first <= self.last)

    def takes(self, train: FleetRow) -> bool:
        return not self.workshop or name_key(train.workshop) == name_key(self.workshop)


def workshops_of(project: Project) -> list[str]:
    spellings = dict.fromkeys(train.workshop for train in project.fleet if train.workshop)
    return sorted({name_key(name): name for name in reversed(spellings)}.values())


class Extract:
    """Raises BadInput for a project with errors, a range that runs backwards or an unknown workshop."""

    def __init__(self, evaluation: Evaluation, scope: Scope) -> None:
        self.evaluation, self.model, self.project = evaluation, evaluation.model, evaluation.model.project
        self.model.require_sound()
        self.scope = _checked(scope, self.project)

    @property
    def whole(self) -> bool:
        return self.scope == Scope()

    @cached_property
    def chosen(self) -> list[int]:
        """Into Model.planned, in delivery order; trains with no date come last, chosen by their due day."""
        model, plan = self.model, self.evaluation.plan
        order = np.lexsort((plan, ~model.dated)).tolist()
        days = {index: model.date_of(plan[index]) for index in order if self.scope.takes(model.planned[index].train)}
        return [index for index, day in days.items() if self.scope.touches(day, day)]

    @cached_property
    def dated(self) -> list[int]:
        return [index for index in self.chosen if self.model.dated[index]]

    @cached_property
    def undated(self) -> list[int]:
        return self.chosen[len(self.dated) :]

    @cached_property
    def after_lapse(self) -> list[int]:
        """The deliveries that come after the depot's own lapse date."""
        model, plan = self.model, self.evaluation.plan
        lapses = ((index, model.planned[index].train.depot_lapse_date) for index in self.dated)
        return [index for index, lapse in lapses if lapse and model.date_of(plan[index]) > lapse]

    @cached_property
    def breaches(self) -> list[Breach]:
        """Those on the days covered in which the workshop has a part, and any of a delivery that is listed."""
        listed = {self.model.planned[index].train.id for index in self.chosen}
        own = {train.id for train in self.project.fleet if self.scope.takes(train)}
        return [
            breach
            for breach in self.evaluation.breaches
            if not listed.isdisjoint(breach.train_ids)
            or (self.scope.touches(breach.first, breach.last) and not own.isdisjoint(breach.train_ids))
        ]

    @cached_property
    def limits(self) -> list[int]:
        """Into Model.limits: those that bind the workshop on some day covered."""
        room = self.model.room[:, self.loaded_days.start : self.loaded_days.stop]
        holds = room.min(axis=1, initial=NO_LIMIT) < NO_LIMIT
        return [index for index, limit in enumerate(self.model.limits) if holds[index] and self._binds(limit)]

    @cached_property
    def days(self) -> range:
        """The days covered, from Plan start: the scope's, cut to those on which the plan does anything."""
        model, scope = self.model, self.scope
        busy = np.flatnonzero(self.evaluation.load.any(axis=0))
        first, last = int(self.evaluation.plan.min(initial=0)), int(busy.max(initial=-1))
        first = max(first, model.day_of(scope.first)) if scope.first else first
        last = min(last, model.day_of(scope.last)) if scope.last else last
        return range(first, last + 1)

    @property
    def loaded_days(self) -> range:
        """No limit holds before Plan start."""
        return range(max(self.days.start, 0), max(self.days.stop, 0))

    @cached_property
    def periods(self) -> list[tuple[str, range]]:
        """The Calendar's periods, each with those of its days that are covered."""
        model, days = self.model, self.days
        spans = [
            (row.name, range(max(model.day_of(row.first), days.start), min(model.day_of(row.last) + 1, days.stop)))
            for row in self.project.calendar
            if row.first and row.last and (row.rate is not None or self._names_workshop(row.workshops))
        ]
        return [(name, covered) for name, covered in spans if covered]

    @cached_property
    def fleet_rows(self) -> list[int]:
        """Into Model.fleet: the trains that are in maintenance on a day covered, in the order in which they go in."""
        firsts = {}
        for row, visits in enumerate(self.model.fleet):
            if self.scope.takes(visits.train) and (stays := self.stays(visits)):
                firsts[row] = next((stay.delivery for kind, stay in stays if kind == "planned"), stays[0][1].delivery)
        return sorted(firsts, key=firsts.__getitem__)

    def stays(self, visits: TrainVisits) -> list[tuple[str, Visit]]:
        """A train's "carried-over", "planned" and "follow-up" visits, as far as they touch the days covered."""
        stays = [("carried-over", visits.carried_over)]
        if visits.planned:
            day = int(self.evaluation.plan[self.model.index_of[visits.train.id]])
            after = visits.follow_up_after(day)
            counted = after if after and after.delivery <= self.model.horizon else None
            stays += [("planned", visits.stay(day)), ("follow-up", counted)]
        days = self.days
        return [(kind, v) for kind, v in stays if v and max(v.delivery, days.start) <= min(v.back, days.stop - 1)]

    @property
    def description(self) -> str:
        first, last = self.scope.first, self.scope.last
        if first and last:
            days = _("Deliveries from {first} to {last}", first=first, last=last)
        elif first or last:
            days = _("Deliveries from {first}", first=first) if first else _("Deliveries up to {last}", last=last)
        else:
            days = _("All deliveries") if self.scope.workshop else _("Whole plan")
        workshop = self.scope.workshop and _("Workshop: {name}", name=self.scope.workshop)
        return " · ".join(filter(None, (workshop, days, _("Plan start: {day}", day=self.model.day0))))

    def _binds(self, limit: Limit) -> bool:
        if limit.row is not None:
            return self._names_workshop(limit.row.workshops)
        return limit.kind == "rate" or self._names_workshop((limit.workshop,))

    def _names_workshop(self, names: tuple[str, ...]) -> bool:
        workshop = name_key(self.scope.workshop)
        return not workshop or not names or not {workshop, "*"}.isdisjoint(map(name_key, names))


def _checked(scope: Scope, project: Project) -> Scope:
    """The scope with its workshop spelt as the project spells it."""
    if scope.first and scope.last and scope.first > scope.last:
        cause = Message(
            "The report's last day, {last}, is before its first, {first}.", first=scope.first, last=scope.last
        )
        raise BadInput([Problem("backward-range", cause)])
    if not scope.workshop:
        return scope
    known = workshops_of(project)
    for name in known:
        if name_key(name) == name_key(scope.workshop):
            return Scope(scope.first, scope.last, name)
    cause = Message("No train has a Workshop, so there is no report for one.")
    if known:
        cause = Message("No train goes to this workshop. The project has: {names}.", names=listing(known, most=20))
    raise BadInput([Problem("unknown-workshop", cause, found=scope.workshop)])
