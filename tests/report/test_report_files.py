"""Excel and CSV reports, read back; and the care taken of the file in the way."""

import csv
import os
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from zipfile import ZipFile

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from hmp_desktop.base import files
from hmp_desktop.base.files import SaveError
from hmp_desktop.project.problems import BadInput
from hmp_desktop.project.rows import Capacity, FormColumn, Kept
from hmp_desktop.report.content import Cancelled, Meter, Order
from hmp_desktop.report.excel import tables
from hmp_desktop.report.extract import Scope
from hmp_desktop.report.files import export, write_table
from hmp_desktop.report.form import FIELDS, with_form
from hmp_desktop.report.table import ReportColumn, ReportTable
from hmp_desktop.workbook.write import write_workbook
from tests.cases import day, judged, project, train
from tests.report.plans import ODD_NAMES, crowded, exported, oddly_named, three_trains


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_the_workbook_has_real_values_a_chart_and_a_print_set_up(tmp_path):
    path = exported(crowded(), tmp_path / "report.xlsx", paper="a3")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["Schedule", "Timeline", "Daily occupancy", "Load"]
    sheet = book["Schedule"]
    assert [sheet[cell].value for cell in ("F5", "G5", "I5")] == [datetime(2027, 1, 9), datetime(2027, 1, 18), 7_000]
    assert (sheet.print_title_rows, sheet.freeze_panes, sheet.auto_filter.ref) == ("$1:$4", "A5", "A4:J7")
    assert {each.page_setup.paperSize for each in book} == {8}
    assert "1 conflict" in sheet["A3"].value
    with ZipFile(path) as archive:
        assert b"'Daily occupancy'!$E$5:$E$64" in archive.read("xl/charts/chart2.xml")


@pytest.mark.parametrize(("due", "filled"), [(50, range(10, 20)), (90, range(2, 4))])
def test_the_grid_colours_a_stay_from_its_delivery_to_its_return(tmp_path, due, filled):
    # Up to 62 days it has a column a day, and beyond them one for each ten.
    case = project(train("A", due=10, on=8), train("B", due=due, on=due))
    row = openpyxl.load_workbook(exported(case, tmp_path / "report.xlsx"))["Timeline"][6]
    assert [at for at, cell in enumerate(row) if cell.fill.fill_type] == list(filled)
    assert (row[filled[0]].value.date(), row[filled[-1]].value.date()) == (day(8), day(17))


def test_text_stays_text_in_excel(tmp_path):
    path = exported(oddly_named(), tmp_path / "report.xlsx")
    rows = CalamineWorkbook.from_path(path).get_sheet_by_name("Schedule").to_python()
    assert rows[0][0] == "=A&B" and tuple(row[1] for row in rows[4:12]) == ODD_NAMES
    assert not {"f", "e"} & {cell.data_type for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row}


def test_csv_has_a_bom_and_no_formula(tmp_path):
    path = exported(oddly_named(), tmp_path / "report.CSV", language="zh")
    assert path.read_bytes().startswith(b"\xef\xbb\xbf" + "序号,车组号".encode())
    rows = csv_rows(path)[1:]
    assert [row[1] for row in rows] == ["'=1+1", "<b>x", "'+5", "'@home", *ODD_NAMES[4:]]
    assert rows[0][5:7] == ["2027-01-13", "2027-01-22"]


def test_any_table_is_written_safely(tmp_path):
    rows = [(" =1", -5, day(0)), ("＝1\0", Decimal("1200.5"), None), ("\tx", Kept(7, "0000"), Kept("-x"))]
    table = ReportTable(
        "a/b: [c]", (ReportColumn("=Train"), ReportColumn("km", "number"), ReportColumn("Day", "date")), rows
    )
    write_table(table, tmp_path / "list.csv")
    lines = [["'=Train", "km", "Day"], ["' =1", "-5", "2027-01-01"], ["'＝1", "1200.5", ""], ["'\tx", "0007", "'-x"]]
    assert csv_rows(tmp_path / "list.csv") == lines
    write_table(table, tmp_path / "list.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "list.xlsx").active
    assert [sheet[cell].value for cell in ("A1", "A4", "A6", "B6", "B7")] == [table.title, "=Train", "＝1", 1200.5, 7]
    assert sheet["B7"].number_format == "0000"


@pytest.mark.parametrize("language", ["en", "zh"])
@pytest.mark.parametrize(
    ("case", "scope"),
    [
        (project(), Scope()),
        (three_trains(), Scope(day(900), day(999))),
        (three_trains(), Scope(day(-999), day(-900))),
        (project(train(on=-30, pinned=True), train("B")), Scope()),
        (with_form(crowded(), "", [FormColumn(content=content) for content in FIELDS]), Scope()),
        (with_form(crowded(), "", [FormColumn(content="train")]), Scope()),
    ],
)
def test_a_report_is_written_whatever_it_holds_and_can_be_written_again(tmp_path, case, scope, language):
    for _again in range(2):
        path = exported(case, tmp_path / "report.xlsx", scope=scope, language=language)
    assert CalamineWorkbook.from_path(path).sheet_names[0] in ("Schedule", "送修计划表")


def test_a_sheet_past_the_stated_size_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "_MOST_CELLS", 30)
    with pytest.raises(BadInput, match="range of dates"):
        exported(three_trains(), tmp_path / "report.xlsx")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv", "plan.pdf"])
