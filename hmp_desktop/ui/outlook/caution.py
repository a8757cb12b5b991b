"""Offers to compare the levels of Caution when the setting changes, runs the comparison, and takes a level."""

from functools import partial

from PySide6.QtCore import QObject

from hmp_desktop.base.text import _
from hmp_desktop.document.jobs import Job
from hmp_desktop.planning.caution_levels import LEVELS, LevelPlan, plan_each_level
from hmp_desktop.project.problems import BadInput, errors
from hmp_desktop.project.rows import Caution, Project
from hmp_desktop.solver.search import SearchParameters
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.notice import Notice
from hmp_desktop.ui.outlook.caution_table import CautionTable, level_word

_HEIGHT = 270
"""In pixels: enough for the four rows."""
_SHARE_OF_THE_TIME_LIMIT = 0.5
"""For each level."""


class CautionChoice(QObject):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context.window)
        self._context, self._document = context, context.document
        self._job: Job | None = None
        self._plans: tuple[LevelPlan, ...] = ()
        self._valid_for: list[Project] = []
        """The project that was compared, and those that taking a level made of it."""
        self._is_taking = False
        self._last_level: Caution | None = None
        """None while a project opens."""
        self._table, self._offer = CautionTable(), Notice()
        context.areas.add("outlook", "caution-levels", _("Levels of Caution"), self._table)
        context.areas.add("notices", "caution-bar", _("Caution"), self._offer)
        context.actions.add("caution-levels", "plan/what-if", _("Compare Levels of Caution"), self._compare)
        self._table.taken.connect(self._take)
        self._table.button.clicked.connect(self._stop_or_close)
        self._document.opening.connect(self._forget_level)
        self._document.changed.connect(self._follow_edit)
        self._document.lock_changed.connect(self._follow_lock)

    def _compare(self) -> None:
        context, model = self._context, self._document.model
        if errors(model.problems):
            context.areas.bring_forward("problems")
            context.ask.error(_("Correct the errors under Needs attention first."))
            return
        self._close()
        self._offer.hide()
        self._valid_for = [model.project]
        work = partial(plan_each_level, model, SearchParameters(_SHARE_OF_THE_TIME_LIMIT * context.time_limit()))
        self._job = context.jobs.start(
            _("Comparing levels of Caution"), work, self._finish, on_progress=self._show_progress, on_failed=self._fail
        )
        self._show()
        context.areas.bring_forward("caution-levels")
        context.areas.make_room_below(_HEIGHT)

    def _show_progress(self, progress: tuple[float, tuple[LevelPlan, ...]]) -> None:
        if self._job:
            self._job.fraction, plans = progress
            if len(plans) > len(self._plans):
                self._plans = plans
                self._show()

    def _finish(self, plans: tuple[LevelPlan, ...]) -> None:
        self._job, self._plans = None, plans
        self._show()

    def _fail(self, error: BaseException) -> None:
        self._close()
        if not isinstance(error, BadInput):
            raise error
        self._context.ask.error(str(error))

    def _show(self) -> None:
        self._table.show_plans(self._plans, self._document.project.settings.caution, self._job is not None)

    def _take(self, found: LevelPlan) -> None:
        if not self._document.locked and self._context.finish_typing() and self._valid_for:
            self._is_taking = True
            name = _("Take Caution “{level}” and its plan", level=level_word(found.level))
            self._context.large_edits.edit(found.plan.model.project, name, then=self._after_taking)

    def _after_taking(self) -> None:
        self._is_taking = False

    def _stop_or_close(self) -> None:
        if self._job:
            self._job.stop()
        else:
            self._close()

    def _close(self) -> None:
        if self._job:
            self._job.drop()
        self._job, self._plans, self._valid_for = None, (), []
        self._context.areas.put_away("caution-levels")

    def _forget_level(self) -> None:
        self._last_level = None

    def _follow_edit(self) -> None:
        project, last = self._document.project, self._last_level
        level = self._last_level = project.settings.caution or "normal"
        self._offer.hide()
        if self._is_taking:
            self._valid_for.append(project)
        if any(project is each for each in self._valid_for):
            # Any edit drops the job, but the rows that it has found still hold.
            self._finish(self._plans)
            return
        self._close()
        if last not in (None, level) and level in LEVELS and self._document.model.planned:
            text = _("Caution is now “{level}”. No date changes until you solve.", level=level_word(level))
            commands = [(_("Compare Levels of Caution"), self._context.action("caution-levels").trigger)]
            self._offer.say(text, commands, self._offer.hide)

    def _follow_lock(self) -> None:
        """A solve needs the processor. A large edit locks too, and may be the taking of a level."""
        if any(job.locks and not job.is_edit for job in self._context.jobs.running):
            self._offer.hide()
            self._close()
