"""What the futures learn from an invented record: stays, km errors and the dispatchers' habits."""

import random
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from hmp_desktop.forecast.errors import SCORES, km_errors
from hmp_desktop.forecast.paces import Forecast, with_forecast
from hmp_desktop.forecast.spreads import normal_score
from hmp_desktop.forecast.stays import with_learnt_stays
from hmp_desktop.model.model import build_model
from hmp_desktop.outlook.experience import experience_of
from hmp_desktop.outlook.futures import scores_of
from hmp_desktop.project.dates import months_after
from hmp_desktop.project.edits import set_settings
from hmp_desktop.project.rows import FinishedVisit, KmTarget, Workshop
from tests.cases import DAY0, RULE, day, project, train
from tests.forecast.test_forecast import read

LONG = replace(RULE, service_days=40)


def finished(count, overrun, spread, workshop="", level="III"):
    """Their lengths are spread evenly over the lognormal."""
    lengths = np.rint(40 * (1 + overrun) * np.exp(spread * scores_of(count))).astype(int).tolist()
    return [
        FinishedVisit(train="A", level=level, workshop=workshop, delivery_date=day(-500), return_date=day(days - 500))
        for days in lengths
    ]


def with_visits(visits, *fleet, **settings):
    case = project(train(), *fleet, rules=[LONG, replace(LONG, level="IV")], **settings)
    return replace(case, visits=tuple(visits))


def learnt(case):
    return experience_of(build_model(case))


@pytest.mark.parametrize(("overrun", "spread"), [(0, 0), (0.3, 0.05), (-0.1, 0.2), (0.1, 0.3)])
def test_the_overrun_and_the_spread_are_recovered(overrun, spread):
    stays = learnt(with_visits(finished(60, overrun, spread))).stays
    assert stays.overall == pytest.approx((overrun, spread), abs=0.025) and stays.finished == 60


def test_a_workshop_and_level_that_differs_gets_its_own_figures():
    visits = finished(30, 0, 0.05, "Base") + finished(12, 0.4, 0.05, "Plant", "IV") + finished(2, 0.4, 0.05, "Plant")
    stays = learnt(with_visits(visits, workshops=[Workshop(name="Base"), Workshop(name="Plant")])).stays
    assert stays.of("Base", "III") == pytest.approx((0, 0.05), abs=0.03)
    assert stays.of("plant", "IV") == pytest.approx((0.4, 0.05), abs=0.03)
    assert stays.of("Plant", "III") == stays.overall


def test_an_overdue_visit_under_way_raises_the_overrun():
    def overrun(age):
        went = {"last_level": "III", "last_delivery": day(-age), "last_return": day(5)}
        away = train("U", due=None, total_km=0, due_km=600_000, reading_date=DAY0, **went)
        return learnt(with_visits([], away)).stays.overall.overrun

    assert overrun(10) == 0.1 and overrun(55) > 0.13


def test_one_wrong_date_does_little_harm():
    visits = finished(10, 0.1, 0.08)
    wrong = replace(visits[0], delivery_date=day(-500 - 200))
    right, spoilt = (learnt(with_visits(each)).stays.overall for each in (visits, [*visits, wrong]))
    assert spoilt == pytest.approx(right, abs=0.01)


def test_the_figures_are_assumed_then_derived_and_a_typed_one_stays():
    def cells(case):
        return [(getattr(case.settings, name), case.settings.mark(name)) for name in ("stay_overrun", "stay_spread")]

    case = with_learnt_stays(with_visits([]))
    assert cells(case) == [(Decimal("0.1"), "assumed"), (Decimal("0.12"), "assumed")]
    case = with_learnt_stays(replace(case, visits=tuple(finished(30, 0.3, 0.05))))
    assert cells(case)[0] == (pytest.approx(Decimal("0.3"), abs=Decimal("0.02")), "derived")
    assert with_learnt_stays(case) == case
    case = with_learnt_stays(set_settings(case, stay_overrun=0))
    assert cells(case)[0] == (0, None) and cells(case)[1][1] == "derived"
    assert learnt(case).stays.of("", "III") == pytest.approx((0, 0.05), abs=0.02)


def fleet_read(own=0.1, together=0.0, standing=0.0, **settings):
    """30 trains for two years, at about 1,500 km a day."""
    rng = random.Random(0)
    months = [rng.gauss(1_500, 1_500 * together) for _ in range(24)]
    paces = {f"T{at}": [km * rng.gauss(1, own) * (rng.random() >= standing) for km in months] for at in range(30)}
    return read(paces, **settings)


def errors_of(case):
    case = with_forecast(case)
    return km_errors(Forecast(case), case.settings)


def run_in_a_month(errors, shares=(0.05, 0.5, 0.95)):
    """As a share of the forecast, at these quantiles."""
    return np.interp(normal_score(np.array(shares)), SCORES, errors.days_run(np.array([30.0]))[0]) / 30


@pytest.mark.parametrize("own", [0.05, 0.25])
def test_the_km_errors_are_those_of_the_readings(own):
    errors = errors_of(fleet_read(own))
    assert run_in_a_month(errors) == pytest.approx([1 - 1.645 * own, 1, 1 + 1.645 * own], abs=own / 4)
    assert errors.learnt > 0.9


def test_standing_months_widen_the_errors_downwards():
    low, _middle, high = run_in_a_month(errors_of(fleet_read(standing=0.12)))
    assert low < 0.1 and high == pytest.approx(1.165, abs=0.05)


def test_the_common_share_is_high_when_the_fleet_moves_together():
    assert errors_of(fleet_read(own=0.05, together=0.15)).common > 0.5 > 0.1 > errors_of(fleet_read()).common


def test_a_typed_spread_makes_the_errors_normal_whatever_was_read():
    errors = errors_of(fleet_read(standing=0.12, monthly_spread=Decimal("0.3"), lasting_spread=0))
    assert run_in_a_month(errors) == pytest.approx([1 - 1.645 * 0.3, 1, 1 + 1.645 * 0.3], abs=0.01)


def test_a_lasting_change_of_pace_shortens_the_half_life():
    rng = random.Random(0)
    changed = {f"T{at}": [rng.gauss(km, 100) for km in [1_800] * 14 + [1_200] * 10] for at in range(30)}
    assert Forecast(read(changed)).half_life < Forecast(fleet_read()).half_life == 240


@pytest.mark.parametrize(("spread", "ignored"), [(0.04, 0), (0.05, 0.4), (0.15, 0.2)])
def test_the_dispatchers_habits_are_recovered(spread, ignored):
    rng = random.Random(0)
    targets = {f"T{at}": [rng.choice((1_125, 1_875)) for _ in range(12)] for at in range(60)}
    paces = {
        name: [rng.gauss(1_500, 300) if rng.random() < ignored else rng.gauss(km, km * spread) for km in months]
        for name, months in targets.items()
    }
    rows = (
        KmTarget(train=name, month=months_after(DAY0, at - 12), daily_km=km)
        for name, months in targets.items()
        for at, km in enumerate(months)
    )
    case = with_forecast(replace(read(paces, steering=Decimal("0.25")), km_targets=tuple(rows)))
    dispatchers = learnt(case).dispatchers
    assert (dispatchers.spread, dispatchers.targets) == (pytest.approx(spread, abs=0.015), 720)
    assert dispatchers.ignored == pytest.approx(ignored, abs=0.07)
    assert float(case.settings.steered_spread) == pytest.approx(dispatchers.spread, abs=0.001)
    assert learnt(set_settings(case, steered_spread=Decimal("0.3"))).dispatchers.spread == 0.3
