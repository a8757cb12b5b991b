from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.project import edits
from hmp_desktop.project.rows import Capacity, Period
from tests.cases import DAY0, RULE, day, judged, project, train
from tests.solver.tables import first_days

ONE_PLACE = Capacity(name="Hall", places=1)
SOON_AGAIN = (RULE, replace(RULE, level="IV", interval_km=20_500, service_days=4))


def listed(breaches):
    return [(each.limit, (each.first - DAY0).days, (each.last - DAY0).days, each.excess) for each in breaches]


def breaches(*fleet, **rest):
    return listed(judged(project(*fleet, **rest)).breaches)


def pair(first, second, **values):
    return train("A", on=first, **values), train("B", on=second, **values)


def test_the_objective_is_signed_and_days_past_the_window_earn_nothing():
    figures = [judged(project(train(on=on, units=2))) for on in (17, 22, 28)]
    assert [(each.mileage_loss_km, each.unused_km) for each in figures] == [(6000, 16000), (-4000, 6000), (-10000, 0)]


def test_cost_adds_lost_profit_to_maintenance_cost():
    money = {"cost_per_km": Decimal("0.1"), "revenue_per_km": 2, "profit_rate": Decimal("0.1")}
    assert judged(project(train(on=19), **money)).cost == 300
    assert judged(project(train(on=19))).cost is None


def test_a_blank_date_counts_as_the_due_day_or_day_0():
    assert [option.delivery for option in judged(project(train("A"), train("B", due=-2))).options] == [20, 0]


def test_a_stay_covers_its_return_day():
    assert breaches(*pair(10, 20), capacity=[ONE_PLACE]) == []
    assert breaches(*pair(10, 19), capacity=[ONE_PLACE]) == [("Hall", 19, 19, 1)]
    assert breaches(*pair(10, 11, service_days=0), capacity=[ONE_PLACE]) == []


def test_limits_hold_past_the_last_window():
    assert breaches(*pair(25, 25), capacity=[ONE_PLACE]) == [("Hall", 25, 34, 10)]


def test_a_delivery_outside_its_window_is_a_breach_of_the_days_outside():
    assert breaches(train(on=7)) == [("window", 7, 9, 3)]
    assert breaches(train(on=27)) == [("window", 26, 27, 2)]
    assert breaches(train(on=-30)) == [("window", -30, 9, 40)]


def test_a_lapsed_train_is_kept_adds_no_km_and_may_queue():
    evaluation = judged(project(*(train(name, due=-8, on=4) for name in "ABC"), capacity=[ONE_PLACE]))
    assert (evaluation.window_excess, evaluation.mileage_loss_km, evaluation.unused_km) == (21, 0, 0)
    days = first_days(evaluation.model)
    assert min(days) == 0 and max(days) >= 20


def test_a_carried_over_visit_counts_from_day_0_even_with_no_level():
    inside = train("X", level="", last_level="III", last_delivery=day(-7))
    found = judged(project(inside, train(due=5, on=1), capacity=[ONE_PLACE])).breaches
    assert (listed(found), found[0].trains) == ([("Hall", 1, 2, 2)], ("X", "A"))


@pytest.mark.parametrize(("rate", "size", "room"), [("0.29", 100, 29), ("0.07", 100, 7), ("0.165", 60, 9)])
def test_the_rate_is_floored_exactly(rate, size, room):
    assert build_model(project(normal_rate=Decimal(rate), fleet_size=size)).room[0, 0] == room


def test_periods_override_the_rate_and_the_strictest_holds():
    rates = ((2, 4, Decimal("0.8")), (4, 5, Decimal("0.2")), (5, 7, None))
    calendar = [Period(first=day(first), last=day(last), rate=rate) for first, last, rate in rates]
    model = build_model(project(train(), calendar=calendar, normal_rate=Decimal("0.5"), fleet_size=10))
    assert model.room[0, :8].tolist() == [5, 5, 8, 8, 2, 2, 5, 5]


def test_units_count_against_rate_and_capacity_but_not_intake():
    limits = {"capacity": [ONE_PLACE], "deliveries_per_day": 1}
    assert breaches(train(on=10, units=2), **limits) == []
    assert breaches(train(on=10, units=2), count_by="units", **limits) == [("Hall", 10, 19, 10)]


def test_a_period_closes_the_gate_of_its_workshops_only():
    closed = Period(first=day(12), last=day(13), deliveries_per_day=0, workshops=("north",))
    found = [breaches(train(on=on, workshop="North"), calendar=[closed]) for on in (11, 12, 13, 14)]
    assert found == [[], [("intake", 12, 12, 1)], [("intake", 13, 13, 1)], []]
    assert breaches(train(on=12), calendar=[closed]) == []


def test_intake_and_spacing_count_per_workshop():
    gate = {"deliveries_per_day": 1, "days_between_deliveries": 3}
    assert breaches(*pair(10, 13), **gate) == []
    assert breaches(*pair(10, 12), **gate) == [("spacing", 12, 12, 1)]
    assert breaches(*pair(10, 10), **gate) == [("intake", 10, 10, 1), ("spacing", 10, 12, 3)]
    assert breaches(train("A", on=10, workshop="North"), train("B", on=10), **gate) == []


