"""The Years view and its what-if form, in the window."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QDate
from PySide6.QtWidgets import QLabel

from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.project.rows import Capacity, Version
from hmp_desktop.solver.search import SearchParameters
from hmp_desktop.ui.years import what_if
from hmp_desktop.ui.years.view import MonthChart, YearsView
from tests.cases import project, train
from tests.report.plans import crowded


@pytest.fixture
def view(context, settle, monkeypatch):
    """Three trains that all need a place on 26 January, in a hall of three."""
    monkeypatch.setattr(what_if, "search_parameters", lambda _visits: SearchParameters(iterations=200))
    fleet = (train(name, on=22, earliest_date=train(on=22).delivery_date) for name in "ABC")
    context.document.open(project(*fleet, capacity=[Capacity(name="<b>Hall", places=3)]))
    context.areas.bring_forward("years")
    settle(context)
    return context.window.findChild(YearsView)


def close_a_track(form):
    form.kind.setCurrentText("A track opens or closes")
    form.more.setValue(-1)
    form.first.setDate(QDate(2026, 12, 31))
    assert not form.ok.isEnabled() and "before Plan start" in form.remark.text()
    form.first.setDate(QDate(2027, 1, 10))
    form.ok.click()


def test_the_view_follows_the_plan(view, context, settle):
    chart = next(each for each in view.page.findChildren(MonthChart) if "Hall" in each.series.title)
    assert chart.tip_at(45) == "2027-01\n<b>Hall: 3\nAllowed: 3"
    context.document.edit(replace(context.document.project, fleet=context.document.project.fleet[:2]), "Remove")
    settle(context)
    assert view.page.plans[0].table.rows[0] == ("Visits", 2, 2) and not view.take.isEnabled()


def test_the_view_shows_a_preview_while_it_lasts(view, context, settle):
    context.document.set_preview(evaluate(build_model(project(train(on=22)))))
    settle(context)
    assert view.page.plans[0].table.rows[0] == ("Visits", 1, 1)
    context.document.set_preview(None)
    settle(context)
    assert view.page.plans[0].table.rows[0] == ("Visits", 3, 3)


def test_what_if_makes_a_version_and_changes_the_plan_only_when_that_is_taken(view, context, planner, settle):
    before = context.document.project
    planner.answers.append(close_a_track)
    view.ask.click()
    settle(context)
    assert replace(context.document.project, versions=()) == before
    assert [plan.name for plan in view.page.plans] == ["Working plan", "<b>Hall: places -1 from 2027-01-10"]
    assert "1 train more" in view.page.verdicts[1].text()
    assert any("<i>" in label.text() for label in view.page.findChildren(QLabel))

    planner.answers.append("keep")
    view.take.click()
    settle(context)
    assert [row.places for row in context.document.project.capacity] == [3, 2]
    assert len(context.document.project.versions) == 2 and len(view.page.plans) == 1


def test_each_kind_of_question_gives_a_sound_project(view, context, planner):
    def ask_all(form):
        for kind in range(form.kind.count()):
            form.kind.setCurrentIndex(kind)
            name, changed = form.question()
            what_if.build_model(changed).require_sound()
            assert name and changed != context.document.project

    planner.answers.append(ask_all)
    view.ask.click()
    assert not planner.answers and not context.document.project.versions


@pytest.mark.parametrize(
    ("faulty", "place"),
    [
        (replace(crowded(), fleet=(*crowded().fleet, train("D", type=""))), "Fleet › D › Type: This cell is blank"),
        (project(train("A", on=20), plan_start=None), "Settings › Plan start: "),
        (project(train("A", on=20), capacity=[Capacity(name="Hall")]), "Capacity › Hall › Places: "),
    ],
)
def test_the_view_says_which_errors_to_correct_first(view, context, settle, faulty, place):
    sound = context.document.project
    for working, other, column in ((faulty, sound, 0), (sound, faulty, 1)):
        context.document.open(replace(working, versions=(Version("Other", None, other),)))
        view.compare_with("Other")
        settle(context)
        assert place in view.page.verdicts[column].text()
        assert [bool(plan.table.rows) for plan in view.page.plans] == [column == 1, column == 0]
