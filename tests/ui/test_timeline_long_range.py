"""The timeline with later visits, workshops and steering. Day 0 is a Friday."""

from dataclasses import replace
from decimal import Decimal

import pytest
from PySide6.QtCore import QDate, QEvent, QPoint, QRect
from PySide6.QtGui import QHelpEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolTip

from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.project.rows import Capacity, Service
from tests.cases import day, project, train
from tests.long_cases import long_plan, three_workshops
from tests.timeline_hand import CTRL, LEFT, PLAIN, Hand


@pytest.fixture
def by_workshop(context):
    hand = Hand(context, three_workshops(train("A", on=12), train("B", due=40, on=40, planned_workshop="Plant")))
    context.areas.show_areas(panels=False)
    QApplication.processEvents()
    hand.pane.controls.views["workshop"].click()
    return hand


def test_a_later_window_follows_a_drag_and_its_visit_moves_only_if_it_must(context):
    hand = Hand(context, long_plan(on=20, second=70))
    hand.hold("A", -3)
    second = hand.scene.chart.bar(hand.visit("A/2")).option
    assert (second.window.start, second.window.end, second.delivery) == (56, 71, 70)
    hand.move_to(hand.on_bar("A", -8))
    assert hand.canvas.card.summary.notes == ("Visit 2 must go 4 days earlier",)
    hand.release()
    assert (hand.day_of("A"), hand.day_of("A/2"), hand.document.undo_stack.count()) == (12, 66, 1)


def test_a_later_visit_is_dragged_nudged_pinned_and_dated(context, planner):
    hand = Hand(context, long_plan(on=20, second=70))
    hand.drag("A/2", -5)
    hand.press("Left")
    assert (hand.day_of("A"), hand.day_of("A/2")) == (20, 64)
    planner.answers = [lambda dialog: (dialog.entry.setText(str(day(74))), dialog.accept())]
    hand.press("F2")
    hand.press("L", CTRL)
    (row,) = hand.document.project.later_visits
    assert (row.delivery_date, row.pinned, hand.train("A").pinned) == (day(74), True, False)

    hand.press("Left", CTRL)
    assert (hand.document.selection, hand.selected()) == ({hand.visit("A")}, ["A"])
    hand.press("Left")
    assert hand.day_of("A/2") == 74
    assert "Visit 2 is held on 2027-03-16, which would be outside its window." in hand.said()


def test_a_visit_that_leaves_the_plan_is_named_and_loses_its_date(context):
    case = long_plan(on=12, second=60)
    hand = Hand(context, replace(case, settings=replace(case.settings, plan_end=day(55))))
    hand.drag("A", 8)
    assert "Visit 2 then falls after Plan end" in hand.said()
    assert hand.document.project.later_visits == ()


def test_a_bar_stretches_over_days_off(by_workshop):
    # Nine working days after Wednesday the 13th pass one Sunday; after Friday the 15th, two.
    by_workshop.hold("A", 2)
    assert by_workshop.option("A").back == 22
    assert by_workshop.scene.chart.bar(by_workshop.visit("A")).stay.back == 25
    by_workshop.move_to(by_workshop.on_bar("A", 4))
    assert by_workshop.canvas.card.summary.verdict == "The workshop does not work on this day"


def test_a_visit_is_dragged_to_another_workshop(by_workshop):
    hand = by_workshop
    hand.pull(hand.on_bar("A"), hand.under("Plant", "A", 3))
    assert hand.canvas.card.summary.notes == ("Plant · 150,000 yuan", "Back on 2027-01-22, after 6 days")
    hand.release()
    assert (hand.train("A").planned_workshop, hand.day_of("A"), hand.document.undo_stack.count()) == ("Plant", 15, 1)
    assert hand.scene.lines[hand.scene.row_of_visit(hand.visit("A"))].workshop == "Plant"


def test_what_a_drag_leaves_on_the_screen_is_what_a_whole_repaint_gives(by_workshop, outlook_shown):
    hand, canvas = by_workshop, by_workshop.canvas
    outlook_shown(hand.context)
    hand.hold("A", 1)
    for workshop, shift in (("Base", 9), ("Plant", 9), ("Plant", -2), ("Works", 0), ("Plant", 5), ("Base", 3)):
        QTest.mouseMove(canvas, hand.under(workshop, "A", shift))
        outlook_shown(hand.context)
        QApplication.processEvents()
        window, corner = canvas.window(), canvas.mapTo(canvas.window(), QPoint())
        on_screen = window.screen().grabWindow(window.winId()).toImage().copy(QRect(corner, canvas.size()))
        whole = canvas.grab().toImage()
        assert on_screen.convertToFormat(whole.format()) == whole, (workshop, shift)


def test_a_workshop_that_cannot_take_a_visit_says_why(by_workshop):
    hand, before = by_workshop, by_workshop.document.project
    hand.pull(hand.on_bar("A"), hand.under("Works", "A", 3))
    assert hand.canvas.card.summary.verdict == "Works does not repair CRH2A at level III."
    hand.release()
    assert (hand.document.project, hand.said()) == (before, "Works does not repair CRH2A at level III.")


