"""hmp solve: plan a workbook and write it with its delivery dates."""

import signal
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from hmp_desktop.app import output
from hmp_desktop.app.advice_output import advice_json, advice_lines
from hmp_desktop.app.output import checked_model
from hmp_desktop.base.text import _
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.planning.advice.advise import plan_and_advise
from hmp_desktop.planning.plan import Request, planned_project, way_of_solve, with_caution
from hmp_desktop.report.changes import left_approval_text
from hmp_desktop.report.wording import change_text, frozen_text, km_text, stage_text
from hmp_desktop.solver.search import OnProgress, Progress, SearchParameters, ShouldStop
from hmp_desktop.workbook.storage import choose_target, read_project, save_result


def run(args: Namespace) -> int:
    source, out = Path(args.input), Path(args.output)
    loaded, origin = read_project(source)
    target = choose_target(loaded.project, out, origin, args.force)
    model = checked_model(replace(loaded, project=with_caution(loaded.project, args.caution)), source, copied=True)
    parameters = SearchParameters(args.seconds, args.seed, args.method, iterations=args.iterations)
    request = Request(args.way or way_of_solve(model.project), parameters)
    with progress_bar() as on_progress, stop_on_interrupt() as should_stop:
        result, advice = plan_and_advise(model, request, on_progress, should_stop)
    save_result(planned_project(result), target, made_from=source)
    if args.json:
        output.print_json({**output.plan_json(result), **advice_json(advice, model.project)})
    else:
        before, after = evaluate(model), result.evaluation
        remarks = change_text(before, after), frozen_text(model), left_approval_text(before, after)
        lines = *output.plan_lines(result), *remarks, *advice_lines(advice, model.project)
        print(*filter(None, lines), _("The plan is saved as:"), out, sep="\n")
    return 0 if result.evaluation.feasible else 1


@contextmanager
def progress_bar() -> Iterator[OnProgress]:
    """On standard error, and only where that is a terminal."""
    with tqdm(
        total=100, disable=None, leave=False, ascii=" #", bar_format="{percentage:3.0f}% |{bar:24}| {desc}"
    ) as bar:

        def show(progress: Progress) -> None:
            bar.n = 100 * progress.share_done
            text = stage_text(progress.stage == "preparing")
            if progress.best_excess:
                text = _("Best so far: still has conflicts")
            elif progress.best_km is not None:
                text = _("Best so far: a total loss of {km}", km=km_text(progress.best_km))
            bar.set_description_str(text)

        yield show


@contextmanager
def stop_on_interrupt() -> Iterator[ShouldStop]:
    """The first Ctrl+C is Stop, which keeps the best plan; a second one ends the program."""
    stop = threading.Event()

    def interrupt(*_details: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, before)

    before = signal.signal(signal.SIGINT, interrupt)
    try:
        yield stop.is_set
    finally:
        signal.signal(signal.SIGINT, before)
