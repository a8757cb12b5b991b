"""Cells that list names with commas between, such as a Capacity row's Workshops."""

import re
from collections.abc import Iterable
from functools import lru_cache

from hmp_desktop.domain.project import name_key

ANY = "*"
_SEPARATORS = re.compile("[,、;]")
_MOST_PARTS = 8


@lru_cache(maxsize=4096)
def _without_separators(name: str) -> str:
    return _SEPARATORS.sub("", name_key(name))


class KnownNames:
    """The workshops, types or trains of a project. A name may hold a comma itself, as "Sifang Co., Ltd." does, so
    neighbours in a list that together spell a known name are read as that name."""

    def __init__(self, names: Iterable[str]) -> None:
        self.keys = {name_key(name) for name in names}
        self._with_commas = {_without_separators(key): key for key in self.keys if _SEPARATORS.search(key)}

    def whole(self, items: tuple[str, ...]) -> list[str]:
        """The names in a list."""
        names, at = [], 0
        while at < len(items):
            longest = min(len(items) - at, _MOST_PARTS) if self._with_commas else 0
            for count in range(longest, 1, -1):
                if name := self._with_commas.get(_without_separators("".join(items[at : at + count]))):
                    break
            else:
                name, count = items[at], 1
            names.append(name)
            at += count
        return names

    def chosen(self, items: tuple[str, ...]) -> "Chosen":
        return None if not items or ANY in items else frozenset(map(name_key, self.whole(items)))

    def unknown(self, items: tuple[str, ...]) -> list[str]:
        return [name for name in self.whole(items) if name != ANY and name_key(name) not in self.keys]


Chosen = frozenset[str] | None
"""The keys of the names that a list holds. None, for a blank list, stands for all."""


def among(name: str, chosen: Chosen) -> bool:
    return chosen is None or name_key(name) in chosen
