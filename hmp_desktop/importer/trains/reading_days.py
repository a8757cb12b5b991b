"""On which day each table of a report was read."""

from datetime import date, timedelta

from hmp_desktop.base.text import Message
from hmp_desktop.importer.table.findings import Entry, Findings
from hmp_desktop.importer.table.found_table import FoundTable
from hmp_desktop.importer.table.selection import READINGS
from hmp_desktop.importer.trains.states import STALE_DAYS

_FEWEST_OF_ONE_DAY = 3


def days_of_readings(entries: list[Entry], start: date | None, findings: Findings) -> dict[FoundTable, date]:
    """Each table's newest reading. With no date in any of its rows, its title's, or the day before the chosen start."""
    days = _days_of_dated_tables(entries, findings)
    undated: dict[FoundTable, list[Entry]] = {}
    for entry in entries:
        if entry.table not in days and entry.table.has_readings and entry.values.keys() & READINGS:
            undated.setdefault(entry.table, []).append(entry)
    days |= {table: table.stated_date for table in undated if table.stated_date}
    newest, told = max(days.values(), default=None), set()
    for table, of_table in undated.items():
        day = days.get(table) or newest or _day_by_choice(of_table, start, findings)
        if day not in told:
            told.add(day)
            findings.note("no-reading-dates" if day else "no-day", taken=day, name="reading_date")
        if day:
            days[table] = day
            for entry in of_table:
                entry.values["reading_date"], entry.dated_by_title = day, True
    return days


def _day_by_choice(entries: list[Entry], start: date | None, findings: Findings) -> date | None:
    """None if the table can be planned by its due dates instead."""
    faults = [(entry, entry.faults["reading_date"]) for entry in entries if "reading_date" in entry.faults]
    if faults:
        cells = ((findings.cell(entry, "reading_date"), str(cell), cause) for entry, (cell, cause) in faults[:20])
        raise findings.source.refusal(*(findings.problem("row", cause, cell, found) for cell, found, cause in cells))
    if start:
        return start - timedelta(1)
    if not any("due_date" in entry.values for entry in entries):
        cause = Message("The table does not say on which day it was read. Give the day after as Plan start (--start).")
        raise findings.source.refusal(findings.problem("no-day", cause))
    return None


def _days_of_dated_tables(entries: list[Entry], findings: Findings) -> dict[FoundTable, date]:
    """The day of each table that has dated readings.

    Two depots may report on different days, and the trains of the earlier one do not stand for that. But a few rows
    under headings of their own, such as the trains in the workshop, are judged by the day of the whole file.
    """
    by_table: dict[FoundTable, list[Entry]] = {}
    for entry in entries:
        if "reading_date" in entry.values:
            by_table.setdefault(entry.table, []).append(entry)
    days = {table: _newest_reading(dated, table.stated_date, findings) for table, dated in by_table.items()}
    newest = max(days.values(), default=date.min)
    for table, dated in by_table.items():
        on_that_day = sum((days[table] - entry.values.get("reading_date", days[table])).days <= 1 for entry in dated)
        if on_that_day < _FEWEST_OF_ONE_DAY and table.stated_date != days[table]:
            days[table] = newest
    return days


def _newest_reading(entries: list[Entry], stated: date | None, findings: Findings) -> date:
    """A mistyped year would make every other train seem to stand, so a lone late date is dropped."""
    dated = sorted(entries, key=lambda entry: entry.values["reading_date"])
    days = [entry.values["reading_date"] for entry in dated]
    for late in range(1, max(2, len(days) // 50 + 1)):
        if len(days) - late < 4:
            break
        usual, middle = days[-late - 1], days[(len(days) - late) // 2]
        apart = (days[-late] - usual).days >= STALE_DAYS and (usual - middle).days <= 7
        if apart and not (stated and abs((days[-late] - stated).days) < STALE_DAYS):
            for entry in dated[-late:]:
                if "reading_date" not in entry.corrected:
                    findings.add(entry, "future-reading", "reading_date", entry.values.pop("reading_date"), usual)
                    entry.reading_dropped = True
            return usual
    return days[-1]
