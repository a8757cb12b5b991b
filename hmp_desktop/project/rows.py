"""A project is the whole workbook, frozen: rows as they were entered, blanks allowed."""

import dataclasses
import itertools
import unicodedata
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from hmp_desktop.base.text import Message

Number = int | Decimal
"""Never a binary float; an int wherever the value is whole."""

Table = Literal[
    "fleet",
    "calendar",
    "capacity",
    "rules",
    "settings",
    "workshops",
    "services",
    "later_visits",
    "events",
    "visits",
    "reports",
    "readings",
    "earlier_entries",
    "km_targets",
    "doubts",
    "form",
]
"""The Project attribute that holds a sheet."""

PLANNING_TABLES: tuple[Table, ...] = (
    "fleet",
    "calendar",
    "capacity",
    "rules",
    "settings",
    "workshops",
    "services",
    "later_visits",
    "events",
)
"""What a plan is judged by, and what a version keeps."""

OWN_COLUMN, OWN_SETTING = "own:", "own setting:"
"""The key of a program's column or setting is its field. That of the planner's own is one of these and its name."""

MarkKind = Literal["imported", "derived", "assumed", "confirmed", "approximate"]
"""A confirmed value is a guess about a train that the planner has accepted. A report's fact still replaces it."""
PaceChoice = Literal["forecast", "cautious", "own"]
EventKind = Literal["out of service", "lent", "extra work"]
Caution = Literal["", "none", "low", "normal", "high"]
"""Blank is normal."""

_ids = itertools.count(1)


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """What two spellings of one name share: no letter case, no spaces, no full-width forms."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


@dataclass(frozen=True, slots=True)
class Mark:
    """Where a value came from. It holds only while the field still has that value, so typing over it,
    here or in Excel, makes the value the planner's own."""

    field: str
    kind: MarkKind
    value: str


@dataclass(frozen=True, slots=True)
class Kept:
    """A cell that the program does not use but gives back."""

    value: str | int | float | bool | date | datetime | time | timedelta | None
    number_format: str = "General"


@dataclass(frozen=True, slots=True)
class Unread:
    """A cell that could not be read. Its field is blank; the text is shown and saved as it was found."""

    field: str
    text: str
    cause: Message = dataclasses.field(compare=False)


@dataclass(frozen=True, slots=True, kw_only=True)
class Row:
    id: int = field(default_factory=_ids.__next__, compare=False, repr=False)
    """Follows the row through edits while the program runs; never saved."""
    marks: tuple[Mark, ...] = ()
    unread: tuple[Unread, ...] = ()
    own: tuple[tuple[str, Kept], ...] = ()
    """The filled cells of the planner's own columns, by heading (in Settings: their own settings, by name)."""
    hidden: bool = False
    """Hidden in the workbook. It is planned like any other row."""

    def mark(self, name: str) -> MarkKind | None:
        """How this field got its value, or None if the planner typed it."""
        for mark in self.marks:
            if mark.field == name and mark.value == mark_text(getattr(self, name)):
                return mark.kind
        return None

    def is_guess(self, name: str) -> bool:
        return self.mark(name) in ("assumed", "confirmed")

    def is_typed(self, name: str) -> bool:
        value = getattr(self, name)
        return value is not None and value is not False and value != "" and self.mark(name) is None


def mark_text(value: object) -> str:
    if isinstance(value, Decimal):
        return format(value.normalize(), "f")
    if isinstance(value, tuple):
        return ",".join(map(str, value))
    return "" if value is None else str(value)


@dataclass(frozen=True, slots=True, kw_only=True)
class TrainFacts(Row):
    """What a report and a Fleet row can both say of a train."""

    type: str = ""
    units: int | None = None
    daily_km: Number | None = None
    level: str = ""
    due_date: date | None = None
    next_level: str = ""
    last_level: str = ""
    last_delivery: date | None = None
    total_km: Number | None = None
    reading_date: date | None = None
    due_km: Number | None = None
    last_return: date | None = None
    km_at_last_return: Number | None = None
    km_at_last_iv: Number | None = None
    km_at_last_v: Number | None = None
    earliest_date: date | None = None
    latest_date: date | None = None
    service_days: int | None = None
    workshop: str = ""
    transfer_days: int | None = None
    depot_due_date: date | None = None
    depot_lapse_date: date | None = None
    planned_workshop: str = ""
    last_workshop: str = ""
    in_service_from: date | None = None
    retires_on: date | None = None
    remarks: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class FleetRow(TrainFacts):
    """A row of the Fleet sheet. The model reads it as a Train, its last visit and its visit 1.

    A cell with no mark is the planner's entry. In a project with reports, the others are written by the replay."""

    name: str = ""
    delivery_date: date | None = None
    pinned: bool = False
    own_daily_km: Number | None = None
    """The pace that the report shows, before a cautious import raised it."""
    recent_daily_km: Number | None = None
    """The pace between the last two readings."""
    last_planned_date: date | None = None
    """The day that the plan had for the visit of Last delivery."""
    expected_return: date | None = None
    """What the planner had typed as Last return, once a report has shown otherwise."""
    stored: bool = False
    """Out of service until further notice: it has no visit, and is not counted in the fleet size."""
    visits_begun: int | None = None
    """How many visits the project has seen begin. With a visit's number, this names the visit for good."""


