from dataclasses import replace
from datetime import date

import pytest

from hmp_desktop.base.text import speaking
from hmp_desktop.model.rushes import rushes_to_add, usual_rushes
from hmp_desktop.project.edits import marked
from hmp_desktop.project.public_holidays import extended_holidays, public_holidays, with_public_holidays
from hmp_desktop.project.rows import Period, Project


def year(number):
    return date(number, 1, 1), date(number, 12, 31)


def spans(periods, work):
    return [f"{each.first:%m-%d}/{each.last:%m-%d}" for each in periods if each.work == work]


def test_2025_is_as_the_state_council_announced_it():
    with speaking("zh"):
        periods = public_holidays(*year(2025))
    holidays = "01-01/01-01 01-28/02-04 04-04/04-06 05-01/05-05 05-31/06-02 10-01/10-08"
    assert spans(periods, "stops") == holidays.split()
    assert [span[:5] for span in spans(periods, "goes on")] == ["01-26", "02-08", "04-27", "09-28", "10-11"]
    assert periods[-2].name == "国庆节、中秋节" and not any(each.marks for each in periods)


def test_a_year_that_is_not_announced_is_assumed():
    periods = public_holidays(*year(2060))
    assert len(periods) >= 6 and all(each.work == "stops" and each.mark("first") == "assumed" for each in periods)


def test_an_announcement_replaces_assumed_days_and_never_the_planners_own():
    guess = marked(Period(name="May", work="stops"), "assumed", first=date(2025, 5, 1), last=date(2025, 5, 2))
    own = Period(name="Autumn", first=date(2025, 10, 1), last=date(2025, 10, 3), work="stops")
    added = with_public_holidays(Project(calendar=(guess, own)), *year(2025))
    assert added.calendar[:2] == (replace(guess, last=date(2025, 5, 5), marks=()), own)
    assert len(added.calendar) == 11 and with_public_holidays(added, *year(2025)) == added


def test_a_holiday_does_not_stand_for_a_rush():
    with_holidays = Project(calendar=public_holidays(*year(2025)))
    assert rushes_to_add(with_holidays, *year(2025)) == usual_rushes(*year(2025))


@pytest.mark.parametrize(
    ("number", "holidays"),
    [
        # Mid-Autumn is on 3 October, on 22 September and on 29 September.
        (2047, "12-30/01-01 01-25/02-01 04-05/04-07 05-01/05-05 05-29/05-29 10-01/10-08"),
        (2048, "01-01/01-01 02-13/02-20 04-04/04-06 05-01/05-05 06-13/06-15 09-20/09-22 10-01/10-07"),
        (2099, "01-01/01-03 01-20/01-27 04-04/04-06 05-01/05-05 06-21/06-23 09-29/10-06"),
    ],
)
def test_a_year_that_is_not_announced_follows_the_standing_pattern(number, holidays):
    first, last = year(number)
    assert spans(public_holidays(first, last.replace(month=11, day=1)), "stops") == holidays.split()


def stop(first, last, *workshops):
    return Period(first=date.fromisoformat(first), last=date.fromisoformat(last), work="stops", workshops=workshops)


def added_to(*calendar, until=2026):
    added = extended_holidays(calendar, date(2025, 1, 1), date(until, 12, 1))[len(calendar) :]
    return [(*row.workshops, f"{row.first}/{row.last:%m-%d}") for row in added]


def test_holidays_go_on_for_the_workshops_that_have_them():
    spring, national = stop("2025-01-28", "2025-02-04"), stop("2025-10-01", "2025-10-08", "North")
    assert added_to(spring, national) == [
        ("2026-02-15/02-23",),
        ("North", "2026-09-25/09-27"),
        ("North", "2026-10-01/10-07"),
    ]


def test_a_plant_that_closes_longer_does_so_again_and_another_closure_is_no_holiday():
    assert added_to(stop("2025-01-26", "2025-02-09")) == [("2026-02-13/02-28",)]
    assert added_to(stop("2025-09-15", "2025-11-15"), stop("2025-03-03", "2025-03-07")) == []


def test_a_whole_calendar_goes_on_as_announced_and_a_deleted_holiday_does_not_return():
    of_2025, of_2026 = public_holidays(*year(2025)), public_holidays(*year(2026))
    assert extended_holidays(of_2025, date(2025, 6, 1), date(2026, 12, 31)) == of_2025 + of_2026
    without_one = of_2025 + tuple(row for row in of_2026 if row.first != date(2026, 5, 1))
    assert extended_holidays(without_one, date(2025, 6, 1), date(2026, 12, 31)) == without_one


def test_assumed_days_give_way_to_the_notice_as_the_period_moves():
    guess = marked(Period(name="May", work="stops"), "assumed", first=date(2025, 5, 1), last=date(2025, 5, 2))
    assert extended_holidays((guess,), *year(2025)) == (replace(guess, last=date(2025, 5, 5), marks=()),)
