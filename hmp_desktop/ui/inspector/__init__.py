"""The Selected visit panel: its dates and km, how its window follows, and why it goes no later."""

from hmp_desktop.base.text import _
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.inspector.panel import VisitPanel


def install(context: AppContext) -> None:
    context.areas.add("visit", "train", _("Selected visit"), VisitPanel(context))
    context.actions.add(
        "why-not-later",
        "plan/trains",
        _("&Why Not Later?"),
        lambda: context.areas.bring_forward("train"),
        shortcuts=["Ctrl+I"],
        needs="project",
    )
