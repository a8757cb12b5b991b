"""Writes a project as a new workbook, which replaces the target in one step."""

from itertools import count, groupby
from operator import itemgetter
from pathlib import Path

from hmp_desktop.base.files import SaveError, replacing
from hmp_desktop.base.text import speaking
from hmp_desktop.domain.problems import BadInput
from hmp_desktop.domain.project import PLANNING_TABLES, KeptSheet, Project, name_key
from hmp_desktop.domain.validate import size_problems
from hmp_desktop.workbook import dressing, schema, versions
from hmp_desktop.workbook.cells import as_text
from hmp_desktop.workbook.write_table import write_settings, write_table
from hmp_desktop.workbook.xlsx import Book, row_xml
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


def _book(project: Project) -> Book:
    book = Book()
    _planning_sheets(book, project)
    own_names = [sheet.name for sheet in project.own_sheets]
    taken = [name_key(name) for name in own_names]
    numbers = (n for n in count(1) if not any(name.startswith(name_key(versions.prefix(n))) for name in taken))
    numbered = list(zip(numbers, project.versions, strict=False))
    entries = [versions.Entry(number=n, name=each.name, saved_on=each.saved_on, kind=each.kind) for n, each in numbered]
    added = [(sheet, project.rows(sheet.table)) for sheet in schema.OPTIONAL_SHEETS]
    for sheet, rows in (*added, (versions.VERSIONS, entries)):
        if rows or any(table == sheet.table for table, _heading in project.own_columns):
            write_table(book, sheet_name(sheet.name(project.language), own_names), sheet, rows, project)
    for own in project.own_sheets:
        _own_sheet(book, own)
    for number, version in numbered:
        _planning_sheets(book, version.project, versions.prefix(number))
        for sheet in schema.OPTIONAL_SHEETS:
            if sheet.table in PLANNING_TABLES and (rows := version.project.rows(sheet.table)):
                name = versions.prefix(number) + sheet.name(version.project.language)
                write_table(book, name, sheet, rows, version.project, hidden=True)
    return book


def _planning_sheets(book: Book, project: Project, prefix: str = "") -> None:
    for sheet in schema.MAIN_SHEETS:
        name = prefix + sheet.name(project.language)
        if sheet is schema.SETTINGS:
            write_settings(book, name, project, hidden=bool(prefix))
        else:
            write_table(book, name, sheet, project.rows(sheet.table), project, hidden=bool(prefix))


def _own_sheet(book: Book, own: KeptSheet) -> None:
    page = book.add_sheet(own.name, own.hidden)
    cells = sorted(own.cells, key=itemgetter(0, 1))
    texts: dict[int, list[str]] = {}
    for _row, column, cell in cells[:5000]:
        texts.setdefault(column, []).append(as_text(cell.value))
    for column, sample in texts.items():
        dressing.set_column(page, column, dressing.width("", sample) + 2)
    rows = (
        row_xml(row, ((column, book.kept(cell)) for _row, column, cell in line))
        for row, line in groupby(cells, itemgetter(0))
    )
    width = max((column + 1 for _row, column, _cell in cells), default=0)
    book.fill(page, cells[-1][0] + 1 if cells else 0, width, rows)
