"""What the pyqtgraph plots share: their axes and their look."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from hmp_desktop.base.text import language
from hmp_desktop.drawing.theme import Theme, current_theme


def short_number(value: float, step: float) -> str:
    """With as many digits as tell two ticks apart."""
    units = ((1e8, "亿"), (1e4, "万")) if language() == "zh" else ((1e6, "M"), (1e3, "k"))
    size, unit = next(((size, unit) for size, unit in units if abs(value) >= size), (1, ""))
    decimals = max(0, int(np.ceil(-np.log10(step / size) - 1e-9)))
    return f"{value / size:.{decimals}f}{unit}"


class _NumberAxis(pg.AxisItem):
    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [short_number(value, spacing) for value in values]


class MonthAxis(pg.AxisItem):
    """Day numbers with our own labels: pyqtgraph's date axis would shift them by the time zone."""

    day0 = date(2000, 1, 1)

    def tickValues(self, least: float, most: float, size: float) -> list[tuple[float, list[int]]]:
        months_that_fit = (most - least) / 30 / max(size / 70, 1)
        step = next((step for step in (1, 2, 3, 6, 12, 24, 60) if step >= months_that_fit), 120)
        first_year, last_year = (self.day0.year + int(day) // 365 for day in (least, most))
        months = range((first_year - 1) * 12 // step * step, (last_year + 2) * 12, step)
        days = [(date(month // 12, month % 12 + 1, 1) - self.day0).days for month in months]
        return [(30.0 * step, [day for day in days if least <= day <= most])]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [f"{self.day0 + timedelta(int(day)):%Y-%m}" for day in values]


class Plot(pg.PlotWidget):
    def __init__(self, name: str, bottom: pg.AxisItem | None = None) -> None:
        axes = {"left": _NumberAxis("left"), "bottom": bottom or _NumberAxis("bottom")}
        super().__init__(axisItems=axes, enableMenu=False)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.scene().contextMenu.pop().setParent(None)
        self.setMinimumSize(90, 50)
        for axis in axes.values():
            axis.setStyle(maxTickLevel=0, maxTextLevel=0, tickLength=3)

    def dress(self) -> Theme:
        theme = current_theme()
        self.setBackground(theme.paper)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(theme.grid)
            self.getAxis(side).setTextPen(theme.muted)
        return theme
