"""hmp [FILE] and hmp demo."""

import os
import sys
from argparse import Namespace
from pathlib import Path

from hmp_desktop.app import arguments
from hmp_desktop.base.text import Message, _
from hmp_desktop.project.problems import BadInput, Problem


def run(args: Namespace) -> int:
    demo = args.command == "demo"
    if _has_display():
        from hmp_desktop.app.gui import run_window

        return run_window(None if demo or args.file is None else Path(args.file), demo, args.lang)
    if demo:
        return _demo_in_the_terminal()
    cause = Message("There is no display for the window. Use hmp solve, or see hmp --help.")
    raise BadInput([Problem("no-display", cause)])


def _has_display() -> bool:
    if sys.platform in ("win32", "darwin") or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        return True
    # A platform such as vnc brings its own screen; nobody could see a window that is offscreen.
    return os.environ.get("QT_QPA_PLATFORM", "").startswith(("vnc", "eglfs", "linuxfb", "wayland"))


def _demo_in_the_terminal() -> int:
    from hmp_desktop.app import solve_command
    from hmp_desktop.workbook.examples import example_path
    from hmp_desktop.workbook.storage import free_name

    print(_("There is no display, so the invented example depot is planned here."), flush=True)
    out = free_name(Path.cwd() / "example-plan.xlsx")
    solve_command.run(arguments.parse(["solve", str(example_path()), "-o", str(out)]))
    return 0
