from pathlib import Path

import pytest

import hmp_desktop as hmp
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.model.visits import VisitId
from hmp_desktop.planning import plan as planning
from hmp_desktop.planning.repair import keepable
from hmp_desktop.project.rows import Capacity, LaterVisit, Service
from hmp_desktop.solver.search import SearchParameters
from tests.cases import day, project, train
from tests.planning.test_advice import PLANTS, days, excess, long_plan
from tests.solver.tiny_fleets import every_plan, tiny_model, workshop_model

AMPLE = SearchParameters(iterations=200)
HALL = [Capacity(name="Hall", places=1)]


def repair(model, parameters, keep=(), should_stop=None):
    return planning.plan(model, planning.Request("fewest moves", parameters, frozenset(keep)), should_stop=should_stop)


def moved_visits(plan):
    return [option for option in plan.options if option.has_moved]


def hall(*fleet):
    return build_model(project(*fleet, capacity=HALL))


def repaired(model, *kept):
    return repair(model, AMPLE, keep=[VisitId(each.id) for each in kept])


def rank(plan):
    return plan.firm_excess, excess(plan), plan.window_excess, len(moved_visits(plan)), plan.objective_km


@pytest.mark.parametrize("seed", range(40))
def test_a_repair_ranks_as_the_best_of_all_plans(seed):
    model = workshop_model(seed) if seed % 2 else tiny_model(seed, dated=True)
    standing = evaluate(model)
    kept = keepable(standing, [standing.options[seed % len(standing.options)].id])
    allowed = [plan for plan in every_plan(model) if all(plan.plan[each] == standing.plan[each] for each in kept)]
    assert rank(repair(model, AMPLE, keep=kept).evaluation) == min(map(rank, allowed))


def test_the_train_just_placed_stays_and_the_other_moves():
    a, b = train("A", 20, on=20), train("B", 30, on=25)
    assert days(repaired(hall(a, b), a).evaluation) == [20, 35]
    assert days(repaired(hall(a, b), b).evaluation) == [15, 25]


def test_a_lapsed_train_is_not_held_back_to_save_a_move():
    fleet = train("Late", -9, on=0), train("B", 10, on=9), train("C", 20, on=19)
    assert days(repair(hall(*fleet), AMPLE).evaluation) == [0, 15, 25]


def test_lapsed_trains_wait_no_longer_than_they_must_and_every_run_is_the_same():
    model = build_model(hmp.read(Path(__file__).parent / "repair-lapsed.xlsx"))
    first, second = (repair(model, SearchParameters(iterations=1_000)).evaluation for _run in range(2))
    # 81 days is the least, by the exact solver.
    assert first.rank[:3] == (0, 0, 81) and first.plan == second.plan


def test_one_move_to_another_workshop_beats_two_moves_in_time():
    fleet = [train(name, 25, on=on, planned_workshop="Base") for name, on in (("A", 15), ("B", 20), ("C", 25))]
    services = Service(workshop="Base"), Service(workshop="Plant")
    plan = repaired(build_model(project(*fleet, capacity=PLANTS, services=services))).evaluation
    assert plan.feasible and [(each.visit.train.name, each.workshop) for each in moved_visits(plan)] == [("B", "Plant")]


def test_a_later_visit_is_repaired_around_the_one_just_placed():
    a, b = train("A", on=15), train("B", on=25)
    later = tuple(LaterVisit(train=name, number=2, delivery_date=day(on)) for name, on in (("A", 74), ("B", 80)))
    model = build_model(long_plan(a, b, capacity=HALL, later_visits=later))
    assert days(repair(model, AMPLE, keep=[VisitId(b.id, 2)]).evaluation) == [15, 70, 25, 80]


def test_filling_a_blank_is_no_move():
    result = repair(hall(train("A", 20, on=22), train("B", 22)), AMPLE)
    assert days(result.evaluation) == [22, 12]


def test_a_feasible_plan_is_left_alone_however_poor():
    assert days(repair(hall(train("A", 20, on=10)), AMPLE).evaluation) == [10]


def test_a_train_outside_its_window_is_not_kept_there():
    late = train("A", 20, on=40)
    assert days(repaired(hall(late), late).evaluation) == [25]


def test_a_date_that_leaves_no_room_is_no_proof_about_the_fleet():
    a = train("A", 20, on=17)
    result = repaired(hall(a, train("B", 20, on=25)), a)
    assert not result.proved_infeasible and result.evaluation.limit_excess == 2


def test_a_chain_of_moves_is_found():
    # Back to back, each on the last day of its window: the last one comes a day sooner and pushes all the others.
    fleet = [train(name, 15 + 10 * n, on=20 + 10 * n) for n, name in enumerate("ABCD")] + [train("E", 55, on=59)]
    result = repair(hall(*fleet), SearchParameters(seconds=20), keep=[VisitId(fleet[-1].id)])
    assert days(result.evaluation) == [19, 29, 39, 49, 59]


def test_a_stopped_repair_is_no_worse_than_the_start():
    model = hall(train("A", 20, on=20), train("B", 20, on=20))
    result = repair(model, AMPLE, should_stop=lambda: True)
    assert result.stopped and result.evaluation.rank <= evaluate(model).rank
