"""Ask what if, solve it behind the window, and keep the answer as a version. The working plan stays as it is."""

from dataclasses import replace
from datetime import date
from functools import partial

from PySide6.QtCore import QObject, Signal

from hmp_desktop.base.text import _
from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import build_model
from hmp_desktop.domain.problems import BadInput, errors
from hmp_desktop.domain.project import Project
from hmp_desktop.domain.rolling import versions
from hmp_desktop.planning.plan import Request, plan, project_with
from hmp_desktop.solver.search import OnProgress, SearchParameters, ShouldStop
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.restoring import has_room_for_versions
from hmp_desktop.ui.years.what_if_form import WhatIfForm


class WhatIfCommand(QObject):
    solved = Signal(str)
    """With the name of the new version."""

    def __init__(self, context: AppContext) -> None:
        super().__init__(context.window)
        self._context = context

    def run(self) -> None:
        context = self._context
        context.finish_typing()
        model = context.document.model
        if errors(model.problems) or not model.planned:
            context.ask.error(_("What if needs a project with trains to plan and no errors. See Needs attention."))
            return
        form = WhatIfForm(context.window, model)
        if context.ask.run(form):
            name, project = form.question()
            context.jobs.start(
                _("Solving: {name}", name=name),
                partial(_solved, project, search_parameters(len(context.document.evaluation.options))),
                partial(self._keep, name),
                on_failed=self._failed,
                locks=True,
            )

    def _keep(self, name: str, answer: Project) -> None:
        context, project = self._context, self._context.document.project
        name = versions.free_name(project, name)
        version = versions.saved(answer, name, date.today()).versions[-1]
        project = replace(project, versions=(*project.versions, version))
        if not has_room_for_versions(context, project):
            return
        context.document.edit(project, _("What If"))
        self.solved.emit(name)
        context.areas.bring_forward("years")
        context.say(_("“{name}” is kept as a version. The working plan has not changed.", name=name))

    def _failed(self, error: BaseException) -> None:
        if not isinstance(error, BadInput):
            raise error
        causes = dict.fromkeys(str(problem.cause) for problem in error.problems[:50])
        self._context.ask.error(_("This change cannot be planned."), "\n".join(causes))


def search_parameters(visits: int) -> SearchParameters:
    return SearchParameters(seconds=min(10 + visits / 100, 60))


def _solved(
    project: Project, parameters: SearchParameters, _on_progress: OnProgress, should_stop: ShouldStop
) -> Project:
    """Agreed dates stay where they can, so that what differs is the effect of the change."""
    model = build_model(project)
    best = plan(model, Request("monthly", parameters), should_stop=should_stop).evaluation
    # A search that is cut short must not make a change look worse than it is with every date left alone.
    unmoved = evaluate(model)
    if unmoved.rank[:-1] < best.rank[:-1]:
        best = unmoved
    return project_with(best)
