"""Long plans so small that every chain of every train can be listed by the judge's own rules."""

import itertools
import random
from decimal import Decimal

import numpy as np

from hmp_desktop.model.model import build_model
from hmp_desktop.model.visits import Choice
from hmp_desktop.project.rows import Capacity, FleetRow, LaterVisit, Period, Project, Rule, Service, Settings, Workshop
from tests.cases import DAY0, day


def tiny_project(seed, trains=2):
    """At about 100 km a day an interval lasts 9 days, and the cycles are short enough to cap most IV and V visits."""
    chance = random.Random(seed)

    def maybe(share, value, otherwise=None):
        return value if chance.random() < share else otherwise

    def rule(level, cycle):
        early, late = chance.choice([0, 90, 150, 260]), chance.choice([0, 40, Decimal("120.5")])
        figures = {"interval_km": 900, "early_km": early, "late_km": late, "service_days": chance.randint(1, 4)}
        return Rule(type="*", level=level, cycle_km=cycle, interval_days=maybe(0.15, chance.randint(7, 10)), **figures)

    def train(name):
        level, last_level = chance.choice([("III", "IV"), ("III", "V"), ("IV", "III"), ("V", "III")])
        before = {"III": 0, "IV": 800, "V": 800}[level]
        since_v = {("III", "IV"): 1600, ("V", "III"): 2400}.get((level, last_level), before)
        return FleetRow(
            name=name,
            type="A",
            units=chance.choice([1, 1, 2]),
            daily_km=chance.randint(85, 125),
            level=level,
            last_level=last_level,
            total_km=10_000 + chance.randint(0, 500),
            reading_date=DAY0,
            km_at_last_return=10_000,
            km_at_last_iv=10_000 - before,
            km_at_last_v=10_000 - since_v,
            retires_on=maybe(0.25, day(chance.randint(16, 36))),
        )

    fleet = tuple(train(name) for name in "ABCDE"[:trains])
    rules = rule("III", None), rule("IV", chance.randint(1650, 1850)), rule("V", chance.randint(3250, 3600))
    season = chance.randint(0, 25)
    calendar = [
        maybe(0.5, Period(name="Season", first=day(season), last=day(season + 8), mileage_factor=Decimal("1.3"))),
        maybe(0.2, Period(name="Holiday", first=day(season + 2), last=day(season + 3), work="stops")),
        maybe(
            0.2, Period(name="Rush", first=day(season + 5), last=day(season + 6), rate=0, firm=maybe(0.5, True, False))
        ),
    ]
    tables = {"capacity": (Capacity(name="Hall", places=chance.randint(1, 2)),)}
    if chance.random() < 0.5:
        tables = {
            "workshops": (
                Workshop(name="Base", rest_days=maybe(0.5, (6,), ())),
                Workshop(name="Plant", transfer_days=1),
            ),
            "services": (
                Service(workshop="Base", levels=("III", "IV"), price=100, first=maybe(0.3, day(12))),
                Service(workshop="Plant", service_days=2, price=chance.choice([100, 150, 400])),
            ),
            "capacity": tuple(Capacity(name=name, workshops=(name,), places=1) for name in ("Base", "Plant")),
        }
    pin = LaterVisit(train="A", number=2, delivery_date=day(chance.randint(14, 18)), pinned=True)
    settings = Settings(
        plan_start=DAY0,
        plan_end=day(chance.randint(18, 42)),
        follow_up_visits="plan",
        normal_rate=1,
        deliveries_per_day=1,
        cost_per_km=1,
        parking_days=maybe(0.15, 1),
        caution=maybe(0.15, "normal", "none"),
    )
    periods, pins = tuple(filter(None, calendar)), maybe(0.15, (pin,), ())
    return Project(fleet=fleet, rules=rules, calendar=periods, later_visits=pins, settings=settings, **tables)


def tiny_model(seed, trains=2):
    model = build_model(tiny_project(seed, trains)).reaching(90)
    model.require_sound()
    return model


def every_chain(train):
    """Each as its options. All are offered, and inside their windows."""

    def onward(options, step):
        if step is None:
            yield options
            return
        visit, due = step
        if visit.held:
            choices = [train.written_choice(visit, due)]
        else:
            windows = {workshop: train.window_at(due, workshop) for workshop in visit.offers.workshops}
            choices = [
                Choice(on, name) for name, each in windows.items() for on in range(each.earliest, each.latest + 1)
            ]
        for choice in choices:
            option = train.option(visit, due, choice, options[-1].resets if options else train.resets)
            if option.offered and not option.days_outside:
                yield from onward((*options, option), train.after(option))

    return list(onward((), (train.visit(1), train.due)))


def load_of(model, chain):
    return model.spans_of([option.stay for option in chain]).load(model.room.shape)


def feasible_costs(model, cost_of):
    """Of every feasible plan, where `cost_of` gives that of an option."""
    room = (model.room - model.carried_load).ravel()
    binding = room < 10
    loads, costs = np.zeros((1, binding.sum()), np.int8), np.zeros(1, np.int64)
    for train in model.planned:
        joined = [(loads[:0], costs[:0])]
        for chain in every_chain(train):
            together = loads + load_of(model, chain).ravel()[binding].astype(np.int8)
            fits = (together <= room[binding]).all(axis=1)
            joined.append((together[fits], costs[fits] + sum(map(cost_of, chain))))
        loads, costs = (np.concatenate(each) for each in zip(*joined, strict=True))
    return costs


def plan_of(*chains):
    return {option.id: option.choice for option in itertools.chain(*chains)}
