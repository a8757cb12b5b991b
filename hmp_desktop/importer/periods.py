"""Dates as a hand-made plan gives them: 5月中旬, 2027年5月, mid May, 5月12日."""

import calendar
import re
import unicodedata
from dataclasses import dataclass, replace
from datetime import date

from hmp_desktop.domain.sizes import FIRST_YEAR, LAST_YEAR
from hmp_desktop.workbook.cells import CellError, parse_date

_LONGEST = 60
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_CHINESE_MONTHS = ("一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二")
_THIRDS = {"上": 0, "初": 0, "early": 0, "中": 1, "mid": 1, "下": 2, "底": 2, "末": 2, "late": 2}
_REMARK = re.compile(r"\([^\d月]*\)$|^(暂定|预计|约|拟)|(左右|前后|暂定|送修|入厂)$")
_STAY = re.compile(r"(.+?)(?:[~至到—–]+|(?<=[日号])-|-(?=\d{4}[./]))\d[\d./年月日号-]*")
_FORMS = (
    r"(?:(?P<year>\d{4}|\d\d)[年./-])?(?P<month>\d\d?|十?[一二]|[三四五六七八九十])月份?"
    r"(?:(?P<third>[上中下初底末])(?P<also>[中下])?旬?|(?P<day>\d\d?)[日号])?",
    r"(?P<year>20\d\d)(?P<month>\d\d)",
    r"(?P<year>\d{4})[./-](?P<month>\d\d?)(?:(?P<third>[上中下])旬)?",
    r"(?P<third>early|mid|late)?-?(?P<month>[a-z]{3,9})[.,-]?(?P<year>\d{4})?",
)


@dataclass(frozen=True, slots=True)
class RoughDate:
    """A month, a third of one, or a day whose year is not given."""

    year: int | None
    month: int
    third: int | None = None
    day: int | None = None
    thirds: int = 1
    """Two in 中下旬."""
    loose: bool = False
    """The text said more than the date, as in 约5月12日."""

    def middle(self, year: int) -> date | None:
        """None if that year has no such day."""
        length = calendar.monthrange(year, self.month)[1]
        if self.day is not None:
            return date(year, self.month, self.day) if 1 <= self.day <= length else None
        parts = ((1, 10), (11, 20), (21, length))
        chosen = parts if self.third is None else parts[self.third : self.third + self.thirds]
        first, last = chosen[0][0], chosen[-1][1]
        return date(year, self.month, (first + last) // 2)


def parse_period(text: str, of_months: bool = False) -> RoughDate | None:
    """In a column of months, a bare 5 is May. Of a whole stay, 5月12日-6月20日, the first day is the delivery."""
    text = "".join(unicodedata.normalize("NFKC", text).lower().split())
    if len(text) > _LONGEST:
        return None
    if period := _plain_period(f"{text}月" if of_months and text.isdigit() and len(text) <= 2 else text):
        return period
    bare = _REMARK.sub("", text)
    if (stay := _STAY.fullmatch(bare)) and (start := _plain_period(stay[1]) or _day(stay[1])):
        return replace(start, loose=True) if start.day else None
    period = None if bare == text else _plain_period(bare) or _day(bare)
    return period and replace(period, loose=True)


def _day(text: str) -> RoughDate | None:
    try:
        day = parse_date(text)
    except CellError:
        return None
    return RoughDate(day.year, day.month, day=day.day) if day else None


def _plain_period(text: str) -> RoughDate | None:
    match = next(filter(None, (re.fullmatch(form, text, re.ASCII) for form in _FORMS)), None)
    if match is None:
        return None
    parts = match.groupdict()
    month, digits = _month(parts["month"]), parts["year"]
    year = int(digits) + (2000 if len(digits) == 2 else 0) if digits else None
    if not 1 <= month <= 12 or (year is not None and not FIRST_YEAR <= year <= LAST_YEAR):
        return None
    day = int(parts["day"]) if parts.get("day") else None
    return RoughDate(year, month, _THIRDS.get(parts.get("third", "")), day, 2 if parts.get("also") else 1)


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    if text in _CHINESE_MONTHS:
        return _CHINESE_MONTHS.index(text) + 1
    return next((number for number, name in enumerate(_MONTHS, 1) if name.startswith(text)), 0)
