"""A daily limit, month by month. Each month is shown by its tightest day, so that no overload is averaged away."""

from datetime import date
from itertools import pairwise
from typing import NamedTuple

from hmp_desktop.domain.arrays import NO_LIMIT
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.months import months_after


class TightestDay(NamedTuple):
    day: int
    load: int
    room: int | None
    """None where there is no limit."""

    @property
    def is_over(self) -> bool:
        return self.room is not None and self.load > self.room


def months_of(model: Model, days: range) -> dict[date, range]:
    """Each month that these days touch, with its share of them."""
    if not days:
        return {}
    firsts = [months_after(model.date_of(days.start), 0)]
    while model.day_of(firsts[-1]) < days.stop:
        firsts.append(months_after(firsts[-1], 1))
    return {
        first: range(max(model.day_of(first), days.start), min(model.day_of(following), days.stop))
        for first, following in pairwise(firsts)
    }


def tightest_day(evaluation: Evaluation, limit: int, days: range) -> TightestDay:
    load = evaluation.load[limit, days.start : days.stop]
    room = evaluation.model.room[limit, days.start : days.stop]
    at = int((load - room).argmax())
    return TightestDay(days.start + at, int(load[at]), int(room[at]) if room[at] < NO_LIMIT else None)
