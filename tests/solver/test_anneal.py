"""The fast code of both annealers, and of the prices, against slow code."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.generate import Shape, generate
from hmp_desktop.base.jit import njit
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.planning.plan import quick_bound
from hmp_desktop.project.rows import Service, Workshop
from hmp_desktop.solver import highs, moves
from hmp_desktop.solver.layout import QUEUE_DAYS, SPAN
from hmp_desktop.solver.paper import PaperAnnealer
from hmp_desktop.solver.program import program_for
from hmp_desktop.solver.search import DayRange, MovePenalty, PaperParameters, Tolerated
from hmp_desktop.solver.state import NO_BREACH
from hmp_desktop.solver.walker import Cooling, Run, Walker
from tests.solver import tiny_chains
from tests.solver.tables import first_options, table_of
from tests.solver.tiny_fleets import any_tiny_model

HOT = Cooling(temperature=(5, 1), stiffness=(0.1, 1), step=(0.1, 0.1))


@pytest.fixture(scope="module", params=["own workshops", "a choice of workshop"])
def model(request):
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
    return build_model(case)


def annealed(table, start, seed, count):
    walker = Walker(table, seed)
    walker.stand_on(start)
    walker.run(Run(HOT, count, table.day_km, 1_000 * table.day_km), table.movable, lambda moves: False)
    return walker


def check_against_judge(model, seed, count):
    start = evaluate(model).plan
    penalty = MovePenalty(start, dict.fromkeys(start, 70), dict.fromkeys(start, Tolerated(DayRange(5, 20), 10**8)))
    table, options = table_of(model, penalty)
    if not len(table.movable):
        return
    walker = annealed(table, options, seed, count)
    assert walker.best_rank <= walker.rank
    for rank, options in ((walker.rank, walker.options), walker.best):
        plan = table.plan_of(options)
        judged = evaluate(model, plan)
        assert judged.plan == plan, seed
        charged = sum(penalty.km(visit, choice) for visit, choice in plan.items())
        assert rank.objective_km == judged.objective_km + charged == judged.objective_km + table.charged_km(options)
        unrun = sum(each.train_days for each in judged.unrun_traffic)
        assert rank.limit_excess + table.fixed_excess + unrun == judged.limit_excess, seed
        assert rank.firm_excess == judged.firm_excess or table.fixed_excess, seed
        lost_pins = sum(each.visit.held for each in evaluate(model).options if each.id not in plan)
        outside = rank.window_excess + table.visits["least_outside"].sum()
        assert outside == judged.window_excess + QUEUE_DAYS * lost_pins, seed
    assert (walker.cells.over == table.load(walker.options) - table.room).all()


def test_the_annealers_own_figures_are_the_judges(model):
    check_against_judge(model, 0, 30_000)


@pytest.mark.parametrize("seed", range(60))
def test_so_are_they_on_tiny_fleets_of_one_visit_and_of_many(seed):
    check_against_judge(any_tiny_model(seed), seed, 300)
    check_against_judge(tiny_chains.tiny_model(seed, trains=4), seed, 300)


@njit
def estimates(sums, spans):
    return moves.estimate_one(sums, spans[0], spans[1]), moves.estimate_two(
        sums, spans[0], spans[1], spans[2], spans[3]
    )


def test_a_move_is_estimated_as_a_recount_prices_it():
    random = np.random.default_rng(0)
    for _ in range(300):
        less = random.integers(0, 9, 30)
        more = less + random.integers(0, 9, 30)
        sums = np.concatenate(([0.0, 0.0], np.column_stack((more.cumsum(), less.cumsum())).ravel()))
        spans = np.array([(*sorted(random.integers(0, 31, 2)), 1) for _ in range(4)], SPAN)
        loads = [(span["begin"] <= np.arange(30)) * (np.arange(30) < span["end"]) * 1 for span in spans]
        changes = loads[1] - loads[0], loads[1] - loads[0] + loads[3] - loads[2]
        assert estimates(sums, spans) == tuple(each.clip(0) @ more + each.clip(None, 0) @ less for each in changes)


def test_the_same_seed_and_moves_give_the_same_plan(model):
    first, again, other = (annealed(*table_of(model), seed, 30_000).options.tolist() for seed in (5, 5, 6))
    assert first == again != other


def test_the_jitted_soft_minimum_matches_numpy(model):
    chains = first_options(model)
    prices = np.random.default_rng(0).exponential(300, len(chains.table.room))
    loads = np.array([chains.table.load_of(spans) for spans in chains.spans])
    values = chains.costs + loads @ prices
    least = chains.least(values)
    weights = np.exp((least[chains.owner] - values) / 2_000)
    totals = np.bincount(chains.owner, weights)
    soft, hard, load = chains.soft_minimum(prices, 2_000)
    assert (soft, hard) == pytest.approx(((least - 2_000 * np.log(totals)).sum(), least.sum()), rel=1e-6)
    assert load == pytest.approx(weights / totals[chains.owner] @ loads, abs=1e-3)


def test_the_bound_of_the_prices_is_just_under_the_lp(model):
    program = program_for(first_options(model), NO_BREACH)
    lp = program.offset + highs.solve_lp(program.matrix, bool).objective
    assert 0.995 * lp < quick_bound(model).score_bound_km <= lp + 1


def test_the_papers_energy_is_km_and_a_beta_for_each_kind_of_excess(model):
    table, start = table_of(model)
    annealer = PaperAnnealer(
        table, start, PaperParameters(beta_rate=7, beta_intake=11, beta_capacity=13, cooling=0.5), 1
    )
    annealer.cool(lambda moves: False)
    betas = [{"rate": 7, "capacity": 13}.get(limit.kind, 11) for limit in model.limits]
    now = evaluate(table.model, table.plan_of(annealer.options))
    assert annealer.energy == pytest.approx(now.objective_km + (now.load - now.model.room).clip(0).sum(axis=1) @ betas)
    assert annealer.best_rank == evaluate(model, table.plan_of(annealer.best.options)).rank


def test_the_papers_schedule(model):
    table, start = table_of(model)
    options = table.option_counts.ravel()[table.movable].sum()

    def first_temperature(**values):
        annealer = PaperAnnealer(table, start, PaperParameters(least_acceptance=1, **values), 1)
        hot = annealer.temperature
        annealer.cool(lambda moves: False)
        assert annealer.temperature == pytest.approx(0.97 * hot)
        return annealer

    usual = first_temperature()
    assert usual.moves == 3 * options and usual.acceptance > 0.9
    short = first_temperature(accepted_factor=1)
    assert short.moves * short.acceptance == pytest.approx(options)
    first_temperature(start_temperature=1e-300)
