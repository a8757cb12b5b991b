"""What each mark means, drawn with the marks themselves."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from typing import get_args

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from hmp_desktop.base.text import _
from hmp_desktop.drawing import marks
from hmp_desktop.drawing.chart import Bar, Chart
from hmp_desktop.drawing.events import paint_event
from hmp_desktop.drawing.scale import Scale
from hmp_desktop.model.visits import Pattern, Stay
from hmp_desktop.project.rows import EventKind
from hmp_desktop.project.rulebook import level_name
from hmp_desktop.report.event_text import kind_name

_SAMPLE_WIDTH, _LINE_HEIGHT = 34, 22

_Sample = Callable[[QRectF], object]


def paint_legend(painter: QPainter, rect: QRectF, chart: Chart, on_screen: bool = False) -> float:
    """Fill lines from the top of `rect`, and give the height used. On screen, the entries stand in two columns and
    take in the marks that only a drag or a preview shows."""
    x, y = rect.left(), rect.top()
    for text, sample in _entries(painter, chart, on_screen):
        width = rect.width() / 2 if on_screen else _SAMPLE_WIDTH + marks.text_width(painter, text) + 22
        if x > rect.left() and x + width > rect.right() + 1:
            x, y = rect.left(), y + _LINE_HEIGHT
        with marks.clipped(painter, QRectF(x - 3, y, width, _LINE_HEIGHT)):
            sample(QRectF(round(x), y + 5, _SAMPLE_WIDTH, 13))
            place = QRectF(x + _SAMPLE_WIDTH + 6, y, width - _SAMPLE_WIDTH - 10, _LINE_HEIGHT)
            marks.write(painter, place, text, chart.theme.text)
        x += width
    return y + _LINE_HEIGHT - rect.top()


def legend_height_on_screen(chart: Chart) -> int:
    entries = sum(1 for _entry in _entries(QPainter(), chart, on_screen=True))
    return (entries + 1) // 2 * _LINE_HEIGHT


def _stay(level: str) -> Stay:
    return Stay(Pattern("", level, "", 1, 0), 0, 0, 9)


def _entries(painter: QPainter, chart: Chart, on_screen: bool) -> Iterator[tuple[str, _Sample]]:
    """Without the marks of settings that the project does not use."""
    theme, terms = chart.theme, chart.model.terms

    def bar(sample: Bar) -> _Sample:
        return lambda at: marks.paint_bar(
            painter, at, sample, theme, Scale.fitting(date.min, 0, 9, at.left(), at.right())
        )

    def bar_with_tail(at: QRectF) -> None:
        sample = Bar("planned", _stay("IV"))
        marks.paint_tail(painter, at, sample, theme)
        bar(sample)(at.adjusted(0, 0, -at.width() / 2, 0))

    def line(pen: QPen) -> _Sample:
        def paint(at: QRectF) -> None:
            painter.setPen(pen)
            painter.drawLine(QLineF(at.left(), at.center().y(), at.right(), at.center().y()))

        return paint

    stay = _stay("III")
    for level in ("III", "IV", "V"):
        yield _("Stay at level {level}", level=level_name(level)), bar(Bar("planned", _stay(level)))
    yield _("No date yet: shown on its due day"), bar(Bar("planned", stay, undated=True))
    yield _("Carried-over visit"), bar(Bar("carried-over", stay))
    if not terms.plans_later_visits:
        yield _("Follow-up visit"), bar(Bar("follow-up", stay))
    if chart.outlook:
        yield _("Tail: back by its end 9 times in 10"), bar_with_tail
    yield (
        _("Window: first to last delivery day"),
        lambda at: marks.paint_window(painter, at.left(), at.right(), at.top() + 7, theme.muted),
    )
    if terms.settings.steering or terms.settings.parking_days:
        yield (
            _("Days that steering or parking adds"),
            lambda at: marks.paint_opened_days(painter, at.left(), at.right(), at.top() + 7, theme.accent),
        )
    if terms.settings.parking_days:
        yield _("Parked, waiting for its visit"), lambda at: marks.paint_wait(painter, at, theme)
    if terms.needed_trains:
        yield _("Must be in service"), lambda at: marks.paint_in_service(painter, at, theme)
    for kind in get_args(EventKind):
        if on_screen or kind in chart.event_kinds:
            yield kind_name(kind), partial(paint_event, painter, kind=kind, theme=theme)
    yield _("Due day"), lambda at: marks.paint_due(painter, at.center().x(), at.top() + 6, theme.text)
    yield _("Days in conflict"), bar(Bar("planned", stay, overloaded=((5, 10, 0),)))
    yield _("Train in conflict"), lambda at: marks.paint_warning(painter, at.center().x(), at.center().y(), theme)
    yield _("Pinned date"), lambda at: marks.paint_pin(painter, at.center().x(), at.center().y(), theme.text)
    yield _("Rush, or other limit on the whole fleet"), lambda at: painter.fillRect(at, theme.rush)
    yield _("The limit, in the occupancy chart"), line(QPen(theme.text, 1))
    if chart.outlook:
        yield _("Occupancy in 9 futures of 10"), lambda at: painter.fillRect(at, marks.band_colour(theme))
    if on_screen or chart.baseline:
        yield _("Stay in the baseline"), lambda at: marks.paint_baseline(painter, at, theme)
        yield _("Occupancy in the baseline"), line(QPen(theme.caution, 1, Qt.PenStyle.DashLine))
    if on_screen:
        yield (
            _("Where a moved stay came from"),
            lambda at: marks.paint_origin(painter, at.adjusted(0, 0, -12, 0), at.translated(30, 0), theme),
        )
        yield _("Free to deliver the selected train"), lambda at: marks.paint_free(painter, at, theme)
        yield _("Blocked by a limit"), lambda at: marks.paint_blocked(painter, at, theme)
        yield _("Day off, in a workshop's lanes"), lambda at: marks.paint_day_off(painter, at, theme)
        yield _("Closed place"), lambda at: marks.paint_closed(painter, at, theme)
