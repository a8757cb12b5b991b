"""Saving, approving and restoring versions. Each is one undo step."""

from datetime import date

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QVBoxLayout

from hmp_desktop.base.text import _
from hmp_desktop.model.plan_edits import with_plan
from hmp_desktop.project.rows import Version
from hmp_desktop.record import versions
from hmp_desktop.record.approval import near_year_of_long_plan
from hmp_desktop.report.wording import verdict_text
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import plain_label
from hmp_desktop.ui.restoring import has_room_for_versions
from hmp_desktop.workbook import schema


def save_version(context: AppContext) -> None:
    hint = _("A version keeps the dates, limits, calendar and settings as they stand, inside this workbook.")
    project = context.document.project
    if name := _ask_name(
        context, _("Save Version"), hint, versions.free_name(project, _("Plan of {day}", day=date.today()))
    ):
        project = versions.saved(project, name, date.today())
        if has_room_for_versions(context, project):
            context.document.edit(project, _("Save Version"))
            context.say(_("Version “{name}” is kept. Save the workbook to store it.", name=name))


def approve_plan(context: AppContext) -> None:
    evaluation, title = context.document.evaluation, _("Mark Plan as Approved")
    hints = [_("The plan is kept as a version, and re-planning keeps each delivery near its approved date.")]
    if near_end := near_year_of_long_plan(evaluation.model.project.settings):
        hints.append(_("The approval covers deliveries up to {date}. Later ones may move freely.", date=near_end))
    if evaluation.undated:
        hints.append(_("A train with no date gets the day on which it is shown."))
    if not evaluation.feasible:
        hints.append(verdict_text(evaluation))
    project = with_plan(evaluation)
    if name := _ask_name(
        context, title, "\n".join(hints), versions.free_name(project, _("Approved {day}", day=date.today()))
    ):
        project = versions.saved(project, name, date.today())
        if has_room_for_versions(context, project):
            context.document.edit(versions.with_approved(project, name), title)
            context.say(_("“{name}” is now the approved plan.", name=name))


def rename_version(context: AppContext, version: Version) -> None:
    if name := _ask_name(context, _("Rename Version"), "", version.name, renaming=version):
        context.document.edit(versions.renamed(context.document.project, version, name), _("Rename Version"))


def _ask_name(context: AppContext, title: str, hint: str, suggestion: str, renaming: Version | None = None) -> str:
    dialog = NameDialog(context, title, hint, suggestion, renaming)
    return dialog.name if context.ask.run(dialog) else ""


class NameDialog(QDialog):
    def __init__(self, context: AppContext, title: str, hint: str, suggestion: str, renaming: Version | None) -> None:
        super().__init__(context.window)
        self._project, self._renaming = context.document.project, renaming
        self.name = ""
        self.entry = QLineEdit(suggestion, maxLength=80)
        self.entry.setMinimumWidth(420)
        self.entry.setAccessibleName(_("Name of the version"))
        self.entry.selectAll()
        self.remark = plain_label(wrap=True)
        buttons = QDialogButtonBox()
        self.ok = buttons.addButton(_("OK"), QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.addButton(_("Cancel"), QDialogButtonBox.ButtonRole.RejectRole)
        self.setWindowTitle(title)
        layout = QVBoxLayout(self)
        for part in (plain_label(hint or _("Name of the version"), wrap=True), self.entry, self.remark, buttons):
            layout.addWidget(part)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.entry.textChanged.connect(self._judge)
        self._judge()

    def _judge(self) -> None:
        # Read as the workbook will read it back.
        self.name = schema.column("settings", "approved_version").parse(self.entry.text())
        other, remark = versions.find(self._project, self.name), ""
        taken = other is not None and other is not self._renaming
        guarded = other is versions.approved(self._project) or (other is not None and other.kind == "hand-made")
        barred = taken and (self._renaming is not None or guarded)
        if barred:
            remark = _("Another version has this name.")
        elif taken:
            remark = _("This replaces the version of that name.")
        self.remark.setText(remark)
        self.ok.setEnabled(bool(self.name) and not barred)
