"""Lays out and paints the year strip: months, the days outside the plan, and a bar for each period.

In a narrow place the year wraps, so that a day can still be hit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from PySide6.QtCore import QLocale, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QBrush, QPainter, QPen

from hmp_desktop.base.text import language
from hmp_desktop.drawing.theme import current_theme
from hmp_desktop.project.rows import Period, Settings
from hmp_desktop.workbook.schema import CALENDAR

MARGIN = 5
_LEAST_DAY_WIDTH = 3.5

_FOOT = 5
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


@dataclass(frozen=True)
class YearLayout:
    year: int
    width: int
    height: int
    text_height: int

    @cached_property
    def lines(self) -> list[tuple[date, date]]:
        """The first and the last day of each."""
        fit = [months for months in (12, 6, 4, 3) if 12 // months * self.line_height_needed <= self.height] or [12]
        months = next((months for months in fit if self.width / (months * 31) >= _LEAST_DAY_WIDTH), fit[-1])
        firsts = [*(date(self.year, month, 1) for month in range(1, 13, months)), date(self.year + 1, 1, 1)]
        return [(first, after - timedelta(1)) for first, after in pairwise(firsts)]

    @property
    def line_height_needed(self) -> int:
        return 2 * self.text_height + 10

    @property
    def line_height(self) -> float:
        return self.height / len(self.lines)

    @cached_property
    def day_width(self) -> float:
        return (self.width - 2 * MARGIN) / max((last - first).days + 1 for first, last in self.lines)

    def pieces(self, first: date, last: date) -> Iterator[tuple[date, date, QRectF]]:
        """These days on each line that has some of them, and their room under the names of the months."""
        for line, (start, end) in enumerate(self.lines):
            if (begin := max(first, start)) <= (stop := min(last, end)):
                left, top = MARGIN + (begin - start).days * self.day_width, line * self.line_height + self.text_height
                width = ((stop - begin).days + 1) * self.day_width
                yield begin, stop, QRectF(left, top, width, self.line_height - self.text_height - 2)

    def day_at(self, point: QPointF) -> date:
        """Past either end of a line the days run on, also into the next year."""
        line = min(max(int(point.y() // self.line_height), 0), len(self.lines) - 1)
        return self.lines[line][0] + timedelta((point.x() - MARGIN) // self.day_width)


def lanes_of(spans: Sequence[tuple[date, date]]) -> list[tuple[int, int]]:
    """For each span its lane, and how many lanes it shares its days with. Overlapping spans lie one above another."""
    lanes = [(0, 1)] * len(spans)
    group: list[int] = []
    ends: list[date] = []
    for place in sorted(range(len(spans)), key=lambda place: (spans[place][0], -spans[place][1].toordinal())):
        first, last = spans[place]
        if ends and first > max(ends):
            _close(lanes, group, len(ends))
            group, ends = [], []
        lane = next((lane for lane, end in enumerate(ends) if end < first), len(ends))
        ends[lane : lane + 1] = [last]
        lanes[place] = lane, 1
        group.append(place)
    _close(lanes, group, len(ends))
    return lanes


def _close(lanes: list[tuple[int, int]], group: list[int], count: int) -> None:
    for place in group:
        lanes[place] = lanes[place][0], count


class PeriodBar(NamedTuple):
    """A period, or its part on one line."""

    period: Period
    rect: QRectF
    starts: bool
    ends: bool


def is_about_work(period: Period) -> bool:
    """A holiday or a make-up day is a thin mark under the other periods."""
    return bool(period.work) and period.rate is None and period.mileage_factor is None


def bars_of(layout: YearLayout, periods: Sequence[Period]) -> Iterator[PeriodBar]:
    start, end = layout.lines[0][0], layout.lines[-1][1]
    dated = [
        (period, (period.first, period.last))
        for period in periods
        if period.first and period.last and max(period.first, start) <= min(period.last, end)
    ]
    for period, span in dated:
        if is_about_work(period):
            for first, last, room in layout.pieces(*span):
                foot = QRectF(room.left(), room.bottom() - _FOOT, room.width(), _FOOT)
                yield PeriodBar(period, foot, first == period.first, last == period.last)
    dated = [(period, span) for period, span in dated if not is_about_work(period)]
    for (period, span), (lane, lanes) in zip(dated, lanes_of([span for _period, span in dated]), strict=True):
        for first, last, room in layout.pieces(*span):
            # The foot of each line stays free, so that a period can be drawn over another.
            height = (room.height() - _FOOT) / lanes
            rect = QRectF(room.left(), room.top() + 1 + lane * height, room.width(), max(height - 1, 2))
            yield PeriodBar(period, rect, first == period.first, last == period.last)


def paint_year(painter: QPainter, layout: YearLayout, settings: Settings) -> None:
    theme, year = current_theme(), layout.year
    names = QLocale("zh_CN" if language() == "zh" else "en_GB")
    for month in range(1, 13):
        first = date(year, month, 1)
        last = (first + timedelta(31)).replace(day=1) - timedelta(1)
        for _first, _last, room in layout.pieces(first, last):
            painter.fillRect(room, theme.paper)
            painter.setPen(theme.grid)
            painter.drawRect(room)
            for day in (10, 20):
                x = room.left() + day * layout.day_width
                painter.drawLine(QPointF(x, room.bottom() - 3), QPointF(x, room.bottom()))
            painter.setPen(theme.muted)
            label = QRectF(room.left() + 2, room.top() - layout.text_height, room.width(), layout.text_height)
            painter.drawText(label, _LEFT, names.monthName(month, QLocale.FormatType.ShortFormat))
    before = date.min, (settings.plan_start or date(1, 1, 2)) - timedelta(1)
    after = (settings.plan_end or date(9999, 1, 1)) + timedelta(1), date.max
    for _first, _last, room in (*layout.pieces(*before), *layout.pieces(*after)):
        painter.fillRect(room, QBrush(theme.grid, Qt.BrushStyle.BDiagPattern))


def paint_bars(painter: QPainter, bars: Sequence[PeriodBar], selected: int | None, width: int) -> None:
    theme = current_theme()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for bar in bars:
        chosen, rect = bar.period.id == selected, bar.rect
        painter.setBrush(theme.selection if bar.period.rate is None else theme.rush)
        painter.setPen(
            QPen(theme.accent, 2) if chosen else QPen(theme.caution if bar.period.rate is not None else theme.muted, 1)
        )
        if is_about_work(bar.period):
            painter.setBrush(theme.muted if bar.period.work == "stops" else theme.paper)
        painter.drawRoundedRect(rect.adjusted(0.5, 0.5, -0.5, -0.5), 2, 2)
    painter.setPen(theme.text)
    taken = [bar.rect for bar in bars]
    for bar in [bar for bar in bars if not is_about_work(bar.period)][:100]:
        _paint_label(painter, bar, taken, width)


def paint_callout(painter: QPainter, room: QRect, text: str, away_from: QPointF) -> None:
    """The days of a drag, at the top or the foot, whichever the mouse is not at."""
    theme, box = current_theme(), painter.fontMetrics().boundingRect(text).adjusted(-6, -2, 6, 2)
    box.moveCenter(room.center())
    box.moveTop(room.bottom() - box.height() if away_from.y() < room.center().y() else room.top() + 1)
    painter.setBrush(theme.paper)
    painter.setPen(theme.accent)
    painter.drawRoundedRect(box, 3, 3)
    painter.setPen(theme.text)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def _paint_label(painter: QPainter, bar: PeriodBar, taken: list[QRectF], width: int) -> None:
    """Inside the bar if it fits, else in free room beside it, else cut short."""
    metrics, rect, period = painter.fontMetrics(), bar.rect, bar.period
    if rect.height() < metrics.height() - 4:
        return
    name, rate = " ".join(period.name[:80].split()), CALENDAR["rate"].format(period.rate)
    if period.mileage_factor is not None:
        rate = f"{rate} ×{period.mileage_factor}".strip()
    tall = rect.height() >= 2 * metrics.height()
    lines = [name, rate] if tall and rate else [f"{name}  {rate}".strip()]
    need = max(map(metrics.horizontalAdvance, lines)) + 8
    room, side = rect, _LEFT
    if need > rect.width() and rect.width() < 7 * metrics.height():
        after, before = (QRectF(left, rect.top(), need, rect.height()) for left in (rect.right(), rect.left() - need))
        if after.right() <= width and _is_free(after, taken):
            room = after
        elif before.left() >= 0 and _is_free(before, taken):
            room, side = before, _RIGHT
        taken.append(room)
    if room.width() < min(need, 3 * metrics.height()):
        return
    text = "\n".join(metrics.elidedText(line, Qt.TextElideMode.ElideRight, int(room.width()) - 6) for line in lines)
    painter.drawText(room.adjusted(3, -2, -3, 2), side, text)


def _is_free(room: QRectF, taken: list[QRectF]) -> bool:
    return not any(map(room.adjusted(1, 0, -1, 0).intersects, taken))
