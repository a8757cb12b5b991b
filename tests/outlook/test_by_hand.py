"""Outlooks to work by hand. A train runs 1,000 km a day, and reaches its limit 5 days after its due day."""

from dataclasses import replace
from decimal import Decimal
from math import exp, log
from statistics import NormalDist

import numpy as np
import pytest

from hmp_desktop.model.model import build_model
from hmp_desktop.model.visits import VisitId
from hmp_desktop.outlook.futures import Stopped, draw_futures
from hmp_desktop.outlook.outlook import known_outlook, outlook_of, summed_up
from hmp_desktop.planning.plan import Request, plan, with_caution
from hmp_desktop.project.edits import marked
from hmp_desktop.project.rows import Capacity, Event, LaterVisit, Period, Service, Workshop
from hmp_desktop.solver.search import SearchParameters
from tests.cases import RULE, day, judged, project, train

LONG = replace(RULE, service_days=40, early_km=95_000)
ONE_PLACE = [Capacity(name="Hall", places=1)]
SPREADS = "monthly_spread", "lasting_spread", "steered_spread", "stay_overrun", "stay_spread"
below = NormalDist().cdf


@pytest.fixture(autouse=True)
def no_breakdowns(monkeypatch):
    """No setting turns them off."""
    monkeypatch.setattr("hmp_desktop.forecast.spreads.BREAKDOWNS_A_YEAR", 0)
    monkeypatch.setattr("hmp_desktop.outlook.experience._last", [])


def sure(*fleet, **given):
    """Every spread and the overrun is typed as 0, unless it is given."""
    shares = {name: Decimal(str(given.pop(name, 0))) for name in SPREADS}
    return project(*fleet, **shares, **given)


def rush(first, last, rate=0):
    return [Period(name="Rush", first=day(first), last=day(last), rate=Decimal(str(rate)))]


def seen(case):
    return outlook_of(judged(case))


def visit(case, place=0, number=1):
    return seen(case).visits[VisitId(case.fleet[place].id, number)]


def stays(case):
    """Each train's delivery and return, which must be the same in every future."""
    futures = draw_futures(judged(case), 10)
    days = np.stack((futures.lives.delivery, futures.lives.back), axis=2)
    assert (days == days[0]).all()
    names = (futures.plan.model.train(each.train_id).name for each in futures.scenario.visits)
    return dict(zip(names, map(tuple, days[0].tolist()), strict=True))


def away_since(days, **values):
    return train("U", due=500, last_level="III", last_delivery=day(-days), **values)


def test_with_nothing_uncertain_the_outlook_is_the_plan():
    fleet = train("A", on=12, units=2), train("B", on=22, transfer_days=2), train("C", due=30, on=35), away_since(3)
    judgement = judged(sure(*fleet, capacity=ONE_PLACE, calendar=rush(45, 60), plan_end=day(99)))
    outlook = outlook_of(judgement)
    assert judgement.feasible
    assert all(outlook.visits[each.id] == (0, each.back, 0) for each in judgement.options)
    # A leaves 13 days of two units, B 1 day, and C none.
    assert outlook.expected_loss_km == outlook.unused_km == judgement.unused_km == 27_000
    assert (outlook.low == judgement.load).all() and (outlook.high == judgement.load).all()
    assert (outlook.periods[0].chance_short, outlook.periods[0].causes, outlook.stays_from) == (0, (), "typed")


def test_an_overrun_puts_a_train_into_a_rush():
    # 44 days in place of 40: it is back on day 64, and the rush begins on day 61.
    outlook = seen(sure(train(on=20), rules=[LONG], calendar=rush(61, 90), stay_overrun=0.1, plan_end=day(99)))
    (period,) = outlook.periods
    assert (period.chance_short, period.train_days_short, period.most_short, period.days_short) == (1, 4, 1, 4)
    assert outlook.expected_loss_km == 5_000 + 4 * 60_000


