from dataclasses import replace

import pytest

from hmp_desktop.document.document import Place
from hmp_desktop.model.model import build_model
from hmp_desktop.planning import caution_levels
from hmp_desktop.planning.caution_levels import LEVELS, plan_each_level
from hmp_desktop.project.edits import set_settings
from hmp_desktop.report.outlook_text import chance_text
from hmp_desktop.solver.search import SearchParameters
from tests.cases import before_a_rush, project, train

SHORT = SearchParameters(iterations=20)


@pytest.fixture
def table(context, monkeypatch):
    monkeypatch.setattr("hmp_desktop.ui.outlook.caution.SearchParameters", lambda seconds: SHORT)
    context.document.open(before_a_rush(cost_per_km=2))
    return context.areas.part("caution-levels")


def column(table, heading):
    place = [label.text() for label in table.headings].index(heading)
    return [row[place].text() for row in table.cells]


def test_more_caution_costs_km_and_buys_safety():
    heard = []
    plans = plan_each_level(build_model(before_a_rush()), SHORT, heard.append)
    none, *_others, high = plans
    assert tuple(each.plan.model.project.settings.caution for each in plans) == LEVELS
    assert high.plan.unused_km > none.plan.unused_km and high.moved
    assert high.outlook.periods[0].chance_short < none.outlook.periods[0].chance_short
    assert {len(found) for _share, found in heard} >= {1, 2, 3, 4} and heard[-1][0] == 1


def test_a_stop_keeps_only_the_levels_that_were_finished():
    heard = [(0, ())]
    plans = plan_each_level(build_model(before_a_rush()), SHORT, heard.append, lambda: len(heard[-1][1]) == 2)
    assert [each.level for each in plans] == ["none", "low"]


@pytest.mark.parametrize(("approved", "way"), [(None, "afresh"), ("a version", "save km")])
def test_only_a_draft_is_planned_afresh(monkeypatch, approved, way):
    ways = []
    monkeypatch.setattr("hmp_desktop.planning.plan.versions.approved", lambda project: approved)
    monkeypatch.setattr(caution_levels, "plan", lambda model, request, *rest: ways.append(request.way))
    plan_each_level(build_model(before_a_rush()), SHORT, should_stop=lambda: True)
    assert ways == [way]


def test_a_change_of_the_setting_offers_the_table_and_one_click_takes_a_level(context, table, settle, outlook_shown):
    document, offer = context.document, context.areas.part("caution-bar")
    assert not offer.isVisible()
    document.edit(set_settings(document.project, caution="low"), "Caution")
    before, steps = document.project, document.undo_stack.count()
    offer.buttons[0].click()
    assert table.isVisible() and table.button.text() == "Stop" and not table.buttons[3].isEnabled()
    settle(context)
    assert "yuan" in column(table, "Cost, compared with none")[3] and document.project is before
    table.buttons[3].click()
    assert document.project.settings.caution == "high" and document.undo_stack.count() == steps + 1
    assert column(table, "Km left unused")[3] == f"{document.evaluation.unused_km:,}"
    assert column(table, "Shortage in Rush")[3] == chance_text(outlook_shown(context).periods[0].chance_short)
    assert table.isVisible() and not offer.isVisible() and table.cells[3][0].font().bold()
    document.undo()
    assert document.project is before and table.isVisible()
    document.edit(replace(before, fleet=before.fleet[:1]), "Delete")
    assert not table.isVisible()


def test_the_setting_and_the_outlook_lead_to_the_table_and_stop_ends_its_work(context, table, settle, monkeypatch):
    def until_stopped(model, request, hear, should_stop):
        while not should_stop():
            pass

    monkeypatch.setattr(caution_levels, "plan", until_stopped)
    settings = context.areas.part("settings")
    context.document.reveal(Place("settings", None, "stay_overrun"))
    assert not settings.compare.isVisible()
    context.document.reveal(Place("settings", None, "caution"))
    assert settings.compare.isVisible() and settings.view.cells.lines[settings.view.here.row + 1].key == "stay_overrun"
    for button in (settings.compare, context.areas.part("outlook").compare):
        button.click()
        assert table.isVisible() and context.jobs.running and not context.document.locked
        table.button.click()
        settle(context)
        assert table.button.text() == "Close" and not any(each.isEnabled() for each in table.buttons)
        table.button.click()
        assert not table.isVisible()


def test_a_project_with_errors_is_not_compared(context, planner):
    context.document.open(project(train(daily_km=None)))
    context.action("caution-levels").trigger()
    assert planner.errors and not context.jobs.running
