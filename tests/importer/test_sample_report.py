"""The invented report, in its three forms, against the right reading of every row."""

import csv
from dataclasses import replace
from datetime import date, timedelta

import pytest

from hmp_desktop.model.model import build_model
from hmp_desktop.model.odometer import due_km
from hmp_desktop.project import edits
from hmp_desktop.project.problems import errors
from hmp_desktop.project.rulebook import Rulebook
from hmp_desktop.solver.search import SearchParameters
from hmp_desktop.solver.solve import solve
from tests.importer.reports import SAMPLES, imported, kinds, train_of, window_of

FORMS = ("depot-report.xlsx", "depot-report.xls", "depot-report-gb18030.csv")
EXPECTED = list(csv.DictReader((SAMPLES / "expected.csv").read_text(encoding="utf-8").splitlines()))
KIND_OF = {"blank date": "blank-date", "zero km": "zero-km"}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_expected_reading(form):
    outcome = imported(SAMPLES / form, pace="own")
    assert [train.name for train in outcome.project.fleet] == [row["train"] for row in EXPECTED]
    for row in EXPECTED:
        name, train = row["train"], train_of(outcome, row["train"])
        assert (train.type, str(train.reading_date)) == (row["type"], row["reading_date"])
        assert (train.total_km, train.daily_km) == (int(row["total_km"]), int(row["daily_km"]))
        oddities = {KIND_OF.get(each, each.replace(" ", "-")) for each in row["oddity"].split(", ") if each}
        assert kinds(outcome, name) == oddities
        if row["state"] == "workshop":
            assert (train.last_level, train.level) == (row["level"], "III")
            assert train.last_delivery == train.reading_date + timedelta(1)
            assert not outcome.model.train(train.id).planned
            continue
        assert (train.last_level, str(train.last_return or ""), train.level) == (
            row["last_level"],
            row["last_return"],
            row["level"],
        )
        due = due_km(train, Rulebook(outcome.project.rules).find(train.type, train.level))
        assert (due.uncapped_km, due.km) == (int(row["due_km"]), int(row["capped_due_km"]))
        # expected.csv counts from the reading, but a train that was read before its return stood still until then.
        stood = max((train.last_return or train.reading_date) - train.reading_date, timedelta(0))
        assert str(window_of(outcome, name)[1] - stood) == row["capped_due_date"]
    settings = outcome.project.settings
    assert (settings.plan_start, settings.plan_end) == (date(2027, 3, 10), date(2028, 3, 9))
    assert not errors(outcome.model.problems)


def test_the_cautious_pace_is_the_smallest_that_ends_each_window_by_the_lapse_date():
    outcome = imported(SAMPLES / FORMS[0])
    running = [train for train in outcome.project.fleet if train.depot_lapse_date]
    assert len(running) == 15
    slower = [replace(train, daily_km=train.daily_km - 1) for train in running]
    model = build_model(replace(outcome.project, fleet=tuple(slower)))
    for train in running:
        assert train.daily_km > train.own_daily_km
        assert window_of(outcome, train.name)[2] <= train.depot_lapse_date
        assert model.date_of(model.train(train.id).window.end) > train.depot_lapse_date


def test_at_their_own_pace_the_trains_are_warned_of_the_lapse_date():
    problems = imported(SAMPLES / FORMS[0], pace="own").model.problems
    assert sum(problem.code == "after-depot-lapse" for problem in problems) == 10


@pytest.mark.parametrize("pace", ["cautious", "own"])
def test_the_presets_leave_room_for_a_plan(pace):
    model = imported(SAMPLES / FORMS[0], pace=pace).model
    assert solve(model, SearchParameters(seconds=0.5, method="anneal")).evaluation.feasible


def test_every_preset_is_marked_and_the_depot_columns_are_kept():
    project = imported(SAMPLES / FORMS[0]).project
    assumed = {(table, field) for table, _row, field in edits.assumed_values(project)}
    rule_fields = {"interval_km", "early_km", "late_km", "service_days", "cycle_km"}
    assert assumed == {("rules", field) for field in rule_fields} | {
        ("settings", "normal_rate"),
        ("settings", "deliveries_per_day"),
        ("capacity", "places"),
        ("calendar", "rate"),
        ("fleet", "last_delivery"),
    }
    assert project.own_columns == (("fleet", "配属局"), ("fleet", "运用所"))
    assert (date(2028, 1, 11), date(2028, 2, 19)) in {(period.first, period.last) for period in project.calendar}
