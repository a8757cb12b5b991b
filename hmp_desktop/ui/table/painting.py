"""Paints cells and headings. Asking the model once a cell, not once a role, keeps scrolling quick."""

from PySide6.QtCore import QEvent, QPoint, QPointF, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QHelpEvent, QIcon, QPainter, QPen, QPixmap
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QToolTip,
)

from hmp_desktop.drawing.theme import current_theme
from hmp_desktop.ui.controls import plain_tip
from hmp_desktop.ui.icons import icon
from hmp_desktop.ui.table.model import Cell, Index, TableModel

PADDING, ICON = 5, 14
MENU_WIDTH = 14

_Align = Qt.AlignmentFlag
_LEFT, _RIGHT = _Align.AlignLeft | _Align.AlignVCenter, _Align.AlignRight | _Align.AlignVCenter
_WRAPPED = _Align.AlignLeft | _Align.AlignTop | Qt.TextFlag.TextWordWrap
_CENTRED = _Align.AlignCenter | Qt.TextFlag.TextWordWrap


def cell_width(cell: Cell, metrics: QFontMetrics) -> int:
    return metrics.horizontalAdvance(cell.text[:200]) + 2 * PADDING + 3 + (ICON + 2 if cell.icon else 0)


def cell_height(cell: Cell, metrics: QFontMetrics, width: int) -> int:
    note = metrics.boundingRect(QRect(0, 0, width - 2 * PADDING - 1, 0), _WRAPPED, cell.note).height() + 5
    return metrics.height() + 7 + (note if cell.note else 0)


def paint_arrow(painter: QPainter, centre: QPoint, colour: QColor, up: bool = False) -> None:
    x, y, drop = centre.x() + 0.5, centre.y() + 0.5, -2 if up else 2
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(colour, 1.3))
    painter.drawPolyline([QPointF(x - 3.5, y - drop), QPointF(x, y + drop), QPointF(x + 3.5, y - drop)])
    painter.restore()


