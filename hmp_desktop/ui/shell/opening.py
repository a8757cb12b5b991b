"""New, Open, recent files, examples, earlier copies and recovered work. What fails to open changes nothing."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHeaderView, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from hmp_desktop.base.earlier_copies import COPIES_KEPT, EarlierCopy, all_copies
from hmp_desktop.base.text import _
from hmp_desktop.document.recovery import LeftBehind, Recovery, left_behind
from hmp_desktop.model.model import Model, build_model
from hmp_desktop.project.defaults import with_defaults
from hmp_desktop.project.problems import BadInput, Problem, errors
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import plain_action, plain_label
from hmp_desktop.ui.shell.saving import project_name
from hmp_desktop.ui.steering_question import with_steering_asked
from hmp_desktop.workbook.examples import example_path

_MOST_RECENT = 8


@dataclass(frozen=True)
class Opened:
    model: Model
    stamp: str
    warnings: tuple[Problem, ...]


def _read(path: Path) -> Opened:
    # Loaded here, in the background, so that the window starts quickly.
    from hmp_desktop.workbook.storage import read_project

    loaded, origin = read_project(path)
    return Opened(model=build_model(loaded.project), stamp=origin.stamp, warnings=loaded.warnings)


class EarlierCopies(QDialog):
    def __init__(self, copies: list[EarlierCopy], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Open an Earlier Copy"))
        self.resize(820, 460)
        self.list = QTreeWidget()
        self.list.setAccessibleName(self.windowTitle())
        self.list.setRootIsDecorated(False)
        self.list.setUniformRowHeights(True)
        self.list.setHeaderLabels([_("Project file"), _("Saved at"), _("Folder")])
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        rows = [
            [each.original.name, f"{each.saved_at:%Y-%m-%d %H:%M:%S}", str(each.original.parent)] for each in copies
        ]
        items = [QTreeWidgetItem(row) for row in rows]
        self.list.addTopLevelItems(items)
        self.list.setCurrentItem(items[0])
        self.list.itemDoubleClicked.connect(self.accept)
        buttons = QDialogButtonBox()
        buttons.addButton(_("Open"), QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.addButton(_("Cancel"), QDialogButtonBox.ButtonRole.RejectRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        text = _(
            "Before a save replaces a file, a copy is kept: the last {count} of each file. "
            "A copy opens as a new project, and changes no file until you save it.",
            count=COPIES_KEPT,
        )
        layout = QVBoxLayout(self)
        for widget in (plain_label(text, wrap=True), self.list, buttons):
            layout.addWidget(widget)


class Opening(QObject):
    def __init__(self, context: AppContext, recovery: Recovery) -> None:
        super().__init__(context.window)
        self._context = context
        self._recovery = recovery

    def new(self) -> None:
        from hmp_desktop.importer.presets import new_project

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
            opened = _read(path)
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
        opened = self._context.jobs.wait_for(_("Opening the example"), partial(_read, example_path(name)))
        self._context.document.open(opened.model)
        self._context.say(_("This example is invented. Press Solve (F5) to plan it."))
        return True

    def earlier_copy(self) -> None:
        """It opens with no file of its own, so that saving asks for a name, and asks again before it loses anything."""
        context = self._context
        copies = context.jobs.wait_for("", all_copies)
        if not copies:
            return context.say(_("There are no earlier copies yet. One is kept whenever a save replaces a file."))
        dialog = EarlierCopies(copies, context.window)
        if not context.ask.run(dialog):
            return
        chosen = copies[dialog.list.currentIndex().row()]
        name = chosen.original.name
        try:
            # Read before the present work is saved, since that save may drop the oldest copy.
            opened = context.jobs.wait_for(_("Opening {name}", name=name), partial(_read, chosen.copy))
        except BadInput as error:
            return context.ask.error(_("{name} could not be opened.", name=name), str(error))
        if context.may_leave():
            context.document.open(opened.model, unsaved=True, warnings=opened.warnings)
            time = f"{chosen.saved_at:%Y-%m-%d %H:%M}"
            context.say(_("This is {name} as it was saved at {time}. Save it to keep it.", name=name, time=time))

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


class Recent(QObject):
    """The files that were last opened or saved."""

    def __init__(self, context: AppContext, open_file: Callable[[Path], None]) -> None:
        super().__init__(context.window)
        self._context = context
        self._open = open_file
        self.menu = context.actions.add_menu("file/open", _("Recent Files"))
        self.menu.aboutToShow.connect(self._fill_menu)
        context.document.file_changed.connect(self._note_file)

    def paths(self) -> list[Path]:
        # They are not looked for on disk: a network drive that is away would stall the window.
        return [Path(name) for name in str(self._context.settings.value("recent", "")).splitlines()]

    def _note_file(self) -> None:
        if path := self._context.document.path:
            paths = [path, *(other for other in self.paths() if other != path)]
            self._context.settings.setValue("recent", "\n".join(map(str, paths[:_MOST_RECENT])))

    def _fill_menu(self) -> None:
        self.menu.clear()
        for path in self.paths():
            action = self.menu.addAction(plain_action(str(path)))
            action.triggered.connect(lambda _checked=False, path=path: self._open(path))
            action.setEnabled(not self._context.document.locked)
        if self.menu.isEmpty():
            self.menu.addAction(_("None yet")).setEnabled(False)
