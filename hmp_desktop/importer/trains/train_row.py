"""A report's row on its way to being a train."""

from typing import Any

from hmp_desktop.domain.draft import mark_of
from hmp_desktop.domain.project import FleetRow, Kept, MarkKind, Unread
from hmp_desktop.importer.table.findings import Entry

_SET_APART = frozenset(("km_since", "delivery_date", "pinned", "actual_delivery"))


class TrainRow:
    """The values of one train, and the mark of each that is not simply imported."""

    __slots__ = ("entry", "kinds", "unread", "values")

    def __init__(self, entry: Entry) -> None:
        self.entry = entry
        self.values: dict[str, Any] = entry.values | {"name": entry.name, "type": entry.type}
        for name in _SET_APART:
            self.values.pop(name, None)
        self.kinds: dict[str, MarkKind] = {}
        self.unread: tuple[Unread, ...] = ()

    def put(self, kind: MarkKind, /, **values: Any) -> None:
        for name, value in values.items():
            if value is None:
                self.values.pop(name, None)
            else:
                self.values[name], self.kinds[name] = value, kind

    def train(self, own: tuple[tuple[str, Kept], ...]) -> FleetRow:
        typed = self.entry.corrected | {"name"}
        kinds = self.kinds
        marks = [mark_of(name, kinds.get(name, "imported"), v) for name, v in self.values.items() if name not in typed]
        return FleetRow(marks=tuple(marks), unread=self.unread, own=own, **self.values)
