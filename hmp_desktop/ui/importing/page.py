"""What the parts of the import dialog share."""

from typing import Any, Protocol

from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QWidget

from hmp_desktop.ui.controls import plain_label
from hmp_desktop.ui.importing.trial import Request


class Asker(Protocol):
    """The dialog, as its parts see it."""

    request: Request

    def try_again(self, request: Request) -> None: ...


def add_labelled(layout: QHBoxLayout, text: str, widget: QWidget, stretch: int = 0) -> QWidget:
    """Returns the label, for a caller that hides the two together."""
    label = plain_label(text)
    label.setBuddy(widget)
    widget.setAccessibleName(text)
    layout.addWidget(label)
    layout.addWidget(widget, stretch)
    return label


class _SteadyCombo(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling down a list of these must not change each one that passes under the pointer.
        event.ignore()


def combo_of(choices: dict[Any, str], current: object = None) -> QComboBox:
    combo = _SteadyCombo()
    for key, text in choices.items():
        combo.addItem(text, key)
    combo.setCurrentIndex(max(combo.findData(current), 0))
    return combo
