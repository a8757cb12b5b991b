"""The schedule for signature: who and which year above it, and the subtotals, limits and cautions below."""

from PySide6.QtCore import QRectF

from hmp_desktop.base.text import _
from hmp_desktop.drawing.marks import CENTRE, LEFT, RIGHT
from hmp_desktop.drawing.pdf.pages import BODY, SMALL, SMALLEST, TITLE, WARNING, Block, Inset, Pages
from hmp_desktop.drawing.pdf.tables import add_table, small_table
from hmp_desktop.drawing.theme import LIGHT
from hmp_desktop.report.content import Meter
from hmp_desktop.report.schedule import events_table, schedule_table
from hmp_desktop.report.signature import SignedPage, signed_page

_GAP = 8
_SUBTOTALS_SHARE = 0.37


def add_signed_schedule(pages: Pages, meter: Meter) -> None:
    """The verdict and its cautions stand above the signatures. If those are not on page 1, it has them too."""
    signed, table = signed_page(pages.report.extract), schedule_table(pages.report.extract)
    closing, first = _closing(pages, signed), len(pages.pages)
    few_rows = len(table.rows) * BODY < pages.body.height()
    if few_rows:
        add_table(pages, _("Schedule"), table, meter.part(0, 0), _opening(pages, signed, []), closing)
    if len(pages.pages) != first + 1:
        del pages.pages[first:]
        add_table(pages, _("Schedule"), table, meter, _opening(pages, signed, _verdict(pages, signed)), closing)
    if (events := events_table(pages.report.extract)).rows:
        add_table(pages, events.title, events, meter.part(1, 1))


def _verdict(pages: Pages, signed: SignedPage) -> list[Block]:
    width = pages.body.width()
    verdict = pages.block(signed.verdict, width, BODY, True, None if signed.sound else WARNING, most=1)
    return [verdict, *(pages.block(text, width, SMALL, colour=WARNING, most=2) for text in signed.cautions)]


def _opening(pages: Pages, signed: SignedPage, verdict: list[Block]) -> Inset:
    left, width = pages.frame.left(), pages.frame.width()
    title = pages.block(pages.report.title, width, TITLE, True, most=2)
    scope = pages.block(pages.report.extract.description, width, SMALL, colour=LIGHT.muted, most=1)
    names = [pages.block(name, width / 3 - _GAP, BODY + 1, most=2) for name in signed.names]
    names_height = max(name.height for name in names) + _GAP

    def place(top: float) -> None:
        top = pages.place(title, left, top, width, CENTRE)
        top = pages.place(scope, left, top, width, CENTRE) + _GAP
        for name, align in zip(names, (LEFT, CENTRE, RIGHT), strict=True):
            pages.place(name, left, top, width, align)
        _stack(pages, verdict, left, top + names_height, width)

    return Inset(title.height + scope.height + _GAP + names_height + _height(verdict) + _GAP * bool(verdict), place)


def _closing(pages: Pages, signed: SignedPage) -> Inset:
    body, verdict = pages.body, _verdict(pages, signed)
    narrow = body.width() * _SUBTOTALS_SHARE
    right, wide = body.left() + narrow + 3 * _GAP, body.width() - narrow - 3 * _GAP
    subtotals = small_table(pages, signed.subtotals, narrow)
    figures = pages.block(signed.figures, narrow, SMALL, most=4)
    limits = [pages.block(_("Outlook for the rushes"), wide, SMALL, True)] if signed.outlook else []
    limits += [pages.block(line, wide, SMALLEST, most=2) for line in signed.outlook]
    limits.append(pages.block(_("Planned under these limits"), wide, SMALL, True))
    limits += [pages.block(line, wide, SMALLEST, most=4) for line in signed.limits]
    if signed.changed_limits:
        limits.append(pages.block(signed.changed_limits, wide, SMALLEST, True, most=6))
    upper = _GAP + max(subtotals.height + 4 + figures.height, _height(limits)) + _GAP

    def place(top: float) -> None:
        subtotals.place(top + _GAP)
        pages.place(figures, body.left(), top + _GAP + subtotals.height + 4, narrow)
        _stack(pages, limits, right, top + _GAP, wide)
        pages.fill(QRectF(body.left(), top + upper, body.width(), 0.8), LIGHT.grid)
        _stack(pages, verdict, body.left(), top + upper + 4, body.width())

    return Inset(upper + 4 + _height(verdict), place)


def _height(blocks: list[Block]) -> float:
    return sum(block.height for block in blocks)


def _stack(pages: Pages, blocks: list[Block], left: float, top: float, width: float) -> None:
    for block in blocks:
        top = pages.place(block, left, top, width)
