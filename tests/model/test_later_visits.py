"""Several visits for each train."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.model.plan_edits import with_pins, with_plan
from hmp_desktop.model.visits import Choice, VisitId
from hmp_desktop.project.rows import FleetRow, LaterVisit, Period, Project, Rule, Service, Settings, Workshop
from tests.cases import RULE, day, judged, project, train

# A visit every 100 days or so. A IV is due 190,000 km after the last, whatever came between.
RULES = (
    replace(RULE, interval_km=100_000),
    replace(RULE, level="IV", interval_km=100_000, cycle_km=190_000),
    replace(RULE, level="V", interval_km=100_000),
)


def long_plan(plan_end=400, later=(), rules=RULES, **values):
    one = train(**{"due": None, "total_km": 80_000, "reading_date": day(0), "km_at_last_return": 0, **values})
    return project(one, rules=rules, later_visits=tuple(later), plan_end=day(plan_end), follow_up_visits="plan")


def test_the_example_of_the_manual():
    bands = {"type": "T", "interval_km": 1_200_000, "early_km": 120_000, "late_km": 120_000}
    reading = {"total_km": 1_000_000, "reading_date": date(2027, 1, 1), "km_at_last_return": 0}
    first = {"level": "III", "delivery_date": date(2027, 6, 1), "planned_workshop": "Base"}
    period = {"plan_start": date(2027, 1, 1), "plan_end": date(2029, 12, 31), "follow_up_visits": "plan"}
    evaluation = judged(
        Project(
            fleet=(FleetRow(name="A", type="T", daily_km=2000, **reading, **first),),
            calendar=(
                Period(first=date(2027, 7, 1), last=date(2027, 8, 31), mileage_factor=Decimal("1.1")),
                Period(first=date(2027, 6, 9), last=date(2027, 6, 9), work="stops"),
            ),
            rules=(
                Rule(level="III", service_days=30, **bands),
                Rule(level="IV", service_days=50, cycle_km=2_400_000, **bands),
            ),
            settings=Settings(normal_rate=1, deliveries_per_day=1, cost_per_km=16, **period),
            workshops=(Workshop(name="Base", rest_days=(6,)), Workshop(name="Plant", transfer_days=2)),
            services=(
                Service(workshop="Base", levels=("III",), price=11_160_000),
                Service(workshop="Plant", levels=("III",), price=11_000_000),
                Service(workshop="Plant", levels=("IV",), price=19_000_000),
            ),
            later_visits=(LaterVisit(train="A", number=2, delivery_date=date(2029, 2, 1)),),
        )
    )
    visits = [evaluation.delivery(option) for option in evaluation.options]
    assert [(str(each.window_start), str(each.window_end), str(each.return_date), each.km) for each in visits] == [
        ("2027-02-10", "2027-06-10", "2027-07-07", 1_302_000),
        ("2028-11-02", "2029-02-27", "2029-03-23", 2_463_200),
    ]
    assert [option.score_km for option in evaluation.options] == [28_000, 158_800]
    assert evaluation.years == ((2027, {"III": 1}, 11_160_000), (2029, {"IV": 1}, 19_000_000))


def test_each_visit_counts_from_the_one_before_and_a_cycle_caps_it():
    options = judged(long_plan()).options
    assert [(each.visit.level, each.delivery, each.km) for each in options] == [
        ("III", 20, 100_000),
        ("IV", 119, 190_000),
        ("III", 228, 290_000),
        ("V", 337, 390_000),
    ]
    assert [each.score_km for each in options] == [5_000, 15_000, 5_000, 5_000]


def test_the_number_of_visits_depends_on_the_plan():
    def count(third_on):
        return len(judged(long_plan(326, [LaterVisit(train="A", number=3, delivery_date=day(third_on))])).options)

    assert (count(227), count(228)) == (4, 3)


def test_a_train_that_retires_by_a_windows_last_day_needs_no_visit():
    assert [len(judged(long_plan(retires_on=day(on))).options) for on in (25, 26, 124, 125)] == [0, 1, 1, 2]


def test_the_time_limit_counts_from_the_return_before():
    rules = [replace(rule, interval_days=60) for rule in RULES]
    assert judged(long_plan(rules=rules)).options[1].window[:2] == (89, 89)


def test_writing_a_plan_adds_rows_and_clears_those_no_longer_due():
    case = with_plan(judged(long_plan(327)))
    assert [(row.number, row.level) for row in case.later_visits] == [(2, "IV"), (3, "III"), (4, "V")]
    later = evaluate(build_model(case), {VisitId(case.fleet[0].id, 3): Choice(230)})
    assert [(row.number, row.delivery_date) for row in with_plan(later).later_visits] == [(2, day(119)), (3, day(230))]


def test_a_written_level_is_a_copy_unless_it_was_typed():
    case = with_plan(judged(long_plan()))
    case = replace(case, fleet=(replace(case.fleet[0], next_level="V"),))
    assert judged(case).options[1].visit.level == "V"
    assert judged(long_plan(later=[LaterVisit(train="A", number=2, level="V")])).options[1].visit.level == "V"


def test_a_later_visit_can_be_pinned_where_it_is_shown():
    case = long_plan()
    (row,) = with_pins(judged(case), [VisitId(case.fleet[0].id, 2)], True).later_visits
    assert (row.number, row.delivery_date, row.pinned) == (2, day(119), True)


def test_a_long_plan_needs_an_end_within_15_years():
    for plan_end, code in ((None, "blank"), (day(16 * 365), "range")):
        case = project(train(), follow_up_visits="plan", plan_end=plan_end)
        assert [(problem.field, problem.code) for problem in build_model(case).problems] == [("plan_end", code)]
