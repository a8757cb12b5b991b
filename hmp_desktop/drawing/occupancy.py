"""The daily load of one limit against its room, on the timeline's date axis."""

import numpy as np
import shiboken6
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QPainter, QPen, QPolygonF

from hmp_desktop.drawing.axis import paint_backdrop
from hmp_desktop.drawing.chart import Chart
from hmp_desktop.drawing.marks import RIGHT, band_colour, clipped, days_rect, hatch, write
from hmp_desktop.drawing.scale import Scale
from hmp_desktop.drawing.theme import blend
from hmp_desktop.model.arrays import NO_LIMIT, Floats, Ints, runs

_HEADROOM = 8


def paint_occupancy(painter: QPainter, rect: QRectF, chart: Chart, scale: Scale, limit: int) -> None:
    """The figures of the vertical axis stand in the 40 pixels left of the scale."""
    theme, room, load = chart.theme, chart.model.room[limit], chart.load[limit]
    baseline, band = chart.baseline_load(limit), chart.band(limit)
    plot = QRectF(scale.left, rect.top(), scale.right - scale.left, rect.height() - 1)
    most_room = int(room[room < NO_LIMIT].max(initial=0))
    peak = int(max(load.max(), chart.evaluation.load[limit].max(), 0 if baseline is None else baseline.max(initial=0)))
    unit = (plot.height() - _HEADROOM) / max(peak, most_room, int(band[1].max()) if band else 1, 1)

    def steps(values: Ints) -> Floats:
        return _steps(values, scale, plot, unit)

    def fill(top: Floats, bottom: Floats, *brushes: QBrush) -> None:
        area = _polygon(np.concatenate((top, bottom[::-1])))
        for brush in brushes:
            painter.setBrush(brush)
            painter.drawPolygon(area)

    painter.fillRect(rect, theme.paper)
    with clipped(painter, plot):
        paint_backdrop(painter, plot.top(), plot.height(), chart, scale)
        painter.setPen(Qt.PenStyle.NoPen)
        floor, within = steps(np.zeros_like(load)), steps(np.minimum(load, room))
        fill(within, floor, QBrush(blend(theme.level_iv, theme.paper, 0.45)))
        # It says nothing of the load during a drag.
        if band and chart.load is chart.evaluation.load:
            fill(steps(band[1]), steps(band[0]), QBrush(band_colour(theme, chart.is_outlook_stale)))
        if chart.over[limit].any():
            tint, lines = blend(theme.breach, theme.paper, 0.45), QBrush(theme.breach, Qt.BrushStyle.BDiagPattern)
            fill(steps(load), within, QBrush(tint), lines)
        if chart.move is not None:
            fill(steps(np.minimum(load - chart.move.others[limit], room)), floor, QBrush(theme.accent))
        painter.setPen(QPen(theme.text, 1))
        painter.drawPolyline(_polygon(steps(room)))
        if baseline is not None:
            painter.setPen(QPen(theme.caution, 1, Qt.PenStyle.DashLine))
            painter.drawPolyline(_polygon(steps(baseline)))
    painter.fillRect(QRectF(plot.left(), plot.bottom(), plot.width(), 1), theme.grid)
    painter.fillRect(QRectF(plot.left() - 1, rect.top(), 1, rect.height()), theme.grid)
    taken: list[float] = []
    for value in (most_room, peak, int(room.min()), 0):
        y = min(plot.bottom() - value * unit, plot.bottom() - 6)
        if value < NO_LIMIT and all(abs(y - other) >= 12 for other in taken):
            taken.append(y)
            write(painter, QRectF(plot.left() - 44, y - 8, 40, 16), f"{value:,}", theme.muted, RIGHT)


def paint_overloads(painter: QPainter, rect: QRectF, chart: Chart, scale: Scale) -> None:
    """A ribbon that marks the days on which any limit is broken. Months with traffic that cannot be run are hatched."""
    painter.fillRect(rect, chart.theme.paper)
    with clipped(painter, QRectF(scale.left, rect.top(), scale.right - scale.left, rect.height())):
        painter.fillRect(rect, chart.theme.stripe)
        for unrun in chart.evaluation.unrun_traffic:
            days = days_rect(scale, unrun.first, unrun.last + 1, rect.top() + 3, rect.height() - 6, least=2)
            hatch(painter, days, chart.theme.breach, chart.theme.paper)
        start = max(scale.days.start, 0)
        for first, stop in runs(chart.over[:, start : max(scale.days.stop, 0)].sum(axis=0) > 0):
            days = days_rect(scale, start + first, start + stop, rect.top() + 3, rect.height() - 6, least=2)
            painter.fillRect(days, chart.theme.breach)


def _steps(values: Ints, scale: Scale, plot: QRectF, unit: float) -> Floats:
    """The corners of a stepped line, as [corner, x | y]. Out of range, it runs outside the plot."""
    first, stop = max(scale.days.start, 0), min(scale.days.stop, len(values))
    if first >= stop:
        return np.zeros((0, 2))
    xs = np.rint(scale.x(first) + np.arange(stop - first + 1) * scale.day_width)
    # Where several days share a pixel the highest shows, so that no peak is lost.
    starts = np.flatnonzero(np.diff(xs[:-1], prepend=-np.inf))
    heights = np.maximum.reduceat(values[first:stop], starts)
    ys = np.rint(np.clip(plot.bottom() - heights * unit, plot.top() - 2, plot.bottom() + 2))
    changes = np.flatnonzero(np.diff(ys, prepend=np.inf))
    corners_x = np.repeat(np.append(xs[starts[changes]], xs[-1]), 2)[1:-1]
    return np.column_stack((corners_x, np.repeat(ys[changes], 2)))


def _polygon(corners: Floats) -> QPolygonF:
    """Written straight into Qt's memory, as pyqtgraph does: a QPointF for each corner would slow a drag."""
    polygon = QPolygonF()
    polygon.resize(len(corners))
    if len(corners):
        memory = shiboken6.VoidPtr(polygon.data(), corners.size * 8, True)  # type: ignore[call-arg, arg-type]
        np.frombuffer(memory, np.float64).reshape(-1, 2)[:] = corners  # type: ignore[call-overload]
    return polygon
