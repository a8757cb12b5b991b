"""Strict parsers from a cell, or typed text, to a value. A blank gives None, "", () or False; never a guess.

Rows, columns and weekdays count from 0, and Monday is 0.
"""

import math
import re
import unicodedata
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Context, Decimal
from functools import cache, lru_cache

from hmp_desktop.base.text import Message
from hmp_desktop.project.rows import Number
from hmp_desktop.project.sizes import FIRST_YEAR, LAST_YEAR

_ENGLISH = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_CHINESE = "一二三四五六日"
_WEEKEND = ("weekend", "weekends", "周末", "双休", "双休日")
_WEEK = re.compile("星期|礼拜|每?[周週]")
_RANGE = re.compile(r"\.?\s*(?:[-–—~至到]|\bto\b)\s*")
_SEPARATOR = re.compile(r"[\s,、;/&+.。和及]+|\band\b")


@dataclass(frozen=True, slots=True)
class ErrorCell:
    """An error cell (#N/A), or a formula (=A1) with no stored result. Every parser refuses it."""

    text: str

    def __str__(self) -> str:
        return self.text

    @property
    def is_formula(self) -> bool:
        return self.text.startswith("=")

    @property
    def cause(self) -> Message:
        if self.is_formula:
            return Message("This formula has no stored result. Open the file in Excel and save it, or type the value.")
        return Message("This cell holds a spreadsheet error. Fix its formula, or type the value.")


Cell = str | int | float | Decimal | bool | date | datetime | time | timedelta | ErrorCell | None


class CellError(ValueError):
    """A cell that cannot be read, and why."""

    def __init__(self, cause: Message) -> None:
        super().__init__(cause)
        self.cause = cause


# Characters that show as nothing, and those that XML forbids.
_INVISIBLE = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\ud800-\udfff\ufffe\uffff]"
)
# Joiners show as nothing too, except between the parts of an emoji or of a word in some scripts.
_STRAY_JOINER = re.compile("(?<![^\x00-\x7f\u3000-\u9fff])[\u200c\u200d]+|[\u200c\u200d]+(?![^\x00-\x7f\u3000-\u9fff])")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x2212: "-", 0x2010: "-", 0x2011: "-"}
# What a spreadsheet keeps of a number. Anything finer is the noise of binary arithmetic.
_DIGITS = Context(prec=15)
_LARGEST = 10**15


def clean(text: str) -> str:
    """Text without invisible characters and outer spaces."""
    if not text.isprintable():
        text = _STRAY_JOINER.sub("", _INVISIBLE.sub("", text)).replace("\r\n", "\n").replace("\r", "\n")
    return text.strip()


def as_text(cell: Cell) -> str:
    """Any cell as a person would type it: 2001.0 is 2001, and a date is 2027-03-01."""
    if isinstance(cell, str):
        return clean(cell)
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, float) and math.isfinite(cell):
        if cell.is_integer() and abs(cell) < _LARGEST:
            return str(int(cell))
        cell = Decimal(repr(cell))
    if isinstance(cell, Decimal) and cell.is_finite():
        return format(cell.normalize(_DIGITS), "f" if abs(cell.adjusted()) < 20 else "E")
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    return str(cell)


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not clean(cell))


def parse_text(cell: Cell) -> str:
    if isinstance(cell, ErrorCell):
        raise CellError(cell.cause)
    return as_text(cell)


def _narrow(cell: Cell) -> str:
    """The cell's text in lower case, with full-width digits and signs as plain ones, and single spaces."""
    return " ".join(parse_text(cell).translate(_FULL_WIDTH).lower().split())


_NUMBER = re.compile(
    r"(?P<digits>[+-]?(?:(?:[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d{0,2}(?: \d{3})+|\d+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,2})?)"
    r" ?(?P<scale>[万萬亿]?) ?(?P<unit>\D*)",
    re.ASCII,
)
_SCALES = {"": 1, "万": 10**4, "萬": 10**4, "亿": 10**8}
_KM = ("km", "公里", "千米")
UNIT_WORDS = {
    "km": _KM,
    "km/day": (*_KM, *(f"{km}/{day}" for km in _KM for day in ("d", "day", "天", "日"))),
    "days": ("d", "day", "days", "天", "日"),
    "count": ("列", "组", "个", "标准组", "台位", "列/天", "列/日", "trains", "units", "places"),
    "money": ("元", "元/公里", "元/km"),
    "yuan": ("元", "yuan", "元/组", "元/标准组"),
    "%": ("%",),
}


