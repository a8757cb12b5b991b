"""Events, on cases small enough to work by hand."""

from dataclasses import replace
from decimal import Decimal

import pytest

from hmp_desktop.forecast.km_targets import daily_km_needed, km_targets, pace_limits
from hmp_desktop.forecast.stays import learnt_service_days
from hmp_desktop.model.arrays import NO_LIMIT
from hmp_desktop.model.cautions import cautions_of
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.model.probe import pace_needed, why_not_later
from hmp_desktop.project.rows import Capacity, Event, FinishedVisit, Period, Workshop
from tests.cases import RULE, day, judged, project, train


def event(kind, first, last, trains=("A",), **values):
    return Event(trains=trains, kind=kind, first=day(first), last=None if last is None else day(last), **values)


def out(first, last=None, **values):
    return event("out of service", first, last, **values)


def lent(first, last=None, **values):
    return event("lent", first, last, **values)


def extra(first, last, days, **values):
    return event("extra work", first, last, days=days, **values)


def read(name="A", since=0, **values):
    """Due 20 days after its reading, with a window from 10 to 25 days after it."""
    return train(name, None, **{"total_km": 580_000, "reading_date": day(since), "km_at_last_return": 0, **values})


def idle(name, **values):
    return train(name, None, level="", **values)


def days_of(case):
    """Of the first train: where its window starts, when it is due, and where the window ends."""
    first = build_model(case).trains[0]
    return first.window.start, first.due.day, first.window.end


def breaches(evaluation):
    day_of = evaluation.model.day_of
    return [(b.limit, day_of(b.first), day_of(b.last), b.excess, b.trains) for b in evaluation.breaches]


def cautioned(case, code):
    return [caution.trains for caution in cautions_of(judged(case)) if caution.code == code]


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ([out(2, 8)], (17, 27, 32)),
        ([out(2, 8), out(5, 9, trains=("crh2a",))], (18, 28, 33)),
        ([out(15, 19)], (10, 25, 30)),
        ([out(25, 29)], (10, 20, 30)),
        ([out(26, 29), out(-9, -1), out(2, 8, trains=("B",))], (10, 20, 25)),
        ([lent(0, 4)], (10, 20, 25)),
        ([lent(0, 4, daily_km=2000)], (5, 15, 20)),
        ([lent(0, None, daily_km=500)], (20, 40, 50)),
        ([lent(0, 4, daily_km=0)], (15, 25, 30)),
        ([lent(0, 4, daily_km=2000), lent(0, 4, daily_km=500), lent(0, 4)], (5, 15, 20)),
        ([lent(0, 4, daily_km=500), lent(0, 4)], (10, 20, 25)),
        ([lent(0, 4, daily_km=2000), out(0, 1)], (9, 19, 24)),
    ],
)
def test_the_window_follows_the_odometer(events, expected):
    assert days_of(project(read(), read("B"), events=events)) == expected


def test_days_between_the_reading_and_plan_start_count():
    assert days_of(project(read(since=-10), events=[out(-14, -4)])) == (7, 17, 22)


def test_only_the_own_pace_of_a_loan_has_seasons():
    season = [Period(first=day(0), last=day(4), mileage_factor=2)]
    assert days_of(project(read(), calendar=season, events=[lent(0, 4, daily_km=1000)])) == (10, 20, 25)
    assert days_of(project(read(), calendar=season, events=[lent(0, 4)])) == (5, 15, 20)


def test_the_time_limit_runs_on():
    case = project(read(last_return=day(-100)), rules=[replace(RULE, interval_days=128)], events=[out(2, 8)])
    assert days_of(case) == (17, 27, 28)


def test_the_odometer_stands_still_until_the_train_enters_service():
    evaluation = judged(project(read(since=-5, in_service_from=day(30), on=50)))
    assert (evaluation.options[0].km, evaluation.options[0].window[:2]) == (600_000, (40, 55))
    assert days_of(project(read(in_service_from=day(-300)))) == (10, 20, 25)


def test_a_later_visit_waits_for_the_km_that_were_not_run():
    def starts(*events):
        rules = [replace(RULE, level=level, interval_km=40_000) for level in ("III", "IV")]
        case = project(read(due_km=600_000, on=20), rules=rules, follow_up_visits="plan", plan_end=day(80))
        return [option.window.start for option in judged(replace(case, events=events)).options]

    # It is back on day 29, so the days of its own visit change nothing.
    assert (starts(), starts(out(25, 38)), starts(out(40))) == ([10, 59], [10, 69], [10])


@pytest.mark.parametrize("events", [[out(15)], [out(-3)], [out(0, 60_000)], [lent(15, daily_km=0)]])
@pytest.mark.parametrize("settings", [{}, {"pace_margin": Decimal("0.9"), "reserve_days": 3, "parking_days": 2}])
def test_a_train_that_never_reaches_its_km_limit_has_no_visit(events, settings):
    evaluation = judged(project(read(on=20), events=events, **settings))
    assert not evaluation.options and evaluation.feasible
    assert [(each.code, each.severity) for each in evaluation.model.problems] == [("dated-not-due", "warning")]


