"""Nothing is lost: opening, saving, closing and crashing."""

import errno
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

import hmp_desktop as hmp
from hmp_desktop.app.gui import LastResort
from hmp_desktop.document.recovery import left_behind
from hmp_desktop.project import edits
from hmp_desktop.project.rows import Version
from tests.cases import day, project, train


@pytest.fixture
def file(tmp_path):
    hmp.write(project(train(on=20)), tmp_path / "计划 [1].xlsx")
    return tmp_path / "计划 [1].xlsx"


@pytest.fixture
def opened(make_window, settle, file):
    def open_it():
        window = make_window()
        window.open_file(file)
        settle(window.context)
        return window

    return open_it


def move(window, to):
    document = window.context.document
    document.edit(
        edits.set_cells(document.project, "fleet", {document.project.fleet[0].id: {"delivery_date": day(to)}}), "move"
    )


def date_in(path):
    return hmp.read(path).fleet[0].delivery_date


def test_an_edit_marks_the_title_until_ctrl_s(opened, file, qtbot):
    window = opened()
    move(window, 22)
    assert window.isWindowModified() and file.name in window.windowTitle()
    qtbot.keyClick(window, Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier)
    assert not window.isWindowModified() and date_in(file) == day(22)


def test_closing_asks_and_cancel_keeps_the_window(opened, planner, file):
    window = opened()
    move(window, 22)
    planner.answers += [None, "save"]
    assert not window.close() and date_in(file) == day(20)
    assert window.close() and date_in(file) == day(22)


def test_two_windows_do_not_overwrite_each_other_unasked(opened, planner, file, tmp_path):
    first, second = opened(), opened()
    move(first, 21)
    move(second, 22)
    assert first.saving.save()
    planner.answers += [None]
    assert not second.saving.save() and "changed by another" in planner.questions[0]
    assert date_in(file) == day(21) and second.context.document.unsaved
    planner.answers += ["overwrite"]
    assert second.saving.save() and date_in(file) == day(22)


def test_the_planners_formulas_are_named_and_another_name_is_offered(opened, planner, file, tmp_path):
    book = openpyxl.load_workbook(file)
    book.create_sheet("Mine")["A1"] = "=1+1"
    book.save(file)
    before, window = file.read_bytes(), opened()
    planner.answers += ["other", tmp_path / "copy.xlsx"]
    assert window.saving.save() and "Mine" in planner.questions[0]
    assert file.read_bytes() == before and window.context.document.path == tmp_path / "copy.xlsx"


@pytest.mark.parametrize(
    ("call", "error", "said"),
    [("replace", PermissionError(), "open in another program"), ("fsync", OSError(errno.ENOSPC, ""), "disk is full")],
)
def test_a_failed_save_leaves_the_file_whole_and_can_be_retried(opened, planner, file, monkeypatch, call, error, said):
    window = opened()
    move(window, 22)
    real = getattr(os, call)

    def fail(*_arguments):
        raise error

    def choose(text, choices, details=""):
        assert said in text and date_in(file) == day(20) and window.context.document.unsaved
        assert list(file.parent.iterdir()) == [file]
        monkeypatch.setattr(os, call, real)
        return "retry"

    monkeypatch.setattr(os, call, fail)
    window.context.ask.choose = choose
    assert window.saving.save() and date_in(file) == day(22)


def test_saving_over_another_project_asks_in_the_words_of_the_commands(opened, planner, file, tmp_path):
    signed = tmp_path / "signed.xlsx"
    version = Version(name="Signed 2027", saved_on=day(0), project=project(train()))
    hmp.write(replace(project(train("B")), versions=(version,)), signed)
    with pytest.raises(hmp.BadInput) as refusal:
        hmp.write(hmp.read(file), signed)
    window = opened()
    planner.answers += [signed, None, signed, "overwrite"]
    assert not window.saving.save_as() and hmp.read(signed).versions
    assert planner.questions[1].replace("•", "  -").splitlines() == refusal.value.lines()[:-1]
    assert window.saving.save_as() and hmp.read(signed) == hmp.read(file)


def test_a_deleted_train_is_saved_without_a_question(opened, file):
    window = opened()
    document = window.context.document
    document.edit(replace(document.project, fleet=()), "delete")
    assert window.saving.save() and not hmp.read(file, unfinished=True).fleet


