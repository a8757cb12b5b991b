"""What every plan must put on the limits, whichever days and workshops it picks. All proofs rest on this.

It counts visit 1 of each train, the visits under way, and the later visits that are pinned or frozen. Other later
visits are left out, as are lapsed trains that are free to wait. To leave load out never makes a proof false.
"""

from dataclasses import fields, replace
from functools import cached_property

import numpy as np

from hmp_desktop.advice.trials import with_room
from hmp_desktop.domain.arrays import NO_LIMIT, Bools, Ints
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.options import OptionTable, option_table
from hmp_desktop.domain.spans import PatternSpans, Spans
from hmp_desktop.domain.visits import VisitId


class Demand:
    """Arrays "by visit" follow `table.visits`; those "by fixed visit" follow `fixed_ids`."""

    def __init__(self, model: Model) -> None:
        self.table = option_table(model)
        self.model = self.table.model
        held_later = [option for train in model.planned for option in train.written[1:] if option.visit.held]
        self.fixed_ids = [VisitId(train.id, 0) for train in model.carried_over] + [each.id for each in held_later]
        stays = [train.last_stay for train in model.carried_over if train.last_stay]
        self.fixed_spans = self.model.spans_of(stays + [each.stay for each in held_later])
        self._spans: dict[int, Spans] = {}

    @cached_property
    def counted(self) -> Bools:
        """By visit: whether it cannot simply wait."""
        lapsed = [bool(train.window and train.window.lapsed) for train in self.model.planned]
        return ~np.array(lapsed, bool) | np.array([visit.held for visit in self.table.visits], bool)

    @cached_property
    def fixed_load(self) -> Ints:
        return self.fixed_spans.load(self.model.room.shape)

    def spans_on(self, limit: int) -> Spans:
        """Of all options, which own them."""
        if limit not in self._spans:
            table, rows = self.table, self.table.pattern_spans
            kept = rows.limit == limit
            pointer = np.concatenate(([0], kept.cumsum()))[rows.pointer]
            on_limit = PatternSpans(pointer, *(getattr(rows, each.name)[kept] for each in fields(rows)[1:]))
            self._spans[limit] = on_limit.placed(table.pattern, table.days)
        return self._spans[limit]

    def charges(self, weights: Ints) -> Ints:
        """What each option takes of the cells, with each cell counted by its weight."""
        charges = np.zeros(len(self.table), np.int64)
        for limit in np.flatnonzero(weights.any(axis=1)).tolist():
            spans, total = self.spans_on(limit), np.concatenate(([0], weights[limit].cumsum()))
            np.add.at(charges, spans.owner, (total[spans.end] - total[spans.begin]) * spans.size)
        return charges

    def least_charges(self, weights: Ints) -> Ints:
        """By visit."""
        charges = self.charges(weights)
        return charges[self.table.least(charges)] * self.counted

    def fixed_charges(self, weights: Ints) -> Ints:
        """By fixed visit."""
        spans, total = self.fixed_spans, np.concatenate(([0], weights.cumsum()))
        row = spans.limit * self.model.days
        charges = np.zeros(len(self.fixed_ids), np.int64)
        np.add.at(charges, spans.owner, (total[row + spans.end] - total[row + spans.begin]) * spans.size)
        return charges

    def share_reaching(self, cells: Bools) -> np.ndarray:
        """By visit: the share of its options that load one of these cells."""
        table = self.table
        reaching = np.bincount(table.visit, self.charges(cells.astype(np.int64)) > 0, len(table.visits))
        return reaching / np.diff(table.pointer) * self.counted

    def ids(self, visits: Ints, fixed_visits: Ints) -> tuple[VisitId, ...]:
        planned = (self.table.visits[place].id for place in visits)
        return (*planned, *(self.fixed_ids[place] for place in fixed_visits))

    def part(self, visits: Bools, cells: Bools) -> OptionTable:
        """A problem with these visits and these cells alone, in which nothing counts but the excess."""
        table, model = self.table, self.model
        later_load = self.fixed_load - model.carried_load
        kept = visits[table.visit]
        zeros = np.zeros(kept.sum(), np.int64)
        return replace(
            table,
            model=with_room(model, np.where(cells, np.maximum(model.room - later_load, 0), NO_LIMIT)),
            visits=tuple(table.visits[place] for place in np.flatnonzero(visits)),
            visit=(visits.cumsum() - 1)[table.visit[kept]],
            pattern=table.pattern[kept],
            days=table.days[kept],
            km=table.km[kept],
            cost=zeros,
            days_outside=zeros,
            not_offered=zeros,
        )
