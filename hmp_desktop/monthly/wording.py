"""The sentences of the monthly step, for the window and the command line alike."""

from collections.abc import Sequence

from hmp_desktop.base.text import _
from hmp_desktop.domain.forecast.service_days import LearntDays
from hmp_desktop.domain.rulebook import ANY_TYPE, level_name
from hmp_desktop.monthly.month import MovedDate
from hmp_desktop.report.wording import km_text


def reason_text(moved: MovedDate) -> str:
    match moved.cause:
        case "passed":
            return _("Its date has passed with no delivery recorded.")
        case "lapsed":
            return _("It lapsed on {day}, so it goes in as soon as it can.", day=moved.edge)
        case "too late":
            return _("It must now go in by {day}.", day=moved.edge)
        case "too early":
            return _("It may not go in before {day} now.", day=moved.edge)
        case "not offered":
            return _("{workshop} does not offer this visit on the old date.", workshop=moved.old_workshop)
        case "full" if moved.limit:
            return _(
                "With the other trains where they are, the old date has no room: {limit}.", limit=moved.limit.title
            )
        case "km":
            return _("The new date leaves {km} less unused.", km=km_text(moved.km_gained))
        case "risk" if round(100 * moved.new_risk) < round(100 * moved.old_risk):
            old, new = f"{moved.old_risk:.0%}", f"{moved.new_risk:.0%}"
            return _("The chance that it runs out of km first falls from {old} to {new}.", old=old, new=new)
        case "risk":
            return _("The new date needs less parking or steering.")
        case "traffic":
            return _("It makes way for other visits, or helps the trains of its type to meet their traffic.")
        case _:
            return _("It makes way for other visits.")


def moved_line(moved: MovedDate) -> str:
    train = moved.train if moved.visit == 1 else _("{train}, visit {number}", train=moved.train, number=moved.visit)
    old, new = str(moved.old), str(moved.new)
    if moved.old_workshop != moved.new_workshop:
        old, new = f"{old} ({moved.old_workshop})", f"{new} ({moved.new_workshop})"
    return _("{train}: from {old} to {new}. {reason}", train=train, old=old, new=new, reason=reason_text(moved))


def service_days_text(learnt: LearntDays) -> str:
    rule = learnt.rule
    level = level_name(rule.level) if rule.type == ANY_TYPE else f"{rule.type} {level_name(rule.level)}"
    return _(
        "{level}: the last {count:,} visits took about {days:,} days, but Rules has {rule:,} Service days.",
        level=level,
        count=learnt.visits,
        days=learnt.days,
        rule=rule.service_days or 0,
    )


def service_days_lines(learnt: Sequence[LearntDays], most: int) -> str:
    lines = [service_days_text(each) for each in learnt[:most]]
    if len(learnt) > most:
        lines.append(_("and {count:,} more", count=len(learnt) - most))
    return "\n".join(lines)
