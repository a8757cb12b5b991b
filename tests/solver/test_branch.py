"""Our tree, with no annealer to hand it the answer, against brute force and against HiGHS's own."""

import numpy as np
import pytest

from benchmarks.generate import Shape, generate
from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import build_model
from hmp_desktop.domain.options import option_table
from hmp_desktop.domain.project import Capacity, Service
from hmp_desktop.solver.branch import tree
from hmp_desktop.solver.branch.relaxation import Unsolved
from hmp_desktop.solver.branch.subproblem import SubproblemSearch
from hmp_desktop.solver.clock import SearchClock
from hmp_desktop.solver.exact.ranked import solve_ranked
from hmp_desktop.solver.layout import PARTS
from hmp_desktop.solver.proofs import NO_BREACH
from hmp_desktop.solver.reduced import reduce_table
from hmp_desktop.solver.search import SearchParameters
from hmp_desktop.solver.subset import all_options, options_around
from tests.cases import project, train
from tests.solver.tiny_fleets import any_tiny_model, best_plan, every_plan


def search_of(subset, most):
    return SubproblemSearch(subset, most, np.zeros(len(subset.problem.room)), SearchClock(SearchParameters(), 0))


def searched(model, free=slice(None)):
    """The best rank, one part after another. No bound on the way may be above what is found in the end."""
    table = option_table(model)
    problem, chosen = reduce_table(table), table.pointer[:-1]
    for part in range(PARTS):
        search = search_of(options_around(problem, chosen, free), problem.rank(chosen)[:part])
        bounds = []
        while search.bound < (to_beat := problem.rank(chosen)[part]):
            bounds.append(search.bound)
            if (found := search.grow(to_beat, bool)) is not None:
                assert problem.rank(found) < problem.rank(chosen)
                chosen = found
        assert max(bounds, default=0) <= to_beat
    return evaluate(model, table.plan(chosen)).rank


def crowded(seed):
    sizes = {"days": 60, "window_scale": 0.25, "stay_scale": 0.4, "count_units": True, "spacing": 2, "pinned": 0.1}
    return build_model(generate(Shape(12, seed, slack=-0.2 * (seed % 2), **sizes)))


@pytest.mark.parametrize("seed", range(60))
def test_the_tree_matches_brute_force(seed):
    assert searched(any_tiny_model(seed)) == best_plan(seed).rank


@pytest.mark.parametrize("seed", range(70, 84))
def test_in_a_slice_the_other_trains_stay(seed):
    model = any_tiny_model(seed)
    table = option_table(model)
    staying = table.plan(table.pointer[2:-1]).items()
    best = min(evaluation.rank for evaluation in every_plan(model) if staying <= evaluation.plan.items())
    assert searched(model, np.arange(2)) == best


def test_a_visit_that_is_split_between_two_workshops_is_no_plan():
    # Each hall has room for three units, so the LP fits three trains of two units by putting half of one in each.
    names = "Base", "Plant"
    halls = [Capacity(name=name, workshops=(name,), places=3) for name in names]
    services = tuple(Service(workshop=name) for name in names)
    fleet = [train(name, units=2) for name in "ABC"]
    model = build_model(project(*fleet, capacity=halls, services=services, count_by="units"))
    assert searched(model) == (0, 0, 0, 20_000)


@pytest.mark.parametrize("seed", range(3))
def test_the_tree_matches_highs_also_when_short_of_memory(seed, monkeypatch):
    model = crowded(seed)
    table = option_table(model)
    exact = solve_ranked(reduce_table(table), 120)
    best = evaluate(model, table.plan(exact.chosen)).rank
    assert exact.proved and searched(model) == best
    monkeypatch.setattr(tree, "_MOST_OPEN_BYTES", 0)
    assert searched(model) == best


def test_a_stopped_node_proves_nothing():
    search = search_of(all_options(reduce_table(option_table(crowded(0)))), NO_BREACH)
    with pytest.raises(Unsolved):
        search.grow(np.inf, lambda: True)
    assert search.bound == -np.inf
