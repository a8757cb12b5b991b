"""Every question to the planner goes through here, so that tests can answer it and users' text stays text."""

import os
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths, Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QMessageBox, QWidget

from hmp_desktop.base.text import _


class Ask:
    def __init__(self, window: QWidget, settings: QSettings) -> None:
        self._window = window
        self._settings = settings

    def choose(self, text: str, choices: Mapping[str, str], details: str = "") -> str | None:
        """The key of the button pressed, or None for Cancel. The first choice is the default."""
        box = self._box(QMessageBox.Icon.Question, text, details)
        buttons = {box.addButton(label, QMessageBox.ButtonRole.AcceptRole): key for key, label in choices.items()}
        box.setEscapeButton(box.addButton(_("Cancel"), QMessageBox.ButtonRole.RejectRole))
        box.setDefaultButton(next(iter(buttons)))
        self.run(box)
        return next((key for button, key in buttons.items() if button is box.clickedButton()), None)

    def error(self, text: str, details: str = "") -> None:
        self.run(self._box(QMessageBox.Icon.Warning, text, details))

    def open_file(self, title: str, kinds: str) -> Path | None:
        dialog = QFileDialog(self._window, title, str(self._folder()), kinds)
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        return self._pick(dialog)

    def save_file(self, title: str, kinds: str, suggestion: Path) -> Path | None:
        """The suggestion may be a bare name. Its suffix is added to a name typed without it."""
        if not (suggestion.is_absolute() and os.path.isdir(suggestion.parent)):
            suggestion = self._folder() / suggestion.name
        dialog = QFileDialog(self._window, title, str(suggestion), kinds)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suggestion.suffix)
        return self._pick(dialog)

    def run(self, dialog: QDialog) -> bool:
        """Show a dialog modally, and say whether it was accepted. It can be read until the event loop next turns."""
        accepted = dialog.exec() == QDialog.DialogCode.Accepted
        dialog.deleteLater()
        return accepted

    def _box(self, icon: QMessageBox.Icon, text: str, details: str) -> QMessageBox:
        box = QMessageBox(icon, "HMP Desktop", "", parent=self._window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        lines = details.splitlines()
        box.setText("\n\n".join(filter(None, (text, "\n".join(lines[:8])))))
        if len(lines) > 8:
            box.setDetailedText(details)
        return box

    def _folder(self) -> Path:
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        folders = (Path(str(self._settings.value("folder", documents))), Path(documents))
        # Unlike Path.is_dir, this does not raise for a folder that denies access.
        return next((folder for folder in folders if os.path.isdir(folder)), Path.home())

    def _pick(self, dialog: QFileDialog) -> Path | None:
        # Qt's own Chinese lacks these two. Windows shows its own dialog, which needs neither.
        dialog.setLabelText(QFileDialog.DialogLabel.LookIn, _("Look in:"))
        dialog.setLabelText(QFileDialog.DialogLabel.FileType, _("Files of type:"))
        if not self.run(dialog):
            return None
        path = Path(dialog.selectedFiles()[0])
        self._settings.setValue("folder", str(path.parent))
        return path
