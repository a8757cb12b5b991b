"""The odometer and the pace that one report shows.

A row gives its odometer up to three ways: a total, the km at the last return, and the km since. A train's own pace
is its km since the last return over the days since, or else the median of its type. The cautious pace raises that
until no window ends after the depot's lapse date.
"""

import statistics
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction
from typing import NamedTuple

from hmp_desktop.importer.presets import presets
from hmp_desktop.importer.table.findings import Entry, Findings
from hmp_desktop.importer.trains.intervals import plausible_interval
from hmp_desktop.model.odometer import due_km, exact, whole_km
from hmp_desktop.project import sizes
from hmp_desktop.project.edits import Draft
from hmp_desktop.project.rows import FleetRow, MarkKind, Number, Project, Rule
from hmp_desktop.project.rulebook import Rulebook

_FEWEST_DAYS = 30
_SETTLED_DAYS = 90
_POSSIBLE_KM = (50, 6_000)


class ReportedKm(NamedTuple):
    total: Number | None
    """None if no figure of the row can be right."""
    at_return: Number | None
    total_mark: MarkKind = "imported"
    return_mark: MarkKind = "imported"
    doubt: str = ""
    """Why there is no total."""

    @property
    def since(self) -> Number | None:
        return None if self.total is None or self.at_return is None else self.total - self.at_return


def read_odometer(entry: Entry, interval_km: Number, findings: Findings) -> ReportedKm:
    values = entry.values
    total, at_return, since = values.get("total_km"), values.get("km_at_last_return"), values.get("km_since")
    due = values.get("due_km")
    # No train runs half an interval past its due km.
    most = interval_km * 3 // 2
    if due and at_return is not None and plausible_interval(due - at_return, interval_km):
        most = max(most, (due - at_return) * 3 // 2)
    if "total_km" in entry.corrected and total is not None:
        return ReportedKm(total, at_return)
    if at_return and total == 0 and not since:
        # A system with no reading may write zeros.
        return ReportedKm(None, at_return, doubt="below-return")
    if at_return is None:
        return _without_return(entry, total, since, due, most, findings)
    if since is not None and total is not None and at_return + since != total:
        return _three_figures(entry, total, at_return, since, due, most, findings)
    run = since if since is not None else None if total is None else total - at_return
    if run is None:
        return ReportedKm(None, at_return)
    if run < 0 and due and total is not None and 0 < due - interval_km <= total < due + most and at_return > due:
        findings.add(entry, "extra-digit", "km_at_last_return", at_return, due - interval_km)
        return ReportedKm(total, due - interval_km, return_mark="assumed")
    if not 0 <= run <= most:
        return ReportedKm(None, at_return, doubt="below-return" if run < 0 else "extra-digit")
    return ReportedKm(at_return + run, at_return, "derived" if total is None else "imported")


def _three_figures(
    entry: Entry, total: Number, at_return: Number, since: Number, due: Number | None, most: Number, findings: Findings
) -> ReportedKm:
    """They disagree. The sum is trusted, unless one of its two parts is plainly the wrong figure."""
    summed: Number = at_return + since
    if since > most:
        if not 0 <= total - at_return <= most:
            return ReportedKm(None, at_return, doubt="extra-digit")
        findings.add(entry, "extra-digit", "total_km", since, total - at_return, at="km_since")
        return ReportedKm(total, at_return)
    if 0 < total - at_return <= most and _lacks_a_digit(since, total - at_return):
        findings.add(entry, "lost-digit", "total_km", since, total - at_return, at="km_since")
        return ReportedKm(total, at_return)
    other_return = total - since
    if due is None:
        return_is_wrong = at_return > 5 * total and at_return > 10 * most and other_return >= 0
    else:
        return_is_wrong = not 0 < due - at_return <= 2 * most and 0 < due - other_return <= most and other_return >= 0
    if return_is_wrong:
        findings.add(entry, "extra-digit", "km_at_last_return", at_return, other_return)
        return ReportedKm(total, other_return, return_mark="derived")
    # Figures in 万公里 are rounded, each by itself.
    apart = max(total - summed, summed - total)
    if apart > 1 and not (apart <= 100 and total % 100 == summed % 100 == 0):
        kind = "below-return" if total < at_return else "extra-digit" if total > 5 * summed else "wrong-total"
        findings.add(entry, kind, "total_km", total, summed)
    return ReportedKm(summed, at_return, "derived")


def _lacks_a_digit(typed: Number, right: Number) -> bool:
    digits = str(right)
    return len(digits) > 4 and any(digits[:at] + digits[at + 1 :] == str(typed) for at in range(len(digits)))


def _without_return(
    entry: Entry, total: Number | None, since: Number | None, due: Number | None, most: Number, findings: Findings
) -> ReportedKm:
    if total is None:
        if since is None or since > most or due is not None:
            return ReportedKm(None, None)
        findings.add(entry, "no-odometer", "total_km", since, since, at="km_since")
        return ReportedKm(since, 0, "assumed", "assumed")
    if due is not None and total > due + most // 3:
        return ReportedKm(None, None, doubt="extra-digit")
    # A new train may give 0, or its whole total, as the km since.
    if since is not None and since <= min(total, most) and (0 < since < total or "last_return" in entry.values):
        return ReportedKm(total, total - since, return_mark="derived")
    return ReportedKm(total, None)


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
