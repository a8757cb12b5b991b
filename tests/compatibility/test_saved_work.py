"""Workbooks and recovery copies of release 1.0.0 open whole, and its Python interface answers as it did."""

from pathlib import Path

import openpyxl
import pytest

import hmp_desktop as hmp
from hmp_desktop.workbook import snapshot

DATA = Path(__file__).parent / "data"
PROJECTS = ["unplanned", "approved-en", "approved-zh", "rolled", "imported", "updated", "own-names"]


def plain(name):
    """The planner's things that have a name of format 2 are saved with a word after it."""
    return name.removesuffix(" (own)") if isinstance(name, str) else name


def filled_cells(path):
    """Each value by its sheet, its row and its heading. In Settings, the setting's name stands for the row."""
    cells = {}
    for sheet in openpyxl.load_workbook(path):
        headings, *rows = sheet.values
        for number, row in enumerate(rows, 2):
            name = row[0] if headings[0] in ("Setting", "设置项") else number
            filled = [(top, cell) for top, cell in zip(headings, row, strict=True) if cell is not None]
            cells |= {tuple(map(plain, (sheet.title, name, top))): plain(cell) for top, cell in filled}
    return {place: cell for place, cell in cells.items() if place[1] not in ("Format", "格式")}


@pytest.mark.parametrize("name", PROJECTS)
def test_opening_and_saving_keeps_every_cell(name, tmp_path):
    hmp.write(hmp.read(DATA / f"{name}.xlsx"), tmp_path / "again.xlsx")
    before, after = filled_cells(DATA / f"{name}.xlsx"), filled_cells(tmp_path / "again.xlsx")
    assert {place: after.get(place) for place in before} == before


@pytest.mark.parametrize("name", ["updated", "own-names"])
def test_a_recovery_copy_opens_like_the_workbook_of_the_same_work(name):
    _about, _newline, text = (DATA / f"{name}-recovery.json").read_text(encoding="utf-8").partition("\n")
    assert snapshot.loads(text) == hmp.read(DATA / f"{name}.xlsx")


def test_a_saved_plan_keeps_its_figures():
    outcome = hmp.evaluate(hmp.read(DATA / "breaches.xlsx"))
    assert (outcome.feasible, outcome.mileage_loss_km, outcome.unused_km) == (False, 249_400, 666_000)
    assert [breach.excess for breach in outcome.breaches] == [14, 1, 3, 19, 1, 26, 44]


def test_the_python_interface_solves_to_the_recorded_optimum(tmp_path):
    outcome = hmp.solve(hmp.read(DATA / "unplanned.xlsx"), seconds=60, seed=0, method="auto", caution="none")
    assert (outcome.feasible, outcome.proved_optimal, outcome.proved_infeasible) == (True, True, False)
    assert outcome.unused_km == outcome.lower_bound_km == 424_400
    hmp.write(outcome.project, tmp_path / "plan.xlsx")
    assert hmp.evaluate(hmp.read(tmp_path / "plan.xlsx")).unused_km == 424_400
