"""The schedule for signature as a sheet."""

from dataclasses import replace

from hmp_desktop.base.text import _
from hmp_desktop.report.content import Report
from hmp_desktop.report.excel.page import BREACH, INK, NOTE, CellStyle, ReportBook, ReportSheet
from hmp_desktop.report.excel.tables import add_table
from hmp_desktop.report.progress import Meter
from hmp_desktop.report.schedule import paper_schedule
from hmp_desktop.report.signature import SignedPage, signed_page
from hmp_desktop.report.table import clauses, shown


def add_signed_schedule(book: ReportBook, report: Report, meter: Meter) -> None:
    signed, table = signed_page(report.extract), paper_schedule(report.extract)
    table = replace(table, subtitle="    ".join(signed.names) + "\n" + table.subtitle)
    add_table(book, _("Schedule"), table, meter, lambda page: _add_closing(page, signed))


def _add_closing(page: ReportSheet, signed: SignedPage) -> None:
    """As lines of text: the schedule's columns, which the planner chooses, would not suit a second table."""
    bold = CellStyle(bold=True)
    page.line(signed.subtotals.title, bold)
    for name, *figures in signed.subtotals.rows:
        cells = zip(signed.subtotals.columns[1:], figures, strict=True)
        page.line(
            f"{name} — "
            + clauses(_("{label}: {values}", label=column.heading, values=shown(figure)) for column, figure in cells)
        )
    page.line(signed.figures)
    page.line(_("Planned under these limits"), bold)
    for line in signed.limits:
        page.line(line, NOTE)
    if signed.changed_limits:
        page.line(signed.changed_limits)
    page.line(signed.verdict, CellStyle(bold=True, colour=INK if signed.sound else BREACH))
    for caution in signed.cautions:
        page.line(caution, CellStyle(colour=BREACH))
