"""Dives from the open node of least bound, so that it finds plans and raises the bound as it goes."""

import heapq
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hmp_desktop.domain.arrays import Ints
from hmp_desktop.solver.branch.counts import BranchingCounts
from hmp_desktop.solver.branch.relaxation import NodeRelaxation, Vertex
from hmp_desktop.solver.layout import SITE
from hmp_desktop.solver.search import ShouldStop

_MOST_OPEN_BYTES = 50_000_000
"""Past this, the newest nodes go first, and the tree stops widening."""
_FREE = (-math.inf, math.inf)


@dataclass(order=True)
class _Node:
    bound: float
    holds: dict[int, tuple[float, float]] = field(compare=False)
    """The least and the most of each branching row."""
    alive: np.ndarray = field(compare=False)
    basis: tuple[Any, int] | None = field(default=None, compare=False)
    branch: tuple[BranchingCounts, int, bool, float] | None = field(default=None, compare=False)
    """The count that was pushed, whether up, and how far."""


class BranchTree:
    def __init__(self, relaxation: NodeRelaxation) -> None:
        self._relaxation = relaxation
        problem, options = relaxation.program.subset.problem, relaxation.program.variables
        by_kind = BranchingCounts(problem.kinds[problem.tables.options[options, SITE]], problem.delivery[options])
        # By option, not by day: a visit that is split between two workshops on one day is not whole.
        by_visit = BranchingCounts(problem.visit[options], options)
        self._counts = by_kind, by_visit
        self._rows: dict[tuple[BranchingCounts, int], int] = {}
        self._held: dict[int, tuple[float, float]] = {}
        self._open: list[_Node] = []
        self._stack = [_Node(-math.inf, {}, np.ones(len(options), bool))]
        self._root: Vertex | None = None
        self.nodes = 0

    @property
    def bound(self) -> float:
        """On the plans that the tree has not yet found or ruled out; infinite once it is finished."""
        return self._rounded_up(min((node.bound for node in (*self._open[:1], *self._stack)), default=math.inf))

    def grow(self, to_beat: float, should_stop: ShouldStop) -> Ints | None:
        """Solve one node; a better plan, if that gives one. `to_beat` may only fall from call to call.

        If this raises Unsolved, the node stays open.
        """
        cutoff = self._rounded_up(to_beat) - self._relaxation.grain + self._relaxation.tolerance
        if not self._stack:
            self._stack.append(heapq.heappop(self._open))
        node = self._stack[-1]
        vertex = self._solve(node, cutoff, should_stop) if node.bound <= cutoff else None
        self._stack.pop()
        if vertex is None:
            return None
        self._root = self._root or vertex
        for counts in self._counts:
            if chosen := counts.choose(vertex.shares):
                self._branch(node, vertex, cutoff, counts, *chosen)
                return None
        return self._relaxation.program.chosen_by(vertex.shares)

    def _rounded_up(self, value: float) -> float:
        grain, tolerance = self._relaxation.grain, self._relaxation.tolerance
        return math.ceil((value - tolerance) / grain) * grain if math.isfinite(value) else value

    def _solve(self, node: _Node, cutoff: float, should_stop: ShouldStop) -> Vertex | None:
        relaxation = self._relaxation
        if self._root:
            node.alive = node.alive & _affordable(self._root, cutoff)
        relaxation.allow(node.alive)
        for row in self._held.keys() | node.holds.keys():
            if self._held.get(row) != node.holds.get(row):
                relaxation.hold(row, *node.holds.get(row, _FREE))
        self._held = node.holds
        if node.basis:
            relaxation.start_from(*node.basis)
            node.basis = None
        vertex = relaxation.solve(cutoff, should_stop)
        self.nodes += 1
        if node.branch and (reached := vertex.value if vertex else cutoff) < math.inf:
            counts, place, up, distance = node.branch
            counts.learn(place, up, max(reached - node.bound, 0) / distance)
        return vertex

    def _branch(
        self, node: _Node, vertex: Vertex, cutoff: float, counts: BranchingCounts, place: int, count: float
    ) -> None:
        basis, alive = self._relaxation.basis(), node.alive & _affordable(vertex, cutoff)
        if (counts, place) not in self._rows:
            self._rows[counts, place] = self._relaxation.add_sum(counts.columns(place))
        row, part = self._rows[counts, place], count % 1
        least, most = node.holds.get(row, _FREE)
        down = _Node(
            vertex.value, {**node.holds, row: (least, math.floor(count))}, alive, None, (counts, place, False, part)
        )
        up = _Node(
            vertex.value, {**node.holds, row: (math.ceil(count), most)}, alive, None, (counts, place, True, 1 - part)
        )
        near, far = (down, up) if part < 0.5 else (up, down)
        far.basis = basis
        if 2 * len(alive) * len(self._open) < _MOST_OPEN_BYTES:
            heapq.heappush(self._open, far)
        else:
            self._stack.append(far)
        self._stack.append(near)


def _affordable(vertex: Vertex, cutoff: float) -> np.ndarray:
    return vertex.value + vertex.reduced_costs <= cutoff
