"""hmp import: a depot's mileage report, or its hand-made plan, into a project workbook."""

import gc
import time
from argparse import Namespace
from dataclasses import dataclass, replace
from pathlib import Path

from hmp_desktop.app import output
from hmp_desktop.app.workbooks import check_target, not_copied
from hmp_desktop.base.text import Message, _
from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import build_model
from hmp_desktop.domain.problems import BadInput, Problem, errors
from hmp_desktop.domain.project import Doubt
from hmp_desktop.domain.rolling.update_preview import Changes, changes
from hmp_desktop.importer.doubts import doubt_text
from hmp_desktop.importer.importing import Choices, Outcome, import_table
from hmp_desktop.importer.summary import changes_line, outcome_line
from hmp_desktop.importer.table.source import Source, open_source
from hmp_desktop.solver.search import Result
from hmp_desktop.workbook.read import read_workbook
from hmp_desktop.workbook.write import write_workbook


def run(args: Namespace) -> int:
    # A large report makes a million small objects and no cycles: looking for cycles only slows it down.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return _import(args)
    finally:
        if collecting:
            gc.enable()


def _import(args: Namespace) -> int:
    table, target = Path(args.table), Path(args.output)
    choices = Choices(pace=args.pace, start=args.start, end=args.end, like=_similar_types(args.like))
    source = open_source(table, args.sheet)
    _refuse_to_destroy(table, target)
    into = read_workbook(Path(args.into)) if args.into else None
    outcome = import_table(source, into.project if into else None, choices)
    if outcome.problems:
        raise source.refusal(*outcome.problems, *_placed(outcome.doubts if outcome.kind == "plan" else (), source))
    started = time.perf_counter()
    result = Result(evaluate(outcome.model), seconds=time.perf_counter() - started)
    write_workbook(outcome.project, target)

    if into:
        output.print_warnings((*into.warnings, *not_copied(into)), str(args.into))
    output.print_warnings(_placed(outcome.doubts, source), str(table))
    output.print_warnings(_of_the_project(outcome), str(target))
    changed = None
    if into and outcome.kind == "report":
        changed = changes(build_model(into.project), outcome.model, outcome.missing)
    if args.json:
        doubts = [_doubt_json(doubt) for doubt in outcome.doubts]
        output.print_json({**output.plan_json(result), "doubts": doubts, "update": changed and _changes_json(changed)})
    else:
        lines = [outcome_line(outcome), *([changes_line(changed)] if changed else [])]
        dated = any(train.row.delivery_date for train in outcome.model.planned)
        lines += output.plan_lines(result) if dated else [_("No delivery dates yet: hmp solve will find them.")]
        print(*lines, _("Saved {file}", file=target), sep="\n")
    return 0


def _similar_types(pairs: list[str]) -> dict[str, str]:
    split = [pair.partition("=") for pair in pairs]
    for new, sign, similar in split:
        if not (new and similar):
            cause = Message("Write --like as NEW=SIMILAR, such as CR400AF=CRH380B.")
            raise BadInput([Problem("flag", cause, found=new + sign + similar)])
    return {new: similar for new, _sign, similar in split}


def _refuse_to_destroy(table: Path, target: Path) -> None:
    if target.exists() and target.samefile(table):
        cause = Message("This is the table that is being imported. Give the project another name.")
        raise BadInput([Problem("same-file", cause)], str(target))
    check_target(target)


@dataclass(frozen=True, slots=True)
class _Worded:
    """Of thousands of doubts, only those that are printed are put into words."""

    doubt: Doubt

    def __str__(self) -> str:
        return doubt_text(self.doubt)


def _placed(doubts: tuple[Doubt, ...], source: Source) -> list[Problem]:
    return [source.problem(doubt.kind, _of_train(doubt.train, _Worded(doubt)), doubt.cell) for doubt in doubts]


def _of_the_project(outcome: Outcome) -> list[Problem]:
    """A half-finished project can be imported into, but the planner should know that it will not solve yet."""
    problems = outcome.model.problems
    names = {train.id: train.name for train in outcome.project.fleet} if errors(problems) else {}
    found = [replace(each, cause=_of_train(names.get(each.row_id or 0, ""), each.cause)) for each in errors(problems)]
    # Beside a lapse date that is kept, a due date a day later than the depot's is only rounding.
    unguarded = {train.id for train in outcome.project.fleet if train.depot_lapse_date is None}
    found += [each for each in problems if each.code == "after-depot-due" and each.row_id in unguarded]
    return found + [
        each for each in problems if each.code in ("after-depot-lapse", "cycle-unknown", "ahead-of-reading")
    ]


def _of_train(train: str, text: object) -> Message:
    return Message("{train}: {text}", train=train, text=text) if train else Message("{text}", text=text)


def _doubt_json(doubt: Doubt) -> dict[str, str]:
    return {name: getattr(doubt, name) for name in ("train", "kind", "cell", "found", "assumed")}


def _changes_json(changed: Changes) -> dict[str, list[str]]:
    return {
        "added": list(changed.new),
        "missing": list(changed.missing),
        "finished": [visit.train for visit in changed.finished],
        "in_workshop": list(changed.sent),
        "windows_moved": [each.train for each in changed.moved],
        "outside_window": [each.train for each in changed.unfit],
    }
