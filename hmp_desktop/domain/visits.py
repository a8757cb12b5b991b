"""What one Fleet row means: its carried-over visit, the window of its planned visit, and its follow-up."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from hmp_desktop.base.text import Message
from hmp_desktop.domain import sizes
from hmp_desktop.domain.odometer import exact
from hmp_desktop.domain.problems import Problem
from hmp_desktop.domain.project import FleetRow, Rule, Settings
from hmp_desktop.domain.rulebook import Rulebook, next_level
from hmp_desktop.domain.validate import row_problems, train_problems
from hmp_desktop.domain.windows import Window, window_of


@dataclass(frozen=True, slots=True)
class Visit:
    level: str
    delivery: int
    service_days: int

    @property
    def back(self) -> int:
        """The return: the last day in maintenance."""
        return self.delivery + self.service_days


@dataclass(frozen=True, slots=True)
class TrainVisits:
    train: FleetRow
    problems: tuple[Problem, ...] = ()
    carried_over: Visit | None = None
    window: Window | None = None
    """None if the row has no level, or an error."""
    planned: bool = False
    """False too for a window that opens after Plan end."""
    service_days: int = 0
    follow_up: Visit | None = None
    """Its delivery counts from the planned delivery."""

    def stay(self, delivery: int) -> Visit:
        return Visit(self.train.level, delivery, self.service_days)

    def follow_up_after(self, delivery: int) -> Visit | None:
        after = self.follow_up
        return after and Visit(after.level, delivery + after.delivery, after.service_days)


class VisitReader:
    """Reads Fleet rows under one set of rules and settings."""

    def __init__(self, rules: tuple[Rule, ...], settings: Settings, day0: date) -> None:
        self._book = Rulebook(rules)
        self._broken = {rule.id for rule in rules if row_problems("rules", rule)}
        self._settings = settings
        self._day0 = day0

    def read(self, train: FleetRow) -> TrainVisits:
        if problems := train_problems(train, self._book):
            return TrainVisits(train, tuple(problems))
        carried_over = self._carried_over(train)
        last_return = carried_over.back if carried_over else None
        if train.last_return:
            last_return = self._day(train.last_return)
        if carried_over and carried_over.back > sizes.MAX_DAYS:
            return TrainVisits(train, (_too_far(train, "last_return" if train.last_return else "last_delivery"),))
        rule = self._rule(train, train.level)
        if rule is None:
            return TrainVisits(train, _dated_without_level(train), carried_over)

        window = window_of(train, rule, self._settings, self._day0, last_return)
        plan_end = self._settings.plan_end
        planned = plan_end is None or window.lapsed or window.start <= self._day(plan_end)
        if error := self._window_error(train, window, planned):
            return TrainVisits(train, (error,), carried_over)
        service_days = (rule.service_days or 0) if train.service_days is None else train.service_days
        follow_up = None
        if after := self._rule(train, next_level(train)):
            gap = service_days + exact(after.interval_km or 0) // window.daily_km
            follow_up = Visit(next_level(train), min(gap, 3 * sizes.MAX_DAYS), after.service_days or 0)
        warnings = tuple(
            Problem(code, cause, "fleet", train.id, name, "warning")
            for code, name, cause in self._warnings(train, rule, window, planned)
        )
        return TrainVisits(train, warnings, carried_over, window, planned, service_days, follow_up)

    def _day(self, day: date) -> int:
        return (day - self._day0).days

    def _date(self, day: int) -> date:
        return self._day0 + timedelta(day)

    def _rule(self, train: FleetRow, level: str) -> Rule | None:
        rule = self._book.find(train.type, level) if level else None
        return None if rule is None or rule.id in self._broken else rule

    def _carried_over(self, train: FleetRow) -> Visit | None:
        if train.last_delivery is None:
            return None
        delivery = self._day(train.last_delivery)
        if train.last_return is not None:
            return Visit(train.last_level, delivery, self._day(train.last_return) - delivery)
        rule = self._rule(train, train.last_level)
        return Visit(train.last_level, delivery, rule.service_days or 0) if rule else None

    def _window_error(self, train: FleetRow, window: Window, planned: bool) -> Problem | None:
        # A train that is not due may lie further off, as long as its days can still be written as dates.
        reach = sizes.MAX_DAYS if planned else 40 * sizes.MAX_DAYS
        if window.emptied_by:
            cause = Message("This date leaves train {train} no day in its window.", train=train.name)
            return Problem("empty-window", cause, "fleet", train.id, window.emptied_by)
        if min(window.due, window.end) < -sizes.MAX_DAYS or max(window.due, window.start, window.end) > reach:
            near = abs(window.due) <= sizes.MAX_DAYS
            return _too_far(train, "due_date" if train.due_date and not near else "daily_km")
        if planned and train.delivery_date and abs(self._day(train.delivery_date)) > sizes.MAX_DAYS:
            return _too_far(train, "delivery_date")
        return None

    def _warnings(
        self, train: FleetRow, rule: Rule, window: Window, planned: bool
    ) -> Iterator[tuple[str, str, Message]]:
        name = train.name
        if train.last_return and not train.last_delivery and train.last_return >= self._day0:
            cause = Message("{train} is not back yet, but takes no place until it has a Last delivery.", train=name)
            yield "no-last-delivery", "last_delivery", cause
        if not planned:
            if train.delivery_date:
                cause = Message("{train} is not due before Plan end, so its Delivery date is not counted.", train=name)
                yield "dated-not-due", "delivery_date", cause
            return
        typed_due = train.due_date and train.mark("due_date") not in ("derived", "assumed")
        if typed_due and train.total_km is not None and train.reading_date:
            yield "override", "due_date", Message("The typed Due date of {train} overrides its reading.", train=name)
        if window.due_km and window.due_km.cycle_unknown:
            cause = Message("The cycle limit of {train} is not applied: give its Km at last IV or V.", train=name)
            yield "cycle-unknown", "km_at_last_v" if train.level == "V" else "km_at_last_iv", cause
        # A bare due date is the planner's word on both limits.
        if window.due_km and rule.interval_days and window.time_limit is None:
            cause = Message("The time limit of {train} is not applied: give its Last return.", train=name)
            yield "time-limit-unknown", "last_return", cause
        if window.due_km and (ahead := _ahead_of_reading(train)):
            cause = Message("This is more than the Total km of {train}, so its window may be too late.", train=name)
            yield "ahead-of-reading", ahead, cause
        if window.safety_gave_way:
            cause = Message("The window of {train} is too short for the full margin, reserve and transfer.", train=name)
            yield "safety-gave-way", "delivery_date", cause
        if train.depot_lapse_date and (end := self._date(window.end)) > train.depot_lapse_date:
            cause = Message(
                "The window of {train} ends on {end}, after the depot's own lapse date {lapse}.",
                train=name,
                end=end,
                lapse=train.depot_lapse_date,
            )
            yield "after-depot-lapse", "depot_lapse_date", cause
        elif train.depot_due_date and (due := self._date(window.due)) > train.depot_due_date:
            cause = Message(
                "{train} is due on {due}, after the depot's own due date {theirs}.",
                train=name,
                due=due,
                theirs=train.depot_due_date,
            )
            yield "after-depot-due", "depot_due_date", cause


def _dated_without_level(train: FleetRow) -> tuple[Problem, ...]:
    """A Level that was forgotten would drop the train from the plan unseen."""
    if train.level or not (train.due_date or train.delivery_date):
        return ()
    cause = Message("{train} has a date but no Level, so it is not planned.", train=train.name)
    return (Problem("no-level", cause, "fleet", train.id, "level", "warning"),)


def _ahead_of_reading(train: FleetRow) -> str:
    """The field of a past visit's km that the odometer has not reached, unless that visit came after the reading."""
    visited = train.last_return or train.last_delivery
    if visited and train.reading_date and visited >= train.reading_date:
        return ""
    fields = ("km_at_last_return", "km_at_last_iv", "km_at_last_v")
    return next((name for name in fields if (getattr(train, name) or 0) > (train.total_km or 0)), "")


def _too_far(train: FleetRow, field: str) -> Problem:
    cause = Message(
        "This puts {train} more than {years} years from Plan start, which is past the program's limit.",
        train=train.name,
        years=sizes.MAX_DAYS // 366,
    )
    return Problem("too-far", cause, "fleet", train.id, field)
