"""One odometer for each train: seasons, standing still, steering and parking."""

from dataclasses import replace
from decimal import Decimal

import pytest

from hmp_desktop.model.model import build_model
from hmp_desktop.model.plan_edits import with_current_due_dates
from hmp_desktop.project import edits
from hmp_desktop.project.rows import Capacity, Period
from tests.cases import RULE, day, judged, project, train


def read(total_km=580_000, on_day=0, **values):
    """20,000 km before it is due, and 25,000 before its limit."""
    return train(**{"due": None, "total_km": total_km, "reading_date": day(on_day), "km_at_last_return": 0, **values})


def option(one, **rest):
    return judged(project(one, **rest)).options[0]


def season(first, last, factor, **values):
    return Period(first=day(first), last=day(last), mileage_factor=Decimal(factor), **values)


def test_the_largest_factor_holds_and_only_for_its_types():
    calendar = [season(0, 4, "2"), season(3, 6, "0.5"), season(0, 30, "3", types=("CRH5",))]
    found = option(read(on=8), calendar=calendar)
    # 5 days of 2,000, 2 of 500 and 1 of 1,000.
    assert (found.km, found.window.start, found.window.end, found.unused_km) == (592_000, 5, 21, 13_000)


def test_a_factor_of_0_stops_the_odometer():
    found = option(read(on=0), calendar=[season(10, 14, "0"), season(30, 33, "0")])
    assert (found.window.start, found.window.end) == (10, 34)


def test_the_odometer_stands_still_in_the_workshop():
    back = {"last_level": "III", "last_return": day(5), "km_at_last_return": None, "due_km": 600_000}
    assert option(read(on_day=-30, **back)).window.end == 30
    # Read two days before it went in.
    assert option(read(on_day=-30, last_delivery=day(-28), **back)).window.end == 28


def test_no_visit_is_planned_before_the_trains_own_reading():
    evaluation = judged(project(read(595_000, on_day=40, on=38)))
    assert (evaluation.options[0].window.start, evaluation.window_excess) == (40, 2)


@pytest.mark.parametrize("reading", [{}, {"total_km": 600_000, "reading_date": day(-9), "km_at_last_return": 600_000}])
def test_a_derived_due_date_follows_its_sources(reading):
    back = train(due=None, last_level="III", last_delivery=day(-9), last_return=day(0), **reading)
    case = project(edits.marked(back, "derived", due_date=day(600)))
    assert judged(case).options[0].window.end == 605
    faster = edits.set_cells(case, "fleet", {back.id: {"daily_km": 2000}})
    assert judged(faster).options[0].window.end == 302
    assert with_current_due_dates(build_model(faster)).fleet[0].due_date == day(300)
    assert judged(replace(case, rules=(replace(RULE, interval_km=500_000),))).options[0].window.end == 505


def test_steering_opens_days_on_both_sides_and_uses_the_km_up():
    found = option(read(on=22), steering=Decimal("0.25"))
    # 10,000 km at 1,250 a day take 8 days; 25,000 at 750 last 33.
    assert found.window[:4] == (10, 25, 8, 33)
    assert (found.km, found.unused_km) == (605_000, 0)
    assert option(read(on=16), steering=Decimal("0.25")).unused_km == 5_000
    assert option(read(on=34), steering=Decimal("0.25")).days_outside == 1


def test_a_parked_train_counts_against_the_rate_but_takes_no_place():
    evaluation = judged(project(read(on=28), parking_days=3, capacity=[Capacity(name="Hall", places=1)]))
    assert evaluation.feasible and evaluation.options[0].km == 605_000
    assert evaluation.load[:2, 24:29].tolist() == [[0, 1, 1, 1, 1], [0, 0, 0, 0, 1]]
    assert option(read(on=29), parking_days=3).days_outside == 1


def test_neither_parking_nor_steering_extends_a_time_limit():
    rules = [replace(RULE, interval_days=126)]
    assert option(read(last_return=day(-100)), rules=rules, parking_days=9, steering=Decimal("0.5")).window.latest == 26


def test_a_train_read_past_its_limit_is_lapsed_even_with_parking():
    assert option(read(605_001), parking_days=9).window.lapsed
    assert not option(read(605_000, on_day=-2), parking_days=9).window.lapsed
