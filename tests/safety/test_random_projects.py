"""The product against the simulation, on seeded random projects. HMP_TEST_SEEDS=10 runs ten times as many."""

import ast
import os
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import hmp_desktop
from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import build_model
from hmp_desktop.domain.options import option_table
from tests.safety.driving import cautioned, day_of, exported_rows, hmp_json, read_project, write_project
from tests.safety.random_projects import random_project, with_random_dates
from tests.safety.simulation import days, first_day_past_a_limit, simulate

TIMES = int(os.environ.get("HMP_TEST_SEEDS", "1"))


@pytest.mark.parametrize("name", ["simulation.py"])
def test_the_simulation_imports_nothing_of_the_product(name):
    nodes = list(ast.walk(ast.parse(Path(__file__).with_name(name).read_text(encoding="utf-8"))))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert modules - sys.stdlib_module_names <= {"tests.safety.simulation"}


def printed(visit):
    """As the JSON should give it."""
    stay, train = visit.stay, visit.stay.train
    dates = (*visit.window, *visit.allowed, stay.delivery, stay.back)
    return {
        "train": train["Train"],
        "visit": visit.number,
        "level": stay.level,
        "workshop": stay.workshop or "",
        **dict(
            zip(
                ("window_start", "window_end", "earliest", "latest", "delivery", "return"), map(str, dates), strict=True
            )
        ),
        "km": visit.km if "Total km" in train else None,
    }


def assert_agrees(project, answer):
    outcome = simulate(project)
    assert answer["visits"] == [printed(visit) for visit in outcome.visits]
    firsts = [printed(visit)["km"] for visit in outcome.visits if visit.number == 1]
    assert [train["expected_km"] for train in answer["trains"]] == firsts
    assert answer["score_km"] == sum(visit.score for visit in outcome.visits)

    excess, broken_days = Counter(), set()
    for (limit, _whose, day), over in outcome.excess.items():
        excess[limit] += over
        broken_days.add((limit, day))
    for visit in outcome.visits:
        (first, last), day = visit.allowed, visit.stay.delivery
        excess["window"] += (day - last).days if day > last else max((first - day).days, 0)
        excess["workshop"] += not visit.offered
    their_excess, their_days = Counter(), set()
    for breach in answer["breaches"]:
        their_excess[breach["limit"]] += breach["excess"]
        if breach["limit"] not in ("window", "workshop", "traffic"):
            their_days |= {(breach["limit"], day) for day in days(day_of(breach["from"]), day_of(breach["to"]))}
    traffic = their_excess.pop("traffic", 0)
    assert their_days == broken_days
    assert their_excess == +excess
    assert answer["feasible"] == (excess.total() == traffic == 0)

    if answer["feasible"]:
        named = cautioned(answer, "not-planned", "later-visit-not-planned")
        for train in project["Fleet"]:
            assert train["Train"] in named or first_day_past_a_limit(project, train, outcome) is None
    return outcome


@pytest.mark.parametrize("seed", range(40 * TIMES))
def test_a_checked_plan_has_the_dates_km_loads_and_score_of_the_simulation(seed, tmp_path):
    project = with_random_dates(random_project(seed), seed)
    path = write_project(project, tmp_path / "project.xlsx")
    outcome = assert_agrees(project, hmp_json("check", path))

    evaluation = evaluate(build_model(hmp_desktop.read(path)))
    model, theirs, mine = evaluation.model, Counter(), Counter()
    for place, day in np.argwhere(evaluation.load * (model.room < 10**6)).tolist():
        theirs[model.limits[place].name, model.date_of(day)] += int(evaluation.load[place, day])
    for (limit, _whose, day), load in outcome.loads.items():
        mine[limit, day] += load
    assert theirs == mine


@pytest.mark.parametrize("seed", range(1000, 1000 + 16 * TIMES))
def test_a_solved_plan_agrees_too_and_keeps_every_train_within_its_limits(seed, tmp_path):
    project = random_project(seed, roomy=True)
    if seed % 4 == 0:
        with_random_dates(project, seed)
    solved = tmp_path / "solved.xlsx"
    answer = hmp_json("solve", write_project(project, tmp_path / "in.xlsx"), "-o", solved, "--iterations", 1)
    outcome = assert_agrees(read_project(solved), answer)

    for before, after in zip(project["Fleet"], read_project(solved)["Fleet"], strict=True):
        since_start = (before.get("Delivery date", day_of("2099-01-01")) - project["Settings"]["Plan start"]).days
        if "Pinned" in before or 0 <= since_start < project["Settings"].get("Freeze days", 0):
            assert after["Delivery date"] == before["Delivery date"]
    exported = [(row["Train"], row["Delivery date"], row["Projected km at delivery"]) for row in exported_rows(solved)]
    visits = map(printed, outcome.visits)
    assert sorted(exported) == sorted((each["train"], each["delivery"], str(each["km"] or "")) for each in visits)


@pytest.mark.parametrize("seed", range(2000, 2000 + 12 * TIMES))
def test_every_row_of_the_option_table_is_what_the_judge_makes_of_it(seed, tmp_path):
    project = with_random_dates(random_project(seed), seed)
    table = option_table(build_model(hmp_desktop.read(write_project(project, tmp_path / "project.xlsx"))))
    for place in range(len(table)):
        ((visit, choice),) = table.plan(np.array([place])).items()
        train = table.model.train(visit.train_id)
        option = train.option(train.visit(1), train.due, choice, train.resets)
        assert option.stay == (table.patterns[table.pattern[place]], *table.days[place])
        row = table.km[place], table.cost[place], table.days_outside[place], table.not_offered[place]
        assert (option.km, option.objective_km, option.days_outside, not option.offered) == row
        assert option.days_outside == 0 or option.visit.held or option.window.lapsed
