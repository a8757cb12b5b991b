"""The fast code of both annealers against slow code."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.generate import Shape, generate
from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import build_model
from hmp_desktop.domain.options import option_table
from hmp_desktop.domain.project import Service, Workshop
from hmp_desktop.solver.anneal import moves
from hmp_desktop.solver.anneal.markov import AnnealingRun, Cooling, MarkovChain
from hmp_desktop.solver.anneal.paper import PaperAnnealer, betas_of
from hmp_desktop.solver.anneal.weights import JittedSoftMinimum, unpriced
from hmp_desktop.solver.bound import quick_bound, soft_minimum_of
from hmp_desktop.solver.exact.program import build_program
from hmp_desktop.solver.exact.solving import solve_lp
from hmp_desktop.solver.jit import njit
from hmp_desktop.solver.reduced import reduce_table
from hmp_desktop.solver.search import MovePenalty, PaperParameters
from hmp_desktop.solver.solve import warm_up
from hmp_desktop.solver.subset import all_options
from tests.solver.tiny_fleets import any_tiny_model

COOLING = Cooling(temperature=(2, 0.1), stiffness=(0.1, 10), step=(0.1, 0.1), cutoff=6)


@pytest.fixture(scope="module", params=["own workshops", "a choice of workshop"])
def table(request):
    warm_up(None, "anneal")
    shape = Shape(40, 3, slack=0, days=500, shared_halls=True, count_units=True, spacing=3, workshops=2, pinned=0.1)
    case = generate(shape)
    if request.param == "a choice of workshop":
        case = generate(replace(shape, pinned=0, carried_over=False, slack=0.3))
        case = replace(
            case,
            fleet=tuple(replace(row, workshop="") for row in case.fleet),
            services=(Service(workshop="Works 1"), Service(workshop="Works 2", service_days=20)),
            workshops=(Workshop(name="Works 2", rest_days=(6,), transfer_days=2),),
        )
    return option_table(build_model(case))


@pytest.fixture(scope="module")
def problem(table):
    return reduce_table(table)


def any_plan(problem, random):
    return random.integers(problem.pointer[:-1], problem.pointer[1:])


def annealed(problem, seed):
    chain = MarkovChain(problem, seed)
    chain.stand_on(problem.pointer[:-1])
    chain.run(AnnealingRun(unpriced(problem), COOLING, 30_000), problem.movable)
    return chain


def paper_annealer(table, problem, parameters):
    betas = betas_of(table.model.limits, parameters, problem.day_km)
    return PaperAnnealer(problem, problem.pointer[:-1], parameters, betas, 1)


def test_a_reduced_problem_ranks_as_the_judge_does(table):
    random = np.random.default_rng(0)
    for each in (table, *(option_table(any_tiny_model(seed)) for seed in range(60))):
        problem = reduce_table(each)
        for _ in range(5):
            chosen = any_plan(problem, random)
            assert tuple(np.add(problem.rank(chosen), problem.fixed)) == evaluate(each.model, each.plan(chosen)).rank


def test_the_running_tally_matches_a_recount(problem):
    tiny = [any_tiny_model(seed) for seed in range(30)]
    charged = [reduce_table(option_table(model), MovePenalty(evaluate(model).plan, 700)) for model in tiny]
    for each in (problem, *(each for each in charged if each.size)):
        chain = annealed(each, 1)
        assert (chain.rank, chain.best_rank) == (each.rank(chain.walk.chosen), each.rank(chain.walk.best))
        assert chain.best_rank <= chain.rank
        assert (each.visit[chain.walk.chosen] == np.arange(len(chain.walk.chosen))).all()
        assert (chain.walk.over == each.load(chain.walk.chosen) - each.room).all()


def test_the_sweep_for_visits_that_slide_makes_the_moves_of_the_general_one():
    warm_up(None, "anneal")
    sliding = reduce_table(option_table(build_model(generate(Shape(40, 3, slack=0, days=500, spacing=3, pinned=0.1)))))
    assert sliding.tables.all_slide
    general = replace(sliding, tables=sliding.tables._replace(all_slide=False))
    one, other = annealed(sliding, 1), annealed(general, 1)
    assert one.walk.chosen.tolist() == other.walk.chosen.tolist() != sliding.pointer[:-1].tolist()
    assert one.walk.tally.tolist() == other.walk.tally.tolist()


@njit
def price(tables, penalties, one, other):
    return moves.price_one(tables, penalties, one), moves.price_two(tables, penalties, one, other)


def test_a_move_is_priced_as_a_recount_prices_it(problem):
    chain, random = annealed(problem, 2), np.random.default_rng(0)
    chosen, penalties, cells = chain.walk.chosen, chain.penalties, slice(len(problem.room))
    penalties.cap[:] = 1e30

    def rise(*movers):
        after = chosen.copy()
        after[list(movers)] = new[list(movers)]
        level, change = penalties.level[cells].astype(float), problem.load(after) - problem.load(chosen)
        return (penalties.stiffness[cells] * ((level + change).clip(0) ** 2 - level.clip(0) ** 2)).sum() / 2

    # Neighbours, as in the search: one train's stay is not priced together with another's follow-up.
    by_day = problem.movable[problem.delivery[chosen[problem.movable]].argsort()]
    for place in random.integers(problem.size - 1, size=200):
        new, pair = any_plan(problem, random), by_day[place : place + 2]
        found = price(problem.tables, penalties, *((visit, chosen[visit], new[visit]) for visit in pair))
        assert found == pytest.approx((rise(pair[0]), rise(*pair)), rel=1e-4, abs=20)


def test_the_same_seed_and_moves_give_the_same_plan(problem):
    first, again, other = (annealed(problem, seed).walk.chosen.tolist() for seed in (5, 5, 6))
    assert first == again != other


def test_the_jitted_soft_minimum_matches_numpy(problem):
    price_sums = np.append(0, np.random.default_rng(0).exponential(300, len(problem.room)).cumsum())
    fast = JittedSoftMinimum(problem, unpriced(problem).costs)(price_sums, 2_000)
    slow = soft_minimum_of(all_options(problem), problem.tables.costs)(price_sums, 2_000)
    assert fast[:2] == pytest.approx(slow[:2], rel=1e-6)
    assert fast[2] == pytest.approx(slow[2], abs=1e-3)


def test_the_bound_of_the_prices_is_just_under_the_lp(table, problem):
    lp = solve_lp(build_program(all_options(problem), table.cost), 60).bound
    assert 0.995 * lp < quick_bound(table.model, 60).score_bound_km <= lp + 1


def test_the_papers_energy_is_km_and_a_beta_for_each_kind_of_excess(table, problem):
    parameters = PaperParameters(beta_rate=7, beta_intake=11, beta_capacity=13, cooling=0.5)
    annealer = paper_annealer(table, problem, parameters)
    annealer.run()
    betas = [{"rate": 7, "capacity": 13}.get(limit.kind, 11) for limit in table.model.limits]
    now = evaluate(table.model, table.plan(annealer.walk.chosen))
    excess = (now.load - now.model.room).clip(0).sum(axis=1)
    assert problem.fixed.objective_km + annealer.energy == pytest.approx(now.objective_km + excess @ betas)
    assert annealer.best_rank == problem.rank(annealer.walk.best)


def test_the_papers_schedule(table, problem):
    def first_temperature(**values):
        annealer = paper_annealer(table, problem, PaperParameters(least_acceptance=1, **values))
        hot = annealer.temperature
        annealer.run()
        assert annealer.temperature == pytest.approx(0.97 * hot)
        return annealer

    usual = first_temperature()
    assert usual.moves == 3 * problem.option_count and usual.acceptance > 0.9
    short = first_temperature(accepted_factor=1)
    assert short.moves * short.acceptance == pytest.approx(problem.option_count)
    first_temperature(start_temperature=1e-300)
