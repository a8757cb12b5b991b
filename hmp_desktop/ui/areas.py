"""The window's layout: tables on the left, the timeline or another view in the centre, four panels below it."""

from PySide6.QtCore import QByteArray, QSettings, Qt, Signal
from PySide6.QtWidgets import QScrollArea, QSplitter, QStackedWidget, QTabBar, QTabWidget, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.ui.context import Area
from hmp_desktop.ui.controls import named
from hmp_desktop.ui.sections import Sections
from hmp_desktop.ui.tabs import Drawer, Tabs

_TABLES_SHARE, _PANELS_SHARE = 0.36, 0.27
_WIDTH_FOR_A_TRAINS_DATES = 436
_LEAST_HEIGHT_FOR_PANELS = 640

_VIEW_TABS_STYLE = """
QTabBar::tab { padding: 4px 12px; border: 1px solid palette(mid); background: palette(base); color: palette(text); }
QTabBar::tab:selected { background: palette(highlight); color: palette(highlighted-text); }
"""


class Workspace(QSplitter):
    rearranged = Signal()

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.tables, self.drawer = Tabs(_("Tables")), Drawer()
        self.panels = self.drawer.tabs
        self._unfolded_height = 0
        self._widgets: dict[str, QWidget] = {}
        self._size_before_enlarging: tuple[list[int], bool] | None = None
        self._views = QStackedWidget()
        self.view_tabs = named(QTabBar(drawBase=False), _("Views"))
        """The window puts these in the toolbar, where they take no height from the timeline."""
        # Without a page below it, the grey tab would read as the pressed one.
        self.view_tabs.setStyleSheet(_VIEW_TABS_STYLE)
        self.view_tabs.currentChanged.connect(self._show_view)
        titles = {
            "search": _("Solving"),
            "attention": _("Needs attention"),
            "visit": _("Selected visit"),
            "changes": _("Changes and versions"),
        }
        self._sections = {area: Sections() for area in titles}
        for area, title in titles.items():
            self.panels.addTab(self._sections[area], title)
        self.plan = QSplitter(Qt.Orientation.Vertical)
        self.plan.addWidget(self._views)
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
            self._views.addWidget(widget)
            self.view_tabs.addTab(title)
        elif area == "tables":
            self.tables.addTab(widget, title)
        elif area != "within a table tab":
            self._sections[area].add(title, widget)

    def part(self, key: str) -> QWidget:
        return self._widgets[key]

    def bring_forward(self, key: str) -> None:
        widget = self._widgets[key]
        tables, plan, panels = self.shown_areas()
        if panel := self._panel_of(widget):
            self.show_areas(tables, True, True)
            panel.open(widget)
            self.panels.setCurrentWidget(panel)
        elif self._views.indexOf(widget) >= 0:
            self.show_areas(tables, True, panels)
            self.view_tabs.setCurrentIndex(self._views.indexOf(widget))
        elif self.tables.isAncestorOf(widget):
            self.show_areas(True, plan, panels)
            _uncover(widget)

    def reveal(self, widget: QWidget) -> None:
        """Bring forward whichever part holds this widget."""
        for key, part in self._widgets.items():
            if part.isAncestorOf(widget):
                self.bring_forward(key)

    def put_away(self, key: str) -> None:
        if panel := self._panel_of(self._widgets[key]):
            panel.put_away(self._widgets[key])

    def set_title(self, key: str, title: str) -> None:
        """Of the panel that holds this section."""
        if panel := self._panel_of(self._widgets[key]):
            self.panels.setTabText(self.panels.indexOf(panel), title)

    def enlarge(self, key: str) -> None:
        """Give a panel half the height, until shrink_back()."""
        folded = self.drawer.folded
        self.bring_forward(key)
        self._size_before_enlarging = self._size_before_enlarging or (self.plan.sizes(), folded)
        self.make_room_below(self.plan.height())

    def shrink_back(self) -> None:
        if self._size_before_enlarging:
            (sizes, folded), self._size_before_enlarging = self._size_before_enlarging, None
            tables, plan, panels = self.shown_areas()
            if panels:
                self.plan.setSizes(sizes)
                self.show_areas(tables, plan, not folded)

    def show_next_view(self) -> None:
        self.view_tabs.setCurrentIndex((self.view_tabs.currentIndex() + 1) % self.view_tabs.count())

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
        stops = [part for part in (self.tables.tabBar(), self._views, self.panels.tabBar()) if part.isVisible()]
        focus = self.window().focusWidget()
        areas = [stop.parentWidget() if isinstance(stop, QTabBar) else stop for stop in stops]
        now = next((index for index, area in enumerate(areas) if area and focus and area.isAncestorOf(focus)), -1)
        stops[(now + 1) % len(stops)].setFocus(Qt.FocusReason.TabFocusReason)

    def reset_layout(self) -> None:
        self.show_areas()
        width, height = self.window().width(), self.window().height()
        tables = min(max(int(width * _TABLES_SHARE), _WIDTH_FOR_A_TRAINS_DATES), int(width * 0.4))
        self.setSizes([tables, width - tables])
        self.plan.setSizes([int(height * (1 - _PANELS_SHARE)), int(height * _PANELS_SHARE)])
        self.show_areas(panels=height >= _LEAST_HEIGHT_FOR_PANELS)

    def save_layout(self, settings: QSettings) -> None:
        self.shrink_back()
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
        (self._views if self.tables.isHidden() else self.tables.currentWidget()).setFocus()

    def _enter_table(self, index: int) -> None:
        """As on a sheet's tab in Excel, what is typed next goes to the cells."""
        if page := self.tables.widget(index):
            self.tables.setCurrentIndex(index)
            page.setFocus()

    def _toggle_panels(self) -> None:
        tables, plan, panels = self.shown_areas()
        self.show_areas(tables, plan, not panels)

    def _show_view(self, index: int) -> None:
        self._views.setCurrentIndex(index)
        if view := self._views.currentWidget():
            self._views.setFocusProxy(view)

    def _panel_of(self, section: QWidget) -> Sections | None:
        return next((panel for panel in self._sections.values() if panel.holds(section)), None)


def _uncover(widget: QWidget) -> None:
    """Turn every tab and stack around it to its page, and scroll to it."""
    page = widget
    while holder := page.parentWidget():
        if isinstance(holder, QStackedWidget):
            tabs = holder.parentWidget()
            (tabs if isinstance(tabs, QTabWidget) else holder).setCurrentWidget(page)
        elif isinstance(holder, QScrollArea):
            holder.ensureWidgetVisible(widget, 0, 0)
        elif isinstance(holder, Workspace):
            return
        page = holder
