"""Random fleets so small that every plan can be tried."""

import itertools
import random
from dataclasses import replace
from decimal import Decimal
from functools import cache

from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.model.visits import Choice
from hmp_desktop.project.rows import Capacity, Period, Rule, Service, Workshop
from tests.cases import day, project, train


def tiny_model(seed, dated=False):
    """Pins, carried-over visits, follow-ups, units, transfers, spacing and a lapsed train all turn up."""
    return _sound(_tiny_project(random.Random(seed), dated, trains=4))


def workshop_model(seed):
    """All of that, and a choice of workshop, prices, days off, firm limits, parking, steering, risk and a freeze."""
    pick = random.Random(seed)
    case = _tiny_project(pick, dated=True, trains=3)
    if seed % 4 == 1:
        # Most would be impossible, so every other one starts with no breach that is bound to stay.
        fleet = tuple(replace(row, pinned=False, due_date=max(row.due_date, day(3))) for row in case.fleet)
        rush = replace(case.calendar[0], rate=Decimal("0.7"))
        case = replace(case, fleet=fleet, calendar=(rush,), settings=replace(case.settings, count_by="trains"))
    services = [
        Service(workshop="Base", price=1_000, last=pick.choice([None, None, day(9)])),
        Service(
            workshop="Plant",
            levels=pick.choice([(), (), ("IV",)]),
            service_days=pick.choice([None, 2, 5]),
            price=pick.choice([1_000, 1_000, 9_000]),
        ),
    ]
    workshops = [
        Workshop(name="Base", rest_days=pick.choice([(), (6,), (5, 6)])),
        Workshop(name="Plant", transfer_days=pick.choice([0, 0, 1]), days_between_deliveries=pick.choice([None, 3])),
    ]
    capacity = [
        Capacity(name=name, workshops=(name,), places=1, firm=pick.random() < 0.4) for name in ("Base", "Plant")
    ]
    closed = pick.randint(0, 14)
    capacity.append(Capacity(name="Plant", first=day(closed), last=day(closed + 4), places=0, firm=pick.random() < 0.5))
    calendar = [replace(case.calendar[0], firm=pick.random() < 0.4)]
    if pick.random() < 0.3:
        calendar.append(Period(name="Show", first=day(8), last=day(9), trains_in_service=("T1",)))
    settings = replace(
        case.settings,
        cost_per_km=10,
        fleet_size=3,
        freeze_days=pick.choice([None, None, 6]),
        **pick.choice([{}, {}, {}, {"parking_days": 2}, {"steering": Decimal("0.1")}, {"caution": "normal"}]),
    )
    # Enough trains that are not due to take up the traffic, which only the judge knows of.
    running = [train(f"R{number}", None, level="", daily_km=2_000) for number in range(6 if settings.steering else 0)]
    tables = {
        "fleet": (*case.fleet, *running),
        "services": services,
        "workshops": workshops,
        "capacity": capacity,
        "calendar": calendar,
    }
    return _sound(replace(case, settings=settings, **{name: tuple(rows) for name, rows in tables.items()}))


def any_tiny_model(seed):
    return workshop_model(seed) if seed % 2 else tiny_model(seed)


def every_plan(model):
    """Judged. The choices are listed here, and not taken from the table of options that the solvers read."""
    visits = [each.written[0].id for each in model.planned]
    choices = [_choices(model, each) for each in model.planned]
    return [evaluate(model, dict(zip(visits, plan, strict=True))) for plan in itertools.product(*choices)]


@cache
def _best_plans(seed):
    plans = every_plan(any_tiny_model(seed))
    feasible = [plan for plan in plans if plan.feasible]
    figures = ("objective_km", "score_km", "unused_km") if feasible else ()
    return min(plans, key=lambda plan: plan.rank), [min(getattr(plan, name) for plan in feasible) for name in figures]


def best_plan(seed):
    """Of any_tiny_model."""
    return _best_plans(seed)[0]


def least_km(seed):
    """The least objective, score and unused km of its feasible plans; nothing if it has none."""
    return _best_plans(seed)[1]


def _choices(model, planned):
    """Each day in the window at each workshop; if there are any, only those offered, and of those the working days."""
    written = planned.written[0]
    if written.visit.held:
        return [written.choice]
    choices = []
    for workshop in written.visit.offers.workshops or [written.workshop]:
        window = planned.window_at(planned.due, workshop)
        last = max(model.last_day_of_queue, window.earliest) if window.lapsed else window.latest
        choices += [Choice(number, workshop) for number in range(window.earliest, last + 1)]
    choices = [each for each in choices if written.visit.offers.at(each.workshop, each.day)] or choices
    working_days = model.terms.workshops.working_days
    return [each for each in choices if working_days(each.workshop).works_on(each.day)] or choices


def _sound(case):
    model = build_model(case)
    model.require_sound()
    return model


def _tiny_project(pick, dated, trains):
    rules = [
        Rule(
            type="*",
            level=level,
            interval_km=pick.choice([3000, 600_000]),
            early_km=3000,
            late_km=1000,
            service_days=days,
        )
        for level, days in (("III", pick.randint(0, 3)), ("IV", pick.randint(2, 7)))
    ]
    fleet = []
    for number in range(trains):
        due = pick.randint(1, 16)
        values = {
            "level": pick.choice(["III", "IV"]),
            "units": pick.randint(1, 2),
            "daily_km": pick.choice([900, 1000, 1400]),
        }
        luck = pick.random()
        if dated and pick.random() < 0.85:
            values["on"] = max(due + pick.randint(-3, 1), 0)
        if luck < 0.12:
            values |= {"on": due + pick.randint(-1, 2), "pinned": True}
        elif luck < 0.2 and due > 8:
            values |= {"last_level": "III", "last_delivery": day(-1)}
        elif luck < 0.3:
            values["transfer_days"] = 1
        elif luck < 0.5 and number == 0:
            due = -4
        fleet.append(train(f"T{number}", due, **values))
    rush = pick.randint(0, 12)
    return project(
        *fleet,
        rules=rules,
        calendar=[Period(name="Rush", first=day(rush), last=day(rush + 3), rate=Decimal(pick.choice(["0.25", "0.5"])))],
        capacity=[Capacity(name="Hall", levels=pick.choice([(), ("IV",)]), places=pick.randint(1, 3))],
        count_by=pick.choice(["trains", "trains", "units"]),
        deliveries_per_day=1,
        days_between_deliveries=pick.choice([None, 2]),
    )
