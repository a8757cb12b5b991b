"""Branch and bound, which dives from the open node of least bound, and so finds plans and raises the bound as it goes.

Its LP gets the row of a limit-day only once that is overloaded, and so stays small.

It branches on the number of visits of a kind that are delivered by a day. Visits of one kind can trade days without
changing any load, so a branch on one visit's day only moves the fraction to its twin. Once the counts of every kind are
whole, the rest is mostly an assignment problem, and soon whole.
"""

import heapq
import math
from dataclasses import dataclass, field, replace
from typing import Any

import highspy
import numpy as np

from hmp_desktop.model.arrays import Bools, Floats, Ints
from hmp_desktop.solver.chains import Chains
from hmp_desktop.solver.highs import check, loaded
from hmp_desktop.solver.layout import OPTIONS_A_LANE, UNPLANNED
from hmp_desktop.solver.program import Program
from hmp_desktop.solver.search import ShouldStop
from hmp_desktop.solver.state import SearchClock
from hmp_desktop.solver.table import days_of

_PIVOTS_A_CALL = 1_000
"""A stop is heard between calls. A limit in seconds would make the path of the simplex depend on the clock."""
_MOST_ENTRIES_AT_ONCE = 1_000_000
_STATUS = highspy.HighsModelStatus
_DEVEX = 1
_SETTINGS: dict[str, int | str] = {
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": _DEVEX,
    "simplex_iteration_limit": _PIVOTS_A_CALL,
}

_MOST_OPEN_BYTES = 50_000_000
"""Past this, the newest nodes go first, and the tree stops widening."""
_FREE = (-math.inf, math.inf)
_REACH = 30
_BLUR = np.exp(-np.abs(np.arange(-_REACH, _REACH + 1)) / 15)
_NEAR = np.exp(-np.abs(np.arange(-9, 10)) / 2)


class Unsolved(Exception):
    """HiGHS was stopped, or gave up."""


@dataclass(frozen=True, eq=False)
class Vertex:
    value: float
    shares: Floats
    reduced_costs: Floats
    """What taking each variable would add to the value at least."""


class NodeRelaxation:
    """Of a program that was written without loads. Its values leave out the program's offset."""

    def __init__(self, program: Program, unit: float, likely_runs: Ints, clock: SearchClock) -> None:
        """`unit` is the size of a usual difference in cost. The likely runs get their rows at once."""
        self.program, self._unit, matrix = program, unit, program.matrix
        self.grain = max(int(np.gcd.reduce(matrix.cost.astype(np.int64))), 1)
        """Every plan's value is a multiple of this."""
        self.tolerance = min(1e-4 * unit, 0.4)
        self._clock = clock
        self._alive = np.ones(len(program.chains), bool)
        self._highs = loaded(replace(matrix, cost=matrix.cost / unit), _SETTINGS, integer=False)
        self._row_lengths = program.uses.load(len(program.runs.first), 1 / program.uses.size)
        self._add_loads(likely_runs)

    def add_sum(self, columns: Ints) -> int:
        """A free row for the sum of these columns."""
        distinct, counts = np.unique(columns, return_counts=True)
        entries = len(distinct), distinct.astype(np.int32), counts.astype(float)
        check(self._highs.addRow(-math.inf, math.inf, *entries), "a branching row")
        return int(self._highs.getNumRow()) - 1

    def hold(self, row: int, least: float, most: float) -> None:
        check(self._highs.changeRowBounds(row, least, most), "a branch")

    def allow(self, alive: Bools) -> None:
        changed = np.flatnonzero(alive != self._alive).astype(np.int32)
        self._highs.changeColsBounds(len(changed), changed, np.zeros(len(changed)), alive[changed].astype(float))
        self._alive = alive

    def basis(self) -> tuple[Any, int]:
        return self._highs.getBasis(), self._highs.getNumRow()

    def start_from(self, basis: Any, rows: int) -> None:
        if added := self._highs.getNumRow() - rows:
            basis.row_status = basis.row_status + [highspy.HighsBasisStatus.kBasic] * added
        self._highs.setBasis(basis)

    def solve(self, cutoff: float, should_stop: ShouldStop) -> Vertex | None:
        """None if no value is as low as the cutoff."""
        count = len(self._alive)
        self._highs.setOptionValue("objective_bound", cutoff / self._unit)
        while self._run(should_stop) and (value := self._highs.getObjectiveValue() * self._unit) <= cutoff:
            solution = self._highs.getSolution()
            values = np.array(solution.col_value)
            if not len(peaks := _peaks(self.program.overloads(values))):
                return Vertex(value, values[:count], np.array(solution.col_dual)[:count] * self._unit)
            self._add_loads(peaks)
        return None

    def _run(self, should_stop: ShouldStop) -> bool:
        retried, columns = False, len(self.program.matrix.cost)
        while not should_stop():
            self._highs.run()
            pivots = max(self._highs.getInfoValue("simplex_iteration_count")[1], 0)
            # About the annealing moves that take as long.
            self._clock.count(10_000 + 10 * columns + pivots * (400 + columns / 3), exact=True)
            status = self._highs.getModelStatus()
            if status in (_STATUS.kOptimal, _STATUS.kInfeasible, _STATUS.kObjectiveBound):
                return bool(status == _STATUS.kOptimal)
            if status != _STATUS.kIterationLimit:
                if retried:
                    break
                retried = True
                self._highs.clearSolver()
        raise Unsolved

    def _add_loads(self, runs: Ints) -> None:
        while len(runs) > 1 and self._row_lengths[runs].sum() > _MOST_ENTRIES_AT_ONCE:
            runs = runs[::2]
        rows = self.program.load_rows(runs)
        entries = len(rows.value), rows.start[:-1], rows.column, rows.value
        check(self._highs.addRows(len(runs), rows.lower, rows.upper, *entries), "the rows of a limit")


