"""The Years page: the table, what is short where no plan fits, and a chart for each limit."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from hmp_desktop.drawing.pdf.pages import SMALL, SMALLEST, WARNING, Pages
from hmp_desktop.drawing.pdf.tables import add_table
from hmp_desktop.drawing.theme import LIGHT
from hmp_desktop.drawing.years import paint_months
from hmp_desktop.report.progress import Meter
from hmp_desktop.report.table import sentences
from hmp_desktop.report.years import MonthSeries, chart_key, month_series, years_table

_LOWEST_CHART, _HIGHEST_CHART = 125, 240
_GAP = 30


def add_years(pages: Pages, meter: Meter) -> None:
    evaluation, body = pages.report.extract.evaluation, pages.body
    table, series = years_table(evaluation), month_series(evaluation)
    table = replace(table, notes=(sentences((*table.notes, chart_key())),))
    top = add_table(pages, table.title, table, meter) + 4

    def with_room(height: float) -> float:
        if top + height <= body.bottom() + 1:
            return top
        pages.new_page(table.title, table.title, table.subtitle)
        return body.top()

    def paint(rect: QRectF, each: MonthSeries, painter: QPainter) -> None:
        painter.setFont(pages.type.font(SMALLEST))
        paint_months(painter, rect, each, LIGHT, each.months, each.scale)

    for line in pages.report.shortfalls:
        block = pages.block(line, body.width(), SMALL, True, WARNING, most=3)
        top = pages.place(block, body.left(), with_room(block.height), body.width())
    pairs, width = [series[at : at + 2] for at in range(0, len(series), 2)], (body.width() - _GAP) / 2
    height = min(max((body.bottom() - top) / max(len(pairs), 1), _LOWEST_CHART), _HIGHEST_CHART)
    for pair in pairs:
        top = with_room(height)
        for at, each in enumerate(pair):
            left = body.left() + at * (width + _GAP)
            caption = pages.block(each.title, width, SMALL, True, WARNING if any(each.broken) else None, most=1)
            below = pages.place(caption, left, top + 10, width)
            pages.add(partial(paint, QRectF(left, below, width, top + height - below), each))
        top += height
