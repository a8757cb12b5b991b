from datetime import date

import openpyxl
import pytest

from hmp_desktop.project import edits
from hmp_desktop.project.problems import BadInput
from tests.importer.reports import SAMPLES, imported, table, train_of

HEADINGS = ["车组号", "计划送修日期"]


@pytest.fixture(scope="module")
def project():
    return imported(SAMPLES / "depot-report.xlsx").project


@pytest.mark.parametrize(
    ("text", "day", "mark"),
    [
        ("2027/8/3", date(2027, 8, 3), "imported"),
        ("5月中旬", date(2027, 5, 15), "approximate"),
        ("八月上旬", date(2027, 8, 5), "approximate"),
        ("2027年9月下旬", date(2027, 9, 25), "approximate"),
        ("2027年5月", date(2027, 5, 16), "approximate"),
        ("2027-06", date(2027, 6, 15), "approximate"),
        ("mid August 2027", date(2027, 8, 15), "approximate"),
        ("1月底", date(2028, 1, 26), "approximate"),
        ("8月12日", date(2027, 8, 12), "approximate"),
    ],
)
def test_dates_and_periods(tmp_path, project, text, day, mark):
    train = train_of(imported(table(tmp_path, [HEADINGS, [7010, text]]), project), "CRH380BG-7010")
    assert (train.delivery_date, train.mark("delivery_date"), train.pinned) == (day, mark, False)


def test_a_month_with_no_year_is_the_one_that_meets_the_window(tmp_path, project):
    outcome = imported(table(tmp_path, [HEADINGS, [7023, "4月上旬"]]), project)
    assert train_of(outcome, "CRH380BG-7023").delivery_date == date(2028, 4, 5)


def test_a_month_that_the_spreadsheet_made_a_date_of(tmp_path, project):
    book = openpyxl.Workbook()
    for cells in (HEADINGS, [7010, date(2027, 8, 1)], [7666, date(2027, 8, 1)]):
        book.active.append(cells)
    book.active["B2"].number_format = 'yyyy"年"m"月"'
    book.save(tmp_path / "plan.xlsx")
    outcome = imported(tmp_path / "plan.xlsx", project)
    assert [train_of(outcome, name).delivery_date.day for name in ("CRH380BG-7010", "CRH5G-7666")] == [16, 1]


def test_what_is_not_used_is_listed_and_the_rest_is_the_hand_made_version(tmp_path, project):
    rows = [["crh5g 7968", "2027-10-01"], [7968, "2027-10-02"], [9999, "2027-10-03"], [7235, "2027-02-10"]]
    rows += [[7010, "03/04/2027"], [7666, ""], ["CRH5G-7968", "2027-11-01"]]
    outcome = imported(table(tmp_path, [HEADINGS, *rows]), project, pin=True)
    assert [(doubt.kind, doubt.cell) for doubt in outcome.doubts] == [
        ("plan-ambiguous", "A3"),
        ("plan-unmatched", "A4"),
        ("plan-other-visit", "B5"),
        ("unreadable", "B6"),
        ("plan-blank", "B7"),
        ("plan-twice", "A8"),
    ]
    for fleet in (outcome.project.fleet, outcome.project.hand_made().project.fleet):
        assert {train.name: train.delivery_date for train in fleet if train.delivery_date} == {
            "CRH5G-7968": date(2027, 10, 1)
        }
    assert train_of(outcome, "CRH5G-7968").pinned
    assert outcome.project.doubts[: len(project.doubts)] == project.doubts


def test_the_planners_pin_stays(tmp_path, project):
    pinned = edits.set_cells(
        project, "fleet", {project.fleet[0].id: {"delivery_date": date(2027, 7, 1), "pinned": True}}
    )
    outcome = imported(table(tmp_path, [HEADINGS, [7010, "2027-08-01"]]), pinned)
    assert (outcome.project.fleet[0].delivery_date, outcome.doubts[0].kind) == (date(2027, 7, 1), "plan-pinned")


def test_a_bare_date_heading_is_the_delivery_date(tmp_path, project):
    outcome = imported(table(tmp_path, [["Train", "Date"], [7010, "2027-08-01"]]), project)
    assert outcome.project.fleet[0].delivery_date == date(2027, 8, 1)


def test_a_plan_needs_a_project(tmp_path):
    with pytest.raises(BadInput, match="--into"):
        imported(table(tmp_path, [HEADINGS, [7010, "2027-08-01"]]))
