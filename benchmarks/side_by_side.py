"""Ours, the paper's annealing, HiGHS and CP-SAT, one after another: `python -m benchmarks.side_by_side`.

A full run wants a quiet machine, and `pip install ".[benchmark]"`. The exit status is 1 if a target is missed.
"""

import argparse
import importlib.util
import sys
import time
from functools import partial
from pathlib import Path

from benchmarks.common import ROOT, budget_seconds, load_model, machine, references
from benchmarks.generate import SUITE
from benchmarks.peers import PEERS, run_peer
from benchmarks.runs import Journal, Run
from benchmarks.targets import Contest, misses, report, time_to_final, verdicts
from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import Model
from hmp_desktop.solver.kernels import warm_up
from hmp_desktop.solver.search import Progress, SearchParameters
from hmp_desktop.solver.solve import solve

LOOSE_FLEETS = ("loose-40", "loose-150")


def run_ours(model: Model, parameters: SearchParameters, until_feasible: bool = False) -> Run:
    # Compiling, and starting child processes, are no part of the figure.
    warm_up()
    solve(load_model("wide-8"), SearchParameters(seconds=0.1, method=parameters.method))
    seen = []

    def hear(progress: Progress) -> None:
        if progress.best_plan is not None and not progress.best_excess:
            seen.append((time.perf_counter() - started, progress.best_plan))

    started = time.perf_counter()
    result = solve(model, parameters, on_progress=hear, should_stop=lambda: until_feasible and bool(seen))
    run = Run(seconds=time.perf_counter() - started, proved=result.proved_optimal or result.proved_infeasible)
    for seconds, plan in [*seen, (run.seconds, result.evaluation.plan)]:
        if (evaluation := evaluate(model, plan)).feasible:
            run.note(seconds, evaluation.unused_km)
    return run


class Match:
    """Runs the solvers on one fleet, or takes their runs from the journal."""

    def __init__(self, fleet: str, args: argparse.Namespace, journal: Journal) -> None:
        self._args, self._journal, self._model = args, journal, load_model(fleet)
        trains, reference = len(self._model.planned), references().get(fleet)
        seconds = args.seconds or budget_seconds(trains)
        self._contest = Contest(fleet, trains, seconds, reference and reference.best_known_km)

    def in_full(self) -> Contest:
        contest, seeds = self._contest, range(self._args.seeds)
        contest.ours = [self._ours(SearchParameters(contest.seconds, seed)) for seed in seeds]
        contest.paper = self._ours(SearchParameters(contest.seconds, method="paper"))
        contest.peers = self._peers()
        if (peer := contest.better_peer) and not contest.quick_proof:
            for times in (10, 30):
                contest.sooner[times] = [
                    self._ours(SearchParameters(time_to_final(peer) / times, seed)) for seed in seeds
                ]
        return contest

    def for_a_plan(self) -> Contest:
        contest = self._contest
        contest.ours = [self._ours(SearchParameters(contest.seconds), until_feasible=not self._args.all_peers)]
        if self._args.all_peers or not contest.ours[0].steps:
            contest.peers = self._peers()
        return contest

    def _ours(self, parameters: SearchParameters, until_feasible: bool = False) -> Run:
        name = f"{self._contest.fleet}, {parameters.method}, {parameters.seconds:.3g} s, seed {parameters.seed}"
        name += ", until feasible" if until_feasible else ""
        return self._journal.run(name, partial(run_ours, self._model, parameters, until_feasible))

    def _peers(self) -> dict[str, Run]:
        fleet, seconds = self._contest.fleet, self._args.peer_seconds
        return {
            peer: self._journal.run(f"{fleet}, {peer}, {seconds:g} s", partial(run_peer, peer, self._model, seconds))
            for peer in self._args.peers
        }


def _arguments() -> argparse.Namespace:
    fleets = [name for name, reference in references().items() if reference.least_excess == 0] + list(LOOSE_FLEETS)
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--fleets", nargs="*", default=fleets, metavar="NAME", help="fleets to compare in full")
    add("--suite", nargs="*", default=list(SUITE), choices=SUITE, metavar="NAME", help="generated fleets (all 30)")
    add("--seeds", type=int, default=5)
    add("--seconds", type=float, help="for ours and the paper's (10, or 30 from 500 trains up)")
    add("--peer-seconds", type=float, default=60)
    add("--peers", nargs="*", default=["HiGHS", "CP-SAT"], choices=PEERS)
    add("--all-peers", action="store_true", help="on the generated fleets, use all our time and always run the peers")
    add("--resume", action="store_true", help="keep the runs that the output folder already has")
    add("--out", type=Path, default=ROOT / "build" / "side-by-side", help="folder for runs.jsonl and results.md")
    add("--plot", type=Path, default=ROOT / "docs" / "images" / "quality.png")
    args = parser.parse_args()
    if args.seeds < 1:
        parser.error("--seeds must be at least 1")
    if set(args.peers) - {"HiGHS"} and not importlib.util.find_spec("ortools"):
        parser.error('CP-SAT needs: pip install ".[benchmark]"')
    return args


def main() -> int:
    from benchmarks.quality_plot import draw_quality

    args = _arguments()
    journal, contests, suite = Journal(args.out / "runs.jsonl", args.resume), [], []
    where = machine("numba", "highspy", *(["ortools"] if set(args.peers) - {"HiGHS"} else []))

    def save() -> str:
        text = f"{where}. The peers had {args.peer_seconds:g} s.\n\n{report(contests, suite)}\n"
        (args.out / "results.md").write_text(text, encoding="utf-8")
        return text

    for fleet in args.fleets:
        contests.append(Match(fleet, args, journal).in_full())
        save()
        # Loose fleets are over too soon to show a curve.
        draw_quality([contest for contest in contests if contest.fleet not in LOOSE_FLEETS], args.plot)
    for fleet in args.suite:
        suite.append(Match(fleet, args, journal).for_a_plan())
        save()
    print(f"\n{save()}")
    missed = any(verdict.required and not verdict.met for contest in contests for verdict in verdicts(contest))
    return int(missed or bool(misses(suite)))


if __name__ == "__main__":
    sys.exit(main())
