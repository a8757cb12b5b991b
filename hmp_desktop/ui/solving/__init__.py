"""Solve and Stop, the live view of the search, and its result with the other ways to plan."""

from hmp_desktop.base.text import _
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.notice import Notice
from hmp_desktop.ui.solving.control import Solving
from hmp_desktop.ui.solving.panel import SolvingPanel


def install(context: AppContext) -> None:
    panel, bar = SolvingPanel(context), Notice()
    context.areas.add("search", "solving", _("Solving"), panel)
    context.areas.add("notices", "solving-bar", _("Solving"), bar)
    Solving(context, panel, bar)
