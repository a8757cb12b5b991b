"""The Years page as a sheet with charts, and the months that they are drawn from."""

from dataclasses import replace

from hmp_desktop.report.content import Report
from hmp_desktop.report.excel.charts import add_chart, limit_chart
from hmp_desktop.report.excel.page import BREACH, CellStyle, ReportBook
from hmp_desktop.report.excel.tables import add_table
from hmp_desktop.report.progress import Meter
from hmp_desktop.report.years import month_series, months_table, years_table

_CHART_HEIGHT = 130


def add_years(book: ReportBook, report: Report, meter: Meter) -> None:
    evaluation = report.extract.evaluation
    table, series = replace(years_table(evaluation), warning=report.warning), month_series(evaluation)
    page = add_table(book, table.title, table, meter.part(0, 0.5))
    for line in report.shortfalls:
        page.line(line, CellStyle(colour=BREACH))
    if not series:
        return
    months = replace(months_table(series), subtitle=table.subtitle, warning=report.warning)
    figures = add_table(book, months.title, months, meter.part(0.5, 1))
    for at, each in enumerate(series):
        chart = limit_chart(figures.sheet, 2 + 2 * at, len(each.months), each.scale, by_month=True)
        add_chart(page, each.title, chart, _CHART_HEIGHT)
    page.break_pages()
