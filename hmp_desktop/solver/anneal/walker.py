"""What both annealers keep between calls of their kernels: the plan that they stand on, and their best."""

import numpy as np

from hmp_desktop.domain.arrays import Ints
from hmp_desktop.domain.evaluate import Rank
from hmp_desktop.solver.anneal.common import ACCEPTED, Walk
from hmp_desktop.solver.layout import PARTS
from hmp_desktop.solver.reduced import ReducedProblem


class Walker:
    def __init__(self, problem: ReducedProblem, seed: int) -> None:
        self.problem = problem
        self.moves = 0
        self.temperature = self.acceptance = 0.0
        visits = len(problem.tables.visits)
        self.walk = Walk(
            chosen=np.zeros(visits, np.int64),
            best=np.zeros(visits, np.int64),
            unsaved=np.zeros(visits, np.int64),
            is_unsaved=np.zeros(visits, np.bool_),
            tally=np.zeros(ACCEPTED + 1, np.int64),
            seed=np.array([seed], np.uint64),
            over=np.zeros(len(problem.room), np.int32),
            firm_gap=problem.firm_gap.astype(np.int32),
        )

    @property
    def rank(self) -> Rank:
        return Rank(*self.walk.tally[:PARTS].tolist())

    @property
    def best_rank(self) -> Rank:
        return Rank(*self.walk.tally[PARTS : 2 * PARTS].tolist())

    def stand_on(self, chosen: Ints, allow_overloads: bool = False) -> None:
        """With `allow_overloads`, the overloads of this plan count as room."""
        problem, walk = self.problem, self.walk
        over = problem.load(chosen) - problem.room
        walk.over[:] = np.minimum(over, 0) if allow_overloads else over
        walk.chosen[:], walk.best[:], walk.is_unsaved[:] = chosen, chosen, False
        rank = *problem.excess(walk.over), problem.tables.waits[chosen].sum(), problem.tables.costs[chosen].sum()
        walk.tally[:] = (*rank, *rank, 0, 0)
