"""The commands that belong to no feature: undo, the layout, looks and help.

A filter or number box takes Ctrl+Z and Ctrl+Y even with nothing of its own to undo. The plan then gets them.
"""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QActionGroup, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QLineEdit, QMessageBox, QWidget

from hmp_desktop.base.text import LANGUAGE_NAMES, _, language
from hmp_desktop.base.version import __version__
from hmp_desktop.ui.areas import Workspace
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import plain_action, plain_tip
from hmp_desktop.ui.icons import icon
from hmp_desktop.ui.shell.guide import Guide
from hmp_desktop.ui.shell.look import Look


class ShellCommands(QObject):
    def __init__(self, context: AppContext, workspace: Workspace, switch_language: Callable[[str], object]) -> None:
        super().__init__(context.window)
        self._context, self._workspace = context, workspace
        self.guide: Guide | None = None
        add, history = context.actions.add, context.document.undo_stack
        add("undo", "edit/undo", _("Undo"), self._undo, shortcuts=["Ctrl+Z"], icon="undo", when=history.canUndo)
        keys = ["Ctrl+Y", "Ctrl+Shift+Z"]
        add("redo", "edit/undo", _("Redo"), self._redo, shortcuts=keys, icon="redo", when=history.canRedo)
        history.indexChanged.connect(self._name_steps)
        self._name_steps()
        UndoKeys(context.window)

        area = partial(add, group="view/areas", needs="project")
        area("tables-alone", text=_("Tables Only"), run=self._lay_out, shortcuts=["Ctrl+1"]).setCheckable(True)
        area("hide-tables", text=_("Hide the Tables"), run=self._lay_out, shortcuts=["Ctrl+2"]).setCheckable(True)
        area("hide-panels", text=_("Hide the Panels"), run=self._lay_out, shortcuts=["Ctrl+3"]).setCheckable(True)
        area("next-area", text=_("Go to the Next Area"), run=workspace.focus_next_area, shortcuts=["F6"])
        area("reset-layout", text=_("Reset the Layout"), run=workspace.reset_layout)
        workspace.rearranged.connect(self._tick_layout)

        themes = {"system": _("As the System"), "light": _("Light"), "dark": _("Dark")}
        self._choice("theme", _("Theme"), themes, str(context.settings.value("theme", "system")), self._set_theme)
        # Titled in both languages, for someone who cannot read the present one.
        self._choice("language", "语言 / Language", LANGUAGE_NAMES, language(), switch_language)

        add(
            "guide",
            "help/guide",
            _("Planner's Guide"),
            self._show_guide,
            shortcuts=["F1"],
            icon="help",
            needs="nothing",
        )
        add("about", "help/about", _("About HMP Desktop"), self._about, needs="nothing")

    def _undo(self) -> None:
        history = self._context.document.undo_stack
        remark = _("Undone: {step}", step=history.undoText())
        self._context.large_edits.undo(partial(self._show_step, history.index() - 1, remark))

    def _redo(self) -> None:
        history = self._context.document.undo_stack
        remark = _("Redone: {step}", step=history.redoText())
        self._context.large_edits.redo(partial(self._show_step, history.index(), remark))

    def _show_step(self, index: int, remark: str) -> None:
        """A change out of sight would look like no change, and invite another Undo."""
        if place := self._context.document.place_of_step(index):
            self._context.document.reveal(place)
        self._context.say(remark)

    def _name_steps(self) -> None:
        history = self._context.document.undo_stack
        for key, verb, step in (("undo", _("Undo"), history.undoText()), ("redo", _("Redo"), history.redoText())):
            action, text = self._context.action(key), _("{verb}: {step}", verb=verb, step=step) if step else verb
            action.setText(plain_action(text))
            action.setIconText(verb)
            action.setToolTip(plain_tip(text))
        self._context.actions.refresh()

    def _lay_out(self) -> None:
        alone, no_tables, no_panels = (
            self._context.action(key).isChecked() for key in ("tables-alone", "hide-tables", "hide-panels")
        )
        if alone and no_tables:
            # The one that was ticked last wins.
            alone = self._workspace.tables.isHidden()
            no_tables = not alone
        self._workspace.show_areas(tables=not no_tables, plan=not alone, panels=not no_panels)

    def _tick_layout(self) -> None:
        for key, shown in zip(
            ("hide-tables", "tables-alone", "hide-panels"), self._workspace.shown_areas(), strict=True
        ):
            self._context.action(key).setChecked(not shown)

    def _choice(self, key: str, title: str, choices: dict[str, str], now: str, choose: Callable[[str], object]) -> None:
        menu, group = self._context.actions.add_menu("view/look", title), QActionGroup(self)
        for value, text in choices.items():
            action = self._context.actions.by_key[f"{key}-{value}"] = group.addAction(menu.addAction(text))
            action.setCheckable(True)
            action.setChecked(value == now)
            action.triggered.connect(lambda _checked=False, value=value: choose(value))

    def _set_theme(self, name: str) -> None:
        self._context.settings.setValue("theme", name)
        Look.shared().apply_theme()

    def _show_guide(self) -> None:
        self.guide = self.guide or Guide(self._context.window)
        self.guide.show()
        self.guide.activateWindow()

    def _about(self) -> None:
        lines = (
            f"HMP Desktop {__version__}",
            _("It works offline and opens no connection. The planning model is that of Lin and Lin, arXiv 1704.02752."),
            _("The Chinese wording is model-made. It uses Qt and PySide6, under the LGPL, and other libraries."),
        )
        box = QMessageBox(
            QMessageBox.Icon.NoIcon, _("About HMP Desktop"), "\n\n".join(lines), parent=self._context.window
        )
        box.setIconPixmap(icon("app").pixmap(56))
        self._context.ask.run(box)


class UndoKeys(QObject):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        QApplication.instance().focusChanged.connect(self._watch)  # type: ignore[union-attr]

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        box = watched if isinstance(watched, QLineEdit) else watched.findChild(QLineEdit)
        if box is None or box.isUndoAvailable() or box.isRedoAvailable():
            return False
        keys = QKeySequence(event.keyCombination()).toString()
        return keys in ("Ctrl+Z", "Ctrl+Y", "Ctrl+Shift+Z")

    def _watch(self, _old: QWidget | None, new: QWidget | None) -> None:
        # Plain boxes only: a cell that is being typed in decides for itself.
        if new and (type(new) is QLineEdit or isinstance(new, QAbstractSpinBox)) and new.window() is self.parent():
            new.installEventFilter(self)
