"""The date axis, and what lies behind every row: rush bands, grid lines and today."""

import re
from functools import lru_cache

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from hmp_desktop.base.text import _, language
from hmp_desktop.drawing.chart import Chart
from hmp_desktop.drawing.marks import CENTRE, RIGHT, bold, clipped, days_rect, text_width, write
from hmp_desktop.drawing.scale import Scale, Tick
from hmp_desktop.drawing.theme import blend

AXIS_HEIGHT = 36
_MOST_OVERHANG = 36
_YEAR = re.compile(r"(?<!\d)20\d\d(?!\d)\s*年?")
"""In a rush's name. The axis tells the year anyway."""


def paint_axis(painter: QPainter, rect: QRectF, chart: Chart, scale: Scale) -> None:
    """Rush names above dates. Left of the scale stands the month in which the view begins."""
    theme, half = chart.theme, rect.height() / 2
    painter.fillRect(rect, theme.paper)
    with bold(painter):
        corner = QRectF(rect.left(), rect.top() + half, scale.left - rect.left() - 8, half)
        write(
            painter,
            corner,
            scale.date_of(max(scale.days.start, min(0, scale.days.stop))).isoformat()[:7],
            theme.text,
            RIGHT,
        )
    with clipped(painter, QRectF(scale.left, rect.top(), scale.right - scale.left, rect.height())):
        _paint_period_names(painter, QRectF(scale.left, rect.top(), scale.right - scale.left, half), chart, scale)
        taken = scale.left - 9
        for tick in _ticks(painter, scale):
            x = round(scale.x(tick.day))
            if x < taken:
                continue
            painter.fillRect(QRectF(x, rect.top() + half + 3, 1, half - 3), theme.muted if tick.major else theme.grid)
            with bold(painter, tick.major):
                taken = x + 3 + text_width(painter, tick.label)
                if x >= scale.left - 3 and taken <= scale.right:
                    place = QRectF(x + 3, rect.top() + half, 99, half)
                    write(painter, place, tick.label, theme.text if tick.major else theme.muted)
    painter.fillRect(QRectF(rect.left(), rect.bottom() - 1, rect.width(), 1), theme.grid)


def paint_backdrop(painter: QPainter, top: float, height: float, chart: Chart, scale: Scale) -> None:
    theme, days = chart.theme, scale.days
    if days.start < 0:
        painter.fillRect(days_rect(scale, days.start, 0, top, height), theme.window)
    band = blend(theme.rush, theme.paper, 0.55)
    for first, stop, period in chart.rushes_in(days):
        painter.fillRect(days_rect(scale, first, stop, top, height), theme.rush if period.rate is None else band)
    faint = blend(theme.grid, theme.paper, 0.5)
    for tick in _ticks(painter, scale):
        painter.fillRect(QRectF(round(scale.x(tick.day)), top, 1, height), theme.grid if tick.major else faint)
    if chart.today and (today := chart.model.day_of(chart.today)) in days:
        painter.fillRect(QRectF(round(scale.x(today + 0.5)), top, 1, height), theme.accent)


def _ticks(painter: QPainter, scale: Scale) -> list[Tick]:
    return _known_ticks(scale, text_width(painter, "0000") + 4, language())


@lru_cache(maxsize=4)
def _known_ticks(scale: Scale, label_width: float, _language: str) -> list[Tick]:
    return scale.ticks(label_width)


def _paint_period_names(painter: QPainter, rect: QRectF, chart: Chart, scale: Scale) -> None:
    theme = chart.theme
    rushes = chart.rushes_in(scale.days)
    bands = [days_rect(scale, first, stop, rect.top() + 1, rect.height() - 1) for first, stop, _row in rushes]
    for band in bands:
        painter.fillRect(band, theme.rush)
    names = [
        (band.intersected(rect), row.name, theme.caution) for band, (*_days, row) in zip(bands, rushes, strict=True)
    ]
    if chart.today and (today := chart.model.day_of(chart.today)) in scale.days:
        names.insert(0, (days_rect(scale, today, today + 1, rect.top(), rect.height()), _("Today"), theme.accent))
    # A name may overhang a narrow band a little, but never another name: the longer period has the first claim.
    taken: list[tuple[float, float]] = []
    for band, name, colour in names:
        middle = band.center().x()
        low = max([rect.left(), *(right for left, right in taken if left <= middle)])
        high = min([rect.right(), *(left for left, _right in taken if left > middle)])
        if text_width(painter, name) > band.width():
            name = _YEAR.sub("", name).strip() or name
        wanted = text_width(painter, name) + 8
        width = min(wanted, band.width() + 2 * _MOST_OVERHANG, high - low)
        if low < band.right() and low <= middle + 8 and (width == wanted or min(band.width(), width) >= 50):
            left = min(max(middle - width / 2, low), high - width)
            taken.append((left, left + width))
            write(painter, QRectF(left + 2, rect.top(), width - 4, rect.height()), name, colour, CENTRE)
