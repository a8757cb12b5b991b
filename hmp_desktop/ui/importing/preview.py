"""The rows of the dialog's list of trains: each train with both paces and both sets of dates."""

from datetime import date

from hmp_desktop.base.text import _
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.problems import errors
from hmp_desktop.domain.rulebook import level_name
from hmp_desktop.domain.visits import TrainVisits
from hmp_desktop.ui.table.listing import Cell, Value
from hmp_desktop.workbook.schema import FLEET


def train_headings(is_plan: bool) -> list[str]:
    train, level = FLEET["name"].heading(), FLEET["level"].heading()
    if is_plan:
        return [train, level, FLEET["delivery_date"].heading(), _("Window start"), _("Window end"), _("State")]
    dates = [FLEET["due_date"].heading(), _("Depot's due"), _("Window end"), _("Depot's lapse")]
    return [train, level, _("Own pace"), _("Pace used"), *dates, _("State")]


def report_row(model: Model, visits: TrainVisits) -> list[Value]:
    train, window = visits.train, visits.window
    due, end = (model.date_of(window.due), model.date_of(window.end)) if window else (None, None)
    paces = train.own_daily_km, train.daily_km
    dates = due, train.depot_due_date, _against(end, train.depot_lapse_date), train.depot_lapse_date
    return [train.name, train.level, *paces, *dates, _state(visits)]


def plan_row(model: Model, visits: TrainVisits) -> list[Value]:
    train, window, day = visits.train, visits.window, visits.train.delivery_date
    if window is None:
        return [train.name, train.level, day, None, None, _state(visits)]
    outside = day is not None and not window.start <= model.day_of(day) <= window.end
    state = Cell(_("Outside its window"), icon="warning", tone="breach") if outside else _state(visits)
    return [train.name, train.level, day, model.date_of(window.start), model.date_of(window.end), state]


def _against(end: date | None, lapse: date | None) -> Value:
    if end and lapse and end > lapse:
        return Cell(str(end), end, _("After the depot's own lapse date"), "warning", "caution")
    return end


def _state(visits: TrainVisits) -> Value:
    train, window = visits.train, visits.window
    if found := errors(visits.problems):
        return Cell(_("Cannot be planned"), tip=str(found[0].cause), icon="error", tone="breach")
    if train.last_delivery and train.mark("due_date") == "derived":
        return _(
            "In the workshop for level {level}; the dates are of the visit after", level=level_name(train.last_level)
        )
    if not (window and visits.planned):
        return Cell(_("Not due in this plan"), tone="muted")
    return Cell(_("Overdue"), tone="caution") if window.due < 0 else ""
