"""The chains found so far for each train, over which prices are climbed."""

import numpy as np

from hmp_desktop.domain.arrays import Floats, Ints
from hmp_desktop.solver.chains import paths
from hmp_desktop.solver.chains.layout import Wholes
from hmp_desktop.solver.chains.table import ChainTable


class Pool:
    """The chains of a train lie together. Each train has one at least."""

    def __init__(self, table: ChainTable, chains: Wholes, costs: Floats) -> None:
        """It starts with one chain for each train, as [train, visit]."""
        self._table = table
        self._mixer = np.random.default_rng(0).integers(1 << 62, size=table.longest_chain)
        self._keep(np.arange(len(chains)), chains, costs)

    def stay_prices(self, price_sums: Floats) -> Floats:
        """Of each stay, from the running sum of the prices. One more, which is 0, stands for an unplanned visit."""
        arrays = self._table.arrays
        stay_prices = np.zeros(len(arrays.pointer))
        paths.price_stays(arrays.pointer, arrays.spans, price_sums, stay_prices[:-1])
        return stay_prices

    def values(self, stay_prices: Floats | Ints) -> Floats:
        return self.costs + stay_prices[self._stays].sum(axis=1)

    def least(self, values: Floats) -> Floats:
        return np.minimum.reduceat(values, self._pointer[:-1])

    def soft_minimum(self, price_sums: Floats, smoothing: float) -> tuple[float, float, Floats]:
        """As dual.SoftMinimum."""
        arrays, stay_prices, change = self._table.arrays, self.stay_prices(price_sums), np.zeros(len(price_sums))
        shares, pool = np.zeros(len(stay_prices)), (self._pointer, self._stays, self.costs)
        soft, hard = paths.soft_minimum(pool, stay_prices, float(smoothing), np.empty(len(self.costs)), shares)
        paths.stay_loads(arrays.pointer, arrays.spans, shares, change)
        return soft, hard, change[:-1].cumsum()

    def add(self, trains: Ints, chains: Wholes, costs: Ints, stay_prices: Floats | Ints, most: int) -> None:
        """Each train keeps so many of its chains at most: the cheapest at these prices."""
        trains, chains = np.concatenate((self.trains, trains)), np.concatenate((self.chains, chains))
        every_cost = np.concatenate((self.costs, costs))
        # Two chains with one sum are taken for the same. A mistake would only lose a chain.
        distinct = np.unique((chains * self._mixer).sum(axis=1), return_index=True)[1]
        values = every_cost[distinct] + stay_prices[self._table.stays_of(chains[distinct])].sum(axis=1)
        order = distinct[np.lexsort((values, trains[distinct]))]
        place = np.arange(len(order)) - trains[order].searchsorted(trains[order])
        kept = order[place < most]
        self._keep(trains[kept], chains[kept], every_cost[kept])

    def sample(self, stay_prices: Floats, smoothing: float, count: int) -> Wholes:
        """[train, any, visit]: so many chains of each train, each about as often as its share in the soft minimum."""
        values = self.values(stay_prices)
        weights = np.exp((self.least(values)[self.trains] - values) / smoothing)
        shares = weights / np.add.reduceat(weights, self._pointer[:-1])[self.trains]
        marks = np.arange(len(self._pointer) - 1)[:, None] + (np.arange(count) + 0.5) / count
        return self.chains[shares.cumsum().searchsorted(marks)]

    def _keep(self, trains: Ints, chains: Wholes, costs: Floats | Ints) -> None:
        self.trains, self.chains, self.costs = trains, chains.astype(np.int32), costs.astype(float)
        self._stays = self._table.stays_of(chains)
        self._pointer = trains.searchsorted(np.arange(len(self._table.arrays.trains) + 1))
