"""The two steps of the monthly update. The work runs behind the dialog, and nothing changes until it is accepted."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QHBoxLayout, QProgressBar, QStackedWidget, QVBoxLayout

from hmp_desktop.base.text import _
from hmp_desktop.document.jobs import Job, Work
from hmp_desktop.project.problems import BadInput
from hmp_desktop.report.wording import stage_text
from hmp_desktop.solver.search import Progress, SearchParameters
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import fit_dialog, named, plain_label, push_button, set_bold
from hmp_desktop.ui.importing.monthly.movements_page import MovementsPage
from hmp_desktop.ui.importing.monthly.review_page import ReviewPage
from hmp_desktop.ui.importing.monthly.work import MonthRequest, Questions, Review, questions_of, review_of

_PROGRESS_STEPS = 100


class MonthlyDialog(QDialog):
    def __init__(self, context: AppContext, request: MonthRequest) -> None:
        super().__init__(context.window)
        self._context, self.request = context, request
        self.review: Review | None = None
        self.saves_lists = False
        self.wants_report = False
        """It was closed so that the planner can see how the report is read."""
        self._questions: Questions | None = None
        self._job: Job | None = None
        self._next_work: Callable[[], None] | None = None
        self._refusal = ""
        model, source = request.before.model, request.source
        title = _("Monthly update from {file}", file=source.path.name) if source else _("Update without a report")
        self.setWindowTitle(title)
        self.movements, self.changes = MovementsPage(model.day0, source is not None), ReviewPage(model.project)
        self.movements.answers = dict(request.answers)
        self._pages = QStackedWidget()
        self.heading, self.status = plain_label(), plain_label(wrap=True)
        self.progress = named(QProgressBar(textVisible=False), _("Working out the new plan…"))
        self.see_report = push_button(_("How the Report Is Read…"), self._see_report)
        self.stop = push_button(_("Stop Searching"), self._stop)
        self.back, self.next = push_button(_("Previous Step"), self._go_back), push_button(_("Next Step"), self._go_on)
        self.accept_only = push_button(_("Accept"), partial(self._accept, False))
        self.accept_and_save = push_button(_("Accept and Save the Lists…"), partial(self._accept, True))
        self.cancel = push_button(_("Cancel"), self.reject)
        self._lay_out()
        self.movements.start_typed.connect(self._move_start)
        self.movements.edited.connect(self._refresh)
        self.changes.decided.connect(self._work_out_plan)
        self._find_questions()

    def _lay_out(self) -> None:
        set_bold(self.heading)
        self._pages.addWidget(self.movements)
        self._pages.addWidget(self.changes)
        foot, layout = QHBoxLayout(), QVBoxLayout(self)
        foot.addWidget(self.see_report)
        foot.addWidget(self.progress)
        foot.addWidget(self.stop)
        foot.addWidget(self.status, 1)
        for button in (self.back, self.next, self.accept_and_save, self.accept_only, self.cancel):
            foot.addWidget(button)
        layout.addWidget(self.heading)
        layout.addWidget(self._pages, 1)
        layout.addLayout(foot)
        fit_dialog(self, 1240, 620)

    def done(self, result: int) -> None:
        if self._job:
            self._job.drop()
        super().done(result)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter ends the typing of a date, as in a spreadsheet, and must not end the step.
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def _move_start(self, start: date) -> None:
        self.request = self.request.choosing(start=start, end=None)
        self._find_questions()

    def _find_questions(self) -> None:
        request, self._questions = self.request, None
        self._run(lambda _progress, _stop: questions_of(request), self._show_questions)

    def _show_questions(self, questions: Questions) -> None:
        self._questions = questions
        self.movements.show_questions(questions)

    def _go_on(self) -> None:
        self._pages.setCurrentWidget(self.changes)
        self._work_out_plan()

    def _go_back(self) -> None:
        self._pages.setCurrentWidget(self.movements)
        self.review, self._refusal = None, ""
        if self._job:
            self._next_work = self._refresh
            self._job.stop()
        self._refresh()

    def _work_out_plan(self) -> None:
        assert self._questions is not None
        replace_typed = self.changes.replace_typed.isChecked()
        self.request = replace(
            self.request.choosing(remove=self.changes.to_remove(), replace_typed=replace_typed),
            answers=dict(self.movements.answers),
            replans=self.movements.replans.isChecked(),
            takes_service_days=self.changes.take_service_days.isChecked(),
        )
        self.review = None
        self.changes.show_waiting()
        parameters = SearchParameters(self._context.time_limit())
        self._run(partial(review_of, self.request, self._questions, parameters), self._show_review)

    def _show_review(self, review: Review) -> None:
        self.review = review
        self.changes.show_review(review)

    def _run(self, work: Work, show: Callable[[Any], None]) -> None:
        """One job at a time. One that is under way is stopped, and its result is not shown."""
        self._refusal = ""
        self.progress.setRange(0, 0)
        if self._job:
            self._next_work = partial(self._run, work, show)
            self._job.stop()
        else:
            self._job = self._context.jobs.start(
                "",
                work,
                partial(self._finish, show),
                on_progress=self._show_progress,
                on_failed=partial(self._finish, self._show_failure),
                for_project=False,
            )
        self._refresh()

    def _finish(self, show: Callable[[Any], None], result: object) -> None:
        self._job, next_work, self._next_work = None, self._next_work, None
        try:
            if next_work:
                next_work()
            else:
                show(result)
        finally:
            self._refresh()

    def _show_failure(self, error: BaseException) -> None:
        if not isinstance(error, BadInput):
            raise error
        self._refusal = "\n".join(error.lines()[:2])

    def _show_progress(self, progress: Progress) -> None:
        if self._next_work:
            return
        is_preparing = progress.stage == "preparing"
        self.status.setText(stage_text(preparing=True) if is_preparing else "")
        if not is_preparing:
            self.progress.setRange(0, _PROGRESS_STEPS)
            self.progress.setValue(round(progress.share_done * _PROGRESS_STEPS))

    def _stop(self) -> None:
        if self._job:
            self._job.stop()

    def _see_report(self) -> None:
        self.request, self.wants_report = replace(self.request, answers=dict(self.movements.answers)), True
        self.reject()

    def _accept(self, saves_lists: bool) -> None:
        self.saves_lists = saves_lists
        self.accept()

    def _refresh(self) -> None:
        is_first, is_busy = self._pages.currentWidget() is self.movements, self._job is not None
        if is_first:
            self.heading.setText(_("Step 1 of 2: confirm which trains went and came back"))
        else:
            self.heading.setText(_("Step 2 of 2: review the changes. Nothing changes until you accept them."))
        is_typed = self._questions is not None or self.movements.start.isModified()
        fault = self._refusal or (self.movements.fault() if is_first and is_typed else "")
        self.status.setText(fault)
        self.see_report.setVisible(is_first and self.request.source is not None)
        self.next.setVisible(is_first)
        self.next.setEnabled(self._questions is not None and not fault)
        self.progress.setVisible(is_busy)
        self.stop.setVisible(is_busy and not is_first)
        self.back.setVisible(not is_first)
        for button in (self.accept_and_save, self.accept_only):
            button.setVisible(not is_first)
            button.setEnabled(self.review is not None)
        (self.next if is_first else self.accept_and_save).setDefault(True)
