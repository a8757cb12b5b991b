"""The plots of the Solving panel: the live curves of a search, and the occupancy of the plan on screen."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox, QGridLayout, QLabel, QSizePolicy, QVBoxLayout, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.drawing.marks import band_colour
from hmp_desktop.drawing.theme import Theme, blend
from hmp_desktop.model.arrays import NO_LIMIT
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.outlook.outlook import Outlook
from hmp_desktop.report.wording import km_text, unused_km
from hmp_desktop.solver.search import Progress, Result
from hmp_desktop.ui.controls import plain_label
from hmp_desktop.ui.plots import MonthAxis, Plot

_FEW_POINTS = 10

_MOST_POINTS = 1000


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
        first = seconds[0] if len(seconds) else 0
        self.setRange(xRange=(first, max(seconds.max(initial=0), first + 1)), yRange=(low, max(high, low * 1.002, 2)))


class Occupancy(Plot):
    """Day by day against its stepped limit, with the rushes shaded."""

    def __init__(self) -> None:
        self._months = MonthAxis("bottom")
        super().__init__(_("Occupancy"), self._months)
        self.rushes = pg.BarGraphItem(x0=[], width=[], height=1)
        self.addItem(self.rushes, ignoreBounds=True)
        self.over, self.load = (self.plot(stepMode="center", fillLevel=0) for _curve in range(2))
        self.band = pg.BarGraphItem(x0=[], width=[], height=1)
        self.addItem(self.band, ignoreBounds=True)
        self.room = self.plot(stepMode="center", connect="finite")
        self.dress()

    def dress(self) -> Theme:
        theme = super().dress()
        self.rushes.setOpts(brush=theme.rush, pen=pg.mkPen(QColor(0, 0, 0, 0)))
        self.band.setOpts(brush=band_colour(theme), pen=pg.mkPen(QColor(0, 0, 0, 0)))
        for curve, colour in ((self.over, theme.breach), (self.load, theme.level_iv)):
            curve.setPen(None)
            curve.setFillBrush(colour)
        self.room.setPen(pg.mkPen(theme.text, width=1))
        return theme

    def draw(self, evaluation: Evaluation, limit: int, outlook: Outlook | None) -> None:
        model = evaluation.model
        days = max(int(np.flatnonzero(evaluation.load[0]).max(initial=0)), model.horizon) + 1
        load, room = evaluation.load[limit, :days], model.room[limit, :days]
        edges, holds = np.arange(days + 1), room < NO_LIMIT
        self.over.setData(edges, load)
        self.load.setData(edges, np.minimum(load, room))
        self.room.setData(edges, np.where(holds, room, np.nan))
        low, high = (outlook.low[limit, :days], outlook.high[limit, :days]) if outlook else (load, load)
        wide = np.flatnonzero(high > low)
        self.band.setOpts(x0=wide, width=1, y0=low[wide], height=(high - low)[wide])
        top = 1.1 * max(load.max(), high.max(), room[holds].max(initial=0), 2)
        rushes = model.limits[0].overrides
        starts, lengths = [each.first for each in rushes], [each.last - each.first + 1 for each in rushes]
        self.rushes.setOpts(x0=starts, width=lengths, y0=0, height=top)
        self._months.day0 = model.day0
        self._months.picture = None
        self.setRange(xRange=(0, days), yRange=(0, top), padding=0)


class SearchHistory:
    """The figures of a search so far, thinned as it grows."""

    def __init__(self) -> None:
        self._rows: list[list[float | None]] = []
        self.weighing: Progress | None = None
        """The first report of the second stage, from which the km are the expected loss."""

    def add(self, progress: Progress) -> None:
        if len(self._rows) >= _MOST_POINTS:
            del self._rows[1::2]
        if progress.stage == "weighing" and not self.weighing:
            self.weighing = progress
        share = None if progress.acceptance is None else 100 * progress.acceptance
        mileage = progress.energy, progress.best_km, progress.lower_bound_km
        self._rows.append(
            [progress.seconds, *mileage, progress.excess, progress.best_excess, progress.temperature, share]
        )

    def end(self, result: Result) -> None:
        """The result knows only its loss if all goes as planned, which is no point on a curve of expected loss."""
        _firm, excess, _outside, km = result.evaluation.rank
        best, bound = None if self.weighing else km, result.objective_bound_km
        self.add(Progress("searching", result.seconds, best_km=best, best_excess=excess, lower_bound_km=bound))

    def columns(self) -> np.ndarray:
        return np.array(self._rows, float).reshape(-1, 8).T


class LiveView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.energy, self.excess = Curves(_("Unused km")), Curves(_("Overload"))
        self.temperature, self.acceptance = Curves(_("Temperature (km)")), Curves(_("Moves accepted (%)"))
        self.occupancy, self.limit = Occupancy(), QComboBox()
        self.limit.setAccessibleName(_("The limit whose occupancy is shown"))
        self.limit.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.limit.activated.connect(self._draw_occupancy)
        self._plan: Evaluation | None = None
        self._outlook: Outlook | None = None
        self._weighing: Progress | None = None
        self.excess.setToolTip(
            _("By the second. Grey: the plan being tried. Blue: the best so far. A feasible plan has 0.")
        )
        explanation = _("Day by day against the limit, which is the stepped line. Rushes are shaded.")
        self.occupancy.setToolTip("\n".join((explanation, _("Purple: the occupancy in 9 futures of 10."))))

        self._titles: dict[Curves, QLabel] = {}
        grid = self._grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        self._advanced = [self._titled(self.temperature), self._titled(self.acceptance)]
        self._usual = [self._titled(self.energy), self._titled(self.excess)]
        for place, part in enumerate((*self._usual, *self._advanced)):
            grid.addWidget(part, *divmod(place, 2))
        grid.addWidget(_stack(self.limit, self.occupancy), 0, 2, 2, 1)
        self._searched = False
        self.show_advanced(False)

    def show_advanced(self, shown: bool) -> None:
        self._is_advanced = shown
        for part in self._advanced:
            part.setVisible(shown)
        # Until there has been a search, the curves would be empty frames.
        curves = shown or self._searched
        for part in self._usual:
            part.setVisible(curves)
        for column, stretch in enumerate((5 * curves, 4 * curves, 6)):
            self._grid.setColumnStretch(column, stretch)

    def draw(self, history: SearchHistory, plan: Evaluation, outlook: Outlook | None) -> None:
        seconds, energy, best, bound, excess, best_excess, temperature, acceptance = history.columns()
        if self._searched != bool(len(seconds)):
            self._searched = not self._searched
            self.show_advanced(self._is_advanced)
        # An earlier best that broke more limits may have fewer km, which would read as a setback.
        best = np.where(best_excess > best_excess[-1:], np.nan, best)
        # A bound held before it was found, so even a solve that ends at once has a line to show.
        known = np.isfinite(bound)
        bound = np.where(known.cumsum() > 0, bound, bound[known][0] if known.any() else np.nan)
        if history.weighing:
            # The km of the first stage and the bound lie far below the expected loss, and would flatten its curve.
            weighed = seconds >= history.weighing.seconds
            self.energy.draw(*(each[weighed] for each in (seconds, energy, best, bound * np.nan)), from_zero=False)
        else:
            self.energy.draw(seconds, energy, best, bound, from_zero=False)
        self.excess.draw(seconds, excess, best_excess)
        self.temperature.draw(seconds, temperature)
        self.acceptance.draw(seconds, acceptance)
        if plan is not self._plan or outlook is not self._outlook or history.weighing is not self._weighing:
            self._plan, self._outlook, self._weighing = plan, outlook, history.weighing
            self._name_what_is_minimised(plan)
            titles = [_("Whole fleet"), *(limit.title for limit in plan.model.limits[1:])]
            if titles != [self.limit.itemText(index) for index in range(self.limit.count())]:
                self.limit.clear()
                self.limit.addItems(titles)
            self._draw_occupancy()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            for plot in (self.energy, self.excess, self.temperature, self.acceptance, self.occupancy):
                plot.dress()

    def _name_what_is_minimised(self, plan: Evaluation) -> None:
        """With prices or later visits it is not the figure that the status bar calls unused km."""
        name, meaning = _("Unused km"), ""
        bound = _("Dashed: no plan loses less if all goes as planned.")
        if self._weighing:
            name = _("Expected loss")
            meaning = _("In km: those left unused, and the price of all that may go wrong, as a mean of many futures.")
            km = self._weighing.lower_bound_km
            bound = _("If all goes as planned, no plan loses less than {km}.", km=km_text(km)) if km else ""
        elif plan.objective_km != unused_km(plan.options):
            name = _("Total loss, as km")
            meaning = _("The km that all visits give up, with each dearer workshop's extra price counted as km.")
        curves = _("By the second. Grey: the plan being tried. Blue: the best so far.")
        self.energy.setToolTip("\n".join(filter(None, (curves, bound))))
        self.energy.setAccessibleName(name)
        self._titles[self.energy].setText(name)
        self._titles[self.energy].setToolTip(meaning)

    def _draw_occupancy(self) -> None:
        if self._plan:
            self.occupancy.draw(self._plan, self.limit.currentIndex(), self._outlook)

    def _titled(self, plot: Curves) -> QWidget:
        title = self._titles[plot] = plain_label(plot.accessibleName())
        title.setMinimumWidth(1)
        title.setFixedHeight(self.limit.sizeHint().height())
        return _stack(title, plot)


def _stack(title: QWidget, plot: QWidget) -> QWidget:
    part = QWidget()
    column = QVBoxLayout(part)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(2)
    column.addWidget(title)
    column.addWidget(plot, 1)
    plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    return part
