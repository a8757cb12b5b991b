"""Assembly of the window. It shows with the welcome page alone, and the features are installed just after.

Each feature has install(context), and is imported only then.
"""

from collections.abc import Generator, Iterator
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import ClassVar

from PySide6.QtCore import QByteArray, QMimeData, QSize, Qt, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from hmp_desktop.base.text import _, language
from hmp_desktop.document.document import Document
from hmp_desktop.document.jobs import Jobs
from hmp_desktop.document.outlooks import Outlooks
from hmp_desktop.document.recovery import Recovery
from hmp_desktop.ui.actions import Actions
from hmp_desktop.ui.areas import Workspace
from hmp_desktop.ui.ask import Ask
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.icons import icon
from hmp_desktop.ui.shell.commands import ShellCommands
from hmp_desktop.ui.shell.input_after_edits import InputAfterEdits
from hmp_desktop.ui.shell.look import Look, user_settings
from hmp_desktop.ui.shell.opening import Opening, Recent
from hmp_desktop.ui.shell.saving import OutsideChange, Saving, project_name
from hmp_desktop.ui.shell.status import Status
from hmp_desktop.ui.shell.welcome import Welcome

_FEATURES = (
    "editors",
    "timeline",
    "years",
    "solving",
    "outlook",
    "problems",
    "inspector",
    "advice",
    "importing",
    "updating",
    "exporting",
)


