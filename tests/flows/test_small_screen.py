"""A 1366×768 screen at 150% leaves the window about 910×480."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from hmp_desktop.drawing.timeline import ROW_HEIGHT
from tests.cases import project, train
from tests.timeline_hand import Hand
from tests.ui.sheets import Sheet

LEFT = Qt.MouseButton.LeftButton


def laid_out():
    for _turn in range(4):
        QApplication.processEvents()


@pytest.fixture
def small(context):
    context.window.resize(910, 480)
    hand = Hand(context, project(train("A", on=20), train("B", on=22), deliveries_per_day=1))
    laid_out()
    return hand


def test_the_panels_start_folded_and_a_click_on_a_tab_opens_them(small):
    context, workspace = small.context, small.context.window.workspace
    rows = small.viewport.down.pageStep() // ROW_HEIGHT
    assert rows >= 9 and context.action("hide-panels").isChecked() and not context.areas.part("solving").isVisible()
    bar = workspace.panels.tabBar()
    QTest.mouseClick(bar, LEFT, pos=bar.tabRect(0).center())
    laid_out()
    assert context.areas.part("solving").isVisible() and workspace.panels.height() >= 120
    QTest.mouseClick(workspace.drawer.button, LEFT)
    laid_out()
    assert small.viewport.down.pageStep() // ROW_HEIGHT == rows


def test_tabs_close_up_before_they_scroll(small):
    workspace = small.context.window.workspace
    bar = workspace.tables.tabBar()
    width = bar.sizeHint().width() - 3 * bar.count()
    workspace.tables.setMinimumWidth(1)
    workspace.tables.setFixedWidth(width)
    laid_out()
    assert bar.tabRect(bar.count() - 1).right() <= width


def test_a_long_remark_is_shown_whole_and_a_short_one_stays_in_the_status_bar(small):
    context, remark = small.context, small.context.window.status.long_remark
    context.say(text := "<b>x runs at most 1,450 km a day from now. " * 4)
    assert remark.isVisible() and remark.text() == text and remark.height() >= remark.heightForWidth(remark.width())
    assert context.window.rect().contains(remark.geometry())
    context.say("Saved")
    assert not remark.isVisible()


def test_a_notice_moves_no_row_from_under_the_pointer(context):
    hand = Hand(context, project(train("A", on=20), train("B", on=22), deliveries_per_day=1))
    laid_out()
    before = hand.canvas.mapToGlobal(QPoint()), hand.canvas.size()
    hand.drag("A", 2)
    laid_out()
    assert context.areas.part("solving-bar").isVisible()
    assert (hand.canvas.mapToGlobal(QPoint()), hand.canvas.size()) == before


def test_hidden_areas_are_remembered(make_window):
    first = make_window()
    first.context.document.open(project(train()))
    for key in ("hide-tables", "hide-panels"):
        first.context.action(key).trigger()
    first.close()
    second = make_window()
    second.context.document.open(project(train()))
    assert second.workspace.shown_areas() == (False, True, False)


def test_resetting_the_layout_gives_columns_their_own_widths_again(make_window):
    make_window().context.settings.setValue("layout/columns/fleet", '{"level": 200}')
    fleet = Sheet(make_window().context, opening=project(train()))
    assert fleet.view.columnWidth(fleet.column("level")) == 200
    fleet.context.action("reset-layout").trigger()
    assert fleet.view.columnWidth(fleet.column("level")) < 200
    assert not fleet.context.settings.contains("layout/columns/fleet")
