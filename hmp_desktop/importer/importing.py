"""One import, from a source and the planner's choices to a project. The dialog and the command line share it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any, Literal

from hmp_desktop.base.text import Message, language, listing
from hmp_desktop.domain import edits
from hmp_desktop.domain.edits import changed
from hmp_desktop.domain.limits import fleet_size
from hmp_desktop.domain.model import Model, build_model
from hmp_desktop.domain.problems import Problem
from hmp_desktop.domain.project import Doubt, Project, Rule, Settings, Table
from hmp_desktop.domain.rolling.update import updated
from hmp_desktop.importer import presets, sizing
from hmp_desktop.importer.doubts import OF_A_PLAN, merged_doubts
from hmp_desktop.importer.hand_plan import one_train_each, with_hand_plan
from hmp_desktop.importer.table.headings import field_title
from hmp_desktop.importer.table.rows import Corrections, Entry, Findings, read_entries
from hmp_desktop.importer.table.source import Source
from hmp_desktop.importer.table.unread_columns import note_unread_columns
from hmp_desktop.importer.trains import intervals
from hmp_desktop.importer.trains.history import add_known_history
from hmp_desktop.importer.trains.identify import identify
from hmp_desktop.importer.trains.readings import ReportReader
from hmp_desktop.importer.trains.states import newest_reading

Kind = Literal["report", "plan"]
_PLAN_DAYS = 365
_READINGS = {"total_km", "km_since", "km_at_last_return"}


@dataclass(frozen=True)
class Choices:
    pace: Literal["cautious", "own"] = "cautious"
    start: date | None = None
    end: date | None = None
    like: Mapping[str, str] = field(default_factory=dict)
    """For each type without rules, a similar one."""
    keep_rule: frozenset[str] = frozenset()
    """The types whose rule holds against the report's other interval."""
    corrections: Corrections = field(default_factory=dict)
    in_workshop: Mapping[str, bool] = field(default_factory=dict)
    """The planner's word against the importer's guess, by train."""
    remove: frozenset[str] = frozenset()
    """Of the trains that the report lacks."""
    replace_typed: bool = False
    pin: bool = False
    kind: Kind | None = None
    """None lets the columns tell."""


@dataclass(frozen=True)
class Outcome:
    model: Model
    kind: Kind
    trains: int
    """How many the table gave."""
    doubts: tuple[Doubt, ...]
    problems: tuple[Problem, ...] = ()
    """Unknown types and rows that cannot be planned. The project holds them as errors, for the planner to mend."""
    unknown_types: tuple[str, ...] = ()
    disagreements: tuple[intervals.Disagreement, ...] = ()
    missing: tuple[str, ...] = ()
    rows: Mapping[str, int] = field(default_factory=dict)
    """Each train's row in the table."""

    @property
    def project(self) -> Project:
        return self.model.project


def kind_of(source: Source, has_project: bool) -> Kind:
    columns = source.columns.keys()
    has_readings = "reading_date" in columns and columns & _READINGS
    is_list = "due_date" in columns and not has_project
    return "plan" if "delivery_date" in columns and not has_readings and not is_list else "report"


def import_table(source: Source, into: Project | None = None, choices: Choices | None = None) -> Outcome:
    """Raises BadInput if the table cannot be used at all."""
    choices = choices or Choices()
    kind = choices.kind or kind_of(source, into is not None)
    _require_columns(source, kind)
    findings = Findings(source)
    entries = read_entries(source, choices.corrections, findings, raw="delivery_date")
    if not entries:
        raise source.refusal(source.problem("empty", Message("There is no train below the headings.")))
    note_unread_columns(findings, kind == "plan")
    if kind == "report":
        return _import_report(entries, into or Project(language=language()), choices, findings)
    if into is None:
        cause = Message("This is a plan of delivery dates. Import it into the project that has its trains (--into).")
        raise source.refusal(source.problem("no-project", cause))
    return _import_plan(entries, into, choices, findings)


