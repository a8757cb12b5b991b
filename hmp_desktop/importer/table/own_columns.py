"""The columns of a table that planning does not use, such as 运用所, become the planner's own."""

import re
from collections.abc import Iterator, Mapping

from hmp_desktop.domain.project import OWN_COLUMN, Kept
from hmp_desktop.importer.table import headings
from hmp_desktop.importer.table.findings import Entry
from hmp_desktop.importer.table.found_table import FoundTable
from hmp_desktop.importer.table.rows import ODOMETER
from hmp_desktop.workbook.addresses import column_letters
from hmp_desktop.workbook.cells import ErrorCell, as_text, is_blank
from hmp_desktop.workbook.schema import FLEET

OwnCells = tuple[tuple[str, Kept], ...]
OwnColumns = Mapping[FoundTable, Mapping[str, int]]


def own_columns(entries: list[Entry]) -> OwnColumns:
    """Each table's other columns that are worth keeping, by heading."""
    return {table: _worth_keeping(table) for table in dict.fromkeys(entry.table for entry in entries)}


def hidden_columns(columns: OwnColumns) -> Iterator[str]:
    """The keys of the Fleet columns whose values the report hid."""
    for table, own in columns.items():
        places = {field: place for field, place in table.columns.items() if field in FLEET.by_field}
        places |= {OWN_COLUMN + heading: place for heading, place in own.items()}
        yield from (key for key, place in places.items() if place in table.sheet.hidden_columns)


def _worth_keeping(table: FoundTable) -> dict[str, int]:
    """A report's other figures would only go stale."""
    rows, used = table.sheet.rows, set(table.columns.values())
    has_readings = any(name in table.columns for name in ODOMETER)
    kept: dict[str, int] = {}
    for place, heading in table.headings.items():
        if place in used or not heading or headings.is_row_number(heading):
            continue
        cells = {rows[row][place] for row in table.rows}
        texts = [as_text(cell) for cell in cells if not is_blank(cell) and not isinstance(cell, ErrorCell)]
        if texts and not (has_readings and all(re.fullmatch(r"[-\d.,:/ %万]+", text) for text in texts)):
            # The workbook would read a heading of its own as that field.
            taken = FLEET.find(heading) or heading in kept
            kept[f"{heading} ({column_letters(place)})" if taken else heading] = place
    return kept


def own_cells(entries: list[Entry], columns: OwnColumns) -> Iterator[OwnCells]:
    """Those of each entry. Rows with the same texts share theirs."""
    shared: dict[tuple[object, ...], OwnCells] = {}
    for entry in entries:
        cells, places = entry.cells, columns[entry.table]
        key = (entry.table, *(cells[place] if type(cells[place]) is str else entry.row for place in places.values()))
        if key not in shared:
            kept = ((heading, entry.table.sheet.kept(entry.row, place)) for heading, place in places.items())
            shared[key] = tuple((heading, cell) for heading, cell in kept if cell is not None)
        yield shared[key]
