"""Visits are numbered from the next one. When that begins, visit 2 becomes visit 1, and the others follow."""

from dataclasses import replace

from hmp_desktop.domain.draft import Draft
from hmp_desktop.domain.project import FleetRow, LaterVisit, Project, name_key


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
