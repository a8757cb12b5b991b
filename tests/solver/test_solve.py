import threading
from dataclasses import replace
from decimal import Decimal

import pytest

from benchmarks.generate import Shape, generate
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.model.plan_edits import with_plan
from hmp_desktop.model.visits import Choice, VisitId
from hmp_desktop.planning.plan import Request, plan, quick_bound
from hmp_desktop.project.problems import BadInput
from hmp_desktop.project.rows import Capacity, Service, Workshop
from hmp_desktop.solver import annealer
from hmp_desktop.solver.search import METHODS, DayRange, MovePenalty, Restriction, SearchParameters, Tolerated
from hmp_desktop.solver.solve import solve
from tests.cases import RULE, day, project, train
from tests.solver.tiny_fleets import any_tiny_model, best_plan, every_plan, least_km, tiny_model, workshop_model

PATIENT = SearchParameters(seconds=120)
"""For solves that a proof or a stop ends."""
BRIEF = SearchParameters(iterations=50)
ONE_PLACE = [Capacity(name="Hall", places=1)]
TWO_HALLS = [Capacity(name=name, workshops=(name,), places=1) for name in ("Base", "Plant")]


def model_of(*fleet, **values):
    return build_model(project(*fleet, **{"capacity": ONE_PLACE, **values}))


def days_of(result):
    return [option.delivery for option in result.evaluation.options]


def first_days(model):
    return {each.written[0].id: Choice(each.window.earliest) for each in model.planned}


@pytest.fixture(scope="module")
def hard():
    """Far from a proof in the time of a test."""
    return build_model(generate(Shape(110, 20, slack=0, spacing=3, shared_halls=True, count_units=True)))


def solve_until(model, enough):
    """Stops at the first progress that is enough."""
    seen = []
    result = solve(model, PATIENT, seen.append, lambda: any(map(enough, seen[-1:])))
    return result, [progress for progress in seen if progress.stage != "preparing"]


@pytest.mark.parametrize("method", METHODS)
def test_the_train_that_runs_less_gives_way(method):
    # Both may go on days 10 to 25 and stay 10 days. B would lose 20,000 km by going first.
    result = solve(model_of(train("A"), train("B", units=2)), replace(BRIEF, method=method))
    assert result.evaluation.feasible
    assert days_of(result) == [15, 25]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("price", "expected"), [(1_090, (25, "Plant")), (1_110, (15, "Base"))])
def test_a_dearer_workshop_is_taken_if_that_saves_more_km(method, price, expected):
    # Waiting for the one place at Base costs A 10,000 km, which at 1 fen a km is 100 yuan.
    services = (Service(workshop="Base", price=1_000), Service(workshop="Plant", price=price))
    model = model_of(train("A"), train("B", units=2), capacity=TWO_HALLS, services=services, cost_per_km=0.01)
    result = solve(model, replace(BRIEF, method=method))
    assert list(result.evaluation.plan.values()) == [expected, (25, "Base")]


@pytest.mark.parametrize("method", METHODS)
def test_a_firm_limit_is_the_last_to_be_broken(method):
    # Going by day 15 would break one limit for one day, but that limit is firm.
    firm = Capacity(name="Closed", first=day(19), last=day(19), places=0, firm=True)
    soft = Capacity(name="Busy", first=day(25), last=day(40), places=0)
    result = solve(model_of(train("A"), capacity=[firm, soft]), replace(BRIEF, method=method))
    assert (days_of(result), result.evaluation.rank[:2]) == ([20], (0, 5))


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("seed", range(60))
def test_the_best_rank_is_found_and_only_what_is_true_is_proved(seed, method):
    model, best = any_tiny_model(seed), best_plan(seed)
    result = solve(model, replace(PATIENT, method=method))
    assert result.evaluation.rank == best.rank
    assert (result.proved_optimal, result.proved_infeasible) == (best.feasible, not best.feasible)
    assert result.objective_bound_km == (best.objective_km if best.feasible else None)


@pytest.mark.parametrize("seed", range(60))
def test_no_bound_is_above_any_feasible_plan(seed):
    model, least = any_tiny_model(seed), least_km(seed)
    annealed = solve(model, replace(BRIEF, method="anneal"))
    assert not annealed.proved_optimal or (least and annealed.evaluation.objective_km == least[0])
    for found in (annealed, quick_bound(model)) if least and not annealed.nothing_to_move else ():
        objective, score, unused = least
        assert not found.proved_infeasible
        assert 0 <= found.objective_bound_km <= objective
        assert found.score_bound_km <= score and (found.lower_bound_km or 0) <= unused
        assert model.project.services or found.lower_bound_km == found.score_bound_km


