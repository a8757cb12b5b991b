"""Gives each entry its type and its full name."""

from collections import Counter
from functools import cache

from hmp_desktop.base.text import Message
from hmp_desktop.domain.project import Project
from hmp_desktop.domain.rulebook import ANY_TYPE
from hmp_desktop.importer.presets import presets
from hmp_desktop.importer.table import names
from hmp_desktop.importer.table.findings import Entry, Findings

_MOST_TYPES = 300


def identify(entries: list[Entry], project: Project, findings: Findings) -> None:
    """A train that the project has takes the project's spelling."""
    finder = names.Finder(project.fleet)
    spellings = {
        names.key(name): name for rows in (project.fleet, project.rules) for name in {row.type for row in rows}
    }
    above, untyped, table = "", None, None
    usual = cache(lambda: _usual_type(entries, project))
    # A list without types may stand beside a report that has them.
    types_of_number: dict[str, set[str]] = {}
    for entry in entries if len(findings.tables) > 1 else ():
        if entry.type:
            types_of_number.setdefault(entry.name, set()).add(entry.type)
    first_types = {entry.table: entry.type for entry in reversed(entries) if entry.type}
    for entry in entries:
        if entry.table is not table:
            table, above = entry.table, first_types.get(entry.table, "")
            has_types, titled = "type" in table.columns, names.only_type_in(table.title, table.sheet.name)
        number, given = entry.name, entry.type or names.type_in(entry.name) or ("" if has_types else titled)
        given = spellings.setdefault(names.key(given), given) if given else ""
        known = finder.by_name(names.full_name(given, number))
        if known is None and len(same_number := finder.by_number(number, given)) == 1:
            known = same_number[0]
        if not (known or given or has_types) and len(elsewhere := types_of_number.get(number, set())) == 1:
            (given,) = elsewhere
        entry.type = given or (known.type if known else "") or (above if has_types else "") or usual()
        entry.name = known.name if known else names.full_name(entry.type if given or has_types else "", number)
        if not (given or known or "type" in entry.faults) and table.has_readings:
            if has_types:
                findings.add(entry, "blank", "type", None, entry.type)
            untyped = None if has_types else entry.type
        above = entry.type
    if (count := len({entry.type for entry in entries})) > _MOST_TYPES:
        cause = Message("There are {count:,} different types. Is the right column read as Type?", count=count)
        raise findings.source.refusal(findings.problem("too-large", cause, findings.cell(entries[0], "type")))
    if untyped:
        findings.note("no-types", taken=untyped, name="type")


def _usual_type(entries: list[Entry], project: Project) -> str:
    """The project's only type, else the preset whose interval the table shows."""
    if len(types := {rule.type for rule in project.rules} - {ANY_TYPE}) == 1:
        return types.pop()
    figures = ((entry.values.get("due_km"), entry.values.get("km_at_last_return")) for entry in entries)
    if shown := Counter(due - at_return for due, at_return in figures if due and at_return):
        km = shown.most_common(1)[0][0]
        return min(presets()["family"], key=lambda family: abs(family["III"]["interval_km"] - km))["example"]
    return presets()["type_if_none"]


def note_shared_numbers(entries: list[Entry], findings: Findings) -> None:
    """One number under two types may be a slip."""
    numbered: dict[str, Entry] = {}
    for entry in entries:
        twin = numbered.setdefault(entry.values["name"], entry)
        if twin is not entry:
            findings.add(twin, "shared-number", "name", entry.values["name"], entry.name)
