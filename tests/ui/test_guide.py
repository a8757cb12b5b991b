import re

import pytest
from PySide6.QtCore import Qt

from hmp_desktop.base.paths import resource
from hmp_desktop.base.text import LANGUAGES, set_language


def guide_text(code):
    return resource("guide", f"{code}.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("code", LANGUAGES)
def test_f1_opens_the_guide_with_its_pictures_and_true_menu_paths(make_window, qtbot, code):
    set_language(code)
    window = make_window()
    qtbot.keyClick(window, Qt.Key.Key_F1)
    guide, text = window.commands.guide, guide_text(code)
    assert guide.isVisible() and guide.contents.count() == text.count("\n##")
    assert "**" not in guide.page.toPlainText()
    assert all(not guide.page.loadResource(2, name).isNull() for name in re.findall(r"\]\((images/.*?)\)", text))

    def words(action):
        return re.sub(r"\(&\w\)|&", "", action.text())

    menus = window.menuBar().actions()
    paths = {f"{words(menu)} > {words(action)}" for menu in menus for action in menu.menu().actions()}
    assert set(re.findall(r"\*\*([^*]+ > [^*]+)\*\*", text)) - paths == set()


def test_both_guides_have_the_same_sections_and_steps():
    english, chinese = (re.findall(r"(?m)^(##+ |\d\. |- |!)", guide_text(code)) for code in ("en", "zh"))
    assert english == chinese


def test_the_search_wraps_round_and_says_when_it_finds_nothing(make_window, qtbot):
    window = make_window()
    qtbot.keyClick(window, Qt.Key.Key_F1)
    guide = window.commands.guide
    guide.contents.setCurrentRow(guide.contents.count() - 1)
    for text, missing in (("Your first plan", False), ("zebra", True)):
        guide.search.setText(text)
        qtbot.keyClick(guide.search, Qt.Key.Key_Return)
        assert guide.no_match.isVisible() == missing
        assert guide.page.textCursor().selectedText() == "Your first plan"
