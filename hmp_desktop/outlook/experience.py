"""All that the futures learn from a depot's record."""

from dataclasses import dataclass, replace
from operator import attrgetter

from hmp_desktop.forecast.dispatchers import Dispatchers, dispatchers_of
from hmp_desktop.forecast.errors import KmErrors, km_errors
from hmp_desktop.forecast.paces import Forecast
from hmp_desktop.forecast.stays import Stays, learnt_stays
from hmp_desktop.model.model import Model
from hmp_desktop.project.dates import months_after
from hmp_desktop.project.rows import name_key

_PAST_OF_A_TRAIN = attrgetter(
    *("name", "type", "stored", "total_km", "reading_date", "km_at_last_return"),
    *("last_level", "last_workshop", "workshop", "last_delivery", "last_return"),
)


@dataclass(frozen=True, eq=False)
class Experience:
    km: KmErrors
    dispatchers: Dispatchers
    stays: Stays
    sharing_types: frozenset[str]
    """The keys of those whose trains in service have stood in for the ones away."""


_last: list[tuple[object, Experience]] = []
"""Learning takes longer than the futures do, and no change of a date bears on it."""


def experience_of(model: Model) -> Experience:
    project, settings, present = model.project, model.terms.settings, months_after(model.day0, 0)
    facts = (
        (project.readings, project.reports, project.visits, project.events, project.calendar),
        (project.rules, project.services, project.workshops, model.day0),
        replace(settings, caution="", marks=tuple(each for each in settings.marks if each.field != "caution")),
        [(_PAST_OF_A_TRAIN(row), [each for each in row.marks if each.field != "due_date"]) for row in project.fleet],
        [row for row in project.km_targets if row.month and row.month < present],
    )
    for known, experience in _last[:]:
        if known == facts:
            return experience
    project = replace(project, settings=settings)
    forecast = Forecast(project)
    types = [past.running for past in forecast.types]
    sharing = frozenset(name_key(each.train_type) for each in types if each.shares_traffic)
    learnt = km_errors(forecast, settings), dispatchers_of(project, types), learnt_stays(project, model.terms)
    experience = Experience(*learnt, sharing)
    _last[:] = [(facts, experience)]
    return experience
