"""Plans of several years: `python -m benchmarks.long_range [PART ...]` prints a table for each part, or for all.

reference  the long-* fleets against fleets/long-reference.csv: score, time to reach it, and certified gap
generated  the same, without a reference, on generated fleets
peer       side by side with CP-SAT, which is handed our first feasible plan to start from
yearly     what planning all years together saves against planning one year at a time
scale      time and memory up to 2,600 trains
"""

import argparse
import csv
import json
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from functools import cache
from typing import NamedTuple

from benchmarks.common import FLEETS, ROOT, budget_seconds, machine, markdown_table, peak_memory_mb, percent_above
from benchmarks.long_range_fleets import load_long_fleet
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.model import Model, build_model
from hmp_desktop.domain.visits import Plan
from hmp_desktop.solver.kernels import warm_up
from hmp_desktop.solver.search import Progress, Restriction, Result, SearchParameters
from hmp_desktop.solver.solve import solve

GENERATED = "waves-30", "one-plant-60", "waves-120", "fifteen-years-80", "turnover-300"
NATIONAL = "national-650", "national-1300", "national-2600"
_GENERATED_SECONDS, _SECONDS_FOR_A_TRAIN, _SHARE_FOR_A_YEAR = 6, 60 / 2600, 0.1

Rows = Iterator[tuple[object, ...]]


class TimedSolve(NamedTuple):
    result: Result
    feasible_after: float | None
    reference_after: float | None
    """In seconds, as reports of progress show them: to about a tenth."""

    @property
    def gap(self) -> float | None:
        """In percent of the score."""
        evaluation, bound = self.result.evaluation, self.result.score_bound_km
        return gap_of(evaluation.score_km, bound) if evaluation.feasible and bound is not None else None


def gap_of(score_km: int, bound_km: int) -> float:
    return 100 * (score_km - bound_km) / max(score_km, 1)


def reference_scores() -> dict[str, int]:
    with (FLEETS / "long-reference.csv").open(encoding="utf-8", newline="") as file:
        return {row["fleet"]: int(row["score_km"]) for row in csv.DictReader(file)}


@cache
def model_of(name: str) -> Model:
    return build_model(load_long_fleet(name))


@cache
def timed_solve(name: str, seconds: float, seed: int = 0) -> TimedSolve:
    fitting: list[Progress] = []
    result = solve(
        model_of(name), SearchParameters(seconds, seed), lambda each: fitting.append(replace(each, best_plan=None))
    )
    fitting = [each for each in fitting if each.best_excess == 0]
    reached = (each.seconds for each in fitting if each.best_km <= reference_scores().get(name, -1))
    return TimedSolve(result, fitting[0].seconds if fitting else None, next(reached, None))


def seconds_for(name: str) -> float:
    return budget_seconds(len(model_of(name).trains))


def plan_year_by_year(model: Model, parameters: SearchParameters) -> Evaluation:
    """Each year's search sees the visits whose windows open by its end. Those delivered by then stand for good."""
    project, plan_end = model.project, model.project.settings.plan_end
    plan: Plan = {}
    year_end = model.day0 - timedelta(1)
    while year_end < plan_end:
        held = frozenset(visit for visit, choice in plan.items() if choice.day <= model.day_of(year_end))
        year_end = year_end + timedelta(365) if (plan_end - year_end).days > 400 else plan_end
        so_far = build_model(replace(project, settings=replace(project.settings, plan_end=year_end)))
        evaluation = solve(so_far, parameters, start=plan, restriction=Restriction(held)).evaluation
        plan = evaluation.plan
    return evaluation


def reference(args: argparse.Namespace) -> Rows:
    yield (
        "Fleet",
        "Seconds",
        "Seed",
        "Feasible",
        "Score, km",
        "Against reference, %",
        "Reached after, s",
        "Bound, km",
        "Gap, %",
    )
    for name, reference_km in reference_scores().items():
        for seed in range(args.seeds):
            run = timed_solve(name, seconds_for(name), seed)
            evaluation = run.result.evaluation
            against = evaluation.score_km, percent_above(evaluation.score_km, reference_km), run.reference_after
            yield name, int(seconds_for(name)), seed, evaluation.feasible, *against, run.result.score_bound_km, run.gap


