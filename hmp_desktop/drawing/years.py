"""A figure against its limit, month by month: the charts of the Years view and of the same page on paper."""

from collections.abc import Sequence
from datetime import date

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter, QPen

from hmp_desktop.drawing.marks import RIGHT, hatch, text_width, write
from hmp_desktop.drawing.theme import Theme, blend
from hmp_desktop.report.years import MonthSeries

_FIGURES_WIDTH, _YEARS_HEIGHT, _HEADROOM = 38, 18, 8


def paint_months(
    painter: QPainter, rect: QRectF, series: MonthSeries, theme: Theme, months: Sequence[date], scale: tuple[int, int]
) -> None:
    """Two charts that are given the same `months` and `scale` can be compared by eye."""
    plot, (low, high) = _plot_in(rect), scale
    step, places = plot.width() / len(months), {month: at for at, month in enumerate(months)}

    def y(value: int) -> float:
        return plot.bottom() - plot.height() * (value - low) / max(high - low, 1)

    for at, month in enumerate(months):
        if at == 0 or month.month == 1:
            x = plot.left() + at * step
            painter.fillRect(QRectF(x, plot.top(), 1, rect.bottom() - plot.top()), theme.grid)
            room = min(13 - month.month, len(months) - at) * step - 3
            if text_width(painter, str(month.year)) <= room:
                write(painter, QRectF(x + 3, plot.bottom(), room, _YEARS_HEIGHT), str(month.year), theme.muted)
    lines, before = [], None
    for month, figure, limit, broken in zip(series.months, series.figures, series.limits, series.broken, strict=True):
        left = plot.left() + places[month] * step
        bar = QRectF(left + step * 0.1, y(figure), step * 0.8, plot.bottom() - y(figure))
        if broken:
            hatch(painter, bar, theme.breach, theme.paper, 0.55)
        else:
            painter.fillRect(bar, blend(theme.level_iv, theme.paper, 0.55))
        if limit is not None:
            lines.append(QLineF(left, y(limit), left + step, y(limit)))
            if before is not None:
                lines.append(QLineF(left, y(before), left, y(limit)))
        before = limit
    painter.setPen(QPen(theme.text, 1.2))
    painter.drawLines(lines)
    painter.fillRect(QRectF(plot.left(), plot.bottom(), plot.width(), 1), theme.grid)

    limits = [limit for limit in series.limits if limit is not None]
    labelled: list[float] = []
    for value in (*limits[:1], high, low, *sorted(set(limits))):
        if all(abs(y(value) - other) >= 13 for other in labelled):
            labelled.append(y(value))
            write(painter, QRectF(rect.left(), y(value) - 8, _FIGURES_WIDTH - 4, 16), str(value), theme.muted, RIGHT)


def month_at(x: float, rect: QRectF, months: Sequence[date]) -> date | None:
    plot = _plot_in(rect)
    at = int((x - plot.left()) // (plot.width() / len(months)))
    return months[at] if 0 <= at < len(months) else None


def _plot_in(rect: QRectF) -> QRectF:
    return rect.adjusted(_FIGURES_WIDTH, _HEADROOM, -2, -_YEARS_HEIGHT)
