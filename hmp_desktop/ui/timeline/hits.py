"""What lies under the pointer, or inside a selection box."""

from dataclasses import dataclass

from PySide6.QtCore import QPointF

from hmp_desktop.drawing.axis import AXIS_HEIGHT
from hmp_desktop.drawing.chart import Bar
from hmp_desktop.drawing.rows import Lane, Line
from hmp_desktop.drawing.timeline import ROW_HEIGHT, bar_rect
from hmp_desktop.model.visits import Option, VisitId
from hmp_desktop.ui.timeline.scene import Scene

_SLACK = 2


@dataclass(frozen=True, slots=True)
class Hit:
    row: int
    line: Line | None = None
    visit: VisitId | None = None
    """The one that a click there selects."""
    bar: Bar | None = None


def row_at(scene: Scene, y: float) -> int:
    return int((y - AXIS_HEIGHT + scene.viewport.scrolled) // ROW_HEIGHT)


def row_top(scene: Scene, row: int) -> int:
    return AXIS_HEIGHT + row * ROW_HEIGHT - scene.viewport.scrolled


def hit_at(scene: Scene, point: QPointF) -> Hit:
    row, scale = row_at(scene, point.y()), scene.viewport.scale
    if point.y() < AXIS_HEIGHT or row >= len(scene.lines):
        return Hit(row)
    line = scene.lines[row]
    if point.x() < scale.left:
        return Hit(row, line, VisitId(line) if isinstance(line, int) else None)
    # A bar's own pixels first, and those that are drawn on top before the others.
    bars = sorted(_bars(scene, line), key=lambda bar: (bar.id not in scene.chart.selection, bar.kind != "planned"))
    for slack in (0, _SLACK):
        for bar in bars:
            rect = bar_rect(scale, bar.stay, 0)
            if rect.left() - slack <= point.x() < rect.right() + slack:
                return Hit(row, line, bar.decided_by, bar)
    if not isinstance(line, int):
        return Hit(row, line)
    day, options = scale.day_at(point.x()), scene.chart.options_of(line)
    nearest = min(options, key=lambda option: option.window.days_outside(day), default=None)
    return Hit(row, line, nearest.id if nearest else VisitId(line))


def visits_in_box(scene: Scene, rows: range, first: float, last: float) -> set[VisitId]:
    """The planned visits whose stays touch these days, in these rows."""
    evaluation, options = scene.chart.evaluation, list[Option]()
    for line in scene.lines[max(rows.start, 0) : max(rows.stop, 0)]:
        if isinstance(line, Lane):
            options += filter(None, map(evaluation.option, line.stays))
        elif isinstance(line, int):
            options += evaluation.options_of(line)
    return {option.id for option in options if option.delivery <= last and option.back + 1 > first}


def _bars(scene: Scene, line: Line) -> list[Bar]:
    if isinstance(line, Lane):
        return list(filter(None, map(scene.chart.bar, line.stays)))
    return scene.chart.bars(line) if isinstance(line, int) else []
