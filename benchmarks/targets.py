"""What the default method is held to, and the tables that say whether it holds."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from benchmarks.common import markdown_table, percent_above
from benchmarks.runs import Run

OURS, PAPER, HIGHS, CP_SAT = "HMP Desktop", "The paper's annealing", "HiGHS", "CP-SAT"
TARGET_TIMES, AIM_TIMES = 10, 100
"""How many times sooner than HiGHS we should have a plan as good as its last."""


@dataclass
class Contest:
    """Every run on one fleet."""

    fleet: str
    visits: int
    seconds: float
    known_km: int | None = None
    allowed_percent: float = 0.0
    """Above `known_km`."""
    is_impossible: bool = False
    ours: list[Run] = field(default_factory=list)
    """One for each seed."""
    others: dict[str, Run] = field(default_factory=dict)
    sooner: dict[int, list[Run]] = field(default_factory=dict)
    """Ours again, with HiGHS's time divided by the key as the whole limit."""

    @property
    def best_km(self) -> int | None:
        """The reference or, if none is on record, the best found here."""
        runs = [*self.ours, *self.others.values()]
        return self.known_km or min((run.km for run in runs if run.steps), default=None)

    @property
    def highs_final(self) -> tuple[float, int] | None:
        """When HiGHS found its last plan, and the km of that."""
        highs = self.others.get(HIGHS)
        return highs.steps[-1] if highs and highs.steps else None

    def seconds_to_match(self, runs: list[Run]) -> float:
        """By which the median seed had a plan as good as HiGHS's last."""
        return _median(run.time_to(self.highs_final[1]) for run in runs)

    @property
    def times_sooner(self) -> float:
        """Than HiGHS, under the time limit that did best."""
        return self.highs_final[0] / min(map(self.seconds_to_match, [self.ours, *self.sooner.values()]))

    @property
    def meets_km(self) -> bool:
        middle = median_run(self.ours)
        if self.is_impossible or not middle.steps:
            return self.is_impossible and not middle.steps
        return percent_above(middle.km, self.known_km or middle.km) <= self.allowed_percent

    @property
    def meets_time(self) -> bool:
        return self.highs_final is None or self.times_sooner >= TARGET_TIMES


def median_run(runs: list[Run]) -> Run:
    """By km; of two middle runs, the worse."""
    return sorted(runs, key=lambda run: run.km if run.steps else math.inf)[len(runs) // 2]


def _median(values: Iterable[float]) -> float:
    ordered = sorted(values)
    return ordered[len(ordered) // 2]


def _seconds(seconds: float, otherwise: str) -> str:
    return f"{seconds:.2f} s" if seconds < math.inf else otherwise


def _proof(runs: list[Run]) -> str:
    return _seconds(_median(run.seconds if run.proved else math.inf for run in runs), "none")


def _outcome(run: Run | None, best_km: int | None) -> str:
    if run is None:
        return "not run"
    plan = f"{percent_above(run.km, best_km):+.2f}% at {run.steps[-1][0]:.1f} s" if run.steps else "no plan"
    return plan + (f", proved at {run.seconds:.1f} s" if run.proved else "")


def _quality_row(contest: Contest) -> list[object]:
    runs = median_run(contest.ours), *map(contest.others.get, (PAPER, HIGHS, CP_SAT))
    target = f"{contest.allowed_percent:+g}%" if contest.known_km else None
    feasible = f"{sum(bool(run.steps) for run in contest.ours)} of {len(contest.ours)}"
    outcomes = (_outcome(run, contest.best_km) for run in runs)
    return [contest.fleet, contest.visits, contest.best_km, *outcomes, feasible, target, contest.meets_km]


def _speed_row(contest: Contest) -> list[object]:
    highs, matches = contest.others.get(HIGHS), [None] * 5
    if contest.highs_final:
        limits = contest.ours, contest.sooner.get(TARGET_TIMES), contest.sooner.get(AIM_TIMES)
        matches = [runs and _seconds(contest.seconds_to_match(runs), "never") for runs in limits]
        matches += [f"{contest.times_sooner:.1f}", contest.meets_time]
    found = "not run" if highs is None else _seconds(highs.steps[-1][0] if highs.steps else math.inf, "no plan")
    first = _seconds(_median(run.time_to() for run in contest.ours), "none")
    return [contest.fleet, first, found, *matches, _proof(contest.ours), highs and _proof([highs])]


def report(contests: list[Contest]) -> str:
    quality = "Fleet", "Visits", "Reference, km", OURS, PAPER, HIGHS, CP_SAT, "Feasible seeds", "Target", "Met"
    speed = (
        *("Fleet", "Our first plan", "HiGHS's last plan", "Ours as good", "With a tenth as the limit"),
        *("With a hundredth", "Times sooner", "Met", "Our proof", "HiGHS's proof"),
    )
    parts = (
        "The score above the reference, and when that plan was found. The reference is the best known plan for one "
        "year, and the plan of release 2.0.0 for several. Ours is the median seed; the others ran once.",
        markdown_table(quality, map(_quality_row, contests)),
        "When our median seed first had a plan as good as HiGHS's last. Where the full run took more than a tenth or a "
        "hundredth of HiGHS's time, it ran again with that as its whole limit. Our times include building the model, "
        "and HiGHS's do not.",
        markdown_table(speed, map(_speed_row, contests)),
    )
    return "\n\n".join(parts)
