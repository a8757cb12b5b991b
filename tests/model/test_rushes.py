from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from hmp_desktop.base.text import speaking
from hmp_desktop.model.rushes import later_rushes, rushes_to_add, usual_rushes
from hmp_desktop.project.edits import changed
from hmp_desktop.project.rows import Period, Project

THREE_PERCENT = Decimal("0.03")


def years(first, last=None):
    return date(first, 1, 1), date(last or first, 12, 31)


def at_three_percent(*of_years):
    return tuple(changed(rush, rate=THREE_PERCENT) for rush in usual_rushes(*years(*of_years)))


def names(rushes):
    return [rush.name for rush in rushes]


def test_spring_festival_runs_from_15_days_before_the_lunar_new_year_to_24_after():
    spring = [usual_rushes(*years(year))[0] for year in (2027, 2028)]
    assert [(rush.first, rush.last) for rush in spring] == [
        (date(2027, 1, 22), date(2027, 3, 2)),
        (date(2028, 1, 11), date(2028, 2, 19)),
    ]


def test_rates_are_shares_of_the_normal_rate_and_marked_as_assumed():
    rushes = usual_rushes(*years(2027), Decimal("0.2"))
    assert [rush.rate for rush in rushes] == [Decimal("0.08"), Decimal("0.15"), Decimal("0.13"), Decimal("0.15")]
    assert {rush.mark("rate") for rush in rushes} == {"assumed"}


def test_a_year_past_the_lunar_table_gets_no_guessed_spring_festival():
    assert [rush.first.month for rush in usual_rushes(*years(2199))] == [4, 7, 9]


def test_a_range_takes_whole_every_rush_that_it_touches():
    rushes = usual_rushes(date(2027, 8, 31), date(2028, 1, 11))
    assert [rush.first for rush in rushes] == [date(2027, 7, 1), date(2027, 9, 29), date(2028, 1, 11)]


def test_a_rush_is_not_doubled_though_renamed_shifted_or_in_another_language():
    with speaking("zh"):
        spring, labour, summer, national = usual_rushes(*years(2027))
    assert spring.name == "2027年春运"
    calendar = (spring, replace(labour, name="May"), replace(summer, first=date(2027, 7, 10)), national)
    assert rushes_to_add(Project(calendar=calendar), *years(2027)) == ()


def test_a_closure_a_whole_year_or_an_undated_row_stands_for_no_rush():
    closure = Period(first=date(2027, 9, 29), last=date(2027, 10, 10), deliveries_per_day=0)
    year = Period(first=date(2027, 1, 1), last=date(2027, 12, 31), rate=1)
    assert len(rushes_to_add(Project(calendar=(closure, year, Period())), *years(2027))) == 4


def test_asking_and_updating_add_the_same_rushes_at_the_planners_rates():
    calendar = at_three_percent(2027)
    added = later_rushes(calendar, *years(2027, 2029))
    assert added == rushes_to_add(Project(calendar=calendar), *years(2027, 2029))
    assert [(rush.rate, rush.mark("rate")) for rush in added] == [(THREE_PERCENT, "derived")] * 8


@pytest.mark.parametrize("deleted", range(7))
def test_a_deleted_rush_does_not_return(deleted):
    calendar = at_three_percent(2027, 2028)
    calendar = calendar[:deleted] + calendar[deleted + 1 :]
    of_2029 = names(usual_rushes(*years(2029)))
    assert names(later_rushes(calendar, *years(2027, 2029))) == of_2029
    assert names(rushes_to_add(Project(calendar=calendar), *years(2027, 2029))) == of_2029


def test_a_kind_of_rush_that_was_deleted_is_left_out_of_later_years():
    calendar = tuple(rush for rush in at_three_percent(2027) if "Labour" not in rush.name)
    added = rushes_to_add(Project(calendar=calendar), *years(2028))
    assert names(added) == ["Spring Festival rush 2028", "Summer rush 2028", "National Day 2028"]


def test_a_year_with_no_rush_is_filled_only_when_the_planner_asks():
    calendar = at_three_percent(2027) + at_three_percent(2029)
    assert later_rushes(calendar, *years(2027, 2029)) == ()
    assert names(rushes_to_add(Project(calendar=calendar), *years(2027, 2029))) == names(at_three_percent(2028))
