from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.model.plan_edits import with_pins
from hmp_desktop.model.visits import VisitId
from hmp_desktop.project import edits, sizes
from hmp_desktop.project.problems import BadInput
from hmp_desktop.project.rows import Capacity, FleetRow, Period, Project, Service, Workshop
from tests.cases import RULE, day, project, train


def found(case):
    return [(problem.table, problem.field, problem.code) for problem in build_model(case).problems]


@pytest.mark.parametrize(
    ("values", "field", "code"),
    [
        ({"name": ""}, "name", "blank"),
        ({"daily_km": None}, "daily_km", "blank"),
        ({"daily_km": Decimal("0.4")}, "daily_km", "range"),
        ({"units": 0}, "units", "range"),
        ({"level": "IX"}, "level", "no-rule"),
        ({"next_level": "IX"}, "next_level", "no-rule"),
        ({"due": None}, "due_date", "blank"),
        ({"due": None, "total_km": 5}, "reading_date", "blank"),
        ({"due": None, "total_km": 5, "reading_date": day(0)}, "due_km", "blank"),
        ({"pinned": True}, "delivery_date", "pin-without-date"),
        ({"last_delivery": day(0)}, "last_level", "blank"),
        ({"last_delivery": day(0), "last_level": "III", "last_return": day(-1)}, "last_return", "backwards"),
        ({"due_date": date(2150, 1, 1)}, "due_date", "too-far"),
        ({"delivery_date": date(2150, 1, 1)}, "delivery_date", "too-far"),
        ({"due": None, "total_km": 0, "reading_date": day(0), "due_km": 10**9, "daily_km": 1}, "daily_km", "too-far"),
    ],
)
def test_a_bad_train_is_named_by_its_cell_and_left_out(values, field, code):
    case = project(train("Sound"), train(**values))
    assert found(case) == [("fleet", field, code)]
    assert len(evaluate(build_model(case)).plan) == 1


def test_every_problem_is_found_at_once_and_stops_solving():
    case = project(
        train("CRH 1"),
        train("crh1"),
        calendar=[Period(first=day(2), last=day(1), rate=5)],
        capacity=[Capacity(name="Hall")],
        rules=[RULE, replace(RULE, id=-1, level="iii")],
        normal_rate=None,
    )
    assert set(found(case)) == {
        ("settings", "normal_rate", "blank"),
        ("calendar", "rate", "range"),
        ("calendar", "last", "backwards"),
        ("capacity", "places", "blank"),
        ("fleet", "name", "duplicate"),
        ("rules", "level", "duplicate"),
    }
    with pytest.raises(BadInput):
        build_model(case).require_sound()


def test_a_misspelt_level_in_capacity_is_warned_of():
    model = build_model(project(train(), capacity=[Capacity(name="Hall", levels=("IIII",), places=1)]))
    assert [(problem.code, problem.severity) for problem in model.problems] == [("unmatched", "warning")]


def test_an_empty_or_half_finished_project_can_be_judged():
    assert evaluate(build_model(Project(fleet=(FleetRow(),)))).rank == (0, 0, 0, 0)


def test_too_many_rows_are_refused(monkeypatch):
    monkeypatch.setitem(sizes.MAX_ROWS, "fleet", 1)
    assert found(project(train("A"), train("B"))) == [("fleet", "", "too-large")]


def test_a_mark_holds_until_the_value_is_typed_over_or_confirmed():
    assumed = edits.marked(train(), "assumed", daily_km=1500)
    assert assumed.mark("daily_km") == "assumed"
    assert replace(assumed, daily_km=1600).mark("daily_km") is None
    case = project(assumed)
    assert edits.assumed_values(edits.confirm(case, edits.assumed_values(case))) == []


def test_pinning_a_train_with_no_date_pins_the_day_shown():
    case = project(train())
    assert with_pins(evaluate(build_model(case)), [VisitId(case.fleet[0].id)], True) == project(
        train(on=20, pinned=True)
    )


def test_a_fleet_size_or_rate_that_cannot_be_meant_is_warned_of():
    two = train("A"), train("B")
    assert found(project(*two, fleet_size=2, normal_rate=Decimal("0.5"))) == []
    assert found(project(*two, fleet_size=1)) == [("settings", "fleet_size", "fleet-size")]
    assert found(project(*two, normal_rate=Decimal("0.49"))) == [("settings", "normal_rate", "no-room")]


def test_a_misspelt_workshop_in_services_is_warned_of():
    case = replace(project(train()), services=(Service(workshop="Bse"),))
    assert found(case) == []
    assert found(replace(case, workshops=(Workshop(name="Base"),))) == [("services", "workshop", "unmatched")]
