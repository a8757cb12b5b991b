"""Lay a report out, and send its pages to a PDF or a printer."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF
from PySide6.QtGui import QPagedPaintDevice, QPageLayout, QPainter, QPdfWriter, QRawFont
from PySide6.QtWidgets import QApplication

from hmp_desktop.base.text import _
from hmp_desktop.base.version import __version__
from hmp_desktop.drawing.pdf.charts import add_occupancy, add_overview, add_train_rows, add_years
from hmp_desktop.drawing.pdf.fonts import glyph_warnings, searchable
from hmp_desktop.drawing.pdf.pages import BODY, Pages, page_size
from hmp_desktop.drawing.pdf.signature import add_signed_schedule
from hmp_desktop.drawing.pdf.summary import add_summary
from hmp_desktop.drawing.pdf.tables import add_table
from hmp_desktop.report.content import UNWATCHED, Meter, Report, tables_of
from hmp_desktop.report.parts import Paper, Part


def start_qt() -> None:
    """For a program with no window. Offscreen needs no display, but on Windows it would find no fonts."""
    if QApplication.instance() is None:
        QApplication(["hmp"] if sys.platform in ("win32", "darwin") else ["hmp", "-platform", "offscreen"])


def lay_out(report: Report, paper: Paper, meter: Meter = UNWATCHED) -> Pages:
    """Raises BadInput if the report's words have no font."""
    pages, project, parts = Pages(report, paper), report.extract.project, report.parts
    pages.type.note(name for name, _days in report.extract.periods)
    pages.type.note({rule.level for rule in project.rules})
    for at, part in enumerate(parts):
        _add_part(pages, part, meter.part(at / len(parts), (at + 1) / len(parts)))
    if not pages.pages:
        pages.new_page(report.title, report.title)
        body = pages.body
        pages.place(
            pages.block(_("No delivery falls within this report."), body.width()), body.left(), body.top(), body.width()
        )
    pages.warnings = glyph_warnings(pages.type.missing_letters(), project)
    return pages


def _add_part(pages: Pages, part: Part, meter: Meter) -> None:
    drawn = {
        "schedule": add_signed_schedule,
        "timeline": add_overview,
        "load": add_occupancy,
        "years": add_years,
        "trains": add_train_rows,
    }
    if part in drawn:
        drawn[part](pages, meter)
    elif part == "summary":
        add_summary(pages)
    else:
        tables = tables_of(part, pages.report.extract)
        for at, (name, table) in enumerate(tables):
            add_table(pages, name, table, meter.part(at / len(tables), (at + 1) / len(tables)))


def paint_pages(
    pages: Pages,
    device: QPagedPaintDevice,
    numbers: Sequence[int],
    meter: Meter,
    give_up: Callable[[int], object] | None = None,
) -> None:
    """Raises OSError if the device will not take them. If the job is cut short, `give_up` is told how many went."""
    meter.reach(0)
    painter = QPainter()
    refusal = OSError(_("The printer did not take the pages. Check that it is connected and switched on."))
    if not painter.begin(device):
        raise refusal
    sent = 0
    try:
        for at, number in enumerate(meter.over(numbers, len(numbers))):
            if at and not device.newPage():
                raise refusal
            pages.paint(painter, number, QRectF(0, 0, device.width(), device.height()))
            sent += 1
    except BaseException:
        if give_up:
            give_up(sent)
        raise
    finally:
        painter.end()


def write_pdf(report: Report, path: Path, paper: Paper, meter: Meter) -> list[str]:
    pages = lay_out(report, paper, meter.part(0, 0.2))
    path.write_bytes(pdf_of(pages, range(len(pages.pages)), meter.part(0.2, 1)))
    return pages.warnings


def pdf_of(pages: Pages, numbers: Sequence[int], meter: Meter) -> bytes:
    """Made in memory, because Qt says nothing when a disk fills up."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageLayout(QPageLayout(page_size(pages.paper), QPageLayout.Orientation.Landscape, QMarginsF()))
    writer.setTitle(pages.report.title)
    writer.setCreator(f"HMP Desktop {__version__}")
    paint_pages(pages, writer, numbers, meter)
    font = QRawFont.fromFont(pages.type.font(BODY))
    return searchable(bytes(buffer.data().data()), font, pages.type.letters)
