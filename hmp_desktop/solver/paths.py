"""Jitted: each train's cheapest chains at given prices, by a shortest path with labels. All arithmetic is whole.

A label is a chain up to one visit. Of two labels on the same option, the cheaper one with fewer km on its cycle
counters can do all that the other can, but for one thing: more km make a capped window open sooner. So every capped
window is taken to open as soon as it can after any history. The least cost found is then a lower bound.

Where an option has too many labels, the dearer ones merge into one with the best figures of them all. That keeps the
bound valid and the work in proportion to the number of visits.
"""

from typing import NamedTuple

import numpy as np

from hmp_desktop.base.jit import U, inner, int64, kernel
from hmp_desktop.model.arrays import Array
from hmp_desktop.solver import links
from hmp_desktop.solver.layout import LEVEL_V, NO_CAP, NO_RESET, UNPLANNED, Arrays

NO_CHAIN = 1 << 60

# From `key` on, the fields concern the window of the next visit. `key` is the cost with the return's part of the next
# score, a spare is how late a counter was reset, and `next` links the labels that open on one day.
_FIELDS = "cost parent option merged back km reset_iv reset_v key start end spare_iv spare_v next"
LABEL = np.dtype([(name, np.int64) for name in _FIELDS.split()])


class Pricing(NamedTuple):
    price_sums: Array
    """The running sum of the prices, in whole km."""
    km: int
    """1 if the score counts, and 0 for a bound on the excess."""
    charges: int
    """1 if steering, parking, days outside a window and a MovePenalty count too."""
    margin: int
    """Chains that cost up to this much more than the cheapest are of interest."""
    every_chain: int
    """1 to list all of those, with their true windows."""
    width: int
    """Otherwise, how many labels an option has before they merge."""
    stride: int
    """A power of 2: only every so many days are tried. Above 1 it is quick, but the least cost is then no bound."""
    turn: int
    """Decides which days those are, and in which of their visits the chains that are kept differ."""


class Scratch(NamedTuple):
    labels: Array
    open: Array
    """The labels whose window holds the day in hand, cheapest first."""
    opening: Array
    """For each day, the first label whose window opens on it. Here and below, days count from the table's first."""
    from_return: Array
    """[visit, day]: the least cost from this visit on, after a return on that day, were there no cycle caps."""
    from_delivery: Array
    """The same for a delivery on that day, less the part of the score that the return decides."""


class Found(NamedTuple):
    options: Array
    """[train, slot, visit]"""
    costs: Array
    """[train, slot]: NO_CHAIN where the slot is empty."""
    least: Array
    """Of each train. It comes in as the most that is of interest, and goes out as a lower bound."""
    complete: Array
    """Of each train: False if there was no room for all labels, or with `every_chain` for all chains."""


@inner
def _option_cost(arrays: Arrays, pricing: Pricing, visit: Array, lane: Array, day: int) -> int:
    """But for the km that it leaves unused."""
    shapes, sums = arrays.shapes[U(lane.shape)], pricing.price_sums
    parked, length = links.parked_days(visit, lane, day), links.lane_day(arrays, lane, day).back - day
    cost = pricing.km * lane.price_km + pricing.charges * links.charges(visit, lane, day)[1]
    for slot in range(U(len(shapes))):
        begin, end = links.cells_of(shapes[slot], day, parked, length, int64(visit.follow_up_days))
        cost += shapes[slot].size * (sums[U(end)] - sums[U(begin)])
    return cost


@inner
def _is_tried(pricing: Pricing, place: int, day: int, last: int) -> bool:
    return ((day + pricing.turn + place) & (pricing.stride - 1) == 0) | (day == last)


@inner
def _is_sound(arrays: Arrays, lane: Array, day: int) -> bool:
    is_offered = (lane.first <= day) & (day <= lane.last) & (lane.not_offered == 0)
    return is_offered and links.lane_day(arrays, lane, day).worked_before == day


@inner
def _soonest_start(arrays: Arrays, visit: Array, back: int, start: int, end: int) -> int:
    if visit.shortest_run == visit.least_run:
        return start
    soonest_end = links.last_day_within(arrays, visit, back, visit.shortest_run + visit.most_run - visit.least_run - 1)
    return min(start, links.opening(arrays, visit, back, visit.shortest_run, min(end, soonest_end)))


