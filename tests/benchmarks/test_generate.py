from dataclasses import replace

import pytest

from benchmarks.generate import SUITE, Shape, generate, generate_with_plan
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model


@pytest.mark.parametrize("name", [name for name, shape in SUITE.items() if shape.trains < 200])
def test_the_hidden_plan_is_feasible_and_keeps_the_pins(name):
    project, plan = generate_with_plan(SUITE[name])
    model = build_model(project)
    # One fleet has tiny km on purpose, which is rightly warned of.
    assert {problem.code for problem in model.problems} <= {"tiny-km"}
    assert len(model.planned) == SUITE[name].trains
    assert evaluate(model, plan).feasible
    assert all(plan[each.id] == each.choice for each in evaluate(model).options if each.visit.pinned)


def test_the_seed_alone_decides_the_fleet():
    shape = Shape(12, seed=5, pinned=0.2)
    assert generate(shape) == generate(shape)
    assert generate(shape) != generate(replace(shape, seed=6))


def test_with_no_slack_the_hidden_plan_fills_every_hall():
    project, plan = generate_with_plan(Shape(40, slack=0))
    model = build_model(project)
    halls = [limit.kind == "capacity" for limit in model.limits]
    assert (evaluate(model, plan).load - model.room)[halls].max(axis=1).tolist() == [0, 0, 0]
