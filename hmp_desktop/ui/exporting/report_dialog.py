"""Choose what a report covers, see its pages, and send it to a file or a printer."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractSpinBox, QDialog, QFrame, QGridLayout, QHBoxLayout, QScrollArea, QVBoxLayout

from hmp_desktop.base.text import _, speaking
from hmp_desktop.document.jobs import Job
from hmp_desktop.domain.problems import BadInput
from hmp_desktop.drawing.pdf.output import lay_out
from hmp_desktop.drawing.pdf.pages import Pages
from hmp_desktop.report.content import Meter, Order
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import named, push_button
from hmp_desktop.ui.exporting.choices import Orders, ReportChoices, ReportChoicesForm
from hmp_desktop.ui.exporting.form_dialog import edit_form
from hmp_desktop.ui.exporting.page_view import PageView

PRINT = "print"
_PAUSE_MS = 150
"""After a choice changes, so that typing a date lays the report out once."""


class ReportDialog(QDialog):
    def __init__(self, context: AppContext, choices: ReportChoices, printing: bool) -> None:
        super().__init__(context.window)
        self.setWindowTitle(_("Print preview") if printing else _("Export a report"))
        self.wanted = PRINT if printing else ".pdf"
        """A suffix, or PRINT."""
        self._context, self._orders = context, Orders(context.document)
        self._job: Job | None = None
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self.form, self.view = ReportChoicesForm(context.document.model, choices), PageView()
        self.edit_form = push_button(_("Schedule &Form…"), self._edit_form)
        texts = {
            ".pdf": _("Save as P&DF…"),
            ".xlsx": _("Save as E&xcel…"),
            ".csv": _("Save as &CSV…"),
            PRINT: _("&Print…"),
        }
        self.buttons = {key: push_button(text, partial(self._finish, key)) for key, text in texts.items()}
        self.buttons[".csv"].setToolTip(_("The schedule alone, for another program to read."))
        side = QVBoxLayout()
        area = named(QScrollArea(widgetResizable=True), _("Parts of the report"))
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setWidget(self.form)
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        area.setMinimumWidth(self.form.sizeHint().width() + area.verticalScrollBar().sizeHint().width() + 12)
        side.addWidget(area, 1)
        grid = QGridLayout()
        for at, button in enumerate((*self.buttons.values(), self.edit_form, push_button(_("Close"), self.reject))):
            grid.addWidget(button, *divmod(at, 2))
        side.addLayout(grid)
        layout = QHBoxLayout(self)
        layout.addLayout(side)
        layout.addWidget(self.view, 1)
        self.buttons[self.wanted].setDefault(True)
        self.resize(QSize(1200, 700).boundedTo(context.window.screen().availableSize() - QSize(30, 70)))
        self._pause.timeout.connect(self._lay_out)
        self.form.changed.connect(self._choices_changed)
        self._lay_out()

    @property
    def page_count(self) -> int:
        """0 while the pages are not ready."""
        return len(self.view.pages.pages) if self.view.pages else 0

    def choices(self) -> ReportChoices:
        return self.form.choices()

    def order(self) -> Order:
        return self._orders.order(self.choices())

    def stop(self) -> None:
        self._pause.stop()
        if self._job:
            self._job.drop()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter after a typed date or page number only confirms it.
        typing = isinstance(self.focusWidget(), QAbstractSpinBox)
        if not typing or event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def _finish(self, wanted: str) -> None:
        self.wanted = wanted
        self.accept()

    def _edit_form(self) -> None:
        if edit_form(self._context, self):
            with speaking(self.choices().language):
                self.view.section.setCurrentText(_("Schedule"))
            self._lay_out()

    def _choices_changed(self) -> None:
        if self._begin():
            self._pause.start()

    def _begin(self) -> bool:
        """Forget the pages shown, and say whether the choices make sense."""
        self.stop()
        try:
            self.order().extract()
            fault = "" if self.choices().parts else _("Tick at least one part.")
        except BadInput as error:
            fault = str(error)
        self.view.show_message(fault or _("Laying out the pages…"))
        for button in self.buttons.values():
            button.setEnabled(not fault)
        return not fault

    def _lay_out(self) -> None:
        if self._begin():
            work = partial(_pages, self.order())
            self._job = self._context.jobs.start("", work, self.view.show_pages, on_failed=self._failed)

    def _failed(self, error: BaseException) -> None:
        if not isinstance(error, BadInput):
            raise error
        self.view.show_message(str(error))
        for key in (".pdf", PRINT):
            self.buttons[key].setEnabled(False)


def _pages(order: Order, on_progress: Callable[[float], None], should_stop: Callable[[], bool]) -> Pages:
    meter = Meter(on_progress, should_stop)
    with speaking(order.language):
        return lay_out(order.report(meter), order.paper, meter)
