"""An exact delivery date, typed or picked, with what it would mean before it is taken."""

from datetime import date

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.drawing.axis import AXIS_HEIGHT, paint_axis
from hmp_desktop.drawing.chart import Chart
from hmp_desktop.drawing.free_days import LINE_HEIGHT, free_day_lines, paint_free_days
from hmp_desktop.drawing.scale import Scale
from hmp_desktop.drawing.theme import current_theme
from hmp_desktop.model.evaluate import Evaluation, evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.model.plan_edits import with_visit_cells
from hmp_desktop.model.probe import Move, move_alone
from hmp_desktop.model.visits import Option
from hmp_desktop.project import sizes
from hmp_desktop.project.problems import errors
from hmp_desktop.project.rows import Project
from hmp_desktop.report.train_text import days_between, outside_window, train_title
from hmp_desktop.ui.controls import plain_label, use_chart_font
from hmp_desktop.ui.timeline.tips import move_summary
from hmp_desktop.workbook import schema
from hmp_desktop.workbook.cells import CellError


class DateDialog(QDialog):
    def __init__(self, evaluation: Evaluation, option: Option, parent: QWidget) -> None:
        super().__init__(parent)
        model = evaluation.model
        self.project: Project | None = None
        """With the typed date, while that can be taken."""
        self._before, self._option, self._move = evaluation, option, move_alone(evaluation, option.id)
        self.entry = QLineEdit(model.date_of(option.delivery).isoformat())
        self.entry.setAccessibleName(_("Delivery date"))
        self.entry.setMaximumWidth(170)
        self.entry.selectAll()
        self.pin = QCheckBox(_("&Pin this date"))
        self.pin.setChecked(option.visit.pinned)
        self.days = _DayPicker(self._move, option.delivery)
        self.answer = plain_label(wrap=True)
        self.answer.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.answer.setMinimumHeight(5 * self.fontMetrics().lineSpacing())
        buttons = QDialogButtonBox()
        self._ok = buttons.addButton(_("OK"), QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.addButton(_("Cancel"), QDialogButtonBox.ButtonRole.RejectRole)

        self.setWindowTitle(train_title(model.train(option.id.train_id), option))
        row = QHBoxLayout()
        for widget in (plain_label(_("Delivery date")), self.entry, self.pin):
            row.addWidget(widget)
        row.addStretch()
        if not option.window.lapsed:
            window = days_between(model, option.window.earliest, option.window.latest)
            row.addWidget(plain_label(_("{name}: {value}", name=_("Delivery window"), value=window)))
        layout = QVBoxLayout(self)
        layout.addLayout(row)
        for part in (self.days, self.answer, buttons):
            layout.addWidget(part)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.entry.textChanged.connect(self._judge)
        self.pin.toggled.connect(self._judge)
        self.days.picked.connect(self.entry.setText)
        self._judge()

    def _judge(self) -> None:
        self.project = None
        try:
            typed = schema.column("fleet", "delivery_date").parse(self.entry.text())
        except CellError as error:
            self.answer.setText(str(error.cause))
        else:
            self.answer.setText(self._try(typed))
        self._ok.setEnabled(self.project is not None)

    def _try(self, typed: date | None) -> str:
        before, visit = self._before.model, self._option.id
        if typed is not None and abs(before.day_of(typed)) > sizes.MAX_DAYS:
            return _("That is more than {years} years from Plan start.", years=sizes.MAX_DAYS // 366)
        shift = 0 if typed is None else before.day_of(typed) - self._option.delivery
        # The move gives the workshop, and the dates of the later visits that must follow.
        moved = before if typed is None else build_model(self._move.project(shift), before)
        cells = {"delivery_date": typed, "pinned": self.pin.isChecked() and typed is not None}
        model = (
            moved if moved.train(visit.train_id).errors else build_model(with_visit_cells(moved, {visit: cells}), moved)
        )
        train = model.train(visit.train_id)
        if len(train.written) < visit.number and (causes := train.errors or errors(model.problems)):
            return "\n".join(str(problem.cause) for problem in causes[:2])
        self.project = model.project
        if typed is None:
            return _("With no date, Solve finds one.")
        self.days.show_day(before.day_of(typed))
        after = self._move.options_of(visit.train_id, shift)[visit.number - 1]
        summary = move_summary(self._move, visit, shift).with_traffic(self._before, evaluate(model))
        back = _("{name}: {value}", name=_("Return date"), value=before.date_of(after.back))
        lines = f"{back} · {summary.change}", summary.verdict, outside_window(before, after), " · ".join(summary.notes)
        return "\n".join(filter(None, lines))


class _DayPicker(QWidget):
    picked = Signal(str)

    def __init__(self, move: Move, day: int) -> None:
        super().__init__()
        self._move, self._day, self._shift = move, day, 0
        self._days_height = LINE_HEIGHT * len(free_day_lines(move))
        use_chart_font(self)
        self.setAccessibleName(_("Free days"))
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setMinimumWidth(640)
        self.setFixedHeight(AXIS_HEIGHT + self._days_height + 14)

    @property
    def scale(self) -> Scale:
        move, day = self._move, self._day
        return Scale.fitting(move.evaluation.model.day0, day + move.least, day + move.most, 170, self.width() - 10)

    def show_day(self, day: int) -> None:
        self._shift = day - self._day
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, width = current_theme(), self.width()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.paper)
            paint_axis(painter, QRectF(0, 0, width, AXIS_HEIGHT), Chart(self._move.evaluation, theme), self.scale)
            days = QRectF(4, AXIS_HEIGHT + 7, width - 4, self._days_height)
            paint_free_days(painter, days, theme, self.scale, self._move, self._day, self._shift)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.position().x() >= self.scale.left:
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        shift = self._move.within_reach(self.scale.day_at(event.position().x()) - self._day)
        self.picked.emit(self.scale.date_of(self._day + shift).isoformat())
