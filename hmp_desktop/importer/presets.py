"""What a report lacks, from resources/presets. Its rules and limits are marked as assumed."""

import re
import tomllib
from functools import cache
from typing import Any

from hmp_desktop.base.paths import resource
from hmp_desktop.domain.edits import marked
from hmp_desktop.domain.project import Rule, name_key
from hmp_desktop.domain.rulebook import ANY_TYPE

LEVELS = ("III", "IV", "V")
_FIGURES = ("interval_km", "early_km", "late_km", "service_days", "cycle_km", "interval_days")


@cache
def presets() -> dict[str, Any]:
    return tomllib.loads(resource("presets", "presets.toml").read_text(encoding="utf-8"))


def preset_rules(train_type: str) -> tuple[Rule, ...]:
    """Empty for a type that no preset covers."""
    for family in presets()["family"]:
        if re.match(family["types"], name_key(train_type)):
            return tuple(marked(Rule(type=train_type, level=level), "assumed", **family[level]) for level in LEVELS)
    return ()


def is_known_type(train_type: str) -> bool:
    return any(re.match(family["types"], name_key(train_type)) for family in presets()["family"])


def rules_like(train_type: str, similar: str, rules: tuple[Rule, ...]) -> tuple[Rule, ...]:
    """The rules of a similar type, the project's or else a preset's, for this one."""
    copies = []
    for rule in [rule for rule in rules if name_key(rule.type) == name_key(similar)] or preset_rules(similar):
        figures = {name: value for name in _FIGURES if (value := getattr(rule, name)) is not None}
        copies.append(marked(Rule(type=train_type, level=rule.level), "assumed", **figures))
    return tuple(copies)


def has_rules(train_type: str, rules: tuple[Rule, ...]) -> bool:
    return any(name_key(rule.type) in (name_key(train_type), ANY_TYPE) for rule in rules)


def examples() -> list[str]:
    """One type of each preset."""
    return [family["example"] for family in presets()["family"]]


@cache
def units_of(train_type: str) -> int:
    return 2 if re.match(presets()["two_units"], name_key(train_type)) else 1
