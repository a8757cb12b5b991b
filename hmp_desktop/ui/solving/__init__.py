"""Solve and Stop, and the live view of the search."""

from hmp_desktop.base.text import _
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.solving.control import Solving
from hmp_desktop.ui.solving.panel import SolvingPanel


def install(context: AppContext) -> None:
    panel = SolvingPanel(context)
    context.areas.add("search", "solving", _("Solving"), panel)
    Solving(context, panel)
