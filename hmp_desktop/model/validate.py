"""What is missing, out of range or contradictory in a project's rows."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from hmp_desktop.base.text import Message
from hmp_desktop.model.limits import fleet_size
from hmp_desktop.model.odometer import due_km
from hmp_desktop.model.terms import cost_of, size_of
from hmp_desktop.project import sizes
from hmp_desktop.project.names import ProjectNames
from hmp_desktop.project.problems import Problem
from hmp_desktop.project.rows import Event, FleetRow, LaterVisit, Number, Project, Row, Rule, Table, name_key
from hmp_desktop.project.rulebook import LevelName, Rulebook

_KM = (0, sizes.MAX_KM)
_COUNT = (0, 1_000_000)
_DAYS = (0, sizes.MAX_DAYS)
_STAY = (0, sizes.MAX_SERVICE_DAYS)
_SHARE = (0, 1)
_OVERRUN = (Decimal("-0.9"), 1)
_STEERING = (0, Decimal("0.9"))

RANGES: dict[Table, dict[str, tuple[Number, Number]]] = {
    "fleet": {
        "units": (1, sizes.MAX_UNITS),
        "daily_km": (0, sizes.MAX_DAILY_KM),
        "total_km": _KM,
        "due_km": _KM,
        "km_at_last_return": _KM,
        "km_at_last_iv": _KM,
        "km_at_last_v": _KM,
        "service_days": _STAY,
        "transfer_days": (0, 365),
    },
    "calendar": {"rate": _SHARE, "deliveries_per_day": _COUNT, "mileage_factor": (0, 5)},
    "workshops": {"transfer_days": (0, 365), "deliveries_per_day": _COUNT, "days_between_deliveries": (0, 365)},
    "services": {"service_days": _STAY, "price": (0, 10_000_000_000)},
    "later_visits": {"number": (2, sizes.MAX_VISITS), "service_days": _STAY},
    "events": {"daily_km": (0, sizes.MAX_DAILY_KM), "days": _STAY},
    "capacity": {"places": _COUNT},
    "rules": {
        "interval_km": (1, sizes.MAX_KM),
        "early_km": _KM,
        "late_km": _KM,
        "service_days": _STAY,
        "cycle_km": (1, sizes.MAX_KM),
        "interval_days": (1, sizes.MAX_DAYS),
    },
    "settings": {
        "normal_rate": _SHARE,
        "deliveries_per_day": _COUNT,
        "days_between_deliveries": (0, 365),
        "fleet_size": (1, 1_000_000),
        "pace_margin": _SHARE,
        "reserve_days": _DAYS,
        "steering": _STEERING,
        "parking_days": (0, 365),
        "monthly_spread": _SHARE,
        "lasting_spread": _SHARE,
        "steered_spread": _SHARE,
        "stay_overrun": _OVERRUN,
        "stay_spread": _SHARE,
        "cost_per_km": _KM,
        "revenue_per_km": _KM,
        "profit_rate": _SHARE,
        "freeze_days": _DAYS,
        "tolerance_days": _DAYS,
    },
}

REQUIRED: dict[Table, tuple[str, ...]] = {
    "fleet": ("name", "type"),
    "calendar": ("first", "last"),
    "capacity": ("name", "places"),
    "workshops": ("name",),
    "services": ("workshop",),
    "later_visits": ("train", "number"),
    "events": ("trains", "kind", "first"),
    "rules": ("type", "level", "interval_km", "early_km", "late_km", "service_days"),
    "settings": ("plan_start", "normal_rate", "deliveries_per_day"),
}

_BLANK = Message("This cell is blank and must be filled in.")
_PIN_WITHOUT_DATE = Message("A pinned train needs a Delivery date.")


def row_problems(table: Table, row: Row) -> list[Problem]:
    """What is wrong with a row whatever the other rows say."""
    found = [Problem("unreadable", cell.cause, table, row.id, cell.field, found=cell.text) for cell in row.unread]
    for name in REQUIRED.get(table, ()):
        if getattr(row, name) in (None, "", ()):
            found.append(Problem("blank", _BLANK, table, row.id, name))
    for name, (low, high) in RANGES.get(table, {}).items():
        value = getattr(row, name)
        if value is not None and not low <= value <= high:
            if (low, high) == _SHARE:
                cause = Message("This must lie between 0 and 100%. Write 5% or 0.05 for five in a hundred.")
            elif (low, high) == _OVERRUN:
                cause = Message("This must lie between −90% and 100%. Write 10% or 0.1 for a tenth.")
            elif (low, high) == _STEERING:
                cause = Message("This must lie between 0 and 90%. Write 25% or 0.25 for a quarter.")
            else:
                cause = Message("This must lie between {low:,} and {high:,}.", low=low, high=high)
            found.append(Problem("range", cause, table, row.id, name))
    if isinstance(row, Event) and row.kind == "extra work" and row.days is None:
        found.append(Problem("blank", _BLANK, table, row.id, "days"))
    first, last = getattr(row, "first", None), getattr(row, "last", None)
    if first and last and last < first:
        cause = Message("The period ends before it starts on {first}.", first=first)
        found.append(Problem("backwards", cause, table, row.id, "last"))
    return _first_per_cell(found)


def train_problems(train: FleetRow, rules: Rulebook) -> list[Problem]:
    found = row_problems("fleet", train)
    unread = {cell.field for cell in train.unread}
    for code, name, cause in _train_errors(train, rules):
        # A cell that could not be read explains the blanks that hang on it.
        if not (unread and code == "blank" and unread & _READ_TOGETHER.get(name, set())):
            found.append(Problem(code, cause, "fleet", train.id, name))
    return _first_per_cell(found)


_READING = {"due_date", "total_km", "reading_date", "due_km", "km_at_last_return"}
_READ_TOGETHER = dict.fromkeys(_READING, _READING)


def _train_errors(train: FleetRow, rules: Rulebook) -> Iterator[tuple[str, str, Message]]:
    needed = ["level", "next_level"] if train.level else []
    if train.last_delivery and not train.last_level:
        yield "blank", "last_level", Message("A last delivery needs its Last level.")
    elif train.last_delivery and not train.last_return:
        needed.append("last_level")
    for name in needed:
        level = getattr(train, name)
        if level and train.type and rules.find(train.type, level) is None:
            yield "no-rule", name, _no_rule(train.type, level)
    if train.last_delivery and train.last_return and train.last_return < train.last_delivery:
        cause = Message("The last return is before the last delivery on {day}.", day=train.last_delivery)
        yield "backwards", "last_return", cause
    if train.pinned and train.delivery_date is None:
        yield "pin-without-date", "delivery_date", _PIN_WITHOUT_DATE
    if train.in_service_from and train.retires_on and train.retires_on < train.in_service_from:
        cause = Message("The train retires before it enters service on {day}.", day=train.in_service_from)
        yield "backwards", "retires_on", cause
    if not train.level or train.stored:
        return
    if train.daily_km is None:
        yield "blank", "daily_km", _BLANK
    elif train.daily_km < Decimal("0.5"):
        yield "range", "daily_km", Message("A train that is due must run at least 1 km a day.")
    if train.due_date is None:
        yield from _reading_errors(train, rules.find(train.type, train.level))


def _reading_errors(train: FleetRow, rule: Rule | None) -> Iterator[tuple[str, str, Message]]:
    if train.total_km is None and train.reading_date is None:
        yield "blank", "due_date", Message("Give a Due date, or Total km with its Reading date.")
    elif train.total_km is None or train.reading_date is None:
        missing = "total_km" if train.total_km is None else "reading_date"
        yield "blank", missing, Message("A reading needs both Total km and Reading date.")
    elif rule is not None and rule.interval_km is not None and due_km(train, rule) is None:
        yield "blank", "due_km", Message("Give Due km or Km at last return, so that the reading tells when it is due.")


def project_problems(project: Project) -> list[Problem]:
    """Everything but what is wrong inside a single Fleet row."""
    found = row_problems("settings", project.settings)
    small_tables: tuple[Table, ...] = ("calendar", "capacity", "rules", "workshops", "services", "events", "reports")
    for table in small_tables:
        for row in project.rows(table):
            found += row_problems(table, row)
    settings = project.settings
    if settings.plan_start and settings.plan_end and settings.plan_end < settings.plan_start:
        cause = Message("The period ends before it starts on {first}.", first=settings.plan_start)
        found.append(Problem("backwards", cause, "settings", settings.id, "plan_end"))
    for train, first in _repeats(project.fleet, lambda train: _spelling(train.name)):
        cause = Message("Train {train} is listed twice. Train names must differ.", train=train.name)
        found.append(Problem("duplicate", cause, "fleet", train.id, "name", other_row_id=first.id))
    for rule, first in _repeats(project.rules, lambda rule: rule.level and (name_key(rule.type), name_key(rule.level))):
        cause = Message("Type {type} has two rules for level {level}.", type=rule.type, level=LevelName(rule.level))
        found.append(Problem("duplicate", cause, "rules", rule.id, "level", other_row_id=first.id))
    found += [*_odd_fleet_size(project), *_workshop_problems(project), *_long_plan_problems(project)]
    return [*found, *_unmatched_names(project), *_tiny_distances(project.rules), *_lone_dated_rows(project)]


def _odd_fleet_size(project: Project) -> Iterator[Problem]:
    settings, rate = project.settings, project.settings.normal_rate
    listed = sum(size_of(train, settings) for train in project.fleet) if settings.fleet_size else 0
    if listed > (settings.fleet_size or 0):
        cause = Message("Fleet lists {count:,}, which is more than this. Leave it blank to count them.", count=listed)
        yield Problem("fleet-size", cause, "settings", settings.id, "fleet_size", "warning")
    elif rate and rate > 0 and 0 < (size := fleet_size(project)) * rate < 1:
        cause = Message("In a fleet of {size:,}, this lets no train in. Raise it, or give the Fleet size.", size=size)
        yield Problem("no-room", cause, "settings", settings.id, "normal_rate", "warning")


def size_problems(project: Project) -> list[Problem]:
    found = []
    for table, most in sizes.MAX_ROWS.items():
        if (count := len(getattr(project, table))) > most:
            cause = Message("There are {count:,} rows; the program takes at most {most:,}.", count=count, most=most)
            found.append(Problem("too-large", cause, table))
    if (count := len(ProjectNames(project).spellings)) > sizes.MAX_WORKSHOPS:
        cause = Message(
            "There are {count:,} workshops; the program takes at most {most:,}.", count=count, most=sizes.MAX_WORKSHOPS
        )
        found.append(Problem("too-large", cause, "fleet", field="workshop"))
    return found


def _spelling(name: str) -> str:
    # Plain names, nearly all of them, skip the cache that a large fleet would only churn.
    return name.lower() if name.isascii() and " " not in name else name_key(name)


def _repeats(rows: Iterable[Any], key: Callable[[Any], Hashable]) -> Iterator[tuple[Any, Any]]:
    seen: dict[Hashable, Any] = {}
    for row in rows:
        if (value := key(row)) and (first := seen.setdefault(value, row)) is not row:
            yield row, first


def _unmatched_names(project: Project) -> Iterator[Problem]:
    """A misspelt level, type, workshop or train would silently lift a limit."""
    if not project.fleet:
        return
    names = ProjectNames(project)
    lists = {"levels": "levels", "types": "types", "workshops": "workshops", "trains_in_service": "trains"}
    lists["trains"] = "trains"
    tables: tuple[Table, ...] = ("capacity", "calendar", "services")
    for field, kind in lists.items():
        for table in tables:
            for row in project.rows(table):
                if items := getattr(row, field, ()):
                    for item in getattr(names, kind).unknown(items):
                        cause = Message("No train or rule has “{name}”, so it limits nothing here.", name=item)
                        yield Problem("unmatched", cause, table, row.id, field, "warning")
    for event in project.events:
        for item in names.trains_and_types.unknown(event.trains):
            cause = Message("There is no train or type “{name}”, so this event does not count for it.", name=item)
            yield Problem("unmatched", cause, "events", event.id, "trains", "warning")


def _workshop_problems(project: Project) -> Iterator[Problem]:
    for row, first in _repeats(project.workshops, lambda row: name_key(row.name)):
        cause = Message("Workshop {name} is listed twice.", name=row.name)
        yield Problem("duplicate", cause, "workshops", row.id, "name", other_row_id=first.id)
    for row in project.workshops:
        if len(set(row.rest_days)) == 7:
            cause = Message("A workshop must work on at least one day of the week.")
            yield Problem("range", cause, "workshops", row.id, "rest_days")
    listed = {name_key(row.name) for row in project.workshops}
    for service in project.services if listed else ():
        # A misspelt name would make a new workshop, with no rest days and no limit on its places.
        if service.workshop and name_key(service.workshop) not in listed:
            cause = Message(
                "Workshops does not list {name}. Check the spelling, or add it there.", name=service.workshop
            )
            yield Problem("unmatched", cause, "services", service.id, "workshop", "warning")
    settings = project.settings
    if any(row.price for row in project.services) and not cost_of(1, settings):
        cause = Message("With no cost of a km, prices are reported but do not decide where a train goes.")
        yield Problem("prices-unused", cause, "settings", settings.id, "cost_per_km", "warning")


def _long_plan_problems(project: Project) -> Iterator[Problem]:
    settings = project.settings
    if settings.follow_up_visits != "plan":
        return
    start, end = settings.plan_start, settings.plan_end
    if end is None:
        yield Problem("blank", Message("Planning later visits needs a Plan end."), "settings", settings.id, "plan_end")
    elif start and (end.year - start.year, end.month, end.day) > (sizes.MAX_PLAN_YEARS, start.month, start.day):
        cause = Message("Later visits can be planned for at most {years} years.", years=sizes.MAX_PLAN_YEARS)
        yield Problem("range", cause, "settings", settings.id, "plan_end")
    if not project.later_visits:
        return
    types, rules = {_spelling(row.name): row.type for row in project.fleet}, Rulebook(project.rules)
    for row in project.later_visits:
        # Visit 1 is in Fleet. Only the planner's notes on it stay here.
        if not (row.number == 1 and replace(row, own=(), hidden=False) == LaterVisit(train=row.train, number=1)):
            yield from row_problems("later_visits", row)
        train_type = types.get(_spelling(row.train))
        if row.train and train_type is None:
            cause = Message("Fleet has no train {train}, so this row is not used.", train=row.train)
            yield Problem("unmatched", cause, "later_visits", row.id, "train", "warning")
        elif train_type and row.level and row.mark("level") != "derived" and not rules.find(train_type, row.level):
            yield Problem("no-rule", _no_rule(train_type, row.level), "later_visits", row.id, "level")
        if row.pinned and row.delivery_date is None:
            yield Problem("pin-without-date", _PIN_WITHOUT_DATE, "later_visits", row.id, "delivery_date")
        if start and row.delivery_date and abs((row.delivery_date - start).days) > sizes.MAX_DAYS:
            cause = Message("This is more than {years} years from Plan start.", years=sizes.MAX_DAYS // 366)
            yield Problem("too-far", cause, "later_visits", row.id, "delivery_date")
    for row, first in _repeats(project.later_visits, lambda row: row.number and (_spelling(row.train), row.number)):
        cause = Message("Visit {number} of train {train} is listed twice.", number=row.number, train=row.train)
        yield Problem("duplicate", cause, "later_visits", row.id, "number", other_row_id=first.id)


def _no_rule(train_type: str, level: str) -> Message:
    return Message(
        "Rules has no row for type {type} at level {level}. Add one there.", type=train_type, level=LevelName(level)
    )


def _lone_dated_rows(project: Project) -> Iterator[Problem]:
    """With its Name misspelt, a dated row would leave the usual places in force."""
    undated = {name_key(row.name) for row in project.capacity if not (row.first or row.last)}
    for row in project.capacity:
        if row.name and name_key(row.name) not in undated:
            cause = Message("No undated row has this Name, so this is a limit of its own, on these days only.")
            yield Problem("lone-dated-row", cause, "capacity", row.id, "name", "warning")


def _tiny_distances(rules: tuple[Rule, ...]) -> Iterator[Problem]:
    """Depots speak of distances in 万 km, so 60 is soon typed for 600,000."""
    for rule in rules:
        for name in ("interval_km", "early_km", "late_km", "cycle_km"):
            if 0 < (km := getattr(rule, name) or 0) < 500:
                cause = Message("This is read as {km} km. If you mean {km}万, write that.", km=km)
                yield Problem("tiny-km", cause, "rules", rule.id, name, "warning")


def _first_per_cell(problems: list[Problem]) -> list[Problem]:
    if len(problems) < 2:
        return problems
    by_field: dict[str, Problem] = {}
    for problem in problems:
        by_field.setdefault(problem.field, problem)
    return list(by_field.values())
