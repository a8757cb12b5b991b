"""The schedule: a line for each delivery, in the bureau's own form."""

from collections.abc import Iterator

from hmp_desktop.base.text import _, listing
from hmp_desktop.domain.project import FormColumn, Kept
from hmp_desktop.domain.visits import VisitId
from hmp_desktop.report.extract import Extract
from hmp_desktop.report.form import (
    FIELDS,
    FormField,
    ScheduleLine,
    field_of,
    form_of,
    printed_notes,
    title_of,
    usual_heading,
)
from hmp_desktop.report.table import ColumnKind, ReportColumn, ReportTable, Value, clauses, shown, width_of
from hmp_desktop.report.wording import limit_title

_LONGEST_LABEL = 22


def schedule_table(extract: Extract) -> ReportTable:
    """The usual form leaves out the columns that this project has nothing to put in."""
    form, lines = form_of(extract.project), list(_lines(extract))
    sparse = () if extract.project.form else ("workshop", "odometer")
    empty = [content for content in sparse if not any(map(field_of(content).value, lines))]
    return _table(extract, [column for column in form if column.content not in empty], lines)


def csv_schedule(extract: Extract) -> ReportTable:
    """Programs read it, so it keeps its empty columns. It has room for nothing but the rows, so whatever is wrong
    with the plan is said in Remarks."""
    form, lines, warning = form_of(extract.project), list(_lines(extract)), extract.warning
    if (warning or extract.after_lapse) and all(column.content != "remarks" for column in form):
        form.append(FormColumn(content="remarks"))
    listed = {line.option.id for line in lines}
    if lines and any(listed.isdisjoint(breach.visit_ids) for breach in extract.evaluation.breaches):
        lines[0] = lines[0]._replace(remarks=clauses([lines[0].remarks, warning]))
    return _table(extract, form, lines)


def _table(extract: Extract, form: list[FormColumn], lines: list[ScheduleLine]) -> ReportTable:
    fields = [field_of(column.content) for column in form]
    headings = [column.heading or usual_heading(column.content) for column in form]
    rows = [tuple(_value(field, line) for field in fields) for line in lines]
    kinds = [
        field.kind if column.content in FIELDS else _own_kind([row[at] for row in rows if row[at] is not None])
        for at, (column, field) in enumerate(zip(form, fields, strict=True))
    ]
    doubtful = {option.id for option in extract.undated}
    # Under a forecast nearly every delivery may follow the depot's date, and a tint on all would hide the rest.
    if not extract.model.terms.settings.rests_on_forecast:
        doubtful.update(option.id for option in extract.after_lapse)
    doubtful.update(*(breach.visit_ids for breach in extract.all_breaches))
    flagged = (row for row, line in enumerate(lines) if line.option.id in doubtful)
    return ReportTable(
        title=title_of(extract.project),
        columns=tuple(map(ReportColumn, headings, kinds)),
        rows=rows,
        subtitle=extract.description,
        notes=tuple(_notes({column.content for column in form}, lines, extract)) if rows else (),
        warning=extract.warning,
        flagged=frozenset(flagged),
        if_empty=_("No delivery falls within this report."),
        signed=True,
    )


def _value(field: FormField, line: ScheduleLine) -> Value:
    visit = line.option.visit
    if (field.needs_date and visit.written_day is None) or (field.next_visit_only and visit.number > 1):
        return None
    return field.value(line)


def _own_kind(values: list[Value]) -> ColumnKind:
    """A planner's own column is set by what it holds: amounts to the right, sentences to the left."""
    if values and all(isinstance(value, Kept) and type(value.value) in (int, float) for value in values):
        return "number"
    return "text" if any(width_of(shown(value)) > _LONGEST_LABEL for value in values) else "label"


def _notes(contents: set[str], lines: list[ScheduleLine], extract: Extract) -> Iterator[str]:
    if "return" in contents:
        yield _("The return date is the last day in maintenance.")
    if "unused_km" in contents:
        yield _(
            "Unused km are what a train could still have run within its window. They count once for each 8-car unit."
        )
    if "odometer" in contents and extract.project.settings.steering:
        yield _("The km at delivery hold if the train keeps to its km targets.")
    elif "km_left" in contents:
        yield _("Km are projected at each train's daily km. The limit is the target mileage plus the Late km.")
    if "odometer" in contents and any(field_of("odometer").value(line) is None for line in lines):
        yield _("The projected km is blank where a train has neither an odometer reading nor a Due km.")


def _lines(extract: Extract) -> Iterator[ScheduleLine]:
    evaluation, model = extract.evaluation, extract.model
    broken: dict[VisitId, dict[str, None]] = {}
    for breach in extract.all_breaches:
        title = limit_title(breach, model)
        for visit_id in breach.visit_ids:
            broken.setdefault(visit_id, {})[title] = None
    after_lapse = {option.id for option in extract.after_lapse}
    for number, option in enumerate(extract.chosen, 1):
        visit, train, dated = option.visit, option.visit.train, option.visit.written_day is not None
        limits = broken.get(visit.id) if dated else None
        typed_remarks, own = printed_notes(extract.project, train)
        remarks = [
            "" if dated else _("No delivery date yet"),
            _("Conflict: {limits}", limits=listing(limits)) if limits else "",
            _("After the depot's lapse date, {day}", day=train.depot_lapse_date) if visit.id in after_lapse else "",
            _("Parked from {day}", day=model.date_of(option.stay.stop))
            if dated and option.stay.stop < option.delivery
            else "",
            _("Date pinned") if visit.pinned else "",
            typed_remarks,
        ]
        yield ScheduleLine(
            number=number, option=option, delivery=evaluation.delivery(option), remarks=clauses(remarks), own=own
        )
