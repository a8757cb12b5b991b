"""Repair, and advice when nothing fits, beside the exact solver: `python -m benchmarks.advice [repair|excess]`."""

import argparse
import statistics
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np

from benchmarks.common import load_fleet, load_model, machine, markdown_table
from benchmarks.generate import Shape, generate
from hmp_desktop.domain import edits
from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import Model, build_model
from hmp_desktop.domain.project import Project
from hmp_desktop.advice.advise import solve_and_advise
from hmp_desktop.advice.moving import Moving, keepable, moved
from hmp_desktop.advice.repair import repair
from hmp_desktop.solver.exact.program import build_program
from hmp_desktop.solver.exact.solving import solve_mip
from hmp_desktop.solver.search import Options
from hmp_desktop.solver.solve import solve, warm_up

REPAIRED = "depot-60", "depot-124", "depot-124-mixed", "depot-250", "bureau-720", "national-2600"
MOST_TRAINS_FOR_EXACT = 300


def drags(model: Model, count: int) -> Iterator[tuple[Model, int]]:
    """Seeded moves of one train by up to 30 days that break a limit, each with the train's id."""
    pick = np.random.default_rng(0)
    while count:
        train, plan = pick.integers(len(model.planned)), model.written_plan.copy()
        plan[train] = np.clip(plan[train] + pick.integers(-30, 31), model.first[train], model.last[train])
        if evaluate(model, plan).limit_excess:
            count -= 1
            yield build_model(edits.with_plan(model, plan), model), model.planned[train].train.id


def repair_row(name: str, count: int, exact_seconds: float) -> list[object]:
    model = load_model(name)
    solved = build_model(edits.with_plan(model, solve(model).evaluation.plan))
    seconds, moves, blocked, compared, as_few = [], [], 0, 0, 0
    for dragged, train_id in drags(solved, count):
        result = repair(dragged, keep=[train_id])
        seconds.append(result.seconds)
        blocked += result.blocked
        if result.evaluation.feasible:
            moves.append(int(moved(dragged, result.evaluation.plan).sum()))
        if exact_seconds and len(model.planned) <= MOST_TRAINS_FOR_EXACT and not result.blocked:
            moving = Moving(dragged.holding(keepable(dragged, [train_id]), dragged.written_plan))
            exact = solve_mip(build_program(moving.model, moving.choices, moving.costs[:, 1]), exact_seconds)
            if exact.plan is not None:
                compared += 1
                as_few += result.evaluation.feasible and moves[-1] <= int(moved(dragged, exact.plan).sum())
    figures = statistics.median(seconds), max(seconds), f"{min(moves, default=0)} to {max(moves, default=0)}"
    return [name, count, len(moves), blocked, *figures, f"{as_few} of {compared}" if compared else None]


def impossible_fleets() -> Iterator[tuple[str, Project]]:
    yield "impossible-60", load_fleet("impossible-60")
    depot = load_fleet("depot-60")
    halls = tuple(replace(row, places=2) if row.levels == ("IV",) else row for row in depot.capacity)
    yield "depot-60, two Level IV places", replace(depot, capacity=halls)
    yield "depot-60, rate 13%", edits.set_settings(depot, normal_rate=Decimal("0.13"))
    for trains, seed in ((40, 1), (80, 2), (120, 3)):
        yield f"generated {trains}, too tight", generate(Shape(trains, seed, slack=-0.25, pinned=0.05))


def excess_row(name: str, project: Project, exact_seconds: float) -> list[object]:
    model = build_model(project)
    result, advice = solve_and_advise(model, Options())
    moving = Moving(model)
    program = build_program(model, moving.choices, np.zeros(len(moving.choices)), excess_cost=1.0)
    # From our plan: alone, HiGHS often finds none at all in this time.
    exact = solve_mip(program, exact_seconds, start=result.evaluation.plan)
    least = exact.whole_bound and exact.whole_bound + program.fixed_excess
    theirs = None if exact.plan is None else evaluate(model, exact.plan).limit_excess
    conflict = advice.conflicts[0] if advice and advice.conflicts else None
    told = conflict and f"{conflict.kind}, {len(conflict.trains)} trains", len(advice.remedies) if advice else 0
    return [name, result.evaluation.limit_excess, theirs, least, result.proved_infeasible, *told, result.seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=("repair", "excess"))
    parser.add_argument("--fleets", nargs="+", default=REPAIRED, help="to repair")
    parser.add_argument("--drags", type=int, default=10)
    parser.add_argument("--exact-seconds", type=float, default=20, help="for each case; 0 leaves HiGHS out")
    args = parser.parse_args()
    warm_up()
    print(machine("numba", "highspy"), end="\n\n")
    if args.part != "excess":
        headings = "Fleet", "Drags", "Repaired", "Proved impossible", "Median s", "Most s", "Moves", "As few as HiGHS"
        rows = [repair_row(name, args.drags, args.exact_seconds) for name in args.fleets]
        print(markdown_table(headings, rows), end="\n\n")
    if args.part != "repair":
        headings = (
            "Fleet",
            "Excess",
            "HiGHS from it",
            "Its bound",
            "Proved infeasible",
            "Conflict",
            "Remedies",
            "Seconds",
        )
        print(markdown_table(headings, [excess_row(*each, args.exact_seconds) for each in impossible_fleets()]))


if __name__ == "__main__":
    main()
