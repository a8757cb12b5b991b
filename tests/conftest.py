"""One isolated home, one language and one way to make a window, for every test."""

import os
import sys
import tempfile
import threading
from datetime import date
from pathlib import Path

os.environ["QT_QPA_PLATFORM"] = os.environ.get("HMP_TEST_PLATFORM", "offscreen")
os.environ["HMP_LANG"] = "en"
if sys.platform == "win32":
    # Offscreen, Qt finds no system fonts by itself.
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts")))
# Each test has a home of its own, but compiling the kernels once is enough.
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(tempfile.gettempdir(), "hmp-test-kernels")))

import pytest
from hypothesis import settings

from hmp_desktop.base.garbage import collection_paused
from hmp_desktop.base.text import set_language

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("HMP_HOME", str(folder))
    set_language("en")
    return folder


@pytest.fixture(autouse=True)
def before_the_plans_begin(monkeypatch):
    """The tests plan 2027, and a period that is over by the calendar would earn each of them a caution."""

    class Early(date):
        @classmethod
        def today(cls):
            return date(2026, 12, 1)

    monkeypatch.setattr("hmp_desktop.model.cautions.date", Early)
    monkeypatch.setattr("hmp_desktop.drawing.chart.date", Early)


class Planner:
    """Answers the window's questions from a script, and keeps what was said."""

    def __init__(self):
        self.answers = []
        """In order: a choice's key, a path, None to cancel, or for a dialog a function that works it."""
        self.questions = []
        self.errors = []
        self.steering = "no-steering"
        """The answer to the question that every new project asks."""

    def choose(self, text, choices, details=""):
        if "no-steering" in choices:
            return self.steering
        answer = self._next(f"{text}\n{details}")
        assert answer is None or answer in choices, f"{answer!r} is not among {list(choices)}"
        return answer

    def error(self, text, details=""):
        self.errors.append(f"{text}\n{details}")

    def open_file(self, title, kinds):
        return self._next(title)

    def save_file(self, title, kinds, suggestion):
        return self._next(title)

    def run(self, dialog):
        work = self._next(dialog.windowTitle())
        dialog.show()
        if work:
            work(dialog)
        dialog.hide()
        return dialog.result() == 1

    def _next(self, question):
        self.questions.append(question)
        assert self.answers, f"unexpected question: {question}"
        return self.answers.pop(0)


@pytest.fixture
def planner(monkeypatch):
    from hmp_desktop.ui.ask import Ask

    script = Planner()
    for name in ("choose", "error", "open_file", "save_file", "run"):
        monkeypatch.setattr(Ask, name, staticmethod(getattr(script, name)))
    return script


@pytest.fixture
def make_window(qtbot, planner):
    from PySide6.QtCore import QCoreApplication, QEvent, QThread

    from hmp_desktop.outlook import futures
    from hmp_desktop.ui.main_window import MainWindow

    futures.warm_up()
    windows = []

    def make():
        window = MainWindow()
        windows.append(window)
        window.install_features()
        window.resize(1366, 728)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        return window

    # As in the program: collecting on a job's thread may destroy a widget there, which Qt does not survive.
    with collection_paused():
        yield make
        for window in windows:
            window.context.jobs.shut_down()
            window.context.actions.entries.clear()
            window.context.document.undo_stack.setClean()
            assert window.close()
            assert not any(thread.isRunning() for thread in window.findChildren(QThread))
            window.deleteLater()
        for thread in threading.enumerate():
            if thread.name == "errand":
                thread.join()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def context(make_window):
    """The whole window, shown, with nothing open."""
    return make_window().context


@pytest.fixture
def outlook_shown(qtbot):
    """outlook_shown(context) waits for the outlook of the plan on screen, and gives it."""

    def wait(context):
        qtbot.waitUntil(lambda: not context.outlooks.is_busy, timeout=120_000)
        return context.outlooks.current

    return wait


@pytest.fixture
def settle(qtbot):
    """settle(context) waits until its background work is done."""
    return lambda context: qtbot.waitUntil(lambda: not context.jobs.running, timeout=120_000)
