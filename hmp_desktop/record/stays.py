"""A train that has gone to the workshop: its visit is carried over, and it is planned for the one after.

Visits are numbered from the next one. When that begins, visit 2 becomes visit 1, and the others follow.
"""

from dataclasses import replace
from datetime import date, timedelta

from hmp_desktop.model.fleet_rows import last_stay, read_train
from hmp_desktop.model.terms import Terms
from hmp_desktop.project.defaults import is_forecast
from hmp_desktop.project.edits import Draft
from hmp_desktop.project.rows import FleetRow, LaterVisit, MarkKind, Number, Project, Settings, name_key
from hmp_desktop.project.rulebook import next_level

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


RUNNING_KM = 5_000
"""More than a train runs between its last reading and the workshop's gate."""
_NEAR_DAYS = 3
_FASTEST = 1.5
"""Over some weeks, no train is taken to run more than so many times its usual pace."""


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


def with_visits_renumbered(before: Project, after: Project) -> Project:
    """`after` is `before` with visits begun or taken back in its Fleet. Its Later visits are still those of before."""
    was = {row.id: row for row in before.fleet}
    begun = {
        name_key(row.name): count
        for row in after.fleet
        if row.id in was and (count := (row.visits_begun or 0) - (was[row.id].visits_begun or 0))
    }
    if not (begun and (after.later_visits or after.settings.follow_up_visits == "plan")):
        return after
    later: list[LaterVisit] = []
    now_first: dict[str, LaterVisit] = {}
    for visit in after.later_visits:
        key = name_key(visit.train)
        number = None if visit.number is None else visit.number - begun.get(key, 0)
        if key not in begun or number is None:
            later.append(visit)
        elif number > 1:
            later.append(replace(visit, number=number))
        elif number == 1:
            now_first[key] = visit

    fleet = []
    for row in after.fleet:
        key = name_key(row.name)
        if begun.get(key) == -1 and was[row.id].delivery_date:
            later.append(_as_second(was[row.id]))
        fleet.append(_as_first(row, now_first[key]) if key in now_first else row)
    places = {name_key(row.name): place for place, row in enumerate(fleet)}
    later.sort(key=lambda visit: (places.get(name_key(visit.train), len(places)), visit.number or 0))
    return replace(after, fleet=tuple(fleet), later_visits=tuple(later))


def _as_first(row: FleetRow, visit: LaterVisit) -> FleetRow:
    draft = Draft(row)
    draft.put(None, delivery_date=visit.delivery_date, pinned=visit.pinned, planned_workshop=visit.planned_workshop)
    if visit.service_days is not None:
        draft.put(None, service_days=visit.service_days)
    if visit.level and visit.mark("level") is None and row.mark("level") != "imported":
        draft.put(None, level=visit.level)
    return draft.train()


def _as_second(row: FleetRow) -> LaterVisit:
    return LaterVisit(
        train=row.name,
        number=2,
        level="" if row.mark("level") else row.level,
        delivery_date=row.delivery_date,
        planned_workshop=row.planned_workshop,
        pinned=row.pinned,
        service_days=row.service_days,
    )


def stopped_for_visit(train: FleetRow, shown: FleetRow, report_day: date) -> date | None:
    """The day on which a train went in, if its planned date has come and its odometer has stopped. `train` is the
    project's row and `shown` the report's."""
    planned, read = train.delivery_date, shown.reading_date
    if planned is None or read is None or planned > report_day or shown.total_km is None:
        return None
    if (read - planned).days > _NEAR_DAYS:
        if (report_day - read).days >= _NEAR_DAYS and not _stood_since(planned, train, shown):
            return read + timedelta(1)
        return planned if _stood_since(planned, train, shown) else None
    if read < report_day:
        return planned if planned >= read else read + timedelta(1)
    return None


def likely_return(train: FleetRow, shown: FleetRow, terms: Terms) -> date | None:
    """Of a train that was in the workshop and has run since. None if it has run too far to have been there at all."""
    went, read, expected = train.last_delivery, shown.reading_date, expected_return(train, terms)
    daily_km = float(usual_daily_km(train, terms.settings) or 0)
    if not (went and read and expected and daily_km):
        return None
    days_run = float((shown.total_km or 0) - (train.km_at_last_return or 0)) / daily_km
    days_since = (read - went).days
    if train.mark("last_delivery") == "assumed" and days_since < (expected - went).days / 2:
        return None
    if days_run > _FASTEST * days_since:
        return None
    return read - timedelta(min(round(days_run), days_since - 1))


def _stood_since(planned: date, train: FleetRow, shown: FleetRow) -> bool:
    """Some reports date every row alike. The km then show whether the train ran on after its planned date."""
    if not (train.reading_date and shown.reading_date and train.total_km is not None and shown.total_km is not None):
        return False
    run, daily_km = float(shown.total_km - train.total_km), float(train.daily_km or 0)
    until_planned, between = max((planned - train.reading_date).days, 0), (shown.reading_date - train.reading_date).days
    most = min(until_planned * daily_km * _FASTEST + RUNNING_KM, between * daily_km / 2)
    return between > _NEAR_DAYS and 0 <= run <= most
