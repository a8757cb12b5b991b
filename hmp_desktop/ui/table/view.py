"""What all tables share: Excel's ways to move and select, copying, finding and sorting."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QKeySequence, QMouseEvent, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractButton, QAbstractItemView, QHeaderView, QMenu, QTableView

from hmp_desktop.base.text import _
from hmp_desktop.drawing.theme import current_theme
from hmp_desktop.ui.actions import AccessKeys
from hmp_desktop.ui.table import clipboard
from hmp_desktop.ui.table.finding import FindBar
from hmp_desktop.ui.table.model import TableModel
from hmp_desktop.ui.table.moves import ARROWS, Key, Modifier, Spot, end_of_run
from hmp_desktop.ui.table.painting import CellPainter, Headings, cell_width

_Select = QItemSelectionModel.SelectionFlag
_SCROLL_EVERY_MS = 60


class _Kept(NamedTuple):
    """What a table shows again after its rows have changed."""

    scroll: int
    current: Spot
    key: Hashable
    selected: list[Hashable]
    columns: list[int]


class TableView(QTableView):
    picked = Signal(object)
    """The planner changed the selection; the keys of its rows."""

    whole_rows = False

    def __init__(self, name: str, model: TableModel) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.cells = model
        model.setParent(self)
        self.headings = Headings(Qt.Orientation.Horizontal, self, model)
        self.setHorizontalHeader(self.headings)
        self.setVerticalHeader(Headings(Qt.Orientation.Vertical, self, model))
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self._painter = CellPainter(self, model)
        self.setItemDelegate(self._painter)
        self.setModel(model)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setAutoScroll(False)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerItem)
        self.headings.sectionPressed.disconnect()
        self.headings.sectionEntered.disconnect()
        self.headings.sectionClicked.connect(self.heading_clicked)
        for corner in self.findChildren(QAbstractButton):
            corner.setAccessibleName(_("Select all cells"))
        self.find_bar: FindBar | None = None
        self._far = Spot(0, 0)
        """The selection's corner opposite the current cell."""
        self._kept: _Kept | None = None
        self._dragging = self._under_mouse = False
        self._pointer = QPoint()
        self._scrolling = QTimer(self, interval=_SCROLL_EVERY_MS)
        self._scrolling.timeout.connect(self._drag)
        model.modelAboutToBeReset.connect(self._keep_place)
        model.modelReset.connect(self._restore_place)

    @property
    def here(self) -> Spot:
        current = self.currentIndex()
        return Spot(max(current.row(), 0), max(current.column(), 0))

    def selected_rows(self) -> list[int]:
        return sorted({row for rows, _columns in self.selected_blocks() for row in rows})

    def selected_blocks(self) -> list[tuple[range, range]]:
        """The rows and the columns of each part of the selection."""
        return [
            (range(span.top(), span.bottom() + 1), range(span.left(), span.right() + 1))
            for span in self.selectionModel().selection()  # type: ignore[attr-defined]
        ]

    def selected_columns(self) -> list[int]:
        return sorted({column for _rows, columns in self.selected_blocks() for column in columns})

    def selected_keys(self) -> list:
        return [key for key in map(self.cells.key_at, self.selected_rows()) if key is not None]

    def current_key(self) -> Hashable:
        return self.cells.key_at(self.here.row) if self.currentIndex().isValid() else None

    def select_keys(self, keys: Iterable[Hashable]) -> None:
        """Select these rows and show the first, without saying that the planner picked them."""
        rows = self.cells.rows_of(list(keys))
        if rows == self.selected_rows():
            return
        self._select_rows(rows, range(self.cells.columnCount()))
        if rows and (self.here.row not in rows or not self.currentIndex().isValid()):
            self._make_current(Spot(rows[0], self.here.column))
            self.show_cell(self.here)

    def go_to(self, row: int, column: int, far: Spot | None = None) -> None:
        """Make a cell the current one, and select from it to `far`."""
        if self.cells.rowCount() and self.cells.columnCount():
            self._make_current(self._inside(row, column))
            self._select_to(self._inside(*far) if far else self.here, _Select.ClearAndSelect)
            self._follow(self.here)
            self._say_picked()

    def show_cell(self, spot: Spot) -> None:
        self.scrollTo(self.cells.index(*spot))

    def selectAll(self) -> None:
        self._select_rows(range(self.filled_rows()), range(self.cells.columnCount()))
        self._say_picked()

    def filled_rows(self) -> int:
        return self.cells.rowCount()

    def fitting_width(self, column: int) -> int:
        """Judged from a few rows, so that a long table costs no more than a short one."""
        count, metrics = self.cells.rowCount(), self.fontMetrics()
        rows = {*range(min(count, 12)), *range(0, count, count // 12 + 1)}
        widths = (cell_width(self.cells.cell(row, column), metrics) for row in rows)
        return max(self.headings.width_for(column), min(max(widths, default=0), 24 * metrics.height()))

    def widen(self, column: int, width: int) -> None:
        """Make room for a cell that was cut short, unless the planner chose the column's width."""

    def copy(self, with_headings: bool = False) -> None:
        """Parts that were selected apart close up, and what was not selected between them is blank."""
        rows, columns, blocks = self.selected_rows(), self.selected_columns(), self.selected_blocks()
        if not rows:
            return
        texts = []
        for column in columns:
            chosen = {row for part, across in blocks if column in across for row in part}
            cells = self.cells.texts(column, rows)
            if len(chosen) < len(rows):
                cells = [text if row in chosen else "" for row, text in zip(rows, cells, strict=True)]
            texts.append([self.cells.heading(column).text, *cells] if with_headings else cells)
        clipboard.copy_columns(texts, [self.cells.holds_text(column) for column in columns])

    def copy_with_headings(self) -> None:
        self.copy(with_headings=True)

    def start_find(self) -> None:
        if self.find_bar is None:
            self.find_bar = FindBar(self, self.cells)
            self.find_bar.found.connect(self.go_to)
        self.find_bar.start()

    def heading_clicked(self, column: int) -> None:
        """Up, down, then the table's own order again."""
        steps = {(column, False): (column, True), (column, True): None}
        self.cells.sort_by(steps.get(self.cells.sorting or (-1, False), (column, False)))

    def fill_menu(self, menu: QMenu) -> None:
        menu.addAction(_("&Copy"), self.copy)
        menu.addAction(_("Copy with &Headings"), self.copy_with_headings)
        menu.addAction(_("&Find…"), self.start_find)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.fill_menu(menu)
        AccessKeys(menu).watch(menu)
        menu.popup(event.globalPos())

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and self.takes(event):
            event.accept()
            return True
        return super().event(event)

    def takes(self, event: QKeyEvent) -> bool:
        """Whether this key is the table's, even if a command of the window has it too."""
        standard = QKeySequence.StandardKey
        moves = event.key() in ARROWS and not event.modifiers() & Modifier.AltModifier
        return self.hasFocus() and (moves or any(map(event.matches, (standard.Copy, standard.SelectAll))))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        extend = bool(event.modifiers() & Modifier.ShiftModifier)
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.matches(QKeySequence.StandardKey.Find):
            self.start_find()
        elif event.matches(QKeySequence.StandardKey.SelectAll):
            self.selectAll()
        elif self.cells.rowCount() and (spot := self._moved(self._far if extend else self.here, event)):
            if not self.currentIndex().isValid():
                self.go_to(0, 0)
            elif extend:
                self._extend_to(spot, _Select.ClearAndSelect)
            else:
                self.go_to(*spot)
        else:
            event.ignore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.position().toPoint())
        if not index.isValid():
            return
        spot, held = Spot(index.row(), index.column()), event.modifiers()
        self._dragging, self._under_mouse = event.button() == Qt.MouseButton.LeftButton, True
        if not self._dragging:
            if not self.selectionModel().isSelected(index):
                self.go_to(*spot)
        elif held & Modifier.ShiftModifier and self.currentIndex().isValid():
            self._extend_to(spot, _Select.ClearAndSelect)
        elif held & Modifier.ControlModifier:
            self._make_current(spot)
            self._select_to(spot, _Select.Toggle)
            self._say_picked()
        else:
            self.go_to(*spot)
        self._under_mouse = False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._dragging and event.buttons() & Qt.MouseButton.LeftButton:
            self._pointer = event.position().toPoint()
            if self.viewport().rect().contains(self._pointer):
                self._scrolling.stop()
                self._drag()
            elif not self._scrolling.isActive():
                self._scrolling.start()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._dragging = False
        self._scrolling.stop()

    def paintEvent(self, event: QPaintEvent) -> None:
        self._painter.theme = current_theme()
        super().paintEvent(event)
        if self._painter.cut_short:
            QTimer.singleShot(0, self, self._widen_columns)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.find_bar:
            self.find_bar.place()

    def _widen_columns(self) -> None:
        needed, self._painter.cut_short = self._painter.cut_short, {}
        for column, width in needed.items():
            if column < self.cells.columnCount():
                self.widen(column, width)

    def _drag(self) -> None:
        self._under_mouse = self.viewport().rect().contains(self._pointer)
        if (spot := self._dragged_to(self._pointer)) != self._far:
            self._extend_to(spot, _Select.SelectCurrent)
        self._under_mouse = False

    def _dragged_to(self, point: QPoint) -> Spot:
        """Past an edge it is a step further, and the longer the further the mouse is."""
        room, far = self.viewport().rect(), self._far
        row, column = self.rowAt(point.y()), self.columnAt(point.x())
        if not 0 <= point.y() <= room.bottom():
            row = far.row + (point.y() // 12 if point.y() < 0 else 1 + (point.y() - room.bottom()) // 12)
        elif row < 0:
            row = self.cells.rowCount()
        if not 0 <= point.x() <= room.right() or column < 0:
            column = far.column + (-1 if point.x() < 0 else 1)
        return self._inside(row, column)

    def _moved(self, start: Spot, event: QKeyEvent) -> Spot | None:
        key, jump = event.key(), bool(event.modifiers() & Modifier.ControlModifier)
        page = max(1, self.viewport().height() // self.verticalHeader().defaultSectionSize() - 1)
        ends = jump or self.whole_rows
        if key in ARROWS:
            down, across = ARROWS[key]
            return self._edge(start, down, across) if jump else self._inside(start.row + down, start.column + across)
        if key in (Key.Key_PageUp, Key.Key_PageDown) and not jump:
            return self._inside(start.row + (page if key == Key.Key_PageDown else -page), start.column)
        if key == Key.Key_Home:
            return Spot(0 if ends else start.row, 0)
        if key == Key.Key_End:
            return self._inside(self.filled_rows() - 1 if ends else start.row, self.cells.columnCount())
        return None

    def _edge(self, start: Spot, down: int, across: int) -> Spot:
        if down:
            line = self.cells.texts(start.column, range(max(self.filled_rows(), start.row + 1)))
            return Spot(end_of_run(line, start.row, down), start.column)
        line = [self.cells.cell(start.row, column).text for column in range(self.cells.columnCount())]
        return Spot(start.row, end_of_run(line, start.column, across))

    def _inside(self, row: int, column: int) -> Spot:
        return Spot(max(0, min(row, self.cells.rowCount() - 1)), max(0, min(column, self.cells.columnCount() - 1)))

    def _make_current(self, spot: Spot) -> None:
        self._far = spot
        self.selectionModel().setCurrentIndex(self.cells.index(*spot), _Select.NoUpdate)
        for part in (self, self.headings, self.verticalHeader()):
            part.viewport().update()

    def _follow(self, spot: Spot) -> None:
        """A cell that is half in view must not slide from under the mouse between two clicks."""
        if not self._under_mouse:
            self.show_cell(spot)

    def _extend_to(self, far: Spot, how: QItemSelectionModel.SelectionFlag) -> None:
        self._select_to(far, how)
        self._follow(far)
        self._say_picked()

    def _select_to(self, far: Spot, how: QItemSelectionModel.SelectionFlag) -> None:
        self._far = far
        top, bottom = sorted((self.here.row, far.row))
        left, right = (0, self.cells.columnCount() - 1) if self.whole_rows else sorted((self.here.column, far.column))
        self.selectionModel().select(QItemSelection(self.cells.index(top, left), self.cells.index(bottom, right)), how)

    def _select_rows(self, rows: Sequence[int], columns: Sequence[int]) -> None:
        selection, index = QItemSelection(), self.cells.index
        for _gap, run in groupby(enumerate(rows if columns else ()), lambda pair: pair[1] - pair[0]):
            together = [row for _place, row in run]
            selection.select(index(together[0], columns[0]), index(together[-1], columns[-1]))
        # Qt compares each new part with each old one, so the old ones go first.
        self.selectionModel().clearSelection()
        self.selectionModel().select(selection, _Select.Select)

    def _say_picked(self) -> None:
        self.picked.emit(self.selected_keys())

    def _keep_place(self) -> None:
        self._kept = None
        if self.currentIndex().isValid() or self.verticalScrollBar().value() or self.selectionModel().hasSelection():
            place = self.here, self.current_key(), self.selected_keys(), self.selected_columns()
            self._kept = _Kept(self.verticalScrollBar().value(), *place)

    def _restore_place(self) -> None:
        if not (kept := self._kept) or not self.cells.rowCount():
            return
        rows = self.cells.rows_of([kept.key])
        if rows or not self.whole_rows:
            self._make_current(self._inside(rows[0] if rows else kept.current.row, kept.current.column))
        selected = self.cells.rows_of(kept.selected)
        columns = [column for column in kept.columns if column < self.cells.columnCount()]
        self._select_rows(selected or ([] if self.whole_rows else [self.here.row]), columns)
        self.updateGeometries()
        self.verticalScrollBar().setValue(kept.scroll)
