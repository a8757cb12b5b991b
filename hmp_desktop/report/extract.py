"""The part of a judged plan that a report covers: all of it, a range of dates, or one workshop."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from hmp_desktop.base.text import Message, _, listing
from hmp_desktop.domain.arrays import NO_LIMIT
from hmp_desktop.domain.evaluate import Breach, Evaluation
from hmp_desktop.domain.limits import Limit
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.name_lists import among
from hmp_desktop.domain.names import ProjectNames
from hmp_desktop.domain.problems import BadInput, Problem
from hmp_desktop.domain.project import Project, name_key
from hmp_desktop.domain.rolling.approval import end_of_near_year, is_one_year
from hmp_desktop.domain.trains import Train
from hmp_desktop.domain.visits import Option, Stay
from hmp_desktop.report.wording import after_depot_lapse


@dataclass(frozen=True)
class Scope:
    first: date | None = None
    last: date | None = None
    workshop: str = ""

    def touches(self, first: date, last: date) -> bool:
        return (self.first is None or last >= self.first) and (self.last is None or first <= self.last)

    def takes(self, workshop: str) -> bool:
        return not self.workshop or name_key(workshop) == name_key(self.workshop)


def year_scope(year: int) -> Scope:
    return Scope(date(year, 1, 1), date(year, 12, 31))


def near_year_scope(model: Model) -> Scope:
    """The year for signature. A plan of one year is all of it, even where a delivery falls after Plan end."""
    last = end_of_near_year(model.day0)
    goes_on = any(model.date_of(option.delivery) > last for train in model.planned for option in train.written)
    return Scope(last=last) if goes_on and not is_one_year(model.project.settings) else Scope()


def workshops_of(project: Project) -> list[str]:
    return sorted(filter(None, ProjectNames(project).spellings.values()))


class Extract:
    """Raises BadInput for a project with errors, a range that runs backwards or an unknown workshop."""

    def __init__(self, evaluation: Evaluation, scope: Scope) -> None:
        self.evaluation, self.model, self.project = evaluation, evaluation.model, evaluation.model.project
        self.model.require_sound()
        self.scope = _checked(scope, self.project)

    @cached_property
    def chosen(self) -> list[Option]:
        """In delivery order. Visits with no date come last, chosen by their due day."""
        options = sorted(self.evaluation.options, key=lambda each: (each.visit.written_day is None, each.delivery))
        days = ((option, self.model.date_of(option.delivery)) for option in options)
        return [option for option, day in days if self.scope.takes(option.workshop) and self.scope.touches(day, day)]

    @cached_property
    def dated(self) -> list[Option]:
        return [option for option in self.chosen if option.visit.written_day is not None]

    @cached_property
    def undated(self) -> list[Option]:
        return self.chosen[len(self.dated) :]

    @cached_property
    def after_lapse(self) -> list[Option]:
        return after_depot_lapse(self.model, self.dated)

    @cached_property
    def train_ids(self) -> set[int]:
        """Of the trains that the workshop has to do with."""
        own = {train.id for train in self.model.trains if self.scope.takes(train.row.workshop)}
        own |= {option.id.train_id for option in self.evaluation.options if self.scope.takes(option.workshop)}
        away = self.model.carried_over
        return own | {train.id for train in away if train.last_stay and self.scope.takes(train.last_stay.workshop)}

    @cached_property
    def breaches(self) -> list[Breach]:
        """Those on the days covered in which the workshop has a part, and any of a delivery that is listed."""
        listed = {option.id for option in self.chosen}
        return [
            breach
            for breach in self.evaluation.breaches
            if not listed.isdisjoint(breach.visit_ids)
            or (self.scope.touches(breach.first, breach.last) and not self.train_ids.isdisjoint(breach.train_ids))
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
        first, last = min([0, *(option.delivery for option in self.evaluation.options)]), int(busy.max(initial=-1))
        first = max(first, model.day_of(scope.first)) if scope.first else first
        last = min(last, model.day_of(scope.last)) if scope.last else last
        return range(first, last + 1)

    @property
    def planned_days(self) -> range:
        """The days covered, up to the last return of a planned visit. Only follow-up visits come after it."""
        last = max((option.back for option in self.evaluation.options), default=self.days.stop)
        return range(self.days.start, min(self.days.stop, last + 1))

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
    def trains(self) -> list[Train]:
        """Those that are in maintenance on a day covered, in the order in which they go in."""
        firsts = {}
        for train in self.model.trains:
            if stays := self.stays(train):
                planned = (stay.delivery for kind, stay in stays if kind == "planned")
                firsts[train] = next(planned, stays[0][1].delivery)
        return sorted(firsts, key=firsts.__getitem__)

    def stays(self, train: Train) -> list[tuple[str, Stay]]:
        """A train's "carried-over", "planned" and "follow-up" stays, as far as the report covers them."""
        stays = [("carried-over", train.last_stay)]
        for option in self.evaluation.options_of(train.id):
            after = option.stay.follow_up
            counted = after if after and after.delivery <= self.model.horizon else None
            stays += [("planned", option.stay), ("follow-up", counted)]
        first, last = self.days.start, self.days.stop - 1
        return [
            (kind, stay)
            for kind, stay in stays
            if stay and self.scope.takes(stay.workshop) and max(stay.delivery, first) <= min(stay.back, last)
        ]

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
        return not self.scope.workshop or among(self.scope.workshop, limit.workshops)

    def _names_workshop(self, names: tuple[str, ...]) -> bool:
        return not self.scope.workshop or among(self.scope.workshop, self.model.terms.names.workshops.chosen(names))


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
