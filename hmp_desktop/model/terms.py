"""The terms under which every train of a project is planned: its rules, settings, seasons and workshops."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from hmp_desktop.model.events import NO_EFFECTS, EventBook
from hmp_desktop.model.odometer import Pace, Seasons, exact, pace_of, seasons_of, whole_km
from hmp_desktop.model.workshops import WorkshopBook
from hmp_desktop.project.names import ProjectNames
from hmp_desktop.project.rows import FleetRow, Number, Project, Rule, Settings, name_key
from hmp_desktop.project.rulebook import Rulebook


def cost_of(km: int, settings: Settings) -> Decimal | None:
    """In yuan. None if Settings gives no money figures."""
    if settings.cost_per_km is None and (settings.revenue_per_km is None or settings.profit_rate is None):
        return None
    return km * Decimal((settings.cost_per_km or 0) + (settings.profit_rate or 0) * (settings.revenue_per_km or 0))


def size_of(row: FleetRow, settings: Settings) -> int:
    """What a train counts against the rate and the capacity."""
    return (row.units or 1) if settings.count_by == "units" else 1


def is_frozen(delivery: date | None, settings: Settings) -> bool:
    """Whether this date is within Freeze days of Plan start. A date before Plan start was missed, and is free."""
    start = settings.plan_start
    return bool(delivery and start and 0 <= (delivery - start).days < (settings.freeze_days or 0))


class Terms:
    """Made from a project whose rows with errors have been taken out, the Fleet and Rules sheets aside."""

    def __init__(self, project: Project, broken_rule_ids: frozenset[int] = frozenset()) -> None:
        settings = self.settings = project.settings
        self.day0 = settings.plan_start or date.today()
        self.plan_end = None if settings.plan_end is None else self.day_of(settings.plan_end)
        self.plans_later_visits = settings.follow_up_visits == "plan" and self.plan_end is not None
        self.has_charges = bool(settings.steering or settings.parking_days)
        """Whether `objective_km` can differ from the score."""
        self.names = ProjectNames(project)
        self.rulebook = Rulebook(project.rules)
        self.workshops = WorkshopBook(project, self.names, self.day0)
        self.events = EventBook(project.events, self.names, self.day0)
        needed = [row.trains_in_service for row in project.calendar if row.trains_in_service]
        self.needed_trains = frozenset(name_key(name) for items in needed for name in self.names.trains.whole(items))
        listed = (self.names.trains.chosen(row.trains) for row in project.capacity if row.trains)
        self.named_trains = self.needed_trains.union(*filter(None, listed))
        """The keys of those that some limit names."""
        self._calendar = tuple(row for row in project.calendar if row.mileage_factor is not None or row.work)
        self._broken_rule_ids = broken_rule_ids
        self._cost_of_a_km = exact(cost_of(1, settings) or 0)
        self._prices: dict[Number, int] = {}
        self._seasons: dict[str, Seasons] = {}
        self._paces: dict[tuple[str, int, int], Pace] = {}
        self.inputs = (
            self.day0,
            replace(settings, normal_rate=None, deliveries_per_day=None, record_check="", marks=()),
            (project.rules, project.workshops, project.services, self._calendar),
            (self.needed_trains, self.named_trains, self.names.spellings, self.names.types.keys),
        )
        """While these stay the same, a train whose own rows have not changed need not be read again."""

    def day_of(self, day: date) -> int:
        return (day - self.day0).days

    def rule(self, train_type: str, level: str) -> Rule | None:
        rule = self.rulebook.find(train_type, level) if level else None
        return None if rule is None or rule.id in self._broken_rule_ids else rule

    def pace(self, train_type: str, daily_km: Number, train: FleetRow | None = None) -> Pace:
        """Given a train, under its events."""
        effects = self.events.effects_on(train) if train else NO_EFFECTS
        # The book keeps its effects, so their identity can stand for them.
        key = train_type, whole_km(daily_km), id(effects)
        if key not in self._paces:
            if train_type not in self._seasons:
                self._seasons[train_type] = seasons_of(train_type, self._calendar, self.names.types, self.day0)
            self._paces[key] = pace_of(key[1], self._seasons[train_type], effects.pace_changes, effects.unsteered)
        return self._paces[key]

    def transfer_days(self, row: FleetRow, workshop: str) -> int:
        """A train's own figure wins over its workshop's."""
        if row.transfer_days is not None:
            return row.transfer_days
        return self.workshops.row(workshop).transfer_days or 0

    def price_in_km(self, yuan: Number) -> int:
        """0 if a km has no cost: prices then steer nothing."""
        if yuan not in self._prices:
            self._prices[yuan] = whole_km(Fraction(exact(yuan)) / self._cost_of_a_km) if self._cost_of_a_km else 0
        return self._prices[yuan]
