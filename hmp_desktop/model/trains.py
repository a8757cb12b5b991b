"""A train, and the chain of its visits: each visit's window follows from the option chosen for the one before."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hmp_desktop.model.arrays import NO_LIMIT, Ints
from hmp_desktop.model.events import Effects, ExtraWork, TrainEvent, extra_days
from hmp_desktop.model.odometer import NEVER, DueKm, Pace, capped_by_cycle, exact, odometer_showing, whole_km
from hmp_desktop.model.prices import PARKED_DAY_KM, steering_km
from hmp_desktop.model.terms import Terms, is_frozen, size_of
from hmp_desktop.model.visits import Choice, FollowUp, Option, Pattern, Plan, Resets, Stay, Visit, VisitId
from hmp_desktop.model.windows import Due, Window, window_of
from hmp_desktop.model.workshops import Offer
from hmp_desktop.project import sizes
from hmp_desktop.project.problems import Problem
from hmp_desktop.project.rows import FleetRow, LaterVisit, name_key
from hmp_desktop.project.rulebook import level_after, next_level

_NO_PLAN: Plan = {}
_NO_CHARGES = np.zeros(0, np.int64)
_UNWRITTEN = LaterVisit()


@dataclass(frozen=True, eq=False)
class Train:
    row: FleetRow
    terms: Terms
    later_rows: Mapping[int, LaterVisit] = field(default_factory=dict)
    """By the number of the visit."""
    errors: tuple[Problem, ...] = ()
    """A train with an error has no visits."""
    last_stay: Stay | None = None
    """Of the carried-over visit, which is over or under way."""
    due: Due | None = None
    """Of visit 1. None if the row has no level, or if the train stands still for good and has no time limit."""
    has_odometer: bool = False
    """False if the row gives only a due date. Km are then right as differences, but are no readings."""
    resets: Resets = Resets(None, None)  # noqa: RUF009 (it is frozen)
    _visits: dict[int, Visit | None] = field(default_factory=dict, init=False, repr=False)
    _first_windows: dict[int, Window] = field(default_factory=dict, init=False, repr=False)
    _charges: list[tuple[int, Ints]] = field(default_factory=lambda: [(0, _NO_CHARGES)], init=False, repr=False)
    _last_judged: list[tuple[Option, ...]] = field(default_factory=lambda: [()], init=False, repr=False)
    """A search and its advice have much the same plan judged many times."""

    @property
    def id(self) -> int:
        return self.row.id

    @property
    def name(self) -> str:
        return self.row.name

    @property
    def units(self) -> int:
        return self.row.units or 1

    @cached_property
    def events(self) -> tuple[TrainEvent, ...]:
        """One for each sound Events row that names this train or its type."""
        return self.terms.events.of(self.row)

    @cached_property
    def effects(self) -> Effects:
        return self.terms.events.effects_on(self.row)

    @cached_property
    def pace(self) -> Pace:
        return self.terms.pace(self.row.type, self.row.daily_km or 0, self.row)

    @property
    def leaves(self) -> int:
        """A window that lasts until this day needs no visit: the train retires, or stands until further notice."""
        if self.row.retires_on:
            return self.terms.day_of(self.row.retires_on)
        return NEVER if self.pace.stands_from < NEVER else NO_LIMIT

    @cached_property
    def window(self) -> Window | None:
        """Of visit 1, planned or not, at the workshop with the fewest transfer days."""
        visit = self.visit(1)
        if visit is None or self.due is None:
            return None
        transfers = (self.terms.transfer_days(self.row, offer.workshop) for offer in visit.offers)
        return self._window(self.due, min(transfers, default=0))

    @cached_property
    def planned(self) -> bool:
        """Whether visit 1 is in this plan."""
        visit, window, plan_end = self.visit(1), self.window, self.terms.plan_end
        if visit is None or window is None or self.due is None or self._leaves_before(self.due):
            return False
        # Steering keeps a date that stands, even if the forecast has slipped past Plan end.
        opens = window.start if visit.written_day is None else window.earliest
        return plan_end is None or window.lapsed or opens <= plan_end

    @cached_property
    def written(self) -> tuple[Option, ...]:
        """Its planned visits as they stand in the project."""
        return self.options(_NO_PLAN)

    @cached_property
    def last_busy_day(self) -> int:
        """The last day that it can be away for: its last stay, its written visits, or visit 1 on any of its days."""
        stays = [option.stay for option in self.written] + ([self.last_stay] if self.last_stay else [])
        days = [stay.back + stay.pattern.transfer_days for stay in stays]
        if self.written and self.window:
            first = self.written[0]
            latest = max(self.window.earliest, self.window.latest, first.due.day)
            most_extra = sum(work.days for work in self.extra_work_between(self.window.earliest, latest))
            for offer in first.visit.offers:
                working_days = self.terms.workshops.working_days(offer.workshop)
                back = working_days.return_day(latest, self.service_days(first.visit, offer) + most_extra)
                days.append(back + self.terms.transfer_days(self.row, offer.workshop))
        return max(days, default=0)

    def visit(self, number: int) -> Visit | None:
        """Visit 1, 2, …, whether or not a plan reaches it. None once Rules has no row for its level."""
        if number not in self._visits:
            self._visits[number] = self._first_visit() if number == 1 else self._later_visit(number)
        return self._visits[number]

    def options(self, plan: Plan, follow_after: int = sizes.MAX_VISITS) -> tuple[Option, ...]:
        """Its planned visits under this plan. A visit after number `follow_after` that has a date and is not held
        moves into its window, by as few days as it must."""
        last = self._last_judged[0]
        if last and follow_after >= len(last) and all(plan.get(option.id) == option.choice for option in last):
            return last
        options: list[Option] = []
        first = self.visit(1)
        step = (first, self.due) if first and self.due and self.planned else None
        while step is not None:
            visit, due = step
            choice = plan.get(visit.id) or self.written_choice(visit, due)
            resets = options[-1].resets if options else self.resets
            option = self.option(visit, due, choice, resets)
            dated = visit.written_day is not None or visit.id in plan
            if visit.number > follow_after and dated and option.days_outside and not visit.held:
                option = self.option(visit, due, self._nearest_in_window(option), resets)
            options.append(option)
            step = self.after(option)
        self._last_judged[0] = chain = tuple(options)
        return chain

    def written_choice(self, visit: Visit, due: Due) -> Choice:
        """A blank date counts as the due day, or as the first day from which the train runs if that is later."""
        if visit.written_day is not None:
            return Choice(visit.written_day, visit.written_workshop)
        first_day = due.first_possible if visit.number > 1 else self._reading_day
        return Choice(max(due.day, first_day), visit.written_workshop)

    def after(self, option: Option) -> tuple[Visit, Due] | None:
        """The visit that follows this option, if the plan reaches it."""
        if not self.terms.plans_later_visits or (step := self.next_due(option)) is None:
            return None
        visit, due = step
        if window_of(due, 0).start > self.must_open_by(visit) or self._leaves_before(due):
            return None
        return step

    def must_open_by(self, visit: Visit) -> int:
        """For a later visit to be planned. One that is pinned inside the period never drops out of the plan."""
        plan_end = self.terms.plan_end or 0
        return NO_LIMIT if visit.pinned and visit.written and visit.written.day <= plan_end else plan_end

    def next_due(self, option: Option) -> tuple[Visit, Due] | None:
        """The visit that follows this option, planned or not."""
        visit = self.visit(option.visit.number + 1)
        if visit is None:
            return None
        rule, level = visit.rule, name_key(visit.level)
        by_interval = option.km + (rule.interval_km or 0)
        by_rule = DueKm(by_interval, by_interval)
        if level in ("iv", "v"):
            by_rule = capped_by_cycle(by_interval, rule, option.resets.iv if level == "iv" else option.resets.v)
        km = exact(by_rule.km)
        return visit, Due(
            odometer=odometer_showing(option.km, option.back, option.due.odometer.pace),
            km=km,
            first_km=km - exact(rule.early_km or 0),
            limit_km=km + exact(rule.late_km or 0),
            first_possible=max(option.back + 1, 0),
            time_limit=None if rule.interval_days is None else option.back + rule.interval_days,
            by_rule=by_rule,
            counted_from=option.back,
        )

    def window_at(self, due: Due, workshop: str) -> Window:
        return self._window(due, self.terms.transfer_days(self.row, workshop))

    def service_days(self, visit: Visit, offer: Offer) -> int:
        """The visit's own figure wins over the workshop's, and that over the rule's. Extra work comes on top."""
        for days in (visit.own_service_days, offer.service_days):
            if days is not None:
                return days
        return visit.rule.service_days or 0

    def extra_work_between(self, first: int, last: int) -> tuple[ExtraWork, ...]:
        """That which a delivery on one of these days can get."""
        return tuple(work for work in self.effects.extra_work if work.first <= last and first <= work.last)

    def pattern(self, visit: Visit, workshop: str) -> Pattern:
        row, terms = self.row, self.terms
        follow_up = None if terms.plans_later_visits else self._follow_up(workshop)
        return pattern_of(row, terms, visit.level, workshop, follow_up)

    def option(self, visit: Visit, due: Due, choice: Choice, resets: Resets) -> Option:
        """`resets` are those before the visit."""
        terms, units, day = self.terms, self.units, choice.day
        workshop = choice.workshop or visit.offers.cheapest(day).workshop
        offer, offered = visit.offers.for_stay(workshop, day), visit.offers.at(workshop, day) is not None
        window = self.window_at(due, workshop)
        service_days = self.service_days(visit, offer) + extra_days(self.effects.extra_work, day)
        back = terms.workshops.working_days(workshop).return_day(day, service_days)
        stay = Stay(self.pattern(visit, workshop), min(day, window.parked_from), day, back)

        km = due.km_at(day if visit.number == 1 else max(day, due.counted_from))
        unused = loss = 0
        if not window.lapsed:
            # Days past the window's end earn nothing.
            earned = km if day <= window.latest else due.km_at(window.latest)
            unused = units * (due.km_at(window.latest) - earned)
            loss = units * (whole_km(due.odometer.km_on(due.day)) - earned)
        score = units * self._km_short(visit, due, km) + terms.price_in_km(units * offer.extra_price)
        objective = score
        if terms.has_charges and visit.number == 1 and not window.lapsed:
            objective += units * (PARKED_DAY_KM * (day - stay.stop) + int(self.steering_km(day, day)[0]))

        level = name_key(visit.level)
        if level in ("iv", "v"):
            resets = Resets(iv=km, v=km if level == "v" else resets.v)
        price = None if offer.price is None else units * offer.price
        figures = window.days_outside(day), unused, loss, score, objective
        return Option(visit, due, window, stay, km, resets, offered, price, *figures)

    def steering_km(self, first: int, last: int) -> Ints:
        """The charge of one unit, with visit 1 on each of these days. The longest stretch is kept."""
        assert self.due is not None
        since, known = self._charges[0]
        if since <= first and last < since + len(known):
            return known[first - since : last + 1 - since]
        charges = steering_km(self.due, np.arange(first, last + 1))
        if len(charges) > len(known):
            self._charges[0] = first, charges
        return charges

    def km_on(self, day: int, options: tuple[Option, ...]) -> int | None:
        """The odometer as this day begins, if these are the train's visits. Up to visit 1 it is the forecast's."""
        if self.due is None or not self.has_odometer:
            return None
        odometer, since = self.due.odometer, self.due.counted_from
        if self.last_stay and self.last_stay.delivery <= day <= since:
            return whole_km(odometer.km_on(min(self.last_stay.back, since)))
        for option in options:
            if day < option.delivery:
                break
            if day <= option.back:
                return option.km
            odometer = odometer_showing(option.km, option.back, odometer.pace)
        return whole_km(odometer.km_on(day))

    def poses_same_problem(self, other: "Train") -> bool:
        """Whether the two differ in nothing but dates and workshops that a solver is free to change."""
        return self is other or self._problem == other._problem

    @cached_property
    def _problem(self) -> tuple[object, ...]:
        def fixed(visit: Visit | None) -> object:
            if visit is None:
                return None
            held = (visit.written_day, visit.written_workshop) if visit.held else None
            return visit.level, visit.offers, visit.own_service_days, held

        later = {number: row for number, row in self.later_rows.items() if self.terms.plans_later_visits}
        typed = [
            (number, fixed(visit))
            for number, row in sorted(later.items())
            if (visit := self.visit(number))
            and (visit.held or row.service_days is not None or (row.level and row.mark("level") != "derived"))
        ]
        row = self.row
        own = row.type, row.units, row.transfer_days, row.retires_on, next_level(row), self.effects
        return own, self.last_stay, self.due, self.resets, self.planned, fixed(self.visit(1)), typed

    def _km_short(self, visit: Visit, due: Due, km: int) -> int:
        """The part of the score that is km."""
        if visit.number > 1:
            run = km - due.odometer.km_on(due.counted_from)
            return max(whole_km(exact((visit.rule.interval_km or 0) + (visit.rule.late_km or 0)) - run), 0)
        assert self.window is not None
        return 0 if self.window.lapsed else max(due.km_at(self.window.latest) - km, 0)

    def _window(self, due: Due, transfer_days: int) -> Window:
        if due is not self.due:
            return window_of(due, transfer_days)
        if transfer_days not in self._first_windows:
            self._first_windows[transfer_days] = window_of(due, transfer_days)
        return self._first_windows[transfer_days]

    def _leaves_before(self, due: Due) -> bool:
        return (leaves := self.leaves) < NO_LIMIT and leaves <= max(self._window(due, 0).end, 0)

    def _nearest_in_window(self, option: Option) -> Choice:
        """A working day, if the window has one."""
        window, working_days = option.window, self.terms.workshops.working_days(option.workshop)
        days = range(window.earliest, max(window.earliest, window.latest) + 1)
        nearest_first = days[::-1] if option.delivery > window.latest else days
        return Choice(next(filter(working_days.works_on, nearest_first), nearest_first[0]), option.workshop)

    @property
    def _reading_day(self) -> int:
        read = self.row.reading_date
        return max(self.terms.day_of(read), 0) if read and self.row.total_km is not None else 0

    def _first_visit(self) -> Visit | None:
        return None if self.due is None else self._visit(1, self.row.level, self.row)

    def _later_visit(self, number: int) -> Visit | None:
        before = self.visit(number - 1)
        if before is None or number > sizes.MAX_VISITS:
            return None
        row = self.later_rows.get(number, _UNWRITTEN)
        two_before = self.visit(number - 2) if number > 2 else None
        usual = level_after(before.level, two_before.level) if two_before else next_level(self.row)
        typed = row.level if row.mark("level") != "derived" else ""
        return self._visit(number, typed or usual, row)

    def _visit(self, number: int, level: str, written: FleetRow | LaterVisit) -> Visit | None:
        row, terms = self.row, self.terms
        rule = terms.rule(row.type, level)
        if rule is None:
            return None
        workshop = terms.workshops.spelling(row.workshop or written.planned_workshop)
        offers = terms.workshops.offers(row.type, level, row.workshop if terms.workshops.has_services else workshop)
        day = terms.day_of(written.delivery_date) if written.delivery_date else None
        decided = day, workshop, written.pinned, is_frozen(written.delivery_date, terms.settings)
        return Visit(VisitId(row.id, number), row, level, rule, offers, written.service_days, *decided)

    def _follow_up(self, first_workshop: str) -> FollowUp | None:
        row, terms = self.row, self.terms
        level = next_level(row)
        rule = terms.rule(row.type, level)
        if rule is None:
            return None
        workshop = first_workshop
        if terms.workshops.has_services:
            offers = terms.workshops.offers(row.type, level, row.workshop)
            if offers and workshop not in offers.workshops:
                workshop = min(offers, key=lambda offer: offer.extra_price).workshop
        pace = self.pace
        days = min(exact(rule.interval_km or 0) // pace.daily_km, 3 * sizes.MAX_DAYS)
        if self.window and pace.stands_from <= self.window.earliest + days:
            return None
        return FollowUp(level, workshop, terms.transfer_days(row, workshop), days, rule.service_days or 0)


def pattern_of(row: FleetRow, terms: Terms, level: str, workshop: str, follow_up: FollowUp | None = None) -> Pattern:
    named = name_key(row.name) if terms.named_trains and name_key(row.name) in terms.named_trains else ""
    size, transfer_days = size_of(row, terms.settings), terms.transfer_days(row, workshop)
    effects = terms.events.effects_on(row)
    return Pattern(
        row.type, level, workshop, size, transfer_days, named, follow_up, effects.out_of_service, effects.lent
    )
