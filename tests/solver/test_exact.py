"""The 0-1 program and our tree, with no annealer to hand them the answer, against brute force and against HiGHS."""

import math
import time

import numpy as np
import pytest

from benchmarks.generate import Shape, generate
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.project.rows import Capacity, Service
from hmp_desktop.solver import highs, program, tree
from hmp_desktop.solver.exact import Subproblem
from hmp_desktop.solver.program import program_for
from hmp_desktop.solver.search import SearchParameters
from hmp_desktop.solver.state import NO_BREACH, SearchState
from hmp_desktop.solver.table import days_of
from hmp_desktop.solver.tree import Unsolved
from tests.cases import project, train
from tests.solver.tables import first_options
from tests.solver.tiny_fleets import any_tiny_model, best_plan


def rank_of(chains):
    return chains.table.rank_of(chains.placed, chains.table.load_of(chains.spans) - chains.table.room)


def state_of(chains):
    start = chains.options[chains.pointer[:-1]]
    return SearchState(chains.table, start, SearchParameters(iterations=10**9), time.perf_counter())


def by_tree(model):
    """The best rank, one part after another. No bound on the way may be above what is found in the end."""
    chains = first_options(model)
    best, state = chains.where(chains.pointer[:-1]), state_of(chains)
    state.over = bool
    for part in range(4):
        search, bounds = Subproblem(state, chains, rank_of(best)[:part]), []
        while search.bound < (to_beat := rank_of(best)[part]):
            bounds.append(search.bound)
            if found := search.grow(to_beat):
                assert rank_of(found) < rank_of(best)
                best = found
        assert max(bounds, default=0) <= to_beat
    return evaluate(model, chains.table.plan_of(best.options)).rank


def mip(chains, most, should_stop=bool):
    news = []
    highs.solve_mip(program_for(chains, most).matrix, {}, news.append, should_stop)
    return news


def by_highs(model):
    chains = first_options(model)
    best = chains.where(chains.pointer[:-1])
    for part in range(4):
        ones = mip(chains, rank_of(best)[:part])[-1].ones
        best = chains.where(ones[ones < len(chains)])
    return evaluate(model, chains.table.plan_of(best.options)).rank


def one_place(*dues):
    """Each train has 16 options, from 10 days before its due day."""
    return first_options(build_model(project(*map(train, "ABCDEF", dues), capacity=[Capacity(name="Hall", places=1)])))


def crowded(seed):
    sizes = {"days": 60, "window_scale": 0.25, "stay_scale": 0.4, "count_units": True, "spacing": 2, "pinned": 0.1}
    return build_model(generate(Shape(12, seed, slack=-0.2 * (seed % 2), **sizes)))


@pytest.mark.parametrize("seed", range(60))
def test_the_tree_and_highs_match_brute_force(seed, monkeypatch):
    monkeypatch.setattr(program, "_DIRECT_ROWS_A_SPAN", [0, 2, 99][seed % 3])
    monkeypatch.setattr(highs, "_MIP_ENTRIES_IN_PROCESS", math.inf)
    assert by_tree(any_tiny_model(seed)) == by_highs(any_tiny_model(seed)) == best_plan(seed).rank


@pytest.mark.parametrize("seed", range(30))
def test_the_prices_of_the_lp_give_its_bound_by_themselves(seed, monkeypatch):
    monkeypatch.setattr(program, "_DIRECT_ROWS_A_SPAN", [0, 2, 99][seed % 3])
    chains = first_options(any_tiny_model(seed))
    written = program_for(chains, (0, 0, 10**6))
    if relaxed := highs.solve_lp(written.matrix, bool):
        prices = written.prices_of(relaxed.duals)
        bound = chains.least(chains.costs + chains.price_of_room(prices)).sum() - prices @ chains.table.room
        assert bound == pytest.approx(written.offset + relaxed.objective, abs=1)
    else:
        assert best_plan(seed).limit_excess


def test_a_visit_that_is_split_between_two_workshops_is_no_plan():
    # Each hall has room for three units, so the LP fits three trains of two units by putting half of one in each.
    names = "Base", "Plant"
    halls = [Capacity(name=name, workshops=(name,), places=3) for name in names]
    services = tuple(Service(workshop=name) for name in names)
    fleet = [train(name, units=2) for name in "ABC"]
    assert by_tree(build_model(project(*fleet, capacity=halls, services=services, count_by="units"))) == (
        0,
        0,
        0,
        20_000,
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_tree_matches_highs_also_when_short_of_memory(seed, monkeypatch):
    best = by_highs(crowded(seed))
    assert by_tree(crowded(seed)) == best
    monkeypatch.setattr(tree, "_MOST_OPEN_BYTES", 0)
    assert by_tree(crowded(seed)) == best


def test_a_stopped_node_proves_nothing():
    chains = first_options(crowded(0))
    state = state_of(chains)
    search = Subproblem(state, chains, NO_BREACH)
    state.end()
    with pytest.raises(Unsolved):
        search.grow(np.inf)
    assert search.bound == -np.inf


def test_a_child_streams_plans_and_proves_the_best(monkeypatch):
    monkeypatch.setattr(highs, "_MIP_ENTRIES_IN_PROCESS", 0)
    chains = one_place(20, 20)
    *early, last = mip(chains, NO_BREACH)
    assert sorted(days_of(chains.options[last.ones[last.ones < len(chains)], 0])) == [15, 25]
    assert last.bound == pytest.approx(10_000) and any(each.ones is not None for each in early)


def test_no_solution_is_not_read_as_a_plan_of_zeros():
    last = mip(one_place(20, 20, 20), NO_BREACH)[-1]
    assert last.ones is None and last.bound == math.inf


def test_a_misspelt_option_is_an_error():
    with pytest.raises(ValueError, match="presolv"):
        highs.solve_mip(program_for(one_place(20, 20), NO_BREACH).matrix, {"presolv": "off"}, print, bool)
