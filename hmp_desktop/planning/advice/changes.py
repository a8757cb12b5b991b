"""The changes that advice can propose, other than more room. Each is a pure edit of the project."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.limits import Limit
from hmp_desktop.model.model import Model, build_model
from hmp_desktop.model.plan_edits import with_visit_cells
from hmp_desktop.model.visits import Visit, VisitId
from hmp_desktop.planning.plan import project_with
from hmp_desktop.project import edits
from hmp_desktop.project.rows import FleetRow, Number, Project, Workshop

ChangeKind = Literal[
    "unpin",
    "unfreeze",
    "other_workshop",
    "parking",
    "steering",
    "clear_dates",
    "drop_margin",
    "closer_deliveries",
    "more_room",
]


@dataclass(frozen=True)
class ProposedChange:
    kind: ChangeKind
    limit: Limit | None = None
    first: date | None = None
    last: date | None = None
    by: int | None = None
    """How much more room there is on each of these days."""
    value: Number | None = None
    """The new rate, places, days or share."""
    period: str = ""
    """The name of the Calendar row within which these days lie."""
    workshop: str = ""
    trains: tuple[FleetRow, ...] = ()
    visits: tuple[VisitId, ...] = ()
    """Where the change is to single visits: one for each of `trains`."""


@dataclass(frozen=True, eq=False)
class Changed:
    """A model, and the changes that led to it."""

    model: Model
    changes: tuple[ProposedChange, ...] = ()

    def then(self, project: Project, *changes: ProposedChange) -> "Changed":
        return Changed(build_model(project, self.model), (*self.changes, *changes))


@dataclass(frozen=True, eq=False)
class Proposal:
    """Changes together with a plan for the changed project, as the judge sees it."""

    changes: tuple[ProposedChange, ...]
    evaluation: Evaluation

    @property
    def project(self) -> Project:
        return project_with(self.evaluation)


def unpinned(base: Changed, visits: Sequence[Visit]) -> Changed:
    if not visits:
        return base
    project = with_visit_cells(base.model, {visit.id: {"pinned": False} for visit in visits})
    trains, ids = tuple(visit.train for visit in visits), tuple(visit.id for visit in visits)
    return base.then(project, ProposedChange("unpin", trains=trains, visits=ids))


def without_own_dates(base: Changed, visits: Sequence[Visit]) -> Changed:
    if not visits:
        return base
    cells = {visit.train.id: {"earliest_date": None, "latest_date": None} for visit in visits}
    project = edits.set_cells(base.model.project, "fleet", cells)
    return base.then(project, ProposedChange("clear_dates", trains=tuple(visit.train for visit in visits)))


def sent_elsewhere(base: Changed, workshops: Mapping[int, str]) -> Changed:
    """By train id. With a Services sheet the train's Workshop is cleared, which leaves the choice to the plan."""
    model = base.model
    chosen_by_plan = model.terms.workshops.has_services
    cells = {train_id: {"workshop": "" if chosen_by_plan else name} for train_id, name in workshops.items()}
    changes = []
    for name in dict.fromkeys(workshops.values()):
        trains = tuple(model.train(train_id).row for train_id in workshops if workshops[train_id] == name)
        changes.append(ProposedChange("other_workshop", workshop=name, trains=trains))
    return base.then(edits.set_cells(model.project, "fleet", cells), *changes)


def unfrozen(base: Changed) -> Changed:
    return base.then(edits.set_settings(base.model.project, freeze_days=0), ProposedChange("unfreeze"))


def without_margin(base: Changed) -> Changed:
    project = edits.set_settings(base.model.project, pace_margin=0, reserve_days=0)
    return base.then(project, ProposedChange("drop_margin"))


def with_parking(base: Changed, days: Number) -> Changed:
    return base.then(edits.set_settings(base.model.project, parking_days=days), ProposedChange("parking", value=days))


def with_steering(base: Changed, share: Number) -> Changed:
    return base.then(edits.set_settings(base.model.project, steering=share), ProposedChange("steering", value=share))


def with_closer_deliveries(base: Changed, spacing: Limit) -> Changed:
    """One day closer, at the workshop of this limit alone."""
    project, workshops = base.model.project, base.model.terms.workshops
    days, row = spacing.held_days - 1, workshops.row(spacing.workshop)
    if row.days_between_deliveries is None and (len(workshops.names) == 1 or not spacing.workshop):
        project = edits.set_settings(project, days_between_deliveries=days)
    elif row.name:
        project = edits.set_cells(project, "workshops", {row.id: {"days_between_deliveries": days}})
    else:
        project = edits.insert_rows(
            project, "workshops", [Workshop(name=spacing.workshop, days_between_deliveries=days)]
        )
    change = ProposedChange("closer_deliveries", value=days, workshop=spacing.workshop)
    others = tuple(each for each in base.changes if (each.kind, each.workshop) != (change.kind, change.workshop))
    return replace(base, changes=others).then(project, change)
