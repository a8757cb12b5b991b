"""The public Python interface: read, solve, evaluate, write."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from hmp_desktop.base.files import SaveError, real_path
from hmp_desktop.model import evaluate as judge
from hmp_desktop.model.cautions import Caution, cautions_of
from hmp_desktop.model.model import build_model
from hmp_desktop.outlook.outlook import Outlook, outlook_of
from hmp_desktop.planning import plan as planning
from hmp_desktop.project.problems import BadInput, errors
from hmp_desktop.project.rows import Caution as CautionLevel
from hmp_desktop.project.rows import Project
from hmp_desktop.solver.search import Method, Result, SearchParameters
from hmp_desktop.workbook import storage

__all__ = ["BadInput", "Outcome", "Project", "SaveError", "evaluate", "read", "solve", "write"]

# A project is known by the id of its Settings row, which it keeps through solving and editing.
_origins: dict[tuple[int, Path], storage.Origin] = {}
"""The files that each project was read from or written to."""
_sources: dict[tuple[int, int], Path] = {}
"""The file that each project was read from, for as long as the hash of what was typed into it stays the same."""


class Chances(NamedTuple):
    risk: float | None
    """None for a later visit."""
    chance_turned_away: float
    return_by: date


@dataclass(frozen=True)
class Outcome:
    """A project and the figures of its plan."""

    project: Project = field(repr=False)
    feasible: bool
    mileage_loss_km: int
    unused_km: int
    cost: Decimal | None
    lower_bound_km: int | None
    proved_optimal: bool
    proved_infeasible: bool
    seconds: float
    breaches: tuple[judge.Breach, ...] = field(repr=False)
    trains: tuple[judge.Delivery, ...] = field(repr=False)
    score_km: int = 0
    score_bound_km: int | None = None
    objective_km: int = 0
    visits: tuple[judge.Delivery, ...] = field(default=(), repr=False)
    cautions: tuple[Caution, ...] = field(default=(), repr=False)
    _plan: judge.Evaluation = field(kw_only=True, repr=False, compare=False)

    @property
    def outlook(self) -> Outlook:
        """It is simulated when it is first asked for."""
        return outlook_of(self._plan)

    @property
    def chances(self) -> tuple[Chances, ...]:
        """One for each of `visits`."""
        date_of, found = self._plan.model.date_of, (self.outlook.visits[each.id] for each in self._plan.options)
        return tuple(Chances(each.risk, each.chance_turned_away, date_of(each.return_by)) for each in found)


def read(path: str | PathLike[str], *, unfinished: bool = False) -> Project:
    """Raises BadInput with every problem and its cell. With `unfinished`, a half-finished project opens too."""
    reading, origin = storage.read_project(Path(path))
    if not unfinished and (found := errors(build_model(reading.project).problems)):
        raise BadInput(reading.locate(found), str(path))
    project = reading.project
    _origins[project.settings.id, origin.path] = origin
    _sources[project.settings.id, hash(storage.typed_entries(project))] = origin.path
    return project


def solve(
    project: Project,
    *,
    seconds: float = 10.0,
    seed: int = 0,
    method: Method = "auto",
    iterations: int | None = None,
    caution: CautionLevel | None = None,
    afresh: bool = False,
    way: planning.Way | None = None,
) -> Outcome:
    """The best plan found in the time, as the project with its Delivery dates filled in. Approved days are kept,
    unless `afresh` is given. With `iterations` the clock is ignored, and the same seed gives the same plan on every
    run."""
    parameters = SearchParameters(seconds, seed, method, iterations=iterations)
    request = planning.Request("afresh" if afresh else way or planning.way_of_solve(project), parameters)
    result = planning.plan(build_model(planning.with_caution(project, caution)), request)
    return _outcome(planning.planned_project(result), result)


def evaluate(project: Project) -> Outcome:
    """Score the dates as they stand. A blank date counts as the due day, or as Plan start if that is later."""
    model = build_model(project)
    model.require_sound()
    return _outcome(project, Result(judge.evaluate(model)))


def write(project: Project, path: str | PathLike[str], *, force: bool = False) -> None:
    """Replace the file in one step, and keep a copy of the old one. Unless `force` is given, it raises BadInput rather
    than destroy what the project lacks; and if the file has changed since the project was read from it, the project
    is saved beside it, and a SaveError says where."""
    key = project.settings.id, real_path(Path(path))
    target = storage.choose_target(project, Path(path), None if force else _origins.get(key), force)
    made_from = _sources.get((project.settings.id, hash(storage.typed_entries(project))))
    _origins[key] = storage.save_result(project, target, made_from)


def _outcome(project: Project, result: Result) -> Outcome:
    plan = result.evaluation
    return Outcome(
        project=project,
        feasible=plan.feasible,
        mileage_loss_km=plan.mileage_loss_km,
        unused_km=plan.unused_km,
        cost=plan.cost,
        lower_bound_km=result.lower_bound_km,
        proved_optimal=result.proved_optimal,
        proved_infeasible=result.proved_infeasible,
        seconds=result.seconds,
        breaches=plan.breaches,
        trains=plan.deliveries,
        score_km=plan.score_km,
        score_bound_km=result.score_bound_km,
        objective_km=plan.objective_km,
        visits=tuple(map(plan.delivery, plan.options)),
        cautions=cautions_of(plan),
        _plan=plan,
    )
