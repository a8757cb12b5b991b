"""Where a dragged visit can be dropped in the view by workshop.

A plant may have more lanes than the screen has rows. So during a drag, the headings of the workshops that are out of
view wait at the top and the bottom edge, and a drop on one counts as a drop in its lanes.
"""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from hmp_desktop.base.text import _
from hmp_desktop.domain.probe import Move
from hmp_desktop.domain.visits import Option
from hmp_desktop.drawing import marks
from hmp_desktop.drawing.axis import AXIS_HEIGHT
from hmp_desktop.drawing.rows import GroupHeading
from hmp_desktop.drawing.timeline import ROW_HEIGHT
from hmp_desktop.report.train_sentences import refusal
from hmp_desktop.ui.timeline.hits import row_at, row_top
from hmp_desktop.ui.timeline.scene import Scene

_MOST_AT_AN_EDGE = 4


class WorkshopTargets:
    def __init__(self, scene: Scene, option: Option) -> None:
        self._scene, self._option = scene, option
        self._start_row = scene.row_of_visit(option.id)
        lines = enumerate(scene.lines)
        self._headings = {line.workshop: row for row, line in lines if isinstance(line, GroupHeading) and line.workshop}
        self._headings.pop(option.workshop, None)
        self._refusals = {name: refusal(scene.document.model, option, name) for name in self._headings}
        self._moves: dict[str, Move] = {}

    def refusal(self, workshop: str) -> str:
        return self._refusals[workshop]

    def move_to(self, workshop: str) -> Move:
        if workshop not in self._moves:
            self._moves[workshop] = Move(self._scene.document.evaluation, [self._option.id], workshop)
        return self._moves[workshop]

    def at(self, y: float) -> tuple[str, float] | None:
        """The other workshop at this height, and the top of its row there."""
        for workshop, top in self.heading_tops().items():
            if top <= y < top + ROW_HEIGHT:
                return workshop, top
        scene, row = self._scene, row_at(self._scene, y)
        if AXIS_HEIGHT <= y < AXIS_HEIGHT + scene.viewport.down.pageStep() and row < len(scene.lines):
            line = scene.lines[row]
            if not isinstance(line, int) and line.workshop is not None and line.workshop in self._headings:
                return line.workshop, row_top(scene, row)
        return None

    def heading_tops(self) -> dict[str, float]:
        """Where the other workshops' headings stand now. None lies on the row in which the drag began."""
        scene = self._scene
        low, high = AXIS_HEIGHT, AXIS_HEIGHT + scene.viewport.down.pageStep() - ROW_HEIGHT
        tops: dict[str, float] = {name: row_top(scene, row) for name, row in self._headings.items()}
        above = [name for name, top in tops.items() if top < low][-_MOST_AT_AN_EDGE:]
        below = [name for name, top in tops.items() if top > high][:_MOST_AT_AN_EDGE]
        shown = {name: top for name, top in tops.items() if low <= top <= high}
        for names, top, step in ((above, low, ROW_HEIGHT), (below[::-1], high, -ROW_HEIGHT)):
            for name in names:
                while any(
                    abs(top - taken) < ROW_HEIGHT for taken in (row_top(scene, self._start_row), *shown.values())
                ):
                    top += step
                if low <= top <= high:
                    shown[name] = top
        return shown

    def paint(self, painter: QPainter, view: QRectF) -> None:
        theme = self._scene.chart.theme
        for workshop, top in self.heading_tops().items():
            row, reason = QRectF(view.left(), top, view.width(), ROW_HEIGHT), self._refusals[workshop]
            painter.fillRect(row, theme.grid)
            painter.fillRect(row.adjusted(0, 1, 0, -1), theme.window if reason else theme.selection)
            text = row.adjusted(8, 0, -8, 0)
            with marks.bold(painter):
                marks.write(painter, text, workshop, theme.muted if reason else theme.text)
                text.adjust(marks.text_width(painter, workshop) + 12, 0, 0, 0)
            marks.write(painter, text, reason or _("Drop here to send it there"), theme.muted)
