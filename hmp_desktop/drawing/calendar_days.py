"""Which days the Calendar and the workshops mark, and for whom: rushes concern every row, the others only some."""

from weakref import WeakKeyDictionary

from hmp_desktop.domain.arrays import Ints, runs
from hmp_desktop.domain.limits import Limit
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.project import Period, name_key
from hmp_desktop.domain.trains import Train

Days = tuple[int, int]
"""A first day, and the day after the last."""

_days_off: WeakKeyDictionary[Model, dict[str, list[Days]]] = WeakKeyDictionary()


def periods_in(model: Model, days: range) -> list[tuple[int, int, Period]]:
    """The Calendar rows that touch these days, longest first, each with its first day and the day after its last."""
    rows = model.project.calendar
    dated = [(model.day_of(row.first), model.day_of(row.last) + 1, row) for row in rows if row.first and row.last]
    touching = (each for each in dated if max(each[0], days.start) < min(each[1], days.stop))
    return sorted(touching, key=lambda each: each[0] - each[1])


def rushes_in(model: Model, days: range) -> list[tuple[int, int, Period]]:
    """Those that limit the whole fleet. A mileage factor, days off or one workshop's intake make no rush."""
    return [
        (first, stop, row)
        for first, stop, row in periods_in(model, days)
        if row.rate is not None or (row.deliveries_per_day is not None and not row.workshops)
    ]


def room_as_drawn(model: Model, limit: Limit) -> Ints:
    """The model's days end with the last stay, but a picture may go on."""
    return limit.room(model.days + 366)


def days_off(model: Model, workshop: str) -> list[Days]:
    """The days on which the workshop does not work, or for which the Calendar gives it no deliveries."""
    known = _days_off.setdefault(model, {})
    if workshop not in known:
        intakes = (limit for limit in model.limits if limit.kind == "intake" and limit.workshop == workshop)
        known[workshop] = [days for limit in intakes for days in runs(room_as_drawn(model, limit) == 0)]
    return known[workshop]


def days_in_service(model: Model, train: Train) -> list[Days]:
    """The periods in which the Calendar needs this train."""
    if name_key(train.name) not in model.terms.needed_trains:
        return []
    limits = (limit for limit in model.limits if limit.train == train.name)
    return [(period.first, period.last + 1) for limit in limits for period in limit.overrides]
