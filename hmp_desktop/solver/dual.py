"""Prices on limits and days, found by maximising a smoothed Lagrangian dual. Needs numpy alone.

At any prices, each visit's cheapest option less the worth of all room is a lower bound. A soft minimum in the place of
"cheapest" makes that smooth, so that a quasi-Newton method reaches the LP's bound in a few hundred passes.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from hmp_desktop.domain.arrays import Floats, Ints
from hmp_desktop.solver.reduced import ReducedProblem
from hmp_desktop.solver.search import ShouldStop

SoftMinimum = Callable[[Floats, float], tuple[float, float, Floats]]
"""From the running sum of the prices and a smoothing: the sum of the visits' soft minimum costs, the sum of their
least costs, and the load on each cell if each visit is shared among its options as the soft minimum weighs them."""

CAP_DAYS = 1_000
"""The usual cap on a price, in days of a train's mileage."""
FIRM_WEIGHT = 100
"""The cap is so many times higher where the room is firm."""

_MOST_OPTIONS = 40_000_000
"""With more, one pass would outlast a stop."""
_STALL_STEPS, _STALL = 8, 2e-3
"""A smoothing is left when so many steps have gained less than this share of it for each visit."""
_MEMORY = 8


def halvings(first: float, last: float) -> Floats:
    return np.geomspace(first, last, 1 + round(math.log2(first / last)))


EXCESS_SMOOTHINGS = halvings(1, 0.002)
"""With options that cost nothing and a cap of 1, the bound is on the excess of plans that have no firm excess."""


@dataclass(frozen=True, eq=False)
class DualShape:
    """What the dual needs to know of a problem."""

    room: Ints
    firm_gap: Ints
    scale: Floats
    """For each cell, about how far its price must move to change its load."""
    choosers: int
    """How many visits, or trains, each choose one option."""
    options: int
    spans: int


def shape_of(problem: ReducedProblem) -> DualShape:
    scale = problem.room_shape[1] / problem.price_response
    return DualShape(
        problem.room, problem.firm_gap, scale, problem.size, problem.option_count, len(problem.reach.owner)
    )


@dataclass(frozen=True, eq=False)
class _Point:
    prices: Floats
    value: float
    gradient: Floats


class LagrangianDual:
    """With a cap, prices stay finite where no plan fits, and the bound is on cost + cap × excess."""

    def __init__(self, shape: DualShape, soft_minimum: SoftMinimum, cap: float, most_steps: int = 150) -> None:
        """`most_steps` holds for each smoothing."""
        self._soft_minimum, self._room, self._most_steps = soft_minimum, shape.room.astype(float), most_steps
        self._cap = cap * np.where(shape.firm_gap == 0, FIRM_WEIGHT, 1.0)
        self._scale, self._visits = shape.scale, shape.choosers
        self._too_large, self._rounding = shape.options > _MOST_OPTIONS, 1e-13 * shape.spans
        self.prices = self.bound_prices = np.zeros(len(shape.room))
        self.bound = -math.inf
        """The best so far, less more than floating point can have added to it."""
        self.passes = 0

    def maximise(self, smoothings: Iterable[float], should_stop: ShouldStop) -> "LagrangianDual":
        for smoothing in smoothings:
            if self._too_large or should_stop():
                break
            here = self._point_at(self.prices, smoothing)
            values, least_gain = [here.value], _STALL * smoothing * self._visits
            steps, gradient_steps = np.zeros((2, _MEMORY, len(self.prices)))
            for step in range(self._most_steps):
                order = np.arange(max(step - _MEMORY, 0), step) % _MEMORY
                direction = self._direction(here, steps, gradient_steps, order, smoothing)
                there = self._line_search(here, direction, smoothing, should_stop)
                if there is None:
                    break
                steps[step % _MEMORY] = there.prices - here.prices
                gradient_steps[step % _MEMORY] = here.gradient - there.gradient
                here, self.prices = there, there.prices
                values.append(here.value)
                if step >= _STALL_STEPS and here.value - values[-1 - _STALL_STEPS] < least_gain:
                    break
        return self

    def _point_at(self, prices: Floats, smoothing: float) -> _Point:
        price_sums = np.concatenate(([0], prices.cumsum()))
        soft, least, load = self._soft_minimum(price_sums, smoothing)
        worth = float((prices * self._room).sum())
        bound = least - worth - 1e-11 * (abs(least) + worth) - self._rounding * price_sums[-1]
        if bound > self.bound:
            self.bound, self.bound_prices = bound, prices
        self.passes += 1
        return _Point(prices, soft - worth, load - self._room)

    def _direction(
        self, here: _Point, steps: Floats, gradient_steps: Floats, order: np.ndarray, smoothing: float
    ) -> Floats:
        """L-BFGS in its compact form, on the prices that are not held at 0 or at the cap."""
        free = np.flatnonzero(np.where(here.gradient > 0, here.prices < self._cap, here.prices > 0))
        gradient, scale, direction = here.gradient[free], self._scale[free], np.zeros(len(here.prices))
        s, y = steps.take(free, 1)[order], gradient_steps.take(free, 1)[order]
        curved = (s * y).sum(1) > 1e-9 * smoothing
        s, y = s[curved], y[curved]
        if not len(s):
            direction[free] = 0.1 * smoothing * scale * gradient
            return direction
        # einsum, since BLAS would wake threads that spin on the cores the search needs.
        products = np.triu(np.einsum("ik,jk->ij", s, y))
        inverse = np.linalg.inv(products)
        first = inverse @ np.einsum("ik,k->i", s, gradient)
        plain = products[-1, -1] / (y[-1] ** 2 * scale).sum() * scale * (gradient - np.einsum("i,ik->k", first, y))
        second = (products.diagonal() * first - np.einsum("ik,k->i", y, plain)) @ inverse
        direction[free] = plain + np.einsum("i,ik->k", second, s)
        return direction

    def _line_search(self, here: _Point, direction: Floats, smoothing: float, should_stop: ShouldStop) -> _Point | None:
        for shrunk in range(12):
            if should_stop() or not direction.any() or not np.isfinite(direction).all():
                break
            there = self._point_at(np.clip(here.prices + 0.3**shrunk * direction, 0, self._cap), smoothing)
            if there.value > here.value:
                return there
        return None
