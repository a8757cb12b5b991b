"""Jitted: each train's cheapest chains at given prices, by a shortest path with labels. All arithmetic is whole.

A label is a chain up to one visit. Of two labels on the same option, the cheaper one with fewer km on its cycle
counters can do all that the other can, but for one thing: more km make a capped window open sooner. So every capped
window is taken to open as soon as it can after any history. The least cost found is then a lower bound.

Where an option has too many labels, the dearer ones merge into one with the best figures of them all. That keeps the
bound valid and the work in proportion to the number of visits.
"""

from typing import NamedTuple

import numpy as np

from hmp_desktop.solver.chains import layout as at
from hmp_desktop.solver.chains import links
from hmp_desktop.solver.chains.layout import NO_CAP
from hmp_desktop.solver.chains.links import Array
from hmp_desktop.solver.jit import inner, kernel

NO_CHAIN = 1 << 60

# Columns of Scratch.labels. From KEY on they concern the window of the next visit. KEY is the cost with the return's
# part of the next score, a SPARE is how late a counter was reset, and NEXT links the labels that open on one day.
COST, PARENT, OPTION, MERGED, RETURN, KM, RESET_IV, RESET_V = range(8)
KEY, START, END, SPARE_IV, SPARE_V, NEXT, LABEL_COLUMNS = range(8, 15)


class Pricing(NamedTuple):
    stay_prices: Array
    """Of each stay."""
    km: int
    """1 if the score counts, and 0 for a bound on the excess."""
    charges: int
    """1 if risk and a MovePenalty count too."""
    margin: int
    """Chains that cost up to this much more than the cheapest are of interest."""
    every_chain: int
    """1 to list all of those, with their true windows."""
    width: int
    """Otherwise, how many labels an option has before they merge."""
    stride: int
    """1, 2 or 4: only every so many days are tried. Above 1 it is quick, but the least cost is then no bound."""
    turn: int
    """Decides which days those are, and in which of their visits the chains that are kept differ."""


class Scratch(NamedTuple):
    labels: Array
    open: Array
    """The labels whose window holds the day in hand, cheapest first."""
    opening: Array
    """For each day, the first label whose window opens on it."""
    from_return: Array
    """[visit, day]: the least cost from this visit on, after a return on that day, were there no cycle caps."""
    from_delivery: Array
    """The same for a delivery on that day, less the part of the score that the return decides."""


class Found(NamedTuple):
    chains: Array
    """[train, slot, visit]"""
    costs: Array
    """[train, slot]: NO_CHAIN where the slot is empty."""
    least: Array
    """Of each train. It comes in as the most that is of interest, and goes out as a lower bound."""
    complete: Array
    """Of each train: False if there was no room for all labels, or with `every_chain` for all chains."""


@inner
def _option_cost(arrays: at.Arrays, pricing: Pricing, visit: int, option: int) -> int:
    row = arrays.options[option]
    charges = row[at.RISK] + links.charges(arrays, visit, option)[1]
    return pricing.stay_prices[row[at.STAY]] + pricing.km * (row[at.COST] - row[at.RISK]) + pricing.charges * charges


@inner
def _is_tried(arrays: at.Arrays, pricing: Pricing, lane: int, day: int) -> bool:
    return ((day + pricing.turn + lane) & (pricing.stride - 1) == 0) | (day == arrays.lanes[lane, at.LANE_LAST])


@inner
def _soonest_start(arrays: at.Arrays, train: int, visit: int, back: int, start: int, end: int) -> int:
    row = arrays.visits[visit]
    if row[at.SHORTEST_RUN] == row[at.LEAST_RUN]:
        return start
    soonest_end = links.last_day_within(
        arrays, train, back, row[at.SHORTEST_RUN] + row[at.MOST_RUN] - row[at.LEAST_RUN] - 1
    )
    return min(start, links.opening(arrays, train, back, row[at.SHORTEST_RUN], min(end, soonest_end)))


