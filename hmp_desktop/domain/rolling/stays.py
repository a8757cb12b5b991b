"""A train that has gone to the workshop: its visit is carried over, and it is planned for the one after."""

from datetime import date, timedelta

from hmp_desktop.domain.odometer import due_km, exact, whole_km
from hmp_desktop.domain.project import FleetRow, MarkKind, Rule, name_key
from hmp_desktop.domain.rolling.draft import Draft
from hmp_desktop.domain.rulebook import Rulebook, next_level

OF_THE_VISIT = (
    "delivery_date",
    "pinned",
    "due_date",
    "due_km",
    "next_level",
    "earliest_date",
    "latest_date",
    "service_days",
    "depot_due_date",
    "depot_lapse_date",
)
"""The fields that describe the planned visit, and so say nothing of the one after it."""

OVERRUN_DAYS = 7
"""How much longer a train that should be back, and is not, is expected to stay."""

_COUNTERS = {"iv": "km_at_last_iv", "v": "km_at_last_v"}


def counter_of(level: str) -> str | None:
    """The field that keeps the km at which a visit of this level reset its cycle."""
    return _COUNTERS.get(name_key(level))


def in_workshop(
    train: FleetRow,
    delivery: date,
    rules: tuple[Rule, ...] | Rulebook,
    kind: MarkKind | None = "derived",
    back: date | None = None,
) -> FleetRow:
    """The train, delivered on this day for its planned visit with Total km on the odometer.
    `kind` marks the dates; None makes them the planner's own."""
    book = rules if isinstance(rules, Rulebook) else Rulebook(rules)
    if back is None and train.service_days is not None:
        back = delivery + timedelta(train.service_days)
    after = next_level(train)
    draft = Draft(train)
    draft.clear(*OF_THE_VISIT)
    draft.put(kind, last_delivery=delivery, last_return=back)
    draft.put(
        "derived",
        last_level=train.level,
        level=after if book.find(train.type, after) else "",
        last_planned_date=train.delivery_date,
        km_at_last_return=train.total_km,
    )
    if train.total_km is not None and (counter := counter_of(train.level)):
        draft.put("derived", **{counter: train.total_km})
    if train.own_daily_km:
        # A cautious pace was fitted to the lapse date of the visit that has begun.
        draft.offer("derived", daily_km=train.own_daily_km)
    return due_after_stay(draft.train(), book)


def expected_return(train: FleetRow, book: Rulebook) -> date | None:
    if train.last_return or train.last_delivery is None:
        return train.last_return
    rule = book.find(train.type, train.last_level)
    return train.last_delivery + timedelta(rule.service_days or 0 if rule else 0)


def due_after_stay(train: FleetRow, book: Rulebook) -> FleetRow:
    """The odometer stands still in the workshop, so the next due date counts from the return, not the reading."""
    rule, back = book.find(train.type, train.level), expected_return(train, book)
    pace = whole_km(train.daily_km or 0)
    if not (rule and rule.interval_km and back and pace > 0):
        return train
    due_at = due_km(train, rule)
    km_to_go = due_at.km - train.total_km if due_at and train.total_km is not None else rule.interval_km
    days = exact(km_to_go) // pace
    draft = Draft(train)
    if abs(days) < 100 * 366:
        draft.offer("derived", due_date=back + timedelta(days))
    return draft.train()
