from decimal import Decimal

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QInputMethodEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.cases import day, project, train
from tests.ui.sheets import Sheet, press, type_text


def compose(preedit="", commit=""):
    event = QInputMethodEvent(preedit, [])
    event.setCommitString(commit)
    QApplication.sendEvent(QApplication.focusWidget(), event)


def test_typing_replaces_f2_edits_and_escape_abandons(fleet):
    fleet.click(0, "name")
    type_text("X\n")
    press("F2")
    type_text("2\nZ")
    press("Esc")
    assert (fleet.values("name"), fleet.at, fleet.steps) == (["X", "B2", "C"], (2, "name"), 2)
    press("F2", "Return")
    assert fleet.steps == 2


def test_arrows_leave_a_typed_cell_but_move_the_caret_after_f2(fleet):
    fleet.click(1, "name")
    type_text("X")
    press("Up", "F2", "Left")
    type_text("1\n")
    assert fleet.values("name") == ["1A", "X", "C"]


def test_tabs_then_enter_fill_a_new_row_and_come_back(context):
    fleet = Sheet(context, opening=project())
    fleet.click(0, "name")
    type_text("N\tCRH2A\t\t1,600\t3\t2027/3/1\n")
    assert fleet.rows == (train("N", 59, daily_km=1600),)
    assert fleet.at == (1, "name")


def test_ctrl_arrows_jump_over_runs_and_shift_extends_from_the_current_cell(context):
    dates = [5, 6, None, None, 7, None]
    fleet = Sheet(context, opening=project(*(train(f"T{n}", on=on) for n, on in enumerate(dates))))
    fleet.click(0, "delivery_date")
    stops = [press("Ctrl+Down") or fleet.at[0] for _each in range(4)]
    assert stops == [1, 4, 5, 5]
    press("Ctrl+Shift+Up", "Shift+Left", "Shift+Up")
    assert (fleet.view.selected_blocks(), fleet.at) == ([(range(3, 6), range(1, 3))], (5, "delivery_date"))
    press("Ctrl+Home")
    assert fleet.at == (0, "name")


def test_the_train_stays_in_view_however_far_right_the_cursor_goes(fleet):
    fleet.click(0, "name")
    press("End")
    room = fleet.view.viewport().rect()
    assert fleet.view.columnViewportPosition(0) == 0
    assert room.contains(fleet.view.visualRect(fleet.view.currentIndex()))
    press("Home", "Right")
    assert fleet.view.columnViewportPosition(1) == fleet.view.columnWidth(0)


def test_an_input_method_keeps_its_focus_until_the_word_is_done(fleet):
    fleet.click(0, "daily_km")
    assert fleet.view.testAttribute(Qt.WidgetAttribute.WA_InputMethodEnabled)
    compose(commit="１６００")
    press("Return")
    fleet.click(0, "remarks")
    compose("d")
    compose("dong'che")
    assert fleet.view.hasFocus() and fleet.view.editor.isVisible()
    compose(commit="动车")
    compose(commit="组")
    press("Return")
    compose("x")
    compose()
    assert not fleet.view.editor.isVisible()
    assert (fleet.rows[0].daily_km, fleet.values("remarks"), fleet.steps) == (1600, ["动车组", "", ""], 2)


@pytest.mark.parametrize(("field", "text", "reason"), [("due_date", "03/04/2027", "ambiguous"), ("units", "9", "8")])
def test_unreadable_entry_stays_in_the_editor_with_its_reason(fleet, field, text, reason):
    fleet.click(0, field)
    type_text(f"{text}\n")
    fleet.click(2, field)
    editor = fleet.view.editor
    assert (editor.text(), fleet.at, fleet.steps) == (text, (0, field), 0)
    assert editor.reason.isVisible() and reason in editor.reason.text()


def test_a_shortcut_or_a_click_elsewhere_in_the_window_takes_the_entry_first(fleet):
    fleet.click(0, "name")
    type_text("X")
    press("Ctrl+F", "Esc", "Down")
    type_text("Y")
    window = fleet.context.window
    QTest.mouseClick(window.windowHandle(), Qt.MouseButton.LeftButton, pos=window.statusBar().geometry().center())
    assert fleet.values("name") == ["X", "Y", "C"]
    type_text("Z")
    fleet.context.finish_typing()
    assert (fleet.rows[1].name, fleet.view.hasFocus()) == ("Z", True)


def test_shares_and_large_numbers_are_shown_and_kept_exactly(context):
    case = project(train(total_km=Decimal("1234567.891")), normal_rate=Decimal("0.055"))
    assert Sheet(context, opening=case).shown("total_km") == ["1,234,567.891"]
    settings = Sheet(context, "settings")
    settings.view.go_to(*settings.model.locate(None, "normal_rate"))
    press("F2")
    assert settings.view.editor.text() == "5.5%"
    press("Left")
    type_text("1\n")
    assert settings.rows[0].normal_rate == Decimal("0.0551")


def test_ctrl_enter_fills_the_selection_and_space_switches_a_pin(fleet):
    fleet.select((0, "delivery_date"), (1, "delivery_date"))
    type_text("2027.1.21")
    press("Ctrl+Return")
    fleet.click(1, "pinned")
    type_text(" ")
    assert (fleet.values("delivery_date"), fleet.values("pinned")) == ([day(20), day(20), None], [False, True, False])


def test_nothing_changes_in_a_computed_cell_or_while_locked(fleet):
    fleet.click(0, "end")
    type_text("1")
    press("Del")
    fleet.context.document.set_locked(True)
    fleet.click(0, "name")
    type_text("X")
    press("Del", "Ctrl+X", "Ctrl+-", "Ctrl++")
    assert (fleet.steps, fleet.view.editor.is_open, fleet.context.action("paste").isEnabled()) == (0, False, False)
    fleet.context.document.set_locked(False)


def test_editing_keeps_a_line_break_and_ctrl_f6_leaves_the_table(context):
    fleet = Sheet(context, opening=project(train(remarks="two\nlines")))
    fleet.click(0, "remarks")
    press("F2")
    type_text("!\n")
    press("Ctrl+Shift+F6")
    assert (fleet.rows[0].remarks, fleet.pane.columns_button.hasFocus()) == ("two\nlines!", True)


def test_a_drag_past_the_edge_scrolls_on_while_the_mouse_rests(context, qtbot):
    fleet = Sheet(context, opening=project(*(train(f"T{number}") for number in range(60))))
    viewport, left = fleet.view.viewport(), Qt.MouseButton.LeftButton
    QTest.mousePress(viewport, left, pos=fleet.point(1, "name"))
    QTest.mouseMove(viewport, QPoint(20, viewport.height() + 200))
    qtbot.waitUntil(lambda: len(context.document.selected_trains) == 59, timeout=30_000)
    QTest.mouseRelease(viewport, left)
    assert fleet.at == (1, "name")
