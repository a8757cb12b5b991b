"""Picks visits that lie near each other in the calendar, to be planned again while the rest stay."""

import numpy as np

from hmp_desktop.domain.arrays import Ints
from hmp_desktop.solver.layout import BACK
from hmp_desktop.solver.reduced import ReducedProblem


def pick_slice(
    problem: ReducedProblem, chosen: Ints, count: int, random: np.random.Generator, overloaded: bool = False
) -> Ints:
    """Around a random visit or, if asked, a random overload."""
    if count >= problem.size:
        return problem.movable
    options = chosen[problem.movable]
    length = problem.tables.options[options, BACK] - problem.delivery[options] + 1
    at = problem.delivery[options] + length * random.random()
    centre = random.choice(at)
    if overloaded and len(cells := np.flatnonzero(problem.load(chosen) > problem.room)):
        centre = problem.cells[random.choice(cells)] % problem.room_shape[1]
    distance = np.abs(at - centre) + random.random(problem.size) * length.mean() * random.uniform(0.2, 1.2)
    return problem.movable[np.sort(np.argpartition(distance, count)[:count])]
