"""Searches slices of the best plan exactly, for a better one. It proves nothing."""

import contextlib

import numpy as np

from hmp_desktop.solver.branch.relaxation import Unsolved
from hmp_desktop.solver.branch.subproblem import SubproblemSearch
from hmp_desktop.solver.layout import COST, SITE
from hmp_desktop.solver.solution import Solution
from hmp_desktop.solver.subset import OptionSubset, options_around
from hmp_desktop.solver.workers.pricer import Pricer
from hmp_desktop.solver.workers.slices import pick_slice
from hmp_desktop.solver.workers.state import SharedSearchState

_MOST_OPTIONS = 300_000
_SLICE_VISITS, _SLICE_NODES, _SLICE_OPTIONS = (25, 70), 20, 2_000
_RECOMBINED_VISITS, _RECOMBINED_NODES = (40, 200), 40
_SUITS_DAYS = 2
"""An option suits a visit if, at the prices, it costs less than this many days of mileage more than its cheapest."""


class Polisher:
    def __init__(self, state: SharedSearchState, pricer: Pricer, seed: np.random.SeedSequence) -> None:
        self._state, self._pricer, self._problem = state, pricer, state.problem
        self._random = np.random.default_rng(seed)

    def search_slice(self) -> None:
        """Among the likeliest options of a few dozen neighbours."""
        best, delivery = self._state.best, self._problem.delivery
        if (subset := self._slice(best, _SLICE_VISITS)) is None:
            return
        if subset.is_open.sum() > _SLICE_OPTIONS:
            if any(best.rank[:COST]):
                days_away = np.abs(delivery[subset.options] - delivery[best.chosen[subset.visit]])
                unlikeliness = days_away * self._random.random(len(subset))
            else:
                unlikeliness = subset.reduced_costs(self._pricer.bound_prices)[0]
            threshold = np.partition(unlikeliness[subset.is_open], _SLICE_OPTIONS)[_SLICE_OPTIONS]
            subset = subset.where_or_taken(unlikeliness < threshold, best.chosen)
        self._search(subset, best, _SLICE_NODES)

    def recombine(self) -> None:
        """Among the options that a few good plans give a visit or, if they suit it, another of its kind."""
        problem, best, elite = self._problem, self._state.best, self._state.elite
        if not elite or (subset := self._slice(best, _RECOMBINED_VISITS)) is None:
            return
        parents = [best, *(elite[at] for at in self._random.permutation(len(elite))[: self._random.integers(1, 5)])]
        inherited = np.any([subset.taken(parent.chosen) for parent in parents], axis=0)
        kind = problem.kinds[problem.tables.options[subset.options, SITE]]
        kind_and_day = kind * problem.room_shape[1] + problem.delivery[subset.options]
        of_a_twin = np.isin(kind_and_day, kind_and_day[inherited & subset.is_open])
        suits = subset.reduced_costs(self._pricer.bound_prices)[0] < _SUITS_DAYS * problem.day_km
        self._search(subset.where(inherited | (suits & of_a_twin)), best, _RECOMBINED_NODES)

    def _slice(self, best: Solution, counts: tuple[int, int]) -> OptionSubset | None:
        count, overloaded = int(self._random.integers(*counts)), not self._state.bounds.has_least_excess(best.rank)
        free = pick_slice(self._problem, best.chosen, count, self._random, overloaded)
        if np.diff(self._problem.pointer)[free].sum() > _MOST_OPTIONS:
            return None
        return options_around(self._problem, best.chosen, free)

    def _search(self, subset: OptionSubset, best: Solution, nodes: int) -> None:
        state = self._state
        if (part := state.bounds.open_part(best.rank)) is None:
            return
        if part < COST and self._random.random() < 0.3:
            # That part may be the least already, and only hard to prove so.
            part = COST
        search = SubproblemSearch(subset, best.rank[:part], self._pricer.bound_prices, state.clock)
        to_beat = best.rank[part]
        with contextlib.suppress(Unsolved):
            for _node in range(nodes):
                if search.bound >= to_beat:
                    break
                if (chosen := search.grow(to_beat, state.exact_search_is_over)) is not None:
                    to_beat = state.offer(chosen).rank[part]
