"""What a drag does to the chances, in the words of its card."""

from hmp_desktop.base.text import _
from hmp_desktop.model.visits import VisitId
from hmp_desktop.outlook.outlook import Outlook, RushOutlook
from hmp_desktop.report.outlook_text import chance_text, rush_name

_WORTH_SAYING = 0.05


def chance_lines(before: Outlook, after: Outlook, visit: VisitId) -> list[str]:
    """Of the rush whose chance changes most, and of the visit's own chances that change much."""
    lines = []
    if rushes := list(zip(before.periods, after.periods, strict=False)):
        old, new = max(rushes, key=lambda pair: _how_different(*pair))
        days = f"{old.train_days_short:,.0f}", f"{new.train_days_short:,.0f}"
        if chance_text(old.chance_short) == chance_text(new.chance_short) and days[0] != days[1]:
            # A shortage that is as good as certain can still grow or shrink.
            lines.append(_("{rush}: expected train-days short {change}", rush=rush_name(old), change=" → ".join(days)))
        else:
            lines.append(_rush_line(rush_name(old), _change(old.chance_short, new.chance_short)))
    if (was := before.visits.get(visit)) and (now := after.visits.get(visit)):
        pairs = (was.chance_turned_away, now.chance_turned_away), (was.risk or 0, now.risk or 0)
        lines.append(_own_line(*(_change(*pair) if abs(pair[1] - pair[0]) >= _WORTH_SAYING else "" for pair in pairs)))
    return lines


def longest_lines(rush_names: list[str]) -> list[str]:
    """For the card to keep room for."""
    widest = _change(0, 1)
    return [*(_rush_line(name, widest) for name in rush_names), _own_line(widest, widest)]


def _how_different(old: RushOutlook, new: RushOutlook) -> tuple[float, float]:
    return round(abs(new.chance_short - old.chance_short), 2), abs(new.train_days_short - old.train_days_short)


def _change(old: float, new: float) -> str:
    return f"{chance_text(old)} → {chance_text(new)}"


def _rush_line(name: str, change: str) -> str:
    return _("{rush}: chance of a shortage {chance}", rush=name, chance=change)


def _own_line(turned_away: str, runs_out: str) -> str:
    parts = (
        turned_away and _("Turned away {change}", change=turned_away),
        runs_out and _("Runs out of km {change}", change=runs_out),
    )
    return " · ".join(filter(None, parts)) or _("This visit's own chances hardly change")
