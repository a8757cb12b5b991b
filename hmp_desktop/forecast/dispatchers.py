"""How dispatchers follow km targets, and how far short of a train's limit a target therefore aims."""

from datetime import date
from typing import NamedTuple

import numpy as np

from hmp_desktop.forecast import spreads
from hmp_desktop.forecast.history import Running
from hmp_desktop.model.arrays import Floats
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.prices import DAY_OVER_KM, PARKED_DAY_KM, caution_scale
from hmp_desktop.project.dates import months_after
from hmp_desktop.project.rows import Project, name_key

_ROUNDS = 30
_DAYS_OF_STANDING = 7
"""A train that runs out of km under steering mostly does so within so many days of its date."""


class Dispatchers(NamedTuple):
    spread: float
    """Around a target that they heed."""
    ignored: float
    """The share of targets after which the train just runs as the others do."""
    breakdowns: float
    """The share of months in which a train stands for a time."""
    targets: int
    """That this rests on."""


def dispatchers_of(project: Project, types: list[Running]) -> Dispatchers:
    """From the past year's targets. Each was heeded, was ignored or met a breakdown, and expectation maximisation finds
    the shares that explain them best."""
    assumed = np.array([1 - spreads.IGNORED_SHARE, spreads.IGNORED_SHARE, spreads.BREAKDOWNS_A_YEAR / 12])
    target, run, usual = _targets_and_runs(project, types).T
    given, weight = spreads.typed(project.settings, "steered_spread"), spreads.WEIGHT_OF_ASSUMPTIONS
    free = _density(run, usual, spreads.in_force(project.settings, "monthly_spread", spreads.MONTHLY_SPREAD))
    shares, spread = assumed, spreads.STEERED_SPREAD
    for _round in range(_ROUNDS if len(run) else 0):
        causes = shares[:, None] * (_density(run, target, spread), free, (run < target) / target) + 1e-300
        causes /= causes.sum(axis=0)
        # The causes are hard to tell apart, so their shares give way more slowly than the spread.
        shares = (causes.sum(axis=1) + 4 * weight * assumed) / (len(run) + 4 * weight)
        squares = causes[0] @ np.minimum(run / target - 1, 1) ** 2 + weight * spreads.STEERED_SPREAD**2
        spread = float(np.sqrt(squares / (causes[0].sum() + weight)))
    return Dispatchers(spread if given is None else given, float(shares[1]), float(shares[2]), len(run))


def _density(km: Floats, mean: Floats, spread: float) -> Floats:
    deviation = mean * max(spread, 0.01)
    return np.exp(-(((km - mean) / deviation) ** 2) / 2) / (deviation * np.sqrt(2 * np.pi))


def _targets_and_runs(project: Project, types: list[Running]) -> Floats:
    """A row for each target: its km a day, those that were run, and the mean of those for its type and month."""
    known = {name_key(each.row.name): (place, each) for place, kind in enumerate(types) for each in kind.histories}
    start = project.settings.plan_start or date.today()
    months = {months_after(start, -count): months_after(start, 1 - count).toordinal() for count in range(1, 13)}
    groups: dict[tuple[int, date], list[tuple[float, float]]] = {}
    for target in project.km_targets:
        if target.month in months and target.daily_km and name_key(target.train) in known:
            place, history = known[name_key(target.train)]
            if (run := history.daily_km_between(target.month.toordinal(), months[target.month])) is not None:
                groups.setdefault((place, target.month), []).append((float(target.daily_km), run))
    tables = [np.array(group) for group in groups.values()]
    rows = [np.column_stack((each, np.full(len(each), max(each[:, 1].mean(), 1)))) for each in tables]
    return np.concatenate([np.zeros((0, 3)), *rows])


def reserve_shares(plan: Evaluation, daily_km: float) -> Floats:
    """For a delivery on each day: the share of the last month's km that targets leave in hand. One km less would risk
    as much standing as it gains. This is the newsvendor's rule."""
    model, settings = plan.model, plan.model.terms.settings
    over_km = model.over_prices_km[0]
    # A train that stands counts against the rate, which costs in a rush and wherever the rate is all but used.
    is_scarce = (over_km > DAY_OVER_KM) | (plan.load[0] + 1 >= model.room[0])
    likelihood = np.arange(_DAYS_OF_STANDING, 0, -1)
    before = np.convolve(np.append(0, over_km * is_scarce), likelihood / likelihood.sum())[: model.days]
    standing_km = caution_scale(settings) * (PARKED_DAY_KM + before)
    scores = spreads.normal_score(standing_km / (standing_km + daily_km)).clip(0)
    return scores * spreads.in_force(settings, "steered_spread", spreads.STEERED_SPREAD)
