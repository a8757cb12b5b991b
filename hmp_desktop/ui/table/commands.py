"""The Edit menu's commands for cells and rows. They act on the table, or the text box, that has the focus."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QMenu, QMenuBar, QWidget
from shiboken6 import isValid

from hmp_desktop.base.text import _
from hmp_desktop.project import edits
from hmp_desktop.project.rulebook import level_name
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.table import column_menus
from hmp_desktop.ui.table.sheet_view import SheetView
from hmp_desktop.workbook.schema import SHEETS


class TableCommands(QObject):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context.window)
        self._context = context
        self._focus: QWidget | None = None
        self._add("cut", "clipboard", _("Cu&t"), "cut", "Ctrl+X")
        self._add("copy", "clipboard", _("&Copy"), "copy", "Ctrl+C", changes=False)
        self._add("copy-headings", "clipboard", _("Copy with &Headings"), "copy_with_headings", changes=False)
        self._add("paste", "clipboard", _("&Paste"), "paste", "Ctrl+V")
        self._add("fill-down", "clipboard", _("Fill &Down"), "fill_down", "Ctrl+D")
        self._add("clear-cells", "clipboard", _("Cle&ar Cells"), "clear_cells")
        self._add("insert-rows", "rows", _("&Insert Rows"), "insert_rows", "Ctrl++")
        self._add("delete-rows", "rows", _("D&elete Rows"), "delete_rows", "Ctrl+-")
        context.actions.add(
            "find", "edit/find", _("&Find…"), self._find, shortcuts=["Ctrl+F"], icon="find", needs="project"
        )
        self._add_for_sheet(
            "column-menu", _("&Sort or Hide This Column…"), lambda view: view.open_column_menu(view.here.column)
        )
        self._add_for_sheet("filter", _("Filter by &Value…"), lambda view: column_menus.ask_filter(view, view.field))
        self._add_for_sheet("clear-filters", _("C&lear Filters"), column_menus.clear_filters)
        self._add("confirm-values", "data", _("Confirm Selected Assumed Values"), "confirm_selected")
        context.actions.add("confirm-all", "edit/data", _("Confirm All Assumed Values…"), self._confirm_all)
        self._add_for_sheet("add-column", _("Add Your Own Column…"), column_menus.add_own_column, "data")
        QApplication.instance().focusChanged.connect(self._follow_focus)  # type: ignore[union-attr]

    def _add(self, key: str, group: str, text: str, method: str, *shortcuts: str, changes: bool = True) -> None:
        self._context.actions.add(
            key,
            f"edit/{group}",
            text,
            lambda: getattr(self._focus, method)(),
            shortcuts=shortcuts,
            needs="editing" if changes else "project",
            when=lambda: hasattr(self._focus, method) and isValid(self._focus),
        )

    def _add_for_sheet(self, key: str, text: str, run: Callable[[Any], None], group: str = "find") -> None:
        self._context.actions.add(
            key,
            f"edit/{group}",
            text,
            lambda: run(self._focus),
            needs="project",
            when=lambda: isinstance(self._focus, SheetView),
        )

    def _follow_focus(self, _old: QWidget | None, new: QWidget | None) -> None:
        """A menu borrows the focus, so it does not count."""
        if new is not None and new.window() is self._context.window and not isinstance(new, QMenu | QMenuBar):
            self._focus = new
            self._context.actions.refresh()

    def _find(self) -> None:
        widget = self._focus if isValid(self._focus) else None
        while widget is not None and not hasattr(widget, "start_find"):
            widget = widget.parentWidget()
        if widget is None:
            self._context.areas.bring_forward("fleet")
            widget = self._context.areas.part("fleet")
        widget.start_find()  # type: ignore[attr-defined]

    def _confirm_all(self) -> None:
        document = self._context.document
        if not (values := edits.assumed_values(document.project)):
            self._context.say(_("No value is assumed."))
            return
        lines = []
        for table, row, name in values[:200]:
            sheet = SHEETS[table]
            label = (
                getattr(row, "name", "")
                or f"{getattr(row, 'type', '')} {level_name(getattr(row, 'level', ''))}".strip()
            )
            place = " · ".join(filter(None, (sheet.name(), label, sheet[name].heading())))
            lines.append(f"{place}: {sheet[name].display(getattr(row, name))}")
        question = _("Are these assumed values ({count:,}) right for your depot?", count=len(values))
        if self._context.ask.choose(question, {"confirm": _("Confirm All")}, "\n".join(lines)):
            self._context.large_edits.edit(edits.confirm(document.project, values), _("Confirm Assumed Values"))
