"""The tabs on the left, in which the project's sheets are edited."""

from hmp_desktop.base.text import _
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.editors.calendar import CalendarPane
from hmp_desktop.ui.editors.fleet import FleetPane
from hmp_desktop.ui.editors.settings import SettingsPane
from hmp_desktop.ui.editors.visits import VisitsPane
from hmp_desktop.ui.table.commands import TableCommands
from hmp_desktop.ui.table.pane import SheetPane
from hmp_desktop.ui.table.sheet import SheetModel


def install(context: AppContext) -> None:
    TableCommands(context)
    calendar, visits = CalendarPane(context), VisitsPane(context)
    limits = (SheetPane(context, SheetModel(context, table)) for table in ("capacity", "rules"))
    for pane in (FleetPane(context), calendar, *limits, SettingsPane(context), visits):
        sheet = pane.view.cells.sheet
        context.areas.add("tables", sheet.table, sheet.name(), pane)
    visits.show_tab_if_any()
    add = context.actions.add
    add("add-rushes", "plan/calendar", _("Add the Year's Usual Rushes"), calendar.add_years_rushes, icon="calendar")
    add("add-all-rushes", "plan/calendar", _("Add the Usual Rushes of the Whole Plan"), calendar.add_plans_rushes)
