"""What a solve does when it is told nothing, and what it claims. The commands and Python agree."""

import json
from dataclasses import replace

import pytest

import hmp_desktop as hmp
from hmp_desktop.app.cli import main
from hmp_desktop.model.model import build_model
from hmp_desktop.planning.plan import Request, plan, planned_project
from hmp_desktop.project import sizes
from hmp_desktop.project.rows import Capacity, LaterVisit
from hmp_desktop.solver import kernels
from hmp_desktop.solver.search import SearchParameters
from tests.cases import FLEETS, day, project, train
from tests.model.test_later_visits import RULES, long_plan
from tests.record.test_versions import now, signed

WITHOUT_CYCLES = tuple(replace(rule, cycle_km=None) for rule in RULES)


@pytest.fixture
def solved(tmp_path):
    """solved(case, flags, **arguments): the dates, which must be the same from the command and from Python."""

    def run(case, flags="", **arguments):
        source, out = tmp_path / "in.xlsx", tmp_path / "out.xlsx"
        hmp.write(case, source, force=True)
        assert main(["solve", str(source), "-o", str(out), "--force", "--iterations", "3", *flags.split()]) == 0
        found = hmp.solve(case, iterations=3, **arguments).project
        assert hmp.read(out).settings.caution == found.settings.caution
        dates = [each.delivery_date for each in found.fleet]
        assert [each.delivery_date for each in hmp.read(out).fleet] == dates
        return dates

    return run


def test_an_approved_day_is_kept_whatever_a_move_would_save(solved):
    # The window ends on day 25. The approved ten-day period is 11 to 20 January, which is days 10 to 19.
    case = signed(project(train(on=12, units=8)))
    assert day(10) <= solved(case)[0] <= day(19)
    assert solved(case, "--save-km", way="save km") == [day(19)]
    assert solved(case, "--repair", way="fewest moves") == [day(12)]
    assert solved(case, "--afresh", afresh=True) == [day(25)]


@pytest.mark.parametrize(("flags", "way"), [("", None), ("--repair", "fewest moves"), ("--save-km", "save km")])
def test_a_new_train_makes_way_for_an_approved_one(solved, flags, way):
    case = signed(project(train("A", on=22), capacity=[Capacity(name="Hall", places=1)]))
    approved, new = solved(now(case, *case.fleet, train("B", units=8)), flags, way=way)
    assert day(20) <= approved <= day(25) and new <= day(15)


def test_no_train_leaves_its_approved_days_to_let_another_return(solved):
    # A was approved for day 22 and stands on day 10. It could only return if B, which gains by that, took its place.
    hall = [Capacity(name="Hall", places=1)]
    case = signed(project(train("A", on=22, units=8), train("B", on=22), capacity=hall))
    a, b = solved(now(case, train("A", on=10, units=8), case.fleet[1]), "--save-km", way="save km")
    assert (a, b) == (day(15), day(25))


@pytest.mark.parametrize(("flags", "way"), [("", None), ("--save-km", "save km"), ("--few-changes", "few changes")])
def test_a_pinned_later_visit_is_never_pushed_out_of_the_plan(solved, tmp_path, flags, way):
    # Visit 2 opens 99 days after visit 1 goes in. With visit 1 on its last day, 25, that is after Plan end.
    pinned = LaterVisit(train="A", number=2, delivery_date=day(118), pinned=True)
    assert solved(long_plan(plan_end=120, later=[pinned], rules=WITHOUT_CYCLES), flags, way=way) <= [day(19)]
    assert [(each.delivery_date, each.pinned) for each in hmp.read(tmp_path / "out.xlsx").later_visits] == [
        (day(118), True)
    ]


def test_a_pinned_later_visit_whose_window_opens_after_plan_end_is_a_breach():
    pinned = LaterVisit(train="A", number=2, delivery_date=day(118), pinned=True)
    outcome = hmp.solve(long_plan(plan_end=120, later=[pinned], rules=WITHOUT_CYCLES, on=25, pinned=True), iterations=1)
    assert [each.limit for each in outcome.breaches] == ["window"] and outcome.project.later_visits[0].pinned


def test_a_month_with_no_news_makes_a_long_plan_no_worse():
    first = hmp.solve(hmp.read(FLEETS / "long-70.xlsx"), iterations=100)
    month = plan(build_model(first.project), Request("monthly", SearchParameters(iterations=20))).evaluation
    assert first.feasible and month.feasible and month.objective_km <= first.objective_km


def test_a_stop_before_the_search_leaves_blank_dates_blank(monkeypatch):
    monkeypatch.setattr(kernels, "warm_up", lambda should_stop: False)
    result = plan(build_model(project(train())), Request(), should_stop=lambda: True)
    assert planned_project(result).fleet[0].delivery_date is None


def test_a_plan_that_is_not_approved_is_planned_afresh(solved):
    assert solved(project(train(on=12))) == [day(25)]


def test_a_blank_caution_is_normal_and_none_is_the_last_day(solved):
    case = project(train(due=200), caution="")
    assert solved(case) == solved(case, "--caution normal", caution="normal") < [day(205)]
    assert solved(case, "--caution none", caution="none") == [day(205)]


def test_nothing_is_called_best_where_nothing_could_move(tmp_path, capsys):
    case = project(train(on=12, pinned=True))
    hmp.write(case, path := tmp_path / "pinned.xlsx")
    assert main(["solve", str(path), "-o", str(path), "--json"]) == 0
    assert not json.loads(capsys.readouterr().out)["proved_optimal"] and not hmp.solve(case).proved_optimal


def test_a_plan_that_keeps_its_approved_days_is_not_called_best():
    outcome = hmp.solve(signed(project(train(on=12))), iterations=3)
    assert outcome.unused_km > 0 and not outcome.proved_optimal


@pytest.mark.parametrize("limit", ["MAX_SEARCHED_VISITS", "MAX_LANES", "MAX_SEARCH_ENTRIES"])
def test_a_plan_that_is_too_large_is_refused_with_the_limit(limit, monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(sizes, limit, 1)
    hmp.write(project(train("A"), train("B", service_days=5)), source := tmp_path / "in.xlsx")
    assert main(["solve", str(source), "-o", str(tmp_path / "out.xlsx")]) == 2
    assert "too large to solve" in capsys.readouterr().err and not (tmp_path / "out.xlsx").exists()