def test_the_chances_of_a_long_stay_are_those_of_the_lognormal():
    lengths = {"rules": [LONG], "stay_overrun": 0.1, "stay_spread": 0.12}
    # A is still there on day 66 if its stay rounds to 46 days or more.
    late = pytest.approx(1 - below(log(45.5 / 44) / 0.12), abs=0.002)
    alone = sure(train(on=20), calendar=rush(66, 90), plan_end=day(99), **lengths)
    assert seen(alone).periods[0].chance_short == late
    assert visit(alone).return_by == 20 + round(44 * exp(1.2816 * 0.12)) == 71
    pair = sure(train(on=20), train("B", due=100, on=66), capacity=ONE_PLACE, **lengths)
    assert (visit(pair, 0).chance_turned_away, visit(pair, 1).chance_turned_away) == (0, late)


def queue(**values):
    return [train(name, due=100, on=on, **values) for name, on in (("A", 12), ("B", 11), ("C", 10))]


def test_the_train_that_has_waited_longest_goes_first():
    assert stays(sure(*queue(), capacity=ONE_PLACE)) == {"C": (10, 19), "B": (20, 29), "A": (30, 39)}


def test_a_gate_lets_in_one_a_day_and_keeps_its_spacing():
    fleet = [train(name, on=10) for name in "ABC"]
    assert stays(sure(*fleet, deliveries_per_day=1)) == {"A": (10, 19), "B": (11, 20), "C": (12, 21)}
    spaced = sure(*fleet, deliveries_per_day=1, days_between_deliveries=3)
    assert stays(spaced) == {"A": (10, 19), "B": (13, 22), "C": (16, 25)}


def test_a_queue_keeps_to_working_days():
    # Day 10 is a Monday, so 9 working days end on Friday, day 21. The place is free on Saturday, but the gate is shut.
    base = Workshop(name="Base", rest_days=(5, 6))
    case = sure(*queue(workshop="Base"), capacity=ONE_PLACE, workshops=[base])
    assert stays(case) == {"C": (10, 21), "B": (24, 35), "A": (38, 49)}


def test_transfer_days_take_no_place_but_count_against_the_rate():
    case = sure(*queue(transfer_days=2), capacity=ONE_PLACE, calendar=rush(0, 60, "0.34"))
    assert stays(case) == {"C": (10, 19), "B": (20, 29), "A": (30, 39)}
    # One train may be away. Two are on days 18 to 21, and 28 to 31.
    assert seen(case).periods[0].train_days_short == 8


def test_a_small_train_passes_one_whose_units_do_not_fit():
    a, b, c = queue()
    case = sure(a, replace(b, units=2), c, capacity=[Capacity(name="Hall", places=2)], count_by="units")
    assert stays(case) == {"C": (10, 19), "A": (12, 21), "B": (22, 31)}


def test_a_later_visit_does_not_begin_before_the_one_before_it_is_over():
    # Visit 1 waits for U until day 61, and is back on day 70. Visit 2 was planned for day 55.
    case = sure(
        train(due=8, on=10, next_level="III", planned_workshop="Base"),
        away_since(3, last_return=day(60), last_workshop="Base"),
        rules=[replace(RULE, interval_km=40_000)],
        capacity=[Capacity(name="Hall", places=1, workshops=("Base",))],
        workshops=[Workshop(name="Base"), Workshop(name="Plant")],
        services=[Service(workshop="Base"), Service(workshop="Plant")],
        later_visits=[LaterVisit(train="A", number=2, delivery_date=day(55), planned_workshop="Plant")],
        follow_up_visits="plan",
        plan_end=day(60),
    )
    assert visit(case).return_by == 70 < visit(case, number=2).return_by


