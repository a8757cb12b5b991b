"""One entry for each train. Of several rows the newest wins, and the older readings become its history."""

from collections import Counter
from dataclasses import replace
from datetime import date

from hmp_desktop.domain.project import OdometerReading, Project, name_key
from hmp_desktop.importer.table import names
from hmp_desktop.importer.table.findings import Entry, Findings
from hmp_desktop.importer.table.found_table import FoundTable

LAST_VISIT_FIELDS = ("level", "last_level", "last_return", "km_at_last_return", "due_km", "depot_lapse_date")


def without_repeats(entries: list[Entry], findings: Findings) -> tuple[list[Entry], list[Entry]]:
    """The entries to import, and the older ones that give a reading of another day."""
    kept: dict[str, Entry] = {}
    dropped = []
    for entry in entries:
        first = kept.setdefault(names.key(entry.name), entry)
        if first.type != entry.type:
            entry.name = f"{entry.type}-{entry.name}"
            first = kept.setdefault(names.key(entry.name), entry)
        if first is not entry:
            newer, older = (entry, first) if _freshness(entry) > _freshness(first) else (first, entry)
            kept[names.key(entry.name)] = newer
            dropped.append(older)
    # In a log of readings every train comes up again and again. In a report, a second row is a slip.
    is_log = len(dropped) >= max(len(kept), 3)
    history = []
    for entry in sorted(dropped, key=_freshness, reverse=True):
        used = kept[names.key(entry.name)]
        entry.name = used.name
        _hand_on_last_visit(entry, used)
        is_older = "total_km" in entry.values and _day(entry) < _day(used) and "reading_date" in entry.values
        if is_older and (is_log or entry.table is not used.table):
            history.append(entry)
        elif entry.table.has_readings:
            kind = "duplicate" if _agree(entry, used) else "duplicate-differs"
            findings.add(entry, kind, "name", None, findings.cell(used, "name"))
    current = [entry for entry in kept.values() if entry.table.has_readings]
    for entry in kept.values():
        if not entry.table.has_readings:
            findings.add(entry, "no-reading", "name")
    _note_only_in_older_tables(current, history, findings)
    return current, history


def _day(entry: Entry) -> date:
    return entry.values.get("reading_date", date.min)


def _freshness(entry: Entry) -> tuple[bool, date, object, int]:
    """The newer reading; of one day's, the higher and so the safer figure, then the fuller row."""
    return entry.table.has_readings, _day(entry), entry.values.get("total_km", 0), len(entry.values)


def _agree(one: Entry, other: Entry) -> bool:
    shared = one.values.keys() & other.values.keys() - {"name", "type"}
    return all(one.values[name] == other.values[name] for name in shared)


def _hand_on_last_visit(older: Entry, newer: Entry) -> None:
    """A newer list of bare readings does not undo what the full report beside it says of the last visit."""
    same_level = newer.values.get("level") in (None, older.values.get("level"))
    if newer.table.has_bare_readings and same_level and not newer.values.keys() & {"due_km", "km_at_last_return"}:
        for name in LAST_VISIT_FIELDS:
            if name in older.values:
                newer.values.setdefault(name, older.values[name])


def _note_only_in_older_tables(kept: list[Entry], history: list[Entry], findings: Findings) -> None:
    """A train that last month's table has and this month's lacks may have left."""
    outdated: Counter[FoundTable] = Counter(entry.table for entry in history)
    current: Counter[FoundTable] = Counter(entry.table for entry in kept)
    newest = max(map(_day, kept), default=date.min)
    for entry in kept if history else ():
        if outdated[entry.table] > current[entry.table] and date.min < _day(entry) < newest:
            findings.add(entry, "only-older", "reading_date", _day(entry))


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
