"""Reports into files. A report never replaces a project, and a failure or a cancel leaves the old file whole."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path

from hmp_desktop.base.files import SaveError, replacing
from hmp_desktop.base.text import Message, listing, speaking, wording_of_release_1
from hmp_desktop.report.content import Order, Report
from hmp_desktop.report.csv import write_csv
from hmp_desktop.report.paper import Paper
from hmp_desktop.report.progress import UNWATCHED, Meter
from hmp_desktop.report.schedule import bare_schedule
from hmp_desktop.report.table import ReportTable
from hmp_desktop.workbook.read import is_project

REPORT_SUFFIXES = (".pdf", ".xlsx", ".csv")
TABLE_SUFFIXES = (".xlsx", ".csv")

PdfWriter = Callable[[Report, Path, Paper, Meter], list[str]]
"""It returns its warnings."""


def _check_target(path: Path, suffixes: Sequence[str]) -> None:
    if is_project(path):
        raise SaveError(path, Message("This is a project workbook. A report never replaces one: choose another name."))
    if path.suffix.lower() not in suffixes:
        raise SaveError(path, Message("The name must end in one of: {suffixes}.", suffixes=listing(suffixes)))


@contextmanager
def report_file(path: Path, suffixes: Sequence[str], meter: Meter = UNWATCHED) -> Iterator[Path]:
    """A temporary file that takes the target's place if the block ends well and nobody has cancelled."""
    _check_target(path, suffixes)
    with replacing(path) as temporary:
        yield temporary
        meter.reach(1.0)
        # A long export gives time to save a project under that very name.
        _check_target(path, suffixes)


def write_table(table: ReportTable, path: Path, meter: Meter = UNWATCHED) -> None:
    with report_file(path, TABLE_SUFFIXES, meter) as temporary:
        if path.suffix.lower() == ".csv":
            write_csv(table, temporary, meter)
        else:
            from hmp_desktop.report.excel.book import write_table_book

            write_table_book(table, temporary, meter)


def export(order: Order, path: Path, write_pdf: PdfWriter, meter: Meter = UNWATCHED) -> list[str]:
    """Write the report that the name's suffix asks for, and return any warnings. PDF needs Qt, so its writer comes
    from a layer above."""
    suffix = path.suffix.lower()
    with report_file(path, REPORT_SUFFIXES, meter) as temporary, speaking(order.language):
        if suffix == ".pdf":
            return write_pdf(order.report(meter), temporary, order.paper, meter)
        with wording_of_release_1() if suffix == ".csv" or order.parts is None else nullcontext():
            if suffix == ".csv":
                write_csv(bare_schedule(order.extract()), temporary, meter)
            else:
                from hmp_desktop.report.excel.book import write_report_book

                write_report_book(order.report(meter), temporary, order.paper, meter)
    return []
