"""hmp export, as a script would call it."""

import os
import subprocess
import sys

import openpyxl
import pytest
from pypdf import PdfReader, PdfWriter

from hmp_desktop.app.cli import main
from hmp_desktop.workbook.write import write_workbook
from tests.cases import project, train
from tests.report.plans import crowded, three_trains


@pytest.fixture
def saved(tmp_path):
    def save(case):
        write_workbook(case, tmp_path / "plan.xlsx")
        return str(tmp_path / "plan.xlsx")

    return save


def loaded_by(*arguments):
    """Run it with no display, and give the heavy libraries that it imported."""
    script = (
        "import sys; from hmp_desktop.app.cli import main; code = main(sys.argv[1:]);"
        "print(*sorted({'PySide6', 'numba'} & set(sys.modules)), sep=',', end='.'); sys.exit(code)"
    )
    screenless = {key: value for key, value in os.environ.items() if not key.endswith(("DISPLAY", "QPA_PLATFORM"))}
    done = subprocess.run([sys.executable, "-c", script, *map(str, arguments)], env=screenless, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()[-1].decode()


def test_a_pdf_needs_no_display_and_gives_a_bound(saved, tmp_path):
    flags = "--paper", "a3", "--parts", "usual,summary"
    assert loaded_by("export", saved(three_trains()), "-o", tmp_path / "报表.pdf", *flags) == "PySide6,numba."
    # Nothing binds, so every train could go on its last day.
    assert "at most 100.0%" in PdfReader(tmp_path / "报表.pdf").pages[-1].extract_text()


def test_excel_needs_no_qt(saved, tmp_path):
    assert loaded_by("export", saved(three_trains()), "-o", tmp_path / "report.xlsx") == "."


def test_the_flags_choose_the_language_the_dates_and_the_workshop(saved, tmp_path):
    flags = ["--lang", "zh", "--from", "2027-01-01", "--to", "2027-01-31", "--workshop", "North"]
    assert main(["export", saved(three_trains()), "-o", str(tmp_path / "out.csv"), *flags]) == 0
    lines = (tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines()
    assert [line.split(",")[1] for line in lines] == ["车组号", "A"]


@pytest.mark.parametrize(("case", "warning"), [(crowded(), "1 conflict"), (project(train()), "no delivery date")])
def test_a_doubtful_plan_is_exported_with_a_warning(saved, tmp_path, capsys, case, warning):
    assert main(["export", saved(case), "-o", str(tmp_path / "out.csv")]) == 0
    assert warning in capsys.readouterr().err


@pytest.mark.parametrize(
    ("case", "name", "flags", "cause"),
    [
        (project(train("A"), train("A")), "out.csv", [], "A3"),
        (three_trains(), "plan.xlsx", [], "project workbook"),
        (three_trains(), "out.txt", [], ".pdf, .xlsx, .csv"),
        (three_trains(), "out.csv", ["--workshop", "East"], "North, South"),
    ],
)
def test_bad_input_writes_nothing(saved, tmp_path, capsys, case, name, flags, cause):
    source = saved(case)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    assert main(["export", source, "-o", str(tmp_path / name), *flags]) == 2
    assert cause in capsys.readouterr().err
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


@pytest.mark.parametrize("name", ["report.xlsx", "report.csv", "report.pdf"])
def test_only_an_unchanged_export_is_replaced_without_force(qapp, saved, tmp_path, capsys, name):
    path = tmp_path / name
    command = ["export", saved(three_trains()), "-o", str(path)]
    assert main(command) == main([*command, "--lang", "zh"]) == main([*command, "--lang", "en"]) == 0
    for content in (edited(path), "车组号,总累计走行公里\n8301,1000\n".encode("gb18030"), b"PK cut off"):
        path.write_bytes(content)
        assert main(command) == 2 and path.read_bytes() == content
        assert "--force" in capsys.readouterr().err
        assert main([*command, "--force"]) == 0 and path.read_bytes() != content


def edited(path):
    if path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        book.active["A1"] = "Checked"
        book.save(path)
    elif path.suffix == ".pdf":
        writer = PdfWriter(path, incremental=True)
        writer.add_blank_page()
        writer.write(path)
    return path.read_bytes().replace(b"new wheels", b"new seats")


def test_not_even_force_replaces_a_project(saved):
    assert main(["export", saved(three_trains()), "-o", saved(three_trains()), "--force"]) == 2
