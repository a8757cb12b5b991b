import pytest
from hypothesis import given
from hypothesis import strategies as st

from hmp_desktop.project.rows import Kept
from hmp_desktop.ui.table.clipboard import block_of, copy_columns, text_of
from hmp_desktop.ui.table.fields import Own
from hmp_desktop.ui.table.model import sorted_places


@pytest.mark.parametrize(
    ("text", "block"),
    [
        ("a\tb\r\nc\td\r\n", [["a", "b"], ["c", "d"]]),
        ("\tb\n\n\t\n", [["", "b"], [""], ["", ""]]),
        ("\r\n", [[""]]),
        ('"two\nlines"\t"say ""hi"""\n', [["two\nlines", 'say "hi"']]),
        ('"big" one\t5" pipe\t"typed"\t\n', [['"big" one', '5" pipe', '"typed"', ""]]),
        ('"never closed\tb\nc', [['"never closed', "b"], ["c"]]),
    ],
)
def test_clipboard_text_is_read_as_spreadsheets_write_it(text, block):
    assert block_of(text) == block


@given(st.lists(st.lists(st.text('a "\t\n中', max_size=5), min_size=2, max_size=2), min_size=1, max_size=4))
def test_any_block_survives_the_round_trip(block):
    assert block_of(text_of(block)) == block


def test_text_like_a_formula_or_a_number_is_offered_as_a_text_cell(qapp):
    copy_columns([["=1+1", "0007", "<b>"], ["-5", "1600", "7"]], [True, False])
    data = qapp.clipboard().mimeData()
    assert data.text() == "=1+1\t-5\n0007\t1600\n<b>\t7\n"
    assert data.html().count("mso-number-format") == 2
    assert "<td>&lt;b&gt;</td>" in data.html()


@pytest.mark.parametrize("text", ["0007", "12", "-1.5", "5%", "2.5%", "2027-03-01", "3/4", "=A1", "1e5", "1" * 18])
def test_an_own_cell_reads_back_as_it_was_typed(text):
    own = Own("Mine")
    assert own.text(own.parse(text)) == text


def test_an_own_number_shows_its_leading_zeros():
    assert Own("Mine").text(Kept(7, "0000")) == "0007"


def test_sorting_puts_train_9_before_10_and_blanks_last_both_ways():
    values = ["T10", None, "t9", 5, ""]
    assert sorted_places(values, False) == [3, 2, 0, 1, 4]
    assert sorted_places(values, True) == [0, 2, 3, 1, 4]
