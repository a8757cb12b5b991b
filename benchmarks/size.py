"""Time, memory and Ctrl+C of `hmp solve` on very large invented projects: `python -m benchmarks.size [FLEET ...]`.

Each row is a new process. Planning is the search plus the loading of the compiled kernels. Ctrl+C is sent so many
seconds after the planning begins. It needs Linux or macOS.
"""

import argparse
import json
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.common import FLEETS, ROOT, machine, markdown_table

LARGE = "2600-trains-20-workshops", "60-trains-200-workshops", "2600-trains-15-years"
HEADINGS = (
    *("Fleet", "--seconds", "Ctrl+C at, s", "Start and reading, s", "Planning, s", "Search, s", "Whole, s"),
    *("Peak MB", "Feasible", "Search ends after Ctrl+C, s", "Command ends after Ctrl+C, s"),
)

# The command itself, with a line before and after its planning, and one at the end.
_HMP = """
import sys, time
from hmp_desktop.app import cli, solve_command

def timed(*arguments, usual=solve_command.plan_and_advise):
    print(time.time(), flush=True)
    outcome = usual(*arguments)
    print(time.time(), flush=True)
    return outcome

solve_command.plan_and_advise = timed
cli.main(sys.argv[1:])
from benchmarks.common import peak_memory_mb
from hmp_desktop.base import child
child.end_kept()
print(peak_memory_mb(children=True))
"""


def measure(fleet: str, seconds: float, interrupt_at: float | None = None) -> list[object]:
    with tempfile.TemporaryDirectory() as folder:
        words = ["solve", FLEETS / f"{fleet}.xlsx", "-o", Path(folder, "plan.xlsx"), "--seconds", seconds, "--json"]
        command, started, interrupted = [sys.executable, "-c", _HMP, *map(str, words)], time.time(), None
        # Unbuffered, so that reading the first line leaves the others in the pipe.
        with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, bufsize=0) as process:
            first_line = process.stdout.readline()
            try:
                rest = process.communicate(timeout=interrupt_at)[0]
            except subprocess.TimeoutExpired:
                interrupted = time.time()
                process.send_signal(signal.SIGINT)
                rest = process.communicate()[0]
        ended = time.time()
    try:
        planned, *said, megabytes = rest.splitlines()
        began, planned, result = float(first_line), float(planned), json.loads(b"".join(said))
        figures = [began - started, planned - began, result["seconds"], ended - started]
        figures += [round(float(megabytes)), result["feasible"]]
    except (ValueError, KeyError):
        print(f"{fleet} gave no plan: {(first_line + rest).decode()[:500]}", file=sys.stderr)
        return [fleet, f"{seconds:g}", interrupt_at, None, None, None, ended - started, None, "no plan", None, None]
    # A Ctrl+C that comes once the search is over says nothing about Stop.
    stops = [planned - interrupted, ended - interrupted] if interrupted and interrupted < planned else [None, None]
    return [fleet, f"{seconds:g}", interrupt_at, *figures, *stops]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fleets", nargs="*", default=LARGE, metavar="FLEET", help="a workbook of benchmarks/fleets")
    parser.add_argument("--seconds", type=float, nargs="+", default=[5, 60], help="the last is also used for Ctrl+C")
    parser.add_argument("--interrupt-at", type=float, nargs="*", default=[0.3, 2, 5, 15], metavar="S")
    args = parser.parse_args()
    measure("long-example", 0.1)  # Compiling is no part of the figures.
    print(machine("numba", "highspy"), markdown_table(HEADINGS, []), sep="\n\n", flush=True)
    cases = [(seconds, None) for seconds in args.seconds] + [(args.seconds[-1], at) for at in args.interrupt_at]
    for fleet in args.fleets:
        for seconds, interrupt_at in cases:
            print(markdown_table(HEADINGS, [measure(fleet, seconds, interrupt_at)]).splitlines()[-1], flush=True)


if __name__ == "__main__":
    main()
