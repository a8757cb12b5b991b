"""The box in which one cell is typed. What cannot be read stays in it, with the reason beneath."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QRect, Qt, Signal
from PySide6.QtGui import QFocusEvent, QInputMethodEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QFrame, QLineEdit, QWidget

from hmp_desktop.drawing.theme import current_theme
from hmp_desktop.ui.controls import plain_label
from hmp_desktop.ui.table.moves import ARROWS, ENTER, TAB, Key, has_command_key

_ALWAYS_LEAVE = (*ENTER, *TAB, Key.Key_PageUp, Key.Key_PageDown)


class CellEditor(QLineEdit):
    left_by = Signal(object)
    """The key that ends the entry and moves on."""

    def __init__(self, viewport: QWidget, commit: Callable[[], bool]) -> None:
        super().__init__(viewport)
        self._viewport, self._commit = viewport, commit
        self.is_open = False
        self.composing = False
        self._replacing = False
        """Begun by typing, not by F2: the arrows then leave the cell, as in Excel."""
        self.reason = plain_label(wrap=True)
        self.reason.setParent(viewport)
        self.reason.setFrameShape(QFrame.Shape.Box)
        self.reason.setAutoFillBackground(True)
        self.reason.setMargin(4)
        self.reason.hide()
        self.hide()
        self.textEdited.connect(self.reason.hide)

    @property
    def touched(self) -> bool:
        return self._replacing or self.isModified()

    def begin(self, name: str, text: str | None, cell: QRect) -> None:
        """With no text, what is typed replaces the cell."""
        self.is_open, self._replacing, self.composing = True, text is None, False
        self.setAccessibleName(name)
        self.setText(text or "")
        self.place(cell)
        self.show()
        # Toolbar buttons and the close button take no focus, so the window itself is watched.
        if window := self.window().windowHandle():
            window.installEventFilter(self)

    def finish(self) -> None:
        was_open, self.is_open = self.is_open, False
        if window := self.window().windowHandle():
            window.removeEventFilter(self)
        if was_open and self.window().focusWidget() in (self, None):
            self._viewport.setFocus()
        self.hide()
        self.reason.hide()

    def place(self, cell: QRect) -> None:
        room = self._viewport.rect()
        width = min(max(cell.width() + 2, 7 * self.fontMetrics().height()), room.width())
        left = max(0, min(cell.left() - 1, room.width() - width))
        height = self.fontMetrics().height() + 8
        self.setGeometry(left, cell.center().y() - height // 2 + 1, width, height)
        width = min(room.width(), 22 * self.fontMetrics().height())
        height = self.reason.heightForWidth(width)
        top = self.geometry().bottom() + 1 if cell.bottom() + height < room.height() else self.y() - height
        self.reason.setGeometry(min(left, room.width() - width), max(0, top), width, height)

    def refuse(self, reason: str, cell: QRect) -> None:
        palette, theme = self.reason.palette(), current_theme()
        palette.setColor(self.reason.backgroundRole(), theme.paper)
        palette.setColor(self.reason.foregroundRole(), theme.breach)
        self.reason.setPalette(palette)
        self.reason.setText(reason)
        self.setAccessibleDescription(reason)
        self.place(cell)
        self.reason.show()

    def inputMethodEvent(self, event: QInputMethodEvent) -> None:
        self.composing = bool(event.preeditString())
        super().inputMethodEvent(event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            super().event(event)
            if event.key() in (Key.Key_Escape, Key.Key_F2, *_ALWAYS_LEAVE, *ARROWS):
                event.accept()
            elif not event.isAccepted() and _is_command(event) and not self._commit():
                # Saving or solving without the entry would look as if it had been taken.
                event.accept()
            return True
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            self.keyPressEvent(event)
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Key.Key_Escape:
            self.finish()
        elif event.key() == Key.Key_F2:
            self.setModified(self.touched)
            self._replacing = not self._replacing
        elif event.key() in _ALWAYS_LEAVE or (self._replacing and event.key() in ARROWS):
            self.left_by.emit(event)
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        away = (Qt.FocusReason.ActiveWindowFocusReason, Qt.FocusReason.PopupFocusReason)
        if self.is_open and event.reason() not in away:
            self._commit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonPress:
            if not self.rect().contains(self.mapFromGlobal(event.globalPosition().toPoint())):
                self._commit()
        elif event.type() == QEvent.Type.Close:
            self._commit()
        return False


def _is_command(event: QKeyEvent) -> bool:
    if event.key() in (Key.Key_Control, Key.Key_Shift, Key.Key_Alt, Key.Key_Meta, Key.Key_Space, Key.Key_AltGr):
        return False
    return has_command_key(event) or Key.Key_F1 <= event.key() <= Key.Key_F12
