"""Short runs of the repair's kernel, each from the planner's own dates."""

import numpy as np

from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.model import Plan
from hmp_desktop.advice.moving import Moving
from hmp_desktop.solver.anneal.sweeps import RANKS, sweep
from hmp_desktop.solver.exact.choices import Floats
from hmp_desktop.solver.search import ShouldStop

# Energies are counted in moves, so these hold for fleets of any scale of km.
_TEMPERATURE = 0.07, 0.05
_STIFFNESS = 0.012, 0.2
_PRICE_STEP = 0.4
_PER_DAY_LATE = 3.0
_FOR_THE_WIDEST_WINDOW = 0.15
"""The km of the widest window, as a part of a move: enough to lean on ties."""
_TRAINS_A_SLICE = 3_000


class Restarts:
    def __init__(self, moving: Moving, seed: int, extra: Floats | None = None) -> None:
        """`extra` is a further cost of each choice, in moves."""
        model, spans, costs = moving.model, moving.model.spans, moving.costs
        self._moving, self._start = moving, evaluate(model, moving.start)
        # A gate is held for a day or two, so the same stiffness would hardly be felt there.
        factor = np.array([3 if limit.kind in ("intake", "spacing") else 1 for limit in model.limits])[spans.limit]
        table = np.column_stack((spans.limit * model.days, spans.begin, spans.stop, spans.size, spans.clip, factor))
        km_weight = _FOR_THE_WIDEST_WINDOW / max(costs[:, 2].max(initial=0), 1)
        cost = costs @ np.array([_PER_DAY_LATE, 1, km_weight])
        if extra is not None:
            cost, costs = cost + extra, costs.copy()
            costs[:, 1] = np.round(100 * (costs[:, 1] + extra))
        anchor = np.where(model.dated & ~model.lapsed, model.written_plan, -1)
        arrays = model.first, moving.choices.pointer, spans.pointer, table, cost, costs, anchor
        self._puzzle = tuple(np.array(array, order="C") for array in arrays)
        self._over = (self._start.load - np.maximum(model.room, moving.fixed_load)).ravel()
        self._seed = np.array([seed % 2**64], np.uint64)

    def run(self, sweeps: int, prices: Floats | None, should_stop: ShouldStop, harder: float = 1.0) -> Evaluation:
        """The best plan of one run. `harder` ends it with stiffer limits, for when runs have not cleared them."""
        state = self._state(prices)
        stiffness = np.geomspace(_STIFFNESS[0], _STIFFNESS[1] * harder, sweeps)
        schedule = np.column_stack((np.geomspace(*_TEMPERATURE, sweeps), stiffness, _PRICE_STEP * stiffness))
        each = max(_TRAINS_A_SLICE // len(self._start.plan), 1)
        for at in range(0, sweeps, each):
            if should_stop():
                break
            sweep(self._puzzle, state, schedule[at : at + each])
        best: Plan = state[3]
        return evaluate(self._moving.model, best)

    def _state(self, prices: Floats | None) -> tuple[np.ndarray, ...]:
        model, plan = self._moving.model, self._start.plan
        tally = np.array([self._over.clip(0).sum(), *[0] * (RANKS - 1)] * 2, np.int64)
        price = np.zeros(len(self._over)) if prices is None else prices.flatten()
        scratch = np.zeros((2, model.days + 2))
        return plan.copy(), self._over.copy(), price, plan.copy(), tally, self._seed, *scratch
