"""What the command line prints, with the errors and warnings of its input. JSON keys are a contract and are never
translated.
"""

import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from hmp_desktop.base.text import Message, _
from hmp_desktop.forecast.km_targets import km_targets
from hmp_desktop.model.cautions import cautions_of
from hmp_desktop.model.evaluate import Breach, Delivery, Evaluation
from hmp_desktop.model.model import Model, build_model
from hmp_desktop.model.visits import Option
from hmp_desktop.outlook.outlook import Outlook, outlook_of
from hmp_desktop.project.problems import BadInput, Problem, errors
from hmp_desktop.project.rows import Number
from hmp_desktop.record.compare import Difference
from hmp_desktop.report import wording
from hmp_desktop.report.changes import difference_line
from hmp_desktop.report.outlook_text import outlook_lines
from hmp_desktop.solver.search import Result
from hmp_desktop.workbook.read import LoadedWorkbook
from hmp_desktop.workbook.storage import read_project

_MOST_LINES = 40


def plan_json(result: Result) -> dict[str, Any]:
    """For a plan that was only checked, pass Result(evaluation)."""
    evaluation = result.evaluation
    model, cost, outlook = evaluation.model, evaluation.cost, outlook_of(evaluation)
    return {
        "feasible": evaluation.feasible,
        "mileage_loss_km": evaluation.mileage_loss_km,
        "unused_km": evaluation.unused_km,
        "cost": None if cost is None else float(cost),
        "lower_bound_km": result.lower_bound_km,
        "proved_optimal": result.proved_optimal,
        "proved_infeasible": result.proved_infeasible,
        "seconds": round(result.seconds, 3),
        "breaches": [_breach_json(breach, model) for breach in evaluation.breaches],
        "follow_up_clashes": [_breach_json(clash, model) for clash in evaluation.follow_up_clashes],
        "trains": [_train_json(options[0], evaluation, outlook) for options in evaluation.chains if options],
        "cautions": [
            {"code": each.code, "text": each.text, "trains": list(each.trains)} for each in cautions_of(evaluation)
        ],
        "score_km": evaluation.score_km,
        "score_bound_km": result.score_bound_km,
        "objective_km": evaluation.objective_km,
        "objective_bound_km": result.objective_bound_km,
        "visits": [_visit_json(option, evaluation, outlook) for option in evaluation.options],
        "outlook": _outlook_json(outlook),
        "years": [
            {"year": year, "visits": visits, "price": _number(price)} for year, visits, price in evaluation.years
        ],
        "km_targets": [
            {"train": each.train, "month": each.month.isoformat()[:7], "daily_km": each.daily_km}
            for each in km_targets(evaluation)
        ],
    }


def _outlook_json(outlook: Outlook) -> dict[str, Any]:
    periods = [
        {
            "name": rush.name,
            "from": rush.first.isoformat(),
            "to": rush.last.isoformat(),
            "chance_short": round(rush.chance_short, 4),
            "train_days_short": round(rush.train_days_short, 3),
            "visits": [{"train": each.train, "visit": each.visit.number, "cause": each.how} for each in rush.causes],
        }
        for rush in outlook.periods
    ]
    return {"futures": outlook.futures, "expected_loss_km": outlook.expected_loss_km, "periods": periods}


def _visit_json(option: Option, evaluation: Evaluation, outlook: Outlook) -> dict[str, Any]:
    visit, chances = evaluation.delivery(option), outlook.visits[option.id]
    return {
        "train": visit.train,
        "visit": visit.visit,
        "level": visit.level,
        "workshop": visit.workshop,
        **_dates_json(visit),
        "km": visit.km,
        "chance_turned_away": round(chances.chance_turned_away, 4),
        "return_by": evaluation.model.date_of(chances.return_by).isoformat(),
    }


def _train_json(option: Option, evaluation: Evaluation, outlook: Outlook) -> dict[str, Any]:
    visit = evaluation.delivery(option)
    return {
        "train": visit.train,
        "level": visit.level,
        "due": visit.due.isoformat(),
        **_dates_json(visit),
        "expected_km": visit.km,
        "risk": round(outlook.risk(option.id.train_id), 4),
    }