@pytest.mark.parametrize("age", [5, 38])
def test_a_stay_under_way_is_conditioned_on_its_age(age):
    case = sure(away_since(age), rules=[LONG], stay_spread=0.2, plan_end=day(99))
    # Of the stays that last so long, 9 in 10 are over by then.
    gone = below(log((age - 0.5) / 40) / 0.2)
    days = round(40 * exp(0.2 * NormalDist().inv_cdf(gone + 0.9 * (1 - gone))))
    assert visit(case, number=0).return_by == days - age == {5: 47, 38: 16}[age]
    assert draw_futures(judged(case)).lives.back.min() >= 0


def test_a_typed_return_overruns_only_by_the_days_that_are_left():
    case = sure(away_since(30, last_return=day(20)), rules=[LONG], stay_overrun=0.1, plan_end=day(99))
    assert visit(case, number=0).return_by == 22


def test_a_return_that_the_program_assumed_is_no_surer_than_none():
    def return_by(row):
        case = sure(row, rules=[LONG], stay_overrun=0.1, stay_spread=0.12, plan_end=day(99))
        return visit(case, number=0).return_by

    # The monthly update gives a train that is overdue 7 more days.
    assert return_by(marked(away_since(40), "assumed", last_return=day(7))) == return_by(away_since(40)) == 12


@pytest.mark.parametrize("on", [91, 98, 105])
def test_the_risk_is_that_of_the_normal_error(on):
    # It has km for 105 days, so on the last day of its window the risk is one half.
    deviation = (0.2**2 * on * 30.4 + (0.05 * on) ** 2) ** 0.5
    case = sure(train(due=100, on=on), monthly_spread=0.2, lasting_spread=0.05)
    assert visit(case).risk == pytest.approx(below((on - 105) / deviation), abs=0.04)


def test_steering_lowers_the_risk_and_a_planned_wait_makes_it_sure():
    def risk(on, **settings):
        others = (train(f"F{number}", due=900) for number in range(20))
        return visit(project(train(due=100, on=on), *others, caution="normal", plan_end=day(200), **settings)).risk

    assert risk(112, steering=Decimal("0.25")) < 0.35 and risk(112) > 0.65
    assert risk(160, parking_days=60) > 0.99


@pytest.mark.parametrize(("units", "count_by", "over"), [(1, "trains", 1), (2, "trains", 1), (2, "units", 2)])
def test_the_expected_loss_follows_the_prices(units, count_by, over):
    # B is turned away on day 15. It runs out of km on day 17 and gets its place on day 20. The rate allows one of them.
    fleet = train("A", on=10, units=units), train("B", due=12, on=15, units=units)
    hall = Capacity(name="Hall", places=over)
    outlook = seen(
        sure(*fleet, capacity=[hall], calendar=rush(19, 40, "0.5"), normal_rate=Decimal("0.6"), count_by=count_by)
    )
    assert (outlook.turned_away, outlook.parked_days, outlook.unused_km) == (1, 3, 15_000 * units)
    assert outlook.expected_loss_km == (15_000 + 3 * 5_000) * units + 50_000 + (2 * 30_000 + 60_000) * over


def test_traffic_that_cannot_be_run_is_a_loss():
    # January has 62,000 km. The two trains are in service for 31 and 22 days, at 1,100 km at most.
    judgement = judged(sure(train(due=0, on=0), train("B", due=900), steering=Decimal("0.1"), plan_end=day(30)))
    assert outlook_of(judgement).expected_loss_km == 5_000 + 62_000 - 53 * 1_100


def test_an_entered_event_counts_against_the_rate_and_a_drawn_breakdown_does_not(monkeypatch):
    monkeypatch.setattr("hmp_desktop.forecast.spreads.BREAKDOWNS_A_YEAR", 6)
    case = sure(train(due=100, on=90), calendar=rush(10, 60))
    assert seen(case).periods[0].chance_short == 0
    # In half of the 90 days' months it loses half of its km.
    assert seen(case).unused_km == pytest.approx(15_000 + 90_000 / 4, rel=0.05)
    event = Event(trains=("A",), kind="out of service", first=day(5), last=day(16))
    (period,) = seen(replace(case, events=(event,))).periods
    assert (period.chance_short, period.train_days_short) == (1, 7)


