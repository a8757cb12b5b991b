"""Importing a mileage report or a hand-made plan, updating from a new report, and the list of doubts."""

from functools import partial

from hmp_desktop.base.text import _
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.importing.commands import ImportCommands
from hmp_desktop.ui.importing.doubts_panel import DoubtsPanel


def install(context: AppContext) -> None:
    commands, add = ImportCommands(context), context.actions.add
    report, plan, update = (partial(commands.choose_file, purpose) for purpose in ("report", "plan", "update"))
    add("import-report", "file/import", _("Import Mileage Report…"), report, icon="import", needs="idle")
    add("import-plan", "file/import", _("Import Hand-Made Plan…"), plan)
    add("update-from-report", "update/readings", _("Update from a New Report…"), update, icon="import")
    context.import_file = commands.import_file
    context.areas.add("panels", "doubts", _("Doubts"), DoubtsPanel(context))
