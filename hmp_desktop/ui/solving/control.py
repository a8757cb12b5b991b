"""The one button that plans. It runs a search behind the window, and asks before it changes a date that stands."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QSpinBox

from hmp_desktop.base.text import _
from hmp_desktop.document.jobs import Job
from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.problems import BadInput, errors
from hmp_desktop.domain.visits import VisitId
from hmp_desktop.planning.plan import Request, Way, plan
from hmp_desktop.solver.search import Progress, SearchParameters, ShouldStop
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.notice import Command, Notice
from hmp_desktop.ui.plain import plain_label
from hmp_desktop.ui.solving.advanced import AdvancedDialog
from hmp_desktop.ui.solving.found import FoundPlan, found_plan
from hmp_desktop.ui.solving.panel import SolvingPanel
from hmp_desktop.ui.solving.watch import EditWatch, broken_text

_Snapshot = tuple[Progress, Evaluation | None]


class Solving(QObject):
    def __init__(self, context: AppContext, panel: SolvingPanel, bar: Notice) -> None:
        super().__init__(context.window)
        self._context, self._document, self._panel, self._bar = context, context.document, panel, bar
        self._job: Job | None = None
        self._runs = 0
        self._watch = EditWatch(context.document.evaluation)
        self._waiting: FoundPlan | None = None
        """It is previewed until the planner applies or discards it."""
        self.options = SearchParameters()
        self.seconds = QSpinBox(minimum=1, maximum=3600, suffix=_(" s"))
        self._add_actions()
        self._fill_toolbar()
        panel.way_wanted.connect(self._solve)
        panel.all_free_wanted.connect(self._solve_with_all_free)
        panel.settings_wanted.connect(context.action("advanced").trigger)
        self._document.opened.connect(self._start_afresh)
        self._document.changed.connect(self._follow_edit)
        self._document.preview_changed.connect(self._follow_preview)
        self._document.lock_changed.connect(self._refresh_bar)

    def _add_actions(self) -> None:
        add = partial(self._context.actions.add, group="plan/solve")
        add("solve", text=_("Solve"), run=partial(self._solve, "few changes"), shortcuts=["F5"], icon="solve")
        text, some = _("Solve the Selected Trains"), lambda: bool(self._selected())
        add("solve-selection", text=text, run=self._solve_selection, shortcuts=["Ctrl+F5"], when=some)
        running = partial(add, needs="project", when=self._runs_now)
        running("stop", text=_("Stop"), run=self._stop, shortcuts=["Shift+F5"], icon="stop")
        add("advanced", text=_("Advanced Search Settings…"), run=self._advanced)

    def _fill_toolbar(self) -> None:
        context = self._context
        self.seconds.setAccessibleName(_("Time limit"))
        self.seconds.setToolTip(_("The longest that a solve may take. It ends sooner if the plan is proved the best."))
        self.seconds.setValue(context.time_limit())
        self.seconds.valueChanged.connect(self._remember_seconds)
        label = plain_label(_("Time limit"))
        label.setContentsMargins(8, 0, 4, 0)
        context.toolbar.addActions([context.action("solve"), context.action("stop")])
        context.toolbar.addWidget(label)
        context.toolbar.addWidget(self.seconds)

    def _runs_now(self) -> bool:
        return self._job in self._context.jobs.running

    def _selected(self) -> frozenset[int]:
        """A previewed version may show trains that the project lacks."""
        evaluation = self._document.evaluation
        return frozenset(each for each in self._document.selected_trains if evaluation.option(VisitId(each)))

    def _remember_seconds(self, seconds: int) -> None:
        self._context.settings.setValue("seconds", seconds)

    def _advanced(self) -> None:
        dialog = AdvancedDialog(self._context.window, self.options)
        if self._context.ask.run(dialog):
            self.options, self._runs = dialog.options(), 0

    def _solve(self, way: Way) -> None:
        broken = self._watch.broken
        self._start(Request(way, placed=broken.placed if broken and way != "afresh" else frozenset()))

    def _solve_with_all_free(self) -> None:
        self._start(Request())

    def _solve_selection(self) -> None:
        self._start(Request("save km", only_trains=self._selected()))

    def _stop(self) -> None:
        if self._job:
            self._job.stop()

    def _start(self, request: Request) -> None:
        context = self._context
        if self._document.locked or not context.finish_typing():
            return
        standing = self._document.evaluation
        if count := len(errors(standing.model.problems)):
            context.areas.bring_forward("problems")
            context.ask.error(_("Correct the errors under Needs attention first: {count:,} in all.", count=count))
            return
        self.seconds.interpretText()
        # Solving again is another try, not the same one over.
        parameters = replace(self.options, seconds=self.seconds.value(), seed=self.options.seed + self._runs)
        self._runs += 1
        self._discard()
        self._panel.begin(parameters.seconds)
        work = partial(_work, standing, replace(request, parameters=parameters))
        self._job = context.jobs.start(
            _("Solving"), work, self._finish, on_progress=self._show_progress, on_failed=self._fail, locks=True
        )
        context.actions.refresh()

    def _show_progress(self, snapshot: _Snapshot) -> None:
        progress, best = snapshot
        if self._job and progress.stage != "preparing":
            self._job.fraction = progress.share_done
        if best:
            self._document.set_preview(best)
        self._panel.show_progress(progress)

    def _finish(self, found: FoundPlan) -> None:
        self._panel.end(found.result)
        if not found.moves:
            self._apply(found)
            return
        self._document.set_preview(found.result.evaluation)
        self._waiting = found
        self._panel.show_found(found, is_waiting=True)
        self._refresh_bar()
        self._bar.buttons[0].setFocus()

    def _fail(self, error: BaseException) -> None:
        self._document.set_preview(None)
        self._panel.end(None)
        if not isinstance(error, BadInput):
            raise error
        self._context.ask.error(str(error))

    def _apply(self, found: FoundPlan) -> None:
        then = partial(self._after_applying, found, self._document.evaluation)
        self._context.large_edits.edit(found.project, _("Solve"), then=then)

    def _after_applying(self, found: FoundPlan, before: Evaluation) -> None:
        result = found.result
        self._discard()
        # The new dates are not the planner's own, so the next solve need not keep them.
        if self._document.evaluation is not before:
            self._watch.dismiss()
        # What is found for a part says nothing of the whole, and a re-plan must not wipe out a bound that still holds.
        is_whole = found.request.only_trains is None and not found.blocked_by_placed
        if is_whole and (result.objective_bound_km is not None or not result.evaluation.feasible):
            self._document.set_result(result)
        self._panel.show_found(found, is_waiting=False)
        self._refresh_bar()

    def _discard(self) -> None:
        self._document.set_preview(None)
        self._follow_preview()

    def _start_afresh(self) -> None:
        self._watch = EditWatch(self._document.evaluation)
        self._refresh_bar()

    def _follow_edit(self) -> None:
        self._watch.follow(self._document.evaluation)
        self._waiting = None
        self._panel.show_found(None, is_waiting=False)
        self._refresh_bar()

    def _follow_preview(self) -> None:
        if self._waiting and self._document.preview is not self._waiting.result.evaluation:
            self._waiting = None
            self._panel.show_found(None, is_waiting=False)
        self._refresh_bar()

    def _dismiss(self) -> None:
        self._watch.dismiss()
        self._refresh_bar()

    def _refresh_bar(self) -> None:
        document, broken, found = self._document, self._watch.broken, self._waiting
        if found and not document.locked:
            text = _("Preview, not applied yet. {text}", text=found.summary)
            self._bar.say(text, [(_("Apply"), partial(self._apply, found)), (_("Discard"), self._discard)])
        elif broken and not document.locked and not document.preview:
            commands: list[Command] = [
                (_("Solve"), partial(self._solve, "few changes")),
                (_("Undo"), self._context.action("undo").trigger),
            ]
            self._bar.say(broken_text(broken, document.evaluation), commands, self._dismiss, alarming=True)
        else:
            self._bar.hide()


def _work(
    standing: Evaluation, request: Request, tell: Callable[[_Snapshot], None], should_stop: ShouldStop
) -> FoundPlan:
    best: Evaluation | None = None
    not_before = 0.0

    def hear(progress: Progress) -> None:
        """Judges the best plan on the search's own thread, in at most a fifth of the time."""
        nonlocal best, not_before
        began, found = time.monotonic(), progress.best_plan
        if found is not None and began >= not_before and found != (best or standing).plan:
            best = evaluate(standing.model, found)
            not_before = began + 5 * (time.monotonic() - began)
        tell((progress, best))

    return found_plan(standing, request, plan(standing.model, request, hear, should_stop))
