"""Reports and plans as other depots and people word them."""

from datetime import date

import pytest

from hmp_desktop.importer.hand_plan import parse_period
from hmp_desktop.importer.table.headings import meaning
from tests.importer.reports import HEADINGS, READ, imported, kinds, on, report, row, table, train_of, window_of

USUAL = (on(40), on(100), on(160))


def headed(folder, *rows, **headings):
    names = HEADINGS | headings
    return table(folder, [names.values(), *([each.get(key) for key in names] for each in rows)])


@pytest.mark.parametrize(
    ("heading", "field"),
    [
        ("Overdue date", "depot_lapse_date"),
        ("逾期日期", "depot_lapse_date"),
        ("Odometer date", "reading_date"),
        ("Projected due date", "due_date"),
        ("Last overhaul completed", "last_return"),
        ("下次高级修级别", "level"),
        ("Planned start", "delivery_date"),
        ("總累計走行公里", "total_km"),
        ("上次四级修里程", "km_at_last_iv"),
        ("出厂日期", None),
        ("年累计走行公里", None),
        ("Overdue km", None),
        ("Days since overhaul", None),
        ("计划返回时间", None),
        ("计划完成日期", None),
    ],
)
def test_headings(heading, field):
    assert meaning(heading).field == (field or "")


def test_a_status_that_the_reading_does_not_bear_out_is_listed(tmp_path):
    outcome = imported(headed(tmp_path, row(state="高级修"), row(2, state="运用"), state="当前状态"))
    assert [(doubt.train, doubt.kind, doubt.cell) for doubt in outcome.doubts] == [("CRH5A-1", "said-away", "M2")]


def test_each_name_gives_its_own_type(tmp_path):
    outcome = imported(report(tmp_path, row("CRH3C-3001", type=None), row("CRH5-001A", type=None)))
    assert [train.type for train in outcome.project.fleet] == ["CRH3C", "CRH5"]


def test_trains_are_found_by_their_cells(tmp_path):
    outcome = imported(headed(tmp_path, row(7001), row(7002), type="甲", number="乙"))
    assert window_of(outcome, "CRH5A-7002") == USUAL


def test_a_needed_column_is_not_passed_over_in_silence(tmp_path):
    outcome = imported(headed(tmp_path, row(lapse=on(120)), lapse="红线"))
    assert [(doubt.kind, doubt.cell, doubt.found) for doubt in outcome.doubts] == [("unread-column", "L1", "红线")]


def test_a_second_column_of_one_meaning_is_listed_if_it_differs(tmp_path):
    for day, listed in ((on(110), {"rival-column"}), (on(120), set())):
        assert kinds(imported(headed(tmp_path, row(lapse=on(120), other=day), other="Lapse date")), "") == listed


def test_readings_without_a_day_are_said_to_be_unused(tmp_path):
    assert "no-day" in kinds(imported(report(tmp_path, row(due=on(90)) | {"read": None})), "")


@pytest.mark.parametrize(
    ("train_type", "number"), [("", "CRH5A 7001"), ("", "crh5a7001"), ("CRH5A型", "7001号"), ("CRH5A", "7001#")]
)
def test_one_name_however_it_is_written(tmp_path, train_type, number):
    assert window_of(imported(report(tmp_path, row(number, type=train_type))), "CRH5A-7001") == USUAL


def test_a_line_of_signatures_is_no_train(tmp_path):
    outcome = imported(report(tmp_path, row(), {"type": "审核：", "number": "某某"}))
    assert (outcome.trains, outcome.problems, outcome.doubts) == (1, (), ())
    assert [each.kind for each in outcome.explanations] == ["note-row"]


def test_a_missing_type_follows_the_table(tmp_path):
    assert window_of(imported(report(tmp_path, row(type=None), row(2)))) == USUAL
    assert imported(report(tmp_path, row(type=None))).project.fleet[0].type == "CRH380B"


def test_a_time_limit_grows_with_its_interval(tmp_path):
    outcome = imported(report(tmp_path, row(type="CRH2C")))
    assert {rule.interval_days for rule in outcome.project.rules} == {1094}
    assert window_of(outcome, "CRH2C-1") == (on(75), on(100), on(110))
    assert kinds(outcome, "CRH2C III") == {"interval-days"}


@pytest.mark.parametrize(
    ("cells", "kind"),
    [({"since": 100_000}, "lost-digit"), ({"since": 0, "total": 0}, "below-return"), ({"last": 3}, "odd-sequence")],
)
def test_slips_leave_the_window_right(tmp_path, cells, kind):
    outcome = imported(report(tmp_path, row() | cells, row(2)))
    assert window_of(outcome) == USUAL
    assert kind in kinds(outcome)


def test_an_unlikely_pace_in_a_list_is_listed(tmp_path):
    rows = [("Train", "Type", "Level", "Daily km", "Due date"), (1, "CRH5A", 3, 16_000, on(100))]
    assert kinds(imported(table(tmp_path, rows), start=READ)) == {"unlikely-pace"}


def test_bare_readings_update_running_trains_and_end_no_stay(tmp_path):
    before = imported(report(tmp_path, row(lapse=on(170)), row(2, since=1_190_000, read=on(-20))))
    rows = [("车组号", "更新时间", "总走行公里"), (1, on(30), 3_460_000), (2, on(30), 3_590_000)]
    after = imported(table(tmp_path, rows), before.project)
    assert (train_of(after).total_km, train_of(after).depot_lapse_date) == (3_460_000, on(170))
    assert window_of(after) == USUAL
    assert (train_of(after, "CRH5A-2").last_delivery, after.project.visits) == (on(-19), ())
    assert kinds(after, "CRH5A-2") == {"workshop", "overrun"}


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("5月中下旬", 21),
        ("5月12日-6月20日", 12),
        ("2027/5/12~2027/6/20", 12),
        ("2027.5.12-2027.6.20", 12),
        ("2027-05-12（暂定）", 12),
        ("约5月中旬", 15),
        ("202705", 16),
    ],
)
def test_loose_dates(text, day):
    assert parse_period(text).middle(2027) == date(2027, 5, day)


@pytest.mark.parametrize("text", ["5", "5月~6月", "5月12日(改6月1日)", "待定", "2027-05-12"])
def test_what_is_no_period(text):
    assert parse_period(text) is None


def test_a_plan_by_months_with_shared_rows_and_short_names(tmp_path):
    project = imported(report(tmp_path, row(7001), row(7002), row(7003))).project
    outcome = imported(table(tmp_path, [("车组号", "送修月份"), ("7001/7002", 6), ("5A-7003", 12)]), project)
    assert [train.delivery_date for train in outcome.project.fleet] == [date(2027, 6, 15)] * 2 + [date(2027, 12, 16)]
    assert (kinds(outcome, "CRH5A-7002"), kinds(outcome, "CRH5A-7003")) == (
        {"approximate"},
        {"approximate", "plan-outside"},
    )
