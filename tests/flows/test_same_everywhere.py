"""The window, the commands and Python make the same project of the same input."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import count

import pytest

import hmp_desktop as hmp
from hmp_desktop.app.cli import main
from hmp_desktop.project import edits
from hmp_desktop.project.public_holidays import with_public_holidays
from hmp_desktop.solver.search import SearchParameters
from hmp_desktop.ui.solving.control import Solving
from hmp_desktop.workbook.read import read_workbook
from hmp_desktop.workbook.write import write_workbook
from tests.flows.test_updating import click
from tests.importer.reports import SAMPLES
from tests.record.test_versions import signed
from tests.ui.sheets import Sheet, paste

REPORT, NEXT_MONTH = SAMPLES / "depot-report.xlsx", SAMPLES / "depot-report-next-month.xlsx"
NEXT_REPORT_DAY = date(2027, 4, 8)
ITERATIONS = 3


@pytest.fixture
def by_command(tmp_path):
    """by_command(*words): the project that the command saves."""
    numbers = count()

    def run(*words):
        out = tmp_path / f"by-command-{next(numbers)}.xlsx"
        assert main([*map(str, words), "-o", str(out)]) in (0, 1)
        return read_workbook(out).project

    return run


@pytest.fixture
def by_window(context, planner, settle, tmp_path, monkeypatch):
    """by_window(action, path, *buttons): the project that the window saves after these buttons of the dialog."""
    parameters = SearchParameters(iterations=ITERATIONS)
    monkeypatch.setattr("hmp_desktop.ui.importing.monthly.dialog.SearchParameters", lambda seconds: parameters)

    def run(action, path, *buttons):
        def work(dialog):
            for button in buttons:
                settle(context)
                click(getattr(dialog, button))

        out = tmp_path / "by-window.xlsx"
        planner.answers = [path, work, out]
        for each in (action, "save-as"):
            context.action(each).trigger()
            settle(context)
        assert not planner.answers and not planner.errors
        return read_workbook(out).project

    return run


@pytest.fixture
def opened(context, settle, tmp_path):
    """opened(project): saves it, opens it in the window, and gives the file."""

    def run(project):
        write_workbook(project, path := tmp_path / "before.xlsx")
        context.window.opening.open(path)
        settle(context)
        return path

    return run


def with_first_train_planned_on(project, day):
    train = min((each for each in project.fleet if each.delivery_date), key=lambda each: each.delivery_date)
    return edits.set_cells(project, "fleet", {train.id: {"delivery_date": day}})


def test_a_first_import(by_command, by_window):
    assert by_window("import-report", REPORT, "import_only") == by_command("import", REPORT)


def test_an_import_into_a_project_with_no_trains(by_command, by_window, opened):
    path = opened(replace(by_command("import", REPORT), fleet=(), visits=(), readings=(), doubts=()))
    assert by_window("import-report", NEXT_MONTH, "import_only") == by_command("import", NEXT_MONTH, "--into", path)


@pytest.mark.parametrize("steering", [None, Decimal("0.25")])
@pytest.mark.parametrize("is_approved", [False, True])
def test_a_solve(by_command, context, opened, planner, settle, tmp_path, steering, is_approved):
    case = edits.set_settings(by_command("import", REPORT), steering=steering)
    if is_approved:
        case = with_first_train_planned_on(signed(hmp.solve(case, iterations=1).project), case.settings.plan_start)
    path = opened(case)
    by_the_command = by_command("solve", path, "--iterations", ITERATIONS)
    assert by_the_command != hmp.read(path)

    hmp.write(hmp.solve(hmp.read(path), iterations=ITERATIONS).project, tmp_path / "by-python.xlsx")
    assert hmp.read(tmp_path / "by-python.xlsx") == by_the_command

    context.window.findChild(Solving).options = SearchParameters(iterations=ITERATIONS)
    context.action("solve").trigger()
    settle(context)
    if is_approved:
        context.areas.part("solving-bar").buttons[0].click()
        settle(context)
    context.action("save").trigger()
    settle(context)
    assert hmp.read(path) == by_the_command and not planner.errors


@pytest.mark.parametrize("steering", [None, Decimal("0.25")])
def test_a_monthly_update(by_command, by_window, opened, steering):
    first = edits.set_settings(by_command("import", REPORT), steering=steering)
    first = with_public_holidays(first, first.settings.plan_start, first.settings.plan_end)
    solved = by_command("solve", opened(first), "--iterations", ITERATIONS)
    # A date typed in Excel leaves the km targets in the file out of date.
    path = opened(with_first_train_planned_on(solved, NEXT_REPORT_DAY))

    updated = by_command("update", path, NEXT_MONTH, "--iterations", ITERATIONS)
    assert by_window("monthly-update", NEXT_MONTH, "next", "accept_only") == updated
    assert updated.settings.plan_start == NEXT_REPORT_DAY
    assert any(row.work == "stops" and row.first <= date(2028, 10, 1) <= row.last for row in updated.calendar)


def test_a_later_plan_end_carries_the_calendar_on_at_the_planners_rates(by_command, context, opened):
    first = by_command("import", REPORT)
    rushes = [edits.changed(row, rate=Decimal("0.03")) for row in first.calendar if "Labour" not in row.name]
    first = with_public_holidays(replace(first, calendar=tuple(rushes)), date(2027, 9, 30), date(2027, 10, 7))
    path, end = opened(first), first.settings.plan_end + timedelta(800)

    settings = Sheet(context, "settings")
    settings.view.go_to(*settings.view.cells.locate(None, "plan_end"))
    paste(end.isoformat())
    for action in ("add-all-rushes", "add-rushes"):
        context.action(action).trigger()

    calendar = context.document.project.calendar
    assert calendar == by_command("import", REPORT, "--into", path, "--end", end).calendar
    assert {row.rate for row in calendar} == {Decimal("0.03"), None}
    assert [row.first.year for row in calendar if row.work] == [2027, 2028, 2029, 2030]
    assert not any("Labour" in row.name for row in calendar) and context.document.undo_stack.count() == 1
