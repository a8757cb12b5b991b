"""A window day by day: one line for the free days, and one for each limit that blocks some."""

from dataclasses import replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from hmp_desktop.base.text import _
from hmp_desktop.drawing import marks
from hmp_desktop.drawing.scale import Scale
from hmp_desktop.drawing.theme import Theme, blend
from hmp_desktop.model.limits import Limit
from hmp_desktop.model.probe import Move

LINE_HEIGHT = 15
_MOST_LIMITS = 6

FreeDayLines = list[tuple[str, list[tuple[int, int]]]]


def free_day_lines(move: Move) -> FreeDayLines:
    limits = move.evaluation.model.limits
    own = {move.workshop or options[0].workshop for options in move.moved.values()}
    blocked = [(_short_title(limits[limit], own), shifts) for limit, shifts in move.blocked_shifts.items()]
    if len(blocked) > _MOST_LIMITS:
        rest = [stretch for _title, shifts in blocked[_MOST_LIMITS - 1 :] for stretch in shifts]
        blocked[_MOST_LIMITS - 1 :] = [(_("Other limits"), rest)]
    return [(_("Free days") if move.free_shifts else _("No free day"), move.free_shifts), *blocked]


def _short_title(limit: Limit, own_workshops: set[str]) -> str:
    """Without the workshop's name, where that can only be the visit's own."""
    return replace(limit, workshop="").title if {limit.workshop} == own_workshops else limit.title


def paint_free_days(
    painter: QPainter, rect: QRectF, theme: Theme, scale: Scale, move: Move, day: int, shift: int
) -> None:
    """`day` is where one of the trains stands before the move. The names go left of the days."""
    reach = marks.days_rect(scale, day + move.least, day + move.most + 1, rect.top(), rect.height())
    names_end = max(reach.left(), scale.left) - 6
    for number, (title, stretches) in enumerate(free_day_lines(move)):
        top = rect.top() + number * LINE_HEIGHT
        here = any(first <= shift < stop for first, stop in stretches)
        with marks.bold(painter, here):
            place = QRectF(rect.left(), top, names_end - rect.left(), LINE_HEIGHT)
            marks.write(painter, place, title, theme.text if here else theme.muted, marks.RIGHT)
        with marks.clipped(painter, QRectF(scale.left, top, scale.right - scale.left, LINE_HEIGHT)):
            track = QRectF(reach.left(), top + 3, reach.width(), LINE_HEIGHT - 6)
            painter.fillRect(track, theme.window)
            colour = blend(theme.muted, theme.paper, 0.7) if number else theme.accent
            for first, stop in stretches:
                painter.fillRect(marks.days_rect(scale, day + first, day + stop, track.top(), track.height()), colour)
    if reach.left() <= (x := scale.x(day + shift + 0.5)) <= reach.right() and scale.left <= x <= scale.right:
        painter.fillRect(QRectF(int(x), rect.top(), 1, rect.height()), theme.text)
        marks.shape(painter, int(x) + 0.5, rect.top() + 3, ((0, 0), (-4, -5), (4, -5)), theme.text)
