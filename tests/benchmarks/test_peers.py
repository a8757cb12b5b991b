import numpy as np
import pytest

from benchmarks.formulation import formulate
from benchmarks.generate import Shape, generate
from benchmarks.options import option_table
from benchmarks.peers import run_peer
from benchmarks.runs import Journal, Run
from benchmarks.targets import Contest, misses, report, verdicts
from hmp_desktop.domain.model import build_model
from tests.solver.tiny_fleets import every_plan


def tiny_model(seed):
    extras = {"spacing": 1 + seed % 5, "count_units": True, "shared_halls": True, "pinned": 0.1}
    return build_model(generate(Shape(3, seed, slack=0, days=12, window_scale=0.07, stay_scale=0.3, **extras)))


def admits(form, solution):
    """Whether the rows hold. Each load variable takes the value that its own row, where it comes last, gives it."""
    for row, (low, high) in enumerate(zip(form.row_lower, form.row_upper, strict=True)):
        entries = slice(*form.row_start[row : row + 2])
        columns, values = form.column[entries], form.value[entries]
        total = solution[columns] @ values
        if columns[-1] >= len(form.visit):
            solution[columns[-1]] = total
        elif not low <= total <= high:
            return False
    return (solution <= form.upper).all()


@pytest.mark.parametrize("seed", range(5))
def test_the_peers_model_admits_just_the_feasible_plans_at_their_km(seed):
    model = tiny_model(seed)
    table = option_table(model)
    form = formulate(table)
    for evaluation in every_plan(model):
        solution = np.zeros_like(form.cost)
        solution[table.nearest(evaluation.plan)] = 1
        assert admits(form, solution) == evaluation.feasible
        assert solution @ form.cost == evaluation.unused_km


def test_highs_proves_the_plan_that_brute_force_finds():
    model = tiny_model(3)
    run = run_peer("HiGHS", model, 120)
    assert run.proved
    assert run.km == min(each.unused_km for each in every_plan(model) if each.feasible)


def test_a_resumed_journal_keeps_whole_runs_and_redoes_a_torn_one(tmp_path):
    path = tmp_path / "runs.jsonl"
    journal = Journal(path, resume=False)
    journal.run("first", lambda: Run([(1, 100)]))
    journal.run("second", lambda: Run([(1, 200)]))
    path.write_bytes(path.read_bytes()[:-9])
    assert Journal(path, resume=True).run("second", lambda: Run([(1, 300)])).km == 300
    assert [Journal(path, resume=True).run(name, Run).km for name in ("first", "second")] == [100, 300]
    assert Journal(path, resume=False).run("first", Run).km is None


def test_targets_are_judged_on_the_median_seed_against_the_better_peer():
    contest = Contest(
        "depot-60",
        60,
        10,
        100_000,
        ours=[Run([(1, 100_000)], 4, True), Run([(1, 100_150)], 7, True), Run([], 10)],
        peers={"HiGHS": Run([(8, 100_050), (12, 100_000)], 18, True), "CP-SAT": Run([(2, 100_500)], 60)},
        sooner={10: [Run([(0.8, 100_090)], 0.8)], 30: [Run([(0.3, 100_110)], 0.3)]},
    )
    assert [verdict[:3] for verdict in verdicts(contest)] == [
        ("Feasible on every seed in 10 s", "2 of 3", False),
        ("Within 0.2% of the best known", "+0.15%", True),
        ("Within 0.1% of the better peer, given 1/10 of its 8.0 s", "+0.09% in 0.80 s", True),
        ("Within 0.1% of the better peer, given 1/30 of its 8.0 s", "+0.11% in 0.30 s", False),
        ("Proved in a third of HiGHS's 18.0 s", "7.00 s", False),
    ]


def test_a_miss_is_a_plan_that_only_a_peer_has():
    runs = {"found": (Run([(1, 5)]), Run()), "missed": (Run(), Run([(1, 5)])), "neither": (Run(), Run())}
    suite = [Contest(name, 3, 10, None, [ours], peers={"HiGHS": peer}) for name, (ours, peer) in runs.items()]
    assert misses(suite) == ["missed"]
    assert "on 1 of 3, and missed 1" in report([], suite)
