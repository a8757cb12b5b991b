"""How fast each train may run and still reach its delivery date."""

from dataclasses import dataclass
from datetime import date

from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.odometer import whole_km
from hmp_desktop.domain.probe import pace_needed
from hmp_desktop.domain.project import FleetRow


@dataclass(frozen=True, slots=True)
class PaceLimit:
    train: FleetRow
    delivery: date
    counted_from: date
    km_left: int
    """To the late limit on that day; negative past it."""
    most_daily_km: int
    """From that day until the delivery; 0 if it must stand still."""

    @property
    def recent_daily_km(self) -> int | None:
        return None if self.train.recent_daily_km is None else whole_km(self.train.recent_daily_km)

    @property
    def over_by(self) -> int:
        """How much faster it ran between its last two readings; 0 if it did not, or if that is not known."""
        return max((self.recent_daily_km or 0) - self.most_daily_km, 0)

    @property
    def is_over(self) -> bool:
        """A train past its late limit must stand still, whatever its latest month was."""
        return self.over_by > 0 or self.km_left < 0


def pace_limits(evaluation: Evaluation) -> list[PaceLimit]:
    """For each delivery that is still ahead; those that are over come first, the worst on top.
    The limit is the rule's own: the margin is there to be used up."""
    model, limits = evaluation.model, []
    for option, *_later in filter(None, evaluation.chains):
        if option.delivery >= (now := option.due.running_from):
            km_left, most = option.due.km_left(now) // 1, pace_needed(option, option.delivery).daily_km or 0
            dates = model.date_of(option.delivery), model.date_of(now)
            limits.append(PaceLimit(option.visit.train, *dates, km_left, most))
    return sorted(limits, key=lambda limit: (limit.km_left >= 0, -limit.over_by, limit.delivery))