def parse_number(cell: Cell, unit: str = "") -> Number | None:
    """1,200, 60万, １２００ or 1200 km (if `unit` is "km"). With the unit "%", 5% is 0.05."""
    if type(cell) is float and cell.is_integer() and abs(cell) < _LARGEST:
        return int(cell)
    if not (text := _narrow(cell)):
        return None
    match = _NUMBER.fullmatch(text) if len(text) < 60 else None
    if match is None or (match["unit"] and match["unit"] not in UNIT_WORDS.get(unit, ())):
        raise CellError(_why_no_number(cell, text))
    number = _DIGITS.multiply(Decimal(match["digits"].replace(",", "").replace(" ", "")), _SCALES[match["scale"]])
    if match["unit"] == "%":
        number = _DIGITS.divide(number, 100)
    if abs(number) >= _LARGEST:
        raise CellError(Message("This number is too large."))
    if abs(number) < 1:
        number = round(number, _DIGITS.prec)
    return int(number) if number == number.to_integral_value() else number.normalize(_DIGITS)


def _why_no_number(cell: Cell, text: str) -> Message:
    if isinstance(cell, date | time | timedelta):
        return Message("A number is needed here, but the cell holds a date or time. Set its format to Number.")
    if text.endswith(("(%)", "(万)")):
        return Message("It is unclear whether the unit in the heading applies. Write it in the cell, like 5% or 60万.")
    if re.fullmatch(r"[+-]?[\d.]*,[\d.,]*%?", text):
        return Message("The comma is ambiguous. Use a point for decimals, and commas only for thousands: 1,200.5.")
    return Message("This is not a number. Write it like 1600, 1,200 or 60万.")


def parse_whole(cell: Cell, unit: str = "") -> int | None:
    number = parse_number(cell, unit)
    if isinstance(number, Decimal):
        raise CellError(Message("This must be a whole number."))
    return number


def parse_share(cell: Cell) -> Number | None:
    """5% or 0.05. A bare 5 stays 5, so that the check of its range can ask what was meant."""
    return parse_number(cell, "%")


_CLOCK = (
    r"(?:(?:[ t]|(?<=日)) ?(?:[上下]午 ?)?\d{1,2}"
    r"(?::\d{2}(?::\d{2}(?:\.\d+)?)? ?(?:[ap]m|z|[+-]\d\d:?\d\d)?|[时点](?:\d{1,2}分(?:\d{1,2}秒)?)?))?"
)
_DIGITS_ONLY = re.compile(r"(\d{4})(\d\d)(\d\d)(?: ?(?:[01]\d|2[0-3])(?::?[0-5]\d){1,2})?", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年] ?(\d{1,2}) ?[-/.月] ?(\d{1,2}) ?[日号.]?" + _CLOCK, re.ASCII)
_WITH_ZONE = re.compile(
    r"([12]\d{3})[-/](\d\d?)[-/](\d\d?)[ t](\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)? ?(?=[zug+-])(?:z|utc|gmt)?"
    r"(?:(?P<sign>[+-])(?P<hours>[01]?\d):?(?P<minutes>\d\d)?)?",
    re.ASCII,
)
_YEAR_LAST = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4})" + _CLOCK, re.ASCII)
_SHORT_YEAR = re.compile(r"\d{1,2} ?[-/.年] ?\d{1,2} ?[-/.月] ?\d{1,2}[日号]?", re.ASCII)
_MONTH_NAME = re.compile(r"(?:(\d{1,2})[ -]([a-z]{3,9})\.?|([a-z]{3,9})\.? (\d{1,2})),?[ -](\d{4})" + _CLOCK, re.ASCII)
_MONTHS = "january february march april may june july august september october november december"
_BARE_NUMBER = re.compile(r"\d{1,8}(?:\.\d+)?", re.ASCII)


