"""Forecasts from invented readings, taken on the first day of each month up to day 0."""

import random
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from hmp_desktop.forecast.history import histories
from hmp_desktop.forecast.paces import with_forecast
from hmp_desktop.forecast.seasons import proposed_seasons
from hmp_desktop.forecast.stays import learnt_service_days, with_service_days
from hmp_desktop.project import edits
from hmp_desktop.project.dates import months_after
from hmp_desktop.project.rows import FinishedVisit, KmTarget, Period, Reading, Workshop
from tests.cases import DAY0, RULE, day, project, train


def read(paces, types=None, **settings):
    """`paces` has each train's km a day in each month, the oldest first."""
    fleet, readings = [], []
    for name, months in paces.items():
        km = 0
        for back, pace in zip(range(-len(months), 1), (*months, 0), strict=True):
            readings.append(Reading(train=name, reading_date=months_after(DAY0, back), total_km=km))
            km += round(pace * (months_after(DAY0, back + 1) - months_after(DAY0, back)).days)
        row = train(name, due=None, total_km=km, reading_date=DAY0, due_km=km + 500_000)
        fleet.append(edits.marked(replace(row, type=(types or {}).get(name, row.type)), "derived", daily_km=999))
    return replace(project(*fleet, plan_end=day(364), **settings), readings=tuple(readings))


def usual(count=9, months=6, pace=1_500):
    return {f"U{number}": [pace] * months for number in range(count)}


def paces_of(case):
    return {row.name: row.daily_km for row in with_forecast(case).fleet}


def test_a_train_leans_on_its_type_until_it_has_shown_a_habit():
    after = [paces_of(read({**usual(months=11), "A": [1_800] * months}))["A"] for months in (0, 1, 11)]
    assert after[0] == 1_500 and 1_500 < after[1] < after[2] and after[2] > 1_750


def test_a_typed_pace_and_a_typed_spread_win():
    case = read(usual(), monthly_spread=Decimal("0.3"))
    case = with_forecast(edits.set_cells(case, "fleet", {case.fleet[0].id: {"daily_km": 700}}))
    assert [(row.daily_km, row.mark("daily_km")) for row in case.fleet[:2]] == [(700, None), (1_500, "derived")]
    assert (case.settings.monthly_spread, with_forecast(case)) == (Decimal("0.3"), case)


def test_parked_months_are_no_habit():
    assert paces_of(read({**usual(), "A": [1_500, 600, 0, 0, 400, 1_500]}))["A"] == 1_500


def test_months_in_the_workshop_are_no_habit():
    case = read({**usual(), "A": [1_500, 1_500, 1_000, 1_000, 1_500, 1_500]})
    visit = FinishedVisit(train="A", level="III", delivery_date=date(2026, 9, 21), return_date=date(2026, 10, 11))
    assert paces_of(replace(case, visits=(visit,)))["A"] == 1_500 != paces_of(case)["A"]


@pytest.mark.parametrize("planned", [None, date(2026, 7, 5), date(2026, 10, 9)])
def test_the_odometer_tells_when_a_train_went_in_whatever_was_planned(planned):
    case = read({**usual(), "A": [1_500, 1_500, 1_000, 1_000, 1_500, 1_500]})
    # July and August, and 20 days of September.
    km = (31 + 31 + 20) * 1_500
    visit = FinishedVisit(train="A", level="III", planned_date=planned, return_date=date(2026, 10, 11), total_km=km)
    stretches = histories(replace(case, visits=(visit,)))[-1].stretches
    assert [each.days_away for each in stretches] == [0, 0, 9, 10, 0, 0, 0]


def test_steered_months_are_no_habit():
    case = read({**usual(), "A": [1_500] * 2 + [1_200] * 4, "B": [1_500] * 2 + [1_800] * 4})
    months = [months_after(DAY0, -back) for back in range(1, 5)]
    targets = tuple(KmTarget(train=name, month=month, daily_km=1) for name in "AB" for month in months)
    assert paces_of(replace(case, km_targets=targets))["A"] == 1_500 > paces_of(case)["A"]


def test_under_steering_every_train_has_an_equal_share_of_its_types_traffic():
    case = read({"A": [1_200] * 4, "B": [1_800] * 4, "C": [0] * 4}, steering=Decimal("0.25"))
    assert paces_of(case) == dict.fromkeys("ABC", 1_000)


