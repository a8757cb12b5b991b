"""The Solving panel: the result in plain words, and the live plots while a solve runs."""

from dataclasses import replace

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QProgressBar, QPushButton, QScrollArea, QVBoxLayout, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.domain.problems import errors
from hmp_desktop.report import wording
from hmp_desktop.solver.search import Progress, Result
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import set_bold
from hmp_desktop.ui.plain import plain_label
from hmp_desktop.ui.solving.live_view import History, LiveView

_ADVANCED_HEIGHT = 310


class SolvingPanel(QWidget):
    settings_wanted = Signal()

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._context = context
        self._history = History()
        self._progress: Progress | None = None
        self._remarks: list[str] = []
        self.view = LiveView()
        self.verdict, self.words = plain_label(wrap=True), plain_label(wrap=True)
        set_bold(self.verdict)
        self.words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.bar, self.advanced, self.settings = QProgressBar(), QCheckBox(_("Advanced")), QPushButton(_("Method…"))
        self.bar.setAccessibleName(_("Progress"))
        self.bar.hide()
        self.settings.hide()
        self.plots = QCheckBox(_("Show the plots"))
        self.plots.toggled.connect(self._refresh)
        self.advanced.toggled.connect(self._show_advanced)
        self.settings.clicked.connect(self.settings_wanted)
        self._lay_out()
        context.charts[_("Progress of the solve")] = self.view

        # After the timeline has been redrawn, and once for a burst of changes.
        self._soon = QTimer(self, singleShot=True, interval=30)
        self._soon.timeout.connect(self._refresh)
        document = context.document
        document.opened.connect(self._forget_history)
        document.changed.connect(self._forget_remarks)
        for signal in (document.changed, document.preview_changed, document.result_changed):
            signal.connect(self._refresh_soon)

    def begin(self, seconds: float) -> None:
        self._history, self._progress = History(), Progress("preparing")
        _firm, excess, _outside, km = self._context.document.evaluation.rank
        self._history.add(Progress("searching", energy=km, best_km=km, excess=excess, best_excess=excess))
        self.bar.setRange(0, int(seconds * 10))
        self.bar.setValue(0)
        self._context.areas.enlarge("solving")
        self._refresh()

    def show_progress(self, progress: Progress) -> None:
        self._progress = progress
        if progress.stage != "preparing":
            self._history.add(progress)
            self.bar.setValue(min(int(progress.seconds * 10), self.bar.maximum()))
        self._refresh_soon()

    def end(self, result: Result | None, remarks: list[str]) -> None:
        if result:
            _firm, excess, _outside, km = result.evaluation.rank
            last = Progress("searching", result.seconds, best_km=km, best_excess=excess)
            self._history.add(replace(last, lower_bound_km=result.lower_bound_km))
        self._progress, self._remarks = None, remarks
        self._context.areas.shrink_back()
        self._refresh()
        if result and not self.isVisible():
            self._context.say(self._lines()[0])

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _lay_out(self) -> None:
        text = QWidget()
        lines = QVBoxLayout(text)
        lines.setContentsMargins(0, 0, 4, 0)
        lines.setSpacing(3)
        lines.addWidget(self.verdict)
        lines.addWidget(self.words)
        lines.addStretch()
        scroll = QScrollArea(widgetResizable=True)
        scroll.setAccessibleName(_("Result"))
        scroll.setFrameShape(QScrollArea.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setWidget(text)
        foot = QHBoxLayout()
        foot.addWidget(self.plots)
        foot.addWidget(self.advanced)
        foot.addWidget(self.settings)
        foot.addWidget(self.bar, 1)
        foot.addStretch()
        left = QVBoxLayout()
        left.addWidget(scroll, 1)
        left.addLayout(foot)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 6, 6, 4)
        row.addLayout(left, 3)
        row.addWidget(self.view, 5)

    def _show_advanced(self, shown: bool) -> None:
        self.view.show_advanced(shown)
        self.settings.setVisible(shown)
        if shown:
            self._context.areas.make_room_below(_ADVANCED_HEIGHT)

    def _forget_history(self) -> None:
        self._history, self._progress = History(), None

    def _forget_remarks(self) -> None:
        self._remarks = []

    def _refresh_soon(self) -> None:
        if not self._soon.isActive():
            self._soon.start()

    def _refresh(self) -> None:
        if self.isVisible():
            first, *rest = self._lines()
            self.verdict.setText(first)
            self.words.setText("\n".join(filter(None, rest)))
            self.bar.setVisible(self._progress is not None)
            self.plots.setVisible(self._progress is None)
            self.view.setVisible(self._progress is not None or self.plots.isChecked() or self.advanced.isChecked())
            self.view.draw(self._history, self._context.document.shown)

    def _lines(self) -> list[str]:
        document, progress = self._context.document, self._progress
        plan, model = document.shown, document.shown.model
        if progress:
            lines = wording.summary_lines(plan, progress.lower_bound_km) if progress.best_plan is not None else []
            return [wording.stage_text(progress.stage == "preparing"), *lines]
        if errors(model.problems):
            return [_("The data has errors."), _("Correct them in the list of problems, then press Solve (F5).")]
        if model.unplanned and not document.preview:
            hint = _("Press Solve (F5) to find a delivery date for every train.")
            return [_("Not planned yet"), hint, wording.due_days_text(model)]
        result = document.result if model is document.model else None
        proofs = (result.lower_bound_km, result.proved_infeasible) if result else ()
        return [*wording.summary_lines(plan, *proofs), *self._remarks]
