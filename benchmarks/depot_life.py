"""An invented depot lives for 30 months by the monthly update, and is scored on what then happens.

    python -m benchmarks.depot_life [--seeds 10] [--steering 0.25] [--rough] [--caution none] [--iterations N]

Each month the depot writes a mileage report, takes it in, sends its trains on the dates that come back, and, with
--steering, has its dispatchers aim at the km targets. With --rough, stays overrun, a full hall turns a train away,
trains break down and dispatchers ignore targets. The last lines hold the chances that the plans stated against what
happened. With --command, the installed `hmp update` does the work, through files.
"""

import argparse
import json
import random
import subprocess
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import pairwise
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from benchmarks import depot
from benchmarks.common import markdown_table
from benchmarks.depot import BAND_KM, DAY, DepotTrain, Habits
from hmp_desktop.app.output import plan_json
from hmp_desktop.importer.importing import Choices
from hmp_desktop.importer.table.source import open_source
from hmp_desktop.model import prices
from hmp_desktop.planning.month import finish_month
from hmp_desktop.planning.month_report import take_report
from hmp_desktop.planning.plan import Request, plan, with_caution
from hmp_desktop.project.rows import Project
from hmp_desktop.solver.search import SearchParameters
from hmp_desktop.workbook.write import write_workbook

MONTHS = 30
_FIRST_NOTICE_DAYS = 180
_BANDS = (0, 0.02, 0.1, 0.2, 0.35, 0.6, 1.01)
_PRICES_KM = {
    "parked_days": prices.PARKED_DAY_KM,
    "changes": prices.CHANGED_DATE_KM,
    "late_changes": prices.SHORT_NOTICE_KM,
    "turned_away": prices.TURNED_AWAY_KM,
    "overload": prices.DAY_OVER_KM,
    "rush_overload": prices.RUSH_DAY_OVER_KM,
}

Chances = list[tuple[float, bool]]
"""Each chance that was stated, and whether the thing happened."""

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


class Statement(NamedTuple):
    """What one month's plan said of a train's next visit."""

    made: date
    delivery: date
    risk: float
    chance_turned_away: float
    return_by: date


@dataclass
class Visit:
    statements: list[Statement] = field(default_factory=list)
    expected_km: int | None = None
    """Six months before its date."""
    turned_away: dict[date, bool] = field(default_factory=dict)
    """For each date that held until its day came."""
    out_of_km: date = date.max
    """The first day that began with no km left."""
    back: date = date.max


