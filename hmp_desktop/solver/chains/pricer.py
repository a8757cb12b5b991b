"""Asks the shortest paths for every train's cheapest chains at some prices, and makes a lower bound of the answer.

At any prices that are not negative, the trains' cheapest chains less the worth of all room cost no more than any plan
that keeps to the limits. Prices are made whole numbers first, so the bound is exact.
"""

from typing import NamedTuple

import numpy as np

from hmp_desktop.domain.arrays import Floats, Ints
from hmp_desktop.solver.chains import layout as at
from hmp_desktop.solver.chains import paths
from hmp_desktop.solver.chains.table import ChainTable
from hmp_desktop.solver.search import ShouldStop

_LABELS = 200_000
_TRAINS_A_CALL = 16


class Counted(NamedTuple):
    """What a chain costs, besides its rent."""

    km: int
    charges: int


ALL_COSTS, SCORE_ALONE, NO_COSTS = Counted(1, 1), Counted(1, 0), Counted(0, 0)


class Priced(NamedTuple):
    bound: int
    least: Ints
    """A lower bound for each train: paths.NO_CHAIN if none of its chains keeps to the windows."""
    trains: Ints
    chains: Ints
    """[chain, visit]"""
    costs: Ints
    """Without the rent."""
    complete: bool


class ChainPricer:
    def __init__(self, table: ChainTable) -> None:
        self._table = table
        labels = np.empty((_LABELS, paths.LABEL_COLUMNS), np.int64)
        by_day = np.zeros((2, table.longest_chain, table.days), np.int64)
        self._scratch = paths.Scratch(labels, np.empty(_LABELS + 1, np.int64), np.zeros(table.days, np.int64), *by_day)
        self._passes = 0

    def rents(self, prices: Ints) -> Ints:
        """Of each stay. One more, which is 0, stands for an unplanned visit."""
        arrays, price_sums = self._table.arrays, np.concatenate(([0], prices.cumsum()))
        spans = arrays.spans
        of_spans = spans[:, at.SIZE] * (price_sums[spans[:, at.END]] - price_sums[spans[:, at.BEGIN]])
        return np.append(np.diff(np.concatenate(([0], of_spans.cumsum()))[arrays.pointer]), 0)

    def price(
        self,
        prices: Ints,
        counted: Counted,
        most: Floats,
        margin: int,
        slots: int,
        every_chain: bool,
        should_stop: ShouldStop,
    ) -> Priced | None:
        """Up to `slots` chains of each train, within the margin of its cheapest. Chains that cost more than a train's
        `most` and the margin are not looked for. None on a stop."""
        arrays, rents, count = self._table.arrays, self.rents(prices), len(most)
        self._passes += 1
        pricing = paths.Pricing(rents, *counted, int(margin), int(every_chain), self._passes)
        chains = np.empty((count, slots, self._table.longest_chain), np.int32)
        least = np.minimum(np.ceil(most), paths.NO_CHAIN // 4).astype(np.int64)
        found = paths.Found(chains, np.full((count, slots), paths.NO_CHAIN), least, np.ones(count, np.bool_))
        for first in range(0, count, _TRAINS_A_CALL):
            if should_stop():
                return None
            paths.cheapest(arrays, pricing, self._scratch, found, first, min(first + _TRAINS_A_CALL, count))
        least[least >= paths.NO_CHAIN // 4] = paths.NO_CHAIN
        trains, slot = np.nonzero(found.costs <= np.minimum(least + margin, paths.NO_CHAIN - 1)[:, None])
        chains = chains[trains, slot]
        costs = found.costs[trains, slot] - rents[self._table.stays_of(chains)].sum(axis=1)
        priced = np.flatnonzero(prices)
        worth = sum((prices[priced] * self._table.room[priced]).tolist())
        return Priced(sum(least.tolist()) - worth, least, trains, chains, costs, bool(found.complete.all()))
