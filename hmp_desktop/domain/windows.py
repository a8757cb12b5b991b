"""The days on which one train may be delivered, and which rule ends them. Days count from Plan start."""

from datetime import date
from typing import Literal, NamedTuple

from hmp_desktop.domain.odometer import DueKm, Exact, due_km, exact, whole_km
from hmp_desktop.domain.project import FleetRow, Rule, Settings

EndedBy = Literal["late km", "time limit", "margin", "reserve", "transfer", "latest date"]


class Window(NamedTuple):
    due: int
    start: int
    end: int
    ended_by: EndedBy
    daily_km: int
    origin: int
    """The day from which km are counted: that of the reading, else day 0."""
    km_to_due: Exact
    """From the origin."""
    km_to_limit: Exact
    """From the origin to the late limit."""
    km_end: int
    """The last day by km alone, with no margin."""
    time_limit: int | None
    due_km: DueKm | None
    """None where the due day is a typed date."""
    lapsed: bool = False
    safety_gave_way: bool = False
    emptied_by: Literal["", "earliest_date", "latest_date"] = ""

    def km_left(self, day: int) -> Exact:
        """Km to the late limit on this day, at the train's daily km; negative past it."""
        return self.km_to_limit - (day - self.origin) * self.daily_km


def window_of(train: FleetRow, rule: Rule, settings: Settings, day0: date, last_return: int | None) -> Window:
    """The window of a train whose row, like its rule, has passed validation."""
    daily = whole_km(train.daily_km or 0)
    origin, km_to_due, due_at = _distance_to_due(train, rule, day0, daily)
    km_to_limit = km_to_due + exact(rule.late_km or 0)
    first_possible = 0 if last_return is None else max(0, last_return + 1)

    km_end = origin + km_to_limit // daily
    time_limit = None if last_return is None or rule.interval_days is None else last_return + rule.interval_days
    end: int = km_end
    ended_by: EndedBy = "late km"
    if time_limit is not None and time_limit < end:
        end, ended_by = time_limit, "time limit"
    km_start = origin - (exact(rule.early_km or 0) - km_to_due) // daily
    start = max(min(km_start, end), first_possible)
    lapsed = end < start

    emptied_by: Literal["", "earliest_date", "latest_date"] = ""
    if train.earliest_date is not None:
        start = max(start, (train.earliest_date - day0).days)
        emptied_by = "earliest_date" if start > end and not lapsed else ""
    gave_way = False
    if not lapsed:
        safe_end, safe_by = _safe_end(train, settings, origin, km_to_limit, daily, (end, ended_by))
        gave_way = safe_end < start
        if max(safe_end, start) < end:
            end, ended_by = max(safe_end, start), safe_by
        if train.latest_date is not None and (latest := (train.latest_date - day0).days) < end:
            end, ended_by = latest, "latest date"
            emptied_by = emptied_by or ("latest_date" if end < start else "")

    return Window(
        due=origin + km_to_due // daily,
        start=start,
        end=end,
        ended_by=ended_by,
        daily_km=daily,
        origin=origin,
        km_to_due=km_to_due,
        km_to_limit=km_to_limit,
        km_end=km_end,
        time_limit=time_limit,
        due_km=due_at,
        lapsed=lapsed,
        safety_gave_way=gave_way,
        emptied_by=emptied_by,
    )


def _distance_to_due(train: FleetRow, rule: Rule, day0: date, daily: int) -> tuple[int, Exact, DueKm | None]:
    has_reading = train.reading_date is not None and train.total_km is not None
    origin = (train.reading_date - day0).days if train.reading_date and has_reading else 0
    if train.due_date is not None:
        return origin, ((train.due_date - day0).days - origin) * daily, None
    due_at = due_km(train, rule)
    assert due_at is not None and train.total_km is not None
    return origin, exact(due_at.km - train.total_km), due_at


def _safe_end(
    train: FleetRow, settings: Settings, origin: int, km_to_limit: Exact, daily: int, legal: tuple[int, EndedBy]
) -> tuple[int, EndedBy]:
    """The end after margin, reserve and transfer. The first two guard the km limit; a transfer precedes any end."""
    end, ended_by = legal
    pace = daily * (1 + exact(settings.pace_margin or 0))
    by_km = origin + min(km_to_limit // pace, km_to_limit // daily) - (settings.reserve_days or 0)
    if by_km < end:
        end, ended_by = by_km, "margin" if settings.pace_margin else "reserve"
    if train.transfer_days:
        end, ended_by = end - train.transfer_days, "transfer"
    return end, ended_by
