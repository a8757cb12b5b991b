"""The one catalogue of wording. English stands in the source, Chinese in resources/locale/zh_CN/*.po."""

import locale
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date
from functools import cache

from hmp_desktop.base.paths import resource

LANGUAGE_NAMES = {"zh": "中文", "en": "English"}
"""Each in itself, for someone who cannot read the present one."""
LANGUAGES = tuple(LANGUAGE_NAMES)

_DIGITS = re.compile(r"\d+")

_chosen: str | None = None
# Per thread, so that a report in one language can be written behind a window in the other.
_borrowed: ContextVar[str | None] = ContextVar("language", default=None)


def system_language() -> str:
    for name in ("HMP_LANG", "LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        if value := os.environ.get(name):
            return "zh" if value.lower().startswith("zh") else "en"
    if sys.platform == "win32":
        import ctypes

        primary_language = ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF
        return "zh" if primary_language == 0x04 else "en"
    return "zh" if (locale.getlocale()[0] or "").lower().startswith("zh") else "en"


def language() -> str:
    global _chosen
    _chosen = _chosen or system_language()
    return _borrowed.get() or _chosen


def set_language(code: str | None) -> None:
    """Choose "zh" or "en" for the whole program; None follows the system."""
    global _chosen
    _chosen = code


@contextmanager
def speaking(code: str) -> Iterator[None]:
    """Word everything in this block, on this thread, in the given language."""
    token = _borrowed.set(code)
    try:
        yield
    finally:
        _borrowed.reset(token)


@cache
def _chinese() -> dict[str, str]:
    import polib

    files = sorted(resource("locale", "zh_CN").glob("*.po"))
    return {entry.msgid: entry.msgstr for file in files for entry in polib.pofile(str(file), encoding="utf-8")}


def translate(template: str, /, **values: object) -> str:
    """Word a template that was marked with N_ elsewhere."""
    if language() == "zh":
        template = _chinese().get(template) or template
    return template.format(**values) if values else template


def _(template: str, /, **values: object) -> str:
    """Word a literal template now: _("{train} is late", train=name). Values go in as they are."""
    return translate(template, **values)


def N_(template: str) -> str:
    """Mark a literal for the catalogue; translate() words it later."""
    return template


def plural(one: str, many: str, count: int, /, **values: object) -> str:
    """plural("{count} train", "{count:,} trains", n). Chinese has one form, so only `many` is in the catalogue."""
    return translate(one if count == 1 and language() == "en" else many, count=count, **values)


def listing(items: Iterable[object], most: int = 0) -> str:
    """Names joined as the language joins them, cut short after `most`."""
    names = [str(item) for item in items]
    comma = "、" if language() == "zh" else ", "
    if 0 < most < len(names):
        return _("{names} and {count:,} more", names=comma.join(names[:most]), count=len(names) - most)
    return comma.join(names)


def natural(text: str) -> str:
    """A key that sorts train 9 before train 10."""
    return _DIGITS.sub(lambda digits: digits[0].zfill(12), text.casefold())


def day_text(day: date | None) -> str:
    return day.isoformat() if day else ""


@dataclass(frozen=True, init=False)
class Message:
    """Wording put off until it is shown: str() gives it in the language of that moment."""

    template: str
    values: tuple[tuple[str, object], ...]

    def __init__(self, template: str, /, **values: object) -> None:
        object.__setattr__(self, "template", template)
        object.__setattr__(self, "values", tuple(values.items()))

    def __str__(self) -> str:
        return translate(self.template, **dict(self.values))
