"""What needs attention: errors in the data, breaches of the plan, warnings, doubts and assumed values."""

from hmp_desktop.base.text import _
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.problems.panel import ProblemsPanel


def install(context: AppContext) -> None:
    context.areas.add("attention", "problems", _("Problems and doubts"), ProblemsPanel(context))
