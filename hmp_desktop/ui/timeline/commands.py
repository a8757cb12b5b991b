"""The edits that the timeline makes. Each is one undo step."""

from hmp_desktop.base.text import _
from hmp_desktop.model.plan_edits import with_pins
from hmp_desktop.model.probe import Move
from hmp_desktop.model.visits import Option, VisitId
from hmp_desktop.project import edits
from hmp_desktop.project.rows import Project
from hmp_desktop.report.train_text import selection_title
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.timeline.date_dialog import DateDialog
from hmp_desktop.ui.timeline.in_service_dialog import InServiceDialog
from hmp_desktop.ui.timeline.scene import Scene
from hmp_desktop.ui.timeline.tips import move_summary


class TimelineCommands:
    def __init__(self, context: AppContext, scene: Scene) -> None:
        self._context, self._document, self._scene = context, context.document, scene

    def planned_selection(self) -> list[Option]:
        return list(filter(None, map(self._document.evaluation.option, self._document.selection)))

    def all_pinned(self) -> bool:
        options = self.planned_selection()
        return bool(options) and all(option.visit.pinned for option in options)

    def may_edit(self) -> bool:
        """If not, the status bar says why."""
        if self._document.locked:
            self._context.say(_("Stop the solve to change dates."))
        elif self._document.preview:
            self._context.say(_("This is a preview. Apply it, or press Esc in the timeline to leave it."))
        return not (self._document.locked or self._document.preview)

    def may_move(self, grabbed: VisitId | None = None) -> bool:
        """Whether the selection can move. If not, the status bar says why."""
        if not self.may_edit():
            return False
        option = self._document.evaluation.option(grabbed) if grabbed else None
        if self.all_pinned() or (option and option.visit.pinned):
            self._context.say(_("A pinned visit does not move. Ctrl+L unpins it."))
            return False
        return True

    def movable(self, grabbed: VisitId | None = None) -> Move | None:
        return self._scene.chart.move if self.may_move(grabbed) else None

    def say(self, text: str) -> None:
        self._context.say(text)

    def move(self, move: Move, shift: int, merge: bool = False) -> None:
        if not move.changes(shift):
            return
        visits = [option.id for options in move.moved.values() for option in options]
        summary, name = move_summary(move, visits[0], shift), _("Move {trains}", trains=self._named(visits))
        with self._scene.rows_held():
            self._document.edit(move.project(shift), name, ("nudge", frozenset(visits)) if merge else None)
        if len(visits) == 1 and self._scene.arrangement.lanes and visits[0].train_id in self._scene.row_of:
            # With no place left it goes to a lane of its own, which may be far below.
            self._scene.viewport.reveal_row(self._scene.row_of_visit(visits[0]))
        self._context.say(" · ".join(summary.with_traffic(move.evaluation, self._document.evaluation).lines))

    def nudge(self, days: int) -> None:
        if move := self.movable():
            if shift := move.within_reach(days):
                self.move(move, shift, merge=True)
                if len(self._document.selection) == 1:
                    self._scene.reveal_delivery(*self._document.selection)
            else:
                self._context.say(_("The window ends here. F2 takes any date."))

    def toggle_pins(self) -> None:
        if (visits := [option.id for option in self.planned_selection()]) and self.may_edit():
            pin, trains = not self.all_pinned(), self._named(visits)
            name = _("Pin {trains}", trains=trains) if pin else _("Unpin {trains}", trains=trains)
            self._edit(with_pins(self._document.evaluation, visits, pin), name)

    def ask_for_date(self) -> None:
        options = self.planned_selection()
        if len(options) == 1 and self.may_edit():
            before, visit = self._document.evaluation, options[0].id
            dialog = DateDialog(before, options[0], self._context.window)
            if self._context.ask.run(dialog) and dialog.project and self._document.evaluation is before:
                self._edit(dialog.project, _("Set the date of {train}", train=self._named([visit])))
                self._scene.reveal_delivery(visit)

    def keep_in_service(self) -> None:
        if self._document.selection and self.may_edit():
            before = self._document.evaluation
            dialog = InServiceDialog(before, self._document.selection, self._context.window)
            if self._context.ask.run(dialog) and self._document.evaluation is before:
                trains = self._named([VisitId(train_id) for train_id in self._document.selected_trains])
                project = edits.insert_rows(before.model.project, "calendar", [dialog.period])
                self._context.large_edits.edit(project, _("Keep {trains} in service", trains=trains))

    def _edit(self, project: Project, name: str) -> None:
        with self._scene.rows_held():
            self._document.edit(project, name)

    def _named(self, visits: list[VisitId]) -> str:
        return self._document.model.train(visits[0].train_id).name if len(visits) == 1 else selection_title(visits)
