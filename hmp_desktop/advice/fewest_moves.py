"""HiGHS's part in a repair. The LP that counts moves is seldom more than one short of the truth, so its prices rule
out most days, and the integer program on the rest is small."""

import math
from dataclasses import dataclass

import numpy as np

from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.model import Plan
from hmp_desktop.advice.counting import reaching
from hmp_desktop.advice.moving import Moving
from hmp_desktop.solver.exact.choices import Choices, Floats, charges, days_outside, unused_km
from hmp_desktop.solver.exact.program import Cap, build_program
from hmp_desktop.solver.exact.solving import solve_lp, solve_mip
from hmp_desktop.solver.search import ShouldStop

_EXCESS_IN_MOVES = 5.0
_SAMPLED = 50
# The simplex starts with every train where it stands, which is nearly the answer.
_LP = {"solver": "simplex", "presolve": "off"}
_QUICK_MIP = {
    **{f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")},
    **{"mip_allow_restart": False, "mip_detect_symmetry": False, "mip_pscost_minreliable": 0},
}


@dataclass(frozen=True, eq=False)
class PricedMoves:
    moving: Moving
    choices: Choices
    prices: Floats
    least_moves: float
    """Among these choices. Infinite if none fits; the prices are then those of the least excess."""

    def fewer_moves(self, best: Plan, most_reduced: float, seconds: float, should_stop: ShouldStop) -> Plan | None:
        cheap = self._cheap(best, most_reduced)
        program = build_program(self.moving.model, cheap, self.moving.moves(cheap), caps=self._no_later(best, cheap))
        return solve_mip(program, seconds, should_stop, start=best, settings=_QUICK_MIP).plan

    def fewer_km(self, best: Plan, seconds: float, should_stop: ShouldStop) -> Plan | None:
        """With no more moves, but maybe of other trains. No such plan takes a day that is left out here."""
        model, moves = self.moving.model, self.moving.moves
        most = int(moves(self.choices)[self.choices.taken(best)].sum())
        cheap = self._cheap(best, most - self.least_moves + 1e-4)
        caps = [Cap(moves(cheap), most), *self._no_later(best, cheap)]
        program = build_program(model, cheap, unused_km(model, cheap), caps=caps)
        return solve_mip(program, seconds, should_stop, start=best, settings=_QUICK_MIP).plan

    def _no_later(self, best: Plan, choices: Choices) -> list[Cap]:
        """To hold a lapsed train back would save moves and km, but it ranks below both."""
        if not self.moving.model.lapsed.any():
            return []
        outside = days_outside(self.moving.model, choices)
        return [Cap(outside, int(outside[choices.taken(best)].sum()))]

    def _cheap(self, best: Plan, most_reduced: float) -> Choices:
        choices = self.choices
        reduced = self.moving.moves(choices) + charges(self.moving.model, choices, self.prices)
        reduced -= choices.least(reduced)[choices.train]
        return choices.where((reduced <= most_reduced) | choices.taken(self.moving.start) | choices.taken(best))


def priced_moves(moving: Moving, choices: Choices, seconds: float, should_stop: ShouldStop) -> PricedMoves | None:
    model, moves = moving.model, moving.moves(choices)
    strict = relaxed = solve_lp(build_program(model, choices, moves), seconds, should_stop, _LP)
    if strict is None:
        return None
    if strict.bound == math.inf:
        relaxed = solve_lp(
            build_program(model, choices, moves, excess_cost=_EXCESS_IN_MOVES), seconds, should_stop, _LP
        )
    return PricedMoves(moving, choices, relaxed.prices if relaxed else np.zeros(model.room.shape), strict.bound)


def sample(moving: Moving, start: Evaluation, best: Plan, pick: np.random.Generator) -> Choices:
    """A depot's worth of a large fleet: the trains moved so far, some in the overloads and some near them."""
    model = moving.model
    overloaded = start.load > model.room
    free = best != moving.start
    standing = model.holding(np.ones(len(best), bool), moving.start)
    around = np.convolve(overloaded.any(axis=0), np.ones(61), "full")[30 : 30 + model.days] > 0
    for among in (reaching(standing, overloaded), reaching(standing, np.broadcast_to(around, overloaded.shape))):
        free[pick.permutation(np.flatnonzero(among))[:_SAMPLED]] = True
    return moving.around(best, free)
