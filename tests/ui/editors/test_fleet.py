from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from hmp_desktop.base.text import Message, set_language
from hmp_desktop.document.document import Place
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.visits import Choice, VisitId
from hmp_desktop.project import edits
from hmp_desktop.project.edits import marked
from hmp_desktop.project.rows import Doubt, FinishedVisit, KmTarget, LaterVisit, Period, Reading, Unread
from hmp_desktop.workbook.schema import MAIN_SHEETS
from tests.cases import day, project, train
from tests.record.test_versions import reasons, signed
from tests.ui.sheets import Sheet, paste, press, three_trains, type_text


def test_the_window_and_the_return_stand_beside_the_inputs(context):
    fleet = Sheet(context, opening=project(train(due=20, on=22)))
    days = [fleet.cell(0, field).text for field in ("start", "end", "due", "return")]
    assert days == [day(number).isoformat() for number in (10, 25, 20, 31)]


def test_an_edit_that_moves_the_window_from_under_a_delivery_marks_it_and_moves_nothing(context):
    fleet = Sheet(context, opening=project(train(due=20, on=25)))
    assert fleet.cell(0, "delivery_date").icon == ""
    fleet.click(0, "daily_km")
    type_text("2500\n")
    cell = fleet.cell(0, "delivery_date")
    assert (fleet.rows[0].delivery_date, cell.icon) == (day(25), "warning")
    assert "3 days past its window" in cell.tip


def test_each_kind_of_mark_has_its_own_icon_and_says_why(context):
    reading = train("R", total_km=1, reading_date=day(0), unread=())
    unread = train("U", unread=(Unread("units", "two", Message("This must be a whole number.")),))
    marked = edits.marked(edits.marked(train("M"), "assumed", units=2), "approximate", delivery_date=day(20))
    fleet = Sheet(context, opening=project(reading, unread, edits.marked(marked, "derived", daily_km=900)))
    places = [(0, "due_date"), (1, "units"), (2, "units"), (2, "delivery_date"), (2, "daily_km")]
    cells = [fleet.cell(*place) for place in places]
    assert [cell.icon for cell in cells] == ["override", "error", "assumed", "approximate", "derived"]
    assert all(cell.tip for cell in cells) and cells[1].text == "two"
    fleet.click(1, "units")
    assert fleet.pane.hint.text() == "This must be a whole number."
    fleet.pane.next_button.click()
    assert fleet.at == (2, "units")
    context.action("confirm-values").trigger()
    assert (fleet.rows[2].units, fleet.cell(2, "units").icon) == (2, "derived")
    assert not fleet.pane.assumed_bar.isVisible()


def test_confirming_everything_lists_it_first(context, planner):
    case = three_trains()
    context.document.open(replace(case, settings=edits.marked(case.settings, "assumed", deliveries_per_day=2)))
    planner.answers = ["confirm"]
    context.action("confirm-all").trigger()
    assert "Settings · Deliveries per day: 2" in planner.questions[0]
    assert edits.assumed_values(context.document.project) == []


def test_a_problem_leads_to_its_cell_past_a_filter_a_hidden_column_and_another_tab(context):
    fleet = Sheet(context, opening=three_trains())
    fleet.pane.filter_box.setText("500")
    Sheet(context, "rules")
    context.document.reveal(Place("fleet", fleet.rows[1].id, "transfer_days"))
    assert (fleet.view.hasFocus(), fleet.at, fleet.pane.filter_box.text()) == (True, (1, "transfer_days"), "")
    assert fleet.view.viewport().rect().contains(fleet.view.visualRect(fleet.view.currentIndex()))


def test_every_column_and_setting_can_be_reached_and_explains_itself(context):
    context.document.open(three_trains())
    for sheet in MAIN_SHEETS:
        view = context.areas.part(sheet.table).view
        for column in (each for each in sheet.columns if each.field != "record_check"):
            context.document.reveal(Place(sheet.table, None, column.field))
            said = view.cells.cell(view.here.row, 0).note or context.areas.part(sheet.table).hint.text()
            assert view.field.key == column.field
            assert column.explanation() in said


def test_the_programs_own_check_is_no_setting_to_edit(context):
    settings = Sheet(context, "settings", three_trains(record_check="abc"))
    assert "record_check" not in [getattr(line, "key", "") for line in settings.model.lines]
    settings.view.go_to(1, 1)
    paste("Record check\txyz\nReserve days\t4")
    assert (settings.rows[0].record_check, settings.rows[0].reserve_days) == ("abc", 4)


def test_the_selection_is_shared_both_ways(context):
    fleet = Sheet(context, opening=three_trains())
    a, b, c = (each.id for each in fleet.rows)
    fleet.click(0, "level")
    press("Shift+Down")
    assert context.document.selected_trains == {a, b}
    Sheet(context, "rules")
    context.document.select([c])
    Sheet(context)
    assert (fleet.view.selected_keys(), fleet.at) == ([c], (2, "level"))
    fleet.click(0, "name", Qt.KeyboardModifier.ControlModifier)
    assert context.document.selected_trains == {a, c}