def test_the_tiny_fleets_have_every_kind_of_answer():
    best = [best_plan(seed) for seed in range(1, 60, 2)]
    assert sum(plan.feasible for plan in best) >= 8
    assert sum(plan.firm_excess > 0 for plan in best) >= 3
    assert sum(plan.limit_excess > plan.firm_excess for plan in best) >= 3
    assert sum(len({option.workshop for option in plan.options}) > 1 for plan in best) >= 8
    assert any(option.visit.frozen for plan in best for option in plan.options)
    assert any(option.stay.stop < option.delivery for plan in best for option in plan.options)


@pytest.mark.parametrize("seed", range(30))
def test_annealing_alone_finds_the_best_rank_of_a_tiny_fleet(seed):
    result = solve(any_tiny_model(seed), SearchParameters(method="anneal", iterations=200))
    assert result.evaluation.rank == best_plan(seed).rank


def test_annealing_alone_has_a_bound_that_says_something():
    # The LP lets both trains go half on day 15 and half on day 25, which loses as much as the best plan does.
    result = solve(model_of(train("A"), train("B")), replace(BRIEF, method="anneal"))
    assert 9_900 <= result.lower_bound_km <= result.evaluation.unused_km == 10_000


@pytest.mark.parametrize("move_km", [1_500, 10**8])
@pytest.mark.parametrize("seed", range(10))
def test_a_move_is_charged_as_the_penalty_says(seed, move_km):
    model = workshop_model(seed) if seed % 2 else tiny_model(seed, dated=True)
    anchor = evaluate(model).plan
    tolerated = {
        visit: Tolerated(DayRange(choice.day - 1, choice.day + 1), 2 * move_km) for visit, choice in anchor.items()
    }
    penalty = MovePenalty(anchor, dict.fromkeys(anchor, move_km), tolerated)

    def rank(evaluation):
        charged = sum(penalty.km(visit, choice) for visit, choice in evaluation.plan.items())
        return *evaluation.rank[:3], evaluation.objective_km + charged

    assert rank(solve(model, PATIENT, penalty=penalty).evaluation) == min(map(rank, every_plan(model)))


def test_a_change_of_workshop_is_a_move():
    penalty = MovePenalty(
        {VisitId(1): Choice(5, "Base")}, {VisitId(1): 7}, {VisitId(1): Tolerated(DayRange(4, 6), 100)}
    )
    choices = Choice(5, "Base"), Choice(5, "Plant"), Choice(6, "Base"), Choice(7, "Base")
    assert [penalty.km(VisitId(1), choice) for choice in choices] == [0, 7, 7, 107]
    assert penalty.km(VisitId(2), Choice(7)) == 0


def test_a_surcharge_is_added_to_the_km():
    model = model_of(train("A"), train("B"))
    restriction = Restriction(
        surcharge=lambda train_id, days: 5_000 * abs(days - 12) * (train_id == model.trains[1].id)
    )
    assert days_of(solve(model, PATIENT, restriction=restriction)) == [25, 12]


def test_lapsed_trains_go_in_as_soon_as_the_limits_allow():
    # C could save km by going first, but each of its days in the hall would keep a lapsed train waiting.
    model = model_of(train("A", due=-20), train("B", due=-30, service_days=4), train("C", due=10))
    result = solve(model, PATIENT)
    assert days_of(result) == [5, 0, 15]
    assert (result.proved_infeasible, result.proved_optimal, result.lower_bound_km) == (True, False, None)


def test_a_clash_of_pins_does_not_keep_the_rest_from_their_best_days():
    pins = [train(name, on=20, pinned=True) for name in "AB"]
    result = solve(model_of(*pins, train("C", due=50), train("D", due=50, units=2)), PATIENT)
    assert days_of(result) == [20, 20, 45, 55]
    assert result.proved_infeasible


def test_a_pin_outside_its_window_stays_and_is_never_called_optimal():
    result = solve(model_of(train("A", on=30, pinned=True), train("B")), PATIENT)
    assert days_of(result) == [30, 20]
    assert (result.proved_infeasible, result.proved_optimal) == (True, False)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("fleet", [(), (train("A", on=20, pinned=True),)])
def test_with_nothing_to_move_there_is_no_search_and_no_claim(method, fleet):
    seen = []
    result = solve(model_of(*fleet), replace(PATIENT, method=method), seen.append)
    assert (seen, result.moves, result.proved_optimal, result.nothing_to_move) == ([], 0, False, True)
    assert result.objective_bound_km is None


