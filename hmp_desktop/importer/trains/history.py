"""What was known of a train before its newest reading: its last visit, and its older readings."""

from dataclasses import replace

from hmp_desktop.domain.project import OdometerReading, Project, name_key
from hmp_desktop.importer.table.findings import Entry

LAST_VISIT_FIELDS = ("level", "last_level", "last_return", "km_at_last_return", "due_km", "depot_lapse_date")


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
        if not (train and entry.table.has_bare_readings):
            continue
        if name_key(entry.values.get("level", train.level)) == name_key(train.level):
            for name in LAST_VISIT_FIELDS:
                value = getattr(train, name)
                is_guess = name == "last_return" and train.mark(name) in ("assumed", "derived")
                if value not in (None, "") and not is_guess:
                    entry.values.setdefault(name, value)
