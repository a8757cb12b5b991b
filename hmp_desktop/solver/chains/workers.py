"""Who does what: the first thread also works on the bound, and all anneal."""

from functools import partial

import numpy as np

from hmp_desktop.solver.chains.annealer import ChainAnnealer
from hmp_desktop.solver.chains.bounder import FIRST_SMOOTHINGS, LATER_SMOOTHINGS, Bounder, prove_that_none_fits
from hmp_desktop.solver.chains.listing import pick_from_pool, settle_by_listing
from hmp_desktop.solver.chains.state import ChainSearchState
from hmp_desktop.solver.chains.walker import ChainWalker
from hmp_desktop.solver.search import ShouldStop
from hmp_desktop.solver.solution import Solution
from hmp_desktop.solver.threads import Worker, cores

_SHARE_FOR_A_STAGE = 0.25
"""Of the time: the most that one stage of the bound may take."""


def workers_of(state: ChainSearchState) -> list[Worker]:
    """With iterations there is one, so that the plan depends on neither the cores nor the clock."""
    parameters = state.parameters
    seeds = np.random.SeedSequence(parameters.seed % 2**64).spawn(cores() if parameters.iterations is None else 1)
    state.walkers += [ChainWalker(state.table, int(seed.generate_state(1)[0])) for seed in seeds[1:]]
    lead, *others = (ChainAnnealer(state, *each) for each in zip(state.walkers, seeds, strict=True))
    return [partial(_lead, state, lead), *(partial(_anneal, state, each) for each in others)]


def _anneal(state: ChainSearchState, annealer: ChainAnnealer) -> None:
    while not state.over():
        annealer.step()


def _lead(state: ChainSearchState, annealer: ChainAnnealer) -> None:
    walker, method = state.walkers[0], state.parameters.method
    annealer.make_first_plan()
    if state.over():
        return
    bounder = Bounder(state, walker)
    own_best = bounder.try_no_prices(_stage(state))
    walker.stand_on(state.table.options_of(own_best))
    state.offer(Solution(walker.rank, walker.options))
    bounder.climb(FIRST_SMOOTHINGS, _stage(state))
    if not state.over():
        annealer.step()
    if not state.over() and not state.fits(state.best.rank):
        walker.stand_on(state.best.chosen)
        prove_that_none_fits(state, walker, _stage(state))
    if not state.none_fits:
        bounder.climb(LATER_SMOOTHINGS, _stage(state))
    listed_at = None
    while not state.over():
        if method != "anneal" and not state.none_fits and (listed_at is None or state.best.rank < listed_at):
            first_time, listed_at = listed_at is None, state.best.rank
            if not settle_by_listing(state, bounder, walker, _stage(state)) and first_time and method == "exact":
                pick_from_pool(state, bounder, walker, _stage(state, 0.7))
        if not state.over():
            annealer.step()


def _stage(state: ChainSearchState, share: float = _SHARE_FOR_A_STAGE) -> ShouldStop:
    until = state.share_done + share
    return lambda: state.over() or state.share_done > until
