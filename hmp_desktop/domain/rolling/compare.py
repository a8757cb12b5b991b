"""What differs between two plans. Trains are matched by name, and a visit only with itself."""

from dataclasses import dataclass
from datetime import date

from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.project import FleetRow, name_key
from hmp_desktop.domain.rolling.progress import ONE_VISIT_DAYS


@dataclass(frozen=True, slots=True)
class Change:
    train: FleetRow
    """As the new plan has it, if it does."""
    old: date | None
    new: date | None
    began: date | None = None
    """The day on which a visit that is no longer planned was delivered, if that is known."""


@dataclass(frozen=True, slots=True)
class Comparison:
    moved: tuple[Change, ...]
    added: tuple[Change, ...]
    removed: tuple[Change, ...]
    mileage_loss_change_km: int
    moves_km: int
    """The part of it that the moves cause, by the new plan's readings. The rest is no fault of the new dates."""

    @property
    def changes(self) -> list[Change]:
        """All of them, the soonest first."""
        changes = self.moved + self.added + self.removed
        return sorted(changes, key=lambda change: min(day for day in (change.old, change.new) if day))


def compare(old: Evaluation, new: Evaluation) -> Comparison:
    """A blank date counts as the day on which it is shown. A train that has had its visit in between, and is planned
    for the next, is both removed and added."""
    before = _deliveries(old)
    moved, added, removed = [], [], []
    for key, (train, day) in _deliveries(new).items():
        was = before.get(key)
        if was is None or been_in_since(was[0], train) or been_in_since(train, was[0]):
            added.append(Change(train, None, day))
        elif before.pop(key)[1] != day:
            moved.append(Change(train, was[1], day))
    fleet = {name_key(train.name): train for train in new.model.project.fleet} if before else {}
    for key, (train, day) in before.items():
        now = fleet.get(key)
        removed.append(Change(train, day, None, now.last_delivery if now and been_in_since(train, now) else None))
    change_km = new.mileage_loss_km - old.mileage_loss_km
    return Comparison(tuple(moved), tuple(added), tuple(removed), change_km, _km_lost_by(moved, new))


def _km_lost_by(moved: list[Change], new: Evaluation) -> int:
    model, unmoved = new.model, new.plan.copy()
    for change in moved:
        assert change.old is not None
        unmoved[model.index_of[change.train.id]] = model.day_of(change.old)
    days = unmoved.clip(max=model.window_end) - new.plan.clip(max=model.window_end)
    return int((days * ~model.lapsed) @ model.km_per_day)


def been_in_since(then: FleetRow, now: FleetRow) -> bool:
    """Whether the visit that was planned then has begun. A corrected date or level alone does not say so."""
    earlier, latest = then.last_delivery or then.last_return, now.last_delivery or now.last_return
    if latest is None or not then.level or (earlier and latest <= earlier):
        return False
    if name_key(now.level) != name_key(then.level) and name_key(now.last_level) == name_key(then.level):
        return True
    planned = then.delivery_date or then.due_date
    if earlier:
        return (latest - earlier).days > ONE_VISIT_DAYS and not (planned and (planned - latest).days > ONE_VISIT_DAYS)
    return planned is not None and (planned == now.last_planned_date or latest >= planned)


def _deliveries(evaluation: Evaluation) -> dict[str, tuple[FleetRow, date]]:
    model = evaluation.model
    pairs = zip(model.planned, evaluation.plan.tolist(), strict=True)
    return {name_key(visits.train.name): (visits.train, model.date_of(day)) for visits, day in pairs}
