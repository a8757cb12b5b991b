"""What the planner hid stays hidden through every step, and is not printed."""

from dataclasses import replace
from datetime import date

import openpyxl
import pytest
from pypdf import PdfReader

import hmp_desktop as hmp
from hmp_desktop.app.cli import main
from hmp_desktop.project.rows import FormColumn, Kept
from hmp_desktop.record import versions
from hmp_desktop.report.form import contents_of
from hmp_desktop.workbook import snapshot
from hmp_desktop.workbook.read import read_workbook
from hmp_desktop.workbook.write import write_workbook
from tests.workbook.books import DATA, plain_sheets, save

REPORT = DATA / "report-hidden-columns.xlsx"


def run(*words):
    main([str(word) for word in words])


def hidden_in(path):
    """Each hidden sheet, column (by its heading) and row (by its first cell), without the program's folds."""
    found = set()
    for sheet in openpyxl.load_workbook(path):
        if sheet.sheet_state != "visible":
            found.add((sheet.title, sheet.sheet_state))
        for each in sheet.column_dimensions.values():
            if each.hidden and not each.outlineLevel:
                found |= {(sheet.title, sheet.cell(1, at).value) for at in range(each.min, each.max + 1)}
        found |= {(sheet.title, sheet.cell(at, 1).value) for at, each in sheet.row_dimensions.items() if each.hidden}
    return found


def exported_text(project_file, suffix):
    path = project_file.with_name(f"export{suffix}")
    run("export", project_file, "-o", path)
    if suffix == ".pdf":
        return " ".join(page.extract_text() for page in PdfReader(path).pages)
    if suffix == ".csv":
        return path.read_text(encoding="utf-8-sig")
    return str([list(sheet.values) for sheet in openpyxl.load_workbook(path)])


@pytest.fixture
def hidden_file(tmp_path):
    sheets = plain_sheets()
    sheets["Fleet"][0] += ["Remarks", "Price", "Base"]
    sheets["Fleet"][1] += ["secret remark", "secret price", "North shed"]
    sheets["Settings"][0].append("Why")
    sheets["Settings"].append(["Author", "Li"])
    sheets |= {"Mine": [["Open", "Secret"], [], ["a", 1], ["b", 2]], "Very": [["x"]], "Plain": [["y"]]}

    def hide(book):
        for sheet, letters in (("Fleet", "CFG"), ("Settings", "C"), ("Mine", "B")):
            for letter in letters:
                book[sheet].column_dimensions[letter].hidden = True
        for sheet, row in (("Fleet", 3), ("Calendar", 2), ("Settings", 3), ("Settings", 6), ("Mine", 2), ("Mine", 4)):
            book[sheet].row_dimensions[row].hidden = True
        book["Very"].sheet_state = book["Rules"].sheet_state = "veryHidden"
        book["Plain"].sheet_state = book["Capacity"].sheet_state = "hidden"

    return save(tmp_path / "plan.xlsx", sheets, hide)


def test_a_solve_keeps_all_that_was_hidden(hidden_file):
    before = hidden_in(hidden_file)
    run("solve", hidden_file, "-o", hidden_file, "--iterations", 5)
    assert read_workbook(hidden_file).project.fleet[1].delivery_date
    assert (len(before), hidden_in(hidden_file)) == (15, before)


def test_versions_and_recovery_copies_keep_all_that_was_hidden(hidden_file):
    before = hidden_in(hidden_file)
    project = versions.saved(read_workbook(hidden_file).project, "First", date(2027, 1, 1))
    project = replace(project, versions=(replace(project.versions[0], hidden=True),))
    assert snapshot.loads(snapshot.dumps(project)) == project
    write_workbook(versions.restored(project, project.versions[0]), hidden_file)
    assert read_workbook(hidden_file).project == project
    assert hidden_in(hidden_file) >= before | {("V1 Fleet", "Price"), ("V1 Rules", "veryHidden"), ("Versions", 1)}


def test_a_hidden_first_sheet_stays_hidden(hidden_file):
    project = replace(read_workbook(hidden_file).project, hidden_sheets=frozenset({"fleet", "rules"}))
    write_workbook(project, hidden_file)
    assert read_workbook(hidden_file).project == project


def test_a_column_that_the_program_folded_opens_when_it_is_filled(tmp_path):
    path = save(tmp_path / "plan.xlsx")
    write_workbook(read_workbook(path).project, path)
    project = read_workbook(path).project
    write_workbook(replace(project, fleet=(replace(project.fleet[0], total_km=5),)), path)
    fleet = openpyxl.load_workbook(path)["Fleet"]
    assert (fleet["L2"].value, fleet.column_dimensions["L"].hidden) == (5, False)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".pdf"])
def test_hidden_remarks_and_own_columns_are_not_exported_even_by_a_form(hidden_file, suffix, qapp):
    project = read_workbook(hidden_file).project
    form = tuple(FormColumn(content=content) for content in ("train", "remarks", "own:Price", "own:Base"))
    hmp.write(replace(project, form=form), hidden_file)
    text = " ".join(exported_text(hidden_file, suffix).split())
    assert ("secret" in text, "North shed" in text) == (False, True)
    assert [content for content in contents_of(project) if content.startswith("own:")] == ["own:Base"]


def test_the_hidden_columns_of_a_report_stay_hidden_and_unprinted(tmp_path):
    path = tmp_path / "plan.xlsx"
    run("import", REPORT, "-o", path)
    train = read_workbook(path).project.fleet[0]
    assert (train.remarks, dict(train.own)["备注 (P)"]) == ("", Kept("INTERNAL: bogie crack, do not report"))
    assert hidden_in(path) == {("Fleet", "备注 (P)"), ("Fleet", "责任人")}
    text = exported_text(path, ".xlsx")
    assert (train.name in text, "INTERNAL" in text, "Zhang San" in text) == (True, False, False)


def test_an_update_keeps_all_that_was_hidden(tmp_path):
    source, path = DATA / "typed-and-hidden.xlsx", tmp_path / "plan.xlsx"
    run("update", source, REPORT, "-o", path, "--iterations", 5)
    assert hidden_in(path) == hidden_in(source) | {("Fleet", "备注 (P)"), ("Fleet", "责任人")}
    assert {("Fleet", "Contract price"), ("Mine", "Secret"), ("Very", "veryHidden")} < hidden_in(path)
