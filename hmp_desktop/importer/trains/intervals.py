"""The rules of each type in a report, and whether the report's own intervals agree with them."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from hmp_desktop.importer import presets
from hmp_desktop.importer.table.findings import Entry, Findings
from hmp_desktop.project.edits import marked
from hmp_desktop.project.rows import Number, Rule, name_key
from hmp_desktop.project.rulebook import Rulebook


@dataclass(frozen=True, slots=True)
class Disagreement:
    """Most trains of a type are due at another interval than its rule has."""

    type: str
    rule_km: Number
    report_km: Number
    levels: frozenset[str]


def rules_for(entries: list[Entry], rules: tuple[Rule, ...], like: Mapping[str, str]) -> tuple[Rule, ...]:
    """The project's rules, and those of a preset or a similar type for each type that it lacks."""
    similar = {name_key(train_type): other for train_type, other in like.items()}
    wanted: dict[str, set[str]] = {}
    for entry in entries:
        wanted.setdefault(entry.type, set()).add(entry.values.get("level", ""))
    for train_type, levels in wanted.items():
        if not presets.has_rules(train_type, rules):
            other = similar.get(name_key(train_type))
            rules += presets.rules_like(train_type, other, rules) if other else presets.preset_rules(train_type)
        elif any(name_key(rule.type) == name_key(train_type) for rule in rules):
            book = Rulebook(rules)
            lacking = {level for level in presets.LEVELS if level in levels and not book.find(train_type, level)}
            rules += tuple(rule for rule in presets.preset_rules(train_type) if rule.level in lacking)
    return rules


def shown_interval(entry: Entry, rule: Rule) -> Number | None:
    """Due km less km at the return, unless the report has capped it or either figure cannot be right."""
    due, at_return = entry.values.get("due_km"), entry.values.get("km_at_last_return")
    if due is None or at_return is None or not rule.interval_km:
        return None
    capped = rule.cycle_km and due % rule.cycle_km == 0 and due - at_return < rule.interval_km
    return due - at_return if not capped and plausible_interval(due - at_return, rule.interval_km) else None


def plausible_interval(km: Number, interval_km: Number) -> bool:
    return interval_km <= 4 * km <= 12 * interval_km


def disagreements(entries: list[Entry], rules: tuple[Rule, ...]) -> list[Disagreement]:
    book = Rulebook(rules)
    seen: dict[str, Counter[tuple[str, Number, Number]]] = {}
    for entry in entries:
        rule = book.find(entry.type, entry.values.get("level", ""))
        if rule and rule.interval_km and (km := shown_interval(entry, rule)):
            seen.setdefault(entry.type, Counter())[name_key(rule.level), rule.interval_km, km] += 1
    return [found for train_type, counts in seen.items() if (found := _disagreement(train_type, counts))]


def _disagreement(train_type: str, counts: Counter[tuple[str, Number, Number]]) -> Disagreement | None:
    other: Counter[tuple[Number, Number]] = Counter()
    agreeing: Counter[str] = Counter()
    for (level, rule_km, km), count in counts.items():
        if km == rule_km:
            agreeing[level] += count
        else:
            other[rule_km, km] += count
    if not other:
        return None
    (rule_km, km), most = other.most_common(1)[0]
    votes = {
        level: counts[level, rule_km, km] for level in {*map(name_key, presets.LEVELS), *(key[0] for key in counts)}
    }
    whole_type = most > agreeing.total()
    levels = {
        level
        for level, count in votes.items()
        if (count >= agreeing[level] if whole_type else count > max(agreeing[level], 1))
    }
    # An interval is a round figure. A lone odd one is a slip in that row.
    return Disagreement(train_type, rule_km, km, frozenset(levels)) if levels and km % 1_000 == 0 else None


def following_report(
    rules: tuple[Rule, ...], found: list[Disagreement], keep_rule: Collection[str], findings: Findings
) -> tuple[Rule, ...]:
    """Rules that are still assumed take the report's interval, and their cycles grow with it. Typed ones stay."""
    for each in found:
        own = [rule for rule in rules if name_key(rule.type) == name_key(each.type)]
        loose = [rule for rule in own if name_key(rule.level) in each.levels and rule.mark("interval_km")]
        kind = "interval-kept" if each.type in keep_rule else "interval" if loose else "interval-typed"
        cell = findings.heading(findings.tables[0], "due_km")
        findings.note(kind, cell, each.report_km, each.rule_km, each.type, "due_km")
        if kind == "interval":
            new = {rule.id: marked(rule, "assumed", interval_km=each.report_km) for rule in loose}
            for rule in loose:
                if rule.interval_days and rule.mark("interval_days") and each.report_km > each.rule_km:
                    # The old time limit would have most of these trains lapsed long before the report has them due.
                    days = int(rule.interval_days * each.report_km // each.rule_km)
                    new[rule.id] = marked(new[rule.id], "assumed", interval_days=days)
                    findings.note("interval-days", cell, rule.interval_days, days, f"{each.type} {rule.level}")
            new = _with_cycles([new.get(rule.id, rule) for rule in own])
            rules = tuple(new.get(rule.id, rule) for rule in rules)
    return rules


def _with_cycles(rules: list[Rule]) -> dict[int, Rule]:
    km = {name_key(rule.level): rule.interval_km or 0 for rule in rules}
    iii, iv, v = (km.get(level, 0) for level in ("iii", "iv", "v"))
    cycles = {"iv": iii + iv, "v": 2 * iii + iv + v} if iii and iv and v else {}
    return {
        rule.id: marked(rule, "assumed", cycle_km=cycle)
        if rule.mark("cycle_km") and (cycle := cycles.get(name_key(rule.level)))
        else rule
        for rule in rules
    }
