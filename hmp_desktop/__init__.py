"""HMP Desktop plans the high-level maintenance of high-speed trains.

    import hmp_desktop as hmp

    outcome = hmp.solve(hmp.read("depot.xlsx"), seconds=10)
    hmp.write(outcome.project, "plan.xlsx")

These names are the whole public interface. They load on first use, so that the window starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from hmp_desktop.base.version import __version__ as __version__

if TYPE_CHECKING:
    from hmp_desktop.app.api import BadInput, Outcome, Project, SaveError, evaluate, read, solve, write

__all__ = ["BadInput", "Outcome", "Project", "SaveError", "evaluate", "read", "solve", "write"]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'hmp_desktop' has no attribute {name!r}")
    return getattr(import_module("hmp_desktop.app.api"), name)
