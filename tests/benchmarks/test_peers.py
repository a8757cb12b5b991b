import pytest

from benchmarks import peers
from benchmarks.formulation import formulate
from benchmarks.generate import Shape, generate
from benchmarks.runs import Journal, Run
from benchmarks.targets import Contest, report
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from tests.solver import tiny_chains
from tests.solver.tiny_fleets import every_plan

LEFT_OUT = 10**9


def one_year_model(seed):
    extras = {"spacing": 1 + seed % 5, "count_units": True, "shared_halls": True, "pinned": 0.1}
    return build_model(generate(Shape(3, seed, slack=0, days=12, window_scale=0.07, stay_scale=0.3, **extras)))


def proved_score(model, monkeypatch):
    """By HiGHS in this process, or LEFT_OUT if there is no plan. The judge must accept every plan on the way."""
    (form, table), found = formulate(model), []
    monkeypatch.setattr(peers, "_start_clock", lambda _form: lambda solution: found.append(list(solution)))
    monkeypatch.setattr(peers, "cores", lambda: 0)  # HiGHS keeps the threads that an earlier test gave it.
    assert peers.highs(form, 120)
    evaluations = [evaluate(model, table.plan(form.chosen(solution))) for solution in found]
    assert all(evaluation.feasible for evaluation in evaluations)
    if not found:
        return LEFT_OUT
    assert round(form.cost @ found[-1]) == evaluations[-1].score_km
    return evaluations[-1].score_km


@pytest.mark.parametrize("seed", range(5))
def test_the_peers_model_of_one_year_has_the_optimum_of_brute_force(seed, monkeypatch):
    model = one_year_model(seed)
    assert proved_score(model, monkeypatch) == min(each.score_km for each in every_plan(model) if each.feasible)


def score_without_kept_days(option):
    """Leaves out the day that a later IV or V has only because its window is never empty."""
    due, arrival = option.due, option.delivery + option.stay.pattern.transfer_days
    is_too_late = due.km_left(arrival) < 0 or arrival > (due.time_limit or arrival)
    is_too_soon = option.km < due.first_km and option.delivery != due.time_limit
    is_kept = option.visit.number > 1 and option.visit.rule.cycle_km and (is_too_late or is_too_soon)
    return LEFT_OUT if is_kept else option.score_km


@pytest.mark.parametrize("seed", range(60))
def test_the_peers_model_of_a_long_plan_leaves_out_only_what_it_says(seed, monkeypatch):
    model = tiny_chains.tiny_model(seed)
    best = tiny_chains.feasible_costs(model, lambda option: option.score_km).min(initial=LEFT_OUT)
    restricted = tiny_chains.feasible_costs(model, score_without_kept_days).min(initial=LEFT_OUT)
    assert best <= proved_score(model, monkeypatch) <= restricted


def test_a_peer_in_its_own_process_reports_the_judges_score():
    model = tiny_chains.tiny_model(27)
    run = peers.run_peer("HiGHS", model, 120)
    assert run.proved
    assert run.km == tiny_chains.feasible_costs(model, lambda option: option.score_km).min()


def test_a_resumed_journal_keeps_whole_runs_and_redoes_a_torn_one(tmp_path):
    path = tmp_path / "runs.jsonl"
    journal = Journal(path, resume=False)
    journal.run("first", lambda: Run([(1, 100)]))
    journal.run("second", lambda: Run([(1, 200)]))
    path.write_bytes(path.read_bytes()[:-9])
    assert Journal(path, resume=True).run("second", lambda: Run([(1, 300)])).km == 300
    assert [Journal(path, resume=True).run(name, Run).km for name in ("first", "second")] == [100, 300]
    assert Journal(path, resume=False).run("first", Run).km is None


def test_targets_are_judged_on_the_median_seed_against_the_last_plan_of_highs():
    contest = Contest(
        fleet="depot-60",
        visits=60,
        seconds=10,
        known_km=100_000,
        allowed_percent=0.2,
        ours=[Run([(1, 100_000)], 4, True), Run([(1, 100_300), (3, 100_150)], 7, True), Run([], 10)],
        others={"HiGHS": Run([(8, 100_500), (20, 100_200)], 60)},
    )
    assert (contest.meets_km, contest.meets_time) == (True, False)
    contest.sooner = {10: [Run([(1.6, 100_200)], 2)], 100: [Run([(0.2, 100_201)], 0.2)]}
    assert contest.meets_time
    assert "| 20.00 s | 3.00 s | 1.60 s | never | 12.5 | yes | 7.00 s | none |" in report([contest])
    contest.allowed_percent = 0.1
    assert not contest.meets_km
