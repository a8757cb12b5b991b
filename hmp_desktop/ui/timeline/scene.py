"""What the timeline shows: the document's plan, in the rows that the planner asked for."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Literal

from PySide6.QtCore import QObject, Signal

from hmp_desktop.document.document import Document
from hmp_desktop.document.outlooks import Outlooks
from hmp_desktop.drawing.chart import Chart, plan_days
from hmp_desktop.drawing.lanes import Seating, place_lines, workshop_lines
from hmp_desktop.drawing.rows import Filter, GroupBy, Lane, Line, SortBy, train_lines
from hmp_desktop.drawing.theme import current_theme
from hmp_desktop.drawing.timeline import ROW_HEIGHT
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.probe import Move, move_alone
from hmp_desktop.model.visits import VisitId
from hmp_desktop.project import sizes
from hmp_desktop.ui.timeline.viewport import Viewport

View = Literal["train", "workshop", "place"]

_SPARE_DAYS = 30
_MOST_DAYS_OF_A_YEAR_VIEW = 400
MOST_TRAINS_LIVE = 3_000
"""Packing or judging more ten times a second would stall the window."""


@dataclass(frozen=True)
class Arrangement:
    view: View = "train"
    sort_by: SortBy = "due"
    group_by: GroupBy = ""
    only: Filter = field(default_factory=Filter)

    @property
    def lanes(self) -> bool:
        return self.view != "train"


class Scene(QObject):
    changed = Signal()
    dragged = Signal(object)
    """In the place of `changed`, for a step of a drag. It gives the chart from before the step."""
    arranged = Signal()
    interrupted = Signal()
    """The plan, the selection or the lock changed by another hand: a gesture under way must end."""

    def __init__(self, document: Document, outlooks: Outlooks, parent: QObject) -> None:
        super().__init__(parent)
        self.document, self.outlooks = document, outlooks
        self.viewport = Viewport(self)
        self.arrangement = Arrangement()
        self.lines: list[Line] = []
        self.row_of: dict[int, int] = {}
        """The line of each train that passes the filter, from top to bottom."""
        self._lane_rows: dict[VisitId, int] = {}
        self._chart: Chart | None = None
        self._seating = Seating()
        self._fleet: list[int] = []
        self._planned = 0
        self._own_doing = False
        document.opened.connect(self._start_afresh)
        document.changed.connect(self._follow_project)
        document.preview_changed.connect(self._follow_preview)
        document.selection_changed.connect(self._follow_selection)
        document.baseline_changed.connect(self._redraw)
        document.lock_changed.connect(self._follow_lock)
        outlooks.ready.connect(self._follow_outlook)
        self._start_afresh()

    @property
    def is_filtered(self) -> bool:
        return self.arrangement.only != Filter()

    @property
    def has_workshops(self) -> bool:
        return any(self.document.model.terms.workshops.names)

    @property
    def chart(self) -> Chart:
        document, theme = self.document, current_theme()
        if self._chart is not None and self._chart.theme is not theme:
            self._chart = replace(self._chart, theme=theme)
        if self._chart is None:
            chart = Chart(
                document.shown,
                theme,
                baseline=document.baseline.evaluation if document.baseline else None,
                today=date.today(),
                origin=document.evaluation if document.preview else None,
                selection=document.selection,
                move=None if document.preview else self._move_of_selection(),
            )
            self._chart = self._with_outlook(chart)
        return self._chart

    def show_move(self, move: Move, shift: int, lifted: VisitId | None = None) -> None:
        """Show a drag. The document knows nothing of it."""
        chart = self.chart
        if (move, shift, lifted) != (chart.move, chart.shift, chart.lifted):
            origin = chart.evaluation if move.changes(shift) else None
            self._chart = replace(chart, move=move, shift=shift, lifted=lifted, origin=origin)
            self.dragged.emit(chart)

    def show_return(self, judged: Evaluation | None) -> None:
        """Show the plan as it would be with the end of a stay dragged, or with None as it is."""
        self._chart = replace(self.chart, evaluation=judged, move=None) if judged else None
        self.changed.emit()

    def arrange(self, **choices: Any) -> None:
        self.arrangement = replace(self.arrangement, **choices)
        self._seating = Seating()
        self._lay_out()
        self.viewport.down.setValue(0)
        self._reveal_selection()

    def fit(self) -> None:
        self.viewport.fit(*plan_days(self.document.shown))

    def fit_year_or_plan(self, day: int) -> None:
        """From a view of several years to this day's year, and from any closer view back to the whole plan."""
        scale, model = self.viewport.scale, self.document.shown.model
        if len(scale.days) <= _MOST_DAYS_OF_A_YEAR_VIEW:
            self.fit()
        else:
            year = scale.date_of(day).year
            self.viewport.fit(model.day_of(date(year, 1, 1)), model.day_of(date(year, 12, 31)))

    def fit_selection(self) -> None:
        """The windows and the stays of the selected visits."""
        if options := list(filter(None, map(self.document.shown.option, self.document.selection))):
            first = min(min(each.stay.stop, each.window.earliest) for each in options)
            last = max(each.back + max(each.window.latest - each.delivery, 0) for each in options)
            self.viewport.fit(first - 3, last + 3)

    def zoom(self, factor: float) -> None:
        """Around the selected visit if it is in view."""
        scale, selection = self.viewport.scale, self.document.selection
        option = self.document.shown.option(min(selection)) if selection else None
        self.viewport.zoom(factor, scale.x(option.delivery) if option and option.delivery in scale.days else None)

    def select(self, visits: Iterable[VisitId]) -> None:
        with self.rows_held():
            self.document.select_visits(visits)

    def row_of_visit(self, visit: VisitId) -> int:
        """Its train must pass the filter."""
        return self._lane_rows.get(visit, self.row_of[visit.train_id])

    @contextmanager
    def rows_held(self) -> Iterator[None]:
        """What the planner does in the timeline neither sorts, filters nor scrolls the rows under the pointer."""
        self._own_doing = True
        try:
            yield
        finally:
            self._own_doing = False

    def reveal(self, visit: VisitId, centred: bool = False) -> None:
        self.viewport.reveal_row(self.row_of_visit(visit), centred)
        self.reveal_delivery(visit)

    def reveal_delivery(self, visit: VisitId) -> None:
        if option := self.document.shown.option(visit):
            self.viewport.reveal_day(option.delivery)

    def _move_of_selection(self) -> Move | None:
        """Pinned visits stay, and so do those that the filter hides."""
        evaluation = self.document.evaluation
        shown = (evaluation.option(visit) for visit in self.document.selection if visit.train_id in self.row_of)
        visits = [option.id for option in shown if option and not option.visit.pinned]
        if len(visits) == 1:
            return move_alone(evaluation, visits[0])
        return Move(evaluation, visits) if visits else None

    def _with_outlook(self, chart: Chart) -> Chart:
        latest = self.outlooks.latest
        return replace(chart, outlook=latest.outlook, outlook_plan=latest.plan) if latest else chart

    def _follow_outlook(self) -> None:
        """A drag goes on."""
        self._chart = self._with_outlook(self._chart) if self._chart and self.outlooks.latest else None
        self.changed.emit()

    def _redraw(self) -> None:
        self._chart = None
        self.changed.emit()

    def _interrupt(self) -> None:
        self._chart = None
        if not self._own_doing:
            self.interrupted.emit()

    def _start_afresh(self) -> None:
        if self.arrangement.view == "workshop" and not self.has_workshops:
            self.arrange(view="train")
        if self.is_filtered:
            self.arrange(only=Filter())
        self._measure()
        self.viewport.down.setValue(0)
        self.fit()

    def _follow_project(self) -> None:
        self._interrupt()
        if not self._own_doing:
            self._seating.lanes.clear()
        self._follow_plan(keep_rows=self._own_doing)
        # Trains that are typed in come into view, unless the planner has chosen what to look at.
        planned = len(self.document.model.planned)
        if planned > self._planned and (self.viewport.is_fitted or not self._planned):
            self.fit()
        self._planned = planned

    def _follow_preview(self) -> None:
        self._interrupt()
        self._follow_plan(keep_rows=True)

    def _follow_plan(self, keep_rows: bool) -> None:
        self._measure()
        if not keep_rows or self._fleet != [train.id for train in self.document.shown.model.project.fleet]:
            self._lay_out()
        elif self.arrangement.lanes and not (self.document.locked and len(self._fleet) > MOST_TRAINS_LIVE):
            self._pack_lanes(set(self.row_of) if self.is_filtered else None)
            self.arranged.emit()
        self._redraw()

    def _follow_selection(self) -> None:
        self._interrupt()
        if not self._own_doing:
            self._reveal_selection()
        self._redraw()

    def _follow_lock(self) -> None:
        self._interrupt()
        self._redraw()

    def _reveal_selection(self) -> None:
        rows = {self.row_of_visit(each): each for each in self.document.selection if each.train_id in self.row_of}
        if rows:
            top, height = self.viewport.scrolled, self.viewport.down.pageStep()
            in_view = [row for row in rows if top <= row * ROW_HEIGHT <= top + height - ROW_HEIGHT]
            self.reveal(rows[min(in_view or rows)], centred=True)

    def _lay_out(self) -> None:
        shown, how = self.document.shown, self.arrangement
        self._fleet = [train.id for train in shown.model.project.fleet]
        if how.lanes:
            self._pack_lanes({train.id for train in how.only.trains(shown)} if self.is_filtered else None)
        else:
            self.lines = train_lines(shown, how.sort_by, how.group_by, how.only)
            self._lane_rows = {}
            self.row_of = {line: row for row, line in enumerate(self.lines) if isinstance(line, int)}
        self._chart = None
        self.arranged.emit()
        self.changed.emit()

    def _pack_lanes(self, train_ids: set[int] | None) -> None:
        self._seating.held = self.document.selection if self._own_doing else ()
        lines_of = workshop_lines if self.arrangement.view == "workshop" else place_lines
        self.lines = lines_of(self.document.shown, train_ids, self._seating)
        lanes = [(row, line) for row, line in enumerate(self.lines) if isinstance(line, Lane)]
        self._lane_rows = {visit: row for row, lane in reversed(lanes) for visit in lane.stays}
        self.row_of = {}
        for next_visits in (True, False):
            for row, lane in lanes:
                for visit in lane.stays:
                    if (visit.number == 1) == next_visits:
                        self.row_of.setdefault(visit.train_id, row)

    def _measure(self) -> None:
        shown = self.document.shown
        self.viewport.set_days(shown.model.day0, plan_days(shown)[0] - _SPARE_DAYS, _last_day(shown) + _SPARE_DAYS)


def _last_day(evaluation: Evaluation) -> int:
    """Of anything that is drawn, follow-up visits and windows after Plan end included."""
    model = evaluation.model
    stays = (option.stay for option in evaluation.options)
    ends = [
        stay.back + after.days_after_return + after.service_days for stay in stays if (after := stay.pattern.follow_up)
    ]
    if model.project.settings.plan_end:
        ends += (train.window.latest for train in model.trains if train.window and not train.planned)
    ends += (model.day_of(day) for row in model.project.events if (day := row.last or row.first))
    return min(max(plan_days(evaluation)[1], model.days, *ends), 2 * sizes.MAX_DAYS)
