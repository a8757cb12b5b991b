"""Invented fleets from a seed: `python -m benchmarks.generate NAME OUT.xlsx` saves one.

Each fleet is built around a hidden plan. That plan is levelled, and every limit is set from its peak load, so a fleet
with a slack of 0 or more is known to be feasible.
"""

import argparse
import math
import random
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import numpy as np

from benchmarks.options import first_options, option_table
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.limits import fleet_size
from hmp_desktop.model.model import Model, build_model
from hmp_desktop.model.spans import Spans
from hmp_desktop.model.visits import Choice, Plan
from hmp_desktop.project.rows import Capacity, FleetRow, Period, Project, Rule, Settings

START = date(2027, 3, 8)
RUSHES = (("Spring Festival", (1, 22), (3, 2)), ("Summer", (7, 1), (8, 31)), ("National Day", (9, 29), (10, 8)))
LEVELS = {"III": (50_000, 20_000, 25), "IV": (100_000, 50_000, 40), "V": (100_000, 100_000, 55)}
"""Early km, late km and service days, before any scaling."""
LEVEL_CYCLE = ("III", "IV", "III", "V")


@dataclass(frozen=True)
class Shape:
    trains: int = 60
    seed: int = 0
    slack: float = 0.15
    """Room above the hidden plan's peak, as a share of it: 0 is barely possible, 1 loose, below 0 maybe impossible."""
    days: int = 365
    """Over which the trains fall due; more if the spacing needs it."""
    clumped: float = 0.6
    """The share of trains that fall due around a few dates."""
    types: int = 2
    doubles: float = 0.25
    """The share of trains with two units."""
    count_units: bool = False
    shared_halls: bool = False
    spacing: int = 1
    workshops: int = 1
    pinned: float = 0.0
    carried_over: bool = True
    km_scale: float = 1.0
    stay_scale: float = 1.0
    window_scale: float = 1.0


def scaled(trains: int, seed: int = 0) -> Shape:
    """One shape at any size: the same year, mix and tightness, with limits that grow with the fleet."""
    return Shape(trains, seed, slack=0.2, types=4, count_units=True, shared_halls=True, pinned=0.01)


_SHAPES = {
    "three-trains": Shape(3, slack=0, days=30),
    "wide-8": Shape(8, slack=0, days=60, window_scale=4),
    "wide-15": Shape(15, slack=0, days=120, window_scale=3, shared_halls=True, count_units=True),
    "wide-25": Shape(25, slack=0, days=200, window_scale=3, spacing=5),
    "loose-40": Shape(40, slack=0.4),
    "loose-150": Shape(150, slack=0.5, types=3),
    "loose-600": Shape(600, slack=0.6, types=4, workshops=3),
    "plain-60": Shape(60),
    "plain-200": Shape(200, types=3),
    "tight-40": Shape(40, slack=0),
    "tight-90": Shape(90, slack=0),
    "tight-180": Shape(180, slack=0, types=3),
    "tight-400": Shape(400, slack=0.03, types=4),
    "clumped-70": Shape(70, slack=0, clumped=1, days=200),
    "clumped-160": Shape(160, slack=0.1, clumped=1),
    "units-80": Shape(80, slack=0, doubles=0.5, count_units=True),
    "units-220": Shape(220, slack=0.05, doubles=0.4, count_units=True, types=4),
    "halls-100": Shape(100, slack=0, types=4, shared_halls=True),
    "halls-300": Shape(300, slack=0.05, types=5, shared_halls=True, count_units=True),
    "spacing-50": Shape(50, slack=0.1, spacing=6),
    "spacing-110": Shape(110, slack=0, spacing=3, shared_halls=True, count_units=True),
    "workshops-140": Shape(140, slack=0, workshops=3, spacing=4),
    "workshops-800": Shape(800, slack=0.1, workshops=6, types=5, spacing=2, shared_halls=True),
    "pinned-100": Shape(100, slack=0, pinned=0.3),
    "small-km-80": Shape(80, slack=0.05, km_scale=0.02),
    "large-km-120": Shape(120, slack=0.05, km_scale=7, pinned=0.05),
    "short-stays-150": Shape(150, slack=0, stay_scale=0.1, window_scale=0.4),
    "long-stays-70": Shape(70, slack=0, stay_scale=3, days=700, window_scale=2),
    "three-years-240": Shape(240, slack=0.05, days=1100, types=3, carried_over=False),
    "bureau-1500": Shape(1500, slack=0.1, types=6, workshops=4, shared_halls=True, count_units=True, pinned=0.02),
}
SUITE = {name: replace(shape, seed=seed) for seed, (name, shape) in enumerate(_SHAPES.items())}


