"""Reports through the File menu."""

import os
import threading
from dataclasses import replace
from datetime import date
from functools import partial

import openpyxl
import pytest
from pypdf import PdfReader
from PySide6.QtCore import QDate, Qt
from PySide6.QtGui import QGuiApplication, QImage, QPdfWriter
from PySide6.QtPrintSupport import QPrinter, QPrinterInfo
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QMenu

from hmp_desktop.app.cli import main
from hmp_desktop.base import files
from hmp_desktop.drawing.pdf.output import lay_out
from hmp_desktop.project.rows import FormColumn
from hmp_desktop.report.content import Cancelled, Meter, Order
from hmp_desktop.report.extract import Scope
from hmp_desktop.report.table import ReportColumn, ReportTable
from hmp_desktop.solver.search import Result
from hmp_desktop.ui import exports
from hmp_desktop.ui.controls import date_box, date_in
from hmp_desktop.ui.exporting.printing import PartlyPrinted, send_pages
from hmp_desktop.ui.exports import export_table, file_name
from hmp_desktop.workbook.write import write_workbook
from tests.cases import judged, project, train
from tests.report.plans import three_trains, two_visits


def click(button):
    assert button.isEnabled()
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)


def saving_as(suffix):
    return lambda dialog: click(dialog.buttons[suffix])


@pytest.fixture
def run(context, planner, settle):
    """run(key, *answers) gives a command, on a small plan, and waits for it."""
    context.document.open(three_trains())

    def give(key, *answers):
        planner.answers += answers
        context.action(key).trigger()
        settle(context)
        assert not planner.answers

    return give


def test_the_choices_reach_the_file_and_are_kept_for_next_time(run, context, tmp_path):
    def choose(dialog):
        form = dialog.form
        form.language.setCurrentText("中文")
        form.workshop.setCurrentText("North")
        form.year.setCurrentText("Other dates")
        form.first.setDate(QDate(2027, 2, 1))
        click(dialog.buttons[".csv"])

    run("export", choose, tmp_path / "first.csv")
    lines = (tmp_path / "first.csv").read_text(encoding="utf-8-sig").splitlines()
    assert len(lines) == 2 and lines[1].startswith("1,C,CRH2A,三级修,North,2027-02-05,2027-02-14")
    assert "first.csv" in context.window.statusBar().currentMessage()
    run("export", saving_as(".csv"), tmp_path / "second.csv")
    assert (tmp_path / "second.csv").read_bytes() == (tmp_path / "first.csv").read_bytes()


def test_the_summary_uses_the_bound_of_the_last_solve(run, context, tmp_path):
    context.document.set_result(Result(context.document.evaluation, objective_bound_km=12_600))

    def with_summary(dialog):
        dialog.form.parts["summary"].setChecked(True)
        click(dialog.buttons[".pdf"])

    run("export", with_summary, tmp_path / "report.pdf")
    assert "at most 10.0%" in PdfReader(tmp_path / "report.pdf").pages[-1].extract_text()


def test_the_preview_turns_pages_and_refuses_a_backward_range(run, qtbot):
    def look(dialog):
        view = dialog.view
        qtbot.waitUntil(lambda: dialog.page_count == 3, timeout=60_000)
        first = view.paper.grab().toImage()
        click(view.forward)
        assert view.section.currentText() == "Timeline" and view.paper.grab().toImage() != first
        dialog.form.year.setCurrentText("Other dates")
        dialog.form.last.setDate(QDate(2026, 1, 1))
        assert "before its first" in view.paper.message
        assert not any(button.isEnabled() for button in dialog.buttons.values())

    run("print-preview", look)


