"""The marks that the timeline, the occupancy strip and the legend share. Sizes are pixels at 96 dpi."""

from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen, QPolygonF

from hmp_desktop.drawing.chart import Bar, Overload
from hmp_desktop.drawing.scale import Scale
from hmp_desktop.drawing.theme import Theme, blend, ink_on
from hmp_desktop.model.visits import Stay
from hmp_desktop.project.rulebook import level_name

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
ICON_WIDTH = 13
_NARROWEST_ROUNDED_BAR = 30
"""Round corners are slow to draw, and a view of years has hundreds of narrow bars."""
UNCLIPPED = int(Qt.TextFlag.TextDontClip)
_SMOOTH = QPainter.RenderHint.Antialiasing


@contextmanager
def clipped(painter: QPainter, rect: QRectF) -> Iterator[None]:
    painter.save()
    painter.setClipRect(rect, Qt.ClipOperation.IntersectClip)
    painter.setRenderHint(QPainter.RenderHint.NonCosmeticBrushPatterns)
    try:
        yield
    finally:
        painter.restore()


@contextmanager
def bold(painter: QPainter, on: bool = True) -> Iterator[None]:
    usual, font = painter.font(), painter.font()
    font.setBold(on)
    painter.setFont(font)
    try:
        yield
    finally:
        painter.setFont(usual)


def text_width(painter: QPainter, text: str) -> int:
    return painter.fontMetrics().horizontalAdvance(text)


def write(painter: QPainter, rect: QRectF, text: str, colour: QColor, align: Qt.AlignmentFlag = LEFT) -> None:
    """One line, cut short with an ellipsis if need be."""
    text = painter.fontMetrics().elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, int(rect.width()) + 1)
    painter.setPen(colour)
    painter.drawText(rect, int(align) | UNCLIPPED, text)


def days_rect(scale: Scale, first: int, stop: int, top: float, height: float, least: float = 1) -> QRectF:
    """On whole pixels, so that edges are crisp; never far beyond the view, however deep the zoom."""
    low, high = scale.left - 300, scale.right + 300
    left, right = round(min(max(scale.x(first), low), high)), round(min(max(scale.x(stop), low), high))
    return QRectF(left, top, max(right - left, least), height)


def beside(rect: QRectF, scale: Scale, stay: Stay) -> QRectF:
    """The place of another stay at the height of this bar."""
    return days_rect(scale, stay.delivery, stay.back + 1, rect.top(), rect.height(), least=4)


def hatch(painter: QPainter, rect: QRectF, colour: QColor, ground: QColor, share: float = 0.28) -> None:
    painter.fillRect(rect, blend(colour, ground, share))
    painter.fillRect(rect, QBrush(colour, Qt.BrushStyle.BDiagPattern))


def box(painter: QPainter, rect: QRectF, fill: QColor | None, pen: QPen | None, radius: float = 2.5) -> None:
    painter.setRenderHint(_SMOOTH)
    painter.setPen(pen or Qt.PenStyle.NoPen)
    painter.setBrush(Qt.BrushStyle.NoBrush if fill is None else fill)
    painter.drawRoundedRect(rect.adjusted(0.5, 0.5, -0.5, -0.5) if pen else rect, radius, radius)
    painter.setRenderHint(_SMOOTH, False)


def frame(painter: QPainter, rect: QRectF, pen: QPen) -> None:
    """Square and unsmoothed: a dashed line around round corners takes ten times as long to draw."""
    painter.setPen(pen)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(rect.adjusted(0, 0, -1, -1))


def shape(painter: QPainter, x: float, y: float, corners: tuple[tuple[float, float], ...], colour: QColor) -> None:
    painter.setRenderHint(_SMOOTH)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawPolygon(QPolygonF([QPointF(x + across, y + down) for across, down in corners]))
    painter.setRenderHint(_SMOOTH, False)


