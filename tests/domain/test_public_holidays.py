from dataclasses import replace
from datetime import date

from hmp_desktop.base.text import speaking
from hmp_desktop.domain.edits import marked
from hmp_desktop.domain.project import Period, Project
from hmp_desktop.domain.public_holidays import public_holidays, with_public_holidays
from hmp_desktop.domain.rushes import missing_rushes, usual_rushes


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
    assert missing_rushes(public_holidays(*year(2025)), usual_rushes(2025)) == usual_rushes(2025)
