"""The date, the pin and the warning sign that stand beside the bars of a train's row."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from hmp_desktop.base.text import _
from hmp_desktop.drawing import marks
from hmp_desktop.drawing.chart import Bar, Chart
from hmp_desktop.drawing.marks import ICON_WIDTH
from hmp_desktop.drawing.scale import Scale

_GAP = 5
_GAP_TO_NEXT_BAR = 20
"""Larger, so that it is plain to which bar a date belongs."""
_NARROWEST_DAY_WITH_DATES = 0.25
"""Pixels. In a view of many years, only a selected visit is given its date."""


def paint_captions(painter: QPainter, chart: Chart, scale: Scale, bars: list[tuple[Bar, QRectF]]) -> None:
    """If no planned visit is in view, the nearest on each side is named at that edge."""
    planned = [(bar, rect) for bar, rect in bars if bar.option]
    in_view = [(bar, rect) for bar, rect in planned if rect.right() >= scale.left and rect.left() <= scale.right]
    # A carried-over or follow-up visit has no caption, so its warning goes to visit 1.
    others_warn = any(bar.in_breach for bar, _rect in bars if not bar.option)
    before = [each for each in planned if each[1].right() < scale.left][-1:]
    after = [each for each in planned if each[1].left() > scale.right][:1]
    taken = scale.left
    for bar, rect in in_view or before + after:
        warns = bar.in_breach or (others_warn and bar.id.number == 1)
        icons = ICON_WIDTH * (bar.pinned + warns) + 2
        following = (other.left() - _GAP_TO_NEXT_BAR for each, other in planned if each.id.number > bar.id.number)
        free = taken, min([scale.right, *following])
        has_date = scale.day_width >= _NARROWEST_DAY_WITH_DATES or bar.id in chart.selection or len(planned) == 1
        for text in (_text(chart, bar) if has_date else "", ""):
            width = marks.text_width(painter, text) + icons
            x = _place(scale, bar, rect, width, free) if in_view else _place_at_edge(painter, chart, scale, rect, width)
            if x is not None:
                _paint(painter, chart, scale, bar, QRectF(x, rect.top(), width, rect.height()), text, warns)
                taken = x + width
                break
        taken = max(taken, rect.right()) + _GAP_TO_NEXT_BAR


def _text(chart: Chart, bar: Bar) -> str:
    text = _("no date yet") if bar.undated else chart.model.date_of(bar.stay.delivery).isoformat()
    if bar.option and bar.option.window.lapsed:
        return _("{date}, lapsed", date=text)
    return text if bar.undated or chart.dates_beside_bars else ""


def _place(scale: Scale, bar: Bar, rect: QRectF, width: float, free: tuple[float, float]) -> float | None:
    """After the bar, else before it. None if neither side has room."""
    after = rect.right() + _GAP
    if after + width <= free[1]:
        return after
    before = min(rect.left(), scale.x(bar.stay.stop)) - _GAP - width
    return before if before >= free[0] else None


def _place_at_edge(painter: QPainter, chart: Chart, scale: Scale, rect: QRectF, width: float) -> float:
    """Behind an arrow that points to the bar."""
    y, colour = rect.center().y(), chart.theme.muted
    if rect.right() < scale.left:
        marks.shape(painter, scale.left + 3, y, ((0, 0), (5, -4), (5, 4)), colour)
        return scale.left + 12
    marks.shape(painter, scale.right - 3, y, ((0, 0), (-5, -4), (-5, 4)), colour)
    return scale.right - 12 - width


def _paint(painter: QPainter, chart: Chart, scale: Scale, bar: Bar, place: QRectF, text: str, warns: bool) -> None:
    theme, x, y = chart.theme, place.left(), place.center().y()
    if bar.option and (chart.baseline or chart.origin):
        # The other plan's outline may run through here.
        around = place.adjusted(-1, -1, 2, 1)
        stays = (chart.stay_in(other, bar.option) for other in (chart.baseline, chart.origin))
        if any(was and marks.beside(place, scale, was).intersects(around) for was in stays):
            painter.fillRect(around, theme.paper)
    if bar.pinned:
        marks.paint_pin(painter, x + 5, y, theme.text)
    if warns:
        marks.paint_warning(painter, x + 6 + ICON_WIDTH * bar.pinned, y, theme)
    painter.setPen(theme.muted)
    painter.drawText(place, int(marks.RIGHT) | marks.UNCLIPPED, text)
