"""A table of trains and delivery dates sets those dates, and is kept as the version that results are compared with."""

import re
from dataclasses import replace
from datetime import date

from hmp_desktop.base.text import _, listing
from hmp_desktop.domain.edits import changed, marked
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.project import FleetRow, MarkKind, Project, Version, name_key
from hmp_desktop.domain.rolling.progress import ONE_VISIT_DAYS
from hmp_desktop.importer.periods import RoughDate, parse_period
from hmp_desktop.importer.table import names
from hmp_desktop.importer.table.findings import Entry, Findings
from hmp_desktop.workbook.cells import CellError, ErrorCell, as_text, parse_date

_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.')


def one_train_each(entries: list[Entry]) -> list[Entry]:
    """A row may send several trains, as 7032/7666."""
    return [
        replace(entry, name=names.tidy(name))
        for entry in entries
        for name in (
            re.split(names.BETWEEN_TRAINS, entry.name) if names.SEVERAL.fullmatch(entry.name) else [entry.name]
        )
    ]


def with_hand_plan(model: Model, entries: list[Entry], pin: bool, findings: Findings) -> tuple[Project, int]:
    """The project with the table's dates, and how many there are. The entries hold their date cells unread."""
    project, finder = model.project, names.Finder(model.project.fleet)
    dated: dict[int, FleetRow] = {}
    first_entries: dict[int, Entry] = {}
    for entry in entries:
        train = _train_of(entry, finder, findings)
        if train is None:
            continue
        entry.name = train.name
        day, kind = _date_of(entry, train, model, findings)
        if day is None or not _is_planned_visit(entry, train, day, model, findings):
            continue
        if train.id in first_entries:
            kind_of_repeat = "duplicate" if dated[train.id].delivery_date == day else "plan-twice"
            first = findings.cell(first_entries[train.id], "name")
            apart = abs((day - (dated[train.id].delivery_date or day)).days)
            findings.add(entry, kind_of_repeat, "delivery_date", day, first, "name", apart)
            continue
        first_entries[train.id] = entry
        dated[train.id] = marked(train, kind, delivery_date=day)
        if kind == "approximate":
            findings.add(entry, "approximate", "delivery_date", as_text(entry.values["delivery_date"]), day)
        window = model.train(train.id).window
        if window and not window.lapsed and not window.start <= model.day_of(day) <= window.end:
            span = f"{model.date_of(window.start)} ~ {model.date_of(window.end)}"
            outside = max(window.start - model.day_of(day), model.day_of(day) - window.end)
            findings.add(entry, "plan-outside", "delivery_date", day, span, days=outside)
        if _keeps_pin(train, day):
            findings.add(entry, "plan-pinned", "delivery_date", day, train.delivery_date)
        elif pin or entry.values.get("pinned"):
            dated[train.id] = changed(dated[train.id], pinned=True)
    if not dated:
        return project, 0
    fleet = tuple(
        train if train.id not in dated or _keeps_pin(train, dated[train.id].delivery_date) else dated[train.id]
        for train in project.fleet
    )
    version = _version(project, dated, findings.source.path.stem)
    others = tuple(each for each in project.versions if (each.kind, each.name) != (version.kind, version.name))
    return replace(project, fleet=fleet, versions=(*others, version)), len(dated)


def _keeps_pin(train: FleetRow, day: date | None) -> bool:
    """A pin on the planner's own date is a promise to someone; one on an imported date gives way to the next table."""
    return train.pinned and train.delivery_date not in (None, day) and train.mark("delivery_date") is None


def _version(project: Project, dated: dict[int, FleetRow], file: str) -> Version:
    fleet = tuple(
        replace(train, delivery_date=day, pinned=False, marks=(), own=())
        for train in project.fleet
        for day in [dated[train.id].delivery_date if train.id in dated else None]
    )
    sheets = Project(
        fleet=fleet,
        calendar=project.calendar,
        capacity=project.capacity,
        rules=project.rules,
        settings=project.settings,
    )
    return Version(_("Hand-made plan ({file})", file=file), date.today(), sheets, "hand-made")


def _train_of(entry: Entry, finder: names.Finder, findings: Findings) -> FleetRow | None:
    number = entry.name
    entry.name = names.full_name(entry.type, number)
    if train := finder.by_name(entry.name):
        return train
    found = finder.by_number(number, entry.type)
    if len(found) == 1:
        return found[0]
    findings.add(entry, "plan-ambiguous" if found else "plan-unmatched", "name", number, listing(e.name for e in found))
    return None


def _date_of(entry: Entry, train: FleetRow, model: Model, findings: Findings) -> tuple[date | None, MarkKind]:
    table, cell = entry.table, entry.values.get("delivery_date")
    if cell is None:
        if "delivery_date" not in entry.struck:
            findings.add(entry, "plan-blank", "delivery_date")
        return None, "imported"
    of_months = re.search("月份|月$|month", table.headings[table.place_of("delivery_date")], re.IGNORECASE)
    period = None if isinstance(cell, ErrorCell | date) else parse_period(as_text(cell), bool(of_months))
    if isinstance(cell, date) and cell.day == 1:
        # A spreadsheet turns 2027年5月 into the first of May, shown without its day.
        shown = _LITERALS.sub("", table.sheet.number_format(entry.row, table.place_of("delivery_date"))).lower()
        period = RoughDate(cell.year, cell.month) if "m" in shown and "d" not in shown else None
    elif isinstance(cell, float) and period and period.month == 1 and not cell.is_integer():
        # As a number, 2027.10 is 2027.1.
        period = None
    if period and (day := _day_in(period, train, model, f"{table.title} {table.sheet_title}")):
        return day, "imported" if period.day and period.year and not period.loose else "approximate"
    try:
        return parse_date(cell, findings.source.grid.date1904), "imported"
    except CellError as error:
        entry.faults["delivery_date"] = cell, error.cause
        findings.fault(entry, "delivery_date", None)
        return None, "imported"


def _day_in(period: RoughDate, train: FleetRow, model: Model, title: str) -> date | None:
    """With no year: the one that meets the train's window, else the title's, else the first from Plan start on."""
    if period.year:
        return period.middle(period.year)
    days = [day for year in range(model.day0.year, model.day0.year + 5) if (day := period.middle(year))]
    if window := model.train(train.id).window:
        for day in days:
            if window.start - 15 <= model.day_of(day) <= window.end + 15:
                return day
    if len(years := set(re.findall(r"(?<!\d)20\d\d(?!\d)", title))) == 1:
        return period.middle(int(years.pop()))
    return next((day for day in days if model.day_of(day) >= -15), None)


def _is_planned_visit(entry: Entry, train: FleetRow, day: date, model: Model, findings: Findings) -> bool:
    """An older plan may still list a visit that has begun, and its date must not go to the visit after."""
    level, window = entry.values.get("level", train.level), model.train(train.id).window
    last_visit = train.last_delivery or train.last_return
    far_too_early = window is not None and window.start - model.day_of(day) > ONE_VISIT_DAYS
    begun = far_too_early and last_visit is not None and (day - last_visit).days <= ONE_VISIT_DAYS
    if train.level and name_key(level) == name_key(train.level) and not begun:
        return True
    findings.add(entry, "plan-other-visit", "delivery_date", day, train.level)
    return False
