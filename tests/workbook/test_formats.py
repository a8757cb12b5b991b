"""Which format a project is saved in, and what becomes of the planner's own things under format 2's names."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from hmp_desktop.domain.problems import BadInput
from hmp_desktop.domain.project import (
    Capacity,
    FleetRow,
    Kept,
    KmTarget,
    LaterVisit,
    OdometerReading,
    Period,
    Project,
    Rule,
    Service,
    Settings,
    Version,
    Workshop,
)
from hmp_desktop.workbook import snapshot
from hmp_desktop.workbook.read import read_workbook
from hmp_desktop.workbook.write import write_workbook
from tests.workbook.books import DATA, everything_of_format_2, plain_sheets, save

JAN_1, JAN_9, FEB_1 = date(2027, 1, 1), date(2027, 1, 9), date(2027, 2, 1)


def with_train(**fields):
    train = FleetRow(name="A", type="T", level="III", workshop="North", **fields)
    return Project(fleet=(train,), rules=(Rule(type="T", level="V", service_days=30),))


def with_period(**fields):
    return replace(with_train(), calendar=(Period(first=JAN_1, last=FEB_1, **fields),))


FORMAT_1 = {
    "readings": Project(readings=(OdometerReading(train="A", reading_date=JAN_1, total_km=5),)),
    "km targets": Project(km_targets=(KmTarget(train="A", month=JAN_1, daily_km=1500),)),
    "visits begun": with_train(visits_begun=2),
    "the same workshop": with_train(last_workshop="North", planned_workshop="north"),
    "read on the day of return": with_train(reading_date=JAN_9, last_return=JAN_9),
    "read in the workshop, with a due date": with_train(reading_date=JAN_1, last_return=JAN_9, due_date=FEB_1),
    "read after the stay": with_train(reading_date=FEB_1, last_delivery=JAN_1, last_level="V"),
    "a factor of 1": with_period(mileage_factor=1),
    "a workshop's name": Project(workshops=(Workshop(name="North"),)),
    "idle settings": Project(settings=Settings(steering=0, parking_days=0, monthly_spread=Decimal("0.2"), depot="D")),
}
FORMAT_2 = {
    "workshops": Project(workshops=(Workshop(name="North", deliveries_per_day=0),)),
    "rest days": Project(workshops=(Workshop(name="North", rest_days=(0,)),)),
    "services": Project(services=(Service(workshop="North"),)),
    "later visits": replace(with_train(), later_visits=(LaterVisit(train="A", number=2),)),
    "plan": Project(settings=Settings(follow_up_visits="plan")),
    "steering": Project(settings=Settings(steering=Decimal("0.25"))),
    "parking": Project(settings=Settings(parking_days=5)),
    "caution": Project(settings=Settings(caution="low")),
    "a factor of 0": with_period(mileage_factor=0),
    "work": with_period(work="goes on"),
    "trains in service": with_period(trains_in_service=("A",)),
    "a firm period": with_period(firm=True),
    "firm places": Project(capacity=(Capacity(name="Hall", firm=True),)),
    "another last workshop": with_train(last_workshop="South"),
    "another planned workshop": with_train(planned_workshop="South"),
    "a new train": with_train(in_service_from=FEB_1),
    "retirement": with_train(retires_on=FEB_1),
    "stored": with_train(stored=True),
    "read before the return": with_train(reading_date=JAN_1, last_return=JAN_9),
    "read during a stay that runs": with_train(reading_date=JAN_9, last_delivery=JAN_1, last_level="V"),
    "only in a version": Project(versions=(Version("Old", JAN_1, with_train(stored=True)),)),
    "a value that would not fit format 1": with_period(types=("unknown",)),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.xlsx"


def saved_format(path):
    return openpyxl.load_workbook(path)["Settings"]["B2"].value


def headings(path, sheet):
    return [cell.value for cell in openpyxl.load_workbook(path)[sheet][1]]


def again(project, path):
    write_workbook(project, path)
    return read_workbook(path).project


@pytest.mark.parametrize("name", [*FORMAT_1, *FORMAT_2])
def test_only_a_project_that_release_1_would_misread_is_saved_as_format_2(name, path):
    project = (FORMAT_1 | FORMAT_2)[name]
    assert again(project, path) == project
    assert saved_format(path) == (1 if name in FORMAT_1 else 2)


def test_new_sheets_columns_and_settings_are_written_only_when_filled(path):
    write_workbook(with_train(stored=True), path)
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["Fleet", "Calendar", "Capacity", "Rules", "Settings"]
    assert headings(path, "Fleet")[-3:] == ["Last planned date", "Stored", "Remarks"]
    assert "Steering" not in [cell.value for cell in book["Settings"]["A"]]


@pytest.mark.parametrize("language", ["en", "zh"])
def test_everything_of_format_2_comes_back(language, path):
    project = everything_of_format_2(language)
    write_workbook(project, path)
    loaded = read_workbook(path)
    assert (loaded.project, loaded.warnings, loaded.losses) == (project, (), ())


def test_a_saved_workbook_and_recovery_copy_of_format_2_still_open():
    assert read_workbook(DATA / "format-2.xlsx").project == everything_of_format_2("zh")
    assert snapshot.loads((DATA / "snapshot-2.json").read_text(encoding="utf-8")) == everything_of_format_2("zh")


def with_column(sheet, heading, value):
    sheets = plain_sheets()
    sheets[sheet][0].append(heading)
    sheets[sheet][1].append(value)
    return sheets


def test_new_names_are_read_in_format_1(path):
    sheets = with_column("Fleet", "退役日期", "2030/1/1") | {"承修范围": [["承修单位"], ["青岛"]]}
    sheets["Settings"].append(["Steering", "25%"])
    loaded = read_workbook(save(path, sheets))
    assert loaded.project.fleet[0].retires_on == date(2030, 1, 1)
    assert loaded.project.services == (Service(workshop="青岛"),)
    assert (loaded.project.settings.steering, loaded.warnings) == (Decimal("0.25"), ())


@pytest.mark.parametrize(
    ("sheet", "heading", "value", "cell"),
    [
        ("Fleet", "Stored", "Shed 4", "F2"),
        ("Fleet", "Last workshop", "ask the chief", "F2"),
        ("Calendar", "Work", "nights", "E2"),
        ("Calendar", "Trains in service", 58, "E2"),
    ],
)
def test_a_column_that_does_not_fit_stays_the_planners_under_its_own_heading(sheet, heading, value, cell, path):
    loaded = read_workbook(save(path, with_column(sheet, heading, value)))
    row = loaded.project.rows(sheet.lower())[0]
    assert (row.own, row.unread) == (((heading, Kept(value)),), ())
    assert [(each.code, each.sheet, each.cells) for each in loaded.warnings] == [("own-name", sheet, (cell,))]
    assert again(loaded.project, path) == loaded.project
    assert (saved_format(path), headings(path, sheet)[-1]) == (1, heading)


def test_in_format_2_the_same_cell_is_an_error(path):
    sheets = with_column("Fleet", "Stored", "Shed 4")
    sheets["Settings"][1][1] = 2
    project = read_workbook(save(path, sheets)).project
    assert [(cell.field, cell.text) for cell in project.fleet[0].unread] == [("stored", "Shed 4")]
    assert again(project, path) == project
    with pytest.raises(BadInput, match="Services: The sheet has no row of headings"):
        read_workbook(save(path, sheets | {"Services": [["Route", "Trains"]]}))


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Services", [["Route", "Trains"], ["Coast", 14]]),
        ("Services", [["Workshop", "Telephone"], ["North", "101"]]),
        ("承修单位", [["承修单位", "回送天数"], ["青岛", "两三天"]]),
        ("Readings", [["Train", "Total km"], ["B", 5]]),
        ("Later visits", [["Train", "Visit"], ["B", "next spring"]]),
    ],
)
def test_a_sheet_that_does_not_fit_stays_the_planners_under_its_own_name(name, rows, path):
    loaded = read_workbook(save(path, plain_sheets() | {name: rows}))
    assert [(own.name, len(own.cells)) for own in loaded.project.own_sheets] == [(name, 4)]
    assert [(each.code, each.sheet) for each in loaded.warnings] == [("own-name", name)]
    assert again(loaded.project, path) == loaded.project
    assert (saved_format(path), openpyxl.load_workbook(path).sheetnames[-1]) == (1, name)


def test_the_planners_things_make_way_when_the_project_needs_their_names(path):
    sheets = with_column("Fleet", "Stored", "Shed 4") | {"Services": [["Route"], ["Coast"]]}
    sheets["Settings"].append(["Caution", "ask first"])
    old = read_workbook(save(path, sheets)).project
    project = replace(
        old,
        fleet=(replace(old.fleet[0], stored=True), old.fleet[1]),
        services=(Service(workshop="North"),),
        settings=replace(old.settings, caution="high"),
    )
    assert again(project, path) == project
    assert openpyxl.load_workbook(path).sheetnames[-2:] == ["Services", "Services (own)"]
    assert headings(path, "Fleet")[-3:] == ["Stored", "Remarks", "Stored (own)"]
    assert read_workbook(path).warnings == ()


def test_an_own_column_that_would_fit_is_saved_so_that_it_stays_own(path):
    project = replace(with_train(own=(("Stored", Kept("yes")),)), own_columns=(("fleet", "Stored"),))
    assert again(project, path) == project
    assert (saved_format(path), headings(path, "Fleet")[-1]) == (1, "Stored (own)")
