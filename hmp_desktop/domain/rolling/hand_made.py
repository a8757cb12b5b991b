"""The planner's own plan, judged under the project's present rules, so that the two can be compared."""

from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.project import name_key
from hmp_desktop.domain.rolling.identity import dated_visits
from hmp_desktop.domain.visits import Choice


def hand_made_plan(evaluation: Evaluation) -> Evaluation | None:
    """None if no hand-made date belongs to a visit that is still planned. A train that the hand-made plan
    leaves out keeps its day in both, and so adds nothing to the difference."""
    model = evaluation.model
    version = model.project.hand_made()
    if version is None:
        return None
    theirs = {}
    for dated in dated_visits(version.project, model.project):
        option = evaluation.option(dated.now) if dated.now else None
        if option and name_key(dated.written.level) in ("", name_key(option.visit.level)):
            workshop = model.terms.workshops.spelling(dated.written.planned_workshop)
            workshop = workshop if workshop in option.visit.offers.workshops else option.workshop
            theirs[option.id] = Choice(model.day_of(dated.day), workshop)
    return evaluate(model, evaluation.plan | theirs) if theirs else None
