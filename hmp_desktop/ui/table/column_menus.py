"""The menus of a sheet's columns: sorting, filtering, which columns show, and the planner's own."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

from PySide6.QtCore import QAbstractListModel, QModelIndex, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QInputDialog,
    QLineEdit,
    QListView,
    QMenu,
    QVBoxLayout,
    QWidget,
)

from hmp_desktop.base.text import _, natural
from hmp_desktop.project import edits
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import plain_action
from hmp_desktop.ui.icons import icon
from hmp_desktop.ui.table.fields import Field, Own
from hmp_desktop.ui.table.model import Index, folded
from hmp_desktop.ui.table.moves import Spot
from hmp_desktop.ui.table.sheet import SheetModel, filter_values
from hmp_desktop.workbook.cells import clean
from hmp_desktop.workbook.columns import heading_key

_ROOT = QModelIndex()


class _Values(QAbstractListModel):
    def __init__(self, parent: QWidget, ticked: Collection[str]) -> None:
        super().__init__(parent)
        self.listed: list[str] = []
        self.ticked = set(ticked)

    def show(self, listed: list[str]) -> None:
        self.beginResetModel()
        self.listed = listed
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.listed)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsUserCheckable

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            return self.listed[index.row()].replace("\n", " ") or _("(blank)")
        if role == Qt.ItemDataRole.CheckStateRole:
            return Qt.CheckState.Checked if self.listed[index.row()] in self.ticked else Qt.CheckState.Unchecked
        return None

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        self.ticked ^= {self.listed[index.row()]}
        self.dataChanged.emit(index, index)
        return True


class FilterDialog(QDialog):
    def __init__(self, parent: QWidget, heading: str, values: Collection[str], ticked: Collection[str] | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Filter: {column}", column=heading))
        self._all = sorted(values, key=natural)
        self._values = _Values(self, values if ticked is None else ticked)
        self.search, self.everything, self.list = QLineEdit(), QCheckBox(_("All of these")), QListView()
        self.search.setPlaceholderText(_("Find"))
        self.search.setAccessibleName(_("Find"))
        self.search.textChanged.connect(self._narrow)
        self.everything.clicked.connect(self._tick_all)
        self.list.setAccessibleName(heading)
        self.list.setUniformItemSizes(True)
        self.list.setModel(self._values)
        self._values.dataChanged.connect(self._show_whether_all)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (self.search, self.everything, self.list, buttons):
            layout.addWidget(widget)
        self.resize(300, 380)
        self._narrow()

    def chosen(self) -> frozenset[str]:
        """As in Excel, only what the search still lists counts."""
        return frozenset(self._values.ticked.intersection(self._values.listed))

    def _narrow(self) -> None:
        wanted = folded(self.search.text().strip())
        self._values.show([value for value in self._all if wanted in folded(value)])
        self._show_whether_all()

    def _tick_all(self, ticked: bool) -> None:
        values = self._values
        values.ticked = values.ticked.union(values.listed) if ticked else values.ticked.difference(values.listed)
        self.list.viewport().update()

    def _show_whether_all(self) -> None:
        self.everything.setChecked(self._values.ticked.issuperset(self._values.listed))


class ViewOfSheet(Protocol):
    """What these menus need of the view that opens them."""

    cells: SheetModel
    context: AppContext

    @property
    def here(self) -> Spot: ...

    @property
    def field(self) -> Field: ...

    def window(self) -> QWidget: ...

    def may_edit(self) -> bool: ...

    def go_to(self, row: int, column: int) -> None: ...

    def select_column(self, column: int) -> None: ...


def heading_menu(view: ViewOfSheet, column: int) -> QMenu:
    model, menu = view.cells, QMenu(view.window())
    view.context.actions.access_keys.watch(menu)
    field = model.fields[column]
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    menu.addAction(icon("sort-up"), _("Sort Ascending"), partial(model.sort_by, (column, False)))
    menu.addAction(icon("sort-down"), _("Sort Descending"), partial(model.sort_by, (column, True)))
    menu.addAction(_("Do Not Sort"), partial(model.sort_by, None)).setEnabled(model.sorting is not None)
    menu.addSeparator()
    menu.addAction(icon("filter"), _("Filter by Value…"), partial(ask_filter, view, field))
    menu.addAction(_("Clear Filters"), partial(clear_filters, view)).setEnabled(model.order.filtered)
    menu.addSeparator()
    menu.addAction(_("Select Column"), partial(view.select_column, column))
    menu.addAction(_("Hide Column"), partial(model.show_fields, [field.key], False)).setEnabled(column > 0)
    if isinstance(field, Own):
        menu.addAction(_("Delete Column"), partial(delete_own_column, view, field))
    return menu


def fill_columns_menu(view: ViewOfSheet, menu: QMenu) -> None:
    model = view.cells
    fields = model.all_fields()
    menu.clear()
    for submenu in menu.findChildren(QMenu):
        submenu.deleteLater()
    menu.addAction(_("Show All Columns"), partial(model.show_fields, [field.key for field in fields], True))
    menu.addAction(icon("add"), _("Add Your Own Column…"), partial(add_own_column, view))
    if model.leading:
        action = menu.addAction(_("In the Workbook's Order"), partial(_switch_order, view))
        action.setCheckable(True)
        action.setChecked(model.workbook_order)
    menu.addSeparator()
    rare = QMenu(_("Seldom Used"), menu)
    for field in fields[1:]:
        shown = field in model.fields
        action = (rare if field.extra else menu).addAction(
            plain_action(field.heading), partial(model.show_fields, [field.key], not shown)
        )
        action.setCheckable(True)
        action.setChecked(shown)
    if not rare.isEmpty():
        menu.addMenu(rare)


def ask_filter(view: ViewOfSheet, field: Field) -> None:
    order = view.cells.order
    values = set(filter_values(field, view.cells.rows))
    dialog = FilterDialog(view.window(), field.heading, values, order.allowed.get(field))
    if view.context.ask.run(dialog):
        order.allowed.pop(field, None)
        if (chosen := dialog.chosen()) != values:
            order.allowed[field] = chosen
        view.cells.rearrange()


def keep_like_current(view: ViewOfSheet) -> None:
    if source := view.cells.row_at(view.here.row):
        view.cells.order.allowed[view.field] = frozenset(filter_values(view.field, [source]))
        view.cells.rearrange()


def clear_filters(view: ViewOfSheet) -> None:
    view.cells.order.clear_filters()
    view.cells.rearrange()


def add_own_column(view: ViewOfSheet) -> None:
    dialog = QInputDialog(view.window())
    dialog.setWindowTitle(_("Add Your Own Column"))
    dialog.setLabelText(_("Heading of the new column:"))
    if not view.may_edit() or not view.context.ask.run(dialog) or not (heading := clean(dialog.textValue())):
        return
    model, project = view.cells, view.context.document.project
    known = model.sheet.find(heading)
    taken = [field for field in model.all_fields() if heading_key(field.heading) == heading_key(heading)]
    if known or taken:
        view.context.say(_("The table has this column already."))
        key = known.field if known else taken[0].key
    else:
        model.apply(replace(project, own_columns=(*project.own_columns, (model.table, heading))), _("Add Column"))
        key = Own(heading).key
    view.go_to(view.here.row, model.locate(None, key)[1])


def delete_own_column(view: ViewOfSheet, field: Own) -> None:
    if view.may_edit():
        table, project = view.cells.table, view.context.document.project
        rows = (edits.with_own_cell(row, field.heading, None) if row.own else row for row in project.rows(table))
        columns = tuple(each for each in project.own_columns if each != (table, field.heading))
        project = replace(project, own_columns=columns, hidden_columns=project.hidden_columns - {(table, field.key)})
        view.cells.apply(edits.with_rows(project, table, rows), _("Delete Column"))


def _switch_order(view: ViewOfSheet) -> None:
    view.cells.workbook_order = not view.cells.workbook_order
    view.cells.rearrange(anew=False)
