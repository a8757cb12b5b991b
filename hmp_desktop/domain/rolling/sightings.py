"""What the odometer alone tells of a train's going to the workshop and coming back."""

from datetime import date, timedelta

from hmp_desktop.domain.project import FleetRow
from hmp_desktop.domain.rolling.stays import expected_return, usual_daily_km
from hmp_desktop.domain.terms import Terms

RUNNING_KM = 5_000
"""More than a train runs between its last reading and the workshop's gate."""
_NEAR_DAYS = 3
_FASTEST = 1.5
"""Over some weeks, no train is taken to run more than so many times its usual pace."""


def stopped_for_visit(train: FleetRow, shown: FleetRow, report_day: date) -> date | None:
    """The day on which a train went in, if its planned date has come and its odometer has stopped. `train` is the
    project's row and `shown` the report's."""
    planned, read = train.delivery_date, shown.reading_date
    if planned is None or read is None or planned > report_day or shown.total_km is None:
        return None
    if (read - planned).days > _NEAR_DAYS:
        if (report_day - read).days >= _NEAR_DAYS and not _stood_since(planned, train, shown):
            return read + timedelta(1)
        return planned if _stood_since(planned, train, shown) else None
    if read < report_day:
        return planned if planned >= read else read + timedelta(1)
    return None


def likely_return(train: FleetRow, shown: FleetRow, terms: Terms) -> date | None:
    """Of a train that was in the workshop and has run since. None if it has run too far to have been there at all."""
    went, read, expected = train.last_delivery, shown.reading_date, expected_return(train, terms)
    daily_km = float(usual_daily_km(train, terms.settings) or 0)
    if not (went and read and expected and daily_km):
        return None
    days_run = float((shown.total_km or 0) - (train.km_at_last_return or 0)) / daily_km
    days_since = (read - went).days
    if train.mark("last_delivery") == "assumed" and days_since < (expected - went).days / 2:
        return None
    if days_run > _FASTEST * days_since:
        return None
    return read - timedelta(min(round(days_run), days_since - 1))


def _stood_since(planned: date, train: FleetRow, shown: FleetRow) -> bool:
    """Some reports date every row alike. The km then show whether the train ran on after its planned date."""
    if not (train.reading_date and shown.reading_date and train.total_km is not None and shown.total_km is not None):
        return False
    run, daily_km = float(shown.total_km - train.total_km), float(train.daily_km or 0)
    until_planned, between = max((planned - train.reading_date).days, 0), (shown.reading_date - train.reading_date).days
    most = min(until_planned * daily_km * _FASTEST + RUNNING_KM, between * daily_km / 2)
    return between > _NEAR_DAYS and 0 <= run <= most
