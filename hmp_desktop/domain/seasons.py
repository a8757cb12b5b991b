"""The Calendar's mileage factors, as the seasons of one type of train."""

from datetime import date

from hmp_desktop.domain.name_lists import KnownNames, among
from hmp_desktop.domain.odometer import Exact, Seasons, exact
from hmp_desktop.domain.project import Period


def seasons_of(train_type: str, calendar: tuple[Period, ...], types: KnownNames, day0: date) -> Seasons:
    """Where periods overlap, the largest factor holds."""
    periods = [
        ((row.first - day0).days, (row.last - day0).days + 1, exact(row.mileage_factor))
        for row in calendar
        if row.mileage_factor is not None and row.first and row.last and among(train_type, types.chosen(row.types))
    ]
    periods.sort(reverse=True)
    seasons: list[tuple[int, Exact]] = []
    running: list[tuple[int, int, Exact]] = []
    for day in sorted({edge for first, stop, _factor in periods for edge in (first, stop)}):
        while periods and periods[-1][0] <= day:
            running.append(periods.pop())
        running = [period for period in running if period[1] > day]
        factor = max((period[2] for period in running), default=1)
        if factor != (seasons[-1][1] if seasons else 1):
            seasons.append((day, factor))
    return tuple(seasons)
