"""The edits that the timeline makes. Each is one undo step."""

from collections.abc import Collection

from hmp_desktop.base.text import _
from hmp_desktop.domain import edits
from hmp_desktop.domain.probe import Move
from hmp_desktop.domain.project import Project
from hmp_desktop.report.wording import trains_text
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.timeline.card import move_summary
from hmp_desktop.ui.timeline.date_dialog import DateDialog
from hmp_desktop.ui.timeline.scene import Scene


class Commands:
    def __init__(self, context: AppContext, scene: Scene) -> None:
        self._context, self._document, self._scene = context, context.document, scene

    def planned_selection(self) -> list[int]:
        index_of = self._document.model.index_of
        return [train_id for train_id in self._document.selection if train_id in index_of]

    def all_pinned(self) -> bool:
        model, ids = self._document.model, self.planned_selection()
        return bool(ids) and all(model.visits_of(train_id).train.pinned for train_id in ids)

    def may_edit(self) -> bool:
        """If not, the status bar says why."""
        if self._document.locked:
            self._context.say(_("Stop the solve to change dates."))
        elif self._document.preview:
            self._context.say(_("This is a preview. Apply it, or press Esc in the timeline to leave it."))
        return not (self._document.locked or self._document.preview)

    def movable(self, grabbed: int | None = None) -> Move | None:
        """The selection, ready to move; if it cannot, the status bar says why."""
        if not self.may_edit():
            return None
        if self.all_pinned() or (grabbed is not None and self._document.model.visits_of(grabbed).train.pinned):
            self._context.say(_("A pinned train does not move. Ctrl+L unpins it."))
            return None
        return self._scene.chart.move

    def move(self, move: Move, shift: int, merge: bool = False) -> None:
        if not shift:
            return
        model = move.evaluation.model
        ids = [model.planned[index].train.id for index in move.indexes.tolist()]
        project = edits.with_plan(model, move.plan(shift), only=ids)
        name = _("Move {trains}", trains=self._named(ids))
        with self._scene.rows_held():
            self._document.edit(project, name, ("nudge", frozenset(ids)) if merge else None)
        if len(ids) == 1 and self._scene.arrangement.lanes and ids[0] in self._scene.row_of:
            # With no place left it goes to a lane of its own, which may be far below.
            self._scene.viewport.reveal_row(self._scene.row_of[ids[0]])
        self._context.say(" · ".join(move_summary(move, int(move.indexes[0]), shift)))

    def nudge(self, days: int) -> None:
        if move := self.movable():
            if shift := move.within_reach(days):
                self.move(move, shift, merge=True)
                if len(self._document.selection) == 1:
                    self._scene.reveal_delivery(*self._document.selection)
            else:
                self._context.say(_("The window ends here. F2 takes any date."))

    def toggle_pins(self) -> None:
        if (ids := self.planned_selection()) and self.may_edit():
            pin, trains = not self.all_pinned(), self._named(ids)
            name = _("Pin {trains}", trains=trains) if pin else _("Unpin {trains}", trains=trains)
            self._edit(edits.with_pins(self._document.model, ids, pin), name)

    def ask_for_date(self) -> None:
        ids = self.planned_selection()
        if len(ids) == 1 and self.may_edit():
            before = self._document.evaluation
            dialog = DateDialog(before, ids[0], self._context.window)
            if self._context.ask.run(dialog) and dialog.project and self._document.evaluation is before:
                self._edit(dialog.project, _("Set the date of {train}", train=self._named(ids)))
                self._scene.reveal_delivery(ids[0])

    def _edit(self, project: Project, name: str) -> None:
        with self._scene.rows_held():
            self._document.edit(project, name)

    def _named(self, ids: Collection[int]) -> str:
        return self._document.model.visits_of(*ids).train.name if len(ids) == 1 else trains_text(len(ids))
