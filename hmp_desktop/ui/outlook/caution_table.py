"""A row for each level of Caution: what it costs, what it buys, and a button that takes it."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QPushButton, QScrollArea, QToolButton, QVBoxLayout, QWidget

from hmp_desktop.base.text import _, listing
from hmp_desktop.planning.caution_levels import LEVELS, LevelPlan
from hmp_desktop.project.rows import Caution
from hmp_desktop.report.outlook_text import chance_text, rush_line, rush_name
from hmp_desktop.report.wording import km_with_cost, unused_km
from hmp_desktop.ui.controls import plain_label, plain_tip, set_bold
from hmp_desktop.workbook.schema import SETTINGS

_MOST_RUSHES = 3


def level_word(level: Caution) -> str:
    """As Settings shows it."""
    (column,) = (each for each in SETTINGS.columns if each.field == "caution")
    return next(each.label() for each in column.choices if each.value == (level or "normal"))


class CautionTable(QWidget):
    taken = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._plans: Sequence[LevelPlan] = ()
        headings = (
            _("Caution"),
            _("Km left unused"),
            _("Against “none”"),
            _("Chance of a shortage"),
            _("Trains turned away"),
            _("Days parked"),
            _("Dates moved"),
            _("Conflicts"),
        )
        page = QWidget()
        grid = QGridLayout(page)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(1)
        grid.setHorizontalSpacing(12)
        titles = [plain_label(text, wrap=True) for text in headings]
        self.cells = [[plain_label() for _heading in headings] for _level in LEVELS]
        for row, labels in enumerate((titles, *self.cells)):
            for column, label in enumerate(labels):
                side = Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft
                label.setAlignment(side | Qt.AlignmentFlag.AlignVCenter)
                grid.addWidget(label, row, column)
        self.buttons = [QToolButton() for _level in LEVELS]
        for place, (level, button) in enumerate(zip(LEVELS, self.buttons, strict=True)):
            button.setText(_("Take"))
            button.setAccessibleName(_("Take Caution “{level}” and its plan", level=level_word(level)))
            button.setToolTip(button.accessibleName())
            button.clicked.connect(partial(self._take, place))
            grid.addWidget(button, place + 1, len(headings))
        grid.setRowStretch(len(LEVELS) + 1, 1)
        self.note, self.button = plain_label(wrap=True), QPushButton()
        for label in (*titles, self.note):
            label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setAccessibleName(_("Levels of Caution"))
        scroll.setFrameShape(QScrollArea.Shape.NoFrame)
        scroll.setWidget(page)
        foot, whole = QHBoxLayout(), QVBoxLayout(self)
        foot.addWidget(self.note, 1)
        foot.addWidget(self.button)
        whole.setContentsMargins(8, 2, 6, 2)
        whole.setSpacing(2)
        whole.addWidget(scroll, 1)
        whole.addLayout(foot)

    def show_plans(self, plans: Sequence[LevelPlan], in_force: Caution, is_running: bool) -> None:
        """The plans are those of the first levels."""
        self._plans = plans
        for place, (level, labels) in enumerate(zip(LEVELS, self.cells, strict=True)):
            found = plans[place] if place < len(plans) else None
            waiting = _("Planning…") if is_running and place == len(plans) else ""
            texts = [level_word(level), *(_figures(found, plans[0]) if found else [waiting])]
            tip = plain_tip("\n".join(map(rush_line, found.outlook.periods))) if found else ""
            for column, label in enumerate(labels):
                label.setText(texts[column] if column < len(texts) else "")
                label.setToolTip(tip)
                set_bold(label, level == (in_force or "normal"))
            self.buttons[place].setEnabled(found is not None)
        notes = [_("Each row is a new plan from a short search. Bold is the present setting.")]
        if plans and (rushes := plans[0].outlook.periods[:_MOST_RUSHES]):
            notes.append(_("The chances are for {rushes}.", rushes=listing(map(rush_name, rushes))))
        self.note.setText(" ".join(notes))
        self.button.setText(_("Stop") if is_running else _("Close"))

    def _take(self, place: int, _checked: bool = False) -> None:
        self.taken.emit(self._plans[place])


def _figures(found: LevelPlan, at_none: LevelPlan) -> list[str]:
    km, outlook = unused_km(found.plan.options), found.outlook
    more = km - unused_km(at_none.plan.options)
    difference = ("+" if more > 0 else "−") + km_with_cost(abs(more), found.plan.model.project.settings)
    return [
        f"{km:,}",
        difference if more else "–",
        " / ".join(chance_text(rush.chance_short) for rush in outlook.periods[:_MOST_RUSHES]) or _("no rush"),
        f"{outlook.turned_away:,.1f}",
        f"{outlook.parked_days:,.0f}",
        f"{found.moved:,}",
        f"{len(found.plan.breaches):,}",
    ]
