"""The status bar: work in progress, and the figures of the plan on screen.

A remark that is too long for it rises above it, wrapped, so that none of it is cut off.
"""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QLabel, QMainWindow, QProgressBar, QToolButton, QWidget

from hmp_desktop.base.text import _, plural
from hmp_desktop.document.document import Baseline
from hmp_desktop.document.jobs import Job
from hmp_desktop.record.compare import Comparison, compare
from hmp_desktop.report import wording
from hmp_desktop.report.changes import difference_figures, difference_line
from hmp_desktop.report.outlook_text import chance_text, rush_line, rush_name, rush_to_mind
from hmp_desktop.report.table import clauses
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import plain_action, plain_label, plain_tip
from hmp_desktop.ui.icons import icon

_MARGIN = 5

_LONGEST_NAME = 16
_WIDEST_RUSH_NAME = 170
_PICTURES = {"errors": "error", "unplanned": "help", "unfinished": "warning", "conflicts": "error", "feasible": "done"}


class LongRemark(QLabel):
    def __init__(self, window: QMainWindow, neighbours: tuple[QWidget, ...]) -> None:
        """The neighbours are what else the status bar holds."""
        super().__init__(window)
        self._window, self._bar, self._neighbours = window, window.statusBar(), neighbours
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setMargin(_MARGIN)
        self.setFrameShape(QFrame.Shape.Box)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()
        self._bar.messageChanged.connect(self._place)
        for widget in neighbours:
            widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Move, QEvent.Type.Resize, QEvent.Type.Show) and self._bar.currentMessage():
            self._place()
        return False

    def _place(self) -> None:
        text, window = self._bar.currentMessage(), self._window
        room = min((each.x() for each in self._neighbours if each.isVisible()), default=self._bar.width())
        self.setVisible(bool(text) and self.fontMetrics().horizontalAdvance(text) > room - 3 * _MARGIN)
        if not self.isHidden():
            self.setText(text)
            width = max(room, window.width() // 3)
            height = min(max(self.heightForWidth(width), self._bar.height()), window.height() // 2)
            self.setGeometry(0, window.height() - height, width, height)
            self.raise_()


class Status(QObject):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context.window)
        self._context = context
        self.work, self.bar = plain_label(), QProgressBar(textVisible=False)
        self.stop, self.verdict, self.figures = QToolButton(autoRaise=True), QToolButton(autoRaise=True), plain_label()
        self.work.setMaximumWidth(320)
        self.bar.setFixedSize(110, 12)
        self.bar.setAccessibleName(_("Progress"))
        self.stop.setIcon(icon("close"))
        self.stop.setAccessibleName(_("Stop"))
        self.stop.setToolTip(_("Stop"))
        self.stop.clicked.connect(self._stop_job)
        self.verdict.setToolButtonStyle(self.verdict.toolButtonStyle().ToolButtonTextBesideIcon)
        self.verdict.clicked.connect(self._show_problems)
        self.next_rush = QToolButton(autoRaise=True)
        self.next_rush.setAccessibleName(_("Outlook"))
        self.next_rush.setMinimumWidth(1)
        self.next_rush.clicked.connect(self._show_outlook)
        self.figures.setContentsMargins(4, 0, 8, 0)
        self.figures.setMinimumWidth(1)
        parts = self.work, self.bar, self.stop, self.verdict, self.next_rush, self.figures
        for widget in parts:
            context.window.statusBar().addPermanentWidget(widget)
        self.long_remark = LongRemark(context.window, parts)
        context.jobs.changed.connect(self._show_work)
        for signal in (context.document.changed, context.document.preview_changed, context.document.baseline_changed):
            signal.connect(self._show_plan)
        document = context.document
        for signal in (document.changed, document.preview_changed, document.lock_changed, context.outlooks.ready):
            signal.connect(self._show_next_rush)
        self._show_work()
        self._show_plan()
        self._show_next_rush()

    def _job(self) -> Job | None:
        return next((job for job in reversed(self._context.jobs.running) if job.name and not job.dropped), None)

    def _stop_job(self) -> None:
        if job := self._job():
            job.stop()

    def _show_problems(self) -> None:
        self._context.areas.bring_forward("problems")

    def _show_outlook(self) -> None:
        self._context.areas.bring_forward("outlook")

    def _show_next_rush(self) -> None:
        """Greyed while it is out of date."""
        outlooks = self._context.outlooks
        rushes = outlooks.latest.outlook.periods if outlooks.latest else ()
        self.next_rush.setVisible(bool(rushes))
        self.next_rush.setEnabled(outlooks.current is not None)
        if outlooks.latest and (rush := rush_to_mind(outlooks.latest.outlook)):
            name = " ".join(rush_name(rush).split())
            name = self.next_rush.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, _WIDEST_RUSH_NAME)
            text = _("{rush}: chance of a shortage {chance}", rush=name, chance=chance_text(rush.chance_short))
            self.next_rush.setText(plain_action(text))
            self.next_rush.setToolTip(plain_tip("\n".join(map(rush_line, rushes))) if outlooks.current else "")

    def _show_work(self) -> None:
        job = self._job()
        self.work.setVisible(job is not None)
        self.bar.setVisible(job is not None)
        self.stop.setVisible(job is not None and job.can_stop)
        if job:
            self.work.setText(job.name)
            self.bar.setRange(0, 0 if job.fraction is None else 1000)
            self.bar.setValue(int(1000 * min(job.fraction or 0, 1)))

    def _show_plan(self) -> None:
        document = self._context.document
        plan, model = document.shown, document.shown.model
        undated = 0 if document.preview else len({option.id.train_id for option in plan.undated})
        state, verdict, _sentence = wording.verdict_of(plan, proposed=bool(document.preview))
        picture = _PICTURES[state] if plan.feasible or state == "unplanned" else "error"
        unplanned = model.unplanned and not document.preview
        cautions = wording.caution_lines(plan)
        if cautions and picture != "help":
            counted = plural("{count} caution", "{count:,} cautions", len(cautions))
            picture, verdict = "warning" if picture == "done" else picture, f"{verdict} · {counted}"
        self.verdict.setToolTip(plain_tip("\n".join([*cautions, _("Show the list of problems")])))
        self.verdict.setIcon(icon(picture))
        self.verdict.setText(verdict)
        parts = [_("{trains} due", trains=wording.trains_text(len(model.planned)))]
        if plan.options and not unplanned:
            parts += [_("{count:,} with no date", count=undated)] if undated else []
            parts.append(_("Unused: {km:,} km", km=wording.unused_km(plan.options)))
        tips = [_("Unused km are those that the trains could still have run when they go in.")]
        if baseline := document.baseline:
            changes = compare(baseline.evaluation, plan)
            parts.append(_against(baseline, changes))
            tips.append(difference_line(changes.difference))
        self.figures.setToolTip(plain_tip("\n".join(tips)))
        self.figures.setText("   |   ".join(parts))
        self.verdict.setVisible(document.is_open)
        self.figures.setVisible(document.is_open)


def _against(baseline: Baseline, changes: Comparison) -> str:
    name = baseline.name if len(baseline.name) <= _LONGEST_NAME else baseline.name[:_LONGEST_NAME] + "…"
    moves = _("From “{name}”: {count:,} moved", name=name, count=len(changes.moved))
    if not changes.moved:
        moves = _("No move from “{name}”", name=name)
    differs = changes.changes or changes.difference.unused_km or changes.difference.price
    return clauses((moves, difference_figures(changes.difference))) if differs else moves
