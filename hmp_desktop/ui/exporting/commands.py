"""The report commands. What they need is imported on first use, so that the window starts quickly."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from hmp_desktop.base.text import _
from hmp_desktop.report.wording import error_lines
from hmp_desktop.ui.context import AppContext

if TYPE_CHECKING:
    from hmp_desktop.ui.exporting.choices import ReportChoices


class ReportCommands(QObject):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context.window)
        self._context = context
        self._choices: ReportChoices | None = None
        add, group = context.actions.add, "file/export"
        export = add("export", group, _("&Export Report…"), self._export, shortcuts=["Ctrl+E"], icon="export")
        export.setIconText(_("Export"))
        add("schedule-form", group, _("Schedule &Form…"), self._edit_form)
        add("print-preview", group, _("Print Pre&view…"), self._preview)
        add("print", group, _("&Print…"), self._print, shortcuts=["Ctrl+P"], icon="print")
        context.document.opened.connect(self._forget)

    def _forget(self) -> None:
        self._choices = None

    def _export(self) -> None:
        self._choose(printing=False)

    def _preview(self) -> None:
        self._choose(printing=True)

    def _edit_form(self) -> None:
        from hmp_desktop.ui.exporting.form_dialog import edit_form

        self._context.finish_typing()
        edit_form(self._context)

    def _print(self) -> None:
        from hmp_desktop.ui.exporting.choices import Orders, usual_choices
        from hmp_desktop.ui.exporting.printing import print_report

        if self._is_sound():
            context = self._context
            print_report(
                context, Orders(context.document).order(usual_choices(context.document.model, context.settings))
            )

    def _choose(self, printing: bool) -> None:
        from hmp_desktop.ui.exporting.choices import remember, usual_choices
        from hmp_desktop.ui.exporting.printing import print_report
        from hmp_desktop.ui.exporting.report_dialog import PRINT, ReportDialog
        from hmp_desktop.ui.exports import export_report

        context = self._context
        if not self._is_sound():
            return
        dialog = ReportDialog(
            context, self._choices or usual_choices(context.document.model, context.settings), printing
        )
        accepted = context.ask.run(dialog)
        dialog.stop()
        self._choices = dialog.choices()
        remember(self._choices, context.settings)
        if accepted and dialog.wanted == PRINT:
            print_report(context, dialog.order(), dialog.page_count)
        elif accepted:
            export_report(context, dialog.order(), dialog.wanted)

    def _is_sound(self) -> bool:
        self._context.finish_typing()
        if found := error_lines(self._context.document.model, most=50):
            text = _("The project has errors, so a report would leave things out. See Needs attention.")
            self._context.ask.error(text, "\n".join(found))
            self._context.areas.bring_forward("problems")
        return not found