def parse_date(cell: Cell, date1904: bool = False) -> date | None:
    """A date cell, 2027/3/1, 2027.3.1, 2027年3月1日, 20270301 or a serial. A time of day is dropped."""
    if isinstance(cell, date):
        day = cell.date() if isinstance(cell, datetime) else cell
    elif text := _narrow(cell):
        day = _date_of_text(text, date1904)
    else:
        return None
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise CellError(Message("A date must lie in the years {first} to {last}.", first=FIRST_YEAR, last=LAST_YEAR))
    return day


@lru_cache(maxsize=8192)
def _date_of_text(text: str, date1904: bool) -> date:
    if match := _WITH_ZONE.fullmatch(text):
        return _day_in_china(match)
    if match := _YEAR_FIRST.fullmatch(text) or _DIGITS_ONLY.fullmatch(text):
        return _calendar_day(*map(int, match.groups()))
    if _BARE_NUMBER.fullmatch(text) and 10_000 <= float(text) < 200_000:
        return (date(1904, 1, 1) if date1904 else date(1899, 12, 30)) + timedelta(int(float(text)))
    if match := _YEAR_LAST.fullmatch(text):
        one, other, year = map(int, match.groups())
        if one != other and 1 <= min(one, other) <= max(one, other) <= 12:
            raise CellError(
                Message(
                    "This date is ambiguous: day and month could be either way round. Write {one} or {other}.",
                    one=f"{year}-{one:02}-{other:02}",
                    other=f"{year}-{other:02}-{one:02}",
                )
            )
        return _calendar_day(year, min(one, other), max(one, other))
    if match := _MONTH_NAME.fullmatch(text):
        for month, name in enumerate(_MONTHS.split(), 1):
            if name.startswith(match[2] or match[3]):
                return _calendar_day(int(match[5]), month, int(match[1] or match[4]))
    if _SHORT_YEAR.fullmatch(text):
        raise CellError(Message("This date is ambiguous: write the year first, with four digits, like 2027-03-01."))
    raise CellError(Message("This is not a date. Write year, month and day, like 2027-03-01."))


def _day_in_china(match: re.Match[str]) -> date:
    """Web systems write Beijing's midnight as 16:00 UTC of the day before."""
    year, month, day, hour, minute = map(int, match.groups()[:5])
    offset = timedelta(hours=int(match["hours"] or 0), minutes=int(match["minutes"] or 0))
    since_midnight = timedelta(hours=hour + 8, minutes=minute) - (-offset if match["sign"] == "-" else offset)
    return _calendar_day(year, month, day) + timedelta(since_midnight.days)


def _calendar_day(year: int, month: int, day: int) -> date:
    try:
        return date(year, month, day)
    except ValueError:
        raise CellError(Message("The calendar has no such day.")) from None


_YEAR_AND_MONTH = re.compile(r"(\d{4}) ?[-/.年] ?(\d{1,2}) ?(?:月份?)?|(\d{4})(\d\d)", re.ASCII)


def parse_month(cell: Cell, date1904: bool = False) -> date | None:
    """2027-03, 2027年3月, 202703, Mar 2027 or any date in the month, as the month's first day."""
    text = "" if isinstance(cell, date) else _narrow(cell)
    if not isinstance(cell, str) and text.endswith(".1"):
        # A spreadsheet turns 2027.10 into the number 2027.1.
        raise CellError(Message("This could be January or October. Write the month like 2027-10."))
    if match := _YEAR_AND_MONTH.fullmatch(text):
        year, month = filter(None, match.groups())
        cell = f"{year}-{month}-1"
    elif re.fullmatch(r"[a-z]{3,9}\.?,?[ -]\d{4}", text):
        cell = f"1 {text}"
    try:
        day = parse_date(cell, date1904)
    except CellError:
        raise CellError(Message("This is not a month. Write year and month, like 2027-03.")) from None
    return day.replace(day=1) if day else None


