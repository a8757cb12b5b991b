"""The bureau's own form: which columns the schedule has, in what order, under what headings."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from hmp_desktop.base.text import LANGUAGES, _, speaking
from hmp_desktop.domain.edits import set_settings
from hmp_desktop.domain.evaluate import Delivery
from hmp_desktop.domain.project import FleetRow, FormColumn, Project, name_key
from hmp_desktop.domain.rulebook import level_name
from hmp_desktop.domain.visits import Option
from hmp_desktop.report.periods import ten_day_name
from hmp_desktop.report.table import Kind, Value
from hmp_desktop.workbook.schema import FLEET, VISITS

OWN = "own:"
"""Begins the content of a column that is the planner's own; its heading in Fleet follows."""


class Line(NamedTuple):
    """One line of the schedule."""

    number: int
    option: Option
    delivery: Delivery
    remarks: str

    @property
    def train(self) -> FleetRow:
        return self.option.visit.train


@dataclass(frozen=True)
class Field:
    heading: Callable[[], str]
    kind: Kind
    value: Callable[[Line], Value]
    needs_date: bool = False
    """Blank for a train that has no delivery date yet."""


def _km_left(option: Option) -> int:
    due = option.due
    return (due.limit_km - option.km if due.is_steered_or_parked else due.km_left(option.delivery)) // 1


def _month(line: Line) -> date:
    return line.delivery.delivery.replace(day=1)


# The keys are saved in projects: add to them, rename none.
FIELDS = {
    "number": Field(lambda: _("No."), "count", lambda line: line.number),
    "train": Field(FLEET["name"].heading, "label", lambda line: line.train.name),
    "type": Field(FLEET["type"].heading, "label", lambda line: line.train.type),
    "units": Field(FLEET["units"].heading, "count", lambda line: line.train.units or 1),
    "level": Field(FLEET["level"].heading, "label", lambda line: level_name(line.delivery.level)),
    "workshop": Field(FLEET["workshop"].heading, "label", lambda line: line.option.workshop),
    "delivery": Field(FLEET["delivery_date"].heading, "date", lambda line: line.delivery.delivery, True),
    "return": Field(VISITS["return_date"].heading, "date", lambda line: line.delivery.return_date, True),
    "month": Field(lambda: _("Month"), "month", _month, True),
    "ten_day_period": Field(
        lambda: _("Ten-day period"), "label", lambda line: ten_day_name(line.delivery.delivery), True
    ),
    "service_days": Field(
        FLEET["service_days"].heading, "count", lambda line: (line.delivery.return_date - line.delivery.delivery).days
    ),
    "due": Field(FLEET["due_date"].heading, "date", lambda line: line.delivery.due),
    "window_start": Field(lambda: _("Window start"), "date", lambda line: line.delivery.window_start),
    "window_end": Field(lambda: _("Window end"), "date", lambda line: line.delivery.window_end),
    "odometer": Field(lambda: _("Projected km at delivery"), "number", lambda line: line.delivery.km, True),
    "km_left": Field(lambda: _("Km left to the limit"), "number", lambda line: _km_left(line.option), True),
    "mileage_loss": Field(lambda: _("Mileage loss (km)"), "number", lambda line: line.option.loss_km, True),
    "unused_km": Field(lambda: _("Unused km"), "number", lambda line: line.option.unused_km, True),
    "daily_km": Field(FLEET["daily_km"].heading, "number", lambda line: line.option.due.odometer.pace.daily_km),
    "total_km": Field(FLEET["total_km"].heading, "number", lambda line: line.train.total_km),
    "reading_date": Field(FLEET["reading_date"].heading, "date", lambda line: line.train.reading_date),
    "last_level": Field(FLEET["last_level"].heading, "label", lambda line: level_name(line.train.last_level)),
    "last_return": Field(FLEET["last_return"].heading, "date", lambda line: line.train.last_return),
    "depot_due_date": Field(FLEET["depot_due_date"].heading, "date", lambda line: line.train.depot_due_date),
    "depot_lapse_date": Field(FLEET["depot_lapse_date"].heading, "date", lambda line: line.train.depot_lapse_date),
    "pinned": Field(FLEET["pinned"].heading, "label", lambda line: FLEET["pinned"].format(line.option.visit.pinned)),
    "remarks": Field(FLEET["remarks"].heading, "text", lambda line: line.remarks),
    "blank": Field(lambda: _("To fill in by hand"), "text", lambda line: None),
}
USUAL = ("number", "train", "type", "level", "workshop", "delivery", "return", "due", "odometer", "km_left", "remarks")


def usual_title() -> str:
    return _("High-level maintenance plan")


def title_of(project: Project) -> str:
    return project.settings.report_title or usual_title()


def contents_of(project: Project) -> list[str]:
    """Everything that a column of this project's form can hold."""
    return [*FIELDS, *(OWN + heading for table, heading in project.own_columns if table == "fleet")]


def form_of(project: Project) -> list[FormColumn]:
    """The form in force, with each content as its key: in Excel, a planner may have typed a heading instead."""
    keys = {name_key(usual_heading(content)): content for content in contents_of(project)[len(FIELDS) :]}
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


def field_of(content: str) -> Field:
    """A content that this project does not have gives an empty column, so that the form keeps its shape."""

    def own_value(line: Line) -> Value:
        return dict(line.train.own).get(content.removeprefix(OWN))

    return FIELDS.get(content) or Field(lambda: content.removeprefix(OWN), "label", own_value)
