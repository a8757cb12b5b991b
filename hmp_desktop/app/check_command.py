"""hmp check: score the dates in a workbook as they stand."""

import time
from argparse import Namespace
from pathlib import Path

from hmp_desktop.app import output
from hmp_desktop.app.output import open_model
from hmp_desktop.base.text import _
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.report.wording import trains_text
from hmp_desktop.solver.search import Result


def run(args: Namespace) -> int:
    model = open_model(Path(args.input))
    started = time.perf_counter()
    result = Result(evaluate(model), seconds=time.perf_counter() - started)
    if args.json:
        output.print_json(output.plan_json(result))
    else:
        print(*output.plan_lines(result, is_found=False), sep="\n")
        if undated := len({option.id.train_id for option in result.evaluation.undated}):
            print(_("No Delivery date yet, so counted on the due day: {trains}.", trains=trains_text(undated)))
    return 0 if result.evaluation.feasible else 1
