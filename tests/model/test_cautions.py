"""What stands beside the verdict."""

from dataclasses import replace
from decimal import Decimal

from hmp_desktop.model.cautions import cautions_of
from hmp_desktop.project import edits
from hmp_desktop.project.rows import Capacity, Period
from tests.cases import RULE, day, judged, project, train

HALL = Capacity(name="Hall", places=9)
SOON_AGAIN = (RULE, replace(RULE, level="IV", interval_km=100_000))


def cautions(*fleet, capacity=(HALL,), **rest):
    return {each.code: each.trains for each in cautions_of(judged(project(*fleet, capacity=capacity, **rest)))}


def read(name, total_km, on_day, **values):
    return train(name, due=None, total_km=total_km, reading_date=day(on_day), km_at_last_return=0, **values)


def test_a_plan_that_is_checked_whole_has_none():
    assert cautions(train()) == {}


def test_readings_well_after_plan_start_are_named_but_not_a_new_trains_first_day():
    fleet = read("A", 590_000, 60), read("B", 590_000, 2), read("C", 0, 90, in_service_from=day(90))
    assert cautions(*fleet) == {"readings-after-start": ("A",)}


def test_a_period_that_is_over_names_the_trains_left_out():
    assert cautions(read("A", 581_000, 500), plan_end=day(365))["period-over"] == ("A",)


def test_a_train_with_no_level_that_reaches_its_limit_is_named():
    fleet = read("A", 500_000, 0, level=""), read("B", 100_000, 0, level="")
    assert cautions(*fleet, plan_end=day(9000), rules=[replace(RULE, interval_km=9_200_000)]) == {"not-planned": ("A",)}


def test_a_second_limit_within_the_period_is_named():
    assert cautions(train(), rules=SOON_AGAIN, plan_end=day(9000)) == {"later-visit-not-planned": ("A",)}


def test_a_follow_up_past_its_time_limit_is_named():
    rules = RULE, replace(RULE, level="IV", interval_days=50)
    assert cautions(train("A"), train("B", due=90), rules=rules) == {"follow-up-past-time-limit": ("A",)}


def test_rushes_that_run_out_name_the_trains_away_in_the_missing_one():
    rush = Period(first=day(-340), last=day(-320), rate=Decimal("0.5"))
    assert cautions(train("A"), train("B", due=90), calendar=[rush]) == {"rushes-run-out": ("A",)}
    assert cautions(train(), calendar=[rush, replace(rush, first=day(40), last=day(60))]) == {}


def test_holidays_that_run_out_name_the_trains_at_the_workshops_that_keep_them():
    # The Spring Festival of 2026; that of 2027 is on day 36.
    spring = Period(first=day(-320), last=day(-312), work="stops", workshops=("North",))
    fleet = (
        train("A", due=30, workshop="North"),
        train("B", due=90, workshop="North"),
        train("C", due=30, workshop="South"),
    )
    assert cautions(*fleet, calendar=[spring]) == {"holidays-run-out": ("A",)}
    assert cautions(*fleet, calendar=[spring, replace(spring, first=day(35), last=day(43))]) == {}
    assert cautions(train(due=10, workshop="North"), calendar=[spring]) == {}


def test_visits_that_no_capacity_row_covers_are_named():
    north = replace(HALL, workshops=("North",))
    fleet = train("A", workshop="North"), train("B"), train("C", workshop="Nort")
    assert cautions(*fleet, capacity=[north]) == {"no-capacity-row": ("B", "C")}


def test_assumed_limits_are_a_caution_until_confirmed():
    assert cautions(train(), capacity=[edits.marked(HALL, "assumed", places=9)]) == {"assumed-limits": ()}
