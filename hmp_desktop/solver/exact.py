"""Exact search among listed chains: over the whole fleet for a closer bound and at last a proof, and over slices of
the best plan for a better one."""

import contextlib
import math
from functools import cached_property

import numpy as np

from hmp_desktop.model.arrays import Floats, Ints
from hmp_desktop.solver import highs
from hmp_desktop.solver.annealer import pick_trains
from hmp_desktop.solver.bound import Bounds
from hmp_desktop.solver.chains import ANY_COST, Chains, Query, chains_of
from hmp_desktop.solver.layout import COST, EXCESS, OPTIONS_A_LANE, WAITED
from hmp_desktop.solver.program import program_for
from hmp_desktop.solver.state import NO_BREACH, NO_EXCESS, SearchState
from hmp_desktop.solver.tree import BranchTree, NodeRelaxation, Unsolved
from hmp_desktop.solver.walker import Solution

_MOST_CHAINS, _MOST_CHAINS_FOR_HIGHS = 12_000, 300_000
"""Of a whole tree in a solve of ten seconds, and of the method `exact`."""
_MOST_GROWTH = 3.5
"""For a longer solve. HiGHS holds the interpreter's lock while it extends an LP, so a larger one stalls the window."""
_SLICE_VISITS, _SLICE_NODES, _SLICE_CHAINS = (25, 70), 20, 2_000
_RECOMBINED_VISITS, _RECOMBINED_NODES = (40, 200), 40
_SUITS_DAYS = 2
"""A chain suits a train if, at the prices, it costs less than this many days of mileage more than its cheapest."""
_LIKELY = 0.5
"""A cell whose price is this share of a day's km starts with a row."""


class Subproblem:
    """Lessens one part of the rank among some chains. `most` holds the parts before it."""

    def __init__(self, state: SearchState, chains: Chains, most: tuple[int, ...]) -> None:
        self.most, self._state, unit = most, state, chains.table.day_km
        self._program = program_for(chains, most, with_loads=False)
        likely = np.flatnonzero(state.guide.prices[self._program.runs.first] > _LIKELY * unit)
        self._tree = BranchTree(NodeRelaxation(self._program, unit if len(most) == COST else 1.0, likely, state.clock))

    @property
    def bound(self) -> float:
        """On the plans among these chains that are neither found nor ruled out."""
        return self._program.offset + self._tree.bound

    def grow(self, to_beat: float) -> Chains | None:
        """One node more; the chains of a better plan, if that gives one."""
        found = self._tree.grow(to_beat - self._program.offset, self._should_stop)
        return None if found is None else self._program.chains.where(found)

    def _should_stop(self) -> bool:
        return self._state.over() or self._state.clock.exact_share_is_spent


def _has_sound_later_visits(chains: Chains) -> np.ndarray:
    """For each chain. Only such chains are listed, and only for them does a program count as the judge does."""
    return ~(chains.placed["outside"] + chains.placed["not_offered"])[:, 1:].any(axis=1)


