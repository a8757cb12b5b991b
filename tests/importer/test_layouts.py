"""However the tables of a file are laid out, every train is read, or stands in a block that a doubt names."""

from datetime import date

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.styles import Font
from openpyxl.utils import range_boundaries

from hmp_desktop.importer.doubts import doubt_text
from hmp_desktop.importer.importing import import_table
from hmp_desktop.importer.table.source import open_source
from hmp_desktop.project.problems import BadInput
from tests.importer.reports import HEADINGS, KEYS, block, book, imported, on, report, row, table, train_of, window_of

USUAL = (on(40), on(100), on(160))
# The three rows of each heading. None is the rest of a merged cell.
STACKS = {
    "last": ("上次高级修", "修程", None),
    "back": ("上次高级修", "修竣", "日期"),
    "at_return": ("上次高级修", "修竣", "走行公里"),
    "level": ("下次高级修", "修程", None),
    "due_km": ("下次高级修", "到期", "走行公里"),
}


def listed(outcome):
    return [(doubt.kind, doubt.cell) for doubt in outcome.doubts]


def totals(outcome):
    return {train.name: train.total_km for train in outcome.project.fleet}


@st.composite
def tables(draw):
    """One table's form, and where it goes from the one before."""
    keys = ["type", "number", "read", "total", "level", "due_km"]
    keys += draw(st.lists(st.sampled_from(["last", "back", "at_return"]), unique=True))
    return {
        "keys": draw(st.permutations(keys)) if draw(st.booleans()) else keys,
        "trains": draw(st.integers(1, 4)),
        "heading": draw(st.sampled_from(["one row", "one row", "three rows", "unknown", "none"])),
        "title": draw(st.booleans()),
        "totals": draw(st.booleans()),
        "goes": draw(st.sampled_from(["below", "beside", "next sheet"])),
        "gap": draw(st.integers(0, 2)),
        "shift": draw(st.integers(0, 2)),
    }


def cells_of(form, numbers):
    keys = form["keys"]
    headings = {
        "one row": [[HEADINGS[key] for key in keys]],
        "three rows": list(zip(*(STACKS.get(key, (HEADINGS[key], None, None)) for key in keys), strict=True)),
        "unknown": [[f"项目{letter}" for letter, _key in zip("ABCDEFGHI", keys, strict=False)]],
        "none": [],
    }
    trains = block(*(row(number, since=100 * number) for number in numbers), keys=keys, headed=False)
    return [["岚东所"]] * form["title"] + headings[form["heading"]] + trains + [["合计"]] * form["totals"]


def laid_out(folder, forms):
    """The file, and each train's sheet, row, column and whether its table has known headings."""
    made, places = openpyxl.Workbook(), {}
    sheet, top, bottom, right = made.active, 0, 0, 0
    for count, form in enumerate(forms):
        if form["goes"] == "next sheet" and count:
            sheet, bottom, right = made.create_sheet(), 0, 0
        if form["goes"] == "beside" and right:
            top, left = top + form["shift"], right + form["gap"]
        else:
            top, left = bottom + form["gap"], form["shift"]
        numbers = range(7000 + 10 * count, 7000 + 10 * count + form["trains"])
        for line, cells in enumerate(cells_of(form, numbers), top + 1):
            for column, cell in enumerate(cells, left + 1):
                sheet.cell(line, column, cell)
                if cell in numbers:
                    places[cell] = sheet.title, line, column, form["heading"].endswith(("row", "rows"))
        bottom, right = max(bottom, line), max(right, left + len(form["keys"]))
    made.save(folder / "laid-out.xlsx")
    return folder / "laid-out.xlsx", places


