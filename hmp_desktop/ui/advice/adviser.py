"""Ties the bar, the panel and the Plan menu to the document. At most one job runs, and one offer is previewed."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QTimer

from hmp_desktop.base.text import _
from hmp_desktop.document.jobs import Job, Work
from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.problems import errors
from hmp_desktop.domain.project import Project
from hmp_desktop.domain.rolling.freeze import with_freeze
from hmp_desktop.advice.moving import keepable
from hmp_desktop.ui.advice import work
from hmp_desktop.ui.advice.pages import Offer, Page
from hmp_desktop.ui.advice.panel import Panel
from hmp_desktop.ui.advice.watch import Watch, broken_text
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.notice import Command, Notice


class Adviser(QObject):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context.window)
        self._context, self._document = context, context.document
        self._watch = Watch(context.document.evaluation)
        self._job: Job | None = None
        self._previewed: Offer | None = None
        self._last: tuple[Project, Page] | None = None
        """An undo brings its page back, so that another offer can be tried."""
        self._refusal = ""
        """Why the last repair has nothing, or nothing more, to offer."""
        self._after_solve = QTimer(self, singleShot=True, interval=0)
        self._after_solve.timeout.connect(self._advise_on_result)
        self._bar, self._panel = Notice(), self._make_panel()
        context.areas.add("notices", "advice-bar", _("Advice"), self._bar)
        context.areas.add("attention", "advice", _("Advice"), self._panel)
        document = context.document
        document.opened.connect(self._start_afresh)
        document.changed.connect(self._follow_edit)
        document.preview_changed.connect(self._follow_preview)
        document.lock_changed.connect(self._follow_lock)
        document.result_changed.connect(self._after_solve.start)

    def _make_panel(self) -> Panel:
        add, broken = self._context.actions.add, self._has_breaches
        add("repair", "plan/advice", _("Repair Plan"), self._repair, shortcuts=["F8"], icon="repair", when=broken)
        add("remedies", "plan/advice", _("Find Remedies"), self._find_remedies, when=broken)
        add("limit-costs", "plan/advice", _("What Each Limit Costs"), self._find_costs, when=self._has_trains)
        panel = Panel()
        panel.preview_wanted.connect(self._preview)
        panel.apply_wanted.connect(self._apply)
        panel.trains_picked.connect(self._document.select)
        panel.back.clicked.connect(self._close_page)
        return panel

    def _has_breaches(self) -> bool:
        return not self._document.evaluation.feasible

    def _has_trains(self) -> bool:
        return bool(self._document.model.planned)

    def _repair(self, keeping: bool = True) -> None:
        broken = self._watch.broken
        placed = broken.placed if broken and keeping else frozenset()
        self._start(
            _("Looking for the fewest moves"), partial(work.find_repair, self._document.evaluation, placed), True
        )

    def _find_remedies(self) -> None:
        now, result = self._document.evaluation, self._document.result
        # Its model must be this very one: a remedy is an edit of the project that it names.
        solved = result and not result.stopped and np.array_equal(now.plan, result.evaluation.plan)
        start = replace(result, evaluation=evaluate(with_freeze(now.model))) if result and solved else None
        self._start(_("Looking for causes and remedies"), partial(work.find_remedies, now, start))

    def _find_costs(self) -> None:
        self._start(_("Pricing the limits"), partial(work.find_costs, self._document.evaluation))

    def _advise_on_result(self) -> None:
        document, result = self._document, self._document.result
        if result and not document.locked:
            self._watch.dismiss()
            self._refresh_bar()
            if self._has_breaches() and not result.evaluation.feasible and not result.stopped:
                self._find_remedies()

    def _start(self, name: str, find: Work, repairing: bool = False) -> None:
        if errors(self._document.model.problems):
            self._context.areas.bring_forward("problems")
            self._context.ask.error(_("Correct the errors under Needs attention first."))
            return
        self._close_page()
        done = self._show_repair if repairing else self._show_answer
        self._job = self._context.jobs.start(name, find, done, on_progress=self._show, on_failed=self._fail)
        self._panel.show_page(Page(_("{task}…", task=name)))
        if not repairing:
            self._context.areas.bring_forward("advice")
        self._refresh_bar()

    def _show(self, page: Page) -> None:
        self._last = self._document.project, page
        # A page that grows as its job runs has the same proposals again, in new words.
        shown = self._previewed and self._previewed.proposal
        self._panel.show_page(page)
        self._preview(next((offer for offer in page.offers if offer.proposal is shown), None))

    def _show_answer(self, page: Page) -> None:
        self._job = None
        self._show(page)

    def _show_repair(self, page: Page) -> None:
        self._job, self._refusal = None, "" if page.offers else page.paragraphs[-1]
        self._panel.show_page(page)
        self._context.areas.bring_forward("advice")
        self._preview(page.offers[0] if page.offers else None)
        self._bar.buttons[0].setFocus()

    def _fail(self, error: BaseException) -> None:
        self._close_page()
        raise error

    def _preview(self, offer: Offer | None) -> None:
        had, self._previewed = self._previewed, offer
        if offer or had:
            self._document.set_preview(offer.proposal.evaluation if offer else None)
        self._panel.mark_previewed(offer)
        self._refresh_bar()

    def _apply(self, offer: Offer) -> None:
        self._context.large_edits.edit(offer.proposal.project, offer.step_name, then=self._after_applying)

    def _after_applying(self) -> None:
        # These dates are not the planner's own, so another repair would only keep them and go round in a circle.
        self._watch.dismiss()
        if self._document.evaluation.limit_excess:
            self._refusal = _("Some limits are still broken.")
        self._refresh_bar()

    def _cancel(self) -> None:
        if self._panel.page and self._panel.page.moves:
            self._close_page()
        else:
            self._preview(None)

    def _close_page(self) -> None:
        self._last = None
        self._forget()
        self._preview(None)

    def _forget(self) -> None:
        if self._job:
            self._job.drop()
        self._job, self._refusal = None, ""
        self._panel.show_page(None)
        self._context.areas.put_away("advice")

    def _dismiss(self) -> None:
        self._watch.dismiss()
        self._refusal = ""
        self._refresh_bar()

    def _start_afresh(self) -> None:
        self._watch = Watch(self._document.evaluation)
        self._close_page()

    def _follow_edit(self) -> None:
        self._watch.follow(self._document.evaluation)
        self._previewed = None
        self._forget()
        if self._last and self._last[0] is self._document.project:
            self._panel.show_page(self._last[1])
            self._context.areas.bring_forward("advice")
        self._refresh_bar()

    def _follow_preview(self) -> None:
        if self._previewed and self._document.preview is not self._previewed.proposal.evaluation:
            self._previewed = None
            self._cancel()

    def _follow_lock(self) -> None:
        if self._document.locked:
            self._close_page()
        self._refresh_bar()

    def _refresh_bar(self) -> None:
        document, broken, offer = self._document, self._watch.broken, self._previewed
        if document.locked:
            self._bar.hide()
        elif offer:
            commands: list[Command] = [(_("Apply"), partial(self._apply, offer)), (_("Cancel"), self._cancel)]
            self._bar.say(_("Preview, not applied yet. {text}", text=offer.preview_text), commands)
        elif self._job:
            self._bar.say(_("{task}…", task=self._job.name), [(_("Stop"), self._job.stop)])
        elif self._refusal:
            kept = broken and keepable(document.model, broken.placed).any()
            commands = [
                (_("Let it move too"), partial(self._repair, False)),
                (_("Undo"), self._context.action("undo").trigger),
            ]
            self._bar.say(
                self._refusal, commands if kept else [(_("Find Remedies"), self._find_remedies)], self._dismiss, True
            )
        elif broken:
            commands = [(_("Repair"), self._repair), (_("Undo"), self._context.action("undo").trigger)]
            self._bar.say(broken_text(broken, document.evaluation), commands, self._dismiss, True)
        else:
            self._bar.hide()
