"""The bureau's own form: which columns the schedule has, in what order, under what headings."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from hmp_desktop.base.text import LANGUAGES, _, speaking
from hmp_desktop.model.evaluate import Delivery
from hmp_desktop.model.visits import Option
from hmp_desktop.project.edits import set_settings
from hmp_desktop.project.rows import OWN_COLUMN, FleetRow, FormColumn, Kept, Project, name_key
from hmp_desktop.project.rulebook import level_name
from hmp_desktop.report.table import ColumnKind, Value
from hmp_desktop.report.wording import ten_day_name
from hmp_desktop.workbook.schema import FLEET, VISITS


class ScheduleLine(NamedTuple):
    """One line of the schedule."""

    number: int
    option: Option
    delivery: Delivery
    remarks: str
    own: dict[str, Kept]

    @property
    def train(self) -> FleetRow:
        return self.option.visit.train


@dataclass(frozen=True)
class FormField:
    heading: Callable[[], str]
    kind: ColumnKind
    value: Callable[[ScheduleLine], Value]
    needs_date: bool = False
    """Blank for a train that has no delivery date yet."""
    next_visit_only: bool = False
    """Blank for a later visit, of which it would be untrue."""


def _km_left(option: Option) -> int:
    due = option.due
    return (due.limit_km - option.km if due.is_steered_or_parked else due.km_left(option.delivery)) // 1


def _month(line: ScheduleLine) -> date:
    return line.delivery.delivery.replace(day=1)


# The keys are saved in projects: add to them, rename none.
FIELDS = {
    "number": FormField(lambda: _("No."), "count", lambda line: line.number),
    "train": FormField(FLEET["name"].heading, "label", lambda line: line.train.name),
    "type": FormField(FLEET["type"].heading, "label", lambda line: line.train.type),
    "units": FormField(FLEET["units"].heading, "count", lambda line: line.train.units or 1),
    "level": FormField(FLEET["level"].heading, "label", lambda line: level_name(line.delivery.level)),
    "workshop": FormField(FLEET["workshop"].heading, "label", lambda line: line.option.workshop),
    "delivery": FormField(FLEET["delivery_date"].heading, "date", lambda line: line.delivery.delivery, True),
    "return": FormField(VISITS["return_date"].heading, "date", lambda line: line.delivery.return_date, True),
    "month": FormField(lambda: _("Month"), "month", _month, True),
    "ten_day_period": FormField(
        lambda: _("Ten-day period"), "label", lambda line: ten_day_name(line.delivery.delivery), True
    ),
    "service_days": FormField(
        FLEET["service_days"].heading, "count", lambda line: (line.delivery.return_date - line.delivery.delivery).days
    ),
    "due": FormField(FLEET["due_date"].heading, "date", lambda line: line.delivery.due),
    "window_start": FormField(lambda: _("Window start"), "date", lambda line: line.delivery.window_start),
    "window_end": FormField(lambda: _("Window end"), "date", lambda line: line.delivery.window_end),
    "odometer": FormField(lambda: _("Projected km at delivery"), "number", lambda line: line.delivery.km, True),
    "km_left": FormField(lambda: _("Km left to the limit"), "number", lambda line: _km_left(line.option), True),
    "mileage_loss": FormField(lambda: _("Mileage loss (km)"), "number", lambda line: line.option.loss_km, True),
    "unused_km": FormField(lambda: _("Unused km"), "number", lambda line: line.option.unused_km, True),
    "price": FormField(lambda: _("Price (yuan)"), "number", lambda line: line.option.price),
    "daily_km": FormField(FLEET["daily_km"].heading, "number", lambda line: line.option.due.odometer.pace.daily_km),
    "total_km": FormField(FLEET["total_km"].heading, "number", lambda line: line.train.total_km),
    "reading_date": FormField(FLEET["reading_date"].heading, "date", lambda line: line.train.reading_date),
    "last_level": FormField(
        FLEET["last_level"].heading, "label", lambda line: level_name(line.train.last_level), next_visit_only=True
    ),
    "last_return": FormField(
        FLEET["last_return"].heading, "date", lambda line: line.train.last_return, next_visit_only=True
    ),
    "depot_due_date": FormField(
        FLEET["depot_due_date"].heading, "date", lambda line: line.train.depot_due_date, next_visit_only=True
    ),
    "depot_lapse_date": FormField(
        FLEET["depot_lapse_date"].heading, "date", lambda line: line.train.depot_lapse_date, next_visit_only=True
    ),
    "pinned": FormField(
        FLEET["pinned"].heading, "label", lambda line: FLEET["pinned"].format(line.option.visit.pinned)
    ),
    "remarks": FormField(FLEET["remarks"].heading, "text", lambda line: line.remarks),
    "blank": FormField(lambda: _("To fill in by hand"), "text", lambda line: None),
}
USUAL = (
    "number",
    "train",
    "type",
    "level",
    "workshop",
    "delivery",
    "return",
    "due",
    "odometer",
    "unused_km",
    "remarks",
)
RETIRED = ("km_left", "mileage_loss")
"""Other km figures than the one that planners see. A saved form may hold them, but they are not offered."""


def usual_title() -> str:
    return _("High-level maintenance plan")


def title_of(project: Project) -> str:
    return project.settings.report_title or usual_title()


def contents_of(project: Project) -> list[str]:
    """Everything that a column of this project's form can hold."""
    own = (OWN_COLUMN + heading for table, heading in project.own_columns if table == "fleet")
    return [*FIELDS, *(content for content in own if ("fleet", content) not in project.hidden_columns)]


def printed_notes(project: Project, train: FleetRow) -> tuple[str, dict[str, Kept]]:
    """The train's Remarks and its own cells by heading, without those in a hidden column."""
    hidden = project.hidden_columns
    own = {heading: cell for heading, cell in train.own if ("fleet", OWN_COLUMN + heading) not in hidden}
    return "" if ("fleet", "remarks") in hidden else train.remarks, own


def form_of(project: Project) -> list[FormColumn]:
    """The form in force, with each content as its key: in Excel, a planner may have typed a heading instead."""
    keys = {name_key(usual_heading(content)): content for content in contents_of(project)[len(FIELDS) :]}
    # A form that was saved with release 1.0.0 may name this column by the heading that it had then.
    keys[name_key("未用里程（公里）")] = "unused_km"
    for code in LANGUAGES:
        with speaking(code):
            keys |= {name_key(usual_heading(content)): content for content in FIELDS}
    keys |= {name_key(content): content for content in contents_of(project)}
    filled = [column for column in project.form if column.content or column.heading]
    columns = [replace(column, content=keys.get(name_key(column.content), column.content)) for column in filled]
    return columns or [FormColumn(content=content) for content in USUAL]


def with_form(project: Project, title: str, columns: Iterable[FormColumn]) -> Project:
    """The usual form is not saved, so that it follows the language of each report."""
    form = tuple(columns)
    usual = form == tuple(FormColumn(content=content) for content in USUAL)
    return replace(set_settings(project, report_title=title), form=() if usual else form)


def usual_heading(content: str) -> str:
    return field_of(content).heading()


def field_of(content: str) -> FormField:
    """A content that this project does not have gives an empty column, so that the form keeps its shape."""

    def own_value(line: ScheduleLine) -> Value:
        return line.own.get(content.removeprefix(OWN_COLUMN))

    return FIELDS.get(content) or FormField(lambda: content.removeprefix(OWN_COLUMN), "label", own_value)
