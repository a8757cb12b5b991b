"""The whole report, or one table, as a workbook, with native charts of what is in use against a limit."""

from dataclasses import replace
from pathlib import Path

from xlsxwriter.chart import Chart

from hmp_desktop.base.text import _
from hmp_desktop.report.content import Meter, Report, tables_of
from hmp_desktop.report.excel.grid import add_grid
from hmp_desktop.report.excel.page import BREACH, FLAG_FILL, HEADING_FILL, INK, NOTE, CellStyle, ReportBook, ReportSheet
from hmp_desktop.report.excel.tables import HEADING_ROW, add_table
from hmp_desktop.report.occupancy import LEADING_COLUMNS, occupancy
from hmp_desktop.report.parts import Paper, Part
from hmp_desktop.report.schedule import events_table, schedule_table
from hmp_desktop.report.signature import SignedPage, signed_page
from hmp_desktop.report.summary import MOST_LINES
from hmp_desktop.report.table import ReportTable, clauses, shown
from hmp_desktop.report.years import months_table
from hmp_desktop.workbook.xlsx import new_file

_YEARS_CHART_HEIGHT = 130

_CHART_HEIGHT = 135
_MOST_SINGLE_DAYS = 100
_PIXELS_PER_POINT = 4 / 3


def write_report_book(report: Report, path: Path, paper: Paper, meter: Meter) -> None:
    with new_file(path) as file:
        book = ReportBook(file, paper, report.stamp)
        # Excel has one form of timeline.
        parts = [part for part in report.parts if part != "trains" or "timeline" not in report.parts]
        for at, part in enumerate(parts):
            _add_part(book, report, part, meter.part(at / len(parts), (at + 1) / len(parts)))
        if book.is_empty:
            book.new_page(_("Schedule"), [92]).line(_("No delivery falls within this report."))


def write_table_book(table: ReportTable, path: Path, meter: Meter) -> None:
    with new_file(path) as file:
        book = ReportBook(file, "a4")
        add_table(book, table.title, table, meter)


def _add_part(book: ReportBook, report: Report, part: Part, meter: Meter) -> None:
    if part == "schedule":
        _add_signed_schedule(book, report, meter)
    elif part in ("timeline", "trains"):
        add_grid(book, report, meter)
    elif part == "load":
        figures = add_table(book, _("Daily occupancy"), occupancy(report.extract), meter)
        figures.print_only(HEADING_ROW, _("These figures feed the charts. To print them all, clear the print area."))
        add_charts(book, report, figures)
    elif part == "years":
        _add_years(book, report, meter)
    elif part == "summary":
        _add_summary(book, report)
    else:
        tables = tables_of(part, report.extract)
        for at, (name, table) in enumerate(tables):
            add_table(book, name, table, meter.part(at / len(tables), (at + 1) / len(tables)))


def _add_signed_schedule(book: ReportBook, report: Report, meter: Meter) -> None:
    signed, table = signed_page(report.extract), schedule_table(report.extract)
    table = replace(table, subtitle="    ".join(signed.names) + "\n" + table.subtitle)
    add_table(book, _("Schedule"), table, meter, lambda page: _add_closing(page, signed))
    if (events := events_table(report.extract)).rows:
        add_table(book, events.title, events, meter.part(1, 1))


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
    if signed.outlook:
        page.line(_("Outlook for the rushes"), bold)
    for line in signed.outlook:
        page.line(line, NOTE)
    page.line(_("Planned under these limits"), bold)
    for line in signed.limits:
        page.line(line, NOTE)
    if signed.changed_limits:
        page.line(signed.changed_limits)
    page.line(signed.verdict, CellStyle(bold=True, colour=INK if signed.sound else BREACH))
    for caution in signed.cautions:
        page.line(caution, CellStyle(colour=BREACH))