@dataclass(frozen=True, slots=True, kw_only=True)
class EarlierEntry(FleetRow):
    """What a Fleet row said of its last and its next visit, when that next visit began. It returns to Fleet if the
    visit is taken back."""

    approved_date: date | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Period(Row):
    name: str = ""
    first: date | None = None
    last: date | None = None
    rate: Number | None = None
    deliveries_per_day: int | None = None
    workshops: tuple[str, ...] = ()
    mileage_factor: Number | None = None
    types: tuple[str, ...] = ()
    """Those that the mileage factor is for."""
    work: Literal["", "stops", "goes on"] = ""
    trains_in_service: tuple[str, ...] = ()
    firm: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Capacity(Row):
    name: str = ""
    levels: tuple[str, ...] = ()
    types: tuple[str, ...] = ()
    trains: tuple[str, ...] = ()
    places: int | None = None
    workshops: tuple[str, ...] = ()
    first: date | None = None
    last: date | None = None
    firm: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Workshop(Row):
    name: str = ""
    transfer_days: int | None = None
    deliveries_per_day: int | None = None
    days_between_deliveries: int | None = None
    rest_days: tuple[int, ...] = ()
    """Weekdays, with Monday as 0."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Service(Row):
    """What a workshop repairs, in how many working days and at what price."""

    workshop: str = ""
    types: tuple[str, ...] = ()
    levels: tuple[str, ...] = ()
    service_days: int | None = None
    price: Number | None = None
    """Yuan for each visit and unit."""
    first: date | None = None
    last: date | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class LaterVisit(Row):
    """Visit 2, 3, … of a train. Visit 1 is in its Fleet row."""

    train: str = ""
    number: int | None = None
    level: str = ""
    delivery_date: date | None = None
    planned_workshop: str = ""
    pinned: bool = False
    service_days: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Event(Row):
    trains: tuple[str, ...] = ()
    """Names of trains and of types."""
    kind: EventKind | Literal[""] = ""
    first: date | None = None
    last: date | None = None
    """Included. None is until further notice."""
    daily_km: Number | None = None
    """Of a train that is lent. None is its own."""
    days: int | None = None
    """Of extra work, in working days."""
    reason: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Report(Row):
    """A mileage report that was taken in. What it said is in the Readings with its number."""

    number: int | None = None
    reading_date: date | None = None
    """Its true day. The replay marks this while the report counts."""
    file: str = ""
    withdrawn: bool = False
    stated_date: date | None = None
    """The day that the file gave."""
    pace: PaceChoice | Literal[""] = ""
    start_before: date | None = None
    """The Plan start from which it moved the plan on. None if it left the period as it was."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Reading(TrainFacts):
    """What one report said of one train. Only a value that the report itself did not give has a mark."""

    train: str = ""
    report: int | None = None
    """None if it was typed, or was in the project before its first report."""
    km_since: Number | None = None
    """Since the last return. Kept only where the report gave no total."""
    actual_delivery: date | None = None
    status: Literal["", "in service", "stored"] = ""
    standing: bool = False
    """It was read much earlier than the other trains of its table."""
    in_workshop: Literal["", "yes", "no"] = ""
    """The planner's word, against any guess."""
    stated_date: date | None = None
    """The reading date that the file gave, if the report has been given another day."""


