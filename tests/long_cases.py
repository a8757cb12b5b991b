"""Plans with later visits and with a choice of workshop, small enough to work by hand."""

import random
from dataclasses import replace
from decimal import Decimal

from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.plan_edits import with_pins, with_plan
from hmp_desktop.model.visits import Choice
from hmp_desktop.project.rows import Capacity, LaterVisit, Period, Service, Workshop
from tests.cases import RULE, day, judged, project, train


def long_plan(on, second, pinned=False):
    """Train A has two visits. The second is due 40 days after the return of the first."""
    rules = [RULE, replace(RULE, level="IV", interval_km=40_000)]
    case = project(train(on=on), rules=rules, follow_up_visits="plan", plan_end=day(200))
    return replace(case, later_visits=(LaterVisit(train="A", number=2, delivery_date=day(second), pinned=pinned),))


def three_workshops(*fleet, capacity=(), **more):
    """Base rests on Sundays, which are days 2, 9, 16, … Plant is quicker and dearer. Works repairs another type."""
    halls = [Capacity(name=f"{name} hall", places=2, workshops=(name,)) for name in ("Base", "Plant", "Works")]
    return replace(
        project(*fleet, capacity=[*halls, *capacity], **more),
        workshops=(Workshop(name="Base", rest_days=(6,)), Workshop(name="Plant"), Workshop(name="Works")),
        services=(
            Service(workshop="Base", price=100_000),
            Service(workshop="Plant", service_days=6, price=150_000),
            Service(workshop="Works", types=("CRH5",)),
        ),
    )


def random_plan(seed):
    """The bits of the seed switch on later visits, workshops, steering with parking, and a season."""
    chance = random.Random(seed)
    later, workshops, steering, season = (seed >> bit & 1 for bit in range(4))
    fleet = [
        train(
            f"T{number}", due=chance.randint(-12, 60), units=chance.choice([1, 2]), transfer_days=chance.choice([0, 2])
        )
        for number in range(7)
    ]
    rules = [replace(RULE, level=level, interval_km=40_000) for level in ("III", "IV", "V")]
    calendar = [Period(name="Rush", first=day(30), last=day(40), rate=Decimal("0.3"))]
    calendar += [Period(name="Season", first=day(15), last=day(50), mileage_factor=Decimal("1.3"))] * season
    settings = {"count_by": chance.choice(["trains", "units"]), "days_between_deliveries": chance.choice([1, 3])}
    settings |= {"follow_up_visits": "plan", "plan_end": day(130)} if later else {}
    settings |= {"steering": Decimal("0.2"), "parking_days": 4} if steering else {}
    case = project(*fleet, rules=rules, calendar=calendar, capacity=[Capacity(name="Hall", places=3)], **settings)
    if workshops:
        services = Service(workshop="Base"), Service(workshop="Plant", service_days=6, first=day(20), last=day(90))
        case = replace(case, services=services, workshops=(Workshop(name="Base", rest_days=(6,)),))
    # Some dates lie outside their windows, some later visits have none, and some visits are pinned.
    evaluation = judged(case)
    dated = [option for option in evaluation.options if chance.random() < 0.8]
    plan = {option.id: Choice(option.delivery + chance.choice([0, -3, -6, 2, 14])) for option in dated}
    evaluation = judged(with_plan(evaluate(evaluation.model, plan), only=plan))
    return judged(with_pins(evaluation, [option.id for option in chance.sample(evaluation.options, 2)], True))
