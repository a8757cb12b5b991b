"""A table as CSV that Excel opens rightly: with a BOM, and with no text that it would run."""

import csv
import unicodedata
from decimal import Decimal
from pathlib import Path

from hmp_desktop.domain.project import Kept
from hmp_desktop.report.progress import Meter
from hmp_desktop.report.table import ColumnKind, ReportTable, Value, shown

_FORMULA_SIGNS = ("=", "+", "-", "@")


def write_csv(table: ReportTable, path: Path, meter: Meter) -> None:
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(_inert(column.heading) for column in table.columns)
        for row in meter.over(table.rows, len(table.rows)):
            writer.writerow(_field(value, column.kind) for value, column in zip(row, table.columns, strict=True))


def _field(value: Value, kind: ColumnKind) -> str:
    if isinstance(value, int | Decimal):
        return format(Decimal(value), "f")
    if isinstance(value, Kept) and type(value.value) in (int, float):
        return shown(value).replace(",", "")
    return _inert(shown(value, kind))


def _inert(text: str) -> str:
    text = text.replace("\0", "")
    # A Chinese Excel takes full-width signs for the start of a formula too.
    start = unicodedata.normalize("NFKC", text.lstrip()[:1])
    return "'" + text if start.startswith(_FORMULA_SIGNS) or text.startswith(("\t", "\r")) else text
