"""How fast the whole window answers: python -m benchmarks.editing [FLEET ...] [--cpu]

Each figure runs from a real mouse, wheel or key event until the window has been repainted. With no display the window
is drawn offscreen, which leaves out the copy to the screen.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.common import FLEETS, ROOT, load_fleet, machine, markdown_table, peak_memory_mb
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.model.plan_edits import with_plan
from hmp_desktop.project import edits
from hmp_desktop.project.rows import Project
from hmp_desktop.ui.main_window import MainWindow
from hmp_desktop.ui.shell.look import Look
from hmp_desktop.ui.timeline.hits import row_top
from hmp_desktop.workbook.write import write_workbook

Step = Callable[[], object]
LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
CTRL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier

# The program's own start-up, which ends as soon as the timeline has painted the trains.
_OPEN = """
import os, sys, time
from pathlib import Path
from hmp_desktop.app.gui import run_window
from hmp_desktop.ui.timeline.canvas import Canvas

def paint(canvas, event, usual=Canvas.paintEvent):
    usual(canvas, event)
    if canvas.scene.lines:
        print(time.process_time(), flush=True)
        os._exit(0)

Canvas.paintEvent = paint
run_window(Path(sys.argv[1]), demo=False, language=None)
"""


class Bench:
    def __init__(self, window: MainWindow, clock: Callable[[], float]) -> None:
        self.document = window.context.document
        pane = window.context.areas.part("timeline")
        self.scene, self.canvas, self.clock = pane.scene, pane.canvas, clock

    def ms(self, step: Step) -> float:
        start = self.clock()
        step()
        # Twice: a changed label asks for a new layout first, and is painted after that.
        QApplication.processEvents()
        QApplication.processEvents()
        return 1000 * (self.clock() - start)

    def grab(self, number: int = 1, every_train: bool = False) -> QPoint:
        """Select the visit of this number that can go earliest, and give a point on its bar."""
        options = [each for each in self.document.evaluation.options if each.visit.number == number]
        options = [each for each in options if not each.visit.pinned]
        option = max(options, key=lambda each: (len(each.visit.offers) > 1, each.delivery - each.window.earliest))
        self.scene.fit()
        self.document.select_visits([option.id])
        self.scene.reveal(option.id, centred=True)
        if every_train:
            # All that have room to move, since one at the end of its window would hold the rest.
            roomy = [each.id for each in options if each.delivery - each.window.earliest >= 20]
            self.document.select_visits([option.id, *roomy])
        QApplication.processEvents()
        x = self.scene.viewport.scale.x((option.delivery + option.back) / 2)
        return QPoint(round(x), row_top(self.scene, self.scene.row_of_visit(option.id)) + 9)

    def drags(self, at: QPoint, elsewhere: bool = False, rounds: int = 5) -> Iterator[float]:
        """With `elsewhere`, over another workshop that can take the visit. A move of many visits remembers the
        days that it has been on, so only its first round is a fair measure."""
        QTest.mousePress(self.canvas, LEFT, PLAIN, at)
        QTest.mouseMove(self.canvas, at - QPoint(5, 0))
        if elsewhere:
            targets = self.canvas.gesture.targets
            at.setY(next(top for name, top in targets.heading_tops().items() if not targets.refusal(name)) + 9)
            QTest.mouseMove(self.canvas, at)
        QApplication.processEvents()
        shifts, pixels_a_day = set(), self.scene.viewport.scale.day_width
        for days in [*range(2, 21), *range(19, 2, -1)] * rounds if rounds > 1 else range(2, 21):
            point, before = at - QPoint(round(days * max(pixels_a_day, 0.5)), 0), self.scene.chart.shift
            taken = self.ms(lambda point=point: QTest.mouseMove(self.canvas, point))
            if self.scene.chart.shift != before:
                shifts.add(self.scene.chart.shift)
                yield taken
        QTest.keyClick(self.canvas, Qt.Key.Key_Escape)
        QTest.mouseRelease(self.canvas, LEFT, PLAIN, at)
        assert len(shifts) > 3, "the bar did not follow the pointer"

    def pick(self) -> float:
        """A click on a bar, which works out its free days and fills the panel."""
        at = self.grab()
        self.document.select([])
        QApplication.processEvents()
        return self.ms(lambda: QTest.mouseClick(self.canvas, LEFT, PLAIN, at))

    def wheel(self, modifier: Qt.KeyboardModifier, notches: list[int]) -> Iterator[float]:
        at = QPointF(self.grab())
        if modifier == SHIFT:
            self.scene.viewport.zoom(4, at.x())
        for notch in notches:
            turn, phase = QPoint(0, 120 * notch), Qt.ScrollPhase.NoScrollPhase
            event = QWheelEvent(at, at, QPoint(), turn, Qt.MouseButton.NoButton, modifier, phase, False)
            yield self.ms(lambda event=event: QApplication.sendEvent(self.canvas, event))

    def drop(self) -> float:
        at, before = self.grab(), self.document.project
        QTest.mousePress(self.canvas, LEFT, PLAIN, at)
        QTest.mouseMove(self.canvas, at - QPoint(15, 0))
        QApplication.processEvents()
        taken = self.ms(lambda: QTest.mouseRelease(self.canvas, LEFT, PLAIN, at - QPoint(15, 0)))
        assert self.document.project is not before, "the drop changed nothing"
        return taken

    def edit(self) -> float:
        """One Daily km, as the Fleet table commits it."""
        train = self.document.project.fleet[0]
        cells = {train.id: {"daily_km": train.daily_km + 1}}
        return self.ms(lambda: self.document.edit(edits.set_cells(self.document.project, "fleet", cells), "edit"))

    def undo(self) -> float:
        return self.ms(self.document.undo_stack.undo)

    def all(self) -> Iterator[tuple[str, list[float]]]:
        there_and_back = ([-1] * 10 + [1] * 10) * 3
        terms = self.document.model.terms
        for arrangement, view in (("train", ""), ("workshop", ", by workshop"), ("place", ", by place")):
            if arrangement == "workshop" and not self.scene.has_workshops:
                continue
            self.scene.arrange(view=arrangement)
            yield f"drag step{view}", list(self.drags(self.grab()))
            if terms.plans_later_visits:
                yield f"drag step, visit 2{view}", list(self.drags(self.grab(number=2)))
            if arrangement == "workshop" and terms.workshops.has_services:
                yield "drag step, over another workshop", list(self.drags(self.grab(), elsewhere=True))
            yield f"drag step, most of the fleet{view}", list(self.drags(self.grab(every_train=True), rounds=1))
            yield f"select{view}", [self.pick() for _round in range(7)]
            yield f"scroll rows{view}", list(self.wheel(PLAIN, there_and_back))
            yield f"scroll dates{view}", list(self.wheel(SHIFT, there_and_back))
            yield f"zoom{view}", list(self.wheel(CTRL, [-notch for notch in there_and_back]))
            drops, undos = zip(*((self.drop(), self.undo()) for _round in range(7)), strict=True)
            yield f"drop{view}", list(drops)
            yield f"undo{view}", list(undos)
            yield f"edit{view}", [self.edit() for _round in range(7)]


def opening_ms(path: Path, cpu: bool) -> float:
    """From the start of a new process until the file is on screen."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", _OPEN, str(path)], stdout=subprocess.PIPE, cwd=ROOT) as child:
        cpu_seconds = float(child.stdout.readline())
        return 1000 * (cpu_seconds if cpu else time.perf_counter() - start)


