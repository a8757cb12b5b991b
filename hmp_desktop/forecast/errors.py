"""How far the forecast has strayed: it is replayed on each past month, and held against the km that followed."""

from dataclasses import dataclass

import numpy as np

from hmp_desktop.forecast import spreads
from hmp_desktop.forecast.paces import Forecast, TypePast
from hmp_desktop.model.arrays import Floats
from hmp_desktop.project.dates import DAYS_A_MONTH
from hmp_desktop.project.rows import Settings

SCORES = np.linspace(-4, 4, 513)
"""An error is drawn as a normal number, and read off a table with a column for each of these."""

_MOST_MONTHS = 12
_WEIGHT_OF_THE_MONTH_BEFORE = 20
"""The errors over one month fewer count as so many independent ones. Before the first month stands the assumption."""
_COMMON, _MOST_COMMON = 0.05, 0.9
_LEAST_COVER = 0.7
"""Of the months that are compared, a train must have been read, unsteered and out of the workshop for this share."""


@dataclass(frozen=True, eq=False)
class KmErrors:
    """Of one train, or under steering of one type's traffic."""

    monthly: float
    lasting: float
    """With `monthly`, the spreads of the normal distribution that is assumed where the record is silent."""
    shapes: Floats
    """[months ahead - 1, score]: the errors, in standard deviations of that distribution."""
    common: float
    """The share of their variance that the whole fleet has in common."""
    learnt: float
    """How far, from 0 to 1, the record has replaced the assumption. Breakdowns are part of the record's errors."""

    def monthly_variance(self, days: Floats) -> Floats:
        """In days of running, squared, after so many days. These errors even out in part."""
        return self.monthly**2 * days * np.minimum(days, DAYS_A_MONTH)

    def deviation(self, days: Floats) -> Floats:
        return np.sqrt(self.monthly_variance(days) + (self.lasting * days) ** 2)

    def days_run(self, days: Floats) -> Floats:
        """[each of these, score]: what a train has run after so many days, in days of its forecast."""
        shapes = self.shapes.take(np.rint(days / DAYS_A_MONTH).astype(int) - 1, axis=0, mode="clip")
        return np.maximum(days[:, None] + self.deviation(days)[:, None] * shapes, 0)


def km_errors(forecast: Forecast, settings: Settings) -> KmErrors:
    """Where the planner has typed a spread, the errors are normal."""
    if forecast.steering:
        monthly, lasting = spreads.TRAFFIC_SPREAD, spreads.in_force(settings, "lasting_spread", spreads.TRAFFIC_SPREAD)
    else:
        monthly = spreads.in_force(settings, "monthly_spread", spreads.MONTHLY_SPREAD)
        lasting = spreads.in_force(settings, "lasting_spread", spreads.LASTING_SPREAD)
    assumed = KmErrors(monthly, lasting, SCORES[None], 0.5 if forecast.steering else _COMMON, 0.0)
    if settings.is_typed("lasting_spread") or (settings.is_typed("monthly_spread") and not forecast.steering):
        return assumed
    replayed = {
        ago: [forecast.paces(past, forecast.months_ago(ago), forecast.half_life)[0] for past in forecast.types]
        for ago in range(1, forecast.months_read)
    }
    shapes, trusts, common = [SCORES], [], []
    for months in range(1, min(_MOST_MONTHS + 1, forecast.months_read)):
        pairs = [_ratios(forecast, paces, ago, months) for ago, paces in replayed.items() if ago >= months]
        ratios, running = np.concatenate(pairs, axis=1)
        if not np.isfinite(running).any():
            break
        # The forecast of a train has caught up with any steady drift of the past, but trains will go on standing.
        errors = ratios / (1 if forecast.steering else max(np.nanmedian(running), 0.1)) - 1
        days = np.array(months * DAYS_A_MONTH)
        shape = np.quantile(errors, spreads.normal_share_below(SCORES)) * days / max(assumed.deviation(days), 1e-9)
        # No record shows its rarest errors, so beyond the last one the table goes on as a normal one would.
        seen = spreads.normal_score(np.array(1 - 0.5 / len(errors)))
        shape += SCORES - SCORES.clip(-seen, seen)
        trusts.append(len(errors) / (len(errors) + months * _WEIGHT_OF_THE_MONTH_BEFORE))
        shapes.append(trusts[-1] * shape + (1 - trusts[-1]) * shapes[-1])
        common += _common_share([each[0] for each in pairs if each.size]) if months <= 3 else []
    if not trusts:
        return assumed
    weight = min(len(replayed), 12) / 16 if common and not forecast.steering else 0
    shared = weight * np.mean(common or 0) + (1 - weight) * assumed.common
    return KmErrors(monthly, lasting, np.array(shapes[1:]), float(shared), trusts[0])


def _ratios(forecast: Forecast, paces: list[Floats], ago: int, months: int) -> Floats:
    """Real over forecast km, as [all months | only those in which it ran, train or type]."""
    days = forecast.months_ago(ago), forecast.months_ago(ago - months)
    found = [np.zeros((2, 0))]
    for past, pace in zip(forecast.types, paces, strict=True):
        if pace[0] > 0:
            found.append((_of_traffic if forecast.steering else _of_trains)(past, pace, *days))
    return np.concatenate(found, axis=1)


def _of_trains(past: TypePast, pace: Floats, first: int, end: int) -> Floats:
    running = past.running
    free = past.between(first, end) & ~running.in_workshop & ~running.steered
    is_covered = running.by_train(running.days, free) >= _LEAST_COVER * (end - first)
    km, days = (
        np.array([running.by_train(values, chosen)[is_covered] for chosen in (free, free & running.in_service)])
        for values in (running.km, past.usual_days)
    )
    return km / np.where(days > 0, days * pace[is_covered], np.nan)


def _of_traffic(past: TypePast, pace: Floats, first: int, end: int) -> Floats:
    running, read = past.running, past.between(first, end)
    if not running.shares_traffic or running.days[read].sum() < _LEAST_COVER * (end - first) * len(pace):
        return np.zeros((2, 0))
    return np.full((2, 1), running.km[read].sum() / past.usual_days[read].sum() / pace[0])


def _common_share(groups: list[Floats]) -> list[float]:
    """Of the variance, what lies between the groups and is not chance. Nothing if they cannot tell."""
    sizes = np.array([len(each) for each in groups])
    if len(groups) < 2 or sizes.mean() < 2:
        return []
    within = sum(each.var() * len(each) for each in groups) / (sizes.sum() - len(groups))
    between = max(np.var([each.mean() for each in groups], ddof=1) - within * np.mean(1 / sizes), 0)
    return [min(between / max(between + within, 1e-12), _MOST_COMMON)]
