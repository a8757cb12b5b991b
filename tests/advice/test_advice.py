import itertools
import json
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from hmp_desktop.app.advice_output import advice_json, advice_lines
from hmp_desktop.base.text import speaking
from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.limits import rate_room
from hmp_desktop.domain.model import build_model
from hmp_desktop.domain.project import Capacity, Period
from hmp_desktop.domain.rolling.freeze import with_freeze
from hmp_desktop.advice import wording
from hmp_desktop.advice.advise import advise, solve_and_advise
from hmp_desktop.advice.budget import Budget
from hmp_desktop.advice.changes import Changed, rate_for, with_more_room
from hmp_desktop.advice.conflict import Stretch
from hmp_desktop.advice.cores import core_around
from hmp_desktop.advice.costs import limit_costs
from hmp_desktop.advice.explain import conflicts_of, overloads_of
from hmp_desktop.solver.exact.ranked import solve_ranked
from hmp_desktop.solver.search import Options, Result
from tests.cases import RULE, day, judged, project, train
from tests.solver.tiny_fleets import every_plan, tiny_model

HALL = Capacity(name="Hall", places=1)


def advised(case):
    return advise(solve_ranked(with_freeze(build_model(case)), 60).best, 60)


def texts(advice):
    return [wording.changes_text(each.changes, each.evaluation.model.project) for each in advice.remedies]


def assert_true(conflict):
    """By trying every date of the trains that it names, with no others there."""
    model, whole = conflict.model, conflict.whole or conflict
    named = {visits.train.id for visits in whole.trains}
    trains = np.array([index for index, visits in enumerate(model.planned) if visits.train.id in named], np.int64)
    rows = np.array([row for row, visits in enumerate(model.fleet) if visits.train.id in named], np.int64)
    carried = model.carried_spans.of(rows).load(np.zeros(len(rows), np.int64), model.room.shape)
    cells = np.zeros(model.room.shape, bool)
    for each in (*whole.stretches, *conflict.stretches):
        cells[each.limit, each.first : each.last + 1] = True
    spans = model.spans.of(trains)
    for days in itertools.product(*(range(model.first[index], model.last[index] + 1) for index in trains)):
        load = (carried + spans.load(np.array(days, np.int64), model.room.shape))[cells]
        assert (load > model.room[cells]).any()
        if conflict.kind != "squeeze":
            assert (load.min() if conflict.kind == "crowd" else load.sum()) >= conflict.needed > conflict.allowed


@pytest.mark.parametrize("seed", range(60))
def test_conflicts_are_true_and_remedies_work_on_tiny_fleets(seed):
    model = tiny_model(seed)
    best = min(every_plan(model), key=lambda each: each.rank)
    # From a poor plan too: advice must not take a bad search for a proof.
    for start in (best, evaluate(model, model.last)):
        advice = advise(start, 60)
        assert bool(advice.conflicts) == (not best.feasible)
        for conflict in advice.conflicts:
            assert wording.conflict_text(conflict)
            if conflict.stretches:
                assert_true(conflict)
        assert advice.remedies or not start.limit_excess
        for remedy in advice.remedies:
            applied = judged(remedy.project)
            applied.model.require_sound()
            assert applied.rank == remedy.evaluation.rank and applied.limit_excess == 0
            assert applied.model.lapsed[applied.days_outside > 0].all()
    if best.limit_excess and not model.lapsed.any():
        assert_true(core_around(model, overloads_of(best), np.zeros(model.room.shape, bool), Budget(60)))


def test_three_stays_of_ten_days_do_not_fit_into_twenty_five():
    advice = advised(project(train("A"), train("B"), train("C"), train("Far", 90), capacity=[HALL]))
    (conflict,) = advice.conflicts
    assert wording.conflict_text(conflict) == (
        "From 2027-01-11 to 2027-02-04, these trains take at least 30 train-days, whatever the plan; "
        '"Hall" allows 25. Trains (3): A, B, C.'
    )
    assert texts(advice)[0].startswith("Add 1 place to Hall from")


def test_a_rush_is_named_and_its_rate_raised():
    rush = Period(name="Spring", first=day(5), last=day(40), rate=Decimal("0.25"))
    case = project(train("A"), train("B"), train("C"), train("D", level=""), calendar=[rush])
    advice = advised(case)
    assert '"Maintenance rate" in Spring allows 25' in wording.conflict_text(advice.conflicts[0])
    at = texts(advice).index("Raise the maintenance rate to 50% (1 train more) in Spring (2027-01-06 to 2027-02-10)")
    assert [row.rate for row in advice.remedies[at].project.calendar] == [Decimal("0.5")]


