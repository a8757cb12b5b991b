"""Reads CSV text, in the encodings and with the separators that spreadsheets write."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice

from hmp_desktop.base.text import Message
from hmp_desktop.workbook import limits
from hmp_desktop.workbook.cells import Cell, ErrorCell

_MARKS = ((codecs.BOM_UTF8, "utf-8-sig"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
_SEPARATORS = ",\t;"
_ERRORS = frozenset(("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"))
# How systems keep a spreadsheet from taking a value for a number, and how this program keeps it from taking a formula.
_FORCED_TEXT = re.compile(r"""="(.*)"|['`]([\d=+\-@＝＋－＠\t\r].*|\s+[=+\-@].*)""", re.DOTALL)
_PADDING_TAB = re.compile(r'\t"?[,;]|[,;]"?\t')
_SPACE_AFTER_QUOTE = re.compile(r'(?<=[^",;\n]")[ \t]+(?=[,;]|\r?$)', re.MULTILINE)


def decode(data: bytes) -> tuple[str, str] | None:
    """The text and its encoding, or None if this is no text. UTF-8 goes first: GB18030 would misread it."""
    encodings = [name for mark, name in _MARKS if data.startswith(mark)]
    if not encodings and b"\0" in (start := data[:4096]):
        encodings = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    for encoding in encodings or ("utf-8", "gb18030"):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if not any(control in text[:4096] for control in "\0\1\2\3\4\5\6"):
            return text.removeprefix("\ufeff"), encoding.removesuffix("-sig")
    return None


def read_rows(text: str) -> list[list[Cell]]:
    first_line, _break, rest = text.partition("\n")
    if first_line.lower().startswith("sep=") and first_line[4:5] in _SEPARATORS and len(first_line.rstrip("\r")) == 5:
        separator, text = first_line[4], rest
    else:
        separator = _separator_of(text[:65_536])
    if separator != "\t" and "\t" in text:
        text = _SPACE_AFTER_QUOTE.sub("", text)
    rows: list[list[Cell]] = []
    rightmost = (0, 0)
    is_plain = not any(sign in text for sign in (*_ERRORS, '="', "'", "`")) and (separator == "\t" or "\t" not in text)
    # Strict, or a quotation mark left open would swallow the rows after it.
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            while row and not row[-1]:
                row.pop()
            if len(row) - 1 > rightmost[1]:
                rightmost = (len(rows), len(row) - 1)
            limits.check_rectangle("", (len(rows), max(len(row) - 1, 0)), rightmost)
            rows.append(list(row if is_plain else map(cell_of, row)))
    except csv.Error:
        cause = Message("Row {row} cannot be read as CSV. A quotation mark may be left open.", row=len(rows) + 1)
        raise limits.refusal("damaged", cause) from None
    while rows and not rows[-1]:
        rows.pop()
    return rows


def cell_of(text: str) -> Cell:
    """An error, or the text without what forces it to be text: ="8101", '8101, or a tab beside it."""
    text = text.strip("\t")
    if match := _FORCED_TEXT.fullmatch(text):
        return match[2] or match[1].replace('""', '"')
    return ErrorCell(text) if text in _ERRORS else text


def _separator_of(sample: str) -> str:
    """A tab that only stands beside a comma keeps a value from being read as a number, and separates nothing."""
    tabs_are_padding = 2 * len(_PADDING_TAB.findall(sample)) >= sample.count("\t")
    return max(",;" if tabs_are_padding else _SEPARATORS, key=lambda each: _regularity(sample, each))


def _regularity(sample: str, separator: str) -> int:
    """How many cells stand in rows of the commonest width."""
    try:
        widths = Counter(map(len, islice(csv.reader(io.StringIO(sample, newline=""), delimiter=separator), 200)))
    except csv.Error:
        return 0
    return max(((width - 1) * count for width, count in widths.items()), default=0)
