"""The card that follows a drag: the date, what it costs, what it breaks, and the window day by day."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from hmp_desktop.domain.visits import VisitId
from hmp_desktop.drawing import marks
from hmp_desktop.drawing.chart import Chart
from hmp_desktop.drawing.free_days import LINE_HEIGHT, free_day_lines, paint_free_days
from hmp_desktop.drawing.scale import Scale
from hmp_desktop.drawing.theme import Theme
from hmp_desktop.drawing.timeline import ROW_HEIGHT
from hmp_desktop.ui.timeline.move_summary import move_summary

_TEXT_HEIGHT, _PADDING, _GAP, _LEAST_WIDTH = 17, 7, 4, 330


def paint_card(painter: QPainter, view: QRectF, chart: Chart, scale: Scale, visit: VisitId, row_top: float) -> None:
    """Below the grabbed train's row if there is room, else above; never over it."""
    move, theme, option = chart.move, chart.theme, chart.evaluation.option(visit)
    assert move is not None and option is not None
    day, lines = option.delivery, free_day_lines(move) if move.knows_free_days else []
    where, change, verdict, is_free, notes = move_summary(move, visit, chart.shift)
    note = " · ".join(notes)
    if len(chart.selection) > 1 and not where.startswith(chart.model.date_of(day + chart.shift).isoformat()):
        where = f"{chart.model.date_of(day + chart.shift)} · {where}"
    below, above = view.bottom() - row_top - ROW_HEIGHT - _GAP, row_top - view.top() - _GAP
    heading, days_height = (3 if note else 2) * _TEXT_HEIGHT + _PADDING, LINE_HEIGHT * (len(lines) + 1) + _PADDING
    # With little room the line of dates goes first, then all the days.
    fitting = (each for each in (days_height, days_height - LINE_HEIGHT) if heading + each <= max(below, above))
    height = heading + (next(fitting, 0) if lines else 0)
    with marks.bold(painter):
        names = max((marks.text_width(painter, title) for title, _stretches in lines), default=0) + _PADDING + 8
        where_width = marks.text_width(painter, where) + 10
    texts = max(where_width + marks.text_width(painter, change), marks.text_width(painter, verdict) + 16)
    texts = max(texts, marks.text_width(painter, note))
    left = max(max(scale.x(day + move.least), scale.left) - names, view.left() + 2)
    right = max(scale.x(day + move.most + 1) + _PADDING, left + max(texts + 2 * _PADDING, _LEAST_WIDTH))
    right = min(right, view.right() - 2)
    left = max(min(left, right - texts - 2 * _PADDING), view.left() + 2)
    top = row_top + ROW_HEIGHT + _GAP if height <= below or below >= above else row_top - _GAP - height
    card = QRectF(round(left), top, round(right - left), height)

    _paint_paper(painter, card, theme)
    text = QRectF(card.left() + _PADDING, top + 3, card.width() - 2 * _PADDING, _TEXT_HEIGHT)
    with marks.bold(painter):
        marks.write(painter, text, where, theme.text)
    marks.write(painter, text.adjusted(where_width, 0, 0, 0), change, theme.text)
    text.translate(0, _TEXT_HEIGHT)
    if is_free:
        marks.write(painter, text, verdict, theme.accent)
    else:
        marks.paint_warning(painter, text.left() + 6, text.center().y(), theme)
        marks.write(painter, text.adjusted(16, 0, 0, 0), verdict, theme.breach)
    marks.write(painter, text.translated(0, _TEXT_HEIGHT), note, theme.text)
    if height > heading:
        with marks.clipped(painter, card.adjusted(1, 1, -1, -1)):
            days = QRectF(text.left(), top + heading + 1, text.width(), LINE_HEIGHT * len(lines))
            first, last = day + move.least, day + move.most
            own = days_scale(scale, first, last, card.left() + names, days.right())
            paint_free_days(painter, days, theme, own, move, day, chart.shift)
            if height == heading + days_height and own is not scale:
                ends = QRectF(own.left, days.bottom(), own.right - own.left, LINE_HEIGHT)
                for end, side in ((first, marks.LEFT), (last, marks.RIGHT)):
                    marks.write(painter, ends, own.date_of(end).isoformat(), theme.muted, side)


def paint_refusal(painter: QPainter, view: QRectF, theme: Theme, reason: str, x: float, row_top: float) -> None:
    """In the card's place, over a workshop that cannot take the visit."""
    width, height = min(marks.text_width(painter, reason) + 2 * _PADDING + 18, view.width() - 4), _TEXT_HEIGHT + 8
    below = row_top + ROW_HEIGHT + _GAP
    top = below if below + height <= view.bottom() else row_top - _GAP - height
    card = QRectF(round(min(max(x - width / 2, 2), view.right() - width - 2)), top, width, height)
    _paint_paper(painter, card, theme)
    marks.paint_warning(painter, card.left() + _PADDING + 6, card.center().y(), theme)
    marks.write(painter, card.adjusted(_PADDING + 16, 0, 0, 0), reason, theme.breach)


def _paint_paper(painter: QPainter, card: QRectF, theme: Theme) -> None:
    marks.box(painter, card.adjusted(-1, 0, 1, 2), QColor(0, 0, 0, 36), None, 6)
    marks.box(painter, card, theme.paper, QPen(theme.muted, 1), 5)


def days_scale(scale: Scale, first: int, last: int, left: float, right: float) -> Scale:
    """The timeline's own, unless the card can show these days larger: in a year's view a day is a pixel or two."""
    own = Scale.fitting(scale.day0, first, last, left, right)
    return own if own.day_width > 1.1 * scale.day_width else scale
