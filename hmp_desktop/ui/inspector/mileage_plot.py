"""The selected train's readings, forecast band, target line and limit."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.drawing import marks
from hmp_desktop.drawing.theme import Theme, blend, current_theme
from hmp_desktop.model.model import Model
from hmp_desktop.ui.controls import plain_tip, use_chart_font
from hmp_desktop.ui.inspector.mileage import Mileage, Point
from hmp_desktop.ui.plots import MonthAxis, Plot

_KEY_HEIGHT, _KEY_GAP, _SAMPLE_WIDTH = 16, 7, 12


class _KeyEntry(NamedTuple):
    text: str
    colour: QColor
    width: int
    height: int


class MileagePlot(Plot):
    def __init__(self) -> None:
        self._months = MonthAxis("bottom")
        super().__init__(_("Odometer against the limit"), self._months)
        self.low, self.high = pg.PlotCurveItem(pen=None), pg.PlotCurveItem(pen=None)
        self.band = pg.FillBetweenItem(self.low, self.high)
        self.limit = pg.InfiniteLine(angle=0)
        for item in (self.band, self.limit):
            self.addItem(item, ignoreBounds=True)
        self.forecast, self.target = self.plot(antialias=True), self.plot(antialias=True)
        self.readings = self.plot(pen=None, symbol="o", symbolSize=5, symbolPen=None)
        self.delivery = self.plot(pen=None, symbol="d", symbolSize=10, symbolPen=None)
        self.dress()

    def dress(self) -> Theme:
        theme = super().dress()
        self.band.setBrush(_band_colour(theme))
        self.limit.setPen(pg.mkPen(theme.breach, width=1))
        self.forecast.setPen(pg.mkPen(theme.muted, width=1, style=Qt.PenStyle.DashLine))
        self.target.setPen(pg.mkPen(theme.accent, width=2))
        self.readings.setSymbolBrush(theme.text)
        self.delivery.setSymbolBrush(theme.accent)
        return theme

    def draw(self, model: Model, mileage: Mileage) -> None:
        low, high = (mileage.forecast,) * 2 if mileage.band is None else mileage.band
        self.low.setData(mileage.days, low)
        self.high.setData(mileage.days, high)
        self.forecast.setData(mileage.days, mileage.forecast)
        self.limit.setValue(mileage.limit_km)
        delivery = [mileage.delivery] if mileage.delivery else []
        for curve, points in (
            (self.readings, mileage.readings),
            (self.target, mileage.target),
            (self.delivery, delivery),
        ):
            curve.setData(*np.array(points, float).reshape(-1, 2).T)
        start: Point = int(mileage.days[0]), float(mileage.forecast[0])
        days, kms = zip(start, *mileage.readings, *delivery, strict=True)
        least, most = min(*kms, mileage.limit_km), max(*kms, mileage.limit_km)
        self._months.day0, self._months.picture = model.day0, None
        # Above the limit there is room for the part of the band that passes it.
        self.setRange(xRange=(min(days), mileage.days[-1]), yRange=(least, most + (most - least) / 6 + 1), padding=0.04)


class MileageChart(QWidget):
    """The plot under its key. A legend inside so low a plot would cover the curves."""

    def __init__(self) -> None:
        super().__init__()
        self.plot = MileagePlot()
        self._mileage: Mileage | None = None
        use_chart_font(self)
        self._layout = QVBoxLayout(self)
        self._layout.addWidget(self.plot)

    def sizeHint(self) -> QSize:
        return QSize(260, 100)

    def draw(self, model: Model, mileage: Mileage, is_stale: bool) -> None:
        """The band is fainter while it `is_stale`."""
        self._mileage = mileage
        tips = [_("The target is the even pace that brings the train to its date. The diamond is the delivery.")]
        tips += [] if mileage.band is None else [_("The train stays within the band 9 times in 10.")]
        self.setToolTip(plain_tip("\n".join(tips)))
        self.plot.band.setOpacity(0.6 if is_stale else 1)
        self.plot.draw(model, mileage)
        self._make_room_for_key()
        self.update()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.plot.dress()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._make_room_for_key()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.paper)
            for entry, x, y in self._key():
                sample = QRectF(x, y + (_KEY_HEIGHT - entry.height) // 2 + 1, entry.width, entry.height)
                marks.box(painter, sample, entry.colour, None, entry.width / 2 if entry.width == entry.height else 0)
                marks.write(
                    painter, QRectF(sample.right() + 3, y + 1, self.width(), _KEY_HEIGHT), entry.text, theme.muted
                )

    def _make_room_for_key(self) -> None:
        self._layout.setContentsMargins(0, max(y for _entry, _x, y in self._key()) + _KEY_HEIGHT, 0, 0)

    def _key(self) -> Iterator[tuple[_KeyEntry, int, int]]:
        """Each entry with its place. A narrow chart gets two lines."""
        theme, mileage = current_theme(), self._mileage
        entries = [_KeyEntry(_("Readings"), theme.text, 5, 5)] if mileage and mileage.readings else []
        colour, height = (_band_colour(theme), 9) if mileage and mileage.band is not None else (theme.muted, 1)
        entries.append(_KeyEntry(_("Forecast"), colour, _SAMPLE_WIDTH, height))
        entries += [_KeyEntry(_("Target"), theme.accent, _SAMPLE_WIDTH, 2)] if mileage and mileage.target else []
        entries.append(_KeyEntry(_("Km limit"), theme.breach, _SAMPLE_WIDTH, 1))
        x, y = _KEY_GAP, 0
        for entry in entries:
            width = entry.width + 3 + self.fontMetrics().horizontalAdvance(entry.text)
            if x > _KEY_GAP and x + width > self.width():
                x, y = _KEY_GAP, y + _KEY_HEIGHT
            yield entry, x, y
            x += width + _KEY_GAP


def _band_colour(theme: Theme) -> QColor:
    return blend(theme.level_iv, theme.paper, 0.25)
