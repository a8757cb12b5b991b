"""The timeline under real mouse and key events. Windows run from 10 days before the due day to 5 after it."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QPalette
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from hmp_desktop.document.document import Baseline
from hmp_desktop.drawing.scale import Scale
from hmp_desktop.drawing.theme import DARK, LIGHT
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.plan_edits import with_plan
from hmp_desktop.model.visits import Choice
from hmp_desktop.project.rows import Capacity, Project
from hmp_desktop.ui.timeline.card import days_scale
from hmp_desktop.ui.timeline.tips import move_summary
from tests.cases import day, judged, project, train
from tests.timeline_hand import CTRL, LEFT, PLAIN, SHIFT, Hand

FLEET = train("A", on=12), train("B", due=30, on=28), train("C", due=50, on=45), train("D", due=70)
CASE = project(*FLEET, capacity=[Capacity(name="Hall", places=1)], cost_per_km=2)
LONG = project(*(train(f"T{number}", due=20 + 3 * number, on=15 + 3 * number) for number in range(100)))


@pytest.fixture
def hand(context):
    return Hand(context, CASE)


def test_a_drag_shows_its_price_live_and_is_one_step_on_release(hand):
    hand.hold("A", 8)
    chart = hand.scene.chart
    assert hand.document.project is CASE
    assert chart.load[1, 27:31].tolist() == [1, 2, 2, 1]
    summary = ["2027-01-21, 8 days later", "8,000 km (16,000 yuan) less left unused", "Breaks Hall"]
    assert move_summary(chart.move, hand.visit("A"), chart.shift).lines == summary
    hand.release()
    assert (hand.day_of("A"), hand.document.undo_stack.count()) == (20, 1)
    assert "Hatched: Hall is broken on 2027-01-29 to 2027-01-30." in hand.tip(hand.on_bar("A"))
    hand.document.undo_stack.undo()
    assert hand.document.project == CASE


def test_a_drag_stops_at_both_whiskers(hand):
    hand.drag("A", 30)
    assert hand.day_of("A") == 25
    hand.drag("A", -22)
    assert hand.day_of("A") == 10


def test_a_click_a_return_to_the_start_and_escape_change_nothing(hand):
    hand.click("D")
    hand.drag("D", 0)
    hand.hold("A", 3)
    hand.press("Escape")
    hand.move_to(hand.on_bar("A", 5))
    hand.release()
    assert (hand.document.project, hand.scene.chart.shift, hand.selected()) == (CASE, 0, ["A"])
    hand.press("Escape")
    assert hand.selected() == []


@pytest.mark.parametrize("interruption", ["undo", "lock", "focus"])
def test_a_drag_is_given_up_when_something_else_takes_over(hand, interruption):
    hand.drag("C", 1)
    hand.hold("A", 3)
    if interruption == "undo":
        hand.document.undo_stack.undo()
    elif interruption == "lock":
        hand.document.set_locked(True)
    else:
        hand.pane.start_find()
    hand.release()
    hand.document.set_locked(False)
    assert (hand.day_of("A"), hand.scene.chart.shift) == (12, 0)


def test_clicks_keys_and_a_box_select(hand):
    hand.click("A")
    hand.click("C", SHIFT)
    assert hand.selected() == ["A", "B", "C"]
    hand.click("B", CTRL)
    assert hand.selected() == ["A", "C"]
    hand.click("A")
    hand.press("Down")
    hand.press("Down", SHIFT)
    assert hand.selected() == ["B", "C"]
    hand.pull(hand.at("D", 40), hand.at("A", 20))
    hand.release()
    assert hand.selected() == ["A", "B"]
    hand.press("A", CTRL)
    assert (len(hand.selected()), hand.document.project) == (4, CASE)


def test_selected_bars_move_together_but_pinned_and_hidden_ones_stay(hand):
    hand.click("B")
    hand.press("L", CTRL)
    hand.drag("B", 2)
    assert "pinned" in hand.said()
    hand.press("A", CTRL)
    hand.drag("A", 9)
    assert [hand.day_of(name) for name in "ABCD"] == [17, 28, 50, 75]
    hand.pane.controls.search.setText("D")
    hand.press("Left")
    assert [hand.day_of(name) for name in "ABCD"] == [17, 28, 50, 74]


def test_pinning_gives_an_undated_train_the_day_it_is_shown_on(hand):
    hand.click("D")
    hand.press("L", CTRL)
    assert (hand.day_of("D"), hand.train("D").pinned) == (70, True)
    hand.press("L", CTRL)
    assert (hand.day_of("D"), hand.train("D").pinned) == (70, False)


def test_nudges_merge_and_stop_at_the_window(hand):
    hand.click("A")
    hand.press("Right")
    hand.press("Right", SHIFT)
    assert hand.day_of("A") == 20
    hand.press("Right", SHIFT)
    hand.press("Right")
    assert (hand.day_of("A"), hand.document.undo_stack.count()) == (25, 1)
    assert "window ends" in hand.said()


def test_the_timeline_s_keys_are_left_to_the_table_that_has_the_focus(hand):
    hand.click("A")
    hand.context.action("show-in-fleet").trigger()
    assert hand.context.areas.part("fleet").isAncestorOf(QApplication.focusWidget())
    for key in ("Left", "Right", "F2", "Escape"):
        hand.press(key)
    assert hand.document.project is CASE


def test_an_exact_date_says_what_it_would_take(hand, planner):
    def work(dialog):
        for text, taken in (("soon", False), ("2150-01-01", False), ("2027年2月7日", True)):
            dialog.entry.setText(text)
            assert (dialog.project is not None) == taken and dialog.answer.text()
        assert "at most 675 km a day from 2027-01-01 on, or park for 12 days" in dialog.answer.text()
        dialog.pin.click()
        QTest.keyClick(dialog.entry, Qt.Key.Key_Return)

    planner.answers = [work]
    QTest.mouseDClick(hand.canvas, LEFT, PLAIN, hand.on_bar("A"))
    assert (hand.day_of("A"), hand.train("A").pinned, hand.document.undo_stack.count()) == (37, True, 1)


def test_a_day_can_be_picked_from_the_window_s_free_days(hand, planner):
    def work(dialog):
        QTest.mouseClick(dialog.days, LEFT, PLAIN, QPoint(round(dialog.days.scale.x(18.5)), 45))
        assert "Keeps every limit" in dialog.answer.text()
        dialog.accept()

    planner.answers = [work]
    hand.click("A")
    hand.press("F2")
    assert hand.day_of("A") == 18


def test_a_click_on_an_overloaded_day_selects_its_trains_and_shows_its_limit(hand):
    hand.drag("A", 8)
    strip, at = hand.pane.strip, QPoint(hand.at("A", 29).x(), 8)
    assert "Hall: 2 where 1 may be" in strip.tip(QPointF(at))
    QTest.mouseClick(strip, LEFT, PLAIN, at)
    assert (hand.selected(), strip.title) == (["A", "B"], "Hall")
    hand.choose(hand.pane.menus.limit, "Deliveries per day")
    hand.document.edit(replace(hand.document.project, capacity=()), "no hall")
    assert strip.title == "Deliveries per day"


def test_the_shaded_window_names_what_blocks_a_day(hand):
    hand.click("A")
    assert "Keeps every limit" in hand.tip(hand.at("A", 10))
    assert "Breaks Hall" in hand.tip(hand.at("A", 24))


def test_rows_stay_put_under_the_planner_s_hand_and_during_a_solve(context):
    hand = Hand(context, project(train("A", on=12), train("B", on=14), train("C", on=14), deliveries_per_day=1))
    hand.choose(hand.pane.menus.sort, "Delivery date")
    hand.drag("A", 6)
    hand.press("Right")
    hand.document.set_preview(evaluate(hand.document.model, hand.plan(A=25, B=20, C=10)))
    assert hand.order() == ["A", "B", "C"]
    hand.press("Escape")
    hand.choose(hand.pane.menus.filter, "In conflict")
    hand.drag("B", 2)
    assert hand.order() == ["B", "C"]
    hand.pane.controls.count.click()
    assert hand.order() == ["C", "B", "A"]


def test_nothing_moves_while_a_solve_runs_or_a_preview_shows(hand):
    hand.click("A")
    hand.document.set_locked(True)
    for _state in ("locked", "preview"):
        hand.drag("A", 3)
        hand.press("Right")
        hand.press("L", CTRL)
        hand.press("F2")
        assert hand.document.project is CASE and hand.said()
        hand.document.set_locked(False)
        hand.document.set_preview(evaluate(hand.document.model, hand.plan(B=30)))


def test_a_preview_and_a_baseline_of_another_project_are_drawn_on_the_same_dates(hand):
    other = judged(project(train("B", due=30, on=33), train("Z"), plan_start=day(4)))
    hand.click("B")
    x = hand.viewport.scale.x(33)
    hand.context.areas.bring_forward("train")
    hand.document.set_baseline(Baseline("old", other))
    assert "Stay in the baseline: 2027-02-03 to 2027-02-12" in hand.tip(hand.on_bar("B"))
    hand.document.set_preview(other)
    hand.pane.repaint()
    chart = hand.scene.chart
    assert (hand.order(), hand.viewport.scale.x(29)) == (["Z", "B"], pytest.approx(x))
    assert chart.stay_in(chart.origin, other.options[0]).delivery == 24
    hand.document.set_preview(None)
    assert hand.order() == ["A", "B", "C", "D"]


def test_the_wheel_scrolls_and_zooms_and_edits_keep_the_view(context):
    hand = Hand(context, LONG)
    fitted, pointed = hand.viewport.scale, hand.viewport.scale.position(400)
    hand.wheel(4, CTRL)
    assert hand.viewport.scale.position(400) == pytest.approx(pointed)
    assert hand.viewport.scale.day_width > 3 * fitted.day_width
    hand.wheel(-1, SHIFT)
    hand.wheel(-2)
    view = hand.viewport.scale, hand.viewport.scrolled
    assert hand.viewport.scale.position(400) > pointed and view[1] > 0
    latest = {option.id: Choice(option.window.end) for option in hand.document.evaluation.options}
    hand.document.edit(with_plan(evaluate(hand.document.model, latest)), "solve")
    hand.document.undo_stack.undo()
    assert (hand.viewport.scale, hand.viewport.scrolled) == view
    hand.press("0", CTRL)
    assert hand.viewport.scale == fitted


def test_a_selection_made_elsewhere_is_brought_into_view(context):
    hand = Hand(context, LONG)
    hand.wheel(6, CTRL, x=150)
    hand.document.select([hand.train("T80").id])
    assert hand.canvas.rect().contains(hand.on_bar("T80"))


def test_a_drag_scrolls_at_the_edge(hand, qtbot):
    hand.wheel(20, CTRL)
    hand.viewport.pan(hand.on_bar("A").x() - hand.canvas.width() + 80)
    hand.pull(hand.on_bar("A"), QPoint(hand.canvas.width() + 40, hand.on_bar("A").y()))
    assert hand.scene.chart.shift < 13
    qtbot.waitUntil(lambda: hand.scene.chart.shift == 13, timeout=30_000)
    hand.release()
    assert hand.day_of("A") == 25


def test_the_card_enlarges_a_window_that_is_small_on_screen():
    year, week = (Scale.fitting(day(0), 0, last, 0, 730) for last in (364, 6))
    assert days_scale(year, 10, 29, 100, 300).day_width == 10
    assert days_scale(week, 10, 29, 100, 300) is week


def test_stays_are_dragged_in_the_workshop_s_lanes_too(hand):
    hand.pane.controls.views["place"].click()
    assert len(hand.scene.lines) == 2
    hand.drag("B", -8)
    assert (hand.day_of("B"), hand.scene.lines[2].over) == (20, True)


def test_the_context_menu_acts_on_the_train_under_the_pointer(hand):
    at = hand.on_bar("C")
    QTest.mousePress(hand.canvas, Qt.MouseButton.RightButton, PLAIN, at)
    QApplication.sendEvent(hand.canvas, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, at))
    QTest.mouseRelease(hand.canvas, Qt.MouseButton.RightButton, PLAIN, at)
    hand.choose(hand.pane.context_menu, "&Pin or Unpin")
    hand.pane.context_menu.close()
    assert hand.train("C").pinned


def test_empty_and_half_finished_projects_are_drawn_and_the_first_plan_is_fitted(context):
    hand = Hand(context, Project())
    hand.pane.repaint()
    hand.document.edit(project(train("A", due=900), train("bad", daily_km=None), train("late", due=-40)), "import")
    for name in ("bad", "late"):
        hand.document.select([hand.train(name).id])
        hand.press("Right")
        hand.pane.repaint()
    assert 0 in hand.viewport.scale.days and 909 in hand.viewport.scale.days
    assert hand.day_of("late") == 1


def test_the_charts_follow_light_and_dark(hand):
    def papers():
        images = [hand.context.charts[title].grab().toImage() for title in ("Timeline", "Occupancy chart")]
        return [image.pixelColor(2, 2) for image in images]

    before = QApplication.palette()
    assert papers() == [LIGHT.paper] * 2
    QApplication.setPalette(QPalette(DARK.window))
    try:
        assert papers() == [DARK.paper] * 2
    finally:
        QApplication.setPalette(before)
