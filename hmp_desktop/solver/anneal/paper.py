"""The annealing of Lin and Lin (arXiv 1704.02752), the baseline that ours is measured against."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from hmp_desktop.domain.arrays import Floats, Ints
from hmp_desktop.domain.limits import Limit
from hmp_desktop.solver.anneal import paper_moves
from hmp_desktop.solver.anneal.common import Walk
from hmp_desktop.solver.anneal.walker import Walker
from hmp_desktop.solver.anneal.weights import unpriced
from hmp_desktop.solver.dual import FIRM_WEIGHT
from hmp_desktop.solver.reduced import ReducedProblem
from hmp_desktop.solver.search import PaperParameters

_BETA_DAYS = 400
"""The paper gives no β. It is this many days of a train's mileage: with far fewer, most runs end with excess."""
_FIRST_ACCEPTANCE = 0.95
_SPANS_A_CALL = 200_000
_COLDEST = 1e-9


def betas_of(limits: Sequence[Limit], parameters: PaperParameters, day_km: float) -> Floats:
    """For each limit. Spacing is a limit on intake, and a kind that the paper does not know has the usual β."""
    intake = parameters.beta_intake
    given = {"rate": parameters.beta_rate, "capacity": parameters.beta_capacity, "intake": intake, "spacing": intake}
    betas = (given.get(limit.kind) for limit in limits)
    return np.array([_BETA_DAYS * day_km if beta is None else beta for beta in betas], float)


class PaperAnnealer(Walker):
    def __init__(
        self, problem: ReducedProblem, start: Ints, parameters: PaperParameters, betas: Floats, seed: int
    ) -> None:
        super().__init__(problem, seed)
        self.stand_on(start)
        self._parameters = parameters
        # A follow-up visit's key is its limit plus the number of limits.
        self._arrays = problem.tables, problem.movable, unpriced(problem).costs, np.tile(betas, 2), float(FIRM_WEIGHT)
        over = self.walk.over.astype(np.int64)
        excess = np.maximum(over, 0) + FIRM_WEIGHT * np.maximum(over - problem.firm_gap, 0)
        penalty = (betas[problem.cells // problem.room_shape[1]] * excess).sum()
        self._sums = np.array([self.rank.objective_km + penalty, 0, 0])
        self.acceptance = 1.0
        self.temperature = parameters.start_temperature or self._hot_enough()

    @property
    def energy(self) -> float:
        return float(self._sums[paper_moves.ENERGY])

    def run(self, pause: Callable[[], bool] = bool, most_moves: int | None = None) -> None:
        """`pause` is called between calls of the kernel, and ends the run if it answers True."""
        parameters, unchanged = self._parameters, 0
        while self.acceptance >= parameters.least_acceptance and unchanged < parameters.unchanged_coolings:
            before = self.energy
            if not self._hold_temperature(pause, math.inf if most_moves is None else most_moves):
                return
            unchanged = unchanged + 1 if abs(self.energy - before) < 0.5 else 0
            self.temperature *= parameters.cooling

    def _hold_temperature(self, pause: Callable[[], bool], most_moves: float) -> bool:
        factors = self._parameters.generated_factor, self._parameters.accepted_factor
        most_tried, most_accepted = (max(math.ceil(factor * self.problem.option_count), 1) for factor in factors)
        temperature, tried, accepted = max(float(self.temperature), _COLDEST), 0, 0
        while tried < most_tried and accepted < most_accepted:
            at_once = int(max(min(_SPANS_A_CALL // self.problem.spans_a_visit, most_moves - self.moves), 1))
            counts = min(most_tried - tried, at_once), min(most_accepted - accepted, at_once)
            more = paper_moves.metropolis(self._arrays, self.walk, self._sums, temperature, *counts)
            tried, accepted, self.moves = tried + more[0], accepted + more[1], self.moves + more[0]
            self.acceptance = accepted / tried
            if pause() or self.moves >= most_moves:
                return False
        return True

    def _hot_enough(self) -> float:
        """From a walk that accepts everything, on a copy."""
        walk, sums = Walk(*(part.copy() for part in self.walk)), np.zeros(3)
        paper_moves.metropolis(self._arrays, walk, sums, 1e300, 2_000, 2_000)
        return float(sums[paper_moves.UPHILL] / max(sums[paper_moves.UPHILL_MOVES], 1) / -math.log(_FIRST_ACCEPTANCE))