def _dated(project: Project) -> Project:
    """Every visit on the day on which it is shown. Such a plan is overloaded, and so the slowest kind to draw."""
    return with_plan(evaluate(build_model(project)))


def measure(name: str, folder: Path, cpu: bool) -> Iterator[tuple[str, list[float]]]:
    project, path = load_fleet(name), FLEETS / f"{name}.xlsx"
    if not path.exists():
        path = folder / path.name
        write_workbook(project, path)
    yield "start and open", [opening_ms(path, cpu) for _round in range(3)]
    window = MainWindow()
    window.install_features()
    window.resize(1366, 728)
    window.show()
    window.context.document.open(_dated(project))
    window.context.areas.bring_forward("train")
    QTest.qWaitForWindowExposed(window)
    yield from Bench(window, time.thread_time if cpu else time.perf_counter).all()
    window.context.document.undo_stack.setClean()
    window.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fleets", nargs="*", default=["long-720", "national-2600", "scaled-26000"])
    parser.add_argument("--cpu", action="store_true", help="count processor time, for a machine that is busy")
    args = parser.parse_args()
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ["HMP_HOME"] = folder
        app = QApplication([])
        Look.shared().apply_theme()
        columns = [dict(measure(name, Path(folder), args.cpu)) for name in args.fleets]
    headings = ["ms", *(f"{name}, {figure}" for name in args.fleets for figure in ("median", "worst"))]
    rows = [
        [
            step,
            *(
                figure(column[step]) if step in column else ""
                for column in columns
                for figure in (statistics.median, max)
            ),
        ]
        for step in dict.fromkeys(step for column in columns for step in column)
    ]
    print(machine("PySide6-Essentials"), f"drawn on {app.platformName()}", f"peak {peak_memory_mb():,.0f} MB", sep=", ")
    print(markdown_table(headings, rows))


if __name__ == "__main__":
    main()
