"""The summary page: the verdict, the figures on the left and the findings on the right."""

from PySide6.QtCore import QRectF

from hmp_desktop.base.text import _
from hmp_desktop.drawing.marks import CENTRE, RIGHT
from hmp_desktop.drawing.pdf import pages as style
from hmp_desktop.drawing.pdf.pages import BODY, LARGE, SMALLEST, TITLE, WARNING, Block, Pages
from hmp_desktop.drawing.theme import LIGHT
from hmp_desktop.report.summary import MOST_LINES
from hmp_desktop.report.table import shown

_GAP, _LEAD = 12, 5


def add_summary(pages: Pages) -> None:
    report, frame = pages.report, pages.frame
    pages.new_page(_("Summary"))
    left, width = frame.left(), frame.width()
    top = pages.place(
        pages.block(report.title, width, _grown(pages, TITLE), True, most=2), left, frame.top(), width, CENTRE
    )
    scope = pages.block(report.extract.description, width, _grown(pages, BODY), colour=LIGHT.muted, most=2)
    top = _add_verdict(pages, pages.place(scope, left, top + 4, width, CENTRE) + _GAP) + 22
    room = QRectF(left, top, width, pages.body.bottom() - top)
    _add_figures(pages, room.adjusted(0, 0, -width * 0.63, 0))
    _add_topics(pages, room.adjusted(width * 0.4, 0, 0, 0))


def _grown(pages: Pages, size: int) -> int:
    return round(size * pages.enlargement)


def _add_verdict(pages: Pages, top: float) -> float:
    summary, left, width = pages.report.summary, pages.frame.left(), pages.frame.width()
    verdict = pages.block(
        summary.verdict, width, _grown(pages, LARGE), True, None if summary.sound else WARNING, most=1
    )
    band = QRectF(left, top, width, verdict.height + 18)
    if not summary.sound:
        # A frame, for the grey printer that loses the tint.
        pages.fill(band.adjusted(-2, -2, 2, 2), WARNING)
    pages.fill(band, style.HEADING_FILL if summary.sound else style.FLAG_FILL)
    pages.place(verdict, left, top + 9, width, CENTRE)
    return band.bottom()


def _add_figures(pages: Pages, room: QRectF) -> None:
    figures, left, width = pages.report.summary.figures, room.left(), room.width()
    heading, size, bold_size = (_grown(pages, each) for each in (BODY + 2, BODY, BODY + 1))
    top = pages.place(pages.block(_("In this report"), width, heading, True), left, room.top(), width) + 4
    step = min((room.bottom() - top) / len(figures), _grown(pages, 40))
    pages.fill(QRectF(left, top, width, 1), LIGHT.text)
    for label, value in figures:
        figure = pages.block(shown(value), width, bold_size, True)
        name = pages.block(label, width - pages.type.width(shown(value), bold_size, True) - 12, size, most=1)
        pages.place(name, left, top + (step - name.height) / 2, width)
        pages.place(figure, left, top + (step - figure.height) / 2, width, RIGHT)
        top += step
        pages.fill(QRectF(left, top, width, 0.6), style.RULE)


def _add_topics(pages: Pages, room: QRectF) -> None:
    """As many findings of each topic as the page takes, in the largest type that takes a few."""
    larger = range(_grown(pages, BODY + 1), BODY, -2)
    tries = [*((size, MOST_LINES) for size in larger), *((BODY, most) for most in range(MOST_LINES, 2, -1))]
    for size, most in (*tries, (13, 3), (13, 2), (SMALLEST, 2), (SMALLEST, 1)):
        topics = _topic_blocks(pages, room.width(), size, most)
        if sum(block.height + _LEAD for blocks in topics for block in blocks) + _GAP * len(topics) <= room.height():
            break
    top = room.top()
    for blocks in topics:
        for block in blocks:
            top = pages.place(block, room.left(), top, room.width()) + _LEAD
        top += _GAP


def _topic_blocks(pages: Pages, width: float, size: int, most: int) -> list[list[Block]]:
    return [
        [
            pages.block(topic.heading, width, size + 1, True, WARNING if topic.count else None),
            *(pages.block(line, width, size, most=3) for line in topic.first_lines(most)),
        ]
        for topic in pages.report.summary.topics
    ]
