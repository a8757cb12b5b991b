import json
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import hmp_desktop as hmp
from hmp_desktop.app.cli import main
from hmp_desktop.project.rows import Capacity
from tests.cases import day, project, train

ROOT = Path(hmp.__file__).parent.parent
# One place and two trains that both want day 25: the slower gives way by a stay of ten days.
TWO = project(train("A", units=2), train("B"), capacity=[Capacity(name="Hall", places=1)])


@pytest.fixture
def saved(tmp_path):
    def save(case, name="in.xlsx"):
        hmp.write(case, tmp_path / name)
        return str(tmp_path / name)

    return save


def run(*words, **environment):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **environment}
    return subprocess.run([sys.executable, *words], capture_output=True, env=environment, check=False)


@pytest.mark.parametrize("method", ["auto", "anneal", "paper", "exact"])
def test_solve_writes_the_best_plan_and_prints_one_object(saved, tmp_path, capsys, method):
    out, seconds = tmp_path / "out.xlsx", "30" if method == "exact" else "1"
    assert main(["solve", saved(TWO), "-o", str(out), "--seconds", seconds, "--method", method, "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["feasible"], answer["unused_km"], answer["mileage_loss_km"]) == (True, 10_000, -5_000)
    assert {"lower_bound_km", "proved_optimal", "proved_infeasible", "seconds", "breaches"} <= answer.keys()
    assert 0 <= answer["trains"][1].pop("risk") < 0.5
    assert answer["trains"][1] == {
        "train": "B",
        "level": "III",
        "due": "2027-01-21",
        "window_start": "2027-01-11",
        "window_end": "2027-01-26",
        "earliest": "2027-01-11",
        "latest": "2027-01-26",
        "delivery": "2027-01-16",
        "return": "2027-01-25",
        "expected_km": None,
    }
    assert [each.delivery_date for each in hmp.read(out).fleet] == [day(25), day(15)]


def test_check_lists_breaches_and_exits_1(saved, capsys):
    assert main(["check", saved(TWO), "--json"]) == 1
    breach = {"limit": "Hall", "from": "2027-01-21", "to": "2027-01-30", "excess": 10, "trains": ["A", "B"]}
    assert json.loads(capsys.readouterr().out)["breaches"] == [breach]


def test_a_plan_that_breaks_a_limit_is_still_written(saved, tmp_path):
    case = project(train(), capacity=[Capacity(name="Hall", places=0)])
    assert main(["solve", saved(case), "-o", str(tmp_path / "out.xlsx"), "--seconds", "0.3"]) == 1
    assert hmp.read(tmp_path / "out.xlsx").fleet[0].delivery_date == day(25)


def test_frozen_days_hold(saved, tmp_path):
    main(["solve", saved(project(train(on=12), freeze_days=13)), "-o", str(tmp_path / "out.xlsx")])
    assert hmp.read(tmp_path / "out.xlsx").fleet[0].delivery_date == day(12)


def test_bad_input_names_every_cell_and_writes_nothing(saved, tmp_path, capsys):
    source = saved(project(train("A"), train("B", daily_km=-5), train("a")))
    assert main(["solve", source, "-o", str(tmp_path / "out.xlsx"), "--json"]) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and not (tmp_path / "out.xlsx").exists()
    assert all(part in printed.err for part in ("in.xlsx", "Fleet", "D3", "-5", "A2", "A4"))


def test_a_target_with_the_users_formulas_is_refused_and_left_whole(saved, capsys):
    target = saved(TWO, "theirs.xlsx")
    book = openpyxl.load_workbook(target)
    book.create_sheet("Mine")["A1"] = "=1+1"
    book.save(target)
    before = Path(target).read_bytes()
    assert main(["solve", saved(TWO), "-o", target]) == 2
    assert "would destroy" in capsys.readouterr().err and Path(target).read_bytes() == before


@pytest.mark.parametrize("name", ["out.csv", "nowhere/out.xlsx"])
def test_an_impossible_target_is_refused(saved, tmp_path, name):
    assert main(["solve", saved(TWO), "-o", str(tmp_path / name)]) == 2
    assert [path.name for path in tmp_path.iterdir()] == ["in.xlsx"]


@pytest.mark.parametrize("seconds", ["-1", "nan", "soon"])
def test_a_bad_flag_exits_2(seconds):
    with pytest.raises(SystemExit) as exit:
        main(["solve", "in.xlsx", "-o", "out.xlsx", f"--seconds={seconds}"])
    assert exit.value.code == 2


def test_an_unexpected_error_is_logged_and_is_not_taken_for_a_plan(saved, home, monkeypatch, capsys):
    monkeypatch.setattr("hmp_desktop.app.check_command.evaluate", lambda model: 1 / 0)
    assert main(["check", saved(TWO)]) == 3
    log = home / "logs" / "errors.log"
    assert str(log) in capsys.readouterr().err and "ZeroDivisionError" in log.read_text(encoding="utf-8")


def test_with_no_display_the_demo_saves_under_a_new_name(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("hmp_desktop.app.window_command._has_display", lambda: False)
    (tmp_path / "example-plan.xlsx").write_text("mine")
    assert main(["demo"]) == 0
    assert hmp.evaluate(hmp.read(capsys.readouterr().out.splitlines()[-1])).feasible
    assert (tmp_path / "example-plan.xlsx").read_text() == "mine"


def test_chinese_output_survives_a_gbk_console(saved):
    source = saved(project(train("🚄", on=40)))
    done = run("-m", "hmp_desktop", "check", source, "--lang", "zh", PYTHONIOENCODING="gbk")
    assert done.returncode == 1 and "计划不可行" in done.stdout.decode("gbk")


def test_solving_loads_no_qt(saved, tmp_path):
    words = ["solve", saved(TWO), "-o", str(tmp_path / "out.xlsx"), "--seconds", "0.2"]
    script = f"import sys; from hmp_desktop.app.cli import main; main({words!r}); sys.exit('PySide6' in sys.modules)"
    assert run("-c", script).returncode == 0


def test_nothing_heavy_is_loaded_before_the_window_shows():
    script = (
        "import sys; from hmp_desktop.app import cli, gui; a = gui.QApplication([]); gui.MainWindow().show();"
        "print(*{'numba', 'highspy', 'xlsxwriter', 'pyqtgraph', 'holidays'} & sys.modules.keys(), end='.')"
    )
    assert run("-c", script).stdout == b"."


def test_the_python_interface_reads_solves_evaluates_and_writes(saved):
    outcome = hmp.solve(hmp.read(saved(TWO)), seconds=1)
    checked = hmp.evaluate(hmp.read(saved(outcome.project, "out.xlsx")))
    assert (checked.feasible, checked.unused_km, checked.trains) == (True, 10_000, outcome.trains)


def test_the_python_interface_refuses_a_half_finished_project_unless_asked(saved):
    source = saved(project(train(daily_km=None)))
    with pytest.raises(hmp.BadInput, match="Fleet D2"):
        hmp.read(source)
    with pytest.raises(hmp.BadInput):
        hmp.solve(hmp.read(source, unfinished=True))
