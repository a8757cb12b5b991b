"""Selecting visits with clicks and keys, as in a list."""

from PySide6.QtCore import Qt

from hmp_desktop.domain.visits import VisitId
from hmp_desktop.ui.timeline.scene import Scene

CTRL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


class Picker:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._anchor: VisitId | None = None
        self._current: VisitId | None = None

    def pick(self, visit: VisitId, modifiers: Qt.KeyboardModifier) -> None:
        selection, order = self._scene.document.selection, list(self._scene.row_of)
        anchor = self._selected(self._anchor)
        if modifiers & SHIFT and anchor is not None:
            low, high = sorted((order.index(anchor.train_id), order.index(visit.train_id)))
            between = (self._like(visit, train_id) for train_id in order[low : high + 1] if train_id != anchor.train_id)
            picked = frozenset((anchor, visit, *between)) | (selection if modifiers & CTRL else frozenset())
        else:
            picked = selection ^ {visit} if modifiers & CTRL else frozenset({visit})
            anchor = visit
        self._anchor, self._current = anchor, visit
        self._scene.select(picked)

    def step(self, rows: int, modifiers: Qt.KeyboardModifier) -> None:
        """To another train."""
        if order := list(self._scene.row_of):
            current = self._selected(self._current)
            at = rows - (rows > 0) if current is None else order.index(current.train_id) + rows
            train_id = order[min(max(at, 0), len(order) - 1)]
            visit = self._like(current, train_id) if current else VisitId(train_id)
            self.pick(visit, modifiers & SHIFT)
            self._scene.reveal(visit)

    def step_along(self, visits: int) -> None:
        """To a later or an earlier visit of the same train."""
        if current := self._selected(self._current):
            visit = VisitId(current.train_id, current.number + visits)
            if self._scene.document.shown.option(visit):
                self.pick(visit, Qt.KeyboardModifier.NoModifier)
                self._scene.reveal(visit)

    def _like(self, visit: VisitId, train_id: int) -> VisitId:
        """The train's visit with the same number, or else its last."""
        planned = len(self._scene.document.shown.options_of(train_id))
        return VisitId(train_id, max(min(visit.number, planned), 1))

    def _selected(self, visit: VisitId | None) -> VisitId | None:
        """This visit if it is still selected and shown, else the topmost that is."""
        selection, row_of = self._scene.document.selection, self._scene.row_of
        if visit and visit in selection and visit.train_id in row_of:
            return visit
        shown = (each for each in selection if each.train_id in row_of)
        return min(shown, key=lambda each: (row_of[each.train_id], each), default=None)
