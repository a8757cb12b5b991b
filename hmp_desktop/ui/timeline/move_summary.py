"""A move in words, for the drag card, the tooltips, the date dialog and the status bar."""

from collections.abc import Iterator
from typing import NamedTuple

from hmp_desktop.base.text import _, listing
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.probe import Move
from hmp_desktop.domain.visits import Option, VisitId
from hmp_desktop.report.train_facts import price_text, selection_title
from hmp_desktop.report.train_sentences import misplaced_sentence, unused_change, what_it_takes
from hmp_desktop.report.wording import days_text, km_text


class MoveSummary(NamedTuple):
    where: str
    change: str
    verdict: str
    is_free: bool
    notes: tuple[str, ...]
    """For a single visit: its new workshop, the pace that the date takes, and the visits that must follow."""

    @property
    def lines(self) -> list[str]:
        return [self.where, self.change, self.verdict, *self.notes]

    def with_traffic(self, before: Evaluation, after: Evaluation) -> "MoveSummary":
        """The traffic of a whole type is too much work for each step of a drag, so it is judged once, afterwards."""
        more = sum(each.km for each in after.unrun_traffic) - sum(each.km for each in before.unrun_traffic)
        if more <= 0:
            return self
        traffic = _("The other trains cannot take up {km} of the traffic", km=km_text(more))
        return self._replace(verdict=traffic if self.is_free else f"{self.verdict} · {traffic}", is_free=False)


def move_summary(move: Move, visit: VisitId, shift: int) -> MoveSummary:
    model, before = move.evaluation.model, move.evaluation.option(visit)
    assert before is not None
    taken = [option.id for options in move.moved.values() for option in options]
    subject = selection_title(taken) if len(taken) > 1 else model.date_of(before.delivery + shift).isoformat()
    values = {"subject": subject, "days": days_text(abs(shift))}
    where = _("{subject}, {days} later", **values) if shift > 0 else _("{subject}, {days} earlier", **values)
    change = unused_change(model, move.unused_change_km(shift))
    notes = tuple(_notes(move, before, shift)) if len(taken) == 1 else ()
    return MoveSummary(where if shift else subject, change, day_verdict(move, shift), move.is_free(shift), notes)


def day_verdict(move: Move, shift: int) -> str:
    model, misplaced = move.evaluation.model, move.misplaced(shift)
    if misplaced and not misplaced[0].offered:
        return misplaced_sentence(model, misplaced[0])
    if blockers := move.blockers(shift):
        for options in move.moved.values() if len(move.moved) == 1 else ():
            workshop = move.workshop or options[0].workshop
            if not model.terms.workshops.working_days(workshop).works_on(options[0].delivery + shift):
                return _("The workshop does not work on this day")
        return _("Breaks {limits}", limits=listing((model.limits[limit].title for limit in blockers), most=3))
    if not misplaced:
        return _("Keeps every daily limit") if model.terms.settings.steering else _("Keeps every limit")
    was_taken = any(misplaced[0].id == option.id for option in move.moved[misplaced[0].id.train_id])
    return _("Outside the window") if was_taken else misplaced_sentence(model, misplaced[0])


def _notes(move: Move, before: Option, shift: int) -> Iterator[str]:
    train_id, number = before.id
    standing, moved = move.evaluation.options_of(train_id), move.options_of(train_id, shift)
    after = moved[number - 1]
    if after.workshop != before.workshop or after.price != before.price:
        yield " · ".join(filter(None, (after.workshop, price_text(after))))
    if after.workshop != before.workshop or after.back - after.delivery != before.back - before.delivery:
        back, days = move.evaluation.model.date_of(after.back), days_text(after.back - after.delivery)
        yield _("Back on {date}, after {days}", date=back, days=days)
    if takes := what_it_takes(after):
        yield _("It takes: {pace}", pace=takes)
    for old, new in zip(standing[number:], moved[number:], strict=False):
        if old.visit.written_day is not None and new.delivery != old.delivery:
            values = {"number": new.visit.number, "days": days_text(abs(new.delivery - old.delivery))}
            if new.delivery > old.delivery:
                yield _("Visit {number} must go {days} later", **values)
            else:
                yield _("Visit {number} must go {days} earlier", **values)
    if len(moved) > len(standing):
        yield _("Visit {number} then falls within the plan", number=len(standing) + 1)
    elif len(moved) < len(standing):
        yield _("Visit {number} then falls after Plan end", number=len(moved) + 1)