@inner
def _least_between(arrays: Arrays, costs: Array, visit: Array, first: int, last: int) -> int:
    least, first = NO_CHAIN, max(first, visit.first)
    for at in range(U(first - arrays.first_day), U(max(min(last, visit.last) + 1, first) - arrays.first_day)):
        least = min(least, costs[at])
    return least


@inner
def _least_after(arrays: Arrays, delivered: Array, visit: Array, back: int, per_km: int) -> int:
    """The least cost from this visit on, for a train that is back on this day with no km on its counters."""
    start, end = links.window(arrays, visit, (back, int64(0), int64(NO_CAP), int64(NO_CAP)))
    if not links.is_planned(visit, start, end):
        return 0
    cost = _least_between(arrays, delivered, visit, _soonest_start(arrays, visit, back, start, end), end)
    return min(max(cost + per_km * (visit.full_run + links.pace_km(arrays, visit, back)), 0), NO_CHAIN)


@inner
def _cost_ahead(arrays: Arrays, pricing: Pricing, scratch: Scratch, place: int, back: int) -> int:
    """The least cost of the visits after the one at this place, if it ends on this day. It is worked out once."""
    if not arrays.visits[U(place)].later:
        return 0
    visit, at = arrays.visits[U(place + 1)], U(back - arrays.first_day)
    returned, delivered = scratch.from_return[U(visit.earlier)], scratch.from_delivery[U(visit.earlier)]
    if returned[at] < 0:
        returned[at] = _least_after(arrays, delivered, visit, back, pricing.km * visit.units)
    return returned[at]


@inner
def _look_ahead(arrays: Arrays, pricing: Pricing, scratch: Scratch, first: int) -> None:
    """Fill `from_delivery`, from the last visit backwards."""
    for number in range(arrays.visits[first].later, 0, -1):
        visit, delivered = arrays.visits[first + number], scratch.from_delivery[number]
        for at in range(arrays.visits[first + number - 1].first - arrays.first_day, len(delivered)):
            scratch.from_return[number, U(at)] = -1
        for day in range(visit.first, visit.last + 1):
            least = NO_CHAIN
            for place in range(visit.first_lane, visit.end_lane):
                lane = arrays.lanes[U(place)]
                if _is_tried(pricing, place, day, int64(visit.last)) and _is_sound(arrays, lane, day):
                    back = int64(links.lane_day(arrays, lane, day).back)
                    ahead = _cost_ahead(arrays, pricing, scratch, first + number, back)
                    least = min(least, _option_cost(arrays, pricing, visit, lane, day) + ahead)
            delivered[U(day - arrays.first_day)] = least - pricing.km * visit.units * links.pace_km(arrays, visit, day)


@inner
def _beats(one: Array, other: Array, transfer: int) -> bool:
    """Of two labels whose windows are open, if the first is no dearer."""
    lasts = (one.end >= other.end) & (max(one.start, one.end - transfer) >= other.start)
    return lasts & (one.spare_iv >= other.spare_iv) & (one.spare_v >= other.spare_v)


@inner
def _open(scratch: Scratch, count: int, label: int, day: int, transfer: int, every_chain: int) -> int:
    """Put a label among the open ones, and drop those that are beaten or closed. Gives their new count."""
    labels, open_ = scratch.labels, scratch.open
    new, place = labels[label], 0
    while place < count and labels[open_[place]].key <= new.key:
        if not every_chain and _beats(labels[open_[place]], new, transfer):
            return count
        place += 1
    while place > 0 and labels[open_[place - 1]].key == new.key:
        place -= 1
    # Each label that stays moves up one place, into which `waiting` goes.
    kept, waiting = place, label
    for other in range(place, count):
        old = open_[other]
        if labels[old].end >= day and (every_chain or not _beats(new, labels[old], transfer)):
            open_[kept], waiting = waiting, old
            kept += 1
    open_[kept] = waiting
    return kept + 1


@inner
def _add(labels: Array, label: int, cost: int, parent: int, option: int, counters: links.Counters) -> None:
    row = labels[label]
    row.cost, row.parent, row.option = cost, parent, option
    row.merged = labels[parent].merged if parent < label else 0
    row.back, row.km, row.reset_iv, row.reset_v = counters


