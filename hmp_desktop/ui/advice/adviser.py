"""Ties the Advice section and its bar to the document. At most one job runs, and one suggestion is previewed."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QTimer

from hmp_desktop.base.text import _
from hmp_desktop.document.jobs import Job, Work
from hmp_desktop.project.problems import errors
from hmp_desktop.project.rows import Project
from hmp_desktop.ui.advice import pages
from hmp_desktop.ui.advice.pages import AdvicePage, Suggestion
from hmp_desktop.ui.advice.panel import AdvicePanel
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.notice import Command, Notice

_HEIGHT = 290
"""In pixels: enough to read a conflict and four remedies."""


class Adviser(QObject):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context.window)
        self._context, self._document = context, context.document
        self._job: Job | None = None
        self._previewed: Suggestion | None = None
        self._last: tuple[Project, AdvicePage] | None = None
        """An undo brings its page back, so that another suggestion can be tried."""
        self._after_solve = QTimer(self, singleShot=True, interval=0)
        self._after_solve.timeout.connect(self._advise_on_result)
        self._bar, self._panel = Notice(), AdvicePanel()
        context.areas.add("notices", "advice-bar", _("Advice"), self._bar)
        context.areas.add("attention", "advice", _("Advice"), self._panel)
        # These are in no menu: they are choices in the result of a solve.
        context.actions.add("remedies", "", _("Find remedies"), self._find_remedies)
        context.actions.add("limit-costs", "", _("Cost of limits"), self._find_costs)
        self._panel.preview_wanted.connect(self._preview)
        self._panel.apply_wanted.connect(self._apply)
        self._panel.visits_picked.connect(self._document.select_visits)
        self._panel.back.clicked.connect(self._close_page)
        document = context.document
        document.opened.connect(self._close_page)
        document.changed.connect(self._follow_edit)
        document.preview_changed.connect(self._follow_preview)
        document.lock_changed.connect(self._follow_lock)
        document.result_changed.connect(self._after_solve.start)

    def _find_remedies(self) -> None:
        document = self._document
        now, result = document.evaluation, document.result
        is_solved = result and not result.stopped and now.plan == result.evaluation.plan
        # Its model must be this very one: a remedy is an edit of the project that it names.
        solved = replace(result, evaluation=now) if result and is_solved else None
        shown = document.shown if document.shown.model.project is document.project else now
        self._start(_("Looking for causes and remedies"), partial(pages.find_remedies, now, shown, solved))

    def _find_costs(self) -> None:
        self._start(_("Pricing the limits"), partial(pages.find_costs, self._document.evaluation))

    def _advise_on_result(self) -> None:
        document, result = self._document, self._document.result
        if result and not (
            document.locked or document.evaluation.feasible or result.evaluation.feasible or result.stopped
        ):
            self._find_remedies()

    def _start(self, name: str, find: Work) -> None:
        if errors(self._document.model.problems):
            self._context.areas.bring_forward("problems")
            self._context.ask.error(_("Correct the errors under Needs attention first."))
            return
        self._close_page()
        self._job = self._context.jobs.start(name, find, self._finish, on_progress=self._show, on_failed=self._fail)
        self._panel.show_page(AdvicePage(_("{task}…", task=name)))
        self._context.areas.bring_forward("advice")
        self._context.areas.make_room_below(_HEIGHT)

    def _show(self, page: AdvicePage) -> None:
        self._last = self._document.project, page
        # A page that grows as its job runs has the same proposals again, in new words.
        shown = self._previewed and self._previewed.proposal
        self._panel.show_page(page)
        self._preview(next((each for each in page.suggestions if each.proposal is shown), None))

    def _finish(self, page: AdvicePage) -> None:
        self._job = None
        self._show(page)

    def _fail(self, error: BaseException) -> None:
        self._close_page()
        raise error

    def _preview(self, suggestion: Suggestion | None) -> None:
        had, self._previewed = self._previewed, suggestion
        if suggestion or had:
            self._document.set_preview(suggestion.proposal.evaluation if suggestion else None)
        self._show_previewed()

    def _show_previewed(self) -> None:
        self._panel.mark_previewed(self._previewed)
        if suggestion := self._previewed:
            commands: list[Command] = [
                (_("Apply"), partial(self._apply, suggestion)),
                (_("Discard"), partial(self._preview, None)),
            ]
            self._bar.say(_("Preview, not applied yet. {text}", text=suggestion.preview_text), commands)
        else:
            self._bar.hide()

    def _apply(self, suggestion: Suggestion) -> None:
        self._context.large_edits.edit(suggestion.project, suggestion.step_name)

    def _close_page(self) -> None:
        self._last = None
        self._forget()
        self._preview(None)

    def _forget(self) -> None:
        if self._job:
            self._job.drop()
        self._job = None
        self._panel.show_page(None)
        self._context.areas.put_away("advice")

    def _follow_edit(self) -> None:
        self._previewed = None
        self._forget()
        if self._last and self._last[0] is self._document.project:
            self._panel.show_page(self._last[1])
            self._context.areas.bring_forward("advice")
        self._show_previewed()

    def _follow_preview(self) -> None:
        if self._previewed and self._document.preview is not self._previewed.proposal.evaluation:
            self._previewed = None
            self._show_previewed()

    def _follow_lock(self) -> None:
        """A solve makes the page out of date. A large edit locks too, and its undo should bring the page back."""
        if any(job.locks and not job.is_edit for job in self._context.jobs.running):
            self._close_page()