def paint_bar(painter: QPainter, rect: QRectF, bar: Bar, theme: Theme, scale: Scale, name: str = "") -> None:
    """A stay with its level, after the train's name if that is given and fits."""
    colour = theme.level(bar.stay.level)
    if bar.kind == "carried-over":
        fill, pen = blend(theme.muted, theme.paper, 0.3), None
    elif bar.kind == "follow-up":
        fill, pen = blend(colour, theme.paper, 0.2), QPen(colour, 1, Qt.PenStyle.DotLine)
    elif bar.undated:
        fill, pen = blend(colour, theme.paper, 0.4), QPen(theme.muted, 1, Qt.PenStyle.DashLine)
    else:
        fill, pen = colour, None
    if pen or bar.in_breach or rect.width() < _NARROWEST_ROUNDED_BAR:
        painter.fillRect(rect, fill)
    else:
        box(painter, rect, fill, None)
    all_days = ((bar.stay.delivery, bar.stay.back + 1, 0),)
    for first, stop, _limit in all_days if bar.misplaced else _outermost(bar.overloaded):
        days = days_rect(scale, first, stop, rect.top(), rect.height(), least=3)
        hatch(painter, days.intersected(rect), theme.breach, theme.paper)
    if bar.in_breach:
        pen = QPen(theme.breach, 1, pen.style() if pen else Qt.PenStyle.SolidLine)
    if pen:
        frame(painter, rect, pen)

    room = rect.adjusted(max(scale.left - rect.left(), 0) + 3, 0, -1, 0)
    label, width = _fullest_label(painter, name, bar.stay.level, room.width())
    if label:
        if bar.in_breach:
            painter.fillRect(QRectF(room.left(), rect.top() + 2, width + 1, rect.height() - 4), fill)
        painter.setPen(ink_on(fill))
        painter.drawText(room, int(LEFT) | UNCLIPPED, label)


def paint_tail(painter: QPainter, rect: QRectF, bar: Bar, theme: Theme, is_stale: bool = False) -> None:
    """Under its bar, and not as high, so that it is not taken for a stay of a paler level."""
    colour = theme.muted if bar.kind == "carried-over" else theme.level_iv
    painter.fillRect(rect.adjusted(0, 3, 0, -3), blend(colour, theme.paper, 0.18 if is_stale else 0.3))


def band_colour(theme: Theme, is_stale: bool = False) -> QColor:
    """Of the range of the occupancy. The planned load shows through it."""
    colour = QColor(theme.event)
    colour.setAlpha(55 if is_stale else 90)
    return colour


def _fullest_label(painter: QPainter, name: str, level: str, room: float) -> tuple[str, int]:
    """And its width. Blank if not even the level's numeral fits."""
    word, number = level_name(level), name.rpartition("-")[2]
    shortest_first = (
        (level, number, f"{number} {level}", f"{number} {word}", f"{name} {word}") if name else (level, word)
    )
    fitting = "", 0
    for label in shortest_first:
        if (width := text_width(painter, label)) > room:
            break
        fitting = (label, width) if label.strip() else fitting
    return fitting


def _outermost(overloads: tuple[Overload, ...]) -> Iterator[Overload]:
    """Without those that lie inside another limit's."""
    reached = None
    for overload in sorted(overloads):
        if reached is None or overload[1] > reached:
            reached = overload[1]
            yield overload


def paint_window(painter: QPainter, left: float, right: float, y: float, colour: QColor) -> None:
    for rect in (QRectF(left, y, right - left, 1), QRectF(left, y - 2, 1, 5), QRectF(right - 1, y - 2, 1, 5)):
        painter.fillRect(rect, colour)


def paint_opened_days(painter: QPainter, left: float, right: float, y: float, colour: QColor) -> None:
    """The days that steering and parking add to a window."""
    painter.fillRect(QRectF(left, y, right - left, 1), QBrush(colour, Qt.BrushStyle.Dense4Pattern))
    for x in (left, right - 1):
        painter.fillRect(QRectF(x, y - 1, 1, 3), colour)