@inner
def _keep(pricing: Pricing, labels: Array, found: Found, train: int, label: int, length: int, slot: int) -> None:
    """The chain that ends with this label. `slot` is how many chains came before it."""
    slots = found.costs.shape[1]
    if not pricing.every_chain:
        varied = label
        for _step in range(pricing.turn % length):
            varied = labels[varied].parent
        lane, day = links.lane_and_day(labels[varied].option)
        slot = (day // 3 + 5 * lane) % slots
    if slot >= slots:
        found.complete[train] = False
    elif labels[label].cost < found.costs[train, slot]:
        found.costs[train, slot] = labels[label].cost
        for place in range(found.options.shape[2] - 1, -1, -1):
            found.options[train, slot, place] = labels[label].option if place < length else UNPLANNED
            label = labels[label].parent if place < length else label


@inner
def _deliver(arrays: Arrays, pricing: Pricing, scratch: Scratch, at: int, count: int, most: int) -> int:
    """Go through the days of a visit, and add its labels after the first `count`. Gives the new count, or -1."""
    visit, labels, transfer, open_count = arrays.visits[at], scratch.labels, int64(0), int64(0)
    for place in range(visit.first_lane, visit.end_lane):
        transfer = max(transfer, arrays.lanes[place].transfer_days)
    for day in range(visit.first, visit.last + 1):
        label, pace = scratch.opening[day - arrays.first_day], links.pace_km(arrays, visit, day)
        while label >= 0:
            open_count = _open(scratch, open_count, label, day, transfer, pricing.every_chain)
            label = labels[label].next
        # No lane can do better than the best one.
        least = scratch.from_delivery[visit.earlier, day - arrays.first_day] + pricing.km * visit.units * visit.full_run
        if not open_count or labels[scratch.open[0]].key + least > most:
            continue
        for place in range(visit.first_lane, visit.end_lane):
            lane, siblings = arrays.lanes[U(place)], count
            if not (_is_tried(pricing, place, day, int64(visit.last)) and _is_sound(arrays, lane, day)):
                continue
            own = _option_cost(arrays, pricing, visit, lane, day) + pricing.km * visit.units * (visit.full_run - pace)
            back = int64(links.lane_day(arrays, lane, day).back)
            ahead = _cost_ahead(arrays, pricing, scratch, at, back)
            for nth in range(open_count):
                parent = labels[scratch.open[nth]]
                if parent.key + own + ahead > most:
                    break
                beaten = day > links.latest_day(parent.start, parent.end, lane)
                for sibling in range(count - 1, count - 1 if pricing.every_chain or beaten else siblings - 1, -1):
                    other = labels[labels[sibling].parent]
                    if other.spare_iv >= parent.spare_iv and other.spare_v >= parent.spare_v:
                        beaten = True
                        break
                if beaten:
                    continue
                if count == len(labels):
                    return -1
                km = parent.km + pace - links.pace_km(arrays, visit, parent.back)
                reset_iv, reset_v = links.resets_after(visit, km, parent.reset_iv, parent.reset_v)
                if count - siblings <= pricing.width or pricing.every_chain:
                    option = links.option_of(place, day)
                    _add(labels, count, parent.key + own, scratch.open[nth], option, (back, km, reset_iv, reset_v))
                    count += 1
                else:
                    merged = labels[count - 1]
                    merged.reset_iv = max(merged.reset_iv, merged.km + reset_iv - km)
                    merged.reset_v = max(merged.reset_v, merged.km + reset_v - km)
                    merged.merged = 1
    return count


@inner
def _first_labels(arrays: Arrays, pricing: Pricing, labels: Array, visit: Array) -> int:
    """One for each option that a search may give visit 1. Gives their count, or -1."""
    start, end, count = int64(visit.start), int64(visit.end), int64(0)
    concession = links.nearest(arrays, visit, start, end, int64(visit.first_lane), start)[2]
    for place in range(visit.first_lane, visit.end_lane):
        lane = arrays.lanes[place]
        low, high = links.days_at(visit, lane, start, end, concession)
        if concession == links.CONCESSIONS:
            low, high = int64(visit.first), int64(visit.last)
        for day in range(low, high + 1):
            there = links.lane_day(arrays, lane, day)
            if _is_tried(pricing, place, day, high) and (there.worked_before == day or concession >= links.DAY_OFF):
                if count == len(labels):
                    return -1
                score, km = arrays.first_scores[visit.figures + day], arrays.first_km[visit.figures + day]
                outside = links.days_outside(day, start, end, lane) - visit.least_outside
                charges = links.first_cost(arrays, visit, lane, day) - score + arrays.outside_km * outside
                cost = _option_cost(arrays, pricing, visit, lane, day) + pricing.km * score + pricing.charges * charges
                reset_iv, reset_v = links.resets_after(visit, km, visit.reset_iv, visit.reset_v)
                counters = int64(there.back), km, reset_iv, reset_v
                _add(labels, count, cost, count, links.option_of(place, day), counters)
                count += 1
    return count


@inner
def _queue(arrays: Arrays, pricing: Pricing, scratch: Scratch, visit: Array, label: int, most: int) -> bool:
    """Set a label to open with this visit's window, unless it is too dear. False if its chain ends before it."""
    row = scratch.labels[label]
    start, end = links.window(arrays, visit, (row.back, row.km, row.reset_iv, row.reset_v))
    if not links.is_planned(visit, start, end):
        return False
    opens = max(start if pricing.every_chain else _soonest_start(arrays, visit, row.back, start, end), visit.first)
    per_km, pace = pricing.km * visit.units, links.pace_km(arrays, visit, row.back)
    row.key, row.start, row.end = row.cost + per_km * pace, start, end
    ahead = _least_between(arrays, scratch.from_delivery[visit.earlier], visit, opens, end)
    if ahead < NO_CHAIN // 2 and row.key + per_km * visit.full_run + ahead <= most:
        row.spare_iv = min(row.reset_iv - row.km + pace, visit.iv_matters) * (visit.resets == NO_RESET)
        row.spare_v = min(row.reset_v - row.km + pace, visit.v_matters) * (visit.resets != LEVEL_V)
        row.next, scratch.opening[opens - arrays.first_day] = scratch.opening[opens - arrays.first_day], label
    return True


@kernel
def cheapest(
    arrays: Arrays, pricing: Pricing, scratch: Scratch, found: Found, first_train: int, end_train: int
) -> None:
    """Among these trains' chains whose later visits keep to their windows, on days that are offered and worked."""
    labels = scratch.labels
    for train in range(first_train, end_train):
        first = train * found.options.shape[2]
        stop = first + arrays.visits[first].later + 1
        _look_ahead(arrays, pricing, scratch, first)
        least, least_merged, since, chains = found.least[train], NO_CHAIN, 0, int64(0)
        count = _first_labels(arrays, pricing, labels, arrays.visits[first])
        for at in range(first + 1, stop + 1):
            visit = arrays.visits[min(at, stop - 1)]
            for day in range(visit.first, visit.last + 1):
                scratch.opening[day - arrays.first_day] = -1
            for label in range(since, count):
                cost, most = labels[label].cost, least + pricing.margin
                if cost > most or (at < stop and _queue(arrays, pricing, scratch, visit, label, most)):
                    continue
                if labels[label].merged:
                    least_merged = min(least_merged, cost)
                else:
                    _keep(pricing, labels, found, train, label, at - first, chains)
                    least, chains = min(least, cost), chains + 1
            if at < stop and count >= 0:
                since, count = count, _deliver(arrays, pricing, scratch, at, count, least + pricing.margin)
        found.least[train] = min(least, least_merged) if count >= 0 else 0
        found.complete[train] &= count >= 0


@kernel
def price_chains(spans: Array, price_sums: Array, prices: Array) -> None:
    """Fill in what each chain pays for its cells. `spans` is [chain, any]."""
    for chain in range(len(spans)):
        prices[chain] = links.price_of_spans(spans[chain], price_sums)


@kernel
def soft_minimum(pointer: Array, spans: Array, values: Array, smoothing: float, change: Array) -> tuple[float, float]:
    """Share each train among its chains, by how low their values are. Gives the sum of the softened least values and
    that of the least, and adds to `change` the change of the shared load from cell to cell."""
    soft = hard = 0.0
    for train in range(len(pointer) - 1):
        first, stop, least, total = U(pointer[train]), U(pointer[train + 1]), 1e300, 0.0
        for chain in range(first, stop):
            least = min(least, values[chain])
        for chain in range(first, stop):
            above = (values[chain] - least) / smoothing
            values[chain] = np.exp(-above) if above < 12 else 0.0
            total += values[chain]
        for chain in range(first, stop):
            if values[chain] > 0:
                for span in spans[chain]:
                    change[U(span.begin)] += values[chain] / total * span.size
                    change[U(span.end)] -= values[chain] / total * span.size
        soft, hard = soft + least - smoothing * np.log(total), hard + least
    return soft, hard
