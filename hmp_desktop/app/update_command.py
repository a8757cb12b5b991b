"""hmp update: the month's work in one step, from the mileage report to the new dates and km targets."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from hmp_desktop.app import import_command, output
from hmp_desktop.app.advice_output import advice_json, advice_lines
from hmp_desktop.app.output import not_copied
from hmp_desktop.app.solve_command import progress_bar, stop_on_interrupt
from hmp_desktop.base.text import _, plural
from hmp_desktop.forecast.stays import learnt_service_days
from hmp_desktop.importer.importing import Choices, account_lines, changes_line, outcome_line
from hmp_desktop.importer.table.source import open_source
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.planning.advice.advise import plan_and_advise
from hmp_desktop.planning.month import Month, MovedDate, finish_month, moved_line, reason_text, service_days_text
from hmp_desktop.planning.month_report import TakenReport, take_report
from hmp_desktop.planning.plan import Request, with_caution
from hmp_desktop.project.problems import BadInput, errors
from hmp_desktop.report.changes import difference_line, left_approval_text
from hmp_desktop.report.news import News, news_lines, news_of
from hmp_desktop.report.wording import frozen_text
from hmp_desktop.solver.search import SearchParameters
from hmp_desktop.workbook.storage import choose_target, read_project, save_result

_MOVES_SHOWN = 20


def run(args: Namespace) -> int:
    report, out = Path(args.report), Path(args.output)
    like = import_command.similar_types(args.like)
    choices = Choices(
        pace=args.pace, read_on=args.read_on, start=args.start, like=like, remove_missing=args.remove_missing
    )
    source = open_source(report, args.sheet)
    import_command.refuse_same_file(report, out)
    loaded, origin = read_project(Path(args.project))
    taken = take_report(source, with_caution(loaded.project, args.caution), choices)
    if taken.outcome.problems:
        raise source.refusal(*taken.outcome.problems)
    if found := errors(taken.model.problems):
        raise BadInput((*loaded.locate(found), *loaded.warnings), str(args.project))
    target = choose_target(taken.model.project, out, origin, args.force)
    output.print_warnings((*loaded.warnings, *not_copied(loaded)), str(args.project))
    import_command.print_doubts(taken.outcome, source)
    output.print_warnings(import_command.problems_of_the_project(taken.outcome), str(out))
    del loaded  # It holds every cell of the file, to name those of a problem.

    parameters = SearchParameters(args.seconds, args.seed, iterations=args.iterations)
    with progress_bar() as on_progress, stop_on_interrupt() as should_stop:
        result, advice = plan_and_advise(taken.model, Request("monthly", parameters), on_progress, should_stop)
    month = finish_month(result)
    save_result(month.project, target, made_from=origin.path)
    news = news_of(evaluate(taken.before), result.evaluation)
    if args.json:
        of_import = import_command.import_json(taken.outcome, taken.changes)
        of_month = {**_month_json(month), **_news_json(news)}
        output.print_json({**output.plan_json(result), **advice_json(advice, month.project), **of_import, **of_month})
    else:
        print(
            *news_lines(news),
            *_lines(taken, month),
            *advice_lines(advice, month.project),
            difference_line(news.comparison.difference),
            _("The plan is saved as:"),
            out,
            sep="\n",
        )
    return 0 if result.evaluation.feasible else 1


def _month_json(month: Month) -> dict[str, object]:
    learnt = [
        {"type": rule.type, "level": rule.level, "in_rules": rule.service_days, "learnt": days, "visits": visits}
        for rule, days, visits in learnt_service_days(month.project)
    ]
    return {"moved": [_moved_json(each) for each in month.moved], "service_days": learnt}


def _news_json(news: News) -> dict[str, object]:
    loss = news.loss
    types = [
        {"type": each.type, "old_pace": each.old_pace, "new_pace": each.new_pace}
        | _moves_json(each.shifts, each.dates_moved)
        for each in news.types
    ]
    return {
        "news": {
            "quiet": news.is_quiet,
            "types": types,
            **_moves_json(news.shifts, news.dates_moved),
            "visits": loss.visits,
            "old_unused_km": loss.old_km,
            "new_unused_km": loss.new_km,
            "old_cost": output.yuan_json(loss.old_cost),
            "new_cost": output.yuan_json(loss.new_cost),
            "lines": news_lines(news),
        },
        "difference": output.difference_json(news.comparison.difference),
    }


def _moves_json(shifts: Sequence[int], dates_moved: int) -> dict[str, object]:
    days = {"least_days": min(shifts, default=None), "most_days": max(shifts, default=None)}
    return {"windows_moved": len(shifts), **days, "dates_moved": dates_moved}


def _moved_json(moved: MovedDate) -> dict[str, object]:
    dates = {"old": moved.old.isoformat(), "new": moved.new.isoformat()}
    return {"train": moved.train, "visit": moved.visit, **dates, "reason": reason_text(moved), "cause": moved.cause}


def _lines(taken: TakenReport, month: Month) -> list[str]:
    outcome, model, moved = taken.outcome, taken.model, month.moved
    lines = [outcome_line(outcome), *account_lines(outcome), changes_line(taken.changes)]
    lines.append(_("The plan now starts on {day}.", day=model.day0))
    lines += output.plan_lines(month.result)
    if not model.unplanned:
        lines.append(plural("{count:,} date moved.", "{count:,} dates moved.", len(moved)))
        lines += [f"  - {moved_line(each)}" for each in moved[:_MOVES_SHOWN]]
    if len(moved) > _MOVES_SHOWN:
        lines.append("  - " + _("and {count:,} more; --json lists them all", count=len(moved) - _MOVES_SHOWN))
    lines += [frozen_text(model), left_approval_text(evaluate(model), month.result.evaluation)]
    if model.terms.settings.steering:
        lines.append(_("The km targets for the dispatchers are in the sheet Km targets."))
    lines += map(service_days_text, learnt_service_days(month.project))
    return [line for line in lines if line]
