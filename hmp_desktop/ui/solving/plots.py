"""The live curves of a search, and the occupancy of the plan on screen."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from hmp_desktop.base.text import _
from hmp_desktop.domain.arrays import NO_LIMIT
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.drawing.theme import Theme, blend
from hmp_desktop.ui.plots import MonthAxis, Plot

_FEW_POINTS = 10


class Curves(Plot):
    """A figure against the seconds of a search: where it stands, its best so far, and the bound."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.now, self.best, self.bound = self.plot(), self.plot(), self.plot()
        self.dress()

    def dress(self) -> Theme:
        theme = super().dress()
        # One pixel wide: a wider pen takes hundreds of times as long on a noisy curve.
        self.now.setPen(pg.mkPen(blend(theme.muted, theme.paper, 0.6), width=1))
        self.best.setPen(pg.mkPen(theme.accent, width=1))
        self.best.setSymbolPen(None)
        self.best.setSymbolBrush(theme.accent)
        self.best.setSymbolSize(6)
        self.bound.setPen(pg.mkPen(theme.caution, width=1, style=Qt.PenStyle.DashLine))
        return theme

    def draw(self, seconds: np.ndarray, *figures: np.ndarray, from_zero: bool = True) -> None:
        """One figure is drawn as the best; two or three are now, best and bound. NaN is not known."""
        curves = (self.best,) if len(figures) == 1 else (self.now, self.best, self.bound)
        for curve, values in zip(curves, figures, strict=False):
            known = np.isfinite(values)
            curve.setData(seconds[known], values[known])
        # A depot may be solved before there are enough points for a line.
        self.best.setSymbol("o" if len(seconds) <= _FEW_POINTS else None)
        # The first moments lie far above the rest, and would flatten it.
        shown = np.concatenate([values[0 if from_zero else (len(values) + 1) // 5 :] for values in figures])
        shown = shown[np.isfinite(shown)]
        low, high = (0 if from_zero else shown.min(), shown.max()) if len(shown) else (0, 1)
        self.setRange(xRange=(0, max(seconds.max(initial=0), 1)), yRange=(low, max(high, low * 1.002, 2)))


class Occupancy(Plot):
    """Day by day against its stepped limit, with the rushes shaded."""

    def __init__(self) -> None:
        self._months = MonthAxis("bottom")
        super().__init__(_("Occupancy"), self._months)
        self.rushes = pg.BarGraphItem(x0=[], width=[], height=1)
        self.addItem(self.rushes, ignoreBounds=True)
        self.over, self.load = (self.plot(stepMode="center", fillLevel=0) for _curve in range(2))
        self.room = self.plot(stepMode="center", connect="finite")
        self.dress()

    def dress(self) -> Theme:
        theme = super().dress()
        self.rushes.setOpts(brush=theme.rush, pen=pg.mkPen(QColor(0, 0, 0, 0)))
        for curve, colour in ((self.over, theme.breach), (self.load, theme.level_iv)):
            curve.setPen(None)
            curve.setFillBrush(colour)
        self.room.setPen(pg.mkPen(theme.text, width=1))
        return theme

    def draw(self, evaluation: Evaluation, limit: int) -> None:
        model = evaluation.model
        days = max(int(np.flatnonzero(evaluation.load[0]).max(initial=0)), model.horizon) + 1
        load, room = evaluation.load[limit, :days], model.room[limit, :days]
        edges, holds = np.arange(days + 1), room < NO_LIMIT
        self.over.setData(edges, load)
        self.load.setData(edges, np.minimum(load, room))
        self.room.setData(edges, np.where(holds, room, np.nan))
        top = 1.1 * max(load.max(), room[holds].max(initial=0), 2)
        rushes = model.limits[0].overrides
        starts, lengths = [each.first for each in rushes], [each.last - each.first + 1 for each in rushes]
        self.rushes.setOpts(x0=starts, width=lengths, y0=0, height=top)
        self._months.day0 = model.day0
        self._months.picture = None
        self.setRange(xRange=(0, days), yRange=(0, top), padding=0)
