"""A list of bare odometer readings says nothing of visits, so those of the project's trains still hold."""

from hmp_desktop.domain.project import FleetRow, Project, name_key
from hmp_desktop.domain.rolling.update import RUNNING_KM
from hmp_desktop.importer.table.rows import Entry
from hmp_desktop.importer.table.source import Source

_TELL_THE_VISIT = frozenset(("km_at_last_return", "km_since", "due_km", "last_return"))
_HISTORY = ("level", "last_level", "last_return", "km_at_last_return", "due_km", "depot_lapse_date")


def add_known_history(entries: list[Entry], project: Project, source: Source) -> None:
    if "total_km" not in source.columns or source.columns.keys() & _TELL_THE_VISIT:
        return
    known = {train.name: train for train in project.fleet}
    for entry in entries:
        train = known.get(entry.name)
        if train and _on_the_same_run(entry, train):
            for name in _HISTORY:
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
