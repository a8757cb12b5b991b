"""An invented depot lives for 30 months by the monthly update, and is scored on what then happens.

    python -m benchmarks.depot_life [--seeds 10] [--steering 0.25] [--years 4] [--habits calm] [--iterations N]

Each month the depot writes a mileage report, takes it in, sends its trains on the dates that come back, and, with
--steering, has its dispatchers aim at the km targets. The last lines hold the chances that the plan stated against how
often trains then reached their limits. With --command, the installed `hmp update` does the work, through files.
"""

import argparse
import json
import random
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks import depot
from benchmarks.depot import BAND_KM, DAY, DepotTrain, Habits
from hmp_desktop.app.output import plan_json
from hmp_desktop.importer.importing import Choices
from hmp_desktop.importer.table.source import open_source
from hmp_desktop.planning.month import finish_month
from hmp_desktop.planning.month_report import take_report
from hmp_desktop.planning.plan import Request, plan
from hmp_desktop.project.rows import Project
from hmp_desktop.solver.search import SearchParameters
from hmp_desktop.workbook.write import write_workbook

MONTHS = 30
_LATE_DAYS, _FIRST_NOTICE_DAYS = 60, 180
_BANDS = (0, 0.02, 0.1, 0.2, 0.35, 0.6, 1.01)

Planner = Callable[[Path, date], dict[str, Any]]
"""Given the report and the new Plan start, it returns the JSON of `hmp update`."""


class InProcess:
    def __init__(self, project: Project, parameters: SearchParameters) -> None:
        self.project, self._parameters = project, parameters

    def __call__(self, report: Path, start: date) -> dict[str, Any]:
        taken = take_report(open_source(report), self.project, Choices(start=start))
        month = finish_month(plan(taken.model, Request("monthly", self._parameters)))
        self.project = month.project
        return plan_json(month.result)


def by_command(project: Project, hmp: str, *flags: str) -> Planner:
    def planner(report: Path, start: date) -> dict[str, Any]:
        book = report.with_name("project.xlsx")
        if not book.exists():
            write_workbook(project, book)
        words = [hmp, "update", str(book), str(report), "-o", str(book), "--start", str(start), "--json", *flags]
        run = subprocess.run(words, capture_output=True, text=True, check=False)
        if run.returncode not in (0, 1):
            raise SystemExit(f"hmp update on {start}: exit {run.returncode}: {run.stderr.strip()[-300:]}")
        return json.loads(run.stdout)

    return planner


