"""The empty window: the ways to begin."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QCommandLinkButton, QGridLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.ui.controls import plain_action, plain_label, plain_tip
from hmp_desktop.ui.icons import icon

_COLUMN_WIDTH = 390
_MOST_RECENT = 4


class Welcome(QScrollArea):
    def __init__(self, run: Callable[[str], None], recent: Sequence[Path], open_file: Callable[[Path], None]) -> None:
        """`run` starts the command with a key."""
        super().__init__()
        self.setAccessibleName(_("Start"))
        self.setWidgetResizable(True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        ways = (
            ("import-report", "import", _("Import my report"), _("Start from the depot's monthly mileage report.")),
            ("example", "train", _("Open the example"), _("An invented depot, to try things out on.")),
            ("new", "new", _("Start from a template"), _("The usual rules and rushes; type or paste your trains.")),
            ("open", "open", _("Open a project"), _("A workbook saved before. You can also drop it here.")),
        )
        self.buttons = {
            key: _button(picture, text, more, lambda key=key: run(key)) for key, picture, text, more in ways
        }
        self.recent = [_recent_button(path, open_file) for path in recent[:_MOST_RECENT]]
        nothing_yet = plain_label(_("The projects that you open or save will be listed here."), wrap=True)
        nothing_yet.setForegroundRole(QPalette.ColorRole.PlaceholderText)

        page = QWidget()
        grid = QGridLayout(page)
        grid.setHorizontalSpacing(16)
        grid.addWidget(_large(_("High-level maintenance planning"), 2.0), 1, 1, 1, 2)
        grid.addWidget(plain_label(_("The best delivery day for every train. Press F1 for the guide.")), 2, 1, 1, 2)
        grid.setRowMinimumHeight(3, 14)
        grid.addLayout(_column(_("Start"), list(self.buttons.values())), 4, 1)
        grid.addLayout(_column(_("Recent Files"), self.recent or [nothing_yet]), 4, 2)
        for place, stretch in ((0, 2), (5, 3)):
            grid.setRowStretch(place, stretch)
        for place in (0, 3):
            grid.setColumnStretch(place, 1)
        self.setWidget(page)
        self.setFocusProxy(self.buttons["import-report"])


class _Choice(QCommandLinkButton):
    def paintEvent(self, event: QPaintEvent) -> None:
        """The style gives no sign of which button Enter would press."""
        super().paintEvent(event)
        if self.hasFocus():
            with QPainter(self) as painter:
                painter.setPen(self.palette().color(QPalette.ColorRole.Highlight))
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))


def _large(text: str, factor: float) -> QLabel:
    label = plain_label(text)
    font = label.font()
    font.setPointSizeF(font.pointSizeF() * factor)
    font.setBold(True)
    label.setFont(font)
    return label


def _column(title: str, widgets: Sequence[QWidget]) -> QVBoxLayout:
    column = QVBoxLayout()
    column.addWidget(_large(title, 1.2))
    for widget in widgets:
        widget.setFixedWidth(_COLUMN_WIDTH)
        column.addWidget(widget)
    column.addStretch()
    return column


def _button(picture: str, text: str, more: str, run: Callable[..., object]) -> QCommandLinkButton:
    button = _Choice(plain_action(text), more)
    button.setIcon(icon(picture))
    button.setIconSize(QSize(24, 24))
    button.setAutoDefault(True)
    button.setAccessibleName(text)
    button.clicked.connect(lambda: run())
    return button


def _recent_button(path: Path, open_file: Callable[[Path], None]) -> QCommandLinkButton:
    def short(text: object) -> str:
        return QLabel().fontMetrics().elidedText(str(text), Qt.TextElideMode.ElideMiddle, _COLUMN_WIDTH - 110)

    button = _button("open", short(path.name), plain_action(short(path.parent)), lambda: open_file(path))
    button.setToolTip(plain_tip(str(path)))
    return button
