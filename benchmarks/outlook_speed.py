"""Seconds for the outlook of invented fleets: python -m benchmarks.outlook_speed [--trains 300] [--large 2600]

The first call learns from the record. Later calls, as after a date is moved, do not. Compiling is left out.
"""

import argparse
import tempfile
import time
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from statistics import median

from benchmarks.common import machine, markdown_table
from benchmarks.long_range_fleets import LONG_SUITE, generate_long
from benchmarks.past_reports import with_past_reports
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.outlook import experience
from hmp_desktop.outlook.futures import draw_futures, warm_up
from hmp_desktop.outlook.outlook import summed_up
from hmp_desktop.planning.plan import Request, plan, planned_project
from hmp_desktop.project.edits import set_settings
from hmp_desktop.project.rows import Project
from hmp_desktop.solver.search import SearchParameters

_MONTHS_OF_READINGS, _LATER_CALLS = 24, 3


def measure(title: str, project: Project, count: int | None, seconds: float) -> list[object]:
    """It is planned first, because the queues of a plan with many breaches take longer."""
    model = build_model(set_settings(project, caution="none"))
    model = build_model(planned_project(plan(model, Request("afresh", SearchParameters(seconds)))))
    experience._last.clear()
    times = []
    for _call in range(1 + _LATER_CALLS):
        judged, began = evaluate(model), time.perf_counter()
        outlook = summed_up(draw_futures(judged, count))
        times.append(time.perf_counter() - began)
    sizes = len(project.fleet), len(judged.options), len(project.readings), outlook.futures
    return [title, *sizes, times[0], median(times[1:])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trains", type=int, default=300, help="of the plan of one year")
    parser.add_argument("--large", type=int, default=2_600, help="the trains of the plan of five years")
    parser.add_argument("--seconds", type=float, default=5, help="for each plan")
    args = parser.parse_args()
    warm_up(bool)
    rows, large = [], generate_long(replace(LONG_SUITE["national-2600"], trains=args.large, years=5))
    for title, steering in (("unsteered", 0.0), ("steered", 0.25)):
        with tempfile.TemporaryDirectory() as folder:
            project, _fleet = with_past_reports(args.trains, _MONTHS_OF_READINGS, steering, Path(folder))
        rows.append(measure(f"one year, {title}", project, 1_000, args.seconds))
        # With as many futures as the program itself gives so large a plan.
        project = set_settings(large, steering=Decimal(str(steering)) or None)
        rows.append(measure(f"five years, {title}", project, None, args.seconds))
    print(markdown_table(["plan", "trains", "visits", "readings", "futures", "first call", "later calls"], rows))
    print(machine("numpy", "numba"))


if __name__ == "__main__":
    main()
