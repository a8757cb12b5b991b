"""What releases 1.0.0 and 2.0.0 exported of approved-en.xlsx is read as a hand-made plan."""

import shutil
from pathlib import Path

import pytest

import hmp_desktop as hmp
from hmp_desktop.app.cli import main

DATA, EXPORTS = (Path(__file__).parent / name for name in ("data", "exports"))
TABLES = ["1.0.0-en.xlsx", "2.0.0-zh.xlsx", "2.0.0-en.csv", "2.0.0-zh.csv"]


def export_to(path, *flags):
    return main(["export", str(DATA / "approved-en.xlsx"), "-o", str(path), *flags])


def dates_imported_from(path, folder):
    assert main(["import", str(path), "--into", str(DATA / "unplanned.xlsx"), "-o", str(folder / "out.xlsx")]) == 0
    return dates_in(folder / "out.xlsx")


def dates_in(path):
    return {train.name: train.delivery_date for train in hmp.read(path).fleet}


@pytest.mark.parametrize("name", TABLES)
def test_an_earlier_schedule_is_read_as_a_hand_made_plan(name, tmp_path):
    assert dates_imported_from(EXPORTS / name, tmp_path) == dates_in(DATA / "approved-en.xlsx")


@pytest.mark.parametrize("language", ["en", "zh"])
@pytest.mark.parametrize("name", ["schedule.xlsx", "schedule.csv"])
def test_this_releases_schedule_is_read_as_a_hand_made_plan(name, language, tmp_path):
    assert export_to(tmp_path / name, "--lang", language) == 0
    assert dates_imported_from(tmp_path / name, tmp_path) == dates_in(DATA / "approved-en.xlsx")


@pytest.mark.parametrize("name", TABLES)
def test_an_earlier_export_is_replaced_only_with_force(name, tmp_path):
    path = Path(shutil.copy(EXPORTS / name, tmp_path))
    assert export_to(path) == 2 and path.read_bytes() == (EXPORTS / name).read_bytes()
    assert export_to(path, "--force") == 0 and path.read_bytes() != (EXPORTS / name).read_bytes()