def _peaks(over: Floats) -> Ints:
    """Where an overload peaks: holding those runs usually holds their neighbours."""
    padded = np.concatenate(([0], over.round(7), [0]))
    over = padded[1:-1]
    return np.flatnonzero((over > 1e-5) & (over > padded[:-2]) & (over >= padded[2:]))


class BranchingCounts:
    """A count is known by its place on a line on which the groups' days lie end to end."""

    def __init__(self, column: Ints, group: Ints, day: Ints) -> None:
        """Each entry is a visit that this column delivers."""
        self._column = column
        _, group = np.unique(group, return_inverse=True)
        first, last = np.full(group.max() + 1, day.max()), np.full(group.max() + 1, day.min())
        np.minimum.at(first, group, day)
        np.maximum.at(last, group, day)
        widths = last - first + 1 + 2 * _REACH
        starts = widths.cumsum() - widths
        self._place = (starts - first + _REACH)[group] + day
        self._start = np.repeat(starts, widths)
        self._used = np.bincount(self._place, minlength=len(self._start)) > 0
        self._gains, self._trials = np.zeros((2, 2, len(self._start)))

    def columns(self, place: int) -> Ints:
        """Each as often as it counts."""
        return self._column[(self._place >= self._start[place]) & (self._place <= place)]

    def choose(self, shares: Floats) -> tuple[int, float] | None:
        """The place to branch on, and its count; None if all are whole. One amid many fractional days settles most."""
        total = np.bincount(self._place, shares[self._column], len(self._start)).cumsum()
        count = total - total[self._start]
        fraction = np.abs(count - count.round())
        places = np.flatnonzero((fraction > 1e-5) & self._used)
        if not len(places):
            return None
        score = (
            fraction * (1 - fraction) * np.convolve(fraction, _BLUR, "same") * np.sqrt(self._gain(0) * self._gain(1))
        )
        place = int(places[score[places].argmax()])
        return place, float(count[place])

    def learn(self, place: int, up: bool, gain: float) -> None:
        """Of what the bound rose, for each unit that this count was pushed."""
        self._gains[int(up), place] += gain
        self._trials[int(up), place] += 1

    def _gain(self, side: int) -> Floats:
        gains, trials = self._gains[side], self._trials[side]
        usual = (gains.sum() + 1e-6) / (trials.sum() + 1)
        return (np.convolve(gains, _NEAR, "same") + 0.05 * usual) / (np.convolve(trials, _NEAR, "same") + 0.05)


def _counts_by_kind(chains: Chains) -> BranchingCounts:
    """Visits are of one kind if they load the same limits for as long."""
    table, (chain, number) = chains.table, np.nonzero(chains.options != UNPLANNED)
    options, visits = chains.options[chain, number], table.visits[chains.trains[chain], number]
    lanes = table.arrays.lanes[options // OPTIONS_A_LANE]
    shapes, follow_up = table.arrays.shapes[lanes["shape"]], visits["follow_up_days"]
    soonest = table.arrays.lane_days["back"][lanes["days"] + visits["first"]] + follow_up
    counts_follow_up = (shapes["of_follow_up"] * (shapes["begin"] + soonest[:, None] < shapes["ceiling"])).any(axis=1)
    keys = lanes["shape"], lanes["days"], follow_up * counts_follow_up
    return BranchingCounts(chain, np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1], days_of(options))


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
        chains, columns = relaxation.program.chains, np.arange(len(relaxation.program.chains))
        # A train that is split between two workshops on one day is not whole either.
        self._counts = _counts_by_kind(chains), BranchingCounts(columns, chains.trains, columns)
        self._rows: dict[tuple[BranchingCounts, int], int] = {}
        self._held: dict[int, tuple[float, float]] = {}
        self._open: list[_Node] = []
        self._stack = [_Node(-math.inf, {}, np.ones(len(chains), bool))]
        self._root: Vertex | None = None
        self.nodes = 0

    @property
    def bound(self) -> float:
        """On the plans that the tree has not yet found or ruled out; infinite once it is finished."""
        return self._rounded_up(min((node.bound for node in (*self._open[:1], *self._stack)), default=math.inf))

    def grow(self, to_beat: float, should_stop: ShouldStop) -> Ints | None:
        """Solve one node. If that gives a better plan, the places of its chains.

        `to_beat` may only fall from call to call. If this raises Unsolved, the node stays open.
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
        return self._relaxation.program.chains.cheapest(-vertex.shares)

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
