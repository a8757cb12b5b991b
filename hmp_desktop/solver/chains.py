"""Lists of chains, and the search for each train's cheapest ones at some prices.

At any prices that are not negative, the trains' cheapest chains less the worth of all room cost no more than any plan
that keeps to the limits. Prices are made whole numbers first, so that bound is exact.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hmp_desktop.model.arrays import Array, Bools, Floats, Ints
from hmp_desktop.solver import paths
from hmp_desktop.solver.search import ShouldStop
from hmp_desktop.solver.table import Table

ANY_COST = paths.NO_CHAIN // 8
_LABELS, _LABELS_TO_LIST = 500_000, 50_000
_OPTIONS_A_CALL = 100_000
_MIXER = np.random.default_rng(0).integers(1 << 62, size=128)


@dataclass(frozen=True, eq=False)
class Chains:
    table: Table
    trains: Ints
    """Of each chain, in rising order."""
    options: Ints
    """[chain, visit]"""
    costs: Ints
    """Without the price of room."""

    def __len__(self) -> int:
        return len(self.trains)

    @cached_property
    def pointer(self) -> Ints:
        """Where the chains of each of these trains begin, and where the last end."""
        return np.flatnonzero(np.diff(self.trains, prepend=-1, append=-1))

    @cached_property
    def owner(self) -> Ints:
        """For each chain, the place of its train among these."""
        return np.repeat(np.arange(len(self.pointer) - 1), np.diff(self.pointer))

    @cached_property
    def spans(self) -> Array:
        return self.table.spans(self.trains, self.options)

    @cached_property
    def placed(self) -> Array:
        return self.table.placed(self.trains, self.options)[1]

    def least(self, values: np.ndarray) -> np.ndarray:
        """For each train, the least of these values, of which there is one for each chain."""
        return np.minimum.reduceat(values, self.pointer[:-1])

    def cheapest(self, values: np.ndarray) -> Ints:
        """For each train, its first chain with the least value."""
        return self.least(np.where(values == self.least(values)[self.owner], np.arange(len(self)), len(self)))

    def price_of_room(self, prices: Floats | Ints) -> Floats:
        """What each chain pays for its cells."""
        paid = np.empty(len(self))
        paths.price_chains(self.spans, np.concatenate(([0.0], prices.cumsum())), paid)
        return paid

    def reduced_costs(self, prices: Floats | Ints) -> Floats:
        """How much dearer each chain is than its train's cheapest."""
        values = self.costs + self.price_of_room(prices)
        return values - self.least(values)[self.owner]

    def soft_minimum(self, prices: Floats, smoothing: float) -> tuple[float, float, Floats]:
        """As dual.SoftMinimum."""
        values, change = self.costs + self.price_of_room(prices), np.zeros(len(prices) + 1)
        soft, hard = paths.soft_minimum(self.pointer, self.spans, values, float(smoothing), change)
        return soft, hard, change[:-1].cumsum()

    def sample(self, reduced_costs: Floats, smoothing: float, count: int) -> Ints:
        """[train, any, visit]: so many chains of each train, each about as often as its share in the soft minimum."""
        weights = np.exp(-reduced_costs / smoothing)
        shares = weights / np.add.reduceat(weights, self.pointer[:-1])[self.owner]
        marks = np.arange(len(self.pointer) - 1)[:, None] + (np.arange(count) + 0.5) / count
        return self.options[shares.cumsum().searchsorted(marks)]

    def where(self, kept: Bools | Ints) -> "Chains":
        return Chains(self.table, self.trains[kept], self.options[kept], self.costs[kept])

    def lowest(self, values: Floats, most: int) -> "Chains":
        """At most so many of each train: those with the lowest values."""
        order = np.lexsort((values, self.trains))
        return self.where(order[np.arange(len(order)) - self.pointer[self.owner] < most])

    def joined(self, *others: "Chains") -> "Chains":
        """Each different chain once."""
        parts = ((each.trains, each.options, each.costs) for each in (self, *others))
        trains, options, costs = map(np.concatenate, zip(*parts, strict=True))
        # Two chains with one sum are taken for the same. The chance of a mistake is too small to count.
        sums = (options * _MIXER[: options.shape[1]]).sum(axis=1) + trains * _MIXER[-1]
        distinct = np.unique(sums, return_index=True)[1]
        return Chains(self.table, trains, options, costs).where(distinct[trains[distinct].argsort(kind="stable")])

    def as_judged(self) -> "Chains":
        """Moved into their true windows, and with their true costs in the place of their weights."""
        options, placed = self.table.placed(self.trains, self.options)
        return replace(self, options=options, costs=placed["cost"].sum(axis=1))


