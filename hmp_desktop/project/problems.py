"""A problem is data: a code, a place and a cause. It is worded when shown."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from hmp_desktop.base.text import Message
from hmp_desktop.project.rows import Table


@dataclass(frozen=True, slots=True)
class Problem:
    code: str
    cause: Message
    table: Table | None = None
    row_id: int | None = None
    field: str = ""
    severity: Literal["error", "warning"] = "error"
    """An error stops solving; a warning does not. Neither stops saving."""
    other_row_id: int | None = None
    """The first of two rows that clash."""
    sheet: str = ""
    """This and the rest are filled where the problem is placed in a file."""
    cells: tuple[str, ...] = ()
    found: str = ""


def errors(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    return tuple(problem for problem in problems if problem.severity == "error")


class BadInput(Exception):
    """Input that cannot be used, with every problem that was found."""

    def __init__(self, problems: Iterable[Problem], file: str = "") -> None:
        self.problems = tuple(problems)
        self.file = file
        super().__init__(self.problems, file)

    def __str__(self) -> str:
        return "\n".join(self.lines())

    def lines(self) -> list[str]:
        """One line a problem: file, sheet, cell, the value found and the cause."""
        lines = []
        for problem in self.problems:
            place = " ".join(filter(None, (problem.sheet, ", ".join(problem.cells))))
            found = Message("found “{value}”", value=problem.found) if problem.found else ""
            lines.append(": ".join(str(part) for part in (self.file, place, found, problem.cause) if part))
        return lines
