"""What a report says in words of a train that no longer runs: scrapped, transferred or stored."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Literal

from hmp_desktop.domain.edits import changed, marked
from hmp_desktop.domain.project import FleetRow, Project
from hmp_desktop.importer.table import names
from hmp_desktop.importer.table.findings import Entry, Findings
from hmp_desktop.importer.table.found_table import FoundTable
from hmp_desktop.workbook.cells import as_text

_STATUS_HEADING = re.compile("状态|情况|备注|说明|status|state|remark|note|comment", re.IGNORECASE)
_LEFT = (
    "报废|報廢|退役|转配|轉配|调出|转出|调离|调拨|转属|出售|售出|退出运[用营]"
    "|scrapped|retired|withdrawn|sold|transferred|decommissioned"
)
_STORED = "封存|stored|in storage|mothballed"
_WHEN = r"(?:于?[\d\s./年月日-]*起?)"
# The whole cell must say so. 拟报废, 解除封存 and 由某局转配 do not.
_SAYS_LEFT, _SAYS_STORED = (
    re.compile(
        rf"{_WHEN}已经?{_WHEN}({words})(?![入进来自]).*"
        rf"|{_WHEN}(长期|临时)?({words})(中|动?车组?|[至到给].*|[ ,，(（].*|{_WHEN})",
        re.IGNORECASE,
    )
    for words in (_LEFT, _STORED)
)
_LONGEST_STATUS = 60
_MENTIONS = re.compile(f"(?<![a-z])({_LEFT}|{_STORED})(?![a-z])", re.IGNORECASE)
_TAKEN_BACK = re.compile("解除|解封|启封|恢复|转入|调入|本[所段局]| from |until", re.IGNORECASE)

Status = Literal["", "left", "stored", "unclear"]


@lru_cache(maxsize=1024)
def status_of(text: str) -> Status:
    if not _MENTIONS.search(text):
        return ""
    if len(text) > _LONGEST_STATUS or _TAKEN_BACK.search(text):
        return "unclear"
    return "left" if _SAYS_LEFT.fullmatch(text) else "stored" if _SAYS_STORED.fullmatch(text) else "unclear"


def status_columns(table: FoundTable) -> list[int]:
    return [place for place, heading in table.headings.items() if _STATUS_HEADING.search(heading)]


def without_departed(entries: list[Entry], project: Project, findings: Findings) -> tuple[list[Entry], set[str]]:
    """The entries of the trains that stay, with the stored ones marked, and the names of those that have left."""
    known = {train.name for train in project.fleet}
    columns = {table: status_columns(table) for table in findings.tables}
    rows: dict[FoundTable, set[int]] = {}
    for entry in entries:
        rows.setdefault(entry.table, set()).add(entry.row)
    groups = {table: _groups_of_rows(table, of_trains) for table, of_trains in rows.items()}
    staying, departed = [], set()
    for entry in entries:
        words = _words_of(entry, columns[entry.table], groups[entry.table][entry.row])
        said = {status_of(text): (place, text) for place, text in words}
        status = next((each for each in ("left", "stored", "unclear") if each in said), None)
        if status:
            place, text = said[status]
            kind = {"left": "left-kept" if entry.name in known else "left", "unclear": "maybe-left"}.get(status, status)
            findings.note(kind, findings.address(entry.table, entry.row, place), text, None, entry.name, "stored")
        if status == "left":
            departed.add(entry.name)
            continue
        if status == "stored":
            entry.values["stored"] = True
            # The word may stand in place of a figure or a level.
            entry.faults = {name: fault for name, fault in entry.faults.items() if as_text(fault[0]) != text}
            if entry.values.get("level") == text:
                del entry.values["level"]
        staying.append(entry)
    return staying, departed


def _words_of(entry: Entry, status_places: list[int], group: str) -> Iterator[tuple[int, str]]:
    """The texts that speak of its status, with their columns. Outside a column for that, only a plain word counts."""
    table, trains = entry.table, entry.table.place_of("name")
    if group:
        yield trains, group
    # The word may be jotted beside the table.
    beside = table.span.stop < len(entry.cells) and table.sheet.rows[table.heading_row][table.span.stop] == ""
    corrected = {table.columns.get(name) for name in entry.corrected}
    for place in range(table.span.start, table.span.stop + beside):
        cell = entry.cells[place]
        if isinstance(cell, str) and _MENTIONS.search(cell):
            text = names.remark_in(as_text(cell)) if place == trains else as_text(cell)
            counts = status_of(text) in (
                ("left", "stored", "unclear") if place in status_places else ("left", "stored")
            )
            if counts and place not in corrected and (entry.row, place) not in table.sheet.struck:
                yield place, text


def _groups_of_rows(table: FoundTable, rows_of_trains: set[int]) -> dict[int, str]:
    """By row, the label above it that gives a status: a line within the table, its title, or the sheet's name."""
    label = next((text for text in (table.title, table.sheet.name) if status_of(text) in ("left", "stored")), "")
    groups = {}
    for row in table.rows:
        if row in rows_of_trains:
            groups[row] = label
        elif len(texts := set(table.sheet.rows[row][table.span.start : table.span.stop]) - {""}) == 1:
            text = as_text(texts.pop())
            label = text if status_of(text) in ("left", "stored") else ""
    return groups


def with_statuses(project: Project, entries: list[Entry], departed: set[str]) -> Project:
    """A train that has left stays as a stored one until the planner removes it, so nothing typed is lost."""
    stored = departed | {entry.name for entry in entries if entry.values.get("stored")}
    # Only a table that could have said 封存 can end it.
    telling = {
        table for table in {entry.table for entry in entries} if status_columns(table) or "stored" in table.columns
    }
    in_service = {entry.name for entry in entries if entry.table in telling} - stored

    def with_status(train: FleetRow) -> FleetRow:
        if train.name in stored and not train.stored:
            return marked(train, "imported", stored=True)
        if train.stored and train.name in in_service and train.mark("stored"):
            return changed(train, stored=False)
        return train

    return replace(project, fleet=tuple(map(with_status, project.fleet)))
