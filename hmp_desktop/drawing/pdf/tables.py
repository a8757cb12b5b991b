"""A table over as many pages as it needs: whole rows, repeated headings, and never below the smallest type."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from hmp_desktop.base.text import _
from hmp_desktop.drawing.marks import CENTRE, LEFT, RIGHT
from hmp_desktop.drawing.pdf import pages as style
from hmp_desktop.drawing.pdf.pages import BODY, SIGNATURES_HEIGHT, SMALLEST, Block, Pages, line_height
from hmp_desktop.drawing.theme import LIGHT
from hmp_desktop.report.progress import Meter
from hmp_desktop.report.table import ReportTable, shown

_PADDING = 7
_WIDEST_LABEL, _NARROWEST_TEXT, _WIDEST_TEXT = 12, 12, 60
"""In ems. Longer text wraps."""
_REPEATED_COLUMNS = 2
_ALIGN = {"text": LEFT, "number": RIGHT}


@dataclass(frozen=True)
class _Row:
    cells: list[list[str]]
    height: float
    fill: QColor | None = None
    bold: bool = False


def add_table(pages: Pages, section: str, table: ReportTable, meter: Meter, signed: bool = False) -> None:
    texts = [
        [shown(value, column.kind) for value, column in zip(row, table.columns, strict=True)] for row in table.rows
    ]
    for size in range(BODY, SMALLEST - 1, -1):
        least, wanted = _widths(pages, table, texts, size)
        meter.reach(0)
        if sum(least) <= pages.body.width():
            break
    groups = _column_groups(least, pages.body.width())
    for at, group in enumerate(groups):
        widths = _shared([least[each] for each in group], [wanted[each] for each in group], pages.body.width())
        part = _ColumnGroup(pages, table, group, widths, size)
        share = meter.part(at / len(groups), (at + 1) / len(groups))
        rows = [part.row(number, row) for number, row in enumerate(share.over(texts, len(texts)))]
        title = table.title if len(groups) == 1 else _("{title} (part {part})", title=table.title, part=at + 1)
        part.add(section, title, rows, signed and at == len(groups) - 1)


def _widths(pages: Pages, table: ReportTable, texts: list[list[str]], size: int) -> tuple[list[float], list[float]]:
    """What each column cannot do without, and what it would like."""
    least, wanted = [], []
    for at, column in enumerate(table.columns):
        cells = max((pages.type.width(text, size) for text in {row[at] for row in texts}), default=0) + 2
        heading = pages.type.width(column.heading, size, True) + 2
        words = [pages.type.width(word, size, True) + 2 for word in column.heading.split() if word.isascii()]
        caps = {"text": _NARROWEST_TEXT * size, "label": _WIDEST_LABEL * size}
        need = max(
            min(cells, caps.get(column.kind, cells)),
            min(max([heading / 2 + size, 4.5 * size, *words]), heading, 9 * size),
        )
        least.append(need + 2 * _PADDING)
        like = max(min(cells, _WIDEST_TEXT * size), need, _NARROWEST_TEXT * size * (column.kind == "text"))
        wanted.append(max(like, min(heading, 9 * size)) + 2 * _PADDING)
    return least, wanted


def _column_groups(widths: list[float], room: float) -> list[list[int]]:
    """Columns that do not fit go on pages of their own, behind the first few again."""
    groups: list[list[int]] = [[]]
    for at, width in enumerate(widths):
        if sum(widths[each] for each in groups[-1]) + width > room:
            groups.append(groups[0][:_REPEATED_COLUMNS])
        groups[-1].append(at)
    return groups


def _shared(least: list[float], wanted: list[float], room: float) -> list[float]:
    if sum(wanted) <= room:
        return [width * room / sum(wanted) for width in wanted]
    share = (room - sum(least)) / (sum(wanted) - sum(least))
    return [low + (high - low) * share for low, high in zip(least, wanted, strict=True)]


class _ColumnGroup:
    """The columns that share a page."""

    def __init__(self, pages: Pages, table: ReportTable, columns: list[int], widths: list[float], size: int) -> None:
        self._pages, self._table, self._columns, self._widths, self._size = pages, table, columns, widths, size
        self._edges = list(accumulate(widths, initial=pages.body.left()))
        self._heading = self._row([column.heading for column in table.columns], style.HEADING_FILL, True, most=5)

    def row(self, number: int, texts: list[str]) -> _Row:
        if self._table.has_total and number == len(self._table.rows) - 1:
            return self._row(texts, style.HEADING_FILL, True)
        return self._row(texts, style.FLAG_FILL if number in self._table.flagged else None)

    def add(self, section: str, title: str, rows: list[_Row], signed: bool) -> None:
        pages, body = self._pages, self._pages.body
        notes = [pages.block(note, body.width(), 13, colour=LIGHT.muted) for note in self._table.notes]
        if not rows:
            notes.insert(0, pages.block(self._table.if_empty, body.width()))
        ending = 8 + sum(note.height for note in notes) + SIGNATURES_HEIGHT * signed
        for page_rows in _paged(rows, body.height() - self._heading.height, ending):
            pages.new_page(section, title)
            pages.add(partial(self._paint, [self._heading, *page_rows]))
        top = body.top() + self._heading.height + sum(row.height for row in page_rows) + 8
        for note in notes:
            top = pages.place(note, body.left(), top, body.width())
        if signed:
            pages.sign()

    def _row(self, texts: Sequence[str], fill: QColor | None, bold: bool = False, most: int = 24) -> _Row:
        cells = [
            self._pages.type.lines(texts[column], width - 2 * _PADDING, self._size, bold, most)
            for column, width in zip(self._columns, self._widths, strict=True)
        ]
        return _Row(cells, max(map(len, cells)) * line_height(self._size) + 6, fill, bold)

    def _paint(self, rows: list[_Row], painter: QPainter) -> None:
        body = self._pages.body
        tops = list(accumulate((row.height for row in rows), initial=body.top()))
        aligns = [_ALIGN.get(self._table.columns[column].kind, CENTRE) for column in self._columns]
        for row, top in zip(rows, tops, strict=False):
            if row.fill:
                painter.fillRect(QRectF(body.left(), top, body.width(), row.height), row.fill)
            for lines, left, width, align in zip(row.cells, self._edges, self._widths, aligns, strict=False):
                cell = QRectF(left + _PADDING, top, width - 2 * _PADDING, row.height)
                self._pages.write(
                    painter, Block(lines, self._size, row.bold), cell, CENTRE if row is self._heading else align
                )
        for top in tops:
            painter.fillRect(QRectF(body.left(), top - 0.4, body.width(), 0.8), style.RULE)
        for edge in self._edges:
            painter.fillRect(QRectF(edge - 0.4, tops[0], 0.8, tops[-1] - tops[0]), style.RULE)


def _paged(rows: list[_Row], room: float, ending: float) -> list[list[_Row]]:
    """The last row goes with the notes and the signatures: nobody signs an empty page."""
    paged: list[list[_Row]] = [[]]
    used = 0.0
    for at, row in enumerate(rows):
        if paged[-1] and used + row.height + ending * (at == len(rows) - 1) > room:
            paged.append([])
            used = 0.0
        paged[-1].append(row)
        used += row.height
    return paged
