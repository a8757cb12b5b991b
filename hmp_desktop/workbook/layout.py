"""What makes a written sheet look finished: formats, widths, frozen headings, hints and drop-down lists."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any
from unicodedata import east_asian_width

from openpyxl.styles import Alignment
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from hmp_desktop.domain.project import Project
from hmp_desktop.workbook import looks
from hmp_desktop.workbook.addresses import column_letters
from hmp_desktop.workbook.columns import Column
from hmp_desktop.workbook.scan.xlsx_styles import GENERAL
from hmp_desktop.workbook.xmltext import xml_safe

HEADING_HEIGHT = ' ht="33" customHeight="1"'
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


def set_column(sheet: Worksheet, at: int, wide: int, column: Column | None = None, folded: bool = False) -> None:
    """A folded column is folded into a group, which the + above the sheet opens."""
    dimension = sheet.column_dimensions[column_letters(at)]
    dimension.width = wide
    if column:
        dimension.number_format = number_format(column)
        dimension.alignment = Alignment(horizontal=alignment(column) or None)
    if folded:
        dimension.hidden, dimension.outlineLevel, dimension.collapsed = True, 1, False
        # Excel draws no + without this, and openpyxl works it out only after it has written it.
        sheet.column_dimensions.max_outline = 1
        sheet.column_dimensions[column_letters(at + 1)].collapsed = True


def set_page(sheet: Worksheet, frozen_at: str, filtered: str = "") -> None:
    sheet.freeze_panes = frozen_at
    sheet.auto_filter.ref = filtered or None
    sheet.print_title_rows = "1:1"
    sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)


def add_hint(sheet: Worksheet, cell: str, column: Column) -> None:
    """Shown while the cell is selected."""
    hint = DataValidation(
        showInputMessage=True, prompt=column.explanation()[:_LONGEST_LIST], errorTitle=looks.SIGNATURE
    )
    hint.add(cell)
    sheet.add_data_validation(hint)


def add_drop_down(sheet: Worksheet, cells: str, words: Sequence[str]) -> None:
    """It offers the words and forbids nothing: a new type or level may be typed."""
    joined = ",".join(word for word in map(xml_safe, words) if word and not {",", '"'} & set(word))
    if 0 < len(joined) <= _LONGEST_LIST:
        offer = DataValidation("list", formula1=f'"{joined}"', allow_blank=True, errorTitle=looks.SIGNATURE)
        offer.add(cells)
        sheet.add_data_validation(offer)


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
