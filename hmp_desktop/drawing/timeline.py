"""The rows of the timeline with their captions, on any QPainter. Sizes are pixels at 96 dpi: on paper, scale the
painter.
"""

from collections.abc import Sequence
from itertools import groupby

from PySide6.QtCore import QRect, QRectF
from PySide6.QtGui import QPainter, QRegion

from hmp_desktop.base.text import _
from hmp_desktop.drawing import marks
from hmp_desktop.drawing.axis import AXIS_HEIGHT, paint_axis, paint_backdrop
from hmp_desktop.drawing.chart import Bar, Chart, Days, days_in_service, days_off
from hmp_desktop.drawing.events import event_rect, paint_event, paint_label
from hmp_desktop.drawing.marks import ICON_WIDTH, bold, clipped, days_rect, text_width, write
from hmp_desktop.drawing.rows import GroupHeading, Lane, Line
from hmp_desktop.drawing.scale import Scale
from hmp_desktop.drawing.theme import blend
from hmp_desktop.model.arrays import runs
from hmp_desktop.model.trains import Train
from hmp_desktop.model.visits import Option, Stay, VisitId
from hmp_desktop.model.windows import Due, Window

ROW_HEIGHT = 22
_BAR_TOP, _BAR_HEIGHT, _WINDOW_LINE = 3, 13, 18

_GAP = 5
_GAP_TO_NEXT_BAR = 20
"""Larger, so that it is plain to which bar a date belongs."""
_NARROWEST_DAY_WITH_DATES = 0.25
"""Pixels. In a view of many years, only a selected visit is given its date."""


