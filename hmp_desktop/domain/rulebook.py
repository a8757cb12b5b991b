"""Finds the rule of a type and level, and the level that comes next."""

from hmp_desktop.base.text import language
from hmp_desktop.domain.project import FleetRow, Rule, name_key

ANY_TYPE = "*"


class Rulebook:
    def __init__(self, rules: tuple[Rule, ...]) -> None:
        self._rules = {(name_key(rule.type), name_key(rule.level)): rule for rule in reversed(rules)}

    def find(self, train_type: str, level: str) -> Rule | None:
        """The type's own row, else the row for any type."""
        key = name_key(level)
        return self._rules.get((name_key(train_type), key)) or self._rules.get((ANY_TYPE, key))


def level_name(level: str) -> str:
    """Chinese has a word for each usual level; English keeps the numeral."""
    names = {"iii": "三级修", "iv": "四级修", "v": "五级修"} if language() == "zh" else {}
    return names.get(name_key(level), level)


def level_after(level: str, level_before: str) -> str:
    """The levels run III, IV, III, V."""
    if name_key(level) != "iii":
        return "III"
    return "V" if name_key(level_before) == "iv" else "IV"


def next_level(train: FleetRow) -> str:
    return train.next_level or level_after(train.level, train.last_level)
