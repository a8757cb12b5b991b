"""A visit, the ways in which it can be carried out, and a plan that picks one for each."""

from collections.abc import Mapping
from typing import NamedTuple

from hmp_desktop.model.arrays import Stretches
from hmp_desktop.model.windows import Due, Window
from hmp_desktop.model.workshops import Offers
from hmp_desktop.project.rows import FleetRow, Number, Rule


class VisitId(NamedTuple):
    train_id: int
    """The id of the train's Fleet row."""
    number: int = 1
    """1 is the next visit and 2 the one after it. 0 is the last visit, which may still be under way."""


class Choice(NamedTuple):
    """What a plan decides for one visit."""

    day: int
    workshop: str = ""
    """Blank is the cheapest that offers the visit on this day."""

    def has_moved_from(self, before: "Choice") -> bool:
        """To another day or workshop. A blank workshop before stands for any."""
        return self.day != before.day or before.workshop not in ("", self.workshop)


Plan = Mapping[VisitId, Choice]
"""A visit that a plan does not name keeps what the project has written for it."""


class Visit(NamedTuple):
    """A visit that is still to come, as far as it does not depend on the plan."""

    id: VisitId
    train: FleetRow
    level: str
    rule: Rule
    offers: Offers
    own_service_days: int | None
    written_day: int | None
    written_workshop: str
    pinned: bool
    frozen: bool
    """It is dated within Freeze days of Plan start."""

    @property
    def number(self) -> int:
        return self.id.number

    @property
    def held(self) -> bool:
        """No search may change its day or workshop, even if they break a limit."""
        return self.pinned or self.frozen

    @property
    def written(self) -> Choice | None:
        """None if the project has no date for it."""
        return None if self.written_day is None else Choice(self.written_day, self.written_workshop)


class FollowUp(NamedTuple):
    """The visit after visit 1, where it is not planned but taken to follow at a fixed distance."""

    level: str
    workshop: str
    transfer_days: int
    days_after_return: int
    service_days: int


class Pattern(NamedTuple):
    """All that decides which limits a stay counts against, and by how much. Many stays share one."""

    train_type: str
    level: str
    workshop: str
    size: int
    """1, or the train's units if Count by says so."""
    transfer_days: int
    named_train: str = ""
    """The train's key, if some limit names this very train."""
    follow_up: FollowUp | None = None
    out_of_service: Stretches = ()
    """On these days the train counts as away already."""
    lent: Stretches = ()


class Stay(NamedTuple):
    """The days that a visit takes."""

    pattern: Pattern
    stop: int
    """The day on which the train stops running: the delivery day, or an earlier one if it is parked."""
    delivery: int
    back: int
    """The return: the last day in maintenance."""

    @property
    def level(self) -> str:
        return self.pattern.level

    @property
    def workshop(self) -> str:
        return self.pattern.workshop

    @property
    def follow_up(self) -> "Stay | None":
        after = self.pattern.follow_up
        if after is None:
            return None
        pattern = self.pattern._replace(
            level=after.level, workshop=after.workshop, transfer_days=after.transfer_days, follow_up=None
        )
        delivery = self.back + after.days_after_return
        return Stay(pattern, delivery, delivery, delivery + after.service_days)


class Resets(NamedTuple):
    """The odometer figures from which the cycles of IV and V count. None where that is not known."""

    iv: int | None
    v: int | None


class Option(NamedTuple):
    """One visit on one day at one workshop, with all that follows from that."""

    visit: Visit
    due: Due
    window: Window
    stay: Stay
    km: int
    """The odometer at delivery. It is a true reading only if Train.has_odometer."""
    resets: Resets
    """After this visit."""
    offered: bool
    """Whether the workshop takes such a visit on this day."""
    price: Number | None
    """With Units counted in."""
    days_outside: int
    unused_km: int
    """To the last day of its own window, times Units."""
    loss_km: int
    """To its due day, times Units. Negative after that day."""
    score_km: int
    objective_km: int
    """The score, plus the charges for parking and steering."""

    @property
    def id(self) -> VisitId:
        return self.visit.id

    @property
    def delivery(self) -> int:
        return self.stay.delivery

    @property
    def back(self) -> int:
        return self.stay.back

    @property
    def workshop(self) -> str:
        return self.stay.pattern.workshop

    @property
    def choice(self) -> Choice:
        return Choice(self.stay.delivery, self.stay.pattern.workshop)

    @property
    def has_moved(self) -> bool:
        """From the day or the workshop that the project has. To fill a blank is no move."""
        written = self.visit.written
        return written is not None and self.choice.has_moved_from(written)