def test_a_report_never_replaces_a_project(tmp_path, name):
    write_workbook(replace(three_trains(), language="zh"), tmp_path / "saved.xlsx")
    path = (tmp_path / "saved.xlsx").rename(tmp_path / name)
    before = path.read_bytes()
    with pytest.raises(SaveError, match="project workbook"):
        exported(three_trains(), path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
@pytest.mark.parametrize("after", [0.2, 0.6])
def test_a_cancel_leaves_the_old_file_whole(tmp_path, suffix, after):
    path, seen = tmp_path / f"report{suffix}", [0.0]
    path.write_text("old")
    with pytest.raises(Cancelled):
        export(Order(judged(three_trains())), path, None, Meter(seen.append, lambda: seen[-1] >= after), force=True)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"
    assert seen == sorted(seen)


def test_a_locked_or_impossible_target_gets_a_clear_error(tmp_path, monkeypatch):
    def held(*_paths):
        raise PermissionError

    with pytest.raises(SaveError, match="folder does not exist"):
        exported(three_trains(), tmp_path / "none" / "report.csv")
    with pytest.raises(SaveError, match=r"\.pdf, \.xlsx, \.csv"):
        exported(three_trains(), tmp_path / "report.doc")
    path = exported(three_trains(), tmp_path / "report.xlsx")
    before = path.read_bytes()
    monkeypatch.setattr(files, "RETRY_SECONDS", ())
    monkeypatch.setattr(os, "replace", held)
    with pytest.raises(SaveError, match="open in another program"):
        exported(three_trains(), path)
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == before


def test_every_sheet_of_a_broken_plan_says_so(tmp_path):
    book = openpyxl.load_workbook(exported(crowded(), tmp_path / "report.xlsx"))
    assert all("not feasible" in each["A3"].value for each in book)


def test_two_months_print_on_one_page_across_with_a_column_a_day_in_the_charts(tmp_path):
    case = project(train("CRH380BG-5701", due=10, on=8), train("B", due=52, on=52))
    path = exported(case, tmp_path / "report.xlsx")
    grid = openpyxl.load_workbook(path)["Timeline"]
    assert (grid.max_column, grid.sheet_properties.pageSetUpPr.fitToPage) == (2 + 62, True)
    with ZipFile(path) as archive:
        assert b"barChart" in archive.read("xl/charts/chart1.xml")


def test_the_long_list_of_days_prints_upright(tmp_path):
    halls = [Capacity(name=f"Hall {name}", places=2) for name in "AB"]
    book = openpyxl.load_workbook(exported(project(train("A", due=99, on=99), capacity=halls), tmp_path / "a.xlsx"))
    days = book["Daily occupancy"]
    assert (days.page_setup.orientation, days.sheet_properties.pageSetUpPr.fitToPage) == ("portrait", True)


@pytest.mark.parametrize(
    ("cell", "digits", "align"),
    [
        (Kept(datetime(2027, 12, 21), 'yyyy"年"m"月"d"日"'), 14, "center"),
        (Kept(1234567.5, '"¥"#,##0.00" 万元"'), 18, "right"),
        (Kept("New wheels, new seats and a new coat of paint"), 45, "left"),
    ],
)
def test_a_column_of_the_planners_own_is_wide_enough_and_aligned_by_what_it_holds(tmp_path, cell, digits, align):
    case = replace(project(train("A", due=10, on=8, own=(("X", cell),))), own_columns=(("fleet", "X"),))
    case = with_form(case, "", [FormColumn(content=content) for content in ("own:X", *["delivery"] * 6)])
    sheet = openpyxl.load_workbook(exported(case, tmp_path / "report.xlsx"))["Schedule"]
    assert sheet.column_dimensions["A"].width > digits and sheet["A5"].alignment.horizontal == align
