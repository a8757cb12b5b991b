"""What to say of characters that no font can print."""

from collections.abc import Collection, Iterator

from hmp_desktop.base.text import Message, _, listing
from hmp_desktop.domain.problems import BadInput, Problem
from hmp_desktop.domain.project import PLANNING_TABLES, Project
from hmp_desktop.drawing.pdf.fonts import has_chinese_font
from hmp_desktop.workbook.schema import SHEETS

_MOST_LETTERS, _MOST_CELLS = 4, 10


def glyph_warnings(missing: Collection[str], project: Project) -> list[str]:
    """A stray symbol prints as a box, and its cell is named. Words with no font at all raise BadInput."""
    if not missing:
        return []
    named = [f"{letter} (U+{ord(letter):04X})" for letter in sorted(missing, key=str.isalpha, reverse=True)]
    letters = ", ".join(named[:_MOST_LETTERS]) + " …" * (len(named) > _MOST_LETTERS)
    if not has_chinese_font() and any(map(str.isalpha, missing)):
        cause = Message(
            "No font on this computer can print {letters}. Install a font that has these characters, such as "
            "Microsoft YaHei or WenQuanYi Micro Hei for Chinese, or export to Excel.",
            letters=letters,
        )
        raise BadInput([Problem("missing-font", cause)])
    warnings = [_("No font on this computer has {letters}, so a box is printed in its place.", letters=letters)]
    if cells := listing(_cells_with(set(missing), project), _MOST_CELLS):
        warnings.append(_("It stands in: {cells}", cells=cells))
    return warnings


def _cells_with(letters: set[str], project: Project) -> Iterator[str]:
    for table in (*PLANNING_TABLES, "form"):
        sheet = SHEETS[table]
        for row in project.rows(table):
            cells = {column.heading(): getattr(row, field) for field, column in sheet.by_field.items()}
            cells |= {heading: cell.value for heading, cell in row.own}
            for heading, value in cells.items():
                if isinstance(value, str) and not letters.isdisjoint(value):
                    yield " · ".join(filter(None, (sheet.name(), getattr(row, "name", ""), heading)))
