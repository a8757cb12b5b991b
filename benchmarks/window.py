"""How soon the window shows, and how smooth it stays during a solve: python -m benchmarks.window

Every run is a new process with the program's own start-up. With no display the window is drawn offscreen.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time

from benchmarks.common import FLEETS, ROOT, machine, markdown_table

_BARE = """
import os
from PySide6.QtWidgets import QApplication, QLabel
class Bare(QLabel):
    def paintEvent(self, event):
        super().paintEvent(event)
        print(flush=True)
        os._exit(0)
application, window = QApplication([]), Bare("bare")
window.show()
application.exec()
"""

_OURS = """
import os
from hmp_desktop.app import cli, window_command
from hmp_desktop.ui.main_window import MainWindow
from PySide6.QtCore import QTimer
def paint(window, event, usual=MainWindow.paintEvent):
    usual(window, event)
    QTimer.singleShot(0, lambda: (print(flush=True), os._exit(0)))
MainWindow.paintEvent, window_command._has_display = paint, lambda: True
cli.main([])
"""

_KERNELS = "from hmp_desktop.solver.kernels import warm_up; warm_up(); print(flush=True)"

# A timer that wants to fire every 5 ms finds the longest wait. It presses Solve once the file is open, then Stop.
_SOLVING = """
import json, os, sys, time
from pathlib import Path
from PySide6.QtCore import QTimer
from hmp_desktop.app import gui
from benchmarks.common import peak_memory_mb

seen, waits = {}, {"preparing": [0], "searching": [0]}
def tick():
    now, context = time.perf_counter(), gui.MainWindow.in_use.context
    if "solve" in seen:
        waits["searching" if "first plan" in seen else "preparing"].append(now - seen["tick"])
    seen["tick"] = now
    if context.document.is_open and now - seen.setdefault("open", now) > 0.5 and "solve" not in seen:
        seen["solve"] = now
        context.window.findChild(Solving).seconds.setValue(3600)
        context.action("solve").trigger()
    shown = context.document.preview
    if shown and now - seen.setdefault("first plan", now) > float(sys.argv[2]) and "stop" not in seen:
        seen["stop"] = now
        context.action("stop").trigger()
    if "stop" in seen and not context.document.preview:
        figures = [*(1000 * max(each) for each in waits.values()), 1000 * (now - seen["stop"]), peak_memory_mb()]
        print(json.dumps(figures), flush=True)
        os._exit(0)
def begin(window, *rest, usual=gui._begin):
    global Solving
    from hmp_desktop.ui.solving.control import Solving
    QTimer(window, interval=5, timeout=tick).start()
    usual(window, *rest)
gui._begin = begin
gui.run_window(Path(sys.argv[1]), False, "zh")
"""


def first_line(script: str, home: str, *words: str, **more: str) -> tuple[float, bytes]:
    """The seconds until a new process prints a line, and that line."""
    environment = {**os.environ, "HMP_HOME": home, "HMP_LANG": "zh", "NUMBA_CACHE_DIR": "", **more}
    start = time.perf_counter()
    command = [sys.executable, "-c", script, *words]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT, env=environment) as process:
        line = process.stdout.readline()
        seconds = time.perf_counter() - start
    assert line, "the process ended without a word"
    return seconds, line


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", default="20", help="of search before Stop")
    args = parser.parse_args()
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        home = f"{folder}/home"
        pairs = [(first_line(_BARE, home)[0], first_line(_OURS, home)[0]) for _round in range(5)]
        bare, warm = (statistics.median(column) for column in zip(*pairs, strict=True))
        cold = first_line(_OURS, f"{folder}/new", PYTHONPYCACHEPREFIX=f"{folder}/bytecode")[0]
        compiling, cached = (first_line(_KERNELS, home)[0] for _round in range(2))
        starts = [
            ("A bare Qt window", bare),
            ("Our window, warm", warm),
            ("Our window, cold: no settings, and no bytecode for any module", cold),
            ("Kernels compiled, in the background, once", compiling),
            ("Kernels loaded from the cache, in the background", cached),
        ]
        fleet = str(FLEETS / "national-2600.xlsx")
        homes = (("compiles first", f"{folder}/fresh"), *(("cached", home),) * 2)
        solves = [[name, *json.loads(first_line(_SOLVING, place, fleet, args.seconds)[1])] for name, place in homes]
    print(machine("PySide6-Essentials", "numba"))
    print(markdown_table(["Start", "Seconds"], [(name, f"{seconds:.2f}") for name, seconds in starts]))
    headings = ["Solving national-2600", "Longest stall while preparing, ms", "while searching, ms", "Stop, ms", "MB"]
    print(markdown_table(headings, solves))


if __name__ == "__main__":
    main()
