"""What the pictures show, apart from how they are painted."""

import random
from dataclasses import replace
from datetime import date
from itertools import pairwise

import pytest

from benchmarks.generate import Shape, generate
from hmp_desktop.base.text import speaking
from hmp_desktop.drawing.chart import Chart
from hmp_desktop.drawing.lanes import Seating, place_lines, workshop_lines
from hmp_desktop.drawing.rows import Filter, GroupHeading, Lane, train_lines
from hmp_desktop.drawing.scale import Scale
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.visits import Choice, VisitId
from hmp_desktop.project import edits
from hmp_desktop.project.rows import Capacity
from tests.cases import DAY0, RULE, day, judged, project, train
from tests.long_cases import long_plan, three_workshops

RULES = [RULE, replace(RULE, level="IV")]
FLEET = project(
    train("T10", due=40, on=31, workshop="North"),
    train("T9", due=20, on=24, level="IV", type="CRH5"),
    train("T2", due=30, on=22, workshop="north"),
    train("T1", due=None, level=""),
    rules=RULES,
    capacity=[Capacity(name="Hall", levels=("III",), places=1)],
)


def named(case, lines):
    names = {each.id: each.name for each in case.fleet}

    def name(line):
        if isinstance(line, Lane):
            return line.label, [names[visit.train_id] for visit in line.stays]
        return line.text if isinstance(line, GroupHeading) else names[line]

    return [name(line) for line in lines]


@pytest.mark.parametrize(
    ("choices", "expected"),
    [
        ({}, "T9 T2 T10 T1"),
        ({"sort_by": "delivery"}, "T2 T9 T10 T1"),
        ({"sort_by": "name"}, "T1 T2 T9 T10"),
        ({"sort_by": "unused km"}, "T10 T2 T9 T1"),
        ({"sort_by": "fleet"}, "T10 T9 T2 T1"),
        ({"only": Filter(text="ＮＯＲＴＨ t1")}, "T10"),
        ({"only": Filter(text="crh5")}, "T9"),
        ({"only": Filter(level="iv")}, "T9"),
        ({"only": Filter(month=date(2027, 2, 1))}, "T10"),
        ({"only": Filter(in_breach=True)}, "T2 T10"),
    ],
)
def test_sorting_and_filtering(choices, expected):
    assert named(FLEET, train_lines(judged(FLEET), **choices)) == expected.split()


def test_groups_join_spellings_and_put_blanks_last():
    lines = named(FLEET, train_lines(judged(FLEET), group_by="workshop"))
    assert lines == ["North · 2 trains", "T2", "T10", "(blank) · 2 trains", "T9", "T1"]


def test_lanes_show_who_has_no_place_and_who_is_in_no_row():
    assert named(FLEET, place_lines(judged(FLEET))) == [
        "Hall · 1 place",
        ("Place 1", ["T2"]),
        ("No place left", ["T10"]),
        "In no Capacity row · 1 visit",
        ("", ["T9"]),
    ]


@pytest.mark.parametrize("count_units", [False, True])
def test_lanes_are_as_many_as_the_peak_load_even_after_repacking(count_units):
    case, seats = generate(Shape(40, 3, slack=0, count_units=count_units)), Seating()
    model = judged(case).model
    for end in ("start", "end"):
        evaluation = evaluate(model, {VisitId(each.id): Choice(getattr(each.window, end)) for each in model.planned})
        seats.lanes.clear()
        lanes = [line for line in place_lines(evaluation, seats=seats) if isinstance(line, Lane)]
        halls = [at for at, limit in enumerate(model.limits) if limit.kind == "capacity"]
        over = sum(max(evaluation.load[at].max() - model.limits[at].usual_room, 0) for at in halls)
        assert sum(lane.over for lane in lanes) == over > 0


def test_a_stay_keeps_its_lane_when_another_leaves():
    case, seats = project(train("A", on=12), train("B", on=14), capacity=[Capacity(name="Hall", places=2)]), Seating()
    before = place_lines(judged(case), seats=seats)
    moved = edits.set_cells(case, "fleet", {case.fleet[0].id: {"delivery_date": day(25)}})
    assert place_lines(judged(moved), seats=seats) == before


