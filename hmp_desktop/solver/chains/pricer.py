"""Asks the shortest paths for every train's cheapest chains at some prices, and makes a lower bound of the answer.

At any prices that are not negative, the trains' cheapest chains less the worth of all room cost no more than any plan
that keeps to the limits. Prices are made whole numbers first, so the bound is exact.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from hmp_desktop.domain.arrays import Floats, Ints
from hmp_desktop.solver.chains import layout as at
from hmp_desktop.solver.chains import paths
from hmp_desktop.solver.chains.table import ChainTable
from hmp_desktop.solver.search import ShouldStop

_LABELS, _LABELS_TO_LIST = 500_000, 50_000
_VISITS_A_CALL = 30
_ANY_COST = paths.NO_CHAIN // 4


class Counted(NamedTuple):
    """What a chain costs, besides its price of room."""

    km: int
    charges: int


ALL_COSTS, SCORE_ALONE, NO_COSTS = Counted(1, 1), Counted(1, 0), Counted(0, 0)


class ChainQuery(NamedTuple):
    """Asks for up to `slots` chains of each train. The other fields are as in paths.Pricing."""

    counted: Counted = ALL_COSTS
    margin: int = 0
    slots: int = 1
    width: int = 500
    stride: int = 1
    every_chain: bool = False


class Priced(NamedTuple):
    bound: int
    least: Ints
    """A lower bound for each train: paths.NO_CHAIN if none of its chains keeps to the windows."""
    trains: Ints
    chains: at.Wholes
    """[chain, visit]"""
    costs: Ints
    """Without the price of room."""


class ChainPricer:
    def __init__(self, table: ChainTable) -> None:
        self._table = table
        arrays = table.arrays
        first_lanes = arrays.visits[arrays.trains[:, at.FIRST_VISIT], at.FIRST_LANE]
        options = np.add.reduceat(arrays.lanes[:, at.LANE_LAST] + 1 - arrays.lanes[:, at.LANE_FIRST], first_lanes)
        self._safe_width = max(_LABELS // int(options.max()) - 1, 0)
        """With it the labels of any train have room."""
        self.threads = 1
        self._scratches: list[paths.Scratch] = []
        self._passes = 0

    def stay_prices(self, prices: Ints) -> Ints:
        """Of each stay. One more, which is 0, stands for an unplanned visit."""
        arrays, price_sums = self._table.arrays, np.concatenate(([0], prices.cumsum()))
        spans = arrays.spans
        of_spans = spans[:, at.SIZE] * (price_sums[spans[:, at.END]] - price_sums[spans[:, at.BEGIN]])
        return np.append(np.diff(np.concatenate(([0], of_spans.cumsum()))[arrays.pointer]), 0)

    def price(self, prices: Ints, query: ChainQuery, most: Floats | Ints, should_stop: ShouldStop) -> Priced | None:
        """Chains that cost more than a train's `most` and the margin are not looked for.

        None on a stop, or if every chain is asked for and they are too many."""
        table, stay_prices, count = self._table, self.stay_prices(prices), len(most)
        self._passes += 1
        pricing = paths.Pricing(
            stay_prices, *query.counted, query.margin, int(query.every_chain), query.width, query.stride, self._passes
        )
        chains = np.empty((count, query.slots, table.longest_chain), np.int32)
        least = np.minimum(np.ceil(most), _ANY_COST).astype(np.int64)
        found = paths.Found(chains, np.full((count, query.slots), paths.NO_CHAIN), least, np.ones(count, np.bool_))
        if not self._search(pricing, found, should_stop):
            return None
        least[least >= _ANY_COST] = paths.NO_CHAIN
        cheapest = np.minimum(found.costs.min(axis=1), _ANY_COST)
        trains, slot = np.nonzero(found.costs <= cheapest[:, None] + query.margin)
        chains = chains[trains, slot]
        costs = found.costs[trains, slot] - stay_prices[table.stays_of(chains)].sum(axis=1)
        priced = np.flatnonzero(prices)
        worth = sum((prices[priced] * table.room[priced]).tolist())
        return Priced(sum(least.tolist()) - worth, least, trains, chains, costs)

    def _search(self, pricing: paths.Pricing, found: paths.Found, should_stop: ShouldStop) -> bool:
        """Trains do not depend on each other, so the answer is the same on any number of threads."""
        table, count = self._table, len(found.least)
        at_once = max(_VISITS_A_CALL // table.longest_chain, 1)
        batches = iter(range(0, count, at_once))

        def work(scratch: paths.Scratch) -> bool:
            if pricing.every_chain:
                scratch = scratch._replace(labels=scratch.labels[:_LABELS_TO_LIST])
            for first in batches:
                if should_stop():
                    return False
                end = min(first + at_once, count)
                most = found.least[first:end].copy()
                paths.cheapest(table.arrays, pricing, scratch, found, first, end)
                if not found.complete[first:end].all():
                    if pricing.every_chain:
                        return False
                    found.least[first:end], found.complete[first:end] = most, True
                    paths.cheapest(table.arrays, pricing._replace(width=self._safe_width), scratch, found, first, end)
            return True

        threads = min(self.threads, -(-count // at_once))
        self._scratches += [self._new_scratch() for _ in range(threads - len(self._scratches))]
        del self._scratches[threads:]
        if threads == 1:
            return work(self._scratches[0])
        with ThreadPoolExecutor(threads, "search") as executor:
            return all(list(executor.map(work, self._scratches[:threads])))

    def _new_scratch(self) -> paths.Scratch:
        labels, days = np.empty((_LABELS, paths.LABEL_COLUMNS), np.int64), self._table.days
        by_day = np.zeros((2, self._table.longest_chain, days), np.int64)
        return paths.Scratch(labels, np.empty(_LABELS + 1, np.int64), np.zeros(days, np.int64), *by_day)
