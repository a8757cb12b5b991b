"""A table over as many pages as it needs: whole rows, repeated headings, and never below the smallest type."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from hmp_desktop.base.text import _
from hmp_desktop.drawing.marks import CENTRE, LEFT, RIGHT
from hmp_desktop.drawing.pdf import pages as style
from hmp_desktop.drawing.pdf.pages import BODY, SIGNATURES_HEIGHT, SMALL, SMALLEST, Block, Inset, Pages, line_height
from hmp_desktop.drawing.theme import LIGHT
from hmp_desktop.report.content import Meter
from hmp_desktop.report.table import ReportTable, sentences, shown

_PADDING = 7
_WIDEST_LABEL, _NARROWEST_TEXT, _WIDEST_TEXT = 12, 12, 60
"""In ems. Longer text wraps."""
_REPEATED_COLUMNS = 2
_FEW_PAGES, _MOST_ROWS_ON_FEW_PAGES = 4, 350
_LAYOUTS = ((BODY, 1), (BODY - 1, 1), (SMALL, 1), (SMALLEST, 1), (SMALLEST, 2))
"""The size of type, and how many lists stand side by side if they fit."""
_GUTTER = 16
_ROWS_WITH_THE_ENDING = 3
_ALIGN = {"text": LEFT, "number": RIGHT}


@dataclass(frozen=True)
class _Row:
    cells: list[list[str]]
    height: float
    fill: QColor | None = None
    bold: bool = False


def add_table(
    pages: Pages,
    section: str,
    table: ReportTable,
    meter: Meter,
    opening: Inset | None = None,
    closing: Inset | None = None,
) -> float:
    """From a new page, whose heading an `opening` replaces. `closing` follows the notes. Gives the bottom of it all."""
    texts = _texts(table)
    ending, notes_alone = _ending(pages, table, closing, table.signed), _ending(pages, table, None, signed=False)
    used = pages.frame.top() + opening.height - pages.body.top() if opening else 0
    # A depot's schedule takes smaller type, and then two lists to a page, to stay within a few pages.
    for size, across in _LAYOUTS if len(texts) <= _MOST_ROWS_ON_FEW_PAGES else _LAYOUTS[-1:]:
        groups = _column_groups(pages, table, texts, size, across)
        meter.reach(0)
        if len(groups) == 1 and len(groups[0].paged(texts, used, ending.height, meter.part(0, 0))) <= _FEW_PAGES:
            break
    for at, group in enumerate(groups):
        title = table.title if len(groups) == 1 else _("{title} (part {part})", title=table.title, part=at + 1)
        own_ending = ending if group is groups[-1] else notes_alone
        paged = group.paged(
            texts, 0 if at else used, own_ending.height, meter.part(at / len(groups), (at + 1) / len(groups))
        )
        bottom = group.add(section, title, paged, None if at else opening, own_ending)
    return _add_below(pages, section, table, table.below, bottom, meter) if table.below else bottom


def small_table(pages: Pages, table: ReportTable, width: float) -> Inset:
    """One that stays whole, at the left of the page."""
    texts = _texts(table)
    least, wanted = _widths(pages, table, texts, SMALL)
    widths = _shared(least, wanted if sum(least) < width else least, width)
    columns = _ColumnGroup(pages, table, list(range(len(widths))), widths, SMALL)
    return columns.inset([columns.row(number, row) for number, row in enumerate(texts)])


def _add_below(pages: Pages, section: str, table: ReportTable, below: ReportTable, top: float, meter: Meter) -> float:
    body = pages.body
    title, rows = pages.block(below.title, body.width(), BODY, True), small_table(pages, below, body.width())
    top += 12
    if top + title.height + rows.height > body.bottom():
        return add_table(pages, section, replace(below, title=f"{table.title} · {below.title}"), meter.part(1, 1))
    rows.place(pages.place(title, body.left(), top, body.width()))
    return top + title.height + rows.height


def _texts(table: ReportTable) -> list[list[str]]:
    return [[shown(value, column.kind) for value, column in zip(row, table.columns, strict=True)] for row in table.rows]


def _row_height(lines: int, size: int) -> float:
    """Smaller type is chosen to save pages, so its rows stand closer too."""
    return lines * line_height(size) + {SMALLEST: 1, SMALL: 3}.get(size, 6)


def _ending(pages: Pages, table: ReportTable, closing: Inset | None, signed: bool) -> Inset:
    body = pages.body
    notes = [pages.block(sentences(table.notes), body.width(), SMALL, colour=LIGHT.muted)] if table.notes else []
    if not table.rows:
        notes.insert(0, pages.block(table.if_empty, body.width()))

    def place(top: float) -> None:
        top += 6
        for note in notes:
            top = pages.place(note, body.left(), top, body.width())
        if closing:
            closing.place(top)
        if signed:
            pages.sign()

    height = 6 + sum(note.height for note in notes) + (closing.height if closing else 0)
    return Inset(height + SIGNATURES_HEIGHT * signed, place)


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


def _column_groups(
    pages: Pages, table: ReportTable, texts: list[list[str]], size: int, across: int
) -> list["_ColumnGroup"]:
    """Columns that do not fit go on pages of their own, behind the first few again."""
    least, wanted = _widths(pages, table, texts, size)
    room = (pages.body.width() + _GUTTER) / across - _GUTTER
    if sum(least) > room:
        room, across = pages.body.width(), 1
    groups: list[list[int]] = [[]]
    for at, width in enumerate(least):
        if sum(least[each] for each in groups[-1]) + width > room:
            groups.append(groups[0][:_REPEATED_COLUMNS])
        groups[-1].append(at)
    widths = (_shared([least[at] for at in group], [wanted[at] for at in group], room) for group in groups)
    return [_ColumnGroup(pages, table, group, own, size, across) for group, own in zip(groups, widths, strict=True)]


def _shared(least: list[float], wanted: list[float], room: float) -> list[float]:
    if sum(wanted) <= room or wanted == least:
        return [width * room / sum(wanted) for width in wanted]
    share = (room - sum(least)) / (sum(wanted) - sum(least))
    return [low + (high - low) * share for low, high in zip(least, wanted, strict=True)]


class _ColumnGroup:
    """The columns that share a page."""

    def __init__(
        self, pages: Pages, table: ReportTable, columns: list[int], widths: list[float], size: int, across: int = 1
    ) -> None:
        self._pages, self._table, self._columns, self._widths, self._size = pages, table, columns, widths, size
        self._across = across
        self._heading = self._row([column.heading for column in table.columns], style.HEADING_FILL, True, most=5)

    def row(self, number: int, texts: list[str]) -> _Row:
        if self._table.is_total(number):
            return self._row(texts, style.HEADING_FILL, True)
        return self._row(texts, style.FLAG_FILL if number in self._table.flagged else None)

    def inset(self, rows: list[_Row], place_across: int = 0) -> Inset:
        rows, left = [self._heading, *rows], self._pages.body.left() + place_across * (sum(self._widths) + _GUTTER)
        return Inset(_height(rows), lambda top: self._pages.add(partial(self._paint, rows, left, top)))

    def paged(self, texts: list[list[str]], used: float, ending: float, meter: Meter) -> list[list[list[_Row]]]:
        """Each page's lists. `used` is of the first page. The last rows go with the ending: nobody signs an empty
        page."""
        rows = [self.row(number, row) for number, row in enumerate(meter.over(texts, len(texts)))]
        room = self._pages.body.height() - self._heading.height
        paged: list[list[list[_Row]]] = []
        while True:
            share = math.ceil(len(rows) / self._across) or 1
            lists = [rows[at : at + share] for at in range(0, len(rows) or 1, share)]
            if max(map(_height, lists)) <= room - used - ending or len(rows) <= 1:
                return [*paged, lists]
            free = rows[: max(len(rows) - _ROWS_WITH_THE_ENDING, 1)]
            lists = _filled(free, room - used, self._across)
            paged.append(lists)
            rows, used = rows[sum(map(len, lists)) :], 0

    def add(
        self, section: str, title: str, paged: list[list[list[_Row]]], opening: Inset | None, ending: Inset
    ) -> float:
        pages = self._pages
        for at, lists in enumerate(paged):
            top = pages.body.top()
            if opening and at == 0:
                pages.new_page(section)
                opening.place(pages.frame.top())
                top = pages.frame.top() + opening.height
            else:
                pages.new_page(section, title, self._table.subtitle)
            for place_across, rows in enumerate(lists):
                self.inset(rows, place_across).place(top)
        bottom = top + self._heading.height + max(map(_height, lists))
        ending.place(bottom)
        return bottom + ending.height

    def _row(self, texts: Sequence[str], fill: QColor | None, bold: bool = False, most: int = 24) -> _Row:
        cells = [
            self._pages.type.lines(texts[column], width - 2 * _PADDING, self._size, bold, most)
            for column, width in zip(self._columns, self._widths, strict=True)
        ]
        return _Row(cells, _row_height(max(map(len, cells)), self._size), fill, bold)

    def _paint(self, rows: list[_Row], table_left: float, first_top: float, painter: QPainter) -> None:
        edges, table_width = list(accumulate(self._widths, initial=table_left)), sum(self._widths)
        tops = list(accumulate((row.height for row in rows), initial=first_top))
        aligns = [_ALIGN.get(self._table.columns[column].kind, CENTRE) for column in self._columns]
        for row, top in zip(rows, tops, strict=False):
            if row.fill:
                painter.fillRect(QRectF(table_left, top, table_width, row.height), row.fill)
            for lines, left, width, align in zip(row.cells, edges, self._widths, aligns, strict=False):
                cell = QRectF(left + _PADDING, top, width - 2 * _PADDING, row.height)
                self._pages.write(
                    painter, Block(lines, self._size, row.bold), cell, CENTRE if row is self._heading else align
                )
        for top in tops:
            painter.fillRect(QRectF(table_left, top - 0.4, table_width, 0.8), style.RULE)
        for edge in edges:
            painter.fillRect(QRectF(edge - 0.4, tops[0], 0.8, tops[-1] - tops[0]), style.RULE)


def _height(rows: list[_Row]) -> float:
    return sum(row.height for row in rows)


def _filled(rows: list[_Row], room: float, across: int) -> list[list[_Row]]:
    """The lists of one page, with as many of these rows as fit."""
    lists: list[list[_Row]] = [[]]
    used = 0.0
    for row in rows:
        if lists[-1] and used + row.height > room:
            if len(lists) == across:
                break
            lists.append([])
            used = 0.0
        lists[-1].append(row)
        used += row.height
    return lists
