"""How a train's window follows from its reading, step by step, and which rule ends it."""

from collections.abc import Iterator
from datetime import date

from hmp_desktop.base.text import _
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.odometer import Exact, whole_km
from hmp_desktop.domain.problems import errors
from hmp_desktop.domain.project import FleetRow, Number, Rule, mark_text
from hmp_desktop.domain.rulebook import Rulebook
from hmp_desktop.domain.visits import TrainVisits
from hmp_desktop.domain.windows import Window
from hmp_desktop.report.wording import days_text, km_text


def window_steps(model: Model, visits: TrainVisits) -> list[str]:
    train, window = visits.train, visits.window
    rule = Rulebook(model.project.rules).find(train.type, train.level)
    if window is None or rule is None:
        causes = [str(problem.cause) for problem in errors(visits.problems)]
        return causes or [_("Its rule has an error.") if train.level else _("It has no Level, so it is not due.")]
    steps = list(_due(model, train, rule, window))
    if not window.lapsed:
        steps.append(_start(model, visits, rule, window))
    steps.append(_end(model, train, rule, window))
    if window.ended_by != "late km":
        steps.append(_("By km alone it could run until {date}.", date=model.date_of(window.km_end)))
    if window.safety_gave_way:
        steps.append(_("The window is too short for the full margin, reserve and transfer."))
    if window.lapsed:
        steps.append(_("That is before it can be delivered, so it has lapsed."))
    if not visits.planned:
        steps.append(_("That is after Plan end, so it is not due in this plan."))
    return steps


def _km(km: Number | Exact | None) -> str:
    return km_text(whole_km(km or 0))


def _due(model: Model, train: FleetRow, rule: Rule, window: Window) -> Iterator[str]:
    due, due_km = model.date_of(window.due), window.due_km
    if due_km is None:
        yield _("Fleet gives its Due date, {due}, and {pace} a day.", due=due, pace=_km(window.daily_km))
        if train.total_km is not None and train.reading_date:
            yield _("That date overrides its odometer reading.")
        return
    yield _("On {date} its odometer read {km}.", date=train.reading_date, km=_km(train.total_km))
    if train.due_km is not None:
        yield _("Fleet gives its Due km: {km}.", km=_km(train.due_km))
    else:
        yield _(
            "It is due at {km}: {last} at its last return, plus {interval}.",
            km=_km(due_km.uncapped_km),
            last=_km(train.km_at_last_return),
            interval=_km(rule.interval_km),
        )
    if due_km.capped:
        yield _("The cycle of {cycle} brings that forward to {km}.", cycle=_km(rule.cycle_km), km=_km(due_km.km))
    values = {"pace": _km(window.daily_km), "km": _km(max(window.km_to_due, -window.km_to_due)), "due": due}
    if window.km_to_due >= 0:
        yield _("At {pace} a day, the {km} to go make it due on {due}.", **values)
    else:
        yield _("It was {km} past that already: at {pace} a day it was due on {due}.", **values)


def _start(model: Model, visits: TrainVisits, rule: Rule, window: Window) -> str:
    train, start = visits.train, model.date_of(window.start)
    last_return: date | None = train.last_return
    if last_return is None and visits.carried_over:
        last_return = model.date_of(visits.carried_over.back)
    if train.earliest_date == start:
        return _("The window opens on {start}, its Earliest date.", start=start)
    if last_return and model.day_of(last_return) + 1 == window.start:
        return _("The window opens on {start}, the day after its last return.", start=start)
    if window.start == 0:
        return _("The window is open from Plan start, {start}.", start=start)
    if window.start == window.time_limit:
        return _("The window opens on {start}, pulled forward by the time limit.", start=start)
    return _("The window opens on {start}, {km} before it is due.", start=start, km=_km(rule.early_km))


def _end(model: Model, train: FleetRow, rule: Rule, window: Window) -> str:
    end, settings = model.date_of(window.end), model.project.settings
    reserve = days_text(settings.reserve_days or 0)
    match window.ended_by:
        case "late km":
            return _("The km limit ends it on {end}, {km} after it is due.", end=end, km=_km(rule.late_km))
        case "time limit":
            days = days_text(rule.interval_days or 0)
            return _("The time limit ends it on {end}, {days} after its last return.", end=end, days=days)
        case "margin":
            values = {"end": end, "share": mark_text((settings.pace_margin or 0) * 100)}
            if settings.reserve_days:
                return _("The Pace margin of {share}% and {days} in reserve end it on {end}.", days=reserve, **values)
            return _("The Pace margin of {share}% ends it on {end}.", **values)
        case "reserve":
            return _("The Reserve days end it on {end}, {days} before the km limit.", end=end, days=reserve)
        case "transfer":
            days = days_text(train.transfer_days or 0)
            return _("Its transfer of {days} brings the end forward to {end}.", end=end, days=days)
        case "latest date":
            return _("Its Latest date ends it on {end}.", end=end)