@dataclass
class Life:
    """What happened, and what had been said of it."""

    counts: Counter[str] = field(default_factory=Counter)
    unrun_km: float = 0.0
    unused_km: list[float] = field(default_factory=list)
    errors_km: list[float] = field(default_factory=list)
    """Of the odometer that was expected six months before each delivery."""
    chances: list[tuple[float, bool]] = field(default_factory=list)
    """Each chance that was stated, and whether the train did reach its limit before that date."""
    _expected: dict[str, int] = field(default_factory=dict)
    _stated: dict[str, list[tuple[date, float]]] = field(default_factory=dict)
    _ran_out: dict[str, date] = field(default_factory=dict)

    def tell(self, train: DepotTrain, entry: dict[str, Any] | None, today: date) -> None:
        """A first date at short notice is a change too."""
        planned = date.fromisoformat(entry["delivery"]) if entry else None
        notice = min(((day - today).days for day in (train.planned, planned) if day), default=0)
        if planned != train.planned and (train.planned or (today > depot.START and notice < _FIRST_NOTICE_DAYS)):
            self.counts.update(changes=1, late_changes=notice < _LATE_DAYS)
            self._expected.pop(train.name, None)
        train.planned = planned
        if entry and planned:
            self._stated.setdefault(train.name, []).append((planned, entry["risk"]))
            if 150 < (planned - today).days <= 181:
                self._expected[train.name] = entry["expected_km"]

    def send(self, train: DepotTrain, day: date, daily_km: float) -> None:
        self.unused_km.append(train.km_left)
        self.counts["too_early"] += train.km < train.due_km - BAND_KM
        if train.name in self._expected:
            self.errors_km.append(self._expected.pop(train.name) - train.km)
        # Where it goes sooner than was once planned, its own pace says when it would have run out.
        runs_out = self._ran_out.pop(train.name, day + DAY * -(-max(train.km_left - 1, 0) // daily_km))
        self.chances += [(chance, runs_out <= then) for then, chance in self._stated.pop(train.name, ())]
        train.sent, train.planned = day, None

    def count_load(self, fleet: list[DepotTrain], day: date, room: dict[str, int]) -> None:
        away = [train.level for train in fleet if train.sent]
        parked = [train.name for train in fleet if not train.sent and train.km_left < 1]
        self._ran_out = dict.fromkeys(parked, day) | self._ran_out
        loads = {
            "rush" if depot.is_rush(day) else "normal": len(away) + len(parked),
            "III": away.count("III"),
            "heavy": len(away) - away.count("III"),
            "gate": sum(train.sent == day for train in fleet),
        }
        self.counts.update(parked_days=len(parked), overload=sum(max(loads[each] - room[each], 0) for each in loads))

    def figures(self) -> dict[str, float]:
        visits, errors = len(self.unused_km), self.errors_km or [0]
        return {
            "visits": visits,
            "unused km": fmean(self.unused_km),
            "changes": self.counts["changes"] / visits,
            "late changes": self.counts["late_changes"] / visits,
            "days parked": self.counts["parked_days"] / visits,
            "overload": self.counts["overload"],
            "too early": self.counts["too_early"],
            "unrun km": round(self.unrun_km),
            "bias km": fmean(errors),
            "error km": fmean(map(abs, errors)),
        }


def live(planner: Planner, seed: int, size: int, steering: float, habits: Habits, months: int = MONTHS) -> Life:
    fleet, room, life = depot.new_fleet(size, habits, random.Random(seed)), depot.room_of(size), Life()
    day = depot.START
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.csv")
        for month in range(months):
            report.write_text(depot.report_text(fleet, habits), encoding="utf-8-sig")
            said, rng, wishes = planner(report, day), random.Random(f"{seed} {month}"), {}
            entries = {entry["train"]: entry for entry in said["trains"]}
            targets = {
                each["train"]: each["daily_km"] for each in said["km_targets"] if each["month"] == f"{day:%Y-%m}"
            }
            for train in fleet:
                life.tell(train, None if train.sent else entries.get(train.name), day)
                wishes[train.name] = depot.wished_km(train, targets.get(train.name), steering, habits, rng)
            this_month = day.month
            while day.month == this_month:
                for train in fleet:
                    if train.planned == day:
                        life.send(train, day, habits.pace(train.type) * train.own_share)
                life.count_load(fleet, day, room)
                life.unrun_km += depot.run_day(fleet, wishes, day, size, habits)
                day += DAY
    return life


def chance_bands(chances: list[tuple[float, bool]]) -> list[tuple[int, float, float]]:
    """For each band of stated chances: how many were stated, their mean, and how often it happened."""
    bands = ([each for each in chances if low <= each[0] < high] for low, high in pairwise(_BANDS))
    return [(len(band), fmean(each[0] for each in band), fmean(each[1] for each in band)) for band in bands if band]


def _line(title: str, figures: dict[str, float]) -> str:
    cells = (
        f"{value:,.0f}" if abs(value) >= 100 or value == int(value) else f"{value:.2f}" for value in figures.values()
    )
    return f"| {title} | {' | '.join(cells)} |"


def _mean(rows: list[dict[str, float]]) -> dict[str, float]:
    return {name: fmean(row[name] for row in rows) for name in rows[0]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=3, help="how many depots, from seed 0 on")
    parser.add_argument("--trains", type=int, default=72)
    parser.add_argument("--steering", type=float, default=0.0)
    parser.add_argument("--years", type=int, default=1, help="the length of the plan, up to 5")
    parser.add_argument("--habits", choices=depot.HABITS, default="usual")
    parser.add_argument("--iterations", type=int, default=100, help="of each month's search")
    parser.add_argument("--command", metavar="HMP", help="run this program, with 2 seconds for each search")
    args = parser.parse_args()
    rows, chances = [], []
    for seed in range(args.seeds):
        project = depot.empty_project(args.trains, args.steering, args.years)
        planner: Planner = InProcess(project, SearchParameters(method="anneal", iterations=args.iterations))
        if args.command:
            planner = by_command(project, args.command, "--seconds", "2")
        life = live(planner, seed, args.trains, args.steering, depot.HABITS[args.habits])
        rows.append(life.figures())
        chances += life.chances
        if not seed:
            print(f"| seed | {' | '.join(rows[0])} |\n{'|---' * (len(rows[0]) + 1)}|")
        print(_line(str(seed), rows[-1]), flush=True)
    for count in sorted({min(3, args.seeds), args.seeds}):
        print(_line(f"mean of {count}", _mean(rows[:count])))
    print("\n| chances stated | their mean | happened |\n|---|---|---|")
    for count, stated, happened in chance_bands(chances):
        print(f"| {count:,} | {stated:.1%} | {happened:.1%} |")


if __name__ == "__main__":
    main()
