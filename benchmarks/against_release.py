"""This checkout and an earlier one, side by side: `python -m benchmarks.against_release PATH`.

PATH is a checkout of the release to compare with. Each solves the invented fleets through the public Python interface,
in a process of its own, and they take turns seed by seed. It wants a quiet machine. The exit status is 1 on a miss.
The whole comparison takes about 15 minutes, and about 5 with `--seconds 5`.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import FLEETS, ROOT, budget_seconds, machine, markdown_table, percent_above, references

MOST_PERCENT = {"depot-124-mixed": 0.3}
USUAL_MOST_PERCENT = 0.1
MOST_TIMES_FOR_A_PROOF = 1.5

_SERVER = """
import functools, json, sys, time
import hmp_desktop
read = functools.cache(hmp_desktop.read)
for line in sys.stdin:
    path, seconds, seed = json.loads(line)
    project = read(path)
    began = time.perf_counter()
    outcome = hmp_desktop.solve(project, seconds=seconds, seed=seed)
    km = outcome.unused_km if outcome.feasible else None
    print(json.dumps([km, outcome.proved_optimal, time.perf_counter() - began]), flush=True)
"""
HEADINGS = (
    *("Fleet", "Seconds", "Release, median km", "Ours, median km", "% above", "Release, proved in (s)"),
    *("Ours, proved in (s)", "Times as long", "Met"),
)


class Solved(NamedTuple):
    km: int | None
    """None if the plan is not feasible."""
    proved: bool
    seconds: float
    """Of the whole call, with the model built and the plan written into the project."""


class Checkout:
    def __init__(self, process: subprocess.Popen[str]) -> None:
        self._process = process

    def solve(self, fleet: str, seconds: float, seed: int) -> Solved:
        assert self._process.stdin and self._process.stdout
        print(json.dumps([str(FLEETS / f"{fleet}.xlsx"), seconds, seed]), file=self._process.stdin, flush=True)
        if not (line := self._process.stdout.readline()):
            raise SystemExit(f"The solve of {fleet} failed.")
        return Solved(*json.loads(line))


@contextmanager
def started(folder: Path) -> Iterator[Checkout]:
    """With its kernels compiled, into a folder of its own."""
    with tempfile.TemporaryDirectory() as home:
        environment = {**os.environ, "PYTHONPATH": str(folder), "HMP_HOME": home, "NUMBA_CACHE_DIR": home}
        command, pipe = [sys.executable, "-B", "-c", _SERVER], subprocess.PIPE
        with subprocess.Popen(command, cwd=folder, env=environment, stdin=pipe, stdout=pipe, text=True) as process:
            checkout = Checkout(process)
            checkout.solve("depot-60", 1, 0)
            yield checkout


def median_km(runs: list[Solved]) -> int | None:
    km = statistics.median_high(float("inf") if run.km is None else run.km for run in runs)
    return None if km == float("inf") else int(km)


def median_seconds_to_proof(runs: list[Solved]) -> float | None:
    seconds = statistics.median_high(run.seconds if run.proved else float("inf") for run in runs)
    return None if seconds == float("inf") else seconds


def compared(fleet: str, seconds: float, release: list[Solved], ours: list[Solved]) -> tuple[object, ...]:
    """A row of the table. Its last cell says whether the targets are met."""
    old_km, km = median_km(release), median_km(ours)
    old_proof, proof = median_seconds_to_proof(release), median_seconds_to_proof(ours)
    percent = None if km is None or old_km is None else percent_above(km, old_km)
    times = None if proof is None or old_proof is None else proof / old_proof
    good_enough = old_km is None or (percent is not None and percent <= MOST_PERCENT.get(fleet, USUAL_MOST_PERCENT))
    soon_enough = old_proof is None or (times is not None and times <= MOST_TIMES_FOR_A_PROOF)
    return fleet, seconds, old_km, km, percent, old_proof, proof, times, good_enough and soon_enough


def main() -> int:
    known = {name: reference for name, reference in references().items() if reference.least_excess == 0}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path)
    parser.add_argument("--fleets", nargs="+", choices=list(known), default=list(known))
    parser.add_argument("--seeds", type=int, default=5, help="how many; 5 by default")
    parser.add_argument("--seconds", type=float, help="for each solve; by default 10, or 30 from 500 trains up")
    args = parser.parse_args()
    if args.seeds < 1 or (args.seconds is not None and not args.seconds > 0):
        parser.error("--seeds and --seconds must be above 0")
    if not (args.release / "hmp_desktop").is_dir():
        parser.error(f"{args.release} is no checkout of this project")
    rows = []
    with started(args.release.resolve()) as release, started(ROOT) as ours:
        for fleet in args.fleets:
            seconds = args.seconds or budget_seconds(known[fleet].planned_trains)
            pairs = [[each.solve(fleet, seconds, seed) for each in (release, ours)] for seed in range(args.seeds)]
            rows.append(compared(fleet, seconds, *map(list, zip(*pairs, strict=True))))
            print(markdown_table(HEADINGS, rows).splitlines()[-1], file=sys.stderr)
    print(f"{machine('numba', 'highspy')}. Medians of {args.seeds} seeds.", end="\n\n")
    print(markdown_table(HEADINGS, rows))
    return int(not all(row[-1] for row in rows))


if __name__ == "__main__":
    sys.exit(main())
