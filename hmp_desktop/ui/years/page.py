"""The Years page in the window: a column for each plan, with like beside like."""

from dataclasses import dataclass
from datetime import date
from html import escape

from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QGridLayout, QLabel, QToolTip, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.problems import errors
from hmp_desktop.drawing.marks import bold, write
from hmp_desktop.drawing.theme import current_theme
from hmp_desktop.drawing.years import month_at, paint_months
from hmp_desktop.report.table import ReportTable, Value, sentences, shown
from hmp_desktop.report.wording import caution_lines, error_lines, verdict_of
from hmp_desktop.report.years import MonthSeries, chart_key, month_series, years_table
from hmp_desktop.ui.controls import set_bold
from hmp_desktop.ui.plain import plain_label, plain_tip

_CHART_HEIGHT, _TITLE_HEIGHT = 124, 22
_MOST_ERRORS = 10


@dataclass(frozen=True)
class PlanYears:
    name: str
    evaluation: Evaluation
    verdict: str
    table: ReportTable
    series: list[MonthSeries]


def plan_years(name: str, evaluation: Evaluation, beside: Evaluation | None, proposed: bool = False) -> PlanYears:
    """It needs no window, so a large plan can be worked out behind it."""
    verdict = verdict_of(evaluation, proposed=proposed)
    if verdict.state == "errors":
        # Rows with errors are left out of the plan, so any figure would be wrong.
        lines = verdict.sentence, _("The years can be shown once these are corrected:")
        text = "\n".join((*lines, *error_lines(evaluation.model, _MOST_ERRORS)))
        return PlanYears(name, evaluation, text, ReportTable(_("Years"), (), []), [])
    table = years_table(evaluation, None if beside and errors(beside.model.problems) else beside)
    text = "\n".join([verdict.sentence, *caution_lines(evaluation)])
    return PlanYears(name, evaluation, text, table, month_series(evaluation))


class YearsPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plans: list[PlanYears] = []
        self.verdicts: list[QLabel] = []
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self._grid = QGridLayout(self)
        self._grid.setHorizontalSpacing(18)
        self._grid.setVerticalSpacing(4)
        self._grid.setAlignment(Qt.AlignmentFlag.AlignTop)

    def show_plans(self, plans: list[PlanYears]) -> None:
        """A plan alone has its charts two to a row."""
        while (item := self._grid.takeAt(0)) and (widget := item.widget()):
            widget.hide()
            widget.deleteLater()
        self.plans, self.verdicts = plans, []
        span = 2 // len(plans)
        for column, plan in enumerate(plans):
            name = plain_label(plan.name, wrap=True)
            set_bold(name)
            self.verdicts.append(plain_label(plan.verdict, wrap=True))
            for row, widget in enumerate((name, self.verdicts[-1], self._table(plan, plans[0]))):
                self._grid.addWidget(widget, row, column, 1, span, Qt.AlignmentFlag.AlignTop)
            name.setVisible(bool(plan.name))
        last_row = self._add_charts(plans, first_row=3)
        for column, plan in enumerate(plans):
            notes = plain_label(sentences((chart_key(), *plan.table.notes)) if plan.table.columns else "", wrap=True)
            self._grid.addWidget(notes, last_row + 1, column, 1, span, Qt.AlignmentFlag.AlignTop)
        for column in range(2):
            self._grid.setColumnStretch(column, 1)

    def show_shortfalls(self, lines: list[list[str]]) -> None:
        for label, plan, own in zip(self.verdicts, self.plans, lines, strict=True):
            label.setText("\n".join((plan.verdict, *own)))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.plans:
            texts = [label.text() for label in self.verdicts]
            self.show_plans(self.plans)
            for label, text in zip(self.verdicts, texts, strict=True):
                label.setText(text)

    def _add_charts(self, plans: list[PlanYears], first_row: int) -> int:
        """Gives the last row that they take."""
        months = sorted({month for plan in plans for series in plan.series for month in series.months})
        alike: dict[str, list[tuple[int, MonthSeries]]] = {}
        for column, plan in enumerate(plans):
            titles: list[str] = []
            for series in plan.series:
                titles.append(series.title)
                alike.setdefault(f"{series.title} {titles.count(series.title)}", []).append((column, series))
        row = 0
        for at, charts in enumerate(sorted(alike.values(), key=lambda charts: charts[0][1].is_least)):
            lows, highs = zip(*(series.scale for _column, series in charts), strict=True)
            for column, series in charts:
                row, place = (at, column) if len(plans) > 1 else divmod(at, 2)
                self._grid.addWidget(MonthChart(series, months, (min(lows), max(highs))), first_row + row, place)
        return first_row + row

    def _table(self, plan: PlanYears, working: PlanYears) -> QLabel:
        label = QLabel(_table_html(plan.table, working.table), textFormat=Qt.TextFormat.RichText, wordWrap=True)
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        label.setAccessibleName(plan.table.title)
        if len(self.plans) > 1:
            # Two tables of six years then fit a small screen.
            font = label.font()
            font.setPointSizeF(font.pointSizeF() * 0.92)
            label.setFont(font)
        return label


def _table_html(table: ReportTable, working: ReportTable) -> str:
    """A figure that differs from the working plan's is tinted, and in italics."""
    if not table.rows:
        return ""
    theme = current_theme()

    def row(label: str, cells: list[str], strong: bool) -> str:
        name = f"<b>{escape(label)}</b>" if strong else escape(label)
        return f"<tr bgcolor='{(theme.window if strong else theme.paper).name()}'><td>{name}</td>{''.join(cells)}</tr>"

    def cell(value: Value, usual: Value) -> str:
        text = escape(shown(value))
        if value == usual:
            return f"<td nowrap align='right'>{text}</td>"
        return f"<td nowrap align='right' bgcolor='{theme.selection.name()}'><i>{text}</i></td>"

    first, *years = (column.heading for column in table.columns)
    lines = [row(first, [f"<th align='right'>{escape(year)}</th>" for year in years], strong=True)]
    for at, (values, usual) in enumerate(zip(table.rows, working.rows or table.rows, strict=True)):
        lines.append(row(shown(values[0]), list(map(cell, values[1:], usual[1:])), table.is_total(at)))
    return f"<table width='100%' cellspacing='0' cellpadding='2'>{''.join(lines)}</table>"


class MonthChart(QWidget):
    def __init__(self, series: MonthSeries, months: list[date], scale: tuple[int, int]) -> None:
        super().__init__()
        self.series, self._months, self._scale = series, months, scale
        self.setFixedHeight(_CHART_HEIGHT)
        self.setAccessibleName(series.title)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        with QPainter(self) as painter:
            with bold(painter):
                colour = theme.breach if any(self.series.broken) else theme.text
                write(painter, QRectF(0, 0, self.width(), _TITLE_HEIGHT), self.series.title, colour)
            paint_months(painter, self._plot(), self.series, theme, self._months, self._scale)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), plain_tip(self.tip_at(event.x())), self)
            return True
        return super().event(event)

    def tip_at(self, x: float) -> str:
        series, month = self.series, month_at(x, self._plot(), self._months)
        if month not in series.months:
            return ""
        at = series.months.index(month)
        values = (series.figure_heading, series.figures[at]), (series.limit_heading, series.limits[at])
        lines = (_("{label}: {values}", label=label, values=value) for label, value in values if value is not None)
        return "\n".join((shown(month, "month"), *lines))

    def _plot(self) -> QRectF:
        return QRectF(self.rect()).adjusted(0, _TITLE_HEIGHT, 0, 0)
