"""Workshops, services, working days and firm limits. Day 0 is a Friday."""

from decimal import Decimal

import pytest

from hmp_desktop.model.model import build_model
from hmp_desktop.project import edits
from hmp_desktop.project.rows import Capacity, Period, Service, Workshop
from tests.cases import day, judged, project, train
from tests.model.test_evaluate import breaches
from tests.solver.tables import first_days

SUNDAY = 6
SERVICES = (
    Service(workshop="Base", price=1_160, service_days=4, last=day(19)),
    Service(workshop="Plant", price=1_000),
)
PLANTS = {"services": SERVICES, "workshops": (Workshop(name="Plant", transfer_days=2),), "cost_per_km": 16}


def test_the_return_is_counted_in_working_days():
    base = {"workshops": (Workshop(name="Base", rest_days=(SUNDAY,)),)}
    one = train(on=10, workshop="Base")
    assert judged(project(one, **base)).options[0].back == 20
    holiday, worked = (
        Period(first=day(11), last=day(12), work="stops"),
        Period(first=day(16), last=day(16), work="goes on"),
    )
    assert judged(project(one, calendar=[holiday], **base)).options[0].back == 22
    assert judged(project(one, calendar=[holiday, worked], **base)).options[0].back == 21


@pytest.mark.parametrize(
    ("wide", "narrow", "days_off"),
    [
        (("stops", 11, 17), ("goes on", 13, 14, "Base"), {11, 12, 15, 16, 17}),
        (("goes on", 11, 17), ("stops", 13, 14, "Base"), {13, 14}),
        (("stops", 11, 17), ("goes on", 13, 14), {11, 12, 15, 16, 17}),
        (("stops", 11, 17), ("goes on", 13, 14, "Other"), set(range(11, 18))),
        (("goes on", 13, 13), ("stops", 11, 14, "Base"), {11, 12, 13, 14, 16}),
        (("stops", 13, 14, "Base", "Other"), ("goes on", 11, 17, "Base"), set()),
        (("goes on", 11, 12), ("stops", 11, 12), {11, 12, 16}),
    ],
)
def test_of_two_calendar_rows_the_narrower_holds(wide, narrow, days_off):
    rows = [
        Period(work=work, first=day(first), last=day(last), workshops=tuple(names))
        for work, first, last, *names in (wide, narrow)
    ]
    workshops = (Workshop(name="Base", rest_days=(SUNDAY,)), Workshop(name="Other"))
    for calendar in (rows, rows[::-1]):
        model = build_model(project(train(on=10, workshop="Base"), calendar=calendar, workshops=workshops))
        works_on = model.terms.workshops.working_days("Base").works_on
        assert {each for each in range(11, 18) if not works_on(each)} == days_off


def test_a_delivery_on_a_day_off_is_a_firm_breach_that_no_solver_chooses():
    case = project(train(on=16, workshop="Base"), workshops=(Workshop(name="Base", rest_days=(SUNDAY,)),))
    assert (judged(case).firm_excess, judged(case).breaches[0].limit) == (1, "intake")
    assert set(range(10, 26)) - set(first_days(build_model(case))) == {16, 23}


def test_the_cheapest_workshop_is_taken_where_none_is_written():
    (option,) = judged(project(train(on=18), **PLANTS)).options
    # The score counts to day 25, the end at the workshop with no transfer.
    assert (option.workshop, option.window.end, option.unused_km, option.score_km) == ("Plant", 23, 5_000, 7_000)


def test_a_dearer_workshop_costs_its_price_in_km():
    (option,) = judged(project(train(on=18, planned_workshop="base", units=2), **PLANTS)).options
    assert (option.workshop, option.back, option.price, option.score_km) == ("Base", 22, 2_320, 14_020)


def test_a_workshop_that_does_not_offer_the_visit_is_a_breach():
    assert breaches(train(on=20, planned_workshop="Base"), **PLANTS) == [("workshop", 20, 20, 1)]


def test_a_visit_that_no_service_matches_is_bad_input():
    model = build_model(project(train(), services=(Service(workshop="Base", levels=("IV",)),)))
    assert [problem.code for problem in model.problems if problem.severity == "error"] == ["no-service"]


def test_spacing_can_hold_for_one_workshop_only():
    slow = {"workshops": (Workshop(name="Plant", days_between_deliveries=3),)}
    assert breaches(train("A", on=10, workshop="Plant"), train("B", on=12, workshop="Plant"), **slow)
    assert not breaches(train("A", on=10, workshop="Base"), train("B", on=12, workshop="Base"), **slow)


def test_a_whole_name_is_matched_before_its_parts():
    rows = [Capacity(name="Hall", places=0, workshops=("Sifang Co.", "Ltd.", "Base"))]
    assert breaches(train(on=10, workshop="Sifang Co., Ltd."), capacity=rows) == [("Hall", 10, 19, 10)]
    assert breaches(train(on=10, workshop="Base"), capacity=rows)


def test_a_visit_under_way_stays_where_it_is():
    away = train(due=90, workshop="North", last_level="III", last_delivery=day(-2))
    case = project(away, capacity=[Capacity(name="Hall", places=0, workshops=("North",), last=day(30))])
    moved = edits.set_cells(case, "fleet", {away.id: {"workshop": "South"}})
    assert judged(moved).limit_excess == judged(case).limit_excess == 8


def test_a_train_that_is_needed_may_not_be_away():
    needed = [Period(first=day(18), last=day(30), trains_in_service=("a",))]
    assert breaches(train("A", on=10, transfer_days=1), train("B", on=15), calendar=needed) == [("service", 18, 20, 3)]


def test_firm_excess_is_what_is_over_the_firm_limit_alone():
    rates = ((Decimal("0.5"), True), (0, False))
    calendar = [Period(first=day(10), last=day(10), rate=rate, firm=firm) for rate, firm in rates]
    assert judged(project(train("A", on=10), train("B", on=10), calendar=calendar)).rank[:2] == (1, 2)


def test_the_rate_is_a_share_of_each_days_fleet():
    fleet = [train("A"), train("B", level="", retires_on=day(2)), train("C", level="", in_service_from=day(4))]
    rush = Period(first=day(3), last=day(4), rate=Decimal("0.5"))
    model = build_model(project(*fleet, train("D", stored=True), calendar=[rush]))
    assert model.room[0, :6].tolist() == [2, 2, 1, 0, 1, 2]
    assert [each.name for each in model.planned] == ["A"]


def test_dated_rows_that_cannot_bind_are_left_out_and_the_others_kept():
    rows = [Capacity(name=f"Closure {at}", places=2, first=day(at), last=day(at)) for at in range(60)]
    rows.append(Capacity(name="Closed", places=1, first=day(12), last=day(12)))
    evaluation = judged(project(train("A", on=10), train("B", on=11), capacity=rows))
    assert [limit.name for limit in evaluation.model.limits] == ["rate", "Closed", "intake"]
    assert evaluation.limit_excess == 1
