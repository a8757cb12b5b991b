"""A native chart for each limit, drawn from the sheet of daily occupancy."""

from typing import Any

from openpyxl.chart import AreaChart, BarChart, LineChart, Reference
from openpyxl.chart.axis import DateAxis
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.worksheet.pagebreak import Break

from hmp_desktop.base.text import _
from hmp_desktop.report.content import Report
from hmp_desktop.report.excel.page import INK, CellStyle, ReportBook, ReportSheet
from hmp_desktop.report.excel.tables import HEADING_ROW
from hmp_desktop.report.occupancy import LEADING_COLUMNS

_CHARTS_A_PAGE = 2
_CHART_HEIGHT = 190
_MOST_SINGLE_DAYS = 100


def add_charts(book: ReportBook, report: Report, figures: ReportSheet) -> None:
    days = len(report.extract.loaded_days)
    if not report.gauges:
        return
    page = book.new_page(_("Occupancy charts"), [130], shape="grid")
    page.head(_("Occupancy against the limits"), report.extract.description, report.warning)
    page.sheet.print_title_rows = "1:3"
    for at, gauge in enumerate(report.gauges):
        if at and at % _CHARTS_A_PAGE == 0:
            page.sheet.row_breaks.append(Break(id=page.rows))
        page.line(gauge.caption, CellStyle(bold=True))
        page.add([(None, CellStyle())], _CHART_HEIGHT)
        chart = _chart(figures.sheet, LEADING_COLUMNS + 2 * at + 1, days, gauge.top)
        chart.anchor = TwoCellAnchor(_from=AnchorMarker(row=page.rows - 1), to=AnchorMarker(col=1, row=page.rows))
        page.sheet.add_chart(chart)


def _chart(sheet: Any, column: int, days: int, top: int) -> Any:
    """What is in use as an area, under the limit as a dark line."""
    # An area slopes from day to day: seen close, one delivery would be a spike three days wide.
    used: Any = AreaChart() if days > _MOST_SINGLE_DAYS else BarChart(gapWidth=0)
    allowed: Any = LineChart()
    for chart, at in ((used, column), (allowed, column + 1)):
        chart.add_data(Reference(sheet, at, HEADING_ROW, at, HEADING_ROW + days), titles_from_data=True)
        chart.set_categories(Reference(sheet, 1, HEADING_ROW + 1, 1, HEADING_ROW + days))
        chart.x_axis = DateAxis(axId=500, crossAx=100, axPos="b", baseTimeUnit="days", delete=False)
        chart.y_axis.crossAx, chart.y_axis.delete = 500, False
    used.series[0].graphicalProperties = GraphicalProperties(solidFill="8DB8E2")
    allowed.series[0].graphicalProperties = GraphicalProperties(ln=LineProperties(solidFill=INK, w=15_000))
    allowed.series[0].smooth = False
    dates, counts = used.x_axis, used.y_axis
    dates.number_format, dates.majorTickMark, dates.tickLblPos = "yyyy-mm-dd", "out", "low"
    dates.majorTimeUnit, dates.majorUnit = (
        ("months", 1 + days // 330) if days > _MOST_SINGLE_DAYS else ("days", 1 + days // 10)
    )
    counts.number_format, counts.scaling.min = "0", 0
    counts.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="D9DEE5"))
    if top < 8:
        # Left to itself, Excel would rule a small count in halves.
        counts.majorUnit = 1
    used.legend.position, used.roundedCorners = "b", False
    used += allowed
    return used
