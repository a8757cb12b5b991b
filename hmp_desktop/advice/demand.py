"""What every plan must put on the limits, whichever days and workshops it picks. All proofs rest on this.

It counts visit 1 of each train, the visits under way, and the later visits that are pinned or frozen. Other later
visits are left out, as are lapsed trains that are free to wait. To leave load out never makes a proof false.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from hmp_desktop.domain.arrays import NO_LIMIT, Bools, Ints
from hmp_desktop.domain.spans import Spans
from hmp_desktop.domain.visits import VisitId
from hmp_desktop.planning.budget import Budget
from hmp_desktop.solver import highs
from hmp_desktop.solver.chains import Chains
from hmp_desktop.solver.program import program_for
from hmp_desktop.solver.state import NO_EXCESS

_SCALE = 720_720
"""Turns the LP's fractions into whole weights. It has every number up to 16 as a factor."""


class Demand:
    """Arrays "by visit" follow Model.planned; those "by fixed visit" follow `fixed_ids`."""

    def __init__(self, options: Chains) -> None:
        """`options` are all those of each visit 1, as chains of one visit."""
        self.options, self._table = options, options.table
        model = self.model = options.table.model
        held_later = [option for train in model.planned for option in train.written[1:] if option.visit.held]
        self.fixed_ids = [VisitId(train.id, 0) for train in model.carried_over] + [each.id for each in held_later]
        stays = [train.last_stay for train in model.carried_over if train.last_stay]
        self.fixed_spans = model.spans_of(stays + [each.stay for each in held_later])

    @cached_property
    def counted(self) -> Bools:
        """By visit: whether it cannot simply wait."""
        firsts = (train.written[0] for train in self.model.planned)
        return np.array([option.visit.held or not option.window.lapsed for option in firsts], bool)

    @cached_property
    def fixed_load(self) -> Ints:
        return self.fixed_spans.load(self.model.room.shape)

    def spans_on(self, limit: int) -> Spans:
        """Of all options, which own them."""
        table, spans = self._table, self.options.spans
        origin = int(table.limits.searchsorted(limit)) * table.days
        on_limit = (spans["begin"] >= origin) & (spans["end"] <= origin + table.days) & (spans["begin"] < spans["end"])
        owner, slot = np.nonzero(on_limit & (limit in table.limits))
        shapes = table.arrays.shapes[table.arrays.lanes["shape"][self.options.placed["lane"][owner, 0]], slot]
        begin, end, size = (spans[name][owner, slot].astype(np.int64) for name in ("begin", "end", "size"))
        return Spans(owner, np.full(len(owner), limit), begin - origin, end - origin, size, shapes["of_follow_up"] > 0)

    def charges(self, weights: Ints) -> Ints:
        """What each option takes of the cells, with each cell counted by its weight."""
        return np.rint(self.options.price_of_room(weights[self._table.limits].ravel())).astype(np.int64)

    def least_charges(self, weights: Ints) -> Ints:
        """By visit."""
        return self.options.least(self.charges(weights)) * self.counted

    def fixed_charges(self, weights: Ints) -> Ints:
        """By fixed visit."""
        spans, total = self.fixed_spans, np.concatenate(([0], weights.cumsum()))
        row = spans.limit * self.model.days
        charges = np.zeros(len(self.fixed_ids), np.int64)
        np.add.at(charges, spans.owner, (total[row + spans.end] - total[row + spans.begin]) * spans.size)
        return charges

    def share_reaching(self, cells: Bools) -> np.ndarray:
        """By visit: the share of its options that load one of these cells."""
        reaching = np.bincount(self.options.trains, self.charges(cells.astype(np.int64)) > 0)
        return reaching / np.diff(self.options.pointer) * self.counted

    def ids(self, visits: Ints, fixed_visits: Ints) -> tuple[VisitId, ...]:
        planned = (VisitId(self.model.planned[place].id) for place in visits)
        return (*planned, *(self.fixed_ids[place] for place in fixed_visits))

    def proving_weights(self, visits: Bools, cells: Bools, budget: Budget) -> Ints | None:
        """[limit, day]: weights under which these visits need more room on these cells than there is, even if each may
        be split over its options. None if there are none, or none were found in time. The caller checks them."""
        program = program_for(self._part(visits, cells), most=(0,))
        relaxed = highs.solve_lp(program.matrix, budget.over)
        if relaxed is None or relaxed.objective <= 1e-6:
            return None
        return np.rint(self._table.by_limit_and_day(program.prices_of(relaxed.duals)) * _SCALE).astype(np.int64)

    def has_no_plan(self, visits: Bools, cells: Bools, budget: Budget) -> bool:
        """For these visits on these cells. False also if that was not proved in time."""
        news: list[highs.MipNews] = []
        highs.solve_mip(program_for(self._part(visits, cells), NO_EXCESS).matrix, {}, news.append, budget.over)
        return any(each.bound == math.inf for each in news)

    def _part(self, visits: Bools, cells: Bools) -> Chains:
        """These visits and these cells alone. Nothing counts but the excess, and none of that is firm."""
        room = np.where(cells, np.maximum(self.model.room - self.fixed_load, 0), NO_LIMIT)[self._table.limits].ravel()
        table = replace(self._table, room=room, firm_gap=np.full(len(room), NO_LIMIT))
        return replace(self.options.where(visits[self.options.trains]), table=table)
