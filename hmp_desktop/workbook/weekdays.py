"""Days of the week in a cell. Monday is 0."""

import re
import unicodedata

from hmp_desktop.base.text import Message
from hmp_desktop.workbook.cells import Cell, CellError, parse_text

_ENGLISH = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_CHINESE = "一二三四五六日"
_WEEKEND = ("weekend", "weekends", "周末", "双休", "双休日")
_WEEK = re.compile("星期|礼拜|每?[周週]")
_RANGE = re.compile(r"\.?\s*(?:[-–—~至到]|\bto\b)\s*")
_SEPARATOR = re.compile(r"[\s,、;/&+.。和及]+|\band\b")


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
