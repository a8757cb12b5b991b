"""The one question that a new project asks."""

from decimal import Decimal

from hmp_desktop.base.text import _
from hmp_desktop.project.edits import set_settings
from hmp_desktop.project.rows import Project
from hmp_desktop.ui.ask import Ask

_SHARES = {"steer-a-little": Decimal("0.1"), "steer": Decimal("0.25")}


def with_steering_asked(ask: Ask, project: Project) -> Project | None:
    """The project as it is, unless the planner says that the depot can steer. None for Cancel."""
    question = _("Can your dispatchers give a train longer or shorter runs, so that it uses up its km by its date?")
    details = _(
        "If they can, the plan keeps its dates and gives each train a km target for every month. With 25%, a train "
        "that usually runs 1,600 km a day may be given 1,200 to 2,000. You can change this later: Settings › Steering."
    )
    choices = {"no-steering": _("No"), "steer-a-little": _("A Little: 10%"), "steer": _("Yes: Up to 25%")}
    answer = ask.choose(question, choices, details)
    if answer is None:
        return None
    return set_settings(project, steering=_SHARES[answer]) if answer in _SHARES else project
