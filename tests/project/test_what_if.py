"""Each what-if, seen through the model that it gives."""

from dataclasses import replace
from decimal import Decimal

import pytest

from hmp_desktop.model.model import build_model
from hmp_desktop.project import what_if
from hmp_desktop.project.rows import PLANNING_TABLES, Capacity, Period, Service, Workshop
from hmp_desktop.record import versions
from hmp_desktop.workbook.read import read_workbook
from hmp_desktop.workbook.write import write_workbook
from tests.cases import RULE, day, judged, project, train


def sound(case):
    model = build_model(case)
    model.require_sound()
    return model


def km_a_day(model, place, days):
    pace = model.trains[place].pace
    return [pace.km_by(each + 1) - pace.km_by(each) for each in days]


@pytest.mark.parametrize("percent", [10, -20])
def test_traffic_scales_every_day_from_the_date_and_keeps_the_seasons(percent):
    rush = Period(name="Rush", first=day(5), last=day(14), rate=Decimal("0.5"), mileage_factor=Decimal("1.2"))
    quiet = Period(name="Quiet", first=day(12), last=day(30), mileage_factor=Decimal("0.9"), types=("CRH5A",))
    case = project(train("A"), train("B", type="CRH5A"), calendar=[rush, quiet])
    before, after = sound(case), sound(what_if.with_traffic(case, Decimal(percent) / 100, day(10)))
    for place in range(2):
        assert km_a_day(after, place, range(10)) == km_a_day(before, place, range(10))
        scaled = [km * (100 + percent) // 100 for km in km_a_day(before, place, range(10, 900))]
        assert km_a_day(after, place, range(10, 900)) == scaled
    assert (after.room[0, :20] == before.room[0, :20]).all()


def test_new_trains_are_due_one_interval_after_they_enter_and_take_no_name_that_is_in_use():
    case = project(train("CRH2A new 1"), train("B", daily_km=2000), train("C", daily_km=3000))
    new = sound(what_if.with_new_trains(case, "CRH2A", 2, day(50))).trains[3:]
    assert [(each.name, each.due.day) for each in new] == [("CRH2A new 2", 350), ("CRH2A new 3", 350)]


def test_a_longer_interval_of_one_type_leaves_the_others_alone():
    read = {"due": None, "total_km": 500_000, "reading_date": day(0), "km_at_last_return": 0}
    fleet = train("A", **read), train("B", due_km=590_000, **read), train("C", type="CRH5A", **read)
    case = project(*fleet, rules=(RULE, replace(RULE, level="IV", cycle_km=1_200_000)))
    changed = what_if.with_longer_interval(case, "CRH2A", 60_000)
    assert [each.due.day for each in sound(changed).trains] == [160, 150, 100]
    assert [(rule.type, rule.cycle_km) for rule in changed.rules[1::2]] == [("*", 1_200_000), ("CRH2A", 1_320_000)]
    assert [each.due.day for each in sound(what_if.with_longer_interval(case, "", 60_000)).trains] == [160, 150, 160]


@pytest.mark.parametrize(("more", "room"), [(1, [3, 1, 2, 4, 6, 4]), (-2, [3, 1, 0, 1, 3, 1])])
def test_places_change_from_the_date_on_top_of_planned_closures(more, room):
    dated = [Capacity(name="Hall", places=places, first=day(a), last=day(b)) for places, a, b in ((1, 1, 2), (5, 4, 4))]
    case = project(train(), capacity=[Capacity(name="Hall", places=3), *dated])
    assert sound(what_if.with_more_places(case, "Hall", more, day(2))).room[1, :6].tolist() == room


def with_north(*fleet):
    services = (Service(workshop="North", price=100),)
    return project(*fleet, workshops=(Workshop(name="North", transfer_days=2),), services=services)


def test_a_new_workshop_offers_the_same_from_its_first_day():
    model = sound(what_if.with_new_workshop(with_north(train()), "East", "North", 2, day(15)))
    offers = model.trains[0].visit(1).offers
    assert (offers.at("East", 14), offers.at("East", 15).price) == (None, 100)
    assert model.terms.workshops.row("East").transfer_days == 2
    assert [(each.usual_room, each.workshops) for each in model.limits if each.row] == [(2, {"east"})]


def test_a_version_with_every_change_is_saved_and_read_back(tmp_path):
    case = replace(with_north(train()), capacity=(Capacity(name="Hall", places=3),))
    changed = what_if.with_traffic(case, Decimal("-0.07"), day(9))
    changed = what_if.with_longer_interval(what_if.with_new_trains(changed, "CRH2A", 2, day(9)), "CRH2A", 50_000)
    changed = what_if.with_new_workshop(
        what_if.with_more_places(changed, "Hall", 1, day(9)), "East", "North", 2, day(9)
    )
    kept = versions.saved(what_if.with_closed_workshop(changed, "North", day(99)), "If", day(0)).versions
    write_workbook(replace(case, versions=kept), tmp_path / "plan.xlsx")
    read = read_workbook(tmp_path / "plan.xlsx").project.versions[0].project
    assert all(read.rows(table) == kept[0].project.rows(table) for table in PLANNING_TABLES)


def test_a_closed_workshop_takes_no_delivery_and_lets_its_trains_go_elsewhere():
    case = with_north(train("A", on=14, workshop="North"), train("B", on=15))
    closed = what_if.with_closed_workshop(case, "North", day(15))
    assert [breach.trains for breach in judged(closed).breaches] == [("B",)]
    assert closed.fleet[0].workshop == ""
