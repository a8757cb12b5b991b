"""A new name in a report with the counters of a train that the report lacks is that train, renumbered."""

from collections import Counter

from hmp_desktop.domain.edits import set_cells
from hmp_desktop.domain.project import FleetRow, Project
from hmp_desktop.importer.table.findings import Entry, Findings

_MOST_PAIRS = 10_000


def with_renumbered(entries: list[Entry], project: Project, findings: Findings) -> Project:
    """Renames a train whose last return agrees in day and km. If only its odometer fits, a doubt asks."""
    known, listed = {train.name for train in project.fleet}, {entry.name for entry in entries}
    new = [entry for entry in entries if entry.name not in known]
    missing = [train for train in project.fleet if train.name not in listed]
    if len(new) * len(missing) > _MOST_PAIRS:
        # That many are another depot's trains.
        return project
    fitting = [(entry, train) for entry in new for train in missing if _odometer_follows(entry, train)]
    certain = [(entry, train) for entry in new for train in missing if _same_return(entry, train)]
    certain = _one_to_one([pair for pair in certain if pair in fitting] or certain)
    # Half a fleet does not change its numbers at once, but two depots' trains may well look alike.
    if len(certain) > max(len(entries) - len(new), 1):
        fitting, certain = certain, []
    new_names = {train.name: entry.name for entry, train in certain}
    for entry, train in certain:
        findings.add(entry, "renumbered", "name", train.name)
    for entry, train in _one_to_one(fitting):
        if train.name not in new_names and entry.name not in new_names.values():
            findings.add(entry, "maybe-renumbered", "name", train.name)
    return set_cells(project, "fleet", {train.id: {"name": entry.name} for entry, train in certain})


def _same_return(entry: Entry, train: FleetRow) -> bool:
    km, day = entry.values.get("km_at_last_return"), entry.values.get("last_return")
    return bool(km and day) and (km, day) == (train.km_at_last_return, train.last_return)


def _odometer_follows(entry: Entry, train: FleetRow) -> bool:
    """Whether the missing train could have come to this reading, and nothing that both give tells them apart."""
    km, day = entry.values.get("total_km"), entry.values.get("reading_date")
    if not (km and day and train.total_km and train.reading_date and train.daily_km):
        return False
    at_return = entry.values.get("km_at_last_return")
    if at_return is not None and train.km_at_last_return not in (None, at_return):
        return False
    return 0 <= km - train.total_km <= 2 * train.daily_km * (day - train.reading_date).days


def _one_to_one(pairs: list[tuple[Entry, FleetRow]]) -> list[tuple[Entry, FleetRow]]:
    uses = Counter(name for entry, train in pairs for name in (entry.name, train.name))
    return [(entry, train) for entry, train in pairs if uses[entry.name] == uses[train.name] == 1]
