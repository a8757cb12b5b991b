"""The shortest paths, the bound and the proofs of long plans, against a list of every chain."""

from operator import attrgetter

import numpy as np

from hmp_desktop.model.odometer import exact
from hmp_desktop.model.windows import window_of
from hmp_desktop.solver.chains import ChainFinder, Query
from hmp_desktop.solver.layout import UNPLANNED
from hmp_desktop.solver.search import SearchParameters
from hmp_desktop.solver.solve import solve
from tests.solver.tables import table_of
from tests.solver.tiny_chains import every_chain, feasible_costs, load_of, tiny_model

SEEDS = 120


def check_paths(model, chains, seed):
    on_working_days = [
        chain
        for chain in chains
        if all(model.terms.workshops.working_days(each.workshop).works_on(each.delivery) for each in chain)
    ]
    if not on_working_days:
        return
    table = table_of(model)[0]
    prices = np.random.default_rng(seed).integers(0, 300, len(table.room)) * (table.room < 10)
    by_day = table.by_limit_and_day(prices)
    costs = {
        tuple(each.choice for each in chain): sum(each.objective_km for each in chain)
        + (load_of(table.model, chain) * by_day).sum()
        for chain in on_working_days
    }
    finder = ChainFinder(table)
    for width in (0, 30):
        assert finder.find(prices, Query(width=width), np.inf, bool).least[0] <= min(costs.values())

    listed = finder.find(prices, Query(margin=10**9, slots=20_000, every_chain=True), np.inf, bool).chains
    choices = [tuple(table.plan_of(chain[None]).values()) for chain in listed.options]
    assert dict(zip(choices, listed.costs + listed.price_of_room(prices), strict=True)) == costs
    assert (listed.options != UNPLANNED).sum(axis=1).max() == max(map(len, on_working_days))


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
        if np.prod([len(every_chain(train)) for train in model.planned]) > 100_000 or not model.planned:
            continue
        objectives = feasible_costs(model, attrgetter("objective_km"))
        result = solve(model, SearchParameters(seed=seed, iterations=100))
        if result.nothing_to_move:
            continue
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
