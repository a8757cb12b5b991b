"""Writes a project as a new workbook, which replaces the target in one step."""

from collections.abc import Iterator
from itertools import count, groupby
from operator import itemgetter
from pathlib import Path

from hmp_desktop.base.files import SaveError, replacing
from hmp_desktop.base.text import speaking
from hmp_desktop.domain.problems import BadInput
from hmp_desktop.domain.project import PLANNING_TABLES, KeptSheet, Project, name_key
from hmp_desktop.domain.validate import size_problems
from hmp_desktop.workbook import formats, layout, own_names, schema, versions
from hmp_desktop.workbook.cells import as_text
from hmp_desktop.workbook.columns import Sheet
from hmp_desktop.workbook.write_table import TableWriter
from hmp_desktop.workbook.xlsx import XlsxFile, row_xml
from hmp_desktop.workbook.xmltext import sheet_name


def write_workbook(project: Project, path: str | Path) -> None:
    """Raises SaveError, and then the old file is whole. It never writes a file that is too large to open again."""
    try:
        if too_long := [problem for problem in size_problems(project) if not problem.field]:
            raise BadInput(too_long)
        with replacing(path) as temporary, speaking(project.language):
            _book(project).save(temporary)
    except BadInput as error:
        raise SaveError(path, error.problems[0].cause) from None


def _book(project: Project) -> XlsxFile:
    book, file_format = XlsxFile(), formats.format_needed(project)
    own = [own_names.saved_sheet_name(project, sheet, file_format) for sheet in project.own_sheets]
    numbered = list(zip(_free_numbers(own), project.versions, strict=False))
    writer = TableWriter(book, project, file_format)
    for sheet in _sheets_to_write(project):
        name = sheet.name(project.language)
        writer.write(sheet_name(name, own) if sheet in schema.OPTIONAL_SHEETS else name, sheet)
    rows = [
        versions.VersionRow(number=n, name=each.name, saved_on=each.saved_on, kind=each.kind) for n, each in numbered
    ]
    if rows:
        writer.write_rows(sheet_name(versions.VERSIONS.name(project.language), own), versions.VERSIONS, rows)
    for name, kept in zip(own, project.own_sheets, strict=True):
        _own_sheet(book, name, kept)
    for number, version in numbered:
        writer = TableWriter(book, version.project, file_format, hidden=True)
        for sheet in _sheets_to_write(version.project):
            if sheet.table in PLANNING_TABLES:
                writer.write(versions.prefix(number) + sheet.name(version.project.language), sheet)
    return book


def _free_numbers(own_sheet_names: list[str]) -> Iterator[int]:
    """Version numbers with whose prefix no sheet of the planner's begins."""
    taken = [name_key(name) for name in own_sheet_names]
    return (n for n in count(1) if not any(name.startswith(name_key(versions.prefix(n))) for name in taken))


def _sheets_to_write(project: Project) -> list[Sheet]:
    with_own_columns = {table for table, _heading in project.own_columns}
    optional = [
        sheet for sheet in schema.OPTIONAL_SHEETS if project.rows(sheet.table) or sheet.table in with_own_columns
    ]
    return [*schema.MAIN_SHEETS, *optional]


def _own_sheet(book: XlsxFile, name: str, own: KeptSheet) -> None:
    page = book.add_sheet(name, own.hidden)
    cells = sorted(own.cells, key=itemgetter(0, 1))
    texts: dict[int, list[str]] = {}
    for _row, column, cell in cells[:5000]:
        texts.setdefault(column, []).append(as_text(cell.value))
    for column, sample in texts.items():
        layout.set_column(page, column, layout.width("", sample) + 2)
    rows = (
        row_xml(row, ((column, book.kept(cell)) for _row, column, cell in line))
        for row, line in groupby(cells, itemgetter(0))
    )
    width = max((column + 1 for _row, column, _cell in cells), default=0)
    book.fill(page, cells[-1][0] + 1 if cells else 0, width, rows)
