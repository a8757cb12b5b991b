"""Conflicts that no simple count shows. HiGHS proves that a part of the problem has no plan, and the part is then
cut down for as long as the proof holds."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from hmp_desktop.domain.evaluate import runs
from hmp_desktop.domain.limits import NO_LIMIT, Ints
from hmp_desktop.domain.model import Bools, Model
from hmp_desktop.advice.budget import Budget
from hmp_desktop.advice.conflict import Conflict, Stretch, conflict_of, period_around
from hmp_desktop.advice.counting import bound_trains, counted, least_charges, reaching
from hmp_desktop.solver.exact.choices import all_choices
from hmp_desktop.solver.exact.program import Program, build_program
from hmp_desktop.solver.exact.solving import solve_lp, solve_mip

_MARGINS = 0, 45, 120, NO_LIMIT
"""Days on either side of the overloads, in the order tried."""
_MOST_CHECK_DAYS = 6
_MOST_TRAINS_TO_TRY = 30
_MOST_CHOICES = 400_000
_SCALE = 720_720
"""Prices are made whole to check their proof exactly. This has every number up to 16 as a factor."""


@dataclass(frozen=True, eq=False)
class _Part:
    trains: Bools
    cells: Bools
    weights: Ints | None = None
    """How much the LP's proof leans on each cell."""


def core_around(model: Model, overloads: list[Stretch], ignored: Bools, budget: Budget) -> Conflict | None:
    """`ignored` cells belong to conflicts that are known already."""
    parts = [_part_around(model, overloads, margin, ignored) for margin in _MARGINS]
    parts = [part for part in parts if (model.last - model.first)[part.trains].sum() <= _MOST_CHOICES]
    for whole_trains in (False, True):
        prover = _Prover(model, budget, whole_trains)
        for part in parts:
            if core := prover.proved(part, share=0.5 if whole_trains else 1):
                return prover.told(prover.smallest(prover.on_one_limit(core, part, overloads)), overloads)
    return None


def whole_as_core(model: Model, overloads: list[Stretch], prices: np.ndarray | None) -> Conflict:
    """For when the solver has proved that no plan fits, but there was no time to find which part is to blame.
    Its prices say which period to name: where a plan happens to be overloaded may be far from the cause."""
    cells = model.room < NO_LIMIT
    weights = np.zeros(cells.shape, np.int64) if prices is None else np.rint(prices * cells).astype(np.int64)
    whole = _Part(np.ones(len(model.planned), bool), cells, weights if weights.any() else None)
    return _Prover(model, Budget(0), False).told(whole, overloads)


def _part_around(model: Model, overloads: list[Stretch], margin: int, ignored: Bools) -> _Part:
    cells = np.zeros(model.room.shape, bool)
    for each in overloads:
        cells[:, max(each.first - margin, 0) : each.last + 1 + margin] = True
    cells &= ~ignored & (model.room < NO_LIMIT)
    return _Part(bound_trains(model) & reaching(model, cells), cells)


def _hull(limit: int, days: Bools) -> Stretch:
    return Stretch(limit, *np.flatnonzero(days)[[0, -1]].tolist())


