"""Remakes the pictures of the README and the guide, in both languages: python -m docs.screenshots

It drives the real window with the invented example and the invented report. With no display it draws offscreen.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from hmp_desktop.base.text import LANGUAGES, language
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.exporting.choices import usual_choices
from hmp_desktop.ui.exporting.report_dialog import ReportDialog
from hmp_desktop.ui.importing.dialog import ImportDialog
from hmp_desktop.ui.importing.trial import first_trial
from hmp_desktop.ui.main_window import MainWindow
from hmp_desktop.ui.shell.look import Look
from hmp_desktop.workbook.read import read_workbook
from tests.timeline_hand import Hand

ROOT = Path(__file__).resolve().parent.parent
PICTURES = ROOT / "resources" / "guide" / "images"
REPORT = ROOT / "tests" / "importer" / "samples" / "depot-report.xlsx"


def settle(context: AppContext) -> None:
    QTest.qWait(300)
    while context.jobs.running:
        QApplication.processEvents()
        time.sleep(0.02)
    QTest.qWait(300)


def shoot(context: AppContext, name: str, widget: QWidget | None = None) -> None:
    settle(context)
    context.window.statusBar().clearMessage()
    picture = (widget or context.window).grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
    picture.save(str(PICTURES / f"{name}-{language()}.png"), quality=0)


def shoot_dialog(context: AppContext, name: str, dialog: QWidget) -> None:
    dialog.show()
    shoot(context, name, dialog)
    dialog.close()


def drag(context: AppContext) -> None:
    """Holds the train that gives up most, some way into its blocked days."""
    plan = context.document.evaluation
    index = int(plan.train_unused_km.argmax())
    train = plan.model.planned[index].train
    hand = Hand(context, context.document.project)
    context.areas.bring_forward("train")
    context.document.select([train.id])
    hand.scene.reveal(train.id, centred=True)
    hand.hold(train.name, int(plan.model.window_end[index] - plan.plan[index]) // 2)
    shoot(context, "drag")
    QTest.keyClick(hand.canvas, Qt.Key.Key_Escape)
    hand.release()


def tour(window: MainWindow) -> None:
    context = window.context
    shoot_dialog(context, "import", ImportDialog(context, first_trial(REPORT, None, "report")))
    window.opening.example()
    context.action("solve").trigger()
    shoot(context, "window")
    shoot_dialog(context, "export", ReportDialog(context, usual_choices(context.settings), printing=False))
    context.areas.bring_forward("calendar")
    shoot(context, "calendar", window.workspace.tables)
    context.areas.bring_forward("fleet")
    drag(context)
    context.document.open(read_workbook(ROOT / "benchmarks" / "fleets" / "impossible-60.xlsx").project)
    context.action("solve").trigger()
    shoot(context, "remedies")


def main() -> None:
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    PICTURES.mkdir(exist_ok=True)
    application = QApplication([])
    for code in LANGUAGES:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
            os.environ["HMP_HOME"] = home
            Look.shared().apply_language(code)
            Look.shared().apply_theme()
            window = MainWindow()
            window.furnish()
            window.resize(1366, 728)
            window.show()
            tour(window)
            window.context.document.undo_stack.setClean()
            window.close()
    application.quit()


if __name__ == "__main__":
    main()
