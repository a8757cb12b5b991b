"""Who does what: the first thread also works on the bound, and all anneal."""

from collections.abc import Callable
from functools import partial

import numpy as np

from hmp_desktop.solver.chains.annealer import Annealer
from hmp_desktop.solver.chains.bounder import FIRST_HEATS, LATER_HEATS, Bounder, prove_that_none_fits
from hmp_desktop.solver.chains.listing import pick_from_pool, settle_by_listing
from hmp_desktop.solver.chains.standing import Best, Standing
from hmp_desktop.solver.chains.walker import Walker
from hmp_desktop.solver.search import ShouldStop

_SHARE_FOR_A_STAGE = 0.25
"""Of the time: the most that one stage of the bound may take."""


def workers_of(standing: Standing, cores: int) -> list[Callable[[], None]]:
    """With iterations there is one, so that the plan depends on neither the cores nor the clock."""
    parameters = standing.parameters
    seeds = np.random.SeedSequence(parameters.seed % 2**64).spawn(cores if parameters.iterations is None else 1)
    standing.walkers += [Walker(standing.table, int(seed.generate_state(1)[0])) for seed in seeds[1:]]
    lead, *others = (Annealer(standing, *each) for each in zip(standing.walkers, seeds, strict=True))
    return [partial(_lead, standing, lead), *(partial(_anneal, standing, each) for each in others)]


def _anneal(standing: Standing, annealer: Annealer) -> None:
    while not standing.over():
        annealer.step()


def _lead(standing: Standing, annealer: Annealer) -> None:
    walker, method = standing.walkers[0], standing.parameters.method
    annealer.make_first_plan()
    if standing.over():
        return
    bounder = Bounder(standing, walker)
    own_best = bounder.try_no_prices(_stage(standing))
    walker.stand_on(standing.table.options_of(own_best))
    standing.offer(Best(walker.rank, walker.options))
    bounder.climb(FIRST_HEATS, _stage(standing))
    if not standing.over():
        annealer.step()
    if not standing.over() and not standing.fits(standing.best.rank):
        walker.stand_on(standing.best.options)
        prove_that_none_fits(standing, walker, _stage(standing))
    if not standing.none_fits:
        bounder.climb(LATER_HEATS, _stage(standing))
    listed_at = None
    while not standing.over():
        if method != "anneal" and not standing.none_fits and (listed_at is None or standing.best.rank < listed_at):
            first_time, listed_at = listed_at is None, standing.best.rank
            if not settle_by_listing(standing, bounder, walker, _stage(standing)) and first_time and method == "exact":
                pick_from_pool(standing, bounder, walker, _stage(standing, 0.7))
        if not standing.over():
            annealer.step()


def _stage(standing: Standing, share: float = _SHARE_FOR_A_STAGE) -> ShouldStop:
    until = standing.spent + share
    return lambda: standing.over() or standing.spent > until
