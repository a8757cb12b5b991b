"""The public Python interface: read, solve, evaluate, write."""

from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Integral
from os import PathLike
from pathlib import Path

from hmp_desktop.app.workbooks import check_target
from hmp_desktop.base.files import SaveError
from hmp_desktop.domain import evaluate as judge
from hmp_desktop.domain.cautions import Caution, cautions_of
from hmp_desktop.domain.model import build_model
from hmp_desktop.domain.plan_edits import with_plan
from hmp_desktop.domain.problems import BadInput, errors
from hmp_desktop.domain.project import Project
from hmp_desktop.solver import solve as search
from hmp_desktop.solver.search import METHODS, Method, Result, SearchParameters
from hmp_desktop.workbook.read import read_workbook
from hmp_desktop.workbook.write import write_workbook

__all__ = ["BadInput", "Outcome", "Project", "SaveError", "evaluate", "read", "solve", "write"]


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


def read(path: str | PathLike[str], *, unfinished: bool = False) -> Project:
    """Raises BadInput with every problem and its cell. With `unfinished`, a half-finished project opens too."""
    reading = read_workbook(Path(path))
    if not unfinished and (found := errors(build_model(reading.project).problems)):
        raise BadInput(reading.locate(found), str(path))
    return reading.project


def solve(
    project: Project, *, seconds: float = 10.0, seed: int = 0, method: Method = "auto", iterations: int | None = None
) -> Outcome:
    """The best plan found in the time, as the project with its Delivery dates filled in. With `iterations` the clock
    is ignored, and the same seed gives the same plan on every run."""
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}")
    if not 0 <= seconds < float("inf"):
        raise ValueError("seconds must be a finite number, 0 or more")
    if iterations is not None and not (isinstance(iterations, Integral) and iterations >= 1):
        raise ValueError("iterations must be a whole number, 1 or more")
    result = search.solve(build_model(project), SearchParameters(seconds, seed, method, iterations=iterations))
    return _outcome(with_plan(result.evaluation), result)


def evaluate(project: Project) -> Outcome:
    """Score the dates as they stand. A blank date counts as the due day, or as Plan start if that is later."""
    model = build_model(project)
    model.require_sound()
    return _outcome(project, Result(judge.evaluate(model)))


def write(project: Project, path: str | PathLike[str]) -> None:
    """Replace the target in one step. Raises BadInput rather than destroy what a project cannot keep."""
    check_target(Path(path))
    write_workbook(project, Path(path))


def _outcome(project: Project, result: Result) -> Outcome:
    plan = result.evaluation
    figures = plan.feasible, plan.mileage_loss_km, plan.unused_km, plan.cost
    proofs = result.lower_bound_km, result.proved_optimal, result.proved_infeasible
    scores = plan.score_km, result.score_bound_km, plan.objective_km
    visits, cautions = tuple(map(plan.delivery, plan.options)), cautions_of(plan)
    return Outcome(
        project, *figures, *proofs, result.seconds, plan.breaches, plan.deliveries, *scores, visits, cautions
    )
