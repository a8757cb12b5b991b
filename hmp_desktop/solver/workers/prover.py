"""Searches the whole fleet exactly, for a closer bound and at last a proof."""

import math
from functools import cached_property

from hmp_desktop.domain.arrays import Floats
from hmp_desktop.solver.branch.relaxation import Unsolved
from hmp_desktop.solver.branch.subproblem import SubproblemSearch
from hmp_desktop.solver.layout import COST, EXCESS
from hmp_desktop.solver.proofs import NO_BREACH, NO_EXCESS
from hmp_desktop.solver.subset import OptionSubset, all_options
from hmp_desktop.solver.workers.pricer import Pricer
from hmp_desktop.solver.workers.state import SharedSearchState

_MOST_OPTIONS = 300_000
_MOST_VARIABLES = 12_000
"""Of a whole tree, in a solve of ten seconds."""
_MOST_GROWTH = 3.5
"""For a longer one. HiGHS holds the interpreter's lock while it extends an LP, so a larger one stalls the window."""


class Prover:
    def __init__(self, state: SharedSearchState, pricer: Pricer) -> None:
        self._state, self._pricer, self._problem = state, pricer, state.problem
        self._whole: SubproblemSearch | None = None
        self._built_for: tuple[tuple[int, ...] | None, float] = None, math.inf
        self._root = -math.inf

    @property
    def closed(self) -> float:
        """The share of the gap, as it was at its root, that the whole tree has closed."""
        if not self._whole or not math.isfinite(self._root):
            return 0.0
        gap = self._to_beat(self._whole.most) - self._root
        return (self._whole.bound - self._root) / gap if gap > 0 else 1.0

    def grow_whole(self) -> bool:
        """One node more; False if the fleet is too large for that."""
        if not (whole := self._current_whole()):
            return False
        try:
            self._grow(whole)
        except Unsolved:
            self._whole = None
            return False
        self._root = self._root if math.isfinite(self._root) else whole.bound
        if (bound := min(whole.bound, self._to_beat(whole.most))) < math.inf:
            self._state.prove(whole.most, bound)
        else:
            self._state.prove_nothing_fits()
        return True

    def _grow(self, whole: SubproblemSearch) -> None:
        to_beat = self._to_beat(whole.most)
        if whole.bound < to_beat and (chosen := whole.grow(to_beat, self._state.exact_search_is_over)) is not None:
            self._state.offer(chosen)

    def _to_beat(self, most: tuple[int, ...]) -> float:
        rank = self._state.best.rank
        return rank[len(most)] if rank[: len(most)] <= most else math.inf

    def _current_whole(self) -> SubproblemSearch | None:
        """A new one when the question has changed, or a better plan rules out far more options."""
        state, best = self._state, self._state.best
        part = state.bounds.open_part(best.rank)
        if part is None or self._problem.option_count > _MOST_OPTIONS:
            return None
        most = best.rank[:part]
        if part <= EXCESS and not state.bounds.nothing_fits:
            # Until it is known that nothing fits, look for a plan that does: that tree is far smaller.
            most = NO_EXCESS if self._problem.has_waits else NO_BREACH
        gap = self._to_beat(most) - self._reduced_costs[1] if len(most) == COST and not most[EXCESS] else math.inf
        old_most, old_gap = self._built_for
        if old_most != most or (gap < 0.6 * old_gap and self.closed < 0.5):
            subset = self._options
            if gap < math.inf:
                subset = subset.where_or_taken(self._reduced_costs[0] <= gap + 0.5, best.chosen)
            growth = math.sqrt(max(state.allowance / 10, 1)) * (2 if gap == math.inf else 1)
            small = subset.is_open.sum() <= _MOST_VARIABLES * min(growth, _MOST_GROWTH)
            self._whole = SubproblemSearch(subset, most, self._pricer.bound_prices, state.clock) if small else None
            self._built_for, self._root = (most, gap), -math.inf
        return self._whole

    @cached_property
    def _options(self) -> OptionSubset:
        return all_options(self._problem)

    @cached_property
    def _reduced_costs(self) -> tuple[Floats, float]:
        """A plan without excess costs at least the second figure and the reduced costs of its options."""
        prices = self._pricer.bound_prices
        reduced_costs, least = self._options.reduced_costs(prices)
        return reduced_costs, least - float((prices * self._problem.room).sum())
