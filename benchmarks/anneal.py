"""One method on the invented fleets: distance from the best known plan, moves per second and memory."""

import argparse
import statistics

from benchmarks.common import (
    budget_seconds,
    load_model,
    machine,
    markdown_table,
    peak_memory_mb,
    percent_above,
    references,
)
from hmp_desktop.base import child
from hmp_desktop.solver.kernels import warm_up
from hmp_desktop.solver.search import METHODS, Method, SearchParameters
from hmp_desktop.solver.solve import solve

HEADINGS = (
    *("Fleet", "Seconds", "Feasible", "Most excess", "Median % above best known", "Worst %", "Least unused km"),
    *("Bound, % of LP's", "Proved", "Million moves/s", "Peak MB"),
)


def measure(name: str, method: Method, seeds: int, share: float) -> tuple[object, ...]:
    """A row of the table."""
    model, known = load_model(name), references()[name]
    warm_up()
    seconds = share * budget_seconds(len(model.planned))
    results = [solve(model, SearchParameters(seconds, seed, method)) for seed in range(seeds)]
    km = [result.evaluation.unused_km for result in results if result.evaluation.feasible]
    percents = [percent_above(each, known.best_known_km) for each in km if known.best_known_km]
    bounds = [result.lower_bound_km for result in results if result.lower_bound_km]
    return (
        name,
        statistics.median(result.seconds for result in results),
        f"{len(km)} of {seeds}",
        max(result.evaluation.limit_excess for result in results),
        statistics.median(percents) if percents else None,
        max(percents, default=None),
        min(km, default=None),
        100 * min(bounds) / known.lp_bound_km if bounds and known.lp_bound_km else None,
        sum(result.proved_optimal or result.proved_infeasible for result in results),
        sum(result.moves for result in results) / sum(result.seconds for result in results) / 1e6,
        round(peak_memory_mb()),
    )


def main() -> None:
    from benchmarks.anneal import measure  # By this name, a child process can import it.

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", nargs="+", choices=list(references()), default=list(references()))
    parser.add_argument("--method", choices=METHODS, default="anneal")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--share", type=float, default=1.0, help="of the usual 10 s, or 30 s from 500 trains up")
    args = parser.parse_args()
    warm_up()
    rows = []
    for name in args.fleets:
        # A process for each fleet, so that the peak of memory is its own.
        rows.append(child.run(measure, name, args.method, args.seeds, args.share))
        child.end_kept()
    print(f"`{args.method}`. {machine('numba', 'highspy')}", end="\n\n")
    print(markdown_table(HEADINGS, rows))


if __name__ == "__main__":
    main()
