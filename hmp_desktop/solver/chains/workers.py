"""Who does what: the first thread works on the prices and the proofs, and anneals in between. The others anneal."""

import math
from functools import partial

import numpy as np

from hmp_desktop.solver.chains.annealer import ChainAnnealer
from hmp_desktop.solver.chains.bounder import FIRST_ROUNDS, LATER_ROUNDS, Bounder, prove_that_none_fits
from hmp_desktop.solver.chains.listing import pick_from_pool, settle_by_listing
from hmp_desktop.solver.chains.state import ChainSearchState
from hmp_desktop.solver.chains.walker import ChainWalker
from hmp_desktop.solver.search import ShouldStop
from hmp_desktop.solver.threads import Worker, cores

_SHARE_FOR_A_STAGE = 0.4
"""Of the allowance: the most that one stage of the bound may take."""
_SHARE_FOR_HIGHS = 0.7
"""With the method "exact"."""
_SHRUNK = 0.8
"""The chains are listed anew once the gap has shrunk to this share."""
_SHARE_BEFORE_DOUBT, _SHARE_FOR_THE_DOUBT = 0.4, 0.2
"""If no plan fits by then, it is worth asking whether any can."""


def workers_of(state: ChainSearchState) -> list[Worker]:
    """A search by iterations has one worker, since threads would meet in another order on every run."""
    seeds = np.random.SeedSequence(state.parameters.seed % 2**64).spawn(1 if state.clock.counts_work else cores())
    state.walkers += [ChainWalker(state.table, int(seed.generate_state(1)[0])) for seed in seeds[1:]]
    lead, *others = (ChainAnnealer(state, *each) for each in zip(state.walkers, seeds, strict=True))
    helpers = (partial(_anneal, state, annealer, not place) for place, annealer in enumerate(others))
    return [partial(_lead, state, lead), *helpers]


def _anneal(state: ChainSearchState, annealer: ChainAnnealer, makes_first_plan: bool) -> None:
    if makes_first_plan:
        annealer.make_first_plan()
    # Until there are prices, the cores are better spent on finding them.
    while not (state.over() or state.guided.wait(0.01)):
        pass
    while not state.over():
        annealer.step()


def _lead(state: ChainSearchState, annealer: ChainAnnealer) -> None:
    walker = state.walkers[0]
    if len(state.walkers) == 1:
        annealer.make_first_plan()
    bounder = _first_prices(state, walker)
    if len(state.walkers) == 1 and not state.over():
        bounder.improve(LATER_ROUNDS[:1], state.over)
        annealer.step()
    stage = _stage(state)
    bounder.improve(LATER_ROUNDS, lambda: stage() or (bounder.bound > -math.inf and _is_in_doubt(state)))
    bounder.bound_score()
    method, doubted = state.parameters.method, False
    listed_gap: float | None = None
    while not state.over():
        gap = state.best.rank.objective_km - bounder.bound if state.fits(state.best.rank) else math.inf
        if method != "anneal" and not state.none_fits and (listed_gap is None or gap < _SHRUNK * listed_gap):
            first_time, listed_gap = listed_gap is None, gap
            stage = _stage(state, _SHARE_FOR_HIGHS if method == "exact" else _SHARE_FOR_A_STAGE)
            if not settle_by_listing(state, bounder, walker, stage) and first_time and method == "exact":
                pick_from_pool(state, bounder, walker, stage)
        if _is_in_doubt(state) and not doubted:
            doubted = True
            walker.stand_on(state.best.chosen)
            prove_that_none_fits(state, walker, _stage(state, _SHARE_FOR_THE_DOUBT))
        if not state.over():
            annealer.step()


def _is_in_doubt(state: ChainSearchState) -> bool:
    return state.share_done > _SHARE_BEFORE_DOUBT and not (state.fits(state.best.rank) or state.none_fits)


def _first_prices(state: ChainSearchState, walker: ChainWalker) -> Bounder:
    walker.stand_on(state.best.chosen)
    bounder = Bounder(state, walker)
    bounder.pricer.threads = len(state.walkers)
    bounder.improve(FIRST_ROUNDS, _stage(state))
    bounder.pricer.threads = 1
    state.guided.set()
    return bounder


def _stage(state: ChainSearchState, share: float = _SHARE_FOR_A_STAGE) -> ShouldStop:
    until = state.share_done + share
    return lambda: state.over() or state.share_done > until