def test_a_workshop_out_of_view_waits_at_the_edge(context):
    case = three_workshops(*(train(f"T{number}", on=12) for number in range(40)))
    hand = Hand(context, case)
    hand.scene.arrange(view="workshop")
    hand.hold("T0", 0)
    top = hand.canvas.gesture.targets.heading_tops()["Plant"]
    hand.move_to(QPoint(hand.on_bar("T0").x(), top + 9))
    hand.release()
    assert (hand.train("T0").planned_workshop, hand.day_of("T0")) == ("Plant", 12)


def test_the_menu_sends_a_visit_to_the_nearest_free_day_of_a_workshop(context):
    closed = Capacity(name="Plant hall", places=0, workshops=("Plant",), first=day(0), last=day(13))
    case = three_workshops(train("A", on=12), capacity=[closed])
    hand = Hand(context, replace(case, services=(*case.services, Service(workshop="Works", first=day(100)))))
    hand.click("A")
    hand.press("M", CTRL)
    menu = hand.pane.workshop_menu
    entries = hand.entries(menu)
    assert menu.isVisible()
    assert [(text, action.isEnabled()) for text, action in entries.items()] == [
        ("Base: 2027-01-13 to 2027-01-23 · 100,000 yuan · Keeps every limit", True),
        ("Plant: 2027-01-15 to 2027-01-21 · 150,000 yuan · Keeps every limit", True),
        ("Works takes such a visit only from 2027-04-11.", False),
    ]
    list(entries.values())[1].trigger()
    menu.close()
    assert (hand.train("A").planned_workshop, hand.day_of("A")) == ("Plant", 14)


def test_keeping_a_train_in_service_adds_a_calendar_row(context, planner):
    def work(dialog):
        assert "The plan has A away" in dialog.answer.text()
        dialog.first.setDate(QDate(2027, 1, 23))
        assert not dialog.ok.isEnabled()
        dialog.last.setDate(QDate(2027, 1, 31))
        assert "No visit is planned" in dialog.answer.text()
        dialog.accept()

    hand = Hand(context, project(train("A", on=12), train("B", due=60, on=60)))
    hand.click("A")
    planner.answers = [work]
    context.action("keep-in-service").trigger()
    (period,) = hand.document.project.calendar
    assert (period.first, period.last, period.trains_in_service) == (day(22), day(30), ("A",))
    assert "It must be in service on 2027-01-23 to 2027-01-31." in hand.tip(hand.at("A", 28))
    hand.press("Right")
    assert "Breaks A in service" in hand.said()


def test_a_drag_into_the_days_that_steering_and_parking_open_says_what_it_takes(context):
    # A has 25,000 km left. At 800 km a day they last until day 31.
    spare = [train(f"T{number}", due=900) for number in range(9)]
    hand = Hand(context, project(train("A", on=20), *spare, steering=Decimal("0.2"), parking_days=4, plan_end=day(99)))
    hand.hold("A", 8)
    assert hand.canvas.card.summary.notes == ("It takes: 892 km a day from now",)
    hand.move_to(hand.on_bar("A", 19))
    assert hand.canvas.card.summary.notes == ("It takes: 806 km a day, then parked 4 days",)
    hand.release()
    assert (hand.day_of("A"), hand.document.evaluation.window_excess) == (35, 0)


def test_a_drop_says_so_if_the_other_trains_cannot_take_up_the_traffic(context):
    fleet = [train("A", due=30, on=31), *(train(f"T{number}", due=900) for number in range(9))]
    fleet[1:3] = train("B", due=10, on=10), train("C", due=10, on=10)
    hand = Hand(context, project(*fleet, steering=Decimal("0.08"), plan_end=day(99)))
    assert not hand.document.evaluation.unrun_traffic
    hand.drag("A", -11)
    assert hand.document.evaluation.unrun_traffic and "cannot take up" in hand.said()
    assert "cannot take up the traffic" in hand.tip(hand.on_bar("B"))
    QTest.mouseClick(hand.pane.strip, LEFT, PLAIN, QPoint(hand.at("A", 5).x(), 8))
    assert hand.selected() == ["A", "B", "C"]


def test_a_double_click_on_the_dates_shows_that_year_and_then_the_plan(context):
    hand = Hand(context, project(train("A", on=20), train("B", due=1800)))
    whole = hand.viewport.scale
    QTest.mouseDClick(hand.canvas, LEFT, PLAIN, QPoint(hand.at("A", 500).x(), 25))
    assert 355 < hand.viewport.scale.days.start <= 365 and 731 <= hand.viewport.scale.days.stop < 740
    QTest.mouseDClick(hand.canvas, LEFT, PLAIN, QPoint(300, 25))
    assert hand.viewport.scale == whole


def test_a_tooltip_closes_when_the_plan_changes(context, qtbot):
    hand = Hand(context, project(train("A")))
    at = hand.on_bar("A")
    QApplication.sendEvent(hand.canvas, QHelpEvent(QEvent.Type.ToolTip, at, hand.canvas.mapToGlobal(at)))
    assert QToolTip.isVisible() and "none yet" in QToolTip.text()
    hand.document.set_preview(evaluate(hand.document.model, hand.plan(A=22)))
    qtbot.waitUntil(lambda: not QToolTip.isVisible(), timeout=3_000)
