"""The pace that one report shows. A train's own is its km since the last return over the days since, or else the
median of its type. The cautious pace raises that until no window ends after the depot's lapse date."""

import statistics
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction

from hmp_desktop.domain import sizes
from hmp_desktop.domain.draft import Draft
from hmp_desktop.domain.odometer import due_km, exact, whole_km
from hmp_desktop.domain.project import FleetRow, MarkKind, Number, Project, Rule
from hmp_desktop.domain.rulebook import Rulebook
from hmp_desktop.importer.presets import presets
from hmp_desktop.importer.table.findings import Entry, Findings
from hmp_desktop.importer.trains.odometers import ReportedKm

_FEWEST_DAYS = 30
_SETTLED_DAYS = 90
_POSSIBLE_KM = (50, 6_000)


class Paces:
    """Observe every train first: the medians need them all."""

    def __init__(self, project: Project, findings: Findings) -> None:
        self._project = project
        self._findings = findings
        self._own: dict[Entry, tuple[Number | None, int | None]] = {}
        self._of_type: dict[str, list[Number]] = {}
        self._medians: dict[str, int] = {}
        self._guessed: set[str] = set()
        self._guess_told = False

    def observe(self, entry: Entry, odometer: ReportedKm, report_day: date | None) -> None:
        pace, days = entry.values.get("daily_km"), None
        back, read = entry.values.get("last_return"), entry.values.get("reading_date", report_day)
        if pace is None and back and read and odometer.since is not None:
            days = (read - back).days
            if days >= _FEWEST_DAYS:
                # Halves up, without the cost of a fraction.
                pace = (2 * exact(odometer.since) + days) // (2 * days)
        self._own[entry] = pace, days
        if _possible(pace, entry):
            self._of_type.setdefault(entry.type, []).append(pace or 0)

    def of(self, entry: Entry, odometer: ReportedKm) -> tuple[Number, MarkKind]:
        (pace, days), add = self._own[entry], self._findings.add
        median = self._median(entry.type)
        if pace is not None and _possible(pace, entry):
            if days is None:
                if not _POSSIBLE_KM[0] <= pace <= _POSSIBLE_KM[1]:
                    add(entry, "unlikely-pace", "daily_km", pace)
                return pace, "imported"
            if days <= _SETTLED_DAYS and pace <= median:
                add(entry, "slow-start", "daily_km", days, pace, at="km_since")
            elif not median <= 2 * pace <= 4 * median:
                add(entry, "odd-pace", "daily_km", pace, median, at="km_since")
            return pace, "derived"
        if days is not None and odometer.since == 0:
            add(entry, "zero-km", "daily_km", 0, median, at="km_since")
        elif pace is not None:
            add(entry, "impossible-pace", "daily_km", pace, median, at="" if days is None else "last_return")
        elif days is not None:
            add(entry, "just-back", "daily_km", entry.values["last_return"], median, at="last_return")
        elif odometer.total is None and "daily_km" not in entry.faults and entry.values.keys() & {"level", "due_date"}:
            add(entry, "no-pace", "daily_km", None, median)
        elif odometer.total is not None and "last_return" in entry.values:
            add(entry, "no-pace", "daily_km", None, median, at="km_since")
        if entry.type in self._guessed and not self._guess_told:
            self._guess_told = True
            self._findings.note("no-paces", taken=median, name="daily_km")
        return median, "assumed" if entry.type in self._guessed else "derived"

    def _median(self, train_type: str) -> int:
        """Of this type in the report; else in the project; else of the whole report; else a preset."""
        if train_type not in self._medians:
            paces = self._of_type.get(train_type) or [
                pace
                for train in self._project.fleet
                if train.type == train_type and (pace := train.own_daily_km or train.daily_km)
            ]
            paces = paces or [pace for others in self._of_type.values() for pace in others]
            if not paces:
                self._guessed.add(train_type)
                paces = [presets()["daily_km"]]
            low, high = statistics.median_low(paces), statistics.median_high(paces)
            self._medians[train_type] = whole_km(Fraction(low + high) / 2)
        return self._medians[train_type]


def _possible(pace: Number | None, entry: Entry) -> bool:
    if "daily_km" in entry.values:
        return entry.values["daily_km"] >= 1
    return pace is not None and _POSSIBLE_KM[0] <= pace <= _POSSIBLE_KM[1]


def with_cautious_paces(project: Project, entries: list[Entry], findings: Findings) -> Project:
    """For the trains of these rows."""
    book, rows, fleet = Rulebook(project.rules), {entry.name: entry for entry in entries}, []
    for train in project.fleet:
        rule = book.find(train.type, train.level) if train.name in rows else None
        safer = _cautious(train, rule) if rule else train
        if safer.due_date != train.due_date or (safer.daily_km or 0) > 3 * (train.daily_km or 0):
            findings.add(rows[train.name], "lapse-early", "depot_lapse_date", train.depot_lapse_date)
        fleet.append(safer)
    return replace(project, fleet=tuple(fleet))


def _cautious(train: FleetRow, rule: Rule) -> FleetRow:
    """The train at the smallest whole Daily km, not below its present one, at which its window ends by the lapse
    date. Margin and reserve are left out, so that they remain a safety on top. Typed values stay."""
    lapse, pace, late_km = train.depot_lapse_date, whole_km(train.daily_km or 0), exact(rule.late_km or 0)
    if lapse is None or pace < 1:
        return train
    if train.last_return and rule.interval_days and (lapse - train.last_return).days >= rule.interval_days:
        return train
    if train.due_date:
        days, km = (lapse - train.due_date).days, late_km
    elif train.reading_date and train.total_km is not None and (due_at := due_km(train, rule)):
        # Until a return that is later than the reading, the odometer stands still.
        running_from = max(train.reading_date, train.last_return or train.reading_date)
        days, km = (lapse - running_from).days, exact(due_at.km - train.total_km) + late_km
    else:
        return train
    if km // pace <= days:
        return train
    draft = Draft(train)
    if draft.typed("daily_km") or draft.typed("due_date"):
        return train
    # floor(km / pace) <= days  is  pace > km / (days + 1).
    if days >= 0 and (needed := km // (days + 1) + 1) <= sizes.MAX_DAILY_KM:
        draft.put("derived", daily_km=needed)
    else:
        # No pace does it, as when the lapse date lies before the reading.
        draft.put("assumed", due_date=lapse - timedelta(min(late_km // pace, sizes.MAX_DAYS)))
    return draft.train()
