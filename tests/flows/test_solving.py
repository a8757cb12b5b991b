import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSpinBox

import hmp_desktop as hmp
from hmp_desktop.project.rows import Capacity
from hmp_desktop.ui.solving.control import Solving
from tests.cases import FLEETS, day, project, train

HALL = [Capacity(name="Hall", places=1)]


def dates(context):
    return [each.delivery_date for each in context.document.project.fleet]


def allow(context, seconds):
    context.toolbar.findChild(QSpinBox).setValue(seconds)


@pytest.fixture
def running(context, qtbot):
    """A solve that would take an hour, once it has shown its first plan."""
    context.document.open(hmp.read(FLEETS / "bureau-720.xlsx"))
    allow(context, 3600)
    with qtbot.waitSignal(context.document.preview_changed, timeout=200_000):
        context.action("solve").trigger()
    return context


def test_f5_plans_every_train_in_one_undo_step_and_says_how_good_it_is(context, qtbot, settle):
    context.document.open(project(train("A", units=2), train("B"), capacity=HALL, cost_per_km=2))
    allow(context, 1)
    qtbot.keyClick(context.window, Qt.Key.Key_F5)
    settle(context)
    panel = context.areas.part("solving")
    assert dates(context) == [day(25), day(15)]
    assert "feasible" in panel.verdict.text() and "10,000 km in all" in panel.words.text()
    assert "best possible, if all goes as planned" in panel.words.text()
    qtbot.keyClick(context.window, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert dates(context) == [None, None] and not context.document.unsaved


def test_solving_a_selection_moves_nothing_else(context, settle):
    context.document.open(project(train("A", on=22), train("B", on=10), train("C", due=90), capacity=HALL))
    context.document.select([context.document.project.fleet[1].id])
    allow(context, 1)
    context.action("solve-selection").trigger()
    settle(context)
    context.areas.part("solving-bar").buttons[0].click()
    assert dates(context) == [day(22), day(12), None] and context.document.result is None


@pytest.mark.parametrize("fleet", [(), (train(on=12, pinned=True),)])
def test_with_nothing_to_move_a_solve_returns_and_leaves_no_step(context, settle, fleet):
    context.document.open(project(*fleet))
    allow(context, 3600)
    context.action("solve").trigger()
    settle(context)
    assert context.document.undo_stack.count() == 0
    assert ("Nothing can move" in context.areas.part("solving").words.text()) == bool(fleet)


def test_stop_keeps_the_best_plan_and_the_plots_have_followed(running, qtbot, settle):
    context, view = running, running.areas.part("solving").view
    assert not context.action("undo").isEnabled() and not context.action("solve").isEnabled()
    qtbot.waitUntil(
        lambda: all(
            plot.best.xData is not None and len(plot.best.xData)
            for plot in (view.energy, view.excess, view.temperature, view.acceptance)
        ),
        timeout=60_000,
    )
    seen = context.document.shown.rank
    context.action("stop").trigger()
    qtbot.waitUntil(lambda: not context.document.locked, timeout=60_000)
    assert (
        context.document.evaluation.rank <= seen
        and not context.document.evaluation.undated
        and context.document.preview is None
    )
    assert np.array_equal(
        view.occupancy.over.yData, context.document.evaluation.load[0, : len(view.occupancy.over.yData)]
    )


def test_closing_in_mid_run_is_clean(running):
    (job,) = [job for job in running.jobs.running if job.locks]
    assert running.window.close() and job.isFinished()


def test_errors_stop_a_solve_and_a_click_leads_to_the_cell(context, planner, qtbot):
    context.document.open(project(train("A"), train("<b>x", daily_km=None)))
    context.action("solve").trigger()
    table = context.areas.part("problems").table
    assert planner.errors and not context.jobs.running and table.isVisible()
    assert table.model().index(0, 1).data() == "Fleet › <b>x › Daily km"
    with qtbot.waitSignal(context.document.reveal_requested) as asked:
        qtbot.mouseClick(
            table.viewport(), Qt.MouseButton.LeftButton, pos=table.visualRect(table.model().index(0, 1)).center()
        )
    assert (asked.args[0].row_id, asked.args[0].field) == (context.document.project.fleet[1].id, "daily_km")


def test_the_problem_list_shares_the_selection(context, qtbot):
    context.document.open(project(train("A", on=20), train("B", on=20), train("C", due=90, on=99), capacity=HALL))
    a, b, c = (each.id for each in context.document.project.fleet)
    context.areas.bring_forward("problems")
    table = context.areas.part("problems").table
    qtbot.mouseClick(
        table.viewport(), Qt.MouseButton.LeftButton, pos=table.visualRect(table.model().index(0, 1)).center()
    )
    assert context.document.selected_trains == {a, b}
    context.document.select([c])
    assert table.selected_keys() == [1]


def test_temperature_and_the_papers_parameters_wait_under_advanced(context, planner):
    context.document.open(project(train()))
    panel = context.areas.part("solving")
    assert not panel.view.isVisible()
    panel.plots.click()
    assert panel.view.occupancy.isVisible() and not panel.view.temperature.isVisible()
    panel.advanced.click()
    assert panel.view.temperature.isVisible()

    def choose_the_paper(dialog):
        dialog.method.setCurrentIndex(2)
        dialog.boxes["beta_rate"].setValue(1_000_000)
        dialog.accept()

    planner.answers += [choose_the_paper]
    panel.settings.click()
    options = context.window.findChild(Solving).options
    assert (options.method, options.paper.beta_rate, options.paper.beta_intake, options.paper.cooling) == (
        "paper",
        1e6,
        None,
        0.97,
    )
