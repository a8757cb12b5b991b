import numpy as np
import pytest

from hmp_desktop.domain.model import build_model
from hmp_desktop.domain.project import Capacity
from hmp_desktop.advice import repair as repairing
from hmp_desktop.advice.fewest_moves import priced_moves
from hmp_desktop.advice.moving import Moving, keepable
from hmp_desktop.advice.repair import repair
from hmp_desktop.advice.restarts import Restarts
from hmp_desktop.solver.search import Options
from tests.cases import project, train
from tests.solver.tiny_fleets import every_plan, tiny_model

AMPLE = Options(seconds=120)


def hall(*fleet):
    return build_model(project(*fleet, capacity=[Capacity(name="Hall", places=1)]))


def held_first(seed):
    model = tiny_model(seed, dated=True)
    keep = [model.planned[seed % len(model.planned)].train.id]
    return model, keep, Moving(model.holding(keepable(model, keep), model.written_plan))


@pytest.mark.parametrize("seed", range(50))
def test_a_repair_ranks_as_the_best_of_all_plans(seed):
    model, keep, moving = held_first(seed)
    assert moving.rank(repair(model, AMPLE, keep).evaluation) == min(map(moving.rank, every_plan(moving.model)))


def test_the_kernel_alone_finds_the_fewest_moves_wherever_a_plan_fits():
    for seed in range(25):
        moving = held_first(seed)[2]
        restarts = Restarts(moving, seed)
        found = min(moving.rank(restarts.run(300, None, bool, harder)) for harder in (1, 8, 64, 64))
        best = min(map(moving.rank, every_plan(moving.model)))
        assert found[:3] == best[:3] or found >= best > (moving.fixed_excess + 1,), seed


def test_the_train_just_placed_stays_and_the_other_moves():
    a, b = train("A", 20, on=20), train("B", 30, on=25)
    assert list(repair(hall(a, b), AMPLE, [a.id]).evaluation.plan) == [20, 35]
    assert list(repair(hall(a, b), AMPLE, [b.id]).evaluation.plan) == [15, 25]


def test_a_lapsed_train_is_not_held_back_to_save_a_move():
    fleet = train("Late", -9, on=0), train("B", 10, on=9), train("C", 20, on=19)
    assert list(repair(hall(*fleet), AMPLE).evaluation.plan) == [0, 15, 25]


def test_nor_do_the_priced_searches_hold_it_back():
    case = project(train("A", 0, on=5), train("Late", -9), capacity=[Capacity(name="Hall", places=1)])
    moving, best = Moving(build_model(case)), np.array([0, 10])
    priced = priced_moves(moving, moving.choices, 60, bool)
    assert list(priced.fewer_km(best, 60, bool)) == list(priced.fewer_moves(best, 9, 60, bool)) == [0, 10]


def test_filling_a_blank_is_no_move():
    result = repair(hall(train("A", 20, on=22), train("B", 22)), AMPLE)
    assert list(result.evaluation.plan) == [22, 12] and result.proved_fewest


def test_a_feasible_plan_is_left_alone_however_poor():
    assert list(repair(hall(train("A", 20, on=10)), AMPLE).evaluation.plan) == [10]


def test_a_train_outside_its_window_is_not_kept_there():
    late = train("A", 20, on=40)
    assert list(repair(hall(late), AMPLE, [late.id]).evaluation.plan) == [25]


def test_a_date_that_leaves_no_room_is_no_proof_about_the_fleet():
    a = train("A", 20, on=17)
    result = repair(hall(a, train("B", 20, on=25)), AMPLE, [a.id])
    assert result.blocked and not result.proved_infeasible and result.evaluation.limit_excess == 2


def test_a_chain_of_moves_is_found_and_proved_without_the_whole_exact_model(monkeypatch):
    monkeypatch.setattr(repairing, "_SMALL", 0)
    # Back to back, each on the last day of its window: the last one comes a day sooner and pushes all the others.
    fleet = [train(name, 15 + 10 * n, on=20 + 10 * n) for n, name in enumerate("ABCD")] + [train("E", 55, on=59)]
    result = repair(hall(*fleet), Options(seconds=20), [fleet[-1].id])
    assert list(result.evaluation.plan) == [19, 29, 39, 49, 59] and result.proved_fewest


def test_a_stopped_repair_is_no_worse_than_the_start():
    model = hall(train("A", 20, on=20), train("B", 20, on=20))
    result = repair(model, AMPLE, should_stop=lambda: True)
    assert result.stopped and np.array_equal(result.evaluation.plan, model.written_plan)
