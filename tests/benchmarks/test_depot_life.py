from benchmarks import depot
from benchmarks.depot_life import InProcess, live
from hmp_desktop.solver.search import SearchParameters


def test_a_steered_depot_sends_its_trains_with_almost_no_km_left():
    planner = InProcess(depot.empty_project(72, 0.25, years=1), SearchParameters(method="anneal", iterations=10))
    figures = live(planner, seed=0, size=72, steering=0.25, habits=depot.Habits(), months=6).figures()
    assert figures["visits"] >= 3 and figures["unused km"] < 20_000
    assert (figures["too early"], figures["unrun km"]) == (0, 0)
    assert len(planner.project.readings) > 5 * 65
