"""Remakes the pictures of the README and the guide, in both languages: python -m docs.screenshots

It drives the real window with the invented example and the invented reports. With no display it draws offscreen.
"""

import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from hmp_desktop.base.text import LANGUAGES, language
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.exporting.choices import usual_choices
from hmp_desktop.ui.exporting.report_dialog import ReportDialog
from hmp_desktop.ui.importing.dialog import ImportDialog
from hmp_desktop.ui.importing.monthly.dialog import MonthlyDialog
from hmp_desktop.ui.importing.monthly.work import MonthRequest
from hmp_desktop.ui.importing.trial import first_trial
from hmp_desktop.ui.main_window import MainWindow
from hmp_desktop.ui.shell.look import Look
from hmp_desktop.workbook.read import read_workbook
from tests.timeline_hand import Hand

ROOT = Path(__file__).resolve().parent.parent
PICTURES = ROOT / "resources" / "guide" / "images"
SAMPLES = ROOT / "tests" / "importer" / "samples"
SMALL_DIALOG = QSize(1040, 480)
CHINESE_NAMES = {
    "Spring Festival rush 2028": "2028年春运",
    "Level III": "三级修台位",
    "Level IV": "四级修台位",
    "Level V": "五级修台位",
}


def settle(context: AppContext) -> None:
    QTest.qWait(300)
    while context.jobs.running or context.outlooks.is_busy:
        QApplication.processEvents()
        time.sleep(0.02)
    QTest.qWait(300)


def with_palette(picture: QImage) -> QImage:
    """In 256 colours, which makes the file much smaller: the commonest of each tint, and then the commonest of all."""
    picture = picture.convertToFormat(QImage.Format.Format_ARGB32)
    colours, counts = np.unique(np.frombuffer(picture.constBits(), np.uint32), return_counts=True)
    colours = colours[np.argsort(-counts)]
    _tints, firsts = np.unique(colours & 0xE0E0E0, return_index=True)
    palette = list(dict.fromkeys([*colours[np.sort(firsts)[:160]].tolist(), *colours.tolist()]))[:256]
    return picture.convertToFormat(QImage.Format.Format_Indexed8, palette)


def shoot(context: AppContext, name: str, widget: QWidget | None = None) -> None:
    settle(context)
    context.window.statusBar().clearMessage()
    picture = with_palette((widget or context.window).grab().toImage())
    picture.save(str(PICTURES / f"{name}-{language()}.png"), quality=0)


def shoot_dialog(context: AppContext, name: str, dialog: QWidget) -> None:
    dialog.show()
    shoot(context, name, dialog)
    dialog.close()


def solve(context: AppContext) -> None:
    context.action("solve").trigger()
    settle(context)


def drag(context: AppContext) -> None:
    """Holds the visit of the first spring that leaves most km unused, some way into its blocked days."""
    plan = context.document.evaluation
    in_spring = (each for each in plan.options if 90 <= each.delivery < 180 and not each.visit.held)
    option = max(in_spring, key=lambda each: each.unused_km)
    hand = Hand(context, context.document.project)
    context.areas.bring_forward("train")
    hand.scene.fit_year_or_plan(option.delivery)
    hand.scene.select([option.visit.id])
    hand.scene.reveal(option.visit.id, centred=True)
    hand.hold(option.visit.train.name, (option.window.latest - option.delivery) // 2)
    shoot(context, "drag")
    QTest.keyClick(hand.canvas, Qt.Key.Key_Escape)
    hand.release()


def tour_example(window: MainWindow) -> None:
    context = window.context
    window.opening.example()
    settle(context)
    solve(context)
    shoot(context, "window")
    context.areas.bring_forward("outlook")
    shoot(context, "outlook")
    choices = usual_choices(context.document.model, context.settings)
    shoot_dialog(context, "export", ReportDialog(context, choices, printing=False))
    context.areas.bring_forward("workshops")
    context.action("by-workshop").trigger()
    shoot(context, "workshops")
    context.action("by-train").trigger()
    context.areas.bring_forward("fleet")
    drag(context)
    context.areas.bring_forward("years")
    window.workspace.show_areas(tables=False, panels=False)
    shoot(context, "years")
    window.workspace.show_areas()
    context.areas.bring_forward("timeline")


def tour_reports(context: AppContext) -> None:
    """The first report, a plan, and the report of the month after."""
    trial = first_trial(SAMPLES / "depot-report.xlsx", None, "report")
    preview = ImportDialog(context, trial)
    preview.resize(SMALL_DIALOG)
    shoot_dialog(context, "import", preview)
    context.document.open(trial.outcome.model)
    solve(context)
    request = first_trial(SAMPLES / "depot-report-next-month.xlsx", context.document.model, "update").request
    dialog = MonthlyDialog(context, MonthRequest(context.document.evaluation, request.source, request.choices))
    dialog.resize(SMALL_DIALOG)
    dialog.show()
    shoot(context, "month-confirm", dialog)
    dialog.next.click()
    shoot_dialog(context, "month-review", dialog)


def tour_remedies(context: AppContext) -> None:
    project = read_workbook(ROOT / "benchmarks" / "fleets" / "impossible-60.xlsx").project
    if language() == "zh":
        for table in ("calendar", "capacity"):
            rows = (replace(row, name=CHINESE_NAMES.get(row.name, row.name)) for row in getattr(project, table))
            project = replace(project, **{table: tuple(rows)})
    context.document.open(project)
    solve(context)
    context.action("remedies").trigger()
    shoot(context, "remedies", context.areas.part("advice"))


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
            window.install_features()
            window.resize(1366, 728)
            window.show()
            tour_example(window)
            tour_reports(window.context)
            tour_remedies(window.context)
            window.context.document.undo_stack.setClean()
            window.close()
    application.quit()


if __name__ == "__main__":
    main()
