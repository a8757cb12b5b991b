"""Input that is allowed, but more likely a slip that would change the plan unseen."""

from dataclasses import replace

from hmp_desktop.model.model import build_model
from hmp_desktop.project.rows import Capacity
from tests.cases import RULE, day, project, train


def warnings(case):
    problems = build_model(case).problems
    assert all(each.severity == "warning" for each in problems)
    return [(each.code, each.field) for each in problems]


def test_a_rule_typed_in_ten_thousands():
    rule = replace(RULE, interval_km=60, late_km=0)
    assert warnings(project(train(), rules=[rule])) == [("tiny-km", "interval_km")]


def test_a_date_without_a_level():
    assert warnings(project(train(level=""))) == [("no-level", "level")]
    assert warnings(project(train(level="", due=None))) == []


def test_a_past_visit_at_more_km_than_the_odometer_shows():
    read = train(due=None, total_km=500_000, reading_date=day(-9), km_at_last_return=600_000)
    assert warnings(project(read)) == [("ahead-of-reading", "km_at_last_return")]
    assert warnings(project(replace(read, last_return=day(-1)))) == []


def test_a_star_in_a_list_is_no_misspelling():
    assert warnings(project(train(), capacity=[Capacity(name="Hall", levels=("*",), workshops=("*",), places=1)])) == []


def test_a_dated_row_that_overrides_nothing():
    hall, closed = Capacity(name="Hall", places=2), Capacity(name="hall", places=0, first=day(3), last=day(5))
    assert warnings(project(train(), capacity=[hall, closed])) == []
    assert warnings(project(train(), capacity=[hall, replace(closed, name="Hal")])) == [("lone-dated-row", "name")]
