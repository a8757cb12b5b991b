"""The whole report, or one table, as a workbook."""

from pathlib import Path

from hmp_desktop.base.text import _
from hmp_desktop.report.cautions import MOST_LINES
from hmp_desktop.report.content import Report
from hmp_desktop.report.excel.charts import add_charts
from hmp_desktop.report.excel.grid import add_grid
from hmp_desktop.report.excel.page import BREACH, FLAG_FILL, HEADING_FILL, INK, CellStyle, ReportBook
from hmp_desktop.report.excel.tables import add_table
from hmp_desktop.report.occupancy import occupancy
from hmp_desktop.report.paper import Paper
from hmp_desktop.report.progress import Meter
from hmp_desktop.report.schedule import schedule
from hmp_desktop.report.summary import signatures
from hmp_desktop.report.table import ReportTable


def write_report_book(report: Report, path: Path, paper: Paper, meter: Meter) -> None:
    book = ReportBook(paper, report.stamp)
    _add_summary(book, report)
    add_table(book, _("Schedule"), schedule(report.extract), meter.part(0, 0.25), signatures())
    add_table(book, _("By month"), report.counts.by_month(), meter.part(0.25, 0.26))
    add_table(book, _("By ten-day period"), report.counts.by_ten_days(), meter.part(0.26, 0.27))
    add_grid(book, report, meter.part(0.27, 0.85))
    figures = add_table(book, _("Daily occupancy"), occupancy(report.extract), meter.part(0.85, 0.92))
    add_charts(book, report, figures)
    add_table(book, _("Breaches"), report.breaches, meter.part(0.92, 0.94))
    if report.points_to_check.rows:
        add_table(book, _("Points to check"), report.points_to_check, meter.part(0.94, 0.95))
    book.save(path)


def write_table_book(table: ReportTable, path: Path, meter: Meter) -> None:
    book = ReportBook("a4")
    add_table(book, table.title, table, meter)
    book.save(path)


def _add_summary(book: ReportBook, report: Report) -> None:
    summary = report.summary
    page = book.new_page(_("Summary"), [31, 31, 31])
    page.sheet.page_setup.fitToHeight = 1
    page.head(report.title, report.extract.description, "")
    colour, fill = (INK, HEADING_FILL) if summary.sound else (BREACH, FLAG_FILL)
    page.line(summary.verdict, CellStyle(size=12, bold=True, colour=colour, fill=fill, align="center"))
    page.add(height=8)
    boxed = CellStyle(boxed=True)
    for label, value in summary.figures:
        look = CellStyle(boxed=True, bold=True, align="right", number_format="#,##0" if isinstance(value, int) else "")
        page.add([(label, boxed), (None, boxed), (value, look)], 18)
        page.merge(1, 2)
    for topic in summary.topics:
        page.add(height=8)
        page.line(topic.heading, CellStyle(size=11, bold=True, colour=BREACH if topic.count else INK))
        for line in topic.first_lines(MOST_LINES // 2):
            page.line(line)
    page.sign(signatures())
