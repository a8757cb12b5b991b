"""Whatever a planner does in the tables, they show the project, and undoing everything restores the start."""

import random
from decimal import Decimal

import pytest
from PySide6.QtWidgets import QApplication

from hmp_desktop.project.rows import Capacity, Period
from tests.cases import day, judged, project, train
from tests.ui.sheets import Sheet, paste, press, type_text

TEXTS = ("3", "IV", "1200", "2027/2/3", "2027-01-15", "yes", "5%", "CRH2A", "=1+1", "nonsense")
TABLES = (
    "fleet",
    "fleet",
    "fleet",
    "calendar",
    "capacity",
    "rules",
    "settings",
    "workshops",
    "services",
    "later_visits",
)
KEYS = (
    *("Del", "Ctrl+D", "Ctrl+X", "Ctrl+C", "Ctrl+V", "Ctrl++", "Ctrl+-", "Ctrl+A"),
    *("Shift+Down", "Shift+Right", "Ctrl+Shift+Up", "Ctrl+End", "Return", "PgDown"),
)


def start():
    trains = (train(f"T{number}", 10 + 7 * number, 12 + 7 * number) for number in range(6))
    calendar = [Period(name="Rush", first=day(20), last=day(30), rate=Decimal("0.2"))]
    return project(*trains, calendar=calendar, capacity=[Capacity(name="Hall", places=2)])


def act(sheet, chance):
    model, history = sheet.model, sheet.context.document.undo_stack
    column, roll = chance.randrange(model.columnCount()), chance.random()
    if chance.random() < 0.6:
        sheet.view.go_to(chance.randrange(model.rowCount()), column)
    if roll < 0.25:
        type_text(chance.choice(TEXTS) + "\n")
        press("Esc")
    elif roll < 0.4:
        width = chance.randint(1, 2)
        paste("\n".join("\t".join(chance.choices(TEXTS, k=width)) for _row in range(chance.randint(1, 3))))
    elif roll < 0.8:
        press(*chance.choices(KEYS, k=2))
    elif roll < 0.86:
        sheet.view.heading_clicked(column)
    elif roll < 0.92 and hasattr(sheet.pane, "filter_box"):
        sheet.pane.filter_box.setText(chance.choice(("", "1", "iii")))
    else:
        chance.choice((history.undo, history.redo, sheet.context.action("add-rushes").trigger))()


@pytest.mark.parametrize("seed", range(3))
def test_undoing_everything_restores_the_start(context, seed):
    chance, first, document = random.Random(seed), start(), context.document
    document.open(first)
    for _step in range(100):
        sheet = Sheet(context, chance.choice(TABLES))
        act(sheet, chance)
        if sheet.table != "settings" and sheet.pane.isVisible():
            shown = [sheet.model.row_at(row) for row in range(sheet.model.filled_rows())]
            assert {id(row) for row in shown} <= {id(row) for row in sheet.rows}
            assert sheet.model.order.filtered or len(shown) == len(sheet.model.listed(sheet.rows))
        assert document.evaluation.rank == judged(document.project).rank
    last, steps = document.project, document.undo_stack.index()
    assert steps > 10
    document.undo_stack.setIndex(0)
    QApplication.processEvents()
    assert (document.project, document.unsaved) == (first, False)
    document.undo_stack.setIndex(steps)
    assert document.project == last
