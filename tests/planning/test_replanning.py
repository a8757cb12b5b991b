"""Re-planning with few changes. A window runs from 60 days before the due day to 5 after it."""

from dataclasses import replace

import pytest

from hmp_desktop.model.model import build_model
from hmp_desktop.planning.budget import Budget
from hmp_desktop.planning.month import moved_dates, moved_line
from hmp_desktop.planning.plan import Request, plan
from hmp_desktop.planning.replanning import replan
from hmp_desktop.project.rows import Capacity, Period, Version
from hmp_desktop.solver.search import SearchParameters
from tests.cases import RULE, day, project, train

WIDE = replace(RULE, early_km=60_000)
HALL = [Capacity(name="Hall", places=1)]


def case_of(*fleet, **settings):
    return project(*fleet, **{"rules": [WIDE], **settings})


def replanned(case, **keywords):
    return replan(Budget(SearchParameters(iterations=20)), build_model(case), frozenset(), **keywords).evaluation


def days_of(case, **keywords):
    return [option.delivery for option in replanned(case, **keywords).options]


def test_a_date_moves_only_for_enough_km_and_at_short_notice_for_more():
    assert days_of(case_of(train("A", 100, on=100), train("B", 100, on=80), train("C", 50, on=30))) == [100, 105, 30]
    assert days_of(case_of(train("A", 100, on=100)), km_per_move=1_000) == [105]


def test_a_frozen_date_stays_and_no_other_comes_into_the_frozen_days():
    closed = Period(first=day(30), last=day(69), deliveries_per_day=0)
    case = case_of(train("A", 100, on=5), train("B", 60, on=50), calendar=[closed])
    assert days_of(case)[1] == 29
    frozen = days_of(replace(case, settings=replace(case.settings, freeze_days=30)))
    assert frozen[0] == 5 and frozen[1] >= 30


def test_an_approved_date_stays_within_its_ten_days():
    case = case_of(train("A", 150, on=100), approved_version="Signed")
    # Day 100 is 11 April.
    assert days_of(replace(case, versions=(Version("Signed", None, case),)), km_per_move=1_000) == [109]


def test_a_distant_visit_is_no_reason_to_move_an_agreed_date():
    # B has one day only, and A's stay covers it.
    one_day = replace(WIDE, level="IV", early_km=0, late_km=0)
    fleet = train("A", 360, on=364), train("B", 370, level="IV")
    case = case_of(*fleet, rules=[WIDE, one_day], capacity=HALL, follow_up_visits="plan", plan_end=day(400))
    assert days_of(case) == [364, 370]
    assert days_of(replace(case, settings=replace(case.settings, follow_up_visits="warn")))[0] != 364


@pytest.mark.parametrize(
    ("fleet", "cause", "words"),
    [
        ([train("A", 20, on=-3)], "passed", "has passed"),
        ([train("A", -20, on=9)], "lapsed", "lapsed on 2026-12-17"),
        ([train("A", 100, on=110)], "too late", "by 2027-04-16"),
        ([train("A", 100, on=30)], "too early", "before 2027-02-10"),
        ([train("A", 100, on=100), train("B", 100, on=100, pinned=True)], "full", "no room: Hall"),
        ([train("A", 100, on=80)], "km", "25,000 km less"),
    ],
)
def test_each_moved_date_has_its_reason(fleet, cause, words):
    (moved,) = moved_dates(replanned(case_of(*fleet, capacity=HALL)))
    assert moved.cause == cause and words in moved_line(moved)


def test_a_date_on_the_last_legal_day_moves_for_its_risk():
    model = build_model(case_of(train("A", 110, on=115), caution="high"))
    (moved,) = moved_dates(plan(model, Request("monthly", SearchParameters(iterations=20))).evaluation)
    assert moved.cause == "risk" and "runs out of km first falls from" in moved_line(moved)
    assert moved.old_risk == pytest.approx(0.5, abs=0.05) and moved.new_risk < 0.2
