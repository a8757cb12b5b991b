"""The summary: the verdict, the figures, and all that stands against signing."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from hmp_desktop.base.text import _
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.project import name_key
from hmp_desktop.domain.rolling.hand_made import hand_made_plan
from hmp_desktop.domain.rulebook import level_name
from hmp_desktop.domain.terms import cost_of
from hmp_desktop.report import wording
from hmp_desktop.report.cautions import Topic, topics
from hmp_desktop.report.extract import Extract
from hmp_desktop.report.schedule import warning_of
from hmp_desktop.report.table import Value

_MOST_LEVELS = 5


@dataclass(frozen=True)
class Proof:
    """What is proved of all plans for the project."""

    objective_bound_km: int | None = None
    infeasible: bool = False


@dataclass(frozen=True)
class Summary:
    verdict: str
    sound: bool
    """Whether every train has a date and no limit is broken."""
    figures: tuple[tuple[str, Value], ...]
    topics: tuple[Topic, ...]


def summary(extract: Extract, proof: Proof) -> Summary:
    evaluation, finished = extract.evaluation, not extract.evaluation.undated
    verdict = wording.verdict_text(evaluation, proof.infeasible) if finished else warning_of(extract)
    mileage = Topic(_("Mileage of the whole plan"), tuple(filter(None, _mileage_lines(extract, proof))))
    figures = (*_counts(extract), *_km_figures(extract))
    return Summary(verdict, finished and evaluation.feasible, figures, (mileage, *topics(extract)))


def proof_seconds(model: Model) -> float:
    """How long an export may spend on a bound."""
    return min(0.4 + len(model.planned) / 600, 6.0)


def released_figures(extract: Extract) -> tuple[tuple[str, Value], ...]:
    """Of the workbook that other programs read. It keeps the mileage loss, which planners are no longer shown."""
    return *_counts(extract), *_released_km_figures(extract)


def _mileage_lines(extract: Extract, proof: Proof) -> Iterator[str]:
    evaluation = extract.evaluation
    if not evaluation.options:
        yield _("None.")
        return
    if evaluation.undated:
        yield _("Not known until every train has a date. The km figures leave such trains out.")
        yield _("For conflicts and occupancy, they are counted on their due days.")
        return
    yield wording.unused_text(evaluation.options)
    yield wording.hand_made_text(evaluation)
    if evaluation.feasible:
        yield wording.gap_text(evaluation, proof.objective_bound_km) or _(
            "How far it is from the best possible is not known."
        )
    else:
        yield _("A plan that breaks a limit is not compared with the best possible.")


def _counts(extract: Extract) -> Iterator[tuple[str, Value]]:
    deliveries = [extract.evaluation.delivery(option) for option in extract.dated]
    yield _("Deliveries planned"), len(deliveries)
    names = {name_key(each.level): level_name(each.level) for each in deliveries}
    if len(names) <= _MOST_LEVELS:
        for level, count in sorted(Counter(name_key(each.level) for each in deliveries).items()):
            yield _("of which at level {level}", level=names[level]), count
    if extract.undated:
        yield _("Trains with no date yet"), len({option.id.train_id for option in extract.undated})
    if deliveries:
        yield _("First delivery"), deliveries[0].delivery
        yield _("Final return"), max(each.return_date for each in deliveries)


def _km_figures(extract: Extract) -> Iterator[tuple[str, Value]]:
    if extract.dated:
        km = wording.unused_km(extract.dated)
        yield _("Unused km"), km
        yield _("Unused km per visit"), round(km / len(extract.dated))


def _released_km_figures(extract: Extract) -> Iterator[tuple[str, Value]]:
    """Of the deliveries that the report lists."""
    evaluation, dated = extract.evaluation, extract.dated
    if not dated:
        return
    loss = sum(option.loss_km for option in dated)
    yield _("Unused km"), sum(option.unused_km for option in dated)
    if loss >= 0:
        yield from _priced(loss, _("Mileage loss (km)"), _("Cost of the loss (yuan)"), extract)
    else:
        yield from _priced(-loss, _("Mileage gain against the due days (km)"), _("Worth of the gain (yuan)"), extract)
    if theirs := hand_made_plan(evaluation):
        saved = sum((theirs.option(option.id) or option).loss_km for option in dated) - loss
        labels = _("Saved against the hand-made plan (km)"), _("Saved against the hand-made plan (yuan)")
        if saved < 0:
            labels = _("Lost against the hand-made plan (km)"), _("Lost against the hand-made plan (yuan)")
        yield from _priced(abs(saved), *labels, extract)


def _priced(km: int, in_km: str, in_money: str, extract: Extract) -> Iterator[tuple[str, Value]]:
    yield in_km, km
    if (cost := cost_of(km, extract.project.settings)) is not None:
        yield in_money, round(cost)
