"""Named copies of the plan, each with its own limits and calendar."""

from dataclasses import replace
from datetime import date

from hmp_desktop.domain import edits
from hmp_desktop.domain.project import PLANNING_TABLES, FleetRow, Project, Version, name_key
from hmp_desktop.domain.rolling.compare import been_in_since
from hmp_desktop.domain.rolling.draft import Draft
from hmp_desktop.domain.rolling.freeze import is_frozen
from hmp_desktop.domain.rolling.roll import finished_visits


def find(project: Project, name: str) -> Version | None:
    key = name_key(name)
    return next((version for version in project.versions if key and name_key(version.name) == key), None)


def approved(project: Project) -> Version | None:
    return find(project, project.settings.approved_version)


def saved(project: Project, name: str, today: date) -> Project:
    """With the plan as it stands kept under this name, in place of any version that has it."""
    version, old = Version(name, today, _sheets(project)), find(project, name)
    if old is None:
        return replace(project, versions=(*project.versions, version))
    return _swapped(project, old, version)


def renamed(project: Project, version: Version, name: str) -> Project:
    after = _swapped(project, version, replace(version, name=name))
    return with_approved(after, name) if version is approved(project) else after


def deleted(project: Project, version: Version) -> Project:
    after = replace(project, versions=tuple(each for each in project.versions if each is not version))
    return with_approved(after, "") if version is approved(project) else after


def with_approved(project: Project, name: str) -> Project:
    return edits.set_settings(project, approved_version=name)


def is_kept(project: Project) -> bool:
    """Whether some version holds the plan as it stands."""
    sheets = _sheets(project)
    return any(
        all(each.project.rows(name) == sheets.rows(name) for name in PLANNING_TABLES) for each in project.versions
    )


def is_outdated(project: Project, version: Version) -> bool:
    """Whether Plan start, a reading or a visit has moved on since the version was saved."""
    then, start = version.project, project.settings.plan_start
    if start and then.settings.plan_start and start > then.settings.plan_start:
        return True
    trains, finished = _by_name(then), finished_visits(project)
    for train in project.fleet:
        if (old := trains.get(name_key(train.name))) is None:
            continue
        newer = train.reading_date and (old.reading_date is None or train.reading_date > old.reading_date)
        came_back = train.last_return != old.last_return and finished(train)
        if newer or came_back or been_in_since(old, train):
            return True
    return False


def restored(project: Project, version: Version) -> Project:
    """The version as the plan to work on. What has happened since is never undone: an outdated version gives only
    its limits, its settings and the dates of the visits that are still to come. The approval, its tolerance and
    Freeze days are promises to others, and stay."""
    then, now = version.project, project.settings
    if version.kind == "hand-made":
        return replace(project, fleet=_with_dates_of(project, then))
    settings = replace(then.settings, approved_version=now.approved_version, own=now.own, beside=now.beside)
    settings = edits.changed(settings, freeze_days=now.freeze_days, tolerance_days=now.tolerance_days)
    calendar = then.calendar
    if is_outdated(project, version):
        fleet = _with_dates_of(project, then)
        settings = edits.changed(settings, plan_start=now.plan_start, plan_end=now.plan_end)
        # The rushes of the days that the plan has gained since are none of the version's business.
        end = max([then.settings.plan_end or date.max, *(period.last for period in calendar if period.last)])
        calendar += tuple(period for period in project.calendar if period.first and period.first > end)
    else:
        fleet = beside(project, version).fleet
    return replace(
        project,
        fleet=fleet,
        calendar=calendar,
        capacity=then.capacity,
        rules=then.rules,
        workshops=then.workshops,
        services=then.services,
        later_visits=project.later_visits if is_outdated(project, version) else then.later_visits,
        settings=settings,
        own_columns=tuple(dict.fromkeys(project.own_columns + then.own_columns)),
    )


def frozen_moves(project: Project, after: Project) -> list[FleetRow]:
    """The trains, as they stand, whose frozen date a restore would change."""
    dates = {train.id: train.delivery_date for train in after.fleet}
    frozen = (train for train in project.fleet if train.id in dates and is_frozen(train, project.settings))
    return [train for train in frozen if dates[train.id] != train.delivery_date]


def beside(project: Project, version: Version) -> Project:
    """The version's project, in which each train is the same row as its namesake, so that one selection suits both."""
    trains = _by_name(project)
    fleet = tuple(_as_row_of(train, trains.pop(name_key(train.name), None)) for train in version.project.fleet)
    return replace(version.project, fleet=fleet)


def _as_row_of(train: FleetRow, present: FleetRow | None) -> FleetRow:
    """It keeps the row's identity, and the notes that the planner has made since."""
    if present is None:
        return replace(train, id=FleetRow().id)
    return replace(train, id=present.id, own=present.own, remarks=present.remarks)


def _with_dates_of(project: Project, then: Project) -> tuple[FleetRow, ...]:
    trains, fleet, start = _by_name(then), [], project.settings.plan_start or date.min
    for train in project.fleet:
        old, draft = trains.get(name_key(train.name)), Draft(train)
        if old and old.delivery_date and old.delivery_date >= start and train.level and not been_in_since(old, train):
            draft.put(old.mark("delivery_date"), delivery_date=old.delivery_date)
            draft.put(None, pinned=old.pinned)
        fleet.append(draft.train())
    return tuple(fleet)


def _sheets(project: Project) -> Project:
    return Project(
        fleet=project.fleet,
        calendar=project.calendar,
        capacity=project.capacity,
        rules=project.rules,
        settings=replace(project.settings, approved_version=""),
        workshops=project.workshops,
        services=project.services,
        later_visits=project.later_visits,
        own_columns=tuple(column for column in project.own_columns if column[0] in PLANNING_TABLES),
        language=project.language,
    )


def _swapped(project: Project, old: Version, new: Version) -> Project:
    return replace(project, versions=tuple(new if each is old else each for each in project.versions))


def _by_name(project: Project) -> dict[str, FleetRow]:
    return {name_key(train.name): train for train in project.fleet}
