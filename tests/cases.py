"""Projects small enough to work by hand. Days count from DAY0."""

from datetime import date, timedelta
from pathlib import Path

from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.project.rows import Capacity, FleetRow, Period, Project, Rule, Settings

DAY0 = date(2027, 1, 1)
FLEETS = Path(__file__).parent.parent / "benchmarks" / "fleets"

# At 1,000 km a day the window runs from 10 days before the due day to 5 after it, and a stay covers 10 days.
RULE = Rule(type="*", level="III", interval_km=600_000, early_km=10_000, late_km=5_000, service_days=9)
_OTHER_TABLES = "workshops", "services", "later_visits", "events"


def day(number):
    return DAY0 + timedelta(number)


def train(name="A", due=20, on=None, **values):
    dates = {"due_date": None if due is None else day(due), "delivery_date": None if on is None else day(on)}
    return FleetRow(**{"name": name, "type": "CRH2A", "daily_km": 1000, "level": "III", **dates, **values})


def project(*fleet, calendar=(), capacity=(), rules=(RULE,), **settings):
    """Nothing binds, and no risk is weighed, unless that is asked for."""
    loose = {"plan_start": DAY0, "normal_rate": 1, "deliveries_per_day": 99, "caution": "none"}
    tables = {"calendar": tuple(calendar), "capacity": tuple(capacity), "rules": tuple(rules)}
    tables |= {name: tuple(settings.pop(name)) for name in _OTHER_TABLES if name in settings}
    return Project(fleet=fleet, settings=Settings(**{**loose, **settings}), **tables)


def before_a_rush(name="A", rush="Rush", **settings):
    """The first train is due back on the eve of a rush in which none may be away. The hall has one place."""
    calendar = [Period(name=rush, first=day(35), last=day(42), rate=0)]
    fleet = train(name, on=25), train("B", due=55, on=50)
    return project(*fleet, calendar=calendar, capacity=[Capacity(name="Hall", places=1)], **settings)


def judged(case):
    return evaluate(build_model(case))
