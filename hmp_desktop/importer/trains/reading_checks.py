"""A new reading against the train's last one: it may be stuck, have jumped or have gone backwards."""

from datetime import date, timedelta
from typing import NamedTuple

from hmp_desktop.domain.odometer import due_km
from hmp_desktop.domain.project import FleetRow, Number, Project
from hmp_desktop.domain.rolling.sightings import RUNNING_KM
from hmp_desktop.domain.rolling.update import Reading
from hmp_desktop.domain.rulebook import Rulebook
from hmp_desktop.importer.presets import presets
from hmp_desktop.importer.table.findings import Entry, Findings

_STUCK_DAYS = 14
"""Lower-level maintenance can stop a train for a week or so."""
_SHUNTING_KM = 100
_FAST_DAILY_KM = 3_000
"""A train has jumped if it ran more than this a day, and more than twice its usual pace."""


class DatedKm(NamedTuple):
    day: date
    km: Number


def check_readings(readings: list[tuple[Entry, Reading]], project: Project, findings: Findings) -> None:
    """`project` is as before the import, but with the file's own older readings in its history."""
    known, book = {train.name: train for train in project.fleet}, Rulebook(project.rules)
    histories = _histories(project)
    for entry, reading in readings if histories else ():
        shown = reading.train
        if shown.reading_date is None or shown.total_km is None or shown.mark("total_km") == "assumed":
            continue
        new = DatedKm(shown.reading_date, shown.total_km)
        last = max((each for each in histories.get(shown.name, ()) if each.day < new.day), default=None)
        if last is None or "total_km" in entry.corrected:
            continue
        train = known.get(shown.name, shown)
        pace = int(train.own_daily_km or train.daily_km or presets()["daily_km"])
        days, run = (new.day - last.day).days, new.km - last.km
        # By how many days the train's dates differ from those that its usual pace would have given.
        shift = abs(days - int(run) // max(pace, 1))
        if run < 0:
            findings.add(entry, "went-back", "total_km", new.km, last.km, days=shift)
        elif run > (days + 1) * max(_FAST_DAILY_KM, 2 * pace):
            findings.add(entry, "jumped", "total_km", run, days, days=shift)
        elif run <= _SHUNTING_KM and days >= _STUCK_DAYS and not _has_reason_to_stand(train, reading, last, book):
            findings.add(entry, "stuck", "total_km", last.km, last.day, days=shift)


def _histories(project: Project) -> dict[str, list[DatedKm]]:
    """The readings that were really taken, by train."""
    histories: dict[str, list[DatedKm]] = {}
    for each in project.readings:
        if each.reading_date and each.total_km is not None:
            histories.setdefault(each.train, []).append(DatedKm(each.reading_date, each.total_km))
    for train in project.fleet:
        is_estimate = train.mark("total_km") == "assumed" or train.mark("reading_date") == "derived"
        if train.reading_date and train.total_km is not None and not is_estimate:
            # The planner may have corrected this one in the Fleet table.
            earlier = [each for each in histories.get(train.name, ()) if each.day != train.reading_date]
            histories[train.name] = [*earlier, DatedKm(train.reading_date, train.total_km)]
    return histories


def _has_reason_to_stand(train: FleetRow, reading: Reading, last: DatedKm, book: Rulebook) -> bool:
    """It is stored, is or was in the workshop, was due to go in, or has reached its km limit."""
    shown = reading.train
    assert shown.reading_date is not None and shown.total_km is not None
    if train.stored or shown.stored or reading.in_workshop:
        return True
    if any(back and back >= last.day for back in (shown.last_return, train.last_return)):
        return True
    if train.last_delivery and (train.last_return is None or train.mark("last_return") == "assumed"):
        return True
    if train.delivery_date and train.delivery_date <= shown.reading_date + timedelta(train.transfer_days or 0):
        return True
    rule = book.find(shown.type, shown.level)
    due_at = due_km(shown, rule) if rule else None
    return bool(rule and due_at and shown.total_km + RUNNING_KM >= due_at.km + (rule.late_km or 0))
