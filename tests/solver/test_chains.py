"""The search for plans of several years: it agrees with the judge, and does what its caller asks."""

from dataclasses import replace

import pytest

from benchmarks.common import long_references
from benchmarks.long_range import plan_year_by_year
from benchmarks.long_range_fleets import LongShape, generate_long, load_long_fleet
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.model.plan_edits import with_pins, with_plan
from hmp_desktop.model.visits import VisitId
from hmp_desktop.project.rows import Capacity, LaterVisit, Period
from hmp_desktop.solver import workers
from hmp_desktop.solver.search import METHODS, DayRange, Restriction, SearchParameters, fewest_moves_from
from hmp_desktop.solver.solve import solve
from tests.cases import RULE, day, project, train
from tests.solver.tables import table_of

BRIEF = SearchParameters(iterations=60)
OFTEN = replace(RULE, interval_km=30_000)
"""At 1,000 km a day a visit is due 30 days after the return before it, and its window runs from day 20 to day 35."""


@pytest.fixture(scope="module")
def fleet():
    return build_model(generate_long(LongShape(20, years=4, seed=1, slack=0.1, batches=3)))


@pytest.fixture(scope="module")
def planned(fleet):
    """With its plan written in."""
    return build_model(with_plan(solve(fleet, BRIEF).evaluation))


def two_visits(*fleet, plan_end=60, **values):
    fleet = [replace(row, next_level="III") for row in fleet]
    return project(*fleet, rules=(OFTEN,), plan_end=day(plan_end), follow_up_visits="plan", **values)


def test_a_visit_that_can_be_put_off_past_plan_end_is_not_planned():
    # Delivered on day 25, the last of its window, it is back on day 34, and the next window opens on day 54.
    model = build_model(two_visits(train(due=20), plan_end=53))
    assert len(evaluate(model).options) == 2
    result = solve(model, BRIEF)
    assert [each.delivery for each in result.evaluation.options] == [25]
    assert result.proved_optimal and result.score_bound_km == 0 and result.lower_bound_km is None


@pytest.mark.parametrize(("plan_end", "expected"), [(38, 1), (39, 2)])
def test_a_table_has_a_second_visit_only_if_its_window_can_open(plan_end, expected):
    # Delivered on day 10, the first of its window, it is back on day 19, and the next window opens on day 39.
    assert table_of(build_model(two_visits(train(due=20), plan_end=plan_end)))[0].longest == expected


def test_firm_excess_is_avoided_at_the_cost_of_more_other_excess():
    # The second window runs from day 49 to day 64. Only a delivery by day 54 is back before the firm days.
    calendar = (
        Period(name="Firm", first=day(64), last=day(80), rate=0, firm=True),
        Period(name="Soft", first=day(30), last=day(63), rate=0),
    )
    case = two_visits(train(due=20, on=20, pinned=True), calendar=calendar)
    evaluation = solve(build_model(case), BRIEF).evaluation
    assert (evaluation.firm_excess, evaluation.limit_excess, evaluation.options[1].delivery) == (0, 10, 54)


def test_a_later_visit_is_not_delivered_on_a_day_off_unless_its_window_has_no_other():
    def second_day(last_day_off):
        calendar = (Period(name="Holiday", first=day(40), last=day(last_day_off), work="stops"),)
        model = build_model(two_visits(train(due=20, on=20, pinned=True), calendar=calendar))
        result = solve(model, BRIEF)
        return result.evaluation.options[1].delivery, result.proved_infeasible

    assert second_day(63) == (64, False)
    assert second_day(64)[1]


def test_a_pin_on_a_later_visit_draws_the_one_before_into_reach():
    case = two_visits(train(due=20))
    pin = LaterVisit(train="A", number=2, delivery_date=day(41), pinned=True)
    evaluation = solve(build_model(replace(case, later_visits=(pin,))), BRIEF).evaluation
    assert evaluation.feasible and evaluation.options[0].delivery <= 12 and evaluation.options[1].delivery == 41


def test_a_lapsed_train_goes_first():
    case = two_visits(train("A", due=-20), train("B", due=25), capacity=(Capacity(name="Hall", places=1),))
    result = solve(build_model(case), BRIEF)
    assert result.evaluation.options[0].delivery == 0 and not result.evaluation.limit_excess
    assert result.proved_infeasible and not result.proved_optimal
    assert result.score_bound_km is None