class _Prover:
    def __init__(self, model: Model, budget: Budget, whole_trains: bool) -> None:
        """Without `whole_trains` a train may be split over days: a weaker proof, but a far quicker one."""
        self._model, self._budget, self._whole_trains = model, budget, whole_trains
        self.counted: Conflict | None = None
        """Set once a proof turns out to be a plain count, which beats any other."""

    def proved(self, part: _Part, share: float = 0.3) -> _Part | None:
        """The part, or less of it, if it has no plan."""
        if self._budget.over():
            return None
        seconds, stopped = self._budget.left * share, self._budget.stopped
        if self._whole_trains:
            program = self._program(part, None)
            proved = program.fixed_excess > 0 or solve_mip(program, seconds, stopped).bound == math.inf
            return _Part(part.trains & reaching(self._model, part.cells), part.cells) if proved else None
        relaxed = solve_lp(self._program(part, 1.0), seconds, stopped, {"run_crossover": "on"})
        if relaxed is None or not 1e-6 < relaxed.bound < math.inf:
            return None
        weights = np.rint(relaxed.prices * _SCALE).astype(np.int64) * part.cells
        planned, carried = least_charges(self._model, weights, part.trains)
        if planned.sum() + carried.sum() <= (weights * self._model.room).sum():
            return None
        self._look_for_count(weights > 0)
        return _Part(planned > 0, weights > 0, weights)

    def on_one_limit(self, core: _Part, part: _Part, overloads: list[Stretch]) -> _Part:
        """A limit that fails by itself is easier to grasp. It would be overloaded in every plan."""
        for limit in dict.fromkeys(each.limit for each in overloads):
            if not self.counted and core.cells.any(axis=1).sum() > 1:
                alone = part.cells & (np.arange(len(part.cells)) == limit)[:, None]
                core = self.proved(_Part(part.trains, alone)) or core
        return core

    def smallest(self, core: _Part) -> _Part:
        for cut in (self._without_limits, self._with_fewer_days, self._without_trains):
            for smaller in cut(lambda: core):  # noqa: B023 (each cut starts from the newest core)
                if self.counted or self._budget.over():
                    return core
                core = self.proved(smaller) or core
        return core

    def told(self, core: _Part, overloads: list[Stretch]) -> Conflict:
        """The core has no plan. So if the rest of it is kept, its tightest period is overloaded."""
        if self.counted:
            return self.counted
        hulls = [_hull(limit, cells) for limit, cells in enumerate(core.cells) if cells.any()]
        tightest = self._tightest(core, overloads)
        cells, room = np.zeros_like(core.cells), int(self._model.room[tightest.limit, tightest.first])
        cells[tightest.limit, tightest.first : tightest.last + 1] = True
        there = _Part(core.trains & reaching(self._model, cells), cells)
        return replace(self._conflict(there, [tightest], room + 1, room), whole=self._conflict(core, hulls))

    def _conflict(self, part: _Part, stretches: list[Stretch], *count: int) -> Conflict:
        carried = least_charges(self._model, part.cells.astype(np.int64), part.trains)[1]
        trains = np.flatnonzero(part.trains), np.flatnonzero(carried)
        return conflict_of("squeeze", self._model, *trains, stretches, *count)

    def _tightest(self, core: _Part, overloads: list[Stretch]) -> Stretch:
        """Of the periods that have one room, the one on which the proof leans most."""
        model = self._model
        weights = core.cells.astype(np.int64) if core.weights is None else core.weights.copy()
        if core.weights is None:
            for each in overloads:
                weights[each.limit, each.first : each.last + 1] *= model.days
        # A closed gate is leaned on every day, but it is not what a planner would open first.
        weights = np.where(model.room > 0, weights, weights > 0)
        period = np.cumsum(np.diff(model.room, axis=1, prepend=-1) != 0).reshape(weights.shape)
        inside = period == np.bincount(period.ravel(), weights.ravel()).argmax()
        limit = int(inside.any(axis=1).argmax())
        leaned_on = _hull(limit, (inside & core.cells)[limit])
        return _hull(limit, inside[limit]) if period_around(model, limit, leaned_on.first) else leaned_on

    def _program(self, part: _Part, excess_cost: float | None) -> Program:
        model, spans = self._model, self._model.spans
        alone = replace(
            model,
            last=np.where(part.trains, model.last, model.first),
            spans=replace(spans, size=spans.size * part.trains[spans.owner]),
            room=np.where(part.cells, model.room, NO_LIMIT),
        )
        choices = all_choices(alone)
        return build_program(alone, choices, np.zeros(len(choices)), excess_cost=excess_cost)

    def _look_for_count(self, cells: Bools) -> None:
        limits, days = cells.nonzero()
        if len(set(limits)) == 1 and (len(days) <= _MOST_CHECK_DAYS or len(runs(cells[limits[0]])) == 1):
            self.counted = counted(self._model, int(limits[0]), days)

    def _without_limits(self, newest: Callable[[], _Part]) -> Iterator[_Part]:
        for limit in np.argsort(newest().cells.sum(axis=1)):
            core = newest()
            if core.cells[limit].any() and core.cells.any(axis=1).sum() > 1:
                cells = core.cells.copy()
                cells[limit] = False
                yield _Part(core.trains, cells)

    def _with_fewer_days(self, newest: Callable[[], _Part]) -> Iterator[_Part]:
        for share in (2, 4, 10):
            for from_the_end in (False, True):
                core = newest()
                days = np.flatnonzero(core.cells.any(axis=0))[:: -1 if from_the_end else 1]
                cells = core.cells.copy()
                cells[:, days[: max(len(days) // share, 1)]] = False
                yield _Part(core.trains, cells)

    def _without_trains(self, newest: Callable[[], _Part]) -> Iterator[_Part]:
        trains = np.flatnonzero(newest().trains)
        for train in trains if len(trains) <= _MOST_TRAINS_TO_TRY else ():
            if (core := newest()).trains[train]:
                yield _Part(core.trains & (np.arange(len(core.trains)) != train), core.cells)
