"""New, Open, the examples and recovered work. What fails to open leaves the present project as it is."""

from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from hmp_desktop.base.text import _
from hmp_desktop.document.recovery import LeftBehind, Recovery, left_behind
from hmp_desktop.document.storage import Opened, read_project
from hmp_desktop.domain.model import build_model
from hmp_desktop.domain.problems import BadInput, errors
from hmp_desktop.domain.rolling.defaults import with_defaults
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.shell.saving import project_name
from hmp_desktop.ui.steering_question import with_steering_asked
from hmp_desktop.workbook.examples import example_path


class Opening(QObject):
    def __init__(self, context: AppContext, recovery: Recovery) -> None:
        super().__init__(context.window)
        self._context = context
        self._recovery = recovery

    def new(self) -> None:
        from hmp_desktop.importer.template import new_project

        if self._context.may_leave():
            project = self._context.jobs.wait_for("", partial(new_project, date.today()))
            answered = with_steering_asked(self._context.ask, with_defaults(project))
            if answered is None:
                return
            self._context.document.open(answered)
            self._context.areas.bring_forward("fleet")
            self._context.say(
                _("Type or paste your trains, then check Fleet size in Settings and the other values marked “?”.")
            )

    def choose(self) -> None:
        kinds = _("Spreadsheets") + " (*.xlsx *.xlsm *.xls *.ods *.csv);;" + _("All files") + " (*)"
        if path := self._context.ask.open_file(_("Open"), kinds):
            self.open(path)

    def open(self, path: Path) -> None:
        path = path.absolute()

        def read(_on_progress: object, should_stop: Callable[[], bool]) -> Opened | None:
            opened = read_project(path)
            return None if should_stop() else opened

        self._context.jobs.start(
            _("Opening {name}", name=path.name),
            read,
            partial(self._show, path),
            on_failed=partial(self._refused, path),
            locks=True,
        )

    def example(self, name: str = "example-depot") -> bool:
        """It opens with no file of its own, so that saving asks for a name."""
        if not self._context.may_leave():
            return False
        opened = self._context.jobs.wait_for(_("Opening the example"), partial(read_project, example_path(name)))
        self._context.document.open(opened.model)
        self._context.say(_("This example is invented. Press Solve (F5) to plan it."))
        return True

    def offer_recovery(self, asked: bool = False) -> bool:
        """Whether work was recovered. What is neither taken nor discarded is offered again next time."""
        copies = left_behind()
        if asked and not copies:
            self._context.say(_("There is no unsaved work to recover."))
        for copy in copies:
            question = _(
                "The program ended before {name} was saved. Recover the work as it stood at {time}?",
                name=project_name(copy.path),
                time=f"{copy.time:%Y-%m-%d %H:%M}",
            )
            answer = self._context.ask.choose(question, {"recover": _("Recover"), "discard": _("Discard It")})
            if answer == "discard":
                copy.discard()
            elif answer and self._context.may_leave() and self._recover(copy):
                return True
        return False

    def _recover(self, copy: LeftBehind) -> bool:
        try:
            model = self._context.jobs.wait_for(_("Recover"), lambda: build_model(copy.project()))
        except BadInput as error:
            self._context.ask.error(_("{name} could not be opened.", name=copy.copy), str(error))
            return False
        self._context.document.open(model, copy.path, unsaved=True, stamp=copy.stamp)
        if self._recovery.keep_now():
            copy.discard()
        return True

    def _show(self, path: Path, opened: Opened | None) -> None:
        document = self._context.document
        stamp = document.stamp
        if opened is None or not self._context.may_leave():
            return
        if document.stamp != stamp and document.path == path:
            # The planner has just saved over what was read.
            return self.open(path)
        document.open(opened.model, path, stamp=opened.stamp, warnings=opened.warnings)
        if errors(opened.model.problems) or opened.warnings:
            self._context.areas.bring_forward("problems")

    def _refused(self, path: Path, error: BaseException) -> None:
        if not isinstance(error, BadInput):
            raise error
        if self._context.import_file and [problem.code for problem in error.problems] == ["not-a-project"]:
            self._context.import_file(path)
        else:
            self._context.ask.error(_("{name} could not be opened.", name=path.name), str(BadInput(error.problems)))
