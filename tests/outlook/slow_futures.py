"""The futures of a small depot, day by day and train by train. It shares no code with the program.

There is one type, one hall, a gate of one train a day and one rush. The plan starts on 1 January, and every spread is
the assumed one.
"""

import math
from dataclasses import dataclass
from itertools import accumulate, pairwise
from statistics import NormalDist

MONTHS = list(pairwise(accumulate((0, 31, 28, 31, 30, 31, 30, 31))))
DAYS, A_MONTH, DAILY_KM = MONTHS[-1][1], 30.4, 1_000
OWN_MISS = math.sqrt(0.15**2 - 2 * 0.03**2)
"""The rest of the 15% is the monthly and the lasting error of the traffic."""
WINDOW_KM = 15_000
"""A train with more km left has come too soon, and its date would have to change."""


@dataclass
class Depot:
    trains: dict[str, tuple[int, int]]
    """The km left and the date of those that have a visit."""
    size: int
    service_days: int
    places: int
    rush: range
    room: int
    rush_room: int
    steering: float

    def room_on(self, day):
        return self.rush_room if day in self.rush else self.room

    def price_on(self, day):
        return 60_000 if day in self.rush else 30_000

    def reserve(self, date):
        """As a share of a month's km: the newsvendor's rule, for standing in the week before the date."""
        standing = 5_000
        for back in range(1, 8):
            day = date - back
            away = sum(on <= day <= on + self.service_days for _km, on in self.trains.values())
            standing += (8 - back) / 28 * self.price_on(day) * (day in self.rush or away + 1 >= self.room)
        return 0.15 * NormalDist().inv_cdf(standing / (standing + DAILY_KM))


def stays(depot, rng):
    """Each train's real delivery and return."""
    found, waiting = {}, sorted(depot.trains, key=lambda name: (depot.trains[name][1], name))
    for day in range(DAYS):
        if waiting and depot.trains[waiting[0]][1] <= day and sum(b >= day for _a, b in found.values()) < depot.places:
            found[waiting.pop(0)] = day, day + round(depot.service_days * 1.1 * rng.lognormvariate(0, 0.12))
    return found


def after_breakdown(share, rng):
    return share * rng.random() if rng.random() < 0.3 / 12 else share


def errors(names, spread, common, rng):
    """One for each train. They have this share of their variance in common."""
    shared = rng.gauss(0, spread * math.sqrt(common))
    return {name: shared + rng.gauss(0, spread * math.sqrt(1 - common)) for name in names}


def steered_shares(depot, reserves, month, stay, km_left, traffic_share, rng):
    """Of the forecast, for each train that is on its way to its visit."""
    first, end = month
    traffic = depot.size * (end - first)

    def within_range(share):
        return min(max(share, 1 - depot.steering), 1 + depot.steering)

    def total(shares):
        return sum(min(shares[name] * days[name], km_left[name] / DAILY_KM) for name in days)

    def run(target):
        share = target * rng.gauss(1, OWN_MISS) if rng.random() > 0.2 else usual * max(rng.gauss(1, 0.2), 0.15)
        return after_breakdown(share, rng)

    days = {name: min(stay[name][0], end) - first for name in km_left if stay[name][0] > first}
    free_days = [end - first] * (depot.size - len(stay)) + [end - max(b, first) for _a, b in stay.values() if b < end]
    targets, farness = {}, {}
    for name in days:
        to_go = max(depot.trains[name][1] - first, 0.001)
        targets[name] = within_range((km_left[name] / DAILY_KM - reserves[name] * min(to_go, A_MONTH)) / to_go)
        farness[name] = max(depot.trains[name][1] - end, 0)
    # The trains with no date take up the rest of the traffic, and then those whose dates are far.
    free = within_range((traffic - total(targets)) / sum(free_days))
    rest = (traffic - total(targets) - free * sum(free_days)) / max(sum(farness[n] * days[n] for n in days), 1)
    usual = within_range(traffic / (sum(free_days) + sum(days.values())))
    shares = {name: run(within_range(targets[name] + rest * farness[name])) for name in days}
    scale = traffic_share * traffic / (total(shares) + sum(run(free) * each for each in free_days))
    return {name: min(each * scale, max(each, traffic_share * (1 + depot.steering))) for name, each in shares.items()}


def future(depot, reserves, rng):
    """What happened, by name."""
    stay, km_left, stopped = stays(depot, rng), {name: km for name, (km, _on) in depot.trains.items()}, {}
    lasting, lasting_traffic, ran_out = errors(km_left, 0.06, 0.05, rng), rng.gauss(1, 0.03), {}
    for first, end in MONTHS:
        if all(name in stopped or stay[name][0] <= first for name in stay):
            break
        if depot.steering:
            running = {name: km for name, km in km_left.items() if name not in stopped}
            shares = steered_shares(depot, reserves, (first, end), stay, running, rng.gauss(lasting_traffic, 0.03), rng)
        else:
            monthly = errors(km_left, 0.2, 0.05, rng)
            shares = {name: after_breakdown(1 + lasting[name] + monthly[name], rng) for name in km_left}
        for name, share in shares.items():
            for day in range(first, min(end, stay[name][0])):
                if km_left[name] < share * DAILY_KM:
                    stopped.setdefault(name, day + (km_left[name] >= 1))
                    ran_out.setdefault(name, day)
                km_left[name] = max(km_left[name] - share * DAILY_KM, 0)

    over = [-depot.room_on(day) for day in range(DAYS)]
    happened, loss = {}, sum(km_left.values())
    for name, (went, back) in stay.items():
        stop, date = stopped.get(name, went), depot.trains[name][1]
        for day in range(stop, min(back + 1, DAYS)):
            over[day] += 1
        happened |= {f"risk {name}": ran_out.get(name, went) < date, f"turned away {name}": went > date}
        loss += 5_000 * (went - stop) + 50_000 * (went > date) + 65_000 * (km_left[name] > WINDOW_KM)
    loss += sum(each * depot.price_on(day) for day, each in enumerate(over) if each > 0)
    short = sum(max(over[day], 0) for day in depot.rush)
    return happened | {"chance short": short > 0, "train-days short": short, "loss": loss}


def futures(depot, count, rng):
    reserves = {name: depot.reserve(on) for name, (_km, on) in depot.trains.items()}
    return [future(depot, reserves, rng) for _ in range(count)]
