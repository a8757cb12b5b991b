"""What the Train panel says. The rule allows 10,000 km early and 5,000 late, at 1,000 km a day."""

from dataclasses import replace
from decimal import Decimal

import pytest

from hmp_desktop.model.probe import why_not_later
from hmp_desktop.project import edits
from hmp_desktop.project.rows import Capacity, Period, Reading, Report
from hmp_desktop.report.train_text import later_sentences, outside_window, train_facts
from hmp_desktop.ui.inspector.mileage import mileage_of
from hmp_desktop.ui.inspector.window_steps import window_steps
from tests.cases import RULE, day, judged, project, train
from tests.long_cases import long_plan, three_workshops

TIMED = {"rules": [replace(RULE, interval_days=122)]}
BLOCKED = project(train("A", on=12), train("<b>B", due=30, on=28), capacity=[Capacity(name="Hall", places=1)])


def steps(case):
    evaluation = judged(case)
    return window_steps(evaluation.model, evaluation.model.trains[0], next(iter(evaluation.options), None))


def why(case):
    evaluation = judged(case)
    option = evaluation.options[0]
    return later_sentences(evaluation, option, why_not_later(evaluation, option))


def test_a_window_follows_from_the_reading():
    reading = {"total_km": 1_170_000, "reading_date": day(-10), "km_at_last_return": 615_000}
    case = project(train(due=None, level="IV", **reading), rules=[replace(RULE, level="IV", cycle_km=1_200_000)])
    assert steps(case) == [
        "On 2026-12-22 its odometer read 1,170,000 km.",
        "It is due at 1,215,000 km: 615,000 km at its last return, plus 600,000 km.",
        "The cycle of 1,200,000 km makes it due 15,000 km sooner, at 1,200,000 km.",
        "At 1,000 km a day, the 30,000 km to go make it due on 2027-01-21.",
        "The window opens on 2027-01-11, 10,000 km before it is due.",
        "The km limit ends it on 2027-01-26, 5,000 km after it is due.",
    ]


@pytest.mark.parametrize(
    ("values", "settings", "sentence"),
    [
        ({"last_return": day(-100)}, TIMED, "The time limit ends it on 2027-01-23, 122 days after its last return."),
        ({"last_return": day(-117)}, TIMED, "The window opens on 2027-01-06, pulled forward by the time limit."),
        ({}, {"pace_margin": Decimal("0.25")}, "The Pace margin of 25% ends it on 2027-01-21."),
        ({}, {"reserve_days": 3}, "The Reserve days end it on 2027-01-23, 3 days before the km limit."),
        ({"transfer_days": 1}, {}, "Its transfer of 1 day brings the end forward to 2027-01-25."),
        ({"latest_date": day(15)}, {}, "Its Latest date ends it on 2027-01-16."),
        ({"earliest_date": day(15)}, {}, "The window opens on 2027-01-16, its Earliest date."),
        ({"last_return": day(14)}, {}, "The window opens on 2027-01-16, the day after its last return."),
        ({"due": -20}, {}, "That is before it can be delivered, so it has lapsed."),
        ({}, {"plan_end": day(5)}, "That is after Plan end, so it is not due in this plan."),
        ({"level": ""}, {}, "It has no Level, so it is not due."),
    ],
)
def test_each_rule_that_bounds_a_window_is_named(values, settings, sentence):
    assert sentence in steps(project(train(**values), **settings))


@pytest.mark.parametrize(
    ("values", "settings", "on", "words"),
    [
        ({}, {}, 9, "cannot go in before 2027-01-11"),
        ({}, {}, 26, "1 day past its window. To get there, run at most 961 km a day"),
        ({}, {"reserve_days": 3}, 25, "only by using up its margin"),
        ({"latest_date": day(15)}, {}, 16, "Latest date forbids"),
        ({"last_return": day(-100)}, TIMED, 30, "does not help: its time limit is 2027-01-23"),
        ({"due": -20}, {}, 3, "no km left"),
    ],
)
def test_a_date_outside_the_window_is_explained(values, settings, on, words):
    evaluation = judged(project(train(on=on, **values), **settings))
    assert words in outside_window(evaluation.model, evaluation.options[0])


def test_why_not_later_in_sentences():
    assert why(project(train(on=25))) == ["It goes on the last day of its window."]
    rush = [Period(name="Spring", first=day(28), last=day(60), rate=0)]
    assert why(project(train(on=18), calendar=rush)) == [
        "Maintenance rate (Spring) blocks delivery on 2027-01-20 to 2027-01-26: on 2027-01-29 it allows 0."
    ]
    assert why(BLOCKED) == [
        "It could go later: 2027-01-19 is free, with 6,000 km less left unused.",
        "Hall blocks delivery on 2027-01-20 to 2027-01-26: on 2027-01-29 it allows 1, taken by <b>B.",
    ]


