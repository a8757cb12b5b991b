"""Whole spells of work on the timeline."""

import random
import time
from datetime import date

import pytest

from benchmarks.generate import Shape, generate
from hmp_desktop.workbook.read import read_workbook
from hmp_desktop.workbook.write import write_workbook
from tests.cases import judged, project, train
from tests.timeline_hand import CTRL, PLAIN, SHIFT, Hand


@pytest.fixture
def new_york():
    if not hasattr(time, "tzset"):
        pytest.skip("the time zone of a running process cannot be set here")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "EST5EDT,M3.2.0,M11.1.0")
        time.tzset()
        yield
    time.tzset()


def test_dates_hold_across_clock_changes(new_york, context, tmp_path):
    # The clocks change on 14 March (day 72) and 7 November (day 310).
    assert time.mktime(date(2027, 3, 15).timetuple()) - time.mktime(date(2027, 3, 14).timetuple()) == 23 * 3600
    hand = Hand(context, project(train("spring", due=75, on=70), train("autumn", due=313, on=312)))
    hand.drag("spring", 3)
    assert hand.tip(hand.at("autumn", 72)) == "2027-03-14"
    hand.click("autumn")
    hand.press("Left", SHIFT)
    write_workbook(hand.document.project, tmp_path / "plan.xlsx")
    dates = [each.delivery_date for each in read_workbook(tmp_path / "plan.xlsx").project.fleet]
    assert dates == [date(2027, 3, 15), date(2027, 11, 2)]


@pytest.mark.parametrize("view", ["train", "workshop", "place"])
def test_random_gestures_keep_the_windows_and_undo_to_the_start(context, view):
    chance, case = random.Random(4), generate(Shape(8, 1, days=100))
    hand = Hand(context, case)
    hand.scene.arrange(view=view)
    document = hand.document
    for _step in range(30):
        name = chance.choice(document.model.planned).name
        hand.scene.reveal(hand.visit(name))
        pinned = {each.name: each.delivery_date for each in document.project.fleet if each.pinned}
        match chance.randrange(5):
            case 0:
                hand.click(name, chance.choice([PLAIN, CTRL, SHIFT]))
            case 1:
                hand.press(chance.choice(["Left", "Right", "Up", "Down"]), chance.choice([PLAIN, SHIFT]))
            case 2:
                hand.press("L", CTRL)
            case _:
                hand.drag(name, chance.randint(-40, 40))
        assert pinned == {name: hand.train(name).delivery_date for name in pinned}
        assert document.evaluation.window_excess == 0
        assert (hand.scene.chart.load == judged(document.project).load).all()
    assert document.undo_stack.count() > 5
    document.undo_stack.setIndex(0)
    assert document.project == case