def test_the_slowest_loan_with_no_end_is_not_too_far():
    assert not build_model(project(read(), events=[lent(12, daily_km=1)])).problems


def test_a_time_limit_needs_a_visit_of_a_train_that_stands_for_good():
    case = project(read(last_return=day(-100)), rules=[replace(RULE, interval_days=150)], events=[out(2)])
    (delivery,) = judged(case).deliveries
    assert (delivery.window_start, delivery.due, delivery.window_end, delivery.km) == (*[day(50)] * 3, 582_000)


def test_steering_does_not_do_away_with_a_visit():
    window = build_model(project(read(), events=[out(30)], steering=Decimal("0.5"))).trains[0].window
    assert (window.end, window.latest) == (25, 30)


def test_a_typed_due_date_stays_and_is_cautioned():
    before, after = project(train(), events=[out(12, 15)]), project(train(), events=[out(22, 25)])
    assert (days_of(before), days_of(after)) == ((6, 20, 25), (10, 20, 29))
    assert (cautioned(before, "event-before-due-date"), cautioned(after, "event-before-due-date")) == ([("A",)], [])


def test_a_train_counts_once_and_takes_no_place():
    row = read(on=20, transfer_days=1, last_level="III", last_delivery=day(-8), last_return=day(1), units=2)
    events = [out(0, 3), out(3, 4), out(17, 19), out(23, 24), out(29, 33)]
    evaluation = judged(project(row, capacity=[Capacity(name="Hall", places=2)], events=events, count_by="units"))
    assert evaluation.load[0, :34].tolist() == [2] * 5 + [0] * 12 + [2] * 17
    assert evaluation.load[1].nonzero()[0].tolist() == [0, 1, *range(20, 30)]


def test_it_is_named_in_a_rate_breach_and_as_what_is_in_the_way():
    def case(on):
        return project(idle("A"), train("B", on=on), events=[out(22, 40)], normal_rate=Decimal("0.5"))

    assert breaches(judged(case(15))) == [("rate", 22, 24, 3, ("A", "B"))]
    evaluation = judged(case(12))
    (obstacle,) = why_not_later(evaluation, evaluation.options[0]).obstacles
    assert (obstacle.deliveries, obstacle.train_ids) == (((13, 25),), (evaluation.model.trains[0].id,))


def test_only_trains_in_the_fleet_count():
    fleet = idle("A", stored=True), idle("B", in_service_from=day(2)), idle("C", retires_on=day(1))
    assert judged(project(*fleet, events=[out(0, 3, trains=("CRH2A",))])).load[0].tolist() == [1, 0, 1, 1]


def test_the_excess_of_an_event_with_no_end_does_not_grow_with_the_days_of_the_model():
    model = build_model(project(idle("A"), events=[out(5)], normal_rate=0, plan_end=day(9)))
    assert breaches(evaluate(model)) == breaches(evaluate(model.reaching(99))) == [("rate", 5, 9, 5, ("A",))]


def test_a_train_that_is_needed_may_not_be_out_of_service():
    show = [Period(first=day(3), last=day(5), trains_in_service=("A",))]
    assert breaches(judged(project(idle("A"), calendar=show, events=[out(5, 9)]))) == [("service", 5, 5, 1, ("A",))]


@pytest.mark.parametrize(("fleet_size", "whole"), [(None, 2), (10, 10)])
def test_a_lent_train_leaves_the_fleet_size(fleet_size, whole):
    events = [lent(3, 5), lent(5, 6), lent(9, 1, trains=("B",))]
    model = build_model(project(train(), train("B"), events=events, fleet_size=fleet_size))
    assert model.fleet_sizes == [(0, whole), (3, whole - 1), (7, whole)]
    assert model.room[0, 2:8].tolist() == [whole, *[whole - 1] * 4, whole]


def test_a_visit_on_the_days_of_its_own_loan_is_a_service_breach():
    events = [lent(27, 40), lent(28, 28), lent(0, 19, trains=("B",))]
    assert breaches(judged(project(train(on=20), train("B", on=20), idle("C"), idle("D"), events=events))) == [
        ("service", 27, 29, 3, ("A",))
    ]


def test_a_lent_train_cannot_be_steered():
    # It has 25,000 km left, and runs 10,000 of them on loan. The rest last 30 days at half its pace.
    evaluation = judged(project(read(on=35), events=[lent(5, 9, daily_km=2000)], steering=Decimal("0.5")))
    (option,) = evaluation.options
    assert (option.window.earliest, option.window.end, option.window.latest) == (7, 20, 35)
    assert (option.km, daily_km_needed(option), pace_needed(option, 35).daily_km) == (605_000, 500, 500)
    assert option.due.km_at(8) == 580_000 + 7_500 + 6_000


