"""The card that follows a drag: the date, what it costs, what it breaks, the chances, and the window day by day."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetrics, QHideEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from hmp_desktop.base.text import _
from hmp_desktop.drawing import marks
from hmp_desktop.drawing.free_days import LINE_HEIGHT, free_day_lines, paint_free_days
from hmp_desktop.drawing.scale import Scale
from hmp_desktop.drawing.timeline import ROW_HEIGHT
from hmp_desktop.model.visits import VisitId
from hmp_desktop.outlook.outlook import Outlook
from hmp_desktop.project.rows import Project
from hmp_desktop.ui.controls import use_chart_font
from hmp_desktop.ui.timeline.chances import chance_lines, longest_lines
from hmp_desktop.ui.timeline.scene import Scene
from hmp_desktop.ui.timeline.tips import MoveSummary, move_summary

_TEXT_HEIGHT, _PADDING, _GAP, _LEAST_WIDTH = 17, 7, 4, 330


class DragCard(QWidget):
    """A widget of its own, so that the rows under it need not be drawn again at each step."""

    def __init__(self, scene: Scene, canvas: QWidget) -> None:
        super().__init__(canvas)
        self._scene, self._canvas = scene, canvas
        self.summary = MoveSummary("", "", "", False, ())
        self.chances: list[str] = []
        """Empty until they are known."""
        self._chance_lines = self._chances_width = 0
        self._day = self._names_width = 0
        self._day_lines, self._shows_dates = 0, False
        use_chart_font(self)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()

    def keep_room_for_chances(self, of_the_visit: bool) -> None:
        """At the start of a drag. They come later than the other lines, and must not change the card's size."""
        outlooks, rushes = self._scene.outlooks, self._scene.document.model.rushes
        self._chance_lines = bool(rushes) + of_the_visit if outlooks.applies else 0
        lines = longest_lines([rush.name for rush in rushes]) if self._chance_lines else []
        self._chances_width = max(map(self.fontMetrics().horizontalAdvance, lines), default=0)

    def ask_for_chances(self, visit: VisitId, edited: Callable[[], Project]) -> None:
        """Whenever the drag comes to another day or workshop."""
        self.chances = []
        if self._chance_lines:
            self._scene.outlooks.try_edit(edited, partial(self._show_chances, visit))

    def hideEvent(self, event: QHideEvent) -> None:
        self._scene.outlooks.forget_edit()

    def _show_chances(self, visit: VisitId, before: Outlook, after: Outlook) -> None:
        self.chances = chance_lines(before, after, visit)
        self.update()

    def show_move(self, visit: VisitId, row_top: float) -> None:
        """Of the scene's move, by the grabbed visit."""
        chart, scale = self._scene.chart, self._scene.viewport.scale
        move, option = chart.move, chart.evaluation.option(visit)
        assert move is not None and option is not None
        self._day, summary = option.delivery, move_summary(move, visit, chart.shift)
        if not summary.where.startswith(date := chart.model.date_of(self._day + chart.shift).isoformat()):
            summary = summary._replace(where=f"{date} · {summary.where}")
        self.summary = summary
        titles = [title for title, _stretches in free_day_lines(move)] if move.knows_free_days else []
        self._names_width = max(map(self._bold_width, titles), default=0) + _PADDING + 8

        # With little room the line of dates goes first, then all the days.
        spare = max(self._room_beside(row_top)) - self._text_height - _PADDING
        self._day_lines = len(titles) if LINE_HEIGHT * len(titles) <= spare else 0
        self._shows_dates = bool(titles) and LINE_HEIGHT * (len(titles) + 1) <= spare
        days_height = LINE_HEIGHT * (self._day_lines + self._shows_dates) + _PADDING if self._day_lines else 0

        left = max(max(scale.x(self._day + move.least), scale.left) - self._names_width, 2)
        width = max(scale.x(self._day + move.most + 1) + _PADDING - left, self._text_width, _LEAST_WIDTH)
        # It does not shrink during a drag, or its days would slide about under the eye.
        width = max(min(width, max(self._canvas.width() - 2 - left, self._text_width)), self.isVisible() * self.width())
        self._place(left, width, self._text_height + days_height, row_top)

    def show_refusal(self, reason: str, x: float, row_top: float) -> None:
        """Over a workshop that cannot take the visit."""
        self.show_words(MoveSummary("", "", reason, False, ()), x, row_top)

    def show_words(self, summary: MoveSummary, x: float, row_top: float) -> None:
        """Without the days of a window."""
        self.summary, self._day_lines = summary, 0
        self._place(x - self._text_width / 2, self._text_width, self._text_height, row_top)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, summary, card = self._scene.chart.theme, self.summary, QRectF(self.rect())
        text = QRectF(_PADDING, 3, card.width() - 2 * _PADDING, _TEXT_HEIGHT)
        with QPainter(self) as painter:
            painter.fillRect(card, theme.paper)
            marks.frame(painter, card, QPen(theme.muted, 1))
            if summary.where:
                with marks.bold(painter):
                    marks.write(painter, text, summary.where, theme.text)
                marks.write(
                    painter, text.adjusted(self._bold_width(summary.where) + 10, 0, 0, 0), summary.change, theme.text
                )
                text.translate(0, _TEXT_HEIGHT)
            if summary.is_free:
                marks.write(painter, text, summary.verdict, theme.accent)
            else:
                marks.paint_warning(painter, text.left() + 6, text.center().y(), theme)
                marks.write(painter, text.adjusted(16, 0, 0, 0), summary.verdict, theme.breach)
            chances = (self.chances or [_("Working out the chances…")])[: self._lines_for_chances]
            lines = [(self._note, theme.text)] * bool(self._note)
            lines += [(line, theme.text if self.chances else theme.muted) for line in chances]
            for number, (line, colour) in enumerate(lines, 1):
                marks.write(painter, text.translated(0, number * _TEXT_HEIGHT), line, colour)
            if self._day_lines:
                self._paint_days(painter)

    @property
    def _note(self) -> str:
        return " · ".join(self.summary.notes)

    @property
    def _lines_for_chances(self) -> int:
        """A refusal has none."""
        return self._chance_lines if self.summary.where else 0

    @property
    def _text_height(self) -> int:
        return (1 + bool(self.summary.where) + bool(self._note) + self._lines_for_chances) * _TEXT_HEIGHT + _PADDING

    @property
    def _text_width(self) -> int:
        summary, width = self.summary, self.fontMetrics().horizontalAdvance
        first_line = self._bold_width(summary.where) + 10 + width(summary.change)
        chances = self._chances_width if self._lines_for_chances else 0
        return max(first_line, width(summary.verdict) + 16, width(self._note), chances) + 2 * _PADDING + 2

    def _bold_width(self, text: str) -> int:
        font = self.font()
        font.setBold(True)
        return QFontMetrics(font).horizontalAdvance(text)

    def _room_beside(self, row_top: float) -> tuple[float, float]:
        """Below and above."""
        return self._canvas.height() - row_top - ROW_HEIGHT - _GAP, row_top - _GAP

    def _place(self, left: float, width: float, height: int, row_top: float) -> None:
        """Below the row if there is room, else above; never over it."""
        below, above = self._room_beside(row_top)
        top = row_top + ROW_HEIGHT + _GAP if height <= below or below >= above else row_top - _GAP - height
        width = min(width, self._canvas.width() - 4)
        left = max(min(left, self._canvas.width() - 2 - width), 2)
        self.setGeometry(round(left), round(top), round(width), height)
        self.show()
        self.update()

    def _paint_days(self, painter: QPainter) -> None:
        chart, theme = self._scene.chart, self._scene.chart.theme
        if (move := chart.move) is None:
            return
        # In the canvas's coordinates, so that days can lie right under those of the timeline.
        card, scale = QRectF(self.geometry()), self._scene.viewport.scale
        painter.translate(-card.topLeft())
        top, width = card.top() + self._text_height + 1, card.width() - 2 * _PADDING
        days = QRectF(card.left() + _PADDING, top, width, LINE_HEIGHT * self._day_lines)
        first, last = self._day + move.least, self._day + move.most
        own = days_scale(scale, first, last, card.left() + self._names_width, days.right())
        with marks.clipped(painter, card.adjusted(1, 1, -1, -1)):
            paint_free_days(painter, days, theme, own, move, self._day, chart.shift)
            if self._shows_dates and own is not scale:
                ends = QRectF(own.left, days.bottom(), own.right - own.left, LINE_HEIGHT)
                for end, side in ((first, marks.LEFT), (last, marks.RIGHT)):
                    marks.write(painter, ends, own.date_of(end).isoformat(), theme.muted, side)


def days_scale(scale: Scale, first: int, last: int, left: float, right: float) -> Scale:
    """The timeline's own, unless the card can show these days larger or needs the room for its names."""
    own = Scale.fitting(scale.day0, first, last, left, right)
    covers_names = max(scale.x(first), scale.left) < left - 1
    return own if covers_names or own.day_width > 1.1 * scale.day_width else scale
