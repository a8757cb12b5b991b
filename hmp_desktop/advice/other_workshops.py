"""Tries whether a plan would fit if some trains were not bound to their workshops."""

from dataclasses import replace

from hmp_desktop.advice.trials import tried
from hmp_desktop.domain import edits
from hmp_desktop.domain.arrays import NO_LIMIT
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.model import Model, build_model
from hmp_desktop.domain.problems import errors
from hmp_desktop.domain.project import Service
from hmp_desktop.planning.budget import Budget
from hmp_desktop.solver.search import OUTRANKS_KM, DayRange, MovePenalty, Tolerated


def with_free_workshops(best: Evaluation, train_ids: frozenset[int]) -> Model | None:
    """A model for a trial, in which these trains may choose. None if none of them has a choice."""
    model = best.model
    if len(model.terms.workshops.names) < 2:
        return None
    bound = [train for train in model.planned if train.id in train_ids and train.row.workshop]
    cells = {train.id: {"workshop": ""} for train in bound if not train.written[0].visit.held}
    project = edits.set_cells(model.project, "fleet", cells)
    if not project.services:
        # With no Services sheet, a workshop is taken to offer the types and levels that it is given today.
        given = {(each.workshop, each.visit.train.type, each.visit.level) for each in best.options}
        services = (Service(workshop=name, types=(kind,), levels=(level,)) for name, kind, level in sorted(given))
        project = replace(project, services=tuple(services))
    free = build_model(project)
    if errors(free.problems):
        return None
    visits = (option.visit for train_id in cells for option in free.train(train_id).written)
    return free if any(len(visit.offers.workshops) > 1 for visit in visits) else None


def tried_elsewhere(best: Evaluation, free: Model, budget: Budget) -> tuple[Evaluation, dict[int, str]]:
    """The plan, and by train id the workshop of each train that left its own. As few as possible do."""
    own = {train.id: best.model.terms.workshops.spelling(train.row.workshop) for train in best.model.planned}
    at_home = {
        visit: Tolerated(DayRange(-NO_LIMIT, NO_LIMIT), OUTRANKS_KM, own[visit.train_id])
        for visit in best.plan
        if own[visit.train_id]
    }
    found = tried(free, best.plan, budget, "best", MovePenalty(tolerated=at_home))
    elsewhere = (each for each in reversed(found.options) if own[each.id.train_id] not in ("", each.workshop))
    return found, {option.id.train_id: option.workshop for option in elsewhere}
