"""Save, Save As, and saves by other programs. Whatever goes wrong, the old file and the work stay whole."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject

from hmp_desktop.base.files import UNREADABLE, SaveError, stamp_of
from hmp_desktop.base.text import _
from hmp_desktop.forecast.km_targets import with_current_km_targets
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.plan_edits import with_current_due_dates
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.notice import Notice

if TYPE_CHECKING:
    from hmp_desktop.workbook.storage import Target


def project_name(path: Path | None) -> str:
    return path.name if path else _("Untitled plan")


def _write(evaluation: Evaluation, path: Path, own_path: Path | None, own_stamp: str, agreed: str) -> "str | Target":
    """The new file's stamp, or what to ask the planner, who has so far `agreed` to lose the file of that stamp."""
    from hmp_desktop.workbook.storage import Origin, examine, save_project

    # Due dates and km targets follow from the plan, so the file gets them as they are now.
    km_targets = with_current_km_targets(evaluation).km_targets
    project = replace(with_current_due_dates(evaluation.model), km_targets=km_targets)
    target = examine(project, path, Origin(path=own_path, stamp=own_stamp) if own_path else None)
    if (target.changed or target.losses) and target.stamp != agreed:
        return target
    return save_project(project, target).stamp


class Saving:
    def __init__(self, context: AppContext) -> None:
        self._context = context
        self.busy = False

    def save(self) -> bool:
        path = self._context.document.path
        return self._save_to(path) if path and path.suffix.lower() == ".xlsx" else self.save_as()

    def save_as(self) -> bool:
        return self._save_to(self._ask_name())

    def may_leave(self) -> bool:
        if self.busy:
            return False
        if not self._context.finish_typing():
            question = _("The cell that you are typing in cannot be read. Go on without it?")
            if not self._context.ask.choose(question, {"go-on": _("Go On Without It")}):
                return False
        document = self._context.document
        if not document.unsaved:
            return True
        question = _("{name} has unsaved changes. Save them?", name=project_name(document.path))
        answer = self._context.ask.choose(question, {"save": _("Save"), "discard": _("Don't Save")})
        return self.save() if answer == "save" else answer == "discard"

    def _ask_name(self, other: bool = False) -> Path | None:
        now = self._context.document.path or Path(_("Maintenance plan"))
        name = _("{name} (copy)", name=now.stem) if other else now.stem
        return self._context.ask.save_file(_("Save As"), _("Excel workbook") + " (*.xlsx)", now.parent / f"{name}.xlsx")

    def _save_to(self, path: Path | None) -> bool:
        context, document = self._context, self._context.document
        agreed = ""
        while path is not None:
            project = document.project
            work = partial(_write, document.evaluation, path, document.path, document.stamp, agreed)
            outcome: str | Target | SaveError
            self.busy = True
            try:
                outcome = context.jobs.wait_for(_("Saving {name}", name=path.name), work)
            except SaveError as error:
                outcome = error
            finally:
                self.busy = False
            if isinstance(outcome, str):
                document.saved(project, path, outcome)
                context.say(_("Saved {file}", file=path))
                return True
            answer = self._ask_what_now(path, outcome)
            if answer == "overwrite" and not isinstance(outcome, SaveError):
                agreed = outcome.stamp
            elif answer != "retry":
                path, agreed = self._ask_name(other=path == document.path) if answer else None, ""
        return False

    def _ask_what_now(self, path: Path, cause: "Target | SaveError") -> str | None:
        ask, other = self._context.ask, {"other": _("Choose Another Name…")}
        if isinstance(cause, SaveError):
            retry = {"retry": _("Try Again")}
            choices = retry | other if cause.locked else other | retry
            return ask.choose(str(cause), choices, _("Your work is still in this window."))
        lines = []
        if cause.changed:
            text = _(
                "{name} was changed by another program or window. Overwriting it loses those changes.", name=path.name
            )
            lines.append(text)
        if cause.losses:
            lines.append(str(cause.losses_heading()))
        losses = "\n".join(f"• {loss}" for loss in cause.losses)
        return ask.choose("\n\n".join(lines), other | {"overwrite": _("Overwrite")}, losses)


class OutsideChange(QObject):
    """Planners edit the workbook in Excel and come back. The window then says that it shows the old one."""

    def __init__(self, context: AppContext, open_file: Callable[[Path], None]) -> None:
        super().__init__(context.window)
        self._context, self._open = context, open_file
        self._looking = False
        self._told: tuple[str, str] | None = None
        """The document's stamp and the file's, when the planner was last told."""
        context.window.installEventFilter(self)
        context.document.file_changed.connect(self._withdraw)

    @cached_property
    def bar(self) -> Notice:
        self._context.areas.add("notices", "outside-change", _("Changed on disk"), bar := Notice())
        return bar

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.WindowActivate:
            self.look()
        return False

    def look(self) -> None:
        path, known = self._context.document.path, self._context.document.stamp
        if path and known and not self._looking:
            self._looking = True
            tell = partial(self._tell, path, known)
            self._context.jobs.start("", lambda _progress, _stop: stamp_of(path), tell, for_project=False)

    def _tell(self, path: Path, known: str, found: str) -> None:
        document, self._looking = self._context.document, False
        saving = any(not job.can_stop for job in self._context.jobs.running)
        if saving or (path, known) != (document.path, document.stamp) or found in ("", UNREADABLE, known):
            return
        if self._told != (known, found):
            self._told = known, found
            text = _("{name} was changed by another program or window.", name=path.name)
            self.bar.say(text, [(_("Open the New Version"), self._reopen)], self.bar.hide, alarming=True)

    def _reopen(self) -> None:
        if (path := self._context.document.path) and not self._context.document.locked:
            self._open(path)

    def _withdraw(self) -> None:
        if self._told and self._told[0] != self._context.document.stamp:
            self._told = None
            self.bar.hide()
