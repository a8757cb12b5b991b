"""One try at beating a plan by exact search, among some of the options."""

import math

import numpy as np

from hmp_desktop.domain.arrays import Floats, Ints
from hmp_desktop.solver.branch.relaxation import NodeRelaxation
from hmp_desktop.solver.branch.tree import BranchTree
from hmp_desktop.solver.clock import SearchClock
from hmp_desktop.solver.exact.program import program_for_part
from hmp_desktop.solver.layout import COST
from hmp_desktop.solver.search import ShouldStop
from hmp_desktop.solver.subset import OptionSubset

_LIKELY = 0.5
"""A cell whose price is this share of a day's km starts with a row."""


class SubproblemSearch:
    """Lessens one part of the rank; `most` holds the parts before it. The subset includes the plan to beat."""

    def __init__(self, subset: OptionSubset, most: tuple[int, ...], prices: Floats, clock: SearchClock) -> None:
        problem = subset.problem
        self.most = most
        self._tree: BranchTree | None = None
        if subset.is_open.any():
            program = program_for_part(subset, most, (problem.tables.waits, problem.tables.costs), with_loads=False)
            likely = np.flatnonzero(prices[program.runs.first] > _LIKELY * problem.day_km)
            self._offset = round(program.matrix.offset)
            unit = problem.day_km if len(most) == COST else 1.0
            self._tree = BranchTree(NodeRelaxation(program, unit, likely, clock))

    @property
    def bound(self) -> float:
        """On the plans among these options that are neither found nor ruled out."""
        return self._offset + self._tree.bound if self._tree else math.inf

    def grow(self, to_beat: float, should_stop: ShouldStop) -> Ints | None:
        """One node more; a better plan, if that gives one."""
        return self._tree.grow(to_beat - self._offset, should_stop) if self._tree else None
