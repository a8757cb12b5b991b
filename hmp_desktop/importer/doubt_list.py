"""The project's list of doubts from one import to the next. What the planner confirmed does not come back,
and each doubt says how many days depend on it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal, InvalidOperation

from hmp_desktop.domain import sizes
from hmp_desktop.domain.doubts import EXPLANATIONS, topic_of
from hmp_desktop.domain.odometer import due_km
from hmp_desktop.domain.project import Doubt, FleetRow, Project
from hmp_desktop.domain.rulebook import Rulebook
from hmp_desktop.importer.doubts import ORDER

OF_A_PLAN = frozenset(
    ("plan-unmatched", "plan-ambiguous", "plan-other-visit", "plan-outside", "plan-twice", "plan-pinned", "plan-blank")
) | {"approximate"}
# In these kinds `found` is a figure that runs on from month to month, while the question stays the same.
_SAME_WHATEVER_WAS_FOUND = frozenset(
    ("overrun", "hidden-rows", "date-order", "time-zone", "lapse-early", "due-from-depot", "no-odometer", "no-train")
) | {"rival-column"}
_SAME_BY_WHAT_WAS_TAKEN = frozenset(("overdue", "kept-typed", "unread-block", "other-table", "hidden-sheet"))
# Their trains may never be in the project, so no later report would renew them.
_OF_ROWS_LEFT_OUT = frozenset(("left", "struck-row", "split-number", "no-reading"))
_PACES = topic_of("slow-start")
# What `found` and `assumed` are in each of these kinds.
_TWO_DATES = frozenset(("overrun", "plan-pinned", "future-reading"))
_TWO_DISTANCES = frozenset(
    ("wrong-total", "lost-digit", "odd-interval", "no-cycle", "interval", "interval-typed", "interval-kept")
)
_TWO_PACES = frozenset(("odd-pace",))


def set_apart_explanations(found: Iterable[Doubt]) -> tuple[list[Doubt], list[Doubt]]:
    """The doubts, and what only says which rule was applied."""
    doubts: list[Doubt] = []
    explanations: list[Doubt] = []
    for each in found:
        (explanations if each.kind in EXPLANATIONS else doubts).append(each)
    return doubts, explanations


def in_order(doubts: Iterable[Doubt], trains: Sequence[str]) -> list[Doubt]:
    """The gravest kind first, and within a kind as the trains stand in the file."""
    places = {name: place for place, name in enumerate(trains)}
    return sorted(doubts, key=lambda doubt: (ORDER[doubt.kind], places.get(doubt.train, 0)))


def with_confirmed(doubts: Iterable[Doubt], topics: Collection[str]) -> list[Doubt]:
    return [replace(doubt, checked=True) if topic_of(doubt.kind) in topics else doubt for doubt in doubts]


def still_confirmed(old: Iterable[Doubt], new: Iterable[Doubt]) -> list[Doubt]:
    """The new doubts, checked where the planner has confirmed the same question before."""
    confirmed = {_question(doubt) for doubt in old if doubt.checked}
    return [replace(doubt, checked=True) if confirmed and _question(doubt) in confirmed else doubt for doubt in new]


def asked_before(old: Iterable[Doubt], new: Iterable[Doubt]) -> frozenset[int]:
    """The ids of the new doubts that the old list has too."""
    asked = set(map(_question, old))
    return frozenset(doubt.id for doubt in new if asked and _question(doubt) in asked)


def merged_doubts(
    old: Collection[Doubt], new: Iterable[Doubt], renewed: Collection[str]
) -> tuple[list[Doubt], list[Doubt]]:
    """The new doubts, and the old ones that still hold. `renewed` are the trains that the report has told about."""
    new = still_confirmed(old, new)
    again = {(doubt.train, doubt.kind) for doubt in new}
    kept = []
    for doubt in old:
        if (doubt.train, doubt.kind) in again or doubt.kind in EXPLANATIONS | _OF_ROWS_LEFT_OUT:
            continue
        of_a_rule = doubt.kind.startswith("interval")
        # The answer about a file's layout is kept for the next such file, though others come between.
        answered = doubt.checked and not doubt.train
        if answered or doubt.kind in OF_A_PLAN or (doubt.train and doubt.train not in renewed and not of_a_rule):
            kept.append(doubt)
    return new, kept


def _question(doubt: Doubt) -> tuple[str, ...]:
    """What a doubt shares with the same doubt a month later."""
    if topic_of(doubt.kind) == _PACES and doubt.kind not in ("impossible-pace", "unlikely-pace"):
        # A train that is just back makes a slow start next.
        return doubt.train, _PACES
    if doubt.kind in _SAME_WHATEVER_WAS_FOUND:
        detail = doubt.cell if doubt.kind == "no-train" else ""
    elif doubt.kind in _SAME_BY_WHAT_WAS_TAKEN:
        detail = doubt.assumed
    elif doubt.kind == "wrong-total" and doubt.found.isdecimal() and doubt.assumed.isdecimal():
        detail = str(Decimal(doubt.found) - Decimal(doubt.assumed))
    else:
        detail = doubt.found
    return doubt.train, doubt.kind, doubt.field, detail


def with_days_at_stake(doubts: list[Doubt], project: Project) -> list[Doubt]:
    """By how many days a train's dates would differ if a doubt were answered the other way. A figure that cannot be
    right is no other answer, so its doubt gets no days."""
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