def test_the_others_run_for_a_train_that_is_out_of_service_but_not_for_one_that_is_lent():
    def january(*events, steering="0.5"):
        evaluation = judged(project(*map(idle, "ABC"), events=events, steering=Decimal(steering)))
        targets = {each.train: each.daily_km for each in km_targets(evaluation) if each.month == day(0)}
        return targets, [(each.km, len(each.away)) for each in evaluation.unrun_traffic]

    assert january(out(0, 30)) == ({"B": 1500, "C": 1500}, [])
    assert january(out(0, 30), out(3, 9), steering="0.25") == ({"B": 1250, "C": 1250}, [(15_500, 1)])
    assert january(lent(0, 30, daily_km=3000)) == ({"B": 1000, "C": 1000}, [])
    assert january(lent(0, 9))[0] == dict.fromkeys("ABC", 1000)


def test_km_targets_leave_room_for_the_km_of_a_loan():
    fleet = read(on=30), *map(idle, "BCDEFG")
    evaluation = judged(project(*fleet, events=[lent(5, 9, daily_km=2000)], steering=Decimal("0.5")))
    assert km_targets(evaluation)[0].daily_km == 15_000 // 25


def test_a_train_that_is_lent_until_its_visit_has_no_pace_limit():
    evaluation = judged(project(read(on=20), read("B", on=20), events=[lent(0, 19)]))
    assert [limit.train.name for limit in pace_limits(evaluation)] == ["B"]


@pytest.mark.parametrize(("on", "back"), [(14, 23), (15, 27), (18, 32), (19, 30), (21, 30)])
def test_extra_work_lengthens_a_visit_that_is_delivered_on_its_days(on, back):
    assert judged(project(train(on=on), events=[extra(15, 18, 3), extra(18, 19, 2)])).options[0].back == back


def test_extra_work_takes_working_days_and_gives_way_to_a_known_return():
    def back(**values):
        row = idle("A", last_level="III", last_delivery=day(-1), workshop="Base", **values)
        case = project(row, events=[extra(-5, 5, 2)], workshops=(Workshop(name="Base", rest_days=(5, 6)),))
        return build_model(case).trains[0].last_stay.back

    # Day 0 is a Friday, so the eleventh working day is day 14.
    assert (back(), back(last_return=day(4))) == (14, 4)


def test_a_caution_names_the_trains_with_no_visit_for_their_extra_work():
    under_way = idle("D", last_level="III", last_delivery=day(-1))
    fleet = train(on=15), train("B", on=16), idle("C"), under_way, idle("E"), idle("F", retires_on=day(-9))
    case = project(*fleet, events=[extra(-5, 15, 2, trains=("CRH2A",)), extra(-90, -80, 2)])
    case = replace(case, visits=(FinishedVisit(train="E", delivery_date=day(-5)),))
    assert cautioned(case, "extra-work-not-planned") == [("B", "C")]


def test_extra_work_is_not_learnt_as_service_days():
    visit = FinishedVisit(train="A", level="III", delivery_date=day(-50), return_date=day(-31))
    case = replace(project(train()), visits=(visit, visit))
    assert [each.days for each in learnt_service_days(case)] == [19]
    assert not learnt_service_days(replace(case, events=(extra(-60, -40, 10),)))


def test_a_capacity_row_can_keep_two_trains_apart():
    fleet = train(on=15), train("B", on=22), train("C", on=15)
    evaluation = judged(project(*fleet, capacity=[Capacity(name="Pair", trains=("a", "B", "Z"), places=1)]))
    assert breaches(evaluation) == [("Pair", 22, 24, 3, ("A", "B"))]
    assert [(each.code, each.field) for each in evaluation.model.problems] == [("unmatched", "trains")]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (out(1, trains=()), ("blank", "trains", "error")),
        (event("", 1, 2), ("blank", "kind", "error")),
        (replace(out(1), first=None), ("blank", "first", "error")),
        (out(5, 4), ("backwards", "last", "error")),
        (extra(1, 2, None), ("blank", "days", "error")),
        (extra(1, 2, -1), ("range", "days", "error")),
        (lent(1, daily_km=20_001), ("range", "daily_km", "error")),
        (out(1, trains=("Z",)), ("unmatched", "trains", "warning")),
    ],
)
def test_a_bad_row_is_named_and_left_out(row, expected):
    model = build_model(project(read(), events=[row]))
    assert [(each.code, each.field, each.severity, each.row_id) for each in model.problems] == [(*expected, row.id)]
    assert model.trains[0].events == ()


def test_an_edit_reads_only_its_own_trains_again_and_poses_another_problem():
    case = project(read(), read("B"), events=[out(2, 3, trains=("B",))])
    before = build_model(case)
    for new in (out(40), lent(40), extra(10, None, 1)):
        after = build_model(replace(case, events=(*case.events, new)), before)
        assert after.trains[0].events == ((new, new.kind, after.day_of(new.first), NO_LIMIT),)
        assert after.trains[1] is before.trains[1] and not after.poses_same_problem(before)
    worded = replace(case, events=(replace(case.events[0], reason="Gearbox"),))
    assert build_model(worded, before).poses_same_problem(before)
