"""The selected train's readings, forecast band, target line and limit."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.domain.model import Model
from hmp_desktop.drawing import marks
from hmp_desktop.drawing.theme import Theme, blend, current_theme
from hmp_desktop.ui.inspector.mileage import Mileage, Point
from hmp_desktop.ui.plain import plain_tip
from hmp_desktop.ui.plots import MonthAxis, Plot
from hmp_desktop.ui.timeline.surface import use_chart_font

_KEY_HEIGHT, _SAMPLE_WIDTH = 18, 12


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
        self.low.setData(mileage.days, mileage.low)
        self.high.setData(mileage.days, mileage.high)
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
    """The plot under a one-line key. A legend inside so low a plot would cover the curves."""

    def __init__(self) -> None:
        super().__init__()
        self.plot = MileagePlot()
        self._mileage: Mileage | None = None
        use_chart_font(self)
        self.setToolTip(
            plain_tip(
                _(
                    "Left to itself, the train stays within the band eight times in ten. "
                    "The target is the even pace that brings it to its date. The diamond is the delivery."
                )
            )
        )
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, _KEY_HEIGHT, 0, 0)
        layout.addWidget(self.plot)

    def sizeHint(self) -> QSize:
        return QSize(260, 100)

    def draw(self, model: Model, mileage: Mileage) -> None:
        self._mileage = mileage
        self.plot.draw(model, mileage)
        self.update()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.plot.dress()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, mileage = current_theme(), self._mileage
        entries = [(_("Readings"), theme.text, 5, 5)] if mileage and mileage.readings else []
        entries.append((_("Forecast"), _band_colour(theme), _SAMPLE_WIDTH, 9))
        entries += [(_("Target"), theme.accent, _SAMPLE_WIDTH, 2)] if mileage and mileage.target else []
        entries.append((_("Km limit"), theme.breach, _SAMPLE_WIDTH, 1))
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.paper)
            x = 6
            for text, colour, width, height in entries:
                sample = QRectF(x, (_KEY_HEIGHT - height) // 2 + 1, width, height)
                marks.box(painter, sample, colour, None, radius=width / 2 if width == height else 0)
                x += width + 3
                marks.write(painter, QRectF(x, 1, self.width() - x, _KEY_HEIGHT), text, theme.muted)
                x += marks.text_width(painter, text) + 8


def _band_colour(theme: Theme) -> QColor:
    return blend(theme.level_iv, theme.paper, 0.25)
