"""Holds `risk` against real odometers: python -m benchmarks.backtest READINGS.csv

The file has a row for each vehicle: its type, its name, and its odometer in each month, under headings such as 1979-08.
Every third month the program gets up to 24 months of readings. Each vehicle has a date 1 to 12 months ahead, and a km
limit near what it would run by then. Its risk is held against whether it passed that limit.
"""

import argparse
import csv
import random
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from statistics import fmean

from benchmarks.depot_life import Chances, bands_table
from hmp_desktop.forecast.paces import with_forecast
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.outlook.outlook import outlook_of
from hmp_desktop.project.rows import FleetRow, Project, Reading, Rule, Settings

_BANDS = (0, 0.05, 0.15, 0.35, 0.65, 1.01)
_LEAST_KM_IN_SIX_MONTHS = 60_000
_RULE = Rule(type="*", level="C", interval_km=9_000_000, early_km=2_000_000, late_km=0, service_days=1)


def cases(path: Path, scale: float, years_on: int) -> Iterator[tuple[Project, list[bool]]]:
    """Each with whether its trains passed their limits."""
    headings, *rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
    dates = [date(int(month[:4]) + years_on, int(month[5:]), 1) for month in headings[2:]]
    for now in range(12, len(dates) - 12, 3):
        rng, fleet, readings, passed = random.Random(now), [], [], []
        for kind, number, *cells in rows:
            name, km = f"{kind}-{number}", [round(float(each) * scale) if each else None for each in cells]
            if None in km[now - 6 : now + 13] or km[now] - km[now - 6] < _LEAST_KM_IN_SIX_MONTHS:
                continue
            months = rng.randint(1, 12)
            limit = km[now] + round((km[now] - km[now - 6]) / 6 * months * rng.uniform(0.9, 1.7))
            visit = {"level": "C", "due_km": limit, "delivery_date": dates[now + months], "pinned": True}
            fleet.append(FleetRow(name=name, type=kind, total_km=km[now], reading_date=dates[now], **visit))
            past = (month for month in range(max(now - 24, 0), now + 1) if km[month] is not None)
            readings += [Reading(train=name, reading_date=dates[month], total_km=km[month]) for month in past]
            passed.append(km[now + months] > limit)
        settings = Settings(plan_start=dates[now], normal_rate=1, deliveries_per_day=len(rows))
        if fleet:
            yield Project(fleet=tuple(fleet), readings=tuple(readings), rules=(_RULE,), settings=settings), passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("readings", type=Path)
    parser.add_argument("--scale", type=float, default=15, help="km for each unit; 15 gives bus miles a train's pace")
    parser.add_argument("--years-on", type=int, default=52, help="to bring old dates into the program's range")
    args = parser.parse_args()
    pairs: Chances = []
    for project, passed in cases(args.readings, args.scale, args.years_on):
        model = build_model(with_forecast(project))
        model.require_sound()
        outlook = outlook_of(evaluate(model))
        pairs += zip((outlook.risk(row.id) for row in project.fleet), passed, strict=True)
    if not pairs:
        raise SystemExit("The file needs 25 months or more, and a vehicle that was read in 19 of them in a row.")
    share, brier = fmean(each[1] for each in pairs), fmean((stated - passed) ** 2 for stated, passed in pairs)
    print(bands_table({"risk": pairs}, _BANDS))
    print(f"Brier score {brier:.4f}. Always stating the overall share, {share:.1%}, gives {share * (1 - share):.4f}.")


if __name__ == "__main__":
    main()
