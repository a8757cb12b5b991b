"""The picture of plan quality against time: one panel for each fleet, both scales logarithmic."""

import math
import os
import sys
from pathlib import Path

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QImage, QPainter, QPen

from benchmarks.common import percent_above
from benchmarks.runs import Run
from benchmarks.targets import CP_SAT, HIGHS, OURS, PAPER, Contest, median_run
from hmp_desktop.drawing.theme import LIGHT

WIDTH, HEIGHT, HEADER, COLUMNS, SHARPNESS = 330, 250, 62, 3, 2
SECONDS, PERCENT = (0.01, 100), (0.01, 100)
RIVAL_PENS = (
    (LIGHT.muted, Qt.PenStyle.DotLine),
    (LIGHT.breach, Qt.PenStyle.DashLine),
    (QColor("#1d8a6a"), Qt.PenStyle.DashDotLine),
)
LEFT, CENTRE, RIGHT = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignHCenter, Qt.AlignmentFlag.AlignRight


def draw_quality(contests: list[Contest], path: Path) -> None:
    if not contests:
        return
    if sys.platform == "linux":
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    _application = QGuiApplication.instance() or QGuiApplication([])
    size = WIDTH * COLUMNS, HEADER + HEIGHT * math.ceil(len(contests) / COLUMNS)
    image = QImage(size[0] * SHARPNESS, size[1] * SHARPNESS, QImage.Format.Format_RGB32)
    image.fill(LIGHT.paper)
    pens = {OURS: QPen(LIGHT.accent, 2.5)}
    pens |= {name: QPen(ink, 1.8, line) for name, (ink, line) in zip((PAPER, HIGHS, CP_SAT), RIVAL_PENS, strict=True)}
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(SHARPNESS, SHARPNESS)
        _header(painter, pens)
        for number, contest in enumerate(contests):
            row, column = divmod(number, COLUMNS)
            _panel(
                painter, QRectF(column * WIDTH + 62, HEADER + row * HEIGHT + 26, WIDTH - 84, HEIGHT - 72), contest, pens
            )
    path.parent.mkdir(parents=True, exist_ok=True)
    if not image.save(str(path)):
        raise OSError(f"could not write {path}")


def _text(painter: QPainter, x: float, y: float, text: str, align=LEFT, heading: bool = False) -> float:
    """Write beside a point, and return the width."""
    font = QFont()
    font.setPixelSize(13 if heading else 11)
    font.setBold(heading)
    painter.setFont(font)
    painter.setPen(LIGHT.text if heading else LIGHT.muted)
    width = painter.fontMetrics().horizontalAdvance(text)
    painter.drawText(QPointF(x - width * {LEFT: 0, CENTRE: 0.5, RIGHT: 1}[align], y + 4), text)
    return width


def _dot(painter: QPainter, at: QPointF, colour: QColor, filled: bool) -> None:
    painter.setPen(QPen(colour, 1.6))
    painter.setBrush(colour if filled else LIGHT.paper)
    painter.drawEllipse(at, 3.5, 3.5)


def _header(painter: QPainter, pens: dict[str, QPen]) -> None:
    _text(painter, 16, 18, "The score above the reference plan, against time (invented fleets)", heading=True)
    x = 16.0
    for name, pen in pens.items():
        painter.setPen(pen)
        painter.drawLine(QPointF(x, 44), QPointF(x + 28, 44))
        x += _text(painter, x + 36, 44, name) + 56
    for filled, meaning in ((False, f"{OURS} on a shorter budget"), (True, "Proved optimal")):
        _dot(painter, QPointF(x + 4, 44), LIGHT.text if filled else LIGHT.accent, filled)
        x += _text(painter, x + 14, 44, meaning) + 34


def _place(box: QRectF, seconds: float, percent: float) -> QPointF:
    def share(value: float, low: float, high: float) -> float:
        return math.log(min(max(value, low), high) / low) / math.log(high / low)

    return QPointF(
        box.left() + box.width() * share(seconds, *SECONDS), box.bottom() - box.height() * share(percent, *PERCENT)
    )


def _axes(painter: QPainter, box: QRectF) -> None:
    for tick, edge in ((0.01, "≤ "), (0.1, ""), (1, ""), (10, ""), (100, "≥ ")):
        at = _place(box, tick, tick)
        painter.setPen(QPen(LIGHT.grid, 1))
        painter.drawLine(QPointF(at.x(), box.top()), QPointF(at.x(), box.bottom()))
        painter.drawLine(QPointF(box.left(), at.y()), QPointF(box.right(), at.y()))
        _text(painter, at.x(), box.bottom() + 14, f"{tick:g} s", CENTRE)
        _text(painter, box.left() - 7, at.y(), f"{edge}{tick:g}%", RIGHT)


def _panel(painter: QPainter, box: QRectF, contest: Contest, pens: dict[str, QPen]) -> None:
    def place(seconds: float, km: int) -> QPointF:
        return _place(box, seconds, percent_above(km, contest.best_km))

    _text(painter, box.left(), box.top() - 14, contest.fleet, heading=True)
    _axes(painter, box)
    runs: dict[str, Run] = {**contest.others, OURS: median_run(contest.ours)}
    for name, run in runs.items():
        if not run.steps:
            continue
        ends = [seconds for seconds, _km in run.steps[1:]] + [run.seconds]
        corners = [place(at, km) for (start, km), end in zip(run.steps, ends, strict=True) for at in (start, end)]
        # A plan that came at the very end would otherwise leave no mark.
        corners[0].setX(min(corners[0].x(), corners[-1].x() - 3))
        painter.setPen(pens[name])
        painter.drawPolyline(corners)
        if run.proved:
            _dot(painter, corners[-1], pens[name].color(), filled=True)
    for run in map(median_run, contest.sooner.values()):
        if run.steps:
            _dot(painter, place(run.seconds, run.km), LIGHT.accent, filled=False)
    if without := [name for name, run in runs.items() if not run.steps]:
        _text(painter, box.right(), box.bottom() + 30, f"No plan: {', '.join(without)}", RIGHT)
