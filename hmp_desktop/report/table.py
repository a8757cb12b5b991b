"""A titled table of plain values: what Excel, CSV and PDF all lay out."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from typing import Literal

from hmp_desktop.base.text import _, language
from hmp_desktop.project.rows import Kept

Value = str | int | Decimal | date | Kept | None
"""A Kept is a cell of the planner's own, with its number format."""

TableRow = tuple[Value, ...]

ColumnKind = Literal["text", "label", "number", "count", "date", "month"]
"""A label is short text and a count a small number; both are centred."""


@dataclass(frozen=True, slots=True)
class ReportColumn:
    heading: str
    kind: ColumnKind = "text"


@dataclass(frozen=True)
class ReportTable:
    title: str
    columns: tuple[ReportColumn, ...]
    rows: Sequence[TableRow]
    subtitle: str = ""
    notes: tuple[str, ...] = ()
    warning: str = ""
    """Stands out above the headings."""
    flagged: frozenset[int] = frozenset()
    """The rows that need attention. Their text must say why: the tint alone does not."""
    has_total: bool = False
    """Whether the last row is a total."""
    subtotals: frozenset[int] = frozenset()
    """Other rows that stand out like a total."""
    if_empty: str = ""
    signed: bool = False
    """Whether lines for signatures follow it."""
    below: "ReportTable | None" = None
    """A second table on the same sheet."""

    def is_total(self, row: int) -> bool:
        return row in self.subtotals or (self.has_total and row == len(self.rows) - 1)


def signatures() -> tuple[str, ...]:
    return _("Prepared by"), _("Checked by"), _("Approved by")


def shown(value: Value, kind: ColumnKind = "text") -> str:
    """A cell as it reads on paper."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, date):
        return value.isoformat()[: 7 if kind == "month" else 10]
    if isinstance(value, Kept):
        return _own_text(value)
    return str(value) if kind == "count" else f"{value:,}"


def sentences(texts: Iterable[str]) -> str:
    """Chinese puts no space after a full stop."""
    return ("" if language() == "zh" else " ").join(texts)


def clauses(texts: Iterable[str]) -> str:
    """Those that are not blank, joined by semicolons."""
    return ("；" if language() == "zh" else "; ").join(filter(None, texts))


def width_of(text: str) -> int:
    """Of its longest line, in digits: a Chinese character takes two."""
    lines = text.splitlines() or [""]
    if text.isascii():
        return max(map(len, lines))
    return max(sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in line) for line in lines)


def _own_text(cell: Kept) -> str:
    value = cell.value
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ", "minutes")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _own_number(value, cell.number_format)
    return "" if value is None else str(value)


def _own_number(value: float, number_format: str) -> str:
    """The formats that change what a number says: 0007, 5%, 1,200.50. Any other reads as it was typed."""
    digits = number_format.split(";")[0].removesuffix("_ ").removesuffix("_)")
    integer, _point, decimals = digits.removesuffix("%").partition(".")
    if integer and not (integer + decimals).strip("#,0"):
        style = "%" if digits.endswith("%") else "f"
        padding = f"0{len(integer)}" if not digits.strip("0") else "," * ("," in integer)
        return format(value, f"{padding}.{len(decimals)}{style}")
    return format(value, ".15g")
