"""Repair, remedies and the cost of limits, worked through the window."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from hmp_desktop.domain import edits
from hmp_desktop.domain.project import Capacity
from hmp_desktop.solver.exact.ranked import solve_ranked
from hmp_desktop.solver.search import Result
from tests.cases import day, project, train


@pytest.fixture
def click(qtbot, context, settle):
    def press(button):
        assert button.isVisible()
        qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        settle(context)

    return press


def open_hall(context, *fleet):
    context.document.open(project(*fleet, capacity=[Capacity(name="Hall", places=1)]))
    return context.areas.part("advice-bar"), context.areas.part("advice")


def place(context, row, on):
    document = context.document
    document.edit(edits.set_cells(document.project, "fleet", {row.id: {"delivery_date": day(on)}}), "Move")


def test_a_move_that_breaks_a_limit_is_repaired_after_a_preview_and_undone_in_one_step(context, click):
    a, b, document = train("<b>A", 20, on=15), train("B", 25, on=25), context.document
    bar, panel = open_hall(context, a, b)
    assert not bar.isVisible() and not context.action("repair").isEnabled()
    place(context, a, 18)
    assert bar.label.text() == "The new date of <b>A breaks a limit: Hall, 2027-01-26 to 2027-01-28."
    click(bar.buttons[0])
    assert list(document.shown.plan) == [18, 30] and list(document.evaluation.plan) == [18, 25]
    assert panel.isVisible() and panel.page.moves == ((b.id, ("B", day(25), day(30), 5, -5000)),)
    click(bar.buttons[0])
    assert document.evaluation.feasible and document.preview is None and not bar.isVisible()

    # The undo changes B's date, but A is still the train that the planner placed.
    document.undo_stack.undo()
    assert list(document.evaluation.plan) == [18, 25] and "<b>A" in bar.label.text()
    click(bar.buttons[0])
    click(bar.buttons[1])
    assert document.preview is None and panel.page is None and bar.buttons[0].text() == "Repair"
    click(bar.buttons[1])
    assert document.evaluation.feasible and not bar.isVisible()


def test_an_edit_of_a_limit_offers_a_repair_too(context, qtbot, settle):
    bar, _panel = open_hall(context, train("A", 20, on=25), train("B", 60, on=60))
    closed = Capacity(name="Hall", places=0, first=day(30), last=day(40))
    context.document.edit(edits.insert_rows(context.document.project, "capacity", [closed]), "Close")
    assert bar.label.text().startswith("This edit breaks a limit: Hall")
    qtbot.keyClick(context.window, Qt.Key.Key_F8)
    settle(context)
    assert list(context.document.shown.plan) == [20, 60]
    qtbot.keyClick(context.window.focusWidget(), Qt.Key.Key_Escape)
    assert context.document.preview is None
    qtbot.keyClick(context.window.focusWidget(), Qt.Key.Key_Return)
    settle(context)
    qtbot.keyClick(context.window.focusWidget(), Qt.Key.Key_Return)
    assert context.document.evaluation.feasible


def test_a_date_that_cannot_be_kept_says_so_and_can_be_let_go(context, click):
    a = train("A", 20, on=10)
    bar, _panel = open_hall(context, a, train("B", 20, on=25))
    place(context, a, 17)
    click(bar.buttons[0])
    assert bar.label.text() == "No plan keeps every limit with A on that date." and context.document.preview is None
    click(bar.buttons[0])
    assert list(context.document.shown.plan) == [15, 25]


def test_a_repair_that_cannot_clear_everything_says_what_it_gains_and_leads_on_to_remedies(context, click):
    bar, _panel = open_hall(context, train("A", on=15), train("B", on=25))
    context.document.edit(edits.insert_rows(context.document.project, "fleet", [train("C", on=25)]), "Add")
    click(bar.buttons[0])
    assert "summed over the days, from 10 to 5." in bar.label.text()
    click(bar.buttons[0])
    assert (bar.label.text(), bar.buttons[0].text()) == ("Some limits are still broken.", "Find Remedies")
    context.document.undo_stack.undo()
    assert bar.buttons[0].text() == "Repair"


def test_an_edit_drops_a_preview_and_a_running_repair(context, click, settle):
    a = train("A", 20, on=15)
    bar, panel = open_hall(context, a, train("B", 25, on=25))
    place(context, a, 18)
    click(bar.buttons[0])
    place(context, a, 19)
    assert context.document.preview is None and panel.page is None
    context.action("repair").trigger()
    place(context, a, 15)
    settle(context)
    assert context.document.preview is None and panel.page is None and not bar.isVisible()


def test_a_solve_that_ends_with_breaches_brings_remedies_of_one_click_and_one_undo(context, click, qtbot, settle):
    document = context.document
    _bar, panel = open_hall(context, train("A"), train("B"), train("C"))
    best = solve_ranked(document.model, 60).best
    document.edit(edits.with_plan(document.model, best.plan), "Solve")
    document.set_result(Result(best))
    qtbot.waitUntil(lambda: bool(panel.rows), timeout=60_000)
    settle(context)
    assert panel.isVisible() and "at least 30 train-days" in panel.text.text()
    click(panel.select)
    assert len(document.selected_trains) == 3
    click(panel.copy)
    assert "Add 1 place to Hall" in QGuiApplication.clipboard().text()

    before = document.project
    click(panel.rows[0].preview)
    assert document.shown.feasible and document.project is before
    click(panel.rows[0].apply)
    assert document.evaluation.feasible and len(document.project.capacity) == 2
    document.undo_stack.undo()
    assert document.project is before and panel.page.offers


def test_the_cost_of_a_limit_can_be_applied(context, click, qtbot, settle):
    _bar, panel = open_hall(context, train("A", on=15), train("B", on=25))
    context.action("limit-costs").trigger()
    settle(context)
    qtbot.waitUntil(panel.rows[0].isVisible)
    assert "saves at least 10,000 km" in panel.rows[0].label.text()
    click(panel.rows[0].apply)
    assert context.document.evaluation.rank == (0, 0, 0)


def test_a_half_finished_project_is_refused_with_a_message(context, planner):
    open_hall(context, train("A"), train("B"), train("C", daily_km=None))
    context.action("repair").trigger()
    assert len(planner.errors) == 1 and not context.jobs.running
