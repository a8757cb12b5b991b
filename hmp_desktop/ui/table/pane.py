"""A tab that edits one sheet: its table, a line that explains the current cell, and what is still assumed."""

from PySide6.QtCore import QRect, Qt, QTimer
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QMenu, QPushButton, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from hmp_desktop.base.text import _, plural
from hmp_desktop.document.document import Place
from hmp_desktop.project import edits
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import plain_label, plain_tip
from hmp_desktop.ui.icons import icon
from hmp_desktop.ui.table import column_menus
from hmp_desktop.ui.table.editable_view import EditableView
from hmp_desktop.ui.table.finding import tool_button
from hmp_desktop.ui.table.sheet import SheetModel
from hmp_desktop.ui.table.sheet_view import SheetView

_TYPING_PAUSE_MS, _MANY_ROWS = 250, 3000


class Pane(QWidget):
    def __init__(self, context: AppContext, view: EditableView, key: str = "") -> None:
        """`key` is its name among the window's areas, where that is not its table's."""
        super().__init__()
        self.key = key or view.cells.table
        self.context, self.view = context, view
        self._stale = self._opened = True
        self.hint = plain_label(wrap=True)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.hint.setContentsMargins(6, 3, 6, 0)
        self._last_shown: tuple[int, str] | None = None
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.assumed_bar, self.assumed_count = QWidget(), plain_label(wrap=True)
        self.confirm_button = QPushButton(_("Confirm All"))
        self.confirm_button.clicked.connect(self._confirm_all)
        self.next_button = QPushButton(_("Show Next"))
        self.next_button.clicked.connect(self._show_next_assumed)
        bar = QHBoxLayout(self.assumed_bar)
        bar.setContentsMargins(6, 2, 4, 2)
        bar.addWidget(self.assumed_count, 1)
        bar.addWidget(self.next_button)
        bar.addWidget(self.confirm_button)
        self.parts = QVBoxLayout(self)
        self.parts.setContentsMargins(0, 0, 0, 0)
        self.parts.setSpacing(0)
        self.parts.addWidget(self.assumed_bar)
        self.parts.addWidget(view, 1)
        self.parts.addWidget(self.hint)
        self.setFocusProxy(view)
        document = context.document
        document.changed.connect(self.note_change)
        document.opened.connect(self._note_opening)
        document.lock_changed.connect(self._show_lock)
        document.reveal_requested.connect(self._reveal)
        view.selectionModel().currentChanged.connect(self._explain)
        context.actions.entries.append(self._finish_typing)

    def note_change(self) -> None:
        self._stale = True
        if self.isVisible():
            self.catch_up()

    def catch_up(self) -> None:
        if self._stale:
            opened, self._stale, self._opened = self._opened, False, False
            self.refresh(opened)

    def refresh(self, opened: bool) -> None:
        model = self.view.cells
        if opened:
            self.view.selectionModel().clear()
            self.view.scrollToTop()
        model.refresh(opened)
        if opened and self.window().focusWidget() is self.view:
            self.view.mark_first_cell()
        count = len(model.assumed())
        self.assumed_count.setText(plural("{count} assumed value (?)", "{count:,} assumed values (?)", count))
        self.assumed_bar.setVisible(count > 0)
        self._explain()

    def start_find(self) -> None:
        self.view.start_find()

    def explanation(self) -> str:
        if not self.view.currentIndex().isValid():
            return _("Type or paste as in Excel. Grey cells are worked out from the others.")
        cell = self.view.cells.cell(*self.view.here)
        return cell.tip if cell.icon else " ".join(filter(None, (self.view.field.explanation, cell.tip)))

    def showEvent(self, event: QShowEvent) -> None:
        self.catch_up()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_hint()

    def _note_opening(self) -> None:
        self._opened = True
        self.note_change()

    def _show_lock(self) -> None:
        self.confirm_button.setEnabled(not self.context.document.locked)

    def _reveal(self, place: Place) -> None:
        if place.table == self.key:
            self._go_to(place)

    def _go_to(self, place: Place) -> None:
        self.context.areas.bring_forward(self.key)
        self.catch_up()
        if not self.view.commit():
            self.view.editor.finish()
        if place.row_id is not None or place.field:
            self.view.go_to(*self.view.cells.locate(place.row_id, place.field))
        self.view.setFocus()

    def _finish_typing(self) -> bool:
        if self.view.commit():
            return True
        self.context.areas.bring_forward(self.key)
        self.view.editor.setFocus()
        self.context.say(_("Correct the cell that you are typing in first, or press Esc to leave it as it was."))
        return False

    def _explain(self) -> None:
        text = self.explanation()
        self.hint.setText(text.replace("\n", " "))
        self.hint.setToolTip(plain_tip(text))
        self._fit_hint()

    def _fit_hint(self) -> None:
        """Two lines as a rule, so that the table does not jump from cell to cell."""
        metrics = self.fontMetrics()
        room = QRect(0, 0, self.width() - 14, 0)
        needed = metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, self.hint.text()).height()
        self.hint.setFixedHeight(min(max(needed, 2 * metrics.lineSpacing()), 5 * metrics.lineSpacing()) + 6)

    def _show_next_assumed(self) -> None:
        """Most of them lie in columns that are out of sight, and nobody should confirm them unseen."""
        model = self.view.cells
        if places := [(row.id, field) for _table, row, field in model.assumed()]:
            after = places.index(self._last_shown) + 1 if self._last_shown in places else 0
            self._last_shown = places[after % len(places)]
            self._go_to(Place(model.table, *self._last_shown))

    def _confirm_all(self) -> None:
        model = self.view.cells
        self.view.setFocus()
        model.apply(edits.confirm(self.context.document.project, model.assumed()), _("Confirm Assumed Values"))