def generated(_args: argparse.Namespace) -> Rows:
    yield "Fleet", "Seconds", "Visits", "Feasible after, s", "Score, km", "Bound, km", "Gap, %"
    for name in GENERATED:
        run = timed_solve(name, _GENERATED_SECONDS)
        evaluation = run.result.evaluation
        figures = run.feasible_after, evaluation.score_km, run.result.score_bound_km, run.gap
        yield name, _GENERATED_SECONDS, len(evaluation.options), *figures


def peer(args: argparse.Namespace) -> Rows:
    from benchmarks.long_range_peer import solve_with_cp_sat

    yield "Fleet", "Solver", "Seconds", "Feasible", "Score, km", "Bound, km", "Gap, %"
    for name in reference_scores():
        run = timed_solve(name, seconds_for(name), 0)
        ours = run.result.evaluation
        yield name, "ours", int(seconds_for(name)), ours.feasible, ours.score_km, run.result.score_bound_km, run.gap
        start = None
        if not args.peer_unaided:
            first = solve(model_of(name), SearchParameters(seconds_for(name), goal="fit"))
            start, evaluation = first.evaluation.plan, first.evaluation
            yield (
                name,
                "our first plan, CP-SAT's start",
                first.seconds,
                evaluation.feasible,
                evaluation.score_km,
                None,
                None,
            )
        theirs, bound_km = solve_with_cp_sat(model_of(name), args.peer_seconds, start)
        feasible, score_km = (theirs.feasible, theirs.score_km) if theirs else (False, None)
        yield name, "CP-SAT", args.peer_seconds, feasible, score_km, bound_km, score_km and gap_of(score_km, bound_km)


def yearly(_args: argparse.Namespace) -> Rows:
    yield "Fleet", "Year by year, km", "Its excess", "Together, km", "Its excess", "Saved, km", "Saved, %"
    for name in reference_scores():
        apart = plan_year_by_year(model_of(name), SearchParameters(seconds_for(name) * _SHARE_FOR_A_YEAR))
        together = timed_solve(name, seconds_for(name), 0).result.evaluation
        figures = (
            figure for each in (apart, together) for figure in (each.score_km, each.limit_excess + each.window_excess)
        )
        yield name, *figures, apart.score_km - together.score_km, -percent_above(together.score_km, apart.score_km)


def scale(_args: argparse.Namespace) -> Rows:
    """Each in a process of its own, so that the memory is its own."""
    yield "Fleet", "Visits", "Seconds allowed", "Seconds taken", "Feasible after, s", "Gap, %", "Peak memory, MB"
    for name in NATIONAL:
        command = sys.executable, "-m", "benchmarks.long_range", "--measure", name
        yield tuple(json.loads(subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout))


def measure(name: str) -> tuple[object, ...]:
    seconds = len(model_of(name).trains) * _SECONDS_FOR_A_TRAIN
    began = time.perf_counter()
    run = timed_solve(name, seconds)
    figures = time.perf_counter() - began, run.feasible_after, run.gap, round(peak_memory_mb())
    return name, len(run.result.evaluation.options), seconds, *figures


def main() -> None:
    parts = {part.__name__: part for part in (reference, generated, yearly, scale, peer)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--peer-seconds", type=int, default=60)
    parser.add_argument("--peer-unaided", action="store_true", help="give CP-SAT no plan to start from")
    parser.add_argument("--measure", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if unknown := set(args.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    warm_up(only="chains")
    if args.measure:
        print(json.dumps(measure(args.measure)))
        return
    print(machine("numba"))
    for name in args.parts or parts:
        headings, *rows = parts[name](args)
        print(f"\n{name}\n\n{markdown_table(headings, rows)}", flush=True)


if __name__ == "__main__":
    main()
