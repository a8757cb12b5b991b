"""The Workshops page, the figures under the year strip, and the question of a new project."""

from dataclasses import replace
from decimal import Decimal

from hmp_desktop.document.document import Place
from hmp_desktop.project.rows import Capacity, Period, Service, Workshop
from tests.cases import day, project, train
from tests.ui.sheets import Sheet, press, three_trains, type_text


def two_plants():
    places = [Capacity(name=name, places=2, workshops=(name,)) for name in ("North", "South")]
    return replace(
        project(train("A", on=20, planned_workshop="North"), capacity=places),
        workshops=(Workshop(name="North"), Workshop(name="South")),
        services=(Service(workshop="North"), Service(workshop="South")),
    )


def type_new_row(context, key, field, text):
    table = Sheet(context, key)
    table.click(table.model.filled_rows(), field)
    type_text(text)


def test_a_plant_is_set_up_on_one_page_and_its_name_is_typed_once(context):
    workshops = Sheet(context, "workshops", opening=three_trains())
    type_new_row(context, "workshops", "name", "Base\nPlant\t2\t1\t3\tSat, Sun\n")
    workshops.click(1, "name")
    type_new_row(context, "services", "levels", "IV, V\t\t50\t900000\n")
    type_new_row(context, "capacity", "places", "4\n")
    type_new_row(context, "days-off", "name", "Overhaul\t2027-03-01\t2027-03-10\n")
    made = context.document.project
    plant = Workshop(name="Plant", transfer_days=2, deliveries_per_day=1, days_between_deliveries=3, rest_days=(5, 6))
    assert made.workshops == (Workshop(name="Base"), plant)
    assert made.services == (Service(workshop="Plant", levels=("IV", "V"), service_days=50, price=900_000),)
    assert made.capacity == (Capacity(name="Plant", places=4, workshops=("Plant",)),)
    assert made.calendar == (Period(name="Overhaul", first=day(59), last=day(68), workshops=("Plant",), work="stops"),)
    workshops.click(0, "name")
    assert [Sheet(context, key).model.filled_rows() for key in ("services", "capacity", "days-off")] == [0, 0, 0]


def test_renaming_and_deleting_a_workshop_reach_its_rows_in_one_step(context):
    workshops = Sheet(context, "workshops", opening=two_plants())
    workshops.click(0, "name")
    type_text("East\n")
    renamed = context.document.project
    assert (renamed.services[0].workshop, renamed.capacity[0].workshops) == ("East", ("East",))
    assert renamed.fleet[0].planned_workshop == "East"
    press("Ctrl+-")
    left = context.document.project
    assert (len(left.workshops), len(left.services), len(left.capacity), workshops.steps) == (1, 1, 1, 2)


def test_a_problem_leads_to_its_cell_whichever_workshop_is_shown(context):
    Sheet(context, "workshops", opening=two_plants()).click(0, "name")
    context.areas.bring_forward("fleet")
    context.document.reveal(Place("capacity", context.document.project.capacity[1].id, "places"))
    view = context.areas.part("capacity").view
    assert (view.hasFocus(), view.here.row, view.field.key) == (True, 1, "places")
    assert context.areas.part("workshops-page").choice.currentText() == "All workshops"


def test_holidays_are_added_once_and_workshops_converted_from_the_page(context):
    Sheet(context, "workshops", opening=project(train(on=20, workshop="North"), plan_end=day(364)))
    page = context.areas.part("workshops-page")
    for button in (page.holidays_button, page.holidays_button, page.convert_button):
        button.click()
    assert context.document.undo_stack.index() == 2 and not page.convert_button.isVisible()
    assert "stops" in Sheet(context, "days-off").shown("work")
    assert Sheet(context, "workshops").shown("name") == ["North"]


def test_the_mileage_factor_of_a_picked_period_is_typed_under_the_strip(context):
    calendar = Sheet(context, "calendar", project(train(), calendar=[Period(name="Summer", first=day(5), last=day(9))]))
    calendar.pane.strip.setFocus()
    press("Down")
    calendar.pane.period_bar.boxes["mileage_factor"].setFocus()
    type_text("1.1\n")
    calendar.pane.period_bar.firm.click()
    assert (calendar.values("mileage_factor"), calendar.values("firm"), calendar.steps) == ([Decimal("1.1")], [True], 2)


def test_a_new_project_asks_how_far_the_depot_can_steer(context, planner):
    planner.steering = None
    context.action("new").trigger()
    assert not context.document.is_open
    planner.steering = "steer"
    context.action("new").trigger()
    settings = context.document.project.settings
    assert (settings.steering, settings.mark("steering")) == (Decimal("0.25"), None)
    assert settings.follow_up_visits == "plan" and settings.plan_end
    assert settings.mark("parking_days") == settings.mark("caution") == "assumed"


def test_places_that_are_not_the_workshops_own_are_named(context):
    plants = two_plants()
    case = replace(plants, capacity=(*plants.capacity, Capacity(name="Level III", places=6)))
    workshops = Sheet(context, "workshops", opening=case)
    workshops.click(1, "name")
    note = context.areas.part("workshops-page").shared_places
    assert (note.isVisible(), note.text()) == (True, "Shared with other workshops: Level III.")
    context.areas.part("workshops-page").show_workshop("")
    assert not note.isVisible()
