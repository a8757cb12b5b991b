from dataclasses import replace
from decimal import Decimal

import pytest

from hmp_desktop.model.model import build_model
from hmp_desktop.project.rows import Rule
from tests.cases import RULE, day, project, train

CRH2 = tuple(
    Rule(type="CRH2A", level=level, interval_km=600_000, early_km=early, late_km=late, service_days=30)
    for level, early, late in (("III", 50_000, 20_000), ("IV", 100_000, 50_000), ("V", 100_000, 100_000))
)
CYCLES = tuple(
    replace(RULE, level=level, interval_km=1_200_000, cycle_km=cycle)
    for level, cycle in (("IV", 2_400_000), ("V", 4_800_000))
)


def visits(one, **rest):
    return build_model(project(one, **rest)).trains[0]


def days(one, **rest):
    window = visits(one, **rest).window
    return window.start, window.end


def codes(one, **rest):
    return [problem.code for problem in build_model(project(one, **rest)).problems]


def read(total_km, on=0, **values):
    return train(due=None, total_km=total_km, reading_date=day(on), **values)


@pytest.mark.parametrize(
    ("due", "level", "daily_km", "window"),
    [(127, "III", 1600, (96, 139)), (181, "IV", 1800, (126, 208)), (80, "V", 1600, (18, 142))],
)
def test_the_three_windows_of_the_paper(due, level, daily_km, window):
    assert days(train(due=due, level=level, daily_km=daily_km), rules=CRH2) == window


def test_daily_km_is_rounded_halves_up():
    # 5,000 late km are five days at 1,000 a day, and four at 1,001.
    assert days(train(daily_km=Decimal("1000.4"))) == (10, 25)
    assert days(train(daily_km=Decimal("1000.5"))) == (11, 24)


def test_a_window_opens_neither_before_day_0_nor_before_the_train_is_back():
    assert days(train(due=3)) == (0, 8)
    assert days(train(last_level="III", last_delivery=day(3))) == (13, 25)
    assert days(train(last_level="III", last_delivery=day(3), last_return=day(15))) == (16, 25)


def test_a_train_is_lapsed_once_its_last_day_is_past():
    assert not visits(train(due=-5)).window.lapsed
    assert visits(train(due=-6)).window.lapsed
    assert visits(train(last_return=day(25))).window.lapsed


def test_a_reading_gives_an_unrounded_due_day():
    # Due on day -2 + 22.6; with 10,500 km early and 5,500 late, from ceil(10.1) to floor(26.1).
    rules = [replace(RULE, early_km=10_500, late_km=5_500)]
    found = visits(read(577_400, on=-2, km_at_last_return=0), rules=rules)
    assert (found.due.day, found.window.start, found.window.end) == (20, 11, 26)


def test_a_due_day_in_the_past_rounds_down():
    assert visits(read(600_001, due_km=600_000)).due.day == -1


def test_a_typed_due_date_wins_over_a_reading_and_is_marked():
    both = train(total_km=1, reading_date=day(0), due_km=600_000)
    assert (days(both), codes(both)) == ((10, 25), ["override"])


@pytest.mark.parametrize(
    ("level", "values", "due_km", "warnings"),
    [
        ("IV", {"km_at_last_return": 1_300_000}, 2_400_000, []),
        ("IV", {"km_at_last_return": 1_100_000}, 2_300_000, []),
        ("IV", {"due_km": 2_500_000}, 2_400_000, []),
        ("IV", {"km_at_last_return": 6_100_000}, 7_300_000, ["cycle-unknown"]),
        ("IV", {"km_at_last_return": 6_100_000, "km_at_last_iv": 2_400_000, "km_at_last_v": 4_800_000}, 7_200_000, []),
        ("V", {"km_at_last_return": 3_700_000, "km_at_last_iv": 2_400_000}, 4_800_000, []),
    ],
)
def test_cycle_km_caps_the_due_km(level, values, due_km, warnings):
    one = read(values.get("km_at_last_return", 2_000_000), level=level, **values)
    assert (visits(one, rules=CYCLES).due.km, codes(one, rules=CYCLES)) == (due_km, warnings)


@pytest.mark.parametrize(("limit", "window"), [(130, (10, 25)), (122, (10, 22)), (104, (4, 4)), (99, (0, -1))])
def test_a_time_limit_ends_the_window_and_may_pull_its_start_back(limit, window):
    assert days(train(last_return=day(-100)), rules=[replace(RULE, interval_days=limit)]) == window


def test_a_time_limit_with_nothing_to_count_from_is_warned_of():
    assert codes(read(580_000, due_km=600_000), rules=[replace(RULE, interval_days=547)]) == ["time-limit-unknown"]


def test_earliest_and_latest_narrow_and_never_widen():
    assert days(train(earliest_date=day(12), latest_date=day(14))) == (12, 14)
    assert days(train(earliest_date=day(2), latest_date=day(40))) == (10, 25)
    assert codes(train(earliest_date=day(26))) == codes(train(latest_date=day(9))) == ["empty-window"]


def test_margin_counts_from_the_reading_or_else_from_day_0():
    margin = {"pace_margin": Decimal("0.1")}
    assert days(train(), **margin) == (10, 22)  # 25,000 / 1,100
    assert days(read(0, on=-30, due_km=50_000), **margin) == (10, 20)  # -30 + 55,000 / 1,100
    assert days(train(transfer_days=1), reserve_days=2, **margin) == (10, 19)


def test_safety_gives_way_before_it_empties_a_window():
    assert (days(train(), reserve_days=15), codes(train(), reserve_days=15)) == ((10, 10), [])
    assert (days(train(), reserve_days=16), codes(train(), reserve_days=16)) == ((10, 10), ["safety-gave-way"])


def test_a_window_that_opens_after_plan_end_is_not_due():
    assert visits(train(), plan_end=day(10)).planned
    assert not visits(train(), plan_end=day(9)).planned
    assert (codes(train(), plan_end=day(9)), codes(train(on=20), plan_end=day(9))) == ([], ["dated-not-due"])


def test_dates_later_than_the_depots_own_are_warned_of():
    assert codes(train(depot_due_date=day(19), depot_lapse_date=day(25))) == []
    assert codes(train(depot_due_date=day(18))) == ["after-depot-due"]
    assert codes(train(depot_lapse_date=day(24))) == ["after-depot-lapse"]
