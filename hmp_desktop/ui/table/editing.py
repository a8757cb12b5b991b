"""A table over one sheet of the project. Typed text reaches the document whole, as one undo step, or not at all."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from hmp_desktop.base.text import Message, _
from hmp_desktop.document.document import Place
from hmp_desktop.document.large_edits import Then
from hmp_desktop.model.workshop_edits import workshop_names
from hmp_desktop.project import edits, sizes
from hmp_desktop.project.problems import Problem
from hmp_desktop.project.rows import Project, Row, Table
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.table.clipboard import Block
from hmp_desktop.ui.table.fields import Field, Input, Own, Unreadable
from hmp_desktop.ui.table.model import TableModel
from hmp_desktop.workbook.cells import CellError
from hmp_desktop.workbook.schema import SHEETS

Entry = tuple[int, Field, str]
"""Text for a cell: the row on screen, which may lie past the last, and the column."""

_LONGEST_TEXT = 32_767


class Refusal(NamedTuple):
    place: str
    text: str
    cause: str

    def __str__(self) -> str:
        text = " ".join(self.text[:60].split())
        return ": ".join(filter(None, (self.place, text and _("found “{value}”", value=text), self.cause)))


class Refused(Exception):
    def __init__(self, refusals: Sequence[Refusal]) -> None:
        super().__init__(refusals)
        self.refusals = refusals


class EditableModel(TableModel):
    """It shows the project as it was at the last refresh(), so that a hidden table costs nothing."""

    grows = False
    """Whether rows can be added."""

    def __init__(self, context: AppContext, table: Table) -> None:
        super().__init__()
        self.document, self.table, self.sheet = context.document, table, SHEETS[table]
        self._large_edits = context.large_edits
        self.writing = False
        self._problems: dict[int | None, list[Problem]] = {}

    def refresh(self, opened: bool = False) -> None:
        self._problems = {}
        for problem in self.document.model.problems:
            if problem.table == self.table:
                self._problems.setdefault(problem.row_id, []).append(problem)
                if problem.other_row_id is not None:
                    self._problems.setdefault(problem.other_row_id, []).append(problem)

    def problems_of(self, row: Row) -> Sequence[Problem]:
        return self._problems.get(row.id, ())

    def row_at(self, row: int) -> Row | None:
        raise NotImplementedError

    def field_at(self, row: int, column: int) -> Field:
        raise NotImplementedError

    def filled_rows(self) -> int:
        return self.rowCount()

    def locate(self, row_id: int | None, field: str) -> tuple[int, int]:
        """Where a cell is on screen, once whatever hid it is out of the way."""
        raise NotImplementedError

    def named_entries(self, block: Block, row: int, column: int) -> list[Entry] | None:
        """Where a block that brings its own headings belongs; None if it brings none."""
        return None

    def fixed_fields(self) -> list[Field]:
        """The columns that every workbook has, in its order, if the screen shows them in another."""
        return []

    def assumed(self) -> list[tuple[Table, Row, str]]:
        raise NotImplementedError

    def edit_text(self, row: int, column: int) -> str:
        source, field = self.row_at(row), self.field_at(row, column)
        return field.text(field.value(source)) if source else ""

    def place_name(self, row: int, field: Field) -> str:
        return field.heading

    def choices(self, field: Field) -> list[str]:
        """What a drop-down list offers."""
        if not isinstance(field, Input):
            return []
        if field.kind == "yes":
            return [field.text(True)]
        if field.kind in ("level", "levels"):
            levels = ("III", "IV", "V", *(rule.level for rule in self.document.project.rules if rule.level))
            return [field.display(field.parse(level)) for level in dict.fromkeys(levels)]
        if field.kind == "weekdays":
            return [field.text(days) for days in ((6,), (5, 6))]
        if "workshop" in field.key:
            return workshop_names(self.document.project)[:200]
        if field.key in ("type", "types"):
            rows = (*self.document.project.fleet, *self.document.project.rules)
            anything = {"", "*"} if self.table == "fleet" else {""}
            return sorted({getattr(row, "type", "") for row in rows} - anything)[:200]
        return [choice.label() for choice in field.column.choices]

    def write(self, entries: Iterable[Entry], name: str, typed: bool = False, then: Then | None = None) -> None:
        """Raises Refused with every cell that cannot be read.

        Typing a value makes it the planner's own. One that is merely pasted back keeps its mark, or a trip through
        Excel would shut every reading off from later imports.
        """
        values = self._parsed(entries)
        self.check_room(sum(self.row_at(row) is None and any(cells.values()) for row, cells in values.items()))
        self._large_edits.work_out(
            len(values),
            lambda: self._with_entries(values, typed),
            lambda made: self.apply(made[0], name, made[1], then),
        )

    def new_row(self) -> Row:
        return self.sheet.row_class()

    def _with_entries(self, values: dict[int, dict[Field, Any]], typed: bool) -> tuple[Project, Place | None]:
        """The edited project, and the first cell that changes."""
        project, added = self.document.project, []
        first: Place | None = None
        current = {row.id: row for row in project.rows(self.table)}
        for row, cells in sorted(values.items()):
            if source := self.row_at(row):
                if news := {field: value for field, value in cells.items() if typed or field.value(source) != value}:
                    current[source.id] = self.with_values(current[source.id], news)
                    first = first or Place(self.table, source.id, next(iter(news)).key)
            elif (new := self.with_values(blank := self.new_row(), cells)) != blank:
                added.append(new)
                first = first or Place(self.table, new.id, next(iter(cells)).key)
        return edits.with_rows(project, self.table, (*current.values(), *added)), first

    def with_values(self, row: Row, cells: dict[Field, Any]) -> Row:
        row = edits.changed(row, **{field.key: value for field, value in cells.items() if isinstance(field, Input)})
        for field, value in cells.items():
            if isinstance(field, Own):
                row = edits.with_own_cell(row, field.heading, value)
        return row

    def refusals_of(self, entries: Iterable[Entry]) -> list[Refusal]:
        try:
            self._parsed(entries)
        except Refused as refused:
            return list(refused.refusals)
        return []

    def apply(self, project: Project, name: str, place: Place | None = None, then: Then | None = None) -> None:
        """A large change is still under way when this returns, so whatever must follow it goes in `then`."""

        def finish() -> None:
            self.writing = False
            if then:
                then()

        if not self.document.locked:
            self.writing = True
            self._large_edits.edit(project, name, place or Place(self.table), finish)

    def check_room(self, added: int) -> None:
        count = len(self.document.project.rows(self.table)) + added
        if added and count > (most := sizes.MAX_ROWS.get(self.table, sizes.MAX_TRAINS)):
            cause = _("There are {count:,} rows; the program takes at most {most:,}.", count=count, most=most)
            raise Refused([Refusal("", "", cause)])

    def _parsed(self, entries: Iterable[Entry]) -> dict[int, dict[Field, Any]]:
        known: dict[tuple[Field, str], Any] = {}
        values: dict[int, dict[Field, Any]] = {}
        refusals = []
        for row, field, text in entries:
            if (field, text) not in known:
                known[field, text] = _value_or_cause(field, text)
            value = known[field, text]
            if (isinstance(value, Message) or isinstance(field, Own)) and self._holds_already(row, field, text):
                continue
            if isinstance(value, Message):
                refusals.append(Refusal(self.place_name(row, field), text, str(value)))
            else:
                values.setdefault(row, {})[field] = value
        if refusals:
            raise Refused(refusals)
        return values

    def _holds_already(self, row: int, field: Field, text: str) -> bool:
        """An unreadable cell, or a number format of the planner's, survives being pasted onto itself."""
        source = self.row_at(row)
        old = source and field.value(source)
        return (isinstance(old, Unreadable) or isinstance(field, Own)) and field.text(old) == text


def _value_or_cause(field: Field, text: str) -> Any:
    if len(text) > _LONGEST_TEXT:
        return Message("A cell holds at most {most:,} characters.", most=_LONGEST_TEXT)
    try:
        return field.parse(text)
    except CellError as error:
        return error.cause
