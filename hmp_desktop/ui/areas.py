"""The window's layout: tables on the left, the timeline in the centre, panels below it."""

from PySide6.QtCore import QByteArray, QSettings, Qt, Signal
from PySide6.QtWidgets import QSplitter, QTabBar, QTabWidget, QVBoxLayout, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.ui.context import Area
from hmp_desktop.ui.tabs import Drawer, Tabs

_TABLES_SHARE, _PANELS_SHARE = 0.33, 0.31
_LEAST_HEIGHT_FOR_PANELS = 560


class Workspace(QSplitter):
    rearranged = Signal()

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.tables, self.drawer = Tabs(_("Tables")), Drawer()
        self.panels = self.drawer.tabs
        self._unfolded_height = 0
        self._widgets: dict[str, QWidget] = {}
        top = self._top = QWidget()
        self._centre = QVBoxLayout(top)
        self._centre.setContentsMargins(0, 0, 0, 0)
        self._centre.setSpacing(0)
        self.plan = QSplitter(Qt.Orientation.Vertical)
        self.plan.addWidget(top)
        self.plan.addWidget(self.drawer)
        self.addWidget(self.tables)
        self.addWidget(self.plan)
        for splitter in (self, self.plan):
            splitter.setChildrenCollapsible(False)
            splitter.setHandleWidth(5)
        self.setStretchFactor(1, 1)
        self.plan.setStretchFactor(0, 1)
        # A crowded tab must not hold the whole area open.
        self.tables.setMinimumWidth(260)
        self.drawer.toggled.connect(self._toggle_panels)
        self.tables.tabBarClicked.connect(self._enter_table)

    def add(self, area: Area, key: str, title: str, widget: QWidget) -> None:
        self._widgets[key] = widget
        widget.setAccessibleName(widget.accessibleName() or title)
        if area == "notices":
            self.drawer.add_notice(widget)
        elif area == "centre":
            self._centre.addWidget(widget, 1)
            self._top.setFocusProxy(widget)
        else:
            (self.tables if area == "tables" else self.panels).addTab(widget, title)

    def part(self, key: str) -> QWidget:
        return self._widgets[key]

    def bring_forward(self, key: str) -> None:
        for tabs, index in self._tab_of(key):
            below = tabs is self.panels
            tables, plan, panels = self.shown_areas()
            self.show_areas(tables or not below, plan or below, panels or below)
            tabs.setCurrentIndex(index)

    def set_title(self, key: str, title: str) -> None:
        for tabs, index in self._tab_of(key):
            tabs.setTabText(index, title)

    def make_room_below(self, height: int) -> None:
        above, below = self.plan.sizes()
        if below < (height := min(height, (above + below) // 2)):
            self.plan.setSizes([above + below - height, height])

    def shown_areas(self) -> tuple[bool, bool, bool]:
        return not self.tables.isHidden(), not self.plan.isHidden(), not self.drawer.folded

    def show_areas(self, tables: bool = True, plan: bool = True, panels: bool = True) -> None:
        self.tables.setVisible(tables)
        self.plan.setVisible(plan)
        if panels == self.drawer.folded:
            above, below = self.plan.sizes()
            self.drawer.fold(not panels)
            height, self._unfolded_height = self._unfolded_height if panels else 1, below
            self.plan.setSizes([above + below - height, height])
        self.rearranged.emit()

    def focus_next_area(self) -> None:
        """A table keeps Tab for its cells, so the keyboard needs another way out of it."""
        stops = [part for part in (self.tables.tabBar(), self._top, self.panels.tabBar()) if part.isVisible()]
        focus = self.window().focusWidget()
        areas = [stop.parentWidget() if isinstance(stop, QTabBar) else stop for stop in stops]
        now = next((index for index, area in enumerate(areas) if area and focus and area.isAncestorOf(focus)), -1)
        stops[(now + 1) % len(stops)].setFocus(Qt.FocusReason.TabFocusReason)

    def reset_layout(self) -> None:
        self.show_areas()
        width, height = self.window().width(), self.window().height()
        self.setSizes([int(width * _TABLES_SHARE), int(width * (1 - _TABLES_SHARE))])
        self.plan.setSizes([int(height * (1 - _PANELS_SHARE)), int(height * _PANELS_SHARE)])
        self.show_areas(panels=height >= _LEAST_HEIGHT_FOR_PANELS)

    def save_layout(self, settings: QSettings) -> None:
        tables, plan, panels = self.shown_areas()
        settings.setValue("layout/hidden", " ".join(["tables"] * (not tables) + ["panels"] * (not panels)))
        if tables and plan:
            settings.setValue("layout/across", self.saveState())
        if plan and panels:
            settings.setValue("layout/down", self.plan.saveState())

    def restore_layout(self, settings: QSettings) -> None:
        self.reset_layout()
        hidden = str(settings.value("layout/hidden", "panels" if self.drawer.folded else ""))
        self.show_areas()
        for splitter, key in ((self, "layout/across"), (self.plan, "layout/down")):
            if isinstance(state := settings.value(key), QByteArray):
                splitter.restoreState(state)
        self.show_areas(tables="tables" not in hidden, panels="panels" not in hidden)

    def focus_first_area(self) -> None:
        (self._top if self.tables.isHidden() else self.tables.currentWidget()).setFocus()

    def _enter_table(self, index: int) -> None:
        """As on a sheet's tab in Excel, what is typed next goes to the cells."""
        if page := self.tables.widget(index):
            self.tables.setCurrentIndex(index)
            page.setFocus()

    def _toggle_panels(self) -> None:
        tables, plan, panels = self.shown_areas()
        self.show_areas(tables, plan, not panels)

    def _tab_of(self, key: str) -> list[tuple[QTabWidget, int]]:
        found = ((tabs, tabs.indexOf(self._widgets[key])) for tabs in (self.tables, self.panels))
        return [(tabs, index) for tabs, index in found if index >= 0]
