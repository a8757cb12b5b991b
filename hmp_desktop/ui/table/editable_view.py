"""Typing, pasting and filling as in Excel."""

from collections.abc import Hashable, Iterable
from datetime import date
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QRect, Qt
from PySide6.QtGui import QInputMethodEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QMenu, QWidget

from hmp_desktop.base.text import _, plural
from hmp_desktop.document.large_edits import Then
from hmp_desktop.drawing.theme import current_theme
from hmp_desktop.project import edits
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import plain_action
from hmp_desktop.ui.table import clipboard, pasting
from hmp_desktop.ui.table.editing import EditableModel, Entry, Refused
from hmp_desktop.ui.table.entry import CellEditor
from hmp_desktop.ui.table.fields import Field, Input
from hmp_desktop.ui.table.moves import ENTER, TAB, Key, Modifier, Spot, next_within, shortcut_of, types_text
from hmp_desktop.ui.table.painting import MENU_WIDTH, paint_arrow
from hmp_desktop.ui.table.view import TableView

_MOST_LISTED = 200


class EditableView(TableView):
    cells: EditableModel

    def __init__(self, context: AppContext, name: str, model: EditableModel) -> None:
        super().__init__(name, model)
        self.context = context
        self.editor = CellEditor(self.viewport(), self.commit)
        self.editor.setAccessibleName(name)
        self.editor.left_by.connect(self._leave_editor)
        self._editing: tuple[Hashable, Field] | None = None
        self._tabbed_from: int | None = None
        self.setAttribute(Qt.WidgetAttribute.WA_InputMethodEnabled)
        context.document.opened.connect(self.editor.finish)
        self.verticalScrollBar().valueChanged.connect(self.place_editor)

    @property
    def field(self) -> Field:
        return self.cells.field_at(*self.here)

    def fitting_width(self, column: int) -> int:
        # The arrow of the current cell must not hide a type's last letter: CRH380BG would read as CRH380B.
        is_type = self.cells.field_at(0, column).key == "type"
        return super().fitting_width(column) + (MENU_WIDTH if is_type else 0)

    def filled_rows(self) -> int:
        return self.cells.filled_rows()

    def selection(self) -> list[tuple[range, range]]:
        """The current cell, if nothing is selected."""
        row, column = self.here
        return self.selected_blocks() or [(range(row, row + 1), range(column, column + 1))]

    def mark_first_cell(self) -> None:
        """Show where typing would go, without selecting its row."""
        self._make_current(Spot(0, 0))

    def may_edit(self) -> bool:
        if self.context.document.locked:
            self.context.say(_("Nothing can be changed while a solve runs. Stop it first."))
        return self.context.document.is_open and not self.context.document.locked

    def cut(self) -> None:
        if self.may_edit():
            self.copy()
            self._write(pasting.filling(self.cells, self.selection(), ""), _("Cut"))

    def clear_cells(self) -> None:
        self._write(pasting.filling(self.cells, self.selection(), ""), _("Clear Cells"))

    def fill_down(self) -> None:
        self._write(pasting.filling_down(self.cells, self.selection()), _("Fill Down"))

    def paste(self) -> None:
        if not self.may_edit() or not (text := clipboard.pasted_text()):
            return
        try:
            entries, covered = pasting.pasting(self.cells, self.selection(), clipboard.block_of(text))
        except Refused as refused:
            self.report(refused)
            return
        self._write(entries, _("Paste"), then=partial(self._select_pasted, self.here.row, covered))

    def _select_pasted(self, top: int, covered: tuple[range, range] | None) -> None:
        if covered:
            rows, columns = covered
            self.go_to(rows[0], columns[0], Spot(min(rows[-1], max(rows[0], self.filled_rows() - 1)), columns[-1]))
        elif self.here.row != top:
            self.go_to(top, self.here.column)

    def assumed_in_selection(self) -> list:
        chosen = {
            (source.id, self.cells.field_at(row, column).key)
            for rows, columns in self.selection()
            for row in rows
            if (source := self.cells.row_at(row)) and source.marks
            for column in columns
        }
        return [each for each in self.cells.assumed() if (each[1].id, each[2]) in chosen]

    def confirm_selected(self) -> None:
        if values := self.assumed_in_selection():
            self.cells.apply(edits.confirm(self.context.document.project, values), _("Confirm Assumed Values"))
        else:
            self.context.say(_("None of the selected cells holds an assumed value."))

    def report(self, refused: Refused) -> None:
        count = len(refused.refusals)
        lines = [str(refusal) for refusal in refused.refusals[:_MOST_LISTED]] + ["…"] * (count > _MOST_LISTED)
        text = plural("Nothing was changed, for this reason:", "Nothing was changed, for {count:,} reasons:", count)
        self.context.ask.error(text, "\n".join(lines))

    def begin_edit(self, replace: bool = False, focus: bool = True) -> bool:
        if not self.may_edit() or not self.cells.columnCount():
            return False
        if not self.currentIndex().isValid():
            self.go_to(0, 0)
        if self.field.computed:
            self.context.say(_("This cell is worked out from the others, and cannot be typed in."))
            return False
        self.show_cell(self.here)
        self._editing = self.current_key(), self.field
        self.editor.begin(self.field.heading, None if replace else self.cells.edit_text(*self.here), self._box())
        if focus:
            self.editor.setFocus()
        return True

    def commit(self, everywhere: bool = False) -> bool:
        """Put what was typed into the project, and say whether the editor is closed now."""
        if not self.editor.is_open:
            return True
        if not (everywhere or self.editor.touched) or self._editing != (self.current_key(), self.field):
            self.editor.finish()
            return True
        text, field = self.editor.text(), self.field
        entries = list(pasting.filling(self.cells, self.selection(), text)) if everywhere else []
        entries = entries or [(self.here.row, field, text)]
        refusals = self.cells.refusals_of(entries)
        if refusals or not self.may_edit():
            self.editor.refuse(refusals[0].cause if refusals else _("Wait until the solve ends."), self._box())
            return False
        self.editor.finish()
        self._write(entries, _("Edit {column}", column=field.heading), typed=True)
        return True

    def place_editor(self) -> None:
        if self.editor.is_open:
            self.editor.place(self._box())

    def go_to(self, row: int, column: int, far: Spot | None = None) -> None:
        self._tabbed_from = None
        if self.commit():
            super().go_to(row, column, far)

    def select_keys(self, keys: Iterable[Hashable]) -> None:
        if self.commit():
            super().select_keys(keys)

    def open_choices(self) -> None:
        if self._has_choices() and self.may_edit():
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            for text in (*self.cells.choices(self.field), ""):
                menu.addAction(plain_action(text) or _("(blank)"), partial(self._enter, text))
            menu.popup(self.viewport().mapToGlobal(self._box().bottomLeft()))

    def fill_menu(self, menu: QMenu) -> None:
        menu.addActions([self.context.action(key) for key in ("cut", "copy", "copy-headings", "paste", "fill-down")])
        if self.assumed_in_selection():
            menu.addAction(self.context.action("confirm-values"))

    def commands(self) -> dict[str, Any]:
        """By shortcut. The table answers these itself, since other parts of the window use some of them too."""
        return {
            "Ctrl+X": self.cut,
            "Shift+Del": self.cut,
            "Ctrl+V": self.paste,
            "Shift+Ins": self.paste,
            "Ctrl+D": self.fill_down,
            "Del": self.clear_cells,
            "F2": self.begin_edit,
            "Backspace": partial(self.begin_edit, replace=True),
            # Tab goes from cell to cell, so these leave the table.
            "Ctrl+F6": partial(QWidget.focusNextPrevChild, self, True),
            "Ctrl+Shift+F6": partial(QWidget.focusNextPrevChild, self, False),
            "Alt+Down": self.open_choices,
            "Ctrl+;": lambda: self._enter(date.today().isoformat()),
        }

    def takes(self, event: QKeyEvent) -> bool:
        return super().takes(event) or (
            self.hasFocus() and (shortcut_of(event) in self.commands() or types_text(event))
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.find_bar and self.find_bar.isAncestorOf(self.focusWidget()) and self.find_bar.isVisible():
            event.ignore()
        elif self.editor.is_open:
            if not self.editor.composing:
                self.editor.setFocus()
                self.editor.keyPressEvent(event)
        elif command := self.commands().get(shortcut_of(event)):
            command()
        elif event.key() in (*ENTER, *TAB):
            event.setAccepted(self._step(event))
        elif event.key() == Key.Key_Space and self.field.kind == "yes":
            self._enter("" if self.cells.edit_text(*self.here) else self.field.text(True))
        elif not types_text(event):
            super().keyPressEvent(event)
        elif self.begin_edit(replace=True):
            self.editor.insert(event.text())

    def inputMethodEvent(self, event: QInputMethodEvent) -> None:
        """The focus stays here while a word is composed: moving it would make the input method drop the word."""
        typed = event.preeditString() or event.commitString()
        if self.editor.is_open or (typed and self.begin_edit(replace=True, focus=False)):
            self.editor.inputMethodEvent(event)
            if not self.editor.composing:
                self.editor.setFocus() if self.editor.text() else self.editor.finish()

    def inputMethodQuery(self, query: Qt.InputMethodQuery) -> Any:
        if query == Qt.InputMethodQuery.ImEnabled:
            return True
        if query == Qt.InputMethodQuery.ImCursorRectangle:
            return self._box().translated(self.viewport().pos())
        return self.editor.inputMethodQuery(query)

    def event(self, event: QEvent) -> bool:
        handled = super().event(event)
        if event.type() == QEvent.Type.FocusIn:
            self._allow_input_method()
        return handled

    def currentChanged(self, current: Any, previous: Any) -> None:
        super().currentChanged(current, previous)
        self._allow_input_method()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self.commit():
            self.editor.setFocus()
        elif event.button() == Qt.MouseButton.LeftButton and self._arrow().contains(event.position().toPoint()):
            self.open_choices()
        else:
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if (index := self.indexAt(event.position().toPoint())).isValid() and self.commit():
            self.go_to(index.row(), index.column())
            self.begin_edit()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if (box := self._box()).isEmpty():
            return
        theme = current_theme()
        with QPainter(self.viewport()) as painter:
            if not (arrow := self._arrow()).isEmpty():
                painter.fillRect(arrow, theme.window)
                paint_arrow(painter, arrow.center(), theme.text)
            painter.setPen(QPen(theme.accent if self.hasFocus() else theme.muted, 2))
            painter.drawRect(box.adjusted(1, 1, -1, -1))

    def _allow_input_method(self) -> None:
        # Qt switches it off on every cell that its own editors cannot edit.
        self.setAttribute(Qt.WidgetAttribute.WA_InputMethodEnabled)
        self.updateMicroFocus()

    def _box(self) -> QRect:
        return self.visualRect(self.currentIndex())

    def _has_choices(self) -> bool:
        field = self.field
        listed = field.kind in ("yes", "level", "levels", "weekdays", "choice") or field.key in ("type", "types")
        listed = listed or "workshop" in field.key
        return isinstance(field, Input) and listed

    def _arrow(self) -> QRect:
        if (box := self._box()).isEmpty() or not self._has_choices():
            return QRect()
        return box.adjusted(box.width() - MENU_WIDTH - 2, 0, 0, 0)

    def _enter(self, text: str) -> None:
        self._write(
            pasting.filling(self.cells, self._selection_in_column(), text),
            _("Edit {column}", column=self.field.heading),
        )

    def _selection_in_column(self) -> list[tuple[range, range]]:
        column = self.here.column
        return [(rows, range(column, column + 1)) for rows, columns in self.selection() if column in columns]

    def _write(self, entries: Iterable[Entry], name: str, typed: bool = False, then: Then | None = None) -> None:
        if self.may_edit():
            try:
                self.cells.write(entries, name, typed, then)
            except Refused as refused:
                self.report(refused)

    def _leave_editor(self, event: QKeyEvent) -> None:
        everywhere = event.key() in ENTER and event.modifiers() & Modifier.ControlModifier
        if self.commit(bool(everywhere)) and not everywhere:
            self.keyPressEvent(event)

    def _step(self, event: QKeyEvent) -> bool:
        """Enter and Tab. False where Tab runs off the table, and so leaves it."""
        if event.modifiers() & Modifier.ControlModifier:
            return False
        (row, column), across = self.here, event.key() in TAB
        step = -1 if event.key() == Key.Key_Backtab or event.modifiers() & Modifier.ShiftModifier else 1
        blocks, width, start = self.selected_blocks(), self.cells.columnCount(), self._tabbed_from
        if len(blocks) == 1 and len(blocks[0][0]) > 1 and row in blocks[0][0] and column in blocks[0][1]:
            self._make_current(next_within(*blocks[0], self.here, across, step))
            self.show_cell(self.here)
        elif not across:
            self.go_to(row + step, column if start is None else start)
        elif 0 <= (place := row * width + column + step) < width * self.cells.rowCount():
            self.go_to(*divmod(place, width))
            # Enter after a run of Tabs goes back to the column where the run began.
            self._tabbed_from = None if self.here.row != row else column if start is None else start
        else:
            return False
        return True