def _add_years(book: ReportBook, report: Report, meter: Meter) -> None:
    table, series = report.years
    page = add_table(book, table.title, table, meter.part(0, 0.5))
    for line in report.shortfalls:
        page.line(line, CellStyle(colour=BREACH))
    if not series:
        return
    months = replace(months_table(series), subtitle=table.subtitle, warning=report.warning)
    figures = add_table(book, months.title, months, meter.part(0.5, 1))
    for at, each in enumerate(series):
        chart = limit_chart(figures, 2 + 2 * at, len(each.months), each.scale, by_month=True)
        add_chart(page, each.title, chart, _YEARS_CHART_HEIGHT)
    page.break_pages()


def _add_summary(book: ReportBook, report: Report) -> None:
    summary = report.summary
    page = book.new_page(_("Summary"), [31, 31, 31])
    page.fit_one_page()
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
    page.sign()


def add_charts(book: ReportBook, report: Report, figures: ReportSheet) -> None:
    days = len(report.extract.loaded_days)
    if not report.gauges:
        return
    page = book.new_page(_("Load"), [23] * 4)
    page.head(_("Occupancy against the limits"), report.extract.description, report.warning)
    page.repeat_rows(3)
    printed = page.rows
    for at, gauge in enumerate(report.gauges):
        chart = limit_chart(figures, LEADING_COLUMNS + 2 * at + 1, days, (0, gauge.top))
        add_chart(page, gauge.caption, chart, _CHART_HEIGHT)
        if gauge.prints:
            printed = page.rows
    page.break_pages()
    page.print_only(printed, _("The charts of daily deliveries are not printed."))


def add_chart(page: ReportSheet, caption: str, chart: Chart, height: float) -> None:
    page.line(caption, CellStyle(bold=True))
    page.add([(None, CellStyle())], height)
    page.keep_together(page.rows - 1)
    # A chart that touches the next column would add it to the printed page.
    chart.set_size({"width": page.pixels_across - 2, "height": height * _PIXELS_PER_POINT - 2})
    page.sheet.insert_chart(page.rows - 1, 0, chart)


def limit_chart(figures: ReportSheet, column: int, rows: int, scale: tuple[int, int], by_month: bool = False) -> Chart:
    """A column of a table as an area or as bars, under the next column as a dark line. A row is a day or a month."""

    def series(at: int) -> dict[str, object]:
        name, first, last = figures.sheet.name, HEADING_ROW, HEADING_ROW + rows - 1
        return {
            "name": [name, first - 1, at],
            "categories": [name, first, 0, last, 0],
            "values": [name, first, at, last, at],
        }

    workbook = figures.book.file.workbook
    # An area slopes from day to day: seen close, one delivery would be a spike three days wide.
    used = workbook.add_chart({"type": "area" if rows > _MOST_SINGLE_DAYS and not by_month else "column"})
    used.add_series({**series(column - 1), "fill": {"color": "#8DB8E2"}, "gap": 20 if by_month else 0})
    allowed = workbook.add_chart({"type": "line"})
    allowed.add_series({**series(column), "line": {"color": f"#{INK}", "width": 1.25}})
    used.combine(allowed)
    if by_month:
        labels = {"num_format": "yyyy-mm", "major_unit_type": "months", "major_unit": 1 + rows // 8}
    elif rows > _MOST_SINGLE_DAYS:
        labels = {"num_format": "yyyy-mm", "major_unit_type": "months", "major_unit": 1 + rows // 240}
    else:
        labels = {"num_format": "yyyy-mm-dd", "major_unit_type": "days", "major_unit": 1 + rows // 7}
    used.set_x_axis({"date_axis": True, "label_position": "low", **labels})
    used.set_y_axis(
        {
            "num_format": "0",
            "min": scale[0],
            "major_gridlines": {"visible": True, "line": {"color": "#D9DEE5"}},
            # Left to itself, Excel would rule a small count in halves.
            "major_unit": 1 if scale[1] - scale[0] < 6 else None,
        }
    )
    used.set_legend({"position": "bottom"})
    return used
