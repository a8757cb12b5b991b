"""What goes into a search and what comes out. Importing this loads neither numba nor HiGHS."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import Literal, NamedTuple, get_args

from hmp_desktop.model.arrays import Floats, Ints
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.visits import Choice, Plan, VisitId

Method = Literal["auto", "anneal", "paper", "exact"]
METHODS: tuple[Method, ...] = get_args(Method)

Goal = Literal["best", "fit", "bound"]
"""With "fit", a search ends at the first plan whose excess over the limits is known to be the least. With "bound", it
ends once it has its prices and its bound."""

OUTRANKS_KM = 10**8
"""A charge that is more than any plan could gain by a move."""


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
    goal: Goal = "best"
    iterations: int | None = None
    """If given, `seconds` is ignored, and the same seed gives the same plan on every run. state.py says how much
    work one iteration is."""

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise ValueError(f"method must be one of {', '.join(METHODS)}")
        if not 0 <= self.seconds < math.inf:
            raise ValueError("seconds must be a finite number, 0 or more")
        if self.iterations is not None and not (isinstance(self.iterations, Integral) and self.iterations >= 1):
            raise ValueError("iterations must be a whole number, 1 or more")


class DayRange(NamedTuple):
    """Both days are included."""

    first: int
    last: int


class Tolerated(NamedTuple):
    """Where a visit may go without being charged for leaving."""

    days: DayRange
    leave_km: int
    workshop: str = ""
    """Blank stands for any."""


@dataclass(frozen=True, eq=False)
class MovePenalty:
    """A wish to leave visits where they are, in km that a plan is charged. A visit that is not named pays nothing."""

    anchor: Plan = field(default_factory=dict)
    move_km: Mapping[VisitId, int] = field(default_factory=dict)
    """For any other day or workshop than the anchor's."""
    tolerated: Mapping[VisitId, Tolerated] = field(default_factory=dict)

    def km(self, visit: VisitId, choice: Choice) -> int:
        """What this choice is charged."""
        km = self.move_km[visit] if visit in self.anchor and choice.has_moved_from(self.anchor[visit]) else 0
        if visit in self.tolerated:
            (first, last), leave_km, workshop = self.tolerated[visit]
            km += leave_km * (not first <= choice.day <= last or workshop not in ("", choice.workshop))
        return km


def fewest_moves_from(anchor: Plan) -> MovePenalty:
    return MovePenalty(anchor, dict.fromkeys(anchor, OUTRANKS_KM))


@dataclass(frozen=True, eq=False)
class Restriction:
    """What one search may not do, besides moving visits that are pinned or frozen."""

    held: frozenset[VisitId] = frozenset()
    """These keep the day and workshop that they have in the start, even outside their windows."""
    allowed_days: Mapping[VisitId, DayRange] = field(default_factory=dict)
    """A visit whose window has none of its allowed days may take any day of the window."""
    surcharge: Callable[[int, Ints], Ints] | None = None
    """From a train's id and some days: km on top of the cost of its visit 1 on each, 0 or more. Bounds and proofs then
    hold for that cost alone."""


@dataclass(frozen=True)
class Progress:
    """A snapshot that shares nothing with the running search. Energies are on the scale of `objective_km`."""

    stage: Literal["preparing", "searching", "weighing"]
    """While it is "weighing" what may go wrong, its km are the expected loss."""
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


@dataclass(frozen=True)
class Result:
    """Bounds and proofs hold among the feasible plans that the search was allowed."""

    evaluation: Evaluation
    seconds: float = 0.0
    lower_bound_km: int | None = None
    """On `unused_km`. None if there is none, as when workshops differ in price."""
    score_bound_km: int | None = None
    """On `score_km`."""
    objective_bound_km: int | None = None
    """On `objective_km`."""
    proved_optimal: bool = False
    """The plan is feasible, and none has a better rank."""
    proved_infeasible: bool = False
    nothing_to_move: bool = False
    """Every visit had one option only, so no search was run."""
    is_settled: bool = False
    """The search had done what it was asked for, so more time would be of no use."""
    stopped: bool = False
    unsearched: bool = False
    """It was stopped before there was a plan, so blank dates must stay blank."""
    moves: int = 0
    prices: Floats | None = field(default=None, compare=False, repr=False)
    """[limit, day]: about the km that one more place on that day would save."""


OnProgress = Callable[[Progress], None]
ShouldStop = Callable[[], bool]
