import random
from dataclasses import replace

import pytest

from hmp_desktop.model.model import build_model
from hmp_desktop.model.workshop_edits import can_convert, converted, with_references_renamed, without_rows_of
from hmp_desktop.project.rows import Capacity, Period, Service, Version, Workshop
from tests.cases import RULE, day, judged, project, train

RULES = tuple(replace(RULE, level=level, interval_km=60_000) for level in ("III", "IV", "V"))


def test_converting_moves_the_usual_transfer_days_to_the_workshop():
    trains = (train(name, workshop="North", transfer_days=days) for name, days in (("A", 2), ("B", 2), ("C", None)))
    made = converted(build_model(project(*trains, train("D", type="CRH5A", last_level="III", last_delivery=day(-3)))))
    assert made.workshops == (Workshop(name="North", transfer_days=2), Workshop(name="Own depot"))
    assert [(row.workshop, row.types) for row in made.services] == [("North", ("CRH2A",)), ("Own depot", ("CRH5A",))]
    cells = [(row.workshop, row.planned_workshop, row.last_workshop, row.transfer_days) for row in made.fleet]
    assert cells == [*[("", "North", "", None)] * 2, ("", "North", "", 0), ("", "Own depot", "Own depot", None)]
    assert not can_convert(made)


def random_depot(seed, follow_up):
    pick = random.Random(seed).choice
    trains = []
    for number in range(10):
        last = pick([{}, {"last_level": "III", "last_delivery": day(-4), "last_workshop": pick(["", "South"])}])
        place = {"workshop": pick(["North", "north", "South", ""]), "transfer_days": pick([None, 0, 2, 2, 3])}
        trains.append(train(f"T{number}", pick(range(25, 40)), pick([None, *range(20, 40)]), **last, **place))
    capacity = [Capacity(name=name, places=2, workshops=(name,)) for name in ("North", "South")]
    limits = {"days_between_deliveries": 2, "plan_end": day(150), "follow_up_visits": follow_up}
    return project(*trains, capacity=capacity, rules=RULES, **limits)


def figures(case):
    plan = judged(case)
    stays = [(each.id, each.delivery, each.back, each.window.start, each.window.end) for each in plan.options]
    breaches = sorted((each.limit, each.first, each.last, each.excess, each.trains) for each in plan.breaches)
    return stays, breaches, plan.unused_km, plan.mileage_loss_km


@pytest.mark.parametrize("follow_up", ["count", "plan"])
@pytest.mark.parametrize("seed", range(12))
def test_converting_changes_no_date_breach_or_km(seed, follow_up):
    before = random_depot(seed, follow_up)
    after = converted(build_model(before))
    assert after.services and len(figures(before)[0]) >= 10
    assert figures(after) == figures(before)


def test_a_name_with_a_comma_is_renamed_in_lists_and_in_versions():
    old = "Sifang Co., Ltd."
    places = Capacity(name="Hall", places=1, workshops=("Sifang Co.", "Ltd.", "North"))
    case = replace(project(train(planned_workshop=old), capacity=[places]), workshops=(Workshop(name=old),))
    made = with_references_renamed(replace(case, versions=(Version("Approved", None, case),)), {old: "Sifang"})
    assert (made.capacity[0].workshops, made.fleet[0].planned_workshop) == (("Sifang", "North"), "Sifang")
    assert (made.versions[0].project.fleet, made.versions[0].project.workshops[0].name) == (made.fleet, "Sifang")


def test_deleting_a_workshop_never_turns_its_rows_into_rows_for_all():
    rush = Period(name="Rush", first=day(1), last=day(2), rate=0, deliveries_per_day=0, workshops=("North",))
    calendar = rush, Period(name="Closed", work="stops", workshops=("North",))
    capacity = [Capacity(workshops=names) for names in (("North",), ("North", "South"), ())]
    case = replace(project(calendar=calendar, capacity=capacity), services=(Service(workshop="north"),))
    left = without_rows_of(case, ["North"])
    assert ([row.workshops for row in left.capacity], left.services) == ([("South",), ()], ())
    assert left.calendar == (replace(rush, deliveries_per_day=None, workshops=()),)
