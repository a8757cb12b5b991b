"""Prices on limits and days, found by maximising a smoothed Lagrangian dual. Needs numpy alone.

At any prices, each train's cheapest chain less the worth of all room is a lower bound. A soft minimum in the place of
"cheapest" makes that smooth, so that a quasi-Newton method reaches the LP's bound in a few hundred passes.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hmp_desktop.model.arrays import Floats, Ints
from hmp_desktop.solver.search import ShouldStop

SoftMinimum = Callable[[Floats, float], tuple[float, float, Floats]]
"""From the prices and a smoothing: the sum of the trains' soft minimum costs, the sum of their least costs, and the
load on each cell if each train is shared among its chains as the soft minimum weighs them."""

_STALL_STEPS, _STALL = 8, 2e-3
"""A smoothing is left when so many steps have gained less than this share of it for each train."""
_MEMORY, _MOST_REMEMBERED = 8, 8_000_000
"""Steps, and steps times cells."""


@dataclass(frozen=True, eq=False)
class _Point:
    prices: Floats
    value: float
    gradient: Floats


class LagrangianDual:
    """With a cap, prices stay finite where no plan fits, and the bound is on cost + cap × excess."""

    def __init__(self, soft_minimum: SoftMinimum, room: Ints, cap: Floats, scale: Floats, trains: int) -> None:
        """`scale` is, for each cell, about how far its price must move to change its load."""
        self._soft_minimum, self._room, self._cap = soft_minimum, room.astype(float), cap
        self._scale, self._trains = scale, trains
        self.best_prices, self._best = np.zeros(len(room)), -math.inf
        """Those at which the least costs gave the highest bound."""
        self.passes = 0

    def maximise(self, prices: Floats, smoothing: float, most_steps: int, should_stop: ShouldStop) -> Floats:
        here, memory = self._point_at(prices, smoothing), max(min(_MEMORY, _MOST_REMEMBERED // len(prices)), 1)
        values, least_gain = [here.value], _STALL * smoothing * self._trains
        steps, gradient_steps = np.zeros((2, memory, len(prices)))
        for step in range(most_steps):
            order = np.arange(max(step - memory, 0), step) % memory
            direction = self._direction(here, steps, gradient_steps, order, smoothing)
            there = self._line_search(here, direction, smoothing, should_stop)
            if there is None:
                break
            steps[step % memory] = there.prices - here.prices
            gradient_steps[step % memory] = here.gradient - there.gradient
            here = there
            values.append(here.value)
            if step >= _STALL_STEPS and here.value - values[-1 - _STALL_STEPS] < least_gain:
                break
        return here.prices

    def _point_at(self, prices: Floats, smoothing: float) -> _Point:
        soft, least, load = self._soft_minimum(prices, smoothing)
        worth = float((prices * self._room).sum())
        if least - worth > self._best:
            self._best, self.best_prices = least - worth, prices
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