def test_an_earlier_copy_opens_unsaved_even_if_the_file_is_ruined(opened, make_window, planner, file):
    window = opened()
    for to in (21, 22):
        move(window, to)
        assert window.saving.save()
    file.write_bytes(b"PK\x03\x04 ruined")

    def choose_the_oldest(dialog):
        assert [dialog.list.topLevelItem(row).text(0) for row in range(2)] == [file.name] * 2
        dialog.list.setCurrentItem(dialog.list.topLevelItem(1))
        dialog.accept()

    window = make_window()
    planner.answers += [choose_the_oldest, file, None]
    window.context.action("earlier-copy").trigger()
    document = window.context.document
    assert (document.path, document.unsaved, document.project.fleet[0].delivery_date) == (None, True, day(20))
    assert not window.saving.save() and "would destroy" in planner.questions[-1]


def test_a_read_only_file_is_not_replaced(opened, planner, file):
    window = opened()
    move(window, 22)
    file.chmod(0o444)
    planner.answers += [None]
    assert not window.saving.save() and "read-only" in planner.questions[0] and date_in(file) == day(20)


def test_a_file_that_fails_to_open_leaves_the_project_as_it_is(opened, planner, settle, tmp_path):
    window = opened()
    move(window, 22)
    window.open_file(tmp_path / "missing.xlsx")
    settle(window.context)
    assert "missing.xlsx" in planner.errors[0] and window.context.document.project.fleet[0].delivery_date == day(22)


def test_a_dropped_file_opens_with_a_clean_history_and_becomes_recent(make_window, planner, qtbot, file):
    window = make_window()
    window.context.document.open(project(train("Other")))
    move(window, 22)
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(file))])
    planner.answers += ["discard"]
    with qtbot.waitSignal(window.context.document.opened, timeout=30_000):
        buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, *buttons))
    assert window.context.document.path == file and not window.context.action("undo").isEnabled()
    assert len(make_window().welcome.recent) == 1


def test_the_template_and_the_example_are_saved_under_a_name_of_the_planners(make_window, planner, tmp_path):
    window = make_window()
    for key in ("new", "example"):
        window.welcome.buttons[key].click()
        planner.answers += [tmp_path / f"{key}.xlsx"]
        assert window.saving.save() and hmp.read(tmp_path / f"{key}.xlsx") == window.context.document.project


CRASHING = """
import sys
from pathlib import Path
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from hmp_desktop.document.document import Document
from hmp_desktop.document.recovery import Recovery
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.plan_edits import with_plan
from hmp_desktop.workbook.storage import read_project

application, document = QApplication([]), Document()
recovery, (loaded, origin) = Recovery(document, document), read_project(Path(sys.argv[1]))
document.open(loaded.project, origin.path, stamp=origin.stamp)
later = {visit: choice._replace(day=choice.day + 3) for visit, choice in document.evaluation.plan.items()}
document.edit(with_plan(evaluate(document.model, later)), "move")
timer = QTimer(interval=20)
timer.timeout.connect(lambda: recovery.copy.exists() and print("kept", flush=True))
timer.start()
application.exec()
"""


def test_work_is_recovered_after_the_process_is_killed(make_window, planner, file):
    root = Path(hmp.__file__).parent.parent
    with subprocess.Popen([sys.executable, "-c", CRASHING, str(file)], stdout=subprocess.PIPE, cwd=root) as process:
        try:
            assert process.stdout.readline().strip() == b"kept"
            assert left_behind() == []
        finally:
            process.kill()
    window = make_window()
    planner.answers += [None, "recover"]
    assert not window.opening.offer_recovery()
    assert window.opening.offer_recovery() and window.isWindowModified()
    assert date_in(file) == day(20) and window.saving.save() and date_in(file) == day(23)
    assert window.close() and left_behind() == []


@pytest.mark.parametrize(
    "lock",
    [None, b"", b"\0" * 40, b"12", b"1\n\nanother-pc\n", b"%d\n\n\n" % os.getppid()],
    ids=["none", "empty", "zeros", "cut", "other-pc", "reused-number"],
)
def test_a_recovery_copy_opens_whatever_its_lock_file_holds(make_window, planner, home, lock):
    (home / "recovery").mkdir()
    if lock is not None:
        (home / "recovery" / "0.lock").write_bytes(lock)
    (home / "recovery" / "0.json").write_bytes((Path(__file__).parent / "recovery-1.json").read_bytes())
    window = make_window()
    planner.answers += ["recover"]
    assert window.opening.offer_recovery() and window.context.document.project == project(train(on=23), caution="")


def test_an_unexpected_error_saves_the_work_and_says_where(opened, planner, qtbot, home):
    window = opened()
    move(window, 22)
    resort = LastResort(window)
    for _again in range(2):
        resort.catch(ValueError, ValueError("odd"), None)
    qtbot.waitUntil(lambda: bool(planner.errors))
    (said,), (copy,) = planner.errors, (home / "rescued").iterdir()
    assert str(copy) in said and str(home / "logs" / "errors.log") in said and date_in(copy) == day(22)
