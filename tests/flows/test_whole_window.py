"""What must hold across all features."""

import re
from collections import Counter

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, Qt
from PySide6.QtGui import QAccessible, QAction
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QApplication, QComboBox, QLabel, QTabWidget, QWidget

from hmp_desktop.base.text import set_language
from hmp_desktop.drawing.theme import DARK, LIGHT, current_theme
from hmp_desktop.project import edits
from hmp_desktop.ui.main_window import MainWindow
from hmp_desktop.ui.shell.look import Look
from tests.cases import project, train


@pytest.fixture
def usual_look(qapp):
    palette, font = qapp.palette(), qapp.font()
    yield
    Look.shared().apply_language("en")
    qapp.setPalette(palette)
    qapp.setFont(font)


def toured(window):
    """With the example open, after a look at every tab."""
    window.opening.example()
    for tabs in window.findChildren(QTabWidget):
        for index in range(tabs.count()):
            tabs.setCurrentIndex(index)
            QApplication.processEvents()
    return window


def test_every_control_has_an_accessible_name(make_window):
    def is_control(widget):
        inner = (
            isinstance(widget.parent(), QAbstractSpinBox | QComboBox)
            or widget.window().windowType() == Qt.WindowType.Popup
        )
        return widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy() and not inner

    nameless = [
        f"{type(widget).__name__} in {type(widget.parent()).__name__}"
        for widget in toured(make_window()).findChildren(QWidget)
        if is_control(widget)
        # These get their words when they have something to offer.
        and not (isinstance(widget, QAbstractButton) and not widget.isVisible() and widget.icon().isNull())
        and not widget.accessibleName()
        and not QAccessible.queryAccessibleInterface(widget).text(QAccessible.Text.Name)
    ]
    assert nameless == []


def test_no_shortcut_is_taken_twice_or_by_an_input_method(context):
    keys = Counter(keys.toString() for action in context.actions.by_key.values() for keys in action.shortcuts())
    assert [key for key, count in keys.items() if count > 1 or len(key) == 1 or key == "Ctrl+Space"] == []


def test_no_english_is_left_in_the_chinese_window(make_window):
    set_language("zh")
    window = toured(make_window())
    texts = [each.text() for kind in (QAction, QLabel, QAbstractButton) for each in window.findChildren(kind)]
    texts += [tabs.tabText(index) for tabs in window.findChildren(QTabWidget) for index in range(tabs.count())]
    allowed = re.compile("Excel|Desktop|Language|English|Ctrl|Shift|Enter|Esc|Alt|Delete|xlsx|<[^>]*>")
    assert [text for text in texts if re.search("[a-z]{3}", allowed.sub("", text))] == []


def test_a_switch_of_language_keeps_the_work_and_its_history(qtbot, planner, usual_look):
    old = MainWindow()
    old.context.document.open(start := project(train(on=20)))
    for per_day in (1, 2):
        old.context.document.edit(edits.set_settings(start, deliveries_per_day=per_day), "limit")
    old.context.document.undo_stack.undo()
    old.context.action("language-zh").trigger()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    new = MainWindow.in_use
    document = new.context.document
    assert (
        new.context.action("solve").text() == "自动排程"
        and QCoreApplication.translate("QPlatformTheme", "Cancel") == "取消"
    )
    assert (
        document.unsaved
        and document.project.settings.deliveries_per_day == 1
        and new.context.action("redo").isEnabled()
    )
    new.context.action("undo").trigger()
    assert document.project is start and new.close()
    new.deleteLater()


def test_the_theme_can_be_chosen(context, usual_look):
    for name, theme in (("dark", DARK), ("light", LIGHT)):
        context.action(f"theme-{name}").trigger()
        assert current_theme() is theme


def test_the_layout_is_remembered_and_can_be_reset(make_window):
    first = make_window()
    first.context.document.open(project(train()))
    usual = first.workspace.sizes()
    first.workspace.setSizes([usual[0] + 150, usual[1] - 150])
    first.close()
    second = make_window()
    second.context.document.open(project(train()))
    assert second.workspace.sizes()[0] == pytest.approx(usual[0] + 150, abs=10)
    second.context.action("hide-tables").trigger()
    assert second.workspace.tables.isHidden()
    second.context.action("reset-layout").trigger()
    assert second.workspace.sizes() == usual and not second.context.action("hide-tables").isChecked()


def test_f6_visits_the_tables_the_timeline_and_the_panels(context, qtbot):
    context.document.open(project(train()))
    workspace, seen = context.window.workspace, set()
    for _press in range(3):
        qtbot.keyClick(context.window, Qt.Key.Key_F6)
        areas = (workspace.tables, context.areas.part("timeline").parent(), workspace.panels)
        seen |= {index for index, area in enumerate(areas) if area.isAncestorOf(context.window.focusWidget())}
    assert seen == {0, 1, 2}


def test_a_new_train_comes_into_view_unless_the_planner_has_zoomed(context):
    context.document.open(project(train()))
    viewport = context.areas.part("timeline").scene.viewport
    context.document.edit(edits.insert_rows(context.document.project, "fleet", [train("B", due=300)]), "add")
    assert 300 in viewport.scale.days
    viewport.zoom(2)
    chosen = viewport.scale.days
    context.document.edit(edits.insert_rows(context.document.project, "fleet", [train("C", due=600)]), "add")
    assert viewport.scale.days == chosen