def test_under_steering_one_month_with_many_trains_away_does_not_set_the_traffic():
    case = read({"A": [1_500], "B": [1_500], "C": [0]}, steering=Decimal("0.25"))
    # The rule has a train away for 9 days in 605,000 km.
    assert paces_of(case) == dict.fromkeys("ABC", 1_467)


@pytest.mark.parametrize(("monthly", "lasting"), [(0.1, 0.12), (0.25, 0.03)])
def test_the_spreads_are_those_of_the_readings(monthly, lasting):
    rng = random.Random(0)
    habits = {f"T{number}": 1_500 * rng.gauss(1, lasting) for number in range(120)}
    case = with_forecast(
        read({name: [pace * rng.gauss(1, monthly) for _ in range(10)] for name, pace in habits.items()})
    )
    error = (sum((row.daily_km / habits[row.name] - 1) ** 2 for row in case.fleet) / 120) ** 0.5
    assert float(case.settings.monthly_spread) == pytest.approx(monthly, rel=0.1)
    assert error <= float(case.settings.lasting_spread) <= error + 0.025
    assert case.settings.mark("monthly_spread") == "derived"


def test_with_no_history_the_spreads_are_assumed_and_the_pace_stays():
    case = with_forecast(read({"A": []}))
    assert (case.fleet[0].daily_km, case.settings.mark("monthly_spread")) == (999, "assumed")


def seasonal(months, factor=1.2, noise=0.0, count=30, prefix="T", seed=0):
    rng, ago = random.Random(seed), [months_after(DAY0, back).month for back in range(-months, 0)]
    return {
        f"{prefix}{number}": [1_500 * (factor if month in (7, 8) else 1) * rng.gauss(1, noise) for month in ago]
        for number in range(count)
    }


def test_a_year_of_readings_gives_assumed_seasons_and_the_pace_of_a_usual_month():
    assert proposed_seasons(read(seasonal(11))) == ()
    case = with_forecast(read(seasonal(12)))
    summer = case.calendar[0]
    assert (summer.first, summer.last, summer.mileage_factor) == (date(2027, 7, 1), date(2027, 8, 31), Decimal("1.2"))
    assert (summer.mark("mileage_factor"), case.fleet[0].daily_km) == ("assumed", 1_500)
    assert with_forecast(case) == case


def test_chance_and_a_new_timetable_are_no_seasons():
    by_chance = [proposed_seasons(read(seasonal(24, factor=1, noise=0.2, seed=seed))) for seed in range(10)]
    assert sum(map(bool, by_chance)) <= 1
    assert proposed_seasons(read({name: [1_500] * 20 + [1_700] * 4 for name in "ABCDEF"})) == ()


def test_a_type_with_seasons_of_its_own_has_rows_of_its_own():
    cold = seasonal(12, factor=0.7, count=10, prefix="C")
    rows = proposed_seasons(read(seasonal(12) | cold, types=dict.fromkeys(cold, "CRH5A")))
    assert {(row.types, row.mileage_factor) for row in rows} == {
        (("CRH2A",), Decimal("1.2")),
        (("CRH5A",), Decimal("0.7")),
    }


def test_the_planners_own_factor_is_not_overridden():
    own = Period(name="Summer", first=date(2027, 7, 1), last=date(2027, 8, 31), mileage_factor=Decimal("1.1"))
    case = with_forecast(read(seasonal(12), calendar=[own]))
    assert [row for row in case.calendar if row.first.year == 2027] == [own]


def test_service_days_are_offered_where_finished_visits_differ_from_rules():
    def finished(*lengths, **values):
        visits = (FinishedVisit(train="A", level="III", delivery_date=day(-28), **values) for _ in lengths)
        visits = (replace(visit, return_date=day(days - 28)) for visit, days in zip(visits, lengths, strict=True))
        return replace(project(train()), visits=tuple(visits))

    assert learnt_service_days(finished(20)) == learnt_service_days(finished(9, 10, 40)) == ()
    case = finished(13, 14, 40)
    assert learnt_service_days(case) == ((RULE, 14, 3),)
    assert with_service_days(case, learnt_service_days(case)).rules[0].service_days == 14
    resting = replace(finished(21, 21, workshop="Base"), workshops=(Workshop(name="Base", rest_days=(6,)),))
    assert learnt_service_days(resting)[0].days == 18
