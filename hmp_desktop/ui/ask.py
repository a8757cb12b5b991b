"""Every question to the planner goes through here, so that tests can answer it and users' text stays text."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths, Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QMessageBox, QWidget

from hmp_desktop.base.text import _


def _suffixes(kinds: str) -> list[str]:
    """Those of a dialog's filter, such as "CSV table (*.csv)"."""
    return re.findall(r"\*(\.\w+)", kinds)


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
        """The suggestion may be a bare name. A name that ends in none of the `kinds` gets the chosen kind's suffix."""
        if not (suggestion.is_absolute() and os.path.isdir(suggestion.parent)):
            suggestion = self._folder() / suggestion.name
        dialog = QFileDialog(self._window, title, str(suggestion), kinds)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suggestion.suffix)
        dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(_suffixes(kind)[0]))
        path = self._pick(dialog)
        if path is None or path.suffix.lower() in _suffixes(kinds):
            return path
        # The dialog takes the ".4" of "plan 2027.4" for a suffix, so it has not asked about the file that is meant.
        path = path.with_name(f"{path.name}.{dialog.defaultSuffix()}")
        if not os.path.lexists(path):
            return path
        question = _("{name} already exists. Replace it?", name=path.name)
        answer = self.choose(question, {"other": _("Choose Another Name…"), "overwrite": _("Overwrite")})
        if answer == "other":
            return self.save_file(title, kinds, path)
        return path if answer else None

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
