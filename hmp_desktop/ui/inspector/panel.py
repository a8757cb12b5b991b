"""Three columns about the selected train: its dates, why it goes no later, and how its window follows."""

from datetime import date

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette, QResizeEvent, QShowEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from hmp_desktop.base.text import _
from hmp_desktop.domain import edits
from hmp_desktop.domain.probe import Later, why_not_later
from hmp_desktop.domain.visits import TrainVisits
from hmp_desktop.report.train_facts import Facts, selection_facts, train_facts, train_title
from hmp_desktop.report.train_sentences import later_sentences, outside_window
from hmp_desktop.report.wording import trains_text
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import set_bold
from hmp_desktop.ui.inspector.window_steps import window_steps
from hmp_desktop.ui.plain import plain_label

_WIDTH_FOR_THREE_COLUMNS = 820
_MOST_FACTS = 7


class FactSheet(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.rows = [(plain_label(), _text(wrap=False)) for _row in range(_MOST_FACTS)]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(1)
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


class TrainPanel(QScrollArea):
    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._context, self._document = context, context.document
        self._later = Later(None, ())
        self._last_seen: tuple[int, date | None] | None = None
        self.title, self.facts = _heading(""), FactSheet()
        self.hint = plain_label(_("Select one train to see how its window follows, and why it goes no later."), True)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.why, self.steps = _text(), _text()
        self.go_later, self.select_others = QPushButton(), QPushButton(_("Select the trains in its way"))
        self.go_later.clicked.connect(self._go_later)
        self.select_others.clicked.connect(self._select_others)

        self._explanations = QWidget()
        self._sides = QBoxLayout(QBoxLayout.Direction.LeftToRight, self._explanations)
        self._sides.setContentsMargins(0, 0, 0, 0)
        self._sides.setSpacing(16)
        buttons = _row(self.go_later, self.select_others)
        self._sides.addWidget(_column(_heading(_("Why not later?")), self.why, buttons), 6)
        self._sides.addWidget(_column(_heading(_("How its window follows")), self.steps), 5)
        page = QWidget()
        layout = QHBoxLayout(page)
        layout.setContentsMargins(10, 6, 10, 4)
        layout.setSpacing(18)
        layout.addWidget(_column(self.title, self.facts))
        layout.addWidget(self._explanations, 1)
        layout.addWidget(self.hint, 1)
        self.setWidget(page)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)

        document = self._document
        for signal in (document.changed, document.selection_changed, document.preview_changed, document.lock_changed):
            signal.connect(self._refresh)
        for signal in (document.changed, document.selection_changed):
            signal.connect(self._remark_on_a_late_date)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        wide = self.width() >= _WIDTH_FOR_THREE_COLUMNS
        self._sides.setDirection(QBoxLayout.Direction.LeftToRight if wide else QBoxLayout.Direction.TopToBottom)
        super().resizeEvent(event)

    def _the_train(self) -> TrainVisits | None:
        selection, model = self._document.selection, self._document.shown.model
        if len(selection) != 1:
            return None
        (train_id,) = selection
        try:
            return model.visits_of(train_id)
        except KeyError:  # a previewed version has trains of its own
            return None

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        document, visits = self._document, self._the_train()
        shown = document.shown
        self._explanations.setVisible(visits is not None)
        self.hint.setVisible(visits is None)
        if visits is None:
            many = len(document.selection) > 1
            self.title.setText(trains_text(len(document.selection)) if many else "")
            self.facts.show_facts(selection_facts(shown, document.selection))
            return
        self.title.setText(train_title(visits.train))
        self.facts.show_facts(train_facts(shown, visits))
        self.steps.setText(_points(window_steps(shown.model, visits)))
        index = shown.model.index_of.get(visits.train.id)
        self._later = later = Later(None, ()) if index is None else why_not_later(shown, index)
        said = [_("Not due in this plan")] if index is None else later_sentences(shown, index, later)
        self.why.setText(_points(said))
        may_move = not (document.locked or document.preview or visits.train.pinned)
        self.go_later.setVisible(later.free_day is not None and may_move)
        if later.free_day is not None:
            self.go_later.setText(_("Move to {date}", date=shown.model.date_of(later.free_day)))
        self.select_others.setVisible(any(obstacle.train_ids for obstacle in later.obstacles))

    def _go_later(self) -> None:
        model, visits = self._document.model, self._the_train()
        if visits and self._later.free_day is not None:
            change = {visits.train.id: {"delivery_date": model.date_of(self._later.free_day)}}
            name = _("Move {trains}", trains=visits.train.name)
            self._document.edit(edits.set_cells(model.project, "fleet", change), name)

    def _select_others(self) -> None:
        self._document.select(train_id for obstacle in self._later.obstacles for train_id in obstacle.train_ids)

    def _remark_on_a_late_date(self) -> None:
        """A date typed into Fleet gets its answer at once, even with this panel hidden."""
        visits, before = self._the_train(), self._last_seen
        self._last_seen = seen = (visits.train.id, visits.train.delivery_date) if visits else None
        model = self._document.model
        if seen and before and seen[0] == before[0] and seen != before and seen[0] in model.index_of:
            index = model.index_of[seen[0]]
            if remark := outside_window(model, index, int(model.written_plan[index])):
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


def _row(*widgets: QWidget) -> QWidget:
    return _boxed(QHBoxLayout(), widgets, spacing=8)


def _column(*widgets: QWidget) -> QWidget:
    return _boxed(QVBoxLayout(), widgets, spacing=3)


def _boxed(layout: QHBoxLayout | QVBoxLayout, widgets: tuple[QWidget, ...], spacing: int) -> QWidget:
    box = QWidget()
    box.setLayout(layout)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    for widget in widgets:
        layout.addWidget(widget)
    layout.addStretch()
    return box
