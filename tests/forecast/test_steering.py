"""The traffic breach and the km targets. Day 0 is 1 January, and every train runs 1,000 km a day."""

import random
from collections import Counter
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import product

import numpy as np
import pytest

from hmp_desktop.forecast.km_targets import daily_km_needed, km_targets, targets_against_run, with_km_targets
from hmp_desktop.model.traffic import traffic_of
from hmp_desktop.project import edits
from hmp_desktop.project.rows import KmTarget, Period, Reading
from tests.cases import RULE, day, judged, project, train

FIFTH = Decimal("0.2")
MONTH_AWAY = replace(RULE, early_km=50_000, service_days=28)


def spare(count, **values):
    return [train(f"S{number}", due=None, level="", **values) for number in range(count)]


def steered(*fleet, **settings):
    return judged(project(*fleet, **{"rules": [MONTH_AWAY], "steering": FIFTH, **settings}))


def test_the_others_must_take_up_the_km_of_a_train_that_is_away():
    # A is away for all of February: 28,000 km, of which each other train can run 5,600.
    away = train("A", due=26, on=31)
    assert steered(away, *spare(5)).feasible
    short = steered(away, *spare(3))
    (breach,) = short.breaches
    assert (breach.limit, breach.first, breach.last, breach.excess) == ("traffic", day(31), day(58), 11_200)
    assert (breach.trains, breach.train_type, short.rank.limit_excess) == (("A",), "CRH2A", 12)


def test_traffic_is_judged_only_with_steering_and_by_type():
    away = train("A", due=26, on=31)
    assert steered(away, steering=None).feasible
    assert not steered(away, *spare(9, type="CRH5A")).feasible


def test_a_train_that_must_save_its_km_takes_up_nothing():
    # B has just the km to reach 1 April at its slowest, so in February it runs 5,600 km less instead of more.
    slow = train("B", due=67, on=90)
    assert steered(train("A", due=26, on=31), slow, *spare(5)).unrun_traffic[0].km == 5_600
    # With 11,200 km more it can run at its fastest in February, as long as it is slow in January and March.
    assert steered(train("A", due=26, on=31), replace(slow, due_date=day(79)), *spare(4)).feasible


def random_fleet(seed):
    rng = random.Random(seed)
    dues = [rng.randint(20, 330) for _ in range(rng.randint(4, 9))]
    fleet = [train(f"T{at}", due, max(round(due * rng.uniform(0.9, 1.2)), 1)) for at, due in enumerate(dues)]
    summer = Period(first=day(181), last=day(242), mileage_factor=Decimal("1.1"))
    return steered(*fleet, *spare(rng.randint(0, 6)), calendar=[summer])


@pytest.mark.parametrize("seed", range(12))
def test_the_unrun_km_are_those_of_the_worst_set_of_months(seed):
    evaluation = random_fleet(seed)
    (traffic,) = traffic_of(evaluation.model, evaluation.chains)
    sets = np.array(list(product((0, 1), repeat=12))).T
    least = traffic.least_before
    spare_km = np.maximum(traffic.km_left - least.sum(axis=1) - 0.8 * traffic.beyond, 0)
    most = least @ sets + np.minimum((1.2 * traffic.before - least) @ sets, spare_km[:, None])
    worst = (traffic.km @ sets - most.sum(axis=0) - 1.2 * traffic.after.sum(axis=0) @ sets).max()
    assert sum(each.km for each in evaluation.unrun_traffic) == pytest.approx(worst, abs=6)


def km_by_day(evaluation):
    """What each train runs on each day of the year if it keeps to its targets, and its forecast."""
    targets = {(each.train, each.month.month): each.daily_km for each in km_targets(evaluation)}
    for each, options in zip(evaluation.model.trains, evaluation.chains, strict=True):
        for number in range(365):
            forecast = each.pace.km_by(number + 1) - each.pace.km_by(number)
            away = any(option.stay.stop <= number < option.back for option in options)
            yield each.name, number, 0 if away else targets[each.name, day(number).month], forecast


@pytest.mark.parametrize("seed", range(12))
def test_targets_keep_the_range_and_add_up_to_all_the_traffic_that_can_be_run(seed):
    evaluation, unrun = random_fleet(seed), Counter()
    for _name, number, km, forecast in km_by_day(evaluation):
        assert km == 0 or 0.8 * forecast <= km <= 1.2 * forecast
        unrun[day(number).month] += forecast - km
    judged_unrun = sum(each.km for each in evaluation.unrun_traffic)
    # Targets are whole km a day.
    assert min(unrun.values()) > -500 and sum(unrun.values()) == pytest.approx(judged_unrun, abs=4_000)


# A day parked costs five days' km, so the chance of it is 1 in 6: 0.967 spreads of 15% of a month's 30,400 km.
@pytest.mark.parametrize(("caution", "kept"), [("none", 0), ("normal", 4_411)])
def test_targets_bring_each_train_to_its_date_with_almost_no_km_left(caution, kept):
    dates = {"A": (95, 90), "B": (195, 230), "C": (295, 300)}
    evaluation = steered(*(train(name, *days) for name, days in dates.items()), *spare(12), caution=caution)
    run = Counter()
    for name, number, km, _forecast in km_by_day(evaluation):
        run[name] += km if name in dates and number < dates[name][1] else 0
    for name, (due, on) in dates.items():
        # A last month that is short needs less in hand.
        assert kept / 2 <= (due + 5) * 1_000 - run[name] <= kept + on
    assert 100_000 - run["A"] >= kept
    assert [daily_km_needed(option) for option in evaluation.options] == [1_111, 869, 1_000]


def test_there_are_no_targets_without_steering_or_for_a_month_in_the_workshop():
    fleet = train("A", due=26, on=31), *spare(5)
    assert km_targets(steered(*fleet, steering=None)) == ()
    assert [each.month.month for each in km_targets(steered(*fleet)) if each.train == "A"] == [1, *range(3, 13)]


def test_a_typed_target_stays_while_the_others_follow_the_plan():
    case = with_km_targets(steered(*spare(2)))
    case = edits.set_cells(case, "km_targets", {case.km_targets[0].id: {"daily_km": 7}})
    again = with_km_targets(judged(case))
    assert [row.daily_km for row in again.km_targets] == [7, *[1_000] * 23]
    unsteered = with_km_targets(judged(edits.set_settings(again, steering=None)))
    assert [row.daily_km for row in with_km_targets(judged(unsteered)).km_targets] == [7]


def test_past_targets_are_kept_and_held_against_what_was_run():
    december, stale = date(2026, 12, 1), KmTarget(train="A", month=day(0), daily_km=1)
    given = (KmTarget(train="A", month=december, daily_km=900), KmTarget(train="S0", month=december, daily_km=1_100))
    case = project(train("A", total_km=131_000, reading_date=day(-1)), *spare(1), steering=FIFTH)
    readings = (Reading(train="A", reading_date=date(2026, 11, 30), total_km=100_000),)
    case = with_km_targets(judged(replace(case, readings=readings, km_targets=(*given, stale))))
    assert [row.daily_km for row in case.km_targets[:2]] == [900, 1_100] and len(case.km_targets) == 26
    assert stale.daily_km not in [row.daily_km for row in case.km_targets]
    assert targets_against_run(case, december) == (("A", 900, 1_000), ("S0", 1_100, None))
