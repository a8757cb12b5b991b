from dataclasses import replace

from PySide6.QtCore import Qt

from hmp_desktop.base.text import Message
from hmp_desktop.project.edits import marked
from hmp_desktop.project.rows import Kept, Unread
from tests.cases import day, project, train
from tests.ui.sheets import Sheet, copied, paste, press, three_trains, type_text


def test_a_long_block_adds_rows_in_one_undo_step(fleet):
    fleet.click(2, "name")
    paste("C2\t四级\t2027年3月1日\r\nD\t\t\r\nE\tIII\t\r\n\t\t\r\n")
    assert (fleet.values("name"), fleet.values("level")[2:]) == (["A", "B", "C2", "D", "E"], ["IV", "", "III"])
    assert (fleet.rows[2].delivery_date, fleet.steps) == (day(59), 1)
    assert fleet.view.selected_blocks() == [(range(2, 5), range(3))]


def test_a_bad_paste_is_refused_whole_with_every_bad_cell(fleet, planner):
    fleet.click(0, "units")
    paste("2\t1500\n1.5\t1600\n1\tfast\n")
    assert fleet.steps == 0
    lines = planner.errors[0].splitlines()
    assert lines[1] == "Row 2, Units (B): found “1.5”: This must be a whole number."
    assert lines[2].startswith("Row 3, Daily km (C): found “fast”")


def test_nothing_is_dropped_over_a_computed_column_or_the_edge(fleet, planner):
    for field in ("delivery_date", "remarks"):
        fleet.click(0, field)
        paste("2027-01-20\t2027-01-21\t2027-01-22\n")
    assert fleet.steps == 0
    assert "Window start" in planner.errors[0] and "outside the table" in planner.errors[1]


def test_one_value_fills_the_selection_and_skips_filtered_rows(fleet):
    fleet.context.document.open(project(train("X1"), train("B"), train("X2", daily_km=7), train("X3")))
    fleet.pane.filter_box.setText("1,000 ｘ")
    assert fleet.shown("name") == ["X1", "X3"]
    fleet.select((0, "units"), (1, "units"))
    paste("2\r\n")
    assert fleet.values("units") == [2, None, None, 2]


def test_a_block_repeats_over_a_multiple_of_its_size(context):
    fleet = Sheet(context, opening=project(*(train(name) for name in "ABCD")))
    fleet.select((0, "units"), (3, "units"))
    paste("1\n2\n")
    assert fleet.values("units") == [1, 2, 1, 2]


def test_headings_put_each_column_in_its_place(fleet, planner):
    fleet.click(3, "name")
    paste("承修单位\t车组号\tdaily KM\n青岛\tD\t1700\n")
    assert (fleet.rows[3].name, fleet.rows[3].daily_km, fleet.shown("workshop")[3]) == ("D", 1700, "青岛")
    paste("Train\tType\tColour\nE\tCRH2A\tred\n")
    assert (fleet.steps, "Colour" in planner.errors[0]) == (1, True)


def test_rows_in_the_workbooks_order_are_recognised(fleet):
    fleet.click(3, "name")
    paste("D\tCRH2A\t\t1000\tIII\t2027/1/21\n")
    assert fleet.rows[3] == train("D", 20)


def test_everything_copied_and_pasted_back_changes_nothing(context):
    odd = train("=A", 20, 21, remarks='two\n"lines"', unread=(Unread("units", "x", Message("Close")),))
    case = project(replace(odd, own=(("No.", Kept(7, "0000")),)), train("0007", pinned=True, on=3))
    fleet = Sheet(context, opening=replace(case, own_columns=(("fleet", "No."),)))
    fleet.click(0, "name")
    press("Ctrl+A", "Ctrl+C", "Ctrl+V")
    assert fleet.steps == 0
    fleet.select((1, "name"), (1, "own:No."))
    press("Ctrl+C", "Home", "Down", "Ctrl+V")
    assert fleet.rows[2] == fleet.rows[1]


def test_cut_fill_down_and_delete(fleet):
    fleet.select((0, "daily_km"), (1, "daily_km"))
    fleet.context.action("fill-down").trigger()
    assert fleet.values("daily_km") == [1000, 1000, 500]
    fleet.click(2, "due_date")
    press("Ctrl+D")
    assert fleet.rows[2].due_date == day(40)
    fleet.click(0, "daily_km")
    fleet.click(2, "daily_km", Qt.KeyboardModifier.ControlModifier)
    press("Ctrl+X")
    assert (copied(), fleet.values("daily_km"), fleet.steps) == ("1000\n500\n", [None, 1000, None], 3)


def test_a_paste_past_the_limit_of_size_is_refused(context, planner):
    capacity = Sheet(context, "capacity", three_trains())
    paste("hall\n" * 2001)
    assert (capacity.steps, "at most 2,000" in planner.errors[0]) == (0, True)


def test_named_settings_find_their_rows(context):
    settings = Sheet(context, "settings", three_trains())
    paste("Setting\tValue\nFormat\t1\n预留天数\t4\nPlan end\t2027-12-31\n")
    assert (settings.rows[0].reserve_days, settings.rows[0].plan_end) == (4, day(364))


def test_under_headings_each_row_finds_its_train_and_renames_none(fleet, planner):
    fleet.click(0, "name")
    paste("车组号\t日均走行公里\nC\t3\nNew\t4\nA\t1\n")
    assert (fleet.values("name"), fleet.values("daily_km")) == (["A", "B", "C", "New"], [1, 2000, 3, 4])
    fleet.pane.filter_box.setText("new")
    paste("Train\tUnits\nB\t2\n")
    assert (fleet.steps, "B: A filter hides this train" in planner.errors[0]) == (1, True)


def test_a_value_pasted_back_keeps_its_mark_and_a_typed_one_loses_it(context):
    fleet = Sheet(context, opening=project(marked(train(), "imported", units=2, daily_km=1000)))
    fleet.click(0, "units")
    paste("2\t1100\n")
    assert (fleet.rows[0].mark("units"), fleet.rows[0].mark("daily_km")) == ("imported", None)
    type_text("2\n")
    assert fleet.rows[0].mark("units") is None
