"""Plans to report on. At 1,000 km a day a window runs from 10 days before the due day to 5 after; a stay is 10 days."""

from dataclasses import replace

from hmp_desktop.project.rows import Capacity, LaterVisit, Service
from hmp_desktop.report.content import Order
from hmp_desktop.report.extract import Extract, Scope
from hmp_desktop.report.files import export
from tests.cases import RULE, day, judged, project, train

ODD_NAMES = ("=1+1", "<b>x", "+5", "@home", "#N/A", "a&b_x0041_", "0007", '甲,"乙"')


def three_trains(**settings):
    """A on 9 January, B on the 21st, C on 5 February: listed out of order. They lose 2,000, 0 and -3,000 km."""
    return project(
        train("C", due=32, on=35, workshop="North"),
        train("A", due=10, on=8, workshop="North", remarks="new wheels"),
        train("B", due=20, on=20, workshop="South"),
        **settings,
    )


def crowded():
    """A and B share the one place on 14 to 18 January. C, in the other workshop, is clear of them."""
    return project(
        train("A", due=10, on=8, workshop="North"),
        train("B", due=10, on=13, workshop="North"),
        train("C", due=50, on=50, workshop="South"),
        capacity=[Capacity(name="Hall", places=1)],
    )


def two_visits():
    """A has its III on 2027-01-21 with 5,000 km left, and its IV on 2028-09-11 with 15,000 km left."""
    read = {"total_km": 580_000, "reading_date": day(0), "km_at_last_return": 0}
    return project(
        train(due=None, on=20, **read),
        rules=(RULE, replace(RULE, level="IV")),
        services=(
            Service(workshop="Base", levels=("III",), price=2_000_000),
            Service(workshop="Plant", levels=("IV",), price=5_500_000),
        ),
        later_visits=(LaterVisit(train="A", number=2, delivery_date=day(619)),),
        follow_up_visits="plan",
        plan_end=day(700),
    )


def oddly_named():
    return project(*(train(name, on=12 + at, remarks=name) for at, name in enumerate(ODD_NAMES)), report_title="=A&B")


def extract(case, **scope):
    return Extract(judged(case), Scope(**scope))


def exported(case, path, write_pdf=None, **choices):
    export(Order(judged(case), **choices), path, write_pdf)
    return path


def column(table, heading):
    at = [each.heading for each in table.columns].index(heading)
    return [row[at] for row in table.rows]
