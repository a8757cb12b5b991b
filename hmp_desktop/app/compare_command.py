"""hmp compare: what differs between the plans of two workbooks."""

from argparse import Namespace
from pathlib import Path

from hmp_desktop.app.output import open_model, print_json
from hmp_desktop.base.text import day_text
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.record.compare import compare
from hmp_desktop.report.changes import comparison_text, shift_text


def run(args: Namespace) -> int:
    comparison = compare(*(evaluate(open_model(Path(path))) for path in (args.old, args.new)))
    if args.json:
        moved = [
            {
                "train": change.train.name,
                "visit": change.number,
                "old": day_text(change.old),
                "new": day_text(change.new),
            }
            for change in comparison.moved
        ]
        print_json(
            {
                "moved": moved,
                "added": [change.train.name for change in comparison.added],
                "removed": [change.train.name for change in comparison.removed],
                "mileage_loss_change_km": comparison.mileage_loss_change_km,
            }
        )
        return 0
    print(comparison_text(comparison))
    for change in comparison.changes:
        dates = " -> ".join(day_text(day) for day in (change.old, change.new) if day)
        print(f"  - {change.train.name} ({change.level})  {dates}  {shift_text(change)}")
    return 0
