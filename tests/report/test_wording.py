from dataclasses import replace
from datetime import date

import pytest

from hmp_desktop.base.text import speaking
from hmp_desktop.project.rows import Capacity, Period, Service, Version
from hmp_desktop.report import wording
from tests.cases import judged, project, train


def test_the_gap_is_rounded_up_and_needs_a_feasible_plan():
    plan = judged(project(train(on=22)))
    assert wording.gap_text(plan, 2_999) == "It is at most 0.04% from the best possible."
    assert wording.gap_text(plan, 2_000) == "It is at most 33.4% from the best possible."
    assert wording.gap_text(plan, 3_000) == "It is proved to be the best possible, if all goes as planned."
    assert wording.gap_text(plan, None) == wording.gap_text(judged(project(train(on=30))), 0) == ""


def test_a_breach_names_the_limit_the_dates_and_the_trains():
    plan = judged(project(train("A", on=20), train("B", on=27), capacity=[Capacity(name="Hall", places=1)]))
    assert [wording.breach_text(breach, plan) for breach in plan.breaches] == [
        "B goes in on 2027-01-28, 2 days after its window ends on 2027-01-26.",
        "Hall, 2027-01-28 to 2027-01-30: up to 2 where the limit is 1. Trains: A, B",
    ]


def test_the_one_km_figure_is_never_negative():
    # A goes on the last day of its window, B ten days before that, and C after it.
    plan = judged(project(train("A", on=25), train("B", on=15), train("C", on=28)))
    assert wording.unused_text(plan.options) == "Km left unused at delivery: 3,333 km per visit, 10,000 km in all."


def test_a_swap_claims_no_saving():
    before = judged(project(train("A", on=25), train("B", on=15)))
    after = judged(project(train("A", on=15), train("B", on=25)))
    assert wording.change_text(before, after) == "It moves 2 trains, and the km left unused stay the same."


def test_km_given_up_for_a_cheaper_workshop_are_told_with_the_saving():
    services = Service(workshop="Dear", price=900), Service(workshop="Cheap", price=700)
    dear = train(on=25, planned_workshop="Dear")
    cheap = replace(dear, delivery_date=date(2027, 1, 25), planned_workshop="Cheap")
    before, after = (judged(replace(project(row), services=services)) for row in (dear, cheap))
    assert wording.change_text(before, after) == (
        "It moves 1 train and gives up 1,000 km to do so. The workshops' prices fall by 200 yuan."
    )


def test_a_train_that_must_be_in_service_is_not_told_as_a_load():
    kept = Period(name="Parade", first=date(2027, 1, 27), last=date(2027, 1, 27), trains_in_service=("A",))
    plan = judged(replace(project(train("A", on=25)), calendar=(kept,)))
    assert [wording.breach_text(breach, plan) for breach in plan.breaches] == [
        "A in service, 2027-01-27: away for maintenance, but must be in service. Trains: A"
    ]


def test_deliveries_after_the_depots_lapse_date_are_counted():
    lapse = date(2027, 1, 21)
    plan = judged(project(train("A", on=20, depot_lapse_date=lapse), train("B", on=21, depot_lapse_date=lapse)))
    assert wording.after_lapse_text(plan.model, plan.options) == "Deliveries after the depot's lapse date: 1."
    assert wording.after_lapse_text(plan.model, plan.options[:1]) == ""


def test_the_peak_is_a_count_and_a_share_of_the_fleet():
    plan = judged(project(train("A", on=20), train("B", on=25), train("C", due=90, on=90)))
    assert wording.peak_text(plan) == "At most 2 trains away (66.7%)"
    assert wording.peak_text(plan, range(80, 99)) == "At most 1 train away (33.3%)"
    with speaking("zh"):
        assert wording.peak_text(plan) == "最多在修 2 列（66.7%）"


def test_only_trains_in_the_hand_made_plan_count_towards_the_saving():
    theirs = Version("Ours", None, project(train("A", on=12), train("B")), "hand-made")
    plan = judged(replace(project(train("A", on=25), train("B", on=25)), versions=(theirs,)))
    assert wording.hand_made_text(plan) == "It saves 13,000 km against the hand-made plan, which has 0 conflicts."


@pytest.mark.parametrize(
    ("fleet", "label", "sentence"),
    [
        ([train(type="")], "Errors in the data: 1", "Errors in the data: 1"),
        ([train()], "Not planned yet", "Unfinished plan: no delivery date yet for 1 train."),
        ([train(), train("B", on=20)], "Unfinished plan", "Unfinished plan: no delivery date yet for 1 train."),
        ([train(on=40)], "1 conflict", "The plan is not feasible: it has 1 conflict."),
        ([train(on=20)], "Keeps every limit", "The plan is feasible: it keeps every limit."),
    ],
)
def test_the_status_bar_and_the_reports_share_one_verdict(fleet, label, sentence):
    verdict = wording.verdict_of(judged(project(*fleet)))
    assert (verdict.label, verdict.sentence) == (label, sentence)
