"""What makes a written sheet look finished: formats, widths, frozen headings, hints and drop-down lists."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any
from unicodedata import east_asian_width

from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from hmp_desktop.project.rows import Project
from hmp_desktop.workbook import looks
from hmp_desktop.workbook.columns import Column
from hmp_desktop.workbook.readers.xlsx_styles import GENERAL
from hmp_desktop.workbook.xlsx import xml_safe

HEADING_HEIGHT = 33
_A4 = 9
_WIDEST = 44
_LONGEST_LIST = 255


def number_format(column: Column, value: Any = None) -> str:
    """One that hides no digit of the value."""
    if column.kind == "date":
        return "yyyy-mm-dd"
    if column.kind == "month":
        return "yyyy-mm"
    if column.kind == "share":
        return "0." + "0" * max(_decimals(value) - 2, 1) + "%"
    if column.kind in ("whole", "number"):
        if places := _decimals(value):
            return "#,##0." + "0" * places
        # An empty cell must not round what is typed into it later.
        return "#,##0" if value is not None and column.unit in ("km", "km/day", "yuan") else GENERAL
    return "@"


def _decimals(value: Any) -> int:
    return min(max(-int(value.as_tuple().exponent), 0), 15) if isinstance(value, Decimal) and value.is_finite() else 0


def alignment(column: Column) -> str:
    return "center" if column.kind in ("level", "date", "month", "yes", "choice") else ""


def text_width(text: str) -> int:
    return len(text) if text.isascii() else sum(2 if east_asian_width(each) in "WF" else 1 for each in text)


def width(heading: str, texts: Iterable[str]) -> int:
    """A heading may take two lines, and shares its cell with the filter button."""
    words = max(map(text_width, heading.split()), default=0) if heading.isascii() else 0
    needed = max(words, min(text_width(heading), max(10, text_width(heading) // 2 + 2))) + 5
    return min(max(needed, *(text_width(text[:_WIDEST]) + 3 for text in texts), 8), _WIDEST)


@dataclass(frozen=True, kw_only=True)
class ColumnLook:
    width: int | None = None
    style: Format | None = None
    hidden: bool = False
    folded: bool = False
    """In a closed group, which the + above the sheet opens."""


def set_columns(sheet: Worksheet, columns: Sequence[ColumnLook]) -> None:
    follows_fold = False
    # The column after a group carries its +, even past the end of the table.
    for at, look in enumerate((*columns, ColumnLook())):
        collapsed = follows_fold and not look.folded
        options = {"hidden": look.hidden or look.folded, "level": int(look.folded), "collapsed": collapsed}
        if look.width or collapsed:
            sheet.set_column(at, at, look.width, look.style, options)
        follows_fold = look.folded


def set_visibility(sheet: Worksheet, hidden: bool, very_hidden: bool) -> None:
    if very_hidden:
        sheet.very_hidden()
    elif hidden:
        sheet.hide()


def hide_row(sheet: Worksheet, row: int) -> None:
    sheet.set_row(row, None, None, {"hidden": True})


def set_page(sheet: Worksheet, frozen_columns: int) -> None:
    sheet.freeze_panes(1, frozen_columns)
    sheet.repeat_rows(0)
    sheet.set_paper(_A4)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def add_hint(sheet: Worksheet, row: int, at: int, column: Column) -> None:
    """Shown while the cell is selected."""
    hint = {"validate": "any", "input_message": column.explanation()[:_LONGEST_LIST], "error_title": looks.SIGNATURE}
    sheet.data_validation(row, at, row, at, hint)


def add_drop_down(sheet: Worksheet, corners: tuple[int, int, int, int], words: Sequence[str]) -> None:
    """It offers the words and forbids nothing: a new type or level may be typed."""
    words = [word for word in map(xml_safe, words) if word and not {",", '"'} & set(word)]
    if 0 < len(",".join(words)) <= _LONGEST_LIST:
        offer = {"validate": "list", "source": words, "show_error": False, "error_title": looks.SIGNATURE}
        sheet.data_validation(*corners, offer)


def offered(column: Column, project: Project) -> list[str]:
    if column.kind == "yes":
        return [column.format(True, project.language)]
    if column.kind == "level":
        return list(dict.fromkeys(("III", "IV", "V", *(rule.level for rule in project.rules))))
    if column.field == "type":
        return sorted({train.type for train in project.fleet})
    if column.field in ("workshop", "planned_workshop", "last_workshop"):
        names = {train.workshop for train in project.fleet} | {workshop.name for workshop in project.workshops}
        return sorted(names | {service.workshop for service in project.services})
    return [choice.label(project.language) for choice in column.choices]
