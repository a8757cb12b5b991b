"""A train that has gone to the workshop: its visit is carried over, and it is planned for the one after."""

from dataclasses import replace
from datetime import date, timedelta

from hmp_desktop.domain.draft import Draft
from hmp_desktop.domain.fleet_rows import last_stay, read_train
from hmp_desktop.domain.project import FleetRow, MarkKind, Number, Settings, name_key
from hmp_desktop.domain.rolling.defaults import is_forecast
from hmp_desktop.domain.rulebook import next_level
from hmp_desktop.domain.terms import Terms

OF_THE_VISIT = (
    "delivery_date",
    "planned_workshop",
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


def usual_daily_km(train: FleetRow, settings: Settings) -> Number | None:
    """Its Daily km, unless that is a cautious pace, which was fitted to the lapse date of the planned visit."""
    if is_forecast(settings) or train.mark("daily_km") is None:
        return train.daily_km
    return train.own_daily_km or train.daily_km


def workshop_of(train: FleetRow, delivery: date, terms: Terms) -> str:
    """Where its planned visit is done, if it is delivered on this day."""
    named = train.workshop or train.planned_workshop
    return named or terms.workshops.offers(train.type, train.level, "").cheapest(terms.day_of(delivery)).workshop


def in_workshop(train: FleetRow, delivery: date, terms: Terms, kind: MarkKind | None = "derived") -> FleetRow:
    """The train, delivered on this day for its planned visit with Total km on the odometer.
    `kind` marks the dates; None makes them the planner's own."""
    workshop, after, back = workshop_of(train, delivery, terms), next_level(train), None
    if train.service_days is not None:
        working_days = terms.workshops.working_days(workshop)
        back = terms.day0 + timedelta(working_days.return_day(terms.day_of(delivery), train.service_days))
    draft = Draft(train)
    draft.clear(*OF_THE_VISIT)
    draft.put(kind, last_delivery=delivery)
    draft.put("derived" if kind == "imported" else kind, last_return=back)
    draft.put(
        "derived",
        last_level=train.level,
        level=after if terms.rulebook.find(train.type, after) else "",
        last_planned_date=train.delivery_date,
        last_workshop=workshop,
        km_at_last_return=train.total_km,
        visits_begun=(train.visits_begun or 0) + 1,
    )
    if train.total_km is not None and (counter := counter_of(train.level)):
        draft.put("derived", **{counter: train.total_km})
    if (usual := usual_daily_km(train, terms.settings)) != train.daily_km:
        draft.put("derived", daily_km=usual)
    return with_due_date(draft.train(), terms)


def expected_return(train: FleetRow, terms: Terms) -> date | None:
    if train.last_return or train.last_delivery is None:
        return train.last_return
    stay = last_stay(train, terms)
    return terms.day0 + timedelta(stay.back) if stay else train.last_delivery


def with_due_date(train: FleetRow, terms: Terms) -> FleetRow:
    """A row with no reading needs a Due date. One that is marked as derived is only a copy of what the model works
    out from the last return. A row with a reading gets none."""
    draft = Draft(train)
    if draft.typed("due_date") or train.mark("due_date") in ("imported", "assumed"):
        return train
    if train.total_km is not None and train.reading_date and train.km_at_last_return is not None:
        draft.clear("due_date")
    elif train.level:
        draft.put("derived", due_date=expected_return(train, terms))
        due = read_train(replace(draft.train(), delivery_date=None, pinned=False), {}, terms).due
        if due is None:
            return train
        draft.put("derived", due_date=terms.day0 + timedelta(due.day))
    return draft.train()
