"""What goes into a search and what comes out. Importing this loads neither numba nor HiGHS."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from hmp_desktop.domain.arrays import Floats, Ints, frozen
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.options import OptionTable
from hmp_desktop.domain.visits import Choice, Plan, VisitId

Method = Literal["auto", "anneal", "paper", "exact"]
METHODS: tuple[Method, ...] = ("auto", "anneal", "paper", "exact")

Stage = Literal["preparing", "searching", "polishing"]


@dataclass(frozen=True)
class PaperParameters:
    """The paper's annealing. A None is derived from the data."""

    beta_rate: float | None = None
    beta_intake: float | None = None
    beta_capacity: float | None = None
    start_temperature: float | None = None
    cooling: float = 0.97
    generated_factor: float = 3.0
    accepted_factor: float = 6.0
    least_acceptance: float = 0.001
    unchanged_coolings: int = 30


@dataclass(frozen=True)
class SearchParameters:
    seconds: float = 10.0
    seed: int = 0
    method: Method = "auto"
    paper: PaperParameters = field(default_factory=PaperParameters)
    goal: Literal["best", "fit"] = "best"
    """With "fit", the search ends at the first plan whose excess over the limits is known to be the least."""
    iterations: int | None = None
    """If given, `seconds` is ignored, and the same seed gives the same plan on every run. clock.py says how much
    work one iteration is."""


class DayRange(NamedTuple):
    """Both days are included."""

    first: int
    last: int


@dataclass(frozen=True, eq=False)
class MovePenalty:
    """A wish to leave visits where they are, in km that a plan is charged. Each figure in km is one number for all
    visits, or one for each; a visit that is not named pays nothing."""

    anchor: Plan
    """A visit that it does not name moves for free."""
    move_km: Mapping[VisitId, int] | int = 0
    """For any other day or workshop than the anchor's. A blank workshop in the anchor stands for any."""
    tolerated: Mapping[VisitId, DayRange] = field(default_factory=dict)
    leave_km: Mapping[VisitId, int] | int = 0
    """On top of that, for a day outside the tolerated ones."""

    def km_for_moving(self, visit: VisitId) -> int:
        return _km_of(self.move_km, visit) if visit in self.anchor else 0

    def km_for_leaving(self, visit: VisitId) -> int:
        return _km_of(self.leave_km, visit) if visit in self.tolerated else 0

    def km(self, visit: VisitId, choice: Choice) -> int:
        """What this choice is charged."""
        anchor = self.anchor.get(visit, choice)
        moved = choice.day != anchor.day or anchor.workshop not in ("", choice.workshop)
        days = self.tolerated.get(visit)
        left = days is not None and not days.first <= choice.day <= days.last
        return moved * self.km_for_moving(visit) + left * self.km_for_leaving(visit)


def _km_of(km: Mapping[VisitId, int] | int, visit: VisitId) -> int:
    return km.get(visit, 0) if isinstance(km, Mapping) else km


@dataclass(frozen=True, eq=False)
class Restriction:
    """What one search may not do, besides moving visits that are pinned or frozen."""

    held: frozenset[VisitId] = frozenset()
    """These keep the day and workshop that they have in the start, even outside their windows."""
    allowed_days: Mapping[VisitId, DayRange] = field(default_factory=dict)
    """A visit whose window has none of its allowed days may take any day of the window."""
    surcharge: Callable[[OptionTable], Ints] | None = None
    """Km on top of the cost of each option of visit 1. Bounds and proofs then hold for that cost alone."""

    def surcharged(self, table: OptionTable) -> OptionTable:
        return replace(table, cost=frozen(table.cost + self.surcharge(table))) if self.surcharge else table


@dataclass(frozen=True)
class Progress:
    """A snapshot that shares nothing with the running search. Energies are on the scale of `objective_km`."""

    stage: Stage
    seconds: float = 0.0
    best_plan: Plan | None = None
    energy: float | None = None
    best_km: int | None = None
    """The `objective_km` of the best plan, which is its unused km if nothing else is charged."""
    temperature: float | None = None
    acceptance: float | None = None
    excess: int | None = None
    """Of the plan that the search stands on."""
    best_excess: int | None = None
    lower_bound_km: int | None = None
    """On `best_km`."""
    moves: int = 0
    share_done: float = 0.0
    """Of the seconds or the iterations, from 0 to 1."""

    def as_part_of(self, whole: SearchParameters, spent: float) -> "Progress":
        """Of a search that began after so many of the seconds of a larger one."""
        seconds, by_clock = spent + self.seconds, whole.iterations is None and whole.seconds > 0
        share_done = min(seconds / whole.seconds, 1) if by_clock else self.share_done
        return replace(self, seconds=seconds, share_done=share_done)


@dataclass(frozen=True)
class Result:
    """Bounds and proofs hold among the plans that the search was allowed, and that break no more than this one."""

    evaluation: Evaluation
    seconds: float = 0.0
    lower_bound_km: int | None = None
    """On `unused_km`. None if there is none, as when the search minimised more than unused km."""
    score_bound_km: int | None = None
    """On `score_km`."""
    objective_bound_km: int | None = None
    """On `objective_km`."""
    proved_optimal: bool = False
    """The plan is feasible, and none has a better rank. With a MovePenalty, its km count as part of the objective."""
    proved_infeasible: bool = False
    nothing_to_move: bool = False
    """Every visit had one option only, so no search was run."""
    stopped: bool = False
    moves: int = 0
    prices: Floats | None = field(default=None, compare=False, repr=False)
    """[limit, day]: about the km that one more place on that day would save."""


OnProgress = Callable[[Progress], None]
ShouldStop = Callable[[], bool]
