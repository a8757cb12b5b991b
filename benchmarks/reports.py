"""How long `hmp export` takes, from starting the process to its end: python -m benchmarks.reports [FLEET ...]

Every train goes on its due day: with its many breaches, that plan makes a longer report than a solved one.
The targets for a PDF are 2 s for a depot and 30 s for 2,600 trains.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.common import ROOT, load_model, machine, markdown_table
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.plan_edits import with_plan
from hmp_desktop.report.files import REPORT_SUFFIXES
from hmp_desktop.workbook.write import write_workbook

# On Linux a child's peak starts from its parent's, so the kernel's own figure for the new program is read there.
_EXPORT = """
import sys, time
from pathlib import Path
from hmp_desktop.app.cli import main
assert main(sys.argv[1:]) == 0
seconds = time.process_time()
if sys.platform == "linux":
    print(seconds, int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6)
else:
    from benchmarks.common import peak_memory_mb
    print(seconds, peak_memory_mb())
"""


def measure(source: Path, target: Path) -> tuple[float, float, int, int]:
    command = [sys.executable, "-c", _EXPORT, "export", str(source), "-o", str(target), "--lang", "zh"]
    start = time.perf_counter()
    done = subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    seconds = time.perf_counter() - start
    cpu_seconds, megabytes = map(float, done.stdout.split()[-2:])
    return seconds, cpu_seconds, round(megabytes), round(target.stat().st_size / 1000)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fleets", nargs="*", default=["depot-124", "depot-250", "bureau-720", "national-2600"])
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name in parser.parse_args().fleets:
            model, source = load_model(name), Path(folder, "plan.xlsx")
            write_workbook(with_plan(evaluate(model)), source)
            rows += [(name, suffix, *measure(source, Path(folder, f"report{suffix}"))) for suffix in REPORT_SUFFIXES]
    print(machine("PySide6-Essentials", "XlsxWriter"), end="\n\n")
    print(markdown_table(("Fleet", "File", "Seconds", "CPU seconds", "Peak MB", "Size, kB"), rows))


if __name__ == "__main__":
    main()
