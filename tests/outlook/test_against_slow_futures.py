"""The jitted futures against the slow ones, and on seeded random projects."""

import random
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

import hmp_desktop
from hmp_desktop.outlook.futures import draw_futures
from hmp_desktop.outlook.outlook import summed_up
from hmp_desktop.project.edits import set_settings
from hmp_desktop.project.rows import Capacity, Period
from tests.cases import RULE, day, judged, project, train
from tests.outlook import slow_futures
from tests.safety.agreement import TIMES
from tests.safety.driving import write_project
from tests.safety.random_projects import random_project, with_random_dates, with_random_events

SLOW, FAST = 800 * TIMES, 4_000 * TIMES


def small_depot(seed, steering):
    """Six trains share two places, with little slack, up to a rush."""
    rng = random.Random(seed)
    dates = [20 + 24 * (at // 2) + rng.randint(0, 4) for at in range(6)]
    trains = {f"T{at}": (1_000 * (on + rng.randint(-4, 12)), on) for at, on in enumerate(dates)}
    return slow_futures.Depot(trains, 25, 20, 2, range(rng.randint(92, 96), 120), 2, 1, steering)


def project_of(depot):
    fleet = [train(name, due=km // 1_000 - 5, on=on) for name, (km, on) in depot.trains.items()]
    fleet += [train(f"F{at}", due=900) for at in range(depot.size - len(fleet))]
    rush = Period(first=day(depot.rush[0]), last=day(depot.rush[-1]), rate=Decimal(depot.rush_room) / depot.size)
    return project(
        *fleet,
        rules=[replace(RULE, service_days=depot.service_days)],
        capacity=[Capacity(name="Hall", places=depot.places)],
        calendar=[rush],
        normal_rate=Decimal(depot.room) / depot.size,
        deliveries_per_day=1,
        steering=Decimal(str(depot.steering)) or None,
        caution="normal",
        plan_end=day(150),
    )


@pytest.mark.parametrize("steering", [0, 0.25])
@pytest.mark.parametrize("seed", range(3))
def test_the_outlook_is_that_of_the_slow_futures(seed, steering):
    depot = small_depot(seed, steering)
    plan = judged(project_of(depot))
    outlook = summed_up(draw_futures(plan, FAST))
    (rush,) = outlook.periods
    stated = {"chance short": rush.chance_short, "train-days short": rush.train_days_short}
    stated["loss"] = outlook.expected_loss_km
    for option in plan.options:
        name, visit = option.visit.train.name, outlook.visits[option.id]
        stated |= {f"risk {name}": visit.risk, f"turned away {name}": visit.chance_turned_away}
    slow = slow_futures.futures(depot, SLOW, random.Random(seed))
    assert stated.keys() == slow[0].keys()
    for name, value in stated.items():
        happened = np.array([each[name] for each in slow], float)
        error = happened.std() * (1 / SLOW + 1 / FAST) ** 0.5
        assert value == pytest.approx(happened.mean(), abs=4 * error + 3 / SLOW), name


def assert_sound(plan):
    futures = draw_futures(plan, 40)
    outlook, lives, world = summed_up(futures), futures.lives, futures.scenario.world
    assert (lives.stop <= lives.delivery).all() and (lives.delivery <= lives.back).all()
    assert (lives.delivery >= world.stays["delivery"]).all() and (lives.km_left >= 0).all()
    assert not futures.turned_away[:, world.stays["has_begun"] > 0].any()
    assert outlook.expected_loss_km >= 0 and (outlook.low >= 0).all() and (outlook.low <= outlook.high).all()
    for option in plan.options:
        turned_away, return_by, risk = outlook.visits[option.id]
        assert 0 <= turned_away <= 1 and return_by >= option.back
        assert 0 <= risk <= 1 if option.visit.number == 1 else risk is None
    for rush in outlook.periods:
        assert 0 <= rush.chance_short <= min(rush.train_days_short, 1)
        assert (rush.chance_short > 0) == (rush.most_short > 0) == (rush.days_short > 0)
    for runner, option in enumerate(futures.scenario.firsts):
        # On the day on which it really went in, a train that runs alone does as it did among the others.
        went, stop = (each[:, world.runners["stay"][runner]] for each in (lives.delivery, lives.stop))
        late = futures.run_alone(np.array([runner]), np.array([option.delivery]))[0]
        on_time = went == option.delivery
        assert (np.ceil(late).clip(0) == (went - stop.clip(0)).clip(0))[on_time].all()


def random_case(seed, folder):
    drawn = random_project(seed, roomy=seed % 3 == 0)
    drawn = with_random_dates(with_random_events(drawn, seed) if seed % 2 else drawn, seed)
    return hmp_desktop.read(write_project(drawn, folder / "project.xlsx"))


@pytest.mark.parametrize("seed", range(12 * TIMES))
def test_a_random_project_has_a_sound_outlook(seed, tmp_path):
    case = random_case(seed, tmp_path)
    assert_sound(judged(case))
    # Later on, dates have passed and trains have lapsed.
    assert_sound(judged(set_settings(case, plan_start=day(75))))


@pytest.mark.parametrize("seed", [0, 3, 12, 15])
def test_with_sure_stays_a_random_plan_that_has_its_places_keeps_its_days(seed, tmp_path):
    case = set_settings(random_case(seed, tmp_path), stay_overrun=0, stay_spread=0)
    plan = judged(case)
    outlook = summed_up(draw_futures(plan, 10))
    assert all(outlook.visits[each.id][:2] == (0, each.back) for each in plan.options)


@pytest.mark.parametrize("steering", [None, Decimal("0.25")])
@pytest.mark.parametrize("fleet", [(), (train(due=900),)], ids=["no trains", "no visits"])
def test_a_plan_with_no_visits_loses_nothing(fleet, steering):
    rush = Period(first=day(5), last=day(20), rate=0)
    outlook = summed_up(draw_futures(judged(project(*fleet, calendar=[rush], steering=steering, plan_end=day(99)))))
    assert (outlook.expected_loss_km, outlook.visits, outlook.periods[0].chance_short) == (0, {}, 0)