@dataclass
class Life:
    """What happened, and what had been said of it."""

    is_steered: bool
    end: date = depot.START
    counts: Counter[str] = field(default_factory=Counter)
    unrun_km: float = 0.0
    unused_km: list[float] = field(default_factory=list)
    errors_km: list[float] = field(default_factory=list)
    """Of the odometer that was expected six months before each delivery."""
    visits: dict[tuple[str, int], Visit] = field(default_factory=lambda: defaultdict(Visit))
    foretold: dict[date, dict[str, Any]] = field(default_factory=dict)
    """By a rush's first day, its outlook in the month before."""
    short_days: list[date] = field(default_factory=list)

    def next_visit(self, train: DepotTrain) -> Visit:
        return self.visits[train.name, train.visits]

    def hear(self, said: dict[str, Any], fleet: list[DepotTrain], today: date) -> None:
        """An older release states no outlook."""
        entries = {each["train"]: each for each in said["trains"]}
        chances = {each["train"]: each for each in said["visits"] if each["visit"] == 1 and "return_by" in each}
        for train in fleet:
            entry, visit = None if train.sent else entries.get(train.name), self.next_visit(train)
            self._set_date(train, entry and date.fromisoformat(entry["delivery"]), today)
            if entry and 150 < (train.planned - today).days <= 181:
                visit.expected_km = entry["expected_km"]
            if entry and (told := chances.get(train.name)):
                figures = entry["risk"], told["chance_turned_away"], date.fromisoformat(told["return_by"])
                visit.statements.append(Statement(today, train.planned, *figures))
        periods = {each["from"]: each for each in said.get("outlook", {}).get("periods", ())}
        for _name, first, _last in depot.RUSHES:
            if 0 < (first - today).days <= 31 and str(first) in periods:
                self.foretold[first] = periods[str(first)]

    def _set_date(self, train: DepotTrain, planned: date | None, today: date) -> None:
        """A first date at short notice is a change too."""
        notice = min(((day - today).days for day in (train.planned, planned) if day), default=0)
        if planned != train.planned and (train.planned or (today > depot.START and notice < _FIRST_NOTICE_DAYS)):
            self.counts.update(changes=1, late_changes=int(notice < prices.SHORT_NOTICE_DAYS))
            self.next_visit(train).expected_km = None
        train.planned = planned

    def send(self, fleet: list[DepotTrain], day: date, room: dict[str, int], seed: int, habits: Habits) -> None:
        going = depot.let_in(fleet, day, room, habits)
        for train in fleet:
            if train.planned == day:
                self.next_visit(train).turned_away[day] = train not in going
                self.counts["turned_away"] += train not in going
        for train in going:
            visit, daily_km = self.next_visit(train), habits.pace(train.type) * train.own_share
            self.unused_km.append(train.km_left)
            self.counts["too_early"] += train.km < train.due_km - BAND_KM
            if visit.expected_km:
                self.errors_km.append(visit.expected_km - train.km)
            # If it goes sooner than was once planned, its own pace says when it would have run out.
            visit.out_of_km = min(visit.out_of_km, day + DAY * -(-max(train.km_left - 1, 0) // daily_km))
            train.go_in(day, seed, habits)
            visit.back = day + DAY * train.stay_days

    def count_load(self, fleet: list[DepotTrain], day: date, room: dict[str, int]) -> None:
        parked = [self.next_visit(train) for train in fleet if not train.sent and train.km_left < 1]
        for visit in parked:
            visit.out_of_km = min(visit.out_of_km, day)
        loads = Counter(train.hall for train in fleet if train.sent)
        loads["rush" if depot.is_rush(day) else "normal"] = loads.total() + len(parked)
        loads["gate"] = sum(train.sent == day for train in fleet)
        over = loads - Counter(room)
        self.counts.update(parked_days=len(parked), overload=over.total(), rush_overload=over["rush"])
        self.short_days += [day] * (over["rush"] > 0)

    def chances(self) -> dict[str, Chances]:
        """A chance speaks of the plan as it stood, so it is judged only where a later plan cannot have undone it.

        - Without steering a train's km do not depend on its date, so every risk is judged, on the date it was for.
          With steering a new date brings new targets, so only risks whose date held are.
        - Being turned away, and the return, are judged only if the date held.
        - More dates hold when all goes well. Those of the month in hand always hold, so they are shown apart too.
        - A rush is judged by the last outlook before it, since the plan is mended until then.
        - What lies after the end of the life is left out, even where it is already decided.
        """
        found: dict[str, Chances] = defaultdict(list)
        for visit in self.visits.values():
            for made, delivery, risk, chance_turned_away, return_by in visit.statements:
                held, judged = delivery in visit.turned_away, {}
                if held or (made <= delivery < self.end and not self.is_steered):
                    judged["risk"] = risk, visit.out_of_km <= delivery
                if held:
                    judged["chance_turned_away"] = chance_turned_away, visit.turned_away[delivery]
                if held and return_by < self.end:
                    judged["return_by"] = 0.9, visit.back <= return_by
                for name, pair in judged.items():
                    found[name].append(pair)
                    if delivery.replace(day=1) == made:
                        found[f"{name}, in the month"].append(pair)
        for _name, first, last in depot.RUSHES:
            if first in self.foretold and last < self.end:
                was_short = any(first <= day <= last for day in self.short_days)
                found["chance_short"].append((self.foretold[first]["chance_short"], was_short))
        return found

    def figures(self) -> dict[str, float]:
        visits, errors = max(len(self.unused_km), 1), self.errors_km or [0]
        loss = sum(self.unused_km) + self.unrun_km + sum(km * self.counts[name] for name, km in _PRICES_KM.items())
        return {
            "visits": len(self.unused_km),
            "loss km": loss / visits,
            "unused km": sum(self.unused_km) / visits,
            "changes": self.counts["changes"] / visits,
            "late changes": self.counts["late_changes"] / visits,
            "days parked": self.counts["parked_days"] / visits,
            "turned away": self.counts["turned_away"] / visits,
            "overload": self.counts["overload"],
            "rush short": self.counts["rush_overload"],
            "foretold": sum(each["train_days_short"] for each in self.foretold.values()),
            "too early": self.counts["too_early"],
            "unrun km": round(self.unrun_km),
            "bias km": fmean(errors),
            "error km": fmean(map(abs, errors)),
        }


def live(planner: Planner, seed: int, size: int, steering: float, habits: Habits, months: int = MONTHS) -> Life:
    fleet, room, life = depot.new_fleet(size, habits, random.Random(seed)), depot.room_of(size), Life(bool(steering))
    day = depot.START
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.csv")
        for month in range(months):
            report.write_text(depot.report_text(fleet, habits), encoding="utf-8-sig")
            said, rng, wishes = planner(report, day), random.Random(f"{seed} {month}"), {}
            life.hear(said, fleet, day)
            targets = {
                each["train"]: each["daily_km"] for each in said["km_targets"] if each["month"] == f"{day:%Y-%m}"
            }
            for train in fleet:
                is_heeded = train.meet_mishaps(day, habits, random.Random(f"{seed} {month} {train.name}"))
                target = targets.get(train.name) if is_heeded else None
                wishes[train.name] = depot.wished_km(train, target, steering, habits, rng)
            this_month = day.month
            while day.month == this_month:
                life.send(fleet, day, room, seed, habits)
                life.count_load(fleet, day, room)
                life.unrun_km += depot.run_day(fleet, wishes, day, size, habits)
                life.end = day = day + DAY
    return life


def bands_table(chances: Mapping[str, Chances], edges: tuple[float, ...] = _BANDS) -> str:
    """For each band of stated chances: how many were stated, their mean, and how often it happened."""
    rows = []
    for name, pairs in sorted(chances.items()):
        for low, high in pairwise(edges):
            if band := [each for each in pairs if low <= each[0] < high]:
                rows.append([name, len(band), *(f"{fmean(column):.1%}" for column in zip(*band, strict=True))])
    return markdown_table(["chance", "count", "stated", "happened"], rows)


def _line(title: str, figures: dict[str, float]) -> str:
    cells = (
        f"{value:,.0f}" if abs(value) >= 100 or value == int(value) else f"{value:.2f}" for value in figures.values()
    )
    return f"| {title} | {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=3, help="how many depots")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--trains", type=int, default=72)
    parser.add_argument("--months", type=int, default=MONTHS)
    parser.add_argument("--steering", type=float, default=0.0)
    parser.add_argument("--years", type=int, default=1, help="the length of the plan, up to 5")
    parser.add_argument("--habits", choices=depot.HABITS, default="usual")
    parser.add_argument("--rough", action="store_true")
    parser.add_argument("--overrun", type=float, help="of the real stays, as a share; 0.1 in a rough depot")
    parser.add_argument("--stay-spread", type=float, help="of the real stays; 0.12 in a rough depot")
    parser.add_argument("--caution", choices=("none", "low", "normal", "high"))
    parser.add_argument("--iterations", type=int, default=100, help="of each month's search")
    parser.add_argument("--command", metavar="HMP", help="run this program, with 2 seconds for each search")
    args = parser.parse_args()
    habits = depot.HABITS[args.habits].rough() if args.rough else depot.HABITS[args.habits]
    stays = {"overrun": args.overrun, "stay_spread": args.stay_spread}
    habits = replace(habits, **{name: value for name, value in stays.items() if value is not None})
    rows, chances = [], defaultdict(list)
    for seed in range(args.first_seed, args.first_seed + args.seeds):
        project = with_caution(depot.empty_project(args.trains, args.steering, args.years), args.caution)
        planner: Planner = InProcess(project, SearchParameters(iterations=args.iterations))
        if args.command:
            planner = by_command(project, args.command, "--seconds", "2")
        life = live(planner, seed, args.trains, args.steering, habits, args.months)
        rows.append(life.figures())
        for name, pairs in life.chances().items():
            chances[name] += pairs
        if len(rows) == 1:
            print(markdown_table(["seed", *rows[0]], []))
        print(_line(str(seed), rows[-1]), flush=True)
    means = [(f"mean of {count}", fmean, rows[:count]) for count in sorted({min(3, args.seeds), args.seeds})]
    for title, summed_up, chosen in (*means, ("least", min, rows), ("greatest", max, rows)):
        print(_line(title, {name: summed_up(row[name] for row in chosen) for name in rows[0]}))
    print("\nIn train-days: overload, rush short, and what was foretold of that in the month before each rush.\n")
    print(bands_table(chances))


if __name__ == "__main__":
    main()
