"""How long the Fleet table takes to answer, with the whole window open: python -m benchmarks.table_speed [FLEET...]

Each figure is the process's time for the gesture and the painting after it, so an edit includes the model and the
other views.
"""

import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.common import load_fleet, machine, markdown_table
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.main_window import MainWindow

Key, CTRL = Qt.Key, Qt.KeyboardModifier.ControlModifier


def milliseconds(work: Callable[[], object], times: int = 1) -> float:
    taken = []
    for _each in range(times):
        started = time.process_time()
        work()
        QApplication.processEvents()
        if window := MainWindow.in_use:
            window.context.jobs.finish_edits()
        taken.append(1000 * (time.process_time() - started))
    return statistics.median(taken)


def gestures(context: AppContext) -> Iterator[tuple[str, float]]:
    pane, document = context.areas.part("fleet"), context.document
    view, model = pane.view, pane.view.cells
    column = {field.key: place for place, field in enumerate(model.fields)}
    kms = iter(range(1500, 1600))

    def key(code: Key, held: Qt.KeyboardModifier = Qt.KeyboardModifier.NoModifier) -> Callable[[], None]:
        return lambda: QTest.keyClick(view, code, held)

    def edit() -> None:
        view.begin_edit(replace=True)
        view.editor.setText(str(next(kms)))
        view.commit()

    def find() -> None:
        view.start_find()
        view.find_bar.box.setText("no such text")
        view.find_bar.find_next()
        view.find_bar.finish()

    def filter_by(text: str) -> None:
        model.order.text = text
        model.rearrange()

    view.go_to(0, column["daily_km"])
    bar = view.verticalScrollBar()
    yield "scroll a page", milliseconds(lambda: bar.setValue(bar.value() + bar.pageStep()), 15)
    yield "arrow key", milliseconds(key(Key.Key_Down), 15)
    yield "edit a cell", milliseconds(edit, 5)
    yield "undo", milliseconds(document.undo_stack.undo, 5)
    yield "insert a row", milliseconds(view.insert_rows, 3)
    yield "delete a row", milliseconds(view.delete_rows, 3)
    yield "sort by train", milliseconds(lambda: model.sort_by((0, True)), 3)
    yield "sort by window end", milliseconds(lambda: model.sort_by((column["end"], False)), 3)
    yield "undo while sorted", milliseconds(document.undo_stack.undo, 3)
    yield "find", milliseconds(find)
    yield "filter", milliseconds(lambda: filter_by("iv"), 3)
    filter_by("")
    yield "select every other train", milliseconds(lambda: document.select(row.id for row in model.rows[::2]))
    yield "scroll with those selected", milliseconds(lambda: bar.setValue(bar.value() + bar.pageStep()), 5)
    yield "select all", milliseconds(key(Key.Key_A, CTRL))
    yield "copy all", milliseconds(key(Key.Key_C, CTRL))
    yield "paste all back", milliseconds(key(Key.Key_V, CTRL))
    view.select_column(column["daily_km"])
    QApplication.clipboard().setText("1700")
    yield "paste into a whole column", milliseconds(key(Key.Key_V, CTRL))


def measure(name: str) -> dict[str, float]:
    window = MainWindow()
    window.install_features()
    window.resize(1366, 728)
    window.show()
    window.context.document.open(load_fleet(name))
    QApplication.processEvents()
    figures = dict(gestures(window.context))
    window.context.document.undo_stack.setClean()
    window.close()
    return figures


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    names = sys.argv[1:] or ["national-2600", "scaled-26000"]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        os.environ["HMP_HOME"] = home
        application = QApplication([])
        figures = [measure(name) for name in names]
        application.processEvents()
    print(machine("PySide6-Essentials"), end="\n\n")
    print(markdown_table(["ms", *names], ([label, *(round(each[label]) for each in figures)] for label in figures[0])))


if __name__ == "__main__":
    main()