def test_a_carried_over_delivery_holds_the_gate():
    inside = train("X", level="", last_level="III", last_delivery=day(-1))
    assert breaches(inside, train(due=5, on=1), days_between_deliveries=3) == [("spacing", 1, 1, 1)]


def test_a_stay_counts_against_every_capacity_row_that_it_matches():
    rows = [
        Capacity(name="Third", levels=("III",), places=0),
        Capacity(name="Heavy", levels=("IV", "V"), places=0),
        Capacity(name="Line", types=("crh2a",), places=0),
        Capacity(name="South", workshops=("South",), places=0),
    ]
    assert [found[0] for found in breaches(train(on=10), capacity=rows)] == ["Third", "Line"]


def test_a_dated_row_overrides_its_namesake_or_holds_alone():
    closed = Capacity(name="Hall", places=0, first=day(12), last=day(13))
    assert breaches(train(on=10), capacity=[ONE_PLACE, closed]) == [("Hall", 12, 13, 2)]
    assert breaches(*pair(10, 15), capacity=[closed]) == [("Hall", 12, 13, 2)]
    opened = Capacity(name="Hall", places=2, first=day(17))
    assert breaches(*pair(10, 15), capacity=[ONE_PLACE, opened]) == [("Hall", 15, 16, 2)]


def test_transfer_days_count_against_the_rate_alone():
    limits = {"capacity": [ONE_PLACE], "normal_rate": Decimal("0.5")}
    assert breaches(*pair(10, 21, transfer_days=1), **limits) == [("rate", 20, 20, 1)]


def test_a_follow_up_counts_against_its_own_level_up_to_the_horizon():
    # Due again on 10 + 9 + floor(20.5) = 39, for five days; the last window ends on day 41.
    case = {"rules": SOON_AGAIN, "capacity": [Capacity(name="Heavy", levels=("IV",), places=0)]}
    fleet = train("A", on=10), train("B", due=36, on=39)
    assert breaches(*fleet, deliveries_per_day=1, **case) == [("Heavy", 39, 41, 3)]
    warned = judged(project(*fleet, follow_up_visits="warn", **case))
    assert warned.feasible and listed(warned.follow_up_clashes) == [("Heavy", 39, 41, 3)]


@pytest.mark.parametrize(("level", "last", "after"), [("III", "IV", "V"), ("III", "V", "IV"), ("IV", "", "III")])
def test_the_next_level_runs_iii_iv_iii_v(level, last, after):
    rules = [replace(RULE, level=name) for name in ("III", "IV", "V")]
    assert judged(project(train(level=level, last_level=last), rules=rules)).options[0].stay.follow_up.level == after
    assert judged(project(train())).options[0].stay.follow_up is None


def test_plans_rank_by_limits_then_windows_then_km():
    ranks = [judged(project(*pair(*on), capacity=[ONE_PLACE])).rank for on in ((15, 25), (10, 25), (16, 26), (25, 25))]
    assert ranks == sorted(ranks)


def test_a_pin_leaves_the_solver_one_day_even_outside_the_window():
    assert first_days(build_model(project(train(on=30, pinned=True)))) == [30]


ROWS = st.tuples(st.integers(-8, 40), st.integers(-5, 50), st.integers(1, 2), st.none() | st.integers(-12, 5))


def random_project(rows):
    fleet = [
        train(str(n), due, on, units=units, last_level="III", last_delivery=None if last is None else day(last))
        for n, (due, on, units, last) in enumerate(rows)
    ]
    hall = Capacity(name="Hall", places=2)
    return project(*fleet, rules=SOON_AGAIN, capacity=[hall], count_by="units", days_between_deliveries=2)


@given(st.lists(ROWS, max_size=6))
def test_the_excess_matches_a_count_day_by_day(rows):
    horizon = max([0, *(due + 5 for due, *_rest in rows)])
    hall, gate = Counter(), Counter()
    for _due, on, units, last in rows:
        hall.update([each for each in range(on + 29, on + 34) if each <= horizon] * units)
        for delivery in (on,) if last is None else (on, last):
            hall.update([*range(delivery, delivery + 10)] * units)
            gate.update((delivery, delivery + 1))
    rooms = ((hall, 2), (hall, sum(row[2] for row in rows)), (gate, 1))
    excess = sum(max(load - room, 0) for loads, room in rooms for each, load in loads.items() if each >= 0)
    evaluation = judged(random_project(rows))
    assert evaluation.limit_excess == excess
    assert sum(breach.excess for breach in evaluation.breaches) == excess + evaluation.window_excess


@given(st.lists(ROWS, min_size=1, max_size=5), st.sampled_from(["date", "places", "levels", "workshop", "spacing"]))
def test_a_model_redone_after_an_edit_equals_a_fresh_one(rows, edit):
    old = random_project(rows)
    table, values = {
        "date": ("fleet", {"delivery_date": day(90)}),
        "places": ("capacity", {"places": 1}),
        "levels": ("capacity", {"levels": ("IV",)}),
        "workshop": ("fleet", {"workshop": "North"}),
        "spacing": ("settings", {"days_between_deliveries": 4}),
    }[edit]
    new = edits.set_cells(old, table, {old.rows(table)[0].id: values})
    redone, fresh = build_model(new, build_model(old)), build_model(new)
    assert redone.poses_same_problem(fresh) and evaluate(redone).breaches == evaluate(fresh).breaches
