"""What a file holds that a save would not give back."""

from dataclasses import dataclass, field

from hmp_desktop.base.text import N_, Message, listing, translate
from hmp_desktop.workbook.cells import address

FORMULAS = N_("Formulas (their values are kept)")
COLOURS = N_("Cell and text colours")
EMPHASIS = N_("Bold, italic, struck or underlined text, and borders")
CONDITIONAL = N_("Conditional formatting")
VALIDATIONS = N_("Your own drop-down lists and input checks")
MERGES = N_("Merged cells")
LINKS = N_("Links")
COMMENTS = N_("Comments")
PICTURES = N_("Pictures")
CHARTS = N_("Charts")
SHAPES = N_("Shapes, text boxes and embedded objects")
TABLES = N_("Excel tables and pivot tables")
PROTECTION = N_("Protection against changes")
FOOTERS = N_("Printed headers and footers")
MACROS = N_("Macros")
NAMES = N_("Named ranges")
OUTSIDE = N_("Titles and notes outside the table")

_MOST_NAMED = 5


@dataclass(frozen=True)
class _LazyText:
    """A template, or a list of cells, worded when it is shown."""

    template: str = ""
    cells: tuple[str, ...] = ()
    more: bool = False

    def __str__(self) -> str:
        return translate(self.template) if self.template else listing(self.cells) + " …" * self.more


@dataclass
class Losses:
    """Collects losses by kind and sheet, with the first few cells of each."""

    _cells: dict[tuple[str, str], list[str]] = field(default_factory=dict)

    def add(self, kind: str, sheet: str = "", cell: tuple[int, int] | str | None = None) -> bool:
        """Note a loss. Returns whether more cells of this kind are still wanted."""
        cells = self._cells.setdefault((kind, sheet), [])
        if cell is not None and len(cells) <= _MOST_NAMED:
            cells.append(cell if isinstance(cell, str) else address(*cell))
        return len(cells) <= _MOST_NAMED

    def messages(self) -> tuple[Message, ...]:
        return tuple(_worded(kind, sheet, cells) for (kind, sheet), cells in self._cells.items())


def _worded(kind: str, sheet: str, cells: list[str]) -> Message:
    what, where = _LazyText(kind), _LazyText(cells=tuple(cells[:_MOST_NAMED]), more=len(cells) > _MOST_NAMED)
    if sheet and cells:
        return Message("{what}: sheet {sheet}, {cells}", what=what, sheet=sheet, cells=where)
    if sheet:
        return Message("{what}: sheet {sheet}", what=what, sheet=sheet)
    return Message("{what}: {cells}", what=what, cells=where) if cells else Message(kind)
