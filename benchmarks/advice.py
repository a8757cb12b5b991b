"""Repair, and advice when nothing fits: `python -m benchmarks.advice [repair|excess]`."""

import argparse
import statistics
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np

from benchmarks.common import load_fleet, load_model, machine, markdown_table
from benchmarks.generate import Shape, generate
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import Model, build_model
from hmp_desktop.model.plan_edits import with_plan
from hmp_desktop.model.visits import Choice, VisitId
from hmp_desktop.planning.advice.advise import added_room, plan_and_advise
from hmp_desktop.planning.plan import Request, plan
from hmp_desktop.project import edits
from hmp_desktop.project.rows import Project
from hmp_desktop.solver.search import SearchParameters

REPAIRED = "depot-60", "depot-124", "depot-124-mixed", "depot-250", "bureau-720", "national-2600"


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


def repair_row(name: str, count: int, parameters: SearchParameters) -> list[object]:
    solved = build_model(with_plan(plan(load_model(name), Request("afresh", parameters)).evaluation))
    seconds, moves = [], []
    for dragged, visit in drags(solved, count):
        result = plan(dragged, Request("fewest moves", parameters, placed=frozenset([visit])))
        seconds.append(result.seconds)
        if result.evaluation.feasible:
            moves.append(sum(option.has_moved for option in result.evaluation.options))
    figures = statistics.median(seconds), max(seconds), f"{min(moves, default=0)} to {max(moves, default=0)}"
    return [name, count, len(moves), *figures]


def impossible_fleets() -> Iterator[tuple[str, Project]]:
    yield "impossible-60", load_fleet("impossible-60")
    depot = load_fleet("depot-60")
    halls = tuple(replace(row, places=2) if row.levels == ("IV",) else row for row in depot.capacity)
    yield "depot-60, two Level IV places", replace(depot, capacity=halls)
    yield "depot-60, rate 13%", edits.set_settings(depot, normal_rate=Decimal("0.13"))
    for trains, seed in ((40, 1), (80, 2), (120, 3)):
        yield f"generated {trains}, too tight", generate(Shape(trains, seed, slack=-0.25, pinned=0.05))


def excess_row(name: str, project: Project, parameters: SearchParameters) -> list[object]:
    request = Request("afresh", parameters)
    result, advice = plan_and_advise(build_model(project), request, lambda progress: None, bool)
    reasons, remedies = (advice.reasons, advice.remedies) if advice else ((), ())
    reason = f"{reasons[0].kind}, {len(reasons[0].trains)} trains" if reasons else None
    told = reason, len(remedies), min(filter(None, map(added_room, remedies)), default=None)
    return [name, result.evaluation.limit_excess, result.proved_infeasible, *told, result.seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=("repair", "excess"))
    parser.add_argument("--fleets", nargs="+", default=REPAIRED, help="to repair")
    parser.add_argument("--drags", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=10, help="for each case")
    args = parser.parse_args()
    parameters = SearchParameters(args.seconds)
    print(machine("numba", "highspy"), end="\n\n")
    if args.part != "excess":
        headings: tuple[str, ...] = ("Fleet", "Drags", "Repaired", "Median s", "Most s", "Moves")
        rows = [repair_row(name, args.drags, parameters) for name in args.fleets]
        print(markdown_table(headings, rows), end="\n\n")
    if args.part != "repair":
        headings = (
            "Fleet",
            "Excess",
            "Proved infeasible",
            "Conflict",
            "Remedies",
            "Least place-days asked",
            "Seconds",
        )
        print(markdown_table(headings, [excess_row(*each, parameters) for each in impossible_fleets()]))


if __name__ == "__main__":
    main()