def paint_wait(painter: QPainter, rect: QRectF, theme: Theme) -> None:
    """The days on which a train stands parked: a thin bar that leads into its stay."""
    middle = round(rect.center().y())
    painter.fillRect(QRectF(rect.left(), middle - 2, rect.width(), 4), theme.caution)
    painter.fillRect(QRectF(rect.left(), middle - 5, 1, 10), theme.caution)


def paint_due(painter: QPainter, x: float, y: float, colour: QColor) -> None:
    shape(painter, x, y + 0.5, ((0, -3.5), (3.5, 0), (0, 3.5), (-3.5, 0)), colour)


def paint_baseline(painter: QPainter, rect: QRectF, theme: Theme) -> None:
    box(painter, rect.adjusted(0, -1, 0, 1), None, QPen(theme.caution, 1))


def paint_selected(painter: QPainter, rect: QRectF, theme: Theme) -> None:
    box(painter, rect.adjusted(-1.5, -1.5, 1.5, 1.5), None, QPen(theme.text, 2), 3.5)


def paint_former_place(painter: QPainter, rect: QRectF, theme: Theme) -> None:
    frame(painter, rect, QPen(theme.muted, 1, Qt.PenStyle.DotLine))


def paint_origin(painter: QPainter, was: QRectF, now: QRectF, theme: Theme) -> None:
    """The outline of where a bar was, and an arrow to where it is."""
    y, forward = now.top() - 1, 1 if now.left() > was.left() else -1
    paint_former_place(painter, was, theme)
    painter.setPen(QPen(theme.caution, 1))
    painter.drawLine(QLineF(was.left(), y, now.left(), y))
    painter.fillRect(QRectF(was.left(), y - 1, 2, 4), theme.caution)
    shape(painter, now.left(), y + 0.5, ((0, 0), (-5 * forward, -3), (-5 * forward, 3)), theme.caution)


def paint_pin(painter: QPainter, x: float, y: float, colour: QColor) -> None:
    half = ((3, -6), (3, -4.6), (2, -4.6), (2, -1), (4, 1.6), (0.7, 1.6), (0.3, 6.5))
    shape(painter, x, y, (*half, *((-across, down) for across, down in reversed(half))), colour)


def paint_warning(painter: QPainter, x: float, y: float, theme: Theme) -> None:
    shape(painter, x, y, ((0, -6), (6, 5), (-6, 5)), theme.breach)
    painter.fillRect(QRectF(x - 0.6, y - 2, 1.2, 4), theme.paper)
    painter.fillRect(QRectF(x - 0.6, y + 3, 1.2, 1), theme.paper)


def paint_free(painter: QPainter, rect: QRectF, theme: Theme) -> None:
    painter.fillRect(rect, blend(theme.accent, theme.paper, 0.3))
    painter.fillRect(QRectF(rect.left(), rect.bottom() - 3, rect.width(), 3), theme.accent)


def paint_day_off(painter: QPainter, rect: QRectF, theme: Theme) -> None:
    painter.fillRect(rect, blend(theme.muted, theme.paper, 0.11))


def paint_closed(painter: QPainter, rect: QRectF, theme: Theme) -> None:
    painter.fillRect(rect, blend(theme.muted, theme.paper, 0.11))
    painter.fillRect(rect, QBrush(blend(theme.muted, theme.paper, 0.45), Qt.BrushStyle.Dense6Pattern))


def paint_in_service(painter: QPainter, rect: QRectF, theme: Theme) -> None:
    """Days on which a train must run: a bracket over them."""
    painter.fillRect(rect, blend(theme.accent, theme.paper, 0.1))
    painter.fillRect(QRectF(rect.left(), rect.top(), rect.width(), 2), theme.accent)
    for x in (rect.left(), rect.right() - 1):
        painter.fillRect(QRectF(x, rect.top(), 1, rect.height()), theme.accent)


def paint_blocked(painter: QPainter, rect: QRectF, theme: Theme) -> None:
    painter.fillRect(rect, blend(theme.muted, theme.paper, 0.14))
    painter.fillRect(rect, QBrush(blend(theme.muted, theme.paper, 0.7), Qt.BrushStyle.FDiagPattern))