def is_named_by_a_doubt(outcome, sheet, line, column):
    for doubt in outcome.doubts:
        named, _sign, cells = doubt.cell.rpartition("!")
        if cells and (named or outcome.account.only_sheet) == sheet:
            left, top, right, bottom = range_boundaries(cells)
            in_rows, in_columns = top <= line <= bottom, left <= column <= right
            if {"unread-block": in_rows and in_columns, "no-train": in_rows, "unread-column": in_columns}.get(
                doubt.kind
            ):
                return True
    return False


def test_no_train_is_lost_without_a_doubt(tmp_path):
    @settings(max_examples=150)
    @given(st.lists(tables(), min_size=1, max_size=4))
    def check(forms):
        path, places = laid_out(tmp_path, forms)
        try:
            outcome = imported(path)
        except BadInput:
            assert not all(headed for *_place, headed in places.values())
            return
        read = {name[-4:]: km for name, km in totals(outcome).items()}
        for number, (*place, headed) in places.items():
            # Where tables of different forms touch, it is enough that a doubt says where the train is.
            if headed and not any(form["goes"] == "beside" and not form["gap"] for form in forms):
                assert read.get(str(number)) == 2_400_000 + 100 * number
            else:
                assert str(number) in read or is_named_by_a_doubt(outcome, *place) or outcome.problems

    check()


def test_the_account_names_what_was_read_and_what_was_not(tmp_path):
    pasted = [["局", "所", *cells] for cells in block(row(8001), row(8003), headed=False)]
    east, west = [*block(row(8001)), [], *pasted], [["西所"], *block(row(8002), keys=KEYS[::-1])]
    outcome = imported(book(tmp_path, 东=east, 西=west, 说明=[["内部资料"]]))
    assert outcome.account.lines() == ["Read: 1 row of 东!A1:J2, 1 row of 西!A2:J3.", "Not read: 东!A4:L5, 说明!A1."]
    assert (listed(outcome), window_of(outcome, "CRH5A-8002")) == ([("unread-block", "东!A4:L5")], USUAL)
    assert "only there: 8003." in doubt_text(outcome.doubts[0])


def test_a_chosen_sheet_or_a_table_left_out_raises_no_doubt(tmp_path):
    path = book(tmp_path, 东=block(row(8001)), 西=block(row(8002)))
    both = open_source(path)
    for source in (open_source(path, "西"), both.reading(both.tables[0], False)):
        outcome = import_table(source)
        assert (list(totals(outcome)), outcome.doubts) == (["CRH5A-8002"], ())


def test_a_hidden_sheet_and_a_plan_beside_a_report_are_named(tmp_path):
    def hide(made):
        made["旧"].sheet_state = "hidden"

    plan = [["车组号", "计划送修日期"], [8001, on(90)]]
    outcome = imported(book(tmp_path, hide, 旧=block(row(8002)), 报表=block(row(8001)), 计划=plan))
    assert listed(outcome) == [("other-table", "计划!A1:B2"), ("hidden-sheet", "旧!A1:J2")]


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_months_the_newer_wins_and_the_older_is_history(tmp_path, order):
    older = [row(number, since=940_000, days=470, read=on(-30)) for number in (1, 2, 3)]
    sheets = [("二月", block(*older)), ("三月", block(row(1), row(2)))][::order]
    outcome = imported(book(tmp_path, **dict(sheets)))
    assert window_of(outcome) == USUAL
    history = {(each.train, each.reading_date, each.total_km) for each in outcome.project.readings}
    assert history >= {("CRH5A-1", on(-30), 3_340_000), ("CRH5A-2", on(-30), 3_340_000)}
    assert [(doubt.train, doubt.kind) for doubt in outcome.doubts] == [("CRH5A-3", "only-older")]


def test_bare_readings_take_the_last_visit_from_the_report_beside_them(tmp_path):
    bare = [["2027年4月8日"], ["车组号", "总走行公里"], [1, 3_460_000]]
    outcome = imported(book(tmp_path, 四月=bare, 三月=block(row())))
    assert (train_of(outcome).reading_date, window_of(outcome)) == (on(30), USUAL)


