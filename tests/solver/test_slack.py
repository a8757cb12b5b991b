"""The search for the least expected loss. A stay takes 40 days as planned, and 44 as a rule."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.outlook.futures import draw_futures
from hmp_desktop.outlook.outlook import outlook_of
from hmp_desktop.planning.plan import Request, plan, with_caution
from hmp_desktop.project.edits import set_settings
from hmp_desktop.project.rows import Capacity, Period, Version
from hmp_desktop.solver import kernels
from hmp_desktop.solver.build import build_table
from hmp_desktop.solver.search import SearchParameters
from hmp_desktop.solver.slack_table import with_futures
from hmp_desktop.solver.slack_walker import SlackWalker
from tests.cases import RULE, day, project, train
from tests.solver import tiny_chains, tiny_events
from tests.solver.tiny_fleets import any_tiny_model

LONG = replace(RULE, early_km=90_000, service_days=40)
SURE_KM = {"monthly_spread": 0, "lasting_spread": 0}
RUSH = Period(name="Rush", first=day(100), last=day(160), rate=0)


def planned(case, way="afresh", **keywords):
    return plan(build_model(case), Request(way, SearchParameters(iterations=30)), **keywords)


def days_of(case, way="afresh"):
    return [option.delivery for option in planned(case, way).evaluation.options]


def case_of(*fleet, **settings):
    return project(*fleet, **{"rules": [LONG], "caution": "normal", **SURE_KM, **settings})


def test_a_train_is_back_before_a_rush_though_its_stay_overruns():
    case = case_of(train(due=90), calendar=[RUSH], stay_overrun=Decimal("0.1"), stay_spread=0)
    assert days_of(with_caution(case, "none")) == [59] and days_of(case) == [55]


def test_the_slack_before_a_rush_is_where_a_day_more_costs_what_it_saves():
    # A day sooner costs 1,000 km, and saves 60,000 if the stay would reach the rush: in 1 future of 60.
    # That is 2.13 spreads, so the stay may take 44 * exp(2.13 * 0.12) = 57 days.
    assert days_of(case_of(train(due=90), calendar=[RUSH])) == [pytest.approx(99 - 57, abs=1)]


def test_more_caution_leaves_more_km_and_is_short_less_often():
    case = case_of(train(due=90), calendar=[RUSH])
    plans = [planned(with_caution(case, level)).evaluation for level in ("none", "low", "high")]
    assert plans[0].unused_km < plans[1].unused_km < plans[2].unused_km
    chances = [outlook_of(each).periods[0].chance_short for each in plans]
    assert chances[0] > 0.7 > chances[1] > chances[2]


def test_there_is_slack_behind_a_long_stay():
    case = case_of(train("A", due=90), train("B", due=110), capacity=[Capacity(name="Hall", places=1)])
    first, second = days_of(case)
    assert second - first > 50 and np.diff(days_of(with_caution(case, "none"))) == 41


def test_a_train_whose_km_are_unsure_goes_in_sooner():
    case = case_of(train(due=195))
    sure, unsure = (days_of(set_settings(case, monthly_spread=spread))[0] for spread in (0, Decimal("0.2")))
    # A day parked costs five days' km, so it may run out in 1 future of 6: 0.97 spreads of 0.2 * (30.4 * 185) ** 0.5.
    assert sure == 200 and unsure == pytest.approx(200 - 15, abs=4)


def test_the_bound_is_on_the_loss_if_all_goes_as_planned():
    result = planned(case_of(train(due=90), calendar=[RUSH]))
    assert result.objective_bound_km == 36_000 < result.evaluation.objective_km and not result.proved_optimal


def test_a_date_moves_for_slack_only_if_that_is_worth_its_price():
    # On day 52 the train is 0.8 days in the rush on average, which is less than a change at short notice costs.
    assert days_of(case_of(train(due=90, on=52), calendar=[RUSH]), "monthly") == [52]
    assert days_of(case_of(train(due=90, on=59), calendar=[RUSH]), "monthly")[0] < 50


@pytest.mark.parametrize("way", ["few changes", "fewest moves"])
def test_mending_a_plan_moves_no_other_date_for_slack(way):
    case = case_of(train("A", due=90, on=59), train("B", due=90, on=70), calendar=[RUSH])
    first, second = days_of(case, way)
    assert first == 59 and second < 50


def test_slack_brings_no_visit_into_the_approved_time():
    case = case_of(train("A", due=30, on=30), train("B", due=400, on=375), plan_end=day(700), follow_up_visits="plan")
    case = set_settings(replace(case, versions=(Version("Signed", day(0), case),)), approved_version="Signed")
    # To be back before this rush, B would have to go in during the signed year.
    rush = replace(RUSH, first=day(416), last=day(500))
    assert days_of(replace(case, calendar=(rush,)), "save km")[1] == 365


def test_a_stop_while_weighing_keeps_a_feasible_plan():
    seen = []
    result = plan(
        build_model(case_of(*(train(f"T{at}", due=60 + at) for at in range(30)), calendar=[RUSH])),
        Request("afresh", SearchParameters(seconds=60)),
        seen.append,
        lambda: any(each.stage == "weighing" for each in seen),
    )
    assert result.stopped and result.evaluation.feasible and seen[-1].stage == "weighing"


def slack_of(model, seed):
    start = evaluate(model)
    table, options = build_table(model.reaching(model.days + 90), start.plan)
    futures = draw_futures(evaluate(model, table.plan_of(options)), 32, seed)
    return with_futures(table, futures, 1.0, bool), options


@pytest.mark.parametrize("seed", range(24))
def test_the_figures_that_moves_keep_are_those_of_a_fresh_start_and_of_the_judge(seed):
    kernels.warm_up()
    model = (any_tiny_model, tiny_chains.tiny_model)[seed % 2](seed)
    model = tiny_events.with_events(model, seed, 30) if seed % 3 == 0 else model
    model = build_model(set_settings(model.project, caution="normal", steering=None))
    slack, options = slack_of(model, seed)
    walker = SlackWalker(slack, options, seed)
    for _sweep in range(5 if len(slack.table.movable) else 0):
        walker.sweep(200, 20_000.0, 0.5)
    fresh, judged = SlackWalker(slack, walker.options, 0), evaluate(model, slack.table.plan_of(walker.options))
    assert walker.rank[:3] == fresh.rank[:3] and walker.rank[3] == pytest.approx(fresh.rank[3], rel=1e-5, abs=2)
    assert judged.limit_excess == walker.rank.limit_excess + slack.table.fixed_excess


def test_with_no_queue_the_annealer_expects_what_the_simulator_does():
    fleet = (train(f"T{at}", due=60 + 5 * at, on=50 + 3 * at) for at in range(8))
    model = build_model(project(*fleet, rules=[LONG], caution="normal", calendar=[replace(RUSH, rate=Decimal("0.5"))]))
    table, options = build_table(model.reaching(model.days + 90), evaluate(model).plan)
    walker = SlackWalker(with_futures(table, draw_futures(evaluate(model), 128), 1.0, bool), options, 0)
    assert walker.rank.objective_km == pytest.approx(outlook_of(evaluate(model)).expected_loss_km, rel=0.05)
