"""A search by iterations is repeatable, so its quality can be tested without a clock."""

import json
from dataclasses import replace

import pytest

import hmp_desktop
from benchmarks.common import load_model, percent_above, references
from benchmarks.generate import Shape, generate
from hmp_desktop.app.cli import main
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.solver import workers
from hmp_desktop.solver.search import METHODS, SearchParameters
from hmp_desktop.solver.solve import solve
from tests.cases import FLEETS


def crowded(trains, slack):
    sizes = {"days": 90, "window_scale": 0.3, "stay_scale": 0.4, "count_units": True, "spacing": 2}
    return build_model(generate(Shape(trains, 3, slack=slack, **sizes)))


@pytest.mark.parametrize(("method", "slack"), [*((method, 0) for method in METHODS), ("auto", -0.3), ("anneal", -0.3)])
def test_neither_the_seconds_nor_the_cores_change_the_plan(method, slack, monkeypatch):
    trains, iterations = (10, 2) if method == "exact" else (20, 300)
    model, results = crowded(trains, slack), []
    for cores, seconds in ((1, 0), (8, 500)):
        monkeypatch.setattr(workers, "cores", lambda cores=cores: cores)
        result = solve(model, SearchParameters(seconds, 7, method, iterations=iterations))
        results.append((result.evaluation.plan, replace(result, evaluation=None, seconds=0)))
    assert results[0] == results[1]


@pytest.mark.parametrize("method", ["auto", "anneal", "paper"])
def test_one_iteration_is_a_search_and_more_are_a_longer_one(method):
    model = load_model("depot-124")
    one, many = (solve(model, SearchParameters(method=method, iterations=count)) for count in (1, 50))
    assert one.evaluation.rank < evaluate(model).rank
    assert 0 < one.moves < many.moves


def test_another_seed_is_another_search():
    model = load_model("depot-124")
    first, second = (
        solve(model, SearchParameters(seed=seed, method="anneal", iterations=5)).evaluation.plan for seed in (1, 2)
    )
    assert first != second


@pytest.mark.parametrize(
    ("fleet", "iterations", "most_percent"),
    [("depot-124", 1_000, 1.0), ("depot-124-mixed", 2_000, 2.0), ("bureau-720", 300, 0.5), ("national-2600", 20, 0.5)],
)
def test_a_short_search_comes_near_the_best_known_plan(fleet, iterations, most_percent):
    result, known = solve(load_model(fleet), SearchParameters(iterations=iterations)), references()[fleet]
    assert result.evaluation.feasible
    assert percent_above(result.evaluation.unused_km, known.best_known_km) <= most_percent
    assert 0.999 * known.lp_bound_km <= result.lower_bound_km <= known.best_known_km


@pytest.mark.parametrize("fleet", ["depot-60", "depot-250"])
def test_the_known_optimum_is_proved(fleet):
    result = solve(load_model(fleet), SearchParameters(iterations=50_000))
    assert result.proved_optimal
    assert result.evaluation.unused_km == result.lower_bound_km == references()[fleet].best_known_km


def test_the_impossible_fleet_gets_its_least_excess():
    result = solve(load_model("impossible-60"), SearchParameters(iterations=50_000, goal="fit"))
    assert (result.proved_infeasible, result.evaluation.limit_excess) == (
        True,
        references()["impossible-60"].least_excess,
    )


def test_the_command_and_the_python_interface_give_the_same_plan(tmp_path, capsys):
    source, flags = FLEETS / "depot-60.xlsx", ["--iterations", "200", "--seed", "3", "--seconds", "0", "--json"]
    assert main(["solve", str(source), "-o", str(tmp_path / "out.xlsx"), *flags]) == 0
    printed = [row["delivery"] for row in json.loads(capsys.readouterr().out)["trains"]]
    outcome = hmp_desktop.solve(hmp_desktop.read(source), iterations=200, seed=3)
    assert printed == [row.delivery.isoformat() for row in outcome.trains]


@pytest.mark.parametrize("iterations", [0, -1, 2.5])
def test_iterations_are_whole_and_at_least_one(iterations):
    with pytest.raises(ValueError, match="iterations"):
        hmp_desktop.solve(hmp_desktop.Project(), iterations=iterations)