def test_a_depot_that_reports_earlier_is_not_sent_to_the_workshop(tmp_path):
    early = [row(number, since=1_100_000, read=on(-20)) for number in (2, 3, 4)]
    assert not imported(book(tmp_path, 东=block(row()), 西=block(*early))).doubts


def test_each_sheet_is_of_the_type_that_it_is_named_for(tmp_path):
    sheets = {name: block(row(number), keys=KEYS[1:]) for name, number in (("CRH5A", 1), ("CRH380B", 2))}
    assert list(totals(imported(book(tmp_path, **sheets)))) == ["CRH5A-1", "CRH380B-2"]


def test_three_rows_of_headings_in_a_csv_file(tmp_path):
    rows = [
        ["车型", "车组号", "更新时间", "总累计走行公里", "上次高级修", "", "", "下次高级修", ""],
        ["", "", "", "", "修程", "修竣", "", "修程", "到期"],
        ["", "", "", "", "", "日期", "走行公里", "", "走行公里"],
        *block(row(), keys=[key for key in KEYS if key != "since"], headed=False),
    ]
    outcome = imported(table(tmp_path, rows))
    assert (window_of(outcome), train_of(outcome).last_level, outcome.doubts) == (USUAL, "IV", ())


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("stale", "right", "stale_km", "hidden"),
    [
        ("总累计走行公里", "总累计走行公里", 3_450_000, True),
        ("总累计走行公里", "总累计走行公里", 3_340_000, False),
        ("12月累计走行公里", "1月累计走行公里", 3_450_000, False),
        ("Odometer 2026-12", "Odometer 2027-03", 3_450_000, False),
        ("总累计走行公里", "3月累计走行公里", 3_340_000, False),
        ("4月累计走行公里", "3月累计走行公里", None, False),
    ],
)
def test_rival_odometers(tmp_path, order, stale, right, stale_km, hidden):
    def hide(made):
        made["S"].column_dimensions["AB"[::order][0]].hidden = hidden

    headings, cells = block(row(), keys=[key for key in KEYS if key not in ("total", "since")])
    rows = [[stale, right][::order] + headings, [stale_km, 3_400_000][::order] + cells]
    outcome = imported(book(tmp_path, hide, S=rows))
    assert window_of(outcome) == USUAL
    assert len(outcome.doubts) == bool(stale_km)
    assert all(doubt.cell + doubt.assumed[-3:-1] in ("A1B1", "B1A1") and doubt.days for doubt in outcome.doubts)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("other", "right", "days"),
    [("计划日期", "计划日期", 40), ("原计划送修日期", "调整后送修日期", -20), ("计划交车日期", "计划送修日期", 40)],
)
def test_rival_delivery_dates(tmp_path, order, other, right, days):
    project = imported(report(tmp_path, row())).project
    plan = table(tmp_path, [["车组号", *[other, right][::order]], [1, *[on(90 + days), on(90)][::order]]])
    assert train_of(imported(plan, project)).delivery_date == on(90)


def test_struck_rows_and_dates_are_left_out(tmp_path):
    def strike(made):
        made["S"]["A2"].font = made["S"]["B3"].font = Font(strike=True)

    project = imported(report(tmp_path, row(1), row(2), row(3))).project
    rows = [["车组号", "计划送修日期"], *([number, on(90)] for number in (1, 2, 3))]
    outcome = imported(book(tmp_path, strike, S=rows), project)
    assert [train.delivery_date for train in outcome.project.fleet] == [None, None, on(90)]
    assert listed(outcome) == [("struck-row", "A2"), ("struck-cell", "B3")]


