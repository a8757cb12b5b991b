"""The timeline on one page: each workshop's stays, packed into as few lines as they need."""

from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from hmp_desktop.base.text import _
from hmp_desktop.domain.visits import VisitId
from hmp_desktop.drawing.axis import AXIS_HEIGHT, paint_axis, paint_backdrop
from hmp_desktop.drawing.chart import Chart
from hmp_desktop.drawing.marks import clipped, days_rect, paint_bar
from hmp_desktop.drawing.packing import Claim, Seating, packed
from hmp_desktop.drawing.pdf.charts import dated_title, even_share, stretches
from hmp_desktop.drawing.pdf.pages import RULE, SMALL, SMALLEST, Pages
from hmp_desktop.drawing.scale import Scale
from hmp_desktop.drawing.theme import LIGHT
from hmp_desktop.report.content import Meter
from hmp_desktop.report.extract import Extract

_LOWEST_LINE, _HIGHEST_LINE = 15, 34
_NAMES_WIDTH = 100

_Line = tuple[str, list[VisitId]]
"""A workshop, and stays there that follow one another."""


def add_overview(pages: Pages, meter: Meter) -> None:
    extract, body = pages.report.extract, pages.body
    chart, left = Chart(extract.evaluation, workshop=extract.scope.workshop), body.left() + _NAMES_WIDTH
    key = _(
        "A bar runs from delivery to return. Levels III, IV and V go from light to dark blue, a visit that began "
        "before the plan is grey, and days in conflict are hatched."
    )
    note = pages.block(key, body.width(), SMALL, colour=LIGHT.muted)
    room = body.height() - AXIS_HEIGHT - note.height - 8

    def paint(scale: Scale, lines: list[_Line], height: float, painter: QPainter) -> None:
        painter.setFont(pages.type.font(SMALLEST))
        paint_axis(painter, QRectF(body.left(), body.top(), body.width(), AXIS_HEIGHT), chart, scale)
        plot = QRectF(left, body.top() + AXIS_HEIGHT, body.right() - left, len(lines) * height)
        with clipped(painter, plot):
            paint_backdrop(painter, plot.top(), plot.height(), chart, scale)
            for at, (_workshop, visits) in enumerate(lines):
                for visit in visits:
                    if bar := chart.bar(visit):
                        rect = days_rect(scale, bar.stay.delivery, bar.stay.back + 1, plot.top() + at * height, height)
                        rect.adjust(0, height / 12, -1, -height / 12)
                        paint_bar(painter, rect, bar, LIGHT, scale, chart.model.train(visit.train_id).name)

    pages.type.note(train.name for train in extract.trains)
    for days in stretches(extract.planned_days, body.right() - left):
        meter.reach(0)
        scale, lines = Scale.fitting(extract.model.day0, days[0], days[-1], left, body.right()), _lines(extract, days)
        a_page = even_share(len(lines) or 1, int(room // _LOWEST_LINE))
        height = min(room / a_page, _HIGHEST_LINE)
        for at in range(0, len(lines), a_page):
            pages.new_page(_("Timeline"), dated_title(_("Timeline"), extract, days))
            pages.add(partial(paint, scale, lines[at : at + a_page], height))
            bottom = _name_workshops(pages, [workshop for workshop, _visits in lines[at : at + a_page]], height)
            pages.place(note, body.left(), bottom + 8, body.width())


def _lines(extract: Extract, days: range) -> list[_Line]:
    stays = [(option.id, option.stay) for option in extract.options]
    stays += [(VisitId(train.id, 0), train.last_stay) for train in extract.model.carried_over if train.last_stay]
    claims: dict[str, list[Claim]] = {}
    for visit, stay in stays:
        if extract.scope.takes(stay.workshop) and stay.delivery < days.stop and stay.back >= days.start:
            claims.setdefault(stay.workshop, []).append(Claim(stay.delivery, stay.back + 1, visit))
    return [(name, lane.stays) for name in sorted(claims) for lane in packed(claims[name], name, 1, Seating())]


def _name_workshops(pages: Pages, workshops: list[str], height: float) -> float:
    """Given the workshop of each line. Gives the bottom of the last."""
    body, top = pages.body, pages.body.top() + AXIS_HEIGHT
    for name in dict.fromkeys(workshops):
        own = workshops.count(name) * height
        pages.place(
            pages.block(name, _NAMES_WIDTH - 8, SMALLEST, True, most=max(int(own // 17), 1)),
            body.left(),
            top,
            _NAMES_WIDTH,
        )
        top += own
        pages.fill(QRectF(body.left(), top - 0.4, body.width(), 0.8), RULE)
    return top