def chains_of(table: Table, options: Ints) -> Chains:
    """Those of a plan, with their true costs."""
    return Chains(table, table.trains, options, table.trains).as_judged()


class Query(NamedTuple):
    """Asks for up to `slots` chains of each train. The other fields are as in paths.Pricing."""

    km: bool = True
    charges: bool = True
    margin: int = 0
    slots: int = 1
    width: int = 500
    stride: int = 1
    every_chain: bool = False


class Priced(NamedTuple):
    bound: int
    least: Ints
    """A lower bound for each train: paths.NO_CHAIN if none of its chains keeps to the windows."""
    chains: Chains


class ChainFinder:
    def __init__(self, table: Table) -> None:
        self._table, self._passes = table, 0
        options = table.option_counts.sum(axis=1)
        self._labels = int(max(min(np.prod(table.option_counts + 1.0, axis=1).max(), _LABELS), options.max()))
        self._safe_width = max(self._labels // int(options.max()) - 1, 0)
        """With it the labels of any train have room."""
        self._trains_a_call = max(_OPTIONS_A_CALL // int(options.mean()), 1)
        self._scratches: list[paths.Scratch] = []
        self.threads = 1

    def find(self, prices: Ints, query: Query, most: Floats | Ints | int, should_stop: ShouldStop) -> Priced | None:
        """Chains that cost more than a train's `most` and the margin are not looked for.

        None on a stop, or if every chain is asked for and they are too many."""
        table, count, price_sums = self._table, len(self._table.trains), np.concatenate(([0], prices.cumsum()))
        self._passes += 1
        pricing = paths.Pricing(
            price_sums=price_sums,
            km=int(query.km),
            charges=int(query.charges),
            margin=query.margin,
            every_chain=int(query.every_chain),
            width=query.width,
            stride=query.stride,
            turn=self._passes,
        )
        options = np.empty((count, query.slots, table.longest), np.int64)
        least = np.minimum(np.ceil(most) + np.zeros(count), ANY_COST).astype(np.int64)
        found = paths.Found(options, np.full((count, query.slots), paths.NO_CHAIN), least, np.ones(count, np.bool_))
        if not self._search(pricing, found, should_stop):
            return None
        least[least >= ANY_COST] = paths.NO_CHAIN
        cheapest = np.minimum(found.costs.min(axis=1), ANY_COST)
        trains, slot = np.nonzero(found.costs <= cheapest[:, None] + query.margin)
        chains = Chains(table, np.ascontiguousarray(trains), options[trains, slot], found.costs[trains, slot])
        chains.costs[:] -= np.rint(chains.price_of_room(prices)).astype(np.int64)
        priced = np.flatnonzero(prices)
        return Priced(sum(least.tolist()) - sum((prices[priced] * table.room[priced]).tolist()), least, chains)

    def every_chain(self, most: int, should_stop: ShouldStop, km: bool = True) -> Chains | None:
        """None if there may be more than so many."""
        counts = np.prod(np.maximum(self._table.option_counts, 1.0), axis=1)
        if counts.sum() > most or counts.max() * len(counts) > 20 * most:
            return None
        query = Query(km, km, margin=ANY_COST, slots=int(counts.max()), every_chain=True)
        found = self.find(np.zeros(len(self._table.room), np.int64), query, ANY_COST, should_stop)
        return found and found.chains

    def _search(self, pricing: paths.Pricing, found: paths.Found, should_stop: ShouldStop) -> bool:
        """Trains do not depend on each other, so the answer is the same on any number of threads."""
        table, count = self._table, len(found.least)
        at_once = 1 if pricing.every_chain and table.longest > 1 else self._trains_a_call
        batches = iter(range(0, count, at_once))

        def work(scratch: paths.Scratch) -> bool:
            if pricing.every_chain and table.longest > 1:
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
            return all(list(executor.map(work, self._scratches)))

    def _new_scratch(self) -> paths.Scratch:
        days = self._table.days - self._table.arrays.first_day
        from_return, from_delivery = np.zeros((2, self._table.longest, days), np.int64)
        return paths.Scratch(
            labels=np.empty(self._labels, paths.LABEL),
            open=np.empty(self._labels + 1, np.int64),
            opening=np.zeros(days, np.int64),
            from_return=from_return,
            from_delivery=from_delivery,
        )