class Icons:
    """Icons in any colour, drawn once."""

    def __init__(self) -> None:
        self._drawn: dict[tuple[str, int, float], QPixmap] = {}

    def paint(self, painter: QPainter, name: str, colour: QColor, left: int, middle: int) -> None:
        scale = painter.device().devicePixelRatioF()
        if (key := (name, colour.rgb(), scale)) not in self._drawn:
            pixmap = self._drawn[key] = icon(name).pixmap(QSize(ICON, ICON), scale, QIcon.Mode.Normal)
            with QPainter(pixmap) as tint:
                tint.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
                tint.fillRect(pixmap.rect(), colour)
        painter.drawPixmap(left, middle - ICON // 2, self._drawn[key])


class CellPainter(QStyledItemDelegate):
    def __init__(self, view: QTableView, model: TableModel) -> None:
        super().__init__(view)
        self._model = model
        self._icons = Icons()
        self._line = view.fontMetrics().height() + 6
        self.theme = current_theme()
        self.cut_short: dict[int, int] = {}
        """The width that each column needs for a short text that did not fit, such as a date or a number."""

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        cell, theme, rect = self._model.cell(index.row(), index.column()), self.theme, option.rect
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(rect, theme.selection)
        else:
            painter.fillRect(rect, theme.window if cell.computed else theme.paper)
        if not (cell.text or cell.icon):
            return
        colour = getattr(theme, cell.tone or "text")
        space = rect.adjusted(PADDING, 0, -PADDING, 0)
        font = option.font
        if cell.note:
            painter.setFont(font)
            painter.setPen(theme.muted)
            painter.drawText(space.adjusted(0, self._line - 1, 0, 0), _WRAPPED, cell.note)
            space.setHeight(self._line)
        if cell.icon:
            self._icons.paint(painter, cell.icon, colour, space.left() - 1, space.center().y() + 1)
            space.setLeft(space.left() + ICON + 1)
        if cell.slanted or cell.bold:
            font = QFont(font)
            font.setItalic(cell.slanted)
            font.setBold(cell.bold)
        painter.setFont(font)
        painter.setPen(colour)
        metrics, whole = painter.fontMetrics(), cell.text.replace("\n", " ")
        text = metrics.elidedText(whole, Qt.TextElideMode.ElideRight, space.width())
        if text != whole and (width := cell_width(cell, metrics)) <= 13 * metrics.height():
            self.cut_short[index.column()] = max(width, self.cut_short.get(index.column(), 0))
        painter.drawText(space, _RIGHT if cell.right else _LEFT, text)

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(cell_width(self._model.cell(index.row(), index.column()), option.fontMetrics), self._line + 1)

    def helpEvent(self, event: QHelpEvent, view: QAbstractItemView, option: QStyleOptionViewItem, index: Index) -> bool:
        """The tooltip also gives the whole of a text that was cut short."""
        if event.type() != QEvent.Type.ToolTip or not index.isValid():
            return False
        cell = self._model.cell(index.row(), index.column())
        cut = cell_width(cell, option.fontMetrics) - 2 > option.rect.width() or "\n" in cell.text
        lines = (cell.text[:1000] if cut and cell.text not in cell.tip else "", cell.tip)
        QToolTip.showText(event.globalPos(), plain_tip("\n".join(filter(None, lines))), view.viewport(), option.rect)
        return True


class Headings(QHeaderView):
    """Qt's own heading asks every selected row whether it can be selected, which stalls a large table."""

    def __init__(self, orientation: Qt.Orientation, view: QTableView, model: TableModel) -> None:
        super().__init__(orientation, view)
        self._view, self._model = view, model
        self._icons = Icons()
        self.lines = 1
        self.has_menus = False
        self.setSectionsClickable(True)
        self.setMinimumSectionSize(16)

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        digits = max(2, len(str(self._model.rowCount())))
        return QSize(metrics.horizontalAdvance("0" * digits) + 2 * PADDING, self.lines * metrics.height() + 7)

    def width_for(self, column: int) -> int:
        """The least that shows the whole heading."""
        text, metrics = self._model.heading(column).text[:60], self.fontMetrics()
        width = metrics.horizontalAdvance(text)
        if self.lines > 1 and width > 4.5 * metrics.height():
            for narrow in range(width // 2, width, 4):
                box = metrics.boundingRect(QRect(0, 0, narrow, 0), _CENTRED, text)
                if box.height() < (self.lines + 0.5) * metrics.height():
                    width = box.width()
                    break
        return width + PADDING + MENU_WIDTH + 2

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        theme, current = current_theme(), self._view.currentIndex()
        across = self.orientation() == Qt.Orientation.Horizontal
        here = self.has_menus and current.column() == section if across else current.row() == section
        painter.fillRect(rect, theme.selection if here else theme.window)
        painter.setPen(theme.grid)
        painter.drawLine(rect.topRight(), rect.bottomRight())
        painter.drawLine(rect.bottomLeft(), rect.bottomRight())
        painter.setFont(self.font())
        if across:
            self._paint_column(painter, rect, section)
        elif (cell := self._model.row_heading(section)).icon:
            colour = getattr(theme, cell.tone or "muted")
            self._icons.paint(painter, cell.icon, colour, rect.center().x() - ICON // 2, rect.center().y())
        else:
            painter.setPen(theme.muted)
            painter.drawText(rect, _Align.AlignCenter, cell.text)

    def _paint_column(self, painter: QPainter, rect: QRect, column: int) -> None:
        theme, heading, sorting = current_theme(), self._model.heading(column), self._model.sorting
        painter.setPen(theme.muted if heading.computed else theme.text)
        space = rect.adjusted(PADDING, 0, -MENU_WIDTH, -1)
        painter.drawText(space, _LEFT | Qt.TextFlag.TextWordWrap if self.lines > 1 else _LEFT, heading.text)
        x, low = rect.right() - MENU_WIDTH // 2 - 1, rect.bottom() - 9
        if sorting and sorting[0] == column:
            y = rect.top() + 10 if self.lines > 1 else rect.center().y()
            self._icons.paint(painter, "sort-down" if sorting[1] else "sort-up", theme.accent, x - ICON // 2 + 1, y)
        if heading.filtered:
            self._icons.paint(painter, "filter", theme.accent, x - ICON // 2 + 1, low)
        elif self.has_menus:
            paint_arrow(painter, QPoint(x, low), theme.muted)
