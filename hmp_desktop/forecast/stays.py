"""How long visits really take: the overrun and the spread of stays, and the Service days that differ from Rules."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from statistics import median_high
from typing import NamedTuple

import numpy as np

from hmp_desktop.forecast.spreads import OVERRUN, STAY_SPREAD, normal_share_below, typed, with_learnt
from hmp_desktop.model.events import extra_days
from hmp_desktop.model.fleet_rows import last_stay
from hmp_desktop.model.model import terms_of
from hmp_desktop.model.terms import Terms
from hmp_desktop.project import edits, sizes
from hmp_desktop.project.names import last_workshop
from hmp_desktop.project.rows import FleetRow, Project, Rule, name_key

_FEWEST_VISITS = 2
_LATEST_VISITS = 20
_LEAST_DIFFERENCE_DAYS = 3

_LATEST_STAYS = 100
"""Workshops change, so older stays do not count for the overrun."""
_FEWEST_IN_A_GROUP = 3
_MEDIANS, _SPREADS = np.linspace(-0.7, 0.7, 141)[:, None], np.geomspace(0.005, 0.6, 30)
"""The logarithm of the usual stay's share of its planned days, and the spread: every pair is weighed."""
_DOUBT, _DOUBT_IN_A_GROUP = 0.1, 0.04
"""About how far the overrun may lie from the assumed one, and that of a workshop and level from the depot's."""
_WRONG_DATES = 0.03
"""The share of stays whose dates are taken to say nothing."""


class LearntDays(NamedTuple):
    rule: Rule
    days: int
    """The median of the latest visits, in working days."""
    visits: int


class _Taken(NamedTuple):
    """One stay, in working days and without its extra work."""

    went: date
    workshop: str
    rule: Rule
    level: str
    offered_days: int | None
    """Those of a Services row."""
    days: int
    is_over: bool
    """Otherwise it has taken so many days so far."""
    is_sure: bool
    """Its delivery is no guess."""

    @property
    def planned_days(self) -> int:
        return (self.rule.service_days or 0) if self.offered_days is None else self.offered_days


class Lengths(NamedTuple):
    """A stay takes its planned days times (1 + overrun) times exp(spread times a normal number)."""

    overrun: float
    spread: float


@dataclass(frozen=True)
class Stays:
    overall: Lengths
    groups: Mapping[tuple[str, str], Lengths]
    """By the keys of a workshop and a level, where there are visits enough."""
    finished: int
    """The visits that this rests on."""

    @property
    def is_told(self) -> bool:
        return self.finished >= _FEWEST_IN_A_GROUP

    def of(self, workshop: str, level: str) -> Lengths:
        return self.groups.get((name_key(workshop), name_key(level)), self.overall)


def learnt_stays(project: Project, terms: Terms) -> Stays:
    """A typed figure holds for every stay."""
    stays = [each for each in _taken(project, terms) if each.is_sure and each.planned_days]
    stays = sorted(stays, key=lambda each: each.went)[-_LATEST_STAYS:]
    overall = _likeliest(stays, Lengths(OVERRUN, STAY_SPREAD), _DOUBT)
    groups: dict[tuple[str, str], list[_Taken]] = {}
    for stay in stays:
        groups.setdefault((name_key(stay.workshop), name_key(stay.level)), []).append(stay)
    figures = {name: typed(project.settings, f"stay_{name}") for name in Lengths._fields}
    given = {name: value for name, value in figures.items() if value is not None}
    own = {
        key: _likeliest(group, overall, _DOUBT_IN_A_GROUP)._replace(**given)
        for key, group in groups.items()
        if len(groups) > 1 and sum(each.is_over for each in group) >= _FEWEST_IN_A_GROUP
    }
    return Stays(overall._replace(**given), own, sum(each.is_over for each in stays))


def with_learnt_stays(project: Project) -> Project:
    """Writes Stay overrun and Stay spread, for the reader. The futures work them out anew."""
    stays, settings = learnt_stays(project, terms_of(project)), project.settings
    for name, value in stays.overall._asdict().items():
        settings = with_learnt(settings, f"stay_{name}", value, stays.is_told)
    return project if settings == project.settings else replace(project, settings=settings)


