"""The menus that sort, group and filter the rows. The View menu and the row of controls share them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu

from hmp_desktop.base.text import N_, _, translate
from hmp_desktop.domain.project import name_key
from hmp_desktop.domain.rulebook import level_name
from hmp_desktop.drawing.rows import Filter
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.plain import plain_action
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
