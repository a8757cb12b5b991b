"""Invented fleets for plans of several years: `python -m benchmarks.long_range_fleets NAME OUT.xlsx` saves one.

Trains are bought in batches, so their visits come in waves. Each fleet is built around a hidden plan that is levelled
train by train, and every limit is set from that plan's peak. So a fleet with a slack of 0 or more is feasible.
"""

import argparse
import math
import random
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import numpy as np

from benchmarks.common import load_fleet
from hmp_desktop.model.evaluate import Evaluation, evaluate
from hmp_desktop.model.limits import fleet_sizes
from hmp_desktop.model.model import Model, build_model
from hmp_desktop.model.trains import Train
from hmp_desktop.model.visits import Choice, Option
from hmp_desktop.project.rows import Capacity, FleetRow, Period, Project, Rule, Service, Settings, Workshop
from hmp_desktop.workbook.write import write_workbook

START = date(2027, 3, 8)
LEVEL_CYCLE = ("III", "IV", "III", "V")
PRICES = {"III": 10_000_000, "IV": 18_000_000, "V": 30_000_000}
RULES = (
    Rule(type="Long", level="III", interval_km=1_200_000, early_km=100_000, late_km=100_000, service_days=32),
    Rule(type="Long", level="IV", interval_km=1_200_000, early_km=100_000, late_km=100_000, service_days=45),
    Rule(type="Long", level="V", interval_km=1_200_000, early_km=100_000, late_km=100_000, service_days=60),
    Rule(type="Short", level="III", interval_km=600_000, early_km=50_000, late_km=20_000, service_days=25),
    Rule(type="Short", level="IV", interval_km=600_000, early_km=100_000, late_km=50_000, service_days=40),
    Rule(type="Short", level="V", interval_km=600_000, early_km=100_000, late_km=100_000, service_days=55),
)
_DAYS_TRIED = 10
"""For each visit of the hidden plan, at each workshop."""


@dataclass(frozen=True)
class LongShape:
    trains: int
    years: int = 5
    seed: int = 0
    slack: float = 0.0
    """Room above the hidden plan's peak, as a share of it. Below 0 there may be no feasible plan."""
    workshops: int = 3
    short: float = 0.3
    """The share of batches with the shorter interval."""
    batches: int = 8
    turnover: float = 0.1
    """The share of trains that retire during the plan. As many enter service."""


LONG_SUITE = {
    "waves-30": LongShape(30, years=6, seed=1, workshops=2, batches=3),
    "one-plant-60": LongShape(60, seed=2, workshops=1, short=0.5),
    "waves-120": LongShape(120, seed=3, batches=4),
    "fifteen-years-80": LongShape(80, years=15, seed=4, short=0.4),
    "turnover-300": LongShape(300, years=8, seed=5, workshops=4, turnover=0.3, batches=12),
    "national-650": LongShape(650, years=6, seed=6, workshops=6, batches=30),
    "national-1300": LongShape(1300, years=6, seed=6, workshops=6, batches=30),
    "national-2600": LongShape(2600, years=6, seed=6, workshops=6, batches=30),
}


def load_long_fleet(name: str) -> Project:
    """A generated fleet of the suite, or a workbook of fleets/."""
    return generate_long(LONG_SUITE[name]) if name in LONG_SUITE else load_fleet(name)


def generate_long(shape: LongShape) -> Project:
    chance = random.Random(shape.seed)
    names = [f"Works {number + 1}" for number in range(shape.workshops)]
    settings = Settings(
        caution="none",
        plan_start=START,
        plan_end=START.replace(year=START.year + shape.years) - timedelta(1),
        follow_up_visits="plan",
        normal_rate=1,
        deliveries_per_day=shape.trains,
        count_by="units",
        cost_per_km=16,
    )
    project = Project(
        fleet=_fleet(shape, chance),
        rules=tuple(map(_with_cycle, RULES)),
        calendar=_calendar(shape),
        workshops=tuple(Workshop(name=name, transfer_days=at % 3, rest_days=(6,)) for at, name in enumerate(names)),
        services=_services(names, chance),
        capacity=tuple(Capacity(name=f"{name} tracks", workshops=(name,), places=0) for name in names),
        settings=settings,
    )
    model = build_model(project)
    model.require_sound()
    return _with_limits(_hidden_plan(model, chance), shape.slack)


def _with_cycle(rule: Rule) -> Rule:
    intervals = {"IV": 2, "V": 4}.get(rule.level)
    return replace(rule, cycle_km=intervals and intervals * rule.interval_km)


def _fleet(shape: LongShape, chance: random.Random) -> tuple[FleetRow, ...]:
    # A batch has a type, a size of train, and an age in intervals.
    batches = [
        ("Short" if chance.random() < shape.short else "Long", chance.choice([1, 1, 2]), chance.uniform(0, 8))
        for _ in range(shape.batches)
    ]
    fleet = []
    for number in range(shape.trains):
        train_type, units, age = chance.choice(batches)
        interval = 600_000 if train_type == "Short" else 1_200_000
        daily_km = chance.randint(1400, 1700) if train_type == "Short" else chance.randint(1700, 2200)
        row = FleetRow(name=f"EMU-{number + 1:05}", type=train_type, units=units, daily_km=daily_km)
        some_day = START + timedelta(chance.randint(30, 365 * shape.years))
        if chance.random() < shape.turnover:
            fleet.append(replace(row, level="III", total_km=0, reading_date=some_day, in_service_from=some_day))
            continue
        done, part = divmod(max(age + chance.gauss(0, 0.2), 0), 1)
        done = int(done)
        fleet.append(
            replace(
                row,
                level=LEVEL_CYCLE[done % 4],
                last_level=LEVEL_CYCLE[(done - 1) % 4] if done else "",
                reading_date=START,
                total_km=round((done + 0.95 * part) * interval),
                km_at_last_return=done * interval,
                km_at_last_iv=done // 2 * 2 * interval,
                km_at_last_v=done // 4 * 4 * interval,
                retires_on=some_day if chance.random() < shape.turnover else None,
            )
        )
    return tuple(fleet)


