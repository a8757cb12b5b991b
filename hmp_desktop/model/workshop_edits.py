"""Edits of a workshop that reach every sheet on which it is named."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace

from hmp_desktop.base.text import _
from hmp_desktop.model.model import Model
from hmp_desktop.model.plan_edits import with_visit_cells
from hmp_desktop.project.edits import changed, with_rows
from hmp_desktop.project.names import KnownNames
from hmp_desktop.project.rows import FleetRow, Project, Row, Service, Table, Workshop, name_key

_NAMING_FIELDS: dict[Table, tuple[str, ...]] = {
    "fleet": ("workshop", "planned_workshop", "last_workshop"),
    "services": ("workshop",),
    "later_visits": ("planned_workshop",),
    "visits": ("workshop",),
}
_LISTING_TABLES: tuple[Table, ...] = ("capacity", "calendar")
_FOR_THE_WHOLE_FLEET = ("rate", "mileage_factor", "trains_in_service")
"""What a Calendar row says whichever workshops it names."""


def workshop_names(project: Project) -> list[str]:
    """Each once: those of Workshops, then any others of Services and Fleet."""
    names = [row.name for row in project.workshops]
    names += [row.workshop for row in project.services] + [row.workshop for row in project.fleet]
    spellings: dict[str, str] = {}
    for name in filter(None, dict.fromkeys(names)):
        spellings.setdefault(name_key(name), name)
    return list(spellings.values())


def with_references_renamed(project: Project, new_names: Mapping[str, str]) -> Project:
    """Apply {old name: new name} outside the Workshops sheet. Saved versions follow, since no visit has moved."""
    by_key = {name_key(old): new for old, new in new_names.items()}
    known = KnownNames([*workshop_names(project), *new_names])

    def renamed(name: str) -> str:
        return by_key.get(name_key(name), name)

    def with_names(row: Row, fields: tuple[str, ...]) -> Row:
        old = {field: getattr(row, field) for field in fields}
        return changed(row, **{field: renamed(name) for field, name in old.items() if name_key(name) in by_key})

    def with_list(row: Row) -> Row:
        names = known.whole(getattr(row, "workshops", ()))
        is_named = any(name_key(name) in by_key for name in names)
        return changed(row, workshops=tuple(map(renamed, names))) if is_named else row

    for table, fields in _NAMING_FIELDS.items():
        project = with_rows(project, table, [with_names(row, fields) for row in project.rows(table)])
    for table in _LISTING_TABLES:
        project = with_rows(project, table, map(with_list, project.rows(table)))
    versions = []
    for version in project.versions:
        old = with_references_renamed(version.project, new_names)
        rows = [with_names(row, ("name",)) for row in old.workshops]
        versions.append(replace(version, project=with_rows(old, "workshops", rows)))
    return replace(project, versions=tuple(versions))


def without_rows_of(project: Project, names: Collection[str]) -> Project:
    """Without the services, places and days off of these workshops. Visits that are planned there keep their
    workshop, so that the judge names them."""
    keys, known = set(map(name_key, names)), KnownNames([*workshop_names(project), *names])
    project = replace(project, services=tuple(row for row in project.services if name_key(row.workshop) not in keys))
    for table in _LISTING_TABLES:
        rows = []
        for row in project.rows(table):
            listed = known.whole(getattr(row, "workshops", ()))
            others = tuple(name for name in listed if name_key(name) not in keys)
            if len(others) == len(listed):
                rows.append(row)
            elif others:
                rows.append(changed(row, workshops=others))
            elif any(getattr(row, field, None) not in (None, ()) for field in _FOR_THE_WHOLE_FLEET):
                rows.append(changed(row, workshops=(), work="", deliveries_per_day=None))
        project = with_rows(project, table, rows)
    return project


def can_convert(project: Project) -> bool:
    return not project.services and any(train.workshop for train in project.fleet)


def converted(model: Model) -> Project:
    """From a workshop for each train to workshops that the solver chooses among, with the plan as it is. Each workshop
    takes the types that it has trains of. Trains that name none get a workshop of their own."""
    project = model.project
    if not can_convert(project):
        return project
    names = {name_key(name): name for name in workshop_names(project)}
    names[""] = _("Own depot")
    while name_key(names[""]) in names:
        names[""] += "+"
    groups: dict[str, list[FleetRow]] = {}
    for train in project.fleet:
        groups.setdefault(names[name_key(train.workshop)], []).append(train)

    workshops = list(project.workshops)
    services, trains, workshop_of = [], {}, {}
    for name, members in groups.items():
        row = next((row for row in workshops if name_key(row.name) == name_key(name)), None)
        former_days = (row.transfer_days or 0) if row else 0
        if row is None:
            usual_days = Counter(train.transfer_days or 0 for train in members).most_common(1)[0][0]
            row = Workshop(name=name, transfer_days=usual_days or None)
            workshops.append(row)
        services.append(Service(workshop=name, types=tuple(dict.fromkeys(t.type for t in members if t.type))))
        for train in members:
            trains[train.id] = _freed(train, row, former_days)
            workshop_of[train.id] = name
    # A later visit with no row would go to the first workshop that takes it.
    later = {
        option.id: {"planned_workshop": workshop_of[train.id]} for train in model.trains for option in train.written[1:]
    }
    return replace(
        with_visit_cells(model, later),
        fleet=tuple(trains[train.id] for train in project.fleet),
        workshops=tuple(workshops),
        services=tuple(services),
    )


def _freed(train: FleetRow, workshop: Workshop, former_days: int) -> FleetRow:
    """It keeps Transfer days of its own only where they differ from the workshop's."""
    days = former_days if train.transfer_days is None else train.transfer_days
    last = train.last_workshop or (workshop.name if train.last_delivery or train.last_return else "")
    if last and name_key(last) != name_key(workshop.name) and train.transfer_days is not None:
        own_days: int | None = train.transfer_days
    else:
        own_days = None if days == (workshop.transfer_days or 0) else days
    return changed(train, workshop="", planned_workshop=workshop.name, last_workshop=last, transfer_days=own_days)
