"""Writes a project as a new workbook, which replaces the target in one step."""

from collections.abc import Iterator
from itertools import count, groupby
from operator import itemgetter
from pathlib import Path

from hmp_desktop.base.files import SaveError, replacing
from hmp_desktop.base.text import Message, speaking
from hmp_desktop.domain.problems import BadInput
from hmp_desktop.domain.project import KeptSheet, Project, name_key
from hmp_desktop.domain.validate import size_problems
from hmp_desktop.workbook import layout, schema, versions
from hmp_desktop.workbook.cells import as_text
from hmp_desktop.workbook.headings import saved_sheet_name
from hmp_desktop.workbook.write_table import TableWriter
from hmp_desktop.workbook.xlsx import XlsxFile, new_file, sheet_name


def write_workbook(project: Project, path: str | Path) -> None:
    """Raises SaveError, and then the old file is whole. It never writes a file that is too large to open again."""
    if too_long := [problem for problem in size_problems(project) if not problem.field]:
        raise SaveError(path, too_long[0].cause)
    if too_many := versions.too_many(project):
        raise SaveError(path, too_many)
    try:
        with replacing(path) as temporary, speaking(project.language), new_file(temporary) as book:
            _add_sheets(book, project)
    except BadInput as error:
        cause = error.problems[0].cause
        if project.versions and error.problems[0].code == "too-large":
            cause = Message("{why} Delete a version to make room.", why=cause)
        raise SaveError(path, cause) from None


def _add_sheets(book: XlsxFile, project: Project) -> None:
    own = [saved_sheet_name(sheet.name) for sheet in project.own_sheets]
    numbered = list(zip(_free_numbers(own), project.versions, strict=False))
    writer = TableWriter(book, project)
    for sheet in schema.sheets_to_write(project):
        name = sheet.name(project.language)
        writer.write(sheet_name(name, own) if sheet in schema.OPTIONAL_SHEETS else name, sheet)
    rows = [
        versions.VersionRow(number=n, name=each.name, saved_on=each.saved_on, kind=each.kind, hidden=each.hidden)
        for n, each in numbered
    ]
    if rows:
        writer.write_rows(sheet_name(versions.VERSIONS.name(project.language), own), versions.VERSIONS, rows)
    for name, kept in zip(own, project.own_sheets, strict=True):
        _add_own_sheet(book, name, kept)
    for number, version in numbered:
        writer = TableWriter(book, version.project, is_version=True)
        for sheet in versions.sheets_of(version):
            writer.write(versions.prefix(number) + sheet.name(version.project.language), sheet)
    # Excel opens on the active sheet, and shows it even if it was hidden.
    sheets = book.workbook.worksheets()
    next((sheet for sheet in sheets if not sheet.hidden), sheets[0]).activate()


def _free_numbers(own_sheet_names: list[str]) -> Iterator[int]:
    """Version numbers with whose prefix no sheet of the planner's begins."""
    taken = [name_key(name) for name in own_sheet_names]
    return (n for n in count(1) if not any(name.startswith(name_key(versions.prefix(n))) for name in taken))


def _add_own_sheet(book: XlsxFile, name: str, own: KeptSheet) -> None:
    page = book.add_sheet(name)
    layout.set_visibility(page, own.hidden, own.very_hidden)
    cells = sorted(own.cells, key=itemgetter(0, 1))
    width = max((column + 1 for _row, column, _cell in cells), default=0)
    book.count_cells(page, cells[-1][0] + 1 if cells else 0, width)
    texts: dict[int, list[str]] = {column: [] for column in own.hidden_columns}
    for _row, column, cell in cells[:5000]:
        texts.setdefault(column, []).append(as_text(cell.value))
    for column, sample in texts.items():
        page.set_column(column, column, layout.width("", sample) + 2, None, {"hidden": column in own.hidden_columns})
    lines = {row: list(line) for row, line in groupby(cells, itemgetter(0))}
    for row in sorted(lines.keys() | own.hidden_rows):
        if row in own.hidden_rows:
            layout.hide_row(page, row)
            # XlsxWriter passes over a row that has no cell.
            page.write_blank(row, 0, None, book.style())
        for _row, column, cell in lines.get(row, ()):
            book.write_kept(page, row, column, cell)
