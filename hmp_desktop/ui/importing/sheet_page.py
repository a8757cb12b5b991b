"""The file as it is, with the parts that are read and those that are not marked on its sheets."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QAbstractItemView, QHBoxLayout, QSplitter, QTableView, QVBoxLayout, QWidget

from hmp_desktop.base.text import _, plural
from hmp_desktop.drawing.theme import current_theme
from hmp_desktop.importer.table.account import Account, UnreadBlock, covered_places, place_name
from hmp_desktop.importer.table.found_table import FoundTable
from hmp_desktop.importer.table.headings import field_title
from hmp_desktop.ui.controls import plain_label, plain_tip
from hmp_desktop.ui.importing.page import Asker, add_labelled, combo_of
from hmp_desktop.ui.table.listing import Cell, LazyRows, ListTable, Value
from hmp_desktop.ui.table.model import Index
from hmp_desktop.workbook.cells import as_text, column_letters
from hmp_desktop.workbook.grid import GridSheet

_ROOT = QModelIndex()
_LONGEST_TEXT = 60
_ROWS_MEASURED = 10
_MOST_MERGES_SHOWN = 500
_WIDEST_COLUMN = 160
_MOST_COLUMNS_MEASURED = 60

Part = tuple[FoundTable | UnreadBlock, int]
"""With the number of its rows."""


class MarkedSheetModel(QAbstractTableModel):
    def __init__(self, sheet: GridSheet, tables: list[FoundTable], parent: QWidget) -> None:
        """`tables` are those of this sheet that are read."""
        super().__init__(parent)
        self._sheet, self._tables = sheet, tables
        self._covered = covered_places(tables)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self._sheet.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self._sheet.rows[0]) if self._sheet.rows else 0

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        return column_letters(section) if orientation == Qt.Orientation.Horizontal else str(section + 1)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        text = as_text(self._sheet.rows[row][column])
        is_unread = bool(text) and column not in self._covered.get(row, ())
        if role == Qt.ItemDataRole.DisplayRole:
            return " ".join(text[:_LONGEST_TEXT].split())
        if role == Qt.ItemDataRole.BackgroundRole:
            theme = current_theme()
            return theme.rush if is_unread else theme.selection if self._field_at(row, column) else None
        if role == Qt.ItemDataRole.FontRole:
            font = QFont()
            font.setItalic(is_unread)
            font.setStrikeOut((row, column) in self._sheet.struck)
            font.setBold(any(row in table.heading_rows and column in table.span for table in self._tables))
            return font
        if role in (Qt.ItemDataRole.ToolTipRole, Qt.ItemDataRole.AccessibleDescriptionRole):
            field = self._field_at(row, column)
            tip = _("Not read") if is_unread else _("Read as {field}", field=field_title(field)) if field else ""
            return plain_tip(tip) if role == Qt.ItemDataRole.ToolTipRole else tip
        return None

    def _field_at(self, row: int, column: int) -> str:
        for table in self._tables if column in self._covered.get(row, ()) else ():
            if table.rows and table.heading_rows.start <= row <= table.rows[-1] and column in table.span:
                return next((field for field, place in table.columns.items() if place == column), "")
        return ""


class SheetPage(QSplitter):
    def __init__(self, asker: Asker) -> None:
        super().__init__(childrenCollapsible=False)
        self._grid = asker.request.source.grid
        self._account = Account((), (), "")
        self._parts: list[Part] = []
        self.parts = ListTable(_("Parts of the file"), [_("Part"), _("Result")], stretch=1)
        self.sheet = combo_of({index: sheet.name for index, sheet in enumerate(self._grid.sheets)})
        self.sheet.setCurrentIndex(asker.request.source.likeliest.sheet_index)
        self.cells = QTableView()
        self.cells.setAccessibleName(_("Cells of the sheet"))
        self.cells.setTabKeyNavigation(False)
        self.cells.setWordWrap(False)
        self.cells.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.cells.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        right, top = QWidget(), QHBoxLayout()
        add_labelled(top, _("Sheet"), self.sheet)
        top.addSpacing(12)
        top.addWidget(plain_label(_("Blue cells are read. Yellow cells in italics are not."), wrap=True), 1)
        layout = QVBoxLayout(right)
        layout.addLayout(top)
        layout.addWidget(self.cells)
        self.addWidget(self.parts)
        self.addWidget(right)
        self.setSizes([270, 750])
        self.parts.picked.connect(self._go_to_part)
        self.sheet.activated.connect(self._show_sheet)

    def show_account(self, account: Account | None) -> None:
        """None if the file was refused, so that nothing is read."""
        self._account = account or Account((), (), "")
        self._parts = [*self._account.read, *((block, block.row_count) for block in self._account.unread)]
        self.parts.set_rows(LazyRows(self._parts, _part_row))
        self._show_sheet()

    def _show_sheet(self) -> None:
        index, before = self.sheet.currentIndex(), self.cells.model()
        tables = [table for table, _count in self._account.read if table.sheet_index == index]
        self.cells.setModel(MarkedSheetModel(self._grid.sheets[index], tables, self))
        if before:
            before.deleteLater()
        self.cells.clearSpans()
        for top, left, bottom, right in self._grid.sheets[index].merged[:_MOST_MERGES_SHOWN]:
            if (top, left) != (bottom, right):
                self.cells.setSpan(top, left, bottom + 1 - top, right + 1 - left)
        self._fit_columns(self._grid.sheets[index], tables)

    def _fit_columns(self, sheet: GridSheet, tables: list[FoundTable]) -> None:
        """To the first rows of the tables, so that a long title widens nothing."""
        first = [row for table in tables[:3] for row in (table.heading_row, *table.rows[:_ROWS_MEASURED])]
        lines = [sheet.rows[row] for row in first] or sheet.rows[:_ROWS_MEASURED]
        for column, cells in zip(range(_MOST_COLUMNS_MEASURED), zip(*lines, strict=True), strict=False):
            widest = max(self.fontMetrics().horizontalAdvance(as_text(cell)[:_LONGEST_TEXT]) for cell in cells)
            self.cells.setColumnWidth(column, min(widest + 16, _WIDEST_COLUMN) if widest else _WIDEST_COLUMN // 2)

    def _go_to_part(self) -> None:
        for place in self.parts.selected_keys()[:1]:
            part, _count = self._parts[place]
            row, column = (part.heading_rows.start, part.span.start) if isinstance(part, FoundTable) else part.cells[0]
            if part.sheet_index != self.sheet.currentIndex():
                self.sheet.setCurrentIndex(part.sheet_index)
                self._show_sheet()
            corner = self.cells.model().index(row, column)
            self.cells.scrollTo(corner, QAbstractItemView.ScrollHint.PositionAtTop)


def _part_row(counted: Part) -> list[Value]:
    part, count = counted
    if isinstance(part, FoundTable):
        return [place_name(part), Cell(plural("{count:,} row read", "{count:,} rows read", count), icon="done")]
    if part.may_hold_trains():
        text = plural("{count:,} row not read", "{count:,} rows not read", count)
        return [place_name(part), Cell(text, tip=part.beginning(), icon="warning", tone="caution")]
    return [place_name(part), Cell(_("A note, not read"), tip=part.beginning(), tone="muted")]