def _likeliest(stays: list[_Taken], assumed: Lengths, doubt: float) -> Lengths:
    """The posterior means. The prior has long tails, so that a few stays which agree outweigh it."""
    planned, days, is_over = np.array([(each.planned_days, each.days, each.is_over) for each in stays]).reshape(-1, 3).T
    # Stays that are under way, and not yet overdue, say too little by themselves.
    if not (is_over.any() or (days > planned).any()):
        return assumed
    weight = -2 * np.log1p(((_MEDIANS - np.log1p(assumed.overrun)) / doubt) ** 2 / 3)
    weight = weight - 2 * np.log1p((np.log(_SPREADS / assumed.spread) / (7 * doubt)) ** 2 / 3)
    shortest, longest = np.log(np.maximum(days - 0.5, 0.1) / planned), np.log((days + 0.5) / planned)
    for low, high, over in zip(shortest, longest, is_over, strict=True):
        below = normal_share_below((high - _MEDIANS) / _SPREADS) if over else 1.0
        chance = below - normal_share_below((low - _MEDIANS) / _SPREADS)
        weight += np.log(chance + _WRONG_DATES * ((high - low) / 2 if over else 0.5))
    weight = np.exp(weight - weight.max())
    median, spread = (float((each * weight).sum() / weight.sum()) for each in (_MEDIANS, _SPREADS))
    return Lengths(float(np.expm1(median)), spread)


def last_day_seen(project: Project, terms: Terms) -> int:
    """On which the trains that are away were last known to be so: that of the newest reading, or else Plan start."""
    return min(max((terms.day_of(row.reading_date) for row in project.fleet if row.reading_date), default=0), 0)


def _taken(project: Project, terms: Terms) -> Iterator[_Taken]:
    def taken(train: FleetRow, level: str, workshop: str, went: date, back: date, *known: bool) -> Iterator[_Taken]:
        rule, workshop, first = terms.rule(train.type, level), terms.workshops.spelling(workshop), terms.day_of(went)
        if rule and timedelta(0) < back - went <= timedelta(sizes.MAX_SERVICE_DAYS):
            offer = terms.workshops.offers(train.type, level, workshop).at(workshop, first)
            worked = terms.workshops.working_days(workshop).flags(first + 1, terms.day_of(back))
            days = max(int(worked.sum()) - extra_days(terms.events.effects_on(train).extra_work, first), 0)
            yield _Taken(went, workshop, rule, level, offer.service_days if offer else None, days, *known)

    fleet = {name_key(row.name): row for row in project.fleet}
    for visit in project.visits:
        went, back, train = visit.delivery_date, visit.return_date, fleet.get(name_key(visit.train))
        if train and went and back and not visit.is_guess("return_date"):
            yield from taken(train, visit.level, visit.workshop, went, back, True, not visit.is_guess("delivery_date"))
    seen = terms.day0 + timedelta(last_day_seen(project, terms))
    for row in project.fleet:
        if row.last_delivery and row.reading_date and (stay := last_stay(row, terms)) and stay.back >= 0:
            is_sure = not row.is_guess("last_delivery")
            yield from taken(row, row.last_level, last_workshop(row), row.last_delivery, seen, False, is_sure)


def learnt_service_days(project: Project) -> tuple[LearntDays, ...]:
    """In the order of Rules. A visit whose days a row of Services gave says nothing of Rules."""
    taken: dict[int, list[int]] = {}
    for stay in sorted(_taken(project, terms_of(project)), key=lambda each: each.went) if project.visits else ():
        if stay.is_over and stay.offered_days is None:
            taken.setdefault(stay.rule.id, []).append(stay.days)
    learnt = []
    for rule in project.rules:
        latest = taken.get(rule.id, [])[-_LATEST_VISITS:]
        if len(latest) >= _FEWEST_VISITS:
            days = median_high(latest)
            if abs(days - (rule.service_days or 0)) >= _LEAST_DIFFERENCE_DAYS:
                learnt.append(LearntDays(rule, days, len(latest)))
    return tuple(learnt)


def with_service_days(project: Project, learnt: tuple[LearntDays, ...]) -> Project:
    """The planner has accepted these, so they become the planner's own. The overrun is then counted from them."""
    cells = {each.rule.id: {"service_days": each.days} for each in learnt}
    return with_learnt_stays(edits.set_cells(project, "rules", cells))
