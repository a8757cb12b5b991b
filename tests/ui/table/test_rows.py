from dataclasses import replace

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from hmp_desktop.project.rows import Kept
from tests.cases import project, train
from tests.ui.sheets import Sheet, copied, press, three_trains, type_text


def test_sorting_changes_only_the_view_and_an_edited_row_stays_put(fleet):
    fleet.click_heading("daily_km")
    assert (fleet.shown("name"), fleet.values("name"), fleet.steps) == (["C", "A", "B"], ["A", "B", "C"], 0)
    fleet.click(0, "daily_km")
    type_text("3000\n")
    assert (fleet.shown("name"), fleet.values("daily_km")) == (["C", "A", "B"], [1000, 2000, 3000])
    fleet.click_heading("daily_km")
    assert (fleet.shown("name"), fleet.at) == (["C", "B", "A"], (2, "daily_km"))


def test_rows_are_inserted_above_and_deleted_as_they_stand_on_screen(fleet):
    fleet.click_heading("due")
    fleet.select((1, "name"), (2, "name"))
    press("Ctrl++")
    assert (fleet.shown("name"), fleet.at) == (["A", "", "", "C", "B"], (1, "name"))
    fleet.select((1, "name"), (3, "level"))
    fleet.context.action("delete-rows").trigger()
    assert (fleet.values("name"), fleet.steps) == (["A", "B"], 2)


def test_a_click_on_a_row_number_selects_the_train(fleet):
    numbers = fleet.view.verticalHeader()
    spot = numbers.rect().center()
    spot.setY(numbers.sectionViewportPosition(1) + 5)
    QTest.mouseClick(numbers.viewport(), Qt.MouseButton.LeftButton, pos=spot)
    press("Ctrl+C")
    assert fleet.context.document.selected_trains == {fleet.rows[1].id}
    assert copied().startswith("B\tIII\t\t2027-02-05\t2027-02-12\t4000\t\t2027-02-10\t2027-02-19\t")


def test_filtering_by_value_takes_dates_by_month(fleet, planner):
    def tick_february(dialog):
        dialog.search.setText("-02")
        dialog.accept()

    planner.answers = [tick_february]
    fleet.click(0, "due")
    fleet.context.action("filter").trigger()
    assert (fleet.shown("name"), fleet.pane.row_count.text()) == (["B"], "1 / 3 rows")
    fleet.pane.unfilter_button.click()
    assert fleet.shown("name") == ["A", "B", "C"]


def test_find_goes_round_the_matches(fleet):
    fleet.click(0, "name")
    press("Ctrl+F")
    type_text("crh2\n\n")
    assert (fleet.at, fleet.view.find_bar.count.text()) == ((1, "type"), "2/3")
    press("Shift+Return", "Shift+Return", "Tab", "Esc")
    assert (fleet.at, fleet.view.hasFocus(), fleet.steps) == ((2, "type"), True, 0)


def test_edits_and_undo_keep_the_scroll_position_and_the_current_cell(context):
    fleet = Sheet(context, opening=project(*(train(f"T{number}") for number in range(200))))
    fleet.click(120, "daily_km")
    press("Up", "Up")
    place = fleet.view.verticalScrollBar().value(), fleet.view.column_bar.value(), fleet.at
    press("Del", "Ctrl+-")
    context.document.undo_stack.setIndex(0)
    press("Up")
    assert (fleet.view.verticalScrollBar().value(), fleet.view.column_bar.value(), fleet.at) == place


def test_an_own_column_is_added_typed_in_and_never_doubles_one_of_ours(fleet, planner):
    def name(heading):
        return lambda dialog: (dialog.setTextValue(heading), dialog.accept())

    planner.answers = [name("配属所"), name("承修单位")]
    fleet.click(1, "name")
    fleet.context.action("add-column").trigger()
    fleet.view.activateWindow()
    fleet.view.setFocus()
    QTest.keyClicks(fleet.view, "12")
    QTest.keyClick(fleet.view.editor, Qt.Key.Key_Return)
    fleet.context.action("add-column").trigger()
    assert fleet.context.document.project.own_columns == (("fleet", "配属所"),)
    assert (fleet.rows[1].own, fleet.at[1]) == ((("配属所", Kept(12)),), "workshop")


def test_a_dragged_column_width_is_remembered(fleet, make_window):
    window, headings, width = fleet.context.window, fleet.view.headings, fleet.view.columnWidth(0)
    edge = headings.mapTo(window, QPoint(width - 1, 8))
    QTest.mousePress(window.windowHandle(), Qt.MouseButton.LeftButton, pos=edge)
    QTest.mouseMove(window.windowHandle(), edge + QPoint(40, 0))
    QTest.mouseRelease(window.windowHandle(), Qt.MouseButton.LeftButton, pos=edge + QPoint(40, 0))
    assert Sheet(make_window().context, opening=three_trains()).view.columnWidth(0) == width + 40


def test_a_column_that_is_hidden_in_the_workbook_shows_only_on_request(context):
    hidden = frozenset({("fleet", "own:Price"), ("fleet", "total_km")})
    case = replace(project(train(total_km=5)), own_columns=(("fleet", "Price"),), hidden_columns=hidden)
    model = Sheet(context, opening=case).model
    assert {"own:Price", "total_km"}.isdisjoint(field.key for field in model.fields)
    model.show_fields(["own:Price"], True)
    assert "own:Price" in [field.key for field in model.fields]