def _services(names: list[str], chance: random.Random) -> tuple[Service, ...]:
    """Every third workshop is a base that does level III alone. Those that are quicker cost more."""
    services = []
    for place, name in enumerate(names):
        haste = chance.uniform(-0.15, 0.2)
        for rule in RULES:
            if rule.level == "III" or place % 3 != 1:
                days, price = round(rule.service_days * (1 - haste)), round(PRICES[rule.level] * (1 + haste / 6), -4)
                kind = {"types": (rule.type,), "levels": (rule.level,)}
                services.append(Service(workshop=name, service_days=days, price=int(price), **kind))
    return tuple(services)


def _calendar(shape: LongShape) -> tuple[Period, ...]:
    periods = []
    for year in range(START.year, START.year + shape.years + 1):
        busier = {"rate": 1, "mileage_factor": Decimal("1.1")}
        periods += [
            Period(name=f"Summer {year}", first=date(year, 7, 1), last=date(year, 8, 31), **busier),
            Period(name=f"National Day {year}", first=date(year, 10, 1), last=date(year, 10, 7), work="stops"),
            Period(
                name=f"Spring Festival {year + 1}", first=date(year + 1, 1, 20), last=date(year + 1, 2, 28), **busier
            ),
        ]
    return tuple(periods)


def _hidden_plan(model: Model, chance: random.Random) -> Evaluation:
    """Each train in turn, twice over, takes the emptiest of some days in each window, sparing the rushes."""
    names = model.terms.workshops.names
    days = model.days + 400
    away, inside, rush = np.zeros(days), {name: np.zeros(days) for name in names}, np.ones(days)
    for period in model.project.calendar:
        if period.rate is not None:
            rush[model.day_of(period.first) : model.day_of(period.last) + 1] = 2

    def crowding(stay: tuple[str, int, int]) -> float:
        workshop, during = stay[0], slice(stay[1], stay[2] + 1)
        return round((away[during] * rush[during] ** 2).mean() + len(names) * inside[workshop][during].mean(), 6)

    def enter(train: Train, chain: list[Option], sign: int) -> None:
        for option in chain:
            for load in (away, inside[option.workshop]):
                load[option.delivery : option.back + 1] += sign * train.units

    def levelled(train: Train) -> list[Option]:
        chain, step = [], (train.visit(1), train.due)
        while step:
            visit, due = step
            stays = []
            for offer in visit.offers:
                window, working = (
                    train.window_at(due, offer.workshop),
                    model.terms.workshops.working_days(offer.workshop),
                )
                worked = window.earliest + np.flatnonzero(working.flags(window.earliest, window.latest))
                for day in chance.sample(worked.tolist(), min(len(worked), _DAYS_TRIED // len(names) + 2)):
                    stays.append((offer.workshop, day, working.return_day(day, offer.service_days)))
            workshop, day, _back = min(stays, key=crowding)
            chain.append(train.option(visit, due, Choice(day, workshop), chain[-1].resets if chain else train.resets))
            step = train.after(chain[-1])
        return chain

    chains: dict[int, list[Option]] = {}
    for train in 2 * model.planned:
        enter(train, chains.get(train.id, []), -1)
        chains[train.id] = levelled(train)
        enter(train, chains[train.id], 1)
    return evaluate(model, {option.id: option.choice for chain in chains.values() for option in chain})


def _with_limits(hidden: Evaluation, slack: float) -> Project:
    model, load = hidden.model, hidden.load
    project, sizes = model.project, np.zeros(model.days, np.int64)
    for day, size in fleet_sizes(project):
        sizes[day:] = size

    def room(loads: np.ndarray) -> int:
        return max(1, round(int(loads.max(initial=0)) * (1 + slack)))

    def rate(days: np.ndarray | slice) -> Decimal:
        peak = float((load[0, days] / np.maximum(sizes[days], 1)).max(initial=0)) * (1 + slack)
        return min(Decimal(math.floor(peak * 10**4) + 1) / 10**4, Decimal(1))

    rushes = [period for period in project.calendar if period.rate is not None]
    in_rush = np.zeros(model.days, bool)
    for period in rushes:
        in_rush[model.day_of(period.first) : model.day_of(period.last) + 1] = True
    gates = [limit.kind == "intake" for limit in model.limits]
    return replace(
        project,
        calendar=tuple(each if each.rate is None else replace(each, rate=rate(in_rush)) for each in project.calendar),
        capacity=tuple(replace(limit.row, places=room(load[at])) for at, limit in enumerate(model.limits) if limit.row),
        settings=replace(project.settings, normal_rate=rate(~in_rush), deliveries_per_day=room(load[gates])),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Save an invented fleet as a workbook.")
    parser.add_argument("name", choices=LONG_SUITE)
    parser.add_argument("out", type=Path)
    args = parser.parse_args()
    write_workbook(load_long_fleet(args.name), args.out)


if __name__ == "__main__":
    main()
