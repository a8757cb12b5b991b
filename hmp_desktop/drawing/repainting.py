"""Which part of the timeline a step of a drag changes. A view of years has too many bars to draw them all each time."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, QRectF
from PySide6.QtGui import QRegion

from hmp_desktop.domain.arrays import runs
from hmp_desktop.domain.visits import VisitId
from hmp_desktop.drawing.axis import AXIS_HEIGHT
from hmp_desktop.drawing.chart import Chart
from hmp_desktop.drawing.marks import days_rect
from hmp_desktop.drawing.rows import Lane, Line
from hmp_desktop.drawing.scale import Scale
from hmp_desktop.drawing.timeline import ROW_HEIGHT, bar_rect, lines_in_view


def changed_region(
    old: Chart, new: Chart, rect: QRectF, scale: Scale, lines: Sequence[Line], scrolled: float
) -> QRegion:
    """The two charts differ only in their move. The other arguments are those of paint_timeline."""
    moved = new.move.moved if new.move else {}
    days = runs((old.over != new.over).any(axis=0))
    region = QRegion()

    def differs(visit: VisitId) -> bool:
        may_differ = visit.train_id in moved or (days and new.may_touch(visit, days))
        return bool(may_differ) and old.bar(visit) != new.bar(visit)

    for line, top in lines_in_view(rect, lines, scrolled):
        whole_row = QRectF(rect.left(), top - 2, rect.width(), ROW_HEIGHT + 4).toAlignedRect()
        if isinstance(line, int):
            numbers = range(max(len(new.options_of(line)), 2) + 1)
            if line in moved or any(differs(VisitId(line, number)) for number in numbers):
                region += whole_row if line in moved else whole_row.adjusted(0, 3, 0, -4)
        elif isinstance(line, Lane) and old.move is not new.move and not new.selection.isdisjoint(line.stays):
            region += whole_row
        elif isinstance(line, Lane):
            for visit in new.selection.intersection(line.stays):
                region += days_crossed(old, new, visit, scale, top)
            for visit in filter(differs, line.stays):
                for bar in filter(None, (old.bar(visit), new.bar(visit))):
                    margins = (-6, -5, 6, 3) if bar.pinned or bar.decided_by in new.selection else (0, 0, 0, 0)
                    region += bar_rect(scale, bar.stay, top, in_lane=True).adjusted(*margins).toAlignedRect()
    return region.intersected(rect.adjusted(0, AXIS_HEIGHT, 0, 0).toAlignedRect())


def days_crossed(old: Chart, new: Chart, visit: VisitId, scale: Scale, top: float) -> QRect:
    """The part of a row that holds a dragged visit before and after the step, and the place that it came from."""
    shown = old.bar(visit), new.bar(visit), new.evaluation.option(visit)
    if not (stays := [each.stay for each in shown if each]):
        return QRect()
    first, stop = min(stay.stop for stay in stays), max(stay.back for stay in stays) + 1
    return days_rect(scale, first, stop, top - 2, ROW_HEIGHT + 4).adjusted(-8, 0, 8, 0).toAlignedRect()
