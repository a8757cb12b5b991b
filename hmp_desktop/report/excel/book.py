"""The whole report, or one table, as a workbook."""

from pathlib import Path

from hmp_desktop.base.text import _
from hmp_desktop.report.appendices import check_tables, tables_of
from hmp_desktop.report.cautions import MOST_LINES
from hmp_desktop.report.content import Report
from hmp_desktop.report.excel.charts import add_charts
from hmp_desktop.report.excel.grid import add_grid
from hmp_desktop.report.excel.page import BREACH, FLAG_FILL, HEADING_FILL, INK, CellStyle, ReportBook
from hmp_desktop.report.excel.signature import add_signed_schedule
from hmp_desktop.report.excel.tables import HEADING_ROW, add_table
from hmp_desktop.report.excel.years import add_years
from hmp_desktop.report.occupancy import occupancy
from hmp_desktop.report.paper import Paper
from hmp_desktop.report.parts import Part
from hmp_desktop.report.progress import Meter
from hmp_desktop.report.schedule import released_schedule
from hmp_desktop.report.summary import released_figures
from hmp_desktop.report.table import ReportTable, Value


def write_report_book(report: Report, path: Path, paper: Paper, meter: Meter) -> None:
    book = ReportBook(paper, report.stamp)
    if report.parts is None:
        _add_released_sheets(book, report, meter)
    else:
        # Excel has one form of timeline.
        parts = [part for part in report.parts if part != "trains" or "timeline" not in report.parts]
        for at, part in enumerate(parts):
            _add_part(book, report, part, meter.part(at / len(parts), (at + 1) / len(parts)))
    if book.is_empty:
        book.new_page(_("Schedule"), [92]).line(_("No delivery falls within this report."))
    book.save(path)


def write_table_book(table: ReportTable, path: Path, meter: Meter) -> None:
    book = ReportBook("a4")
    add_table(book, table.title, table, meter)
    book.save(path)


def _add_released_sheets(book: ReportBook, report: Report, meter: Meter) -> None:
    """Other programs read these, so their names, order, headings and values stay as in the first release."""
    _add_summary(book, report, released_figures(report.extract))
    add_table(book, _("Schedule"), released_schedule(report.extract), meter.part(0, 0.25))
    _add_part(book, report, "months", meter.part(0.25, 0.27))
    _add_part(book, report, "timeline", meter.part(0.27, 0.85))
    _add_part(book, report, "load", meter.part(0.85, 0.92))
    for name, table in check_tables(report.extract, with_excess=True):
        add_table(book, name, table, meter.part(0.95, 0.95))


def _add_part(book: ReportBook, report: Report, part: Part, meter: Meter) -> None:
    if part == "schedule":
        add_signed_schedule(book, report, meter)
    elif part in ("timeline", "trains"):
        add_grid(book, report, meter)
    elif part == "load":
        figures = add_table(book, _("Daily occupancy"), occupancy(report.extract), meter)
        figures.print_only(HEADING_ROW, _("These figures feed the charts. To print them all, clear the print area."))
        add_charts(book, report, figures)
    elif part == "years":
        add_years(book, report, meter)
    elif part == "summary":
        _add_summary(book, report, report.summary.figures)
    else:
        tables = tables_of(part, report.extract)
        for at, (name, table) in enumerate(tables):
            add_table(book, name, table, meter.part(at / len(tables), (at + 1) / len(tables)))


def _add_summary(book: ReportBook, report: Report, figures: tuple[tuple[str, Value], ...]) -> None:
    summary = report.summary
    page = book.new_page(_("Summary"), [31, 31, 31])
    page.sheet.page_setup.fitToHeight = 1
    page.head(report.title, report.extract.description, "")
    colour, fill = (INK, HEADING_FILL) if summary.sound else (BREACH, FLAG_FILL)
    page.line(summary.verdict, CellStyle(size=12, bold=True, colour=colour, fill=fill, align="center"))
    page.add(height=8)
    boxed = CellStyle(boxed=True)
    for label, value in figures:
        look = CellStyle(boxed=True, bold=True, align="right", number_format="#,##0" if isinstance(value, int) else "")
        page.add([(label, boxed), (None, boxed), (value, look)], 18)
        page.merge(1, 2)
    for topic in summary.topics:
        page.add(height=8)
        page.line(topic.heading, CellStyle(size=11, bold=True, colour=BREACH if topic.count else INK))
        for line in topic.first_lines(MOST_LINES // 2):
            page.line(line)
    page.sign()
