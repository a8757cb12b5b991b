"""One panel under the timeline. Its first section is always there; others come with a task and go after it."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QToolButton, QVBoxLayout, QWidget

from hmp_desktop.ui.plain import plain_action


class Sections(QWidget):
    """The sections are stacked, and one is open at a time, since the panel is low. A lone section has no heading."""

    def __init__(self) -> None:
        super().__init__()
        self._headings: dict[QWidget, QToolButton] = {}
        self._present: list[QWidget] = []
        """In the order in which they were opened: the last is open."""
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(0)

    def add(self, title: str, section: QWidget) -> None:
        heading = self._headings[section] = QToolButton(autoRaise=True)
        heading.setText(plain_action(title))
        heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        heading.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        heading.setFixedHeight(self.fontMetrics().height() + 4)
        heading.clicked.connect(partial(self._toggle, section))
        self._column.addWidget(heading)
        self._column.addWidget(section, 1)
        if not self._present:
            self._present.append(section)
        self._arrange()

    def holds(self, section: QWidget) -> bool:
        return section in self._headings

    def open(self, section: QWidget) -> None:
        self._present = [*(each for each in self._present if each is not section), section]
        self._arrange()

    def put_away(self, section: QWidget) -> None:
        if section in self._present and section is not next(iter(self._headings)):
            self._present.remove(section)
            self._arrange()

    def _toggle(self, section: QWidget) -> None:
        self.open(self._present[-2] if section is self._present[-1] else section)

    def _arrange(self) -> None:
        for section, heading in self._headings.items():
            is_open = section is self._present[-1]
            heading.setVisible(section in self._present and len(self._present) > 1)
            heading.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
            section.setVisible(is_open)
