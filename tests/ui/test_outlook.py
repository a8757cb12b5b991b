"""The outlook in the window: when it is worked out, and where it shows."""

import re
import threading
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QApplication

from hmp_desktop.document import outlooks
from hmp_desktop.drawing.legend import legend_height_on_screen
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.outlook.futures import Stopped
from hmp_desktop.project.edits import set_settings
from hmp_desktop.report.outlook_text import basis_text, cause_text, chance_text, rush_line
from hmp_desktop.solver.search import Progress, Result
from hmp_desktop.ui.solving.live_view import SearchHistory
from tests.cases import before_a_rush, day, project, train
from tests.timeline_hand import Hand


@pytest.fixture
def hand(context, outlook_shown):
    hand = Hand(context, before_a_rush())
    outlook_shown(context)
    return hand


@pytest.fixture
def held(monkeypatch):
    """Each outlook begins, and then waits until it is stopped or let through."""

    class Held:
        def __init__(self):
            self.begun, self.stopped, self.through = [], [], threading.Event()

    held, real = Held(), outlooks.outlook_of

    def outlook_of(plan, should_stop):
        assert threading.current_thread() is not threading.main_thread()
        held.begun.append(plan)
        while not held.through.wait(0.005):
            if should_stop():
                held.stopped.append(plan)
                raise Stopped
        return real(plan, should_stop)

    monkeypatch.setattr(outlooks, "outlook_of", outlook_of)
    return held


def panel_of(context):
    context.areas.bring_forward("outlook")
    return context.areas.part("outlook")


def words(panel):
    text = QTextDocument()
    text.setHtml(panel.answers.text())
    return text.toPlainText()


def test_an_edit_stops_the_work_on_the_plan_before_it(context, held, qtbot, outlook_shown):
    hand = Hand(context, before_a_rush())
    first = hand.document.evaluation
    qtbot.waitUntil(lambda: held.begun == [first])
    assert not context.jobs.running and not hand.document.locked
    hand.drag("A", -5)
    qtbot.waitUntil(lambda: held.begun == [first, hand.document.evaluation])
    assert held.stopped == [first] and context.outlooks.current is None
    held.through.set()
    assert outlook_shown(context) and context.outlooks.latest.plan is hand.document.evaluation


def test_the_window_closes_while_an_outlook_is_worked_out(context, held, qtbot):
    context.document.open(before_a_rush())
    qtbot.waitUntil(lambda: bool(held.begun))
    assert context.window.close()
    qtbot.waitUntil(lambda: held.stopped == held.begun)


def test_a_failure_is_told_and_ends_the_waiting(context, monkeypatch, qtbot, outlook_shown):
    monkeypatch.setattr(outlooks, "outlook_of", lambda plan, should_stop: 1 / 0)
    context.document.open(before_a_rush())
    panel = panel_of(context)
    with qtbot.captureExceptions() as caught:
        assert outlook_shown(context) is None
    assert [kind for kind, *_rest in caught] == [ZeroDivisionError] and "could not" in words(panel)


@pytest.mark.parametrize(
    ("case", "said"), [(project(train()), "Once there is a plan"), (project(train(on=20, daily_km=None)), "errors")]
)
def test_a_project_with_no_plan_or_with_errors_has_no_outlook(hand, case, said):
    hand.document.edit(case, "Edit")
    assert not hand.context.outlooks.is_busy and hand.scene.chart.outlook is None
    assert said in words(panel_of(hand.context)) and not hand.context.window.status.next_rush.isVisible()


def test_a_waiting_proposal_has_an_outlook_and_a_running_search_has_none(hand, outlook_shown):
    context, document = hand.context, hand.document
    standing = context.outlooks.current.periods[0].chance_short
    document.set_locked(True)
    document.set_preview(evaluate(document.model, hand.plan(A=12)))
    assert not context.outlooks.is_busy and context.outlooks.latest is None
    document.set_locked(False)
    assert outlook_shown(context).periods[0].chance_short < standing


