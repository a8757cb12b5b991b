"""The summary: the verdict, the figures, and all that stands against signing."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from hmp_desktop.base.text import _
from hmp_desktop.domain.project import name_key
from hmp_desktop.domain.rulebook import level_name
from hmp_desktop.report import wording
from hmp_desktop.report.cautions import Topic, topics
from hmp_desktop.report.extract import Extract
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
    figures, found = (*_counts(extract), *_km_figures(extract)), topics(extract)
    if extract.scope.workshop:
        verdict = extract.warning or wording.verdict_text(extract.evaluation)
    else:
        verdict = wording.verdict_of(extract.evaluation, proof.infeasible).sentence
        found.insert(0, Topic(_("Mileage of the whole plan"), tuple(filter(None, _mileage_lines(extract, proof)))))
    return Summary(verdict, not extract.warning, figures, tuple(found))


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
