"""The row of controls above the timeline, its legend, and the menus that it shares with the View menu."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

from PySide6.QtCore import QObject, QRectF, QSize, Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QMenu, QToolButton, QWidget, QWidgetAction

from hmp_desktop.base.text import N_, _, translate
from hmp_desktop.drawing import marks
from hmp_desktop.drawing.legend import legend_height_on_screen, paint_legend
from hmp_desktop.drawing.rows import Filter
from hmp_desktop.project.rows import name_key
from hmp_desktop.project.rulebook import level_name
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import plain_action, plain_tip, set_bold, use_chart_font
from hmp_desktop.ui.icons import icon
from hmp_desktop.ui.timeline.scene import Scene

_SORTS = {
    "due": N_("Due date"),
    "delivery": N_("Delivery date"),
    "window end": N_("End of the window"),
    "unused km": N_("Most unused km first"),
    "name": N_("Train name"),
    "fleet": N_("As in Fleet"),
}
_MOST_MONTHS_IN_A_LIST = 20
_GROUPS = {"": N_("No groups"), "type": N_("Type"), "level": N_("Level"), "workshop": N_("Workshop")}


class Menus(QObject):
    def __init__(self, context: AppContext, scene: Scene) -> None:
        super().__init__(scene)
        self._settings, self._scene = context.settings, scene
        self.sort = context.actions.add_menu("view/timeline", _("&Sort Timeline By"))
        self.group = context.actions.add_menu("view/timeline", _("&Group Timeline By"))
        self.filter = context.actions.add_menu("view/timeline", _("F&ilter Timeline"))
        self.limit = context.actions.add_menu("view/timeline", _("&Occupancy Of"))
        self.months = QMenu(_("Month of delivery"), self.filter)
        self.sort.aboutToShow.connect(self._fill_sort)
        self.group.aboutToShow.connect(self._fill_group)
        self.filter.aboutToShow.connect(self._fill_filter)
        sort_by, group_by = (self._settings.value(f"timeline/{key}") for key in ("sort_by", "group_by"))
        if str(sort_by) in _SORTS:
            scene.arrange(sort_by=sort_by)
        if str(group_by) in _GROUPS:
            scene.arrange(group_by=group_by)

    def narrow(self, **choices: Any) -> None:
        self._scene.arrange(only=replace(self._scene.arrangement.only, **choices))

    def show_all(self) -> None:
        self._scene.arrange(only=Filter())

    def _fill_sort(self) -> None:
        self._fill(self.sort, "sort_by", _SORTS)

    def _fill_group(self) -> None:
        self._fill(self.group, "group_by", _GROUPS)

    def _fill(self, menu: QMenu, key: str, choices: dict[str, str]) -> None:
        menu.clear()
        for value, text in choices.items():
            chosen = getattr(self._scene.arrangement, key) == value
            _add(menu, translate(text), chosen, partial(self._remember, key, value))

    def _remember(self, key: str, value: str) -> None:
        self._settings.setValue(f"timeline/{key}", value)
        self._scene.arrange(view="train", **{key: value})

    def _fill_filter(self) -> None:
        only, shown, menu = self._scene.arrangement.only, self._scene.document.shown, self.filter
        menu.clear()
        _add(menu, _("In conflict"), only.in_breach, partial(self.narrow, in_breach=not only.in_breach))
        menu.addSeparator()
        names = {row.level for row in shown.model.project.fleet} | {option.visit.level for option in shown.options}
        levels = {name_key(name): name for name in sorted(names) if name}
        for key, level in sorted(levels.items())[:30]:
            on = name_key(only.level) == key
            _add(
                menu,
                _("Level {level} only", level=level_name(level)),
                on,
                partial(self.narrow, level="" if on else level),
            )
        menu.addSeparator()
        menu.addMenu(self.months)
        self.months.clear()
        _add(self.months, _("Any month"), only.month is None, partial(self.narrow, month=None))
        days = {option.delivery for option in shown.options}
        months = sorted({shown.model.date_of(day).replace(day=1) for day in days})
        for year, of_year in groupby(months, key=lambda month: month.year):
            holder = self.months.addMenu(str(year)) if len(months) > _MOST_MONTHS_IN_A_LIST else self.months
            for month in of_year:
                _add(holder, month.isoformat()[:7], only.month == month, partial(self.narrow, month=month))
        menu.addSeparator()
        menu.addAction(_("Show all trains"), self.show_all).setEnabled(self._scene.is_filtered)


def _add(menu: QMenu, text: str, checked: bool, run: Callable[[], None]) -> None:
    action = menu.addAction(plain_action(text))
    action.setCheckable(True)
    action.setChecked(checked)
    action.triggered.connect(lambda: run())


class Controls(QWidget):
    def __init__(self, context: AppContext, scene: Scene, menus: Menus) -> None:
        super().__init__()
        self._context, self._scene, self._menus = context, scene, menus
        self.views = {
            "train": _button(_("By train")),
            "workshop": _button(_("By workshop")),
            "place": _button(_("By place")),
        }
        self.views["workshop"].setToolTip(plain_tip(_("The stays of each workshop. Drag one to send it to another")))
        self.views["place"].setToolTip(plain_tip(_("The stays packed into the places of each Capacity row")))
        for view, button in self.views.items():
            button.setCheckable(True)
            button.clicked.connect(context.action(f"by-{view}").trigger)
        self.filter = _button(_("Filter"), menus.filter)
        self.search = QLineEdit(placeholderText=_("Train, type, workshop"), clearButtonEnabled=True)
        self.search.setAccessibleName(_("Filter the timeline by text"))
        self.search.addAction(icon("find"), QLineEdit.ActionPosition.LeadingPosition)
        self.search.setMinimumWidth(70)
        self.search.setMaximumWidth(220)
        self.search.textChanged.connect(self._search)
        self.count = _button(_("Show all trains"))
        self.count.setIcon(icon("close"))
        self.count.setToolTip(plain_tip(_("Show all trains")))
        self.count.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.count.clicked.connect(menus.show_all)
        self.legend = _button(_("Legend"), _legend_menu(scene, self))

        layout = QHBoxLayout(self)
        layout.setContentsMargins(3, 2, 3, 2)
        layout.setSpacing(1)
        for button in self.views.values():
            layout.addWidget(button)
        layout.addSpacing(8)
        for button in (_button(_("Sort"), menus.sort), _button(_("Group"), menus.group), self.filter):
            layout.addWidget(button)
        layout.addWidget(self.search, 10)
        layout.addWidget(self.count)
        layout.addStretch(1)
        for key in ("zoom-out", "zoom-in", "zoom-fit"):
            layout.addWidget(_action_button(context.action(key)))
        layout.addWidget(self.legend)
        scene.arranged.connect(self._show_state)
        self._show_state()

    def _search(self, text: str) -> None:
        if text != self._scene.arrangement.only.text:
            self._menus.narrow(text=text)

    def _show_state(self) -> None:
        scene = self._scene
        how = scene.arrangement
        for view, button in self.views.items():
            # In the dark theme a pressed button hardly differs from another.
            set_bold(button, view == how.view)
            button.setChecked(view == how.view)
        self._context.action(f"by-{how.view}").setChecked(True)
        self.views["workshop"].setVisible(scene.has_workshops)
        if self.search.text() != how.only.text:
            self.search.setText(how.only.text)
        self.count.setVisible(scene.is_filtered)
        self.count.setText(f"{len(scene.row_of):,} / {len(scene.document.shown.model.trains):,}")


def _button(text: str, menu: QMenu | None = None) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setAccessibleName(text)
    button.setAutoRaise(True)
    button.setIconSize(QSize(16, 16))
    if menu:
        button.setMenu(menu)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button


def _action_button(action: QAction) -> QToolButton:
    button = _button(action.iconText())
    button.setDefaultAction(action)
    return button


def _legend_menu(scene: Scene, parent: QWidget) -> QMenu:
    menu = QMenu(parent)
    action = QWidgetAction(menu)
    legend = _Legend(scene)
    action.setDefaultWidget(legend)
    menu.addAction(action)

    def fit() -> None:
        legend.fit_entries()
        # A menu measures its entries again only when they change.
        menu.removeAction(action)
        menu.addAction(action)

    menu.aboutToShow.connect(fit)
    return menu


class _Legend(QWidget):
    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self._scene = scene
        use_chart_font(self)
        self.setAccessibleName(_("Legend"))

    def fit_entries(self) -> None:
        self.setFixedSize(640, legend_height_on_screen(self._scene.chart) + 20 * len(_hints()) + 26)

    def paintEvent(self, event: QPaintEvent) -> None:
        chart, rect = self._scene.chart, QRectF(self.rect()).adjusted(12, 8, -8, 0)
        with QPainter(self) as painter:
            marks.box(painter, QRectF(self.rect()), chart.theme.paper, QPen(chart.theme.muted, 1), 0)
            top = rect.top() + paint_legend(painter, rect, chart, on_screen=True) + 6
            painter.fillRect(QRectF(rect.left(), top, rect.width(), 1), chart.theme.grid)
            for number, hint in enumerate(_hints()):
                marks.write(
                    painter, QRectF(rect.left(), top + 6 + 20 * number, rect.width(), 20), hint, chart.theme.muted
                )


def _hints() -> tuple[str, ...]:
    return (
        _("Drag a bar to move it; Esc cancels. Drag on empty space to select several."),
        _("Left and Right move a day, with Shift a week. F2 takes an exact date. Ctrl+L pins."),
        _("Ctrl+Left and Ctrl+Right go through a train's visits. Ctrl+M sends one to another workshop."),
        _("The wheel scrolls rows, Shift+wheel scrolls dates, Ctrl+wheel zooms, Ctrl+0 fits the plan."),
        _("A double click on the dates shows that year alone, and another shows the whole plan again."),
        _("Click an overloaded day in the occupancy chart to select the trains that cause it."),
    )
