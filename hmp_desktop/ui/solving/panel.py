"""The Solving panel: the live plots while a solve runs; then the result, what it would move, and the other ways."""

from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from hmp_desktop.base.text import N_, _, plural, translate
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.project.problems import errors
from hmp_desktop.report import wording
from hmp_desktop.report.outlook_text import rush_line, rush_to_mind
from hmp_desktop.solver.search import Progress, Result
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import plain_label, set_bold
from hmp_desktop.ui.solving.found import FoundPlan
from hmp_desktop.ui.solving.live_view import LiveView, SearchHistory
from hmp_desktop.ui.table.listing import ListTable

_BUTTONS = {
    "all free": (N_("Let it move too"), N_("Solve again, and let the train that you placed move like any other.")),
    "remedies": (N_("Find remedies"), N_("Why no plan fits, and the smallest changes that would make one fit.")),
    "fewest moves": (N_("Fewest moves"), N_("Clear the conflicts by moving as few trains as possible.")),
    "save km": (
        N_("Save more km"),
        N_("Move any train where that lowers the expected loss, but keep to the approved days."),
    ),
    "afresh": (N_("Plan afresh"), N_("Keep only pinned and frozen dates. Approved dates may change.")),
    "limit-costs": (N_("Cost of limits"), N_("What one more place would save, for the costliest limits.")),
}

_ADVANCED_HEIGHT = 310


class OtherWays(QWidget):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.buttons: dict[str, QToolButton] = {}
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(4)
        for key, (text, tip) in _BUTTONS.items():
            button = self.buttons[key] = QToolButton()
            button.setText(translate(text))
            button.setToolTip(translate(tip))
            button.clicked.connect(partial(self._choose, key))
            row.addWidget(button)

    def offer(self, standing: Evaluation, shown: Evaluation, blocked_by_placed: bool) -> None:
        """Only those that can make a difference."""
        has_plan = bool(standing.options) and not standing.model.unplanned and not errors(standing.model.problems)
        can_move = not all(option.visit.held for option in standing.options)
        useful = {
            "all free": blocked_by_placed,
            "remedies": not shown.feasible,
            "fewest moves": can_move and not standing.feasible,
            "save km": can_move,
            "afresh": can_move,
            "limit-costs": can_move and standing.feasible,
        }
        for key, button in self.buttons.items():
            button.setVisible(has_plan and useful[key])

    def _choose(self, key: str, _checked: bool = False) -> None:
        self.chosen.emit(key)


class SolvingPanel(QWidget):
    settings_wanted = Signal()
    way_wanted = Signal(str)
    all_free_wanted = Signal()

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._context = context
        self._history = SearchHistory()
        self._progress: Progress | None = None
        self._found: FoundPlan | None = None
        self._is_waiting = False
        self.view, self.ways = LiveView(), OtherWays()
        self.ways.chosen.connect(self._choose)
        self.moves = ListTable(_("Dates that would change"), [])
        self.moves.picked.connect(context.document.select_visits)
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
        for signal in (document.changed, document.preview_changed, document.result_changed, context.outlooks.ready):
            signal.connect(self._refresh_soon)

    def begin(self, seconds: float) -> None:
        self._history, self._progress = SearchHistory(), Progress("preparing")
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

    def end(self, result: Result | None) -> None:
        if result:
            self._history.end(result)
        self._progress = None
        self._context.areas.shrink_back()
        self._refresh_soon()

    def show_found(self, found: FoundPlan | None, is_waiting: bool) -> None:
        self._found, self._is_waiting = found, is_waiting
        moves = found.moves if found and is_waiting else {}
        self.moves.set_rows(list(moves.values()), list(moves))
        if found is None:
            self._refresh_soon()
            return
        self.moves.set_headings(found.headings)
        if is_waiting:
            self._context.areas.bring_forward("solving")
        self._refresh()
        if not self.isVisible():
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
        row = QHBoxLayout()
        row.addWidget(scroll, 4)
        row.addWidget(self.moves, 6)
        row.addWidget(self.view, 6)
        foot = QHBoxLayout()
        foot.addWidget(self.ways)
        foot.addWidget(self.bar, 1)
        foot.addStretch()
        for switch in (self.plots, self.advanced, self.settings):
            foot.addWidget(switch)
        whole = QVBoxLayout(self)
        whole.setContentsMargins(8, 4, 6, 2)
        whole.setSpacing(2)
        whole.addLayout(row, 1)
        whole.addLayout(foot)

    def _show_advanced(self, shown: bool) -> None:
        self.view.show_advanced(shown)
        self.settings.setVisible(shown)
        if shown:
            self._context.areas.make_room_below(_ADVANCED_HEIGHT)

    def _forget_history(self) -> None:
        self._history, self._progress = SearchHistory(), None

    def _choose(self, key: str) -> None:
        if key in ("remedies", "limit-costs"):
            self._context.action(key).trigger()
        elif key == "all free":
            self.all_free_wanted.emit()
        else:
            self.way_wanted.emit(key)

    def _refresh_soon(self) -> None:
        if not self._soon.isActive():
            self._soon.start()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        document, running = self._context.document, self._progress is not None
        first, *rest = self._lines()
        self.verdict.setText(first)
        self.words.setText("\n".join(filter(None, rest)))
        self.bar.setVisible(running)
        self.plots.setVisible(not running)
        self.ways.setVisible(not running)
        self.ways.offer(document.evaluation, document.shown, bool(self._found and self._found.blocked_by_placed))
        self.moves.setVisible(self._is_waiting)
        self.view.setVisible(running or self.plots.isChecked() or self.advanced.isChecked())
        self.view.draw(self._history, document.shown, self._context.outlooks.current)

    def _next_rush(self) -> str:
        """It keeps its line while it is worked out again, so that the lines below do not jump."""
        outlooks = self._context.outlooks
        if not (rush := outlooks.latest and rush_to_mind(outlooks.latest.outlook)):
            return ""
        return rush_line(rush) if outlooks.current else _("Working out the chances…")

    def _lines(self) -> list[str]:
        document, progress, found = self._context.document, self._progress, self._found
        plan, model = document.shown, document.shown.model
        if progress:
            lines = wording.summary_lines(plan, progress.lower_bound_km) if progress.best_plan is not None else []
            if progress.stage == "weighing":
                return [_("Leaving slack for what may go wrong…"), *lines]
            return [wording.stage_text(progress.stage == "preparing"), *lines]
        if errors(model.problems):
            return [_("The data has errors."), _("Correct them under Needs attention, then press Solve (F5).")]
        if model.unplanned and not document.preview:
            hint = _("Press Solve (F5) to find a delivery date for every train.")
            return [_("Not planned yet"), hint, wording.due_days_text(model)]
        result = document.result if model.project is document.project else None
        if found and self._is_waiting and (found.result.objective_bound_km is not None or not result):
            result = found.result
        proofs = (result.objective_bound_km, result.proved_infeasible) if result else ()
        verdict, *figures = wording.summary_lines(plan, *proofs)
        cautions = wording.caution_lines(plan)
        if cautions:
            counted = plural("{count} caution", "{count:,} cautions", len(cautions))
            verdict = _("{verdict} Mind the {cautions} below.", verdict=verdict, cautions=counted)
        # While a plan waits, the bar says what it changes.
        said = ["" if self._is_waiting else found.summary, *found.remarks] if found else []
        return [verdict, *said, self._next_rush(), *figures, *cautions, wording.after_lapse_text(model, plan.options)]
