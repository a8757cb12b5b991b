"""The occupancy strip: one limit's load against its room, under a ribbon with the overloads of every limit."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.drawing import marks
from hmp_desktop.drawing.axis import AXIS_HEIGHT, paint_axis
from hmp_desktop.drawing.occupancy import paint_occupancy, paint_overloads
from hmp_desktop.drawing.scale import Scale
from hmp_desktop.model.arrays import NO_LIMIT
from hmp_desktop.model.evaluate import Breach
from hmp_desktop.model.visits import VisitId
from hmp_desktop.report.wording import breach_text
from hmp_desktop.ui.controls import plain_action, plain_tip, use_chart_font
from hmp_desktop.ui.timeline.scene import Scene
from hmp_desktop.ui.timeline.surface import Surface
from hmp_desktop.ui.timeline.tips import day_tip

RIBBON_HEIGHT = 16
_SLACK = 3


class Strip(Surface):
    def __init__(self, scene: Scene, menu: QMenu) -> None:
        super().__init__(scene, _("Occupancy chart"))
        self._chosen = (0, "")
        self._menu = menu
        menu.aboutToShow.connect(self._fill_menu)
        self.chooser = _Chooser(self, menu)
        self.viewport.panned.connect(self.place_chooser)
        scene.dragged.connect(self._follow_drag)

    @property
    def limit(self) -> int:
        """The chosen limit, found again by name after an edit of Capacity; else the rate."""
        index, title = self._chosen
        titles = [limit.title for limit in self.scene.chart.model.limits]
        if titles[index : index + 1] == [title]:
            return index
        return titles.index(title) if title in titles else 0

    @property
    def title(self) -> str:
        return self.scene.chart.model.limits[self.limit].title

    def choose(self, limit: int) -> None:
        self._chosen = limit, self.scene.chart.model.limits[limit].title
        self.update()

    def place_chooser(self) -> None:
        width = int(self.viewport.scale.left) - 36
        self.chooser.setGeometry(2, RIBBON_HEIGHT + 2, width, self.height() - RIBBON_HEIGHT - 4)

    def paintEvent(self, event: QPaintEvent) -> None:
        chart, scale = self.scene.chart, self.viewport.scale
        with QPainter(self) as painter:
            ribbon = QRectF(0, 0, self.width(), RIBBON_HEIGHT)
            paint_overloads(painter, ribbon, chart, scale)
            label = _("All overloads") if chart.over.any() or chart.evaluation.unrun_traffic else _("No overload")
            marks.write(painter, QRectF(8, 1, scale.left - 10, RIBBON_HEIGHT), label, chart.theme.muted)
            paint_occupancy(painter, QRectF(self.rect()).adjusted(0, RIBBON_HEIGHT, 0, 0), chart, scale, self.limit)
            painter.fillRect(QRectF(0, 0, self.width(), 1), chart.theme.grid)

    def tip(self, point: QPointF) -> list[str]:
        chart, (day, broken) = self.scene.chart, self._overload_at(point)
        model = chart.model
        if point.x() < self.viewport.scale.left or not 0 <= day < model.days:
            return []
        lines = day_tip(self.scene, day)
        for limit in list(dict.fromkeys([self.limit, *broken]))[:12]:
            load, room = int(chart.load[limit, day]), int(model.room[limit, day])
            value = f"{load:,}" if room == NO_LIMIT else _("{load:,} where {room:,} may be", load=load, room=room)
            lines.append(_("{name}: {value}", name=model.limits[limit].title, value=value))
        if (band := chart.band(self.limit)) and not chart.is_outlook_stale:
            low, high = (int(edge[day]) for edge in band)
            value = f"{low:,}" if low == high else _("{first} to {last}", first=f"{low:,}", last=f"{high:,}")
            lines.append(_("{name}: {value}", name=_("Occupancy in 9 futures of 10"), value=value))
        baseline = chart.baseline_load(self.limit)
        if baseline is not None and day < len(baseline) and baseline[day] >= 0:
            lines.append(_("{name}: {value}", name=_("Occupancy in the baseline"), value=int(baseline[day])))
        traffic = self._traffic_on(day)
        lines += (breach_text(breach, chart.evaluation, most_trains=2) for breach in traffic)
        return [*lines, "", _("Click to select the trains that cause it.")] if broken or traffic else lines

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        overloaded = self._overload_at(event.position())[1]
        self.setCursor(Qt.CursorShape.PointingHandCursor if overloaded else Qt.CursorShape.ArrowCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        day, broken = self._overload_at(event.position())
        if broken and event.button() == Qt.MouseButton.LeftButton:
            limit = self.limit if self.limit in broken else broken[0]
            self.choose(limit)
            evaluation = self.scene.chart.evaluation
            visits = evaluation.visits_on(limit, day, day)
            out_of_service = set(evaluation.trains_on(limit, day, day)) - {visit.train_id for visit in visits}
            self.scene.document.select_visits([*visits, *map(VisitId, out_of_service)])
        elif event.button() == Qt.MouseButton.LeftButton and (traffic := self._traffic_on(day)):
            self.scene.document.select_visits(visit for breach in traffic for visit in breach.visit_ids)

    def _traffic_on(self, day: int) -> list[Breach]:
        date = self.viewport.scale.date_of(day)
        return [breach for breach in self.scene.chart.traffic_breaches if breach.first <= date <= breach.last]

    def _follow_drag(self) -> None:
        self.update()

    def _overload_at(self, point: QPointF) -> tuple[int, list[int]]:
        """The day pointed at and its broken limits. A day may be a pixel wide, so an overload close by counts."""
        scale, over = self.viewport.scale, self.scene.chart.over
        day, slack = scale.day_at(point.x()), int(_SLACK / scale.day_width)
        if point.x() >= scale.left:
            for near in sorted(
                range(max(day - slack, 0), min(day + slack + 1, over.shape[1])), key=lambda at: abs(at - day)
            ):
                if over[:, near].any():
                    return near, np.flatnonzero(over[:, near]).tolist()
        return day, []

    def _fill_menu(self) -> None:
        chart, chosen = self.scene.chart, self.limit
        self._menu.clear()
        for index, limit in enumerate(chart.model.limits):
            action = self._menu.addAction(plain_action(limit.title), partial(self.choose, index))
            action.setCheckable(True)
            action.setChecked(index == chosen)
            if chart.over[index].any():
                action.setText(_("{limit} (overloaded)", limit=action.text()))


class _Chooser(QToolButton):
    """Wraps the limit's name, to fit beside the strip."""

    def __init__(self, strip: Strip, menu: QMenu) -> None:
        super().__init__(strip)
        self._strip = strip
        self.setMenu(menu)
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.setAccessibleName(_("Limit shown"))
        self.setToolTip(plain_tip(_("Choose the limit whose occupancy is shown")))
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, rect = self._strip.scene.chart.theme, QRectF(self.rect())
        with QPainter(self) as painter:
            if self.underMouse() or self.hasFocus():
                marks.box(painter, rect, theme.selection, None)
            painter.setFont(self._strip.font())
            painter.setPen(theme.text)
            used = painter.drawText(
                rect.adjusted(6, 0, -9, 0), marks.LEFT | Qt.TextFlag.TextWordWrap, self._strip.title
            )
            x = min(used.right() + 6, rect.right() - 5)
            marks.shape(painter, x, rect.center().y(), ((-3.5, -2), (3.5, -2), (0, 2.5)), theme.accent)


class OccupancyPicture(QWidget):
    """The strip, larger and with its own date axis, to be copied as a picture. It is never shown."""

    def __init__(self, strip: Strip) -> None:
        super().__init__(strip)
        self._strip = strip
        use_chart_font(self)
        self.resize(1000, 320)
        self.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        strip, rect = self._strip, QRectF(self.rect())
        chart, days = strip.scene.chart, strip.viewport.scale.days
        scale = Scale.fitting(chart.model.day0, days.start, days.stop - 1, 70, rect.right())
        with QPainter(self) as painter:
            painter.fillRect(rect, chart.theme.paper)
            with marks.bold(painter):
                marks.write(painter, QRectF(8, 0, rect.width() - 16, 24), strip.title, chart.theme.text)
            paint_axis(painter, QRectF(0, 24, rect.width(), AXIS_HEIGHT), chart, scale)
            paint_occupancy(painter, rect.adjusted(0, 24 + AXIS_HEIGHT, 0, -4), chart, scale, strip.limit)
