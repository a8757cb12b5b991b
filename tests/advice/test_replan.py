from dataclasses import replace

import numpy as np
import pytest

from hmp_desktop.domain.model import build_model
from hmp_desktop.domain.rolling.freeze import frozen_trains
from hmp_desktop.solver.exact.choices import Choices
from hmp_desktop.advice.replan import replan
from hmp_desktop.advice.steady import drift_risk
from tests.cases import RULE, day, project, train
from tests.domain.test_versions import HALL, now, signed


def offers(case):
    return replan(build_model(case), 0.6)


def plans(case):
    return [offer.evaluation.plan.tolist() for offer in offers(case) if offer.merit != "steady"]


def test_offers_run_from_the_fewest_changes_to_the_least_loss():
    # A must move; moving B saves 15 days, and moving C only two.
    found = offers(project(train("A", on=27), train("B", due=60, on=50), train("C", due=90, on=93)))
    others = [each for each in found if each.merit != "steady"]
    assert [(each.moved, each.evaluation.unused_km) for each in others] == [(1, 17_000), (2, 2_000), (3, 0)]


def test_a_train_that_must_move_is_offered_a_day_with_room_for_drift_and_no_other_moves_for_that():
    # Windows of 100 to 200, and 200 to 300.
    wide = replace(RULE, early_km=50_000, late_km=50_000)
    steady, fewest = offers(project(train("A", due=150, on=210), train("B", due=250, on=300), rules=[wide]))
    assert (steady.merit, steady.moved, fewest.evaluation.plan.tolist()) == ("steady", 1, [200, 300])
    assert 145 <= steady.evaluation.plan[0] <= 185


def test_a_date_with_the_median_drift_in_hand_has_one_chance_in_four_of_leaving_its_window():
    # The window ends on day 38, and is expected to end on day 42 a month on.
    model = build_model(project(train(due=33), rules=[replace(RULE, early_km=90_000)]))
    assert drift_risk(model, Choices(np.array([0]), np.array([30]))) == pytest.approx([0.25], abs=0.01)


def test_the_fewest_changes_are_the_fewest_even_where_they_take_a_new_approval():
    # C takes A's place. A can stay in its ten-day period only if B moves too.
    wide = replace(RULE, late_km=40_000)
    case = signed(project(train("A", due=10, on=10), train("B", due=20, on=20), capacity=[HALL], rules=[wide]))
    found = offers(now(case, *case.fleet, train("C", level="", last_level="III", last_delivery=day(2))))
    figures = {each.merit: (each.moved, each.exceptions) for each in found}
    assert (figures["fewest exceptions"], figures["fewest changes"]) == ((2, 0), (1, 1))


def test_only_dates_from_plan_start_to_the_last_frozen_day_are_frozen():
    fleet = [train(str(on), due=5, on=on) for on in (-1, 0, 6, 7, None)]
    assert frozen_trains(build_model(project(*fleet, freeze_days=7))).tolist() == [False, True, True, False, False]


def test_a_frozen_date_holds_outside_its_window_and_is_reported():
    (offer,) = offers(project(train(due=2, on=9), freeze_days=10))
    assert (offer.moved, [(each.limit, each.excess) for each in offer.evaluation.breaches]) == (0, [("window", 2)])


def test_a_train_is_brought_into_the_frozen_days_only_to_keep_a_limit():
    held = train("B", due=25, on=25, pinned=True)
    assert plans(project(train(due=20, on=22), held, capacity=[HALL], freeze_days=18)) == [[15, 25]]
    # Moving A to day 15 would be the one move, and free the most km.
    fleet = train(due=20, on=22), train("B", due=32, on=25), train("C", due=42, on=42)
    assert all(plan[0] >= 18 for plan in plans(project(*fleet, capacity=[HALL], freeze_days=18)))


def test_an_approved_date_stays_in_its_period_in_all_but_the_last_offer():
    case = now(signed(project(train(on=15))), train(due=26, on=15))
    assert [(each.evaluation.plan.tolist(), each.exceptions) for each in offers(case)] == [([19], 0), ([31], 1)]


def test_filling_a_blank_is_no_move_and_an_empty_plan_is_no_error():
    assert {offer.moved for offer in offers(project(train()))} == {0}
    assert plans(project()) == [[]]


def test_a_stop_ends_the_search_with_what_was_found():
    heard = []
    found = replan(build_model(project(train(on=27))), 5, on_progress=heard.append, should_stop=lambda: bool(heard))
    assert (len(heard), found[0].evaluation.feasible) == (1, True)