class MainWindow(QMainWindow):
    in_use: ClassVar["MainWindow | None"] = None
    """The newest window. A switch of language makes a new one, and this keeps it alive."""

    def __init__(self) -> None:
        super().__init__()
        MainWindow.in_use = self
        settings, document, self.workspace = user_settings(), Document(self), Workspace()
        outlooks, jobs, toolbar = Outlooks(document, self), Jobs(document, self), self.addToolBar(_("Toolbar"))
        actions, ask = Actions(self, document, jobs), Ask(self, settings)
        context = AppContext(self, document, jobs, outlooks, actions, self.workspace, ask, settings, toolbar)
        self.context = context
        InputAfterEdits(jobs)
        self.recovery = Recovery(document, self)
        self.saving, self.opening = Saving(context), Opening(context, self.recovery)
        context.may_leave = self.saving.may_leave
        self._add_file_commands()
        self.commands, self.status = ShellCommands(context, self.workspace, self.switch_language), Status(context)
        self.outside_change = OutsideChange(context, self.open_file)
        self.welcome = Welcome(self._run, self.recent.paths(), self.open_file)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self.setCentralWidget(self._pages)
        self._installation = self._installation_steps()
        self._handed_over = False

        toolbar.setMovable(False)
        toolbar.setIconSize(QSize(16, 16))
        toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        toolbar.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        for group in (("open", "save"), ("undo", "redo")):
            for key in group:
                # Their icons are known to everybody, and a small screen has no room for their names.
                context.action(key).setPriority(QAction.Priority.LowPriority)
                toolbar.addAction(context.action(key))
            toolbar.addSeparator()
        self.setWindowIcon(icon("app"))
        self.setAcceptDrops(True)
        geometry = settings.value("layout/window")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self.resize(QSize(1500, 900).boundedTo(self.screen().availableSize() - QSize(0, 30)))
        document.opening.connect(self.install_features)
        document.opened.connect(self._show_workspace)
        document.file_changed.connect(self._show_title)
        self.recovery.failed.connect(self._warn_of_no_copy)
        self._show_title()

    def install_features(self) -> None:
        """Install whatever features are not in yet."""
        for _step in self._installation:
            pass

    def install_features_gradually(self) -> None:
        if next(self._installation, None):
            QTimer.singleShot(0, self, self.install_features_gradually)

    def open_file(self, path: Path) -> None:
        # The features take a moment to load, and the welcome page alone would look as if the file had been ignored.
        self.context.say(_("Opening {name}", name=path.name))
        self.statusBar().repaint()
        self.install_features()
        self.statusBar().clearMessage()
        self.opening.open(path)

    def switch_language(self, code: str) -> None:
        """Every widget is worded when it is made, so a new window takes over the work."""
        if code == language():
            return
        if self.context.document.locked or any(job.name and not job.for_project for job in self.context.jobs.running):
            self.context.say(_("Wait for the running work to end, or stop it, before switching the language."))
        elif self.context.finish_typing():
            return self._hand_over(code)
        self.context.action(f"language-{language()}").setChecked(True)

    def _hand_over(self, code: str) -> None:
        self.context.settings.setValue("language", code)
        self._remember_layout()
        Look.shared().apply_language(code)
        successor = MainWindow()
        successor.install_features()
        successor.show()
        if self.context.document.is_open:
            successor.context.document.take_over(self.context.document)
            successor.recovery.keep_now()
        self._handed_over = True
        self.close()
        self.deleteLater()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._handed_over and not (self._may_cancel_exports() and self.context.may_leave()):
            return event.ignore()
        self._installation.close()
        self._remember_layout()
        self.hide()
        self.context.outlooks.shut_down()
        self.context.jobs.shut_down()
        self.recovery.close()
        # The stack clears itself when it is destroyed, and would tell widgets that are gone.
        self.context.document.undo_stack.blockSignals(True)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _file_in(event.mimeData()) and not self.context.document.locked:
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _file_in(event.mimeData()):
            event.acceptProposedAction()
            # Not from inside the drop: the file manager would wait for every question to be answered.
            QTimer.singleShot(0, self, partial(self.open_file, path))

    def _may_cancel_exports(self) -> bool:
        """Exports and prints are the jobs that go on whatever happens to the project."""
        names = [job.name for job in self.context.jobs.running if job.name and job.can_stop and not job.for_project]
        if not names:
            return True
        question = _("This is not finished yet, and closing now cancels it:")
        return bool(self.context.ask.choose(question, {"close": _("Close Anyway")}, "\n".join(names)))

    def _add_file_commands(self) -> None:
        add, opening, saving = self.context.actions.add, self.opening, self.saving
        begin = partial(add, group="file/open", needs="idle")
        begin("new", text=_("New from Template"), run=opening.new, shortcuts=["Ctrl+N"], icon="new")
        begin("open", text=_("Open…"), run=opening.choose, shortcuts=["Ctrl+O"], icon="open")
        self.recent = Recent(self.context, self.open_file)
        begin("earlier-copy", text=_("Open an Earlier Copy…"), run=opening.earlier_copy)
        begin("recover", text=_("Recover Unsaved Work…"), run=partial(opening.offer_recovery, asked=True))
        add("save", "file/save", _("Save"), saving.save, shortcuts=["Ctrl+S"], icon="save")
        add("save-as", "file/save", _("Save As…"), saving.save_as, shortcuts=["Ctrl+Shift+S", "F12"])
        add("quit", "file/quit", _("Exit"), self.close, shortcuts=["Ctrl+Q"], needs="nothing")
        add("example", "help/examples", _("Open the Example Depot"), opening.example, needs="idle")
        three = partial(opening.example, "paper-three-trains")
        add("paper-example", "help/examples", _("Open the Paper's Three Trains"), three, needs="idle")

    def _installation_steps(self) -> Generator[str, None, None]:
        yield from installing(self.context)
        self.context.toolbar.addSeparator()
        self.context.toolbar.addActions(
            [self.context.action(key) for key in ("import-report", "monthly-update", "export")]
        )
        self._pages.addWidget(self.workspace)
        if self.workspace.view_tabs.count() > 1:
            self.context.toolbar.addSeparator()
            self.context.toolbar.addWidget(self.workspace.view_tabs)
            switch = self.workspace.show_next_view
            self.context.actions.add(
                "next-view", "view/views", _("Next View"), switch, shortcuts=["Ctrl+4"], needs="project"
            )

    def _run(self, key: str) -> None:
        self.install_features()
        self.context.action(key).trigger()

    def _show_workspace(self) -> None:
        if self._pages.currentWidget() is not self.workspace:
            self._pages.setCurrentWidget(self.workspace)
            self.workspace.restore_layout(self.context.settings)
            self.workspace.focus_first_area()

    def _show_title(self) -> None:
        document = self.context.document
        # Qt reads [*] in a title as the place for the mark, so a file's own is doubled.
        name = project_name(document.path).replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] – HMP Desktop" if document.is_open else "HMP Desktop[*]")
        self.setWindowModified(document.unsaved)

    def _warn_of_no_copy(self, cause: str) -> None:
        self.context.say(_("No recovery copy could be kept, so save your work. {cause}", cause=cause))

    def _remember_layout(self) -> None:
        self.context.settings.setValue("layout/window", self.saveGeometry())
        if self.context.document.is_open:
            self.workspace.save_layout(self.context.settings)


def _file_in(data: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()), None)


def installing(context: AppContext) -> Iterator[str]:
    """Installs one feature at each step, so that the window can answer in between."""
    for name in _FEATURES:
        import_module(f"hmp_desktop.ui.{name}").install(context)
        yield name