def generate(shape: Shape) -> Project:
    return generate_with_plan(shape)[0]


def generate_with_plan(shape: Shape) -> tuple[Project, Plan]:
    """The project, whose only dates are its pins, and the hidden plan."""
    chance = random.Random(shape.seed)
    rules = _rules(shape, chance)
    trains, evenly = _trains(shape, rules, chance)
    settings = Settings(
        caution="none",
        plan_start=START,
        normal_rate=1,
        deliveries_per_day=shape.trains,
        count_by="units" if shape.count_units else "trains",
        days_between_deliveries=shape.spacing if shape.spacing > 1 else None,
    )
    model = build_model(Project(fleet=trains, capacity=_halls(shape), rules=rules, settings=settings))
    model.require_sound()
    rushes = _rushes(model)
    plan = _levelled(model, evenly, rushes)
    fleet = tuple(
        replace(train, pinned=True, delivery_date=model.date_of(choice.day))
        if chance.random() < shape.pinned
        else train
        for train, choice in zip(trains, plan.values(), strict=True)
    )
    return replace(_with_limits(model, plan, rushes, shape.slack), fleet=fleet), plan


def _type_names(shape: Shape) -> list[str]:
    return [f"Type {number + 1}" for number in range(shape.types)]


def _workshop_names(shape: Shape) -> list[str]:
    return [f"Works {number + 1}" for number in range(shape.workshops)] if shape.workshops > 1 else [""]


def _rules(shape: Shape, chance: random.Random) -> tuple[Rule, ...]:
    band = shape.km_scale * shape.window_scale
    return tuple(
        Rule(
            type=name,
            level=level,
            interval_km=round((1_200_000 if number % 2 else 600_000) * shape.km_scale),
            early_km=round(early * band),
            late_km=round(late * band),
            service_days=round(stay * shape.stay_scale * chance.uniform(0.8, 1.25)),
        )
        for number, name in enumerate(_type_names(shape))
        for level, (early, late, stay) in LEVELS.items()
    )


def _trains(shape: Shape, rules: tuple[Rule, ...], chance: random.Random) -> tuple[tuple[FleetRow, ...], list[int]]:
    """The fleet, and evenly spread deliveries that keep to its windows and its spacing."""
    book = {(rule.type, rule.level): rule for rule in rules}
    types, workshops = _type_names(shape), _workshop_names(shape)
    turns = math.ceil(shape.trains / len(workshops))
    step = max(shape.days / turns, shape.spacing * 1.1 if shape.spacing > 1 else 0)
    clumps = [chance.uniform(0, turns * step) for _ in range(max(1, round(turns * step / 75)))]
    trains, days = [], []
    for number in range(shape.trains):
        turn, workshop = divmod(number, len(workshops))
        rule = book[chance.choice(types), chance.choice(LEVEL_CYCLE)]
        day, daily_km = int(turn * step), max(1, round(chance.uniform(1300, 2250) * shape.km_scale))
        soonest, latest = day - rule.late_km // daily_km, day + rule.early_km // daily_km
        due = chance.randint(soonest, latest)
        if chance.random() < shape.clumped:
            due = round(min(clumps, key=lambda clump: abs(clump - day)) + chance.gauss(0, 4))
        train = FleetRow(
            name=f"EMU-{number + 1:05}",
            type=rule.type,
            units=2 if chance.random() < shape.doubles else 1,
            daily_km=daily_km,
            level=rule.level,
            due_date=START + timedelta(min(max(due, soonest, 0), latest)),
            workshop=workshops[workshop],
        )
        # The trains that are due last were the last to go in, so some are still there.
        last = book[rule.type, "IV" if rule.level == "III" else "III"]
        ago = shape.spacing + int((turns - 1 - turn) * step * 1.5)
        if shape.carried_over and 0 <= last.service_days - ago < day:
            train = replace(train, last_level=last.level, last_delivery=START - timedelta(ago))
        trains.append(train)
        days.append(day)
    return tuple(trains), days


