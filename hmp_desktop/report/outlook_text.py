"""The outlook in the planner's words."""

from collections.abc import Callable
from dataclasses import replace

from hmp_desktop.base.text import _, listing, plural
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.outlook.outlook import Cause, Outlook, RushOutlook, outlook_of
from hmp_desktop.project.problems import errors
from hmp_desktop.report.extract import EVERYTHING, Scope
from hmp_desktop.report.table import sentences

_SAFE, _LIKELY_SAFE, _LIKELY_SHORT = 0.01, 0.25, 0.75
_MOST_RUSHES = 10


def chance_text(chance: float) -> str:
    """A forecast is never sure, so neither end is given as a round figure."""
    if chance < 0.01:
        return _("under 1%")
    return _("over 99%") if chance > 0.99 else f"{chance:.0%}"


def rush_line(rush: RushOutlook) -> str:
    """Will there be enough trains, and if not, how many are missing?"""
    name, chance = rush_name(rush), chance_text(rush.chance_short)
    if rush.chance_short < _SAFE:
        return _("{rush}: enough trains, almost surely.", rush=name)
    if rush.chance_short < _LIKELY_SAFE:
        text = _("{rush}: probably enough trains. The chance of a shortage is {chance}.", rush=name, chance=chance)
    elif rush.chance_short < _LIKELY_SHORT:
        text = _("{rush}: trains may be short. The chance of a shortage is {chance}.", rush=name, chance=chance)
    elif rush.chance_short > 1 - _SAFE:
        text = _("{rush}: trains will be short, almost surely.", rush=name)
    else:
        text = _(
            "{rush}: trains will probably be short. The chance of a shortage is {chance}.", rush=name, chance=chance
        )
    trains = plural("{count:,} train", "{count:,} trains", rush.most_short)
    days = plural("{count:,} day", "{count:,} days", rush.days_short)
    return _("{answer} A shortage would be up to {trains}, on about {days}.", answer=text, trains=trains, days=days)


def rush_to_mind(outlook: Outlook) -> RushOutlook | None:
    """For a place with room for only one: the first that is in doubt, or else the next."""
    in_doubt = (rush for rush in outlook.periods if rush.chance_short >= _LIKELY_SAFE)
    return next(in_doubt, outlook.periods[0] if outlook.periods else None)


def rush_name(rush: RushOutlook) -> str:
    return rush.name or _("{first} to {last}", first=rush.first, last=rush.last)


def causes_text(rush: RushOutlook) -> str:
    """Blank for a rush that is safe."""
    if rush.chance_short < _SAFE or not rush.causes:
        return ""
    return _("What matters most: {visits}.", visits=listing(map(cause_text, rush.causes)))


def cause_text(cause: Cause) -> str:
    if cause.how == "late":
        return _("{train} may come back late", train=cause.train)
    if cause.how == "parked":
        return _("{train} may run out of km", train=cause.train)
    return _("{train} is planned to be away", train=cause.train)


def rush_text(rush: RushOutlook) -> str:
    return sentences(filter(None, (rush_line(rush), causes_text(rush))))


def outlook_lines(
    plan: Evaluation, scope: Scope = EVERYTHING, worded: Callable[[RushOutlook], str] = rush_text
) -> tuple[str, ...]:
    """For the rushes of a report's period, and then what they rest on. They are the whole fleet's, so one workshop is
    not told. With no rush, nothing is simulated."""
    if scope.workshop or not plan.model.rushes or errors(plan.model.problems):
        return ()
    outlook = outlook_of(plan)
    if scope.last:
        # The period's visits also bear on a rush that begins before they are back.
        date_of, last = plan.model.date_of, plan.model.day_of(scope.last)
        backs = (outlook.visits[each.id].return_by for each in plan.options if each.delivery <= last)
        scope = replace(scope, last=date_of(max([last, *backs])))
    lines = [worded(rush) for rush in outlook.periods if scope.touches(rush.first, rush.last)]
    if len(lines) > _MOST_RUSHES:
        lines[_MOST_RUSHES:] = [_("and {count:,} more", count=len(lines) - _MOST_RUSHES)]
    return (*lines, basis_text(outlook)) if lines else ()


def basis_text(outlook: Outlook) -> str:
    """What the chances rest on."""
    if outlook.stays_from == "typed":
        return _("From {futures:,} simulated futures, with the Stay overrun in Settings.", futures=outlook.futures)
    if outlook.stays_from == "assumed":
        return _("From {futures:,} simulated futures. How far stays overrun is still assumed.", futures=outlook.futures)
    return _(
        "From {futures:,} simulated futures. How far stays overrun is learnt from {visits:,} finished visits.",
        futures=outlook.futures,
        visits=outlook.finished_visits,
    )