class Prover:
    """Lists every chain that a better plan could use, if they are few enough, and searches those."""

    def __init__(self, state: SearchState, bounds: Bounds) -> None:
        self._state, self._bounds = state, bounds
        self._whole: Subproblem | None = None
        self._listed_for: tuple[tuple[int, ...] | None, float] = None, math.inf
        self._root = -math.inf

    @property
    def closed(self) -> float:
        """The share of the gap, as it was at its root, that the tree has closed."""
        if not self._whole or not math.isfinite(self._root):
            return 0.0
        gap = self._to_beat(self._whole.most) - self._root
        return (self._whole.bound - self._root) / gap if gap > 0 else 1.0

    def grow_tree(self) -> bool:
        """One node more; False if the chains are too many for that."""
        state = self._state
        if (question := self._new_question()) and (question[0] != self._listed_for[0] or self.closed < 0.5):
            growth = math.sqrt(max(state.clock.allowance / 10, 1)) * (2 if question[1] == math.inf else 1)
            chains = self._listed(question, int(_MOST_CHAINS * min(growth, _MOST_GROWTH)))
            self._whole, self._root = Subproblem(state, chains, question[0]) if chains else None, -math.inf
        if not (whole := self._whole):
            return False
        try:
            if whole.bound < (to_beat := self._to_beat(whole.most)) and (found := whole.grow(to_beat)):
                state.offer(found.options)
        except Unsolved:
            self._whole = None
            return False
        self._root = self._root if math.isfinite(self._root) else whole.bound
        self._prove(whole.most, whole.bound)
        return True

    def ask_highs(self) -> bool:
        """HiGHS's own search takes the place of the tree, until it ends or the question changes."""
        state = self._state
        if not (question := self._new_question()) or not (chains := self._listed(question, _MOST_CHAINS_FOR_HIGHS)):
            return False
        most, program = question[0], program_for(chains, question[0])
        settings: dict[str, float] = {"objective_bound": self._to_beat(most) - program.offset - 0.5}
        if state.parameters.iterations:
            settings["mip_max_nodes"] = min(state.parameters.iterations, 2**31 - 1)

        def hear(news: highs.MipNews) -> None:
            if news.ones is not None:
                state.offer(chains.options[news.ones[news.ones < len(chains)]])
            # It is rounded up, but never past a whole number that it exceeds by HiGHS's tolerances alone.
            self._prove(most, program.offset + news.bound - min(1e-4 + 1e-7 * abs(news.bound), 0.5))

        def should_stop() -> bool:
            # When a stop reaches HiGHS is a matter of luck, so a repeatable solve asks for none.
            return state.over() or (not state.clock.counts_work and self._most() != most)

        highs.solve_mip(program.matrix, settings, hear, should_stop)
        return True

    def _prove(self, most: tuple[int, ...], bound: float) -> None:
        if (bound := min(bound, self._to_beat(most))) == math.inf:
            # No plan fits, so one with no firm excess has some other.
            self._state.prove((0,), 1)
        elif bound > 0:
            self._state.prove(most, bound)

    def _to_beat(self, most: tuple[int, ...]) -> float:
        rank = self._state.best.rank
        return rank[len(most)] if rank[: len(most)] <= most else math.inf

    def _most(self) -> tuple[int, ...] | None:
        state, rank = self._state, self._state.best.rank
        part = state.open_part(rank)
        if any(rank[:COST]) and not _has_sound_later_visits(chains_of(state.table, state.best.options)).all():
            # Such a chain is never listed, so only the question whether any plan is feasible can be answered.
            return None if state.proved_infeasible else NO_BREACH
        if part is not None and part <= EXCESS and not state.nothing_fits:
            # Until it is known that nothing fits, look for a plan that does: that tree is far smaller.
            return NO_EXCESS if state.table.has_waits else NO_BREACH
        return None if part is None else rank[:part]

    def _new_question(self) -> tuple[tuple[int, ...], float] | None:
        """The parts to hold and the gap, if those have changed or a better plan rules out far more chains."""
        most, gap, bounder = self._most(), math.inf, self._bounds.of_km
        if most is None or bounder.bound == -math.inf:
            return None
        if len(most) == COST and not most[EXCESS]:
            gap = self._to_beat(most) + self._state.table.arrays.outside_km * most[WAITED] - bounder.bound
        return (most, gap) if most != self._listed_for[0] or gap < 0.6 * self._listed_for[1] else None

    def _listed(self, question: tuple[tuple[int, ...], float], most: int) -> Chains | None:
        """A chain that costs more than its train's cheapest by the whole gap is in no better plan."""
        state, bounder, self._listed_for = self._state, self._bounds.of_km, question
        best, trains = chains_of(state.table, state.best.options), len(state.table.trains)
        if trains > most:
            return None
        slots = min(most, 8 * most // trains) if state.table.longest == 1 else most // trains
        query = Query(margin=int(min(question[1], ANY_COST)), slots=slots, every_chain=True)
        priced = bounder.finder.find(bounder.bound_prices, query, bounder.least, state.over)
        if priced is None or len(priced.chains) > most or len(priced.chains.pointer) <= trains:
            return None
        return priced.chains.as_judged().joined(best.where(_has_sound_later_visits(best)))


class Polisher:
    """Searches a few dozen neighbouring trains exactly, among the chains that the bound has met. It proves nothing."""

    def __init__(self, state: SearchState, bounds: Bounds, seed: np.random.SeedSequence) -> None:
        self._state, self._bounds, self._table = state, bounds, state.table
        self._random = np.random.default_rng(seed)

    @cached_property
    def _pool(self) -> tuple[Chains, Floats]:
        """With each chain's reduced cost."""
        pool = self._bounds.of_km.pool.as_judged()
        return pool, pool.reduced_costs(self._bounds.of_km.bound_prices)

    def search_slice(self) -> None:
        """Among their likeliest chains."""
        best, (pool, unlikeliness) = self._state.best, self._pool
        trains = self._pick(best, _SLICE_VISITS)
        own = np.flatnonzero(np.isin(pool.trains, trains))
        if len(own) > _SLICE_CHAINS:
            unlikeliness = unlikeliness[own]
            if any(best.rank[:COST]):
                distance = np.abs(pool.options[own, 0] - best.options[pool.trains[own], 0]) % OPTIONS_A_LANE
                unlikeliness = np.minimum(distance, OPTIONS_A_LANE - distance) * self._random.random(len(own))
            own = np.sort(own[np.argpartition(unlikeliness, _SLICE_CHAINS)[:_SLICE_CHAINS]])
        self._search(best, trains, [pool.where(own)], _SLICE_NODES)

    def recombine(self) -> None:
        """Among the chains that a few good plans give a train, and those that suit it and begin as one of them."""
        best, elite, (pool, reduced_costs) = self._state.best, self._state.elite, self._pool
        trains = self._pick(best, _RECOMBINED_VISITS)
        parents = [best, *(elite[at] for at in self._random.permutation(len(elite))[: self._random.integers(1, 5)])]
        inherited = [chains_of(self._table, parent.options).where(trains) for parent in parents]
        of_a_twin = np.isin(pool.options[:, 0], [each.options[:, 0] for each in inherited])
        suits = np.isin(pool.trains, trains) & of_a_twin & (reduced_costs < _SUITS_DAYS * self._table.day_km)
        self._search(best, trains, [*inherited, pool.where(suits)], _RECOMBINED_NODES)

    def _pick(self, best: Solution, counts: tuple[int, int]) -> Ints:
        overloaded = not self._state.has_least_excess(best.rank)
        return pick_trains(self._table, best.options, int(self._random.integers(*counts)), self._random, overloaded)

    def _search(self, best: Solution, trains: Ints, candidates: list[Chains], nodes: int) -> None:
        state, table = self._state, self._table
        own = chains_of(table, best.options).where(trains)
        chains, own_load = own.joined(*candidates), table.load_of(own.spans)
        if (part := state.open_part(best.rank)) is None or chains.placed["not_offered"].any():
            return
        rest = table.less_load(table.load(best.options) - own_load)
        rank = rest.rank_of(own.placed, own_load - rest.room)
        part = next(at for at in range(part, COST + 1) if rank[at] or at == COST)
        search, to_beat = (
            Subproblem(state, Chains(rest, chains.trains, chains.options, chains.costs), rank[:part]),
            rank[part],
        )
        with contextlib.suppress(Unsolved):
            for _node in range(nodes):
                if search.bound >= to_beat:
                    return
                if found := search.grow(to_beat):
                    options = best.options.copy()
                    options[trains] = found.options
                    to_beat = rest.rank_of(found.placed, rest.load_of(found.spans) - rest.room)[part]
                    state.offer(options)