@dataclass(frozen=True, slots=True, kw_only=True)
class KmTarget(Row):
    train: str = ""
    month: date | None = None
    """Its first day."""
    daily_km: Number | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Rule(Row):
    type: str = ""
    level: str = ""
    interval_km: Number | None = None
    early_km: Number | None = None
    late_km: Number | None = None
    service_days: int | None = None
    cycle_km: Number | None = None
    interval_days: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings(Row):
    plan_start: date | None = None
    plan_end: date | None = None
    normal_rate: Number | None = None
    deliveries_per_day: int | None = None
    count_by: Literal["", "trains", "units"] = ""
    days_between_deliveries: int | None = None
    fleet_size: int | None = None
    follow_up_visits: Literal["", "count", "warn", "plan"] = ""
    pace_margin: Number | None = None
    reserve_days: int | None = None
    steering: Number | None = None
    parking_days: int | None = None
    caution: Caution = ""
    monthly_spread: Number | None = None
    """How far one train's km in one month stray from its forecast: a standard deviation, as a share."""
    lasting_spread: Number | None = None
    """The same for the error of the forecast itself, which does not even out over the months."""
    steered_spread: Number | None = None
    """The same for a month's km around the target that the dispatchers were given."""
    stay_overrun: Number | None = None
    """How much longer than planned the usual stay takes, as a share."""
    stay_spread: Number | None = None
    """The standard deviation of the logarithm of a stay's length."""
    cost_per_km: Number | None = None
    revenue_per_km: Number | None = None
    profit_rate: Number | None = None
    freeze_days: int | None = None
    tolerance_days: int | None = None
    """How far an approved delivery may move with no new signature; blank is its ten-day period."""
    approved_version: str = ""
    report_title: str = ""
    bureau: str = ""
    depot: str = ""
    record_check: str = ""
    """A checksum of the record as it was last replayed."""
    beside: tuple[tuple[str, str, Kept], ...] = ()
    """The planner's own cells beside the settings, as (field or own setting's name, heading, cell)."""

    @property
    def rests_on_forecast(self) -> bool:
        """Whether the planner has chosen to plan for km that may differ from the forecast."""
        return bool(self.steering or self.parking_days or self.caution not in ("", "none"))


@dataclass(frozen=True, slots=True, kw_only=True)
class FinishedVisit(Row):
    train: str = ""
    level: str = ""
    delivery_date: date | None = None
    return_date: date | None = None
    planned_date: date | None = None
    total_km: Number | None = None
    workshop: str = ""
    approved_date: date | None = None
    """The day that the approved plan had when the visit began."""
    due_km: Number | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Doubt(Row):
    """Something odd that an import met. The importer words it from its kind."""

    train: str = ""
    kind: str = ""
    source: str = ""
    """The report's file name."""
    cell: str = ""
    field: str = ""
    """The Train field that it bears on."""
    found: str = ""
    assumed: str = ""
    days: int | None = None
    """By how many days a date of the plan depends on the answer, where that can be told."""
    checked: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class FormColumn(Row):
    """One column of the bureau's own schedule."""

    content: str = ""
    heading: str = ""


@dataclass(frozen=True, slots=True)
class KeptSheet:
    """A sheet of the planner's own: its filled cells as (row, column, cell), counted from 0."""

    name: str
    cells: tuple[tuple[int, int, Kept], ...]
    hidden: bool = False
    very_hidden: bool = False
    """Excel's Unhide does not list it."""
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()


@dataclass(frozen=True, slots=True)
class Version:
    """A named copy of the planning sheets. Its project holds nothing else."""

    name: str
    saved_on: date | None
    project: "Project"
    kind: Literal["", "hand-made"] = ""
    hidden: bool = False
    """Its row in the workbook's list of versions is hidden."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Project:
    fleet: tuple[FleetRow, ...] = ()
    calendar: tuple[Period, ...] = ()
    capacity: tuple[Capacity, ...] = ()
    rules: tuple[Rule, ...] = ()
    settings: Settings = field(default_factory=Settings)
    workshops: tuple[Workshop, ...] = ()
    services: tuple[Service, ...] = ()
    later_visits: tuple[LaterVisit, ...] = ()
    events: tuple[Event, ...] = ()
    visits: tuple[FinishedVisit, ...] = ()
    reports: tuple[Report, ...] = ()
    readings: tuple[Reading, ...] = ()
    earlier_entries: tuple[EarlierEntry, ...] = ()
    km_targets: tuple[KmTarget, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    form: tuple[FormColumn, ...] = ()
    versions: tuple[Version, ...] = ()
    own_columns: tuple[tuple[Table, str], ...] = ()
    """The planner's own columns, as (table, heading), in their order."""
    own_sheets: tuple[KeptSheet, ...] = ()
    hidden_columns: frozenset[tuple[Table, str]] = frozenset()
    """The columns and settings that the planner hid in the workbook, as (table, key)."""
    hidden_sheets: frozenset[Table] = frozenset()
    very_hidden_sheets: frozenset[Table] = frozenset()
    language: str = "en"
    """Of the workbook's sheet names and headings."""

    def rows(self, table: Table) -> tuple[Row, ...]:
        return (self.settings,) if table == "settings" else getattr(self, table)

    def hand_made(self) -> Version | None:
        """The planner's own plan, if one was imported: what a result is measured against."""
        return next((version for version in reversed(self.versions) if version.kind == "hand-made"), None)
