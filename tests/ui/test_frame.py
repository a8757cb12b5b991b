"""The frame around the features: four panels, views, access keys, large edits and closing."""

import os
import threading
from pathlib import Path

import pytest
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel, QMenu

from hmp_desktop.base.text import set_language
from hmp_desktop.document import document, large_edits
from hmp_desktop.drawing.timeline import ROW_HEIGHT
from hmp_desktop.project.edits import insert_rows
from hmp_desktop.ui.actions import assign_access_keys, key_of
from hmp_desktop.ui.ask import Ask
from tests.cases import day, project, train
from tests.ui.sheets import Sheet, paste, press, three_trains, type_text


def laid_out():
    for _turn in range(4):
        QApplication.processEvents()


def test_a_second_section_of_a_panel_comes_and_goes(context):
    context.document.open(project(train()))
    problems, other = context.areas.part("problems"), QLabel()
    context.areas.add("attention", "other", "Other", other)
    context.areas.bring_forward("other")
    assert (other.isVisible(), problems.isVisible(), context.window.workspace.panels.count()) == (True, False, 5)
    context.areas.put_away("other")
    assert (other.isVisible(), problems.isVisible()) == (False, True)


def test_another_view_takes_the_place_of_the_timeline(context):
    context.document.open(project(train()))
    context.areas.add("centre", "other", "Other", other := QLabel())
    context.areas.bring_forward("other")
    assert other.isVisible() and not context.areas.part("timeline").isVisible()
    context.window.workspace.show_next_view()
    assert context.areas.part("timeline").isVisible()


@pytest.mark.parametrize("language", ["en", "zh"])
def test_a_laptop_at_125_percent_shows_14_trains_before_and_after_a_solve(make_window, settle, language):
    set_language(language)
    context = make_window().context
    # 1366×768 at 125%, less the taskbar and the title bar.
    context.window.resize(1093, 550)
    context.document.open(project(*(train(f"T{number}", 20 + number) for number in range(20))))
    laid_out()
    rows = context.areas.part("timeline").scene.viewport.down
    assert rows.pageStep() // ROW_HEIGHT >= 14
    context.action("solve").trigger()
    assert context.areas.part("solving").view.isVisible() and context.window.workspace.drawer.height() >= 200
    settle(context)
    laid_out()
    assert rows.pageStep() // ROW_HEIGHT >= 14


@pytest.mark.parametrize("language", ["en", "zh"])
def test_every_menu_item_has_an_access_key_of_its_own(make_window, language):
    set_language(language)
    window = make_window()
    window.context.document.open(project(train()))
    for menu in window.menuBar().findChildren(QMenu):
        menu.aboutToShow.emit()
        keys = [key_of(action.text()) for action in menu.actions() if action.text()]
        assert all(keys) and len(set(keys)) == len(keys), menu.title()
    assert "(" not in window.context.action("solve").iconText()


def test_an_access_key_leaves_the_words_as_they_are(qtbot):
    menu = QMenu()
    for text in ("&Save", "&Save As…", "R&&D", "保存…\tF2"):
        menu.addAction(text)
    assign_access_keys(menu)
    assert [action.text() for action in menu.actions()] == ["&Save", "Sa&ve As…", "&R&&D", "保存(&A)…\tF2"]


def test_a_large_edit_returns_at_once_and_keys_typed_meanwhile_are_kept(context, monkeypatch, settle):
    fleet, threads, build = Sheet(context, opening=three_trains()), [], large_edits.build_model

    def noting(*given):
        threads.append(threading.current_thread() is threading.main_thread())
        return build(*given)

    for module in (large_edits, document):
        monkeypatch.setattr(module, "build_model", noting)
    monkeypatch.setattr(large_edits, "MOST_ROWS_AT_ONCE", 2)
    fleet.select((0, "daily_km"), (2, "daily_km"))
    QApplication.clipboard().setText("1500")
    fleet.view.paste()
    assert context.document.locked and fleet.values("daily_km") == [1000, 2000, 500]
    type_text("900\n")
    assert fleet.values("daily_km") == [900, 1500, 1500]
    press("Ctrl+Z", "Ctrl+Z")
    settle(context)
    assert fleet.values("daily_km") == [1000, 2000, 500]
    assert threads == [False, True, True, False]


def test_closing_during_a_large_edit_asks_to_save_it(context, planner, monkeypatch):
    fleet = Sheet(context, opening=three_trains())
    monkeypatch.setattr(large_edits, "MOST_ROWS_AT_ONCE", 0)
    fleet.click(0, "daily_km")
    paste("1500")
    planner.answers.append(None)
    assert not context.window.close() and "unsaved changes" in planner.questions[0]


def test_no_job_starts_after_shut_down(context):
    context.jobs.shut_down()
    job = context.jobs.start("Late", lambda _progress, _stop: None)
    assert not (job.isRunning() or job.isFinished() or context.jobs.running)


def test_closing_during_an_export_asks(context, planner, settle):
    written = threading.Event()
    job = context.jobs.start("Exporting plan.pdf", lambda _progress, _stop: written.wait(30), for_project=False)
    planner.answers.append(None)
    closed = context.window.close()
    written.set()
    settle(context)
    assert not closed and not job.stopped and "Exporting plan.pdf" in planner.questions[0]


def test_a_file_dialog_opens_elsewhere_when_the_last_folder_denies_access(qtbot, tmp_path, monkeypatch):
    from hmp_desktop.ui.shell.look import user_settings

    stat, shown = os.stat, []

    def denying(path, **options):
        if Path(path) == tmp_path:
            raise PermissionError(13, "denied")
        return stat(path, **options)

    monkeypatch.setattr(os, "stat", denying)
    monkeypatch.setattr(QFileDialog, "exec", lambda dialog: shown.append(Path(dialog.directory().path())))
    settings, window = user_settings(), QLabel()
    settings.setValue("folder", str(tmp_path))
    Ask(window, settings).open_file("Open", "")
    Ask(window, settings).save_file("Save", "", tmp_path / "plan.xlsx")
    assert len(shown) == 2 and tmp_path not in shown


def test_a_caution_stands_beside_the_verdict_and_in_the_list(context):
    context.document.open(project(train(on=20)))
    context.areas.bring_forward("problems")
    status, lines = context.window.status, context.areas.part("problems").entries
    assert status.verdict.text() == "Keeps every limit · 1 caution" and "Unused: 5,000 km" in status.figures.text()
    assert lines[0][0].text == "Not checked" and "No Capacity row" in lines[0][2].text


def test_adding_trains_is_blamed_for_new_breaches_only(context):
    document, banner = context.document, context.areas.part("solving-bar")
    document.open(project(train("A", on=20), train("B", on=20), deliveries_per_day=1))
    document.edit(insert_rows(document.project, "fleet", [train("C", 60)]), "Add")
    assert not banner.isVisible()
    document.edit(insert_rows(document.project, "fleet", [train("D", 60)]), "Add")
    assert banner.label.text() == f"This edit breaks a limit: Deliveries per day, {day(60)}."
