"""The File menu's reports: export, print and preview, the schedule's form, and charts as pictures."""

from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.exporting.commands import ReportCommands
from hmp_desktop.ui.exporting.pictures import Pictures


def install(context: AppContext) -> None:
    ReportCommands(context)
    Pictures(context)
