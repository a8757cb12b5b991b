"""What is in use against each limit, day by day and month by month."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hmp_desktop.base.text import _, listing, plural
from hmp_desktop.model.arrays import NO_LIMIT
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.model import Model
from hmp_desktop.project.dates import months_after
from hmp_desktop.report.extract import Extract
from hmp_desktop.report.table import ReportColumn, ReportTable, Value, clauses, sentences
from hmp_desktop.report.wording import days_text, peak_text, trains_text

LEADING_COLUMNS = 2
"""The date and its periods. Each limit then has two: what is in use, and the limit."""


@dataclass(frozen=True)
class Gauge:
    """One limit over the days covered."""

    index: int
    heading: str
    """Of the column of what is in use."""
    caption: str
    over: bool
    top: int
    """The most that is in use or allowed on any day."""
    prints: bool
    """A chart of deliveries day by day looks like a bar code, so only the rate and the places go on paper."""


def gauges(extract: Extract) -> list[Gauge]:
    model, days = extract.model, slice(extract.loaded_days.start, extract.loaded_days.stop)
    found = []
    for index in extract.limits:
        limit, load, room = model.limits[index], extract.evaluation.load[index, days], model.room[index, days]
        in_units = limit.kind in ("rate", "capacity") and extract.project.settings.count_by == "units"
        title = limit.title
        # Under the heading "Maintenance rate", 10 trains would read as 10%.
        heading = _("Out of service") if limit.kind == "rate" else title
        peak, over = int(load.max()), int((load > room).sum())
        most = plural("{count} unit", "{count:,} units", peak) if in_units else trains_text(peak)
        if limit.kind == "rate":
            peak_away = peak_text(extract.evaluation, extract.loaded_days)
            verdict = _("over the limit on {days}", days=days_text(over)) if over else _("never over the limit")
            caption = _("{label}: {values}", label=title, values=clauses((peak_away, verdict)))
        elif over:
            caption = _(
                "{limit}: peak of {most}; over the limit on {days}", limit=title, most=most, days=days_text(over)
            )
        else:
            caption = _("{limit}: peak of {most}; never over the limit", limit=title, most=most)
        top = max(peak, int(room[room < NO_LIMIT].max()))
        found.append(Gauge(index, heading, caption, over > 0, top, limit.kind in ("rate", "capacity")))
    return found


def occupancy(extract: Extract) -> ReportTable:
    model, days = extract.model, extract.loaded_days
    cut = extract.limits, slice(days.start, days.stop)
    load, room = extract.evaluation.load[cut].T, model.room[cut].T
    columns = [ReportColumn(_("Date"), "date"), ReportColumn(_("Calendar period"), "label")]
    for gauge in gauges(extract):
        columns += ReportColumn(gauge.heading, "count"), ReportColumn(_("Allowed"), "count")
    rows: list[tuple[Value, ...]] = []
    for day, names, used, allowed in zip(days, _period_names(extract), load.tolist(), room.tolist(), strict=True):
        pairs = zip(used, (None if places >= NO_LIMIT else places for places in allowed), strict=True)
        rows.append((model.day0 + timedelta(day), listing(names), *(figure for pair in pairs for figure in pair)))
    return ReportTable(
        title=_("Daily occupancy"),
        columns=tuple(columns),
        rows=rows,
        subtitle=extract.description,
        notes=counting_notes(extract),
        warning=extract.warning,
        flagged=frozenset(np.nonzero(load > room)[0].tolist()),
        if_empty=_("The plan has nothing on these days."),
    )


def counting_notes(extract: Extract) -> tuple[str, ...]:
    settings = extract.project.settings
    notes = [_("Visits carried over from before the plan are counted.")]
    if settings.follow_up_visits not in ("warn", "plan"):
        notes.append(_("So are follow-up visits."))
    if settings.count_by == "units":
        notes.append(_("Rate and capacity count 8-car units."))
    if extract.evaluation.undated:
        notes.append(_("A train with no delivery date is counted on its due day."))
    return (sentences(notes),)


class TightestDay(NamedTuple):
    """It stands for its month, so that no overload is averaged away."""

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


def _period_names(extract: Extract) -> list[dict[str, None]]:
    names: dict[int, dict[str, None]] = {day: {} for day in extract.days}
    for name, days in extract.periods:
        for day in days:
            names[day][name] = None
    return [names[day] for day in extract.loaded_days]
