"""What the safety margin costs, and how fast each train may run and still reach its delivery date."""

from dataclasses import dataclass, replace
from datetime import date

from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.model import Model, build_model
from hmp_desktop.domain.odometer import whole_km
from hmp_desktop.domain.probe import running_from, stretch_to
from hmp_desktop.domain.project import FleetRow


@dataclass(frozen=True, slots=True)
class MarginCost:
    km: int
    """That trains could have run on the days which the margin and the reserve take off their windows."""
    deliveries_inside: int
    """Dated on those days, and so still to be brought forward."""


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


def without_margin(model: Model, before: Model | None = None) -> Model:
    """`before` is an earlier answer, which saves redoing the trains that have not changed."""
    settings = model.project.settings
    if not (settings.pace_margin or settings.reserve_days):
        return model
    return build_model(replace(model.project, settings=replace(settings, pace_margin=None, reserve_days=None)), before)


def margin_cost(model: Model, bare: Model) -> MarginCost:
    km = inside = 0
    for index, visits in enumerate(model.planned):
        if window := bare.visits_of(visits.train.id).window:
            end = int(model.window_end[index])
            km += (window.end - end) * int(model.km_per_day[index])
            inside += bool(model.dated[index] and end < model.written_plan[index] <= window.end)
    return MarginCost(km, inside)


def pace_limits(evaluation: Evaluation) -> list[PaceLimit]:
    """For each delivery that is still ahead; those that are over come first, the worst on top.
    The limit is the rule's own: the margin is there to be used up."""
    model, limits = evaluation.model, []
    for index, (visits, day) in enumerate(zip(model.planned, evaluation.plan.tolist(), strict=True)):
        assert visits.window is not None
        if day >= (now := running_from(model, index)):
            km_left, most = visits.window.km_left(now) // 1, stretch_to(model, index, day).daily_km or 0
            limits.append(PaceLimit(visits.train, model.date_of(day), model.date_of(now), km_left, most))
    return sorted(limits, key=lambda limit: (limit.km_left >= 0, -limit.over_by, limit.delivery))