def test_the_status_bar_leads_to_the_sentences_and_a_link_selects_its_visit(context, outlook_shown):
    context.document.open(before_a_rush(name="<b>A&", rush="<i>R&D"))
    outlook, button, panel = outlook_shown(context), context.window.status.next_rush, context.areas.part("outlook")
    (rush,) = outlook.periods
    assert button.text() == f"<i>R&&D: chance of a shortage {chance_text(rush.chance_short)}"
    button.click()
    assert panel.isVisible() and panel.basis.text() == basis_text(outlook)
    assert rush_line(rush) in words(panel) and "<b>A& may come back late" in words(panel)
    panel.answers.linkActivated.emit(re.search("href='(.*?)'", panel.answers.text())[1])
    assert context.document.selection == {rush.causes[0].visit}


def test_a_stay_under_way_has_a_tail_and_a_link(context, outlook_shown):
    away = train("A", due=400, on=400, last_level="III", last_delivery=day(-10), last_return=day(34))
    hand = Hand(context, replace(before_a_rush(), fleet=project(away).fleet))
    cause, panel = outlook_shown(context).periods[0].causes[0], panel_of(context)
    assert cause.visit.number == 0 and cause_text(cause) in words(panel)
    panel.answers.linkActivated.emit(re.search("href='(.*?)'", panel.answers.text())[1])
    assert hand.selected() == ["A"] and hand.scene.chart.tail_end(hand.scene.chart.bar(cause.visit)) > 34


def test_with_no_rush_the_panel_says_what_one_is(context, outlook_shown):
    context.document.open(project(train(on=20)))
    assert outlook_shown(context).periods == () and "No rush falls in this plan" in words(panel_of(context))
    assert not context.window.status.next_rush.isVisible()


def test_after_an_edit_the_old_outlook_stays_in_sight_but_is_marked(hand, outlook_shown):
    panel, button = panel_of(hand.context), hand.context.window.status.next_rush
    before = words(panel)
    hand.drag("A", -10)
    chart = hand.scene.chart
    assert words(panel) == before and "Out of date" in panel.basis.text() and not button.isEnabled()
    assert chart.is_outlook_stale and "9 times in 10" not in hand.tip(hand.on_bar("B"))
    assert [chart.tail_end(chart.bar(hand.visit(name))) is None for name in "AB"] == [True, False]
    outlook_shown(hand.context)
    assert "almost surely" in words(panel) and button.isEnabled() and not hand.scene.chart.is_outlook_stale


@pytest.mark.parametrize("view", ["train", "place"])
def test_a_bar_s_tail_reaches_its_likely_latest_return(context, outlook_shown, view):
    hand = Hand(context, before_a_rush())
    hand.scene.arrange(view=view)
    hand.viewport.fit(0, 60)
    plain = hand.canvas.grab().toImage()
    last = outlook_shown(context).visits[hand.visit("A")].return_by
    tailed, points = hand.canvas.grab().toImage(), [hand.at("A", each) for each in (last, last + 1)]
    top_edge = [point - QPoint(0, 3) for point in points]
    assert plain.pixelColor(top_edge[0]) != tailed.pixelColor(top_edge[0]) != tailed.pixelColor(top_edge[1])
    assert f"Pale tail: 9 times in 10 it is back by {day(last)}." in hand.tip(hand.on_bar("A"))


def test_the_strip_the_plot_and_the_legend_show_the_band(context, outlook_shown):
    hand = Hand(context, before_a_rush())
    strip, solving, legend = hand.pane.strip, context.areas.part("solving"), legend_height_on_screen(hand.scene.chart)
    plain = strip.grab().toImage()
    outlook = outlook_shown(context)
    point = QPointF(hand.viewport.scale.x(35.5), strip.height() - 6)
    assert (outlook.low[0, 35], outlook.high[0, 35]) == (0, 1)
    assert strip.grab().toImage().pixelColor(point.toPoint()) != plain.pixelColor(point.toPoint())
    assert "Occupancy in 9 futures of 10: 0 to 1" in strip.tip(point)
    assert legend_height_on_screen(hand.scene.chart) > legend
    solving.plots.click()
    assert 35 in solving.view.occupancy.band.opts["x0"] and rush_line(outlook.periods[0]) in solving.words.text()


def test_the_drag_card_gives_the_chance_that_the_drop_brings_and_keeps_its_size(hand, outlook_shown):
    card, before = hand.canvas.card, hand.context.outlooks.current.periods[0].chance_short
    hand.hold("A", -1)
    size = card.size()
    assert card.chances == []
    outlook_shown(hand.context)
    said = card.chances[0]
    hand.move_to(hand.on_bar("A", -2))
    assert card.chances == []
    hand.move_to(hand.on_bar("A", -1))
    outlook_shown(hand.context)
    assert card.chances[0] == said and card.size() == size
    hand.release()
    after = outlook_shown(hand.context).periods[0].chance_short
    assert after < before and said == f"Rush: chance of a shortage {chance_text(before)} → {chance_text(after)}"