def _halls(shape: Shape) -> tuple[Capacity, ...]:
    groups = [("III",), ("IV", "V"), ("V",), ()] if shape.shared_halls else [(level,) for level in LEVELS]
    halls = [
        Capacity(
            name=f"{workshop} {'+'.join(levels) or 'Whole'} hall".strip(),
            levels=levels,
            workshops=(workshop,) if workshop else (),
            places=0,
        )
        for workshop in _workshop_names(shape)
        for levels in groups
    ]
    if shape.shared_halls and shape.types > 1:
        halls.append(Capacity(name="Bogie line", types=tuple(_type_names(shape)[::2]), places=0))
    return tuple(halls)


def _rushes(model: Model) -> list[tuple[Period, slice]]:
    """Each rush, as yet with no rate, and its days."""
    years = range(START.year, model.date_of(model.days).year + 1)
    periods = (Period(name=n, first=date(year, *a), last=date(year, *b)) for year in years for n, a, b in RUSHES)
    return [
        (period, slice(model.day_of(period.first), model.day_of(period.last) + 1))
        for period in periods
        if 0 <= model.day_of(period.first) <= model.horizon
    ]


def _levelled(model: Model, days: list[int], rushes: list[tuple[Period, slice]]) -> Plan:
    """Move each train in turn to the emptiest days of its window, sparing the rushes and keeping the spacing."""
    table = option_table(model, [first_options(train) for train in model.planned])
    chosen = table.nearest({visit.id: Choice(day) for visit, day in zip(table.visits, days, strict=True)})
    load = evaluate(table.model, table.plan(chosen)).load.astype(float)
    weight = np.ones_like(load) / np.maximum(load.mean(axis=1, keepdims=True), 1)
    weight[[limit.kind == "spacing" for limit in model.limits]] = 1e7
    for _period, rush_days in rushes:
        weight[0, rush_days] *= 3
    order = list(range(len(chosen)))
    random.Random(0).shuffle(order)
    for visit in order * 3:
        first, end = table.pointer[visit : visit + 2]
        spans = table.spans(np.arange(first, end))
        limits, rows = np.unique(spans.limit, return_inverse=True)
        _add(load, spans.where(spans.owner == chosen[visit] - first), -1)
        crowding = np.zeros((len(limits), load.shape[1] + 1))
        np.cumsum(load[limits] * weight[limits], axis=1, out=crowding[:, 1:])
        # Rounded, so that the last bit of a float cannot give another fleet on another machine.
        best = np.bincount(spans.owner, crowding[rows, spans.end] - crowding[rows, spans.begin]).round(3).argmin()
        _add(load, spans.where(spans.owner == best), 1)
        chosen[visit] = first + best
    return table.plan(chosen)


def _add(load: np.ndarray, spans: Spans, sign: int) -> None:
    for limit, begin, end, size in zip(spans.limit, spans.begin, spans.end, spans.size, strict=True):
        load[limit, begin:end] += sign * size


def _with_limits(model: Model, plan: Plan, rushes: list[tuple[Period, slice]], slack: float) -> Project:
    project, load = model.project, evaluate(model, plan).load
    size = fleet_size(project)

    def room(loads: np.ndarray) -> int:
        return max(1, round(int(loads.max(initial=0)) * (1 + slack)))

    def rate(loads: np.ndarray) -> Decimal:
        return min(Decimal(-(-room(loads) * 10**6 // size)) / 10**6, Decimal(1))

    gates = [limit.kind == "intake" for limit in model.limits]
    halls = (replace(limit.row, places=room(load[row])) for row, limit in enumerate(model.limits) if limit.row)
    return replace(
        project,
        calendar=tuple(replace(period, rate=rate(load[0, days])) for period, days in rushes),
        capacity=tuple(halls),
        settings=replace(project.settings, normal_rate=rate(load[0]), deliveries_per_day=room(load[gates])),
    )


def main() -> None:
    from benchmarks.common import load_fleet
    from hmp_desktop.workbook.write import write_workbook

    parser = argparse.ArgumentParser(description="Save an invented fleet as a workbook.")
    parser.add_argument("name", help=f"scaled-N for N trains, or one of: {', '.join(SUITE)}")
    parser.add_argument("out", type=Path)
    args = parser.parse_args()
    write_workbook(load_fleet(args.name), args.out)


if __name__ == "__main__":
    main()
