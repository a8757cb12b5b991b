"""Importing a mileage report or a hand-made plan, and updating from a new report."""

from functools import partial

from hmp_desktop.base.text import _
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.importing.commands import ImportCommands


def install(context: AppContext) -> None:
    commands, add = ImportCommands(context), context.actions.add
    report, plan, update = (partial(commands.choose_file, purpose) for purpose in ("report", "plan", "update"))
    add("import-report", "file/import", _("Import Mileage Report…"), report, icon="import", needs="idle")
    add("import-plan", "file/import", _("Import Hand-Made Plan…"), plan)
    add("update-from-report", "update/readings", _("Update from a New Report…"), update, icon="import")
    context.import_file = commands.import_file