def test_a_large_shortage_in_a_rush_does_not_raise_the_days_around_it_as_much():
    rush = Period(name="Spring", first=day(22), last=day(25), rate=0)
    fleet = [train(name, on=20, pinned=True) for name in "ABCDEF"]
    (remedy,) = advise(judged(project(*fleet, calendar=[rush], normal_rate=Decimal("0.9"))), 0).remedies
    assert [(each.period, each.by) for each in remedy.changes] == [("Spring", 6), ("", 1), ("", 1)]


def test_either_of_two_clashing_pins_can_go():
    advice = advised(project(train("A", on=20, pinned=True), train("B", 25, on=25, pinned=True), capacity=[HALL]))
    assert "A (pinned), B (pinned)" in wording.conflict_text(advice.conflicts[0])
    assert {"Unpin A", "Unpin B"} < set(texts(advice))


def test_a_pin_outside_the_window_is_let_go():
    advice = advised(project(train("A", on=40, pinned=True)))
    assert advice.conflicts[0].kind == "pinned" and texts(advice) == ["Unpin A"]


def test_frozen_trains_are_named_and_move_only_if_the_freeze_is_lifted():
    advice = advised(project(train("A", on=20), train("B", on=22), capacity=[HALL], freeze_days=30))
    assert "A (frozen), B (frozen)" in wording.conflict_text(advice.conflicts[0])
    plans = {text: list(each.evaluation.plan) for text, each in zip(texts(advice), advice.remedies, strict=True)}
    assert sorted(plans.pop("Set Freeze days to 0")) == [15, 25] and list(plans.values()) == [[20, 22]]


def test_a_frozen_lapsed_train_goes_in_sooner_only_if_the_remedy_lifts_the_freeze():
    assert texts(advised(project(train("Late", -9, on=4), freeze_days=30))) == ["Set Freeze days to 0"]


def test_a_train_that_is_both_pinned_and_frozen_can_be_let_go():
    fleet = [train(name, on=20, pinned=True) for name in "AB"]
    found = texts(advised(project(*fleet, capacity=[HALL], freeze_days=30)))
    assert any(text.startswith("Set Freeze days to 0; unpin") for text in found)


def test_nine_trains_in_a_rush_for_six_are_one_conflict():
    rush = Period(name="Spring", first=day(10), last=day(49), rate=Decimal("0.06"))
    rule = replace(RULE, early_km=31_000, late_km=12_000, service_days=45)
    fleet = [train(f"T{number}", 20 + number) for number in range(9)]
    case = project(*fleet, rules=[rule], calendar=[rush], fleet_size=100, deliveries_per_day=1)
    (conflict,) = conflicts_of(solve_ranked(build_model(case), 60).best, Budget(60))
    assert '9 trains must be in maintenance, whatever the plan; "Maintenance rate" in Spring allows 6.' in (
        wording.conflict_text(conflict)
    )


def test_a_squeeze_is_told_with_its_condition():
    # Either could be back before the rush, but the gate takes only one of them on the one day that is early enough.
    rush = Period(name="Spring", first=day(20), last=day(40), rate=0)
    (conflict,) = advised(project(train("A"), train("B"), calendar=[rush], deliveries_per_day=1)).conflicts
    assert conflict.kind == "squeeze" and "must also be kept: some day then needs" in wording.conflict_text(conflict)


def test_with_no_time_to_cut_a_proof_down_the_solvers_prices_name_the_period():
    rush = Period(name="Spring", first=day(20), last=day(40), rate=Decimal("0.25"))
    best = solve_ranked(
        build_model(project(*map(train, "ABC"), calendar=[rush], fleet_size=4, deliveries_per_day=1)), 60
    ).best
    prices = np.zeros(best.model.room.shape)
    prices[0, 20] = 1000
    (conflict,) = conflicts_of(best, Budget(0), Result(best, proved_infeasible=True, prices=prices))
    assert '"Maintenance rate" in Spring allows 1. That is too few' in wording.conflict_text(conflict)


def test_a_clash_of_spacing_is_told_in_days_apart():
    advice = advised(project(train("A", on=20, pinned=True), train("B", on=22, pinned=True), days_between_deliveries=3))
    assert "two of these trains go in less than 3 days apart" in wording.conflict_text(advice.conflicts[0])


def test_a_train_that_takes_part_by_its_follow_up_visit_is_marked():
    rules = [RULE, replace(RULE, level="IV", interval_km=30_000, service_days=40)]
    fleet = train("A"), train("B", 72, on=72, pinned=True), train("Far", 200)
    advice = advised(project(*fleet, rules=rules, capacity=[HALL]))
    assert "B (pinned), A (follow-up visit)" in wording.conflict_text(advice.conflicts[0])


def test_a_list_of_changes_runs_by_date_and_is_not_offered_twice():
    rush = Period(name="Spring", first=day(10), last=day(40), rate=Decimal("0.5"))
    fleet = [train(name, level="", last_level="III", last_delivery=day(on)) for name, on in (("A", 20), ("B", 22))]
    closed = Capacity(name="Hall", places=0, first=day(20), last=day(20))
    (text,) = texts(advised(project(*fleet, calendar=[rush], capacity=[replace(HALL, places=2), closed])))
    assert text.startswith("Add 1 place to Hall on 2027-01-21; raise the maintenance rate")


