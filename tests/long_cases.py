"""Plans with later visits and with a choice of workshop, small enough to work by hand."""

from dataclasses import replace

from hmp_desktop.domain.project import Capacity, LaterVisit, Service, Workshop
from tests.cases import RULE, day, project, train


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
