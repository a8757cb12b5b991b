"""A cell half typed, an undo out of sight, a file changed behind the window's back."""

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from hmp_desktop.project.rows import Capacity
from hmp_desktop.workbook.write import write_workbook
from tests.cases import day, project, train
from tests.timeline_hand import Hand
from tests.ui.sheets import Sheet, press, three_trains, type_text


@pytest.fixture
def fleet(context):
    return Sheet(context, opening=three_trains())


@pytest.mark.parametrize("key", ["save", "save-as", "solve", "export", "import-report", "new", "language-zh"])
def test_no_command_goes_past_a_cell_that_cannot_be_read(fleet, key):
    context = fleet.context
    fleet.click(0, "delivery_date")
    type_text("2027/3/")
    context.areas.bring_forward("rules")
    context.action(key).trigger()
    assert fleet.view.editor.hasFocus() and fleet.view.editor.text() == "2027/3/" and not context.jobs.running
    assert "press Esc" in context.window.statusBar().currentMessage() and context.action("language-en").isChecked()


def test_closing_asks_before_it_drops_a_cell_that_cannot_be_read(fleet, planner):
    fleet.click(0, "delivery_date")
    type_text("2027/3/")
    planner.answers = [None, "go-on"]
    assert not fleet.context.window.close() and fleet.view.editor.text() == "2027/3/"
    assert fleet.context.window.close()


def test_keys_reach_the_fleet_as_soon_as_a_project_is_open(context):
    context.document.open(three_trains())
    QApplication.processEvents()
    assert context.areas.part("fleet").view.currentIndex().isValid() and not context.document.selection
    type_text("X\n")
    assert context.document.project.fleet[0].name == "X"


def test_undo_and_redo_lead_to_the_cell_and_name_the_step(fleet):
    context = fleet.context
    fleet.click(1, "daily_km")
    type_text("1500\n")
    for shortcut, word in (("Ctrl+Z", "Undone"), ("Ctrl+Y", "Redone")):
        fleet.click(2, "name")
        context.areas.bring_forward("rules")
        press(shortcut)
        assert fleet.view.isVisible() and fleet.at == (1, "daily_km")
        assert context.window.statusBar().currentMessage() == f"{word}: Edit Daily km"


def test_a_click_on_a_tab_puts_the_keys_in_its_cells(fleet):
    bar = fleet.context.window.workspace.tables.tabBar()
    QTest.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.tabRect(2).center())
    assert fleet.context.areas.part("calendar").view.hasFocus()


def test_a_box_keeps_undo_only_while_it_has_something_to_undo(fleet):
    fleet.click(0, "name")
    type_text("X\n")
    fleet.pane.filter_box.setFocus()
    press("Ctrl+Z")
    assert fleet.values("name") == ["A", "B", "C"]
    press("Ctrl+Y")
    fleet.pane.filter_box.setFocus()
    type_text("B")
    press("Ctrl+Z")
    assert (fleet.pane.filter_box.text(), fleet.values("name")) == ("", ["X", "B", "C"])


def test_undoing_a_new_row_does_not_jump_to_the_top(fleet):
    fleet.click(3, "name")
    type_text("D\n")
    press("Ctrl+Z")
    assert fleet.values("name") == ["A", "B", "C"] and fleet.at == (3, "name")


def test_coming_back_to_a_file_that_was_changed_offers_the_new_version(context, settle, tmp_path):
    def come_back():
        QApplication.sendEvent(context.window, QEvent(QEvent.Type.WindowActivate))
        settle(context)

    write_workbook(project(train("A")), path := tmp_path / "plan.xlsx")
    context.window.open_file(path)
    settle(context)
    bar = context.window.outside_change.bar
    context.action("save").trigger()
    come_back()
    assert not bar.isVisible()
    write_workbook(project(train("From Excel")), path)
    come_back()
    assert bar.isVisible() and context.document.project.fleet[0].name == "A"
    bar.buttons[0].click()
    settle(context)
    assert not bar.isVisible() and context.document.project.fleet[0].name == "From Excel"


def test_breaches_are_not_counted_before_there_is_a_plan(context):
    pinned, hall = train("P", 40, on=40, pinned=True), Capacity(name="Hall", places=9)
    hand = Hand(context, project(train("A"), train("B"), train("C"), pinned, deliveries_per_day=1, capacity=[hall]))
    panel, tabs = context.areas.part("problems"), context.window.workspace.panels
    assert (tabs.tabText(2), context.window.status.verdict.text()) == ("Needs attention", "Not planned yet")
    kind, where, what = (cell.text for cell in panel.entries[0])
    assert (kind, where) == ("If on due days", "Deliveries per day") and what.startswith(str(day(20)))
    hand.drag("A", 2)
    assert (tabs.tabText(2), context.window.status.verdict.text()) == ("Needs attention (1)", "1 conflict")


def test_a_dropped_stay_keeps_its_lane_and_only_the_one_in_its_way_moves(context):
    trains = train("A", on=10), train("B", 30, on=25), train("C", 45, on=45), train("D", on=11), train("E", 60, on=60)
    hand = Hand(context, project(*trains, capacity=[Capacity(name="Hall", places=3)]))
    hand.scene.arrange(view="place")

    def lanes():
        return [hand.scene.row_of[hand.train(name).id] for name in "ABCDE"]

    assert lanes() == [1, 1, 1, 2, 1]
    hand.drag("B", -5)
    hand.drag("A", 3)
    assert (hand.day_of("A"), lanes()) == (13, [1, 3, 1, 2, 1])
    hand.drag("C", -10)
    hand.drag("B", 10)
    hand.drag("E", -10)
    assert lanes() == [1, 3, 1, 2, 1]
    hand.drag("C", 10)
    assert (hand.day_of("C"), lanes()) == (45, [1, 3, 1, 2, 2])
    hand.drag("D", 14)
    assert lanes() == [1, 3, 1, 2, 2]
