"""How memory, and the time to a plan within 1% of the bound, grow with the fleet."""

import argparse
import statistics
import time
from dataclasses import dataclass

from benchmarks.common import load_model, machine, markdown_table, peak_memory_mb, percent_above
from hmp_desktop.base import child
from hmp_desktop.solver.kernels import warm_up
from hmp_desktop.solver.search import Progress, SearchParameters
from hmp_desktop.solver.solve import solve

CLOSE_PERCENT = 1.0


@dataclass(frozen=True)
class Measured:
    seconds: float
    percent: float | None
    """Above the bound; None without a feasible plan."""
    memory_mb: float


def measure(trains: int, seed: int, most_seconds: float) -> Measured:
    model = load_model(f"scaled-{trains}")
    warm_up()
    percent = None

    def note(progress: Progress) -> None:
        nonlocal percent
        if progress.best_excess == 0 and progress.best_km and progress.lower_bound_km:
            percent = percent_above(progress.best_km, progress.lower_bound_km)

    began = time.perf_counter()
    solve(model, SearchParameters(most_seconds, seed), note, lambda: percent is not None and percent <= CLOSE_PERCENT)
    return Measured(time.perf_counter() - began, percent, peak_memory_mb())


def main() -> None:
    from benchmarks.scale import measure  # By this name, a child process can import it.

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trains", type=int, nargs="+", default=[2_600, 8_200, 26_000])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=120, help="at most, for each solve")
    args = parser.parse_args()
    warm_up()
    rows, first = [], None
    for trains in args.trains:
        runs = []
        for seed in range(args.seeds):
            # A process for each solve, so that the peak of memory is its own.
            runs.append(child.run(measure, trains, seed, args.seconds))
            child.end_kept()
        close = sum(run.percent is not None and run.percent <= CLOSE_PERCENT for run in runs)
        seconds, memory = statistics.median(run.seconds for run in runs), max(run.memory_mb for run in runs)
        first = first or (seconds, memory)
        rows.append((trains, f"{close} of {len(runs)}", seconds, seconds / first[0], round(memory), memory / first[1]))
    print(machine("numba", "highspy"), end="\n\n")
    print(markdown_table(("Trains", "Within 1% of the bound", "Median s", "Growth", "Peak MB", "Growth"), rows))


if __name__ == "__main__":
    main()