def _require_columns(source: Source, kind: Kind) -> None:
    columns = source.columns.keys()
    needed = ("delivery_date",) if kind == "plan" else ("total_km", "km_since", "due_date")
    lacking = ("name",) if "name" not in columns else () if columns & set(needed) else needed
    if lacking:
        cause = Message(
            "No column was found for: {wanted}. The headings are: {found}. Rename one, or match it in the "
            "import dialog.",
            wanted=" / ".join(map(field_title, lacking)),
            found=listing((heading[:40] for heading in dict.fromkeys(source.headings) if heading), 20) or "-",
        )
        raise source.refusal(source.problem("no-column", cause, source.cell(source.heading_row, "name")))


def _import_plan(entries: list[Entry], into: Project, choices: Choices, findings: Findings) -> Outcome:
    into = replace(into, settings=_with_period(into.settings, choices, None, findings.source))
    model = build_model(into)
    entries = one_train_each(entries)
    project, count = with_hand_plan(model, entries, choices.pin, findings)
    findings.corrections(entries)
    earlier = [each for each in into.doubts if each.kind not in OF_A_PLAN and each.source != findings.source.path.name]
    project = replace(project, doubts=(*earlier, *findings.doubts))
    problems: tuple[Problem, ...] = ()
    if not count:
        cause = Message("No date of this table belongs to a visit that the project plans.")
        problems = (findings.source.problem("no-dates", cause),)
    rows = {entry.name: entry.row for entry in entries}
    return Outcome(build_model(project, model), "plan", count, tuple(findings.doubts), problems, rows=rows)


def _import_report(entries: list[Entry], into: Project, choices: Choices, findings: Findings) -> Outcome:
    source = findings.source
    entries = identify(entries, into, findings)
    findings.corrections(entries)
    add_known_history(entries, into, source)
    rows = {entry.name: entry.row for entry in entries}
    report_day = _report_day(entries, choices, findings)
    settings = _with_period(into.settings, choices, report_day or _day_before_list(entries), source)

    rules = intervals.rules_for(entries, into.rules, choices.like)
    unknown = _without_rules(entries, rules)
    entries = [entry for entry in entries if entry.type not in unknown]
    differing = intervals.disagreements(entries, rules)
    rules = intervals.following_report(rules, differing, choices.keep_rule, findings)
    project = replace(into, rules=rules, settings=settings)

    shown = {each.type: (each.report_km, each.type not in choices.keep_rule) for each in differing}
    read = ReportReader(project, findings, report_day, shown, choices.in_workshop).read(entries)
    update = updated(project, read.readings, choices.pace == "cautious", choices.replace_typed)
    missing = tuple(train.name for train in into.fleet if train.name not in rows)
    gone = choices.remove.intersection(missing)
    model = _with_limits(_with_columns(update.project, gone, read.own_columns), into)

    doubts = [doubt for doubt in findings.doubts if doubt.train not in update.passed_over]
    doubts += [_placed(note, source, rows) for note in update.notes]
    doubts += [Doubt(train=name, kind="missing", source=source.path.name) for name in missing if name not in gone]
    if dated := [entry for entry in entries if "delivery_date" in entry.values]:
        model = build_model(with_hand_plan(model, dated, choices.pin, Findings(source, doubts))[0], model)
    doubts, kept = merged_doubts(into.doubts, doubts, (rows.keys() - update.passed_over) | gone, rows)
    model = replace(model, project=replace(model.project, doubts=(*doubts, *kept)))

    problems = (*(_unknown_type(name, first, source) for name, first in unknown.items()), *read.problems)
    return Outcome(model, "report", len(rows), tuple(doubts), problems, tuple(unknown), tuple(differing), missing, rows)


def _without_rules(entries: list[Entry], rules: tuple[Rule, ...]) -> dict[str, Entry]:
    """The first entry of each such type."""
    of_each_type = {entry.type: entry for entry in reversed(entries)}
    return {name: of_each_type[name] for name in sorted(of_each_type) if not presets.has_rules(name, rules)}


