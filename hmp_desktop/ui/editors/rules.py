"""The Rules sheet, with the service days that finished visits suggest."""

from hmp_desktop.base.text import _
from hmp_desktop.forecast.stays import learnt_service_days, with_service_days
from hmp_desktop.planning.month import service_days_lines
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import plain_tip
from hmp_desktop.ui.notice import Notice
from hmp_desktop.ui.table.pane import SheetPane
from hmp_desktop.ui.table.sheet import SheetModel

_MOST_LINES = 3


class RulesPane(SheetPane):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context, SheetModel(context, "rules"))
        self.offer = Notice()
        self.parts.insertWidget(1, self.offer)

    def refresh(self, opened: bool) -> None:
        super().refresh(opened)
        if learnt := learnt_service_days(self.context.document.project):
            self.offer.say(service_days_lines(learnt, _MOST_LINES), [(_("Use Them"), self._take_service_days)])
            self.offer.setToolTip(plain_tip(service_days_lines(learnt, len(learnt))))
        else:
            self.offer.hide()

    def _show_lock(self) -> None:
        super()._show_lock()
        self.offer.setEnabled(not self.context.document.locked)

    def _take_service_days(self) -> None:
        if self.context.finish_typing():
            project = self.context.document.project
            taken = with_service_days(project, learnt_service_days(project))
            self.context.large_edits.edit(taken, _("Use these service days"))