@pytest.mark.parametrize("before", [QDate(2028, 2, 29), QDate(2027, 1, 31), QDate(2020, 6, 15)])
def test_a_date_box_takes_a_date_however_it_is_typed(qtbot, before):
    qtbot.addWidget(box := date_box())
    box.show()
    typed = {"2019-12-31": (2019, 12, 31), "2028-02-29": (2028, 2, 29), "2030-1-5": (2030, 1, 5)}
    for text, day in (typed | {"20270315": (2027, 3, 15), "2027/3/15": (2027, 3, 15)}).items():
        box.setDate(before)
        QTest.keyClick(box, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QTest.keyClicks(box, text)
        assert date_in(box) == date(*day), text


def test_a_date_typed_over_another_is_the_date_typed(run):
    def look(dialog):
        dialog.form.year.setCurrentText("Other dates")
        for edit, text in ((dialog.form.first, "2019-02-28"), (dialog.form.last, "2019-12-31")):
            edit.setFocus()
            QTest.keyClick(edit, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
            QTest.keyClicks(edit, text)
        assert dialog.choices().scope == Scope(date(2019, 2, 28), date(2019, 12, 31))

    run("export", look)


@pytest.mark.parametrize(("called_back", "error"), [(True, Cancelled), (False, PartlyPrinted)])
def test_a_cancelled_print_says_what_could_not_be_called_back(qapp, tmp_path, called_back, error):
    printer, seen = QPdfWriter(str(tmp_path / "printed.pdf")), [0.0]
    printer.abort = lambda: called_back
    pages = lay_out(Order(judged(three_trains())).report(), "a4")
    with pytest.raises(error, match=None if called_back else "2 of 3 pages"):
        send_pages(pages, printer, [0, 1, 2], Meter(seen.append, lambda: seen[-1] > 0))


@pytest.fixture
def print_to_file(run, monkeypatch):
    """print_to_file(path) prints pages 2 and 3 there, on a PC that has a printer."""
    if os.name == "nt":
        pytest.skip("the print dialog is the system's own, and cannot be worked from a test")
    monkeypatch.setattr(QPrinterInfo, "availablePrinterNames", lambda: ["Office"])

    def choose(path, dialog):
        printer = dialog.printer()
        printer.setOutputFormat(QPrinter.OutputFormat.PdfFormat)
        printer.setOutputFileName(str(path))
        printer.setPrintRange(QPrinter.PrintRange.PageRange)
        printer.setFromTo(2, 3)
        dialog.setResult(1)

    return lambda path: run("print", partial(choose, path))


def test_printing_sends_the_pages_that_were_asked_for(print_to_file, tmp_path):
    print_to_file(tmp_path / "printed.pdf")
    pages = [page.extract_text().split()[0] for page in PdfReader(tmp_path / "printed.pdf").pages]
    assert pages == ["Timeline", "Occupancy"]


def test_printing_to_a_full_disk_keeps_the_old_file(print_to_file, planner, tmp_path):
    resource, path = pytest.importorskip("resource"), tmp_path / "printed.pdf"
    path.write_text("old")
    # As on a full disk, every write past the first few kB fails.
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (8_000, usual[1]))
    try:
        print_to_file(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert path.read_text() == "old" and "could not be saved" in planner.errors[0]


def test_with_no_printer_a_pdf_is_offered(run, planner, tmp_path, monkeypatch):
    monkeypatch.setattr(QPrinterInfo, "availablePrinterNames", list)
    run("print", "pdf", tmp_path / "report.pdf")
    assert "no printer" in planner.questions[0] and len(PdfReader(tmp_path / "report.pdf").pages) == 3


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
def test_the_window_and_the_command_export_the_same(run, context, tmp_path, suffix):
    def cells(path):
        return path.read_bytes() if suffix == ".csv" else [list(each.values) for each in openpyxl.load_workbook(path)]

    context.document.open(two_visits())
    write_workbook(two_visits(), tmp_path / "plan.xlsx")
    window, command = tmp_path / f"window{suffix}", tmp_path / f"command{suffix}"
    window.write_text("The dialog has asked about this file.")
    run("export", saving_as(suffix), window)
    assert main(["export", str(tmp_path / "plan.xlsx"), "-o", str(command)]) == 0
    assert cells(window) == cells(command)


def test_the_window_never_replaces_a_project(run, planner, tmp_path):
    write_workbook(three_trains(), tmp_path / "plan.xlsx")
    before = (tmp_path / "plan.xlsx").read_bytes()
    run("export", saving_as(".xlsx"), tmp_path / "plan.xlsx", None)
    assert "project workbook" in planner.questions[-1] and (tmp_path / "plan.xlsx").read_bytes() == before


def test_the_form_is_edited_in_one_undo_step(run, context):
    before = replace(three_trains(), own_columns=(("fleet", "<b>Home"),))
    context.document.open(before)

    def edit(dialog):
        QTest.keyClicks(dialog.title, "Plan 2027")
        dialog.chosen.setCurrentCell(2, 1)
        for _column in range(9):
            click(dialog.remove)
        dialog.offered.setCurrentRow(dialog.offered.count() - 1)
        click(dialog.add)
        click(dialog.up)
        QTest.keyClick(dialog.chosen, Qt.Key.Key_F2)
        QTest.keyClicks(dialog.chosen.focusWidget(), "Depot")
        QTest.keyClick(dialog.chosen.focusWidget(), Qt.Key.Key_Return)
        QApplication.processEvents()
        dialog.accept()

    run("schedule-form", edit)
    own = FormColumn(content="own:<b>Home", heading="Depot")
    assert context.document.project.form == (FormColumn(content="number"), own, FormColumn(content="train"))
    assert context.document.project.settings.report_title == "Plan 2027"
    run("schedule-form", lambda dialog: dialog.accept())
    assert context.document.undo_stack.count() == 1
    context.document.undo_stack.undo()
    assert context.document.project == before


def test_a_project_with_errors_is_refused(run, context, planner):
    context.document.open(project(train("A"), train("A")))
    run("export")
    assert "listed twice" in planner.errors[0]


def test_a_locked_file_can_be_tried_again(run, planner, tmp_path, monkeypatch):
    path, swap, refusals = tmp_path / "report.xlsx", os.replace, [PermissionError()]

    def held_once(source, target):
        if target == path.resolve() and refusals:
            raise refusals.pop()
        swap(source, target)

    monkeypatch.setattr(files, "RETRY_SECONDS", ())
    monkeypatch.setattr(os, "replace", held_once)
    run("export", saving_as(".xlsx"), path, "retry")
    assert "open in another program" in planner.questions[-1] and path.read_bytes().startswith(b"PK")


def test_an_export_runs_behind_the_window_and_can_be_stopped(context, planner, settle, tmp_path, monkeypatch):
    path, go_on, write = tmp_path / "list.csv", threading.Event(), exports.write_table
    path.write_text("old")
    monkeypatch.setattr(exports, "write_table", lambda *given, force: (go_on.wait(60), write(*given, force)))
    planner.answers.append(path)
    export_table(context, ReportTable("List", (ReportColumn("Train"),), [("A",)]))
    next(job for job in context.jobs.running if "list.csv" in job.name).stop()
    go_on.set()
    settle(context)
    assert path.read_text() == "old" and "cancelled" in context.window.statusBar().currentMessage()


def test_any_chart_goes_to_the_clipboard_or_a_png(run, context, planner, settle, tmp_path):
    chart = context.charts["Red"] = QLabel(styleSheet="background: red")
    context.areas.add("visit", "red", "Red", chart)

    def choose(key):
        menu = context.window.findChild(QMenu, key)
        menu.aboutToShow.emit()
        menu.actions()[-1].trigger()

    choose("copy-chart")
    assert chart.isVisible() and QGuiApplication.clipboard().image().pixelColor(5, 5).name() == "#ff0000"
    QGuiApplication.clipboard().clear()
    planner.answers.append(tmp_path / "chart.png")
    choose("save-chart")
    settle(context)
    assert QImage(str(tmp_path / "chart.png")).width() == 2 * chart.width()


@pytest.mark.parametrize(("title", "name"), [("../a:b?", "a b"), ("CON", "_CON"), ("nul.x", "_nul.x"), ("*", "_")])
def test_a_title_becomes_a_name_that_windows_accepts(title, name):
    assert file_name(title) == name
