"""Moves Plan start, and records what the planner says has happened. A date that has passed proves nothing."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Literal

from hmp_desktop.base.text import Message
from hmp_desktop.model.fleet_rows import odometer_from_reading, read_train
from hmp_desktop.model.model import Model
from hmp_desktop.model.odometer import whole_km
from hmp_desktop.model.terms import Terms
from hmp_desktop.project import edits, sizes
from hmp_desktop.project.edits import Draft
from hmp_desktop.project.names import last_workshop
from hmp_desktop.project.rows import FinishedVisit, FleetRow, MarkKind, Number, Project, name_key
from hmp_desktop.record.identity import ONE_VISIT_DAYS
from hmp_desktop.record.stays import (
    OVERRUN_DAYS,
    expected_return,
    in_workshop,
    usual_daily_km,
    with_due_date,
    with_visits_renumbered,
)

State = Literal["away", "back", "not gone"]


@dataclass(frozen=True, slots=True)
class OpenVisit:
    """A visit that nobody has said is over."""

    train: FleetRow
    begun: bool
    """It is the train's carried-over visit, not its planned one."""
    delivery: date
    back: date

    @property
    def level(self) -> str:
        return self.train.last_level if self.begun else self.train.level


@dataclass(frozen=True, slots=True)
class Answer:
    state: State
    delivery: date | None = None
    """For a train that has not gone: its new date, if it has one."""
    back: date | None = None
    """For a train that is still away: when it is expected, if not after its Service days."""
    total_km: Number | None = None
    """At the delivery of a planned visit; if blank, it is estimated from the last reading."""


def open_visits(model: Model) -> list[OpenVisit]:
    """The soonest first. Those delivered before a new Plan start are the ones to ask about."""
    finished, found = finished_visits(model.project), []
    for train in model.trains:
        row, stay, visit = train.row, train.last_stay, train.visit(1)
        if stay and not finished(row) and _still_open(row, model.date_of(stay.back), model.day0):
            found.append(OpenVisit(row, True, model.date_of(stay.delivery), model.date_of(stay.back)))
        if visit and train.due:
            choice = train.written_choice(visit, train.due)
            option = train.written[0] if train.written else train.option(visit, train.due, choice, train.resets)
            found.append(OpenVisit(row, False, model.date_of(option.delivery), model.date_of(option.back)))
    return sorted(found, key=lambda visit: visit.delivery)


def finished_visits(project: Project) -> Callable[[FleetRow], bool]:
    """A test of whether a train's last visit is among the finished ones."""
    visits: dict[str, list[FinishedVisit]] = {}
    for visit in project.visits:
        visits.setdefault(name_key(visit.train), []).append(visit)
    return lambda train: any(_is_last_visit(visit, train) for visit in visits.get(name_key(train.name), ()))


def objection(visit: OpenVisit, answer: Answer, start: date) -> Message | None:
    """Why this cannot have happened by the new Plan start."""
    train, delivery, back = visit.train, answer.delivery, answer.back
    if answer.state == "not gone":
        if visit.begun and delivery is None:
            return Message("This visit has a fixed date, so give its new one.")
        if delivery and not 0 <= (delivery - start).days <= sizes.MAX_DAYS:
            return Message("A new date must lie in the plan, which starts on {start}.", start=start)
        return None
    if delivery is None:
        return Message("Give the day on which it was delivered.")
    if answer.state == "back" and back is None:
        return Message("Give the day on which it came back.")
    if delivery > start or (answer.state == "back" and back and back > start):
        return Message("What has happened cannot be dated after the new Plan start, {start}.", start=start)
    if back and back < delivery:
        return Message("It cannot be back before it was delivered.")
    if answer.state == "away" and back and back < start:
        return Message("It is still in the workshop, so expect it back on {start} or later.", start=start)
    if ((back or start) - delivery).days > sizes.MAX_SERVICE_DAYS:
        return Message("No stay may last more than {days:,} days.", days=sizes.MAX_SERVICE_DAYS)
    guessed = train.mark("last_return") in ("derived", "assumed")
    last = train.last_delivery if guessed else train.last_return or train.last_delivery
    if not visit.begun and last and delivery <= last:
        return Message("It cannot have gone in again by {day}, a day of its last visit.", day=last)
    return _km_objection(train, answer.total_km, delivery)


def rolled(model: Model, start: date, end: date | None, answers: Mapping[OpenVisit, Answer]) -> Project:
    """The project from a new Plan start. With no answer, a planned visit keeps its date and so is overdue, and a
    train in the workshop stays there. An answer may also correct a last visit that is no longer open."""
    project, terms = model.project, model.terms
    trains, finished = {train.id: train for train in project.fleet}, list(project.visits)
    unconfirmed: dict[int, FinishedVisit] = {}
    given = {(visit.train.id, visit.begun): (visit, answer) for visit, answer in answers.items()}
    for visit in open_visits(model):
        if visit.begun and (visit.train.id, True) not in given:
            trains[visit.train.id] = _kept_away(visit.train, start, terms)
            unconfirmed[visit.train.id] = replace(_record(visit.train), return_date=None)

    for visit, answer in sorted(given.values(), key=lambda each: not each[0].begun):
        train = trains[visit.train.id]
        if cause := objection(visit, answer, start):
            raise ValueError(str(cause))
        if visit.begun:
            finished = [each for each in finished if not _is_last_visit(each, train)]
        if answer.state == "not gone":
            trains[train.id] = _put_off(train, visit, answer.delivery, terms)
            continue
        if not visit.begun:
            # To go in again, it must have come back, though nobody said when.
            finished += [unconfirmed[train.id]] if train.id in unconfirmed else []
            train = _delivered(train, answer, model)
        if answer.state == "back":
            train = _with_stay(train, answer.delivery, answer.back, None, terms)
            finished.append(_record(train))
        else:
            train = _kept_away(_with_stay(train, answer.delivery, answer.back, "derived", terms), start, terms)
            unconfirmed[train.id] = replace(_record(train), return_date=None)
        trains[train.id] = train
    after = replace(project, fleet=tuple(trains.values()), visits=tuple(finished))
    return edits.set_settings(with_visits_renumbered(project, after), plan_start=start, plan_end=end)


