"""Whether a report and a project count towards the same visit of a train. A date that has passed proves nothing."""

from datetime import date
from typing import Literal

from hmp_desktop.domain.project import FleetRow, Number, name_key
from hmp_desktop.domain.rulebook import next_level

ONE_VISIT_DAYS = 180
"""Dates nearer than this belong to one visit: no stay is that long, and no train is back that soon."""

Standing = Literal["same", "ahead", "behind"]


def standing(shown: FleetRow, train: FleetRow, interval_km: Number | None) -> Standing:
    """The report is "ahead" if it shows a finished visit that the project still plans,
    and "behind" if it still counts towards a visit that the project has as begun or finished."""
    same_level = name_key(shown.level) == name_key(train.level)
    theirs, ours = _km_at_return(shown), _km_at_return(train)
    if theirs is not None and ours is not None and interval_km:
        # A level comes round again after two visits, so a smaller jump at the same level is a corrected figure.
        jump = max(theirs, ours) - min(theirs, ours)
        if 2 * jump <= interval_km * (3 if same_level else 1):
            # The planner may have typed a delivery and left the km as they were.
            gone_since = train.last_delivery and shown.last_return and _later(train.last_delivery, shown.last_return)
            return "behind" if gone_since else "same"
        return "ahead" if theirs > ours else "behind"
    last_visit = train.last_return or train.last_delivery
    if last_visit and shown.last_return:
        if _later(shown.last_return, last_visit):
            return "ahead"
        return "behind" if _later(last_visit, shown.last_return) else "same"
    if same_level or not shown.level:
        return "same"
    return _by_levels(shown, train, last_visit)


def _by_levels(shown: FleetRow, train: FleetRow, last_visit: date | None) -> Standing:
    """Level III comes before and after every other, so a date has to tell which is meant."""
    due = shown.due_date or shown.depot_due_date
    if last_visit and name_key(shown.level) == name_key(train.last_level) and not (due and _later(due, last_visit)):
        return "behind"
    if not train.level:
        return "same"
    if shown.last_level:
        long_ago = shown.last_return and train.due_date and _later(train.due_date, shown.last_return)
        return "ahead" if name_key(shown.last_level) == name_key(train.level) and not long_ago else "same"
    follows = name_key(shown.level) == name_key(next_level(train))
    return "ahead" if follows and due and train.due_date and _later(due, train.due_date) else "same"


def _later(one: date, other: date) -> bool:
    return (one - other).days > ONE_VISIT_DAYS


def _km_at_return(train: FleetRow) -> Number | None:
    return None if train.mark("km_at_last_return") == "assumed" else train.km_at_last_return