def _with_columns(project: Project, gone: frozenset[str], own_columns: tuple[str, ...]) -> Project:
    columns: list[tuple[Table, str]] = [*project.own_columns, *(("fleet", heading) for heading in own_columns)]
    fleet = tuple(train for train in project.fleet if train.name not in gone)
    return replace(project, fleet=fleet, own_columns=tuple(dict.fromkeys(columns)))


def _with_limits(project: Project, into: Project) -> Model:
    """Limits that are only presets are fitted to the first fleet that they meet, and never again."""
    if project.settings.mark("fleet_size") == "assumed":
        project = replace(project, settings=changed(project.settings, fleet_size=None))
    model = build_model(sizing.with_usual_limits(project, fleet_size(project)))
    unfitted = into.settings.normal_rate is None or (not into.fleet and into.settings.mark("normal_rate"))
    return sizing.roomy_enough(model) if unfitted else model


def _placed(note: Doubt, source: Source, rows: Mapping[str, int]) -> Doubt:
    at = "reading_date" if note.field in ("last_delivery", "delivery_date") else note.field
    return replace(note, source=source.path.name, cell=source.cell(rows[note.train], at))


def _unknown_type(train_type: str, first: Entry, source: Source) -> Problem:
    cause = Message(
        "There are no rules for type {type}. Name a similar type, as in --like {type}={example}, or add its rows to "
        "the Rules sheet of a project and import --into that.",
        type=train_type,
        example=presets.examples()[-1],
    )
    return source.problem("unknown-type", cause, source.cell(first.row, "type"))


def _report_day(entries: list[Entry], choices: Choices, findings: Findings) -> date | None:
    """The newest reading. With no date in any row, the title's, or the day before the chosen start."""
    source = findings.source
    day = newest_reading(entries, findings)
    if day or not any(entry.values.keys() & _READINGS for entry in entries):
        return day
    faults = [(entry, entry.faults["reading_date"]) for entry in entries if "reading_date" in entry.faults]
    day = source.title_date or (choices.start and not faults and choices.start - timedelta(1)) or None
    if day:
        findings.note("no-reading-dates", taken=day, name="reading_date")
    elif faults:
        cells = ((source.cell(entry.row, "reading_date"), str(cell), cause) for entry, (cell, cause) in faults[:20])
        raise source.refusal(*(source.problem("row", cause, cell, found) for cell, found, cause in cells))
    elif not any("due_date" in entry.values for entry in entries):
        cause = Message("The table does not say on which day it was read. Give the day after as Plan start (--start).")
        raise source.refusal(source.problem("no-day", cause))
    else:
        findings.note("no-day", name="reading_date")
    return day


def _day_before_list(entries: list[Entry]) -> date:
    """A list of due dates has no day of its own: today, unless it is for another year."""
    dues, today = [day for entry in entries if (day := entry.values.get("due_date"))], date.today()
    current = not dues or (max(dues) >= today and (min(dues) - today).days <= 120)
    return today if current else min(dues) - timedelta(120)


def _with_period(settings: Settings, choices: Choices, report_day: date | None, source: Source) -> Settings:
    chosen: dict[str, Any] = {"plan_start": choices.start, "plan_end": choices.end}
    is_new = settings.plan_start is None
    settings = edits.changed(settings, **{name: day for name, day in chosen.items() if day})
    if settings.plan_start is None and report_day:
        settings = edits.marked(settings, "derived", plan_start=report_day + timedelta(1))
    start, end = settings.plan_start, settings.plan_end
    if is_new and start and end is None:
        settings = edits.marked(settings, "derived", plan_end=start + timedelta(_PLAN_DAYS))
    elif start and end and end < start:
        cause = Message("Plan end {end} is before Plan start {start}.", end=end, start=start)
        raise source.refusal(Problem("backwards", cause))
    return settings