@pytest.mark.parametrize("days", [[15, 25], [25, 15]])
def test_a_plan_that_cannot_be_bettered_is_left_as_it_is(days):
    assert days_of(solve(model_of(train("A", on=days[0]), train("B", on=days[1])), PATIENT)) == days


@pytest.mark.parametrize(("held_on", "expected"), [(12, [25, 12]), (30, [20, 30])])
def test_a_held_visit_stays_where_the_start_has_it(held_on, expected):
    model = model_of(train("A"), train("B", units=2))
    visit = VisitId(model.trains[1].id)
    result = solve(model, PATIENT, start={visit: Choice(held_on)}, restriction=Restriction(frozenset([visit])))
    assert days_of(result) == expected


@pytest.mark.parametrize(("allowed", "expected"), [(DayRange(0, 13), [25, 13]), (DayRange(0, 5), [15, 25])])
def test_allowed_days_hold_unless_the_window_has_none_of_them(allowed, expected):
    model = model_of(train("A"), train("B", units=2))
    restriction = Restriction(allowed_days={VisitId(model.trains[1].id): allowed})
    assert days_of(solve(model, PATIENT, restriction=restriction)) == expected


def test_a_frozen_visit_stays():
    assert days_of(solve(model_of(train("A", on=11), train("B", on=22), freeze_days=12), PATIENT)) == [11, 25]


def test_a_stay_stretches_over_days_off_as_it_moves():
    # Day 0 is a Friday. From Friday 14, nine more working days end on day 27; from Thursday 13, on day 26.
    base = {"workshops": (Workshop(name="Base", rest_days=(5, 6)),)}
    model = model_of(train("A", workshop="Base"), train("B", on=27, due=27, pinned=True, workshop="Base"), **base)
    assert days_of(solve(model, PATIENT)) == [13, 27]


def test_traffic_that_cannot_be_run_is_spread_over_two_months():
    # Each would best go in February, but the others cannot make up for two stays in one month.
    rule = replace(RULE, early_km=30_000, service_days=12)
    fleet = train("A", due=35), train("B", due=35), train("C", due=None, level=""), train("D", due=None, level="")
    model = model_of(*fleet, capacity=(), rules=[rule], steering=Decimal("0.2"))
    unaware, result = solve(model, BRIEF), plan(model, Request("afresh", BRIEF))
    assert [breach.limit for breach in unaware.evaluation.breaches] == ["traffic"] and not unaware.proved_optimal
    assert result.evaluation.feasible and not result.proved_optimal
    assert result.objective_bound_km <= result.evaluation.objective_km
    again = plan(build_model(with_plan(result.evaluation)), Request("afresh", SearchParameters(iterations=1)))
    assert again.evaluation.rank <= result.evaluation.rank


def test_an_unsound_project_is_refused():
    with pytest.raises(BadInput):
        solve(model_of(train("A", daily_km=None)))


@pytest.mark.parametrize("method", METHODS)
def test_a_stop_at_once_gives_no_worse_than_the_start(hard, method):
    start = first_days(hard)
    result = solve(hard, replace(PATIENT, method=method), should_stop=lambda: True, start=start)
    assert result.stopped
    assert result.evaluation.rank <= evaluate(hard, start).rank


def test_progress_is_true_to_the_judge_and_a_stop_keeps_its_best(hard):
    threads = threading.active_count()
    # On a fast machine the bound is there before the first good plan.
    result, seen = solve_until(hard, lambda now: now.best_excess == 0 and (now.lower_bound_km or 0) > 0.8 * now.best_km)
    ranks = [evaluate(hard, progress.best_plan).rank for progress in seen]
    assert ranks == [(0, progress.best_excess, 0, progress.best_km) for progress in seen]
    assert ranks == sorted(ranks, reverse=True)
    assert result.stopped and result.evaluation.rank == ranks[-1]
    assert not [name for name, value in vars(seen[-1]).items() if value is None]
    assert 0.8 * result.evaluation.unused_km < result.lower_bound_km < result.evaluation.unused_km
    assert result.prices.shape == result.evaluation.model.room.shape
    assert threading.active_count() <= threads


def test_the_goal_fit_ends_at_the_first_plan_that_fits(hard):
    result = solve(hard, replace(PATIENT, goal="fit"))
    assert result.evaluation.feasible and not (result.proved_optimal or result.stopped)


def test_no_time_gives_the_start(hard):
    start = first_days(hard)
    assert solve(hard, SearchParameters(seconds=0), start=start).evaluation.plan == evaluate(hard, start).plan


def test_an_error_in_a_worker_reaches_the_caller(hard, monkeypatch):
    monkeypatch.setattr(annealer.Annealer, "step", lambda self: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        solve(hard, PATIENT)
