import contextlib
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hmp_desktop.workbook import cells, schema
from hmp_desktop.workbook.cells import CellError, ErrorCell

ONE_OF_EACH_KIND = list({(c.kind, c.unit): c for sheet in schema.SHEETS.values() for c in sheet.columns}.values())


def cause(parse, cell):
    with pytest.raises(CellError) as raised:
        parse(cell)
    return str(raised.value.cause)


@pytest.mark.parametrize(
    ("expected", "spellings"),
    [
        (600_000, ["60万", "60 万公里", "600,000", "600 000", "６００，０００", 600000.0, "6e5", "600000 KM"]),
        (1200, ["1,200", "\u200b1200\u3000", "1200.0", "+1200", "1\xa0200", 1200]),
        (501_600, ["50.16万"]),
        (Decimal("0.3"), [0.1 + 0.2, ".3", "0.30"]),
        (-5, ["−5", "-5"]),
        (None, [None, "", " \u3000\ufeff"]),
    ],
)
def test_numbers(expected, spellings):
    for spelling in spellings:
        number = cells.parse_number(spelling, "km")
        assert (number, type(number)) == (expected, type(expected)), spelling


def test_what_float_would_take_is_no_number():
    for cell in ("nan", "inf", "1_000", float("nan"), float("inf"), True, "1²", "5%", "30天", "1 2", "1e999", "1.2.3"):
        assert "not a number" in cause(lambda each: cells.parse_number(each, "km"), cell), cell


def test_a_refused_number_names_its_cause():
    for cell in ("1,2", "0,125", "1.200,5", "12,34"):
        assert "comma is ambiguous" in cause(cells.parse_number, cell)
    assert "holds a date" in cause(cells.parse_number, date(1904, 5, 18))
    assert "too large" in cause(cells.parse_number, 1e18)
    assert "whole" in cause(cells.parse_whole, 2.5)


def test_shares_are_exact():
    assert [cells.parse_share(cell) * 100 for cell in (0.07, 0.29, "7%", "２９％", "100%")] == [7, 29, 7, 29, 100]
    assert cells.parse_share(5) == 5


def test_dates():
    texts = (
        "2027/3/1|2027.3.1|2027年3月1日|20270301|2027-03-01|２０２７／３／１|2027年03月01号| 2027 年 3 月 1 日|46447"
    )
    others = ["2027-03-01 08:30:00", "2027-03-01T00:00", "1 Mar 2027 23:04:59", "March 1, 2027", "01-Mar-2027"]
    for cell in (*texts.split("|"), *others, 20270301.0, 46447, 46447.75, datetime(2027, 3, 1, 23, 59)):
        assert cells.parse_date(cell) == date(2027, 3, 1), cell
    assert cells.parse_date(46447 - 1462, date1904=True) == date(2027, 3, 1)
    assert cells.parse_date("25/03/2027") == cells.parse_date("3/25/2027") == date(2027, 3, 25)
    assert cells.parse_date("03/03/2027") == date(2027, 3, 3)


def test_a_refused_date_names_its_cause():
    assert "2027-03-04 or 2027-04-03" in cause(cells.parse_date, "03/04/2027")
    assert "four digits" in cause(cells.parse_date, "27/3/1")
    assert "no such day" in cause(cells.parse_date, "2027-02-29")
    assert "1990 to 2199" in cause(cells.parse_date, date(1900, 1, 5))
    for cell in (time(0), 0, 2027, 2027.3, 202703, "2027年5月", "5月中旬", "3月1日", True, timedelta(1)):
        assert "not a date" in cause(cells.parse_date, cell), cell


def test_levels():
    for cell in ("三级修", 3, 3.0, "Ⅲ", "ⅲ", "iii", " III级 ", "Level III", "３级修", "三级检修"):
        assert cells.parse_level(cell) == "III", cell
    assert [cells.parse_level(cell) for cell in ("四级", "ⅴ", "D3", "架修", 6)] == ["IV", "V", "D3", "架修", "6"]
    assert cells.parse_levels("三级修、4，Ⅴ; ") == ("III", "IV", "V")


def test_a_train_number_is_the_same_text_from_every_kind_of_file():
    assert {cells.parse_text(cell) for cell in (2001.0, 2001, " 2001\u200b")} == {"2001"}
    assert cells.parse_text("\u200d20\u200c01 👩\u200d🔬") == "2001 👩\u200d🔬"


def test_yes_and_no():
    assert all(cells.parse_yes(cell) for cell in ("YES", "是", True, 1.0, "√"))
    assert not any(cells.parse_yes(cell) for cell in (None, "No", "否", False, 0.0))
    assert "yes or no" in cause(cells.parse_yes, "maybe")


def test_no_parser_takes_a_broken_cell():
    for column in ONE_OF_EACH_KIND:
        assert "spreadsheet error" in cause(column.parse, ErrorCell("#N/A"))
        assert "no stored result" in cause(column.parse, ErrorCell("=A1"))


NEARLY_RIGHT = st.lists(
    st.sampled_from([*"0123456789,.-/:% e+万亿年月日１²٣\u200b\n", "2027", "12", "000", "km", "mar", "级", "iv"]),
    max_size=9,
).map("".join)
ANY_CELL = st.one_of(
    NEARLY_RIGHT, st.text(), st.floats(), st.integers(), st.booleans(), st.dates(), st.datetimes(), st.times()
)


@settings(max_examples=500)
@given(ANY_CELL, st.sampled_from(("en", "zh")))
def test_a_parser_refuses_a_cell_or_gives_a_value_that_survives_editing(cell, language):
    for column in ONE_OF_EACH_KIND:
        values = []
        with contextlib.suppress(CellError):
            values.append(column.parse(cell))
        for value in values:
            assert not isinstance(value, float)
            assert column.parse(column.format(value, language)) == value
            assert column.parse(column.display(value, language)) == value


@pytest.mark.parametrize(
    "cell", ["2027年3月8日 23时08分", "2027年3月8日23点", "2027/3/8 下午 11:08", "20270308 23:08", 20270308230800.0]
)
def test_a_time_of_day_is_dropped_however_it_is_written(cell):
    assert cells.parse_date(cell) == date(2027, 3, 8)
