"""The list that the bureau gets after a monthly update."""

from collections.abc import Sequence
from dataclasses import replace

from hmp_desktop.base.text import _
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.rolling.approval import approval_of
from hmp_desktop.domain.rolling.compare import compare
from hmp_desktop.monthly.month import MovedDate
from hmp_desktop.monthly.wording import reason_text
from hmp_desktop.report.changes import change_table, exception_table
from hmp_desktop.report.table import ReportColumn, ReportTable


def bureau_table(before: Evaluation, after: Evaluation, moved: Sequence[MovedDate]) -> ReportTable:
    """The title, which also names the file, has the month, so that one month's list does not replace the last."""
    table = _changes_for_bureau(before, after, moved)
    return replace(table, title=f"{after.model.day0:%Y-%m} {table.title}")


def _changes_for_bureau(before: Evaluation, after: Evaluation, moved: Sequence[MovedDate]) -> ReportTable:
    """With an approved plan, the exceptions to it. Otherwise every change since `before`, with the reasons known."""
    if approval := approval_of(after.model):
        return exception_table(after, approval)
    comparison = compare(before, after)
    old_name, new_name = (_("Plan of {day}", day=each.model.day0) for each in (before, after))
    table = change_table(comparison, old_name, new_name, after)
    reasons = {(each.train, each.old, each.new): reason_text(each) for each in moved}
    rows = [
        (*row, reasons.get((change.train.name, change.old, change.new), "") if change.old and change.new else "")
        for row, change in zip(table.rows, comparison.changes, strict=True)
    ]
    return replace(table, columns=(*table.columns, ReportColumn(_("Reason"))), rows=rows)
