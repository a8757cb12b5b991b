"""Follows "How to add a limit" in docs/architecture.md: a workshop hands back only one train a day."""

import pytest

from hmp_desktop.model import limits
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.planning.plan import quick_bound
from hmp_desktop.solver.search import METHODS, SearchParameters
from hmp_desktop.solver.solve import solve
from tests.cases import day, project, train


@pytest.fixture
def model(monkeypatch):
    """On their last days, 25 and 27, both trains would come back on day 34."""
    gates = limits._gates

    def gates_with_returns(project, terms):
        yield from gates(project, terms)
        yield limits.Limit("returns", "returns", "return", 1)

    monkeypatch.setattr(limits, "_gates", gates_with_returns)
    return build_model(project(train("A", due=20, on=25), train("B", due=22, on=27, service_days=7, units=2)))


def test_the_judge_finds_the_breach(model):
    (breach,) = evaluate(model).breaches
    assert (breach.limit, breach.first, breach.last, breach.excess) == ("returns", day(34), day(34), 1)
    assert breach.trains == ("A", "B")


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_it(model, method):
    evaluation = solve(model, SearchParameters(method=method, iterations=50)).evaluation
    assert evaluation.feasible
    assert [option.delivery for option in evaluation.options] == [24, 27]


def test_the_bound_knows_it(model):
    assert 900 < quick_bound(model).lower_bound_km <= 1_000
