"""Chances and charges for a train at 1,000 km a day that reaches its limit on day 105."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from hmp_desktop.model.model import build_model
from hmp_desktop.project.rows import Period
from tests.cases import RULE, day, judged, project, train
from tests.solver.tables import first_days, first_options

SPREADS = {"monthly_spread": Decimal("0.2"), "lasting_spread": Decimal("0.05")}


def best_day(**settings):
    wide = replace(RULE, early_km=95_000)
    model = build_model(project(train(due=100), rules=[wide], **SPREADS, **settings))
    return first_days(model)[first_options(model).costs.argmin()]


@pytest.mark.parametrize("on", [91, 98, 105])
def test_the_chance_is_that_of_a_simulated_train(on):
    evaluation, rng = judged(project(train(due=100, on=on), **SPREADS)), np.random.default_rng(0)
    months = np.diff(np.minimum(np.arange(5) * 30.4, on))
    km = 1_000 * (1 + rng.normal(0, 0.05, (20_000, 1)) + rng.normal(0, 0.2, (20_000, 4))) @ months
    assert evaluation.risk(evaluation.options[0]) == pytest.approx((km >= 105_000).mean(), abs=0.02)


def test_more_caution_keeps_more_days_in_hand():
    days = [best_day(caution=caution) for caution in ("none", "low", "normal", "high")]
    assert days[0] == 105 and days == sorted(set(days), reverse=True)
    assert best_day(caution="") == best_day(caution="normal")


def test_more_is_kept_in_hand_in_a_rush():
    rush = Period(first=day(60), last=day(120), rate=Decimal("0.9"))
    assert best_day(caution="normal", calendar=[rush]) < best_day(caution="normal")


def test_steering_lowers_the_chance_and_a_planned_wait_makes_it_sure():
    def chance(on, **settings):
        evaluation = judged(project(train(due=100, on=on), caution="normal", **SPREADS, **settings))
        return evaluation.risk(evaluation.options[0])

    assert chance(112, steering=Decimal("0.25")) == pytest.approx(0.25, abs=0.01) and chance(112) > 0.65
    assert chance(160, parking_days=60) > 0.99
