"""A report for one workshop holds nothing of the others'. Whatever is theirs has "zz" or 777 in it."""

import re
from dataclasses import replace
from decimal import Decimal
from zipfile import ZipFile

import pytest
from pypdf import PdfReader

from hmp_desktop.drawing.chart import Chart
from hmp_desktop.drawing.pdf.output import write_pdf
from hmp_desktop.model.visits import VisitId
from hmp_desktop.project import edits
from hmp_desktop.project.rows import Capacity, Doubt, LaterVisit, Period, Service, Workshop
from hmp_desktop.record import versions
from hmp_desktop.report.extract import Scope
from hmp_desktop.report.occupancy import gauges
from hmp_desktop.report.parts import PARTS
from hmp_desktop.report.summary import breach_table
from hmp_desktop.report.years import years_table
from tests.cases import RULE, day, judged, project, train
from tests.report.plans import crowded, exported, extract, three_trains


def two_workshops(**settings):
    """A has its III at North and its IV at Fizz, where two other trains overload the hall and need new approval."""
    read = {"total_km": 580_000, "reading_date": day(0), "km_at_last_return": 0}
    theirs = {"level": "IV", "daily_km": 500, "planned_workshop": "Fizz", "depot_lapse_date": day(1)}
    case = project(
        train("A", due=None, on=20, planned_workshop="North", **read),
        train("B", due=22, on=22, planned_workshop="North"),
        *(train(name, due=20, on=12, **theirs) for name in ("zz1", "zz2")),
        rules=(RULE, replace(RULE, level="IV")),
        workshops=(Workshop(name="North", rest_days=(6,)), Workshop(name="Fizz", transfer_days=1)),
        services=(
            Service(workshop="North", levels=("III",), price=2_000_000),
            Service(workshop="Fizz", levels=("IV",), price=777_000_000),
        ),
        capacity=(
            Capacity(name="North hall", places=2, workshops=("North",)),
            Capacity(name="Fizz hall", places=1, workshops=("Fizz",)),
            Capacity(name="Fizz crane", places=777, levels=("IV",)),
            Capacity(name="Shared", places=2),
        ),
        calendar=(
            Period(name="Fizz audit", first=day(1), last=day(60), rate=Decimal("0.99"), workshops=("Fizz",)),
            Period(name="Fair", first=day(15), last=day(16), trains_in_service=("zz1",)),
        ),
        later_visits=(LaterVisit(train="A", number=2, delivery_date=day(619), planned_workshop="Fizz"),),
        follow_up_visits="plan",
        plan_end=day(700),
        **settings,
    )
    case = versions.with_approved(versions.saved(case, "Signed", day(0)), "Signed")
    case = edits.set_cells(case, "fleet", {row.id: {"delivery_date": day(21)} for row in case.fleet[2:]})
    return replace(
        case,
        capacity=(*case.capacity, Capacity(name="Fizz annex", places=777, workshops=("Fizz",))),
        services=tuple(edits.marked(row, "assumed", price=row.price) for row in case.services),
        doubts=(Doubt(train="zz1"), Doubt(train="zz9")),
    )


def text_of(path):
    """Of a workbook, every part: so hidden sheets and the figures behind charts too."""
    if path.suffix == ".pdf":
        return " ".join(page.extract_text() for page in PdfReader(path).pages)
    if path.suffix == ".csv":
        return path.read_text(encoding="utf-8-sig")
    with ZipFile(path) as book:
        parts = (book.read(name).decode() for name in book.namelist() if not re.search("theme|docProps", name))
        return re.sub("<[^>]*>", " ", " ".join(parts))


@pytest.mark.parametrize("steering", [None, Decimal("0.1")])
@pytest.mark.parametrize("suffix", [".pdf", ".xlsx", ".csv"])
def test_no_part_speaks_of_another_workshop(qapp, tmp_path, suffix, steering):
    case, choices = two_workshops(steering=steering), {"parts": PARTS, "explain": lambda *_given: ["Fizz is full"]}
    everything = text_of(exported(case, tmp_path / f"all{suffix}", write_pdf, **choices))
    north = text_of(exported(case, tmp_path / f"north{suffix}", write_pdf, scope=Scope(workshop="North"), **choices))
    assert "zz1" in everything and "North" in north
    assert re.findall(r".{0,30}(?:zz|\b777\b).{0,30}", north) == []


def test_the_years_count_only_its_visits_and_money():
    rows = years_table(judged(two_workshops()), scope=Scope(workshop="North")).rows
    assert [(row[0], row[-1]) for row in rows[:-1]] == [
        ("Visits", 2),
        ("III", 2),
        ("Cost (million yuan)", 4),
        ("North", 4),
    ]


def test_a_trains_stay_at_another_workshop_is_not_drawn():
    plan = judged(two_workshops())
    first = plan.model.trains[0].id
    assert [bar.id for bar in Chart(plan, workshop="North").bars(first)] == [VisitId(first, 1)]


@pytest.mark.parametrize(("workshops", "shown"), [((), False), (("North", "South"), False), (("north",), True)])
def test_no_load_is_shown_that_counts_the_others_trains(workshops, shown):
    case = replace(three_trains(), capacity=(Capacity(name="Hall", places=2, workshops=workshops),))
    headings = [each.heading for each in gauges(extract(case, workshop="North"))]
    assert headings == ["Hall"] * shown + ["Deliveries per day (North)"]


def test_a_conflict_over_shared_places_names_only_its_trains():
    case = crowded()
    case = edits.set_cells(case, "fleet", {case.fleet[1].id: {"workshop": "South"}})
    part = extract(case, workshop="North")
    assert breach_table(part).rows == [("Hall", day(13), day(17), 2, 1, "A")]
    assert part.warning == "The plan is not feasible: it has 1 conflict at North."


def test_it_is_told_that_the_plan_is_not_final_but_not_of_the_others_conflicts():
    part = extract(crowded(), workshop="South")
    assert (part.warning, part.all_breaches) == ("The whole plan is not final yet.", [])
