"""The rows of the dialog's list of trains: each train with both paces and both sets of dates."""

from datetime import date

from hmp_desktop.base.text import _
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.rulebook import level_name
from hmp_desktop.domain.trains import Train
from hmp_desktop.ui.table.listing import Cell, Value
from hmp_desktop.workbook.schema import FLEET


def train_headings(is_plan: bool) -> list[str]:
    train, level = FLEET["name"].heading(), FLEET["level"].heading()
    if is_plan:
        return [train, level, FLEET["delivery_date"].heading(), _("Window start"), _("Window end"), _("State")]
    dates = [FLEET["due_date"].heading(), _("Depot's due"), _("Window end"), _("Depot's lapse")]
    return [train, level, _("Own pace"), _("Pace used"), *dates, _("State")]


def report_row(model: Model, train: Train) -> list[Value]:
    row, window = train.row, train.window
    due, end = (model.date_of(train.due.day), model.date_of(window.end)) if window and train.due else (None, None)
    paces = row.own_daily_km, row.daily_km
    dates = due, row.depot_due_date, _against(end, row.depot_lapse_date), row.depot_lapse_date
    return [row.name, level_name(row.level), *paces, *dates, _state(train)]


def plan_row(model: Model, train: Train) -> list[Value]:
    row, window, day = train.row, train.window, train.row.delivery_date
    if window is None:
        return [row.name, level_name(row.level), day, None, None, _state(train)]
    outside = day is not None and not window.start <= model.day_of(day) <= window.end
    state = Cell(_("Outside its window"), icon="warning", tone="breach") if outside else _state(train)
    return [row.name, level_name(row.level), day, model.date_of(window.start), model.date_of(window.end), state]


def any_window_ends_after_lapse(model: Model) -> bool:
    return any(
        train.window and train.row.depot_lapse_date and model.date_of(train.window.end) > train.row.depot_lapse_date
        for train in model.trains
    )


def _against(end: date | None, lapse: date | None) -> Value:
    if end and lapse and end > lapse:
        return Cell(str(end), end, _("After the depot's own lapse date"), "warning", "caution")
    return end


def _state(train: Train) -> Value:
    row, window = train.row, train.window
    if found := train.errors:
        return Cell(_("Cannot be planned"), tip=str(found[0].cause), icon="error", tone="breach")
    if train.last_stay and train.last_stay.back >= 0:
        return _(
            "In the workshop for level {level}; the dates are of the visit after", level=level_name(row.last_level)
        )
    if not (window and train.planned):
        return Cell(_("Not due in this plan"), tone="muted")
    return Cell(_("Overdue"), tone="caution") if train.due and train.due.day < 0 else ""
