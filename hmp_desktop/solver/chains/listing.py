"""Lists every chain that a better plan could use, and has HiGHS pick one for each train. That settles small fleets."""

import contextlib
import math

import numpy as np

from hmp_desktop.base import child
from hmp_desktop.domain.arrays import Ints
from hmp_desktop.solver.chains import layout as at
from hmp_desktop.solver.chains import paths
from hmp_desktop.solver.chains.bounder import Bounder
from hmp_desktop.solver.chains.pricer import ChainQuery
from hmp_desktop.solver.chains.state import ChainSearchState
from hmp_desktop.solver.chains.table import ChainTable
from hmp_desktop.solver.chains.walker import ChainWalker
from hmp_desktop.solver.exact import highs
from hmp_desktop.solver.exact.matrix import Matrix, MatrixWriter
from hmp_desktop.solver.search import ShouldStop

_MOST_CHAINS, _MOST_CHAINS_BY_ITERATIONS = 30_000, 4_000
_MOST_TRAINS = 30
_ENTRIES_IN_PROCESS = 1_500
"""A program this small is solved before a child could start."""
_NODES = 200
"""With iterations, this limits HiGHS instead of the clock."""


def settle_by_listing(state: ChainSearchState, bounder: Bounder, walker: ChainWalker, should_stop: ShouldStop) -> bool:
    """A chain that costs more than its train's cheapest by the whole gap is in no better plan.

    False if too many others are left."""
    table, best, trains = state.table, state.best, len(bounder.least)
    if trains > _MOST_TRAINS or bounder.bound == -math.inf:
        return False
    fits = state.fits(best.rank)
    gap = best.rank.objective_km - int(bounder.bound) if fits else paths.NO_CHAIN // 8
    most = _MOST_CHAINS_BY_ITERATIONS if state.clock.counts_work else _MOST_CHAINS
    query = ChainQuery(margin=gap, slots=most // trains, every_chain=True)
    listed = bounder.pricer.price(bounder.bound_prices, query, bounder.least, should_stop)
    if listed is None:
        return False
    costs = listed.costs + table.unweighed_km(listed.trains, listed.chains)
    bound = _pick(state, walker, listed.trains, listed.chains, costs, should_stop)
    if bound > 0:
        bound = min(bound, best.rank.objective_km) if fits else bound
        state.prove(bound, 0 if table.costs_more_than_score else bound)
    return True


def pick_from_pool(state: ChainSearchState, bounder: Bounder, walker: ChainWalker, should_stop: ShouldStop) -> None:
    """The best plan of the chains that the bound has met. It proves nothing."""
    pool, chains = bounder.pool, state.table.chains_of(state.best.chosen)
    walker.stand_on(state.best.chosen)
    sound = np.flatnonzero(~np.isnan(walker.chain_costs))
    trains, chains = np.concatenate((sound, pool.trains)), np.concatenate((chains[sound], pool.chains))
    costs = np.concatenate((walker.chain_costs[sound], pool.costs)).astype(np.int64)
    _pick(state, walker, trains, chains, costs + state.table.unweighed_km(trains, chains), should_stop)


def _pick(
    state: ChainSearchState, walker: ChainWalker, trains: Ints, chains: at.Wholes, costs: Ints, should_stop: ShouldStop
) -> float:
    """Offers what HiGHS finds, and gives its bound among these chains."""
    table, bound = state.table, -math.inf
    if len(np.unique(trains)) < len(table.arrays.trains):
        return math.inf

    def hear(found: highs.MipNews) -> None:
        nonlocal bound
        bound = max(bound, found.bound)
        if found.ones is not None:
            picked = found.ones[found.ones < len(trains)]
            walker.stand_on(table.options_of(chains[picked[trains[picked].argsort()]]))
            state.offer(walker.best)

    matrix = _program(table, trains, chains, costs)
    settings = {} if state.parameters.iterations is None else {"mip_max_nodes": _NODES}
    if len(matrix.rows.value) <= _ENTRIES_IN_PROCESS:
        hear(highs.run_mip(matrix, settings, None, hear, should_stop))
    else:
        with contextlib.suppress(child.Interrupted, child.ChildDied):
            hear(child.run(highs.run_mip, matrix, settings, None, should_stop=should_stop, on_partial=hear))
    return math.ceil(bound - 0.5) if math.isfinite(bound) else bound


def _program(table: ChainTable, trains: Ints, chains: at.Wholes, costs: Ints) -> Matrix:
    """The cells are cut into stretches wherever a span begins or ends. A stretch's load is that of the one before,
    plus what begins and less what ends, so a span has two entries however long it is."""
    writer = MatrixWriter()
    picks = writer.add_columns(costs, 1, whole=True)
    writer.enter(writer.add_rows(np.ones(len(table.arrays.trains)), equal=True)[trains], picks, 1)
    chain = np.nonzero(chains != at.UNPLANNED)[0]
    owner, spans = table.spans_of(chains[chains != at.UNPLANNED])
    cuts = np.unique(np.append(spans[:, [at.BEGIN, at.END]], 0))
    room = np.minimum.reduceat(np.append(table.room, 0), cuts)
    loads = writer.add_columns(np.zeros(len(cuts)), np.minimum(room, spans[:, at.SIZE].sum()), whole=False)
    rows = writer.add_rows(np.zeros(len(cuts)), equal=True)
    writer.enter(rows, loads, -1)
    writer.enter(rows[1:], loads[:-1], 1)
    for edge, sign in ((at.BEGIN, 1), (at.END, -1)):
        writer.enter(rows[cuts.searchsorted(spans[:, edge])], picks[chain[owner]], sign * spans[:, at.SIZE])
    return writer.matrix(0)
