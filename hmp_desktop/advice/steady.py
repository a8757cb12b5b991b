"""The searches that count moves: this month's, and those that the next readings are likely to force."""

import itertools
import time

import numpy as np

from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import Model, Plan
from hmp_desktop.advice.moving import Moving
from hmp_desktop.solver.exact.choices import Choices, Floats
from hmp_desktop.solver.search import ShouldStop

_MONTHLY_DRIFT_DAYS = 12
"""The median by which a due date moves in a month."""
_MONTHLY_LEAN_DAYS = 4
"""Due dates move later more often than sooner, as a depot's pace leaves out idle days. How much is an assumption."""
_DAYS_AHEAD = 60
"""Over a longer time nearly any date may have to move, wherever it stands."""
_SWEEPS = 600


def drift_risk(model: Model, choices: Choices) -> Floats:
    """The chance of each day being outside its window after the next readings. Drift grows as a random walk does."""
    day, start, end = choices.day, model.window_start[choices.train], model.window_end[choices.train]
    months = day.clip(1, _DAYS_AHEAD) / 30
    median, lean = _MONTHLY_DRIFT_DAYS * np.sqrt(months), _MONTHLY_LEAN_DAYS * months

    def beyond(days_in_hand: np.ndarray) -> Floats:
        # A logistic tail, which is a quarter at the median.
        return 1 / (1 + 3 ** ((days_in_hand + 0.5) / median).clip(-30, 30))

    # A window that is open already has no near start.
    return beyond(end + lean - day) + (start > 0) * beyond(day - lean - start)


def fewest_moves(moving: Moving, extra: Floats, seconds: float, seed: int, should_stop: ShouldStop) -> Plan:
    """With an `extra` cost for each choice, counted in moves."""
    from hmp_desktop.advice.restarts import Restarts

    model, choices, deadline = moving.model, moving.choices, time.monotonic() + seconds
    if not (model.first < model.last).any():
        return moving.start
    restarts, cost = Restarts(moving, seed, extra), moving.moves(choices) + extra
    best, harder = evaluate(model, moving.start), 1.0

    def over() -> bool:
        return should_stop() or time.monotonic() > deadline

    # A short run comes first, so that a slow PC finishes at least one.
    for sweeps in itertools.chain([_SWEEPS // 4], itertools.repeat(_SWEEPS)):
        found = restarts.run(sweeps, None, over, harder)
        best = min(best, found, key=lambda each: (*each.rank[:2], cost[choices.taken(each.plan)].sum(), each.unused_km))
        harder = 1.0 if found.limit_excess == moving.fixed_excess or harder > 20 else harder * 3
        if over():
            break
    return best.plan
