"""The window's layout: tables on the left, the timeline or another view in the centre, five panels below it.

On a small screen, tabs close up before they scroll, and those under the timeline fold away. A panel's first section
is always there; others come with a task and go after it.
"""

from functools import partial

from PySide6.QtCore import QByteArray, QEvent, QSettings, QSize, Qt, Signal
from PySide6.QtWidgets import (
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QStackedWidget,
    QTabBar,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from hmp_desktop.base.text import _
from hmp_desktop.ui.context import Area
from hmp_desktop.ui.controls import named, plain_action
from hmp_desktop.ui.icons import icon

_LEAST_PADDING, _LEAST_HEIGHT, _ANY_HEIGHT = 8, 120, 16_777_215


_TABLES_SHARE, _PANELS_SHARE = 0.36, 0.27
_WIDTH_FOR_A_TRAINS_DATES = 436
_LEAST_HEIGHT_FOR_PANELS = 640

_VIEW_TABS_STYLE = """
QTabBar::tab { padding: 4px 12px; border: 1px solid palette(mid); background: palette(base); color: palette(text); }
QTabBar::tab:selected { background: palette(highlight); color: palette(highlighted-text); }
"""


class _TightBar(QTabBar):
    def minimumTabSizeHint(self, index: int) -> QSize:
        width = self.fontMetrics().horizontalAdvance(self.tabText(index)) + _LEAST_PADDING
        return QSize(width, self.tabSizeHint(index).height())


class Tabs(QTabWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setTabBar(_TightBar())
        self.setDocumentMode(True)
        self.tabBar().setExpanding(False)
        self.tabBar().setAccessibleName(name)


class Drawer(QWidget):
    """The notices and the panels. A notice takes its room from the panels, so that no row moves under the pointer."""

    toggled = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.tabs, self.button, self.folded = Tabs(_("Panels")), QToolButton(autoRaise=True), False
        self.tabs.setCornerWidget(self.button, Qt.Corner.TopRightCorner)
        self.tabs.setMinimumWidth(360)
        self._parts = QVBoxLayout(self)
        self._parts.setContentsMargins(0, 0, 0, 0)
        self._parts.setSpacing(0)
        self._parts.addWidget(self.tabs, 1)
        self.button.clicked.connect(self.toggled)
        self.tabs.tabBarClicked.connect(self._unfold)
        self.tabs.currentChanged.connect(self._unfold)
        self.fold(False)

    def add_notice(self, notice: QWidget) -> None:
        self._parts.insertWidget(0, notice)

    def fold(self, folded: bool) -> None:
        """Folded, only the tabs show, and with them the count of problems."""
        self.folded, bar = folded, self.tabs.tabBar().sizeHint().height()
        if pages := self.tabs.findChild(QStackedWidget, options=Qt.FindChildOption.FindDirectChildrenOnly):
            pages.setHidden(folded)
        self.tabs.setMinimumHeight(bar if folded else _LEAST_HEIGHT)
        self.tabs.setMaximumHeight(bar if folded else _ANY_HEIGHT)
        name = _("Show the Panels") if folded else _("Hide the Panels")
        self.button.setIcon(icon("unfold" if folded else "fold"))
        self.button.setAccessibleName(name)
        self.button.setToolTip(f"{name} (Ctrl+3)")
        self._fit()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize):
            self._fit()
        return super().event(event)

    def _fit(self) -> None:
        least = max(self._parts.minimumSize().height(), self._parts.heightForWidth(self.width()) * self.folded)
        self.setMinimumHeight(least)
        self.setMaximumHeight(least if self.folded else _ANY_HEIGHT)

    def _unfold(self) -> None:
        if self.folded:
            self.toggled.emit()


class Sections(QWidget):
    """The sections are stacked, and one is open at a time, since the panel is low. A lone section has no heading."""

    def __init__(self) -> None:
        super().__init__()
        self._headings: dict[QWidget, QToolButton] = {}
        self._present: list[QWidget] = []
        """In the order in which they were opened: the last is open."""
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(0)

    def add(self, title: str, section: QWidget) -> None:
        heading = self._headings[section] = QToolButton(autoRaise=True)
        heading.setText(plain_action(title))
        heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        heading.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        heading.setFixedHeight(self.fontMetrics().height() + 4)
        heading.clicked.connect(partial(self._toggle, section))
        self._column.addWidget(heading)
        self._column.addWidget(section, 1)
        if not self._present:
            self._present.append(section)
        self._arrange()

    def holds(self, section: QWidget) -> bool:
        return section in self._headings

    def open(self, section: QWidget) -> None:
        self._present = [*(each for each in self._present if each is not section), section]
        self._arrange()

    def put_away(self, section: QWidget) -> None:
        if section in self._present and section is not next(iter(self._headings)):
            self._present.remove(section)
            self._arrange()

    def _toggle(self, section: QWidget) -> None:
        self.open(self._present[-2] if section is self._present[-1] else section)

    def _arrange(self) -> None:
        for section, heading in self._headings.items():
            is_open = section is self._present[-1]
            heading.setVisible(section in self._present and len(self._present) > 1)
            heading.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
            section.setVisible(is_open)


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
            "outlook": _("Outlook"),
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
