"""What the panels share: controls on the left, a list on the right, and no work while hidden."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import (
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.report.table import ReportTable
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.plain import plain_label


class Panel(QWidget):
    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self.context, self.document = context, context.document
        self._preview: Evaluation | None = None
        self._side, self._scroller = QWidget(), QScrollArea(widgetResizable=True)
        self.controls = QFormLayout(self._side)
        self.controls.setContentsMargins(8, 6, 8, 2)
        self.controls.setVerticalSpacing(4)
        self._scroller.setWidget(self._side)
        self._scroller.setFrameShape(QFrame.Shape.NoFrame)
        self._scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.summary = plain_label(wrap=True)
        self.summary.setContentsMargins(2, 3, 4, 0)
        self.content = QVBoxLayout()
        self.content.setSpacing(3)
        self.content.addWidget(self.summary)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self._scroller)
        layout.addLayout(self.content, 1)
        self.document.changed.connect(self.refresh_after_edit)
        self.document.lock_changed.connect(self.refresh_if_shown)

    def refresh(self) -> None:
        raise NotImplementedError

    def refresh_after_edit(self) -> None:
        self.refresh_if_shown()

    def refresh_if_shown(self) -> None:
        if self.isVisible():
            self.refresh()

    @property
    def editable(self) -> bool:
        return self.document.is_open and not self.document.locked

    def add_buttons(self, *buttons: QWidget) -> None:
        row = QHBoxLayout()
        for button in buttons:
            row.addWidget(button)
        self.controls.addRow(row)

    def preview(self, evaluation: Evaluation | None) -> None:
        """None takes back only what this panel put there."""
        was_previewing, self._preview = self.previewing, evaluation
        if not self.document.locked and (evaluation is not None or was_previewing):
            self.document.set_preview(evaluation)

    @property
    def previewing(self) -> bool:
        return self._preview is not None and self.document.preview is self._preview

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()
        bar = self._scroller.verticalScrollBar().sizeHint().width()
        self._scroller.setFixedWidth(self._side.sizeHint().width() + bar)

    def hideEvent(self, event: QHideEvent) -> None:
        # Nothing else on the screen would say that the timeline is not showing the project.
        if not event.spontaneous():
            self.preview(None)


def button(text: str, run: Callable[[], object]) -> QPushButton:
    made = QPushButton(text, autoDefault=False)
    made.clicked.connect(lambda: run())
    return made


def export(context: AppContext, table: ReportTable) -> None:
    from hmp_desktop.ui.exports import export_table

    export_table(context, table)
