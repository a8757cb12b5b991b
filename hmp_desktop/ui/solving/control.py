"""Runs a solve behind the window. It starts from the plan on screen and is one undo step."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QSpinBox

from hmp_desktop.base.text import _
from hmp_desktop.document.jobs import Job
from hmp_desktop.domain.plan_edits import with_plan
from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.problems import errors
from hmp_desktop.report import wording
from hmp_desktop.report.changes import left_approval_text
from hmp_desktop.solver.search import SearchParameters, Progress, Result
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.plain import plain_label
from hmp_desktop.ui.solving.advanced import AdvancedDialog
from hmp_desktop.ui.solving.panel import SolvingPanel


class Solving(QObject):
    def __init__(self, context: AppContext, panel: SolvingPanel) -> None:
        super().__init__(context.window)
        self._context, self._panel = context, panel
        self._job: Job | None = None
        self._runs = 0
        self.options = SearchParameters()
        add = partial(context.actions.add, group="plan/solve")
        add("solve", text=_("Solve"), run=self._solve_all, shortcuts=["F5"], icon="solve")
        text, some = _("Solve the Selected Trains"), lambda: bool(self._selected())
        add("solve-selection", text=text, run=self._solve_selection, shortcuts=["Ctrl+F5"], when=some)
        add(
            "stop",
            text=_("Stop"),
            run=self._stop,
            shortcuts=["Shift+F5"],
            icon="stop",
            needs="project",
            when=self._runs_now,
        )
        add("advanced", text=_("Advanced Solver Settings…"), run=self._advanced)
        panel.settings_wanted.connect(context.action("advanced").trigger)

        self.seconds = QSpinBox(minimum=1, maximum=3600, suffix=_(" s"))
        self.seconds.setAccessibleName(_("Time limit"))
        self.seconds.setToolTip(_("The longest that a solve may take. It ends sooner if the plan is proved the best."))
        remembered = str(context.settings.value("seconds", ""))
        self.seconds.setValue(int(remembered) if remembered.isdecimal() else 10)
        self.seconds.valueChanged.connect(self._remember_seconds)
        label = plain_label(_("Time limit"))
        label.setContentsMargins(8, 0, 4, 0)
        context.toolbar.addActions([context.action("solve"), context.action("stop")])
        context.toolbar.addWidget(label)
        context.toolbar.addWidget(self.seconds)

    def _runs_now(self) -> bool:
        return self._job in self._context.jobs.running

    def _selected(self) -> set[int]:
        document = self._context.document
        return document.model.row_of.keys() & document.selected_trains if document.selected_trains else set()

    def _remember_seconds(self, seconds: int) -> None:
        self._context.settings.setValue("seconds", seconds)

    def _advanced(self) -> None:
        dialog = AdvancedDialog(self._context.window, self.options)
        if self._context.ask.run(dialog):
            self.options, self._runs = dialog.options(), 0

    def _solve_all(self) -> None:
        self._start(None)

    def _solve_selection(self) -> None:
        self._start(self._selected())

    def _stop(self) -> None:
        if self._job:
            self._job.stop()

    def _start(self, only: set[int] | None) -> None:
        from hmp_desktop.solver.solve import solve

        context = self._context
        model = context.document.model
        if count := len(errors(model.problems)):
            context.areas.bring_forward("problems")
            return context.ask.error(
                _("Correct the errors in the list of problems first: {count:,} in all.", count=count)
            )
        if only is not None:
            model = model.holding(np.array([each.train.id not in only for each in model.planned]), model.written_plan)
        self.seconds.interpretText()
        # Solving again is another try, not the same one over.
        options = replace(self.options, seconds=self.seconds.value(), seed=self.options.seed + self._runs)
        self._runs += 1
        self._panel.begin(options.seconds)
        self._job = context.jobs.start(
            _("Solving"),
            partial(solve, model, options),
            partial(self._finish, only),
            on_progress=partial(self._show_progress, options.seconds),
            on_failed=self._fail,
            locks=True,
        )
        context.actions.refresh()

    def _show_progress(self, seconds: float, progress: Progress) -> None:
        document = self._context.document
        if self._job and progress.stage != "preparing":
            self._job.fraction = progress.seconds / seconds
        if progress.best_plan is not None and progress.best_plan != document.shown.plan:
            document.set_preview(evaluate(document.model, progress.best_plan))
        self._panel.show_progress(progress)

    def _finish(self, only: set[int] | None, result: Result) -> None:
        document = self._context.document
        before, model = document.evaluation, document.model
        after = evaluate(model, result.evaluation.plan)
        remarks = [_("Stopped early; the best plan so far is kept.")] if result.stopped else []
        unapproved = left_approval_text(before, after)
        remarks += unapproved, wording.change_text(before, after), wording.frozen_text(model)
        if before.window_excess and after.rank > before.rank:
            remarks.append(_("A solve delivers inside the windows only. Pin a train to keep it outside its window."))
        show = partial(self._show_result, result, remarks, unapproved, only is None)
        self._context.large_edits.edit(with_plan(after), _("Solve"), then=show)

    def _show_result(self, result: Result, remarks: list[str], unapproved: str, whole: bool) -> None:
        document = self._context.document
        document.set_preview(None)
        # What is proved about a selection says nothing of the whole plan.
        if whole:
            document.set_result(result)
        self._panel.end(result, remarks)
        if unapproved:
            # The advice may come to the front, over the remarks.
            self._context.say(unapproved)

    def _fail(self, error: BaseException) -> None:
        self._context.document.set_preview(None)
        self._panel.end(None, [])
        raise error
