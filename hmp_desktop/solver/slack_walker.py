"""One Markov chain on a table with drawn futures."""

import numpy as np

from hmp_desktop.model.arrays import Ints
from hmp_desktop.model.evaluate import Rank
from hmp_desktop.model.prices import DAY_OVER_KM
from hmp_desktop.outlook.layout import NONE
from hmp_desktop.solver import slack_moves
from hmp_desktop.solver.layout import PLACED, SPAN, UNPLANNED
from hmp_desktop.solver.slack_table import SlackTable
from hmp_desktop.solver.table import options_of

_LEAST_PENALTY_KM, _MOST_PENALTY_KM, _FALL = 0.1 * DAY_OVER_KM, 1e9, 0.98


class SlackWalker:
    def __init__(self, slack: SlackTable, options: Ints, seed: int) -> None:
        """`options` are those of the plan whose futures the table has."""
        self.table, self._drawn = slack.table, slack.drawn
        table, self.acceptance = slack.table, 0.0
        options, placed = table.placed(table.trains, options)
        spans, cells = table.spans(table.trains, options), slack.cells.copy()
        cells["km"] = cells["over_km"] * slack.over.clip(0, slack_moves.MOST_OVER).sum(axis=1)
        cells["planned_over"] = table.load_of(spans) - table.room
        rows, slots, futures = options.size + 2 * table.longest, table.arrays.shapes.shape[1], slack.over.shape[1]
        self._walk = walk = slack_moves.Walk(
            placed=np.zeros(rows, PLACED),
            spans=np.zeros((rows, slots), SPAN),
            edges=np.zeros((rows, slots, 2, futures), np.int16),
            extents=np.zeros((rows, slots), slack_moves.EXTENT),
            late=np.zeros(futures, np.int32),
            longest=table.longest,
            cells=cells,
            over=slack.over.copy(),
            spare_km=slack.spare_km.copy(),
            changes=np.zeros((2 * table.longest, 2), np.int64),
            tally=np.array((*table.rank_of(placed, cells["planned_over"]), cells["km"].sum(dtype=float)), float),
            seed=np.array([seed], np.uint64),
        )
        walk.placed["lane"], walk.extents["origin"] = UNPLANNED, NONE
        walk.placed[: options.size], walk.spans[: options.size] = placed.ravel(), spans.reshape(options.size, -1)
        slack_moves.put_on(table.arrays, self._drawn, walk)

    @property
    def rank(self) -> Rank:
        """Its km are the expected loss, with what moving is charged."""
        firm, excess, outside, cost, risk = self._walk.tally.tolist()
        return Rank(round(firm), round(excess), round(outside), round(cost + risk))

    @property
    def options(self) -> Ints:
        placed = self._walk.placed[: self.table.visits.size]
        return options_of(placed["lane"], placed["day"]).reshape(self.table.visits.shape)

    def sweep(self, moves: int, temperature: float, growth: float, is_strict: bool = False) -> None:
        """The penalty of each day that is overloaded as planned first grows by this share, and that of the others
        falls. So an overload that no one move can clear is passed on until it finds room. If it `is_strict`, no
        overload is added."""
        table, cells = self.table, self._walk.cells
        penalty_km = cells["penalty_km"] * np.where(cells["planned_over"] > 0, 1 + growth, _FALL)
        penalty_km = penalty_km.clip(_LEAST_PENALTY_KM * (1 + 2 * growth), _MOST_PENALTY_KM)
        cells["penalty_km"] = _MOST_PENALTY_KM if is_strict else penalty_km
        active = table.movable[self._walk.placed["day"][table.movable].argsort(kind="stable")]
        self.acceptance = slack_moves.anneal(table.arrays, self._drawn, self._walk, active, moves, temperature) / moves
        cells["penalty_km"] = penalty_km
