"""The list of what is wrong: errors in the data, breaches of the plan, and warnings."""

from hmp_desktop.base.text import _
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.problems.panel import ProblemsPanel


def install(context: AppContext) -> None:
    context.areas.add("panels", "problems", _("Problems"), ProblemsPanel(context))