def test_a_preview_shows_its_dates_as_proposed(context):
    fleet = Sheet(context, opening=project(train(on=20)))
    context.document.set_preview(evaluate(context.document.model, {VisitId(fleet.rows[0].id): Choice(24)}))
    assert (fleet.shown("delivery_date"), fleet.shown("return")) == ([str(day(24))], [str(day(33))])
    context.document.set_preview(None)
    assert fleet.shown("delivery_date") == [str(day(20))]


def test_later_and_finished_visits_share_one_tab(context):
    records = {"visits": (FinishedVisit(train="A"),), "later_visits": (LaterVisit(train="B", number=2),)}
    context.document.open(replace(three_trains(), **records))
    assert Sheet(context, "visits").shown("train") == ["A"]
    assert Sheet(context, "later_visits").shown("train") == ["B"]
    assert context.areas.part("records").choice.currentText() == "Later visits"


def test_bare_numbers_that_are_pasted_find_their_trains(context, planner):
    trains = train("CRH380B-5019"), train("CRH2A-2001"), train("CRH5A-2001", type="CRH5A")
    fleet = Sheet(context, opening=project(*trains))
    paste("Train\tWorkshop\n5019\tNorth")
    assert (fleet.values("name"), fleet.values("workshop")) == ([each.name for each in trains], ["North", "", ""])
    paste("Train\tWorkshop\n2001\tSouth")
    assert "CRH2A-2001, CRH5A-2001" in planner.errors[0] and fleet.steps == 1
    paste("Train\tType\tWorkshop\n2001\tCRH5A\tSouth")
    assert fleet.values("workshop") == ["North", "", "South"]


def test_chinese_tables_name_the_levels_and_take_them_back(make_window):
    set_language("zh")
    fleet = Sheet(make_window().context, opening=project(train("A"), train("B", level="")))
    fleet.select((0, "level"), (1, "level"))
    fleet.view.fill_down()
    assert (fleet.shown("level"), fleet.values("level")) == (["三级修"] * 2, ["III"] * 2)


def test_parking_has_columns_only_where_it_applies(context):
    fleet = Sheet(context, opening=project(train(on=20)))
    assert not {"earliest", "latest"} & {field.key for field in fleet.model.fields}
    context.document.open(project(train(on=20), parking_days=7))
    assert (fleet.shown("end"), fleet.shown("latest")) == ([str(day(25))], [str(day(32))])


def test_the_risk_is_blank_until_it_is_known_and_slanted_while_it_is_out_of_date(context, outlook_shown):
    fleet = Sheet(context, opening=project(train(on=25)))
    assert fleet.shown("risk")[0] == ""
    risk = outlook_shown(context).risk(fleet.rows[0].id)
    assert int(fleet.shown("risk")[0]) == round(100 * risk) > 0
    assert not fleet.model.cell(0, fleet.column("risk")).slanted
    context.document.edit(replace(context.document.project, fleet=(replace(fleet.rows[0], daily_km=900),)), "Edit")
    assert fleet.model.cell(0, fleet.column("risk")).slanted


def test_a_derived_due_date_follows_an_edit_in_the_same_step(context):
    row = train(due=None, total_km=580_000, reading_date=day(0), km_at_last_return=0, last_return=day(-580))
    fleet = Sheet(context, opening=project(marked(row, "derived", due_date=day(20))))
    fleet.click(0, "daily_km")
    paste("2000")
    assert (fleet.values("due_date"), fleet.steps) == ([day(10)], 1)


def known_everywhere():
    """An approved plan whose first train is named on every sheet that can name one."""
    case = project(
        train("A", on=20),
        train("B", on=22),
        calendar=[Period(first=day(60), last=day(61), trains_in_service=("a", "B"))],
    )
    rows = {
        "later_visits": (LaterVisit(train="A", number=2),),
        "visits": (FinishedVisit(train="A"),),
        "readings": (Reading(train="a"),),
        "km_targets": (KmTarget(train="A"),),
        "doubts": (Doubt(train="A", kind="missing"),),
    }
    return signed(replace(case, **rows))


def names_outside_fleet(case):
    then = case.versions[0].project
    rows = (*case.later_visits, *case.visits, *case.readings, *case.km_targets, *case.doubts, *then.later_visits)
    listed = (each.calendar[0].trains_in_service[0] for each in (case, then))
    return {*(row.train for row in rows), *listed, then.fleet[0].name}


@pytest.mark.parametrize("on_the_way", [None, "", "B"], ids=["at once", "cleared first", "another's name first"])
def test_a_new_name_reaches_every_sheet_and_the_approved_plan(context, on_the_way):
    before = known_everywhere()
    fleet = Sheet(context, opening=before)
    for name in ["C"] if on_the_way is None else [on_the_way, "C"]:
        fleet.click(0, "name")
        type_text(name + "\n") if name else press("Delete")
    after = context.document.project
    assert names_outside_fleet(after) == {"C"} and reasons(after) == {}
    assert after == edits.set_cells(before, "fleet", {before.fleet[0].id: {"name": "C"}})
    for _step in range(fleet.steps):
        context.document.undo_stack.undo()
    assert context.document.project == before


def test_two_trains_that_swap_names_keep_their_own_history(context):
    fleet = Sheet(context, opening=known_everywhere())
    for place, name in enumerate("BA"):
        fleet.click(place, "name")
        type_text(name + "\n")
    after = context.document.project
    assert names_outside_fleet(after) == {"B"} and reasons(after) == {}
