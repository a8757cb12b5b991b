"""The rules of the Windows build. The build itself is tried by `packaging/run.py try-windows`."""

import ast
import importlib
import re
from importlib.metadata import files
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FOLDER = r"C:\检修 计划\HMP Desktop"


@pytest.fixture
def load(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "packaging")
    return lambda name: importlib.import_module(f"windows.{name}")


def imported_modules():
    for path in (ROOT / "hmp_desktop").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module:
                yield node.module


def test_nothing_that_the_program_imports_is_trimmed(load):
    trim, modules = load("trim"), set(imported_modules())
    assert "PySide6.QtSvg" in modules
    for name in modules:
        path = name.replace(".", "/")
        if name.startswith("PySide6."):
            assert trim.keeps_library_file(f"{path}.pyd"), name
        elif name != "PySide6":
            assert trim.keeps_library_file(f"{path}/__init__.py") or trim.keeps_library_file(f"{path}.py"), name
            assert trim.keeps_standard_file(f"{path}/__init__.py"), name


@pytest.mark.parametrize("name", ["Qt6QuickTimeline.dll", "Qt6Lottie.dll", "designer.exe", "Qt6NewModule.dll"])
def test_only_named_parts_of_qt_ship(load, name):
    assert not load("trim").keeps_library_file(f"PySide6/{name}")


def test_the_uninstaller_names_each_file_then_each_folder_from_the_deepest(load, tmp_path):
    (tmp_path / "a" / "b").mkdir(parents=True)
    (tmp_path / "a" / "b" / "$x.py").touch()
    (tmp_path / "hmp.exe").touch()
    assert list(load("build").removals(tmp_path)) == [
        r'Delete "$INSTDIR\a\b\$$x.py"',
        r'Delete "$INSTDIR\hmp.exe"',
        r'RMDir "$INSTDIR\a\b"',
        r'RMDir "$INSTDIR\a"',
    ]


@pytest.mark.parametrize("path", ["", r"%USERPROFILE%\bin", r"C:\a;;C:\b;", rf"{FOLDER} 2", "x" * 5000])
def test_the_users_path_comes_back_as_it_was(load, path):
    changed = load("shipped.hmp_path").changed
    added = changed(path, FOLDER, True)
    assert added.startswith(path) and added.split(";")[-1] == FOLDER
    assert changed(added, FOLDER, True) == added
    assert changed(added, FOLDER, False) == path


def test_a_download_that_was_broken_off_is_made_again(load, tmp_path, monkeypatch):
    tools, made = load("tools"), []
    monkeypatch.setattr(tools, "WORK", tmp_path)

    def make(folder):
        folder.mkdir()
        made.append(folder)
        if len(made) == 1:
            raise OSError

    with pytest.raises(OSError):
        tools.cached("python", "3.11", make)
    for recipe, count in (("3.11", 2), ("3.11", 2), ("3.12", 3)):
        tools.cached("python", recipe, make)
        assert len(made) == count


@pytest.mark.parametrize(
    ("path", "kept"),
    [
        ("holidays/countries/china.py", True),
        ("holidays/countries/chile.py", False),
        ("holidays/locale/zh_CN/LC_MESSAGES/CN.mo", True),
        ("holidays/locale/en_US/LC_MESSAGES/CN.mo", True),
        ("holidays/locale/zh_CN/LC_MESSAGES/RU.mo", False),
        ("a_new_library/core.pyd", True),
    ],
)
def test_chinas_holidays_and_new_libraries_ship(load, path, kept):
    assert load("trim").keeps_library_file(path) == kept


@pytest.mark.parametrize(
    ("offered", "chosen"),
    [
        ("MIT OR Apache-2.0", ["Apache-2.0"]),
        ("Unlicense  OR  MIT", ["MIT"]),
        ("(Apache-2.0 OR MIT) AND BSD-3-Clause", ["Apache-2.0", "BSD-3-Clause"]),
        ("MIT AND GPL-3.0-only", None),
    ],
)
def test_a_crate_needs_a_text_for_each_licence_that_binds_it(load, offered, chosen):
    assert load("crates").choose_licences(offered) == chosen


@pytest.mark.skipif(not Path("/usr/share/common-licenses").is_dir(), reason="the build runs on Debian or Ubuntu")
def test_the_crates_in_calamine_get_their_notices(load, tmp_path):
    (bill_of_materials,) = (path for path in files("python-calamine") if path.parent.name == "sboms")
    load("crates").write_notices(bill_of_materials.locate(), tmp_path / "crates")
    notices = (tmp_path / "crates" / "crates.txt").read_text(encoding="utf-8")
    assert re.search(r"\ncalamine \S+\n  Copyright: Johann Tuffe.*\n  Licence: MIT", notices)
    # It only helps to compile, and its licence has no text here.
    assert "target-lexicon" not in notices
    assert {path.stem for path in (tmp_path / "crates").iterdir()} >= {"MIT", "Apache-2.0", "BSD-3-Clause", "Zlib"}


def test_a_trial_lists_each_of_its_steps(load):
    for trial in (load("trial").Trial, load("upgrade_trial").UpgradeTrial):
        assert {name for name in dir(trial) if name.islower() and not name.startswith("_")} == set(trial.STEPS)
