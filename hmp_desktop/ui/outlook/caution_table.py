"""A row for each level of Caution: a button that takes it, what it costs, and what it buys."""

from collections.abc import Iterator, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QPushButton, QScrollArea, QToolButton, QVBoxLayout, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.planning.caution_levels import LEVELS, LevelPlan
from hmp_desktop.project.rows import Caution
from hmp_desktop.report.outlook_text import chance_text, rush_line, rush_name
from hmp_desktop.report.wording import km_with_cost, unused_km
from hmp_desktop.ui.controls import plain_label, plain_tip, set_bold
from hmp_desktop.workbook.schema import SETTINGS

_MOST_RUSHES = 3
_MOST_COLUMNS = 8 + _MOST_RUSHES


def level_word(level: Caution) -> str:
    """As Settings shows it."""
    (column,) = (each for each in SETTINGS.columns if each.field == "caution")
    return next(each.label() for each in column.choices if each.value == (level or "normal"))


class CautionTable(QWidget):
    taken = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._plans: Sequence[LevelPlan] = ()
        page = QWidget()
        grid = QGridLayout(page)
        grid.setContentsMargins(0, 0, 4, 0)
        grid.setVerticalSpacing(1)
        grid.setHorizontalSpacing(10)
        self.headings = [plain_label(wrap=True) for _column in range(_MOST_COLUMNS)]
        self.cells = [[plain_label() for _column in range(_MOST_COLUMNS)] for _level in LEVELS]
        for row, labels in enumerate((self.headings, *self.cells)):
            for column, label in enumerate(labels):
                side = Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft
                label.setAlignment(side | (Qt.AlignmentFlag.AlignVCenter if row else Qt.AlignmentFlag.AlignBottom))
                grid.addWidget(label, row, column + 1)
        self.buttons = [QToolButton() for _level in LEVELS]
        for place, (level, button) in enumerate(zip(LEVELS, self.buttons, strict=True)):
            button.setText(_("Take"))
            button.setAccessibleName(_("Take Caution “{level}” and its plan", level=level_word(level)))
            button.setToolTip(button.accessibleName())
            button.clicked.connect(partial(self._take, place))
            grid.addWidget(button, place + 1, 0)
        grid.setRowStretch(len(LEVELS) + 1, 1)
        for column in range(1, _MOST_COLUMNS):
            # A Chinese heading may wrap after any character, and would stand one to a line.
            grid.setColumnMinimumWidth(column, 2 * self.fontMetrics().height())
        grid.setColumnStretch(_MOST_COLUMNS + 1, 1)
        note = plain_label(_("Each row is a new plan from a short search. Bold is the present setting."), wrap=True)
        self.button = QPushButton()
        for label in (*self.headings, note):
            label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setAccessibleName(_("Levels of Caution"))
        scroll.setFrameShape(QScrollArea.Shape.NoFrame)
        scroll.setWidget(page)
        foot, whole = QHBoxLayout(), QVBoxLayout(self)
        foot.addWidget(note, 1)
        foot.addWidget(self.button)
        whole.setContentsMargins(8, 2, 6, 2)
        whole.setSpacing(2)
        whole.addWidget(scroll, 1)
        whole.addLayout(foot)

    def show_plans(self, plans: Sequence[LevelPlan], in_force: Caution, is_running: bool) -> None:
        """The plans are those of the first levels."""
        self._plans = plans
        rows = [list(_figures(found, plans)) for found in plans]
        headings = [_("Caution"), *(heading for row in rows[:1] for heading, _text in row)]
        texts = (
            [[text for _heading, text in row] for row in rows] + [[_("Planning…")]] * is_running + [[]] * len(LEVELS)
        )
        for column, label in enumerate(self.headings):
            label.setText("".join(headings[column : column + 1]))
        for place, (level, labels) in enumerate(zip(LEVELS, self.cells, strict=True)):
            row, rushes = [level_word(level), *texts[place]], plans[place].outlook.periods if place < len(plans) else ()
            tip = plain_tip("\n".join(map(rush_line, rushes)))
            for column, label in enumerate(labels):
                label.setText("".join(row[column : column + 1]))
                label.setToolTip(tip)
                set_bold(label, level == (in_force or "normal"))
            self.buttons[place].setEnabled(place < len(plans))
        self.button.setText(_("Stop") if is_running else _("Close"))

    def _take(self, place: int, _checked: bool = False) -> None:
        self.taken.emit(self._plans[place])


def _figures(found: LevelPlan, plans: Sequence[LevelPlan]) -> Iterator[tuple[str, str]]:
    """Each with its heading. Every level has the same columns."""
    km, outlook = unused_km(found.plan.options), found.outlook
    more = km - unused_km(plans[0].plan.options)
    difference = ("+" if more > 0 else "−") + km_with_cost(abs(more), found.plan.model.project.settings)
    yield _("Km left unused"), f"{km:,}"
    yield _("Cost, compared with none"), difference if more else "–"
    for place in range(min(_MOST_RUSHES, *(len(each.outlook.periods) for each in plans))):
        rush = outlook.periods[place]
        yield _("Shortage in {rush}", rush=rush_name(rush)), chance_text(rush.chance_short)
    if outlook.periods:
        # In a tight depot every chance is over 99%, and only this tells the levels apart.
        yield _("Train-days short, all rushes"), f"{sum(rush.train_days_short for rush in outlook.periods):,.1f}"
    yield _("Trains turned away"), f"{outlook.turned_away:,.1f}"
    yield _("Days parked"), f"{outlook.parked_days:,.0f}"
    yield _("Dates moved"), f"{found.moved:,}"
    if not all(each.plan.feasible for each in plans):
        yield _("Conflicts"), f"{len(found.plan.breaches):,}"
