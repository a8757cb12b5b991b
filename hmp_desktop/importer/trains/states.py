"""Few reports say where a train is. The age of its reading and its km tell: running, parked or in the workshop."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta

from hmp_desktop.domain.edits import marked
from hmp_desktop.domain.odometer import due_km
from hmp_desktop.domain.project import FleetRow, Project, Rule
from hmp_desktop.domain.rolling.defaults import is_forecast
from hmp_desktop.domain.rolling.progress import ONE_VISIT_DAYS
from hmp_desktop.domain.rolling.update import Reading
from hmp_desktop.domain.rulebook import Rulebook
from hmp_desktop.importer import presets
from hmp_desktop.importer.table.findings import Entry, Findings
from hmp_desktop.importer.table.found_table import FoundTable
from hmp_desktop.importer.trains.statuses import status_columns
from hmp_desktop.workbook.cells import as_text

STALE_DAYS = 14
"""A reading this much older than the newest is that of a train that stands."""
NEAR_DUE_KM = 120_000
_AWAY = re.compile("在修|厂修|检修中|已送修|[高三四五345]级修中?$|workshop|overhaul", re.IGNORECASE)


class States:
    def __init__(
        self, project: Project, findings: Findings, days: Mapping[FoundTable, date], in_workshop: Mapping[str, bool]
    ) -> None:
        """`in_workshop` is the planner's word, by train. A no holds until the train's reading changes."""
        self._book = Rulebook(project.rules)
        self._findings = findings
        self._days = days
        self._in_workshop = in_workshop
        self._state_columns = {table: status_columns(table) for table in findings.tables}
        self._denied = {doubt.train: doubt.found for doubt in project.doubts if doubt.kind == "not-workshop"}
        self._away = {train.name for train in project.fleet if train.last_delivery}
        planned_by_forecast = project.fleet if is_forecast(project.settings) else ()
        self._planned_dates = {train.name: train.delivery_date for train in planned_by_forecast}
        self._telling_deliveries: set[FoundTable] = set()

    def observe(self, entry: Entry) -> None:
        """Observe every row first: a blank Actual delivery date means something only if the column is in use."""
        if "actual_delivery" in entry.values:
            self._telling_deliveries.add(entry.table)

    def reading_of(self, entry: Entry, train: FleetRow) -> Reading:
        went, day = entry.values.get("actual_delivery"), self._days.get(entry.table)
        bare = entry.table.has_bare_readings
        if went and train.last_return and went <= train.last_return:
            # The date has stayed in the report since the train came back.
            if train.last_level and not bare and (train.last_return - went).days <= ONE_VISIT_DAYS:
                train = marked(train, "imported", last_delivery=went)
        elif went and (day is None or went <= day + timedelta(1)) and self._in_workshop.get(train.name, True):
            return Reading(train, in_workshop=True, delivery=went, bare=bare)
        reading = self._by_odometer(entry, train)
        return replace(reading, bare=bare, may_have_gone=entry.table not in self._telling_deliveries)

    def _by_odometer(self, entry: Entry, train: FleetRow) -> Reading:
        rule, add = self._book.find(train.type, train.level), self._findings.add
        due_at = due_km(train, rule) if rule and not train.due_date else None
        day = self._days.get(entry.table)
        if train.stored or not (rule and due_at and day and train.reading_date and train.total_km is not None):
            return Reading(train)
        stale = (day - train.reading_date).days >= STALE_DAYS
        seems = stale and train.total_km >= due_at.km - NEAR_DUE_KM
        said = self._in_workshop.get(train.name)
        if said is None and self._denied.get(train.name) == train.reading_date.isoformat():
            said = False
        if due_at.capped:
            add(entry, "capped", "due_km", due_at.uncapped_km, due_at.km)
        elif rule.cycle_km is None and rule.level != "III":
            self._warn_of_missing_cycle(entry, train, rule)
        if seems if said is None else said:
            return Reading(train, True, said is not None)
        if stale and train.name in self._away and train.total_km == train.km_at_last_return:
            return Reading(train)
        if seems:
            add(entry, "not-workshop", "reading_date", train.reading_date)
        elif stale and not (train.last_return and train.last_return > train.reading_date):
            add(entry, "parked", "reading_date", train.reading_date)
        if said is None:
            self._warn_if_said_to_be_away(entry)
        # Such a plan means each train to run on past its due km, up to the limit.
        planned = self._planned_dates.get(train.name)
        runs_as_planned = planned and planned >= day and train.total_km <= due_at.km + (rule.late_km or 0)
        if train.total_km > due_at.km and not runs_as_planned:
            add(entry, "overdue", "total_km", train.total_km, due_at.km)
        return Reading(train, False, said is not None)

    def _warn_if_said_to_be_away(self, entry: Entry) -> None:
        """The word may as well mean a visit that is just over or only planned, so the planner decides."""
        for place in self._state_columns[entry.table]:
            if _AWAY.search(text := as_text(entry.cells[place])):
                cell = self._findings.address(entry.table, entry.row, place)
                self._findings.note("said-away", cell, text, None, entry.name, "last_delivery")

    def _warn_of_missing_cycle(self, entry: Entry, train: FleetRow, rule: Rule) -> None:
        for preset in presets.preset_rules(train.type):
            same = (preset.level, preset.interval_km) == (rule.level, rule.interval_km)
            if same and (due_at := due_km(train, preset)) and due_at.capped:
                self._findings.add(entry, "no-cycle", "due_km", due_at.uncapped_km, due_at.km)
