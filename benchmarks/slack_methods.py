"""Ways to leave slack, on invented fleets: python -m benchmarks.slack_methods [FLEET ...] [--seconds 10]

Each way gets the same seconds, and its dates are judged under the true rules on the same futures, which none has seen.
"""

import argparse
import time
from dataclasses import replace
from decimal import Decimal
from functools import partial

import numpy as np

from benchmarks.common import load_fleet, machine, markdown_table
from hmp_desktop.model import prices
from hmp_desktop.model.arrays import Floats, Ints
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import Model, build_model
from hmp_desktop.model.visits import Plan
from hmp_desktop.outlook.futures import Futures, draw_futures
from hmp_desktop.outlook.outlook import summed_up
from hmp_desktop.planning.budget import Budget
from hmp_desktop.planning.plan import Request, plan, with_caution
from hmp_desktop.planning.traffic import search_with_traffic
from hmp_desktop.project.edits import set_settings
from hmp_desktop.solver.search import Restriction, SearchParameters

_ROUNDS, _FUTURES_A_ROUND = 5, 100
_FRESH_FUTURES, _FRESH_SEED = 2_000, 987_654


def by_drawn_futures(model: Model, parameters: SearchParameters) -> Plan:
    return plan(model, Request("afresh", parameters)).evaluation.plan


def by_padding(factor: float, model: Model, parameters: SearchParameters) -> Plan:
    def padded(rows: tuple) -> tuple:
        return tuple(replace(row, service_days=row.service_days and round(row.service_days * factor)) for row in rows)

    project = with_caution(model.project, "none")
    tables = {name: padded(getattr(project, name)) for name in ("rules", "services", "fleet", "later_visits")}
    return by_drawn_futures(build_model(replace(project, **tables)), parameters)


def by_corrected_prices(model: Model, parameters: SearchParameters) -> Plan:
    """Each round is charged the mean of all charges so far, or all trains would swap the same days back and forth."""
    budget, charges = Budget(parameters), []

    def surcharge(train_id: int, days: Ints) -> Ints:
        km = np.mean([np.interp(days, *each[train_id]) for each in charges], axis=0)
        return np.rint(km - km.min()).astype(np.int64)

    found = search_with_traffic(budget.part(1 / _ROUNDS), model).evaluation
    tried = [draw_futures(found, _FUTURES_A_ROUND)]
    for left in range(_ROUNDS - 1, 0, -1):
        charges.append(_charges(tried[-1]))
        found = budget.part(1 / left).search(model, found.plan, None, Restriction(surcharge=surcharge)).evaluation
        tried.append(draw_futures(found, _FUTURES_A_ROUND))
    return min(tried, key=Futures.loss_km).plan.plan


def _charges(futures: Futures) -> dict[int, tuple[Ints, Floats]]:
    """For each train, some days of its window, and on each its expected loss less what the search charges anyway."""
    world, lives, model = futures.scenario.world, futures.lives, futures.scenario.model
    charges, every_day = {}, np.arange(model.days)
    for runner, option in enumerate(futures.scenario.firsts):
        train, place = model.train(option.id.train_id), world.runners["stay"][runner]
        first, last = max(option.window.earliest, 0), max(option.window.latest, 0)
        days, units = np.unique(np.linspace(first, last, 40).astype(np.int64)), train.row.units or 1
        late = futures.run_alone(np.full(len(days), runner), days)
        parked = np.ceil(late).clip(0).astype(np.int64)
        km = (prices.PARKED_DAY_KM * parked - late.clip(None, 0) * world.runners["daily_km"][runner]).mean(axis=1)
        km -= option.due.km_at(last) - option.due.km_at_each(days) + prices.steering_km(option.due, days)
        km *= units

        stop, delivery, back = (each[:, place, None] for each in (lives.stop, lives.delivery, lives.back))
        end = (days[:, None] + (back - delivery).T + 1).clip(0, model.days)
        for limit in model.span_maker.limits_taking(option.stay.pattern):
            counts, size = model.limits[limit].counts, option.stay.pattern.size
            if counts in ("away", "stay"):
                # The chance that the limit is full without this train, on each day.
                own = (every_day >= (stop if counts == "away" else delivery)) & (every_day <= back)
                is_full = (lives.over[:, limit] + size * ~own > 0).mean(axis=0)
                if counts == "away":
                    before = np.append(0, (is_full * size * world.over_prices[limit]).cumsum())
                    km += (before[end] - before[days[:, None] - parked]).mean(axis=1)
                else:
                    # A hall is never overfull. It turns away either this train, or one that comes during its overrun.
                    planned_end = (days + option.back - option.delivery + 1).clip(0, model.days - 1)
                    overruns = (end > planned_end[:, None]).mean(axis=1)
                    km += prices.TURNED_AWAY_KM * (is_full[days] + overruns * is_full[planned_end])
        charges[train.id] = days, km
    return charges


WAYS = {
    "no slack": partial(by_padding, 1),
    **{f"stays times {factor}": partial(by_padding, factor) for factor in (1.1, 1.2, 1.3)},
    "corrected prices": by_corrected_prices,
    "drawn futures": by_drawn_futures,
}


def compare(model: Model, seconds: float) -> list[list[object]]:
    rows = []
    for name, way in WAYS.items():
        began = time.perf_counter()
        judged = evaluate(model, way(model, SearchParameters(seconds)))
        spent = time.perf_counter() - began
        outlook = summed_up(draw_futures(judged, _FRESH_FUTURES, _FRESH_SEED))
        short = float(sum(rush.train_days_short for rush in outlook.periods))
        rows.append([name, outlook.expected_loss_km, short, outlook.unused_km, judged.feasible, spent])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fleets", nargs="*", default=["plain-60", "depot-124", "plain-200"], metavar="FLEET")
    parser.add_argument("--seconds", type=float, default=10)
    args = parser.parse_args()
    # So that no way pays for compiling.
    by_drawn_futures(build_model(with_caution(load_fleet("wide-8"), "normal")), SearchParameters(iterations=1))
    for fleet in args.fleets:
        for steering in (None, Decimal("0.25")):
            model = build_model(set_settings(load_fleet(fleet), caution="normal", steering=steering))
            headings = ["way", "expected loss km", "rush train-days short", "unused km", "feasible", "seconds"]
            print(f"{fleet}, {'steered' if steering else 'unsteered'}\n")
            print(markdown_table(headings, compare(model, args.seconds)), end="\n\n", flush=True)
    print(machine("numpy", "numba"))


if __name__ == "__main__":
    main()
