"""What a report says, on plans that can be worked by hand."""

from dataclasses import replace
from datetime import date

import pytest

from hmp_desktop.base.text import speaking
from hmp_desktop.project.dates import ten_day_period
from hmp_desktop.project.edits import marked
from hmp_desktop.project.problems import BadInput
from hmp_desktop.project.rows import Capacity, Doubt, FormColumn, Kept, Period
from hmp_desktop.report.form import FIELDS, USUAL, form_of, with_form
from hmp_desktop.report.occupancy import gauges, occupancy
from hmp_desktop.report.schedule import DeliveryCounts, csv_schedule, schedule_table
from hmp_desktop.report.summary import Proof, breach_table, points_to_check, summary
from hmp_desktop.report.table import shown
from tests.cases import day, project, train
from tests.report.plans import column, crowded, extract, three_trains


def summary_page(case, proof=None, **scope):
    page = summary(extract(case, **scope), proof or Proof())
    return page, dict(page.figures), {topic.heading: " ".join(topic.lines) for topic in page.topics}


def test_the_schedule_runs_in_delivery_order_and_ends_each_stay_on_its_last_day():
    table = schedule_table(extract(three_trains()))
    assert column(table, "Train") == ["A", "B", "C"]
    assert column(table, "Delivery date") == [day(8), day(20), day(35)]
    assert column(table, "Return date") == [day(17), day(29), day(44)]
    assert column(table, "Unused km") == [7_000, 5_000, 2_000]
    assert column(table, "Remarks") == ["new wheels", "", ""]
    assert not table.warning and not table.flagged


def test_the_odometer_is_projected_from_the_reading_or_else_from_the_due_km():
    read = train("A", due=None, on=18, total_km=579_500, reading_date=day(-2), due_km=600_000)
    table = schedule_table(extract(project(read, train("B", on=23, due_km=600_000), train("C", on=24))))
    assert column(table, "Projected km at delivery") == [599_500, 603_000, None]
    assert column(table, "Unused km") == [5_000, 2_000, 1_000]


def test_a_train_with_no_date_does_not_pass_as_planned():
    case = project(train("A", due=5), train("B", on=18))
    table = schedule_table(extract(case))
    assert column(table, "Train") == ["B", "A"]
    assert (column(table, "Delivery date")[1], column(table, "Return date")[1]) == (None, None)
    assert column(table, "Remarks")[1] == "No delivery date yet"
    page, figures, topics = summary_page(case, Proof(0))
    assert not page.sound and page.verdict == table.warning == "Unfinished plan: no delivery date yet for 1 train."
    assert (figures["Deliveries planned"], figures["Unused km"]) == (1, 7_000)
    assert "best possible" not in topics["Mileage of the whole plan"]
    assert column(DeliveryCounts(extract(case)).by_month(), "Total") == [1, 1]


@pytest.mark.parametrize(
    ("scope", "names"),
    [
        ({"first": day(8), "last": day(20)}, ["A", "B"]),
        ({"first": day(9), "last": day(19)}, []),
        ({"first": day(21)}, ["C"]),
        ({"last": day(-400)}, []),
        ({"workshop": " north"}, ["A", "C"]),
    ],
)
def test_a_scope_takes_both_its_ends_and_one_workshop(scope, names):
    assert column(schedule_table(extract(three_trains(), **scope)), "Train") == names


def test_a_stay_that_runs_into_the_range_is_in_its_pictures():
    assert [each.name for each in extract(three_trains(), first=day(17), last=day(19)).trains] == ["A"]
    assert extract(three_trains(), first=day(18), last=day(19)).trains == []


def test_what_cannot_be_reported_is_bad_input():
    with pytest.raises(BadInput, match="North, South"):
        extract(three_trains(), workshop="East")
    with pytest.raises(BadInput, match="before its first"):
        extract(three_trains(), first=day(2), last=day(1))
    with pytest.raises(BadInput, match="listed twice"):
        extract(project(train("A"), train("A")))


@pytest.mark.parametrize(("number", "period"), [(10, (1, 10)), (11, (11, 20)), (20, (11, 20)), (21, (21, 29))])
def test_ten_day_periods(number, period):
    assert ten_day_period(date(2028, 2, number)) == tuple(date(2028, 2, each) for each in period)


def test_deliveries_are_counted_by_month_and_by_ten_days():
    counts = DeliveryCounts(extract(project(*three_trains().fleet, train("D", due=30, on=30))))
    months = [(date(2027, 1, 1), 3, 3, 1, 0, 2), (date(2027, 2, 1), 1, 1, 1, 0, 0), ("Total", 4, 4, 2, 0, 2)]
    assert counts.by_month().rows == months
    with speaking("zh"):
        assert column(counts.by_ten_days(), "旬") == ["上旬", "中旬", "下旬", "上旬", None]
        assert column(counts.by_ten_days(), "三级修") == [1, 0, 2, 1, 4]


def test_a_breach_is_on_the_summary_page_in_its_table_and_beside_its_trains():
    page, _figures, topics = summary_page(crowded(), Proof(0))
    assert not page.sound and "Hall, 2027-01-14 to 2027-01-18" in topics["Conflicts"]
    assert breach_table(extract(crowded())).rows == [("Hall", day(13), day(17), 2, 1, "A, B")]
    assert column(schedule_table(extract(crowded())), "Remarks") == ["Conflict: Hall", "Conflict: Hall", ""]
    table = occupancy(extract(crowded()))
    assert column(table, "Hall")[12:19] == [1, 2, 2, 2, 2, 2, 1]
    assert table.flagged == set(range(13, 18))


