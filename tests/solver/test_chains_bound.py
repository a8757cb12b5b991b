"""The shortest paths, the bound and the proofs of long plans, against a list of every chain."""

from operator import attrgetter

import numpy as np
import pytest

from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.odometer import exact
from hmp_desktop.domain.windows import window_of
from hmp_desktop.solver.chains import layout as at
from hmp_desktop.solver.chains.pricer import ChainPricer, ChainQuery
from hmp_desktop.solver.chains.reach import has_later_visits
from hmp_desktop.solver.chains.table import chain_table
from hmp_desktop.solver.search import Restriction, SearchParameters
from hmp_desktop.solver.solve import solve, warm_up
from tests.solver.tiny_chains import every_chain, feasible_costs, load_of, tiny_model

SEEDS = 120


@pytest.fixture(scope="module", autouse=True)
def _kernels():
    warm_up(only="chains")


def check_paths(model, chains, seed):
    on_working_days = [
        chain
        for chain in chains
        if all(model.terms.workshops.working_days(each.workshop).works_on(each.delivery) for each in chain)
    ]
    if not on_working_days:
        return
    assert has_later_visits(model) or max(map(len, chains)) == 1
    table = chain_table(model, evaluate(model).plan, None, Restriction())
    prices = np.random.default_rng(seed).integers(0, 300, len(table.room)) * (table.room < 10)
    by_day = table.by_limit_and_day(prices)
    costs = {
        tuple(each.choice for each in chain): sum(each.objective_km for each in chain)
        + (load_of(table.model, chain) * by_day).sum()
        for chain in on_working_days
    }
    pricer, anything = ChainPricer(table), np.array([np.inf])
    for width in (0, 30):
        assert pricer.price(prices, ChainQuery(width=width), anything, bool).least[0] <= min(costs.values())

    listed = pricer.price(prices, ChainQuery(margin=10**9, slots=20_000, every_chain=True), anything, bool)
    stay_prices = pricer.stay_prices(prices)[table.stays_of(listed.chains)].sum(axis=1)
    choices = [tuple(table.plan_of(table.options_of(chain[None])).values()) for chain in listed.chains]
    assert dict(zip(choices, listed.costs + stay_prices, strict=True)) == costs
    assert (listed.chains != at.UNPLANNED).sum(axis=1).max() == max(map(len, on_working_days))


def ways_of_ending(train, chain):
    """What the chain shows, of the things that make a bound hard."""
    last, plan_end = chain[-1], train.terms.plan_end
    if last.visit.number > 1 and last.due.by_rule.capped:
        yield "cap"
        uncapped = last.due.first_km + exact(last.due.by_rule.uncapped_km) - last.due.km
        if window_of(last.due._replace(first_km=uncapped, limit_km=10**6), 0).start > plan_end:
            yield "visit added by a cap"
    if window_of(train.next_due(last)[1], 0).start <= plan_end:
        yield "retirement"


def test_the_paths_list_exactly_the_judges_chains_and_bound_the_cheapest():
    met = set()
    for seed in range(SEEDS):
        model = tiny_model(seed, trains=1)
        for train in model.planned:
            chains = every_chain(train)
            check_paths(model, chains, seed)
            met.update(way for chain in chains for way in ways_of_ending(train, chain))
    assert met == {"cap", "retirement", "visit added by a cap"}


def test_tiny_fleets_are_solved_with_proof_and_no_bound_passes_the_best_plan():
    verdicts = []
    for seed in range(SEEDS // 2):
        model = tiny_model(seed, trains=2 + seed % 2)
        if np.prod([len(every_chain(train)) for train in model.planned]) > 100_000 or not has_later_visits(model):
            continue
        objectives = feasible_costs(model, attrgetter("objective_km"))
        result = solve(model, SearchParameters(seed=seed, iterations=100))
        if not len(objectives):
            assert result.proved_infeasible and not result.evaluation.feasible, seed
        else:
            assert result.objective_bound_km <= objectives.min(), seed
            assert result.score_bound_km <= feasible_costs(model, attrgetter("score_km")).min(), seed
            assert not result.proved_infeasible, seed
            # A plan may not drop a pinned visit, which the list of chains does.
            if not model.project.later_visits:
                assert result.proved_optimal and result.evaluation.objective_km == objectives.min(), seed
        verdicts.append(result.proved_infeasible)
    assert 5 < sum(verdicts) < len(verdicts) - 5
