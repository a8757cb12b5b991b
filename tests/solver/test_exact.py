import math

import numpy as np
import pytest

from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import build_model
from hmp_desktop.domain.options import option_table
from hmp_desktop.domain.project import Capacity
from hmp_desktop.solver.exact import program as programs
from hmp_desktop.solver.exact import solving
from hmp_desktop.solver.exact.program import build_program
from hmp_desktop.solver.exact.ranked import solve_ranked
from hmp_desktop.solver.exact.solving import solve_lp, solve_mip
from hmp_desktop.solver.reduced import reduce_table
from hmp_desktop.solver.subset import all_options
from tests.cases import project, train
from tests.solver.tiny_fleets import any_tiny_model, best_plan


def one_place(*dues):
    """The table. Each train has 16 options, from 10 days before its due day."""
    return option_table(build_model(project(*map(train, "ABCDEF", dues), capacity=[Capacity(name="Hall", places=1)])))


def program_of(table):
    return build_program(all_options(reduce_table(table)), table.cost)


@pytest.mark.parametrize("seed", range(60))
def test_the_ranked_solve_and_the_lp_agree_with_brute_force(seed, monkeypatch):
    monkeypatch.setattr(programs, "_DIRECT_ROWS_A_SPAN", [0, 2, 99][seed % 3])
    table, best = option_table(any_tiny_model(seed)), best_plan(seed)
    problem = reduce_table(table)
    ranked = solve_ranked(problem, 60)
    assert ranked.proved and evaluate(table.model, table.plan(ranked.chosen)).rank == best.rank

    relaxed = solve_lp(program_of(table), 60)
    if best.limit_excess == problem.fixed.limit_excess:
        assert relaxed.bound <= best.objective_km + 0.01
    if relaxed.bound < math.inf:
        # The prices give the same bound by themselves, so they are the true duals.
        prices = relaxed.prices.flat[problem.cells]
        least = problem.fixed.objective_km + all_options(problem).reduced_costs(prices)[1]
        assert least - prices @ problem.room == pytest.approx(relaxed.bound, abs=1)


def test_further_costs_rank_before_the_km():
    table = one_place(20, 60)
    moved = (table.delivery != np.array([12, 55])[table.visit]).astype(int)
    ranked = solve_ranked(reduce_table(table), 60, before_cost=[moved])
    assert (table.delivery[ranked.chosen].tolist(), ranked.rank, ranked.proved) == (
        [12, 55],
        (0, 0, 0, 0, 23_000),
        True,
    )


def test_a_child_streams_plans_and_proves_the_best(monkeypatch):
    monkeypatch.setattr(solving, "_MIP_ENTRIES_IN_PROCESS", 0)
    table, news = one_place(20, 20), []
    outcome = solve_mip(program_of(table), 60, start=np.array([0, 26]), on_news=news.append)
    assert sorted(table.delivery[outcome.chosen]) == [15, 25] and outcome.proved and outcome.whole_bound == 10_000
    assert any(each.chosen is not None and not each.proved for each in news)


def test_no_solution_is_not_read_as_a_plan_of_zeros():
    program = program_of(one_place(20, 20, 20))
    outcome = solve_mip(program, 60)
    assert outcome.chosen is None and outcome.proved and outcome.bound == math.inf
    assert solve_lp(program, 60).bound == math.inf


def test_a_stopped_solve_claims_nothing_and_the_next_one_runs():
    program = program_of(one_place(20, 22, 35, 44))
    assert solve_lp(program, 60, lambda: True, {"presolve": "off"}) is None
    assert not solve_mip(program, 60, lambda: True).proved
    assert solve_mip(program, 60).proved


def test_a_misspelt_option_is_an_error():
    with pytest.raises(ValueError, match="presolv"):
        solve_lp(program_of(one_place(20, 20)), 60, settings={"presolv": "off"})


def test_a_limit_that_cannot_bind_has_no_row():
    assert len(program_of(one_place(20, 60)).matrix.rows.upper) == 2


def test_the_best_plan_is_found_among_a_few_options():
    table = one_place(20, 60)
    subset = all_options(reduce_table(table)).where(np.isin(table.delivery, [10, 24, 50, 63]))
    assert table.delivery[solve_mip(build_program(subset, table.cost), 60).chosen].tolist() == [24, 63]


def test_a_fleet_with_nothing_to_choose_is_only_judged():
    assert solve_ranked(reduce_table(one_place()), 60).proved
    table = one_place(20, 20)
    problem = reduce_table(table.where(table.delivery == 20))
    assert solve_ranked(problem, 60).proved and problem.fixed.limit_excess == 10
