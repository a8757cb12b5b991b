"""The real dialog for a file's name."""

import pytest
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFileDialog, QLineEdit, QWidget

from hmp_desktop.ui.ask import Ask

KINDS = "Excel workbook (*.xlsx);;CSV table (*.csv);;PNG picture (*.png)"


@pytest.fixture
def type_name(qtbot, tmp_path, home, monkeypatch):
    """Types a name and answers any question. Gives the name that comes back, and the questions."""

    def work(name, kind=0, answer=None):
        def fill_in(dialog):
            dialog.setOption(QFileDialog.Option.DontUseNativeDialog)
            dialog.selectNameFilter(dialog.nameFilters()[kind])
            dialog.filterSelected.emit(dialog.nameFilters()[kind])
            dialog.findChild(QLineEdit, "fileNameEdit").setText(name)
            return 1

        window, questions = QWidget(), []
        qtbot.addWidget(window)
        ask = Ask(window, QSettings(str(home / "settings.ini"), QSettings.Format.IniFormat))
        monkeypatch.setattr(QFileDialog, "exec", fill_in)
        monkeypatch.setattr(ask, "choose", lambda text, _choices: questions.append(text) or answer)
        path = ask.save_file("Save", KINDS, tmp_path / "plan.xlsx")
        return path and path.name, questions

    return work


@pytest.mark.parametrize(("kind", "suffix"), list(enumerate([".xlsx", ".csv", ".png"])))
def test_a_name_with_a_dot_gets_its_suffix_and_is_asked_about_if_it_exists(type_name, tmp_path, kind, suffix):
    name = "plan 2027.4" + suffix
    assert type_name("plan 2027.4", kind) == (name, [])
    (tmp_path / name).touch()
    assert type_name("plan 2027.4", kind) == (None, [f"{name} already exists. Replace it?"])
    assert type_name("plan 2027.4", kind, "overwrite")[0] == name


@pytest.mark.parametrize(
    ("typed", "kind", "name"), [("a", 1, "a.csv"), ("a.CSV", 0, "a.CSV"), ("a.xls", 0, "a.xls.xlsx")]
)
def test_the_suffix_is_the_typed_one_or_else_that_of_the_chosen_kind(type_name, typed, kind, name):
    assert type_name(typed, kind) == (name, [])