def paint_timeline(
    painter: QPainter,
    rect: QRectF,
    chart: Chart,
    scale: Scale,
    lines: Sequence[Line],
    scrolled: float = 0,
    only: QRegion | None = None,
) -> None:
    """The axis, then as many lines as fit. Names stand between the left of `rect` and that of the scale.
    If the painter is clipped to a region, giving it as `only` saves the work on what lies outside."""
    body = rect.adjusted(0, AXIS_HEIGHT, 0, 0)
    plot = QRectF(scale.left, body.top(), scale.right - scale.left, body.height())
    only = QRegion(rect.toAlignedRect()) if only is None else only
    in_view = lines_in_view(rect, lines, scrolled)
    # A selected bar's outline and an arrow reach a little into the rows above and below.
    parts = [
        only.intersected(QRectF(rect.left(), top - 2, rect.width(), ROW_HEIGHT + 4).toAlignedRect())
        for _line, top in in_view
    ]
    shown = [(line, top, part) for (line, top), part in zip(in_view, parts, strict=True) if not part.isEmpty()]
    painter.fillRect(body, chart.theme.paper)
    with clipped(painter, plot):
        paint_backdrop(painter, plot.top(), plot.height(), chart, scale)
        _paint_days_off(painter, chart, scale, in_view)
        for line, top, part in shown:
            if isinstance(line, Lane):
                _paint_lane(painter, chart, scale, line, top, _days_under(part, scale))
            elif isinstance(line, int):
                _paint_train(painter, chart, scale, chart.model.train(line), top)
    with clipped(painter, body):
        painter.fillRect(QRectF(scale.left - 1, body.top(), 1, body.height()), chart.theme.grid)
        for line, top, _part in shown:
            _paint_name(painter, QRectF(body.left(), top, body.width(), ROW_HEIGHT), chart, scale, line)
    if only.boundingRect().top() < body.top():
        paint_axis(painter, QRectF(rect.left(), rect.top(), rect.width(), AXIS_HEIGHT), chart, scale)
        if heading := _heading_scrolled_away(lines, int(scrolled // ROW_HEIGHT)):
            corner = QRectF(rect.left() + 8, rect.top() + 1, scale.left - rect.left() - 10, AXIS_HEIGHT / 2)
            write(painter, corner, heading.workshop or heading.text, chart.theme.accent)


def lines_in_view(rect: QRectF, lines: Sequence[Line], scrolled: float) -> list[tuple[Line, float]]:
    """Each with its top."""
    first, last = int(scrolled // ROW_HEIGHT), int((scrolled + rect.height() - AXIS_HEIGHT - 1) // ROW_HEIGHT)
    top = rect.top() + AXIS_HEIGHT - scrolled
    return [(line, top + number * ROW_HEIGHT) for number, line in enumerate(lines[first : last + 1], first)]


def _days_under(region: QRegion, scale: Scale) -> list[Days]:
    """With room on both sides for a pin, and for a bar that is drawn wider than its days."""
    edges = {(rect.left() - 8, rect.right() + 8) for rect in region}  # type: ignore[attr-defined]
    return [(scale.day_at(left), scale.day_at(right) + 1) for left, right in edges]


def bar_rect(scale: Scale, stay: Stay, top: float, in_lane: bool = False) -> QRectF:
    height = ROW_HEIGHT - 2 * _BAR_TOP if in_lane else _BAR_HEIGHT
    rect = days_rect(scale, stay.delivery, stay.back + 1, top + _BAR_TOP, height, least=4)
    # In a lane, one stay may follow another without a day between.
    return rect.adjusted(0, 0, -1, 0) if in_lane else rect


def changed_region(
    old: Chart, new: Chart, rect: QRectF, scale: Scale, lines: Sequence[Line], scrolled: float
) -> QRegion:
    """What a step of a drag changes: a view of years has too many bars to draw them all each time.
    The two charts differ only in their move. The other arguments are those of paint_timeline."""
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
                    margins = (-6, -5, 6, 3) if bar.pinned or bar.decided_by in new.selection else (0, 0, 1, 0)
                    days_drawn = bar.stay._replace(back=max(bar.stay.back, new.return_by(visit)))
                    region += bar_rect(scale, days_drawn, top, in_lane=True).adjusted(*margins).toAlignedRect()
    return region.intersected(rect.adjusted(0, AXIS_HEIGHT, 0, 0).toAlignedRect())


def days_crossed(old: Chart, new: Chart, visit: VisitId, scale: Scale, top: float) -> QRect:
    """The part of a row that holds a dragged visit before and after the step, and the place that it came from."""
    shown = old.bar(visit), new.bar(visit), new.evaluation.option(visit)
    if not (stays := [each.stay for each in shown if each]):
        return QRect()
    first, stop = min(stay.stop for stay in stays), max(new.return_by(visit), *(stay.back for stay in stays)) + 1
    return days_rect(scale, first, stop, top - 2, ROW_HEIGHT + 4).adjusted(-8, 0, 8, 0).toAlignedRect()


def paint_lifted(painter: QPainter, chart: Chart, scale: Scale, top: float) -> None:
    """The visit that is being dragged over another workshop, in the row that the pointer is on."""
    if chart.lifted and (bar := chart.bar(chart.lifted)) and (taken := chart.taken(bar.id.train_id)):
        with clipped(painter, QRectF(scale.left, top - 1, scale.right - scale.left, ROW_HEIGHT + 2)):
            _paint_free_days(painter, chart, scale, taken, top + ROW_HEIGHT - 5, height=4)
            rect = bar_rect(scale, bar.stay, top, in_lane=True)
            marks.paint_bar(painter, rect, bar, chart.theme, scale, taken.visit.train.name or " ")
            marks.paint_selected(painter, rect, chart.theme)


def _heading_scrolled_away(lines: Sequence[Line], first: int) -> GroupHeading | None:
    """Of the topmost lane in view, which its own label does not explain."""
    if first >= len(lines) or not isinstance(lines[first], Lane):
        return None
    return next((line for row in range(first, -1, -1) if isinstance(line := lines[row], GroupHeading)), None)


def _paint_days_off(painter: QPainter, chart: Chart, scale: Scale, shown: list[tuple[Line, float]]) -> None:
    # In a view of a year or more, the weekly rest days would only grey the lanes.
    days, fewest_days = scale.days, 1 if scale.day_width >= 3 else max(3, 1 / scale.day_width)
    for workshop, rows in groupby(shown, key=lambda row: row[0].workshop if isinstance(row[0], Lane) else None):
        tops = [top for _line, top in rows]
        for first, stop in () if workshop is None else days_off(chart.model, workshop):
            if first < days.stop and stop > days.start and stop - first >= fewest_days:
                marks.paint_day_off(
                    painter, days_rect(scale, first, stop, tops[0], len(tops) * ROW_HEIGHT), chart.theme
                )


def _paint_name(painter: QPainter, row: QRectF, chart: Chart, scale: Scale, line: Line) -> None:
    theme = chart.theme
    cell = QRectF(row.left(), row.top(), scale.left - row.left() - 1, row.height())
    text = cell.adjusted(8, 0, -3, 0)
    if isinstance(line, GroupHeading):
        painter.fillRect(row, theme.window)
        with bold(painter):
            write(painter, row.adjusted(8, 0, -3, 0), line.text, theme.text)
    elif isinstance(line, Lane):
        write(painter, text, line.label, theme.breach if line.over else theme.muted)
    else:
        train = chart.model.train(line)
        if line in chart.selected_trains:
            painter.fillRect(cell, theme.selection)
            painter.fillRect(QRectF(cell.left(), cell.top(), 3, cell.height()), theme.accent)
        write(painter, text, train.name, theme.text if train.planned else theme.muted)


def _paint_train(painter: QPainter, chart: Chart, scale: Scale, train: Train, top: float) -> None:
    theme = chart.theme
    row = QRectF(scale.left, top, scale.right - scale.left, ROW_HEIGHT)
    if train.id in chart.selected_trains:
        for y in (row.top(), row.bottom() - 1):
            painter.fillRect(QRectF(row.left(), y, row.width(), 1), blend(theme.accent, theme.paper, 0.3))
    if taken := chart.taken(train.id):
        _paint_free_days(painter, chart, scale, taken, top)
    events = [(event, event_rect(scale, event, top + 1)) for event in chart.events(train.id)]
    for event, rect in events:
        paint_event(painter, rect, event.kind, theme, filled=not taken)
    for first, stop in days_in_service(chart.model, train):
        marks.paint_in_service(painter, days_rect(scale, first, stop, top + 1, _WINDOW_LINE - 2, least=3), theme)
    bars = []
    for bar in chart.bars(train.id):
        rect = bar_rect(scale, bar.stay, top)
        # Captions keep clear of the tail too.
        bars.append((bar, _paint_tail(painter, chart, scale, bar, rect)))
        _paint_stay(painter, chart, scale, bar, rect)
        if bar.option:
            _paint_window(painter, chart, scale, bar.option.due, bar.option.window, top)
    patterned = [rect for event, rect in events if event.kind != "extra work"]
    used = [rect for _bar, rect in bars]
    if train.planned:
        used += paint_captions(painter, chart, scale, bars, patterned)
    elif train.due and train.window:
        _paint_window(painter, chart, scale, train.due, train.window, top)
    for event, rect in reversed(events):
        used.append(paint_label(painter, rect, event, theme, scale, used))
        used += [rect] * (rect in patterned)
    if not train.planned:
        _paint_note(painter, chart, scale, train, used, top)


def _paint_note(painter: QPainter, chart: Chart, scale: Scale, train: Train, used: list[QRectF], top: float) -> None:
    """Why a train has no planned visit, after all else in its row."""
    theme = chart.theme
    after = max([scale.left, *(rect.right() for rect in used if rect.left() < scale.right)])
    if train.errors:
        note = _("Its Fleet row has an error")
    elif train.last_stay and train.last_stay.back >= 0:
        note = _("In the workshop until {day}", day=chart.model.date_of(train.last_stay.back))
    else:
        note = _("Not due in this plan")
    write(painter, QRectF(after + 6, top, 300, _WINDOW_LINE), note, theme.breach if train.errors else theme.muted)


def _paint_window(painter: QPainter, chart: Chart, scale: Scale, due: Due, window: Window, top: float) -> None:
    theme, y = chart.theme, top + _WINDOW_LINE
    if not window.lapsed:
        if (window.earliest, window.latest) != (window.start, window.end):
            days = days_rect(scale, window.earliest, window.latest + 1, y, 1)
            marks.paint_opened_days(painter, days.left(), days.right(), y, theme.accent)
        if window.start <= window.end:
            days = days_rect(scale, window.start, window.end + 1, y, 1)
            marks.paint_window(painter, days.left(), days.right(), y, theme.muted)
    if scale.left <= (x := scale.x(due.day + 0.5)) <= scale.right:
        marks.paint_due(painter, x, y, theme.text)


def _paint_tail(painter: QPainter, chart: Chart, scale: Scale, bar: Bar, rect: QRectF) -> QRectF:
    """Gives the place of the bar and its tail together."""
    if (last := chart.tail_end(bar)) is None:
        return rect
    whole = rect.adjusted(0, 0, max(round(min(scale.x(last + 1), scale.right + 1)) - rect.right(), 0), 0)
    marks.paint_tail(painter, whole, bar, chart.theme, chart.is_outlook_stale)
    return whole


def _paint_stay(painter: QPainter, chart: Chart, scale: Scale, bar: Bar, rect: QRectF, name: str = "") -> None:
    """With a name, it is in a lane."""
    theme, stay = chart.theme, bar.stay
    if rect.right() >= scale.left and rect.left() <= scale.right:
        marks.paint_bar(painter, rect, bar, theme, scale, name)
    # In a lane these would lie across the neighbours: there they show for a visit selected alone.
    if bar.option and (not name or chart.selection == {bar.id}):
        if stay.stop < stay.delivery:
            marks.paint_wait(painter, days_rect(scale, stay.stop, stay.delivery, rect.top(), rect.height(), 3), theme)
        if was := chart.stay_in(chart.baseline, bar.option):
            marks.paint_baseline(painter, marks.beside(rect, scale, was), theme)
        if (was := chart.stay_in(chart.origin, bar.option)) and was.delivery != stay.delivery:
            marks.paint_origin(painter, marks.beside(rect, scale, was), rect, theme)
    if bar.decided_by in chart.selection and (name or bar.option or not chart.options_of(bar.id.train_id)):
        marks.paint_selected(painter, rect, theme)


def _paint_free_days(
    painter: QPainter, chart: Chart, scale: Scale, taken: Option, top: float, height: int = ROW_HEIGHT - 1
) -> None:
    move, day = chart.move, taken.delivery
    if move is None or not move.knows_free_days:
        return
    reach = days_rect(scale, day + move.least, day + move.most + 1, top + 1, height)
    marks.paint_blocked(painter, reach, chart.theme)
    for first, stop in move.free_shifts:
        marks.paint_free(painter, days_rect(scale, day + first, day + stop, reach.top(), reach.height()), chart.theme)


def _paint_lane(painter: QPainter, chart: Chart, scale: Scale, lane: Lane, top: float, days: list[Days]) -> None:
    theme, model = chart.theme, chart.model
    line = QRectF(scale.left, top + ROW_HEIGHT - 1, scale.right - scale.left, 1)
    painter.fillRect(line, blend(theme.grid, theme.paper, 0.5))
    for first, stop in lane.closed:
        closed = days_rect(scale, first, stop, top, ROW_HEIGHT - 1)
        marks.paint_closed(painter, closed, theme)
        room = closed.adjusted(max(scale.left - closed.left(), 0), 0, min(scale.right - closed.right(), 0), 0)
        if text_width(painter, _("closed")) + 8 <= room.width():
            write(painter, room, _("closed"), theme.muted, marks.CENTRE)
    if lane.event:
        rect = event_rect(scale, lane.event, top + 2)
        paint_event(painter, rect, lane.event.kind, theme)
        paint_label(painter, rect, lane.event, theme, scale)
    # The shading goes under every bar of the lane, so that it hides no neighbour.
    if len(chart.selection) == 1 and not chart.lifted:
        (visit,) = chart.selection
        if visit in lane.stays and (taken := chart.taken(visit.train_id)):
            _paint_free_days(painter, chart, scale, taken, top)
    # A selected visit has marks far from its bar.
    needed = (visit for visit in lane.stays if visit in chart.selection or chart.may_touch(visit, days))
    bars = []
    for visit in sorted(needed, key=lambda visit: visit in chart.selection):
        if visit == chart.lifted and (was := chart.evaluation.option(visit)):
            marks.paint_former_place(painter, bar_rect(scale, was.stay, top, in_lane=True), theme)
        elif bar := chart.bar(visit):
            bars.append((bar, bar_rect(scale, bar.stay, top, in_lane=True)))
            _paint_tail(painter, chart, scale, *bars[-1])
    # After all the tails, which run under the next stay in the lane.
    for bar, rect in bars:
        _paint_stay(painter, chart, scale, bar, rect, model.train(bar.id.train_id).name or " ")
        if bar.pinned:
            marks.paint_pin(painter, rect.right() - 2, rect.top() + 3, theme.text)


def paint_captions(
    painter: QPainter, chart: Chart, scale: Scale, bars: list[tuple[Bar, QRectF]], avoided: Sequence[QRectF] = ()
) -> list[QRectF]:
    """If no planned visit is in view, the nearest on each side is named at that edge. Gives the places taken."""
    planned = [(bar, rect) for bar, rect in bars if bar.option]
    in_view = [(bar, rect) for bar, rect in planned if rect.right() >= scale.left and rect.left() <= scale.right]
    # A carried-over or follow-up visit has no caption, so its warning goes to visit 1.
    others_warn = any(bar.in_breach for bar, _rect in bars if not bar.option)
    before = [each for each in planned if each[1].right() < scale.left][-1:]
    after = [each for each in planned if each[1].left() > scale.right][:1]
    taken, places = scale.left, []
    for bar, rect in in_view or before + after:
        warns = bar.in_breach or (others_warn and bar.id.number == 1)
        icons = ICON_WIDTH * (bar.pinned + warns) + 2
        following = (other.left() - _GAP_TO_NEXT_BAR for each, other in planned if each.id.number > bar.id.number)
        free = taken, min([scale.right, *following])
        has_date = scale.day_width >= _NARROWEST_DAY_WITH_DATES or bar.id in chart.selection or len(planned) == 1
        for text in (_text(chart, bar) if has_date else "", ""):
            width = marks.text_width(painter, text) + icons
            if in_view:
                x = _place(scale, bar, rect, width, free, avoided)
            else:
                x = _place_at_edge(painter, chart, scale, rect, width)
            if x is not None:
                places.append(QRectF(x, rect.top(), width, rect.height()))
                if text and any(map(places[-1].intersects, avoided)):
                    painter.fillRect(places[-1].adjusted(0, 0, 2, 0), chart.theme.paper)
                _paint(painter, chart, scale, bar, places[-1], text, warns)
                taken = x + width
                break
        taken = max(taken, rect.right()) + _GAP_TO_NEXT_BAR
    return places


def _text(chart: Chart, bar: Bar) -> str:
    text = _("no date yet") if bar.undated else chart.model.date_of(bar.stay.delivery).isoformat()
    if bar.option and bar.option.window.lapsed:
        return _("{date}, lapsed", date=text)
    return text if bar.undated or chart.dates_beside_bars else ""


def _place(
    scale: Scale, bar: Bar, rect: QRectF, width: float, free: tuple[float, float], avoided: Sequence[QRectF]
) -> float | None:
    """After the bar, else before it, and off the avoided places if it can. None if neither side has room."""
    after, before = rect.right() + _GAP, min(rect.left(), scale.x(bar.stay.stop)) - _GAP - width
    sides = [x for x, fits in ((after, after + width <= free[1]), (before, before >= free[0])) if fits]
    return min(sides, key=lambda x: any(x < each.right() and x + width > each.left() for each in avoided), default=None)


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
