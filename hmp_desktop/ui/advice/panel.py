"""The Advice section: reasons on the left, and on the right what can be applied."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QGuiApplication, QPalette, QResizeEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from hmp_desktop.base.text import _
from hmp_desktop.ui.advice.pages import AdvicePage, Suggestion
from hmp_desktop.ui.controls import plain_label, set_bold


class SuggestionRow(QWidget):
    def __init__(self, suggestion: Suggestion) -> None:
        super().__init__()
        self.suggestion = suggestion
        self.label = _sentence(suggestion.text)
        self.preview, self.apply = _button(_("Preview")), _button(_("Apply"))
        self.preview.setCheckable(True)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.label, 1)
        self._buttons = QHBoxLayout()
        self._buttons.setSpacing(3)
        row.addLayout(self._buttons)
        for button in (self.preview, self.apply):
            button.setAccessibleDescription(suggestion.text)
            button.setMinimumWidth(max(button.sizeHint().width(), 4 * self.fontMetrics().height() - 8))
            self._buttons.addWidget(button)

    def resizeEvent(self, event: QResizeEvent) -> None:
        narrow = self.width() < 24 * self.fontMetrics().height()
        self._buttons.setDirection(QBoxLayout.Direction.TopToBottom if narrow else QBoxLayout.Direction.LeftToRight)


class AdvicePanel(QWidget):
    preview_wanted = Signal(object)
    """A suggestion, or None."""
    apply_wanted = Signal(object)
    visits_picked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.page: AdvicePage | None = None
        self.rows: list[SuggestionRow] = []
        self.title, self.text = plain_label(wrap=True), _sentence("")
        set_bold(self.title)
        self.select, self.copy, self.back = (
            _button(_("Select these trains")),
            _button(_("Copy text")),
            _button(_("Close")),
        )
        self.select.clicked.connect(self._select)
        self.copy.clicked.connect(self._copy)
        self._suggestions = _scrolling(_("Proposed changes"), [])
        self._lay_out()

    def show_page(self, page: AdvicePage | None) -> None:
        self.page = page
        if page is None:
            return
        self.title.setText(page.title)
        self.text.setText("\n".join(page.paragraphs))
        self.select.setVisible(bool(page.visits))
        self.rows = [SuggestionRow(suggestion) for suggestion in page.suggestions]
        for row in self.rows:
            row.preview.clicked.connect(self._preview)
            row.apply.clicked.connect(self._apply)
        # The old rows go later: one of their buttons may be what led here.
        self._suggestions.takeWidget().deleteLater()
        self._suggestions.setWidget(_column([part for row in self.rows for part in (_rule(), row)][1:]))
        # Reasons that name trains are long; the others leave the width to the suggestions.
        self._halves.setStretch(1, 3 if page.visits else 5)
        self._suggestions.setVisible(bool(page.suggestions))

    def mark_previewed(self, suggestion: Suggestion | None) -> None:
        for row in self.rows:
            row.preview.setChecked(row.suggestion is suggestion)

    def _lay_out(self) -> None:
        buttons = QHBoxLayout()
        buttons.setContentsMargins(8, 0, 0, 4)
        for button in (self.select, self.copy, self.back):
            buttons.addWidget(button)
        buttons.addStretch()
        reasons = QVBoxLayout()
        reasons.setSpacing(2)
        reasons.addWidget(_scrolling(_("Reasons"), [self.title, self.text]), 1)
        reasons.addLayout(buttons)
        both = self._halves = QHBoxLayout(self)
        both.setContentsMargins(0, 0, 0, 0)
        both.addLayout(reasons, 2)
        both.addWidget(self._suggestions, 3)

    def _preview(self, on: bool) -> None:
        self.preview_wanted.emit(
            next(row.suggestion for row in self.rows if row.preview is self.sender()) if on else None
        )

    def _apply(self) -> None:
        self.apply_wanted.emit(next(row.suggestion for row in self.rows if row.apply is self.sender()))

    def _select(self) -> None:
        if self.page:
            self.visits_picked.emit(self.page.visits)

    def _copy(self) -> None:
        if page := self.page:
            lines = [page.title, *page.paragraphs, *(row.suggestion.text for row in self.rows)]
            QGuiApplication.clipboard().setText("\n".join(lines))


def _sentence(text: str) -> QLabel:
    label = plain_label(text, wrap=True)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def _button(text: str) -> QToolButton:
    """Narrower than a push button, which matters on a small screen."""
    button = QToolButton()
    button.setText(text)
    return button


def _rule() -> QFrame:
    rule = QFrame()
    rule.setFrameShape(QFrame.Shape.HLine)
    rule.setForegroundRole(QPalette.ColorRole.Mid)
    rule.setFixedHeight(1)
    return rule


def _column(widgets: Sequence[QWidget]) -> QWidget:
    column = QWidget()
    layout = QVBoxLayout(column)
    layout.setContentsMargins(8, 6, 8, 2)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget)
    layout.addStretch()
    return column


def _scrolling(name: str, widgets: Sequence[QWidget]) -> QScrollArea:
    area = QScrollArea()
    area.setAccessibleName(name)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(_column(widgets))
    return area
