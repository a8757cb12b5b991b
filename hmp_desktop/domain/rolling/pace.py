"""The cautious pace: no window may end after the depot's own lapse date."""

from datetime import timedelta

from hmp_desktop.domain import sizes
from hmp_desktop.domain.draft import Draft
from hmp_desktop.domain.odometer import due_km, exact, whole_km
from hmp_desktop.domain.project import FleetRow, Rule


def cautious(train: FleetRow, rule: Rule) -> FleetRow:
    """The train at the smallest whole Daily km, not below its present one, at which its window ends by the lapse
    date. Margin and reserve are left out, so that they remain a safety on top. Typed values stay."""
    lapse, pace, late_km = train.depot_lapse_date, whole_km(train.daily_km or 0), exact(rule.late_km or 0)
    if lapse is None or pace < 1:
        return train
    if train.last_return and rule.interval_days and (lapse - train.last_return).days >= rule.interval_days:
        return train
    if train.due_date:
        days, km = (lapse - train.due_date).days, late_km
    elif train.reading_date and train.total_km is not None and (due_at := due_km(train, rule)):
        # Until a return that is later than the reading, the odometer stands still.
        running_from = max(train.reading_date, train.last_return or train.reading_date)
        days, km = (lapse - running_from).days, exact(due_at.km - train.total_km) + late_km
    else:
        return train
    if km // pace <= days:
        return train
    draft = Draft(train)
    if draft.typed("daily_km") or draft.typed("due_date"):
        return train
    # floor(km / pace) <= days  is  pace > km / (days + 1).
    if days >= 0 and (needed := km // (days + 1) + 1) <= sizes.MAX_DAILY_KM:
        draft.put("derived", daily_km=needed)
    else:
        # No pace does it, as when the lapse date lies before the reading.
        draft.put("assumed", due_date=lapse - timedelta(min(late_km // pace, sizes.MAX_DAYS)))
    return draft.train()
