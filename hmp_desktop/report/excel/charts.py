"""Native charts of what is in use against a limit, drawn from a sheet of figures."""

from xlsxwriter.chart import Chart

from hmp_desktop.base.text import _
from hmp_desktop.report.content import Report
from hmp_desktop.report.excel.page import INK, CellStyle, ReportBook, ReportSheet
from hmp_desktop.report.excel.tables import HEADING_ROW
from hmp_desktop.report.occupancy import LEADING_COLUMNS

_CHART_HEIGHT = 135
_MOST_SINGLE_DAYS = 100
_PIXELS_PER_POINT = 4 / 3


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
