"""What is odd about a train's row, but does not stop it from being planned."""

from collections.abc import Iterator
from datetime import timedelta

from hmp_desktop.base.text import Message
from hmp_desktop.domain.problems import Problem
from hmp_desktop.domain.project import FleetRow
from hmp_desktop.domain.trains import Train


def train_warnings(train: Train) -> tuple[Problem, ...]:
    if train.errors:
        return ()
    return tuple(Problem(code, cause, "fleet", train.id, name, "warning") for code, name, cause in _found(train))


def _found(train: Train) -> Iterator[tuple[str, str, Message]]:
    row, name, day0 = train.row, train.name, train.terms.day0
    due, window, visit = train.due, train.window, train.visit(1)
    if due is None or window is None or visit is None:
        # A Level that was forgotten would drop the train from the plan unseen.
        if not (row.level or row.stored) and (row.due_date or row.delivery_date):
            yield "no-level", "level", Message("{train} has a date but no Level, so it is not planned.", train=name)
        return
    if row.last_return and not row.last_delivery and row.last_return >= day0:
        cause = Message("{train} is not back yet, but takes no place until it has a Last delivery.", train=name)
        yield "no-last-delivery", "last_delivery", cause
    if not train.planned:
        if row.delivery_date:
            cause = Message("{train} is not due before Plan end, so its Delivery date is not counted.", train=name)
            yield "dated-not-due", "delivery_date", cause
        return
    typed_due = row.due_date and row.mark("due_date") not in ("derived", "assumed")
    if typed_due and row.total_km is not None and row.reading_date:
        yield "override", "due_date", Message("The typed Due date of {train} overrides its reading.", train=name)
    if due.by_rule and due.by_rule.cycle_unknown:
        cause = Message("The cycle limit of {train} is not applied: give its Km at last IV or V.", train=name)
        yield "cycle-unknown", "km_at_last_v" if row.level == "V" else "km_at_last_iv", cause
    # A bare due date is the planner's word on both limits.
    if due.by_rule and visit.rule.interval_days and due.time_limit is None:
        cause = Message("The time limit of {train} is not applied: give its Last return.", train=name)
        yield "time-limit-unknown", "last_return", cause
    if due.by_rule and row.total_km is not None and (ahead := _ahead_of_reading(row)):
        cause = Message("This is more than the Total km of {train}, so its window may be too late.", train=name)
        yield "ahead-of-reading", ahead, cause
    if window.safety_gave_way:
        cause = Message("The window of {train} is too short for the full margin, reserve and transfer.", train=name)
        yield "safety-gave-way", "delivery_date", cause
    # The depot's dates come from a guessed pace, so they are a yardstick only for a pace that is no forecast.
    if train.terms.settings.rests_on_forecast:
        return
    if row.depot_lapse_date and (end := day0 + timedelta(window.end)) > row.depot_lapse_date:
        cause = Message(
            "The window of {train} ends on {end}, after the depot's own lapse date {lapse}.",
            train=name,
            end=end,
            lapse=row.depot_lapse_date,
        )
        yield "after-depot-lapse", "depot_lapse_date", cause
    elif row.depot_due_date and (day := day0 + timedelta(due.day)) > row.depot_due_date + _ROUNDING:
        cause = Message(
            "{train} is due on {due}, after the depot's own due date {theirs}.",
            train=name,
            due=day,
            theirs=row.depot_due_date,
        )
        yield "after-depot-due", "depot_due_date", cause


_ROUNDING = timedelta(1)


def _ahead_of_reading(row: FleetRow) -> str:
    """The field of a past visit's km that the odometer has not reached, unless that visit came after the reading."""
    visited = row.last_return or row.last_delivery
    if visited and row.reading_date and visited >= row.reading_date:
        return ""
    fields = ("km_at_last_return", "km_at_last_iv", "km_at_last_v")
    return next((name for name in fields if (getattr(row, name) or 0) > (row.total_km or 0)), "")
