"""A repair as a problem: which days each train may take, and how its plans rank."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.limits import Ints
from hmp_desktop.domain.model import Bools, Model, Plan
from hmp_desktop.solver.exact.choices import Choices, all_choices, between, charges, days_outside, unused_km
from hmp_desktop.solver.search import ShouldStop


def moved(model: Model, plan: Plan) -> Bools:
    """To fill a blank date is no move."""
    return model.dated & (plan != model.written_plan)


def keepable(model: Model, train_ids: Collection[int]) -> Bools:
    """Those of these trains that stand on a date which a solver may choose."""
    wanted = np.zeros(len(model.planned), bool)
    wanted[[model.index_of[each] for each in train_ids if each in model.index_of]] = True
    return wanted & model.dated & (model.first <= model.written_plan) & (model.written_plan <= model.last)


@dataclass(frozen=True, eq=False)
class Moving:
    model: Model
    """With the kept trains held."""

    @cached_property
    def start(self) -> Plan:
        return self.model.written_plan.clip(self.model.first, self.model.last)

    @cached_property
    def choices(self) -> Choices:
        return all_choices(self.model)

    @cached_property
    def costs(self) -> Ints:
        """[choice, rank]: days outside the window, moves, unused km."""
        model, choices = self.model, self.choices
        return np.column_stack((days_outside(model, choices), self.moves(choices), unused_km(model, choices)))

    @cached_property
    def fixed_load(self) -> Ints:
        model, held = self.model, np.flatnonzero(self.model.first == self.model.last)
        return model.carried_load + model.spans.of(held).load(model.first[held], model.room.shape)

    @cached_property
    def fixed_excess(self) -> int:
        """What no repair can clear."""
        return int(np.maximum(self.fixed_load - self.model.room, 0).sum())

    def moves(self, choices: Choices) -> Ints:
        return (self.model.dated[choices.train] & ~choices.taken(self.model.written_plan)).astype(np.int64)

    def rank(self, evaluation: Evaluation) -> tuple[int, int, int, int]:
        moves = int(moved(self.model, evaluation.plan).sum())
        return evaluation.limit_excess, evaluation.window_excess, moves, evaluation.unused_km

    def around(self, plan: Plan, free: Bools) -> Choices:
        return between(np.where(free, self.model.first, plan), np.where(free, self.model.last, plan))

    def single_move(self, should_stop: ShouldStop) -> Plan | None:
        """Of all ways to clear every overload by moving one train, the one that loses the least mileage."""
        model, now = self.model, evaluate(self.model, self.start)
        over = now.load - model.room
        limits, days = (over > 0).nonzero()
        first, stop = model.spans.placed(self.start)
        # To hold a lapsed train back ranks below any number of moves.
        suspects = (model.first < model.last) & ~model.lapsed
        for at in (days.argmin(), days.argmax()):
            there = (model.spans.limit == limits[at]) & (first <= days[at]) & (days[at] < stop)
            suspects &= np.bincount(model.spans.owner[there], minlength=len(suspects)) > 0
        best = None
        for train in np.flatnonzero(suspects).tolist():
            if should_stop():
                break
            for day in self._days_that_may_fit(train, over)[::-1]:
                plan = self.start.copy()
                plan[train] = day
                if not (tried := evaluate(model, plan)).limit_excess:
                    best = min(best or tried, tried, key=self.rank)
                    break
        return best.plan if best else None

    def _days_that_may_fit(self, train: int, over: Ints) -> Ints:
        model, own = self.model, self.model.spans.of(np.array([train]))
        without = over - own.load(self.start[[train]], over.shape)
        days = np.arange(model.first[train], model.last[train] + 1)
        if without.max() > 0:
            return days[:0]
        size = np.zeros((len(over), 1), np.int64)
        size[own.limit, 0] = own.size
        return days[charges(model, Choices(np.full(len(days), train), days), without + size > 0) == 0]
