"""The pictures themselves, read back pixel by pixel."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from hmp_desktop.drawing.axis import AXIS_HEIGHT
from hmp_desktop.drawing.chart import Chart
from hmp_desktop.drawing.lanes import place_lines, workshop_lines
from hmp_desktop.drawing.occupancy import paint_occupancy, paint_overloads
from hmp_desktop.drawing.rows import train_lines
from hmp_desktop.drawing.scale import Scale
from hmp_desktop.drawing.theme import DARK, LIGHT, blend
from hmp_desktop.drawing.timeline import ROW_HEIGHT, changed_region, paint_timeline
from hmp_desktop.model.probe import Move
from hmp_desktop.outlook.outlook import outlook_of
from hmp_desktop.project.rows import Capacity, Period
from tests.cases import DAY0, day, judged, project, train
from tests.long_cases import random_plan, three_workshops

pytestmark = pytest.mark.usefixtures("qapp")

SCALE = Scale.fitting(DAY0, 0, 49, 100, 600)
"""Ten pixels a day."""
ONE_PLACE = [Capacity(name="Hall", places=1)]


def picture(paint, chart, *more, scale=SCALE, height=120):
    image = QImage(600, height, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        paint(painter, QRectF(image.rect()), chart, scale, *more)
    return image


def rows(chart):
    return picture(paint_timeline, chart, train_lines(chart.evaluation))


def days_in(image, colour, y):
    return [number for number in range(50) if image.pixelColor(105 + 10 * number, y) == colour]


@pytest.mark.parametrize("theme", [LIGHT, DARK])
def test_a_bar_covers_its_delivery_and_its_return_and_no_day_more(theme):
    image = rows(Chart(judged(project(train(on=12))), theme))
    assert days_in(image, theme.level_iii, AXIS_HEIGHT + 3) == list(range(12, 22))


def test_a_rush_includes_its_last_day():
    case = project(train(), calendar=[Period(name="Shut", first=day(31), last=day(33), deliveries_per_day=0)])
    assert days_in(rows(Chart(judged(case))), LIGHT.rush, 110) == [31, 32, 33]


def test_the_free_days_of_the_selected_train_are_shaded():
    evaluation = judged(project(train("A", on=12), train("B", due=30, on=28), capacity=ONE_PLACE))
    selection = frozenset({evaluation.options[0].id})
    chart = Chart(evaluation, selection=selection, move=Move(evaluation, selection))
    assert days_in(rows(chart), LIGHT.accent, AXIS_HEIGHT + 21) == list(range(10, 19))


def test_every_state_of_a_bar_differs_without_colour():
    plain = Chart(judged(project(train(on=20))))
    other = judged(project(train(on=14)))
    states = [
        plain,
        Chart(judged(project(train()))),
        Chart(judged(project(train(on=20, pinned=True)))),
        Chart(judged(project(train(on=20), capacity=[Capacity(name="Hall", places=0)]))),
        replace(plain, selection=frozenset({plain.evaluation.options[0].id})),
        replace(plain, baseline=other),
        replace(plain, origin=other),
    ]
    greys = [rows(chart).convertToFormat(QImage.Format.Format_Grayscale8) for chart in states]
    greys = [bytes(image.constBits()) for image in greys]
    for at, one in enumerate(greys):
        for another in greys[:at]:
            assert sum(abs(mine - theirs) > 60 for mine, theirs in zip(one, another, strict=True)) > 25


def test_the_ribbon_marks_the_overloads_of_every_limit():
    fleet = train("A", on=12), train("B", on=20), train("C", due=40, on=40)
    shut = [Period(name="Shut", first=day(40), last=day(41), deliveries_per_day=0)]
    image = picture(paint_overloads, Chart(judged(project(*fleet, capacity=ONE_PLACE, calendar=shut))), height=12)
    assert days_in(image, LIGHT.breach, 6) == [20, 21, 40]


def test_a_peak_of_one_day_shows_among_ten_years():
    chart = Chart(judged(project(train("A", due=900), train("B", due=900), deliveries_per_day=1)))
    image = picture(paint_occupancy, chart, 1, scale=Scale.fitting(DAY0, 0, 3650, 100, 600))
    colours = [image.pixelColor(x, 30) for x in range(215, 230)]
    assert any(colour.red() > colour.blue() + 40 for colour in colours)


def test_a_baseline_adds_a_curve_to_the_occupancy():
    chart = Chart(judged(project(train(on=12))), baseline=judged(project(train(on=24))))
    image = picture(paint_occupancy, chart, 0)
    top = [x for x in range(100, 600) if image.pixelColor(x, 8) == LIGHT.caution]
    assert 340 <= min(top) < 350 and 430 < max(top) <= 440


def lanes(case, lines_of=workshop_lines):
    evaluation = judged(case)
    return picture(paint_timeline, Chart(evaluation), lines_of(evaluation), height=300)


def row_y(row):
    return AXIS_HEIGHT + row * ROW_HEIGHT + 1


def test_days_off_show_in_their_workshop_s_lanes_alone_and_no_such_period_is_a_rush():
    calendar = [
        Period(name="Holiday", first=day(40), last=day(41), work="stops", workshops=("Plant",)),
        Period(name="Audit", first=day(43), last=day(43), deliveries_per_day=0, workshops=("Plant",)),
        Period(name="Season", first=day(25), last=day(48), mileage_factor=2),
    ]
    image, grey = lanes(three_workshops(train(on=12), calendar=calendar)), blend(LIGHT.muted, LIGHT.paper, 0.11)
    assert [days_in(image, grey, row_y(row)) for row in (1, 4, 7)] == [list(range(2, 50, 7)), [40, 41, 43], []]
    assert days_in(image, LIGHT.rush, 2) == []
    assert days_in(image, LIGHT.paper, 295) == list(range(50))


@pytest.mark.parametrize("lines_of", [workshop_lines, place_lines])
def test_a_closed_place_is_drawn_in_one_lane(lines_of):
    closed = Capacity(name="Plant hall", places=1, workshops=("Plant",), first=day(30), last=day(34))
    image = lanes(three_workshops(train(on=12), capacity=[closed]), lines_of)
    marked = [set(range(50)) - set(days_in(image, LIGHT.paper, row_y(row))) for row in (4, 5)]
    assert marked == [set(), set(range(30, 35))]


def test_a_selected_stay_s_shading_hides_no_neighbour():
    evaluation = judged(project(train("A", on=10), train("B", due=30, on=20), capacity=ONE_PLACE))
    selection = frozenset({evaluation.options[0].id})
    chart = Chart(evaluation, selection=selection, move=Move(evaluation, selection))
    image = picture(paint_timeline, chart, place_lines(evaluation))
    assert set(range(21, 30)) <= set(days_in(image, LIGHT.level_iii, row_y(1) + 2))


def test_the_wait_of_a_parked_train_and_the_days_that_parking_opens_are_drawn():
    image = rows(Chart(judged(project(train(on=29), parking_days=6))))
    assert days_in(image, LIGHT.caution, AXIS_HEIGHT + 9) == [25, 26, 27, 28]
    dotted = [x for x in range(100, 600) if image.pixelColor(x, AXIS_HEIGHT + 18) == LIGHT.accent]
    assert (SCALE.day_at(min(dotted)), SCALE.day_at(max(dotted))) == (26, 31)


@pytest.mark.parametrize("lines_of", [train_lines, workshop_lines, place_lines])
@pytest.mark.parametrize("seed", [0, 3, 7])
def test_repainting_what_a_drag_changed_gives_the_whole_picture(seed, lines_of):
    evaluation = random_plan(seed)
    option = max(
        evaluation.options, key=lambda each: (each.visit.number == 1, each.window.latest - each.window.earliest)
    )
    move, lines, scale = Move(evaluation, [option.id]), lines_of(evaluation), Scale.fitting(DAY0, 0, 160, 100, 600)
    before = Chart(evaluation, selection=frozenset({option.id}), move=move, outlook=outlook_of(evaluation))
    image = picture(paint_timeline, before, lines, scale=scale, height=400)
    for shift in (move.least, move.least + 3, 0, move.most):
        after = replace(before, shift=shift, origin=evaluation if shift else None)
        region = changed_region(before, after, QRectF(image.rect()), scale, lines, 0)
        with QPainter(image) as painter:
            painter.setClipRegion(region)
            paint_timeline(painter, QRectF(image.rect()), after, scale, lines, 0, region)
        assert image == picture(paint_timeline, after, lines, scale=scale, height=400)
        before = after
