"""The year strip: periods are drawn, moved and resized on it, each gesture as one undo step."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Literal

from PySide6.QtCore import QEvent, QPointF, QSize, Qt, Signal
from PySide6.QtGui import QFocusEvent, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.document.document import Document
from hmp_desktop.drawing.theme import current_theme
from hmp_desktop.project import edits, sizes
from hmp_desktop.project.rows import Period
from hmp_desktop.report.wording import dates_text, days_text
from hmp_desktop.ui.controls import plain_tip
from hmp_desktop.ui.editors.year_painting import PeriodBar, YearLayout, bars_of, paint_bars, paint_callout, paint_year

Grip = Literal["new", "first", "last", "whole"]

Key = Qt.Key
_EDGE = 4
_EARLIEST, _LATEST = date(sizes.FIRST_YEAR, 1, 1), date(sizes.LAST_YEAR, 12, 31)
_CURSORS = {"new": Qt.CursorShape.CrossCursor, "whole": Qt.CursorShape.OpenHandCursor}


def dragged(period: Period, grip: Grip, days: int) -> Period:
    """The period after a drag of so many days. An end stops at the other end."""
    assert period.first and period.last
    moved = (period.last if grip == "last" else period.first, period.first if grip == "first" else period.last)
    shift = timedelta(min(max(days, (_EARLIEST - moved[0]).days), (_LATEST - moved[1]).days))
    first, last = period.first + shift, period.last + shift
    if grip == "first":
        first, last = min(first, period.last), period.last
    elif grip == "last":
        first, last = period.first, max(last, period.first)
    elif grip == "new":
        first, last = sorted((period.first, last))
    return replace(period, first=first, last=last)


@dataclass
class _Drag:
    period: Period
    grip: Grip
    start: QPointF
    result: Period | None = None
    """None until the mouse has really moved."""


class YearStrip(QWidget):
    picked = Signal(object)
    """A period's id."""
    opened = Signal(object)
    """A period was drawn or double-clicked."""
    pointed = Signal(str)
    """The day under the mouse."""
    year_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.year = date.today().year
        self.selected: int | None = None
        self._drag: _Drag | None = None
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName(_("Year strip"))
        self.setAccessibleDescription(
            _("Drag to draw, move or resize a period. Arrows pick and move one; Shift+arrows move its end.")
        )
        self.setMinimumHeight(self.year_layout().line_height_needed)
        document.changed.connect(self._drop_drag)
        document.lock_changed.connect(self._drop_drag)

    def sizeHint(self) -> QSize:
        return QSize(400, 4 * (3 * self.fontMetrics().height() + 5))

    def year_layout(self) -> YearLayout:
        return YearLayout(self.year, self.width(), self.height(), self.fontMetrics().height())

    def show_year(self, year: int) -> None:
        self.year = min(max(year, sizes.FIRST_YEAR), sizes.LAST_YEAR)
        self.year_changed.emit()
        self.update()

    def select(self, period_id: int | None) -> None:
        self.selected = period_id
        period = self._selected_period()
        if period and period.first and period.last and not period.first.year <= self.year <= period.last.year:
            self.show_year(period.first.year)
        self.update()

    def bars(self) -> list[PeriodBar]:
        periods = {period.id: period for period in self._document.project.calendar}
        if self._drag and self._drag.result:
            periods[self._drag.result.id] = self._drag.result
        return list(bars_of(self.year_layout(), list(periods.values())))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_year(painter, self.year_layout(), self._document.project.settings)
            if self.hasFocus():
                painter.setPen(current_theme().accent)
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            paint_bars(painter, self.bars(), self.selected, self.width())
            if self._drag and self._drag.result:
                paint_callout(painter, self.rect(), _days_of(self._drag.result), self._drag.start)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            self._drop_drag()
            return
        period, grip = self._grip_at(event.position())
        if period:
            self._pick(period.id)
        else:
            day = min(max(self.year_layout().day_at(event.position()), _EARLIEST), _LATEST)
            period = Period(name=_("New period"), first=day, last=day)
        if self._document.is_open and not self._document.locked:
            self._drag = _Drag(period, grip, event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point, layout = event.position(), self.year_layout()
        self.pointed.emit(layout.day_at(point).isoformat())
        if not (drag := self._drag):
            self.setCursor(_CURSORS.get(self._grip_at(point)[1], Qt.CursorShape.SizeHorCursor))
        elif drag.result or (point - drag.start).manhattanLength() >= QApplication.startDragDistance() / 2:
            drag.result = dragged(drag.period, drag.grip, (layout.day_at(point) - layout.day_at(drag.start)).days)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        if drag and drag.result and drag.grip == "new":
            self._document.edit(edits.insert_rows(self._document.project, "calendar", [drag.result]), _("Draw Period"))
            self._pick(drag.result.id)
            self.opened.emit(drag.result.id)
        elif drag and drag.result:
            self._put(drag.period, drag.result)
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if period := self._grip_at(event.position())[0]:
            self.opened.emit(period.id)

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed.emit("")

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._drop_drag()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            period = self._grip_at(QPointF(event.pos()))[0]
            text = f"{period.name}\n{_days_of(period)}" if period else self.accessibleDescription()
            QToolTip.showText(event.globalPos(), plain_tip(text), self)
            return True
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            event.setAccepted(event.key() in (Key.Key_Escape, Key.Key_Left, Key.Key_Right, Key.Key_Delete))
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, period = event.key(), self._selected_period()
        if key == Key.Key_Escape or self._drag:
            if key == Key.Key_Escape:
                self._drop_drag()
        elif key in (Key.Key_PageUp, Key.Key_PageDown):
            self.show_year(self.year + (1 if key == Key.Key_PageDown else -1))
        elif key in (Key.Key_Up, Key.Key_Down):
            self._pick_neighbour(1 if key == Key.Key_Down else -1)
        elif period and key in (Key.Key_Left, Key.Key_Right):
            grip: Grip = "last" if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else "whole"
            self._put(period, dragged(period, grip, 1 if key == Key.Key_Right else -1), merge=(period.id, grip))
        elif period and key == Key.Key_Delete:
            self._document.edit(edits.remove_rows(self._document.project, "calendar", [period.id]), _("Delete Period"))
        elif period and key in (Key.Key_Return, Key.Key_Enter, Key.Key_F2):
            self.opened.emit(period.id)
        else:
            event.ignore()

    def _dated(self) -> list[Period]:
        periods = self._document.project.calendar
        return [period for period in periods if period.first and period.last and period.first <= period.last]

    def _selected_period(self) -> Period | None:
        return next((period for period in self._dated() if period.id == self.selected), None)

    def _pick(self, period_id: int) -> None:
        self.select(period_id)
        self.picked.emit(period_id)

    def _pick_neighbour(self, step: int) -> None:
        if ids := [period.id for period in sorted(self._dated(), key=lambda period: period.first or date.min)]:
            self._pick(ids[(ids.index(self.selected) + step) % len(ids)] if self.selected in ids else ids[0])

    def _put(self, old: Period, new: Period, merge: object = None) -> None:
        dates = {name: getattr(new, name) for name in ("first", "last") if getattr(new, name) != getattr(old, name)}
        name = _("Move Period") if len(dates) == 2 else _("Resize Period")
        self._document.edit(edits.set_cells(self._document.project, "calendar", {old.id: dates}), name, merge)

    def _grip_at(self, point: QPointF) -> tuple[Period | None, Grip]:
        bars = self.bars()
        inside = [bar for bar in bars if bar.rect.contains(point)]
        for bar in inside or [bar for bar in bars if bar.rect.adjusted(-_EDGE, 0, _EDGE, 0).contains(point)]:
            edge = min(_EDGE, bar.rect.width() / 4)
            if bar.starts and point.x() < bar.rect.left() + edge:
                return bar.period, "first"
            return bar.period, "last" if bar.ends and point.x() > bar.rect.right() - edge else "whole"
        return None, "new"

    def _drop_drag(self) -> None:
        self._drag = None
        self.update()


def _days_of(period: Period) -> str:
    assert period.first and period.last
    return f"{dates_text(period.first, period.last)} · {days_text((period.last - period.first).days + 1)}"
