"""The parts of a report that are plain tables, and so are the same on paper and in Excel."""

from hmp_desktop.base.text import _
from hmp_desktop.domain.rolling.approval import approval_of
from hmp_desktop.report.cautions import breach_table, points_to_check
from hmp_desktop.report.changes import exception_table
from hmp_desktop.report.counts import DeliveryCounts
from hmp_desktop.report.dispatchers import dispatchers_table
from hmp_desktop.report.extract import Extract
from hmp_desktop.report.parts import Part
from hmp_desktop.report.table import ReportColumn, ReportTable
from hmp_desktop.report.workshop_sheets import workshop_sheets


def tables_of(part: Part, extract: Extract) -> list[tuple[str, ReportTable]]:
    """Each with the name of its sheet."""
    if part == "changes":
        return [(_("Changes for the bureau"), _changes(extract))]
    if part == "workshops":
        return list(workshop_sheets(extract).items())
    if part == "dispatchers":
        return [(_("Dispatchers"), dispatchers_table(extract.evaluation))]
    if part == "months":
        counts = DeliveryCounts(extract)
        return [(_("By month"), counts.by_month()), (_("By ten-day period"), counts.by_ten_days())]
    if part == "checks":
        return check_tables(extract)
    return []


def check_tables(extract: Extract, with_excess: bool = False) -> list[tuple[str, ReportTable]]:
    tables = [breach_table(extract, with_excess)]
    if (points := points_to_check(extract)).rows:
        tables.append(points)
    return [(table.title, table) for table in tables]


def _changes(extract: Extract) -> ReportTable:
    if approval := approval_of(extract.model):
        return exception_table(extract.evaluation, approval)
    columns = (ReportColumn(_("Train")),)
    return ReportTable(_("Exceptions to the approved plan"), columns, [], if_empty=_("No version is approved yet."))
