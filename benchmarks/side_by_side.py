"""Ours, the paper's annealing, HiGHS and CP-SAT, one after another: `python -m benchmarks.side_by_side`.

It takes about 24 minutes on 2 quiet cores, and needs `pip install ".[benchmark]"`. To fit into that, it leaves out
HiGHS from 1,000 visits up, CP-SAT from 500, and both on the fleet that has no feasible plan. `--resume --all-peers`
adds those runs. The exit status is 1 if a target is missed.
"""

import argparse
import importlib.util
import sys
import time
from functools import partial
from pathlib import Path

from benchmarks.common import ROOT, budget_seconds, load_model, long_references, machine, markdown_table, references
from benchmarks.generate import SUITE
from benchmarks.peers import PEERS, run_peer
from benchmarks.runs import Journal, Run
from benchmarks.targets import AIM_TIMES, CP_SAT, HIGHS, PAPER, TARGET_TIMES, Contest, report
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import Model
from hmp_desktop.planning.plan import Request, plan
from hmp_desktop.solver.search import Progress, SearchParameters

TOO_MANY_VISITS = {HIGHS: 1000, CP_SAT: 500}


def run_ours(model: Model, parameters: SearchParameters) -> Run:
    """The last step is the judge's. Those before it are reports of progress, which come every 0.1 s."""
    # Compiling, and starting child processes, are no part of the figure.
    plan(load_model("wide-8"), Request("afresh", SearchParameters(seconds=0.1, method=parameters.method)))
    reported = Run()

    def hear(progress: Progress) -> None:
        if progress.best_km is not None and progress.best_excess == 0:
            reported.note(time.perf_counter() - started, progress.best_km)

    started = time.perf_counter()
    result = plan(model, Request("afresh", parameters), hear)
    run = Run(seconds=time.perf_counter() - started, proved=result.proved_optimal or result.proved_infeasible)
    if result.evaluation.feasible:
        km = result.evaluation.score_km
        run.steps = [step for step in reported.steps if step[1] >= km]
        run.note(run.seconds, km)
    return run


def contest_on(fleet: str, model: Model, seconds: float | None) -> Contest:
    """With its targets, and no runs yet."""
    visits = len(evaluate(model).options)
    contest = Contest(fleet=fleet, visits=visits, seconds=seconds or budget_seconds(len(model.planned)))
    if reference := references().get(fleet):
        contest.known_km, contest.is_impossible = reference.best_known_km, reference.least_excess > 0
        contest.allowed_percent = 1 if fleet == "depot-124-mixed" else 0.2
    else:
        contest.known_km = long_references("release_2_km").get(fleet)
    return contest


def compare(fleet: str, args: argparse.Namespace, journal: Journal) -> Contest:
    model = load_model(fleet)
    contest = contest_on(fleet, model, args.seconds)
    seeds = range(1 if contest.is_impossible else args.seeds)

    def ours(seconds: float, seed: int = 0, method: str = "auto") -> Run:
        parameters = SearchParameters(seconds=seconds, seed=seed, method=method)
        return journal.run(f"{fleet}, {method}, {seconds:.3g} s, seed {seed}", partial(run_ours, model, parameters))

    contest.ours = [ours(contest.seconds, seed) for seed in seeds]
    # The paper plans one visit of each train.
    if not (contest.is_impossible or model.terms.plans_later_visits):
        contest.others[PAPER] = ours(contest.seconds, method="paper")
    for peer in args.peers:
        if args.all_peers or not (contest.is_impossible or contest.visits >= TOO_MANY_VISITS[peer]):
            name = f"{fleet}, {peer}, {args.peer_seconds:g} s"
            contest.others[peer] = journal.run(name, partial(run_peer, peer, model, args.peer_seconds))
    # The cooling depends on the time limit, so a short run can get there sooner than a long one.
    for times in (AIM_TIMES, TARGET_TIMES):
        if contest.highs_final and contest.times_sooner < times:
            contest.sooner[times] = [ours(contest.highs_final[0] / times, seed) for seed in seeds]
    return contest


def first_plans(seconds: float | None, journal: Journal) -> dict[str, Run]:
    """On the generated fleets, each of which has a feasible plan."""
    runs = {}
    for fleet in SUITE:
        model = load_model(fleet)
        parameters = SearchParameters(seconds=seconds or budget_seconds(len(model.planned)), goal="fit")
        runs[fleet] = journal.run(
            f"{fleet}, first plan, {parameters.seconds:g} s", partial(run_ours, model, parameters)
        )
    return runs


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--fleets", nargs="*", default=[*references(), *long_references()], metavar="NAME")
    add("--suite", action="store_true", help="also time our first feasible plan on each generated fleet")
    add("--seeds", type=int, default=5)
    add("--seconds", type=float, help="for ours and the paper's (10, or 30 from 500 trains up)")
    add("--peer-seconds", type=float, default=60)
    add("--peers", nargs="*", default=list(PEERS), choices=PEERS)
    add("--all-peers", action="store_true", help="run the peers on every fleet")
    add("--resume", action="store_true", help="keep the runs that the output folder already has")
    add("--out", type=Path, default=ROOT / "build" / "side-by-side", help="folder for runs.jsonl and results.md")
    add("--plot", type=Path, default=ROOT / "docs" / "images" / "quality.png")
    args = parser.parse_args()
    if args.seeds < 1:
        parser.error("--seeds must be at least 1")
    if CP_SAT in args.peers and not importlib.util.find_spec("ortools"):
        parser.error('CP-SAT needs: pip install ".[benchmark]"')
    return args


def main() -> int:
    from benchmarks.quality_plot import draw_quality

    args = _arguments()
    journal = Journal(args.out / "runs.jsonl", args.resume)
    contests = [compare(fleet, args, journal) for fleet in args.fleets]
    suite = first_plans(args.seconds, journal) if args.suite else {}

    where = machine("numba", "highspy", *(["ortools"] if CP_SAT in args.peers else []))
    parts = [f"{where}. The peers had {args.peer_seconds:g} s.", report(contests)]
    if suite:
        rows = [(fleet, run.time_to() if run.steps else "no plan") for fleet, run in suite.items()]
        parts.append(markdown_table(("Generated fleet", "First feasible plan, s"), rows))
    text = "\n\n".join(parts) + "\n"
    (args.out / "results.md").write_text(text, encoding="utf-8")
    print(f"\n{text}")
    draw_quality([contest for contest in contests if contest.best_km], args.plot)
    met = all(each.meets_km and each.meets_time for each in contests) and all(run.steps for run in suite.values())
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