def test_the_drag_card_says_when_the_visit_itself_may_be_turned_away(hand, outlook_shown):
    fleet = project(train("A", on=12), train("B", due=30, on=32)).fleet
    hand.document.edit(replace(before_a_rush(), fleet=fleet, calendar=()), "Edit")
    hand.hold("B", -10)
    outlook_shown(hand.context)
    assert hand.canvas.card.chances[0].startswith("Turned away under 1% → ")
    hand.move_to(hand.on_bar("B", -1))
    hand.press("Escape")
    assert not hand.context.outlooks.is_busy


def test_where_a_shortage_is_certain_the_drag_card_gives_its_size(hand, outlook_shown):
    hand.document.edit(replace(before_a_rush(), fleet=project(train("A", due=30, on=30)).fleet), "Edit")
    hand.hold("A", 4)
    outlook_shown(hand.context)
    assert re.fullmatch(r"Rush: expected train-days short \d → 8", hand.canvas.card.chances[0])


def test_dragging_the_end_of_a_stay_under_way_gives_the_chance_too(context, outlook_shown):
    away = train("A", due=400, on=400, last_level="III", last_delivery=day(-10), last_return=day(15))
    hand = Hand(context, replace(before_a_rush(), fleet=project(away).fleet))
    hand.viewport.fit(-10, 60)
    hand.pull(hand.at("A", 15.4), hand.at("A", 38.4))
    outlook_shown(context)
    assert re.fullmatch(r"Rush: chance of a shortage under 1% → (over )?\d\d%", hand.canvas.card.chances[0])


def test_an_outlook_that_arrives_does_not_end_a_drag(context, outlook_shown):
    hand = Hand(context, before_a_rush())
    hand.hold("A", -3)
    assert outlook_shown(context) is hand.scene.chart.outlook and hand.scene.chart.shift == -3
    hand.release()
    assert hand.day_of("A") == 22


def test_the_selected_visit_keeps_its_lines_and_gets_its_chances_and_band(context, outlook_shown):
    read = {"due": None, "total_km": 580_000, "reading_date": day(0), "km_at_last_return": 0}
    document, panel = context.document, context.areas.part("train")
    document.open(project(train(on=24, **read)))
    context.areas.bring_forward("train")
    document.select([document.project.fleet[0].id])

    def facts():
        return {name.text(): value.text() for name, value in panel.facts.rows}

    def band():
        return [curve.getData()[1][-1] for curve in (panel.chart.plot.low, panel.chart.plot.high)]

    assert facts()["Risk of running out"] == "…"
    risk = outlook_shown(context).risk(document.project.fleet[0].id)
    assert facts()["Risk of running out"] == chance_text(risk)
    assert band()[0] < panel.chart.plot.forecast.getData()[1][-1] < band()[1]
    document.edit(set_settings(document.project, steering=Decimal("0.2")), "Steer")
    outlook_shown(context)
    assert band()[0] == band()[1] and "band" not in panel.chart.toolTip()


def test_the_energy_plot_keeps_the_two_stages_apart(hand):
    view, plan, history = hand.context.areas.part("solving").view, hand.document.evaluation, SearchHistory()
    history.add(Progress("searching", 1, energy=120, best_km=110, best_excess=0, lower_bound_km=100))
    view.draw(history, plan, None)
    assert view.energy.accessibleName() != "Expected loss" and list(view.energy.bound.yData) == [100]
    assert "if all goes as planned" in view.energy.toolTip()
    for second, km in ((2, 9000), (3, 8000)):
        history.add(Progress("weighing", second, energy=km, best_km=km, best_excess=0, lower_bound_km=100))
    history.end(Result(plan, 4, objective_bound_km=100))
    view.draw(history, plan, None)
    QApplication.processEvents()
    assert view.energy.accessibleName() == "Expected loss" and np.array_equal(view.energy.best.yData, [9000, 8000])
    assert "If all goes as planned, no plan loses less than 100 km." in view.energy.toolTip()
