"""What stands around the schedule on the pages that are signed, such as the limits that the plan was made under, and
what has changed in them since the approved version.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from hmp_desktop.base.text import _, listing
from hmp_desktop.model.visits import Option
from hmp_desktop.project.rows import Capacity, Period, Project, Row, Rule, Service, Table, Workshop, name_key
from hmp_desktop.project.rulebook import ANY_TYPE, level_name
from hmp_desktop.record import versions
from hmp_desktop.report import wording
from hmp_desktop.report.event_text import event_dates, kind_name
from hmp_desktop.report.extract import WITHHELD, Extract
from hmp_desktop.report.outlook_text import outlook_lines, rush_line
from hmp_desktop.report.table import ReportColumn, ReportTable, TableRow, clauses, sentences
from hmp_desktop.workbook.schema import SHEETS

_MOST_CHANGES = 12
_MOST_LEVELS, _MOST_WORKSHOPS = 5, 10

_FIELDS: dict[Table, tuple[str, ...]] = {
    "settings": (
        "normal_rate",
        "deliveries_per_day",
        "days_between_deliveries",
        "count_by",
        "fleet_size",
        "pace_margin",
        "reserve_days",
        "steering",
        "parking_days",
    ),
    "calendar": ("rate", "deliveries_per_day", "work", "trains_in_service"),
    "capacity": ("places",),
    "workshops": ("deliveries_per_day", "days_between_deliveries", "transfer_days", "rest_days"),
    "rules": ("interval_km", "early_km", "late_km", "service_days", "cycle_km", "interval_days"),
    "services": ("service_days",),
}
_WHOM_IT_BINDS = ("levels", "types", "trains", "workshops")
_ON_THE_PAGE: tuple[Table, ...] = ("settings", "calendar", "capacity", "workshops")
"""Rules and Services are too long to print, but a change in them is named."""
_MOST_ROWS = 8


@dataclass(frozen=True)
class SignedPage:
    names: tuple[str, ...]
    """The bureau, the depot and the year, each behind its label."""
    verdict: str
    sound: bool
    cautions: tuple[str, ...]
    figures: str
    subtotals: ReportTable
    limits: tuple[str, ...]
    changed_limits: str
    """Blank if no version is approved."""
    outlook: tuple[str, ...]
    """A line for each rush of its period, and then what they rest on."""


def signed_page(extract: Extract) -> SignedPage:
    evaluation, model, days = extract.evaluation, extract.model, extract.loaded_days
    first = extract.scope.first or model.day0
    last = extract.scope.last or model.date_of(max((option.back for option in extract.chosen), default=0))
    figures = [wording.unused_text(extract.dated)] if extract.dated else []
    if days and not extract.scope.workshop:
        figures.append(_("{text}.", text=wording.peak_text(evaluation, days)))
    if later := sum(model.date_of(option.delivery) > last for option in extract.options):
        figures.append(_("Later visits, not listed here: {count:,}.", count=later))
    return SignedPage(
        names=_names(extract),
        verdict=_verdict(extract),
        sound=not extract.warning,
        cautions=_cautions(extract),
        figures=sentences(figures),
        subtotals=_subtotals(extract),
        limits=tuple(limit_lines(extract, first, last)),
        changed_limits=_changed_limits(extract, max(first, model.day0), last),
        outlook=() if evaluation.undated else outlook_lines(evaluation, extract.scope, rush_line),
    )


def _verdict(extract: Extract) -> str:
    warning = extract.warning
    if warning and not (extract.breaches or extract.undated):
        return sentences((warning, _("The visits listed here are not affected.")))
    return warning or wording.verdict_text(extract.evaluation)


def _names(extract: Extract) -> tuple[str, ...]:
    """A name that Settings lacks gets a line to write it on."""
    settings, blank = extract.project.settings, "_" * 16
    years = [extract.model.date_of(option.delivery).year for option in extract.chosen]
    years = years or [(extract.scope.first or extract.model.day0).year]
    span = str(min(years)) if min(years) == max(years) else f"{min(years)}–{max(years)}"
    return (
        _("Bureau: {name}", name=settings.bureau or blank),
        _("Depot: {name}", name=settings.depot or blank),
        _("Year: {year}", year=span),
    )


def _cautions(extract: Extract) -> tuple[str, ...]:
    texts = [*(caution.text for caution in extract.cautions), wording.after_lapse_text(extract.model, extract.dated)]
    return tuple(wording.caution_line(text) for text in texts if text)


def _subtotals(extract: Extract) -> ReportTable:
    dated = extract.dated
    levels = dict(sorted({name_key(option.visit.level): option.visit.level for option in dated}.items()))
    if len(levels) > _MOST_LEVELS:
        levels = {}
    by_workshop: dict[str, list[Option]] = {}
    for option in dated:
        by_workshop.setdefault(option.workshop, []).append(option)

    def row(name: str, options: list[Option]) -> TableRow:
        counts = (sum(name_key(option.visit.level) == level for option in options) for level in levels)
        return name, *counts, len(options), wording.unused_km(options)

    rows = []
    if 1 < len(by_workshop) <= _MOST_WORKSHOPS:
        rows = [row(name or _("(blank)"), options) for name, options in sorted(by_workshop.items())]
    counts = (ReportColumn(heading, "count") for heading in (*map(level_name, levels.values()), _("Visits")))
    columns = ReportColumn(_("Subtotals"), "label"), *counts, ReportColumn(_("Unused km"), "number")
    return ReportTable(_("Subtotals"), columns, [*rows, row(_("Total"), dated)], has_total=True)


def _changed_limits(extract: Extract, first: date, last: date) -> str:
    version = versions.approved(extract.project)
    if version is None:
        return ""
    changes = changed_limits(version.project, extract, first, last)
    if not changes:
        return _("No limit has changed since the approved version “{name}”.", name=version.name)
    if len(changes) > _MOST_CHANGES:
        changes[_MOST_CHANGES:] = [_("and {count:,} more", count=len(changes) - _MOST_CHANGES)]
    return _("Changed since the approved version “{name}”: {changes}", name=version.name, changes=clauses(changes))


class LimitRow(NamedTuple):
    table: Table
    name: str
    """With its dates, if it has any. Blank for Settings."""
    values: dict[str, str]
    """By heading."""
    binds: dict[str, str]
    """Its lists of levels, types, trains and workshops, by heading."""


def limit_lines(extract: Extract, first: date, last: date) -> list[str]:
    """A line for each sheet, of the rows that hold on some of these days."""
    rows, lines = list(_limit_rows(extract.project, extract, first, last)), []
    for table in _ON_THE_PAGE:
        texts = [_row_text(row) for row in rows if row.table == table]
        if len(texts) > _MOST_ROWS:
            texts[_MOST_ROWS:] = [_("and {count:,} more", count=len(texts) - _MOST_ROWS)]
        if texts:
            lines.append(_("{label}: {values}", label=SHEETS[table].name(), values=clauses(texts)))
    return lines


def changed_limits(old: Project, extract: Extract, first: date, last: date) -> list[str]:
    before, after = (_by_name(_limit_rows(project, extract, first, last)) for project in (old, extract.project))
    changes = []
    for key in after | before:
        was, now = before.get(key), after.get(key)
        if was and now:
            old_values, new_values = was.values | was.binds, now.values | now.binds
            for heading in new_values | old_values:
                old_value, new_value = (each.get(heading, _("(blank)")) for each in (old_values, new_values))
                if old_value != new_value:
                    changes.append(f"{now.name} {heading} {old_value} → {new_value}".strip())
        elif now:
            changes.append(_("New: {limit}", limit=_row_text(now)))
        elif was:
            changes.append(_("Removed: {limit}", limit=_row_text(was)))
    for event, trains in extract.events:
        if event.row not in old.events and (event.row.first or first) <= last and first <= (event.row.last or last):
            text = f"{kind_name(event.kind)} {listing((train.name for train in trains), 3)} {event_dates(event)}"
            changes.append(_("New: {limit}", limit=text))
    return changes


def _by_name(limit_rows: Iterable[LimitRow]) -> dict[tuple[Table, str, int], LimitRow]:
    """Rows of one name are paired in their order."""
    rows: dict[tuple[Table, str, int], LimitRow] = {}
    for row in limit_rows:
        namesakes = 0
        while (row.table, row.name, namesakes) in rows:
            namesakes += 1
        rows[row.table, row.name, namesakes] = row
    return rows


def _limit_rows(project: Project, extract: Extract, first: date, last: date) -> Iterator[LimitRow]:
    withheld = WITHHELD if extract.scope.workshop else ()
    for table, fields in _FIELDS.items():
        for row in filter(extract.shows, project.rows(table)):
            if isinstance(row, Period | Capacity | Service) and not _holds_between(row, first, last):
                continue
            values = _filled(table, row, fields, withheld)
            if values or table in ("settings", "services"):
                yield LimitRow(table, _name(row), values, _filled(table, row, _WHOM_IT_BINDS, withheld))


def _holds_between(row: Period | Capacity | Service, first: date, last: date) -> bool:
    return (row.first or first) <= last and (row.last or last) >= first


def _filled(table: Table, row: Row, fields: tuple[str, ...], withheld: tuple[str, ...]) -> dict[str, str]:
    cells = ((field, getattr(row, field, None)) for field in fields if field not in withheld)
    columns = ((SHEETS[table][field], value) for field, value in cells if value not in (None, "", ()))
    return {column.heading(): column.display(value) for column, value in columns}


def _name(row: Row) -> str:
    if isinstance(row, Rule):
        return f"{row.type} {level_name(row.level)}".removeprefix(f"{ANY_TYPE} ")
    if isinstance(row, Workshop):
        return row.name
    if not isinstance(row, Period | Capacity | Service):
        return ""
    name = f"{row.workshop} {listing(map(level_name, row.levels))}" if isinstance(row, Service) else row.name
    dates = f"{row.first or '…'}~{row.last or '…'}" if row.first or row.last else ""
    return f"{name} {dates}".strip()


def _row_text(row: LimitRow) -> str:
    values = listing(f"{heading} {value}" for heading, value in row.values.items())
    if not (row.name and values):
        return row.name or values
    return _("{limit} ({workshop})", limit=row.name, workshop=values)