@inner
def _least_between(arrays: at.Arrays, costs: Array, visit: int, first: int, last: int) -> int:
    least = NO_CHAIN
    for day in range(
        np.uint64(max(first, arrays.visits[visit, at.FIRST])),
        np.uint64(max(min(last, arrays.visits[visit, at.LAST]) + 1, 0)),
    ):
        least = min(least, costs[day])
    return least


@inner
def _least_after(arrays: at.Arrays, delivered: Array, visit: int, back: int, per_km: int) -> int:
    """The least cost from this visit on, for a train that is back on this day with no km on its counters."""
    train = arrays.visits[visit, at.TRAIN]
    start, end = links.window(arrays, train, visit, (back, np.int64(0), np.int64(NO_CAP), np.int64(NO_CAP)))
    if not links.is_planned(arrays, train, start, end):
        return 0
    cost = _least_between(arrays, delivered, visit, _soonest_start(arrays, train, visit, back, start, end), end)
    cost += per_km * (arrays.visits[visit, at.FULL_RUN] + links.pace_km(arrays, train, back))
    return min(max(cost, 0), NO_CHAIN)


@inner
def _look_ahead(arrays: at.Arrays, pricing: Pricing, scratch: Scratch, train: int) -> None:
    """Fill `from_return` and `from_delivery`, from the last visit backwards."""
    visits, lanes, options = arrays.visits, arrays.lanes, arrays.options
    first, stop = arrays.trains[train, at.FIRST_VISIT], arrays.trains[train, at.END_VISIT]
    per_km = pricing.km * arrays.trains[train, at.UNITS]
    for visit in range(stop - 1, first, -1):
        delivered, returned = scratch.from_delivery[visit - first], scratch.from_return[visit - first]
        for day in range(visits[visit, at.FIRST], visits[visit, at.LAST] + 1):
            delivered[day] = NO_CHAIN
        for lane in range(visits[visit, at.FIRST_LANE], visits[visit, at.END_LANE]):
            for day in range(lanes[lane, at.LANE_FIRST], lanes[lane, at.LANE_LAST] + 1):
                option = lanes[lane, at.OFFSET] + day
                if _is_tried(arrays, pricing, lane, day) and options[option, at.FAULT] == at.SOUND:
                    cost = _option_cost(arrays, pricing, visit, option) - per_km * links.pace_km(arrays, train, day)
                    cost += (
                        scratch.from_return[visit + 1 - first, options[option, at.RETURN]] if visit + 1 < stop else 0
                    )
                    delivered[day] = min(delivered[day], cost)
        for lane in range(visits[visit - 1, at.FIRST_LANE], visits[visit - 1, at.END_LANE]):
            for day in range(lanes[lane, at.LANE_FIRST], lanes[lane, at.LANE_LAST] + 1):
                returned[options[lanes[lane, at.OFFSET] + day, at.RETURN]] = -1
        for lane in range(visits[visit - 1, at.FIRST_LANE], visits[visit - 1, at.END_LANE]):
            for day in range(lanes[lane, at.LANE_FIRST], lanes[lane, at.LANE_LAST] + 1):
                back = options[lanes[lane, at.OFFSET] + day, at.RETURN]
                if returned[back] < 0 and _is_tried(arrays, pricing, lane, day):
                    returned[back] = _least_after(arrays, delivered, visit, back, per_km)


@inner
def _beats(one: Array, other: Array, transfer: int) -> bool:
    """Of two labels whose windows are open, if the first is no dearer."""
    lasts = (one[END] >= other[END]) & (max(one[START], one[END] - transfer) >= other[START])
    return lasts & (one[SPARE_IV] >= other[SPARE_IV]) & (one[SPARE_V] >= other[SPARE_V])