_LEVEL = re.compile(r"(?:level|l|第)?(iii|iv|v|[345三四五])(?:级|級)?(?:检修|修程|修)?")
_LEVELS = {
    spelling: level
    for level, spellings in (("III", "iii 3 三"), ("IV", "iv 4 四"), ("V", "v 5 五"))
    for spelling in spellings.split()
}


def parse_level(cell: Cell) -> str:
    """三级修, 3, Ⅲ and iii are III, and likewise IV and V. Any other name stays as it is."""
    return _level_of_text(parse_text(cell))


@lru_cache(maxsize=1024)
def _level_of_text(text: str) -> str:
    match = _LEVEL.fullmatch("".join(unicodedata.normalize("NFKC", text).lower().split()))
    return _LEVELS[match[1]] if match else text


def parse_list(cell: Cell) -> tuple[str, ...]:
    """Names between commas, semicolons, 、 or line breaks. A word for "all" is the same as a blank."""
    if _narrow(cell) in ("all", "any", "全部", "所有", "不限"):
        return ()
    return tuple(filter(None, map(clean, re.split("[,，、;；\n]", parse_text(cell)))))


def parse_levels(cell: Cell) -> tuple[str, ...]:
    return tuple(level for name in parse_list(cell) for level in _levels_in(name))


def _levels_in(name: str) -> list[str]:
    """III/IV and 三级修和四级修 are two levels, but a level of the planner's own may have such a sign in its name."""
    parts = [parse_level(part) for part in re.split(r"[\s/／+&和及]+", name)]
    return parts if set(parts) <= set(_LEVELS.values()) else [parse_level(name)]


_YES = frozenset(("yes", "y", "true", "1", "是", "锁定", "已锁定", "已核对", "√", "✓", "✔"))
_NO = frozenset(("", "no", "n", "false", "0", "否", "未锁定", "不锁定", "未核对", "-", "—"))


def parse_yes(cell: Cell) -> bool:
    word = _narrow(cell)
    if word not in _YES and word not in _NO:
        raise CellError(Message("Write yes or no, or leave this blank."))
    return word in _YES


@cache
def column_letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


@cache
def column_number(letters: str | bytes) -> int:
    number = 0
    for code in letters.encode() if isinstance(letters, str) else letters:
        number = number * 26 + code - ord("A") + 1
    return number - 1


def address(row: int, column: int) -> str:
    return f"{column_letters(column)}{row + 1}"


def parse_weekdays(cell: Cell) -> tuple[int, ...]:
    """Sat, Sun; Fri-Sun; 周六、周日; 星期天. Numbers are refused: people count the week from different days."""
    text = unicodedata.normalize("NFKC", parse_text(cell)).lower()
    days: set[int] = set()
    for part in filter(None, _SEPARATOR.split(_RANGE.sub("-", text))):
        if "-" in part:
            start, _dash, end = part.partition("-")
            before, after = _days_named(start), _days_named(end)
            length = (after[0] - before[-1]) % 7
            days.update(before, after, ((before[-1] + step) % 7 for step in range(length)))
        else:
            days.update(_days_named(part))
    return tuple(sorted(days))


def _days_named(word: str) -> list[int]:
    if word in _WEEKEND:
        return [5, 6]
    for day, name in enumerate(_ENGLISH):
        if len(word) >= 3 and f"{name}s".startswith(word):
            return [day]
    signs = _WEEK.sub("", word).replace("天", "日")
    # 一天 and 三日 are lengths of time.
    is_length = re.fullmatch("[一二三四五][天日]|六天", word)
    if signs and not is_length and all(sign in _CHINESE for sign in signs):
        return [_CHINESE.index(sign) for sign in signs]
    raise CellError(Message("These are not weekdays. Write their names, like Sat, Sun."))


def format_weekdays(days: tuple[int, ...], language: str) -> str:
    if language == "zh":
        return "、".join(f"周{_CHINESE[day]}" for day in days)
    return ", ".join(_ENGLISH[day][:3].title() for day in days)
