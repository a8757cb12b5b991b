"""Ask for a name and write the file behind the window, with progress, cancel and a second try."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from hmp_desktop.base.files import SaveError
from hmp_desktop.base.text import _, speaking
from hmp_desktop.drawing.pdf.output import write_pdf
from hmp_desktop.project.problems import BadInput
from hmp_desktop.report.content import Cancelled, Meter, Order
from hmp_desktop.report.files import TABLE_SUFFIXES, export, write_table
from hmp_desktop.report.form import title_of
from hmp_desktop.report.table import ReportTable
from hmp_desktop.ui.context import AppContext

Write = Callable[[Path, Meter], list[str] | None]
"""It returns its warnings, if it has any. It may replace a file, because the dialog has asked."""


def export_report(context: AppContext, order: Order, suffix: str) -> None:
    scope = order.scope
    with speaking(order.language):
        parts = title_of(order.evaluation.model.project), scope.workshop, scope.first, scope.last
    name = " ".join(str(part) for part in parts if part)
    save(context, name, (suffix,), lambda path, meter: export(order, path, write_pdf, meter, force=True))


def export_table(context: AppContext, table: ReportTable) -> None:
    save(context, table.title, TABLE_SUFFIXES, lambda path, meter: write_table(table, path, meter, force=True))


def file_name(title: str) -> str:
    """A title as a name that Windows accepts."""
    name = " ".join(re.sub(r'[\x00-\x1f<>:"/\\|?*]', " ", title).split())[:70].strip(". ")
    return "_" + name if re.fullmatch(r"(?i)|con|prn|aux|nul|(com|lpt)\d", name.partition(".")[0]) else name


def save(context: AppContext, title: str, suffixes: tuple[str, ...], write: Write) -> None:
    names = {".pdf": _("PDF document"), ".xlsx": _("Excel workbook"), ".csv": _("CSV table"), ".png": _("PNG picture")}
    kinds = ";;".join(f"{names[suffix]} (*{suffix})" for suffix in suffixes)

    def ask() -> None:
        if path := context.ask.save_file(
            _("Export {title}", title=file_name(title)), kinds, Path(file_name(title) + suffixes[0])
        ):
            start(path)

    def start(path: Path) -> None:
        context.jobs.start(
            _("Exporting {name}", name=path.name),
            lambda on_progress, should_stop: write(path, Meter(on_progress, should_stop)),
            partial(done, path),
            on_failed=lambda error: failed(path, error),
            # It writes the plan as it stood, so the planner may go on editing.
            for_project=False,
        )

    def done(path: Path, warnings: list[str] | None) -> None:
        text = _("Exported to {path}", path=path)
        context.say(text)
        if warnings:
            context.ask.error("\n".join((text, *warnings)))

    def failed(path: Path, error: BaseException) -> None:
        if isinstance(error, Cancelled):
            context.say(_("The export was cancelled. No file was changed."))
        elif isinstance(error, SaveError):
            retry = {"retry": _("Try Again")} if error.locked else {}
            answer = context.ask.choose(str(error), {**retry, "other": _("Choose Another Name…")})
            if answer == "retry":
                start(path)
            elif answer:
                ask()
        elif isinstance(error, BadInput):
            context.ask.error(str(error))
        else:
            raise error

    ask()
