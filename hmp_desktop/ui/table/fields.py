"""The three kinds of column on screen: the workbook's inputs, the planner's own, and those that are worked out."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from operator import attrgetter
from typing import Any

from hmp_desktop.base.text import _, listing
from hmp_desktop.domain.project import OWN_COLUMN, Kept, Row
from hmp_desktop.domain.rulebook import level_name
from hmp_desktop.domain.validate import RANGES, row_problems
from hmp_desktop.workbook.cells import CellError, as_text, clean, parse_date, parse_share
from hmp_desktop.workbook.columns import Column, Sheet

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,10})(\.\d{0,3}[1-9])?%?", re.ASCII)


class Unreadable(str):
    """The text of a cell that could not be read, in the place of its value."""

    __slots__ = ()


class Field:
    computed = False
    extra = False
    kind = "text"

    def __init__(self, key: str, heading: str, explanation: str) -> None:
        self.key, self.heading, self.explanation = key, heading, explanation

    def value(self, row: Row) -> Any:
        raise NotImplementedError

    def values(self, rows: Sequence[Row]) -> list[Any]:
        return list(map(self.value, rows))

    def sort_values(self, rows: Sequence[Row]) -> list[Any]:
        return self.values(rows)

    def text(self, value: Any) -> str:
        """As it is edited, copied and searched."""
        return "" if value is None else str(value)

    def texts(self, rows: Sequence[Row]) -> list[str]:
        values = self.values(rows)
        return list(map({value: self.text(value) for value in set(values)}.__getitem__, values))

    def display(self, value: Any) -> str:
        return self.text(value)

    def may_hold(self, wanted: str) -> bool:
        return True

    def parse(self, text: str) -> Any:
        raise NotImplementedError


class Computed(Field):
    computed = True

    def __init__(self, key: str, heading: str, explanation: str, kind: str, value: Callable[[Any], Any]) -> None:
        super().__init__(key, heading, explanation)
        self.kind, self._value = kind, value

    def value(self, row: Row) -> Any:
        return self._value(row)

    def may_hold(self, wanted: str) -> bool:
        """Only dates and numbers are worked out."""
        return not wanted.strip("0123456789-")


class Input(Field):
    def __init__(self, sheet: Sheet, column: Column) -> None:
        heading = column.heading()
        unit = {"km": ("km", "公里"), "km/day": ("km", "公里"), "days": ("day", "天")}.get(column.unit, ())
        if unit and not any(word in heading.lower() for word in unit):
            heading = f"{heading} ({column.unit_text()})"
        super().__init__(column.field, heading, column.explanation())
        self.column, self.extra, self.kind = column, column.extra, column.kind
        self._sheet = sheet

    def value(self, row: Row) -> Any:
        for cell in row.unread:
            if cell.field == self.key:
                return Unreadable(cell.text)
        return getattr(row, self.key)

    def values(self, rows: Sequence[Row]) -> list[Any]:
        read = attrgetter(self.key)
        return [self.value(row) if row.unread else read(row) for row in rows]

    def sort_values(self, rows: Sequence[Row]) -> list[Any]:
        return self.texts(rows) if self.kind in ("list", "levels", "weekdays", "yes") else self.values(rows)

    def text(self, value: Any) -> str:
        if isinstance(value, Unreadable):
            return str(value)
        if self.kind == "level":
            return level_name(value)
        return listing(map(level_name, value)) if self.kind == "levels" else self.column.format(value)

    def display(self, value: Any) -> str:
        is_number = self.kind in ("whole", "number") and not isinstance(value, Unreadable)
        return self.column.display(value) if is_number else self.text(value)

    def parse(self, text: str) -> Any:
        """Raises CellError, also for a number that this column can never hold."""
        value, table = self.column.parse(text), self._sheet.table
        bounds = RANGES.get(table, {}).get(self.key)
        if bounds and value is not None and not bounds[0] <= value <= bounds[1]:
            problems = row_problems(table, replace(self._sheet.row_class(), **{self.key: value}))
            raise CellError(next(problem.cause for problem in problems if problem.field == self.key))
        return value


class Own(Field):
    def __init__(self, heading: str) -> None:
        super().__init__(
            OWN_COLUMN + heading, heading, _("Your own. It is saved with the project, and changes no plan.")
        )

    def value(self, row: Row) -> Kept | None:
        return next((cell for heading, cell in row.own if heading == self.heading), None)

    def sort_values(self, rows: Sequence[Row]) -> list[Any]:
        cells = self.values(rows)
        return [cell and (cell.value if type(cell.value) in (int, float, date) else self.text(cell)) for cell in cells]

    def text(self, value: Kept | None) -> str:
        if value is None:
            return ""
        if isinstance(number := value.value, int | float) and not isinstance(number, bool):
            if value.number_format.endswith("%"):
                return f"{as_text(number * 100)}%"
            if set(value.number_format) == {"0"}:
                return as_text(number).zfill(len(value.number_format))
        return as_text(value.value)

    def parse(self, text: str) -> Kept | None:
        """A number or a date only where it reads back as it was typed, so 0007 stays 0007."""
        if _PLAIN_NUMBER.fullmatch(text := clean(text)):
            number = parse_share(text) or 0
            shown_as = "General" if not text.endswith("%") else "0.0###%" if "." in text else "0%"
            return Kept(number if isinstance(number, int) else float(number), shown_as)
        with suppress(CellError):
            if (day := parse_date(text)) and day.isoformat() == text:
                return Kept(day, "yyyy-mm-dd")
        return Kept(text) if text else None