@inner
def _open(scratch: Scratch, count: int, label: int, day: int, transfer: int, every_chain: int) -> int:
    """Put a label among the open ones, and drop those that are beaten or closed. Gives their new count."""
    labels, open_ = scratch.labels, scratch.open
    new, place = labels[label], 0
    while place < count and labels[open_[place], KEY] <= new[KEY]:
        if not every_chain and _beats(labels[open_[place]], new, transfer):
            return count
        place += 1
    while place > 0 and labels[open_[place - 1], KEY] == new[KEY]:
        place -= 1
    # Each label that stays moves up one place, into which `waiting` goes.
    kept, waiting = place, label
    for other in range(place, count):
        old = open_[other]
        if labels[old, END] >= day and (every_chain or not _beats(new, labels[old], transfer)):
            open_[kept], waiting = waiting, old
            kept += 1
    open_[kept] = waiting
    return kept + 1


@inner
def _add(labels: Array, label: int, cost: int, parent: int, option: int, counters: links.Counters) -> None:
    row = labels[label]
    row[COST], row[PARENT], row[OPTION] = cost, parent, option
    row[MERGED] = labels[parent, MERGED] if parent < label else 0
    row[RETURN], row[KM], row[RESET_IV], row[RESET_V] = counters


@inner
def _keep(
    arrays: at.Arrays, pricing: Pricing, labels: Array, found: Found, train: int, chain: tuple[int, int, int]
) -> None:
    """`chain` is its last label, its length, and how many chains came before it."""
    label, length, slot = chain
    slots = found.costs.shape[1]
    if not pricing.every_chain:
        varied = label
        for _step in range(pricing.turn % length):
            varied = labels[varied, PARENT]
        row = arrays.options[labels[varied, OPTION]]
        slot = (row[at.DAY] // 3 + 5 * row[at.WORKSHOP]) % slots
    if slot >= slots:
        found.complete[train] = False
    elif labels[label, COST] < found.costs[train, slot]:
        found.costs[train, slot] = labels[label, COST]
        for place in range(found.chains.shape[2] - 1, -1, -1):
            found.chains[train, slot, place] = labels[label, OPTION] if place < length else at.UNPLANNED
            label = labels[label, PARENT] if place < length else label


@inner
def _deliver(arrays: at.Arrays, pricing: Pricing, scratch: Scratch, visit: int, count: int, most: int) -> int:
    """Go through the days of a visit, and add its labels after the first `count`. Gives the new count, or -1."""
    visits, lanes, options, labels = arrays.visits, arrays.lanes, arrays.options, scratch.labels
    train = visits[visit, at.TRAIN]
    first, stop = arrays.trains[train, at.FIRST_VISIT], arrays.trains[train, at.END_VISIT]
    per_km, transfer, open_count = pricing.km * arrays.trains[train, at.UNITS], 0, 0
    for lane in range(visits[visit, at.FIRST_LANE], visits[visit, at.END_LANE]):
        transfer = max(transfer, lanes[lane, at.TRANSFER])
    for day in range(visits[visit, at.FIRST], visits[visit, at.LAST] + 1):
        label, pace = scratch.opening[day], links.pace_km(arrays, train, day)
        while label >= 0:
            open_count = _open(scratch, open_count, label, day, transfer, pricing.every_chain)
            label = labels[label, NEXT]
        for lane in range(visits[visit, at.FIRST_LANE], visits[visit, at.END_LANE] if open_count else 0):
            option, siblings = lanes[lane, at.OFFSET] + day, count
            if not _is_tried(arrays, pricing, lane, day) or options[option, at.FAULT] != at.SOUND:
                continue
            own = _option_cost(arrays, pricing, visit, option) + per_km * (visits[visit, at.FULL_RUN] - pace)
            ahead = scratch.from_return[visit + 1 - first, options[option, at.RETURN]] if visit + 1 < stop else 0
            for place in range(open_count):
                parent = labels[scratch.open[place]]
                if parent[KEY] + own + ahead > most:
                    break
                beaten = day > links.latest_day(parent[START], parent[END], lanes[lane, at.TRANSFER])
                for sibling in range(count - 1, count - 1 if pricing.every_chain or beaten else siblings - 1, -1):
                    other = labels[labels[sibling, PARENT]]
                    if other[SPARE_IV] >= parent[SPARE_IV] and other[SPARE_V] >= parent[SPARE_V]:
                        beaten = True
                        break
                if beaten:
                    continue
                if count == len(labels):
                    return -1
                km = parent[KM] + pace - links.pace_km(arrays, train, parent[RETURN])
                before = parent[RETURN], parent[KM], parent[RESET_IV], parent[RESET_V]
                counters = links.counters_after(arrays, visit, option, km, before)
                if count - siblings <= pricing.width or pricing.every_chain:
                    _add(labels, count, parent[KEY] + own, scratch.open[place], option, counters)
                    count += 1
                else:
                    merged = labels[count - 1]
                    merged[RESET_IV] = max(merged[RESET_IV], merged[KM] + counters[2] - km)
                    merged[RESET_V] = max(merged[RESET_V], merged[KM] + counters[3] - km)
                    merged[MERGED] = 1
    return count


@inner
def _first_labels(arrays: at.Arrays, pricing: Pricing, labels: Array, train: int) -> int:
    """Gives their count. A lapsed or held visit 1 is outside its window, by as few days as it can."""
    visit, lanes, options, count = arrays.trains[train, at.FIRST_VISIT], arrays.lanes, arrays.options, 0
    for lane in range(arrays.visits[visit, at.FIRST_LANE], arrays.visits[visit, at.END_LANE]):
        for day in range(lanes[lane, at.LANE_FIRST], lanes[lane, at.LANE_LAST] + 1):
            option = lanes[lane, at.OFFSET] + day
            is_nearest = options[option, at.OUTSIDE] == arrays.trains[train, at.LEAST_OUTSIDE]
            if is_nearest and options[option, at.FAULT] != at.GAP and _is_tried(arrays, pricing, lane, day):
                if count == len(labels):
                    return -1
                before = links.first_counters(arrays, train)
                counters = links.counters_after(arrays, visit, option, options[option, at.KM], before)
                _add(labels, count, _option_cost(arrays, pricing, visit, option), count, option, counters)
                count += 1
    return count


@inner
def _queue(arrays: at.Arrays, pricing: Pricing, scratch: Scratch, visit: int, label: int, most: int) -> bool:
    """Set a label to open with this visit's window, unless it is too dear. False if its chain ends before it."""
    visits, row, train = arrays.visits, scratch.labels[label], arrays.visits[visit, at.TRAIN]
    start, end = links.window(arrays, train, visit, (row[RETURN], row[KM], row[RESET_IV], row[RESET_V]))
    if not links.is_planned(arrays, train, start, end):
        return False
    opens = start if pricing.every_chain else _soonest_start(arrays, train, visit, row[RETURN], start, end)
    opens, pace = max(opens, visits[visit, at.FIRST]), links.pace_km(arrays, train, row[RETURN])
    per_km, resets = pricing.km * arrays.trains[train, at.UNITS], visits[visit, at.RESETS]
    row[KEY], row[START], row[END] = row[COST] + per_km * pace, start, end
    ahead = _least_between(
        arrays, scratch.from_delivery[visit - arrays.trains[train, at.FIRST_VISIT]], visit, opens, end
    )
    if ahead < NO_CHAIN // 2 and row[KEY] + per_km * visits[visit, at.FULL_RUN] + ahead <= most:
        row[SPARE_IV] = min(row[RESET_IV] - row[KM] + pace, visits[visit, at.IV_MATTERS]) * (resets == at.NO_RESET)
        row[SPARE_V] = min(row[RESET_V] - row[KM] + pace, visits[visit, at.V_MATTERS]) * (resets != at.LEVEL_V)
        row[NEXT], scratch.opening[opens] = scratch.opening[opens], label
    return True


@kernel
def cheapest(
    arrays: at.Arrays, pricing: Pricing, scratch: Scratch, found: Found, first_train: int, end_train: int
) -> None:
    """Among these trains' chains whose later visits keep to their windows, on days that are offered and worked."""
    labels, visits = scratch.labels, arrays.visits
    for train in range(first_train, end_train):
        first, stop = arrays.trains[train, at.FIRST_VISIT], arrays.trains[train, at.END_VISIT]
        _look_ahead(arrays, pricing, scratch, train)
        least, least_merged, since, chains = found.least[train], NO_CHAIN, 0, 0
        count = _first_labels(arrays, pricing, labels, train)
        for visit in range(first + 1, stop + 1):
            if visit < stop:
                for day in range(visits[visit, at.FIRST], visits[visit, at.LAST] + 1):
                    scratch.opening[day] = -1
            for label in range(since, count):
                cost, most = labels[label, COST], least + pricing.margin
                if cost > most or (visit < stop and _queue(arrays, pricing, scratch, visit, label, most)):
                    continue
                if labels[label, MERGED]:
                    least_merged = min(least_merged, cost)
                else:
                    _keep(arrays, pricing, labels, found, train, (label, visit - first, chains))
                    least, chains = min(least, cost), chains + 1
            if visit < stop and count >= 0:
                since, count = count, _deliver(arrays, pricing, scratch, visit, count, least + pricing.margin)
        found.least[train] = min(least, least_merged) if count >= 0 else 0
        found.complete[train] &= count >= 0


@kernel
def price_stays(pointer: Array, spans: Array, price_sums: Array, stay_prices: Array) -> None:
    """From the running sum of the prices."""
    for stay in range(len(stay_prices)):
        price = 0.0
        for s in range(np.uint64(pointer[stay]), np.uint64(pointer[stay + 1])):
            price += spans[s, at.SIZE] * (
                price_sums[np.uint64(spans[s, at.END])] - price_sums[np.uint64(spans[s, at.BEGIN])]
            )
        stay_prices[stay] = price


@kernel
def soft_minimum(
    pool: tuple[Array, Array, Array], stay_prices: Array, smoothing: float, values: Array, shares: Array
) -> tuple[float, float]:
    """Share each train among its known chains, by how cheap they are. Gives the softened least cost and the least.

    `pool` is a pointer by train, the chains' stays, and their costs. It fills the chains' values and the stays'
    shares."""
    pointer, stays, costs = pool
    soft = hard = 0.0
    for train in range(len(pointer) - 1):
        least, total = 1e300, 0.0
        for chain in range(np.uint64(pointer[train]), np.uint64(pointer[train + 1])):
            value = costs[chain]
            for place in range(stays.shape[1]):
                value += stay_prices[np.uint64(stays[chain, place])]
            values[chain], least = value, min(least, value)
        for chain in range(np.uint64(pointer[train]), np.uint64(pointer[train + 1])):
            if values[chain] < least + 15 * smoothing:
                total += np.exp((least - values[chain]) / smoothing)
        for chain in range(np.uint64(pointer[train]), np.uint64(pointer[train + 1])):
            if values[chain] < least + 15 * smoothing:
                share = np.exp((least - values[chain]) / smoothing) / total
                for place in range(stays.shape[1]):
                    shares[np.uint64(stays[chain, place])] += share
        soft, hard = soft + least - smoothing * np.log(total), hard + least
    return soft, hard


@kernel
def stay_loads(pointer: Array, spans: Array, shares: Array, change: Array) -> None:
    """Add the stays' shares to the change of load from cell to cell."""
    for stay in range(len(pointer) - 1):
        if shares[stay] > 0:
            for s in range(np.uint64(pointer[stay]), np.uint64(pointer[stay + 1])):
                change[np.uint64(spans[s, at.BEGIN])] += shares[stay] * spans[s, at.SIZE]
                change[np.uint64(spans[s, at.END])] -= shares[stay] * spans[s, at.SIZE]
