"""Reads the Settings sheet, which is one row on its side: names down one column, values down the next."""

from collections.abc import Collection
from itertools import islice

from hmp_desktop.base.text import Message
from hmp_desktop.domain.project import OWN_COLUMN, OWN_SETTING, Kept, Settings
from hmp_desktop.workbook import limits, schema, units
from hmp_desktop.workbook.addresses import address, column_letters
from hmp_desktop.workbook.cells import CellError, as_text, is_blank, parse_number
from hmp_desktop.workbook.grid import GridSheet
from hmp_desktop.workbook.headings import filled_rows, find_column, is_named, match_headings, unique
from hmp_desktop.workbook.read_table import LoadedSheet, parse_columns, refuse_unless_empty

_MOST_ROWS = 2_000


def read_settings(cells: GridSheet, date1904: bool, left_own: Collection[str] = ()) -> LoadedSheet:
    layout = _layout(cells)
    if layout is None:
        refuse_unless_empty(cells, (schema.SETTING.english, schema.VALUE.english))
        return LoadedSheet(schema.SETTINGS, cells, (Settings(),))
    start, name_column, value_column, titles = layout
    body = list(filled_rows(cells, start))
    if len(body) > _MOST_ROWS:
        cause = Message(
            "There are {count:,} rows; the program takes at most {most:,}.", count=len(body), most=_MOST_ROWS
        )
        raise limits.refusal("too-large", cause, cells.name)
    names = {row: cells.rows[row][name_column] for row in body if not is_blank(cells.rows[row][name_column])}
    outside = (*range(start - bool(titles)), *(row for row in body if row not in names))
    headings = match_headings(schema.SETTINGS, names, left_own)
    for row in headings.known.get(schema.FORMAT.field, ()):
        _checked_format(cells, row, value_column)
    scales = {row: units.column_and_scale(schema.SETTINGS, name)[1] for row, name in names.items()}
    columns = {
        name: [units.scaled(cells, [row], value_column, scales[row]) for row in rows]
        for name, rows in headings.known.items()
    }
    values = {name: parsed[0] for name, parsed in parse_columns(schema.SETTINGS, columns, date1904).items() if parsed}
    own = tuple((name, cells.kept(row, value_column) or Kept(None)) for row, name in headings.own.items())

    own_columns: dict[int, str] = {}
    for at in range(len(cells.rows[0])):
        if at not in (name_column, value_column) and (titles.get(at) or any(cells.kept(row, at) for row in names)):
            own_columns[at] = unique(titles.get(at) or f"({column_letters(at)})", list(own_columns.values()))
    keys = {row: name for name, rows in headings.known.items() for row in rows} | headings.own
    beside = tuple(
        (keys[row], title, cell) for row in names for at, title in own_columns.items() if (cell := cells.kept(row, at))
    )
    settings = Settings(**values, own=own, beside=beside)
    lines = {settings.id: value_column}
    column_keys = {name_column: schema.SETTING.field, value_column: schema.VALUE.field}
    column_keys |= {at: OWN_COLUMN + title for at, title in own_columns.items()}
    row_keys = keys | {row: OWN_SETTING + name for row, name in headings.own.items()}
    hidden = {key for at, key in column_keys.items() if at in cells.hidden_columns}
    hidden |= {key for row, key in row_keys.items() if row in cells.hidden_rows}
    return LoadedSheet(
        sheet=schema.SETTINGS,
        cells=cells,
        rows=(settings,),
        headings=headings,
        heading_line=name_column,
        lines=lines,
        own_columns=tuple(own_columns.values()),
        outside=outside,
        hidden_columns=frozenset(hidden),
    )


def stated_format(settings: LoadedSheet) -> int | None:
    rows = settings.headings.known.get(schema.FORMAT.field, ())
    stated = (_checked_format(settings.cells, row, at) for row in rows for at in settings.lines.values())
    return max(filter(None, stated), default=None)


def _layout(cells: GridSheet) -> tuple[int, int, int, dict[int, str]] | None:
    """The first row of settings, the columns of names and values, and the headings above them, if there are any."""
    rows = list(islice(filled_rows(cells), 50))
    for row in rows:
        titles = {at: as_text(cell) for at, cell in enumerate(cells.rows[row]) if not is_blank(cell)}
        names, values = ([at for at in titles if is_named(each, titles[at])] for each in (schema.SETTING, schema.VALUE))
        if names and values:
            return row + 1, names[0], values[0], titles
    for row in rows:
        for at, cell in enumerate(cells.rows[row][:-1]):
            if find_column(schema.SETTINGS, cell):
                return row, at, at + 1, {}
    return None


def _checked_format(cells: GridSheet, row: int, column: int) -> int | None:
    cell = cells.rows[row][column]
    try:
        number = parse_number(cell)
    except CellError:
        number = 0
    if number is None:
        return None
    if number in range(1, schema.NEWEST_FORMAT + 1):
        return int(number)
    if number > schema.NEWEST_FORMAT:
        cause = Message(
            "This workbook has format {found}, which is newer than this program's format {known}. "
            "Open it with a newer version of HMP Desktop.",
            found=number,
            known=schema.NEWEST_FORMAT,
        )
    else:
        cause = Message("Format must be 1 or 2.")
    raise limits.refusal("format", cause, cells.name, (address(row, column),), as_text(cell))