def _dates_json(visit: Delivery) -> dict[str, str]:
    return {
        "window_start": visit.window_start.isoformat(),
        "window_end": visit.window_end.isoformat(),
        "earliest": visit.earliest.isoformat(),
        "latest": visit.latest.isoformat(),
        "delivery": visit.delivery.isoformat(),
        "return": visit.return_date.isoformat(),
    }


def difference_json(difference: Difference) -> dict[str, Any]:
    return {
        "visits": difference.visits,
        "unused_km": difference.unused_km,
        "unused_km_cost": yuan_json(difference.unused_km_cost),
        "price": yuan_json(difference.price),
        "text": difference_line(difference),
    }


def yuan_json(yuan: Number | None) -> int | float | None:
    return None if yuan is None else _number(yuan)


def _number(value: Number) -> int | float:
    return int(value) if value == int(value) else float(value)


def _breach_json(breach: Breach, model: Model) -> dict[str, Any]:
    workshop = "" if breach.limit_index is None else model.limits[breach.limit_index].workshop
    return {
        "limit": breach.limit,
        "from": breach.first.isoformat(),
        "to": breach.last.isoformat(),
        "excess": breach.excess,
        "trains": list(breach.trains),
        **({"workshop": workshop} if workshop else {}),
        **({"type": breach.train_type} if breach.train_type else {}),
    }


def print_json(value: dict[str, Any]) -> None:
    # Escaped to ASCII, it reads the same through every console's code page. Indenting is slow, and for eyes only.
    print(json.dumps(value, indent=2 if sys.stdout.isatty() else None))


def plan_lines(result: Result, is_found: bool = True) -> list[str]:
    """A plan that `is_found` by a search has all its dates, though its project may have none yet."""
    evaluation = result.evaluation
    verdict, *figures = wording.summary_lines(evaluation, result.objective_bound_km, result.proved_infeasible)
    outlook = outlook_lines(evaluation) if is_found or not evaluation.undated else ()
    return [verdict, *wording.caution_lines(evaluation), *figures, *_breach_lines(evaluation), *outlook]


def _breach_lines(evaluation: Evaluation) -> list[str]:
    breaches, clashes = evaluation.breaches, evaluation.follow_up_clashes
    lines = [wording.breach_text(breach, evaluation) for breach in breaches[:_MOST_LINES]]
    lines += [wording.clash_text(clash, evaluation.model) for clash in clashes[: _MOST_LINES - len(lines)]]
    if left_out := len(breaches) + len(clashes) - len(lines):
        lines.append(_("and {count:,} more; --json lists them all", count=left_out))
    return [f"  - {line}" for line in lines]


def print_warnings(problems: Iterable[Problem], file: str) -> None:
    """On standard error, so that --json keeps standard output to itself."""
    problems = tuple(problems)
    lines = BadInput(problems[:_MOST_LINES], file).lines()
    if len(problems) > _MOST_LINES:
        lines.append(_("and {count:,} more; the window lists them all", count=len(problems) - _MOST_LINES))
    for line in lines:
        print(_("Warning: {text}", text=line), file=sys.stderr)


def open_model(path: Path) -> Model:
    return checked_model(read_project(Path(path))[0], path)


def checked_model(reading: LoadedWorkbook, path: Path, copied: bool = False) -> Model:
    """Raises BadInput with every error and its cell, and prints the warnings. If the project is to be `copied`
    to another workbook, they name what will stay behind."""
    model = build_model(reading.project)
    if found := errors(model.problems):
        raise BadInput((*reading.locate(found), *reading.warnings), str(path))
    behind = not_copied(reading) if copied else []
    print_warnings((*reading.warnings, *behind, *reading.locate(model.problems)), str(path))
    return model


def not_copied(reading: LoadedWorkbook) -> list[Problem]:
    return [Problem("not-copied", Message("Not copied to the plan: {what}", what=loss)) for loss in reading.losses]
