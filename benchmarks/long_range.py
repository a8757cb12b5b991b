"""Plans of several years: `python -m benchmarks.long_range [FLEET ...]`.

It gives the certified gap, and what planning all years together saves against planning one year at a time. A fleet is
a long-* workbook or one of long_range_fleets.py.
"""

import argparse
from dataclasses import replace
from datetime import timedelta

from benchmarks.common import budget_seconds, long_references, machine, markdown_table, percent_above
from benchmarks.long_range_fleets import load_long_fleet
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.model import Model, build_model
from hmp_desktop.model.visits import Plan
from hmp_desktop.planning.plan import Request, plan
from hmp_desktop.solver.search import Restriction, SearchParameters
from hmp_desktop.solver.solve import solve

GENERATED = "waves-30", "one-plant-60", "waves-120", "fifteen-years-80", "turnover-300"
HEADINGS = "Fleet", "Visits", "Seconds", "Feasible", "Score, km", "Gap, %", "Excess year by year", "Saved, %"
_SHARE_FOR_A_YEAR = 0.1


def plan_year_by_year(model: Model, parameters: SearchParameters) -> Evaluation:
    """Each year's search sees the visits whose windows open by its end. Those delivered by then stand for good."""
    project, plan_end = model.project, model.project.settings.plan_end
    chosen: Plan = {}
    year_end = model.day0 - timedelta(1)
    while year_end < plan_end:
        held = frozenset(visit for visit, choice in chosen.items() if choice.day <= model.day_of(year_end))
        year_end = year_end + timedelta(365) if (plan_end - year_end).days > 400 else plan_end
        so_far = build_model(replace(project, settings=replace(project.settings, plan_end=year_end)))
        evaluation = solve(so_far, parameters, start=chosen, restriction=Restriction(held)).evaluation
        chosen = evaluation.plan
    return evaluation


def measure(fleet: str, seconds: float | None) -> list[object]:
    model = build_model(load_long_fleet(fleet))
    seconds = seconds or budget_seconds(len(model.planned))
    result = plan(model, Request("afresh", SearchParameters(seconds)))
    together, bound_km = result.evaluation, result.score_bound_km
    has_gap = together.feasible and bound_km is not None
    gap = 100 * (together.score_km - bound_km) / max(together.score_km, 1) if has_gap else None
    apart = plan_year_by_year(model, SearchParameters(seconds * _SHARE_FOR_A_YEAR))
    yearly = apart.limit_excess + apart.window_excess, -percent_above(together.score_km, apart.score_km)
    return [fleet, len(together.options), result.seconds, together.feasible, together.score_km, gap, *yearly]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fleets", nargs="*", default=[*long_references(), *GENERATED], metavar="FLEET")
    parser.add_argument("--seconds", type=float, help="default: 10, or 30 from 500 trains up")
    args = parser.parse_args()
    rows = [measure(fleet, args.seconds) for fleet in args.fleets]
    print(machine("numba"), markdown_table(HEADINGS, rows), sep="\n\n")


if __name__ == "__main__":
    main()