def test_the_bound_shows_that_a_fleet_with_too_few_places_cannot_fit():
    model = build_model(generate_long(LongShape(40, years=4, seed=1, slack=-0.6, batches=2)))
    result = solve(model, replace(BRIEF, iterations=400, method="anneal"))
    assert result.proved_infeasible and result.score_bound_km is None and not result.evaluation.window_excess


@pytest.mark.parametrize("method", METHODS)
def test_every_method_gives_a_feasible_plan_and_a_bound(method):
    model = build_model(generate_long(LongShape(6, years=4, seed=2, slack=0.3)))
    result = solve(model, replace(BRIEF, method=method))
    assert result.evaluation.feasible
    assert method == "paper" or 0 < result.score_bound_km <= result.evaluation.score_km


def test_iterations_give_one_plan_whatever_the_cores(fleet, monkeypatch):
    results = []
    for cores in (1, 4):
        monkeypatch.setattr(workers, "cores", lambda cores=cores: cores)
        results.append(solve(fleet, BRIEF))
    assert results[0].evaluation.plan == results[1].evaluation.plan
    assert results[0].score_bound_km == results[1].score_bound_km


def test_a_stop_keeps_the_best_plan_that_was_reported(fleet):
    seen = []
    result = solve(fleet, SearchParameters(600), seen.append, lambda: any(each.lower_bound_km for each in seen))
    assert result.stopped or result.proved_optimal
    assert dict(seen[-1].best_plan) == result.evaluation.plan and seen[-1].best_km == result.evaluation.objective_km


def test_the_start_is_never_made_worse(planned):
    result = solve(planned, SearchParameters(seed=5, iterations=1))
    assert result.evaluation.rank <= evaluate(planned).rank


def test_pinned_frozen_and_held_visits_stay(fleet):
    before = evaluate(build_model(with_plan(solve(fleet, SearchParameters(iterations=1)).evaluation)))
    pins, held = [each.id for each in before.options[::5]], frozenset(each.id for each in before.options[1::5])
    case = with_pins(before, pins, True)
    model = build_model(replace(case, settings=replace(case.settings, freeze_days=300, cost_per_km=1)))
    after = solve(model, BRIEF, restriction=Restriction(held)).evaluation.plan
    stay = [*pins, *held, *(each.id for each in before.options if each.delivery < 300)]
    assert after != before.plan and all(after[visit] == before.plan[visit] for visit in stay)


def test_allowed_days_hold_for_later_visits():
    model = build_model(two_visits(train(due=20)))
    second = VisitId(model.trains[0].id, 2)
    evaluation = solve(model, BRIEF, restriction=Restriction(allowed_days={second: DayRange(0, 56)})).evaluation
    assert evaluation.plan[second].day == 56


def test_with_a_penalty_a_closure_moves_few_visits(planned):
    before = evaluate(planned)
    struck = before.options[len(before.options) // 2]
    on = planned.date_of(struck.delivery)
    closure = Period(name="Closed", first=on, last=on, deliveries_per_day=0, workshops=(struck.workshop,))
    model = build_model(replace(planned.project, calendar=(*planned.project.calendar, closure)))
    after = solve(model, BRIEF, penalty=fewest_moves_from(before.plan)).evaluation
    assert after.feasible and 1 <= sum(after.plan.get(visit) != choice for visit, choice in before.plan.items()) <= 3


def test_planning_year_by_year_reaches_every_visit_and_does_not_beat_the_bound(fleet):
    apart = plan_year_by_year(fleet, replace(BRIEF, iterations=10))
    assert apart.model.terms.plan_end == fleet.terms.plan_end
    assert not apart.feasible or apart.score_km >= solve(fleet, BRIEF).score_bound_km


def test_the_smallest_long_fleet_beats_its_reference():
    result = solve(build_model(load_long_fleet("long-70")), SearchParameters(iterations=2_000))
    score = result.evaluation.score_km
    assert result.evaluation.feasible and 0.94 * score <= result.score_bound_km <= score <= long_references()["long-70"]
