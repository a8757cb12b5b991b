"""Why no plan fits: a few visits, limits and days that no plan can reconcile. Each is proved before it is told."""

from dataclasses import dataclass
from typing import Literal

from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.model import Model
from hmp_desktop.model.visits import Option, VisitId
from hmp_desktop.planning.advice.stretches import LimitDays
from hmp_desktop.project.rows import FleetRow

ReasonKind = Literal["crowd", "total", "check_days", "squeeze", "pinned", "lapsed", "workshop"]
"""crowd: too many trains on each day of a period.
total: too many train-days over a period.
check_days: too many trains on a few days, taken together.
squeeze: too many on some day of a period, unless another limit gives way.
pinned: a visit is held outside its window.
lapsed: a window is over.
workshop: no workshop that a visit may go to offers it."""


@dataclass(frozen=True, eq=False)
class Reason:
    kind: ReasonKind
    model: Model
    visits: tuple[VisitId, ...]
    """Those that matter most come first."""
    first: int
    last: int
    stretches: tuple[LimitDays, ...] = ()
    needed: int | None = None
    allowed: int | None = None
    """With `needed`, the two sides of a count: on one day for a crowd or a squeeze, else summed over the days."""
    full_proof: "Reason | None" = None
    """For a squeeze: all the visits and limits that its proof takes."""

    @property
    def trains(self) -> list[FleetRow]:
        return [self.model.train(train_id).row for train_id in dict.fromkeys(each.train_id for each in self.visits)]


def reason_on(
    kind: ReasonKind, model: Model, visits: tuple[VisitId, ...], stretches: list[LimitDays], *count: int
) -> Reason:
    first, last = min(each.first for each in stretches), max(each.last for each in stretches)
    needed, allowed = count or (None, None)
    return Reason(kind, model, visits, first, last, tuple(stretches), needed, allowed)


def is_held_wrongly(option: Option) -> bool:
    """Whether a pin or the freeze keeps it out of a window that is still open, or at a workshop that cannot take it."""
    outside = option.days_outside > 0 and not option.window.lapsed
    return option.visit.held and (outside or not option.offered)


def own_reasons(evaluation: Evaluation) -> list[Reason]:
    """Those that a visit has by itself. A later visit's window depends on the plan, unless all before it are held."""
    days: dict[ReasonKind, dict[VisitId, int]] = {"pinned": {}, "workshop": {}, "lapsed": {}}
    for options in evaluation.chains:
        for option in options:
            if option.window.lapsed:
                days["lapsed"][option.id] = option.window.end
            elif option.visit.held and option.days_outside:
                days["pinned"][option.id] = option.delivery
            if not option.offered and (option.visit.held or not _is_ever_offered(evaluation.model, option)):
                days["workshop"][option.id] = option.delivery
            if not option.visit.held:
                break
    return [
        Reason(kind, evaluation.model, tuple(found), min(found.values()), max(found.values()))
        for kind, found in days.items()
        if found
    ]


def _is_ever_offered(model: Model, option: Option) -> bool:
    """Whether some workshop offers this visit on a day of its window there."""
    offers, train = option.visit.offers, model.train(option.id.train_id)
    for workshop in offers.workshops:
        window = train.window_at(option.due, workshop)
        last = max(model.last_day_of_queue, window.earliest) if window.lapsed else window.latest
        if any(offers.in_force(workshop, window.earliest, last)):
            return True
    return False
