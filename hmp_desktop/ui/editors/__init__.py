"""The tabs on the left, in which the project's sheets are edited."""

from hmp_desktop.base.text import _
from hmp_desktop.model.workshop_edits import can_convert
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.editors.calendar import CalendarPane
from hmp_desktop.ui.editors.fleet import FleetPane
from hmp_desktop.ui.editors.records import RecordsPage
from hmp_desktop.ui.editors.rules import RulesPane
from hmp_desktop.ui.editors.settings import SettingsPane
from hmp_desktop.ui.editors.workshops import WorkshopsPage
from hmp_desktop.ui.table.commands import TableCommands
from hmp_desktop.workbook import schema


def install(context: AppContext) -> None:
    TableCommands(context)
    calendar, workshops, tab = CalendarPane(context), WorkshopsPage(context), context.areas.add
    tab("tables", "fleet", schema.FLEET.name(), FleetPane(context))
    tab("tables", "workshops-page", schema.WORKSHOPS.name(), workshops)
    tab("tables", "calendar", schema.CALENDAR.name(), calendar)
    tab("tables", "rules", schema.RULES.name(), RulesPane(context))
    tab("tables", "settings", schema.SETTINGS.name(), SettingsPane(context))
    tab("tables", "records", _("More"), RecordsPage(context))
    add = context.actions.add
    add("add-rushes", "plan/calendar", _("Add the Year's Usual Rushes"), calendar.add_years_rushes, icon="calendar")
    add("add-all-rushes", "plan/calendar", _("Add the Usual Rushes of the Whole Plan"), calendar.add_plans_rushes)
    add("propose-seasons", "plan/calendar", _("Propose Seasons from the Readings"), calendar.propose_seasons)
    add("add-holidays", "plan/calendar", _("Add Public Holidays"), workshops.add_holidays)
    add(
        "convert-workshops",
        "plan/calendar",
        _("Convert Per-Train Workshops"),
        workshops.convert,
        when=lambda: can_convert(context.document.project),
    )
