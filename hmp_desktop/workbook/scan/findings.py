"""What a look inside a file adds to the bare values that calamine gives."""

from dataclasses import dataclass, field

from hmp_desktop.workbook.cells import ErrorCell
from hmp_desktop.workbook.losses import Losses


@dataclass
class SheetScan:
    hidden: bool = False
    very_hidden: bool = False
    broken: dict[tuple[int, int], ErrorCell] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    formats: dict[int, dict[int, str]] = field(default_factory=dict)
    """Number formats other than General, by column and then row."""


@dataclass
class Scan:
    sheets: dict[str, SheetScan] = field(default_factory=dict)
    date1904: bool = False
    losses: Losses = field(default_factory=Losses)
