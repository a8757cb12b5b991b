"""The annealing of Lin and Lin (arXiv 1704.02752), the baseline that ours is measured against."""

import math
from collections.abc import Callable

import numpy as np

from hmp_desktop.model.arrays import Floats, Ints
from hmp_desktop.solver import moves
from hmp_desktop.solver.search import PaperParameters
from hmp_desktop.solver.table import Table
from hmp_desktop.solver.walker import Walker

_BETA_DAYS = 400
"""The paper gives no β. It is this many days of a train's mileage: with far fewer, most runs end with excess."""
_FIRST_ACCEPTANCE = 0.95
_SPANS_A_CALL = 100_000
_COLDEST = 1e-9


def betas_of(table: Table, parameters: PaperParameters) -> Floats:
    """For each cell. Spacing is a limit on intake, and a kind that the paper does not know has the usual β."""
    intake = parameters.beta_intake
    given = {"rate": parameters.beta_rate, "capacity": parameters.beta_capacity, "intake": intake, "spacing": intake}
    betas = (given.get(table.model.limits[limit].kind) for limit in table.limits)
    return np.repeat([_BETA_DAYS * table.day_km if beta is None else float(beta) for beta in betas], table.days)


class PaperAnnealer(Walker):
    def __init__(self, table: Table, start: Ints, parameters: PaperParameters, seed: int) -> None:
        super().__init__(table, seed)
        self._parameters, self.acceptance = parameters, 1.0
        # With no price and an endless stiffness, each unit over the room pays the cap, and no other pays anything.
        self.cells.stiffness[:] = 1e30
        self.cells.cap[:] = betas_of(table, parameters) * np.where(table.firm_gap, 1, moves.FIRM_WEIGHT)
        self.stand_on(start)
        # A walk that accepts everything shows how much a move raises the energy.
        _tried, uphill, uphill_moves = self._metropolis(1e300, 2_000, 2_000)
        self.temperature = parameters.start_temperature or uphill / max(uphill_moves, 1) / -math.log(_FIRST_ACCEPTANCE)
        self.stand_on(start)

    @property
    def energy(self) -> float:
        return self.rank.objective_km + float((self.cells.cap * np.maximum(self.cells.over, 0.0)).sum())

    def cool(self, pause: Callable[[int], bool]) -> None:
        """`pause` hears of each batch of moves, and ends the search if it answers True."""
        parameters, unchanged = self._parameters, 0
        while self.acceptance >= parameters.least_acceptance and unchanged < parameters.unchanged_coolings:
            before = self.energy
            if not self._hold_temperature(pause):
                return
            unchanged = unchanged + 1 if abs(self.energy - before) < 0.5 else 0
            self.temperature *= parameters.cooling

    def _hold_temperature(self, pause: Callable[[int], bool]) -> bool:
        table, factors = self.table, (self._parameters.generated_factor, self._parameters.accepted_factor)
        options = int(table.option_counts.ravel()[table.movable].sum())
        most_tried, most_accepted = (max(math.ceil(factor * options), 1) for factor in factors)
        at_once, tried = max(_SPANS_A_CALL // (self.walk.spans.shape[1] * table.longest), 1), 0
        self.walk.tally[moves.ACCEPTED] = 0
        while tried < most_tried and self.walk.tally[moves.ACCEPTED] < most_accepted:
            more = self._metropolis(max(self.temperature, _COLDEST), min(most_tried - tried, at_once), most_accepted)[0]
            tried, self.moves = tried + more, self.moves + more
            self.acceptance = int(self.walk.tally[moves.ACCEPTED]) / tried
            if pause(more):
                return False
        return True

    def _metropolis(self, temperature: float, *most: int) -> tuple[int, float, int]:
        table = self.table
        return moves.metropolis(
            table.arrays, self.walk, self.cells, table.movable, self.known, float(temperature), most
        )
