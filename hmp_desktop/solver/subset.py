"""Some of the options of a problem, with the cells that each would load. Needs numpy alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hmp_desktop.domain.arrays import Bools, Floats, Ints
from hmp_desktop.solver.reduced import CellSpans, ReducedProblem


@dataclass(frozen=True, eq=False)
class OptionSubset:
    problem: ReducedProblem
    options: Ints
    """Places in the table, in rising order. Every visit has at least one."""

    def __len__(self) -> int:
        return len(self.options)

    @cached_property
    def visit(self) -> Ints:
        return self.problem.visit[self.options]

    @cached_property
    def pointer(self) -> Ints:
        """Visit v has the entries pointer[v] to pointer[v + 1]."""
        return self.options.searchsorted(self.problem.pointer)

    @cached_property
    def is_open(self) -> Bools:
        """For each entry, whether its visit has another."""
        return (np.diff(self.pointer) > 1)[self.visit]

    @cached_property
    def spans(self) -> CellSpans:
        """Owned by the entries."""
        spans = self.problem.spans_of(self.options)
        return spans.where(spans.begin < spans.end)

    def least(self, values: np.ndarray) -> np.ndarray:
        """For each visit, the least of these values, of which there is one for each entry."""
        return np.minimum.reduceat(values, self.pointer[:-1]) if len(self) else values

    def cheapest(self, values: np.ndarray) -> Ints:
        """The plan of each visit's least value; the last option among equals."""
        return -self.least(np.where(values == self.least(values)[self.visit], -self.options, 1))

    def price_of_room(self, price_sums: Floats) -> Floats:
        """What each entry pays for its cells, at the prices whose running sum this is."""
        owner, begin, end, size = self.spans
        return np.bincount(owner, size * (price_sums[end] - price_sums[begin]), len(self)).astype(float)

    def reduced_costs(self, prices: Floats) -> tuple[Floats, float]:
        """How much dearer each entry is than its visit's cheapest, and the sum of the cheapest."""
        cost = self.problem.tables.costs[self.options] + self.price_of_room(np.append(0, prices.cumsum()))
        least = self.least(cost)
        return cost - least[self.visit], float(least.sum())

    def taken(self, chosen: Ints) -> Bools:
        return self.options == chosen[self.visit]

    def where(self, kept: Bools) -> "OptionSubset":
        """The caller sees to it that each visit keeps an option."""
        return OptionSubset(self.problem, self.options[kept])

    def where_or_taken(self, kept: Bools, chosen: Ints) -> "OptionSubset":
        return self.where(kept | self.taken(chosen))


def all_options(problem: ReducedProblem) -> OptionSubset:
    return OptionSubset(problem, np.arange(len(problem.visit)))


def options_around(problem: ReducedProblem, chosen: Ints, free: Ints) -> OptionSubset:
    """All the options of the free visits. The others keep the chosen one."""
    is_free = np.zeros(len(chosen), bool)
    is_free[free] = True
    kept = is_free[problem.visit]
    kept[chosen] = True
    return OptionSubset(problem, np.flatnonzero(kept))
