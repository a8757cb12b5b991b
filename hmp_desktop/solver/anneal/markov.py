"""One Markov chain of our annealer: a run cools some of the visits, or all, and the others stay where they are."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hmp_desktop.domain.arrays import Floats, Ints
from hmp_desktop.solver.anneal import moves
from hmp_desktop.solver.anneal.common import ACCEPTED
from hmp_desktop.solver.anneal.walker import Walker
from hmp_desktop.solver.anneal.weights import SearchWeights
from hmp_desktop.solver.dual import FIRM_WEIGHT
from hmp_desktop.solver.reduced import ReducedProblem

_MOVES_A_ROUND = 1_400
"""Between two updates of the prices, at least."""
_SPANS_A_CALL = 1_000_000
"""Times tries: the kernel returns about every 20 ms."""


@dataclass(frozen=True)
class Cooling:
    """Each pair runs geometrically from its first figure to its second. All but `step` are in the weights' units."""

    temperature: tuple[float, float]
    stiffness: tuple[float, float]
    step: tuple[float, float]
    """The share of its stiffness by which a unit of overload raises a cell's price in a round."""
    cutoff: float
    """A move that costs more than this at the standing prices is refused without a closer look."""


@dataclass(frozen=True)
class AnnealingRun:
    weights: SearchWeights
    cooling: Cooling
    moves: int
    coarseness: float = 1.0
    """How many of the weights' units the run takes for one at first."""


class MarkovChain(Walker):
    """The same seed and runs give the same plans, however the time goes."""

    def __init__(self, problem: ReducedProblem, seed: int) -> None:
        super().__init__(problem, seed)
        cells = len(problem.room)
        padded = (np.zeros(cells + moves.LANES, np.float32) for _ in range(3))
        floats = np.zeros(cells), np.zeros(cells + 1), np.ones(cells), problem.relative_stiffness
        self.penalties = moves.Penalties(*floats, *padded)
        self._costs = moves.Costs(np.zeros(0), np.zeros(0))
        """Those of the last run, which are mostly those of the next."""

    @property
    def energy(self) -> float:
        """The km, and the overloads at their prices."""
        return self.rank.objective_km + float((self.penalties.price * np.maximum(self.walk.over, 0)).sum())

    def run(self, run: AnnealingRun, active: Ints, pause: Callable[[], bool] = bool) -> None:
        """`pause` is called between calls of the kernel, and ends the run if it answers True."""
        problem, walk = self.problem, self.walk
        self.penalties.price[:], self.penalties.penalty_multiplier[:] = run.weights.prices, 1
        if self._costs.of_option is not run.weights.costs:
            self._costs = moves.Costs(run.weights.costs, _slopes(problem, run.weights.costs))
        sweeps = max(1, round(max(_MOVES_A_ROUND, len(problem.room) / 3) / (len(active) * moves.TRIES)))
        moves_a_round = sweeps * len(active) * moves.TRIES
        rounds = max(run.moves // moves_a_round, 2)
        at_once = max(1, _SPANS_A_CALL // (moves_a_round * problem.spans_a_visit))
        for begin in range(0, rounds, at_once):
            schedule = _schedule(run, np.arange(begin, min(begin + at_once, rounds)) / (rounds - 1))
            active = active[np.argsort(problem.delivery[walk.chosen[active]], kind="stable")]
            walk.tally[ACCEPTED] = 0
            moves.anneal(problem.tables, self._costs, walk, self.penalties, active, schedule, sweeps)
            self.moves += moves_a_round * len(schedule)
            self.temperature = float(schedule[-1, moves.TEMPERATURE])
            self.acceptance = int(walk.tally[ACCEPTED]) / (moves_a_round * len(schedule))
            if pause():
                return


def _slopes(problem: ReducedProblem, costs: Floats) -> Floats:
    """Costs.slopes"""
    steps = np.append(np.diff(costs), 0)
    slopes = steps[problem.pointer[:-1]]
    is_even = steps == slopes[problem.visit]
    is_even[problem.pointer[1:] - 1] = True
    return slopes if is_even.all() else np.zeros(0)


def _schedule(run: AnnealingRun, done: Floats) -> Floats:
    """A row for each of these shares of the run."""
    cooling, unit = run.cooling, run.weights.unit
    pairs = cooling.temperature, cooling.stiffness, cooling.step
    temperature, stiffness, step = (first * (last / first) ** done for first, last in pairs)
    coarse = unit * run.coarseness
    temperature *= unit * run.coarseness ** (1 - done)
    # What the cutoff stops must be too dear to be accepted anyway.
    cutoff = np.maximum(cooling.cutoff * coarse, 10 * temperature)
    cap = np.full(len(done), run.weights.cap)
    return np.column_stack((temperature, stiffness * coarse, step, cutoff, cap, FIRM_WEIGHT * cap))
