"""Native charts of what is in use against a limit, drawn from a sheet of figures."""

from typing import Any, Literal

from openpyxl.chart import AreaChart, BarChart, LineChart, Reference
from openpyxl.chart.axis import DateAxis
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor

from hmp_desktop.base.text import _
from hmp_desktop.report.content import Report
from hmp_desktop.report.excel.page import INK, CellStyle, ReportBook, ReportSheet
from hmp_desktop.report.excel.tables import HEADING_ROW
from hmp_desktop.report.occupancy import LEADING_COLUMNS

_CHART_HEIGHT = 135
_MOST_SINGLE_DAYS = 100


def add_charts(book: ReportBook, report: Report, figures: ReportSheet) -> None:
    days = len(report.extract.loaded_days)
    if not report.gauges:
        return
    page = book.new_page(_("Load"), [23] * 4)
    page.head(_("Occupancy against the limits"), report.extract.description, report.warning)
    page.repeat_rows(3)
    printed = page.rows
    for at, gauge in enumerate(report.gauges):
        chart = limit_chart(figures.sheet, LEADING_COLUMNS + 2 * at + 1, days, (0, gauge.top))
        add_chart(page, gauge.caption, chart, _CHART_HEIGHT)
        if gauge.prints:
            printed = page.rows
    page.break_pages()
    page.print_only(printed, _("The charts of daily deliveries are not printed."))


def add_chart(page: ReportSheet, caption: str, chart: Any, height: float) -> None:
    page.line(caption, CellStyle(bold=True))
    page.add([(None, CellStyle())], height)
    page.keep_together(page.rows - 1)
    corners = AnchorMarker(row=page.rows - 1), AnchorMarker(col=page.columns, row=page.rows)
    chart.anchor = TwoCellAnchor(_from=corners[0], to=corners[1])
    page.sheet.add_chart(chart)


def limit_chart(sheet: Any, column: int, rows: int, scale: tuple[int, int], by_month: bool = False) -> Any:
    """A column of a table as an area or as bars, under the next column as a dark line. A row is a day or a month."""
    # An area slopes from day to day: seen close, one delivery would be a spike three days wide.
    used: Any = AreaChart() if rows > _MOST_SINGLE_DAYS and not by_month else BarChart(gapWidth=20 * by_month)
    unit: Literal["months", "days"] = "months" if by_month else "days"
    allowed: Any = LineChart()
    for chart, at in ((used, column), (allowed, column + 1)):
        chart.add_data(Reference(sheet, at, HEADING_ROW, at, HEADING_ROW + rows), titles_from_data=True)
        chart.set_categories(Reference(sheet, 1, HEADING_ROW + 1, 1, HEADING_ROW + rows))
        chart.x_axis = DateAxis(axId=500, crossAx=100, axPos="b", baseTimeUnit=unit, delete=False)
        chart.y_axis.crossAx, chart.y_axis.delete = 500, False
    used.series[0].graphicalProperties = GraphicalProperties(solidFill="8DB8E2")
    allowed.series[0].graphicalProperties = GraphicalProperties(ln=LineProperties(solidFill=INK, w=15_000))
    allowed.series[0].smooth = False
    dates, counts = used.x_axis, used.y_axis
    dates.number_format, dates.majorTickMark, dates.tickLblPos = "yyyy-mm", "out", "low"
    if by_month:
        dates.majorTimeUnit, dates.majorUnit = "months", 1 + rows // 8
    elif rows > _MOST_SINGLE_DAYS:
        dates.majorTimeUnit, dates.majorUnit = "months", 1 + rows // 240
    else:
        dates.number_format, dates.majorTimeUnit, dates.majorUnit = "yyyy-mm-dd", "days", 1 + rows // 7
    counts.number_format, counts.scaling.min = "0", scale[0]
    counts.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="D9DEE5"))
    if scale[1] - scale[0] < 6:
        # Left to itself, Excel would rule a small count in halves.
        counts.majorUnit = 1
    used.legend.position, used.legend.overlay, used.roundedCorners = "b", False, False
    used += allowed
    return used
