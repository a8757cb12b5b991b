"""What differs between two plans, one of which may be the planner's own. A visit is compared only with itself."""

from dataclasses import dataclass
from datetime import date

from hmp_desktop.model.evaluate import Evaluation, evaluate
from hmp_desktop.model.visits import Choice, Option, VisitId
from hmp_desktop.project.rows import FleetRow, name_key
from hmp_desktop.record.identity import by_name, dated_visits, same_visits, visits_begun_between


@dataclass(frozen=True, slots=True)
class Change:
    train: FleetRow
    """This, the number and the level are as the new plan has them, if it does."""
    number: int
    level: str
    old: date | None
    new: date | None
    old_workshop: str = ""
    new_workshop: str = ""
    began: date | None = None
    """The day on which a visit that is no longer planned was delivered, if that is known."""

    @property
    def visit(self) -> VisitId:
        return VisitId(self.train.id, self.number)


@dataclass(frozen=True, slots=True)
class Comparison:
    moved: tuple[Change, ...]
    """To another day or another workshop."""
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
    same = same_visits(old, new)
    moved, added = [], []
    for option in new.options:
        visit, day, was = option.visit, new.model.date_of(option.delivery), same.get(option.id)
        about = visit.train, visit.number, visit.level
        if was is None:
            added.append(Change(*about, None, day, new_workshop=option.workshop))
        elif (old_day := old.model.date_of(was.delivery)) != day or _went_elsewhere(was, option, new):
            moved.append(Change(*about, old_day, day, was.workshop, option.workshop))
    kept = {option.id for option in same.values()}
    gone = [option for option in old.options if option.id not in kept]
    fleet = by_name(new.model.project) if gone else {}
    removed = tuple(_removed(option, old, fleet) for option in gone)
    change_km = new.mileage_loss_km - old.mileage_loss_km
    return Comparison(tuple(moved), tuple(added), removed, change_km, _km_lost_by(moved, new))


def _went_elsewhere(was: Option, option: Option, new: Evaluation) -> bool:
    """Only a plan with Services decides workshops, and giving a visit its first one is no move."""
    decided = new.model.terms.workshops.has_services and bool(was.workshop)
    return decided and name_key(was.workshop) != name_key(option.workshop)


def _removed(option: Option, old: Evaluation, fleet: dict[str, FleetRow]) -> Change:
    visit = option.visit
    now = fleet.get(name_key(visit.train.name))
    began = now.last_delivery if now and visits_begun_between(visit.train, now) == visit.number else None
    day = old.model.date_of(option.delivery)
    return Change(visit.train, visit.number, visit.level, day, None, old_workshop=option.workshop, began=began)


def _km_lost_by(moved: list[Change], new: Evaluation) -> int:
    km = 0
    for change in moved:
        if change.number == 1 and change.old and (option := new.option(change.visit)):
            train, unmoved = new.model.train(change.train.id), Choice(new.model.day_of(change.old), option.workshop)
            km += option.loss_km - train.option(option.visit, option.due, unmoved, train.resets).loss_km
    return km


def hand_made_plan(evaluation: Evaluation) -> Evaluation | None:
    """None if no hand-made date belongs to a visit that is still planned. A train that the hand-made plan
    leaves out keeps its day in both, and so adds nothing to the difference."""
    model = evaluation.model
    version = model.project.hand_made()
    if version is None:
        return None
    theirs = {}
    for dated in dated_visits(version.project, model.project):
        option = evaluation.option(dated.now) if dated.now else None
        if option and name_key(dated.written.level) in ("", name_key(option.visit.level)):
            workshop = model.terms.workshops.spelling(dated.written.planned_workshop)
            workshop = workshop if workshop in option.visit.offers.workshops else option.workshop
            theirs[option.id] = Choice(model.day_of(dated.day), workshop)
    return evaluate(model, evaluation.plan | theirs) if theirs else None