def test_a_bar_is_in_breach_exactly_when_the_judge_says_so():
    evaluation = judged(generate(Shape(40, 2, slack=0.3, km_scale=0.3, spacing=2)))
    chart = Chart(evaluation)
    marked = {each.id for each in evaluation.model.trains if any(bar.in_breach for bar in chart.bars(each.id))}
    assert marked == evaluation.trains_in_breach
    assert 0 < len(marked) < 40


def test_only_the_overloaded_days_of_a_bar_are_marked():
    chart = Chart(judged(FLEET))
    assert chart.bar(VisitId(FLEET.fleet[0].id)).overloaded == ((31, 32, 1),)
    assert chart.bar(VisitId(FLEET.fleet[0].id, 2)).overloaded == ()


@pytest.mark.parametrize("start", [-5, 5])
def test_a_baseline_is_matched_by_name_and_level_whatever_its_day_0(start):
    baseline = project(train("t 10", due=40, on=35), train("T9", on=24), plan_start=day(start))
    chart = Chart(judged(FLEET), baseline=judged(baseline))
    stays = [chart.stay_in(chart.baseline, option) for option in chart.evaluation.options]
    assert [stay and (stay.delivery, stay.back) for stay in stays] == [(35, 44), None, None]
    assert (chart.baseline_load(0) > 0).nonzero()[0].tolist() == [*range(24, 34), *range(35, 45)]
    assert chart.baseline_load(1) is None


@pytest.mark.parametrize(
    ("day_width", "labels"),
    [(30, "2027 2 3"), (4, "2027 11 21"), (1.5, "2027 Feb Mar"), (0.4, "2027 Apr Jul"), (0.1, "2027 2028 2029")],
)
def test_the_axis_runs_from_days_to_years(day_width, labels):
    assert [tick.label for tick in Scale(DAY0, 0, day_width, 0, 800).ticks(32)[:3]] == labels.split()


def test_month_names_follow_the_language():
    with speaking("zh"):
        tick = Scale(DAY0, 0, 1.5, 0, 800).ticks(32)[2]
    assert (tick.day, tick.label) == (59, "3月")


def test_by_workshop_each_stay_is_in_the_lanes_of_its_own_workshop():
    only_iii = Capacity(name="III at Base", places=1, levels=("III",), workshops=("Base",))
    case = three_workshops(train("A", on=12), train("B", on=14, planned_workshop="Plant"), capacity=[only_iii])
    lines = named(case, workshop_lines(judged(replace(case, capacity=(case.capacity[0], only_iii)))))
    assert lines == [
        "Base · 2 places",
        ("Base hall 1", ["A"]),
        ("Base hall 2", []),
        "Plant",
        ("", ["B"]),
        "Works",
        ("", []),
    ]


@pytest.mark.parametrize("seed", range(6))
def test_a_closure_takes_a_lane_and_only_an_overload_needs_a_further_one(seed):
    chance = random.Random(seed)
    fleet = [train(f"T{number}", due=due, on=due) for number, due in enumerate(chance.sample(range(90), 12))]
    closed = Capacity(name="Hall", places=2, first=day(30), last=day(60))
    evaluation = judged(project(*fleet, capacity=[Capacity(name="Hall", places=4), closed]))
    lanes = [line for line in place_lines(evaluation) if isinstance(line, Lane)]
    assert [days for lane in lanes for days in lane.closed] == [(30, 61)] * 2
    if evaluation.feasible:
        assert len(lanes) == 4
        for lane in lanes:
            stays = [(each.delivery, each.back + 1) for each in map(evaluation.option, lane.stays)]
            assert all(one[1] <= other[0] for one, other in pairwise(sorted([*stays, *lane.closed])))


def test_a_row_has_every_visit_and_the_filter_finds_a_later_one():
    evaluation = judged(long_plan(on=20, second=70))
    train_id = evaluation.model.trains[0].id
    assert [(bar.stay.level, bar.stay.delivery) for bar in Chart(evaluation).bars(train_id)] == [
        ("III", 20),
        ("IV", 70),
    ]
    assert train_lines(evaluation, only=Filter(level="IV", month=date(2027, 3, 1))) == [train_id]
    assert train_lines(evaluation, only=Filter(level="III", month=date(2027, 3, 1))) == []


def test_a_train_in_the_workshop_is_listed_first():
    away = train("B", due=900, last_level="III", last_delivery=date(2026, 12, 28))
    case = project(train("A", on=20), train("C", due=900), away, plan_end=date(2027, 6, 30))
    assert named(case, train_lines(judged(case))) == ["B", "A", "C"]
