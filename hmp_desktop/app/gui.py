"""Start-up of the window, and the last resort when something unexpected happens in it."""

import contextlib
import faulthandler
import signal
import sys
import threading
from datetime import datetime
from functools import partial
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication

from hmp_desktop.app.collector import Collector
from hmp_desktop.app.log import log_error, log_path, where_logged
from hmp_desktop.base.paths import user_folder
from hmp_desktop.base.text import _
from hmp_desktop.ui.main_window import MainWindow
from hmp_desktop.ui.shell.look import Look

# Loading the solver competes with opening the first file, which the planner is waiting for.
_SOLVER_DELAY_MS = 1500


def run_window(path: Path | None, demo: bool, language: str | None) -> int:
    application = QApplication(["hmp"])
    application.setApplicationName("HMP Desktop")
    # The window takes Python's lock back for every event, and should not wait long for a worker to yield it.
    sys.setswitchinterval(0.0005)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    with contextlib.suppress(OSError):
        faulthandler.enable(log_path().open("a"))
    sys.excepthook = LastResort(application).catch
    Collector(application, _is_quiet)
    look = Look.shared()
    look.apply_language(language)
    look.apply_theme()
    window = MainWindow()
    window.show()
    QTimer.singleShot(50, window, partial(_begin, window, path, demo))
    return application.exec()


def _begin(window: MainWindow, path: Path | None, demo: bool) -> None:
    """What can wait until the window is on screen."""
    QTimer.singleShot(_SOLVER_DELAY_MS, threading.Thread(target=_prepare_solver, daemon=True).start)
    if window.opening.offer_recovery():
        return
    if path:
        window.open_file(path)
    elif demo and window.opening.example():
        window.context.action("solve").trigger()
    else:
        window.install_features_gradually()


def _is_quiet() -> bool:
    window = MainWindow.in_use
    return not (window and window.context.jobs.running) and QApplication.mouseButtons() == Qt.MouseButton.NoButton


def _prepare_solver() -> None:
    from hmp_desktop.solver.kernels import warm_up

    try:
        warm_up()
    except Exception as error:
        # The first solve tries again, and tells the planner if it fails too.
        log_error(error)


class LastResort(QObject):
    """Writes the log, saves the work under another name, and says where both are."""

    _caught = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._told: set[str] = set()
        # Queued: an error may come from another thread, or from the middle of painting.
        self._caught.connect(self._tell, Qt.ConnectionType.QueuedConnection)

    def catch(self, _kind: type[BaseException], error: BaseException, _trace: TracebackType | None) -> None:
        # An error in painting comes again with every frame; the planner hears of it once.
        if (summary := f"{type(error).__name__}: {error}") not in self._told:
            self._told.add(summary)
            self._caught.emit((summary, log_error(error)))

    def _tell(self, news: tuple[str, Path]) -> None:
        summary, log = news
        if window := MainWindow.in_use:
            window.context.ask.error("\n\n".join((where_logged(log), _rescue(window))), summary[:500])


def _rescue(window: MainWindow) -> str:
    from hmp_desktop.workbook.write import write_workbook

    document = window.context.document
    if not document.unsaved:
        return _("You have no unsaved work.")
    path = user_folder("rescued") / f"{datetime.now():%Y-%m-%d %H%M%S}.xlsx"
    kept = window.recovery.keep_now()
    try:
        write_workbook(document.project, path)
    except Exception as error:
        log_error(error)
        if not kept:
            return _("No copy of your work could be written. It is still in the window: try Save As.")
        path = window.recovery.copy
    return _("Your work is still in the window, and a copy is saved as {path}", path=path)
