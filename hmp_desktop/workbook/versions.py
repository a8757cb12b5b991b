"""How saved versions lie in the workbook: a list on one sheet, and each version's planning sheets, hidden."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, cast

from hmp_desktop.base.text import N_, Message
from hmp_desktop.project.rows import PLANNING_TABLES, Project, Row, Table, Version
from hmp_desktop.workbook import schema, size_checks
from hmp_desktop.workbook.columns import AllowedWord, Column, Sheet


@dataclass(frozen=True, slots=True, kw_only=True)
class VersionRow(Row):
    number: int | None = None
    name: str = ""
    saved_on: date | None = None
    kind: Literal["", "hand-made"] = ""


# fmt: off
VERSIONS = Sheet(cast(Table, "versions"), "Versions", "版本", VersionRow, (
    Column("number", "Number", "编号", "whole",
           help=N_("The version lies in the hidden sheets whose names start with V and this number.")),
    Column("name", "Version", "版本名称", "text", help=N_("The name under which the version was saved.")),
    Column("saved_on", "Saved on", "保存日期", "date", help=N_("The day on which the version was saved.")),
    Column("kind", "Kind", "类别", "choice", choices=(AllowedWord("hand-made", "手工计划"),),
           help=N_("Results are measured against the latest hand-made plan.")),
), key_fields=("number", "name"))
# fmt: on


def prefix(number: int) -> str:
    """What stands before the names of this version's sheets."""
    return f"V{number} "


def sheets_of(version: Version) -> list[Sheet]:
    return [sheet for sheet in schema.sheets_to_write(version.project) if sheet.table in PLANNING_TABLES]


def too_many(project: Project) -> Message | None:
    """What to tell the planner if the versions need more sheets than a workbook may have."""
    others = len(schema.sheets_to_write(project)) + len(project.own_sheets) + 1  # The last is the list of versions.
    if (
        not project.versions
        or others + sum(len(sheets_of(each)) for each in project.versions) <= size_checks.MAX_SHEETS
    ):
        return None
    return Message(
        "A workbook has no room for {count:,} versions. Delete a version first.", count=len(project.versions)
    )