@pytest.mark.parametrize(("title", "unit"), [("", " (miles)"), ("", "（英里）"), ("Unit: miles", "")])
def test_miles_are_converted(tmp_path, title, unit):
    headings = ["Type", "Train", "Reading date", f"Odometer{unit}", f"Odometer at last return{unit}", "Level"]
    outcome = imported(table(tmp_path, [[title], headings, ["CRH5A", 1, on(0), 2_000_000, 1_500_000, "III"]]))
    assert (train_of(outcome).total_km, train_of(outcome).km_at_last_return) == (3_218_688, 2_414_016)
    assert ("miles", "D2") in listed(outcome)


@pytest.mark.parametrize("blank", ["0000-00-00", "0000-00-00 00:00:00", "1900-01-00", "1970-01-01 08:00:00", 0, "NULL"])
def test_what_databases_write_for_no_date(tmp_path, blank):
    outcome = imported(report(tmp_path, *(row(number, back=blank) for number in (1, 2, 3)), row(4)))
    assert {doubt.kind for doubt in outcome.doubts} == {"blank-date"}


def test_a_time_in_utc(tmp_path):
    project = imported(report(tmp_path, row())).project
    outcome = imported(table(tmp_path, [["车组号", "计划送修日期"], [1, "2027-06-09T16:00:00.000Z"]]), project)
    assert (train_of(outcome).delivery_date, listed(outcome)) == (date(2027, 6, 10), [("time-zone", "B2")])


def test_a_number_that_its_commas_split(tmp_path):
    def split(*numbers):
        path = report(tmp_path, *(row(number, total="X" if number in numbers else 3_400_000) for number in (1, 2, 3)))
        path.write_text(path.read_text(encoding="utf-8").replace("X", "3,400,000"), encoding="utf-8")
        return path

    project = imported(split()).project
    outcome = imported(split(2), project, remove_missing=True)
    assert (listed(outcome), len(outcome.project.fleet)) == ([("split-number", "D3")], 3)
    with pytest.raises(BadInput, match=r"D2.*3,400,000.*commas"):
        imported(split(1, 2, 3))


@pytest.mark.parametrize(
    "rows",
    [
        [["Name", "Date", "Amount"], ["Li", "2027-03-01", 12]],
        [["编号", "日期", "事由"], [1, "2027-03-01", "出差"]],
        [["Name", "Delivery date"], ["Paper", "2027-03-01"]],
    ],
)
def test_an_unrelated_form_is_not_called_a_plan(tmp_path, rows):
    with pytest.raises(BadInput, match="No column was found"):
        imported(table(tmp_path, rows))


def test_odometers_in_one_table_and_last_visits_in_another(tmp_path):
    visits = block(row(1), row(2), keys=["number", "last", "back", "at_return", "level", "due_km"])
    outcome = imported(book(tmp_path, 修程=visits, 里程=block(row(1), keys=KEYS[:4])))
    assert (window_of(outcome), listed(outcome)) == (USUAL, [("no-reading", "修程!A3")])


def test_numbered_columns_and_rows_are_no_trains(tmp_path):
    headings, cells = block(row())
    outcome = imported(book(tmp_path, S=[[None, *headings], [None, *range(1, 11)], [1, *cells]]))
    assert (list(totals(outcome)), outcome.doubts) == (["CRH5A-1"], ())


def test_the_last_row_of_a_plan_is_not_taken_for_the_next_title(tmp_path):
    project = imported(report(tmp_path, row(7001), row(7002), row(7003))).project
    headings = ["车组号", "送修日期"]
    assert (
        imported(table(tmp_path, [headings, ["7001/7002", "6月中旬"], headings, [7003, on(90)]]), project).trains == 3
    )


def test_this_months_total_is_an_odometer_only_if_it_is_large(tmp_path):
    def update(km):
        rows = [["车组号", "更新时间", "上月累计走行公里", "本月累计走行公里"], [1, on(30), 3_400_000, km]]
        return imported(table(tmp_path, rows), imported(report(tmp_path, row())).project)

    assert train_of(update(3_460_000)).total_km == 3_460_000
    with pytest.raises(BadInput, match="No column was found"):
        update(60_000)