class SheetPane(Pane):
    view: SheetView

    def __init__(self, context: AppContext, model: SheetModel) -> None:
        super().__init__(context, SheetView(context, model.sheet.name(), model))
        self.filter_box, self.row_count = QLineEdit(), plain_label()
        self.filter_box.setPlaceholderText(_("Filter rows"))
        self.filter_box.setAccessibleName(_("Filter rows"))
        self.filter_box.addAction(icon("filter"), QLineEdit.ActionPosition.LeadingPosition).setText(_("Filter rows"))
        self.filter_box.returnPressed.connect(self.view.setFocus)
        self.filter_box.textChanged.connect(self._filter_soon)
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._filter)
        self.unfilter_button = tool_button("close", _("Clear Filters"), self._clear_filters)
        self.insert_button = tool_button("add", _("Insert Rows"), self._insert_rows)
        self.delete_button = tool_button("remove", _("Delete Rows"), self._delete_rows)
        self.columns_button, self.columns_menu = tool_button("columns", _("Columns")), QMenu(self)
        self.columns_button.setText(_("Columns"))
        self.columns_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.columns_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.columns_button.setMenu(self.columns_menu)
        self.columns_menu.aboutToShow.connect(self._fill_columns_menu)
        context.actions.access_keys.watch(self.columns_menu)
        tools = QHBoxLayout()
        tools.setContentsMargins(4, 3, 2, 3)
        tools.setSpacing(3)
        tools.addWidget(self.filter_box, 1)
        for widget in (self.unfilter_button, self.row_count, self.insert_button, self.delete_button):
            tools.addWidget(widget)
        tools.addWidget(self.columns_button)
        self.parts.insertLayout(0, tools)
        self.parts.insertWidget(self.parts.indexOf(self.view) + 1, self.view.column_bar)
        self.setTabOrder(self.columns_button, self.view)
        model.arranged.connect(self._show_filter)

    def refresh(self, opened: bool) -> None:
        super().refresh(opened)
        if opened:
            self.view.forget_widths()
        self._show_filter()

    def _show_lock(self) -> None:
        super()._show_lock()
        for button in (self.insert_button, self.delete_button):
            button.setEnabled(not self.context.document.locked)

    def _show_filter(self) -> None:
        model = self.view.cells
        if self.filter_box.text() != model.order.text and not self._pause.isActive():
            self.filter_box.setText(model.order.text)
        total, shown = len(model.rows), model.filled_rows()
        every = plural("{count} row", "{count:,} rows", total)
        self.row_count.setText(f"{shown:,} / {every}" if model.order.filtered else every)
        self.unfilter_button.setVisible(model.order.filtered)

    def _filter_soon(self) -> None:
        self._pause.start() if len(self.view.cells.rows) > _MANY_ROWS else self._filter()

    def _filter(self) -> None:
        model = self.view.cells
        if model.order.text != self.filter_box.text():
            model.order.text = self.filter_box.text()
            model.rearrange()

    def _clear_filters(self) -> None:
        self._pause.stop()
        column_menus.clear_filters(self.view)

    def _insert_rows(self) -> None:
        self.view.setFocus()
        if not self.view.currentIndex().isValid():
            self.view.go_to(self.view.filled_rows(), 0)
        self.view.insert_rows()

    def _delete_rows(self) -> None:
        self.view.setFocus()
        if self.view.currentIndex().isValid():
            self.view.delete_rows()

    def _fill_columns_menu(self) -> None:
        column_menus.fill_columns_menu(self.view, self.columns_menu)
