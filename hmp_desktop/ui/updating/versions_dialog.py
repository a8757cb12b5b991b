"""The saved versions, and what can be done with one."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QAbstractItemView, QDialog, QHBoxLayout, QPushButton, QVBoxLayout

from hmp_desktop.base.text import _
from hmp_desktop.project.rows import Version
from hmp_desktop.record import versions
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import fit_dialog, push_button
from hmp_desktop.ui.restoring import restore_version
from hmp_desktop.ui.table.listing import Cell, ListTable
from hmp_desktop.ui.updating.version_commands import rename_version


def manage_versions(context: AppContext) -> None:
    context.ask.run(VersionsDialog(context))


class VersionsDialog(QDialog):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context.window)
        self._context, self._document = context, context.document
        self.setWindowTitle(_("Versions"))
        self.table = ListTable(_("Versions"), [_("Name of the version"), _("Saved on"), _("Approval")], stretch=0)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.restore = push_button(_("Restore…"), partial(self._with_picked, self._restore))
        self.approve = push_button(_("Mark as Approved"), partial(self._with_picked, self._approve))
        self.rename = push_button(_("Rename…"), partial(self._with_picked, partial(rename_version, context)))
        self.delete = push_button(_("Delete Version"), partial(self._with_picked, self._delete))
        side, layout = QVBoxLayout(), QHBoxLayout(self)
        for part in (self.restore, self.approve, self.rename, self.delete):
            side.addWidget(part)
        side.addStretch()
        side.addWidget(push_button(_("Close"), self.reject))
        layout.addWidget(self.table, 1)
        layout.addLayout(side)
        for button in self.findChildren(QPushButton):
            # Enter in the list must not restore a version.
            button.setAutoDefault(False)
        fit_dialog(self, 680, 320)
        self.table.picked.connect(self._allow)
        self._list()
        self.table.select_keys([len(self._document.project.versions) - 1])
        self._allow()

    def _list(self) -> None:
        project = self._document.project
        approved, tick = versions.approved(project), Cell(_("Approved"), icon="done")
        self.table.set_rows([[each.name, each.saved_on, tick if each is approved else ""] for each in project.versions])

    def _picked(self) -> Version | None:
        saved = self._document.project.versions
        return next((saved[place] for place in self.table.selected_keys() if place < len(saved)), None)

    def _allow(self) -> None:
        version = self._picked()
        for part in (self.restore, self.approve, self.rename, self.delete):
            part.setEnabled(version is not None)
        withdraws = version is not None and version is versions.approved(self._document.project)
        self.approve.setText(_("Withdraw Approval") if withdraws else _("Mark as Approved"))

    def _with_picked(self, run: Callable[[Version], None]) -> None:
        if version := self._picked():
            run(version)
            self._list()
            self._allow()

    def _restore(self, version: Version) -> None:
        if restore_version(self._context, version):
            self.accept()

    def _approve(self, version: Version) -> None:
        project = self._document.project
        name = "" if version is versions.approved(project) else version.name
        self._document.edit(versions.with_approved(project, name), self.approve.text())

    def _delete(self, version: Version) -> None:
        if self._context.ask.choose(
            _("Delete the version “{name}”?", name=version.name), {"delete": _("Delete Version")}
        ):
            self._document.edit(versions.deleted(self._document.project, version), _("Delete Version"))