def test_the_causes_of_a_rush():
    # The rush lasts from day 61 to 70. L is back on day 64, P stands from day 65, and Q goes in on day 69.
    fleet = train("L", on=20), train("P", due=60, on=80), train("Q", due=70, on=69), train("Z", on=10)
    (period,) = seen(sure(*fleet, rules=[LONG], calendar=rush(61, 70), stay_overrun=0.1)).periods
    causes = [(each.train, each.how) for each in period.causes]
    assert causes == [("P", "parked"), ("L", "late"), ("Q", "planned")]
    assert (period.train_days_short, period.most_short, period.days_short) == (12, 2, 10)


def uncertain(steering=None):
    fleet = (train(name, due=20 + 9 * at, on=20 + 10 * at, type=f"T{at % 2}") for at, name in enumerate("ABCDEF"))
    return project(*fleet, capacity=ONE_PLACE, calendar=rush(80, 99), steering=steering, plan_end=day(99))


def figures(case, seed=0):
    outlook = summed_up(draw_futures(judged(case), 200, seed))
    return outlook.expected_loss_km, outlook.periods, outlook.visits


@pytest.mark.parametrize("steering", [None, Decimal("0.25")])
def test_the_same_seed_gives_the_same_figures_in_any_order_of_fleet(steering):
    case = uncertain(steering)
    assert figures(case) == figures(case) != figures(case, seed=1)
    assert figures(case) == figures(replace(case, fleet=case.fleet[::-1]))


def test_caution_none_has_the_same_outlook_of_unsteered_dates():
    case = uncertain()
    assert figures(with_caution(case, "none")) == figures(with_caution(case, "high"))
    assert seen(with_caution(case, "none")).turned_away > 1


def test_stop_leaves_no_outlook_behind():
    judgement = judged(uncertain())
    with pytest.raises(Stopped):
        outlook_of(judgement, should_stop=lambda: True)
    assert known_outlook(judgement) is None
    assert outlook_of(judgement) is known_outlook(judgement)


def best_day(**settings):
    case = sure(train(due=100), rules=[replace(RULE, early_km=95_000)], monthly_spread=0.2, **settings)
    return plan(build_model(case), Request("afresh", SearchParameters(iterations=5))).evaluation.options[0].delivery


def test_more_caution_keeps_more_days_in_hand():
    days = [best_day(caution=caution) for caution in ("none", "low", "normal", "high")]
    assert days[0] == 105 and days == sorted(set(days), reverse=True)
    assert best_day(caution="") == days[2]


def test_more_is_kept_in_hand_in_a_rush():
    assert best_day(caution="normal", calendar=rush(60, 120, "0.9")) < best_day(caution="normal")


def test_a_stay_that_should_just_have_ended_may_still_go_on():
    # It is there on day 1 if it takes 42 days or more.
    fleet = train(on=1), away_since(41)
    case = sure(*fleet, rules=[LONG], capacity=ONE_PLACE, stay_overrun=0.1, stay_spread=0.12)
    assert visit(case).chance_turned_away == pytest.approx(1 - below(log(41.5 / 44) / 0.12), abs=0.01)
    back = replace(case, fleet=(fleet[0], replace(fleet[1], last_return=day(-1))))
    assert visit(back).chance_turned_away == 0


def test_transfer_days_keep_the_km_of_their_season():
    quiet = Period(first=day(0), last=day(200), mileage_factor=Decimal("0.5"))
    case = sure(train(due=20, on=26, transfer_days=4), calendar=[quiet])
    assert (judged(case).options[0].window.latest, visit(case).risk) == (26, 0)


def test_a_long_stay_is_not_cut_off():
    case = sure(train(on=20), rules=[replace(RULE, service_days=600)], stay_overrun=0.25)
    assert visit(case).return_by == 20 + 750
