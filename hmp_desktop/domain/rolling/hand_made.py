"""The planner's own plan, judged under the project's present rules, so that the two can be compared."""

from hmp_desktop.domain import edits
from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.model import build_model
from hmp_desktop.domain.project import name_key


def hand_made_plan(evaluation: Evaluation) -> Evaluation | None:
    """None if no hand-made date belongs to a visit that is still planned. A train that the hand-made plan
    leaves out keeps its day in both, and so adds nothing to the difference."""
    model = evaluation.model
    version = model.project.hand_made()
    if version is None:
        return None
    dates = {(name_key(train.name), train.level): train.delivery_date for train in version.project.fleet}
    theirs = {
        visits.train.id: {"delivery_date": day}
        for visits in model.planned
        if (day := dates.get((name_key(visits.train.name), visits.train.level)))
    }
    if not theirs:
        return None
    project = edits.set_cells(edits.with_plan(model, evaluation.plan), "fleet", theirs)
    return evaluate(build_model(project, model))
