from datetime import date

import pytest

from benchmarks import depot
from benchmarks.depot import DAY, START
from benchmarks.depot_life import InProcess, Life, Statement, Visit, live
from hmp_desktop.planning.plan import with_caution
from hmp_desktop.solver.search import SearchParameters


def test_a_steered_depot_with_no_caution_sends_its_trains_with_almost_no_km_left():
    project = with_caution(depot.empty_project(72, 0.25, years=1), "none")
    planner = InProcess(project, SearchParameters(iterations=10))
    life = live(planner, seed=0, size=72, steering=0.25, habits=depot.Habits(), months=6)
    figures = life.figures()
    assert figures["visits"] >= 3 and figures["unused km"] < 20_000
    assert (figures["too early"], figures["unrun km"]) == (0, 0)
    assert len(planner.project.readings) > 5 * 65
    assert len(life.chances()["risk, in the month"]) == figures["visits"] and len(life.chances()["chance_short"]) == 1


def test_a_rough_depot_turns_away_the_second_train_of_a_day():
    def planner(_report, start):
        trains = [{"train": f"CRH380BG-{number}", "delivery": str(start)} for number in (7001, 7002)]
        return {"trains": trains, "visits": [], "km_targets": []}

    smooth, rough = (live(planner, 0, 72, 0, each, months=1) for each in (depot.Habits(), depot.Habits().rough()))
    assert (smooth.counts["turned_away"], smooth.counts["overload"]) == (0, 1)
    assert (rough.counts["turned_away"], rough.counts["overload"]) == (1, 0)
    assert rough.figures()["loss km"] == pytest.approx((sum(rough.unused_km) + 50_000) / 2)


def test_a_date_that_was_moved_is_judged_only_for_its_risk_and_only_without_steering():
    moved, held = date(2027, 6, 20), date(2027, 6, 10)
    said = [Statement(START, moved, 0.6, 0.5, moved + 50 * DAY), Statement(START, held, 0.2, 0.1, held + 50 * DAY)]
    visit = Visit(said, turned_away={held: False}, out_of_km=date(2027, 6, 15), back=held + 45 * DAY)
    free, steered = (Life(each, date(2028, 1, 1), visits={("A", 1): visit}).chances() for each in (False, True))
    assert steered == {"risk": [(0.2, False)], "chance_turned_away": [(0.1, False)], "return_by": [(0.9, True)]}
    assert free == steered | {"risk": [(0.6, True), (0.2, False)]}
