"""What every table shows: cells of plain text, in rows that are known by a key."""

import unicodedata
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt

from hmp_desktop.base.text import natural
from hmp_desktop.ui.controls import plain_tip

Index = QModelIndex | QPersistentModelIndex
Tone = Literal["", "muted", "caution", "breach"]


@dataclass(frozen=True, slots=True)
class Cell:
    text: str = ""
    sort: Any = None
    """What to sort by, if not the text."""
    tip: str = ""
    icon: str = ""
    tone: Tone = ""
    right: bool = False
    computed: bool = False
    """Shaded: it cannot be typed over."""
    slanted: bool = False
    """The program supplied the value, not the planner."""
    bold: bool = False
    note: str = ""
    """A wrapped remark under the text."""


@dataclass(frozen=True, slots=True)
class Heading:
    text: str
    tip: str = ""
    computed: bool = False
    filtered: bool = False


def folded(text: str) -> str:
    """For searching: no letter case, no full-width forms, no thousands separators."""
    return (text if text.isascii() else unicodedata.normalize("NFKC", text)).casefold().replace(",", "")


def sorted_places(values: Sequence[Any], descending: bool) -> list[int]:
    """The places of these values in their order. As in Excel, text follows numbers and blanks come last."""
    texts = {value: natural(value) for value in {value for value in values if isinstance(value, str)} if value}
    kinds: dict[str, list[int]] = {"number": [], "date": [], "other": [], "text": [], "blank": []}
    kind_of = {"int": "number", "float": "number", "Decimal": "number", "bool": "number", "date": "date", "str": "text"}
    for place, value in enumerate(values):
        blank = value is None or value == ""
        kinds["blank" if blank else kind_of.get(type(value).__name__, "other")].append(place)
    parts = [sorted(kinds[kind], key=values.__getitem__, reverse=descending) for kind in ("number", "date", "other")]
    parts.append(sorted(kinds["text"], key=lambda place: texts[values[place]], reverse=descending))
    return [place for part in (parts[::-1] if descending else parts) for place in part] + kinds["blank"]


class TableModel(QAbstractTableModel):
    sorting: tuple[int, bool] | None = None
    """The column, and whether it descends."""

    def cell(self, row: int, column: int) -> Cell:
        raise NotImplementedError

    def heading(self, column: int) -> Heading:
        raise NotImplementedError

    def key_at(self, row: int) -> Hashable:
        raise NotImplementedError

    def rows_of(self, keys: Sequence[Hashable]) -> list[int]:
        """The rows, of those that are shown, with these keys."""
        wanted = set(keys)
        return [row for row in range(self.rowCount()) if self.key_at(row) in wanted] if wanted else []

    def sort_by(self, sorting: tuple[int, bool] | None) -> None:
        """A table whose order is fixed ignores this."""

    def texts(self, column: int, rows: Sequence[int]) -> list[str]:
        """Cells as they are copied and searched."""
        return [self.cell(row, column).text for row in rows]

    def may_hold(self, column: int, wanted: str) -> bool:
        """False spares a search the work of reading this column."""
        return True

    def holds_text(self, column: int) -> bool:
        """Whether a spreadsheet should leave this column's cells as they are, not read dates and numbers in them."""
        return False

    def row_heading(self, row: int) -> Cell:
        return Cell(str(row + 1))

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.AccessibleTextRole) and index.isValid():
            return self.cell(index.row(), index.column()).text
        if role == Qt.ItemDataRole.AccessibleDescriptionRole and index.isValid():
            cell = self.cell(index.row(), index.column())
            return cell.tip or cell.note
        if role == Qt.ItemDataRole.ToolTipRole and index.isValid():
            return plain_tip(self.cell(index.row(), index.column()).tip)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return None
        across = orientation == Qt.Orientation.Horizontal
        if not 0 <= section < (self.columnCount() if across else self.rowCount()):
            return None
        heading = self.heading(section) if across else self.row_heading(section)
        return heading.text if role == Qt.ItemDataRole.DisplayRole else plain_tip(heading.tip)
