"""What was known of a train before its newest reading: its last visit, and its older readings."""

from dataclasses import replace

from hmp_desktop.domain.project import FleetRow, OdometerReading, Project, name_key
from hmp_desktop.domain.rolling.update import RUNNING_KM
from hmp_desktop.importer.table.findings import Entry
from hmp_desktop.importer.table.found_table import FoundTable

_TELL_THE_VISIT = frozenset(("km_at_last_return", "km_since", "due_km", "last_return"))
LAST_VISIT_FIELDS = ("level", "last_level", "last_return", "km_at_last_return", "due_km", "depot_lapse_date")


def has_bare_readings(table: FoundTable) -> bool:
    return "total_km" in table.columns and not table.columns.keys() & _TELL_THE_VISIT


def with_older_readings(project: Project, older: list[Entry]) -> Project:
    """One reading for each train and day. Those that the project has stay as they are."""
    readings = {(each.train, each.reading_date): each for each in project.readings}
    added = []
    for entry in sorted(older, key=lambda each: each.values["reading_date"]):
        day, km = entry.values["reading_date"], entry.values["total_km"]
        if "km_at_last_return" in entry.values and "km_since" in entry.values:
            km = entry.values["km_at_last_return"] + entry.values["km_since"]
        if (entry.name, day) not in readings:
            readings[entry.name, day] = OdometerReading(train=entry.name, reading_date=day, total_km=km)
            added.append(readings[entry.name, day])
    return replace(project, readings=(*project.readings, *added))


def add_known_history(entries: list[Entry], project: Project) -> None:
    """A list of bare readings says nothing of visits, so those of the project's trains still hold."""
    known = {train.name: train for train in project.fleet}
    for entry in entries:
        train = known.get(entry.name)
        if train and has_bare_readings(entry.table) and _on_the_same_run(entry, train):
            for name in LAST_VISIT_FIELDS:
                if (value := getattr(train, name)) not in (None, ""):
                    entry.values.setdefault(name, value)


def _on_the_same_run(entry: Entry, train: FleetRow) -> bool:
    """A stay in the workshop is over only if its end is known and the train has run since."""
    read, origin = entry.values.get("reading_date"), train.mark("last_return")
    has_run = entry.values.get("total_km", 0) > (train.km_at_last_return or 0) + RUNNING_KM
    is_past = train.last_return and read and read >= train.last_return
    is_back = is_past and origin != "assumed" and (origin == "imported" or has_run)
    same_level = name_key(entry.values.get("level", train.level)) == name_key(train.level)
    return same_level and bool(is_back or not train.last_delivery)
