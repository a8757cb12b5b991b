"""Approval, versions and their lists, through the window."""

import csv
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from hmp_desktop.project import edits
from hmp_desktop.record import versions
from hmp_desktop.ui.restoring import restore_version
from hmp_desktop.ui.updating.version_commands import approve_plan, save_version
from hmp_desktop.workbook import size_checks
from tests.cases import DAY0, day, project, train
from tests.record.test_versions import HALL, now, signed


def click(button):
    QTest.mouseClick(button, Qt.MouseButton.LeftButton, pos=QPoint(8, button.height() // 2))


def pick(table, row):
    place = table.visualRect(table.model().index(row, 0)).center()
    QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=place)


def type_in(entry, text):
    entry.selectAll()
    QTest.keyClicks(entry, text)


def texts(table):
    model = table.model()
    return [[model.cell(row, column).text for column in range(model.columnCount())] for row in range(model.rowCount())]


def days_of(evaluation):
    return [option.delivery for option in evaluation.options]


def named(name):
    return lambda dialog: (type_in(dialog.entry, name), click(dialog.ok))


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))[1:]


def shown_panel(context, case, key):
    context.document.open(case)
    context.areas.bring_forward(key)
    return context.areas.part(key)


def test_the_exceptions_to_an_approved_plan_are_exported(context, planner, settle, tmp_path):
    context.document.open(project(train(on=22)))
    assert not context.action("exceptions").isEnabled()
    planner.answers = [named("Signed"), lambda dialog: dialog.accept(), tmp_path / "bureau.csv"]
    context.action("approve-plan").trigger()
    context.document.edit(now(context.document.project, train(due=10, on=15)), "Drift")
    context.action("exceptions").trigger()
    settle(context)
    reason = "Its window now ends on 2027-01-16, before the allowed days."
    assert rows_of(tmp_path / "bureau.csv") == [
        ["A", "III", "2027-01-23", "2027-01-21 to 2027-01-31", "2027-01-16", reason]
    ]


def test_any_two_versions_are_compared_and_their_changes_exported(context, planner, settle, tmp_path):
    document = context.document
    panel = shown_panel(context, project(train("A", on=20), train("B", on=10), capacity=[HALL]), "versions")
    planner.answers = [named("One track"), named("Two tracks"), tmp_path / "changes.csv"]
    click(panel.save)
    wider = replace(document.project, capacity=(replace(HALL, places=2),))
    document.edit(now(wider, train("A", on=20), train("B", on=25)), "What if")
    click(panel.save)
    document.edit(now(document.project, train("A", on=11), train("B", on=10)), "Other")
    QTest.keyClick(panel.old, Qt.Key.Key_Down)
    assert (document.baseline.name, texts(panel.changes)) == ("One track", [["A", "2027-01-12", "9 days sooner"]])
    QTest.keyClick(panel.new, Qt.Key.Key_End)
    assert days_of(document.shown) == [20, 25]
    assert texts(panel.figures)[:2] == [["Unused km", "20,000", "5,000"], ["Conflicts", "0", "0"]]
    click(panel.export_button)
    settle(context)
    assert rows_of(tmp_path / "changes.csv") == [["B", "III", "2027-01-11", "2027-01-26", "15 days later"]]
    document.edit(edits.set_settings(document.project, reserve_days=1), "Edit")
    assert document.preview is None
    document.edit(versions.renamed(document.project, document.project.versions[0], "Base"), "Rename")
    assert document.baseline.name == "Base"
    context.areas.bring_forward("problems")
    document.edit(versions.deleted(document.project, document.project.versions[0]), "Delete")
    assert document.baseline is None


def test_a_previewed_version_may_hold_a_train_that_the_project_lacks(context):
    case = versions.saved(signed(project(train("A", on=20), train("Sold", on=10))), "Old", DAY0)
    panel = shown_panel(context, now(case, train("A", on=22)), "versions")
    context.action("compare-versions").trigger()
    QTest.keyClick(panel.new, Qt.Key.Key_End)
    kept, sold = context.document.shown.model.project.fleet
    assert kept.id == context.document.project.fleet[0].id
    context.document.select([sold.id])
    context.window.grab()
    context.areas.bring_forward("train")
    context.window.grab()
    assert (context.document.preview, panel.new.currentIndex()) == (None, 0)


def test_versions_are_renamed_approved_deleted_and_restored_without_losing_the_plan(context, planner):
    case = versions.saved(signed(project(train(on=22))), "Spare", DAY0)
    context.document.open(now(case, train(on=12)))

    def taken(dialog):
        type_in(dialog.entry, "signed")
        assert not dialog.ok.isEnabled()
        named("Final")(dialog)

    def work(dialog):
        click(dialog.rename)
        click(dialog.approve)
        pick(dialog.table, 0)
        click(dialog.delete)
        click(dialog.restore)

    planner.answers = [work, taken, "delete", "keep"]
    context.action("manage-versions").trigger()
    after = context.document.project
    assert (after.settings.approved_version, after.fleet[0].delivery_date) == ("Final", day(22))
    assert [version.project.fleet[0].delivery_date for version in after.versions] == [day(22), day(12)]


def test_the_dispatchers_get_their_list(context, planner, settle, tmp_path):
    context.document.open(project(train("A", on=20), train("B", on=10)))
    planner.answers.append(tmp_path / "limits.csv")
    context.action("export-dispatchers-list").trigger()
    settle(context)
    assert sorted(row[0] for row in rows_of(tmp_path / "limits.csv")) == ["A", "B"]


@pytest.mark.parametrize(("answer", "days"), [("hold", [12, 21]), ("move", [20, 21]), (None, [12, 16])])
def test_a_restore_changes_a_frozen_date_only_on_the_planners_word(context, planner, answer, days):
    case = signed(project(train("A", on=20), train("B", on=21)))
    context.document.open(now(case, train("A", on=12), train("B", on=16), freeze_days=14))
    planner.answers = ["restore", answer]
    restore_version(context, case.versions[0])
    assert days_of(context.document.evaluation) == days


@pytest.mark.parametrize("add_version", [save_version, approve_plan])
def test_a_version_that_could_not_be_saved_is_refused_at_once(context, planner, monkeypatch, add_version):
    monkeypatch.setattr(size_checks, "MAX_SHEETS", 11)
    case = versions.saved(project(train(on=22)), "First", DAY0)
    context.document.open(case)
    planner.answers = [lambda dialog: dialog.accept()]
    add_version(context)
    assert context.document.project == case
    assert "no room for 2 versions. Delete a version first." in planner.errors[0]