def test_the_panel_follows_the_selection_and_acts_on_its_answer(context):
    document, panel = context.document, context.areas.part("train")
    document.open(BLOCKED)
    document.select([BLOCKED.fleet[0].id])
    context.action("why-not-later").trigger()
    assert "2027-01-11 to 2027-01-26" in [value.text() for _name, value in panel.facts.rows]
    panel.go_later.click()
    assert document.project.fleet[0].delivery_date == day(18)
    assert not panel.go_later.isVisible()
    panel.select_others.click()
    assert panel.title.text() == "<b>B · level III"


def test_a_late_date_typed_into_fleet_is_answered_at_once(context):
    document, train_id = context.document, BLOCKED.fleet[0].id
    document.open(BLOCKED)
    document.select([train_id])
    document.edit(edits.set_cells(BLOCKED, "fleet", {train_id: {"delivery_date": day(37)}}), "type")
    assert "park for 12 days" in context.window.statusBar().currentMessage()


READ = {"due": None, "total_km": 580_000, "reading_date": day(0), "due_km": 600_000}


def facts(case, number=1):
    evaluation = judged(case)
    return dict(train_facts(evaluation, evaluation.model.trains[0], evaluation.options[number - 1]))


def test_a_visit_s_facts():
    case = three_workshops(train(on=28, depot_lapse_date=day(272), **READ), steering=Decimal("0.2"))
    assert facts(case) == {
        "Delivery, return": "2027-01-29 to 2027-02-09",
        "Workshop": "Base · 100,000 yuan",
        "Delivery window": "2027-01-11 to 2027-01-26",
        "With steering": "2027-01-10 to 2027-02-01",
        "Depot's last day": "2027-09-30; ours is 247 days earlier",
        "This date takes": "892 km a day from now",
        "Expected odometer": "605,000 km",
        "Km left unused": "0 km",
    }


def test_km_left_unused_are_never_negative():
    assert [facts(project(train(on=on)))["Km left unused"] for on in (20, 25, 40)] == ["5,000 km", "0 km", "0 km"]


def test_a_later_visit_s_window_follows_from_the_visit_before():
    evaluation = judged(long_plan(on=20, second=70))
    assert window_steps(evaluation.model, evaluation.model.trains[0], evaluation.options[1])[:2] == [
        "It is due 40,000 km after the visit before, which ends on 2027-01-30.",
        "At 1,000 km a day, the 40,000 km to go make it due on 2027-03-11.",
    ]


def test_why_not_later_names_days_off_and_a_pinned_later_visit():
    assert why(three_workshops(train(due=18, on=22))) == ["The workshop does not work on 2027-01-24."]
    assert why(long_plan(on=20, second=59, pinned=True)) == [
        "Visit 2 is held on 2027-03-01, which would be outside its window."
    ]


def test_the_chart_leaves_out_the_readings_of_a_withdrawn_report():
    reports = Report(number=1, reading_date=day(-30)), Report(number=2, reading_date=day(365), withdrawn=True)
    readings = (
        Reading(train="A", report=each.number, reading_date=each.reading_date, total_km=552_000) for each in reports
    )
    model = judged(replace(project(train("A", **READ)), reports=reports, readings=tuple(readings))).model
    assert mileage_of(model, model.trains[0], None).readings == [(-30, 552_000), (0, 580_000)]


def test_the_chart_shows_readings_target_and_limit(context):
    case = project(train("A", on=33, **READ), train("B"), steering=Decimal("0.2"), parking_days=4)
    readings = [Reading(train=name, reading_date=day(-30), total_km=552_000) for name in ("a", "B")]
    document, chart = context.document, context.areas.part("train").chart
    document.open(replace(case, readings=tuple(readings)))
    context.areas.bring_forward("train")
    document.select([case.fleet[0].id])
    plot = chart.plot
    assert list(zip(*plot.readings.getData(), strict=True)) == [(-30, 552_000), (0, 580_000)]
    assert list(zip(*plot.target.getData(), strict=True))[-2:] == [(31, 605_000), (33, 605_000)]
    assert plot.limit.value() == 605_000
    assert chart.isVisible() and chart.height() <= context.areas.part("train").height()
    document.select([case.fleet[1].id])
    assert not chart.isVisible()
