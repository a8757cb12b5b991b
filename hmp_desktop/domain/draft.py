"""A train that the program is filling in, field by field, without overwriting what the planner typed."""

from dataclasses import fields
from functools import lru_cache
from itertools import repeat
from operator import attrgetter, call
from typing import Any

from hmp_desktop.domain.project import FleetRow, Mark, MarkKind, mark_text

_BLANK = FleetRow()
_FIELDS = tuple(field.name for field in fields(FleetRow))
_values_of = attrgetter(*_FIELDS)
_SETTERS = {name: getattr(FleetRow, name).__set__ for name in _FIELDS}


def _copy(train: FleetRow, changes: dict[str, Any]) -> FleetRow:
    """As dataclasses.replace, in a third of its time: a report may have 100,000 rows."""
    copy = object.__new__(FleetRow)
    list(map(call, _SETTERS.values(), repeat(copy), _values_of(train)))
    for name, value in changes.items():
        _SETTERS[name](copy, value)
    return copy


@lru_cache(maxsize=32_768)
def mark_of(name: str, kind: MarkKind, value: object) -> Mark:
    # Most of a large report's marks repeat: its types, levels and dates.
    return Mark(name, kind, mark_text(value))


class Draft:
    def __init__(self, train: FleetRow) -> None:
        self._train = train
        self._values: dict[str, Any] = {}
        self._marks = {mark.field: mark for mark in train.marks}

    def __getitem__(self, name: str) -> Any:
        return self._values[name] if name in self._values else getattr(self._train, name)

    def mark(self, name: str) -> MarkKind | None:
        mark = self._marks.get(name)
        return mark.kind if mark and mark.value == mark_text(self[name]) else None

    def typed(self, name: str) -> bool:
        return self[name] not in (None, "") and self.mark(name) is None

    def put(self, kind: MarkKind | None, /, **values: Any) -> None:
        """Set these whoever gave the old values. A kind of None makes them the planner's own."""
        self._values.update(values)
        for name, value in values.items():
            if kind is None or value is None or value == "":
                self._marks.pop(name, None)
            else:
                self._marks[name] = mark_of(name, kind, value)

    def offer(self, kind: MarkKind | None, /, **values: Any) -> None:
        """Set those that the planner has not typed."""
        self.put(kind, **{name: value for name, value in values.items() if not self.typed(name)})

    def clear(self, *names: str) -> None:
        self.put(None, **{name: getattr(_BLANK, name) for name in names})

    def train(self) -> FleetRow:
        if not self._values:
            return self._train
        unread = tuple(cell for cell in self._train.unread if self._values.get(cell.field) in (None, ""))
        return _copy(self._train, {"marks": tuple(self._marks.values()), "unread": unread} | self._values)
