"""The report on a printer: the pages of the PDF, sent from behind the window."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtGui import QPageLayout
from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrinterInfo

from hmp_desktop.base.files import SaveError
from hmp_desktop.base.text import _, speaking
from hmp_desktop.drawing.pdf.output import lay_out, paint_pages, pdf_of
from hmp_desktop.drawing.pdf.pages import Pages, page_size
from hmp_desktop.project.problems import BadInput
from hmp_desktop.report.content import Cancelled, Meter, Order
from hmp_desktop.report.files import report_file
from hmp_desktop.report.form import title_of
from hmp_desktop.report.parts import PAPERS
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.exports import export_report, file_name


def print_report(context: AppContext, order: Order, page_count: int = 0) -> None:
    if not QPrinterInfo.availablePrinterNames():
        # On Windows, the print dialog would not open at all.
        text = _("This computer has no printer. Save the report as a PDF, and print that on another computer?")
        if context.ask.choose(text, {"pdf": _("Save as P&DF…")}):
            export_report(context, order, ".pdf")
        return
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageSize(page_size(order.paper))
    printer.setPageOrientation(QPageLayout.Orientation.Landscape)
    printer.setDocName(file_name(title_of(order.evaluation.model.project)))
    dialog = QPrintDialog(printer, context.window)
    dialog.setWindowTitle(_("Print the report"))
    dialog.setMinMax(1, page_count or 9999)
    if not context.ask.run(dialog):
        return
    # The pages bring their own margins.
    printer.setFullPage(True)
    chosen = printer.pageLayout().pageSize().id()
    order = replace(order, paper=next((paper for paper in PAPERS if page_size(paper).id() == chosen), order.paper))
    context.jobs.start(
        _("Printing"),
        partial(_print, order, printer),
        partial(_printed, context),
        on_failed=partial(_failed, context),
        for_project=False,
    )


def page_numbers(printer: QPrinter, count: int) -> list[int]:
    """From 0, in the order of printing, with the copies that the printer cannot make by itself."""
    ranges = printer.pageRanges()
    all_pages = printer.printRange() != QPrinter.PrintRange.PageRange or ranges.isEmpty()
    numbers = [number for number in range(count) if all_pages or ranges.contains(number + 1)]
    if printer.pageOrder() == QPrinter.PageOrder.LastPageFirst:
        numbers.reverse()
    copies = 1 if printer.supportsMultipleCopies() else printer.copyCount()
    return numbers * copies if printer.collateCopies() else [number for number in numbers for _copy in range(copies)]


def _print(
    order: Order, printer: QPrinter, on_progress: Callable[[float], None], should_stop: Callable[[], bool]
) -> list[str]:
    meter = Meter(on_progress, should_stop)
    with speaking(order.language):
        pages = lay_out(order.report(meter), order.paper, meter.part(0, 0.2))
    numbers = page_numbers(printer, len(pages.pages))
    if not numbers:
        raise OSError(
            _("The report ends on page {pages}, before the pages that you asked for.", pages=len(pages.pages))
        )
    if printer.outputFormat() == QPrinter.OutputFormat.PdfFormat:
        # Printing to a file takes the same care of the file in its way as an export does.
        with report_file(Path(printer.outputFileName()), (".pdf",), meter, force=True) as temporary:
            temporary.write_bytes(pdf_of(pages, numbers, meter.part(0.2, 1)))
    else:
        send_pages(pages, printer, numbers, meter.part(0.2, 1))
    return pages.warnings


class PartlyPrinted(Exception):
    """Printing was cancelled, but some pages could not be called back."""


def send_pages(pages: Pages, printer: QPrinter, numbers: list[int], meter: Meter) -> None:
    gone = 0

    def give_up(sent: int) -> None:
        nonlocal gone
        # On Windows abort() does nothing, and says so.
        gone = 0 if printer.abort() else sent

    try:
        paint_pages(pages, printer, numbers, meter, give_up)
    except Cancelled:
        if not gone:
            raise
        text = _(
            "Printing was stopped, but {sent:,} of {pages:,} pages had gone to the printer and may still come out.",
            sent=gone,
            pages=len(numbers),
        )
        raise PartlyPrinted(text) from None


def _printed(context: AppContext, warnings: list[str]) -> None:
    text = _("The report was sent to the printer.")
    context.say(text)
    if warnings:
        context.ask.error("\n".join((text, *warnings)))


def _failed(context: AppContext, error: BaseException) -> None:
    if isinstance(error, Cancelled):
        context.say(_("Printing was cancelled."))
    elif isinstance(error, PartlyPrinted | BadInput | SaveError | OSError):
        context.ask.error(str(error))
    else:
        raise error
