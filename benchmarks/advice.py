"""Repair, and advice when nothing fits, beside the exact solver: `python -m benchmarks.advice [repair|excess]`."""

import argparse
import statistics
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np
from hmp_desktop.advice.repair import moved_visits, repair
from hmp_desktop.solver.exact.program import Program, build_program
from hmp_desktop.solver.exact.solving import solve_mip
from hmp_desktop.solver.reduced import reduce_table
from hmp_desktop.solver.subset import all_options

from benchmarks.common import load_fleet, load_model, machine, markdown_table
from benchmarks.generate import Shape, generate
from benchmarks.options import OptionTable, option_table
from hmp_desktop.advice.advise import solve_and_advise
from hmp_desktop.advice.remedies import added_room
from hmp_desktop.domain import edits
from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import Model, build_model
from hmp_desktop.domain.plan_edits import with_plan
from hmp_desktop.domain.project import Project
from hmp_desktop.domain.visits import Choice, VisitId
from hmp_desktop.solver.kernels import warm_up
from hmp_desktop.solver.search import SearchParameters
from hmp_desktop.solver.solve import solve

REPAIRED = "depot-60", "depot-124", "depot-124-mixed", "depot-250", "bureau-720", "national-2600"
MOST_TRAINS_FOR_EXACT = 300


def drags(model: Model, count: int) -> Iterator[tuple[Model, VisitId]]:
    """Seeded moves of one visit by up to 30 days that break a limit, each with that visit."""
    pick, options = np.random.default_rng(0), evaluate(model).options
    while count:
        option = options[pick.integers(len(options))]
        day = np.clip(option.delivery + pick.integers(-30, 31), option.window.earliest, option.window.latest)
        dragged = evaluate(model, {option.id: Choice(int(day), option.workshop)})
        if dragged.limit_excess:
            count -= 1
            yield build_model(with_plan(dragged), model), option.id


def program_of(table: OptionTable, cost: np.ndarray, excess_cost: float | None = None) -> Program:
    return build_program(all_options(reduce_table(table)), cost, excess_cost=excess_cost)


def moves_by_highs(model: Model, kept: VisitId, seconds: float) -> int | None:
    """The fewest that it finds."""
    standing = evaluate(model).plan
    table = option_table(model, {kept: standing[kept]})
    moves = np.ones(len(table))
    moves[table.nearest(standing)] = 0
    chosen = solve_mip(program_of(table, moves), seconds).chosen
    return None if chosen is None else int(moves[chosen].sum())


def repair_row(name: str, count: int, seconds_each: float, exact_seconds: float) -> list[object]:
    solved = build_model(with_plan(solve(load_model(name), SearchParameters(seconds_each)).evaluation))
    seconds, moves, compared, as_few = [], [], 0, 0
    for dragged, visit in drags(solved, count):
        result = repair(dragged, SearchParameters(seconds_each), keep=[visit])
        seconds.append(result.seconds)
        if result.evaluation.feasible:
            moves.append(len(moved_visits(result.evaluation)))
        is_small = len(solved.planned) <= MOST_TRAINS_FOR_EXACT
        if exact_seconds and is_small and (fewest := moves_by_highs(dragged, visit, exact_seconds)) is not None:
            compared += 1
            as_few += result.evaluation.feasible and moves[-1] <= fewest
    figures = statistics.median(seconds), max(seconds), f"{min(moves, default=0)} to {max(moves, default=0)}"
    return [name, count, len(moves), *figures, f"{as_few} of {compared}" if compared else None]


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
    result, advice = solve_and_advise(model, SearchParameters())
    table = option_table(model)
    program = program_of(table, np.zeros(len(table)), excess_cost=1.0)
    # From our plan: alone, HiGHS often finds none at all in this time.
    exact = solve_mip(program, exact_seconds, start=table.nearest(result.evaluation.plan))
    least = None if exact.whole_bound is None else exact.whole_bound + program.subset.problem.fixed.limit_excess
    theirs = None if exact.chosen is None else evaluate(model, table.plan(exact.chosen)).limit_excess
    conflicts, remedies = (advice.conflicts, advice.remedies) if advice else ((), ())
    conflict = f"{conflicts[0].kind}, {len(conflicts[0].trains)} trains" if conflicts else None
    told = conflict, len(remedies), min(filter(None, map(added_room, remedies)), default=None)
    return [name, result.evaluation.limit_excess, theirs, least, result.proved_infeasible, *told, result.seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=("repair", "excess"))
    parser.add_argument("--fleets", nargs="+", default=REPAIRED, help="to repair")
    parser.add_argument("--drags", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=10, help="for each repair")
    parser.add_argument("--exact-seconds", type=float, default=20, help="for each case; 0 leaves HiGHS out")
    args = parser.parse_args()
    warm_up()
    print(machine("numba", "highspy"), end="\n\n")
    if args.part != "excess":
        headings: tuple[str, ...] = ("Fleet", "Drags", "Repaired", "Median s", "Most s", "Moves", "As few as HiGHS")
        rows = [repair_row(name, args.drags, args.seconds, args.exact_seconds) for name in args.fleets]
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
            "Least place-days asked",
            "Seconds",
        )
        print(markdown_table(headings, [excess_row(*each, args.exact_seconds) for each in impossible_fleets()]))


if __name__ == "__main__":
    main()
