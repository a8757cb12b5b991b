"""By how many days a train's dates would differ if a doubt were answered the other way."""

from dataclasses import replace
from datetime import date
from decimal import Decimal, InvalidOperation

from hmp_desktop.domain import sizes
from hmp_desktop.domain.odometer import due_km
from hmp_desktop.domain.project import Doubt, FleetRow, Project
from hmp_desktop.domain.rulebook import Rulebook

# What `found` and `assumed` are in each of these kinds.
_TWO_DATES = frozenset(("overrun", "plan-pinned", "future-reading"))
_TWO_DISTANCES = frozenset(
    ("wrong-total", "lost-digit", "odd-interval", "no-cycle", "interval", "interval-typed", "interval-kept")
)
_TWO_PACES = frozenset(("odd-pace",))


def with_days_at_stake(doubts: list[Doubt], project: Project) -> list[Doubt]:
    """A figure that cannot be right is no other answer, so its doubt gets no days."""
    trains = {train.type: train for train in project.fleet} | {train.name: train for train in project.fleet}
    book = Rulebook(project.rules)
    counted = []
    for doubt in doubts:
        train = trains.get(doubt.train)
        days = _days(doubt, train, book) if train and doubt.days is None else 0
        counted.append(replace(doubt, days=min(days, sizes.MAX_DAYS)) if days else doubt)
    return counted


def _days(doubt: Doubt, train: FleetRow, book: Rulebook) -> int:
    try:
        if doubt.kind in _TWO_DATES or (doubt.kind == "kept-typed" and doubt.field.endswith("_date")):
            return abs((date.fromisoformat(doubt.found) - date.fromisoformat(doubt.assumed)).days)
        if doubt.kind in _TWO_DISTANCES or (doubt.kind == "kept-typed" and doubt.field in ("total_km", "due_km")):
            return int(abs(Decimal(doubt.found) - Decimal(doubt.assumed)) / (train.daily_km or 0))
        if doubt.kind in _TWO_PACES or (doubt.kind == "kept-typed" and doubt.field == "daily_km"):
            km = _km_to_run(train, book)
            return int(abs(km / Decimal(doubt.found) - km / Decimal(doubt.assumed)))
    except (ValueError, InvalidOperation, ZeroDivisionError):
        # One of the two is blank, or the train has no pace.
        return 0
    return 0


def _km_to_run(train: FleetRow, book: Rulebook) -> Decimal:
    rule = book.find(train.type, train.level)
    due_at = due_km(train, rule) if rule else None
    return Decimal(due_at.km - train.total_km if due_at and train.total_km is not None else 0)
