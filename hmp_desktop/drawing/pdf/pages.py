"""Pages are laid out first and painted later, one at a time, so a preview of 200 pages paints only one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPageSize, QPainter, QPainterPath, QPen

from hmp_desktop.base.text import _, language, speaking
from hmp_desktop.drawing.marks import LEFT, RIGHT
from hmp_desktop.drawing.pdf.fonts import Typesetter
from hmp_desktop.drawing.theme import LIGHT
from hmp_desktop.report.content import Report
from hmp_desktop.report.parts import Paper
from hmp_desktop.report.table import signatures

UNITS_PER_INCH = 120
SMALLEST, SMALL, BODY, LARGE, TITLE = 12, 13, 15, 20, 30
"""Sizes of type, in units: 7.2, 7.8, 9, 12 and 18 points."""
SIGNATURES_HEIGHT = 92
HEADING_FILL, FLAG_FILL, RULE = QColor("#dce6f2"), QColor("#fbe3d6"), QColor("#8b96a3")
WARNING = QColor("#b23c0c")

_MARGIN, _HEAD, _FOOT = 62, 62, 26

Painting = Callable[[QPainter], None]


def page_size(paper: Paper) -> QPageSize:
    return QPageSize(QPageSize.PageSizeId.A3 if paper == "a3" else QPageSize.PageSizeId.A4)


def line_height(size: int) -> float:
    return size * 1.4


@dataclass(frozen=True)
class Block:
    """Text that is already broken into lines."""

    lines: Sequence[str]
    size: int = BODY
    bold: bool = False
    colour: QColor | None = None

    @property
    def height(self) -> float:
        return len(self.lines) * line_height(self.size)


@dataclass(frozen=True)
class Inset:
    """Something whose height is known before its place is."""

    height: float
    place: Callable[[float], None]
    """Adds it to the last page, given its top."""


@dataclass(frozen=True)
class PdfPage:
    section: str
    heading: Block | None
    subtitle: Block
    paintings: list[Painting]


class Pages:
    """Every page lies on its side. Whatever is added goes on the last page."""

    def __init__(self, report: Report, paper: Paper) -> None:
        self.report, self.paper, self.type = report, paper, Typesetter()
        self.size: QSizeF = page_size(paper).size(QPageSize.Unit.Inch).transposed() * UNITS_PER_INCH
        self.enlargement = math.sqrt(2) if paper == "a3" else 1.0
        """Against A4. The summary has no more to say on larger paper, so it says it larger."""
        self.frame = QRectF(0, 0, self.size.width(), self.size.height()).adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)
        self.body = self.frame.adjusted(0, _HEAD, 0, -_FOOT)
        self.pages: list[PdfPage] = []
        self.warnings: list[str] = []
        self._language = language()
        half = self.frame.width() / 2
        self._warning = self.block(report.warning, half * 0.75, SMALL, True, WARNING, most=1)
        self._foot = self.block(f"{report.title} · {report.stamp}", half * 1.7, SMALLEST, colour=LIGHT.muted, most=1)

    def block(
        self,
        text: str,
        width: float,
        size: int = BODY,
        bold: bool = False,
        colour: QColor | None = None,
        most: int = 40,
    ) -> Block:
        return Block(self.type.lines(text, width, size, bold, most), size, bold, colour)

    def new_page(self, section: str, heading: str = "", subtitle: str = "") -> None:
        """With no heading, the page has its whole frame to itself."""
        block = self.block(heading, self.frame.width(), LARGE, True, most=1) if heading else None
        width = self.frame.width() * (0.6 if self.report.warning else 1)
        below = self.block(subtitle or self.report.extract.description, width, SMALL, colour=LIGHT.muted, most=1)
        self.pages.append(PdfPage(section, block, below, []))

    def add(self, painting: Painting) -> None:
        self.pages[-1].paintings.append(painting)

    def place(self, block: Block, left: float, top: float, width: float, align: Qt.AlignmentFlag = LEFT) -> float:
        """Add a block, and give the top of whatever follows it."""
        self.add(lambda painter: self.write(painter, block, QRectF(left, top, width, block.height), align))
        return top + block.height

    def fill(self, rect: QRectF, colour: QColor) -> None:
        self.add(lambda painter: painter.fillRect(rect, colour))

    def sign(self) -> None:
        """Lines for signatures and their dates, at the foot of the body."""
        roles = signatures()
        share, top = self.body.width() / len(roles), self.body.bottom() - SIGNATURES_HEIGHT + 26
        for row, labels in enumerate((roles, [_("Date")] * len(roles))):
            for at, label in enumerate(labels):
                left, indent = self.body.left() + at * share, max(self.type.width(each, BODY) for each in roles) + 12
                bottom = self.place(self.block(label, share), left, top + row * 38, share)
                self.fill(QRectF(left + indent, bottom, min(share - indent - 40, 280), 0.8), LIGHT.text)

    def write(self, painter: QPainter, block: Block, rect: QRectF, align: Qt.AlignmentFlag = LEFT) -> None:
        """Midway between the top and the bottom of the rectangle."""
        font, colour, step = self.type.font(block.size, block.bold), block.colour or LIGHT.text, line_height(block.size)
        painter.setFont(font)
        painter.setPen(colour)
        drop = self.type.drop(block.size)
        for at, line in enumerate(block.lines):
            if not line:
                continue
            spare = rect.width() - self.type.width(line, block.size, block.bold)
            x = rect.left() + spare * (0 if align == LEFT else 1 if align == RIGHT else 0.5)
            start = QPointF(x, rect.center().y() - block.height / 2 + (at + 0.5) * step + drop)
            painter.drawText(start, line)
            if block.bold and not self.type.has_bold:
                outline = QPainterPath()
                outline.addText(start, font, line)
                painter.strokePath(outline, QPen(colour, block.size / 36))

    def paint(self, painter: QPainter, number: int, sheet: QRectF) -> None:
        """Page `number`, from 0, as large as fits in the middle of a rectangle of the device."""
        page, zoom = self.pages[number], min(sheet.width() / self.size.width(), sheet.height() / self.size.height())
        painter.save()
        painter.translate(sheet.center())
        painter.scale(zoom, zoom)
        painter.translate(-self.size.width() / 2, -self.size.height() / 2)
        with speaking(self._language):
            if page.heading:
                self._paint_head(painter, page.heading, page.subtitle)
            for painting in page.paintings:
                painting(painter)
            foot = QRectF(self.frame.left(), self.frame.bottom() - 14, self.frame.width(), 18)
            self.write(painter, self._foot, foot)
            count = _("Page {page} of {pages}", page=number + 1, pages=len(self.pages))
            self.write(painter, Block([count], SMALLEST, colour=LIGHT.muted), foot, RIGHT)
        painter.restore()

    def _paint_head(self, painter: QPainter, heading: Block, subtitle: Block) -> None:
        left, top, width = self.frame.left(), self.frame.top(), self.frame.width()
        self.write(painter, heading, QRectF(left, top, width, 28))
        self.write(painter, subtitle, QRectF(left, top + 30, width, 20))
        self.write(painter, self._warning, QRectF(left, top + 30, width, 20), RIGHT)
