"""One plan has one outlook: in the JSON, in the printed lines, in Python and on the page for signature."""

import json
from dataclasses import replace
from decimal import Decimal

import pytest

import hmp_desktop as hmp
from hmp_desktop.app.cli import main
from hmp_desktop.project.rows import Period
from hmp_desktop.report.extract import Extract, Scope
from hmp_desktop.report.signature import signed_page
from tests.cases import RULE, day, judged, project, train

LINE = "Rush: trains will be short, almost surely. A shortage would be up to 1 train, on about 4 days."


@pytest.fixture
def case():
    """A is back on day 64 and not on day 60, and the rush begins on day 61."""
    rush = Period(name="Rush", first=day(61), last=day(90), rate=0)
    sure = {"stay_overrun": Decimal("0.1"), "stay_spread": 0, "monthly_spread": 0, "lasting_spread": 0}
    return project(train(on=20), rules=[replace(RULE, service_days=40)], calendar=[rush], **sure)


def test_the_commands_and_python_agree(case, tmp_path, capsys):
    hmp.write(case, path := tmp_path / "plan.xlsx")
    assert main(["check", str(path), "--json"]) == 0
    answer, outcome = json.loads(capsys.readouterr().out), hmp.evaluate(hmp.read(path))
    (period,), (visit,) = answer["outlook"]["periods"], answer["visits"]
    assert (period["from"], period["chance_short"], period["train_days_short"]) == (str(day(61)), 1, 4)
    assert period["visits"] == [{"train": "A", "visit": 1, "cause": "late"}]
    assert (visit["chance_turned_away"], visit["return_by"]) == (0, str(day(64)))
    assert outcome.chances == ((0, 0, day(64)),) and outcome.outlook.periods[0].train_days_short == 4
    assert (answer["outlook"]["futures"], answer["outlook"]["expected_loss_km"]) == (
        1_000,
        outcome.outlook.expected_loss_km,
    )
    main(["check", str(path)])
    assert f"{LINE} What matters most: A may come back late." in capsys.readouterr().out


def test_the_page_for_signature_has_each_rush_that_its_visits_can_reach(case):
    def lines(scope):
        return signed_page(Extract(judged(case), scope)).outlook[:-1]

    assert lines(Scope()) == lines(Scope(last=day(30))) == (LINE,)
    assert lines(Scope(last=day(10))) == ()
