"""A column that planning may need, and that is not read, must not go unnoticed: the dates would be wrong in silence."""

import re

from hmp_desktop.importer.presets import presets
from hmp_desktop.importer.table import contents, headings, names, rivals
from hmp_desktop.importer.table.findings import Findings
from hmp_desktop.importer.table.found_table import FoundTable
from hmp_desktop.workbook.cells import as_text

_NAMES_A_MEASURE = re.compile("公里|里程|走行|天|年|km|mile|day|year", re.IGNORECASE)
_DATES = frozenset(("reading_date", "last_return", "depot_lapse_date"))
_ODOMETERS = frozenset(("total_km", "km_at_last_return", "due_km"))
_ONLY_READ_IN_A_REPORT = _DATES | _ODOMETERS | {"km_since", "due_date", "last_level", "daily_km"}


def note_unread_columns(findings: Findings, is_plan: bool) -> None:
    """Tables with the same headings, as on the pages of a printout, are spoken of once."""
    told: set[tuple[str | int, str]] = set()
    for table in findings.tables:
        contested = set()
        for field in table.columns:
            places = rivals.rivals_of(table, field)
            contested.update(places)
            matters = not (is_plan and field in _ONLY_READ_IN_A_REPORT) and field != "remarks"
            used = table.headings[table.columns[field]]
            in_doubt = [place for place in places if matters and _is_in_doubt(table, field, place)]
            if in_doubt and (field, used) not in told:
                told.add((field, used))
                # Of a year's columns, one for each month, only the runner-up is a real rival.
                days, place = min((_days_apart(table, field, place), place) for place in in_doubt)
                cell = findings.address(table, table.heading_row, place)
                taken = f"“{used}” ({findings.heading(table, field)})"
                findings.note("rival-column", cell, table.headings[place], taken, name=field, days=days)
        for place, heading in table.headings.items():
            is_spare = heading and place not in contested and place not in table.columns.values()
            if is_spare and (place, heading) not in told and _may_be_needed(table, place, is_plan):
                told.add((place, heading))
                findings.note("unread-column", findings.address(table, table.heading_row, place), heading)


def _is_in_doubt(table: FoundTable, field: str, place: int) -> bool:
    """A column that says the same, or whose visible heading marks it as the lesser, raises no question."""
    used = table.columns[field]
    if table.meanings[place].sureness < table.meanings[used].sureness and field != "name":
        return False
    pairs = ((as_text(table.sheet.rows[row][place]), as_text(table.sheet.rows[row][used])) for row in table.rows)
    if field == "name":
        numbers = (
            (names.number_in(one), names.number_in(other)) for one, other in pairs if contents.is_train_name(one)
        )
        return not headings.is_row_number(table.headings[place]) and any(one != other for one, other in numbers)
    return any(one and one != other for one, other in pairs)


def _days_apart(table: FoundTable, field: str, place: int) -> int:
    """At most, if the other column were read. Km are turned into days at the usual pace."""
    pairs = (
        (rivals.figure(line[place], field), rivals.figure(line[table.columns[field]], field)) for line in table.sample
    )
    apart = max((abs(int(one - other)) for one, other in pairs if one and other), default=0)
    column = headings.COLUMNS[field]
    return apart if column.kind == "date" else apart // presets()["daily_km"] if column.unit == "km" else 0


def _may_be_needed(table: FoundTable, place: int, is_plan: bool) -> bool:
    sample, columns = table.sample, table.columns.keys()
    is_unknown = not (table.meanings[place].field or _NAMES_A_MEASURE.search(table.headings[place]))
    if is_unknown and contents.holds_other_trains(sample, place, table.place_of("name")):
        return not headings.is_row_number(table.headings[place])
    if is_plan:
        return False
    if not columns >= _DATES and contents.holds_dates(sample, place):
        return True
    return not columns >= _ODOMETERS and contents.holds_odometers(sample, place)