def _is_last_visit(visit: FinishedVisit, train: FleetRow) -> bool:
    day, went = visit.delivery_date or visit.return_date or visit.planned_date, train.last_delivery
    same_names = (name_key(visit.train), name_key(visit.level)) == (name_key(train.name), name_key(train.last_level))
    return same_names and day is not None and went is not None and abs((went - day).days) <= ONE_VISIT_DAYS


def _still_open(train: FleetRow, back: date, day0: date) -> bool:
    ran_since = train.reading_date and train.reading_date > back and (train.total_km or 0) > _km_at_return(train)
    if train.mark("last_return") == "imported" or ran_since:
        return False
    if back >= day0:
        return True
    # A stay that ended before Plan start is history, unless its end is only the program's guess.
    return train.mark("last_return" if train.last_return else "last_level") in ("derived", "assumed")


def _km_at_return(train: FleetRow) -> Number:
    return sizes.MAX_KM if train.km_at_last_return is None else train.km_at_last_return


def _km_objection(train: FleetRow, km: Number | None, delivery: date) -> Message | None:
    if km is None:
        return None
    least, most = train.km_at_last_return or 0, sizes.MAX_KM
    if train.total_km is not None and train.reading_date and train.reading_date <= delivery:
        most = int(train.total_km) + sizes.MAX_DAILY_KM * ((delivery - train.reading_date).days + 1)
        least = least if train.mark("reading_date") == "derived" else train.total_km
    return None if least <= km <= most else Message("This must lie between {low:,} and {high:,}.", low=least, high=most)


def _put_off(train: FleetRow, visit: OpenVisit, day: date | None, terms: Terms) -> FleetRow:
    if visit.begun:
        back = day + (visit.back - visit.delivery) if day and train.last_return else None
        return _with_stay(train, day, back, "derived", terms)
    # A pin on a day that was missed would keep the solver from finding another.
    return edits.changed(train, delivery_date=day or train.delivery_date, pinned=train.pinned and day is not None)


def _delivered(train: FleetRow, answer: Answer, model: Model) -> FleetRow:
    """The counters reset at the km of the delivery, which the last reading seldom shows."""
    assert answer.delivery is not None
    km = _km_at_delivery(train, answer, model) if answer.total_km is None else answer.total_km
    gone = Draft(in_workshop(replace(train, total_km=km), answer.delivery, model.terms))
    gone.put(None, last_delivery=answer.delivery)
    if train.reading_date and train.reading_date >= answer.delivery:
        gone.put(train.mark("total_km"), total_km=train.total_km)
    elif km is not None:
        gone.put("derived", total_km=km, reading_date=answer.delivery)
    return gone.train()


def _km_at_delivery(train: FleetRow, answer: Answer, model: Model) -> Number | None:
    km, read = train.total_km, train.reading_date
    if km is None or read is None or answer.delivery is None:
        return None
    if train.last_return and train.last_return >= answer.delivery:
        # Nobody said when it came back from the visit before, so it is taken to have come as expected.
        train = replace(train, last_return=model.train(train.id).row.last_return)
    # The row is read anew, since the answer for the visit before may have changed its return.
    due, went = read_train(train, {}, model.terms).due, model.day_of(answer.delivery)
    if due and due.is_steered_or_parked and read < answer.delivery:
        return max(due.km_at(max(went, due.counted_from)), km)
    usual = replace(train, daily_km=usual_daily_km(train, model.terms.settings))
    odometer, since = odometer_from_reading(usual, model.terms)
    # A reading from after the return is counted back to it.
    until = model.day_of(answer.back) if answer.back and answer.back < read else max(went, since)
    return max(whole_km(odometer.km_on(until)), 0)


def _with_stay(
    train: FleetRow, delivery: date | None, back: date | None, kind: MarkKind | None, terms: Terms
) -> FleetRow:
    """`kind` marks the return. Only a confirmed one is the planner's own: a report may correct any other."""
    draft = Draft(train)
    draft.put(None, last_delivery=delivery)
    if back:
        draft.put(kind, last_return=back)
    elif train.last_return and train.mark("last_return") == "imported":
        draft.clear("last_return")
    return with_due_date(draft.train(), terms)


def _kept_away(train: FleetRow, start: date, terms: Terms) -> FleetRow:
    back = expected_return(train, terms)
    if back is None or back >= start:
        return train
    draft = Draft(train)
    draft.put("assumed", last_return=start + timedelta(OVERRUN_DAYS))
    return with_due_date(draft.train(), terms)


def _record(train: FleetRow) -> FinishedVisit:
    return FinishedVisit(
        train=train.name,
        level=train.last_level,
        delivery_date=train.last_delivery,
        return_date=train.last_return,
        planned_date=train.last_planned_date,
        total_km=train.km_at_last_return,
        workshop=last_workshop(train),
    )
