"""What an update would change, for the planner to see before it does."""

from dataclasses import dataclass
from datetime import date

from hmp_desktop.domain.model import Model
from hmp_desktop.domain.project import FinishedVisit, name_key
from hmp_desktop.domain.visits import TrainVisits

Days = tuple[date, date]


@dataclass(frozen=True, slots=True)
class Moved:
    train: str
    old: Days
    new: Days

    @property
    def days(self) -> int:
        """How much later the window ends."""
        return (self.new[1] - self.old[1]).days


@dataclass(frozen=True, slots=True)
class Unfit:
    train: str
    delivery: date
    window: Days


@dataclass(frozen=True, slots=True)
class Changes:
    new: tuple[str, ...]
    missing: tuple[str, ...]
    finished: tuple[FinishedVisit, ...]
    sent: tuple[str, ...]
    """Now taken to be in the workshop."""
    moved: tuple[Moved, ...]
    unfit: tuple[Unfit, ...]
    """Deliveries that lie outside their new window."""


def changes(before: Model, after: Model, missing: tuple[str, ...] = ()) -> Changes:
    old = {name_key(visits.train.name): visits for visits in before.fleet}
    finished = after.project.visits[len(before.project.visits) :]
    back = {name_key(visit.train) for visit in finished}
    new, sent, moved, unfit = [], [], [], []
    for visits in after.fleet:
        train, window = visits.train, _window(after, visits)
        was = old.get(name_key(train.name))
        if was is None:
            new.append(train.name)
            continue
        if name_key(train.name) not in back and train.last_delivery and train.last_delivery != was.train.last_delivery:
            sent.append(train.name)
        old_window = _window(before, was)
        if not (window and old_window and train.level == was.train.level):
            continue
        if window != old_window and (visits.planned or was.planned):
            moved.append(Moved(train.name, old_window, window))
        if train.delivery_date and not window[0] <= train.delivery_date <= window[1]:
            unfit.append(Unfit(train.name, train.delivery_date, window))
    moved.sort(key=lambda each: each.days)
    return Changes(tuple(new), missing, finished, tuple(sent), tuple(moved), tuple(unfit))


def _window(model: Model, visits: TrainVisits) -> Days | None:
    return visits.window and (model.date_of(visits.window.start), model.date_of(visits.window.end))
