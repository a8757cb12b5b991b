from datetime import date

from hmp_desktop.project.defaults import PARKING_DAYS, with_defaults
from hmp_desktop.project.rows import Project, Settings


def test_blank_settings_get_assumed_defaults():
    settings = with_defaults(Project(settings=Settings(plan_end=date(2028, 1, 1)))).settings
    assert (settings.parking_days, settings.caution, settings.follow_up_visits) == (PARKING_DAYS, "normal", "plan")
    assert {settings.mark(name) for name in ("parking_days", "caution", "follow_up_visits")} == {"assumed"}


def test_the_planners_own_settings_stay_even_if_zero():
    project = Project(settings=Settings(parking_days=0, caution="low", follow_up_visits="warn"))
    assert with_defaults(project) is project


def test_later_visits_are_not_planned_without_a_plan_end():
    assert with_defaults(Project()).settings.follow_up_visits == ""