def test_a_clean_part_of_a_broken_plan_says_that_the_plan_is_broken():
    page, _figures, topics = summary_page(crowded(), first=day(30))
    assert not page.sound and topics["Conflicts"] == "None within this report; the whole plan has 1 conflict."
    case = with_form(crowded(), "", [FormColumn(content="train")])
    assert csv_schedule(extract(case, first=day(30))).rows == [("C", "The plan is not feasible: it has 1 conflict.")]


def test_a_workshop_sees_its_own_limits_and_periods():
    halls = [Capacity(name=name, places=2, workshops=(name,)) for name in ("North", "South")]
    closed = Period(name="Stocktaking", first=day(1), last=day(2), deliveries_per_day=0, workshops=("North",))
    part = extract(three_trains(capacity=halls, calendar=[closed]), workshop="South")
    assert [each.heading for each in gauges(part)] == [
        "South",
        "Deliveries per day (South)",
    ]
    assert part.periods == []


@pytest.mark.parametrize(("bound", "words"), [(None, "not known"), (7_000, "at most 50.0%"), (14_000, "proved")])
def test_the_summary_page_says_how_far_from_the_best_possible(bound, words):
    assert words in summary_page(three_trains(), Proof(bound))[2]["Mileage of the whole plan"]


def test_the_summary_page_names_late_deliveries_and_assumed_values():
    case = project(train("A", on=20, depot_lapse_date=day(20)), train("B", on=21, depot_lapse_date=day(20)))
    case = replace(case, settings=marked(case.settings, "assumed", normal_rate=1))
    topics = summary_page(case)[2]
    assert topics["Deliveries after the depot's lapse date"] == "B goes in on 2027-01-22; its lapse date is 2027-01-21."
    assert topics["Values still assumed"] == "Settings: Normal maintenance rate 100%"
    case = replace(case, fleet=tuple(marked(each, "assumed", units=1) for each in case.fleet))
    assert summary_page(case)[2]["Values still assumed"].endswith("Fleet: Units 1")
    assert points_to_check(extract(case)).rows[2] == ("Values still assumed", "Fleet · Units: 1 (for A, B)")
    assert "Not checked" in summary_page(three_trains())[2]["Deliveries after the depot's lapse date"]


def test_the_form_sets_title_columns_order_and_headings():
    case = replace(project(train(on=20, own=(("Home", Kept("Wuhan")),))), own_columns=(("fleet", "Home"),))
    # The last three as a planner might type them in Excel.
    contents = [("return", "Back"), ("own:Home", ""), ("车组号", ""), ("home", "Depot"), ("gone", "")]
    table = schedule_table(extract(with_form(case, "2027", [FormColumn(content=c, heading=h) for c, h in contents])))
    assert [table.title, *(each.heading for each in table.columns)] == [
        "2027",
        "Back",
        "Home",
        "Train",
        "Depot",
        "gone",
    ]
    assert table.rows == [(day(29), Kept("Wuhan"), "A", Kept("Wuhan"), None)]


def test_the_usual_form_is_not_saved_and_leaves_empty_columns_off_the_paper():
    case = project(train(on=20))
    assert with_form(case, "", form_of(case)) == case
    assert len(schedule_table(extract(case)).columns) == len(USUAL) - 2


def test_no_column_gives_an_undated_train_a_figure_of_its_due_day():
    form = [FormColumn(content=content) for content in FIELDS]
    rows = [
        schedule_table(extract(with_form(project(train(due=30, on=on, due_km=600_000)), "", form))).rows[0]
        for on in (28, 34, None)
    ]
    moving = [undated for early, late, undated in zip(*rows, strict=True) if early != late]
    assert len(moving) == 8 and set(moving) == {None}


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [(7, "0000", "0007"), (0.055, "0.0%", "5.5%"), (1200.5, "#,##0.00", "1,200.50"), (2001.0, "General", "2001")],
)
def test_a_cell_of_the_planners_own_reads_as_in_excel(value, code, text):
    assert shown(Kept(value, code)) == text


def test_a_proof_that_rests_on_pins_says_so():
    case = crowded()
    pinned = replace(case, fleet=tuple(replace(each, pinned=True) for each in case.fleet))
    assert summary_page(case, Proof(infeasible=True))[0].verdict.startswith("No plan can keep every limit. ")
    assert "and every pinned date" in summary_page(pinned, Proof(infeasible=True))[0].verdict


def test_doubts_name_their_trains_and_a_workshop_sees_only_its_own():
    doubts = Doubt(train="A"), Doubt(train="A"), Doubt(train="B"), Doubt(train="C", checked=True)
    case = replace(three_trains(), doubts=doubts)
    assert summary_page(case)[2]["Doubts from the import"] == "Not yet checked: 3. Trains: A, B"
    assert summary_page(case, workshop="South")[2]["Doubts from the import"] == "Not yet checked: 1. Trains: B"


def test_a_blank_odometer_is_explained():
    case = project(train("A", on=20, due_km=600_000), train("B", on=21))
    assert "neither an odometer reading" in schedule_table(extract(case)).notes[-1]
    assert "neither" not in schedule_table(extract(project(train("A", due=10, on=8, due_km=600_000)))).notes[-1]


def test_chinese_sentences_have_no_spaces_between_them():
    with speaking("zh"):
        assert occupancy(extract(crowded())).notes == ("占用含在修结转。后续修程也已计入。",)


def test_a_line_number_has_no_thousands_separator_on_paper_as_in_excel():
    assert (shown(2566, "count"), shown(2566, "number")) == ("2566", "2,566")
