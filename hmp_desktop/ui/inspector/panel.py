"""Three columns about the selected visit: its facts, why it goes when it does, and its train's odometer."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette, QResizeEvent, QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from hmp_desktop.base.text import _
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.probe import Later, Move, why_not_later
from hmp_desktop.model.trains import Train
from hmp_desktop.model.visits import Option, VisitId
from hmp_desktop.report.train_text import (
    MOST_EVENTS,
    Facts,
    later_sentences,
    outside_window,
    selection_facts,
    selection_title,
    train_facts,
    train_title,
)
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import plain_label, set_bold
from hmp_desktop.ui.inspector.mileage import mileage_of
from hmp_desktop.ui.inspector.mileage_plot import MileageChart
from hmp_desktop.ui.inspector.window_steps import window_steps

_WIDTH_FOR_TEXT_AND_CHART = 400
_MOST_FACTS = 11 + MOST_EVENTS


class FactSheet(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.rows = [(plain_label(), _text(wrap=False)) for _row in range(_MOST_FACTS)]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        for number, (name, value) in enumerate(self.rows):
            name.setForegroundRole(QPalette.ColorRole.PlaceholderText)
            value.setAlignment(Qt.AlignmentFlag.AlignVCenter)
            grid.addWidget(name, number, 0)
            grid.addWidget(value, number, 1)

    def show_facts(self, facts: Facts) -> None:
        for labels, fact in zip(self.rows, facts + [("", "")] * (_MOST_FACTS - len(facts)), strict=True):
            for label, text in zip(labels, fact, strict=True):
                label.setText(text)
                label.setVisible(bool(text))


class VisitPanel(QWidget):
    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._context, self._document = context, context.document
        self._later = Later(None, ())
        self._last_seen: tuple[VisitId, int | None] | None = None
        self.title, self.facts = _heading(""), FactSheet()
        self.title.setWordWrap(False)
        self.hint = plain_label(_("Select one visit to see how its window follows, and why it goes no later."), True)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.why, self.steps = _text(), _text()
        self.go_later, self.select_others = QPushButton(), QPushButton(_("Select those in its way"))
        self.go_later.clicked.connect(self._go_later)
        self.select_others.clicked.connect(self._select_others)
        for button in (self.go_later, self.select_others):
            button.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.chart = MileageChart()
        self._has_chart = False

        # Each text scrolls by itself, so that the chart always fits the panel's height.
        self._facts_page = _column(self.title, self.facts)
        self._facts_area = _scrolling(self._facts_page)
        why = _heading(_("Why not later?")), self.why, self.go_later, self.select_others
        self._explanations = _scrolling(_column(*why, _heading(_("How its window follows")), self.steps))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 3, 3, 2)
        layout.setSpacing(10)
        layout.addWidget(self._facts_area)
        layout.addWidget(self._explanations, 6)
        layout.addWidget(self.chart, 5)
        layout.addWidget(self.hint, 1)

        document = self._document
        for signal in (document.changed, document.selection_changed, document.preview_changed, document.lock_changed):
            signal.connect(self._refresh)
        context.outlooks.ready.connect(self._refresh)
        for signal in (document.changed, document.selection_changed):
            signal.connect(self._remark_on_a_late_date)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_columns()

    def _fit_columns(self) -> None:
        """In a narrow panel the chart gives way to the words."""
        wanted = self._facts_page.sizeHint()
        scroll_bar = (
            self._facts_area.verticalScrollBar().sizeHint().width() if wanted.height() > self.height() - 5 else 0
        )
        self._facts_area.setFixedWidth(min(wanted.width() + scroll_bar + 2, self.width() * 3 // 5))
        self.chart.setVisible(self._has_chart and self.width() - self._facts_area.width() >= _WIDTH_FOR_TEXT_AND_CHART)

    def _selected(self, evaluation: Evaluation) -> tuple[Train | None, Option | None]:
        """The visit that is selected alone. If the plan no longer reaches it, the last one that it does."""
        if len(self._document.selection) != 1:
            return None, None
        (visit,) = self._document.selection
        if visit.train_id not in evaluation.model.row_of:  # a previewed version has trains of its own
            return None, None
        options = evaluation.options_of(visit.train_id)[: visit.number]
        return evaluation.model.train(visit.train_id), options[-1] if options else None

    def _refresh(self) -> None:
        if self.isVisible():
            self._fill()
            self._fit_columns()

    def _fill(self) -> None:
        document, shown, outlooks = self._document, self._document.shown, self._context.outlooks
        train, option = self._selected(shown)
        self._explanations.setVisible(train is not None)
        self.hint.setVisible(train is None)
        km_errors = outlooks.latest.km_errors if outlooks.latest else None
        mileage = mileage_of(shown.model, train, option, km_errors) if train else None
        self._has_chart = mileage is not None
        if mileage:
            self.chart.draw(shown.model, mileage, is_stale=outlooks.current is None)
        if train is None:
            self.title.setText(selection_title(document.selection) if len(document.selection) > 1 else "")
            self.facts.show_facts(selection_facts(shown, document.selection))
            return
        self.title.setText(train_title(train, option))
        self.facts.show_facts(train_facts(shown, train, option, outlooks.applies))
        self.steps.setText(_points(window_steps(shown.model, train, option)))
        self._later = later = Later(None, ())
        if option is None:
            self.why.setText(_("Not due in this plan"))
        elif document.locked and document.preview:
            # A live search shows ten plans a second, and this answer takes too long to give for each.
            self.why.setText(_("This is worked out when the search ends."))
        else:
            self._later = later = why_not_later(shown, option)
            self.why.setText(_points(later_sentences(shown, option, later)))
        may_move = option is not None and not (document.locked or document.preview or option.visit.pinned)
        is_worth_it = later.unused_change_km < 0 or bool(option and option.days_outside)
        self.go_later.setVisible(later.free_day is not None and may_move and is_worth_it)
        if later.free_day is not None:
            self.go_later.setText(_("Move to {date}", date=shown.model.date_of(later.free_day)))
        in_its_way = any(obstacle.train_ids for obstacle in later.obstacles)
        self.select_others.setVisible(in_its_way and (later.free_day is None or is_worth_it))

    def _go_later(self) -> None:
        evaluation = self._document.evaluation
        train, option = self._selected(evaluation)
        if train and option and self._later.free_day is not None:
            project = Move(evaluation, [option.id]).project(self._later.free_day - option.delivery)
            self._document.edit(project, _("Move {trains}", trains=train.name))

    def _select_others(self) -> None:
        shown = self._document.shown
        self._document.select_visits(
            visit
            for obstacle in self._later.obstacles
            for visit in shown.visits_on(obstacle.limit, *obstacle.full)
            if visit.train_id in obstacle.train_ids
        )

    def _remark_on_a_late_date(self) -> None:
        """A date typed into a table gets its answer at once, even with this panel hidden."""
        option, before = self._selected(self._document.evaluation)[1], self._last_seen
        self._last_seen = seen = (option.id, option.visit.written_day) if option else None
        retyped = seen and before and seen[0] == before[0] and seen != before
        if option and retyped and (remark := outside_window(self._document.model, option)):
            self._context.say(remark)


def _points(sentences: list[str]) -> str:
    return "\n".join(f"• {sentence}" for sentence in sentences) if len(sentences) > 1 else "".join(sentences)


def _heading(text: str) -> QLabel:
    label = plain_label(text, wrap=True)
    set_bold(label)
    return label


def _text(wrap: bool = True) -> QLabel:
    label = plain_label(wrap=wrap)
    label.setAlignment(Qt.AlignmentFlag.AlignTop)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def _scrolling(page: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setAccessibleName(_("Selected visit"))
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(page)
    return area


def _column(*widgets: QWidget) -> QWidget:
    box = QWidget()
    layout = QVBoxLayout(box)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(3)
    for widget in widgets:
        layout.addWidget(widget)
    layout.addStretch()
    return box
