"""What an update changes besides dates: new trains, trains that went or came back, and windows that moved."""

from collections.abc import Sequence

from hmp_desktop.base.text import _
from hmp_desktop.domain.project import FinishedVisit
from hmp_desktop.domain.rolling.update_preview import Changes, Moved
from hmp_desktop.domain.rulebook import level_name
from hmp_desktop.report.wording import dates_text, days_text
from hmp_desktop.ui.table.listing import LazyRows, Value

_Change = tuple[str, str, Moved | FinishedVisit | None]
"""Its kind, its train and its facts."""


def other_changes(changes: Changes) -> Sequence[Sequence[Value]]:
    items: list[_Change] = [("new", name, None) for name in changes.new]
    items += [("finished", visit.train, visit) for visit in changes.finished]
    items += [("sent", name, None) for name in changes.sent]
    items += [("moved", each.train, each) for each in changes.moved]
    return LazyRows(items, _row)


def _row(change: _Change) -> list[Value]:
    kind, train, facts = change
    if isinstance(facts, Moved):
        old, new = dates_text(*facts.old), dates_text(*facts.new)
        values = {"days": days_text(abs(facts.days)), "new": new, "old": old}
        if facts.days < 0:
            text = _("Its last day to go in is {days} earlier: {new} (was {old})", **values)
        elif facts.days > 0:
            text = _("Its last day to go in is {days} later: {new} (was {old})", **values)
        else:
            text = _("Its last day to go in is the same: {new} (was {old})", **values)
        return [_("Window moved"), train, text]
    if isinstance(facts, FinishedVisit):
        level, day = level_name(facts.level), facts.return_date or "?"
        text = _("Level {level} ended on {day}. The next visit is planned.", level=level, day=day)
        return [_("Back from the workshop"), train, text]
    if kind == "sent":
        return [_("In the workshop"), train, _("Its visit is carried over. The next visit is planned.")]
    return [_("New train"), train, ""]