def test_carried_over_visits_alone_can_be_the_cause():
    fleet = [train(name, level="", last_level="III", last_delivery=day(-4)) for name in "AB"]
    advice = advised(project(*fleet, capacity=[HALL]))
    assert "A (carried over)" in wording.conflict_text(advice.conflicts[0])
    assert texts(advice) == ["Add 1 place to Hall from 2027-01-01 to 2027-01-06"]


def test_a_lapsed_train_can_be_let_in_sooner_but_stays_late():
    busy = train("In", level="", last_level="III", last_delivery=day(-2))
    advice = advised(project(busy, train("Late", -9), capacity=[HALL]))
    (remedy,) = advice.remedies
    assert advice.conflicts[0].kind == "lapsed" and not remedy.evaluation.feasible and remedy.evaluation.plan[0] == 0


def test_a_planners_own_dates_and_the_spacing_are_remedies_too():
    fleet = [train(name, earliest_date=day(20), latest_date=day(21)) for name in "AB"]
    found = texts(advised(project(*fleet, days_between_deliveries=3)))
    assert "Lower Days between deliveries to 1" in found
    assert any(text.startswith("Clear the Earliest date and Latest date of") and "," not in text for text in found)


def test_with_no_time_left_there_is_still_a_count_and_a_remedy():
    model = build_model(project(train("A"), train("B"), train("C"), capacity=[HALL]))
    spent = Result(solve_ranked(model, 60).best, seconds=5)
    result, advice = solve_and_advise(model, Options(seconds=5), search=lambda *args, **more: spent)
    found = json.loads(json.dumps(advice_json(advice)))
    assert result.proved_infeasible and (found["conflict"]["needed"], found["conflict"]["allowed"]) == (30, 25)
    assert found["remedies"][0]["feasible"] and found["remedies"][0]["changes"][0]["limit"] == "Hall"
    with speaking("zh"):
        assert "台位" in advice_lines(advice)[-1]
    assert advice_json(None) == {"conflict": None, "other_conflicts": [], "remedies": []}


@pytest.mark.parametrize(("first", "last"), [(0, 4), (3, 12), (11, 13), (8, 30), (19, 19)])
@pytest.mark.parametrize("kind", ["rate", "capacity", "intake"])
def test_more_room_changes_those_days_of_that_limit_and_nothing_else(kind, first, last):
    calendar = [
        Period(name="Long", first=day(5), last=day(20), rate=Decimal("0.3"), deliveries_per_day=2),
        Period(name="Short", first=day(10), last=day(15), rate=Decimal("0.15")),
    ]
    closed = Capacity(name="Hall", places=0, first=day(12))
    case = project(train("A", 40), calendar=calendar, capacity=[HALL, closed], fleet_size=7, normal_rate=Decimal("0.5"))
    model = build_model(case)
    limit = [each.kind for each in model.limits].index(kind)
    after = with_more_room(Changed(model), Stretch(limit, first, last), 1).model
    expected = model.room.copy()
    expected[limit, first : last + 1] += 1
    assert not after.problems and np.array_equal(after.room, expected)
    rows = after.project.calendar + after.project.capacity
    assert len({row.id for row in rows}) == len(rows)


def test_a_rate_is_as_round_as_the_fleet_allows():
    assert rate_for(3, 60) == Decimal("0.05") and rate_for(7, 124) == Decimal("0.06")
    assert all(rate_room(rate_for(room, 2713), 2713) == room for room in range(300))


def test_a_second_place_saves_what_the_second_train_gave_up():
    costs = limit_costs(judged(project(train("A"), train("B"), capacity=[HALL])), 5)
    (saving,) = costs.savings
    assert (saving.km, saving.sure_km) == (10_000, 10_000) and judged(saving.proposal.project).unused_km == 0
    assert wording.saving_text(saving.proposal, saving.km, saving.sure_km).endswith("saves at least 10,000 km.")
    assert wording.saving_text(saving.proposal, 10_000, 8_000).endswith("about 10,000 km, and at least 8,000 km.")


def test_a_poor_plan_under_loose_limits_earns_no_limit_any_credit():
    costs = limit_costs(judged(project(train("A", on=10), train("B", 60, on=50), capacity=[HALL])), 5)
    assert costs.today.unused_km == 0 and not costs.savings


def test_a_saving_within_the_gap_is_not_claimed():
    proposal = advised(project(train("A", on=40, pinned=True))).remedies[0]
    assert "not confirmed" in wording.saving_text(proposal, 4_321, 0) and wording.rounded_down(219_999) == 210_000
