from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QMainWindow, QWidget


class ShownWindows(QObject):
    def __init__(self):
        super().__init__()
        self.classes = []

    def eventFilter(self, watched, event):
        is_window = event.type() == QEvent.Type.Show and isinstance(watched, QWidget) and watched.isWindow()
        if is_window and not isinstance(watched, QMainWindow):
            self.classes.append(type(watched).__name__)
        return False


def test_no_other_window_flashes_up_at_the_start(qapp, make_window):
    """A widget that is shown before it has a parent becomes a window, and takes the keyboard from the real one."""
    shown = ShownWindows()
    qapp.installEventFilter(shown)
    try:
        make_window()
    finally:
        qapp.removeEventFilter(shown)
    assert shown.classes == []
