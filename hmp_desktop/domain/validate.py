"""What is missing, out of range or contradictory in a project's rows."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from decimal import Decimal
from typing import Any

from hmp_desktop.base.text import Message
from hmp_desktop.domain import sizes
from hmp_desktop.domain.limits import fleet_size, size_of
from hmp_desktop.domain.odometer import due_km
from hmp_desktop.domain.problems import Problem
from hmp_desktop.domain.project import FleetRow, Number, Project, Row, Rule, Table, name_key
from hmp_desktop.domain.rulebook import ANY_TYPE, Rulebook

_KM = (0, sizes.MAX_KM)
_COUNT = (0, 1_000_000)
_DAYS = (0, sizes.MAX_DAYS)
_STAY = (0, sizes.MAX_SERVICE_DAYS)
_SHARE = (0, 1)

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
    "calendar": {"rate": _SHARE, "deliveries_per_day": _COUNT},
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
    "rules": ("type", "level", "interval_km", "early_km", "late_km", "service_days"),
    "settings": ("plan_start", "normal_rate", "deliveries_per_day"),
}

_BLANK = Message("This cell is blank and must be filled in.")


def row_problems(table: Table, row: Row) -> list[Problem]:
    """What is wrong with a row whatever the other rows say."""
    found = [Problem("unreadable", cell.cause, table, row.id, cell.field, found=cell.text) for cell in row.unread]
    for name in REQUIRED[table]:
        if getattr(row, name) in (None, ""):
            found.append(Problem("blank", _BLANK, table, row.id, name))
    for name, (low, high) in RANGES[table].items():
        value = getattr(row, name)
        if value is not None and not low <= value <= high:
            if (low, high) == _SHARE:
                cause = Message("This must lie between 0 and 100%. Write 5% or 0.05 for five in a hundred.")
            else:
                cause = Message("This must lie between {low:,} and {high:,}.", low=low, high=high)
            found.append(Problem("range", cause, table, row.id, name))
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
            cause = Message(
                "Rules has no row for type {type} at level {level}. Add one there.", type=train.type, level=level
            )
            yield "no-rule", name, cause
    if train.last_delivery and train.last_return and train.last_return < train.last_delivery:
        cause = Message("The last return is before the last delivery on {day}.", day=train.last_delivery)
        yield "backwards", "last_return", cause
    if train.pinned and train.delivery_date is None:
        yield "pin-without-date", "delivery_date", Message("A pinned train needs a Delivery date.")
    if not train.level:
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
    small_tables: tuple[Table, ...] = ("calendar", "capacity", "rules")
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
        cause = Message("Type {type} has two rules for level {level}.", type=rule.type, level=rule.level)
        found.append(Problem("duplicate", cause, "rules", rule.id, "level", other_row_id=first.id))
    found += _odd_fleet_size(project)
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
    if (count := len({train.workshop for train in project.fleet})) > sizes.MAX_WORKSHOPS:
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
    """A misspelt level, type or workshop would silently lift a limit."""
    known = {
        "levels": {rule.level for rule in project.rules},
        "types": {train.type for train in project.fleet} | {rule.type for rule in project.rules},
        "workshops": {train.workshop for train in project.fleet},
    }
    tables: tuple[Table, ...] = ("capacity", "calendar")
    for name, spellings in known.items():
        keys = {name_key(spelling) for spelling in spellings} | {ANY_TYPE}
        for table in tables:
            for row in project.rows(table):
                for item in getattr(row, name, ()):
                    if project.fleet and name_key(item) not in keys:
                        cause = Message("No train or rule has “{name}”, so it limits nothing here.", name=item)
                        yield Problem("unmatched", cause, table, row.id, name, "warning")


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
